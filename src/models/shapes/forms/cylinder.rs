//! A cylinder through the origin, along the z axis.

use super::{Coordinates, Form, Offset, Traits, curvature};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;

pub(crate) struct Cylinder;

impl Form for Cylinder {
    fn traits(&self) -> Traits {
        Traits {
            name: "cylinder",
            dimension: 2,
            degree: 2,
            span: 3,
            motions: [1, 0, 0, 1, 1, 1],
            sizes: 1,
            axis: Some(2),
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        curvature::offset(&Vector::new(point.x, point.y, 0.0), sizes[0])
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let seen = |direction: Vector| curvature::seen_along(view, &view.along(direction));
        let mut starts: Vec<Pose> = view.directions().into_iter().filter_map(seen).collect();
        starts.extend(curvature::nearly_flat(
            view,
            view.direction.unwrap_or(view.axes.column(0).into()),
            view.axes.column(2).into(),
        ));
        starts
    }

    fn tidy(&self, pose: &mut Pose) {
        curvature::tidy(pose);
    }

    fn measures(&self, pose: &Pose, centroid: &Vector) -> (Vector, Vec<f64>) {
        let (on_axis, sizes) = curvature::measures(pose);
        (on_axis + pose.axis(2) * pose.local(centroid).z, sizes)
    }

    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
        curvature::equation(at, sizes[0])
    }

    fn size_for(&self, radius: f64) -> Option<f64> {
        Some(radius.recip())
    }
}
