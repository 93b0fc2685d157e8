//! From the user's coordinates x to those of the search, u = (x − centre) / 2^exponent.

use super::cloud::Cloud;
use crate::algebra::polynomial::shifting_bits;
use crate::models::noise::Noise;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, Scalar, widened};
use crate::points::{EmpiricalPoints, Extent};

/// The rounding error, in roundoffs, of a distance that is computed from data of order 1.
const DISTANCE_ROUNDOFFS: f64 = 1024.0;

/// The rounding error, in roundoffs, of a coordinate that is itself the result of a few operations.
const COORDINATE_ROUNDOFFS: f64 = 4.0;

/// Squares of units, and of their reciprocals, must stay within the range of f64.
const SMALLEST_UNIT: f64 = 1e-100;

/// A change of coordinates with a scale for each column, so that columns may be in different units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame<T> {
    /// Short decimals near the middle of the points.
    pub centre: Vec<T>,
    pub exponents: Vec<i32>,
    /// The typical noise of each column in the [`Cloud`]. The largest is about 1, and an exact column has 0.
    pub units: Vec<f64>,
    /// Moves in the cloud that are shorter than this can be rounding error.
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

/// One column, with its lengths in units of 2^`exponent`.
struct Column {
    exponent: i32,
    tolerance: Magnitude,
    /// The rounding error of a coordinate, which grows with its distance from zero.
    rounding: Magnitude,
}

impl Column {
    /// `widest` is the largest share of its spread that the tolerance of any column has.
    fn new<T: Scalar>(extent: &Extent<T>, tolerance: Magnitude, widest: Magnitude) -> Self {
        let exponent = if extent.spread > Magnitude::ZERO {
            extent.spread.exponent()
        } else if tolerance > Magnitude::ZERO {
            // A constant column has no scale of its own, so it gets one that makes its tolerance ordinary.
            (tolerance / widest).exponent()
        } else {
            Magnitude::of(&extent.centre).exponent()
        };
        Self {
            exponent,
            tolerance: tolerance.shifted(-exponent),
            rounding: extent.rounding.shifted(-exponent) * COORDINATE_ROUNDOFFS,
        }
    }

    fn all<T: Scalar>(extents: &[Extent<T>], tolerance: &[T]) -> Vec<Self> {
        let pairs = || extents.iter().zip(tolerance.iter().map(Magnitude::of));
        let mut widest = Magnitude::ZERO;
        for (extent, tolerance) in pairs().filter(|(extent, _)| extent.spread > Magnitude::ZERO) {
            widest = widest.max(tolerance / extent.spread);
        }
        pairs()
            .map(|(extent, tolerance)| Self::new(extent, tolerance, widest))
            .collect()
    }
}

/// The least move along each of the `columns` that arithmetic with so many `bits` resolves, or `None`
/// for one that does not move. If no column has a tolerance, rounding is the noise of them all.
fn least_moves(columns: &[Column], bits: u32) -> Vec<Option<Magnitude>> {
    let is_exact = |column: &Column| column.tolerance == Magnitude::ZERO;
    let arithmetic = Magnitude::roundoff(bits) * DISTANCE_ROUNDOFFS;
    if columns.iter().all(is_exact) {
        return columns
            .iter()
            .map(|column| Some(arithmetic + column.rounding))
            .collect();
    }
    // The rounding of an exact column shows in the others, which move in its place.
    let exact = columns.iter().filter(|column| is_exact(column));
    let inherited = largest(exact.map(|column| column.rounding));
    let least = |column: &Column| arithmetic + column.rounding.max(inherited);
    columns
        .iter()
        .map(|column| (!is_exact(column)).then(|| least(column)))
        .collect()
}

fn largest(sizes: impl IntoIterator<Item = Magnitude>) -> Magnitude {
    sizes.into_iter().fold(Magnitude::ZERO, Magnitude::max)
}

