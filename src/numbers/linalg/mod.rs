//! Linear algebra for any scalar, with the same bits at any number of threads.
//!
//! Start with `vectors` and `columns`, which hold the data, and `products`, which multiplies it. The solvers are
//! `gram_schmidt` for A = QR, `cholesky` for A = RᵀR and `minimal_norm` for the shortest x with Ax = b. `cholesky`,
//! `dense` and `short` are for f64 alone, and `threads` is the only door to rayon.

mod cholesky;
mod columns;
mod dense;
mod gram_schmidt;
mod minimal_norm;
mod products;
pub(crate) mod short;
mod threads;
mod vectors;

pub(crate) use cholesky::{Cholesky, add_upper};
pub(crate) use columns::{Columns, column, column_mut};
pub(crate) use dense::{Dense, eigen, lower_factor, lower_inverse, solve_lower, solve_transposed};
pub(crate) use gram_schmidt::{ORTHOGONAL, project};
pub(crate) use minimal_norm::MinimalNorm;
pub(crate) use products::{add_combinations, among_threads, for_each, inner_products};
pub(crate) use threads::{in_pieces, join};
pub(crate) use vectors::{
    add_entrywise, dot, extremes, is_moderate, length, peak, reciprocal, scale, weigh, zeros,
};
