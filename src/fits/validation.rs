//! Leave-one-out cross-validation, from the residuals and the leverages of one fit.
//!
//! A row with the residual r and the leverage h has the error r / (1 − h) when it is predicted from the other rows.

use crate::numbers::linalg::length;
use crate::numbers::scalar::Magnitude;

/// A row whose leverage is this close to 1 is interpolated, and its error would be a quotient of rounding errors.
const INTERPOLATED: f64 = 1e-9;

/// A simpler fit is preferred to the best one only if its error is larger by less than this share.
const ALLOWANCE: f64 = 0.03;

/// How well a fit predicts the rows that are left out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    /// The mean absolute error. Degrees are compared by it, since a few rows at the edge dominate the mean square.
    pub mean: f64,
    /// The rise in the mean that is of no consequence: its standard error, but no more than [`ALLOWANCE`] of it.
    pub margin: f64,
    pub root_mean_square: Magnitude,
}

/// The error of each row, kept from one degree to the next.
pub(super) struct Validation<'a> {
    errors: Vec<f64>,
    /// Rows that are copies of each other are left out together, as one would otherwise predict the next.
    copies: &'a [Vec<usize>],
}

impl<'a> Validation<'a> {
    pub fn new(count: usize, copies: &'a [Vec<usize>]) -> Self {
        Self {
            errors: vec![0.0; count],
            copies,
        }
    }

    /// The score of the next degree. A row that a term interpolates keeps its error from the degree before, since the
    /// fit without that row could not have that term.
    pub fn score(&mut self, residuals: &[f64], leverages: &[f64]) -> Score {
        let mut left_out = leverages.to_vec();
        for rows in self.copies {
            let total: f64 = rows.iter().map(|&row| leverages[row]).sum();
            // No other point says anything about a level that has its own term, so its rows must vouch for each other.
            if 1.0 - total > INTERPOLATED {
                for &row in rows {
                    left_out[row] = total;
                }
            }
        }
        for ((error, residual), leverage) in self.errors.iter_mut().zip(residuals).zip(left_out) {
            if 1.0 - leverage > INTERPOLATED {
                *error = residual.abs() / (1.0 - leverage);
            }
        }

        let count = self.errors.len() as f64;
        let mean = self.errors.iter().sum::<f64>() / count;
        let deviations: Vec<f64> = self.errors.iter().map(|error| error - mean).collect();
        let standard_error = length(&deviations).to_f64() / count;
        Score {
            mean,
            margin: standard_error.min(ALLOWANCE * mean),
            root_mean_square: length(&self.errors) * count.sqrt().recip(),
        }
    }
}
