//! A torus around the z axis. Its sizes are the radius of its ring and that of its tube.

use nalgebra::Matrix3;

use super::{Coordinates, Form, Offset, Traits, radial};
use crate::algebra::polynomial::Polynomial;
use crate::models::principal::principal;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::{View, circle, regression};

pub(crate) struct Torus;

impl Form for Torus {
    fn traits(&self) -> Traits {
        Traits {
            name: "torus",
            dimension: 2,
            degree: 4,
            span: 3,
            motions: [1, 1, 1, 1, 1, 0],
            sizes: 2,
            axis: Some(2),
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        let (width, outward) = radial(point);
        let (distance, from_ring) = radial(&Vector::new(width - sizes[0], point.z, 0.0));
        Offset {
            value: if sizes[0] > 0.0 {
                distance - sizes[1]
            } else {
                f64::NAN
            },
            normal: outward * from_ring.x + Vector::z() * from_ring.y,
            by_size: [-from_ring.x, -1.0, 0.0],
        }
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let mut frames = Vec::new();
        if view.direction.is_none() {
            frames = of_quartic(view).unwrap_or_default();
        }
        for direction in view.directions() {
            frames.extend(view.revolved(direction));
        }
        frames
            .into_iter()
            .filter_map(|frame| with_tube(view, frame))
            .collect()
    }

    fn measures(&self, pose: &Pose, _: &Vector) -> (Vector, Vec<f64>) {
        (pose.origin, pose.sizes[..2].to_vec())
    }

    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
        let across = &at.x * &at.x + &at.y * &at.y;
        let shifted = &across + &at.z * &at.z + &at.one * (sizes[0].powi(2) - sizes[1].powi(2));
        &shifted * &shifted - across * (4.0 * sizes[0].powi(2))
    }

    fn size_for(&self, radius: f64) -> Option<f64> {
        Some(radius)
    }
}

/// The tube is a circle through the points, once they are turned about the last axis of `frame` into one plane.
fn with_tube(view: &View, frame: Pose) -> Option<Pose> {
    let ([radius, height], tube) = circle(
        view.in_pose(&frame)
            .map(|point| [radial(&point).0, point.z]),
    )?;
    Some(Pose::new(
        frame.global(Vector::z() * height),
        frame.axes,
        &[radius.abs(), tube],
    ))
}

/// On a torus, ‖p‖⁴ is ‖p‖² times a linear form, plus a quadric. That form gives the centre, and the axis is
/// one of the principal directions of what is left.
fn of_quartic(view: &View) -> Option<Vec<Pose>> {
    let frame = view.flat();
    let row = |p: Vector| {
        let square = p.norm_squared();
        let [x, y, z] = p.into();
        (
            [
                square * x,
                square * y,
                square * z,
                x * x,
                y * y,
                z * z,
                2.0 * x * y,
                2.0 * x * z,
                2.0 * y * z,
                x,
                y,
                z,
                1.0,
            ],
            square * square,
        )
    };
    let c = regression(view.in_pose(&frame).map(row))?;
    let centre = Vector::new(c[0], c[1], c[2]) / 4.0;
    let quadric = Matrix3::new(c[3], c[6], c[7], c[6], c[4], c[8], c[7], c[8], c[5])
        + centre * centre.transpose() * 4.0;
    let directions = frame.axes * principal(quadric, 3)?.1;
    Some(
        directions
            .column_iter()
            .map(|axis| Pose {
                origin: frame.global(centre),
                ..view.along(axis.into())
            })
            .collect(),
    )
}
