//! The checks on a span and on tolerances for each point, as the user gives them.

use super::cloud::Cloud;
use super::frame::Frame;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, WideFloat, meant};
use crate::points::EmpiricalPoints;
use crate::search::equations::adjusting::span::check_independent;
use crate::search::equations::statistics::median;

/// A tolerance counts as at least this share of its column's. A point with none at all would
/// otherwise have an infinite weight.
const LEAST_SHARE: f64 = 1e-7;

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
        let (n, bits) = (
            frame.centre.len(),
            frame.shifting_bits(degree.min(u32::MAX.into()) as u32),
        );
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

/// One row for each point.
pub(crate) struct PointTolerances<'a> {
    rows: &'a [Vec<f64>],
    /// The median of each column, without its zeros.
    typical: Vec<f64>,
}

impl<'a> PointTolerances<'a> {
    pub fn new<T: Scalar>(rows: &'a [Vec<f64>], points: &EmpiricalPoints<T>) -> Result<Self> {
        let (expected, found, n) = (points.count(), rows.len(), points.variables());
        if found != expected {
            return Err(Error::ValueCount { expected, found });
        }
        for (row, own) in rows.iter().enumerate() {
            let is_valid = |&j: &usize| {
                j < n
                    && own
                        .get(j)
                        .is_some_and(|value| value.is_finite() && *value >= 0.0)
            };
            if let Some(column) = (0..n.max(own.len())).find(|j| !is_valid(j)) {
                let value = own.get(column).map_or(String::new(), f64::to_decimal);
                return Err(Error::InvalidPointTolerance { row, column, value });
            }
        }
        let typical = |j: usize| {
            let inexact = rows.iter().map(|row| row[j]).filter(|&own| own > 0.0);
            Some(median(inexact))
                .filter(|typical| typical.is_finite())
                .unwrap_or(0.0)
        };
        Ok(Self {
            typical: (0..n).map(typical).collect(),
            rows,
        })
    }

    /// The `points` with the typical tolerance.
    pub fn typical<T: Scalar>(&self, points: &EmpiricalPoints<T>) -> Result<EmpiricalPoints<T>> {
        let tolerance = self
            .typical
            .iter()
            .map(|&value| T::from_f64(value, points.precision()));
        points.with_tolerance(tolerance.collect())
    }

    /// Gives each point of a `cloud` with the typical tolerance its own.
    pub fn apply(&self, cloud: &mut Cloud) {
        let own = |row: &'a Vec<f64>| {
            let parts = row.iter().zip(&self.typical).zip(&cloud.units);
            parts.map(|((own, &typical), unit)| {
                if typical > 0.0 {
                    unit * (own / typical).clamp(LEAST_SHARE, LEAST_SHARE.powi(-4))
                } else {
                    *unit
                }
            })
        };
        cloud.units = self.rows.iter().flat_map(own).collect();
    }
}
