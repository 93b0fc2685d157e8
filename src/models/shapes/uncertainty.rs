//! From a pose to the numbers that are reported, with their covariance.

use nalgebra::{DMatrix, DVector};

use super::adjustment::{Adjusted, Adjustment};
use super::geometry::{Geometry, reported_axes};
use super::kind::ShapeKind;
use super::pose::{FIRST_SIZE, Pose, Vector};
use crate::models::least_squares::Effort;
use crate::numbers::linalg::lower_inverse;

/// The step of the differences that give derivatives, on a pose of order 1.
const STEP: f64 = 1e-7;

/// A size is open if its standard error is above this share of it.
const OPEN: f64 = 0.1;

/// A size is not determined at all if noise of some length makes it uncertain by so many times that.
const UNDETERMINED: f64 = 3e5;

/// The profile of χ² is taken with the half-angle of a cone held so many standard errors from its best value.
const HELD_AT: f64 = 3.0;

/// With a standard error below so many radians, χ² is quadratic in the half-angle, and needs no profile.
const DOUBTFUL_ANGLE: f64 = 0.003;

/// A cone is open if its χ² rises at the held angle by less than this share of what the error bar says.
const LEAST_RISE: f64 = 0.6;

/// How χ² rises away from the best half-angle.
#[derive(PartialEq, Eq)]
pub(super) enum Profile {
    NearlyQuadratic,
    TooFlat,
}

/// The numbers of a shape in the coordinates of the fit.
pub(super) struct Estimate {
    pub geometry: Geometry,
    /// A column for each independent error, if the noise is 1. Its effect on those numbers.
    scatter: DMatrix<f64>,
    /// Their bias, if the variance of the noise is 1.
    bias: DVector<f64>,
}

fn numbers(kind: ShapeKind, pose: &Pose, centroid: &Vector, n: usize) -> DVector<f64> {
    let (point, sizes) = kind.form().measures(pose, centroid);
    let vectors = [point].into_iter().chain(
        reported_axes(kind, n)
            .into_iter()
            .map(|axis| pose.axis(axis)),
    );
    let parts: Vec<f64> = vectors
        .flat_map(|vector| <[f64; 3]>::from(vector).into_iter().take(n))
        .chain(sizes)
        .collect();
    parts.into()
}

impl Estimate {
    /// `sample` has some of the points that the fit was made on.
    pub fn new(
        kind: ShapeKind,
        fit: &Adjusted,
        sample: &Adjustment<'_>,
        centroid: &Vector,
    ) -> Option<Self> {
        let free = sample.free;
        let n = sample.cloud.variables;
        let values = numbers(kind, &fit.pose, centroid, n);
        let mut slopes = DMatrix::zeros(values.len(), free.len());
        for (i, &change) in free.iter().enumerate() {
            let [after, before] = [STEP, -STEP]
                .map(|step| numbers(kind, &fit.pose.changed(&[change], &[step]), centroid, n));
            slopes.set_column(i, &((after - before) / (2.0 * STEP)));
        }
        let inverse = lower_inverse(fit.sums.problem(free, 0.0)?.lower.as_ref());
        let estimate = Self {
            scatter: &slopes * DMatrix::from_fn(free.len(), free.len(), |i, j| inverse[(j, i)]),
            bias: slopes * DVector::from(sample.bias(&fit.pose)?),
            geometry: Geometry {
                kind,
                variables: n,
                numbers: values.as_slice().to_vec(),
            },
        };
        (values.sum() + estimate.scatter.sum() + estimate.bias.sum())
            .is_finite()
            .then_some(estimate)
    }

    /// The covariance for `noise` of this standard deviation. It includes the square of the bias.
    pub fn covariance(&self, noise: f64) -> DMatrix<f64> {
        let mut covariance = (&self.scatter * self.scatter.transpose()
            + &self.bias * self.bias.transpose() * noise.powi(2))
            * noise.powi(2);
        for axis in 0..self.geometry.semi_axes().len() {
            let index = self.geometry.first_size() + axis;
            covariance[(index, index)] += self.repulsion(axis, noise).powi(2);
        }
        covariance
    }

    /// The bias of a semi-axis from those of nearly its length. Noise turns the fit until the longest is longest, so
    /// it drives two axes apart by their gap times the variance of that turn, and at most by the whole gap.
    fn repulsion(&self, axis: usize, noise: f64) -> f64 {
        let variables = self.geometry.variables;
        let lengths = self.geometry.semi_axes();
        let turns_of_axis = self.scatter.rows(variables * (1 + axis), variables);
        let mut bias = 0.0;
        for (other, direction) in self.geometry.directions().enumerate() {
            let turn = turns_of_axis
                .tr_mul(&DVector::from_column_slice(direction))
                .norm()
                * noise;
            bias += (lengths[axis] - lengths[other]) * (2.0 * turn * turn).min(0.5);
        }
        bias
    }

    /// On a narrow band of a cone, χ² is far from quadratic in the half-angle. This holds the angle away from that of
    /// the best `fit` to either side, and widens the errors by as much as χ² falls short.
    pub fn widen_by_profile(
        &mut self,
        fit: &Adjusted,
        adjustment: &Adjustment<'_>,
        noise: f64,
    ) -> Profile {
        let angle = FIRST_SIZE + 1;
        let error = self.scatter.row(self.geometry.first_size()).norm() * noise;
        if error < DOUBTFUL_ANGLE {
            return Profile::NearlyQuadratic;
        }
        let others: Vec<usize> = adjustment
            .free
            .iter()
            .copied()
            .filter(|&change| change != angle)
            .collect();
        let held = adjustment.with_free(&others);
        let mut least_rise = 1.0_f64;
        for side in [-HELD_AT, HELD_AT] {
            let pose = fit.pose.changed(&[angle], &[side * error]);
            if let Some(moved) = held.improve(pose, Effort::new(100, 1e-3)) {
                let rise = (moved.sums.squares - fit.sums.squares) / (HELD_AT * noise).powi(2);
                least_rise = least_rise.min(rise);
            }
        }
        self.scatter /= least_rise.max(LEAST_RISE / 2.0).sqrt();
        if least_rise < LEAST_RISE {
            Profile::TooFlat
        } else {
            Profile::NearlyQuadratic
        }
    }

    /// The largest standard error of a size or of the centre, as a share of the size, for this `noise`.
    /// The apex of a slender cone is far and uncertain without the cone being so.
    fn relative_error(&self, noise: f64) -> f64 {
        let first = self.geometry.first_size();
        let numbers = &self.geometry.numbers;
        let error = |i: usize| self.scatter.row(i).norm() * noise;
        if self.geometry.kind == ShapeKind::Cone {
            return error(first) / numbers[first].max(0.5);
        }
        let longest = numbers[first..]
            .iter()
            .copied()
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY);
        let of_sizes = (first..numbers.len()).map(|i| error(i) / numbers[i].abs());
        of_sizes
            .chain((0..self.geometry.variables).map(|j| error(j) / longest))
            .fold(0.0, f64::max)
    }

    pub fn is_open(&self, noise: f64) -> bool {
        self.relative_error(noise) > OPEN
    }

    /// Whether no centre or apex is so far that rounding error of this `resolution` has put it there.
    pub fn is_resolved(&self, resolution: f64) -> bool {
        self.geometry
            .numbers
            .iter()
            .all(|number| number.abs() * resolution < OPEN)
    }

    /// Whether even exact points would leave it open.
    pub fn is_undetermined(&self) -> bool {
        self.relative_error(1.0) > UNDETERMINED
    }
}
