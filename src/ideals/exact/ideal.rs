//! The exact ideal, and what can be derived from it.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Zero;

use super::builder::ExactBuilder;
use super::search::proven_staircase;
use super::solver::System;
use super::staircase::{Question, Staircase};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::polynomial::RationalPolynomial;
use crate::algebra::power_product::{PowerProduct, TermOrder};
use crate::error::{Error, Result};
use crate::ideals::target::Target;
use crate::points::rational::RationalPoints;

/// The ideal of all polynomials that vanish at some [`RationalPoints`]. Every result is exact, and proven.
///
/// ```
/// use stable_border_basis::{ExactIdeal, RationalPoints};
///
/// // Half of a design with three factors at two levels.
/// let runs = RationalPoints::from_integers([[-1, -1, 1], [-1, 1, -1], [1, -1, -1], [1, 1, 1]])?;
/// let ideal = ExactIdeal::builder().compute(&runs)?;
/// assert_eq!(ideal.order_ideal().to_string(), "{1, z, y, x}");
/// assert_eq!(ideal.groebner_basis()[1].to_string(), "yz − x");
/// assert_eq!(ideal.hilbert_function()?, [1, 4]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ExactIdeal {
    pub(crate) settings: ExactBuilder,
    pub(crate) staircase: Staircase,
    points: RationalPoints,
    order_ideal: OrderIdeal,
    corners: Vec<PowerProduct>,
    groebner_basis: Vec<RationalPolynomial>,
}

impl ExactIdeal {
    pub(crate) fn new(
        settings: ExactBuilder,
        points: RationalPoints,
        staircase: Staircase,
        groebner_basis: Vec<RationalPolynomial>,
    ) -> Result<Self> {
        Ok(Self {
            order_ideal: OrderIdeal::new(&staircase.terms)?,
            corners: staircase
                .corners
                .iter()
                .map(|corner| corner.term.clone())
                .collect(),
            settings,
            staircase,
            points,
            groebner_basis,
        })
    }

    /// The points that it was computed for.
    #[must_use]
    pub fn points(&self) -> &RationalPoints {
        &self.points
    }

    /// The order of its Gröbner basis.
    #[must_use]
    pub fn term_order(&self) -> TermOrder {
        self.settings.order
    }

    /// The terms that lead no polynomial of the ideal, up to the maximum degree and in rising order.
    #[must_use]
    pub fn order_ideal(&self) -> &OrderIdeal {
        &self.order_ideal
    }

    /// The leading terms of the Gröbner basis, in rising order.
    #[must_use]
    pub fn corners(&self) -> &[PowerProduct] {
        &self.corners
    }

    /// The reduced Gröbner basis, up to the maximum degree. Each polynomial has its terms in falling order, and the
    /// coefficient 1 on the first; [`RationalPolynomial::without_denominator`] makes them all whole.
    #[must_use]
    pub fn groebner_basis(&self) -> &[RationalPolynomial] {
        &self.groebner_basis
    }

    /// Whether there are as many terms as points. Only a maximum degree can leave fewer.
    #[must_use]
    pub fn is_quotient_basis(&self) -> bool {
        self.order_ideal.terms().len() == self.points.count()
    }

    /// For each degree from 0, the number of polynomials up to that degree that are independent on the points. The
    /// list ends at the number of points, or at the maximum degree. It is the same for every term order.
    ///
    /// # Errors
    ///
    /// Only in lex, where this needs a further order ideal: as for [`ExactBuilder::compute`].
    pub fn hilbert_function(&self) -> Result<Vec<usize>> {
        if self.term_order() != TermOrder::Lex {
            return Ok(counts_by_degree(&self.staircase.terms));
        }
        let by_degree = Question {
            order: TermOrder::DegRevLex,
            ..self.settings.question(&self.points)
        };
        let staircase = proven_staircase(&by_degree, &mut |_| ControlFlow::Continue(()))?;
        Ok(counts_by_degree(&staircase.terms))
    }

    /// For each term of [`OrderIdeal::border`], the polynomial of the ideal that starts with it, with coefficient 1,
    /// and otherwise has only terms of the order ideal.
    ///
    /// ```
    /// # use stable_border_basis::{ExactIdeal, RationalPoints};
    /// let ideal = ExactIdeal::builder().compute(&RationalPoints::from_integers([[0, 0], [1, 2]])?)?;
    /// let basis: Vec<_> = ideal.border_basis()?.iter().map(ToString::to_string).collect();
    /// assert_eq!(basis, ["x − 1/2·y", "y² − 2y", "xy − y"]);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the maximum degree left fewer terms than points, and as for [`ExactBuilder::compute`].
    pub fn border_basis(&self) -> Result<Vec<RationalPolynomial>> {
        self.solve(
            &self.points,
            &self.staircase.terms,
            &Target::border(&self.order_ideal),
        )
    }

