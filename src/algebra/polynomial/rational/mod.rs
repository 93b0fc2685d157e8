//! Polynomials with exact coefficients.

mod arithmetic;

use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::Polynomial;
use super::display::write_sum;
use crate::algebra::names::Names;
use crate::algebra::power_product::{PowerProduct, TermOrder};
use crate::error::{Error, Result};
use crate::numbers::rational::{gcd, quotient, rounded, sum};
use crate::numbers::scalar::{Scalar, check_precision};
use crate::numbers::sorting::sort_by;

/// The most bits in the value of a term. A larger power would take minutes, or all the memory.
pub(crate) const LARGEST_POWER: u64 = 1 << 20;

/// A sum of distinct terms with rational coefficients, none of them zero, kept in the order given.
///
/// The coefficients are held as whole numbers over their least common denominator. Where they have thousands of
/// digits, [`Self::numerators`] is far quicker than [`Self::terms`], which cancels each fraction.
///
/// ```
/// use stable_border_basis::{BigRational, RationalPolynomial};
///
/// let fraction = |text: &str| text.parse::<BigRational>().unwrap();
/// let f = RationalPolynomial::new(2, [([2, 0], fraction("1")), ([0, 1], fraction("-3/7"))])?;
/// assert_eq!(f.to_string(), "x² − 3/7·y");
/// assert_eq!(f.without_denominator().display(&["u", "v"]).to_string(), "7u² − 3v");
/// assert_eq!(f.evaluate(&[fraction("1"), fraction("1/3")])?, fraction("6/7"));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
///
/// Equality ignores the order of the terms.
///
/// # Arithmetic
///
/// Start from [`Self::indeterminates`], or from [`Variables::parse_rational`](crate::Variables::parse_rational). The
/// operators are those of [`Polynomial`], and their numbers are `i64`, [`BigInt`] and [`BigRational`]. As for those
/// types, a division by zero panics.
#[derive(Clone, Debug, Eq)]
pub struct RationalPolynomial {
    variables: usize,
    /// The polynomials of a basis share their terms, and multiples share all of this.
    numerators: Arc<Vec<(Arc<PowerProduct>, BigInt)>>,
    denominator: BigInt,
}

impl PartialEq for RationalPolynomial {
    fn eq(&self, other: &Self) -> bool {
        self.variables == other.variables
            && self.denominator == other.denominator
            && self.sorted_numerators() == other.sorted_numerators()
    }
}

impl Hash for RationalPolynomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sorted_numerators().hash(state);
        self.denominator.hash(state);
    }
}

impl RationalPolynomial {
    /// Builds a polynomial, adding up the coefficients of a repeated term.
    ///
    /// # Errors
    ///
    /// If a term does not have `variables` exponents, or a denominator is zero.
    pub fn new(
        variables: usize,
        terms: impl IntoIterator<Item = (impl Into<PowerProduct>, BigRational)>,
    ) -> Result<Self> {
        let terms = terms
            .into_iter()
            .map(|(term, coefficient)| (term.into(), coefficient));
        Self::from_fractions(variables, terms.collect())
    }

    fn from_fractions(variables: usize, terms: Vec<(PowerProduct, BigRational)>) -> Result<Self> {
        let mut sums: Vec<(Arc<PowerProduct>, BigRational)> = Vec::new();
        let mut indices = HashMap::new();
        for (term, coefficient) in terms {
            term.check_variables(variables)?;
            if coefficient.denom().is_zero() {
                return Err(Error::ZeroDenominator {
                    term: term.to_string(),
                });
            }
            let term = Arc::new(term);
            let index = *indices.entry(Arc::clone(&term)).or_insert(sums.len());
            if index == sums.len() {
                sums.push((term, BigRational::zero()));
            }
            sums[index].1 = sum(&sums[index].1, &coefficient);
        }
        let mut denominator = BigInt::one();
        for (_, sum) in &sums {
            denominator *= sum.denom() / gcd(&denominator, sum.denom());
        }
        let mut numerators = Vec::with_capacity(sums.len());
        for (term, sum) in sums {
            numerators.push((term, sum.numer() * (&denominator / sum.denom())));
        }
        Ok(Self::from_numerators(variables, numerators, denominator))
    }

    /// The terms differ, and the `denominator` is positive and the least possible.
    pub(crate) fn from_numerators(
        variables: usize,
        mut numerators: Vec<(Arc<PowerProduct>, BigInt)>,
        denominator: BigInt,
    ) -> Self {
        numerators.retain(|(_, numerator)| !numerator.is_zero());
        Self {
            variables,
            numerators: Arc::new(numerators),
            denominator,
        }
    }

    /// The number of variables.
    #[must_use]
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The highest total degree of a term, or 0 if there is none.
    #[must_use]
    pub fn degree(&self) -> u64 {
        self.numerators()
            .map(|(term, _)| term.degree())
            .max()
            .unwrap_or(0)
    }

