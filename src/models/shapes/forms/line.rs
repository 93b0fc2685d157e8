//! The x axis.

use super::{Coordinates, Form, Offset, Traits};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::axes_around;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;

pub(crate) struct Line;

impl Form for Line {
    fn traits(&self) -> Traits {
        Traits {
            name: "line",
            dimension: 1,
            degree: 1,
            span: 1,
            motions: [0, 1, 1, 0, 1, 1],
            sizes: 0,
            axis: Some(0),
        }
    }

    fn offset(&self, point: &Vector, _: &[f64; 3]) -> Offset {
        Offset::along(1, point)
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        let along = view.direction.unwrap_or(view.axes.column(0).into());
        let mut axes = axes_around(along, view.axes.column(2).into());
        axes.swap_columns(0, 2);
        vec![Pose::new(view.centroid, axes, &[])]
    }

    fn measures(&self, pose: &Pose, centroid: &Vector) -> (Vector, Vec<f64>) {
        (
            pose.global(Vector::x() * pose.local(centroid).x),
            Vec::new(),
        )
    }

    fn equation(&self, at: &Coordinates, _: &[f64; 3]) -> Polynomial {
        at.y.clone()
    }
}
