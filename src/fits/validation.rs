//! Leave-one-out cross-validation, from the residuals and the leverages of one fit.
//!
//! A row with the residual r and the leverage h has the error r / (1 − h) when it is predicted from the other rows.

use crate::numbers::linalg::length;
use crate::numbers::scalar::Magnitude;

/// A row whose leverage is this close to 1 is interpolated, and its error would be a quotient of rounding errors.
const INTERPOLATED: f64 = 1e-9;

/// A simpler fit is preferred to the best one only if its error is larger by less than this share.
const ALLOWANCE: f64 = 0.03;

/// With fewer degrees of freedom than this, a needless term often gains more by chance, and the allowance grows in step.
const AMPLE_FREEDOM: f64 = 100.0;

/// How well a fit predicts the rows that are left out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    /// The mean absolute error. Degrees are compared by it, since a few rows at the edge dominate the mean square.
    pub mean: f64,
    /// The rise in the mean that is of no consequence: its standard error, but no more than the [`ALLOWANCE`].
    pub margin: f64,
    pub root_mean_square: Magnitude,
}

/// The error of each row, kept from one degree to the next.
pub(super) struct Validation<'a> {
    errors: Vec<f64>,
    /// For each row, 1 − h for its leverage h.
    remainders: Vec<f64>,
    /// Half the unit of the last digit of the values.
    rounding: f64,
    /// Rows that are copies of each other are left out together, as each copy would otherwise predict the others.
    copies: &'a [Vec<usize>],
}

impl<'a> Validation<'a> {
    pub fn new(count: usize, copies: &'a [Vec<usize>], rounding: f64) -> Self {
        Self {
            errors: vec![0.0; count],
            remainders: vec![1.0; count],
            rounding,
            copies,
        }
    }

    /// The score of the next degree, which has this number of `terms`. A row that a term interpolates keeps its error from the degree before, since the
    /// fit without that row could not have that term.
    pub fn score(&mut self, terms: usize, residuals: &[f64], leverages: &[f64]) -> Score {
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
        for (row, leverage) in left_out.into_iter().enumerate() {
            if 1.0 - leverage > INTERPOLATED {
                self.remainders[row] = 1.0 - leverage;
                self.errors[row] = residuals[row].abs() / (1.0 - leverage);
            }
        }

        let count = self.errors.len() as f64;
        let freedom = (count - terms as f64).max(1.0);
        let mean = self.errors.iter().sum::<f64>() / count;
        let deviations: Vec<f64> = self.errors.iter().map(|error| error - mean).collect();
        let standard_error = length(&deviations).to_f64() / count;
        let allowance = ALLOWANCE * (AMPLE_FREEDOM / freedom).max(1.0);
        Score {
            mean: mean.max(self.chance_level(freedom)),
            margin: standard_error.min(allowance * mean),
            root_mean_square: length(&self.errors) * count.sqrt().recip(),
        }
    }

    /// The least mean error that is believed. Values with few digits can fit exactly by chance, if few degrees of
    /// `freedom` are left to contradict them.
    fn chance_level(&self, freedom: f64) -> f64 {
        let amplifications = self
            .remainders
            .iter()
            .map(|remainder| remainder.sqrt().recip());
        self.rounding / freedom.sqrt() * amplifications.sum::<f64>() / self.remainders.len() as f64
    }
}
