//! What the columns look like, which tells the searches that apply.

use crate::models::noise::Rounding;
use crate::models::statistics::mean;
use crate::points::{EmpiricalPoints, sample};

/// Up to so many columns can be the coordinates of a shape, whatever they look like.
pub(super) const SPACE: usize = 3;

/// Digits are rounding, and no coarse measurement, if their unit is below this share of the spread.
const FINE: f64 = 1e-3;

/// Columns are alike if their spreads are within this factor of each other.
const ALIKE: f64 = 10.0;

/// A column with at most so many values, each in several rows, holds codes or counts.
const LEVELS: usize = 16;

/// The rows that are looked at.
const LOOKED_AT: usize = 1000;

/// Constant columns play no part.
pub(super) struct Columns {
    pub are_alike: bool,
    pub have_levels: bool,
    /// The least standard deviation, and the unit of the last digit in the cells where it is largest.
    pub least_spread: f64,
    pub rounding: f64,
}

impl Columns {
    pub fn of(points: &EmpiricalPoints) -> Self {
        let rows = sample(points.count(), LOOKED_AT);
        let (mut least_spread, mut widest, mut rounding, mut have_levels) =
            (f64::MAX, 0.0_f64, 0.0_f64, false);
        for j in 0..points.variables() {
            let mut values: Vec<f64> = rows.iter().map(|&p| points.point(p)[j]).collect();
            let (centre, digits) = (mean(values.iter().copied()), Rounding::of(&values));
            let spread = mean(values.iter().map(|value| (value - centre).powi(2))).sqrt();
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            if values.len() > 1 {
                (least_spread, widest) = (least_spread.min(spread), widest.max(spread));
                rounding = values
                    .iter()
                    .map(|value| digits.unit(*value))
                    .fold(rounding, f64::max);
                have_levels |= values.len() <= LEVELS.min(rows.len() / 2);
            }
        }
        Self {
            are_alike: widest <= ALIKE * least_spread,
            have_levels,
            least_spread,
            rounding,
        }
    }

    pub fn have_fine_digits(&self) -> bool {
        self.rounding < FINE * self.least_spread
    }

    /// Whether they look like coordinates in one unit.
    pub fn are_coordinates(&self) -> bool {
        self.are_alike && !self.have_levels
    }
}