    /// The one polynomial on the order ideal that takes these values at the different [points](Self::points).
    ///
    /// ```
    /// # use stable_border_basis::{BigRational, ExactIdeal, RationalPoints};
    /// let ideal = ExactIdeal::builder().compute(&RationalPoints::from_integers([[1], [2], [3]])?)?;
    /// let values = [1, 3, 6].map(|value| BigRational::from_integer(value.into()));
    /// assert_eq!(ideal.interpolate(values)?.to_string(), "1/2·x² + 1/2·x");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is not one fraction for each point, and as for [`Self::border_basis`].
    pub fn interpolate(&self, values: impl AsRef<[BigRational]>) -> Result<RationalPolynomial> {
        self.through(values.as_ref())
    }

    /// The one polynomial on the order ideal that equals `polynomial` at the points. It has no terms if `polynomial`
    /// is in the ideal.
    ///
    /// ```
    /// # use stable_border_basis::{BigRational, ExactIdeal, RationalPoints, RationalPolynomial};
    /// let ideal = ExactIdeal::builder().compute(&RationalPoints::from_integers([[1], [2]])?)?;
    /// let cube = RationalPolynomial::new(1, [([3], BigRational::from_integer(1.into()))])?;
    /// assert_eq!(ideal.normal_form(&cube)?.to_string(), "7x − 6");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the polynomial has other variables, and as for [`Self::border_basis`].
    pub fn normal_form(&self, polynomial: &RationalPolynomial) -> Result<RationalPolynomial> {
        PowerProduct::one(polynomial.variables()).check_variables(self.points.variables())?;
        self.check_quotient_basis()?;
        let mut values = Vec::with_capacity(self.points.count());
        for point in &self.points {
            values.push(polynomial.evaluate(point)?);
        }
        self.through(&values)
    }

    /// With the values as a further variable v, the relation of v is v less the polynomial through them.
    fn through(&self, values: &[BigRational]) -> Result<RationalPolynomial> {
        if values.len() != self.points.count() {
            return Err(Error::ValueCount {
                expected: self.points.count(),
                found: values.len(),
            });
        }
        if let Some(point) = values.iter().position(|value| value.denom().is_zero()) {
            return Err(Error::InvalidValue { point });
        }
        let variables = self.points.variables();
        let mut terms = Vec::with_capacity(self.staircase.terms.len());
        for term in &self.staircase.terms {
            terms.push(term.clone().padded(variables + 1));
        }
        let mut exponents = vec![0; variables];
        exponents.push(1);
        let target = Target {
            term: exponents.into(),
            fitted_by: terms.len(),
        };
        let relation = self
            .solve(&self.points.with_coordinate(values), &terms, &[target])?
            .swap_remove(0);
        let mut numerators = Vec::new();
        for (term, numerator) in relation.numerators().skip(1) {
            numerators.push((
                Arc::new(term.exponents()[..variables].to_vec().into()),
                -numerator,
            ));
        }
        Ok(RationalPolynomial::from_numerators(
            variables,
            numerators,
            relation.denominator().clone(),
        ))
    }

    fn solve(
        &self,
        points: &RationalPoints,
        terms: &[PowerProduct],
        targets: &[Target],
    ) -> Result<Vec<RationalPolynomial>> {
        self.check_quotient_basis()?;
        let system = System {
            points,
            terms,
            pivots: &self.staircase.pivots,
            limits: self.settings.limits,
        };
        let relations = system.solve_all(targets, &mut |_| ControlFlow::Continue(()))?;
        Ok(relations.expect("a term for each point fits any values"))
    }

    fn check_quotient_basis(&self) -> Result<()> {
        if self.is_quotient_basis() {
            return Ok(());
        }
        Err(Error::NotQuotientBasis {
            terms: self.order_ideal.terms().len(),
            points: self.points.count(),
        })
    }
}

/// The number of `terms` up to each degree. They come by rising degree.
fn counts_by_degree(terms: &[PowerProduct]) -> Vec<usize> {
    let mut counts = Vec::new();
    for of_one_degree in terms.chunk_by(|a, b| a.degree() == b.degree()) {
        counts.push(counts.last().unwrap_or(&0) + of_one_degree.len());
    }
    counts
}