    /// Each term with its coefficient.
    #[must_use]
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&PowerProduct, BigRational)> {
        self.numerators()
            .map(|(term, numerator)| (term, self.over_denominator(numerator)))
    }

    /// Each term with its coefficient times [`Self::denominator`].
    #[must_use]
    pub fn numerators(&self) -> impl ExactSizeIterator<Item = (&PowerProduct, &BigInt)> {
        self.numerators
            .iter()
            .map(|(term, numerator)| (&**term, numerator))
    }

    /// The least common denominator of the coefficients.
    #[must_use]
    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    /// The coefficient of `term`, which is zero if it is not listed.
    #[must_use]
    pub fn coefficient(&self, term: &PowerProduct) -> BigRational {
        match self.numerators().find(|(listed, _)| *listed == term) {
            Some((_, numerator)) => self.over_denominator(numerator),
            None => BigRational::zero(),
        }
    }

    fn over_denominator(&self, numerator: &BigInt) -> BigRational {
        quotient(numerator, &self.denominator)
    }

    fn sorted_numerators(&self) -> Vec<(&PowerProduct, &BigInt)> {
        let mut numerators: Vec<_> = self.numerators().collect();
        sort_by(&mut numerators, |a, b| TermOrder::Lex.compare(a.0, b.0));
        numerators
    }

    /// This polynomial times its denominator. If a coefficient was 1, no multiple has smaller whole coefficients.
    #[must_use]
    pub fn without_denominator(&self) -> Self {
        Self {
            variables: self.variables,
            numerators: Arc::clone(&self.numerators),
            denominator: BigInt::one(),
        }
    }

    /// The value at `point`.
    ///
    /// # Errors
    ///
    /// If `point` does not have one fraction for each variable, or a power would have over a million bits.
    pub fn evaluate(&self, point: &[BigRational]) -> Result<BigRational> {
        PowerProduct::one(point.len()).check_variables(self.variables)?;
        let degrees = self.degrees();
        let mut denominator = self.denominator.clone();
        for (x, &degree) in point.iter().zip(&degrees) {
            if x.denom().is_zero() {
                return Err(Error::InvalidValue { point: 0 });
            }
            let height = x.numer().bits().max(x.denom().bits()) - 1;
            if height.saturating_mul(degree.into()) > LARGEST_POWER {
                return Err(Error::too_many_bits(LARGEST_POWER));
            }
            denominator *= x.denom().pow(degree);
        }
        let mut sum = BigInt::zero();
        for (term, numerator) in self.numerators() {
            let mut product = BigInt::one();
            for (j, &exponent) in term.exponents().iter().enumerate() {
                product *=
                    point[j].numer().pow(exponent) * point[j].denom().pow(degrees[j] - exponent);
            }
            sum += product * numerator;
        }
        Ok(quotient(&sum, &denominator))
    }

    /// The highest exponent of each variable.
    pub(crate) fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.variables];
        for (term, _) in self.numerators() {
            for (variable, exponent) in term.factors() {
                degrees[variable] = exponent.max(degrees[variable]);
            }
        }
        degrees
    }

    /// The polynomial with each coefficient rounded to `bits` of precision, which is 53 for `f64`.
    ///
    /// # Errors
    ///
    /// If `T` does not offer the precision, or a coefficient is beyond its range.
    pub fn rounded<T: Scalar>(&self, bits: u32) -> Result<Polynomial<T>> {
        check_precision::<T>(bits)?;
        let mut terms = Vec::with_capacity(self.numerators.len());
        for (term, numerator) in self.numerators.iter() {
            let Some(coefficient) = rounded(numerator, &self.denominator, bits) else {
                return Err(Error::CoefficientRange {
                    term: self.numerators[0].0.to_string(),
                });
            };
            terms.push((Arc::clone(term), coefficient));
        }
        Ok(Polynomial::from_distinct(self.variables, terms))
    }

    /// Shows the polynomial with these variable names; see [`PowerProduct::display`].
    #[must_use]
    pub fn display<S: AsRef<str>>(&self, names: &[S]) -> impl fmt::Display + use<S> {
        write_sum(
            self.summands().into_iter(),
            &Names::new(names, self.variables),
        )
    }

    /// Each term, whether it is subtracted, and its factor unless that is a 1 which goes unwritten.
    pub(crate) fn summands(&self) -> Vec<(&PowerProduct, bool, Option<String>)> {
        let mut summands = Vec::with_capacity(self.numerators.len());
        for (term, coefficient) in self.terms() {
            let size = coefficient.abs();
            let is_written = !size.is_one() || term.degree() == 0;
            summands.push((
                term,
                coefficient.is_negative(),
                is_written.then(|| size.to_string()),
            ));
        }
        summands
    }
}

impl fmt::Display for RationalPolynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(f)
    }
}
