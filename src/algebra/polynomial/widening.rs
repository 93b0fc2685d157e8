//! Polynomials with more bits: for a caller, or to outlast the cancellation in a shift.

use std::sync::Arc;

use super::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{
    Magnitude, Scalar, WideFloat, check_precision, meant, narrowed, reread, widened,
};

/// The bits that outlast the cancellation when numbers of so many `bits` are shifted by `remoteness` spreads.
pub(crate) fn shifting_bits(bits: u32, remoteness: Magnitude, degree: u64) -> u32 {
    let lost = degree.saturating_mul(remoteness.exponent().max(0) as u64 + 2);
    lost.saturating_add(u64::from(bits) + 64)
        .min((*WideFloat::PRECISIONS.end()).into()) as u32
}

impl<T: Scalar> Polynomial<T> {
    /// The same polynomial in the scalar `W`, at `bits` of precision. As with
    /// [points](crate::EmpiricalPoints::with_precision), each coefficient is taken as the short decimal that gives it, so
    /// an `f64` that prints as 0.1 becomes a tenth to all those bits.
    ///
    /// ```
    /// use stable_border_basis::{Polynomial, Variables, WideFloat};
    ///
    /// let [x] = Polynomial::indeterminates();
    /// let wide = (x - 0.1).with_precision::<WideFloat>(256)?;
    /// assert_eq!(wide, Variables::new(["x"]).parse("x - 1/10", 256)?);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `W` does not offer the precision, or a coefficient is not finite or is beyond the range of `W`.
    pub fn with_precision<W: Scalar>(&self, bits: u32) -> Result<Polynomial<W>> {
        check_precision::<W>(bits)?;
        self.check_coefficients()?;
        let mut terms = Vec::with_capacity(self.terms.len());
        for (term, coefficient) in &self.terms {
            let Some(converted) = reread(&meant(coefficient), bits) else {
                return Err(Error::CoefficientRange {
                    term: self.terms[0].0.to_string(),
                });
            };
            terms.push((Arc::clone(term), converted));
        }
        Ok(Polynomial::from_distinct(self.variables, terms))
    }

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
