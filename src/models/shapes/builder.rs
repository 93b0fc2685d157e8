//! The settings for the fit of a shape.

use super::guessing::ShapeProblem;
use super::kind::ShapeKind;
use super::pose::{Vector, vector};
use super::result::Shape;
use crate::error::{Error, Result};
use crate::models::noise::PointNoise;
use crate::models::space::{Placed, Space};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;
use crate::points::precision::Limits;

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
    pub(super) kind: ShapeKind,
    radius: Option<f64>,
    pub(super) direction: Option<Vec<f64>>,
    pub(super) outliers: f64,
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

impl ShapeBuilder {
    /// Holds the radius of a circle, a sphere, a cylinder or the ring of a torus.
    pub fn radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }

    /// Holds the [direction](crate::Geometry), or one axis of an ellipse or an ellipsoid. Its length does not matter.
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
        let variables = points.variables();
        let noise_width = if self.point_noise.is_some() {
            variables
        } else {
            0
        };
        let numbers_for_each_point = 3 * variables * (1 + noise_width) + 2;
        self.limits
            .check_memory::<f64>((points.count() * numbers_for_each_point) as f64, 53)?;
        let placed = Placed::new(points, self.point_noise.as_ref(), self.estimate_noise)?;
        self.compute_placed(&placed, None)
    }

    /// What is to be fitted in this `space`, unless the kind cannot hold the given radius or direction.
    pub(crate) fn problem(&self, space: &Space) -> Result<ShapeProblem> {
        let variables = space.variables();
        let direction = match &self.direction {
            Some(parts) => Some(self.unit_direction(parts, variables)?),
            None => None,
        };
        let size = match self.radius {
            Some(radius) => Some(self.size_for(radius / space.scale)?),
            None => None,
        };
        Ok(ShapeProblem::new(
            self.kind.form(),
            variables,
            direction,
            size,
        ))
    }

    fn unit_direction(&self, parts: &[f64], variables: usize) -> Result<Vector> {
        if !self.kind.has_direction(variables) {
            return Err(self.invalid("direction", "it has none"));
        }
        let is_finite = parts.iter().all(|part| part.is_finite());
        if parts.len() != variables || !is_finite || !vector(parts).amax().is_normal() {
            return Err(self.invalid(
                "direction",
                "it needs a finite number for each variable, and not only zeros",
            ));
        }
        Ok((vector(parts) / vector(parts).amax()).normalize())
    }

    fn size_for(&self, radius: f64) -> Result<f64> {
        if !(radius > 0.0 && radius.is_normal()) {
            return Err(self.invalid("radius", "it must be a positive number"));
        }
        self.kind
            .form()
            .size_for(radius)
            .ok_or(self.invalid("radius", "it has none"))
    }

    fn invalid(&self, what: &'static str, problem: &'static str) -> Error {
        Error::InvalidConstraint {
            kind: self.kind,
            what,
            problem,
        }
    }
}
