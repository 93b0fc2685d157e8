//! Vector operations, matrix products and a minimal-norm solver, for any scalar.

mod cholesky;
mod columns;
mod dense;
mod gram_schmidt;
mod minimal_norm;
mod products;
mod threads;
mod vectors;

pub(crate) use cholesky::{Cholesky, add_upper, negated};
pub(crate) use columns::{Columns, column, column_mut};
pub(crate) use dense::{Dense, eigen, lower_factor, lower_inverse, solve_lower, solve_transposed};
pub(crate) use gram_schmidt::{ORTHOGONAL, project};
pub(crate) use minimal_norm::MinimalNorm;
pub(crate) use products::{add_combinations, among_threads, for_each, inner_products};
pub(crate) use threads::{in_pieces, join};
pub(crate) use vectors::{
    add_entrywise, dot, is_moderate, length, reciprocal, scale, weigh, zeros,
};
