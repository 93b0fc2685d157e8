//! The steps of a fit: check the points, guess a start, refine it among the inliers, and estimate its errors.

use nalgebra::DMatrix;

use super::adjustment::{Adjusted, Adjustment};
use super::guessing::{Breadth, ShapeProblem};
use super::pose::{FIRST_TURN, Pose, Vector, vector};
use super::uncertainty::{Estimate, Profile};
use super::view::View;
use super::{Geometry, Shape, ShapeBuilder, ShapeKind};
use crate::error::{Error, Result};
use crate::models::cloud::Cloud;
use crate::models::equations::variety::report::Known;
use crate::models::least_squares::Effort;
use crate::models::space::Placed;
use crate::models::statistics::median;
use crate::models::trimming::Trimming;
use crate::points::TOLERANCE;

/// The fit first converges on so many points.
const FIRST_POINTS: usize = 5000;

/// On those, it goes on to all the digits that show.
const THOROUGH: Effort = Effort::new(400, 1e-12);

/// On all the points it starts close, and each step is dear.
const BRISK: Effort = Effort::new(30, 1e-3);

/// The most rounds of fitting and setting strays aside.
const ROUNDS: usize = 8;

/// The points that the bias and the typical distance are taken from.
const SAMPLE: usize = 1000;

/// Points are flat if they are no thicker than this many times their distance from the shape.
const THIN: f64 = 2.0;

/// What it is for points to span less than 1, 2 or 3 dimensions.
const TOO_FLAT: [&str; 3] = [
    "they are all the same",
    "they lie on a line",
    "they lie in a plane",
];

/// What it is for them to do so within their scatter.
const AS_GOOD: [&str; 3] = [
    "one point fits them about as well",
    "a line fits them about as well",
    "a plane fits them about as well",
];

/// A fit, with the points that it was made on.
struct Fitted {
    best: Adjusted,
    kept: Vec<bool>,
    inliers: Cloud,
    /// The median of the plain distances.
    distance: f64,
}

impl ShapeBuilder {
    /// Fits the shape to points that are in their space, from the `start` if there is one.
    pub(crate) fn compute_placed(&self, placed: &Placed, start: Option<Pose>) -> Result<Shape> {
        let degree = self.kind.form().traits().degree;
        let coefficient_range = placed.space.scale.powi(degree as i32);
        if !(coefficient_range.is_normal() && coefficient_range.recip().is_normal()) {
            return Err(Error::ScaleRange);
        }
        let cloud = &placed.cloud;
        let problem = self.problem(&placed.space)?;
        let trimming = Trimming::of_cloud(self.outliers, placed.tolerance(), cloud)?;
        let sample = cloud.subset(&cloud.varied_sample(FIRST_POINTS));
        self.check_points(&problem, &sample, trimming)?;

        let no_start = || self.undetermined("no start leads to one");
        let start = start.or_else(|| guess(&problem, &sample, trimming));
        let start = start.ok_or_else(no_start)?;
        let mut fitted =
            refine(&problem, &sample, start, trimming, THOROUGH).ok_or_else(no_start)?;
        if sample.count() < cloud.count() {
            fitted =
                refine(&problem, cloud, fitted.best.pose, trimming, BRISK).ok_or_else(no_start)?;
        }
        self.assemble(&problem, placed, fitted)
    }

    fn undetermined(&self, cause: &'static str) -> Error {
        Error::UndeterminedShape {
            kind: self.kind,
            cause,
        }
    }

    /// The dimension that the points must span.
    fn needed_span(&self) -> usize {
        match (self.kind, &self.direction) {
            (ShapeKind::Line | ShapeKind::Plane, Some(_)) => 0,
            (ShapeKind::Cylinder, Some(_)) => 2,
            _ => self.kind.form().traits().span,
        }
    }

