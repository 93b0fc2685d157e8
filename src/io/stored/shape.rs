//! A [`Shape`]: format 6.

use nalgebra::{DMatrix, Matrix3};
use serde::{Deserialize, Serialize};

use super::{Checked, Format, decimals, doubles, numbers, require, stored_plainly};
use crate::models::shapes::pose::{Pose, Vector};
use crate::models::shapes::{Geometry, Shape, ShapeKind};
use crate::models::space::Space;
use crate::numbers::scalar::Scalar;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSpace {
    centre: Vec<String>,
    scale: String,
    origin: Vec<String>,
}

impl StoredSpace {
    pub fn new(space: &Space) -> Self {
        Self {
            centre: decimals(&space.centre),
            scale: space.scale.to_decimal(),
            origin: decimals(&space.origin),
        }
    }

    pub fn load(&self) -> Checked<Space> {
        let space = Space {
            centre: numbers(&self.centre, 53)?,
            scale: self.scale.parse()?,
            origin: numbers(&self.origin, 53)?,
        };
        require(
            space.scale > 0.0
                && space.scale.is_normal()
                && space.origin.len() == space.variables()
                && space.variables() > 0,
            "scale",
        )?;
        Ok(space)
    }
}

/// Its origin, its axes by columns and its sizes.
pub(super) fn stored_pose(pose: &Pose) -> Vec<String> {
    decimals(&[pose.origin.as_slice(), pose.axes.as_slice(), &pose.sizes].concat())
}

pub(super) fn loaded_pose(texts: &[String], kind: ShapeKind) -> Checked<Pose> {
    let parts: Vec<f64> = numbers(texts, 53)?;
    require(parts.len() == 15, "pose")?;
    let pose = Pose::new(
        Vector::from_column_slice(&parts[..3]),
        Matrix3::from_column_slice(&parts[3..12]),
        &parts[12..],
    );
    let has_distance = kind
        .form()
        .offset(&Vector::repeat(1.0), &pose.sizes)
        .value
        .is_finite();
    require(pose.axes.is_orthogonal(1e-9) && has_distance, "pose")?;
    Ok(pose)
}

#[derive(Serialize, Deserialize)]
struct StoredShape {
    format: Format<6>,
    kind: String,
    space: StoredSpace,
    pose: Vec<String>,
    geometry: Vec<String>,
    covariance: Vec<String>,
    noise: Vec<String>,
    degrees_of_freedom: usize,
    reduced_chi_square: Option<String>,
    distances: Vec<String>,
    outliers: Vec<usize>,
    is_open: bool,
    converged: bool,
}

impl StoredShape {
    fn new(shape: &Shape) -> Self {
        Self {
            format: Format::new(),
            kind: shape.kind().to_string(),
            space: StoredSpace::new(&shape.space),
            pose: stored_pose(&shape.pose),
            geometry: decimals(&shape.geometry.numbers),
            covariance: decimals(shape.covariance.as_slice()),
            noise: decimals(&shape.noise),
            degrees_of_freedom: shape.freedom,
            reduced_chi_square: shape.reduced_chi_square.as_ref().map(f64::to_decimal),
            distances: decimals(&shape.distances),
            outliers: shape.outliers.clone(),
            is_open: shape.is_open,
            converged: shape.converged,
        }
    }

    fn load(self) -> Checked<Shape> {
        let kind: ShapeKind = self.kind.parse()?;
        let space = self.space.load()?;
        kind.check_variables(space.variables())?;
        let pose = loaded_pose(&self.pose, kind)?;
        let geometry = Geometry {
            kind,
            variables: space.variables(),
            numbers: numbers(&self.geometry, 53)?,
        };
        let count = geometry.first_size() + kind.form().measures(&pose, &pose.origin).1.len();
        require(
            geometry.numbers.len() == count && self.covariance.len() == count * count,
            "geometry",
        )?;
        require(self.noise.len() == space.variables(), "noise")?;
        let is_rising = self.outliers.is_sorted_by(|a, b| a < b);
        require(
            is_rising && self.outliers.last() < Some(&self.distances.len()),
            "outliers",
        )?;
        Ok(Shape {
            covariance: DMatrix::from_vec(count, count, doubles(&self.covariance)?),
            noise: doubles(&self.noise)?,
            freedom: self.degrees_of_freedom,
            reduced_chi_square: self
                .reduced_chi_square
                .map(|text| text.parse())
                .transpose()?,
            distances: doubles(&self.distances)?,
            outliers: self.outliers,
            is_open: self.is_open,
            converged: self.converged,
            space,
            pose,
            geometry,
        })
    }
}

stored_plainly!(Shape: StoredShape);
