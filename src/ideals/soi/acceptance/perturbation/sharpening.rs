//! One residual at 104 bits, with the basis in f64 as a guide: iterative refinement.
//!
//! Near the end of a large run, a few terms are accepted by a wide margin that the allowance for
//! rounding hides. Refining just their residuals takes O(snk) time each, where a wide basis takes O(snk²).

use crate::ideals::orthogonal::{Products, Residual};
use crate::ideals::soi::acceptance::context::Context;
use crate::ideals::soi::acceptance::system::System;
use crate::numbers::linalg::{dot, length, weigh};
use crate::numbers::rounding::{Multipliers, SAFETY};
use crate::numbers::scalar::{DoubleDouble, Magnitude, Scalar, all_converted, converted};
use crate::points::in_scalar;

/// Each round gains the error of the basis as a factor, so that must be well below 1.
const USABLE: f64 = 0.25;

/// The most rounds of refinement.
const ROUNDS: usize = 12;

/// A lower bound on ‖ê‖ above 1, if y = ρ₀ gives one.
pub(super) fn lower_bound<T: Scalar>(
    context: &Context<'_, T>,
    system: &System<'_, T>,
) -> Option<f64> {
    let basis = system.basis;
    let Residual {
        term,
        coefficients,
        leading,
        ..
    } = system.residual;
    let k = basis.len();
    let bits = basis.bits();
    let wide_bits = DoubleDouble::BITS;
    if const { *T::PRECISIONS.start() >= DoubleDouble::BITS } {
        return None;
    }
    if bits >= wide_bits
        || context.settings.limits.max_precision < wide_bits
        || context.last
        || system.error.to_f64() > USABLE
    {
        return None;
    }
    let mut products = context.wide_products.borrow_mut();
    if products.is_none() {
        let points = in_scalar(context.points, wide_bits).ok()?;
        let lengths = Context::new(context.settings, &points, false).thresholds;
        *products = Some(Products::new(&points, &lengths));
    }
    let products = products.as_mut()?;
    products.follow(basis.terms().iter().chain([term]));
    let widen = |value: &T| converted::<T, DoubleDouble>(value, wide_bits);
    let mut shares: Vec<_> = coefficients[..k]
        .iter()
        .chain([leading])
        .map(widen)
        .collect();
    let arithmetic = system.error * Magnitude::roundoff(wide_bits) / Magnitude::roundoff(bits);
    for round in 0..ROUNDS {
        // The first round only finds the correction.
        let mut rho = products.stack(&shares, round > 0);
        let mut moves = rho.split_off(context.points.count());
        let with_products: Vec<T> = all_converted(&products.inner_products(&rho)[..k], bits);
        // The part of the residual along each qᵢ, which should be none.
        let parts = basis.shares_from_inner_products(&with_products);
        let error = arithmetic + length(&parts) / length(&rho) * SAFETY;
        // The steepness of the rounded basis is within a factor of 2 of the true one.
        let slack = error * system.steepness * 2.0;
        if round > 0 && slack.to_f64() < 1e-2 {
            let size = Magnitude::of(&dot(&rho, &rho));
            weigh(&mut moves, &rho);
            let found = Multipliers {
                gain: Magnitude::ONE,
                gain_error: error,
                length: length(&moves) / size,
                length_error: slack,
            };
            return Some(found.lower_bound()).filter(|bound| *bound > 1.0);
        }
        let correction = basis.combination(&parts);
        for (share, part) in shares.iter_mut().zip(&correction[..k]) {
            *share -= &widen(part);
        }
    }
    None
}
