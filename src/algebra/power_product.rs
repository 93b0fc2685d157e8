//! Power products and term orders.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Mul, MulAssign};

use super::names::Names;
use crate::error::{Error, Result};

/// A product of powers of the variables, such as xy³: a *term*.
///
/// ```
/// use stable_border_basis::PowerProduct;
///
/// let term = PowerProduct::from([1, 3]);
/// assert_eq!((term.to_string(), term.degree()), ("xy³".to_owned(), 4));
/// assert!(PowerProduct::from([0, 2]).divides(&term));
/// assert_eq!((&term * &term).to_string(), "x²y⁶");
/// ```
///
/// In a product, a term in fewer variables has the exponent 0 in the variables that it lacks. A product panics if an exponent
/// exceeds `u32::MAX`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PowerProduct(Box<[u32]>);

impl PowerProduct {
    /// The term 1.
    #[must_use]
    pub fn one(variables: usize) -> Self {
        vec![0; variables].into()
    }

    /// The exponent of each variable.
    #[must_use]
    pub fn exponents(&self) -> &[u32] {
        &self.0
    }

    /// The number of variables, whether they occur or not.
    #[must_use]
    pub fn variables(&self) -> usize {
        self.0.len()
    }

    /// The total degree.
    #[must_use]
    pub fn degree(&self) -> u64 {
        self.0.iter().copied().map(u64::from).sum()
    }

    /// Whether `other` is a multiple of this term, in the same variables.
    #[must_use]
    pub fn divides(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a <= b)
    }

    /// Shows the term with these variable names. Variables past the last name keep their
    /// defaults: x, y, z for up to three variables, and x1, x2, … for more. A name that could be
    /// misread, such as `2θ` or `a*b`, goes between backticks.
    #[must_use]
    pub fn display<'a, S: AsRef<str>>(&'a self, names: &'a [S]) -> impl fmt::Display + 'a {
        Named(self, names)
    }

    /// The variables that occur, with their exponents.
    pub(crate) fn factors(&self) -> impl Iterator<Item = (usize, u32)> {
        self.0
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, exponent)| exponent > 0)
    }

    /// This term with no fewer than so many `variables`.
    pub(crate) fn padded(self, variables: usize) -> Self {
        let mut exponents = self.0.into_vec();
        exponents.resize(exponents.len().max(variables), 0);
        exponents.into()
    }

    /// One of the `variables`, as a term.
    pub(crate) fn variable(variable: usize, variables: usize) -> Self {
        let mut term = Self::one(variables);
        term.0[variable] = 1;
        term
    }

    /// The product, unless an exponent overflows.
    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let mut product = self.clone().padded(other.variables());
        for (exponent, more) in product.0.iter_mut().zip(&other.0) {
            *exponent = exponent.checked_add(*more)?;
        }
        Some(product)
    }

    /// This term times each variable.
    pub(crate) fn successors(&self) -> impl Iterator<Item = Self> {
        (0..self.0.len()).filter_map(|j| self.moved(j, 1))
    }

    /// This term over each variable that it contains.
    pub(crate) fn predecessors(&self) -> impl Iterator<Item = Self> {
        (0..self.0.len()).filter_map(|j| self.moved(j, -1))
    }

    /// This term with one exponent changed by `step`, if that is a term.
    pub(crate) fn moved(&self, variable: usize, step: i32) -> Option<Self> {
        let exponent = self.0[variable].checked_add_signed(step)?;
        let mut moved = self.clone();
        moved.0[variable] = exponent;
        Some(moved)
    }

    pub(crate) fn check_variables(&self, expected: usize) -> Result<()> {
        let found = self.variables();
        if found == expected {
            Ok(())
        } else {
            Err(Error::VariableCount { expected, found })
        }
    }
}

/// Refuses a `variable` that is not among the first `variables`.
pub(crate) fn check_variable(variable: usize, variables: usize) -> Result<()> {
    if variable < variables {
        return Ok(());
    }
    Err(Error::UnknownVariable {
        variable,
        variables,
    })
}

impl Mul for &PowerProduct {
    type Output = PowerProduct;

    fn mul(self, other: Self) -> PowerProduct {
        self.times(other).expect("exponents fit into a u32")
    }
}

impl Mul<PowerProduct> for &PowerProduct {
    type Output = PowerProduct;

    fn mul(self, other: PowerProduct) -> PowerProduct {
        Mul::mul(self, &other)
    }
}

impl Mul<&Self> for PowerProduct {
    type Output = Self;

    fn mul(self, other: &Self) -> Self {
        Mul::mul(&self, other)
    }
}

impl Mul for PowerProduct {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        &self * &other
    }
}

impl MulAssign<&Self> for PowerProduct {
    fn mul_assign(&mut self, other: &Self) {
        *self = &*self * other;
    }
}

impl MulAssign for PowerProduct {
    fn mul_assign(&mut self, other: Self) {
        *self *= &other;
    }
}

impl From<Vec<u32>> for PowerProduct {
    fn from(exponents: Vec<u32>) -> Self {
        Self(exponents.into())
    }
}

impl<const N: usize> From<[u32; N]> for PowerProduct {
    fn from(exponents: [u32; N]) -> Self {
        Self(exponents.into())
    }
}

impl From<&PowerProduct> for PowerProduct {
    fn from(term: &PowerProduct) -> Self {
        term.clone()
    }
}

impl fmt::Display for PowerProduct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(f)
    }
}

struct Named<'a, S>(&'a PowerProduct, &'a [S]);

impl<S: AsRef<str>> fmt::Display for Named<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(term, names) = self;
        f.pad(&Names::new(names, term.variables()).product(term.factors()))
    }
}

/// A total order on terms. In each of them the first variable is the largest.
///
/// ```
/// use stable_border_basis::{PowerProduct, TermOrder};
///
/// let (x, y3) = (PowerProduct::from([1, 0]), PowerProduct::from([0, 3]));
/// assert!(TermOrder::DegLex.compare(&x, &y3).is_lt());
/// assert!(TermOrder::Lex.compare(&x, &y3).is_gt());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TermOrder {
    /// By degree, then lexicographically.
    #[default]
    DegLex,
    /// By degree; then the term with more of the last variable is the smaller.
    DegRevLex,
    /// By the first exponent that differs.
    Lex,
}

impl TermOrder {
    /// Compares two terms in the same variables.
    #[must_use]
    pub fn compare(self, a: &PowerProduct, b: &PowerProduct) -> Ordering {
        let by_degree = || a.degree().cmp(&b.degree());
        match self {
            Self::DegLex => by_degree().then_with(|| a.0.cmp(&b.0)),
            Self::DegRevLex => by_degree().then_with(|| b.0.iter().rev().cmp(a.0.iter().rev())),
            Self::Lex => a.0.cmp(&b.0),
        }
    }
}

/// The number of terms up to `degree` in so many `variables`.
pub(crate) fn term_count(variables: usize, degree: u32) -> f64 {
    let factors = (1..=variables).map(|j| 1.0 + f64::from(degree) / j as f64);
    factors.product::<f64>().round()
}
