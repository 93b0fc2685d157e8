//! Matrix products, cut into pieces for threads.
//!
//! The cuts depend on the sizes alone, so every thread count rounds alike.

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};

use super::columns::{Columns, column, column_mut};
use super::threads::{join, on_a_worker};
use crate::numbers::scalar::{Scalar, add_matrix_product};

/// The least work, in f64 multiply-adds, that repays waking a thread.
const PARALLEL_WORK: usize = 1 << 17;

/// The levels of halving that `work` multiply-adds on `columns` right-hand sides are worth.
fn levels<T: Scalar>(work: usize, columns: usize) -> u32 {
    // A blocked f64 product does each multiply-add several times faster than a streaming one.
    let work = work.saturating_mul(T::COST) / columns.clamp(1, 8);
    (work / PARALLEL_WORK + 1).ilog2().min(2)
}

/// Runs `task` on one of the threads, if it has `work` enough to share with the others.
pub(crate) fn among_threads<T: Scalar>(work: usize, task: &mut (dyn FnMut() + Send)) {
    if levels::<T>(work, 8) == 0 {
        task();
    } else {
        on_a_worker(task);
    }
}

/// Applies `action` to every item, on threads if `work` multiply-adds for each are worth it.
pub(crate) fn for_each<T: Scalar, I: Send>(
    items: &mut [I],
    work: usize,
    action: &(dyn Fn(&mut I) + Sync),
) {
    if items.len() < 2 || levels::<T>(items.len() * work, 1) == 0 {
        items.iter_mut().for_each(action);
    } else {
        let (left, right) = items.split_at_mut(items.len() / 2);
        join(&mut || for_each::<T, I>(left, work, action), &mut || {
            for_each::<T, I>(right, work, action)
        });
    }
}

/// `aᵀ b`.
#[inline(never)]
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
#[inline(never)]
pub(crate) fn add_combinations<T: Scalar>(out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    fn split<T: Scalar>(out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>, levels: u32) {
        if levels == 0 || a.nrows() < 2 {
            return add_matrix_product(out, a, b);
        }
        let (mut top, mut bottom) = out.split_at_row_mut(a.nrows() / 2);
        let (upper, lower) = a.split_at_row(a.nrows() / 2);
        join(
            &mut || split(top.rb_mut(), upper, b, levels - 1),
            &mut || split(bottom.rb_mut(), lower, b, levels - 1),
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
    #[inline(never)]
    pub fn add_combination(&self, vector: &mut [T], weights: &[T]) {
        add_combinations(column_mut(vector), self.view(), column(weights));
    }
}
