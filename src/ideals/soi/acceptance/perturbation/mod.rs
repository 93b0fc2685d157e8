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
//! Moves are measured in thresholds, so the question is whether ‖ê‖ exceeds 1. Read `iteration` first, which settles
//! nearly every term, then `guided` for the hard terms, and `direct` for singular systems. The other files serve those
//! three, or take the terms that rounding leaves open.

mod bracket;
mod conditioning;
mod direct;
mod guided;
mod inverse;
mod iteration;
mod normals;
mod operator;
mod recent;
mod resampling;
mod sharpening;

use super::context::Context;
use super::system::System;
use super::zero::is_zero;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::ideals::soi::report::{Decision, Step};
use crate::numbers::rounding::{SAFETY, TIE};
use crate::numbers::scalar::{Fixed256, Magnitude, Scalar};
pub(in crate::ideals::soi) use conditioning::Carried;
pub(super) use conditioning::Conditioning;
use iteration::Outcome;
use operator::Operator;
pub(super) use sharpening::WideProducts;

/// Gradients within 2 to the plus or minus this lose nothing to the range of f64, even squared twice.
const COPIED_RANGE: i32 = 200;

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
    let system = System::new(basis, residual);
    let term = &residual.term;
    let is_large = context.points.count() > resampling::MOST_POINTS;
    if !measure {
        match iterate(context, &Operator::new(&system)) {
            Outcome::Above(bound) => return Ok(Step::new(term, Decision::Accepted, bound)),
            Outcome::Below(bound) => return Ok(Step::new(term, Decision::Corner, bound)),
            // On a large set the direct solve is dear, and seldom gets past the same error.
            Outcome::LostInRounding if is_large => {
                let bound =
                    sharpening::lower_bound(context, &system).ok_or_else(|| system.in_doubt())?;
                return Ok(Step::new(term, Decision::Accepted, bound));
            }
            Outcome::Blurred if is_large && !context.last => return Err(system.in_doubt()),
            Outcome::LostInRounding | Outcome::Blurred | Outcome::Open => {}
        }
    }
    let second_opinion =
        || resampling::bracket(context, basis.terms(), term)?.settle(term, measure);
    direct::solve(context, &system, measure)?
        .settle(term, measure)
        .or_else(|| context.last.then(second_opinion)?)
        .ok_or_else(|| system.in_doubt())
}

/// Ways to find multipliers, from cheap to dear, until one settles the term.
fn iterate<T: Scalar>(context: &Context<'_, T>, operator: &Operator<'_, T>) -> Outcome {
    let bits = operator.system.basis.bits();
    let mut outcome = Outcome::Open;
    // The constant condition keeps this from being compiled for a scalar that is too narrow to take it.
    if const { *T::PRECISIONS.end() > Fixed256::BITS } && bits > Fixed256::BITS {
        outcome = in_f64(operator);
    }
    outcome
        .or_else(|| sharpened(context, operator))
        .or_else(|| iteration::plain(operator))
        .or_else(|| guided::settle(operator, &mut context.conditioning.borrow_mut()))
}

/// In a large basis, for a term that only the allowance for rounding keeps from being accepted. Refining its residual
/// costs less than iterating there.
fn sharpened<T: Scalar>(context: &Context<'_, T>, operator: &Operator<'_, T>) -> Outcome {
    if operator.system.basis.len() < sharpening::MANY_TERMS {
        return Outcome::Open;
    }
    let first = iteration::first(operator);
    if first.lower_bound() > 1.0 || !first.exceeds_without_rounding() {
        return Outcome::Open;
    }
    sharpening::lower_bound(context, operator.system).map_or(Outcome::Open, Outcome::Above)
}

/// [`iterate`] on a copy in f64. Wide numbers are needed to form the basis, but seldom to measure it.
fn in_f64<T: Scalar>(operator: &Operator<'_, T>) -> Outcome {
    let System {
        basis, residual, ..
    } = *operator.system;
    let first = iteration::first(operator).lower_bound();
    if first > 1.0 {
        return Outcome::Above(first);
    }
    let fits = |steepness: &Magnitude| {
        *steepness == Magnitude::ZERO || steepness.exponent().abs() < COPIED_RANGE
    };
    if !basis
        .steepness()
        .iter()
        .chain([&residual.steepness])
        .all(fits)
    {
        return Outcome::Open;
    }
    let bits = f64::MANTISSA_DIGITS;
    let basis = basis.rounded::<f64>(bits);
    let residual = residual.rounded::<f64>(bits);
    let system = System::new(&basis, &residual);
    let copy = Operator::new(&system);
    match iteration::plain(&copy).or_else(|| guided::settle(&copy, &mut Conditioning::new())) {
        Outcome::LostInRounding | Outcome::Blurred => Outcome::Open,
        outcome => outcome,
    }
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
        let rounding = axis.error * (SAFETY * (context.points.count() as f64).sqrt());
        let spread = axis.spread * (1.0 + TIE) + rounding.shifted(axis.recurrence.unit());
        Magnitude::of(&context.thresholds[j]) * f64::from(exponent) / spread
    };
    (Magnitude::ONE / Magnitude::norm(term.factors().map(rate))).to_f64()
}
