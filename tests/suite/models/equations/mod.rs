//! The search for equations.

mod coverage;
mod feet;
mod hard_input;
mod models;
mod noise;
mod quadrics;
mod reading;
mod result;
mod search;
mod verdicts;

use stable_border_basis::{EmpiricalPoints, Polynomial, Scalar, Variables, Variety};

use crate::common::shapes::{NOISE, Rows};

fn span<T: Scalar>(texts: &str, bits: u32) -> Vec<Polynomial<T>> {
    let parse = |text| Variables::new(["x", "y"]).parse(text, bits).unwrap();
    texts.split(',').map(parse).collect()
}

fn with_tolerance(rows: &Rows) -> EmpiricalPoints {
    EmpiricalPoints::new(rows, vec![3.0 * NOISE; rows[0].len()]).unwrap()
}

/// The first-order distance of `rows` from the worst equation, by way of the printed coefficients.
fn distance(variety: &Variety, rows: &Rows) -> f64 {
    let from = |equation: &Polynomial| {
        let mut values = 0.0;
        let mut slopes = 0.0;
        for row in rows {
            let place: Vec<f64> = row
                .iter()
                .zip(variety.origin())
                .map(|(x, o)| x - o)
                .collect();
            values += equation.evaluate(&place).unwrap().powi(2);
            slopes += equation
                .gradient(&place)
                .unwrap()
                .iter()
                .map(|g| g * g)
                .sum::<f64>();
        }
        (values / slopes).sqrt()
    };
    variety.equations().iter().map(from).fold(0.0, f64::max)
}

/// That distance of the true points over σ√(k/s), which is about what the best fit leaves.
fn error(variety: &Variety, exact: &Rows) -> f64 {
    let degree = variety.degrees().last().copied().unwrap_or(0) as f64;
    let terms: f64 = (1..=exact[0].len())
        .map(|j| 1.0 + degree / j as f64)
        .product();
    distance(variety, exact) / (NOISE * (terms / exact.len() as f64).sqrt())
}
