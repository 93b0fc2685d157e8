//! Setting up a search for equations and starting it.

use std::ops::ControlFlow;

use super::gauss_newton::given_span::GivenSpan;
use super::taubin::degrees::Observer;
use super::variety::report::{Known, Stop, VarietyProgress};
use super::variety::result::Variety;
use super::variety::uncertainty::ErrorBars;
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::frame::Framed;
use crate::models::noise::PointNoise;
use crate::models::trimming::Trimming;
use crate::numbers::scalar::{Scalar, precompiled};
use crate::points::EmpiricalPoints;
use crate::points::precision::Limits;

/// The settings for computing a [`Variety`].
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Variety};
///
/// let mut rows: Vec<_> = (0..40).map(f64::from).map(|t| [t.cos(), t.sin()]).collect();
/// rows[7] = [0.2, 0.3];
/// let points = EmpiricalPoints::new(rows, [0.01, 0.01])?;
/// let circle = Variety::builder().outliers(0.1).max_degree(3).compute(&points)?;
/// assert_eq!((circle.degrees(), circle.outliers()), (vec![2], &[7][..]));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct VarietyBuilder {
    pub(crate) max_degree: Option<u32>,
    pub(crate) outliers: f64,
    pub(crate) estimate_noise: bool,
    pub(crate) limits: Limits,
    pub(crate) span: Option<GivenSpan>,
    pub(crate) point_noise: Option<PointNoise>,
    simplify: bool,
    skip_error_bars: bool,
}

impl Variety {
    /// The default settings. They serve points of any scalar type.
    pub fn builder() -> VarietyBuilder {
        VarietyBuilder::default()
    }
}

