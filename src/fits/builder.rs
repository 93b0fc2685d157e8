//! The ways to ask for a fit.

use std::ops::ControlFlow;

use super::data::Data;
use super::regression::find;
use super::result::PolynomialFit;
use super::search::{FitProgress, Observer, Plan, Terms};
use crate::algebra::order_ideal::OrderIdeal;
use crate::error::Result;
use crate::ideals::border_basis::BorderBasis;
use crate::ideals::soi::StableOrderIdeal;
use crate::numbers::scalar::{Scalar, precompiled};
use crate::points::precision::{Limits, Precision};
use crate::points::{EmpiricalPoints, Given, Nodes};

/// The settings of a [`PolynomialFit`].
///
/// ```
/// use stable_border_basis::PolynomialFit;
///
/// let points = [[0.0], [1.0], [2.0], [3.0]];
/// let values = [1.0, 3.0, 5.0, 100.0];
/// let fit = PolynomialFit::builder().degree(1).weights([1.0, 1.0, 1.0, 0.0]).compute(&points, &values)?;
/// assert_eq!(format!("{:.1}", fit.polynomial()?.0), "2.0x + 1.0");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct FitBuilder {
    degree: Degree,
    weights: Option<Vec<f64>>,
    limits: Limits,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Degree {
    #[default]
    Any,
    AtMost(u32),
    Fixed(u32),
}

impl PolynomialFit {
    /// The default settings.
    pub fn builder() -> FitBuilder {
        FitBuilder::default()
    }
}

impl<T: Scalar> PolynomialFit<T> {
    /// Fits one value at each of the points, and chooses the terms and the degree.
    ///
    /// # Errors
    ///
    /// As for [`FitBuilder::compute`].
    pub fn new(points: impl Nodes<T>, values: impl AsRef<[T]>) -> Result<Self> {
        FitBuilder::default().compute(points, values)
    }
}

impl FitBuilder {
    /// Chooses among the total degrees up to this one, in place of any [`Self::degree`]. By default the choice ends
    /// at degree 100 or at 2,000 terms.
    pub fn max_degree(mut self, degree: u32) -> Self {
        self.degree = Degree::AtMost(degree);
        self
    }

    /// Uses all stable terms up to this total degree, in place of choosing one. If the points run out first, the fit
    /// passes through all of them.
    pub fn degree(mut self, degree: u32) -> Self {
        self.degree = Degree::Fixed(degree);
        self
    }

    /// The weight of each row's squared residual, which should be proportional to the reciprocal of the variance of its
    /// value. Only the ratios of the weights matter. A row with the weight 0 is left out.
    pub fn weights(mut self, weights: impl AsRef<[f64]>) -> Self {
        self.weights = Some(weights.as_ref().to_vec());
        self
    }

    /// Whether the working precision may rise. The default is [`Precision::Auto`].
    pub fn precision(mut self, precision: Precision) -> Self {
        self.limits.precision = precision;
        self
    }

    /// The most bits that automatic precision goes to, from 53 to 65,536. The default is 4096.
    pub fn max_precision(mut self, bits: u32) -> Self {
        self.limits.max_precision = bits;
        self
    }

    /// The most memory, in bytes, that the fit may need. The default is 4 GiB. In `f64`, a fit needs about 10 bytes for
    /// each row and term that it tries. A degree that would exceed the budget is not tried, and
    /// [`PolynomialFit::limit`] then says so.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.limits.memory_budget = bytes;
        self
    }

    /// Fits one value at each of the points.
    ///
    /// [`EmpiricalPoints`] bring their tolerance. For plain rows, the tolerance of a cell is half the unit of the last
    /// digit of its column, and a column of whole numbers is exact.
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::new`]; if there is not one finite value for each point; if the weights are not one
    /// number, zero or more, for each point, or are all zero; or if the limits on memory or precision do not allow
    /// degree 1, or a degree that was fixed.
    pub fn compute<T: Scalar>(
        &self,
        points: impl Nodes<T>,
        values: impl AsRef<[T]>,
    ) -> Result<PolynomialFit<T>> {
        self.compute_with_progress(points, values, |_| ControlFlow::Continue(()))
    }

    /// Fits the values, and calls `observer` before each block of terms. If that breaks, the result is the best fit among
    /// the degrees that are complete, and its [limit](PolynomialFit::limit) says so.
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`], and if a fit of a fixed degree is cancelled.
    pub fn compute_with_progress<T: Scalar>(
        &self,
        points: impl Nodes<T>,
        values: impl AsRef<[T]>,
        mut observer: impl FnMut(FitProgress) -> ControlFlow<()>,
    ) -> Result<PolynomialFit<T>> {
        let request = Request {
            terms: match self.degree {
                Degree::Any => Terms::BestDegree(None),
                Degree::AtMost(degree) => Terms::BestDegree(Some(degree)),
                Degree::Fixed(degree) => Terms::UpToDegree(degree),
            },
            weights: self.weights.as_deref(),
            limits: self.limits,
            observer: &mut observer,
        };
        request.fit(points.checked()?, values.as_ref())
    }
}

