//! Polynomials in monomial form, Σ cₜ t.
//!
//! Start with [`Polynomial`]. [`RationalPolynomial`] has exact coefficients, and [`Readable`] has only the digits that the
//! zero set needs at some points.

mod arithmetic;
mod digits;
mod display;
mod distance;
mod operators;
mod rational;
mod readable;
mod sites;
mod terms;
mod widening;

use std::collections::HashMap;
use std::sync::Arc;

use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Magnitude, Scalar, power};
use crate::points::EmpiricalPoints;

pub(crate) use rational::LARGEST_POWER;
pub use rational::RationalPolynomial;
pub use readable::Readable;
pub(crate) use sites::Sites;
pub(crate) use widening::shifting_bits;

/// A sum of distinct terms with coefficients, kept in the order given. The polynomials that this
/// crate computes have their corner or border term first, with coefficient 1.
///
/// ```
/// use stable_border_basis::Polynomial;
///
/// let ellipse = Polynomial::new(2, [([2, 0], 1.0), ([0, 2], 0.25), ([0, 0], -25.0)])?;
/// assert_eq!(ellipse.evaluate(&[3.0, 8.0])?, 0.0);
/// assert_eq!(ellipse.gradient(&[3.0, 8.0])?, [6.0, 4.0]);
/// assert_eq!(ellipse.to_string(), "x² + 0.25y² − 25");
/// assert_eq!(format!("{:.4}", ellipse.display(&["u", "v"])), "u² + 0.2500v² − 25.0000");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
///
/// A term may be listed with a coefficient of zero: a computed polynomial lists every term of its order ideal.
/// Equality, [`Self::degree`] and the displayed form ignore such terms, and equality ignores the order of the terms.
///
/// # Arithmetic
///
/// Start from [`Polynomial::indeterminates`], or from [`Variables::parse`](crate::Variables::parse). The operators `+`,
/// `-` and `*` take polynomials and numbers on either side, by value or by reference, and `/` divides by a number.
/// Terms that cancel are dropped, and a polynomial in fewer variables has the exponent 0 in the variables that it lacks. A product
/// panics if an exponent exceeds `u32::MAX`.
///
/// The operators round and overflow as the scalar does. A coefficient that is not finite is refused by [`Self::new`],
/// and by the calls that evaluate, reduce or export a polynomial.
#[derive(Clone, Debug)]
pub struct Polynomial<T = f64> {
    variables: usize,
    /// The polynomials of a basis share their terms.
    terms: Vec<(Arc<PowerProduct>, T)>,
    /// Equality asks only `PartialEq` of `T`, so it cannot make a zero to compare the coefficients with.
    zero: T,
}

impl<T: PartialEq> PartialEq for Polynomial<T> {
    fn eq(&self, other: &Self) -> bool {
        let ours: HashMap<_, _> = self.nonzero_terms().collect();
        let theirs: HashMap<_, _> = other.nonzero_terms().collect();
        self.variables == other.variables && ours == theirs
    }
}

impl<T: PartialEq> Polynomial<T> {
    /// Each term whose coefficient is not zero, with that coefficient.
    pub fn nonzero_terms(&self) -> impl Iterator<Item = (&PowerProduct, &T)> {
        let listed = self.terms.iter().map(|(term, c)| (&**term, c));
        listed.filter(|(_, coefficient)| **coefficient != self.zero)
    }
}

impl<T: Scalar> Polynomial<T> {
    /// Builds a polynomial, adding up the coefficients of a repeated term.
    ///
    /// # Errors
    ///
    /// If a term does not have `variables` exponents, or a coefficient or such a sum is not finite.
    pub fn new(
        variables: usize,
        terms: impl IntoIterator<Item = (impl Into<PowerProduct>, T)>,
    ) -> Result<Self> {
        let mut merged: Vec<(Arc<PowerProduct>, T)> = Vec::new();
        let mut indices = HashMap::new();
        for (term, coefficient) in terms {
            let term = Arc::new(term.into());
            term.check_variables(variables)?;
            check_coefficient(&term, &coefficient)?;
            let index = *indices.entry(Arc::clone(&term)).or_insert(merged.len());
            let Some((_, sum)) = merged.get_mut(index) else {
                merged.push((term, coefficient));
                continue;
            };
            *sum += coefficient;
            if !sum.is_finite() {
                return Err(Error::CoefficientRange {
                    term: term.to_string(),
                });
            }
        }
        Ok(Self::from_distinct(variables, merged))
    }

    pub(crate) fn from_distinct(variables: usize, terms: Vec<(Arc<PowerProduct>, T)>) -> Self {
        Self {
            variables,
            terms,
            zero: T::from_f64(0.0, f64::MANTISSA_DIGITS),
        }
    }

    /// The number of variables.
    #[must_use]
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The highest total degree among the terms whose coefficient is not zero, or 0 if there are none.
    #[must_use]
    pub fn degree(&self) -> u64 {
        let degrees = self.nonzero_terms().map(|(term, _)| term.degree());
        degrees.max().unwrap_or(0)
    }

