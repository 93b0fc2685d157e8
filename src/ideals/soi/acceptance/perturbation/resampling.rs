//! A second opinion on ‖ê‖ where no wider precision is allowed.
//!
//! The running error estimate assumes the worst of every rounding, and on curves it is often far
//! too gloomy. Here the error is observed instead: the step is computed afresh on copies of the
//! points that differ in their last bits.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::bracket::Bracket;
use super::direct;
use crate::algebra::power_product::PowerProduct;
use crate::ideals::orthogonal::Basis;
use crate::ideals::soi::acceptance::context::Context;
use crate::ideals::soi::acceptance::system::System;
use crate::numbers::rounding::SAFETY;
use crate::points::EmpiricalPoints;

use crate::numbers::scalar::{Magnitude, Scalar};

/// Each copy costs a whole run, so larger sets go without.
pub(super) const MOST_POINTS: usize = 128;

/// The copies whose spread is taken as the error.
const COPIES: u64 = 4;

/// The copies must agree this closely for their spread to be a measure of the error.
const AGREEMENT: f64 = 1e-3;

/// Brackets ‖ê‖ for `term` against the `accepted` ones, if the copies agree.
pub(super) fn bracket<T: Scalar>(
    context: &Context<'_, T>,
    accepted: &[PowerProduct],
    term: &PowerProduct,
) -> Option<Bracket> {
    if context.points.count() > MOST_POINTS {
        return None;
    }
    let mut lower = f64::INFINITY;
    let mut upper = 0.0_f64;
    for copy in 0..COPIES {
        let found = solve(context, &jittered(context.points, copy)?, accepted, term)?;
        lower = lower.min(found.lower);
        upper = upper.max(found.upper);
    }
    let margin = (upper - lower) * SAFETY;
    (upper - lower < AGREEMENT * lower).then_some(Bracket {
        lower: lower - margin,
        upper: upper + margin,
    })
}

/// Moves each coordinate by up to eight roundoffs, equal ones alike.
fn jittered<T: Scalar>(points: &EmpiricalPoints<T>, copy: u64) -> Option<EmpiricalPoints<T>> {
    let bits = points.precision();
    let jitter = |value: &T| {
        let mut hasher = DefaultHasher::new();
        (copy, value.to_f64().to_bits()).hash(&mut hasher);
        let roundoffs = T::from_f64((hasher.finish() % 17) as f64 - 8.0, bits);
        (roundoffs.shifted(-(bits as i32)) * value) + value
    };
    let rows = points
        .iter()
        .map(|point| point.iter().map(jitter).collect::<Vec<_>>());
    EmpiricalPoints::new(rows, points.tolerance()).ok()
}

fn solve<T: Scalar>(
    context: &Context<'_, T>,
    copy: &EmpiricalPoints<T>,
    accepted: &[PowerProduct],
    term: &PowerProduct,
) -> Option<Bracket> {
    let mut basis = Basis::new(copy, accepted.len() + 1).with_gradients(&context.thresholds);
    if basis.extend(accepted, f64::INFINITY).is_some() {
        return None;
    }
    let mut residual = basis.fit(term, |_| Vec::new());
    if !residual.is_resolved() {
        return None;
    }
    residual.normalize();
    let system = System {
        error: Magnitude::roundoff(basis.bits()) * SAFETY,
        ..System::new(&basis, &residual)
    };
    direct::solve(context, &system, true)
        .ok()
        .filter(|found| found.lower.is_finite() && found.upper.is_finite())
}