impl<T: Scalar> StableOrderIdeal<T> {
    /// The least-squares fit of one value at each point, on exactly the terms of this order ideal.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// // The points lie on a line, so x adds nothing to y.
    /// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0], [3.0, 2.99]], [0.1, 0.1])?;
    /// let fit = StableOrderIdeal::builder().max_degree(1).compute(&points)?.fit([1.0, 3.0, 5.1, 6.9])?;
    /// assert_eq!(format!("{:.1}", fit.polynomial()?.0), "2.0y + 1.0");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is not one finite value for each point, or the builder's limits on precision or memory are not enough.
    pub fn fit(&self, values: impl AsRef<[T]>) -> Result<PolynomialFit<T>> {
        fit_on(
            self.order_ideal(),
            self.points(),
            values.as_ref(),
            self.limits,
        )
    }
}

impl<T: Scalar> BorderBasis<T> {
    /// The polynomial on the order ideal that takes these values at the points. It is evaluated without monomials, so
    /// it meets its points at any degree and at any distance from the origin.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[1e8], [1e8 + 1.0], [1e8 + 2.0]], [0.01])?;
    /// let parabola = StableOrderIdeal::builder().compute(&points)?.border_basis()?.interpolant([0.0, 1.0, 0.0])?;
    /// assert!((parabola.evaluate([[1e8 + 0.5]])?[0] - 0.75_f64).abs() < 1e-12);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`StableOrderIdeal::fit`].
    pub fn interpolant(&self, values: impl AsRef<[T]>) -> Result<PolynomialFit<T>> {
        fit_on(
            &self.order_ideal,
            &self.points,
            values.as_ref(),
            self.limits,
        )
    }
}

fn fit_on<T: Scalar>(
    order_ideal: &OrderIdeal,
    points: &EmpiricalPoints<T>,
    values: &[T],
    limits: Limits,
) -> Result<PolynomialFit<T>> {
    let request = Request {
        terms: Terms::Given(order_ideal),
        weights: None,
        limits,
        observer: &mut |_| ControlFlow::Continue(()),
    };
    request.fit(Given::WithTolerance(points.clone()), values)
}

/// All that a fit needs besides its points and values.
struct Request<'a> {
    terms: Terms<'a>,
    weights: Option<&'a [f64]>,
    limits: Limits,
    observer: Observer<'a>,
}

type Answer<T> = fn(Request<'_>, Given<T>, &[T]) -> Result<PolynomialFit<T>>;

impl Request<'_> {
    fn fit<T: Scalar>(self, points: Given<T>, values: &[T]) -> Result<PolynomialFit<T>> {
        let fit = precompiled!(T, answer::<T>, Answer<T>);
        fit(self, points, values)
    }
}

fn answer<T: Scalar>(
    request: Request<'_>,
    points: Given<T>,
    values: &[T],
) -> Result<PolynomialFit<T>> {
    let data = Data::new(points, values, request.weights)?;
    let plan = Plan {
        terms: request.terms,
        points: &data.points,
        rows: &data.rows,
        limits: request.limits,
    };
    let found = find(plan, &data.values, request.observer)?;
    Ok(PolynomialFit {
        summary: found.summary,
        predictor: found.predictor,
        bounds: data.bounds,
    })
}
