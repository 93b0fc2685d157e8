//! The principal axes of some points: the eigenvectors of their scatter Σ (x − c)(x − c)ᵀ about their centroid c.

use faer::{Mat, MatRef};

use super::cloud::Cloud;
use crate::numbers::linalg::eigen;
use crate::numbers::linalg::short::add_scaled;

pub(crate) struct Axes {
    centre: Vec<f64>,
    /// The standard deviations along them, in rising order.
    spreads: Vec<f64>,
    directions: Mat<f64>,
}

impl Axes {
    /// The axes of a `cloud`, unless it has no points.
    pub fn new(cloud: &Cloud) -> Option<Self> {
        let variables = cloud.variables;
        let count = cloud.count() as f64;
        if cloud.count() == 0 {
            return None;
        }
        let centre = cloud.centroid();
        let mut offset = vec![0.0; variables];
        let mut scatter = vec![0.0; variables * variables];
        for point in cloud.iter() {
            for j in 0..variables {
                offset[j] = point[j] - centre[j];
            }
            for (row, part) in scatter.chunks_exact_mut(variables).zip(&offset) {
                add_scaled(row, *part, &offset);
            }
        }
        let scatter = MatRef::from_column_major_slice(&scatter, variables, variables);
        let (squares, directions) = eigen(scatter)?;
        let spreads = squares
            .iter()
            .map(|square| (square.max(0.0) / count).sqrt());
        Some(Self {
            centre,
            spreads: spreads.collect(),
            directions,
        })
    }

    pub fn variables(&self) -> usize {
        self.centre.len()
    }

    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    /// The standard deviation along the axis of this `rank`, where 1 is the longest.
    pub fn spread(&self, rank: usize) -> f64 {
        self.spreads[self.variables() - rank]
    }

    /// The unit vector of the axis of this `rank`.
    pub fn direction(&self, rank: usize) -> &[f64] {
        self.directions.col_as_slice(self.variables() - rank)
    }

    /// The number of axes whose spread is above the `least`.
    pub fn count_wider_than(&self, least: f64) -> usize {
        self.spreads
            .iter()
            .filter(|spread| **spread > least)
            .count()
    }
}
