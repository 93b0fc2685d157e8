//! In one variable, a bound that accepts every power at once.
//!
//! Let ρ be the normalised residual of a power, and Qₚ the values of the basis at point p. The length of the
//! residual is a quotient of two Gram determinants, whose derivatives give
//!
//! ```text
//! ∂ ln ‖ρ₀‖ / ∂xₚ = Σ ‖ρₚ Q_q − ρ_q Qₚ‖² / (xₚ − x_q),   over the points q that differ from p.
//! ```
//!
//! No Qₚ is longer than 1, so a numerator is at most 2ρₚ² + 2ρ_q², and the ρₚ² add up to 1. So that gradient is no
//! longer than 2B + 2C. Here B is the largest sum of 1 / |xₚ − x_q| on one side of a point, and C² the largest sum
//! of their squares. A move that cancels ρ₀ to first order is no shorter than the reciprocal of that.
//!
//! The orthogonal polynomials of such points grow exponentially between them, so the loop would need bits in
//! proportion to their number.

use super::acceptance::Context;
use super::history::{Bounds, History, Interruption};
use super::report::{Decision, Step};
use super::settings::Criterion;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::numbers::sorting::sort_numbers;
use crate::points::EmpiricalPoints;

/// The share that rounding may take of the least gap, and so of the bound.
const ROUNDING: f64 = 1e-3;

/// Up to this number of terms, the loop is quick and gives each a closer bound.
const FEW_TERMS: usize = 32;

/// The whole run, if the points have one variable and are so far apart that every power is accepted.
pub(super) fn shortcut<T: Scalar>(
    context: &Context<'_, T>,
    bounds: Bounds,
    history: &mut History<'_>,
) -> Option<Result<(), Interruption>> {
    let settings = context.settings;
    let points = context.points;
    // The bound takes the square of the number of points, as the loop does for a few terms.
    let is_cheaper = bounds.at_most.pow(2) >= points.count() && bounds.at_most > FEW_TERMS;
    let applies = points.variables() == 1
        && settings.criterion == Criterion::Soi
        && !settings.measure_perturbations;
    if !(applies && is_cheaper && history.is_empty()) {
        return None;
    }
    let bound = common_bound(points, &context.thresholds[0]).filter(|bound| *bound > 1.0)?;
    let highest = settings.max_degree.map_or(usize::MAX, |most| most as usize);
    let take_step = |degree: usize| {
        history.report(degree, points.precision())?;
        let term = PowerProduct::from([degree as u32]);
        history.record(if degree < bounds.different {
            Step::new(&term, Decision::Accepted, bound)
        } else {
            context.vanishing(&term)
        });
        Ok(())
    };
    Some((1..=bounds.different.min(highest)).try_for_each(take_step))
}

/// A lower bound on ‖ê‖ in `threshold`s for every power that does not vanish on the points, if rounding allows one.
fn common_bound<T: Scalar>(points: &EmpiricalPoints<T>, threshold: &T) -> Option<f64> {
    let mut sorted: Vec<T> = points.iter().map(|point| point[0].clone()).collect();
    sort_numbers(&mut sorted);
    let first = Magnitude::of(sorted.first()?);
    let last = Magnitude::of(sorted.last()?);
    let least = first.max(last) * Magnitude::roundoff(points.precision()) * (SAFETY / ROUNDING);
    let mut gaps = Vec::new();
    for pair in sorted.windows(2) {
        let gap = Magnitude::of(&(pair[1].clone() - &pair[0]));
        let in_thresholds = (gap / Magnitude::of(threshold)).to_f64();
        let is_resolved = gap == Magnitude::ZERO || (least < gap && gap < Magnitude::INFINITY);
        let is_in_range = pair[0] == pair[1] || (1e-100..1e100).contains(&in_thresholds);
        if !(is_resolved && is_in_range) {
            return None;
        }
        gaps.push(in_thresholds);
    }
    Some(bound_from_gaps(&gaps))
}

/// 1 / (2B + 2C), for points with these `gaps` between neighbours.
fn bound_from_gaps(gaps: &[f64]) -> f64 {
    let mut largest_side = 0.0_f64;
    let mut largest_squares = 0.0_f64;
    for p in 0..=gaps.len() {
        let above = Reciprocals::across(gaps[p..].iter());
        let below = Reciprocals::across(gaps[..p].iter().rev());
        largest_side = largest_side.max(above.sum).max(below.sum);
        largest_squares = largest_squares.max(above.squares + below.squares);
    }
    (1.0 - 2.0 * ROUNDING) / (2.0 * (largest_side + largest_squares.sqrt()))
}

/// The sums of 1 / |xₚ − x_q| and of its square, over the points q on one side of a point p.
struct Reciprocals {
    sum: f64,
    squares: f64,
}

impl Reciprocals {
    /// The `gaps` lead away from the point.
    fn across<'a>(gaps: impl Iterator<Item = &'a f64>) -> Self {
        let mut distance = 0.0_f64;
        let mut sum = 0.0;
        let mut squares = 0.0;
        for gap in gaps {
            distance += gap;
            if distance > 0.0 {
                let reciprocal = distance.recip();
                sum += reciprocal;
                squares += reciprocal * reciprocal;
            }
        }
        Self { sum, squares }
    }
}
