//! Where the points lie, and how far they spread.

use std::cmp::Ordering;

use fastrand::Rng;

use super::EmpiricalPoints;
use crate::numbers::scalar::{Magnitude, Scalar, rounded_to};

/// An axis keeps its own origin if the centre of the points is within this many spreads of it.
pub(crate) const NEAR: f64 = 8.0;

/// The points that the extent of a column is judged by.
const SAMPLE: usize = 1000;

/// The bulk of a column. Strays decide neither part.
pub(crate) struct Extent<T> {
    /// A short decimal near its middle.
    pub centre: T,
    /// Half its width, which is zero only for a constant column.
    pub spread: Magnitude,
}

/// One index at random from each of `most` equal stretches of `0..count`, or all of them.
pub(crate) fn sample(count: usize, most: usize) -> Vec<usize> {
    let (mut rng, most) = (Rng::with_seed(0), most.min(count) as u64);
    let start = |i: u64| i * count as u64 / most;
    (0..most)
        .map(|i| rng.u64(start(i)..start(i + 1)) as usize)
        .collect()
}

impl<T: Scalar> Extent<T> {
    /// The centre if it is far from zero, and zero otherwise.
    pub fn origin(&self) -> T {
        match self.spread > Magnitude::ZERO && Magnitude::of(&self.centre) > self.spread * NEAR {
            true => self.centre.clone(),
            false => T::from_f64(0.0, self.centre.precision()),
        }
    }
}

impl<T: Scalar> EmpiricalPoints<T> {
    /// A place to measure coordinates from, so that powers of them do not cancel: a short decimal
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
        self.extents().iter().map(Extent::origin).collect()
    }

    pub(crate) fn extents(&self) -> Vec<Extent<T>> {
        let long = self
            .dropped_significant_digits()
            .then(|| self.faithful())
            .flatten();
        let extent = |j: usize| match &long {
            Some(long) => Extent {
                spread: long.extent(j).spread,
                ..self.extent(j)
            },
            None => self.extent(j),
        };
        (0..self.variables()).map(extent).collect()
    }

    fn extent(&self, j: usize) -> Extent<T> {
        let chosen = sample(self.count(), SAMPLE).into_iter();
        let mut column: Vec<&T> = chosen.map(|p| &self.point(p)[j]).collect();
        column.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let half = |value: &T| value.clone().shifted(-1);
        let gap = |a: &T, b: &T| Magnitude::of(&(half(a) - &half(b)));
        let (low, high) = (column[column.len() / 8], column[column.len() * 7 / 8]);
        let spread = if low == high {
            let others = self.iter().filter(|point| point[j] != *low);
            others.fold(Magnitude::ZERO, |most, point| most.max(gap(&point[j], low)))
        } else {
            gap(low, high)
        };
        let centre = match spread > Magnitude::ZERO {
            true => rounded_to(&(half(low) + &half(high)), spread),
            false => low.clone(),
        };
        Extent { centre, spread }
    }
}
