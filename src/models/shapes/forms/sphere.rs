//! A sphere through the origin, with its centre on the x axis.

use super::{Coordinates, Form, Offset, Traits, curvature};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::axes_around;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;
use crate::models::shapes::view::regression;

pub(crate) struct Sphere;

impl Form for Sphere {
    fn traits(&self) -> Traits {
        Traits {
            name: "sphere",
            dimension: 2,
            degree: 2,
            span: 3,
            motions: [1, 0, 0, 0, 1, 1],
            sizes: 1,
            axis: None,
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        curvature::offset(point, sizes[0])
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let frame = view.flat();
        let mut starts = Vec::new();
        if let Some(found) = regression(
            view.in_pose(&frame)
                .map(|p| ([2.0 * p.x, 2.0 * p.y, 2.0 * p.z, 1.0], p.norm_squared())),
        ) {
            let centre = frame.global(found.xyz());
            let radius = (found.w + found.xyz().norm_squared()).sqrt();
            let outward = (view.centroid - centre)
                .try_normalize(1e-6 * radius)
                .unwrap_or(frame.axis(2));
            let mut axes = axes_around(outward, frame.axis(0));
            axes.swap_columns(0, 2);
            starts.push(Pose::new(
                centre + outward * radius,
                axes,
                &[radius.recip()],
            ));
        }
        starts.extend(curvature::nearly_flat(view, frame.axis(0), frame.axis(2)));
        starts
    }

    fn tidy(&self, pose: &mut Pose) {
        curvature::tidy(pose);
    }

    fn measures(&self, pose: &Pose, _: &Vector) -> (Vector, Vec<f64>) {
        curvature::measures(pose)
    }

    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
        curvature::equation(at, sizes[0]) + &at.z * &at.z
    }

    fn size_for(&self, radius: f64) -> Option<f64> {
        Some(radius.recip())
    }
}
