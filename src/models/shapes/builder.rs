//! Setting up the fit of a shape, and running it.

use nalgebra::DVector;

use super::adjustment::{Adjusted, Adjustment, Effort};
use super::geometry::{Geometry, told_axes};
use super::guessing::{Breadth, Quest};
use super::kind::ShapeKind;
use super::pose::{FIRST_TURN, Pose, Vector, vector};
use super::result::Shape;
use super::uncertainty::{Estimate, Profile};
use super::view::View;
use crate::error::{Error, Result};
use crate::models::cloud::Cloud;
use crate::models::equations::variety::report::Known;
use crate::models::noise::PointNoise;
use crate::models::space::{Placed, Space};
use crate::models::statistics::median;
use crate::models::trimming::Trimming;
use crate::numbers::scalar::Scalar;
use crate::points::precision::Limits;
use crate::points::{EmpiricalPoints, TOLERANCE};

/// The final fit goes on to all the digits that show.
const THOROUGH: Effort = Effort(400, 1e-12);

/// Among more points than this, the fit first converges on so many, and then takes fewer steps.
const MANY: (usize, Effort) = (5000, Effort(30, 1e-3));

/// The most rounds of fitting and setting strays aside.
const ROUNDS: usize = 8;

/// The points that the bias is taken from.
const BIAS_POINTS: usize = 1000;

/// Points are flat if they are no thicker than this many times their distance from the shape.
const THIN: f64 = 2.0;

/// What it is for points to span less than 1, 2 or 3 dimensions: exactly, and within their scatter.
const TOO_FLAT: [&str; 3] = [
    "they are all the same",
    "they lie on a line",
    "they lie in a plane",
];
const AS_GOOD: [&str; 3] = [
    "one point fits them about as well",
    "a line fits them about as well",
    "a plane fits them about as well",
];

/// The settings for fitting a [`Shape`].
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Shape, ShapeKind};
///
/// // A third of an upright pipe whose radius is known, and a stray.
/// let mut rows: Vec<_> = (0..60).map(f64::from).map(|t| [7.0 + t.sin().cos(), t.sin().sin(), t / 30.0]).collect();
/// rows[5] = [9.0, 0.0, 1.0];
/// let builder = Shape::builder(ShapeKind::Cylinder).radius(1.0).direction([0.0, 0.0, 1.0]).outliers(0.1);
/// let pipe = builder.compute(&EmpiricalPoints::new(rows, [0.001; 3])?)?;
/// assert!((pipe.geometry().point()[0] - 7.0).abs() < 1e-9 && pipe.outliers() == [5]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ShapeBuilder {
    kind: ShapeKind,
    radius: Option<f64>,
    direction: Option<Vec<f64>>,
    outliers: f64,
    estimate_noise: bool,
    point_noise: Option<PointNoise>,
    limits: Limits,
}

impl Shape {
    /// The default settings for this kind.
    pub fn builder(kind: ShapeKind) -> ShapeBuilder {
        ShapeBuilder {
            kind,
            radius: None,
            direction: None,
            outliers: 0.0,
            estimate_noise: false,
            point_noise: None,
            limits: Limits::default(),
        }
    }

