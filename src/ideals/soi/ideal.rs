//! The result of a run, and what can be derived from it.

use std::fmt;

use super::report::{Decision, Run, Step};
use super::settings::Selection;
use crate::algebra::names::Names;
use crate::algebra::order_ideal::{OrderIdeal, write_set};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::border_basis::BorderBasis;
use crate::ideals::certificate::{Certificate, certify_within};
use crate::ideals::relations::{Evaluations, Factorizations, Problem};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;
use crate::points::precision::Limits;
use crate::points::rational::RationalPoints;

/// An order ideal whose terms stay independent, to first order, however the points move within
/// their tolerance.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
///
/// let points = EmpiricalPoints::new([[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.1]], [0.15, 0.15])?;
/// let ideal = StableOrderIdeal::builder().compute(&points)?;
/// assert_eq!(ideal.order_ideal().to_string(), "{1, y, y², y³}");
/// assert_eq!(format!("{:.2}", ideal.almost_vanishing()?[0]), "x − 0.33y − 0.66");
/// assert_eq!(ideal.border_basis()?.polynomials().len(), 5);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct StableOrderIdeal<T = f64> {
    points: EmpiricalPoints<T>,
    pub(crate) limits: Limits,
    order_ideal: OrderIdeal,
    corners: Vec<PowerProduct>,
    run: Run,
    factorizations: Factorizations,
}

impl<T: Scalar> StableOrderIdeal<T> {
    pub(crate) fn new(run: Run, points: &EmpiricalPoints<T>, limits: Limits) -> Result<Self> {
        Ok(Self {
            points: points.clone(),
            limits,
            order_ideal: run.order_ideal(points.variables())?,
            corners: run.terms(Decision::Corner),
            run,
            factorizations: Factorizations::default(),
        })
    }

    /// The order ideal, with its terms in the order accepted.
    #[must_use]
    pub fn order_ideal(&self) -> &OrderIdeal {
        &self.order_ideal
    }

    /// The points that it was computed for.
    #[must_use]
    pub fn points(&self) -> &EmpiricalPoints<T> {
        &self.points
    }

    /// The corners in the order found. Those past the maximum degree, or not reached before a
    /// cancellation, were never tried and are left out.
    #[must_use]
    pub fn corners(&self) -> &[PowerProduct] {
        &self.corners
    }

