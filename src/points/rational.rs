//! Points that are known exactly.

use std::collections::HashSet;
use std::slice::ChunksExact;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::input::check_row;
use super::{AnyPoints, EmpiricalPoints};
use crate::error::{Error, Result};
use crate::numbers::rational;
use crate::numbers::scalar::Scalar;

/// A set of points with rational coordinates. A point that is given twice counts once. Clones share their storage.
///
/// ```
/// use stable_border_basis::RationalPoints;
///
/// let points = RationalPoints::parse([["1/2", "2"], ["0.75", "1e30"], ["0.5", "4/2"]])?;
/// assert_eq!((points.count(), points.rows()), (2, &[0, 1][..]));
/// assert_eq!(points.iter().nth(1).unwrap()[0].to_string(), "3/4");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RationalPoints {
    variables: usize,
    /// Point after point, in lowest terms.
    coordinates: Arc<Vec<BigRational>>,
    rows: Arc<Vec<usize>>,
}

impl RationalPoints {
    /// Takes rows of fractions.
    ///
    /// # Errors
    ///
    /// If there are no points or no coordinates, more than 1000 coordinates, rows of unequal length, or a
    /// denominator of zero.
    pub fn new(rows: impl IntoIterator<Item = impl AsRef<[BigRational]>>) -> Result<Self> {
        Self::read(rows, |fraction| {
            if fraction.denom().is_zero() {
                Err(format!("{}/0", fraction.numer()))
            } else {
                Ok(fraction.reduced())
            }
        })
    }

    /// Takes rows of whole numbers of any type.
    ///
    /// # Errors
    ///
    /// As for [`Self::new`].
    pub fn from_integers<I: Clone + Into<BigInt>>(
        rows: impl IntoIterator<Item = impl AsRef<[I]>>,
    ) -> Result<Self> {
        Self::read(rows, |whole: &I| {
            Ok(BigRational::from(whole.clone().into()))
        })
    }

    /// Reads whole numbers of any length, decimals such as `-1.5e-3`, and fractions such as `3/7`.
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if a text is none of those or has an exponent beyond ±100,000.
    pub fn parse<S: AsRef<str>>(rows: impl IntoIterator<Item = impl AsRef<[S]>>) -> Result<Self> {
        Self::read(rows, |text: &S| {
            rational::parse(text.as_ref()).ok_or_else(|| text.as_ref().to_owned())
        })
    }

    /// The decimals that `points` stand for. Their tolerance plays no part.
    ///
    /// # Errors
    ///
    /// If a decimal has an exponent beyond ±100,000.
    pub fn from_empirical<T: Scalar>(points: &EmpiricalPoints<T>) -> Result<Self> {
        Self::as_typed(points.as_any())
    }

    pub(crate) fn as_typed(points: &dyn AnyPoints) -> Result<Self> {
        Self::parse((0..points.count()).map(|point| points.decimals(point)))
    }

    /// `read` fails with the text to show.
    fn read<C>(
        rows: impl IntoIterator<Item = impl AsRef<[C]>>,
        read: impl Fn(&C) -> std::result::Result<BigRational, String>,
    ) -> Result<Self> {
        let mut variables = None;
        let mut coordinates = Vec::new();
        for (row, cells) in rows.into_iter().enumerate() {
            let cells = cells.as_ref();
            check_row(row, cells.len(), *variables.get_or_insert(cells.len()))?;
            for (column, cell) in cells.iter().enumerate() {
                match read(cell) {
                    Ok(fraction) => coordinates.push(fraction),
                    Err(value) => return Err(Error::InvalidCoordinate { row, column, value }),
                }
            }
        }
        Ok(Self::without_repeats(
            coordinates,
            variables.ok_or(Error::NoPoints)?,
        ))
    }

    fn without_repeats(mut coordinates: Vec<BigRational>, variables: usize) -> Self {
        let mut seen = HashSet::new();
        let mut is_new = Vec::new();
        for point in coordinates.chunks_exact(variables) {
            // The hash of a fraction would run Euclid's algorithm, which lowest terms make needless.
            let parts: Vec<_> = point.iter().map(|x| (x.numer(), x.denom())).collect();
            is_new.push(seen.insert(parts));
        }
        let mut seen_cells = 0;
        coordinates.retain(|_| {
            seen_cells += 1;
            is_new[(seen_cells - 1) / variables]
        });
        Self {
            variables,
            coordinates: Arc::new(coordinates),
            rows: Arc::new((0..is_new.len()).filter(|&row| is_new[row]).collect()),
        }
    }

    /// The number of different points.
    #[must_use]
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// The number of coordinates of a point.
    #[must_use]
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// For each point, the first row of the input that gave it, counted from 0.
    #[must_use]
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The points, in the order given.
    pub fn iter(&self) -> ChunksExact<'_, BigRational> {
        self.coordinates.chunks_exact(self.variables)
    }

    /// The points with a last coordinate more, which takes these `values`.
    pub(crate) fn with_coordinate(&self, values: &[BigRational]) -> Self {
        let mut coordinates = Vec::with_capacity(self.coordinates.len() + values.len());
        for (point, value) in self.iter().zip(values) {
            coordinates.extend_from_slice(point);
            coordinates.push(value.clone());
        }
        Self {
            variables: self.variables + 1,
            coordinates: Arc::new(coordinates),
            rows: Arc::clone(&self.rows),
        }
    }

    /// The same points, as if they had come from these `rows`, unless no input could have had them there.
    #[cfg(feature = "serde")]
    pub(crate) fn with_rows(self, rows: Vec<usize>) -> Option<Self> {
        let is_possible =
            rows.len() == self.count() && rows[0] == 0 && rows.is_sorted_by(|a, b| a < b);
        is_possible.then(|| Self {
            rows: Arc::new(rows),
            ..self
        })
    }

    /// For each variable, the most bits in a numerator or a denominator.
    pub(crate) fn heights(&self) -> Vec<u64> {
        let mut heights = vec![0; self.variables];
        for point in self {
            for (height, x) in heights.iter_mut().zip(point) {
                *height = x.numer().bits().max(x.denom().bits()).max(*height);
            }
        }
        heights
    }
}

impl<'a> IntoIterator for &'a RationalPoints {
    type Item = &'a [BigRational];
    type IntoIter = ChunksExact<'a, BigRational>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
