//! What each kind of shape is, in its own axes: its signed distance d(x; sizes), with derivatives and starts.
//!
//! Read the trait [`Form`] below, and then `plane.rs` and `torus.rs`.
//!
//! A curve lies in the plane z = 0. Its form gives the distance within that plane, and in three variables
//! the height above it is a second residual.

mod circle;
mod cone;
mod curvature;
mod cylinder;
mod ellipse;
mod ellipsoid;
mod line;
mod plane;
mod semi_axes;
mod sphere;
mod torus;

use super::pose::{FIRST_SIZE, FIRST_TURN, Pose, Vector};
use super::view::View;
use crate::algebra::polynomial::Polynomial;
pub(super) use {
    circle::Circle, cone::Cone, cylinder::Cylinder, ellipse::Ellipse, ellipsoid::Ellipsoid,
    line::Line, plane::Plane, sphere::Sphere, torus::Torus,
};

/// The changes that take a curve out of the plane: the shift along z, and the turns about x and y.
const OUT_OF_PLANE: [usize; 3] = [2, FIRST_TURN, FIRST_TURN + 1];

pub(crate) struct Traits {
    pub name: &'static str,
    pub dimension: usize,
    /// The degree of its equation.
    pub degree: u64,
    /// The dimension that points must span to determine it.
    pub span: usize,
    /// The shifts along x, y and z, and the turns about them, that change it.
    pub motions: [u8; 6],
    pub sizes: usize,
    /// The axis that is its direction, if it has one.
    pub axis: Option<usize>,
}

impl Traits {
    /// The changes that a fit may make, in so many `variables`.
    pub fn free(&self, variables: usize) -> Vec<usize> {
        let motions = (0..FIRST_SIZE).filter(|change| {
            self.motions[*change] == 1 && (variables == 3 || !OUT_OF_PLANE.contains(change))
        });
        motions.chain(FIRST_SIZE..FIRST_SIZE + self.sizes).collect()
    }
}

/// A signed distance, with its derivatives by the point and by the sizes.
pub(crate) struct Offset {
    pub value: f64,
    pub normal: Vector,
    pub by_size: [f64; 3],
}

impl Offset {
    /// From the plane in which this coordinate is zero.
    pub fn along(axis: usize, point: &Vector) -> Self {
        Self {
            value: point[axis],
            normal: Vector::ith(axis, 1.0),
            by_size: [0.0; 3],
        }
    }
}

/// The coordinates in the axes of a shape, as polynomials in the user's.
pub(crate) struct Coordinates {
    pub x: Polynomial,
    pub y: Polynomial,
    pub z: Polynomial,
    pub one: Polynomial,
}

pub(crate) trait Form: Sync {
    fn traits(&self) -> Traits;

    /// The signed distance of a `point` in the shape's own axes. It is positive outside, and NaN for impossible `sizes`.
    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset;

    /// Poses to start from, the likely ones first.
    fn starts(&self, view: &View) -> Vec<Pose>;

    /// Turns the pose into its usual form, which is the same shape.
    fn tidy(&self, pose: &mut Pose) {
        if let Some(axis) = self.traits().axis {
            pose.orient(axis);
        }
    }

    /// The point and the sizes that are reported.
    fn measures(&self, pose: &Pose, centroid: &Vector) -> (Vector, Vec<f64>);

    /// A polynomial that is zero on it. A curve in three variables also has the equation z = 0.
    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial;

    /// The first size for this radius, if it has a radius.
    fn size_for(&self, _radius: f64) -> Option<f64> {
        None
    }
}

/// The distance from the z axis, and the direction away from it.
#[inline]
fn radial(point: &Vector) -> (f64, Vector) {
    match (point.x * point.x + point.y * point.y).sqrt() {
        0.0 => (0.0, Vector::x()),
        width => (width, Vector::new(point.x / width, point.y / width, 0.0)),
    }
}
