//! Polynomial fits and the orthonormal basis. The reference is dense least squares on monomials, at 1024 bits.

mod basis;
mod choice;
mod least_squares;
mod limits;
mod stored;

use fastrand::Rng;
use stable_border_basis::{OrderIdeal, PowerProduct, Scalar};

use crate::common::Wide;

const BITS: u32 = 1024;

/// The decimal that `value` prints as, which is what the library takes it for.
fn wide(value: f64) -> Wide {
    Wide::from_decimal(&value.to_decimal(), BITS).unwrap()
}

fn monomial(term: &PowerProduct, point: &[f64]) -> Wide {
    let powers = point.iter().zip(term.exponents());
    powers.fold(wide(1.0), |product, (&x, &exponent)| {
        product * wide(x).powi(exponent as i32)
    })
}

/// The weighted least-squares coefficients of the terms, by the normal equations.
fn reference_fit(
    terms: &OrderIdeal,
    points: &[Vec<f64>],
    values: &[f64],
    weights: &[f64],
) -> Vec<Wide> {
    let size = terms.len();
    let mut system = vec![vec![wide(0.0); size + 1]; size];
    for ((point, &value), &weight) in points.iter().zip(values).zip(weights) {
        let mut row: Vec<Wide> = terms.iter().map(|term| monomial(term, point)).collect();
        row.push(wide(value));
        for (equation, entry) in system.iter_mut().zip(&row) {
            let factor = Wide::from_f64(weight, BITS) * entry;
            for (sum, other) in equation.iter_mut().zip(&row) {
                *sum += factor.clone() * other;
            }
        }
    }
    for pivot in 0..size {
        let pivot_row = system[pivot].clone();
        for (_, equation) in system
            .iter_mut()
            .enumerate()
            .filter(|(row, _)| *row != pivot)
        {
            let factor = equation[pivot].clone() / &pivot_row[pivot];
            for (entry, other) in equation.iter_mut().zip(&pivot_row) {
                *entry -= factor.clone() * other;
            }
        }
    }
    let solution = |row: usize| system[row][size].clone() / &system[row][row];
    (0..size).map(solution).collect()
}

fn reference_value(terms: &OrderIdeal, coefficients: &[Wide], point: &[f64]) -> f64 {
    let parts = terms.iter().zip(coefficients);
    let sum = parts.fold(wide(0.0), |sum, (term, coefficient)| {
        sum + monomial(term, point) * coefficient
    });
    sum.to_f64()
}

/// All terms up to a total degree.
fn up_to_degree(variables: usize, degree: u32) -> OrderIdeal {
    let mut terms = vec![Vec::new()];
    for _ in 0..variables {
        let longer = |term: &Vec<u32>| -> Vec<Vec<u32>> {
            let exponents = 0..=degree - term.iter().sum::<u32>();
            exponents
                .map(|exponent| [&term[..], &[exponent]].concat())
                .collect()
        };
        terms = terms.iter().flat_map(longer).collect();
    }
    OrderIdeal::factor_closure(terms).unwrap()
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

fn wave(point: &[f64]) -> f64 {
    (3.0 * point[0] + 1.0).sin() * (point[1..].iter().sum::<f64>() / 2.0).exp()
}

fn noisy_waves(rng: &mut Rng, points: &[Vec<f64>], noise: f64) -> Vec<f64> {
    points
        .iter()
        .map(|point| wave(point) + noise * normal(rng))
        .collect()
}

/// The kinds of cloud in two variables that [`cloud`] draws.
const CLOUDS: [&str; 6] = ["square", "correlated", "skewed", "far", "levels", "zeros"];

fn cloud(kind: &str, rng: &mut Rng, count: usize) -> Vec<Vec<f64>> {
    let mut point = |_| {
        let u = normal(rng);
        let v = normal(rng);
        match kind {
            "square" => vec![rng.f64(), rng.f64()],
            "correlated" => vec![u, u + 0.01 * v],
            "skewed" => vec![u.exp(), (u + v).exp()],
            "far" => vec![5e5 + 40.0 * u, 48.0 + 0.003 * v],
            "levels" => vec![u, f64::from(rng.u8(..6))],
            _ => vec![u.max(0.0), v.max(0.0)],
        }
    };
    (0..count).map(&mut point).collect()
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.max_by(f64::total_cmp).unwrap()
}
