//! Measured points with their tolerance: the paper's 𝕏^ε, in which each point may move by any e with ‖e / ε‖ ≤ 1.
//!
//! Start with [`EmpiricalPoints`]. They keep the decimals as typed, so that they can be read again with more bits.

mod any_scalar;
mod centre;
mod decimals;
mod distance;
mod fractions;
mod input;
mod nodes;
mod overlap;
pub(crate) mod precision;
pub(crate) mod rational;
pub(crate) mod thinning;
pub(crate) mod tree;

use std::collections::BTreeMap;
use std::slice::ChunksExact;
use std::sync::Arc;

use nalgebra::{Dim, Matrix, RawStorage};

use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, check_precision, is_in_range, precompiled, widened};
use crate::numbers::sorting::rising_indices;
pub(crate) use any_scalar::{AnyPoints, in_scalar, rows_in};
pub(crate) use centre::{Extent, NEAR, sample};
#[cfg(feature = "csv")]
pub(crate) use input::MAX_VARIABLES;
use input::collect;
pub(crate) use nodes::Given;
pub use nodes::Nodes;

/// A tolerance is taken to be this many standard deviations.
pub(crate) const TOLERANCE: f64 = 3.0;

/// Points that share one tolerance for each coordinate: the paper's 𝕏^ε.
///
/// A point may lie anywhere in the ellipsoid around it whose half-axes are the tolerances. A
/// tolerance of zero keeps its coordinate fixed. A number stands for the short decimal that
/// gives it, so `0.1` is a tenth in every scalar and at every precision. Clones share their storage.
///
/// ```
/// use stable_border_basis::EmpiricalPoints;
///
/// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 0.0], [1.1, 0.1]], [0.1, 0.1])?;
/// assert_eq!(points.overlap(), Some((1, 2)));
/// assert!(points.is_admissible([[0.1, 0.0], [1.0, 0.0], [1.05, 0.05]]));
/// assert!(!points.is_admissible([[0.1, 0.1], [1.0, 0.0], [1.1, 0.1]]));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct EmpiricalPoints<T = f64> {
    /// Point after point.
    coordinates: Arc<Vec<T>>,
    tolerance: Vec<T>,
    /// The decimals that the scalar could not hold, by their index in `coordinates`.
    long_decimals: Arc<BTreeMap<usize, Box<str>>>,
}

impl<T: Scalar> EmpiricalPoints<T> {
    /// Takes points from arrays, vectors or slices. Numbers of mixed precision are brought to the
    /// widest among them.
    ///
    /// # Errors
    ///
    /// If there are no points or no coordinates, more than 1000 coordinates, rows of unequal
    /// length, a coordinate that is not finite, a tolerance that is negative, not finite or of
    /// the wrong length, or a precision outside [`Scalar::PRECISIONS`].
    pub fn new(
        points: impl IntoIterator<Item = impl AsRef<[T]>>,
        tolerance: impl AsRef<[T]>,
    ) -> Result<Self> {
        let (coordinates, tolerance) = collect(points, tolerance.as_ref(), &mut within_range)?;
        Self::at_one_precision(coordinates, tolerance)
    }

    fn at_one_precision(mut coordinates: Vec<T>, mut tolerance: Vec<T>) -> Result<Self> {
        let bits = coordinates
            .iter()
            .chain(&tolerance)
            .map(T::precision)
            .max()
            .unwrap_or(0);
        check_precision::<T>(bits)?;
        for value in coordinates.iter_mut().chain(&mut tolerance) {
            if value.precision() < bits {
                *value = widened(value, bits);
            }
        }
        Ok(Self {
            coordinates: Arc::new(coordinates),
            tolerance,
            long_decimals: Arc::default(),
        })
    }

    /// Takes each row of a matrix as a point.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, nalgebra::Matrix3x2};
    ///
    /// let matrix = Matrix3x2::new(0.0, 1.0, 2.0, 3.0, 4.0, 5.0);
    /// let points = EmpiricalPoints::from_matrix(&matrix, [0.1, 0.1])?;
    /// assert_eq!(points.iter().nth(1).unwrap(), [2.0, 3.0]);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::new`].
    pub fn from_matrix<R: Dim, C: Dim, S: RawStorage<T, R, C>>(
        matrix: &Matrix<T, R, C, S>,
        tolerance: impl AsRef<[T]>,
    ) -> Result<Self> {
        let row = |i| {
            (0..matrix.ncols())
                .map(|j| matrix[(i, j)].clone())
                .collect::<Vec<_>>()
        };
        Self::new((0..matrix.nrows()).map(row), tolerance)
    }

    /// The number of points: the paper's s.
    #[must_use]
    pub fn count(&self) -> usize {
        self.coordinates.len() / self.variables()
    }

    /// The number of coordinates of a point: the paper's n.
    #[must_use]
    pub fn variables(&self) -> usize {
        self.tolerance.len()
    }

    /// The precision of the numbers, in bits.
    #[must_use]
    pub fn precision(&self) -> u32 {
        self.tolerance[0].precision()
    }

    /// The tolerance of each coordinate: the paper's ε.
    #[must_use]
    pub fn tolerance(&self) -> &[T] {
        &self.tolerance
    }