    /// The shape of this kind that is nearest to plain rows of numbers, with noise that is unknown and equal
    /// in all columns.
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::new`] and [`ShapeBuilder::compute`].
    pub fn fit(kind: ShapeKind, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        Self::builder(kind)
            .estimate_noise(true)
            .compute(&EmpiricalPoints::alike(rows)?)
    }
}

/// A fit, with the points that it was made on.
struct Fitted {
    best: Adjusted,
    kept: Vec<bool>,
    cloud: Cloud,
    /// The root mean square of their plain distances.
    distance: f64,
}

impl ShapeBuilder {
    /// Holds the radius of a circle, a sphere, a cylinder or the ring of a torus.
    pub fn radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }

    /// Holds the [direction](Geometry), or one axis of an ellipse or an ellipsoid. Its length does not matter.
    pub fn direction(mut self, direction: impl AsRef<[f64]>) -> Self {
        self.direction = Some(direction.as_ref().to_vec());
        self
    }

    /// Up to this fraction of the points, from 0 to 0.5, may be strays. The default is none.
    pub fn outliers(mut self, fraction: f64) -> Self {
        self.outliers = fraction;
        self
    }

    /// Whether the size of the noise is unknown. The points' tolerance then gives only its ratios
    /// between the columns.
    pub fn estimate_noise(mut self, estimate: bool) -> Self {
        self.estimate_noise = estimate;
        self
    }

    /// Noise that differs from point to point, in place of the tolerance that the points share.
    pub fn point_noise(mut self, noise: PointNoise) -> Self {
        self.point_noise = Some(noise);
        self
    }

    /// The most memory, in bytes, that the fit may need. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.limits.memory_budget = bytes;
        self
    }

    /// Fits the shape. The work is in f64, after the points have been centred in their own scalar.
    ///
    /// # Errors
    ///
    /// If the kind does not exist in the variables of the points, or they are too few or do not determine
    /// it; if it has no such radius or direction as is to be held; or if the fraction of outliers or the
    /// noise of a point is invalid. Also if the memory budget is too small.
    pub fn compute<T: Scalar>(&self, points: &EmpiricalPoints<T>) -> Result<Shape> {
        self.kind.check_variables(points.variables())?;
        // Three copies of the points and of their noise, and two of their distances.
        let each = 3
            * points.variables()
            * (1 + self.point_noise.as_ref().map_or(0, |_| points.variables()))
            + 2;
        self.limits
            .check_memory::<f64>((points.count() * each) as f64, 53)?;
        let placed = Placed::new(points, self.point_noise.as_ref(), self.estimate_noise)?;
        self.compute_placed(&placed, None)
    }

    /// Starts from the `start`, if there is one.
    pub(crate) fn compute_placed(&self, placed: &Placed, start: Option<Pose>) -> Result<Shape> {
        // The coefficients of its equation span this range.
        let range = placed
            .space
            .scale
            .powi(self.kind.form().traits().degree as i32);
        if !(range.is_normal() && range.recip().is_normal()) {
            return Err(Error::ScaleRange);
        }
        let cloud = &placed.cloud;
        let quest = self.quest(&placed.space)?;
        let trimming = Trimming::new(
            self.outliers,
            (placed.tolerance())
                .unwrap_or_else(|| cloud.resolution.max(cloud.rounding_of_levels())),
        )?;
        let sample = cloud.subset(&cloud.varied_sample(MANY.0));
        self.check_points(&quest, &sample, trimming)?;
        let round = sample.with_round_noise();
        let start = start.or_else(|| match trimming.allowed(round.count()) {
            0 => quest
                .guess(&round, Breadth::for_points(round.count()))
                .map(|guess| guess.pose),
            _ => quest.guess_among_strays(&round, trimming),
        });
        let mut fitted =
            start.and_then(|pose| self.refine(&quest, &sample, pose, trimming, THOROUGH));
        if sample.count() < cloud.count() {
            fitted = fitted
                .and_then(|fitted| self.refine(&quest, cloud, fitted.best.pose, trimming, MANY.1));
        }
        self.assemble(
            &quest,
            placed,
            fitted.ok_or(self.undetermined("no start leads to one"))?,
        )
    }

    fn undetermined(&self, cause: &'static str) -> Error {
        Error::UndeterminedShape {
            kind: self.kind,
            cause,
        }
    }

    pub(crate) fn quest(&self, space: &Space) -> Result<Quest> {
        let form = self.kind.form();
        let n = space.variables();
        let invalid = |what, problem| Error::InvalidConstraint {
            kind: self.kind,
            what,
            problem,
        };
        let size = |radius: f64| match radius / space.scale {
            radius if radius > 0.0 && radius.is_normal() => form
                .size_for(radius)
                .ok_or(invalid("radius", "it has none")),
            _ => Err(invalid("radius", "it must be a positive number")),
        };
        let direction = |parts: &Vec<f64>| match parts.len() == n {
            _ if told_axes(self.kind, n).is_empty() => Err(invalid("direction", "it has none")),
            true if vector(parts).amax().is_normal()
                && vector(parts).iter().all(|part| part.is_finite()) =>
            {
                Ok((vector(parts) / vector(parts).amax()).normalize())
            }
            _ => Err(invalid(
                "direction",
                "it needs a finite number for each variable, and not only zeros",
            )),
        };
        Ok(Quest::new(
            form,
            n,
            self.direction.as_ref().map(direction).transpose()?,
            self.radius.map(size).transpose()?,
        ))
    }

    /// The dimension that the points must span.
    fn needed_span(&self) -> usize {
        match (self.kind, &self.direction) {
            (ShapeKind::Line | ShapeKind::Plane, Some(_)) => 0,
            (ShapeKind::Cylinder, Some(_)) => 2,
            _ => self.kind.form().traits().span,
        }
    }

    fn check_points(&self, quest: &Quest, cloud: &Cloud, trimming: Trimming) -> Result<()> {
        let n = cloud.variables;
        let different = cloud.count_different();
        // A curve in space needs as many points as in its plane, which they give with it.
        let unknowns = quest.free.len().min(
            self.kind
                .form()
                .traits()
                .free(self.kind.dimension() + 1)
                .len(),
        );
        let found = different - trimming.allowed(different);
        let needed = unknowns.max(self.needed_span() + 1);
        if found < needed {
            return Err(Error::TooFewForShape {
                kind: self.kind,
                found,
                needed,
            });
        }
        let span = self.needed_span();
        match span > 0 && span <= n && quest.view(cloud, 0).extents[span - 1] <= cloud.resolution {
            true => Err(self.undetermined(TOO_FLAT[span - 1])),
            false => Ok(()),
        }
    }

    /// Fits the points that `trimming` keeps, until those stay the same.
    fn refine(
        &self,
        quest: &Quest,
        cloud: &Cloud,
        mut pose: Pose,
        trimming: Trimming,
        effort: Effort,
    ) -> Option<Fitted> {
        let mut fitted = None::<Fitted>;
        let round = cloud.sample(BIAS_POINTS).with_round_noise();
        for _ in 0..ROUNDS {
            let squares = Adjustment::new(quest.form, &round, &quest.free).squares(&pose);
            let distance = median(squares).sqrt();
            let all = Adjustment::new(quest.form, cloud, &quest.free).at_distance(distance);
            let kept = match trimming.allowed(cloud.count()) {
                0 => vec![true; cloud.count()],
                _ => trimming.kept(
                    &all.squares(&pose),
                    all.codimension,
                    quest.free.len() / all.codimension,
                ),
            };
            if fitted.as_ref().is_some_and(|fitted| fitted.kept == kept) {
                break;
            }
            let cloud = if kept.contains(&false) {
                cloud.only(&kept)
            } else {
                cloud.clone()
            };
            let best = Adjustment::new(quest.form, &cloud, &quest.free)
                .at_distance(distance)
                .improve_in_stages(pose, effort)?;
            pose = best.pose;
            fitted = Some(Fitted {
                best,
                kept,
                cloud,
                distance,
            });
        }
        fitted
    }

    /// The number of distances that tell the noise, less the unknowns that were fitted to them. The heights
    /// above a plane that holds the points exactly tell nothing.
    fn freedom(&self, quest: &Quest, cloud: &Cloud, pose: &Pose) -> usize {
        let exact_points = (0..cloud.count())
            .filter(|&p| cloud.noise.size(p) == 0.0)
            .count();
        let is_level = |place: &[f64]| pose.local(&vector(place)).z.abs() <= cloud.resolution;
        let mut codimension = cloud.variables - self.kind.dimension();
        let mut unknowns = quest.free.len();
        if codimension == 2
            && (cloud.iter().all(is_level)
                || self.kind == ShapeKind::Line && Self::is_planar(cloud))
        {
            let in_plane = self.kind.form().traits().free(2);
            (codimension, unknowns) = (
                1,
                quest
                    .free
                    .iter()
                    .filter(|change| in_plane.contains(change))
                    .count(),
            );
        }
        (codimension * cloud.count()).saturating_sub(unknowns.max(codimension * exact_points))
    }

    fn is_planar(cloud: &Cloud) -> bool {
        let sample = cloud.sample(BIAS_POINTS);
        sample.count() > 3
            && View::new(sample.iter().map(vector).collect(), 3, None, 0).extents[2]
                <= cloud.resolution
    }

    fn assemble(&self, quest: &Quest, placed: &Placed, fitted: Fitted) -> Result<Shape> {
        let Fitted {
            best,
            kept,
            cloud,
            distance,
        } = fitted;
        let space = &placed.space;
        let sample = cloud.sample(BIAS_POINTS);
        let mut pose = best.pose;
        let centroid = cloud.iter().map(vector).sum::<Vector>() / cloud.count() as f64;
        let held = quest.form.traits().axis.map(|axis| pose.axis(axis));
        quest.form.tidy(&mut pose);
        let free = self.free_after_tidying(quest, &pose, held);
        let last = Adjustment::new(quest.form, &cloud, &free)
            .at_distance(distance)
            .improve(pose, Effort(0, 0.0));
        let estimate = last.as_ref().and_then(|last| {
            Estimate::new(
                self.kind,
                last,
                &Adjustment::new(quest.form, &sample, &free).at_distance(distance),
                &centroid,
            )
        });

        let freedom = self.freedom(quest, &cloud, &pose);
        let noise = match (freedom, placed.tolerance()) {
            (0, Some(tolerance)) => tolerance / TOLERANCE,
            (0, None) => f64::INFINITY,
            _ => (best.sums.squares / freedom as f64).sqrt(),
        };
        let span = self.needed_span();
        let extents = quest.view(&sample, 0).extents;
        let mut is_open = freedom > 0
            && estimate
                .as_ref()
                .is_none_or(|estimate| estimate.is_open(noise));
        if is_open && span > 0 && extents[span - 1] <= THIN * noise {
            return Err(self.undetermined(AS_GOOD[span - 1]));
        }
        let is_settled = |estimate: &Estimate| {
            estimate.is_resolved(cloud.resolution)
                && (!estimate.is_undetermined() || noise > cloud.resolution)
        };
        let mut estimate = estimate
            .filter(is_settled)
            .ok_or(self.undetermined("many fit them equally well"))?;
        if let Some(last) = last
            .as_ref()
            .filter(|_| self.kind == ShapeKind::Cone && freedom > 0)
        {
            let adjustment = Adjustment::new(quest.form, &cloud, &free).at_distance(distance);
            is_open |= estimate.widen_by_profile(last, &adjustment, noise) == Profile::TooFlat;
        }

        let factors = DVector::from(estimate.geometry.factors(space.scale));
        let covariance = estimate.covariance(noise).map_with_location(|i, j, entry| {
            if entry.is_nan() {
                f64::INFINITY
            } else {
                entry * factors[i] * factors[j]
            }
        });
        let mut numbers: Vec<f64> = estimate
            .geometry
            .numbers
            .iter()
            .zip(&factors)
            .map(|(number, factor)| number * factor)
            .collect();
        numbers
            .iter_mut()
            .zip(&space.centre)
            .for_each(|(x, centre)| *x += centre);
        let mut shape = Shape {
            geometry: Geometry {
                numbers,
                ..estimate.geometry
            },
            noise: placed
                .cloud
                .noise
                .typical()
                .iter()
                .map(|unit| {
                    if *unit == 0.0 {
                        0.0
                    } else {
                        unit * noise * space.scale
                    }
                })
                .collect(),
            reduced_chi_square: (placed.known == Known::Deviations && freedom > 0)
                .then(|| (noise / placed.unit).powi(2)),
            outliers: Vec::new(),
            distances: Vec::new(),
            space: space.clone(),
            converged: best.converged,
            covariance,
            freedom,
            is_open,
            pose,
        };
        shape.measure(
            &placed.cloud,
            (0..kept.len()).filter(|&p| !kept[p]).collect(),
        );
        Ok(shape)
    }

    /// Sorting the axes of an ellipse or an ellipsoid can move the one that is `held`.
    fn free_after_tidying(&self, quest: &Quest, pose: &Pose, held: Option<Vector>) -> Vec<usize> {
        let mut free = quest.free.clone();
        let turn = |axis: usize| FIRST_TURN + axis;
        if let (Some(held), Some(axis), Some(_)) = (held, quest.form.traits().axis, &self.direction)
        {
            let now = pose.axes.tr_mul(&held).iamax();
            free.iter_mut()
                .filter(|change| **change == turn(axis))
                .for_each(|change| *change = turn(now));
        }
        free
    }
}
