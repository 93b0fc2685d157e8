//! A computed polynomial before it is rounded to the caller's scalar.

use std::sync::Arc;

use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Magnitude, Portable, Scalar};

pub(crate) struct Unrounded {
    /// The terms, and for each whether it matters, so that its coefficient must not underflow.
    terms: Vec<(Arc<PowerProduct>, bool)>,
    coefficients: Portable,
}

impl Unrounded {
    /// For coefficients that will be rounded to this number of `bits`.
    pub(super) fn new(bits: u32) -> Self {
        Self {
            terms: Vec::new(),
            coefficients: Portable::new(bits),
        }
    }

    /// Appends a `term` whose coefficient is `value · 2^shift`.
    pub(super) fn push<W: Scalar>(
        &mut self,
        term: &Arc<PowerProduct>,
        value: &W,
        shift: i32,
        matters: bool,
    ) {
        self.terms.push((Arc::clone(term), matters));
        self.coefficients.push(value, shift);
    }

    /// The polynomial, which has at least one term, unless a coefficient is beyond the range of `T`.
    pub fn rounded<T: Scalar>(&self) -> Result<Polynomial<T>> {
        let leading = &self.terms[0].0;
        let mut terms = Vec::with_capacity(self.terms.len());
        for (index, (term, matters)) in self.terms.iter().enumerate() {
            let coefficient: T = self.coefficients.get(index);
            let has_underflowed = || {
                !coefficient.to_f64().is_normal()
                    && Magnitude::of(&coefficient) * (1.0 + 1e-9) < self.coefficients.size(index)
            };
            if !coefficient.is_finite() || (*matters && has_underflowed()) {
                return Err(Error::CoefficientRange {
                    term: leading.to_string(),
                });
            }
            terms.push((Arc::clone(term), coefficient));
        }
        Ok(Polynomial::from_distinct(leading.variables(), terms))
    }
}
