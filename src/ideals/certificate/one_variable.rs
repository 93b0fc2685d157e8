//! The exact radius of stability of 1, x, …, xᵈ.
//!
//! Such a polynomial has d roots at most, so the terms stay independent for as long as d + 1 of the
//! points cannot meet.

use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, exact};
use crate::numbers::sorting::sort_by;
use crate::points::AnyPoints;

/// Covers the rounding of the gaps, and of any sum of them.
const DOWN: f64 = 1.0 - 1e-6;

/// No larger radius is claimed, so that sums of gaps stay finite.
const LARGEST: f64 = 1e60;

/// `None` unless the `terms` are powers of one variable that has a tolerance.
pub(super) fn radius(points: &dyn AnyPoints, terms: &[PowerProduct]) -> Option<f64> {
    let (variable, _) = terms
        .last()?
        .factors()
        .next()
        .filter(|&(j, _)| !points.is_exact(j))?;
    let mut factors = terms.iter().flat_map(PowerProduct::factors);
    if factors.any(|(j, _)| j != variable) {
        return None;
    }
    let mut values: Vec<_> = (0..points.count())
        .map(|p| exact(&points.decimals(p)[variable]))
        .collect::<Option<_>>()?;
    sort_by(&mut values, Ord::cmp);
    let tolerance = Magnitude::of(&WideFloat::from_decimal(
        &points.tolerance_decimals()[variable],
        64,
    )?);
    let gap = |pair: &[dashu_float::DBig]| {
        let gap = WideFloat::from_decimal(&format!("{:e}", &pair[1] - &pair[0]), 64)?;
        Some((Magnitude::of(&gap) / tolerance).to_f64().min(LARGEST))
            .map(|gap| if gap.is_normal() { gap } else { 0.0 })
    };
    let gaps: Vec<f64> = values.windows(2).map(gap).collect::<Option<_>>()?;
    // From the left, each point is taken that is far enough from the last one taken.
    let has_enough = |radius: f64| {
        let mut taken = 1;
        let mut since_last = 0.0;
        for gap in &gaps {
            since_last += gap;
            if since_last > 2.0 * radius {
                taken += 1;
                since_last = 0.0;
            }
        }
        taken >= terms.len()
    };
    // Positive floats are ordered as their bits are.
    let mut proven = 0;
    let mut too_far = LARGEST.to_bits();
    while too_far - proven > 1 {
        let middle = u64::midpoint(proven, too_far);
        if has_enough(f64::from_bits(middle)) {
            proven = middle;
        } else {
            too_far = middle;
        }
    }
    Some(f64::from_bits(proven) * DOWN)
}
