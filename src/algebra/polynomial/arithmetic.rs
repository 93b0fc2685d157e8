//! Sums, products, derivatives and shifts of polynomials with float coefficients.

use std::sync::Arc;

use super::terms::{collected, multiplied, raised};
use super::{Polynomial, term_value};
use crate::algebra::power_product::{PowerProduct, TermOrder, check_variable};
use crate::error::{Error, Result};
use crate::numbers::scalar::{Magnitude, Scalar, is_zero};
use crate::numbers::sorting::sort_by;

/// The most terms that a shift may produce before they are added up.
const SHIFT_LIMIT: usize = 10_000_000;

impl Polynomial {
    /// The `N` variables, as polynomials in `f64`. [`Self::with_precision`] turns them into another scalar.
    ///
    /// ```
    /// use stable_border_basis::Polynomial;
    ///
    /// let [x, y] = Polynomial::indeterminates();
    /// let mut f = (&x + &y).pow(2) - 2.0 * &x * &y;
    /// f += &x / 4.0 + 1.0;
    /// assert_eq!(f.to_string(), "x² + y² + 0.25x + 1");
    /// ```
    #[must_use]
    pub fn indeterminates<const N: usize>() -> [Self; N] {
        std::array::from_fn(|variable| {
            let term = PowerProduct::variable(variable, N);
            Self::from_distinct(N, vec![(Arc::new(term), 1.0)])
        })
    }
}

impl<T: Scalar> Polynomial<T> {
    /// Adds up repeated terms where they first appear, drops those that cancel, and gives terms with
    /// too few variables the missing ones.
    fn collected(variables: usize, terms: impl Iterator<Item = (PowerProduct, T)>) -> Self {
        Self::from_distinct(variables, collected(variables, terms)).without_zeros()
    }

    fn without_zeros(mut self) -> Self {
        self.terms.retain(|(_, coefficient)| !is_zero(coefficient));
        self
    }

    fn owned_terms(&self) -> impl Iterator<Item = (PowerProduct, T)> {
        self.terms().map(|(term, c)| (term.clone(), c.clone()))
    }

    /// The partial derivative by a variable, counted from 0.
    ///
    /// ```
    /// use stable_border_basis::Variables;
    ///
    /// let f = Variables::new(["x", "y"]).parse::<f64>("x^3*y + 2*x + y", 53)?;
    /// assert_eq!(f.derivative(0)?.to_string(), "3x²y + 2");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such variable.
    pub fn derivative(&self, variable: usize) -> Result<Self> {
        check_variable(variable, self.variables)?;
        let lowered = self.terms().filter_map(|(term, c)| {
            let exponent = T::from_f64(term.exponents()[variable].into(), c.precision());
            Some((term.moved(variable, -1)?, exponent * c))
        });
        Ok(Self::collected(self.variables, lowered))
    }

    /// The same function in coordinates that are measured from `origin`: g(u) = f(u + origin). Its first
    /// term stays first, and the others are in falling deglex.
    ///
    /// ```
    /// use stable_border_basis::Variables;
    ///
    /// let circle = Variables::new(["x", "y"]).parse::<f64>("x^2 + y^2 - 6*x + 5", 53)?;
    /// assert_eq!(circle.shifted(&[3.0, 0.0])?.to_string(), "x² + y² − 4");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `origin` does not have one coordinate for each variable, or the result has a coefficient
    /// that is not finite or more than ten million terms.
    pub fn shifted(&self, origin: &[T]) -> Result<Self> {
        PowerProduct::one(origin.len()).check_variables(self.variables)?;
        let mut shifted = self.clone();
        for (j, offset) in origin.iter().enumerate() {
            shifted.check_finite(offset)?;
            if Magnitude::of(offset) == Magnitude::ZERO {
                continue;
            }
            let count = shifted
                .terms()
                .map(|(term, _)| u64::from(term.exponents()[j]) + 1);
            if count.sum::<u64>() > SHIFT_LIMIT as u64 {
                return Err(Error::TooManyTerms { limit: SHIFT_LIMIT });
            }
            let binomial = |(term, coefficient): (PowerProduct, T)| {
                let degree = term.exponents()[j];
                let bits = coefficient.precision();
                let mut choices = T::from_f64(1.0, bits);
                (0..=degree).filter_map(move |i| {
                    let power = term_value(&[i].into(), std::slice::from_ref(offset));
                    let share = power * &choices * &coefficient;
                    choices *= &T::from_f64((degree - i).into(), bits);
                    choices /= &T::from_f64(f64::from(i) + 1.0, bits);
                    Some((term.moved(j, -(i as i32))?, share))
                })
            };
            shifted = Self::collected(self.variables, shifted.owned_terms().flat_map(binomial));
            if let Some(rest) = shifted.terms.get_mut(1..) {
                sort_by(rest, |a, b| TermOrder::DegLex.compare(&b.0, &a.0));
            }
        }
        origin
            .iter()
            .try_for_each(|offset| shifted.check_finite(offset))?;
        Ok(shifted)
    }

    pub(super) fn check_finite(&self, offset: &T) -> Result<()> {
        let fault = self
            .terms()
            .find(|(_, c)| !(c.is_finite() && offset.is_finite()));
        fault.map_or(Ok(()), |(term, _)| {
            Err(Error::CoefficientRange {
                term: term.to_string(),
            })
        })
    }

    /// This polynomial to a whole power.
    ///
    /// # Panics
    ///
    /// If an exponent of the result exceeds `u32::MAX`.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        let widest = self.terms().map(|(_, c)| c.precision()).max();
        let one = T::from_f64(1.0, widest.unwrap_or(f64::MANTISSA_DIGITS));
        raised(self, exponent, self.constant_like(one), Self::times)
    }

    /// The constant 1 at the least precision, so that a product with it keeps the precision of the other factor.
    pub(super) fn one(variables: usize) -> Self {
        Self::constant(variables, T::from_f64(1.0, f64::MANTISSA_DIGITS))
    }

    fn constant(variables: usize, value: T) -> Self {
        let one = Arc::new(PowerProduct::one(variables));
        Self::from_distinct(variables, vec![(one, value)])
    }

    /// The constant `value` in the variables of this polynomial.
    pub(super) fn constant_like(&self, value: T) -> Self {
        Self::constant(self.variables, value)
    }

    pub(super) fn sum_of<'a>(summands: impl IntoIterator<Item = &'a Self>) -> Self {
        let summands: Vec<&Self> = summands.into_iter().collect();
        let variables = summands.iter().map(|f| f.variables).max().unwrap_or(0);
        Self::collected(variables, summands.into_iter().flat_map(Self::owned_terms))
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::sum_of([self, other])
    }

    pub(super) fn negated(&self) -> Self {
        let negate = |(term, c): &(Arc<PowerProduct>, T)| (Arc::clone(term), -c.clone());
        Self::from_distinct(self.variables, self.terms.iter().map(negate).collect())
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let variables = self.variables.max(other.variables);
        let products = multiplied(variables, &self.terms, &other.terms);
        Self::from_distinct(variables, products).without_zeros()
    }

    pub(super) fn over(&self, divisor: &T) -> Self {
        let quotients = self
            .nonzero_terms()
            .map(|(term, c)| (term.clone(), c.clone() / divisor));
        Self::collected(self.variables, quotients)
    }
}
