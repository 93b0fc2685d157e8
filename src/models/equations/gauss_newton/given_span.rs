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
    /// The number of variables of each, and its terms with their coefficients.
    polynomials: Vec<(usize, Vec<(PowerProduct, String)>)>,
    /// The least precision of a coefficient.
    bits: u32,
}

impl GivenSpan {
    pub fn new<T: Scalar>(polynomials: impl IntoIterator<Item = Polynomial<T>>) -> Self {
        let mut typed = Vec::new();
        let mut least_bits: Option<u32> = None;
        for polynomial in polynomials {
            let mut terms = Vec::new();
            for (term, coefficient) in polynomial.terms() {
                let bits = coefficient.precision();
                least_bits = Some(least_bits.map_or(bits, |least| least.min(bits)));
                terms.push((term.clone(), meant(coefficient)));
            }
            typed.push((polynomial.variables(), terms));
        }
        Self {
            polynomials: typed,
            bits: least_bits.unwrap_or(f64::MANTISSA_DIGITS),
        }
    }

    /// The polynomials with bits enough to be moved into the `frame`, unless they are empty or dependent.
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
        let mut polynomials = Vec::new();
        for (variables, terms) in &self.polynomials {
            PowerProduct::one(*variables).check_variables(n)?;
            let mut summands = Vec::new();
            for (term, text) in terms {
                let Some(coefficient) = WideFloat::from_decimal(text, bits) else {
                    return Err(Error::CoefficientRange {
                        term: term.to_string(),
                    });
                };
                summands.push((term.clone(), coefficient));
            }
            polynomials.push(Polynomial::new(n, summands)?);
        }
        check_independent(&polynomials, self.bits.min(bits - 32))?;
        Ok(polynomials)
    }
}
