//! Tables with known laws.

use fastrand::Rng;

use super::shapes::{Rows, normal};

pub struct Formula {
    pub name: &'static str,
    pub inputs: usize,
    pub value: fn(&[f64]) -> f64,
    /// The exponents of the inputs and then of the result, in each term.
    pub terms: &'static [&'static [u32]],
}

pub static FORMULAS: [Formula; 6] = [
    Formula {
        name: "product",
        inputs: 4,
        value: |x| x[0] * x[1] / (x[2] * x[3] * x[3]),
        terms: &[&[1, 1, 0, 0, 0], &[0, 0, 1, 2, 1]],
    },
    Formula {
        name: "root",
        inputs: 2,
        value: |x| (x[0].powi(3) / x[1]).sqrt(),
        terms: &[&[3, 0, 0], &[0, 1, 2]],
    },
    Formula {
        name: "lens",
        inputs: 2,
        value: |x| 1.0 / (1.0 / x[0] + 2.0 / x[1]),
        terms: &[&[1, 1, 0], &[1, 0, 1], &[0, 1, 1]],
    },
    Formula {
        name: "dot",
        inputs: 4,
        value: |x| x[0] * x[1] - 0.7 * x[2] * x[3],
        terms: &[&[1, 1, 0, 0, 0], &[0, 0, 1, 1, 0], &[0, 0, 0, 0, 1]],
    },
    Formula {
        name: "dilation",
        inputs: 3,
        value: |x| x[0] / (1.0 - (x[1] / (5.5 * x[2])).powi(2)).sqrt(),
        terms: &[&[2, 0, 2, 0], &[0, 0, 2, 2], &[0, 2, 0, 2]],
    },
    Formula {
        name: "distance",
        inputs: 3,
        value: |x| (x[0] - x[1]).hypot(x[2]),
        terms: &[
            &[2, 0, 0, 0],
            &[1, 1, 0, 0],
            &[0, 2, 0, 0],
            &[0, 0, 2, 0],
            &[0, 0, 0, 2],
        ],
    },
];

/// With so many significant `digits`.
pub fn typed(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap()
}

impl Formula {
    /// The inputs, the result, and unrelated columns up to this `width`, with relative `noise` and five digits.
    pub fn table(&self, rows: usize, width: usize, noise: f64, rng: &mut Rng) -> Rows {
        let mut row = || {
            let mut row: Vec<f64> = (0..width).map(|_| 1.0 + 4.0 * rng.f64()).collect();
            row[self.inputs] = (self.value)(&row);
            row.into_iter()
                .map(|x| typed(x * (1.0 + noise * normal(rng)), 5))
                .collect()
        };
        (0..rows).map(|_| row()).collect()
    }
}
