//! The distances of the points, linearised at their feet.
//!
//! At its foot, a point's squared distance is bᵀ W b, with b the linearised values of the equations at
//! the point and W = (J Jᵀ + μ²)⁻¹. Adding polynomials δ to the equations adds δ(foot) to b.

use faer::Mat;

use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::linear::Linear;
use crate::models::equations::polynomials::{Model, Workspace};
use crate::models::least_squares::STIFF;
use crate::numbers::linalg::{Dense, dot};

/// Below this blur, the equations are linear over the length of a move, to three digits.
const STRAIGHT: f64 = 1e-3;

pub(crate) struct Linearization {
    /// Each point's squared distance.
    pub squares: Vec<f64>,
    pub feet: Vec<f64>,
    /// b and W, point after point. W is held once if all points have the same.
    pub offsets: Vec<f64>,
    weights: Vec<f64>,
    /// Whether some point has so little noise that its rows are [stiff](STIFF).
    pub has_precise_points: bool,
}

impl Linearization {
    pub fn new(model: &Model, cloud: &Cloud) -> Self {
        let r = model.count();
        if let Some(linear) = model.linear(cloud, model.fit_floor(1.0)) {
            return Self::of_linear(&linear, cloud);
        }
        let pieces = model.for_stretches(cloud, model.fit_floor(1.0), |workspace, points| {
            let Workspace {
                evaluator,
                projector,
                shift,
            } = workspace;
            let mut piece = Self::with_capacity(points.len(), cloud.variables, r);
            for p in points {
                let local = &mut evaluator.around(cloud, p);
                projector.floor = model.fit_floor(cloud.noise.size(p));
                let settled = if model.blur > STRAIGHT {
                    projector.settle(local, shift)
                } else {
                    None
                };
                let square = settled.unwrap_or_else(|| projector.estimate(local, shift));
                piece.squares.push(if square.is_nan() {
                    f64::INFINITY
                } else {
                    cloud.weighted(p, square)
                });
                piece.feet.extend(cloud.moved(p, shift));
                piece.offsets.extend_from_slice(projector.offset());
                let start = piece.weights.len();
                piece.weights.resize(start + r * r, 0.0);
                projector.write_weights(&mut piece.weights[start..]);
                let point_weight = cloud.noise.weight(p);
                for weight in &mut piece.weights[start..] {
                    *weight *= point_weight;
                }
            }
            piece
        });
        let mut all = Self::with_capacity(cloud.count(), cloud.variables, r);
        for piece in pieces {
            all.squares.extend(piece.squares);
            all.feet.extend(piece.feet);
            all.offsets.extend(piece.offsets);
            all.weights.extend(piece.weights);
        }
        all.has_precise_points = (0..cloud.count()).any(|p| cloud.noise.weight(p) > STIFF);
        all
    }

    fn of_linear(linear: &Linear, cloud: &Cloud) -> Self {
        let entries = |matrix: &Mat<f64>| -> Vec<f64> {
            matrix
                .col_iter()
                .flat_map(|column| column.iter().copied())
                .collect()
        };
        let forces = linear.weights.times(&linear.values);
        Self {
            squares: (0..cloud.count())
                .map(|p| dot(forces.col_as_slice(p), linear.values.col_as_slice(p)))
                .collect(),
            feet: (0..cloud.count())
                .flat_map(|p| cloud.moved(p, linear.shift(p)))
                .collect(),
            offsets: entries(&linear.values),
            weights: entries(&linear.weights),
            has_precise_points: false,
        }
    }

    /// W at point `p`, for `r` equations.
    pub fn weights(&self, p: usize, r: usize) -> &[f64] {
        self.shared_weights(r)
            .unwrap_or_else(|| &self.weights[p * r * r..][..r * r])
    }

    /// W for `r` equations, if all points have the same.
    pub fn shared_weights(&self, r: usize) -> Option<&[f64]> {
        (self.weights.len() == r * r).then_some(&self.weights)
    }

    fn with_capacity(points: usize, variables: usize, equations: usize) -> Self {
        Self {
            squares: Vec::with_capacity(points),
            feet: Vec::with_capacity(points * variables),
            offsets: Vec::with_capacity(points * equations),
            weights: Vec::with_capacity(points * equations * equations),
            has_precise_points: false,
        }
    }
}