impl<T: Scalar> Framed<T> {
    /// Unless the tolerance `is_known`, it gives only the ratios between the columns.
    pub fn new(points: &EmpiricalPoints<T>, is_known: bool) -> Self {
        let n = points.variables();
        let bits = points.precision();
        let extents = points.extents();
        let mut tolerance = points.tolerance().to_vec();
        if !is_known && (0..n).all(|j| points.is_exact(j)) {
            tolerance.fill(T::from_f64(1.0, bits));
        }
        let columns = Column::all(&extents, &tolerance);

        // A tolerance is at least what the scalar of the points resolves.
        let mut reaches: Vec<_> = columns.iter().map(|column| column.tolerance).collect();
        if is_known {
            for (reach, least) in reaches.iter_mut().zip(least_moves(&columns, bits)) {
                *reach = least.map_or(*reach, |least| reach.max(least));
            }
        }
        let longest = largest(reaches.iter().copied());

        // The search runs in f64, so a finer tolerance is widened for it, in all columns alike.
        let searched = longest.max(Magnitude::roundoff(53) * DISTANCE_ROUNDOFFS);
        let mut units = vec![0.0; n];
        let mut resolution = 0.0_f64;
        for (j, least) in least_moves(&columns, 53).into_iter().enumerate() {
            let Some(least) = least else { continue };
            let floor = if is_known {
                least / searched
            } else {
                Magnitude::ZERO
            };
            units[j] = (reaches[j] / longest)
                .max(floor)
                .to_f64()
                .max(SMALLEST_UNIT);
            resolution = resolution.max(least.to_f64() / units[j]);
        }
        let constant = (0..n)
            .filter(|&j| extents[j].spread == Magnitude::ZERO)
            .collect();
        let frame = Frame {
            centre: extents.into_iter().map(|extent| extent.centre).collect(),
            exponents: columns.iter().map(|column| column.exponent).collect(),
            unit: Magnitude::ONE / longest,
            units,
            resolution,
            tolerance,
        };
        Self {
            cloud: match points.with_dropped_digits() {
                Some(long) => frame.cloud(&long),
                None => frame.cloud(points),
            },
            tolerance: searched.to_f64().min(SMALLEST_UNIT.recip()),
            constant,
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

    /// The length along an axis of u that counts as 1 where shapes are compared: its noise, or without
    /// any its spread. Unlike the units of the file, this does not depend on a choice.
    pub fn gauge(&self, variable: usize) -> f64 {
        match self.units[variable] {
            0.0 => 1.0,
            unit => unit,
        }
    }

    /// The largest distance of the centre from zero, in spreads.
    fn remoteness(&self) -> Magnitude {
        let offsets = self.centre.iter().zip(&self.exponents);
        largest(offsets.map(|(centre, &exponent)| Magnitude::of(centre).shifted(-exponent)))
    }

    /// Whether plain powers of the coordinates cancel.
    pub fn is_far(&self) -> bool {
        self.remoteness().to_f64() > crate::points::NEAR
    }

    /// By how much the rounding of its coefficients moves an equation of this `degree` in plain variables.
    pub fn cancellation(&self, degree: u32) -> f64 {
        (self.remoteness().pow(degree.into()) * Magnitude::roundoff(self.bits())).to_f64()
    }

    /// The same frame, for the variables less `origin`.
    pub fn measured_from(&self, origin: &[T]) -> Self {
        Self {
            centre: self
                .centre
                .iter()
                .zip(origin)
                .map(|(x, o)| x.clone() - o)
                .collect(),
            ..self.clone()
        }
    }

    /// The precision that outlasts the cancellation when a polynomial of this `degree` is moved to the centre.
    pub fn shifting_bits(&self, degree: u32) -> u32 {
        shifting_bits(self.bits(), self.remoteness(), degree.into())
    }

    /// The coordinates u of a `point`.
    pub fn scaled_point<'a>(&'a self, point: &'a [T]) -> impl Iterator<Item = T> {
        scaled_point(point, &self.centre, &self.exponents)
    }

    pub fn cloud<W: Scalar>(&self, points: &EmpiricalPoints<W>) -> Cloud {
        let centre: Vec<W> = self
            .centre
            .iter()
            .map(|c| widened(c, points.precision()))
            .collect();
        let coordinates = coordinates(points, &centre, &self.exponents);
        Cloud {
            variables: self.units.len(),
            coordinates: coordinates.into(),
            noise: Noise::of_columns(self.units.clone()),
            resolution: self.resolution,
        }
    }

    /// A move of this `length` in the cloud, as a distance for the user.
    pub fn distance(&self, length: Magnitude) -> f64 {
        (length * self.unit).to_f64()
    }
}

fn scaled_point<'a, W: Scalar>(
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

fn coordinates<W: Scalar>(
    points: &EmpiricalPoints<W>,
    centre: &[W],
    exponents: &[i32],
) -> Vec<f64> {
    let pieces = in_pieces(points.count(), 1 << 14, |stretch| {
        let all = stretch.flat_map(|p| scaled_point(points.point(p), centre, exponents));
        all.map(|u| u.to_f64()).collect::<Vec<_>>()
    });
    pieces.concat()
}
