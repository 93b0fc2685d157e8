//! A fitted polynomial, and what it says at new points.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::model::Predictor;
use super::regression::NOTICEABLE;
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::arnoldi::Derivatives;
use crate::ideals::relations::Accuracy;
use crate::numbers::scalar::{Magnitude, Portable, Scalar};
use crate::points::EmpiricalPoints;

/// A point is unsupported if its leverage is more than this multiple of the highest leverage of a row.
const HIGHEST_LEVERAGE: f64 = 2.0;

/// What ended the choice of the degree while higher degrees still looked promising.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FitLimit {
    /// The [maximum degree](crate::FitBuilder::max_degree).
    Degree,
    /// The next degree has too many terms: over 2,000, or over 250 once the precision has risen. A maximum degree
    /// raises that limit to four terms for each different point, if that is more than 2,000.
    Terms,
    /// The [memory budget](crate::FitBuilder::memory_budget).
    Memory,
    /// The widest precision that is allowed. Without a maximum degree, the precision rises only once.
    Precision,
    /// The observer.
    Cancelled,
}

/// What is known of a fit without its scalar.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Summary {
    /// In deglex.
    pub order_ideal: OrderIdeal,
    pub unstable: Vec<PowerProduct>,
    /// The number of rows with a positive weight.
    pub rows: usize,
    pub leave_one_out: Option<Magnitude>,
    pub noise: Option<Magnitude>,
    /// The highest squared norm of the basis at a row.
    pub highest_leverage: f64,
    pub limit: Option<FitLimit>,
}

impl Summary {
    /// Whether a limit ended this fit before it had the terms of the `other`.
    pub(super) fn is_cut_shorter_than(&self, other: &Self) -> bool {
        self.limit.is_some() && self.order_ideal.len() < other.order_ideal.len()
    }
}

/// Multivariate polynomial regression or interpolation: a polynomial fitted by least squares to a value at each point.
///
/// [`Self::new`] uses only the terms that stay independent when the points move within their tolerance, and chooses
/// the degree by leave-one-out cross-validation. So inputs that are collinear, lie on a surface or take few levels need
/// no special care. [`StableOrderIdeal::fit`](crate::StableOrderIdeal::fit) and
/// [`BorderBasis::interpolant`](crate::BorderBasis::interpolant) use the terms that you already have.
///
/// The polynomial is held in an [`OrthonormalBasis`](crate::OrthonormalBasis), so its values are accurate even where its
/// monomials would cancel. The fit does not keep the rows.
///
/// ```
/// use stable_border_basis::PolynomialFit;
///
/// let points: Vec<[f64; 2]> = (0..25).map(|i| [f64::from(i / 5), f64::from(i % 5)]).collect();
/// let values: Vec<f64> = points.iter().map(|[x, y]| 1.0 + x * y - 0.5 * y * y).collect();
/// let fit = PolynomialFit::new(&points, &values)?;
/// assert_eq!(fit.degree(), 2);
///
/// let new = [[1.5, 2.5], [9.0, 2.0]];
/// assert!((fit.evaluate(&new)?[0] - 1.625).abs() < 1e-12);
/// assert!((fit.gradients(&new)?[(0, 1)] + 1.0).abs() < 1e-12);
/// assert_eq!(fit.unsupported(&new)?, [1]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone)]
pub struct PolynomialFit<T = f64> {
    pub(crate) summary: Summary,
    pub(crate) predictor: Arc<dyn Predictor>,
    /// The least and the greatest of each coordinate, as two points with the tolerance of the fit.
    pub(crate) bounds: EmpiricalPoints<T>,
}

impl<T: Scalar> PolynomialFit<T> {
    /// The terms of the polynomial, in deglex.
    #[must_use]
    pub fn order_ideal(&self) -> &OrderIdeal {
        &self.summary.order_ideal
    }

    /// The highest total degree of a term.
    #[must_use]
    pub fn degree(&self) -> u64 {
        let degrees = self.order_ideal().iter().map(PowerProduct::degree);
        degrees.max().unwrap_or(0)
    }

    /// The terms that were left out, with all their multiples, because within the tolerance they may depend on the terms
    /// before them. The list goes up to the degree of the fit, or further if a degree with no stable term ended the
    /// choice. It is empty if the terms were given.
    #[must_use]
    pub fn unstable_terms(&self) -> &[PowerProduct] {
        &self.summary.unstable
    }

    /// The tolerance of each coordinate, as given or as read from the digits of plain rows. In a column that is rounded
    /// to significant digits, this is the tolerance of the smallest cells.
    #[must_use]
    pub fn tolerance(&self) -> &[T] {
        self.bounds.tolerance()
    }

    /// The root mean square error of a row that is predicted from the other rows, or `None` if the fit has a term for
    /// each row. With weights, it is that of a row with the mean weight.
    #[must_use]
    pub fn leave_one_out(&self) -> Option<T> {
        self.summary.leave_one_out.map(|error| self.number(error))
    }

    /// The residual standard deviation, which estimates the noise of a value. It is `None` and weighted as for
    /// [`Self::leave_one_out`].
    #[must_use]
    pub fn noise(&self) -> Option<T> {
        self.summary.noise.map(|noise| self.number(noise))
    }

