//! Which points are outliers. Every fit takes its limit from here.
//!
//! | where the noise is | a point is left out | by |
//! |---|---|---|
//! | normal, of unknown size | beyond what χ² allows, at the scale of the median | [`Trimming::kept`] |
//! | known for each row | where no row of so many would be by chance | [`largest_by_chance`] |
//! | not yet known, in a quick fit | far beyond the median | [`far_limit`] |

use crate::error::{Error, Result};
use crate::models::cloud::Cloud;
use crate::models::statistics::{chi_square_median, median, quantile, unusually_high};
use crate::numbers::scalar::Scalar;

/// A bound on the chance that normal noise alone makes a point an outlier. The true chance is about
/// 10⁻⁴, as the bound is loose.
const FALSE_OUTLIER: f64 = 0.003;

/// The most outliers that can be told from the rest.
const MOST_OUTLIERS: f64 = 0.5;

/// A quick fit leaves out the points beyond so many times the median squared distance, which is three standard deviations.
const FAR: f64 = 20.0;

/// The squared distance beyond which a quick fit leaves a point out, among points with these `squares`.
pub(crate) fn far_limit(squares: &[f64]) -> f64 {
    FAR * median(squares.iter().copied())
}

/// The size that one of `count` standard normals exceeds with at most this `chance`.
pub(crate) fn largest_by_chance(count: usize, chance: f64) -> f64 {
    (2.0 * (count as f64 / chance).ln()).sqrt()
}

/// For each of the `values`, whether it is among the `share` that are lowest.
pub(crate) fn lowest(values: &[f64], share: f64) -> Vec<bool> {
    let edge = quantile(values.iter().copied(), share);
    values.iter().map(|&value| value <= edge).collect()
}

/// The rule for leaving points out.
#[derive(Clone, Copy)]
pub(crate) struct Trimming {
    /// The most points that may be left out, as a share of all.
    pub fraction: f64,
    /// No point within this distance is left out.
    pub safe: f64,
}

impl Trimming {
    /// Refuses a `fraction` that is out of range.
    pub fn new(fraction: f64, safe: f64) -> Result<Self> {
        match fraction {
            0.0..=MOST_OUTLIERS => Ok(Self { fraction, safe }),
            _ => Err(Error::InvalidFraction {
                value: fraction.to_decimal(),
            }),
        }
    }

    /// The rule for a `cloud`, which leaves out no point within the `tolerance`, or without one within rounding.
    pub fn of_cloud(fraction: f64, tolerance: Option<f64>, cloud: &Cloud) -> Result<Self> {
        let safe = tolerance.unwrap_or_else(|| cloud.resolution.max(cloud.rounding_of_levels()));
        Self::new(fraction, safe)
    }

    /// The most points that may be left out of so many.
    pub fn allowed(self, count: usize) -> usize {
        // A fraction such as 1/49 must allow one point in 49, however it was rounded.
        (self.fraction * count as f64 * (1.0 + 1e-12)) as usize
    }

    /// The share of `count` points that must stay, as a [`quantile`] takes it to give the last of those.
    pub fn least_share(self, count: usize) -> f64 {
        (count - self.allowed(count)) as f64 / count as f64 - 1e-9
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
        let reach = freedom * unusually_high(freedom, FALSE_OUTLIER) / chi_square_median(freedom);
        let overfit = count as f64 / (count - allowed).saturating_sub(unknowns).max(1) as f64;
        let reach = reach * (overfit * (1.0 - self.fraction)).max(1.0);
        let within = |limit: f64| squares.iter().copied().filter(move |&s| s <= limit);
        // Outliers raise the first median, so it is taken again without them.
        let mut limit = f64::MAX;
        for _ in 0..3 {
            limit = reach * median(within(limit));
        }
        let last_that_must_stay = (count - allowed) as f64 - 0.5;
        let least_limit = quantile(squares.iter().copied(), last_that_must_stay / count as f64);
        let limit = limit.max(self.safe * self.safe).max(least_limit);
        squares.iter().map(|&square| square <= limit).collect()
    }
}
