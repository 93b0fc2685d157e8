//! The polynomials that are steepest for their size: Taubin's fit.

use faer::{Mat, MatRef};

use crate::numbers::linalg::{Dense, eigen};

use super::factors::orthonormalizer;

/// Eigenvalues below this share of the largest are rounding error.
const RESOLVED: f64 = 1e-13;

/// A polynomial f with ‖∇f‖ = 1 on the points.
pub(crate) struct Steep {
    pub coefficients: Vec<f64>,
    /// ‖f‖ / ‖∇f‖: to first order, a mean distance of the points from its zero set.
    pub distance: f64,
}

/// The stationary points of ‖f‖ / ‖∇f‖ over the span of the columns of `values`, steepest first.
///
/// `gradient_gram` gets the coefficients of an orthonormal basis, and returns the Gram matrix of its
/// gradients. The steepest polynomials are then the largest eigenvectors, which rounding spares.
pub(crate) fn steepest(
    values: MatRef<'_, f64>,
    gradient_gram: impl FnOnce(MatRef<'_, f64>) -> Mat<f64>,
) -> Option<Vec<Steep>> {
    let change = orthonormalizer(values)?;
    let gram = gradient_gram(change.as_ref());
    let size = Some(gram.norm_max()).filter(|size| size.is_normal())?;
    let (squares, vectors) = eigen((gram / size).as_ref())?;
    let polynomials = change.times(vectors);
    let largest = squares[squares.len() - 1];
    let steep = |i: usize| {
        let distance = (squares[i] * size).sqrt().recip();
        Steep {
            coefficients: polynomials.col(i).iter().map(|c| c * distance).collect(),
            distance,
        }
    };
    let resolved = (0..squares.len())
        .rev()
        .take_while(|&i| squares[i] > RESOLVED * largest);
    Some(resolved.map(steep).collect())
}
