//! Measured points with their tolerance.
//!
//! ```
//! use stable_border_basis::EmpiricalPoints;
//!
//! let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 0.0], [1.1, 0.1]], [0.1, 0.1])?;
//! assert_eq!(points.overlap(), Some((1, 2)));
//! assert!(points.is_admissible([[0.1, 0.0], [1.0, 0.0], [1.05, 0.05]]));
//! assert!(!points.is_admissible([[0.1, 0.1], [1.0, 0.0], [1.1, 0.1]]));
//! # Ok::<(), stable_border_basis::Error>(())
//! ```

mod overlap;

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use nalgebra::{Dim, Matrix, RawStorage};

use crate::error::{Error, Result};
use crate::scalar::{Magnitude, Scalar, WideFloat, check_precision};

const MAX_VARIABLES: usize = 1000;

/// Points that share one tolerance for each coordinate: the paper's 𝕏^ε.
///
/// A point may lie anywhere in the ellipsoid around it whose half-axes are the tolerances. A
/// tolerance of zero keeps its coordinate fixed. An `f64` stands for the shortest decimal that
/// gives it, so `0.1` is a tenth at every precision. Clones share their storage.
#[derive(Clone, Debug, PartialEq)]
pub struct EmpiricalPoints<T = f64> {
    /// Point after point.
    coordinates: Arc<Vec<T>>,
    tolerance: Vec<T>,
    /// The decimals that an `f64` could not hold, by their place in `coordinates`.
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
        let read = |value: &T| {
            if value.is_finite() {
                Ok(value.clone())
            } else {
                Err(value.to_decimal())
            }
        };
        let (mut coordinates, mut tolerance) = collect(points, tolerance.as_ref(), read)?;
        let bits = coordinates
            .iter()
            .chain(&tolerance)
            .map(T::precision)
            .max()
            .unwrap_or(0);
        check_precision::<T>(bits)?;
        for value in coordinates.iter_mut().chain(&mut tolerance) {
            if value.precision() < bits {
                *value = T::from_f64(0.0, bits) + value;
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

    /// Reads decimal text at `bits` of precision, which is 53 for `f64`. Digits that an `f64`
    /// cannot hold are kept for automatic precision.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, WideFloat};
    ///
    /// let points = EmpiricalPoints::<WideFloat>::from_decimals([["0.1"], ["2e-1"]], ["0.01"], 256)?;
    /// assert_eq!(points.precision(), 256);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if a text is not a decimal number within the range of `T`.
    pub fn from_decimals<S: AsRef<str>>(
        points: impl IntoIterator<Item = impl AsRef<[S]>>,
        tolerance: impl AsRef<[S]>,
        bits: u32,
    ) -> Result<Self> {
        check_precision::<T>(bits)?;
        let mut long_decimals = BTreeMap::new();
        let mut place = 0;
        let (coordinates, tolerance) = collect(points, tolerance.as_ref(), |text: &S| {
            let text = text.as_ref().trim();
            let value = T::from_decimal(text, bits).ok_or_else(|| text.to_owned())?;
            // Up to 15 digits survive the trip through f64.
            if bits == f64::MANTISSA_DIGITS && text.len() > 15 && value.to_decimal() != text {
                long_decimals.insert(place, text.into());
            }
            place += 1;
            Ok(value)
        })?;
        long_decimals.split_off(&coordinates.len());
        Ok(Self {
            coordinates: Arc::new(coordinates),
            tolerance,
            long_decimals: Arc::new(long_decimals),
        })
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
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        self.coordinates.chunks_exact(self.variables())
    }

    /// Whether `moved` has, for each point in turn, a place within its ellipsoid. The boundary
    /// counts, up to rounding.
    #[must_use]
    pub fn is_admissible(&self, moved: impl IntoIterator<Item = impl AsRef<[T]>>) -> bool {
        let mut moved = moved.into_iter();
        let fits = |point: &[T], place: &[T]| {
            place.len() == point.len()
                && place.iter().all(T::is_finite)
                && self.within(point, place, 1.0)
        };
        self.iter().all(|point| {
            moved
                .next()
                .is_some_and(|place| fits(point, place.as_ref()))
        }) && moved.next().is_none()
    }

    /// Two points whose ellipsoids meet or touch, or `None` if the points are distinct in the
    /// paper's sense.
    #[must_use]
    pub fn overlap(&self) -> Option<(usize, usize)> {
        // Ellipsoids of one shape meet when their centres are two tolerances apart.
        overlap::pairs(self, 2.0, 1).next()
    }

    pub(crate) fn point(&self, index: usize) -> &[T] {
        &self.coordinates[index * self.variables()..][..self.variables()]
    }

    /// Whether `a` and `b` are at most `radius` tolerances apart.
    pub(crate) fn within(&self, a: &[T], b: &[T], radius: f64) -> bool {
        let mut sum = 0.0;
        for (j, (a, b)) in a.iter().zip(b).enumerate() {
            sum += self.gap(j, a, b).powi(2);
            if sum > radius * radius {
                return false;
            }
        }
        true
    }

    /// `|a − b|` in tolerances of `variable`, less what rounding may have added to it, so that
    /// decimals that touch still do.
    fn gap(&self, variable: usize, a: &T, b: &T) -> f64 {
        let tolerance = &self.tolerance[variable];
        if a == b {
            return 0.0;
        }
        if *tolerance == T::from_f64(0.0, self.precision()) {
            return f64::INFINITY;
        }
        let gap = ((a.clone() - b) / tolerance).to_f64().abs();
        if gap > 2.5 {
            return gap;
        }
        let rounding = Magnitude::of(a) / Magnitude::of(tolerance)
            * Magnitude::roundoff(self.precision())
            * 2.0;
        (gap * (1.0 - 1e-15) - rounding.to_f64().min(0.1)).max(0.0)
    }

    /// Pairs at most `reach` tolerances apart, closest first: a few for each point that has any.
    pub(crate) fn close_pairs(&self, reach: f64) -> Vec<(usize, usize)> {
        let square = |(a, b): (usize, usize)| {
            (0..self.variables())
                .map(|j| self.gap(j, &self.point(a)[j], &self.point(b)[j]).powi(2))
                .sum::<f64>()
        };
        let mut pairs: Vec<_> = overlap::pairs(self, reach, 8)
            .map(|pair| (square(pair), pair))
            .collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        pairs.dedup();
        pairs.into_iter().map(|(_, pair)| pair).collect()
    }

    /// The number of points that differ from each other at all.
    pub(crate) fn count_different(&self) -> usize {
        let mut points: Vec<&[T]> = self.iter().collect();
        points.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        points.dedup();
        points.len()
    }

    /// Whether reading decimals dropped digits that matter: they reach the scale of the tolerance,
    /// or they are all that sets two coordinates apart.
    pub(crate) fn dropped_significant_digits(&self) -> bool {
        let mut texts = HashMap::new();
        self.long_decimals.iter().any(|(&place, text)| {
            let (value, variable) = (&self.coordinates[place], place % self.variables());
            let first = *texts
                .entry((variable, value.to_f64().to_bits()))
                .or_insert(text);
            let exact = |text: &str| WideFloat::from_decimal(text, 256);
            let tolerance = Magnitude::of(&self.tolerance[variable]);
            let rounding = Magnitude::of(value) * Magnitude::roundoff(self.precision());
            (first != text && exact(first) != exact(text))
                || (rounding * 1e3 > tolerance && exact(text) != exact(&value.to_decimal()))
        })
    }

    /// The decimal that a coordinate stands for, counting them point after point.
    pub(crate) fn decimal(&self, place: usize) -> String {
        self.long_decimals
            .get(&place)
            .map_or_else(|| self.coordinates[place].to_decimal(), ToString::to_string)
    }

    pub(crate) fn with_tolerance_times(&self, multiple: f64) -> Result<Self> {
        let multiple = T::from_f64(multiple, self.precision());
        let tolerance: Vec<T> = self
            .tolerance
            .iter()
            .map(|value| value.clone() * &multiple)
            .collect();
        Ok(Self {
            tolerance: Self::new([self.point(0)], tolerance)?.tolerance,
            ..self.clone()
        })
    }

    /// The same decimals in another scalar.
    pub(crate) fn widened<W: Scalar>(&self, bits: u32) -> Result<EmpiricalPoints<W>> {
        let text = |place: usize| self.decimal(place);
        let n = self.variables();
        let rows = (0..self.count()).map(|i| (i * n..(i + 1) * n).map(text).collect::<Vec<_>>());
        let tolerance: Vec<_> = self.tolerance.iter().map(T::to_decimal).collect();
        EmpiricalPoints::from_decimals(rows, tolerance, bits)
    }
}

/// Checks the shape of the input and reads its cells, first the coordinates and then the
/// tolerance. `read` fails with the text to show.
fn collect<C, T: Scalar>(
    points: impl IntoIterator<Item = impl AsRef<[C]>>,
    tolerance: &[C],
    mut read: impl FnMut(&C) -> std::result::Result<T, String>,
) -> Result<(Vec<T>, Vec<T>)> {
    let mut points = points.into_iter().peekable();
    let expected = points.peek().ok_or(Error::NoPoints)?.as_ref().len();
    if expected == 0 {
        return Err(Error::NoCoordinates);
    }
    if expected > MAX_VARIABLES {
        return Err(Error::TooManyVariables {
            found: expected,
            limit: MAX_VARIABLES,
        });
    }
    let mut coordinates = Vec::new();
    for (row, point) in points.enumerate() {
        let point = point.as_ref();
        if point.len() != expected {
            return Err(Error::RaggedRow {
                row,
                expected,
                found: point.len(),
            });
        }
        for (column, cell) in point.iter().enumerate() {
            coordinates.push(read(cell).map_err(|value| Error::InvalidCoordinate {
                row,
                column,
                value,
            })?);
        }
    }
    if tolerance.len() != expected {
        return Err(Error::ToleranceLength {
            expected,
            found: tolerance.len(),
        });
    }
    let not_negative = |value: T| {
        if value < T::from_f64(0.0, value.precision()) {
            Err(value.to_f64().to_decimal())
        } else {
            Ok(value)
        }
    };
    let tolerance = tolerance.iter().enumerate().map(|(column, cell)| {
        read(cell)
            .and_then(not_negative)
            .map_err(|value| Error::InvalidTolerance { column, value })
    });
    Ok((coordinates, tolerance.collect::<Result<_>>()?))
}
