//! The reference: steps S1 to S6 as the paper states them, in monomials, with normal equations
//! and a dense C_t. It shares no numerical code with the crate.

use stable_border_basis::{EmpiricalPoints, Norm, PowerProduct, Scalar, TermOrder};

pub struct DenseStep {
    pub term: PowerProduct,
    /// ‖ê‖ over the threshold.
    pub ratio: f64,
}

/// A term's values, and the derivative of value p by the error variable e_pj at `j·s + p`.
struct Evaluation<T> {
    zero: Vec<T>,
    one: Vec<T>,
}

fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    let mut sum = T::from_f64(0.0, a[0].precision());
    T::add_dot(&mut sum, a, b);
    sum
}

fn subtract<T: Scalar>(y: &mut [T], factor: &T, x: &[T]) {
    T::add_scaled(y, &-factor.clone(), x);
}

fn evaluate<T: Scalar>(term: &PowerProduct, points: &EmpiricalPoints<T>) -> Evaluation<T> {
    let monomial = |factor: u32, exponents: &[u32], point: &[T]| {
        let powers = point
            .iter()
            .zip(exponents)
            .flat_map(|(x, &a)| std::iter::repeat_n(x, a as usize));
        powers.fold(
            T::from_f64(factor.into(), points.precision()),
            |product, x| product * x,
        )
    };
    let mut one = Vec::new();
    for (j, &exponent) in term.exponents().iter().enumerate() {
        let mut lowered = term.exponents().to_vec();
        lowered[j] = exponent.saturating_sub(1);
        one.extend(
            points
                .iter()
                .map(|point| monomial(exponent, &lowered, point)),
        );
    }
    Evaluation {
        zero: points
            .iter()
            .map(|point| monomial(1, term.exponents(), point))
            .collect(),
        one,
    }
}

/// Solves (M₀ᵀM₀) X = `right`, row by row, by Gauss-Jordan elimination.
fn solve_normal<T: Scalar>(columns: &[Evaluation<T>], right: Vec<Vec<T>>) -> Vec<Vec<T>> {
    let k = columns.len();
    let gram = |a: &Evaluation<T>| {
        columns
            .iter()
            .map(|b| dot(&a.zero, &b.zero))
            .collect::<Vec<_>>()
    };
    let mut rows: Vec<Vec<T>> = columns
        .iter()
        .zip(right)
        .map(|(a, right)| [gram(a), right].concat())
        .collect();
    for i in 0..k {
        let pivot: Vec<T> = rows[i]
            .iter()
            .map(|entry| entry.clone() / &rows[i][i])
            .collect();
        for row in &mut rows {
            let factor = row[i].clone();
            subtract(&mut row[i..], &factor, &pivot[i..]);
        }
        rows[i] = pivot;
    }
    rows.into_iter().map(|mut row| row.split_off(k)).collect()
}

/// S3: ρ₀ and the rows of C_t.
fn residual<T: Scalar>(m: &[Evaluation<T>], v: &Evaluation<T>) -> (Vec<T>, Vec<Vec<T>>) {
    let s = v.zero.len();
    let errors = v.one.len();
    let alpha_zero = solve_normal(m, m.iter().map(|t| vec![dot(&t.zero, &v.zero)]).collect());
    // v₀ − M₀α₀ and v₁ − M₁α₀.
    let mut rho = v.zero.clone();
    let mut moved = v.one.clone();
    for (t, alpha) in m.iter().zip(&alpha_zero) {
        subtract(&mut rho, &alpha[0], &t.zero);
        subtract(&mut moved, &alpha[0], &t.one);
    }
    let right = |t: &Evaluation<T>| {
        (0..errors)
            .map(|e| t.zero[e % s].clone() * &moved[e] + &(t.one[e].clone() * &rho[e % s]))
            .collect()
    };
    let alpha_one = solve_normal(m, m.iter().map(right).collect());
    let zero = T::from_f64(0.0, rho[0].precision());
    let row = |p: usize| {
        let mut row: Vec<T> = (0..errors)
            .map(|e| if e % s == p { &moved[e] } else { &zero }.clone())
            .collect();
        for (t, alpha) in m.iter().zip(&alpha_one) {
            subtract(&mut row, &t.zero[p], alpha);
        }
        row
    };
    (rho, (0..s).map(row).collect())
}

/// S4: ‖ê‖². Rows whose square is below `negligible` times the largest count as zero.
fn minimal_square<T: Scalar>(rho: Vec<T>, rows: Vec<Vec<T>>, negligible: &T) -> T {
    let mut total = T::from_f64(0.0, negligible.precision());
    let mut equations: Vec<_> = rows.into_iter().zip(rho).collect();
    let mut floor = None;
    loop {
        let squares = equations.iter().map(|(row, _)| dot(row, row)).enumerate();
        let Some((index, square)) = squares.reduce(|a, b| if b.1 > a.1 { b } else { a }) else {
            return total;
        };
        if square <= *floor.get_or_insert_with(|| square.clone() * negligible) {
            return total;
        }
        let (pivot, right) = equations.swap_remove(index);
        total += &(right.clone() * &right / &square);
        for (row, other) in &mut equations {
            let share = dot(row, &pivot) / &square;
            subtract(row, &share, &pivot);
            *other -= &(share * &right);
        }
    }
}

pub fn soi<T: Scalar>(points: &EmpiricalPoints<T>, order: TermOrder, norm: Norm) -> Vec<DenseStep> {
    let s = points.count();
    let n = points.variables();
    let bits = points.precision();
    let tolerance = points.tolerance();
    let negligible = T::from_f64(1.0, bits).shifted(-(bits as i32));
    let multiples = |term: &PowerProduct| -> Vec<PowerProduct> {
        let times = |j| {
            term.exponents()
                .iter()
                .enumerate()
                .map(|(i, a)| a + u32::from(i == j))
                .collect::<Vec<_>>()
        };
        (0..n).map(|j| times(j).into()).collect()
    };
    // S1
    let mut m = vec![evaluate(&PowerProduct::one(n), points)];
    let mut list = multiples(&PowerProduct::one(n));
    let mut corners = Vec::new();
    let mut steps = Vec::new();
    // S2
    while let Some(term) = list.iter().min_by(|a, b| order.compare(a, b)).cloned() {
        list.retain(|other| *other != term);
        let v = evaluate(&term, points);
        let (rho, mut rows) = residual(&m, &v);
        let mut threshold = dot(tolerance, tolerance) * &T::from_f64(s as f64, bits);
        if norm == Norm::Weighted {
            for row in rows.iter_mut() {
                for (e, c) in row.iter_mut().enumerate() {
                    *c *= &tolerance[e / s];
                }
            }
            threshold = T::from_f64((s * n) as f64, bits);
        }
        let vanishes = m.len() == s || dot(&rho, &rho) <= dot(&v.zero, &v.zero) * &negligible;
        let ratio = if vanishes {
            0.0
        } else {
            (minimal_square(rho, rows, &negligible) / &threshold)
                .to_f64()
                .sqrt()
        };
        if ratio > 1.0 {
            // S5
            m.push(v);
            for multiple in multiples(&term) {
                if !list
                    .iter()
                    .chain(&corners)
                    .any(|other: &PowerProduct| other.divides(&multiple))
                {
                    list.push(multiple);
                }
            }
        } else {
            // S6
            list.retain(|other| !term.divides(other));
            corners.push(term.clone());
        }
        steps.push(DenseStep { term, ratio });
    }
    steps
}
