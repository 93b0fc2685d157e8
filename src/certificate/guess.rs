//! A polynomial whose zero set seems to pass close to every point.

use nalgebra::DMatrix;

pub(super) enum Shape {
    /// The coefficients of the span's products.
    Products(Vec<f64>),
    /// Hyperplanes on which `variable` has these values.
    Slices { variable: usize, roots: Vec<f64> },
}

/// Moves and normals are in tolerances, with one row for each point.
pub(super) struct Guess {
    pub shape: Shape,
    /// From each point to the zero set.
    pub moves: DMatrix<f64>,
    /// The unit normal there.
    pub normals: DMatrix<f64>,
}

impl Guess {
    pub fn radius(&self) -> f64 {
        self.moves
            .row_iter()
            .map(|row| row.norm())
            .fold(0.0, f64::max)
    }
}
