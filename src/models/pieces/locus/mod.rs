//! The curve or surface of a piece, as far as it takes to measure many distances quickly.
//!
//! A [`Locus`] is a `flat`, a named shape in a pose, or an `implicit` zero set, whose distance is about |f| / ‖∇f‖.

mod flat;
mod implicit;

pub(crate) use flat::Flat;
pub(crate) use implicit::Implicit;

use crate::models::cloud::Cloud;
use crate::models::shapes::ShapeKind;
use crate::models::shapes::pose::{Pose, vector};
use crate::models::statistics::mean;
use crate::models::trimming::far_limit;

/// The squared distance of a point that has none, such as one at a singularity.
const UNDEFINED: f64 = 1e100;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Locus {
    Flat(Flat),
    Named {
        kind: ShapeKind,
        pose: Pose,
        variables: usize,
    },
    Implicit(Implicit),
}

/// What else the measurement of a distance tells.
pub(crate) struct Probe {
    /// From the foot to the point.
    pub residual: Vec<f64>,
    /// A unit normal that turns smoothly along each sheet of the locus, and is opposite on the next sheet.
    /// It is zero if there is no such normal.
    pub normal: Vec<f64>,
    /// The length of the gradient, for a single equation.
    pub slope: f64,
    scratch: Vec<f64>,
}

impl Probe {
    pub fn new(variables: usize) -> Self {
        Self {
            residual: vec![0.0; variables],
            normal: vec![0.0; variables],
            slope: 1.0,
            scratch: Vec::new(),
        }
    }
}

impl Locus {
    /// The locus of a shape in this `pose`.
    pub fn of_shape(kind: ShapeKind, pose: Pose, variables: usize) -> Self {
        let normal_axes = match kind {
            ShapeKind::Line => 1..variables,
            ShapeKind::Plane => 2..variables,
            _ => {
                return Self::Named {
                    kind,
                    pose,
                    variables,
                };
            }
        };
        let mut normals = Vec::new();
        for axis in normal_axes {
            normals.extend(&pose.axis(axis).as_slice()[..variables]);
        }
        Self::Flat(Flat {
            centre: pose.origin.as_slice()[..variables].to_vec(),
            normals,
        })
    }

    pub fn variables(&self) -> usize {
        match self {
            Self::Flat(flat) => flat.centre.len(),
            Self::Named { variables, .. } => *variables,
            Self::Implicit(implicit) => implicit.centre.len(),
        }
    }

    pub fn codimension(&self) -> usize {
        match self {
            Self::Flat(flat) => flat.normals.len() / flat.centre.len(),
            Self::Named { kind, .. } => self.variables() - kind.dimension(),
            Self::Implicit(implicit) => implicit.codimension,
        }
    }

    pub fn dimension(&self) -> usize {
        self.variables() - self.codimension()
    }

    /// The highest degree of its equations.
    pub fn degree(&self) -> u32 {
        match self {
            Self::Flat(_) => 1,
            Self::Named { kind, .. } => kind.form().traits().degree as u32,
            Self::Implicit(implicit) => implicit.monomials.degree(),
        }
    }

    /// The squared distance of a point. It fills the `probe`.
    #[inline]
    pub fn square_distance(&self, point: &[f64], probe: &mut Probe) -> f64 {
        let square = match self {
            Self::Flat(flat) => flat.square_distance(point, probe),
            Self::Implicit(implicit) => implicit.square_distance(point, probe),
            Self::Named { kind, pose, .. } => square_from_shape(*kind, pose, point, probe),
        };
        if square < UNDEFINED {
            square
        } else {
            UNDEFINED
        }
    }

    pub fn square_distances(&self, cloud: &Cloud) -> Vec<f64> {
        let probe = &mut Probe::new(cloud.variables);
        cloud
            .iter()
            .map(|point| self.square_distance(point, probe))
            .collect()
    }

    /// The root mean square distance in each normal direction, in which no point counts as beyond the [`far_limit`].
    pub fn scatter(&self, cloud: &Cloud) -> f64 {
        let squares = self.square_distances(cloud);
        let limit = far_limit(&squares);
        let mean_square = mean(squares.iter().map(|square| square.min(limit)));
        (mean_square / self.codimension() as f64).sqrt()
    }
}

#[inline]
fn square_from_shape(kind: ShapeKind, pose: &Pose, coordinates: &[f64], probe: &mut Probe) -> f64 {
    let point = pose.local(&vector(coordinates));
    let offset = kind.form().offset(&point, &pose.sizes);
    let is_curve_in_space = coordinates.len() - kind.dimension() == 2;
    let height = if is_curve_in_space { point.z } else { 0.0 };
    let normal = pose.axes * offset.normal;
    for j in 0..coordinates.len() {
        probe.normal[j] = normal[j];
        probe.residual[j] = normal[j] * offset.value + pose.axes[(j, 2)] * height;
    }
    offset.value * offset.value + height * height
}
