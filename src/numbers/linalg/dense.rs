//! Products and decompositions of f64 matrices, on the calling thread.
//!
//! faer's `*` between matrices and its high-level solvers read a global setting for threads, which any
//! crate in a user's build can turn on. The bits of a result would then depend on the thread count.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::mat::AsMatRef;
use faer::{Accum, ColMut, Mat, MatRef, Par};

/// A matrix, owned or borrowed.
pub(crate) trait Dense: AsMatRef<T = f64, Rows = usize, Cols = usize> {
    fn times(&self, other: impl Dense) -> Mat<f64> {
        let a = self.as_mat_ref();
        let b = other.as_mat_ref();
        let mut product = Mat::zeros(a.nrows(), b.ncols());
        matmul(product.as_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
        product
    }

    /// AᵀA.
    fn gram(&self) -> Mat<f64> {
        self.as_mat_ref().transpose().times(self.as_mat_ref())
    }
}

impl<M: AsMatRef<T = f64, Rows = usize, Cols = usize>> Dense for M {}

/// The lower triangular L with L Lᵀ = A, from the lower triangle of A, if that is positive definite.
pub(crate) fn lower_factor(mut matrix: Mat<f64>) -> Option<Mat<f64>> {
    let size = matrix.nrows();
    let room = cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
    cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(room)),
        Default::default(),
    )
    .ok()?;
    for j in 1..size {
        matrix.col_as_slice_mut(j)[..j].fill(0.0);
    }
    Some(matrix)
}

/// Replaces `vector` by L⁻¹ times it.
pub(crate) fn solve_lower(lower: MatRef<'_, f64>, vector: &mut [f64]) {
    solve_lower_triangular_in_place(lower, ColMut::from_slice_mut(vector).as_mat_mut(), Par::Seq);
}

/// Replaces `vector` by L⁻ᵀ times it.
pub(crate) fn solve_transposed(lower: MatRef<'_, f64>, vector: &mut [f64]) {
    let vector = ColMut::from_slice_mut(vector).as_mat_mut();
    solve_upper_triangular_in_place(lower.transpose(), vector, Par::Seq);
}

pub(crate) fn lower_inverse(lower: MatRef<'_, f64>) -> Mat<f64> {
    let mut inverse = Mat::zeros(lower.nrows(), lower.ncols());
    invert_lower_triangular(inverse.as_mut(), lower, Par::Seq);
    inverse
}

/// The eigenvalues of a symmetric matrix in rising order, and their vectors as columns.
pub(crate) fn eigen(matrix: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    if !matrix.is_all_finite() {
        return None;
    }
    let size = matrix.nrows();
    let mut values = vec![0.0; size];
    let mut vectors = Mat::zeros(size, size);
    let room = self_adjoint_evd_scratch::<f64>(
        size,
        ComputeEigenvectors::Yes,
        Par::Seq,
        Default::default(),
    );
    self_adjoint_evd(
        matrix,
        ColMut::from_slice_mut(&mut values).as_diagonal_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(room)),
        Default::default(),
    )
    .ok()?;
    Some((values, vectors))
}