    /// Refuses points that are too few or too flat to determine the shape.
    fn check_points(
        &self,
        problem: &ShapeProblem,
        cloud: &Cloud,
        trimming: Trimming,
    ) -> Result<()> {
        let span = self.needed_span();
        // A curve in space needs no more points than in its plane, since they give that plane too.
        let as_hypersurface = problem.form.traits().free(self.kind.dimension() + 1);
        let unknowns = problem.free.len().min(as_hypersurface.len());
        let different = cloud.count_different();
        let found = different - trimming.allowed(different);
        let needed = unknowns.max(span + 1);
        if found < needed {
            return Err(Error::TooFewForShape {
                kind: self.kind,
                found,
                needed,
            });
        }
        if (1..=cloud.variables).contains(&span)
            && problem.view(cloud, 0).extents[span - 1] <= cloud.resolution
        {
            return Err(self.undetermined(TOO_FLAT[span - 1]));
        }
        Ok(())
    }

    /// The number of distances that tell the noise, less the unknowns that were fitted to them. The heights
    /// above a plane that holds the points exactly tell nothing.
    fn freedom(&self, problem: &ShapeProblem, cloud: &Cloud, pose: &Pose) -> usize {
        let exact_points = (0..cloud.count())
            .filter(|&p| cloud.noise.size(p) == 0.0)
            .count();
        let is_level = |point: &[f64]| pose.local(&vector(point)).z.abs() <= cloud.resolution;
        let mut codimension = cloud.variables - self.kind.dimension();
        let mut unknowns = problem.free.len();
        if codimension == 2
            && (cloud.iter().all(is_level) || self.kind == ShapeKind::Line && is_planar(cloud))
        {
            let in_plane = problem.form.traits().free(2);
            codimension = 1;
            unknowns = problem
                .free
                .iter()
                .filter(|change| in_plane.contains(change))
                .count();
        }
        (codimension * cloud.count()).saturating_sub(unknowns.max(codimension * exact_points))
    }

    /// Brings the `pose` into its usual form, and returns the changes that may be made to that. Sorting the axes of an
    /// ellipse or an ellipsoid can move the one that is held.
    fn tidy(&self, problem: &ShapeProblem, pose: &mut Pose) -> Vec<usize> {
        let before = *pose;
        problem.form.tidy(pose);
        let mut free = problem.free.clone();
        if self.direction.is_some()
            && let Some(axis) = problem.form.traits().axis
        {
            let held_axis = pose.axes.tr_mul(&before.axis(axis)).iamax();
            for change in &mut free {
                if *change == FIRST_TURN + axis {
                    *change = FIRST_TURN + held_axis;
                }
            }
        }
        free
    }

    /// The result with its error bars, unless the points leave the shape undetermined.
    fn assemble(&self, problem: &ShapeProblem, placed: &Placed, fitted: Fitted) -> Result<Shape> {
        let inliers = &fitted.inliers;
        let sample = inliers.sample(SAMPLE);
        let centroid = inliers.iter().map(vector).sum::<Vector>() / inliers.count() as f64;
        let mut pose = fitted.best.pose;
        let free = self.tidy(problem, &mut pose);
        let on_inliers = Adjustment::new(problem.form, inliers, &free).at_distance(fitted.distance);
        let on_sample = Adjustment::new(problem.form, &sample, &free).at_distance(fitted.distance);
        // No step is taken: this only sums the normal matrix at the tidy pose.
        let at_pose = on_inliers.improve(pose, Effort::new(0, 0.0));
        let estimate = at_pose
            .as_ref()
            .and_then(|fit| Estimate::new(self.kind, fit, &on_sample, &centroid));

        let freedom = self.freedom(problem, inliers, &pose);
        let noise = match (freedom, placed.tolerance()) {
            (0, Some(tolerance)) => tolerance / TOLERANCE,
            (0, None) => f64::INFINITY,
            _ => (fitted.best.sums.squares / freedom as f64).sqrt(),
        };
        let span = self.needed_span();
        let mut is_open = freedom > 0
            && estimate
                .as_ref()
                .is_none_or(|estimate| estimate.is_open(noise));
        if is_open && span > 0 && problem.view(&sample, 0).extents[span - 1] <= THIN * noise {
            return Err(self.undetermined(AS_GOOD[span - 1]));
        }
        let is_settled = |estimate: &Estimate| {
            estimate.is_resolved(inliers.resolution)
                && (!estimate.is_undetermined() || noise > inliers.resolution)
        };
        let mut estimate = estimate
            .filter(is_settled)
            .ok_or(self.undetermined("many fit them equally well"))?;
        if self.kind == ShapeKind::Cone
            && freedom > 0
            && let Some(fit) = &at_pose
        {
            is_open |= estimate.widen_by_profile(fit, &on_inliers, noise) == Profile::TooFlat;
        }

        let (geometry, covariance) = in_user_coordinates(estimate, noise, placed);
        let deviation = |&unit: &f64| {
            if unit == 0.0 {
                0.0
            } else {
                unit * noise * placed.space.scale
            }
        };
        let has_chi_square = placed.known == Known::Deviations && freedom > 0;
        let mut shape = Shape {
            noise: placed.cloud.noise.typical().iter().map(deviation).collect(),
            reduced_chi_square: has_chi_square.then(|| (noise / placed.unit).powi(2)),
            outliers: Vec::new(),
            distances: Vec::new(),
            space: placed.space.clone(),
            converged: fitted.best.converged,
            geometry,
            covariance,
            freedom,
            is_open,
            pose,
        };
        let outliers = (0..fitted.kept.len())
            .filter(|&p| !fitted.kept[p])
            .collect();
        shape.measure(&placed.cloud, outliers);
        Ok(shape)
    }
}

