//! The zero set of a piece, as far as it takes to measure many distances quickly.

mod distances;
mod flat;
mod implicit;
mod kinds;

pub(crate) use distances::{FAR, scatter, squares};
pub(crate) use flat::{Axes, Flat};
pub(crate) use implicit::Implicit;
pub(crate) use kinds::{Catalogue, Kind, Model};

use crate::models::shapes::ShapeKind;
use crate::models::shapes::pose::{Pose, vector};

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

/// The squared distance of a point, and the part of that which lies across a flat that holds the locus.
/// Points are often far closer to such a flat than to the locus, as when they were drawn in it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Miss {
    pub square: f64,
    pub across: f64,
}

/// What else a measurement tells.
pub(crate) struct Probe {
    /// From the foot to the point.
    pub away: Vec<f64>,
    /// A normal that turns smoothly along each sheet of a curved locus, and is opposite on the next sheet.
    /// It is zero if there is none.
    pub normal: Vec<f64>,
    room: Vec<f64>,
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn add_multiple(sum: &mut [f64], share: f64, other: &[f64]) {
    sum.iter_mut()
        .zip(other)
        .for_each(|(sum, part)| *sum += share * part);
}

impl Probe {
    pub fn new(variables: usize) -> Self {
        Self {
            away: vec![0.0; variables],
            normal: vec![0.0; variables],
            room: Vec::new(),
        }
    }
}

impl Locus {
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
            Self::Named {
                kind, variables, ..
            } => variables - kind.dimension(),
            Self::Implicit(implicit) => implicit.codimension,
        }
    }

    pub fn dimension(&self) -> usize {
        self.variables() - self.codimension()
    }

    /// The number of directions that [`Miss::across`] covers, which is below the codimension.
    pub fn flat_directions(&self) -> usize {
        match self {
            Self::Implicit(implicit) => implicit.flat_directions(),
            _ => usize::from(self.codimension() > 1),
        }
    }

    /// A bound on its degree as a variety.
    pub fn degree(&self) -> u64 {
        match self {
            Self::Flat(_) => 1,
            Self::Named { kind, .. } => kind.form().traits().degree,
            Self::Implicit(implicit) => implicit.degree(),
        }
    }

    /// A point that has no distance is infinitely far.
    #[inline]
    pub fn miss(&self, place: &[f64], probe: &mut Probe) -> Miss {
        let miss = match self {
            Self::Flat(flat) => flat.miss(place, probe),
            Self::Implicit(implicit) => implicit.miss(place, probe),
            Self::Named {
                kind,
                pose,
                variables,
            } => {
                let point = pose.local(&vector(place));
                let offset = kind.form().offset(&point, &pose.sizes);
                let height = if variables - kind.dimension() == 2 {
                    point.z
                } else {
                    0.0
                };
                let normal = pose.axes * offset.normal;
                for j in 0..*variables {
                    probe.normal[j] = normal[j];
                    probe.away[j] = normal[j] * offset.value + pose.axes[(j, 2)] * height;
                }
                Miss {
                    square: offset.value.powi(2) + height * height,
                    across: height * height,
                }
            }
        };
        if miss.square < 1e100 {
            miss
        } else {
            Miss {
                square: 1e100,
                across: 0.0,
            }
        }
    }
}
