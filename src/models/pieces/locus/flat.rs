//! Lines, planes and their like in any number of variables.

use faer::{Mat, MatRef};

use super::{Probe, add_multiple};
use crate::models::cloud::Cloud;
use crate::numbers::linalg::eigen;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flat {
    pub centre: Vec<f64>,
    /// Orthonormal, one after the other.
    pub normals: Vec<f64>,
}

/// The principal axes of some points.
pub(crate) struct Axes {
    centre: Vec<f64>,
    /// The standard deviations along them, in rising order.
    pub spreads: Vec<f64>,
    directions: Mat<f64>,
}

impl Axes {
    /// `None` if there are no points.
    pub fn new(cloud: &Cloud) -> Option<Self> {
        let variables = cloud.variables;
        let count = cloud.count() as f64;
        if cloud.count() == 0 {
            return None;
        }
        let centre = cloud.centroid();
        let mut offset = vec![0.0; variables];
        let mut scatter = vec![0.0; variables * variables];
        for place in cloud.iter() {
            for j in 0..variables {
                offset[j] = place[j] - centre[j];
            }
            for (row, part) in scatter.chunks_exact_mut(variables).zip(&offset) {
                add_multiple(row, *part, &offset);
            }
        }
        let scatter = MatRef::from_column_major_slice(&scatter, variables, variables);
        let (squares, directions) = eigen(scatter)?;
        let spreads = squares
            .iter()
            .map(|square| (square.max(0.0) / count).sqrt())
            .collect();
        Some(Self {
            centre,
            spreads,
            directions,
        })
    }

    /// The spread along the axis of this `rank`, where 1 is the longest.
    pub fn spread(&self, rank: usize) -> f64 {
        self.spreads[self.spreads.len() - rank]
    }

    /// The axis of this `rank`.
    pub fn direction(&self, rank: usize) -> &[f64] {
        self.directions.col_as_slice(self.spreads.len() - rank)
    }

    /// The nearest flat of this `dimension`.
    pub fn flat(&self, dimension: usize) -> Flat {
        let mut normals = Vec::new();
        for rank in dimension + 1..=self.spreads.len() {
            normals.extend(self.direction(rank));
        }
        Flat {
            centre: self.centre.clone(),
            normals,
        }
    }
}

impl Flat {
    #[inline]
    pub(super) fn square_distance(&self, place: &[f64], probe: &mut Probe) -> f64 {
        let variables = place.len();
        let has_one_normal = self.normals.len() == variables;
        for j in 0..variables {
            probe.residual[j] = 0.0;
            probe.normal[j] = if has_one_normal { self.normals[j] } else { 0.0 };
        }
        let mut square = 0.0;
        for normal in self.normals.chunks_exact(variables) {
            let mut height = 0.0;
            for j in 0..variables {
                height += normal[j] * (place[j] - self.centre[j]);
            }
            add_multiple(&mut probe.residual, height, normal);
            square += height * height;
        }
        square
    }
}
