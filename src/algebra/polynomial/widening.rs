//! Polynomials with more bits, to outlast the cancellation in a shift.

use std::sync::Arc;

use super::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, narrowed, widened};

/// The bits that outlast the cancellation when numbers of so many `bits` are shifted by `remoteness` spreads.
pub(crate) fn shifting_bits(bits: u32, remoteness: Magnitude, degree: u64) -> u32 {
    let lost = degree.saturating_mul(remoteness.exponent().max(0) as u64 + 2);
    lost.saturating_add(u64::from(bits) + 64)
        .min((*WideFloat::PRECISIONS.end()).into()) as u32
}

impl<T: Scalar> Polynomial<T> {
    /// The very same coefficients, with at least so many `bits`.
    pub(crate) fn widened(&self, bits: u32) -> Polynomial<WideFloat> {
        let widen = |(term, c): &(Arc<PowerProduct>, T)| {
            (term.clone(), narrowed(c, bits.max(c.precision()), 0))
        };
        Polynomial::from_distinct(self.variables, self.terms.iter().map(widen).collect())
    }

    /// The decimals that the coefficients stand for, at so many `bits`.
    pub(crate) fn with_decimals(&self, bits: u32) -> Polynomial<WideFloat> {
        let widen = |(term, c): &(Arc<PowerProduct>, T)| (term.clone(), widened(c, bits));
        Polynomial::from_distinct(self.variables, self.terms.iter().map(widen).collect())
    }
}
