//! Points that are known exactly.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::slice::ChunksExact;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::fractions::Fractions;
use super::input::check_row;
use super::{AnyPoints, EmpiricalPoints};
use crate::error::{Error, Result};
use crate::numbers::modular::Prime;
use crate::numbers::rational::{Scaled, quotient};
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
#[derive(Clone, Debug)]
pub struct RationalPoints {
    variables: usize,
    /// Point after point.
    coordinates: Arc<Fractions>,
    rows: Arc<Vec<usize>>,
}

impl PartialEq for RationalPoints {
    fn eq(&self, other: &Self) -> bool {
        self.rows == other.rows && self.iter().eq(other)
    }
}

impl Eq for RationalPoints {}

/// Primes that are drawn by the digits of the `numbers`.
fn drawn_primes(numbers: &Fractions) -> impl Iterator<Item = Prime> + use<> {
    let mut hasher = DefaultHasher::new();
    for fraction in numbers.significands() {
        // The hash of a fraction would run Euclid's algorithm.
        (fraction.numer(), fraction.denom()).hash(&mut hasher);
    }
    Prime::drawn(hasher.finish())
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
                Ok(quotient(fraction.numer(), fraction.denom()).into())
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
            Ok(BigRational::from(whole.clone().into()).into())
        })
    }

    /// Reads whole numbers of any length, decimals such as `-1.5e-3`, and fractions such as `3/7`.
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if a text is none of those or has an exponent beyond ±100,000.
    pub fn parse<S: AsRef<str>>(rows: impl IntoIterator<Item = impl AsRef<[S]>>) -> Result<Self> {
        Self::read(rows, |text: &S| {
            Scaled::parse(text.as_ref()).ok_or_else(|| text.as_ref().to_owned())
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
        read: impl Fn(&C) -> std::result::Result<Scaled, String>,
    ) -> Result<Self> {
        let mut variables = None;
        let mut coordinates = Fractions::default();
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

    /// Equal points have equal residues, however they were written, so only those with equal residues are compared.
    fn without_repeats(coordinates: Fractions, variables: usize) -> Self {
        let residues: Vec<Vec<f64>> = drawn_primes(&coordinates)
            .filter_map(|prime| coordinates.residues(prime))
            .take(2)
            .collect();
        let mut seen: HashMap<u64, Vec<usize>> = HashMap::new();
        let mut is_new = Vec::new();
        for start in (0..coordinates.len()).step_by(variables) {
            let mut hasher = DefaultHasher::new();
            for of_one_prime in &residues {
                for &residue in &of_one_prime[start..][..variables] {
                    hasher.write_i32(residue as i32);
                }
            }
            let alike = seen.entry(hasher.finish()).or_default();
            let is_same = |&other: &usize| {
                (0..variables).all(|j| coordinates.are_equal(start + j, other + j))
            };
            let is_repeated = alike.iter().any(is_same);
            if !is_repeated {
                alike.push(start);
            }
            is_new.push(!is_repeated);
        }
        Self {
            variables,
            coordinates: Arc::new(coordinates.filtered(|index| is_new[index / variables])),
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

    /// The points, in the order given. A coordinate such as `1e99999` is multiplied out by the first call.
    pub fn iter(&self) -> ChunksExact<'_, BigRational> {
        self.coordinates.values().chunks_exact(self.variables)
    }

    /// The points with a last coordinate more, which takes these `values`.
    pub(crate) fn with_coordinate(&self, values: &[BigRational]) -> Self {
        let mut coordinates = Fractions::default();
        for (point, value) in values.iter().enumerate() {
            for variable in 0..self.variables {
                coordinates.push(self.coordinates.get(point * self.variables + variable));
            }
            coordinates.push(value.clone().into());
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

    /// For each variable, an upper bound on the bits in a numerator or a denominator.
    pub(crate) fn heights(&self) -> Vec<u64> {
        let mut heights = vec![0; self.variables];
        for index in 0..self.coordinates.len() {
            let height = &mut heights[index % self.variables];
            *height = self.coordinates.height(index).max(*height);
        }
        heights
    }

    /// The residues of the coordinates, point after point, or `None` if the `prime` divides a denominator.
    pub(crate) fn residues(&self, prime: Prime) -> Option<Vec<f64>> {
        self.coordinates.residues(prime)
    }

    /// Primes that are unlucky for these points only by chance.
    pub(crate) fn drawn_primes(&self) -> impl Iterator<Item = Prime> + use<> {
        drawn_primes(&self.coordinates)
    }
}

impl<'a> IntoIterator for &'a RationalPoints {
    type Item = &'a [BigRational];
    type IntoIter = ChunksExact<'a, BigRational>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
