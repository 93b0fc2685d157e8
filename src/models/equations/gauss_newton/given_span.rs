//! The checks on a span, as the user gives it.

use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::models::frame::Frame;
use crate::numbers::scalar::{Scalar, WideFloat, meant};

use crate::models::equations::gauss_newton::span::check_independent;

/// Polynomials as the decimals that they stand for, which serve points of any scalar.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GivenSpan {
    polynomials: Vec<(usize, Vec<(PowerProduct, String)>)>,
    /// The least precision of a coefficient.
    bits: u32,
}

impl GivenSpan {
    pub fn new<T: Scalar>(polynomials: impl IntoIterator<Item = Polynomial<T>>) -> Self {
        let polynomials: Vec<_> = polynomials.into_iter().collect();
        let decimals = |f: &Polynomial<T>| {
            (
                f.variables(),
                f.terms()
                    .map(|(term, c)| (term.clone(), meant(c)))
                    .collect(),
            )
        };
        let bits = polynomials
            .iter()
            .flat_map(Polynomial::terms)
            .map(|(_, c)| c.precision());
        Self {
            bits: bits.min().unwrap_or(f64::MANTISSA_DIGITS),
            polynomials: polynomials.iter().map(decimals).collect(),
        }
    }

    pub fn read<T: Scalar>(&self, frame: &Frame<T>) -> Result<Vec<Polynomial<WideFloat>>> {
        let degrees = self
            .polynomials
            .iter()
            .flat_map(|(_, terms)| terms)
            .map(|(term, _)| term.degree());
        let degree = degrees
            .max()
            .filter(|&degree| degree > 0)
            .ok_or(Error::EmptySpan)?;
        let n = frame.centre.len();
        let bits = frame.shifting_bits(degree.min(u32::MAX.into()) as u32);
        let read = |(variables, terms): &(usize, Vec<(PowerProduct, String)>)| {
            PowerProduct::one(*variables).check_variables(n)?;
            let summand =
                |(term, text): &(PowerProduct, String)| match WideFloat::from_decimal(text, bits) {
                    Some(coefficient) => Ok((term.clone(), coefficient)),
                    None => Err(Error::CoefficientRange {
                        term: term.to_string(),
                    }),
                };
            Polynomial::new(n, terms.iter().map(summand).collect::<Result<Vec<_>>>()?)
        };
        let polynomials = self
            .polynomials
            .iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        check_independent(&polynomials, self.bits.min(bits - 32))?;
        Ok(polynomials)
    }
}
