//! Points of a space in which lengths mean the same along every axis, centred and scaled to be of order 1.

use super::noise::{Noise, PointNoise};
use crate::error::{Error, Result};
use crate::models::cloud::Cloud;
use crate::models::equations::variety::report::Known;
use crate::models::frame::Frame;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, Scalar, widened};
use crate::points::EmpiricalPoints;

/// The rounding error of a distance that is computed from data of order 1.
const DISTANCE_ROUNDING: f64 = 1e-13;

/// From the user's coordinates x to u = (x − centre) / scale.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Space {
    pub centre: Vec<f64>,
    pub scale: f64,
    /// What equations measure each coordinate from.
    pub origin: Vec<f64>,
}

/// Points in their [`Space`].
pub(crate) struct Placed {
    pub space: Space,
    pub cloud: Cloud,
    pub known: Known,
    /// The length in the cloud of a move by what the user has stated.
    pub unit: f64,
}

impl Space {
    pub fn variables(&self) -> usize {
        self.centre.len()
    }

    /// The same change of coordinates, as the search for equations holds it.
    pub fn frame(&self) -> Frame<f64> {
        let ones = vec![1.0; self.variables()];
        Frame {
            centre: self.centre.clone(),
            exponents: vec![self.scale.log2().round() as i32; ones.len()],
            units: ones.clone(),
            resolution: DISTANCE_ROUNDING,
            unit: Magnitude::of(&self.scale),
            tolerance: ones,
        }
    }

    fn coordinates<T: Scalar>(&self, points: &EmpiricalPoints<T>) -> Vec<f64> {
        let centre: Vec<T> = self
            .centre
            .iter()
            .map(|x| widened(x, points.precision()))
            .collect();
        let pieces = in_pieces(points.count(), 1 << 14, |stretch| {
            let offsets = stretch.flat_map(|p| {
                points
                    .point(p)
                    .iter()
                    .zip(&centre)
                    .map(|(x, centre)| x.clone() - centre)
            });
            offsets
                .map(|offset| offset.to_f64() / self.scale)
                .collect::<Vec<_>>()
        });
        pieces.concat()
    }

    /// New points, with round noise.
    pub fn cloud(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Cloud> {
        let ones = vec![1.0; self.variables()];
        Ok(Cloud {
            coordinates: self
                .coordinates(&EmpiricalPoints::batch(rows, &ones)?)
                .into(),
            variables: ones.len(),
            noise: Noise::of_columns(ones),
            resolution: DISTANCE_ROUNDING,
        })
    }
}

impl Placed {
    /// The `point_noise` replaces the tolerance of the points. If the size of the noise `is_unknown`, either gives only ratios.
    pub fn new<T: Scalar>(
        points: &EmpiricalPoints<T>,
        point_noise: Option<&PointNoise>,
        is_unknown: bool,
    ) -> Result<Self> {
        let n = points.variables();
        let extents = points.extents();
        let largest = |sizes: &mut dyn Iterator<Item = Magnitude>| {
            sizes.fold(Magnitude::ZERO, Magnitude::max)
        };
        let space = Space {
            centre: extents
                .iter()
                .map(|extent| extent.centre.to_f64())
                .collect(),
            scale: 2f64.powi(largest(&mut extents.iter().map(|extent| extent.spread)).exponent()),
            origin: extents
                .iter()
                .map(|extent| extent.origin().to_f64())
                .collect(),
        };
        let is_usable = |x: f64| x.abs() < 1e150;
        if !(is_usable(space.scale)
            && is_usable(space.scale.recip())
            && space.centre.iter().all(|x| is_usable(*x)))
        {
            return Err(Error::ScaleRange);
        }
        let stated = point_noise
            .map(|noise| noise.checked(points.count(), n))
            .transpose()?;
        let typical: Vec<f64> = match &stated {
            Some(stated) => stated.typical.clone(),
            None => points.tolerance().iter().map(T::to_f64).collect(),
        };
        let longest = typical.iter().copied().fold(0.0, f64::max);
        let units: Vec<f64> = typical
            .iter()
            .map(|deviation| {
                if longest > 0.0 {
                    deviation / longest
                } else {
                    1.0
                }
            })
            .collect();
        let rounding = largest(&mut extents.iter().map(|extent| extent.rounding)).to_f64();
        let coordinates = match points.with_dropped_digits() {
            Some(long) => space.coordinates(&long),
            None => space.coordinates(points),
        };
        let noise = match stated {
            Some(stated) => stated.noise(&units),
            None => Noise::of_columns(units),
        };
        let cloud = Cloud {
            coordinates: coordinates.into(),
            noise,
            resolution: DISTANCE_ROUNDING + 4.0 * rounding / space.scale,
            variables: n,
        };
        Ok(Self {
            known: Known::of(point_noise, is_unknown),
            unit: (longest / space.scale).max(cloud.resolution),
            space,
            cloud,
        })
    }

    /// The length of a move of one tolerance, unless the noise is unknown.
    pub fn tolerance(&self) -> Option<f64> {
        self.known
            .tolerances()
            .map(|tolerances| tolerances * self.unit)
    }
}
