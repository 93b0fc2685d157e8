//! Setting up a search for equations and starting it.

use std::ops::ControlFlow;

use faer::Mat;

use super::cloud::{Cloud, sample};
use super::frame::Framed;
use super::model::{Model, selection};
use super::refinement::Fit;
use super::report::{Stop, VarietyProgress};
use super::result::{Found, Variety};
use super::search::{Observer, Search, most_terms};
use super::trimming::Trimming;
use crate::error::{Error, Result};
use crate::points::EmpiricalPoints;
use crate::precision::Limits;
use crate::scalar::Scalar;

/// The search looks at this many points, or at so many for each term if that is more. The final fit
/// uses them all.
const SEARCHED: (f64, f64) = (1200.0, 4.0);

/// The most numbers that the final fit holds for its points. Past that, it uses a sample too.
const FITTED_NUMBERS: usize = 1 << 25;

/// The most outliers that can be told from the rest.
const MAX_OUTLIERS: f64 = 0.5;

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
    max_degree: Option<u32>,
    outliers: f64,
    estimate_noise: bool,
    limits: Limits,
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
        let mut rows = rows.into_iter().peekable();
        let first = rows.peek().ok_or(Error::NoPoints)?.as_ref();
        let ones = vec![T::from_f64(1.0, f64::MANTISSA_DIGITS); first.len()];
        let builder = Variety::builder().estimate_noise(true);
        builder.compute(&EmpiricalPoints::new(rows, ones)?)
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
    /// range of `T`; or if wide points have structure that only they, and not f64, can resolve.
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
        if !(0.0..=MAX_OUTLIERS).contains(&self.outliers) {
            return Err(Error::InvalidFraction {
                value: self.outliers.to_decimal(),
            });
        }
        let framed = Framed::new(points, !self.estimate_noise);
        let tolerance = (!self.estimate_noise).then_some(framed.tolerance);
        let found = self.search(&framed.cloud, &framed.constant, tolerance, &mut observer)?;
        Variety::new(points, framed, found)
    }

    fn search(
        &self,
        cloud: &Cloud,
        constant: &[usize],
        tolerance: Option<f64>,
        observer: Observer<'_>,
    ) -> Result<Found> {
        let (count, n) = (cloud.count(), cloud.variables - constant.len());
        let terms = most_terms(n, self.max_degree);
        let size = SEARCHED.0.max(SEARCHED.1 * terms).min(count as f64);
        // The values, their two factorisations, and a dozen square matrices.
        (self.limits).check_memory::<f64>(terms * (4.0 * size + 12.0 * terms), 53)?;
        let mut rows = cloud.varied_sample(size as usize);
        let searched = cloud.subset(&rows);
        let trimming = Trimming {
            fraction: self.outliers,
            safe: tolerance.unwrap_or(cloud.resolution),
        };
        let different = searched.count_different();
        let (found, needed) = (different - trimming.allowed(different), n + 1);
        if found < needed || count == 1 {
            return Err(Error::TooFewPoints {
                found,
                needed: needed.max(2),
            });
        }
        let mut search = Search {
            cloud: &searched,
            max_degree: self.max_degree,
            trials: Vec::new(),
            tolerance,
            trimming,
            observer,
        };
        let (mut fit, stop) = search.run(constants(cloud, constant));
        let model = &fit.model;
        if rows.len() < count && fit.normal.is_some() && stop != Stop::Cancelled {
            let each = model.count().pow(2) + model.monomials.len();
            let all = sample(count, (FITTED_NUMBERS / each).max(rows.len()));
            let sampled = (all.len() < count).then(|| cloud.subset(&all));
            let wider = Fit::new(
                model.clone(),
                sampled.as_ref().unwrap_or(cloud),
                None,
                trimming,
            );
            if let Some(wider) = wider {
                (fit, rows) = (wider, all);
            }
        }
        Ok(Found {
            trials: search.trials,
            tolerance,
            fit,
            rows,
            trimming,
            stop,
        })
    }
}

/// The equations that say that these columns are constant.
fn constants(cloud: &Cloud, columns: &[usize]) -> Model {
    let (n, empty) = (cloud.variables, Model::empty(cloud.variables));
    if columns.is_empty() {
        return empty;
    }
    // The first variable is the last of the terms.
    let leads: Vec<usize> = columns.iter().map(|j| n - j).collect();
    let mut equations = selection(n + 1, &leads);
    (columns.iter().enumerate()).for_each(|(i, &j)| equations[(n - j, i)] /= cloud.units[j]);
    Model {
        codimension: columns.len(),
        exact: columns.len(),
        ..empty.with(
            &empty.monomials,
            equations.as_ref(),
            leads,
            Mat::zeros(n + 1, 0),
        )
    }
}
