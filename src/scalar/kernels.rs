//! The private half of `Scalar`, which seals it.

use faer::reborrow::ReborrowMut;
use faer::{ColMut, ColRef, MatMut, MatRef};

use super::Scalar;

/// The in-place operations behind the inner loops. `f64` replaces the defaults.
pub trait Kernels: Sized {
    /// The cost of a multiply-add in those of `f64`, which decides when threads pay.
    const COST: usize;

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
        a.iter().zip(b).for_each(|(a, b)| sum.add_product(a, b));
    }

    /// `yᵢ += factor · xᵢ`.
    fn add_scaled(y: &mut [Self], factor: &Self, x: &[Self]) {
        y.iter_mut()
            .zip(x)
            .for_each(|(y, x)| y.add_product(factor, x));
    }

    /// `out += aᵀ b`, all stored by columns.
    fn add_inner_products(out: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>)
    where
        Self: Scalar,
    {
        inner_products_by_columns(out, a, b);
    }

    /// `out += a b`, all stored by columns.
    fn add_combinations(out: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>)
    where
        Self: Scalar,
    {
        combinations_by_columns(out, a, b);
    }
}

pub(crate) fn entries<T>(column: ColRef<'_, T>) -> &[T] {
    column
        .try_as_col_major()
        .expect("matrices are stored by columns")
        .as_slice()
}

fn entries_mut<T>(column: ColMut<'_, T>) -> &mut [T] {
    column
        .try_as_col_major_mut()
        .expect("matrices are stored by columns")
        .as_slice_mut()
}

/// `out += aᵀ b`, in one pass over `a`.
pub(super) fn inner_products_by_columns<T: Scalar>(
    mut out: MatMut<'_, T>,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
) {
    for i in 0..a.ncols() {
        for j in 0..b.ncols() {
            T::add_dot(&mut out[(i, j)], entries(a.col(i)), entries(b.col(j)));
        }
    }
}

/// `out += a b`, in one pass over `a`.
pub(super) fn combinations_by_columns<T: Scalar>(
    mut out: MatMut<'_, T>,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
) {
    for i in 0..a.ncols() {
        for j in 0..b.ncols() {
            T::add_scaled(
                entries_mut(out.rb_mut().col_mut(j)),
                &b[(i, j)],
                entries(a.col(i)),
            );
        }
    }
}
