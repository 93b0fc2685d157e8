//! Which points are outliers.

use crate::error::{Error, Result};
use crate::models::statistics::{median, quantile, typical, unusually_high};
use crate::numbers::scalar::Scalar;

/// A bound on the chance that normal noise alone makes a point an outlier. The true chance is about
/// 10⁻⁴, as the bound is loose.
const FALSE_OUTLIER: f64 = 0.003;

/// The most outliers that can be told from the rest.
const MOST: f64 = 0.5;

/// The rule for leaving points out.
#[derive(Clone, Copy)]
pub(crate) struct Trimming {
    /// The most points that may be left out, as a share of all.
    pub fraction: f64,
    /// No point within this distance is.
    pub safe: f64,
}

impl Trimming {
    /// Refuses a `fraction` that is out of range.
    pub fn new(fraction: f64, safe: f64) -> Result<Self> {
        match fraction {
            0.0..=MOST => Ok(Self { fraction, safe }),
            _ => Err(Error::InvalidFraction {
                value: fraction.to_decimal(),
            }),
        }
    }

    pub fn allowed(self, count: usize) -> usize {
        // A fraction such as 1/49 must allow one point in 49, however it was rounded.
        (self.fraction * count as f64 * (1.0 + 1e-12)) as usize
    }

    /// The rule for the `kept` ones among `count` points, with what the others have left of the allowance.
    pub fn remaining(self, count: usize, kept: usize) -> Self {
        let left = self.allowed(count).saturating_sub(count - kept);
        Self {
            fraction: left as f64 / kept as f64,
            ..self
        }
    }

    /// For each of the squared distances from a zero set, whether its point stays. A fit with so many
    /// `unknowns` for each normal direction makes the distances too short, which is allowed for.
    pub fn kept(self, squares: &[f64], codimension: usize, unknowns: usize) -> Vec<bool> {
        let count = squares.len();
        let allowed = self.allowed(squares.len());
        if allowed == 0 {
            return vec![true; count];
        }
        let freedom = codimension.max(1) as f64;
        let reach = freedom * unusually_high(freedom, FALSE_OUTLIER) / typical(freedom);
        let overfit = count as f64 / (count - allowed).saturating_sub(unknowns).max(1) as f64;
        let reach = reach * (overfit * (1.0 - self.fraction)).max(1.0);
        let within = |limit: f64| squares.iter().copied().filter(move |&s| s <= limit);
        // Outliers raise the first median, so it is taken again without them.
        let limit = (0..3).fold(f64::MAX, |limit, _| reach * median(within(limit)));
        let last = (count - allowed) as f64 - 0.5;
        let limit = (limit.max(self.safe * self.safe))
            .max(quantile(squares.iter().copied(), last / count as f64));
        squares.iter().map(|&square| square <= limit).collect()
    }
}
