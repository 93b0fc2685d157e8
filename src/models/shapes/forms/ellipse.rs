//! An ellipse around the origin, along x and y.

use super::{Circle, Coordinates, Form, Offset, Traits, semi_axes};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;

pub(crate) struct Ellipse;

impl Form for Ellipse {
    fn traits(&self) -> Traits {
        Traits {
            name: "ellipse",
            dimension: 1,
            degree: 2,
            span: 2,
            motions: [1; 6],
            sizes: 2,
            axis: Some(0),
        }
    }

    fn offset(&self, point: &Vector, sizes: &[f64; 3]) -> Offset {
        semi_axes::offset::<2>(point, sizes)
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let round = Circle
            .starts(&view.without_direction())
            .first()
            .map(|pose| Circle.measures(pose, &view.centroid));
        semi_axes::starts::<2>(view, round)
    }

    fn tidy(&self, pose: &mut Pose) {
        semi_axes::tidy::<2>(pose);
    }

    fn measures(&self, pose: &Pose, _: &Vector) -> (Vector, Vec<f64>) {
        (pose.origin, pose.sizes[..2].to_vec())
    }

    fn equation(&self, at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
        semi_axes::equation::<2>(at, sizes)
    }
}
