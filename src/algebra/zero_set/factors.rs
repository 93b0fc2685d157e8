//! The factors A = QR of a tall matrix whose columns may be dependent up to rounding.
//!
//! faer's QR drops such a column, and it is the very one that holds an exact relation. So this is
//! Gram-Schmidt in blocks, with each block orthogonalised twice.

use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef, Par};

use crate::numbers::linalg::{Dense, ORTHOGONAL, project};

/// The columns that are projected in one matrix product.
const BLOCK: usize = 16;

/// Makes the columns orthonormal one by one, and returns their R.
fn within(mut block: MatMut<'_, f64>) -> Mat<f64> {
    let mut triangle = Mat::zeros(block.ncols(), block.ncols());
    for j in 0..block.ncols() {
        let (done, rest) = block.rb_mut().split_at_col_mut(j);
        let mut column = rest.subcols_mut(0, 1);
        if j > 0 {
            let added = project(done.rb(), column.rb_mut(), ORTHOGONAL).into_entries();
            for (i, share) in added.iter().enumerate() {
                triangle[(i, j)] = -share;
            }
        }
        triangle[(j, j)] = column.norm_l2();
        column *= triangle[(j, j)].recip();
    }
    triangle
}

/// Q and R. A column of zeros makes them NaN.
pub(crate) fn factors(mut matrix: Mat<f64>) -> (Mat<f64>, Mat<f64>) {
    let k = matrix.ncols();
    let mut triangle = Mat::<f64>::zeros(k, k);
    for start in (0..k).step_by(BLOCK) {
        let width = BLOCK.min(k - start);
        let (done, rest) = matrix.as_mut().split_at_col_mut(start);
        let mut block = rest.subcols_mut(0, width);
        let mut diagonal_block = Mat::<f64>::identity(width, width);
        let passes = if start == 0 { 1 } else { 2 };
        for _ in 0..passes {
            let shares = done.rb().transpose().times(block.rb());
            block -= done.rb().times(&shares);
            let mut above = triangle.submatrix_mut(0, start, start, width);
            above += shares.times(&diagonal_block);
            diagonal_block = within(block.rb_mut()).times(diagonal_block);
        }
        triangle
            .submatrix_mut(start, start, width, width)
            .copy_from(diagonal_block);
    }
    (matrix, triangle)
}

/// R⁻¹: the upper triangular matrix that makes the columns of `values` orthonormal.
pub(crate) fn orthonormalizer(values: MatRef<'_, f64>) -> Option<Mat<f64>> {
    let k = values.ncols();
    if values.nrows() < k {
        return None;
    }
    let mut change = Mat::zeros(k, k);
    invert_upper_triangular(
        change.as_mut(),
        factors(values.to_owned()).1.as_ref(),
        Par::Seq,
    );
    change.is_all_finite().then_some(change)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearly_dependent_columns_are_kept_and_made_orthonormal() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut matrix = Mat::from_fn(300, 40, |_, _| rng.f64());
        for p in 0..300 {
            matrix[(p, 37)] = matrix[(p, 2)] - matrix[(p, 35)] + 1e-14 * rng.f64();
        }
        let (q, r) = factors(matrix.clone());
        assert!((&q * &r - matrix).norm_max() < 1e-14);
        assert!((q.transpose() * &q - Mat::<f64>::identity(40, 40)).norm_max() < 1e-13);
        assert!((1e-14..1e-13).contains(&r[(37, 37)]));
    }
}
