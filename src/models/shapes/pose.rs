//! Where a shape is, and how large. Points in two variables have a third coordinate of zero.

use nalgebra::{Matrix3, Rotation3, Vector3};

pub(crate) type Vector = Vector3<f64>;

/// The ways to change a pose: three shifts along its axes, three turns about them, and its sizes.
pub(crate) const CHANGES: usize = 9;
pub(crate) const FIRST_TURN: usize = 3;
pub(crate) const FIRST_SIZE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pose {
    pub origin: Vector,
    /// Orthonormal columns, of either handedness.
    pub axes: Matrix3<f64>,
    pub sizes: [f64; 3],
}

pub(crate) fn vector(point: &[f64]) -> Vector {
    Vector::new(point[0], point[1], point.get(2).copied().unwrap_or(0.0))
}

/// Axes whose last is along `z`, and whose first is as near to `x` as can be.
pub(crate) fn axes_around(z: Vector, x: Vector) -> Matrix3<f64> {
    let z = z.normalize();
    let across = |x: Vector| (x - z * z.dot(&x)).try_normalize(1e-6 * x.norm());
    let x = across(x)
        .or_else(|| across(Vector::ith(z.iamin(), 1.0)))
        .unwrap_or(x);
    Matrix3::from_columns(&[x, z.cross(&x), z])
}

impl Pose {
    pub fn new(origin: Vector, axes: Matrix3<f64>, sizes: &[f64]) -> Self {
        Self {
            origin,
            axes,
            sizes: std::array::from_fn(|i| sizes.get(i).copied().unwrap_or(0.0)),
        }
    }

    pub fn axis(&self, i: usize) -> Vector {
        self.axes.column(i).into()
    }

    #[inline]
    pub fn local(&self, point: &Vector) -> Vector {
        self.axes.tr_mul(&(point - self.origin))
    }

    pub fn global(&self, local: Vector) -> Vector {
        self.origin + self.axes * local
    }

    pub fn reverse(&mut self, axis: usize) {
        self.axes.column_mut(axis).neg_mut();
    }

    /// Makes the largest part of an axis positive.
    pub fn orient(&mut self, axis: usize) {
        if self.axes[(self.axis(axis).iamax(), axis)] < 0.0 {
            self.reverse(axis);
        }
    }

    /// The pose after so much of each of the `free` changes.
    pub fn changed(&self, free: &[usize], amounts: &[f64]) -> Self {
        let mut all = [0.0; CHANGES];
        for (&change, &amount) in free.iter().zip(amounts) {
            all[change] = amount;
        }
        let turn = Rotation3::new(Vector::from_column_slice(&all[FIRST_TURN..FIRST_SIZE]));
        Self {
            origin: self.global(Vector::from_column_slice(&all[..FIRST_TURN])),
            axes: self.axes * turn.matrix(),
            sizes: std::array::from_fn(|i| self.sizes[i] + all[FIRST_SIZE + i]),
        }
    }

    pub fn is_finite(&self) -> bool {
        (self.origin.sum() + self.axes.sum() + self.sizes.iter().sum::<f64>()).is_finite()
    }
}
