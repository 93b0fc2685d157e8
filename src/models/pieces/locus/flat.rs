//! Lines, planes and their like in any number of variables.

use super::Probe;
use crate::models::principal::Axes;
use crate::numbers::linalg::short::add_scaled;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flat {
    pub centre: Vec<f64>,
    /// Orthonormal, one after the other.
    pub normals: Vec<f64>,
}

impl Flat {
    /// The flat of this `dimension` that is nearest to the points with these principal `axes`.
    pub fn nearest(axes: &Axes, dimension: usize) -> Self {
        let mut normals = Vec::new();
        for rank in dimension + 1..=axes.variables() {
            normals.extend(axes.direction(rank));
        }
        Self {
            centre: axes.centre().to_vec(),
            normals,
        }
    }

    #[inline]
    pub(super) fn square_distance(&self, point: &[f64], probe: &mut Probe) -> f64 {
        let variables = point.len();
        let has_one_normal = self.normals.len() == variables;
        for j in 0..variables {
            probe.residual[j] = 0.0;
            probe.normal[j] = if has_one_normal { self.normals[j] } else { 0.0 };
        }
        let mut square = 0.0;
        for normal in self.normals.chunks_exact(variables) {
            let mut height = 0.0;
            for j in 0..variables {
                height += normal[j] * (point[j] - self.centre[j]);
            }
            add_scaled(&mut probe.residual, height, normal);
            square += height * height;
        }
        square
    }
}
