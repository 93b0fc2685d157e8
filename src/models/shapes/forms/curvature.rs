//! What circles, spheres and cylinders share. Each passes through its origin with the x axis pointing
//! outward, and its size is its curvature κ. So a nearly flat one is no special case.

use super::{Coordinates, Offset};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector, axes_around};
use crate::models::shapes::view::{View, circle};

/// The signed distance from a sphere. For a circle or a cylinder, pass the point with z = 0.
#[inline]
pub(super) fn offset(point: &Vector, curvature: f64) -> Offset {
    let square = point.norm_squared();
    let outward = point * curvature + Vector::x();
    let length = outward.norm().max(f64::MIN_POSITIVE);
    let value = (2.0 * point.x + curvature * square) / (1.0 + length);
    Offset {
        normal: if length > f64::MIN_POSITIVE {
            outward / length
        } else {
            Vector::x()
        },
        by_size: [
            (square - value * value) / (2.0 * length.max(f64::EPSILON)),
            0.0,
            0.0,
        ],
        value,
    }
}

/// The pose with this `centre` and `radius` around the last axis of `frame`, with its origin towards that frame's.
pub(super) fn around(frame: &Pose, centre: Vector, radius: f64) -> Pose {
    let axes = axes_around(frame.axis(2), frame.origin - centre);
    Pose::new(centre + axes.column(0) * radius, axes, &[radius.recip()])
}

/// A circle near the points, as they are seen along the last axis of `frame`.
pub(super) fn seen_along(view: &View, frame: &Pose) -> Option<Pose> {
    let ([x, y], radius) = circle(view.in_pose(frame).map(|point| [point.x, point.y]))?;
    Some(around(frame, frame.global(Vector::new(x, y, 0.0)), radius))
}

/// Two poses that bend slightly either way from being flat across this `normal`, around the `axis`.
pub(super) fn nearly_flat(view: &View, axis: Vector, normal: Vector) -> [Pose; 2] {
    [1.0, -1.0].map(|sign| {
        Pose::new(
            view.centroid,
            axes_around(axis, normal * sign),
            &[0.01 / view.extents[0]],
        )
    })
}

pub(super) fn tidy(pose: &mut Pose) {
    pose.orient(2);
    if pose.sizes[0] < 0.0 {
        pose.reverse(0);
        pose.sizes[0] = -pose.sizes[0];
    }
}

/// The centre and the radius.
pub(super) fn measures(pose: &Pose) -> (Vector, Vec<f64>) {
    let radius = pose.sizes[0].recip();
    (pose.global(Vector::x() * -radius), vec![radius])
}

/// The equation of a cylinder.
pub(super) fn equation(at: &Coordinates, curvature: f64) -> Polynomial {
    &at.x * &at.x + &at.y * &at.y + &at.x * (2.0 / curvature)
}
