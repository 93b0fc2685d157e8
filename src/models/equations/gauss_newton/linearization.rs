//! The distances of the points, linearised at their feet.
//!
//! At its foot, a point's squared distance is bᵀ W b, with b the linearised values of the equations at
//! the point and W = (J Jᵀ + μ²)⁻¹. Adding polynomials δ to the equations adds δ(foot) to b.

use std::ops::Range;

use faer::Mat;

use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::linear::Linear;
use crate::models::equations::polynomials::{Model, Workspace};
use crate::models::least_squares::STIFF;
use crate::numbers::linalg::{Dense, dot};

/// Below this blur, the equations are linear over the length of a move, to three digits.
const STRAIGHT: f64 = 1e-3;

/// The matrices W.
enum Weights {
    Shared(Vec<f64>),
    /// Point after point, in stretches of so many `points`. They are by far the most numbers, so they are not joined.
    Stretches {
        points: usize,
        entries: Vec<Vec<f64>>,
    },
}

/// The numbers of some consecutive points.
struct Stretch {
    squares: Vec<f64>,
    feet: Vec<f64>,
    offsets: Vec<f64>,
    weights: Vec<f64>,
}

pub(crate) struct Linearization {
    /// Each point's squared distance.
    pub squares: Vec<f64>,
    pub feet: Vec<f64>,
    /// b, point after point.
    pub offsets: Vec<f64>,
    weights: Weights,
    /// Whether some point has so little noise that its rows are [stiff](STIFF).
    pub has_precise_points: bool,
}

impl Linearization {
    pub fn new(model: &Model, cloud: &Cloud) -> Self {
        let floor = model.fit_floor(1.0);
        if let Some(linear) = model.linear(cloud, floor) {
            return Self::of_linear(&linear, cloud);
        }
        let stretches = model.for_stretches(cloud, floor, |workspace, points| {
            Stretch::new(model, cloud, workspace, points)
        });
        let points = stretches.first().map_or(1, |first| first.squares.len());
        let mut squares = Vec::with_capacity(cloud.count());
        let mut feet = Vec::with_capacity(cloud.coordinates.len());
        let mut offsets = Vec::with_capacity(cloud.count() * model.count());
        let mut entries = Vec::new();
        for stretch in stretches {
            squares.extend(stretch.squares);
            feet.extend(stretch.feet);
            offsets.extend(stretch.offsets);
            entries.push(stretch.weights);
        }
        Self {
            squares,
            feet,
            offsets,
            weights: Weights::Stretches { points, entries },
            has_precise_points: !cloud.noise.is_shared()
                && (0..cloud.count()).any(|p| cloud.noise.weight(p) > STIFF),
        }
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
            weights: Weights::Shared(entries(&linear.weights)),
            has_precise_points: false,
        }
    }

    /// W at point `p`, for `r` equations.
    #[inline]
    pub fn weights(&self, p: usize, r: usize) -> &[f64] {
        match &self.weights {
            Weights::Shared(entries) => entries,
            Weights::Stretches { points, entries } => {
                &entries[p / points][p % points * r * r..][..r * r]
            }
        }
    }

    /// W, if all points have the same.
    pub fn shared_weights(&self) -> Option<&[f64]> {
        match &self.weights {
            Weights::Shared(entries) => Some(entries),
            Weights::Stretches { .. } => None,
        }
    }
}

impl Stretch {
    fn new(
        model: &Model,
        cloud: &Cloud,
        workspace: &mut Workspace<'_>,
        points: Range<usize>,
    ) -> Self {
        let r = model.count();
        let Workspace {
            evaluator,
            projector,
            shift,
        } = workspace;
        let mut squares = Vec::with_capacity(points.len());
        let mut feet = Vec::with_capacity(points.len() * cloud.variables);
        let mut offsets = Vec::with_capacity(points.len() * r);
        let mut weights = vec![0.0; points.len() * r * r];
        for (p, of_point) in points.zip(weights.chunks_exact_mut(r * r)) {
            let local = &mut evaluator.around(cloud, p);
            projector.floor = model.fit_floor(cloud.noise.size(p));
            let settled = if model.blur > STRAIGHT {
                projector.settle(local, shift)
            } else {
                None
            };
            let square = settled.unwrap_or_else(|| projector.estimate(local, shift));
            squares.push(if square.is_nan() {
                f64::INFINITY
            } else {
                cloud.weighted(p, square)
            });
            feet.extend(cloud.moved(p, shift));
            offsets.extend(projector.offset());
            projector.write_weights(of_point);
            let point_weight = cloud.noise.weight(p);
            for weight in of_point {
                *weight *= point_weight;
            }
        }
        Self {
            squares,
            feet,
            offsets,
            weights,
        }
    }
}