    /// Every term that was tried, and what became of it.
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.run.steps
    }

    /// Whether there are as many terms as points. With every tolerance zero, a repeated point counts once.
    #[must_use]
    pub fn is_quotient_basis(&self) -> bool {
        let terms = self.order_ideal.terms().len();
        let has_one_each = |points: EmpiricalPoints<T>| points.count() == terms;
        terms == self.points.count()
            || (self.points.as_any().are_exact() && self.different_points().is_ok_and(has_one_each))
    }

    /// Whether the run went to its end and was not cancelled.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.run.complete
    }

    /// How its terms were chosen.
    #[must_use]
    pub fn selection(&self) -> Selection {
        self.run.selection
    }

    /// For a most stable basis, the multiple of the tolerance up to which it is proven stable. Below 1,
    /// the proof does not reach the tolerance.
    #[must_use]
    pub fn proven_radius(&self) -> Option<f64> {
        self.run.radius
    }

    /// The precision, in bits, that the decisions needed.
    #[must_use]
    pub fn precision(&self) -> u32 {
        self.run.bits
    }

    /// The same result for the same points in the scalar `W`, without deciding anything again. At 53
    /// bits, [`WideFloat`](crate::WideFloat) has the range for any coefficient, and is as quick as `f64`.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal, WideFloat};
    ///
    /// let ideal = StableOrderIdeal::builder().compute(&EmpiricalPoints::new([[1e200], [2e200]], [1e190])?)?;
    /// assert!(ideal.border_basis().is_err());
    /// let basis = ideal.with_precision::<WideFloat>(53)?.border_basis()?;
    /// assert_eq!(format!("{basis:.1}"), "x² − 3.0e200·x + 2.0e400");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::with_precision`].
    pub fn with_precision<W: Scalar>(&self, bits: u32) -> Result<StableOrderIdeal<W>> {
        StableOrderIdeal::new(
            self.run.clone(),
            &self.points.with_precision(bits)?,
            self.limits,
        )
    }

    /// Computes a relation for each of [`Self::corners`]: the corner, less its least-squares fit
    /// by the terms accepted before it. To first order, a small move of the points makes it vanish.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
    /// let relations = StableOrderIdeal::builder().compute(&points)?.almost_vanishing()?;
    /// assert!(relations[0].evaluate(&[7.0, 7.0])?.abs() < 0.01);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a coefficient is beyond the range of `T`, or the builder's limits on precision or memory
    /// are not enough.
    pub fn almost_vanishing(&self) -> Result<Vec<Polynomial<T>>> {
        Ok(self.problem().polynomials()?.0)
    }

    /// The almost-vanishing polynomials at a batch of new points, accurate also where their monomial
    /// form is not. The first call fits them, and later ones reuse that.
    ///
    /// ```
    /// # use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    /// let line = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
    /// let ideal = StableOrderIdeal::builder().max_degree(1).compute(&line)?;
    /// let distances = ideal.evaluate([[5.0, 5.0], [5.0, 6.0]])?.distances;
    /// assert!(distances[(0, 0)] < 1.0 && distances[(1, 0)] > 7.0);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`BorderBasis::evaluate`].
    pub fn evaluate(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Evaluations<T>> {
        let batch = EmpiricalPoints::batch(batch, self.points.tolerance())?;
        self.factorizations
            .evaluate(&batch, self.corners.len(), self.limits, &|| {
                Ok(self.problem())
            })
    }

    /// Proves this order ideal stable beyond first order, or looks for the move that breaks it, as
    /// [`certify`](crate::certify) does.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal, Verdict};
    ///
    /// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
    /// let ideal = StableOrderIdeal::builder().compute(&points)?;
    /// assert_eq!(ideal.certify()?.verdict, Verdict::Stable);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the work exceeds the builder's memory budget.
    pub fn certify(&self) -> Result<Certificate> {
        certify_within(&self.order_ideal, self.points.as_any(), self.limits)
    }

    /// Computes the border basis on this order ideal, which is stable to first order. A most stable
    /// one always exists, and is stable as far as [`Self::proven_radius`] says. With every tolerance zero,
    /// a repeated point counts once.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, Error, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[0.0], [1.0], [1.1]], [0.1])?;
    /// let basis = StableOrderIdeal::builder().compute(&points)?.border_basis();
    /// assert_eq!(basis, Err(Error::OverlappingPoints { first: 1, second: 2 }));
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If two points overlap or there are fewer terms than points, since there is none then, and
    /// as for [`Self::almost_vanishing`].
    pub fn border_basis(&self) -> Result<BorderBasis<T>> {
        if self.points.as_any().are_exact() {
            return BorderBasis::within(&self.order_ideal, &self.different_points()?, self.limits);
        }
        let is_claimed_stable = self.selection() == Selection::TermOrder;
        match is_claimed_stable.then(|| self.points.overlap()).flatten() {
            Some((first, second)) => Err(Error::OverlappingPoints { first, second }),
            None => BorderBasis::within(&self.order_ideal, &self.points, self.limits),
        }
    }

    /// Shows the order ideal and its corners with these variable names; see [`PowerProduct::display`].
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
    /// let ideal = StableOrderIdeal::builder().compute(&points)?;
    /// assert_eq!(ideal.display(&["u", "v"]).to_string(), "order ideal {1, v, v²} with corners {u, v³}");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn display<S: AsRef<str>>(&self, names: &[S]) -> impl fmt::Display + use<S, T> {
        let names = Names::new(names, self.points.variables());
        let terms = write_set(self.order_ideal.terms(), &names);
        let corners = write_set(&self.corners, &names);
        let ending = if self.is_complete() {
            ""
        } else {
            " (cancelled)"
        };
        format!("order ideal {terms} with corners {corners}{ending}")
    }

    /// Of exact points, one that is repeated counts once.
    fn different_points(&self) -> Result<EmpiricalPoints<T>> {
        Ok(self
            .points
            .subset(RationalPoints::from_empirical(&self.points)?.rows()))
    }

    fn problem(&self) -> Problem<'_> {
        self.run
            .problem(&self.order_ideal, self.points.as_any(), self.limits)
    }
}

impl<T: Scalar> fmt::Display for StableOrderIdeal<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.display::<&str>(&[]))
    }
}