    /// Each listed term with its coefficient, which may be zero.
    #[must_use]
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&PowerProduct, &T)> {
        self.terms
            .iter()
            .map(|(term, coefficient)| (&**term, coefficient))
    }

    /// Refuses a coefficient that arithmetic has left infinite or NaN.
    pub(crate) fn check_coefficients(&self) -> Result<()> {
        self.terms()
            .try_for_each(|(term, coefficient)| check_coefficient(term, coefficient))
    }

    /// The coefficient of `term`, if the polynomial lists it.
    #[must_use]
    pub fn coefficient(&self, term: &PowerProduct) -> Option<&T> {
        self.terms()
            .find(|(listed, _)| *listed == term)
            .map(|(_, coefficient)| coefficient)
    }

    /// The value at `point`.
    ///
    /// # Errors
    ///
    /// If `point` does not have one coordinate for each variable, or a coefficient is not finite.
    pub fn evaluate(&self, point: &[T]) -> Result<T> {
        self.sum_over_terms(point, |term| term_value(term, point))
    }

    /// The partial derivatives at `point`.
    ///
    /// # Errors
    ///
    /// If `point` does not have one coordinate for each variable, or a coefficient is not finite.
    pub fn gradient(&self, point: &[T]) -> Result<Vec<T>> {
        (0..self.variables)
            .map(|j| self.sum_over_terms(point, |term| term_derivative(term, j, point)))
            .collect()
    }

    /// The polynomial without the terms whose largest size on the points is below `fraction` of that
    /// of the largest term.
    ///
    /// ```
    /// # use stable_border_basis::{EmpiricalPoints, Polynomial};
    /// let f = Polynomial::new(1, [([3], 0.001), ([1], 0.01), ([0], 900.0)])?;
    /// let short = f.without_negligible(&EmpiricalPoints::new([[100.0]], [1.0])?, 0.01)?;
    /// assert_eq!(short.to_string(), "0.001x³ + 900");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the points have other variables.
    pub fn without_negligible(&self, points: &EmpiricalPoints<T>, fraction: f64) -> Result<Self> {
        PowerProduct::one(points.variables()).check_variables(self.variables)?;
        let size = |(term, coefficient): (&PowerProduct, &T)| {
            let at = |point: &[T]| {
                term.factors()
                    .fold(Magnitude::of(coefficient), |size, (j, a)| {
                        size * Magnitude::of(&point[j]).pow(a.into())
                    })
            };
            points.iter().map(at).fold(Magnitude::ZERO, Magnitude::max)
        };
        let sizes: Vec<_> = self.terms().map(size).collect();
        let floor = sizes.iter().copied().fold(Magnitude::ZERO, Magnitude::max) * fraction.max(0.0);
        let kept = self
            .terms
            .iter()
            .zip(sizes)
            .filter(|(_, size)| *size >= floor);
        Ok(Self::from_distinct(
            self.variables,
            kept.map(|(term, _)| term.clone()).collect(),
        ))
    }

    /// The polynomial with each coefficient rounded to the nearest `f64`.
    ///
    /// ```
    /// use stable_border_basis::{Variables, WideFloat};
    ///
    /// let wide = Variables::new(["x"]).parse::<WideFloat>("x^2 - 0.25", 256)?;
    /// assert_eq!(wide.to_f64()?.evaluate(&[1.5])?, 2.0);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a coefficient overflows, or loses digits to underflow.
    pub fn to_f64(&self) -> Result<Polynomial> {
        let round = |(term, coefficient): &(Arc<PowerProduct>, T)| {
            let rounded = coefficient.to_f64();
            if rounded.is_normal() || *coefficient == T::from_f64(0.0, coefficient.precision()) {
                Ok((Arc::clone(term), rounded))
            } else {
                Err(Error::CoefficientRange {
                    term: self.terms[0].0.to_string(),
                })
            }
        };
        let terms = self.terms.iter().map(round).collect::<Result<_>>()?;
        Ok(Polynomial::from_distinct(self.variables, terms))
    }

    fn sum_over_terms(&self, point: &[T], value: impl Fn(&PowerProduct) -> T) -> Result<T> {
        if point.len() != self.variables {
            return Err(Error::VariableCount {
                expected: self.variables,
                found: point.len(),
            });
        }
        self.check_coefficients()?;
        let mut sum = T::from_f64(0.0, point.first().ok_or(Error::NoCoordinates)?.precision());
        for (term, coefficient) in self.terms() {
            sum.add_product(coefficient, &value(term));
        }
        Ok(sum)
    }
}

fn check_coefficient<T: Scalar>(term: &PowerProduct, coefficient: &T) -> Result<()> {
    if coefficient.is_finite() {
        return Ok(());
    }
    Err(Error::InvalidCoefficient {
        term: term.to_string(),
        value: coefficient.to_f64().to_string(),
    })
}

pub(crate) fn term_value<T: Scalar>(term: &PowerProduct, point: &[T]) -> T {
    let mut product = T::from_f64(1.0, point[0].precision());
    for (coordinate, &exponent) in point.iter().zip(term.exponents()) {
        product *= power(coordinate, exponent);
    }
    product
}

pub(crate) fn term_derivative<T: Scalar>(term: &PowerProduct, variable: usize, point: &[T]) -> T {
    let exponent = T::from_f64(term.exponents()[variable].into(), point[0].precision());
    match term.moved(variable, -1) {
        Some(lowered) => exponent * &term_value(&lowered, point),
        None => exponent,
    }
}