    /// The points, in the order given.
    #[must_use]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        self.into_iter()
    }

    /// The same points with a multiple of their tolerance.
    ///
    /// ```
    /// use stable_border_basis::EmpiricalPoints;
    ///
    /// let points = EmpiricalPoints::new([[0.0], [1.0]], [1.0])?;
    /// assert_eq!(points.with_tolerance_times(0.25)?.tolerance(), [0.25]);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If that gives a tolerance that is negative or not finite, or one underflows to zero.
    pub fn with_tolerance_times(&self, multiple: f64) -> Result<Self> {
        if !multiple.is_finite() {
            return Err(Error::InvalidTolerance {
                column: 0,
                value: multiple.to_decimal(),
            });
        }
        let multiple = T::from_f64(multiple, self.precision());
        let tolerance: Vec<T> = self
            .tolerance
            .iter()
            .map(|value| value.clone() * &multiple)
            .collect();
        let zero = T::from_f64(0.0, self.precision());
        let is_lost = |&j: &usize| tolerance[j] == zero && multiple != zero && !self.is_exact(j);
        if let Some(column) = (0..tolerance.len()).find(is_lost) {
            let value = format!(
                "{} × {}",
                self.tolerance[column].to_decimal(),
                multiple.to_decimal()
            );
            return Err(Error::InvalidTolerance { column, value });
        }
        self.with_tolerance(tolerance)
    }

    pub(crate) fn with_tolerance(&self, tolerance: Vec<T>) -> Result<Self> {
        Ok(Self {
            tolerance: Self::new([self.point(0)], tolerance)?.tolerance,
            ..self.clone()
        })
    }

    pub(crate) fn with_tolerance_of(&self, tolerance: &[f64]) -> Result<Self> {
        let widen = |&value: &f64| T::from_f64(value, self.precision());
        self.with_tolerance(tolerance.iter().map(widen).collect())
    }

    /// Plain rows, with a tolerance of 1 in each column to say that their noise is alike.
    pub(crate) fn alike(rows: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<Self> {
        let mut rows = rows.into_iter().peekable();
        let variables = rows.peek().ok_or(Error::NoPoints)?.as_ref().len();
        Self::new(
            rows,
            vec![T::from_f64(1.0, f64::MANTISSA_DIGITS); variables],
        )
    }

    /// New points for a result whose points had this `tolerance`.
    pub(crate) fn batch(
        rows: impl IntoIterator<Item = impl AsRef<[T]>>,
        tolerance: &[T],
    ) -> Result<Self> {
        Self::new(rows, tolerance).map_err(|error| match error {
            Error::ToleranceLength { expected, found } => Error::VariableCount {
                expected: found,
                found: expected,
            },
            other => other,
        })
    }

    /// The points without their scalar, which must be a public one.
    pub(crate) fn as_any(&self) -> &dyn AnyPoints {
        precompiled!(
            T,
            |points| points,
            fn(&EmpiricalPoints<T>) -> &dyn AnyPoints
        )(self)
    }

    /// The points with these `indices`, with the same tolerance.
    pub(crate) fn subset(&self, indices: &[usize]) -> Self {
        let variables = self.variables();
        let mut coordinates = Vec::with_capacity(indices.len() * variables);
        let mut long_decimals = BTreeMap::new();
        for &point in indices {
            for entry in point * variables..(point + 1) * variables {
                if let Some(text) = self.long_decimals.get(&entry) {
                    long_decimals.insert(coordinates.len(), text.clone());
                }
                coordinates.push(self.coordinates[entry].clone());
            }
        }
        Self {
            coordinates: Arc::new(coordinates),
            tolerance: self.tolerance.clone(),
            long_decimals: Arc::new(long_decimals),
        }
    }

    pub(crate) fn point(&self, index: usize) -> &[T] {
        &self.coordinates[index * self.variables()..][..self.variables()]
    }

    /// Refuses `values` unless they are one finite number for each point.
    pub(crate) fn check_values(&self, values: &[T]) -> Result<()> {
        let expected = self.count();
        let found = values.len();
        if found != expected {
            return Err(Error::ValueCount { expected, found });
        }
        match values.iter().position(|value| !is_in_range(value)) {
            Some(point) => Err(Error::InvalidValue { point }),
            None => Ok(()),
        }
    }

    /// All coordinates, point after point.
    pub(crate) fn coordinates(&self) -> &[T] {
        &self.coordinates
    }

    /// One coordinate of every point.
    pub(crate) fn column(&self, variable: usize) -> Vec<T> {
        self.iter().map(|point| point[variable].clone()).collect()
    }

    /// The number of points that differ from each other at all.
    pub(crate) fn count_different(&self) -> usize {
        let order = rising_indices(&self.coordinates, self.variables());
        let differ = |pair: &&[usize]| self.point(pair[0]) != self.point(pair[1]);
        1 + order.windows(2).filter(differ).count()
    }
}

/// The `value`, or its text if no input may have it.
fn within_range<T: Scalar>(value: &T) -> std::result::Result<T, String> {
    if is_in_range(value) {
        Ok(value.clone())
    } else {
        Err(value.to_decimal())
    }
}

impl<'a, T: Scalar> IntoIterator for &'a EmpiricalPoints<T> {
    type Item = &'a [T];
    type IntoIter = ChunksExact<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.coordinates.chunks_exact(self.variables())
    }
}
