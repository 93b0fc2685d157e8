//! A circle through the origin, with its centre on the x axis.

use super::{Coordinates, Form, Offset, Traits, curvature};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;

pub(crate) struct Circle;

impl Form for Circle {
    fn traits(&self) -> Traits {
        Traits {
            name: "circle",
            dimension: 1,
            degree: 2,
            span: 2,
            motions: [1, 0, 1, 1, 1, 1],
            sizes: 1,
            axis: Some(2),
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        curvature::offset(&Vector::new(point.x, point.y, 0.0), sizes[0])
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let frame = view.flat();
        let mut starts: Vec<Pose> = curvature::seen_along(view, &frame).into_iter().collect();
        starts.extend(curvature::nearly_flat(view, frame.axis(2), frame.axis(1)));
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
