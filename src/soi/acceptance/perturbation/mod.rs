//! Steps S4 and S5: on which side of the threshold ‖ê‖ lies, by the cheapest test that is sure.
//!
//! Let g be the least-squares polynomial, so that ρ₀ = g(X), and P the projection away from the
//! basis Q. Then C_t e = −ρ₀ falls into two orthogonal parts:
//!
//! ```text
//! P D e = −ρ₀    (D e)ₚ = ∇g(p) · eₚ
//!   G e = 0      (G e)ᵢ = Σₚ ρ₀[p] ∇qᵢ(p) · eₚ
//! ```
//!
//! Moves are measured in thresholds, so the question is whether ‖ê‖ exceeds 1.

mod bracket;
mod direct;
mod iteration;
mod normals;
mod resampling;

use super::context::Context;
use super::system::System;
use super::zero::is_zero;
use crate::basis::{Basis, Residual, SAFETY};
use crate::error::Result;
use crate::power_product::PowerProduct;
use crate::scalar::{Magnitude, Scalar};
use crate::soi::report::{Decision, Step};
use bracket::TIE;
use iteration::Outcome;

pub(super) fn decide<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    residual: &mut Residual<T>,
) -> Result<Step> {
    let measure = context.settings.measure_perturbations;
    let shrinking = shrinking_bound(context, basis, &residual.term);
    if shrinking < 1.0 && !measure {
        return Ok(Step::new(&residual.term, Decision::Corner, shrinking));
    }
    if is_zero(context, basis, residual)? {
        return Ok(context.vanishing(&residual.term));
    }
    residual.normalize();
    let (system, term) = (System::new(basis, residual), &residual.term);
    if !measure {
        match iteration::lower_bound(&system) {
            Outcome::Above(bound) => return Ok(Step::new(term, Decision::Accepted, bound)),
            // On a large set the direct solve is dear, and seldom gets past the same error.
            Outcome::Drowned if context.points.count() > resampling::MOST_POINTS => {
                return Err(system.in_doubt());
            }
            Outcome::Drowned | Outcome::Open => {}
        }
    }
    let exact_axes = (0..term.variables()).any(|j| context.is_exact(j));
    let second_opinion =
        || resampling::bracket(context, basis.terms(), term)?.settle(term, measure);
    direct::solve(&system, exact_axes, measure, &context.settings.limits)?
        .settle(term, measure)
        .or_else(|| context.last.then(second_opinion)?)
        .ok_or_else(|| system.in_doubt())
}

/// An upper bound on ‖ê‖. Shrinking axis j towards its mean by the fraction f scales ρ₀ by
/// 1 − aⱼf to first order, where aⱼ is the term's exponent.
fn shrinking_bound<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    term: &PowerProduct,
) -> f64 {
    let rate = |(j, exponent): (usize, u32)| {
        let axis = &basis.axes[j];
        if axis.spread == Magnitude::ZERO {
            return Magnitude::INFINITY;
        }
        let rounding = axis.noise * (SAFETY * (context.points.count() as f64).sqrt());
        let spread = axis.spread * (1.0 + TIE) + rounding.shifted(axis.recurrence.unit());
        Magnitude::of(&context.thresholds[j]) * f64::from(exponent) / spread
    };
    (Magnitude::ONE / Magnitude::norm(term.factors().map(rate))).to_f64()
}
