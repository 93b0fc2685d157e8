//! Matrix products, cut into pieces for threads.
//!
//! The cuts depend on the sizes alone, so every thread count rounds alike.

use faer::{MatMut, MatRef};

use super::columns::{Columns, column, column_mut};
use crate::numbers::scalar::{Scalar, add_matrix_product};

/// The least work, in f64 multiply-adds, that repays waking a thread.
const PARALLEL_WORK: usize = 1 << 17;

/// The levels of halving that `work` multiply-adds on `columns` right-hand sides are worth.
fn levels<T: Scalar>(work: usize, columns: usize) -> u32 {
    // A blocked f64 product does each multiply-add several times faster than a streaming one.
    let work = work.saturating_mul(T::COST) / columns.clamp(1, 8);
    (work / PARALLEL_WORK + 1).ilog2().min(2)
}

/// Runs both, side by side if there are threads.
pub(crate) fn join(left: impl FnOnce() + Send, right: impl FnOnce() + Send) {
    #[cfg(feature = "parallel")]
    rayon::join(left, right);
    #[cfg(not(feature = "parallel"))]
    {
        left();
        right();
    }
}

/// Runs `task` on one of the threads, if it has `work` enough to share. From there, handing out each
/// piece costs far less than from outside.
pub(crate) fn among_threads<T: Scalar, R: Send>(work: usize, task: impl FnOnce() -> R + Send) -> R {
    if levels::<T>(work, 8) == 0 {
        return task();
    }
    #[cfg(feature = "parallel")]
    return rayon::scope(|_| task());
    #[cfg(not(feature = "parallel"))]
    task()
}

/// Applies `action` to every item, on threads if `work` multiply-adds for each are worth it.
pub(crate) fn for_each<T: Scalar, I: Send>(
    items: &mut [I],
    work: usize,
    action: &(impl Fn(&mut I) + Sync),
) {
    if items.len() < 2 || levels::<T>(items.len() * work, 1) == 0 {
        items.iter_mut().for_each(action);
    } else {
        let (left, right) = items.split_at_mut(items.len() / 2);
        join(
            || for_each::<T, I>(left, work, action),
            || for_each::<T, I>(right, work, action),
        );
    }
}

/// `aᵀ b`.
pub(crate) fn inner_products<T: Scalar>(
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    bits: u32,
) -> Columns<T> {
    let mut out = Columns::zeros(a.ncols(), b.ncols(), bits);
    add_combinations(out.view_mut(), a.transpose(), b);
    out
}

/// `out += a b`.
pub(crate) fn add_combinations<T: Scalar>(out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    fn split<T: Scalar>(out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>, levels: u32) {
        if levels == 0 || a.nrows() < 2 {
            return add_matrix_product(out, a, b);
        }
        let (top, bottom) = out.split_at_row_mut(a.nrows() / 2);
        let (upper, lower) = a.split_at_row(a.nrows() / 2);
        join(
            || split(top, upper, b, levels - 1),
            || split(bottom, lower, b, levels - 1),
        );
    }
    split(
        out,
        a,
        b,
        levels::<T>(a.nrows() * a.ncols() * b.ncols(), b.ncols()),
    );
}

impl<T: Scalar> Columns<T> {
    /// Adds to `vector` the combination of the columns with `weights`.
    pub fn add_combination(&self, vector: &mut [T], weights: &[T]) {
        add_combinations(column_mut(vector), self.view(), column(weights));
    }
}
