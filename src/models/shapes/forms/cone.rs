//! A cone around the z axis. Its sizes are its radius at z = 0 and its half-angle, so one that is nearly a
//! cylinder is no special case.

use super::{Coordinates, Form, Offset, Traits, radial};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;
use crate::models::shapes::view::regression;

pub(crate) struct Cone;

impl Form for Cone {
    fn traits(&self) -> Traits {
        Traits {
            name: "cone",
            dimension: 2,
            degree: 2,
            span: 3,
            motions: [1, 1, 0, 1, 1, 0],
            sizes: 2,
            axis: Some(2),
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        let (width, outward) = radial(point);
        let (sine, cosine) = sizes[1].sin_cos();
        let across = width - sizes[0];
        let normal = outward * cosine - Vector::z() * sine;
        let value = across * cosine - point.z * sine;
        let along = across * sine + point.z * cosine;
        if width >= value * cosine {
            return Offset {
                by_size: [-cosine, -along, 0.0],
                value,
                normal,
            };
        }
        // Beyond the apex, that is the nearest point.
        let beyond = point + Vector::z() * (sizes[0] * cosine / sine);
        let value = beyond.norm();
        let normal = beyond.normalize();
        Offset {
            by_size: [
                normal.z * cosine / sine,
                -normal.z * sizes[0] / (sine * sine),
                0.0,
            ],
            value,
            normal,
        }
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        view.directions()
            .into_iter()
            .filter_map(|direction| start(view, view.revolved(direction)?))
            .collect()
    }

    fn tidy(&self, pose: &mut Pose) {
        let (sine, cosine) = pose.sizes[1].sin_cos();
        pose.sizes[1] = (sine / cosine).atan().abs();
        if sine * cosine < 0.0 {
            pose.reverse(2);
        }
    }

    fn measures(&self, pose: &Pose, _: &Vector) -> (Vector, Vec<f64>) {
        (
            pose.global(Vector::z() * (-pose.sizes[0] / pose.sizes[1].tan())),
            vec![pose.sizes[1]],
        )
    }

    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
        let radius = &at.one * sizes[0] + &at.z * sizes[1].tan();
        &at.x * &at.x + &at.y * &at.y - &radius * &radius
    }
}

/// A start in which the radius is linear in the height along the last axis of the `centred` frame.
fn start(view: &View, centred: Pose) -> Option<Pose> {
    let profile = regression(
        view.in_pose(&centred)
            .map(|point| ([1.0, point.z], radial(&point).0)),
    )?;
    Some(Pose::new(
        centred.origin,
        centred.axes,
        &[profile.x, profile.y.atan()],
    ))
}
