//! A law in the variables that it is written in, which may be measured from an origin, as years are.

use nalgebra::DMatrix;

use super::residual::Evaluator;
use super::simple::Simple;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::models::equations::ErrorBars;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Written {
    /// For each column. The terms include all that a shift by it gives.
    pub origin: Vec<f64>,
    /// In the columns less their origin, and then in any logarithms.
    pub polynomial: Polynomial,
    pub error_bars: ErrorBars,
}

/// Whether lowering the exponent of a `variable` in any term gives another term, so that a shift adds none.
pub(crate) fn can_shift(polynomial: &Polynomial, variable: usize) -> bool {
    let mut lowered = polynomial
        .terms()
        .filter_map(|(term, _)| term.moved(variable, -1));
    lowered.all(|term| polynomial.coefficient(&term).is_some())
}

impl Written {
    pub fn is_shifted(&self) -> bool {
        self.origin.iter().any(|&origin| origin != 0.0)
    }

    /// Whether a coefficient may as well be zero. Its term then only hides a factor that the others share.
    pub(super) fn has_idle_term(&self) -> bool {
        let mut terms = self
            .polynomial
            .terms()
            .zip(self.error_bars.conditional_errors());
        !self.is_shifted() && terms.any(|((_, coefficient), error)| coefficient.abs() <= error)
    }

    pub(super) fn evaluator(&self) -> Evaluator {
        Evaluator::new(&self.polynomial, &self.origin, self.origin.len())
    }

    /// The polynomial and its error bars in the plain columns.
    pub fn expanded(&self) -> Result<(Polynomial, ErrorBars)> {
        if !self.is_shifted() {
            return Ok((self.polynomial.clone(), self.error_bars.clone()));
        }
        let terms: Vec<_> = self.polynomial.terms().collect();
        let map = DMatrix::from_fn(terms.len(), terms.len(), |i, j| {
            self.share(terms[i].0, terms[j].0)
        });
        let mut expanded = Vec::new();
        for (i, (term, _)) in terms.iter().enumerate() {
            let coefficient = (0..terms.len()).map(|j| map[(i, j)] * terms[j].1).sum();
            expanded.push(((*term).clone(), coefficient));
        }
        let covariance = &map * self.error_bars.covariance() * map.transpose();
        Ok((
            Polynomial::new(self.polynomial.variables(), expanded)?,
            ErrorBars::from_covariance(&covariance, self.error_bars.leaves_shape_open()),
        ))
    }

    /// The same law, which has no origin yet, in the columns less this `origin`.
    pub(super) fn measured_from(&self, origin: Vec<f64>) -> Result<Self> {
        // With u = x − origin, the plain column x is u less the opposite origin.
        let opposite = Self {
            origin: origin.iter().map(|origin| -origin).collect(),
            ..self.clone()
        };
        let (polynomial, error_bars) = opposite.expanded()?;
        Ok(Self {
            origin,
            polynomial,
            error_bars,
        })
    }

    /// The coefficient of the `plain` term in the `shifted` one, by the binomial theorem.
    fn share(&self, plain: &PowerProduct, shifted: &PowerProduct) -> f64 {
        if !plain.divides(shifted) {
            return 0.0;
        }
        let mut share = 1.0;
        for (variable, exponent) in shifted.factors() {
            let origin = self.origin.get(variable).copied().unwrap_or(0.0);
            for lost in 0..exponent - plain.exponents()[variable] {
                share *= -origin * f64::from(exponent - lost) / f64::from(lost + 1);
            }
        }
        share
    }

    /// For each coefficient, a step that it can be rounded to without a change that the rows would show: the error
    /// that it has when the others are held. A simple number keeps all its digits.
    pub fn steps(&self) -> Vec<f64> {
        let mut steps = self.error_bars.conditional_errors();
        for (step, (_, &coefficient)) in steps.iter_mut().zip(self.polynomial.terms()) {
            if Simple::of(coefficient).is_some() {
                *step = 0.0;
            }
            *step = step.max(1e-15 * coefficient.abs());
        }
        steps
    }
}
