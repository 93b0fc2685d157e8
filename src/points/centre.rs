//! Where the points lie, and how far they spread.

use super::EmpiricalPoints;
use crate::numbers::random::Random;
use crate::numbers::scalar::{Magnitude, Scalar, order, precompiled, rounded_to};
use crate::numbers::sorting::sort_by;

/// An axis keeps the origin at zero if the centre of the points is within this many spreads of it.
pub(crate) const NEAR: f64 = 8.0;

/// The points that the extent of a column is judged by.
const SAMPLE: usize = 1000;

/// Below this an f64 has room for a fraction, so a column of whole numbers is no result of rounding.
const WHOLE: f64 = (1u64 << 52) as f64;

/// The bulk of a column. Strays decide none of its parts.
pub(crate) struct Extent<T> {
    /// A short decimal near its middle.
    pub centre: T,
    /// Half its width, which is zero only for a constant column.
    pub spread: Magnitude,
    /// How far the scalar may have rounded a coordinate for being far from zero.
    pub rounding: Magnitude,
}

/// Whether the nearest `f64` is a whole number that has room for a fraction.
fn is_whole<T: Scalar>(value: &T) -> bool {
    let value = value.to_f64();
    value.fract() == 0.0 && value.abs() < WHOLE
}

/// One index at random from each of `most` equal stretches of `0..count`, or all of them.
pub(crate) fn sample(count: usize, most: usize) -> Vec<usize> {
    let mut rng = Random::with_seed(0);
    let most = most.min(count) as u64;
    let start = |i: u64| i * count as u64 / most;
    (0..most)
        .map(|i| start(i) as usize + rng.below((start(i + 1) - start(i)) as usize))
        .collect()
}

impl<T: Scalar> Extent<T> {
    /// The centre if it is far from zero, and zero otherwise.
    pub fn origin(&self) -> T {
        if self.spread > Magnitude::ZERO && Magnitude::of(&self.centre) > self.spread * NEAR {
            self.centre.clone()
        } else {
            T::from_f64(0.0, self.centre.precision())
        }
    }
}

impl<T: Scalar> EmpiricalPoints<T> {
    /// A point to measure coordinates from, so that powers of them do not cancel: a short decimal
    /// near the middle on each axis where the points are far from zero, and zero on the others.
    ///
    /// ```
    /// use stable_border_basis::EmpiricalPoints;
    ///
    /// let points = EmpiricalPoints::new([[2019.2, -1.0], [2023.1, 3.0]], [0.1, 0.1])?;
    /// assert_eq!(points.origin(), [2021.0, 0.0]);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn origin(&self) -> Vec<T> {
        let extents = precompiled!(
            T,
            EmpiricalPoints::extents,
            fn(&EmpiricalPoints<T>) -> Vec<Extent<T>>
        );
        extents(self).iter().map(Extent::origin).collect()
    }

    /// Whether this `variable` is a whole number at every point, so that no scalar rounds it.
    pub(crate) fn is_whole(&self, variable: usize) -> bool {
        let is_exact = |value: &T| *value == T::from_f64(value.to_f64(), value.precision());
        self.iter()
            .all(|point| is_whole(&point[variable]) && is_exact(&point[variable]))
    }

    pub(crate) fn extents(&self) -> Vec<Extent<T>> {
        let long = self.with_dropped_digits();
        let extent = |j: usize| match &long {
            Some(long) => {
                let rounded = self.extent(j);
                Extent {
                    spread: long.extent(j).spread,
                    // A column without a tolerance is exact only to the last bit of the scalar.
                    rounding: if self.is_exact(j) {
                        rounded.rounding
                    } else {
                        Magnitude::ZERO
                    },
                    ..rounded
                }
            }
            None => self.extent(j),
        };
        (0..self.variables()).map(extent).collect()
    }

    fn extent(&self, j: usize) -> Extent<T> {
        let chosen = sample(self.count(), SAMPLE).into_iter();
        let mut column: Vec<&T> = chosen.map(|p| &self.point(p)[j]).collect();
        sort_by(&mut column, order);
        let half = |value: &T| value.clone().shifted(-1);
        let gap = |a: &T, b: &T| Magnitude::of(&(half(a) - &half(b)));
        let low = column[column.len() / 8];
        let high = column[column.len() * 7 / 8];
        let spread = if low == high {
            let others = self.iter().filter(|point| point[j] != *low);
            others.fold(Magnitude::ZERO, |most, point| most.max(gap(&point[j], low)))
        } else {
            gap(low, high)
        };
        let centre = if spread > Magnitude::ZERO {
            rounded_to(&(half(low) + &half(high)), spread)
        } else {
            low.clone()
        };
        let rounding = if spread == Magnitude::ZERO || column.iter().copied().all(is_whole) {
            Magnitude::ZERO
        } else {
            Magnitude::of(&centre) * Magnitude::roundoff(self.precision())
        };
        Extent {
            centre,
            spread,
            rounding,
        }
    }
}
