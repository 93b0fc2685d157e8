//! κ²: the largest eigenvalue of the Gram matrix of the gradients of an orthonormal basis.
//!
//! The proof of stability gives a radius of about ln 2 / κ, so the search keeps κ small.

use faer::{Mat, MatRef};

use crate::numbers::linalg::{Dense, eigen};

/// The halvings that solve the secular equation. Early terms often differ only in late digits.
const HALVINGS: usize = 40;

/// The Gram matrix, with its eigenvalues in rising order and their vectors.
pub(super) struct Steepness {
    values: Vec<f64>,
    vectors: Mat<f64>,
}

impl Steepness {
    pub fn new(gram: MatRef<'_, f64>) -> Option<Self> {
        let (values, vectors) = eigen(gram)?;
        Some(Self { values, vectors })
    }

    /// κ² after one more polynomial, for each column of `borders`: its gradient's inner products with
    /// the earlier ones, and last with itself.
    ///
    /// With that column as (b, c) in the eigenvectors, κ² is the root of c − λ + Σ bᵢ² / (λ − λᵢ) above all λᵢ.
    pub fn extended(&self, borders: MatRef<'_, f64>) -> Vec<f64> {
        let k = self.values.len();
        let turned = self.vectors.transpose().times(borders.subrows(0, k));
        let root = |i: usize| {
            let diagonal = borders[(k, i)];
            let parts = turned.col_as_slice(i);
            let floor = diagonal.max(self.values[k - 1]);
            let mut low = floor;
            let mut high = floor + turned.col(i).norm_l2();
            for _ in 0..HALVINGS {
                let middle = low.midpoint(high);
                let sum: f64 = parts
                    .iter()
                    .zip(&self.values)
                    .map(|(b, value)| b * b / (middle - value))
                    .sum();
                if diagonal + sum > middle {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            high
        };
        (0..borders.ncols()).map(root).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_is_the_largest_eigenvalue_of_the_larger_matrix() {
        let mut rng = fastrand::Rng::with_seed(1);
        let gradients = Mat::from_fn(20, 7, |_, _| rng.f64() - 0.5);
        let gram = gradients.gram();
        let root = Steepness::new(gram.submatrix(0, 0, 6, 6))
            .unwrap()
            .extended(gram.subcols(6, 1))[0];
        assert!((root - Steepness::new(gram.as_ref()).unwrap().values[6]).abs() < 1e-10);
    }
}
