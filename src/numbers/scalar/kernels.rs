//! The private half of `Scalar`, which seals it.

use faer::reborrow::ReborrowMut;
use faer::{ColMut, ColRef, MatMut, MatRef};

/// The in-place operations behind the inner loops. `f64` and its pairs replace the defaults.
pub trait Kernels: Sized {
    /// The cost of a multiply-add in those of `f64`, which decides when threads pay.
    const COST: usize;

    /// The columns of a right factor from which the blocked product is faster than one pass.
    const BLOCKED_FROM: usize = 4;

    /// The memory that one number takes, its heap block included.
    fn bytes(bits: u32) -> usize {
        size_of::<Self>() + bits.div_ceil(64) as usize * 8 + 24
    }

    /// `log2 |self|`, which is finite even where `|self|` is beyond `f64`.
    fn log2_abs(&self) -> f64;

    /// `self · 2^exponent`.
    fn shifted(self, exponent: i32) -> Self;

    /// `self += a · b`.
    fn add_product(&mut self, a: &Self, b: &Self);

    /// `sum += Σ aᵢ bᵢ`.
    fn add_dot(sum: &mut Self, a: &[Self], b: &[Self]) {
        for (a, b) in a.iter().zip(b) {
            sum.add_product(a, b);
        }
    }

    /// `yᵢ += factor · xᵢ`.
    fn add_scaled(y: &mut [Self], factor: &Self, x: &[Self]) {
        for (y, x) in y.iter_mut().zip(x) {
            y.add_product(factor, x);
        }
    }

    /// [`add_matrix_product`] for a `b` with enough columns to repay packing.
    fn add_blocked_product(out: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        stream(out, a, b);
    }
}

/// Runs `work` with the processor's widest instructions. They reach only what is inlined, so the closure must be
/// `#[inline(always)]`. The bound makes it `FnOnce`: any other would be called through a shim that lacks them.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

pub(crate) fn entries<T>(column: ColRef<'_, T>) -> &[T] {
    column
        .try_as_col_major()
        .expect("matrices are stored by columns")
        .as_slice()
}

pub(crate) fn entries_mut<T>(column: ColMut<'_, T>) -> &mut [T] {
    column
        .try_as_col_major_mut()
        .expect("matrices are stored by columns")
        .as_slice_mut()
}

/// `out += a b`, where `out` and `b` are stored by columns, and `a` by columns or by rows.
pub(crate) fn add_matrix_product<T: Kernels>(
    out: MatMut<'_, T>,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
) {
    if b.ncols() < T::BLOCKED_FROM {
        stream(out, a, b);
    } else {
        T::add_blocked_product(out, a, b);
    }
}

/// `out += a b`, in one pass over `a`.
fn stream<T: Kernels>(mut out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    if a.row_stride() == 1 {
        for (i, column) in a.col_iter().map(entries).enumerate() {
            for j in 0..b.ncols() {
                T::add_scaled(entries_mut(out.rb_mut().col_mut(j)), &b[(i, j)], column);
            }
        }
    } else {
        for (i, row) in a.transpose().col_iter().map(entries).enumerate() {
            for j in 0..b.ncols() {
                T::add_dot(&mut out[(i, j)], row, entries(b.col(j)));
            }
        }
    }
}
