//! Samples of named shapes, from their parametric forms.

use std::f64::consts::TAU;

use fastrand::Rng;
use stable_border_basis::nalgebra::{Rotation3, Vector3};
use stable_border_basis::{Geometry, ShapeKind};

use super::shapes::{Rows, normal};

/// A shape around the z axis, of which the share `cover` is seen, and the place that it is taken to.
#[derive(Clone, Copy)]
pub struct Part {
    pub kind: ShapeKind,
    pub cover: f64,
    pub turn: Rotation3<f64>,
    pub shift: Vector3<f64>,
}

impl Part {
    pub fn upright(kind: ShapeKind, cover: f64) -> Self {
        Self {
            kind,
            cover,
            turn: Rotation3::identity(),
            shift: Vector3::zeros(),
        }
    }

    pub fn anywhere(kind: ShapeKind, cover: f64, rng: &mut Rng) -> Self {
        let mut vector = || Vector3::from_fn(|_, _| normal(rng));
        Self {
            kind,
            cover,
            turn: Rotation3::new(vector()),
            shift: vector() * 100.0,
        }
    }

    /// In the order of [`sizes`].
    pub fn sizes(&self) -> &'static [f64] {
        match self.kind {
            ShapeKind::Line | ShapeKind::Plane => &[],
            ShapeKind::Ellipse => &[1.5, 0.8],
            ShapeKind::Ellipsoid => &[1.5, 1.0, 0.6],
            ShapeKind::Cone => &[0.4],
            ShapeKind::Torus => &[1.0, 0.3],
            _ => &[1.0],
        }
    }

    pub fn direction(&self) -> Vector3<f64> {
        let is_oval = matches!(self.kind, ShapeKind::Ellipse | ShapeKind::Ellipsoid);
        self.turn * if is_oval { Vector3::x() } else { Vector3::z() }
    }

    /// The point at the share `t` of the way around, and `u` of the way along.
    pub fn at(&self, t: f64, u: f64) -> Vec<f64> {
        let (sine, cosine) = (TAU * self.cover * t).sin_cos();
        let ring = |radius: f64, z: f64| Vector3::new(radius * cosine, radius * sine, z);
        let ball = ring(2.0 * (u - u * u).sqrt(), 2.0 * u - 1.0);
        let local = match self.kind {
            ShapeKind::Line => ring(0.0, 2.0 * t),
            ShapeKind::Plane => ring(0.2 + u, 0.0),
            ShapeKind::Circle => ring(1.0, 0.0),
            ShapeKind::Ellipse => Vector3::new(1.5 * cosine, 0.8 * sine, 0.0),
            ShapeKind::Sphere => ball,
            ShapeKind::Ellipsoid => ball.component_mul(&Vector3::new(1.5, 1.0, 0.6)),
            ShapeKind::Cylinder => ring(1.0, 2.0 * u),
            ShapeKind::Cone => ring((1.0 + u) * 0.4f64.tan(), 1.0 + u),
            _ => ring(1.0 + 0.3 * (TAU * u).cos(), 0.3 * (TAU * u).sin()),
        };
        (self.turn * local + self.shift).as_slice().to_vec()
    }

    pub fn sample(&self, count: usize, rng: &mut Rng) -> Rows {
        (0..count).map(|_| self.at(rng.f64(), rng.f64())).collect()
    }
}

/// Whichever of the radius, the tube radius, the half-angle and the semi-axes it has.
pub fn sizes(geometry: &Geometry) -> Vec<f64> {
    let plain_sizes = [
        geometry.radius(),
        geometry.tube_radius(),
        geometry.half_angle(),
    ];
    plain_sizes
        .into_iter()
        .flatten()
        .chain(geometry.semi_axes().iter().copied())
        .collect()
}