impl<T: Scalar> Variety<T> {
    /// The equations of plain rows of numbers, with noise that is unknown and equal in all columns.
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::new`] and [`VarietyBuilder::compute`].
    pub fn fit(rows: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<Self> {
        Variety::builder()
            .estimate_noise(true)
            .compute(&EmpiricalPoints::alike(rows)?)
    }
}

impl VarietyBuilder {
    /// Tries every degree up to this one that the number of points allows, and no higher one. By
    /// default the search stops by itself, and [`Variety::stop`] tells why.
    pub fn max_degree(mut self, degree: u32) -> Self {
        self.max_degree = Some(degree);
        self
    }

    /// Up to this fraction of the points, from 0 to 0.5, may be strays. The default is none.
    pub fn outliers(mut self, fraction: f64) -> Self {
        self.outliers = fraction;
        self
    }

    /// Whether the size of the noise is unknown. The points' tolerance then gives only its ratios
    /// between the columns.
    pub fn estimate_noise(mut self, estimate: bool) -> Self {
        self.estimate_noise = estimate;
        self
    }

    /// Fits one equation that is a combination of these polynomials, with the coefficient 1 on the
    /// first, in place of the search. It is returned however far it is from the points.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, Variables, Variety};
    ///
    /// let variables = Variables::new(["x", "y"]);
    /// let span = ["x^2 + y^2", "x", "y", "1"].map(|text| variables.parse::<f64>(text, 53).unwrap());
    /// let points = EmpiricalPoints::new([[6.0, 0.0], [4.0, 4.0], [1.0, 5.0], [-2.0, 4.0]], [0.1, 0.1])?;
    /// let circle = Variety::builder().span(span).compute(&points)?;
    /// assert_eq!(circle.readable()[0].to_string(), "x² + y² − 2x − 24");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    pub fn span<T: Scalar>(mut self, polynomials: impl IntoIterator<Item = Polynomial<T>>) -> Self {
        self.span = Some(GivenSpan::new(polynomials));
        self
    }

    /// Noise that differs from point to point, in place of the tolerance that the points share. New
    /// points get the median of each column.
    pub fn point_noise(mut self, noise: PointNoise) -> Self {
        self.point_noise = Some(noise);
        self
    }

    /// Short for [`Self::point_noise`] with [`PointNoise::tolerances`].
    pub fn point_tolerances(self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        self.point_noise(PointNoise::tolerances(rows))
    }

    /// Whether to drop the terms that the data cannot tell from zero, choose a sparse basis of the
    /// equations, and fit them again. They are then in the plain variables, unless `T` cannot hold
    /// them there or [`Variety::shortening_given_up`].
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, Variety};
    ///
    /// let rows = (0..50).map(f64::from).map(|t| [t.cos(), t.sin() + 1e-3 * (7.0 * t * t).sin()]);
    /// let circle = Variety::builder().simplify(true).compute(&EmpiricalPoints::new(rows, [2e-3; 2])?)?;
    /// assert_eq!(format!("{:.2}", circle.equations()[0]), "x² + 1.00y² − 1.00");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    pub fn simplify(mut self, simplify: bool) -> Self {
        self.simplify = simplify;
        self
    }

    /// Whether to compute [`Variety::error_bars`] and [`Variety::quadric`], as is the default.
    pub fn error_bars(mut self, wanted: bool) -> Self {
        self.skip_error_bars = !wanted;
        self
    }

    /// The most memory, in bytes, that the highest degree may need. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.limits.memory_budget = bytes;
        self
    }

    /// Finds the equations.
    ///
    /// # Errors
    ///
    /// If there are too few different points to test even a linear equation, the fraction of outliers
    /// is out of range, the maximum degree exceeds the memory budget, or a coefficient is beyond the
    /// range of `T`; or if wide points have structure that only they, and not f64, can resolve. Also
    /// if a span is empty, dependent or in other variables, or a point lacks valid noise of its own.
    pub fn compute<T: Scalar>(&self, points: &EmpiricalPoints<T>) -> Result<Variety<T>> {
        self.compute_with_progress(points, |_| ControlFlow::Continue(()))
    }

    /// Finds the equations, and calls `observer` before each degree. If that breaks, the result has
    /// the equations so far and [`Stop::Cancelled`].
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn compute_with_progress<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        mut observer: impl FnMut(VarietyProgress) -> ControlFlow<()>,
    ) -> Result<Variety<T>> {
        let find = precompiled!(
            T,
            VarietyBuilder::find::<T>,
            fn(&VarietyBuilder, &EmpiricalPoints<T>, Observer<'_>) -> Result<Variety<T>>
        );
        find(self, points, &mut observer)
    }

    fn find<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        observer: Observer<'_>,
    ) -> Result<Variety<T>> {
        Trimming::new(self.outliers, 0.0)?;
        let (points, framed) = self.framed(points)?;
        let span = self
            .span
            .as_ref()
            .map(|span| span.read(&framed.frame))
            .transpose()?;
        let mut found = match span.clone() {
            Some(span) => self.spanned(&framed, span)?,
            None => self.search(&framed, observer)?,
        };
        if found.stop != Stop::Cancelled {
            found.refit_on_all_points(self.limits);
        }
        let zero = vec![T::from_f64(0.0, points.precision()); points.variables()];
        let is_plain =
            span.is_some() || (self.simplify && found.survives_plain_variables(&framed.frame));
        let mut origin = if is_plain { zero } else { points.origin() };
        if self.simplify {
            self.shorten(&mut found, &framed.frame.measured_from(&origin), span)?;
        }
        if found.shortening_given_up {
            origin = points.origin();
        }
        found.assemble(&points, framed, origin, self.known(), !self.skip_error_bars)
    }

    /// The points with their typical tolerance, and in their frame with their noise.
    fn framed<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
    ) -> Result<(EmpiricalPoints<T>, Framed<T>)> {
        let stated = match &self.point_noise {
            Some(noise) => Some(noise.checked(points.count(), points.variables())?),
            None => None,
        };
        let typical = stated
            .as_ref()
            .map(|stated| points.with_tolerance_of(&stated.typical))
            .transpose()?;
        let points = typical.as_ref().unwrap_or(points);
        let mut framed = Framed::new(points, self.known() != Known::Ratios);
        if let Some(stated) = stated {
            framed.cloud.noise = stated.noise(&framed.frame.units);
        }
        Ok((points.clone(), framed))
    }

    /// The equation in the span and its error bars, without the feet of the points.
    pub(crate) fn coefficients(&self, points: &EmpiricalPoints) -> Result<(Polynomial, ErrorBars)> {
        let (_, framed) = self.framed(points)?;
        let span = self
            .span
            .as_ref()
            .ok_or(Error::EmptySpan)?
            .read(&framed.frame)?;
        let mut found = self.spanned(&framed, span)?;
        found.refit_on_all_points(self.limits);
        found.sole_equation(&framed.frame)
    }

    pub(crate) fn known(&self) -> Known {
        Known::of(self.point_noise.as_ref(), self.estimate_noise)
    }
}
