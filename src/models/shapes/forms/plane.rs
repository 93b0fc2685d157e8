//! The plane z = 0.

use super::{Coordinates, Form, Offset, Traits};
use crate::algebra::polynomial::Polynomial;
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::view::View;

pub(crate) struct Plane;

impl Form for Plane {
    fn traits(&self) -> Traits {
        Traits {
            name: "plane",
            dimension: 2,
            degree: 1,
            span: 2,
            motions: [0, 0, 1, 1, 1, 0],
            sizes: 0,
            axis: Some(2),
        }
    }

    fn offset(&self, point: &Vector, _: &[f64; 3]) -> Offset {
        Offset::along(2, point)
    }

    fn starts(&self, view: &View) -> Vec<Pose> {
        vec![view.flat()]
    }

    fn measures(&self, pose: &Pose, centroid: &Vector) -> (Vector, Vec<f64>) {
        (centroid - pose.axis(2) * pose.local(centroid).z, Vec::new())
    }

    fn equation(&self, at: &Coordinates, _: &[f64; 3]) -> Polynomial {
        at.z.clone()
    }
}
