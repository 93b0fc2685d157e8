//! The coefficients that make the weighted values of a candidate least, at a fixed slope.
//!
//! With the values of the terms as the columns of A, and their mean derivatives by the target as s, this
//! minimises ‖A c‖ subject to sᵀc = 1. Then c is along (AᵀA)⁻¹s, and ‖A c‖² is the reciprocal of sᵀ(AᵀA)⁻¹s.

use super::polynomial::{Candidate, raised};
use crate::numbers::linalg::{dot, scale, short};
use crate::numbers::scalar::Kernels;

/// What each row counts for.
pub(super) struct Weights {
    /// The factor on the value of the polynomial.
    pub values: Vec<f64>,
    /// The factor on y ∂/∂y of it, in the mean slope.
    pub slopes: Vec<f64>,
}

/// A = Q R.
pub(super) struct Projection {
    pub basis: Vec<Vec<f64>>,
    /// R, by columns, with the reciprocals of its diagonal.
    triangle: Vec<Vec<f64>>,
    /// R⁻ᵀs.
    pub reduced: Vec<f64>,
}

impl Projection {
    pub fn new(candidate: &Candidate<'_>, weights: &Weights) -> Self {
        let mut basis = Vec::<Vec<f64>>::new();
        let mut triangle = Vec::new();
        let mut reduced = Vec::new();
        for (rest, &power) in candidate.rests.iter().zip(&candidate.powers) {
            let mut column = rest.clone();
            let mut slope = 0.0;
            if power > 0 {
                for (value, &y) in column.iter_mut().zip(candidate.sample.observed()) {
                    *value *= raised(y, power);
                }
                slope = f64::from(power) * dot(&column, &weights.slopes);
            }
            short::multiply(&mut column, &weights.values);
            let mut shares = Vec::with_capacity(basis.len() + 1);
            for (earlier, known) in basis.iter().zip(&reduced) {
                let share = dot(earlier, &column);
                f64::add_scaled(&mut column, &-share, earlier);
                slope -= share * known;
                shares.push(share);
            }
            // An exact law leaves nothing but rounding error, or nothing at all.
            let removed: f64 = shares.iter().map(|share| share * share).sum();
            let length = (dot(&column, &column) + removed * f64::EPSILON.powi(2)).sqrt();
            let inverse = length.recip();
            scale(&mut column, &inverse);
            shares.push(inverse);
            reduced.push(slope * inverse);
            triangle.push(shares);
            basis.push(column);
        }
        Self {
            basis,
            triangle,
            reduced,
        }
    }

    /// Replaces `vector` by R⁻¹ times it.
    pub fn solve(&self, vector: &mut [f64]) {
        for (j, column) in self.triangle.iter().enumerate().rev() {
            vector[j] *= column[j];
            let share = vector[j];
            short::add_scaled(&mut vector[..j], -share, column);
        }
    }

    /// (AᵀA)⁻¹s.
    pub fn direction(&self) -> Vec<f64> {
        let mut direction = self.reduced.clone();
        self.solve(&mut direction);
        direction
    }

    /// The reciprocal of the least sum of squares.
    pub fn precision(&self) -> f64 {
        dot(&self.reduced, &self.reduced)
    }

    /// The weighted value of the best polynomial at a `row`, and the leverage of that row.
    pub fn at(&self, row: usize) -> (f64, f64) {
        let mut along = 0.0;
        let mut square = 0.0;
        for (column, share) in self.basis.iter().zip(&self.reduced) {
            along += column[row] * share;
            square += column[row].powi(2);
        }
        let precision = self.precision();
        (along / precision, square - along * along / precision)
    }

    /// The diagonal of (AᵀA)⁻¹.
    pub fn variances(&self) -> Vec<f64> {
        let k = self.triangle.len();
        let mut variances = vec![0.0; k];
        for j in 0..k {
            let mut column: Vec<f64> = (0..k).map(|i| f64::from(i == j)).collect();
            self.solve(&mut column);
            for (sum, entry) in variances.iter_mut().zip(column) {
                *sum += entry * entry;
            }
        }
        variances
    }

    pub fn coefficients(&self) -> Option<Vec<f64>> {
        let mut coefficients = self.direction();
        let precision = self.precision();
        for coefficient in &mut coefficients {
            *coefficient /= precision;
        }
        coefficients
            .iter()
            .all(|c| c.is_finite())
            .then_some(coefficients)
    }
}
