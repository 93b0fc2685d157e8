//! The algebra that all of the crate speaks: terms t = x₁^a₁ ⋯ xₙ^aₙ, polynomials Σ cₜ t, and their values at points.
//!
//! Read `power_product.rs` first, then `order_ideal.rs` and `polynomial`. `evaluation` has the paper's
//! dense matrices, for study. `zero_set` moves points onto the zeros of polynomials, and `names` writes the variables.

pub mod evaluation;
pub(crate) mod names;
pub mod order_ideal;
pub mod polynomial;
pub mod power_product;
pub(crate) mod zero_set;
