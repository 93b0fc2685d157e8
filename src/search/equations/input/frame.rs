//! From the user's coordinates x to those of the search, u = (x − centre) / 2^exponent.

use super::cloud::Cloud;
use crate::algebra::polynomial::shifting_bits;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, Scalar, widened};
use crate::points::EmpiricalPoints;

/// The rounding error, in roundoffs, of a distance that is computed from data of order 1.
const ARITHMETIC: f64 = 1024.0;

/// The same, of a coordinate that is itself the result of a few operations.
const COORDINATE: f64 = 4.0;

/// Where the noise is estimated, an exact column gets this share of it, which is none in effect.
const NO_NOISE: f64 = 1e-20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame<T> {
    /// Short decimals near the middle of the points.
    pub centre: Vec<T>,
    pub exponents: Vec<i32>,
    /// Those of the [`Cloud`], for a typical point.
    pub units: Vec<f64>,
    pub resolution: f64,
    /// A move of length 1 in the cloud, as a distance for the user.
    pub unit: Magnitude,
    pub tolerance: Vec<T>,
}

/// The points in a frame.
pub(crate) struct Framed<T> {
    pub frame: Frame<T>,
    pub cloud: Cloud,
    /// The columns that hold one value.
    pub constant: Vec<usize>,
    /// The length of a move of one tolerance, or of the least that f64 resolves.
    pub tolerance: f64,
}

impl<T: Scalar> Framed<T> {
    /// Unless the tolerance `is_known`, it gives only the ratios between the columns.
    pub fn new(points: &EmpiricalPoints<T>, is_known: bool) -> Self {
        let (n, bits) = (points.variables(), points.precision());
        let long = points
            .dropped_significant_digits()
            .then(|| points.faithful())
            .flatten();
        let (centre, spreads): (Vec<T>, Vec<_>) = (points.extents().into_iter())
            .map(|own| (own.centre, own.spread))
            .unzip();
        let varies = |j: &usize| spreads[*j] > Magnitude::ZERO;

        let mut tolerance = points.tolerance().to_vec();
        let is_exact = |value: &T| Magnitude::of(value) == Magnitude::ZERO;
        if !is_known && tolerance.iter().all(is_exact) {
            tolerance.fill(T::from_f64(1.0, bits));
        }
        let widest = |shares: &dyn Fn(usize) -> Magnitude| {
            ((0..n).filter(varies).map(shares)).fold(Magnitude::ZERO, Magnitude::max)
        };
        let stated = widest(&|j| Magnitude::of(&tolerance[j]) / spreads[j]);
        // A constant column has no scale of its own, so it gets one that makes its tolerance ordinary.
        let exponent = |j: usize| match (varies(&j), is_exact(&tolerance[j])) {
            (true, _) => spreads[j].exponent(),
            (false, true) => Magnitude::of(&centre[j]).exponent(),
            (false, false) => (Magnitude::of(&tolerance[j]) / stated).exponent(),
        };
        let exponents: Vec<i32> = (0..n).map(exponent).collect();
        let relative = |values: &[T], j: usize| Magnitude::of(&values[j]).shifted(-exponents[j]);
        let rounding = |j: usize, working: u32| {
            let is_kept = !varies(&j) || (long.is_some() && !is_exact(&tolerance[j]));
            let own = relative(&centre, j) * Magnitude::roundoff(bits) * COORDINATE;
            Magnitude::roundoff(working) * ARITHMETIC + if is_kept { Magnitude::ZERO } else { own }
        };

        let floor = |j: usize| match is_known {
            true => rounding(j, bits),
            false => Magnitude::ZERO,
        };
        let true_units = |j: usize| relative(&tolerance, j).max(floor(j));
        let true_top = (0..n).map(true_units).fold(Magnitude::ZERO, Magnitude::max);
        // The search runs in f64, so a finer tolerance is widened for it, in all columns alike.
        let top = true_top.max(Magnitude::roundoff(53) * ARITHMETIC);
        let unit = |j: usize| match is_known {
            true => (true_units(j) / true_top).max(rounding(j, 53) / top),
            false => (true_units(j) / true_top).max(Magnitude::ONE * NO_NOISE),
        };
        let units: Vec<f64> = (0..n).map(|j| unit(j).to_f64().max(1e-100)).collect();
        let noisy = (0..n).filter(|&j| !is_exact(&tolerance[j]));
        let resolution = (noisy.map(|j| rounding(j, 53).to_f64() / units[j]))
            .reduce(f64::max)
            .unwrap_or(top.to_f64());
        let frame = Frame {
            unit: Magnitude::ONE / true_top,
            centre,
            exponents,
            units,
            resolution,
            tolerance,
        };
        Self {
            cloud: match &long {
                Some(long) => frame.cloud(long),
                None => frame.cloud(points),
            },
            constant: (0..n).filter(|j| !varies(j)).collect(),
            tolerance: top.to_f64().min(1e100),
            frame,
        }
    }
}

impl<T: Scalar> Frame<T> {
    pub fn bits(&self) -> u32 {
        self.tolerance[0].precision()
    }

    pub fn is_exact(&self, variable: usize) -> bool {
        Magnitude::of(&self.tolerance[variable]) == Magnitude::ZERO
    }

    /// The largest distance of the centre from zero, in spreads.
    fn remoteness(&self) -> Magnitude {
        let each = self
            .centre
            .iter()
            .zip(&self.exponents)
            .map(|(centre, &e)| Magnitude::of(centre).shifted(-e));
        each.fold(Magnitude::ZERO, Magnitude::max)
    }

    /// Whether plain powers of the coordinates cancel.
    pub fn is_far(&self) -> bool {
        self.remoteness().to_f64() > crate::points::NEAR
    }

    pub fn shifting_bits(&self, degree: u32) -> u32 {
        shifting_bits(self.bits(), self.remoteness(), degree.into())
    }

    /// u at `point`.
    pub fn place<'a>(&'a self, point: &'a [T]) -> impl Iterator<Item = T> {
        place(point, &self.centre, &self.exponents)
    }

    pub fn cloud<W: Scalar>(&self, points: &EmpiricalPoints<W>) -> Cloud {
        let centre: Vec<W> = self
            .centre
            .iter()
            .map(|c| widened(c, points.precision()))
            .collect();
        let places = places(points, &centre, &self.exponents);
        Cloud {
            variables: self.units.len(),
            places,
            units: self.units.clone(),
            resolution: self.resolution,
        }
    }

    /// A move of this `length` in the cloud, as a distance for the user.
    pub fn distance(&self, length: Magnitude) -> f64 {
        (length * self.unit).to_f64()
    }
}

fn place<'a, W: Scalar>(
    point: &'a [W],
    centre: &'a [W],
    exponents: &'a [i32],
) -> impl Iterator<Item = W> {
    let parts = point.iter().zip(centre).zip(exponents);
    parts.map(|((x, centre), &e)| match x.clone() - centre {
        offset if offset.is_finite() => offset.shifted(-e),
        _ => x.clone().shifted(-e) - &centre.clone().shifted(-e),
    })
}

fn places<W: Scalar>(points: &EmpiricalPoints<W>, centre: &[W], exponents: &[i32]) -> Vec<f64> {
    let pieces = in_pieces(points.count(), 1 << 14, |stretch| {
        let all = stretch.flat_map(|p| place(points.point(p), centre, exponents));
        all.map(|u| u.to_f64()).collect::<Vec<_>>()
    });
    pieces.concat()
}