    /// What kept a higher degree from being tried, if the error was still falling or the fit was cancelled.
    #[must_use]
    pub fn limit(&self) -> Option<FitLimit> {
        self.summary.limit
    }

    /// The value at each point of a batch.
    ///
    /// # Errors
    ///
    /// If the batch is empty, has other variables or a coordinate that is not finite, or if a result overflows.
    pub fn evaluate(&self, batch: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<Vec<T>> {
        let batch = self.batch(batch)?;
        Portable::read_all(self.predictor.at(batch.as_any(), Derivatives::None), 1)
    }

    /// The gradients at a batch of points: a row for each point, and a column for each variable.
    ///
    /// Where the inputs satisfy a relation, the data determine only the derivatives along it.
    ///
    /// # Errors
    ///
    /// As for [`Self::evaluate`].
    pub fn gradients(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<DMatrix<T>> {
        let batch = self.batch(batch)?;
        let parts = self.predictor.at(batch.as_any(), Derivatives::First);
        let derivatives = Portable::read_all(parts, batch.variables())?;
        Ok(DMatrix::from_row_slice(
            batch.count(),
            batch.variables(),
            &derivatives,
        ))
    }

    /// The standard error of the fitted value at each point of a batch.
    ///
    /// It assumes that the rows have independent noise and that the terms can describe the function. For the error of a
    /// new measurement, add the square of [`Self::noise`] to its square.
    ///
    /// # Errors
    ///
    /// If the fit has a term for each row, and as for [`Self::evaluate`].
    pub fn standard_errors(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Vec<T>> {
        let points = self.summary.rows;
        let noise = self.summary.noise.ok_or(Error::NoResiduals { points })?;
        let norms = self.predictor.basis_norms(self.batch(batch)?.as_any());
        let mut errors = Vec::with_capacity(norms.len());
        for (point, norm) in norms.into_iter().enumerate() {
            let error = (norm < Magnitude::INFINITY).then(|| self.number(noise * norm));
            errors.push(
                error
                    .filter(T::is_finite)
                    .ok_or(Error::InvalidValue { point })?,
            );
        }
        Ok(errors)
    }

    /// The points, by their index in the batch, at which the fit extrapolates. Such a point
    ///
    /// - lies outside the range of a column, by more than its tolerance and 1% of that range;
    /// - or has more than twice the highest leverage of a row, as happens in a gap or an empty corner of the data;
    /// - or breaks the relation among the inputs that made a term of the fit's degree or below unstable.
    ///
    /// # Errors
    ///
    /// If the batch is empty, or has other variables or a coordinate that is not finite.
    pub fn unsupported(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Vec<usize>> {
        let batch = self.batch(batch)?;
        let norms = self.predictor.basis_norms(batch.as_any());
        let broken = self.predictor.broken_relations(batch.as_any());
        let highest_norm =
            Magnitude::of(&(HIGHEST_LEVERAGE * self.summary.highest_leverage).sqrt());
        let ranges = self.supported_ranges();
        let mut unsupported = Vec::new();
        for (index, point) in batch.iter().enumerate() {
            let is_in_range = point
                .iter()
                .zip(&ranges)
                .all(|(x, range)| range.contains(x));
            if !(is_in_range && norms[index] <= highest_norm) || broken[index] {
                unsupported.push(index);
            }
        }
        Ok(unsupported)
    }

    /// The monomial form, with its accuracy.
    ///
    /// Monomials cancel at high degrees and far from the origin. [`Accuracy::evaluation`] is the error of evaluating them
    /// within the ranges of the columns, relative to the root mean square of the fitted values. [`Self::evaluate`] does
    /// not have that error.
    ///
    /// # Errors
    ///
    /// If a coefficient is beyond the range of `T`.
    pub fn polynomial(&self) -> Result<(Polynomial<T>, Accuracy)> {
        let (polynomial, accuracy) = self
            .predictor
            .monomials(self.bounds.precision(), self.summary.rows);
        Ok((polynomial.rounded()?, accuracy))
    }

    fn batch(&self, rows: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<EmpiricalPoints<T>> {
        EmpiricalPoints::batch(rows, self.tolerance())
    }

    fn number(&self, size: Magnitude) -> T {
        size.to_number(self.bounds.precision())
    }

    fn supported_ranges(&self) -> Vec<RangeInclusive<T>> {
        let share = T::from_f64(NOTICEABLE, self.bounds.precision());
        let mut ranges = Vec::new();
        for (variable, tolerance) in self.tolerance().iter().enumerate() {
            let low = self.bounds.point(0)[variable].clone();
            let high = self.bounds.point(1)[variable].clone();
            let margin = high.clone() * &share - low.clone() * &share + tolerance;
            ranges.push(low - &margin..=high + &margin);
        }
        ranges
    }
}

impl<T: PartialEq> PartialEq for PolynomialFit<T> {
    fn eq(&self, other: &Self) -> bool {
        self.summary == other.summary
            && self.bounds == other.bounds
            && self.predictor.describe() == other.predictor.describe()
    }
}

impl<T: fmt::Debug> fmt::Debug for PolynomialFit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PolynomialFit")
            .field("summary", &self.summary)
            .field("bounds", &self.bounds)
            .finish_non_exhaustive()
    }
}
