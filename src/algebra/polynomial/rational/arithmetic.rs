//! Sums, products and derivatives of polynomials with exact coefficients.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::RationalPolynomial;
use crate::algebra::polynomial::terms::{Terms, collected, multiplied, raised};
use crate::algebra::power_product::{PowerProduct, check_variable};
use crate::error::Result;
use crate::numbers::rational::gcd;

impl RationalPolynomial {
    /// The `N` variables, as polynomials.
    ///
    /// ```
    /// use stable_border_basis::RationalPolynomial;
    ///
    /// let [x, y] = RationalPolynomial::indeterminates();
    /// assert_eq!(((&x + &y).pow(2) / 3 - 1).to_string(), "1/3·x² + 2/3·xy + 1/3·y² − 1");
    /// ```
    #[must_use]
    pub fn indeterminates<const N: usize>() -> [Self; N] {
        std::array::from_fn(|variable| {
            let term = Arc::new(PowerProduct::variable(variable, N));
            Self::from_numerators(N, vec![(term, BigInt::one())], BigInt::one())
        })
    }

    /// This polynomial to a whole power.
    ///
    /// # Panics
    ///
    /// If an exponent of the result exceeds `u32::MAX`.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        raised(self, exponent, Self::one(self.variables), Self::times)
    }

    /// The partial derivative by a variable, counted from 0.
    ///
    /// ```
    /// use stable_border_basis::Variables;
    ///
    /// let f = Variables::new(["x", "y"]).parse_rational("x^3*y/6 + y")?;
    /// assert_eq!(f.derivative(0)?.to_string(), "1/2·x²y");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such variable.
    pub fn derivative(&self, variable: usize) -> Result<Self> {
        check_variable(variable, self.variables)?;
        let mut numerators = Vec::new();
        for (term, numerator) in self.numerators() {
            if let Some(lowered) = term.moved(variable, -1) {
                numerators.push((Arc::new(lowered), numerator * term.exponents()[variable]));
            }
        }
        Ok(Self::cancelled(
            self.variables,
            numerators,
            self.denominator.clone(),
        ))
    }

    /// Distinct terms over any `denominator` other than zero, brought to their least common denominator.
    fn cancelled(variables: usize, mut numerators: Terms<BigInt>, denominator: BigInt) -> Self {
        let mut common = denominator.abs();
        for (_, numerator) in &numerators {
            common = gcd(&common, numerator);
        }
        common *= denominator.signum();
        for (_, numerator) in &mut numerators {
            *numerator /= &common;
        }
        Self::from_numerators(variables, numerators, denominator / common)
    }

    fn constant(variables: usize, value: BigRational) -> Self {
        let (numerator, denominator) = value.into_raw();
        let one = Arc::new(PowerProduct::one(variables));
        Self::cancelled(variables, vec![(one, numerator)], denominator)
    }

    pub(in crate::algebra::polynomial) fn one(variables: usize) -> Self {
        Self::constant(variables, BigRational::one())
    }

    /// The constant `value` in the variables of this polynomial.
    pub(in crate::algebra::polynomial) fn constant_like(&self, value: BigRational) -> Self {
        Self::constant(self.variables, value)
    }

    pub(in crate::algebra::polynomial) fn sum_of<'a>(
        summands: impl IntoIterator<Item = &'a Self>,
    ) -> Self {
        let summands: Vec<&Self> = summands.into_iter().collect();
        let mut variables = 0;
        let mut denominator = BigInt::one();
        for summand in &summands {
            variables = variables.max(summand.variables);
            denominator *= &summand.denominator / gcd(&denominator, &summand.denominator);
        }
        let mut numerators = Vec::new();
        for summand in summands {
            let factor = &denominator / &summand.denominator;
            for (term, numerator) in summand.numerators() {
                numerators.push((term.clone(), numerator * &factor));
            }
        }
        Self::cancelled(
            variables,
            collected(variables, numerators.into_iter()),
            denominator,
        )
    }

    pub(in crate::algebra::polynomial) fn plus(&self, other: &Self) -> Self {
        Self::sum_of([self, other])
    }

    pub(in crate::algebra::polynomial) fn negated(&self) -> Self {
        let negate =
            |(term, numerator): &(Arc<PowerProduct>, BigInt)| (Arc::clone(term), -numerator);
        let numerators = self.numerators.iter().map(negate).collect();
        Self::from_numerators(self.variables, numerators, self.denominator.clone())
    }

    pub(in crate::algebra::polynomial) fn times(&self, other: &Self) -> Self {
        let variables = self.variables.max(other.variables);
        let numerators = multiplied(variables, &self.numerators, &other.numerators);
        Self::cancelled(
            variables,
            numerators,
            &self.denominator * &other.denominator,
        )
    }

    pub(in crate::algebra::polynomial) fn over(&self, divisor: &BigRational) -> Self {
        self.times(&self.constant_like(divisor.recip()))
    }
}