fn guess(problem: &ShapeProblem, sample: &Cloud, trimming: Trimming) -> Option<Pose> {
    let round = sample.with_round_noise();
    if trimming.allowed(round.count()) > 0 {
        return problem.guess_among_strays(&round, trimming);
    }
    Some(
        problem
            .guess(&round, Breadth::for_points(round.count()))?
            .pose,
    )
}

/// Fits the points that `trimming` keeps, until those stay the same.
fn refine(
    problem: &ShapeProblem,
    cloud: &Cloud,
    mut pose: Pose,
    trimming: Trimming,
    effort: Effort,
) -> Option<Fitted> {
    let mut fitted: Option<Fitted> = None;
    let round = cloud.sample(SAMPLE).with_round_noise();
    for _ in 0..ROUNDS {
        let squares = Adjustment::new(problem.form, &round, &problem.free).squares(&pose);
        let distance = median(squares).sqrt();
        let all = Adjustment::new(problem.form, cloud, &problem.free).at_distance(distance);
        let kept = if trimming.allowed(cloud.count()) == 0 {
            vec![true; cloud.count()]
        } else {
            trimming.kept(
                &all.squares(&pose),
                all.codimension,
                problem.free.len() / all.codimension,
            )
        };
        if fitted.as_ref().is_some_and(|fitted| fitted.kept == kept) {
            break;
        }
        let inliers = if kept.contains(&false) {
            cloud.only(&kept)
        } else {
            cloud.clone()
        };
        let best = Adjustment::new(problem.form, &inliers, &problem.free)
            .at_distance(distance)
            .improve_in_stages(pose, effort)?;
        pose = best.pose;
        fitted = Some(Fitted {
            best,
            kept,
            inliers,
            distance,
        });
    }
    fitted
}

fn is_planar(cloud: &Cloud) -> bool {
    let sample = cloud.sample(SAMPLE);
    sample.count() > 3 && View::new(&sample, None, 0).extents[2] <= cloud.resolution
}

/// The geometry and its covariance for this `noise`, in the units of the points.
fn in_user_coordinates(
    estimate: Estimate,
    noise: f64,
    placed: &Placed,
) -> (Geometry, DMatrix<f64>) {
    let factors = estimate.geometry.factors(placed.space.scale);
    let covariance = estimate.covariance(noise).map_with_location(|i, j, entry| {
        if entry.is_nan() {
            f64::INFINITY
        } else {
            entry * factors[i] * factors[j]
        }
    });
    let mut geometry = estimate.geometry;
    for (number, factor) in geometry.numbers.iter_mut().zip(&factors) {
        *number *= factor;
    }
    for (coordinate, centre) in geometry.numbers.iter_mut().zip(&placed.space.centre) {
        *coordinate += centre;
    }
    (geometry, covariance)
}
