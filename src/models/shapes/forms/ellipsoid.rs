//! An ellipsoid around the origin, along the axes.

use super::{Coordinates, Form, Offset, Sphere, Traits, semi_axes};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;

pub(crate) struct Ellipsoid;

impl Form for Ellipsoid {
    fn traits(&self) -> Traits {
        Traits {
            name: "ellipsoid",
            dimension: 2,
            degree: 2,
            span: 3,
            motions: [1; 6],
            sizes: 3,
            axis: Some(0),
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        semi_axes::offset::<3>(point, sizes)
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let round = Sphere
            .starts(&view.without_direction())
            .first()
            .map(|pose| Sphere.measures(pose, &view.centroid));
        semi_axes::starts::<3>(view, round)
    }

    fn tidy(&self, pose: &mut Pose) {
        semi_axes::tidy::<3>(pose);
    }

    fn measures(&self, pose: &Pose, _: &Vector) -> (Vector, Vec<f64>) {
        (pose.origin, pose.sizes[..3].to_vec())
    }

    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
        semi_axes::equation::<3>(at, sizes)
    }
}
