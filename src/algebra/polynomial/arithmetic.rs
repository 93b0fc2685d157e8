//! Sums, products, derivatives and shifts.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use super::{Polynomial, term_value};
use crate::algebra::power_product::{PowerProduct, TermOrder};
use crate::error::{Error, Result};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::numbers::sorting::sort_by;

/// The most terms that a shift may produce before they are added up.
const SHIFT_LIMIT: usize = 10_000_000;

impl<T: Scalar> Polynomial<T> {
    /// Adds up repeated terms where they first appear, drops those that cancel, and gives terms with
    /// too few variables the missing ones.
    fn collected(variables: usize, terms: impl Iterator<Item = (PowerProduct, T)>) -> Self {
        let mut merged = Vec::<(_, T)>::new();
        let mut indices = std::collections::HashMap::new();
        for (term, coefficient) in terms {
            let term = Arc::new(term.padded(variables));
            let index = *indices.entry(Arc::clone(&term)).or_insert(merged.len());
            match merged.get_mut(index) {
                Some((_, sum)) => *sum += &coefficient,
                None => merged.push((term, coefficient)),
            }
        }
        merged.retain(|(_, coefficient)| Magnitude::of(coefficient) != Magnitude::ZERO);
        Self::from_distinct(variables, merged)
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
        if variable >= self.variables {
            let variables = self.variables;
            return Err(Error::UnknownVariable {
                variable,
                variables,
            });
        }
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

    /// The product, unless an exponent overflows.
    pub(crate) fn checked_mul(&self, other: &Self) -> Option<Self> {
        let variables = self.variables.max(other.variables);
        let mut products = Vec::new();
        for (left, a) in self.owned_terms() {
            let left = left.padded(variables);
            for (right, b) in other.owned_terms() {
                products.push((left.times(&right.padded(variables))?, b * &a));
            }
        }
        Some(Self::collected(variables, products.into_iter()))
    }
}

/// A polynomial in fewer variables counts as one that lacks the last ones. Terms that cancel are dropped.
///
/// ```
/// use stable_border_basis::Polynomial;
///
/// let (x, y) = (Polynomial::new(2, [([1, 0], 1.0)])?, Polynomial::new(2, [([0, 1], 1.0)])?);
/// assert_eq!(((&x + &y) * (&x - &y) * 2.0).to_string(), "2x² − 2y²");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
impl<T: Scalar> Add for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn add(self, other: Self) -> Polynomial<T> {
        let terms = self.owned_terms().chain(other.owned_terms());
        Polynomial::collected(self.variables.max(other.variables), terms)
    }
}

impl<T: Scalar> Sub for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn sub(self, other: Self) -> Polynomial<T> {
        self + &-other
    }
}

/// # Panics
///
/// If an exponent exceeds `u32::MAX`.
impl<T: Scalar> Mul for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn mul(self, other: Self) -> Polynomial<T> {
        self.checked_mul(other).expect("exponents fit into a u32")
    }
}

impl<T: Scalar> Mul<T> for Polynomial<T> {
    type Output = Self;

    fn mul(self, factor: T) -> Self {
        let terms = self.owned_terms().map(|(term, c)| (term, c * &factor));
        Self::collected(self.variables, terms)
    }
}

impl<T: Scalar> Mul<T> for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn mul(self, factor: T) -> Polynomial<T> {
        self.clone() * factor
    }
}

impl<T: Scalar> Neg for Polynomial<T> {
    type Output = Self;

    fn neg(self) -> Self {
        let terms = self.terms.into_iter().map(|(term, c)| (term, -c));
        Self::from_distinct(self.variables, terms.collect())
    }
}

impl<T: Scalar> Neg for &Polynomial<T> {
    type Output = Polynomial<T>;

    fn neg(self) -> Polynomial<T> {
        -self.clone()
    }
}

macro_rules! by_value {
    ($($operator:ident $method:ident),*) => {$(
        by_value!($operator $method, Polynomial<T>, Polynomial<T>);
        by_value!($operator $method, Polynomial<T>, &Polynomial<T>);
        by_value!($operator $method, &Polynomial<T>, Polynomial<T>);
    )*};
    ($operator:ident $method:ident, $left:ty, $right:ty) => {
        impl<T: Scalar> $operator<$right> for $left {
            type Output = Polynomial<T>;

            fn $method(self, other: $right) -> Polynomial<T> {
                let left: &Polynomial<T> = &self;
                let right: &Polynomial<T> = &other;
                left.$method(right)
            }
        }
    };
}

by_value!(Add add, Sub sub, Mul mul);
