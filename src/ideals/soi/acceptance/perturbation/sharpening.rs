//! One residual at the next precision, with the narrower basis as a guide: iterative refinement.
//!
//! Near the end of a large run, a few terms are accepted by a wide margin that the allowance for
//! rounding hides. Refining just their residuals takes O(snk) time each, where a wide basis takes O(snk²).

use crate::algebra::power_product::term_count;
use crate::ideals::orthogonal::{Products, Residual};
use crate::ideals::soi::acceptance::context::Context;
use crate::ideals::soi::acceptance::system::System;
use crate::numbers::linalg::{dot, length, weigh};
use crate::numbers::rounding::{Multipliers, SAFETY};
use crate::numbers::scalar::{DoubleDouble, Fixed256, Magnitude, Scalar, all_converted, converted};
use crate::points::in_scalar;

/// Each round gains the error of the basis as a factor, so that must be well below 1.
const USABLE: f64 = 0.25;

/// The most rounds of refinement.
const ROUNDS: usize = 12;

/// Once rounding hides one term, it hides most later terms. Refining them all costs more than a wider basis, unless
/// the basis has this many times as many terms as are left.
const LAST_TERMS: usize = 16;

/// From this many terms on, a basis at 104 bits takes so long that refining is always worth a try.
pub(super) const MANY_TERMS: usize = 1200;

/// The products of the terms at the precision after the working one.
#[derive(Default)]
pub(in crate::ideals::soi) struct WideProducts {
    at_104_bits: Option<Products<DoubleDouble>>,
    at_256_bits: Option<Products<Fixed256>>,
}

impl WideProducts {
    /// Their precision, if a term has needed them.
    pub fn bits(&self) -> Option<u32> {
        match (&self.at_104_bits, &self.at_256_bits) {
            (_, Some(_)) => Some(Fixed256::BITS),
            (Some(_), None) => Some(DoubleDouble::BITS),
            (None, None) => None,
        }
    }
}

/// A lower bound on ‖ê‖ above 1, if y = ρ₀ gives one.
pub(super) fn lower_bound<T: Scalar>(
    context: &Context<'_, T>,
    system: &System<'_, T>,
) -> Option<f64> {
    if context.last || system.error.to_f64() > USABLE {
        return None;
    }
    let mut products = context.wide_products.borrow_mut();
    let terms = system.basis.len();
    let degree = context.settings.max_degree;
    let in_reach = degree.map_or(f64::INFINITY, |degree| {
        term_count(context.points.variables(), degree)
    });
    let terms_left = context.points.count().min(in_reach as usize) - terms;
    let is_near_the_end = LAST_TERMS * terms_left <= terms;
    // Only the rungs of automatic precision have a next one, and the constant conditions compile this for those alone.
    if const { *T::PRECISIONS.end() == f64::MANTISSA_DIGITS }
        && (is_near_the_end || terms >= MANY_TERMS)
    {
        refined(context, system, &mut products.at_104_bits)
    } else if const { *T::PRECISIONS.end() == DoubleDouble::BITS } && is_near_the_end {
        refined(context, system, &mut products.at_256_bits)
    } else {
        None
    }
}

/// [`lower_bound`] in the scalar `W`, which has one precision.
fn refined<T: Scalar, W: Scalar>(
    context: &Context<'_, T>,
    system: &System<'_, T>,
    products: &mut Option<Products<W>>,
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
    let wide_bits = *W::PRECISIONS.end();
    if context.settings.limits.max_precision < wide_bits {
        return None;
    }
    if products.is_none() {
        let points = in_scalar(context.points, wide_bits).ok()?;
        let lengths = Context::new(context.settings, &points, false).thresholds;
        *products = Some(Products::new(&points, &lengths));
    }
    let products = products.as_mut()?;
    products.follow(basis.terms().iter().chain([term]));
    let widen = |value: &T| converted::<T, W>(value, wide_bits);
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
