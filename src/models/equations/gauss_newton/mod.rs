//! The coefficients that are nearest to the points by orthogonal distance.
//!
//! A step adds to the equations the polynomials δ that minimise Σ (b + δ)ᵀ W (b + δ) over the feet of the points, where b
//! is the linearised value of the equations and W turns values into squared distances.
//!
//! Read `refinement.rs` first, which has the loop. `linearization` computes b and W, and `normal_equations` solves for δ.
//! `span` confines δ to given polynomials, and `shortening` uses that to drop the terms that `sparsity` finds idle.

pub(crate) mod bias;
pub(crate) mod given_span;
pub(crate) mod linearization;
pub(crate) mod normal_equations;
pub(crate) mod part;
pub(crate) mod polish;
pub(crate) mod refinement;
pub(crate) mod shortening;
pub(crate) mod span;
pub(crate) mod sparsity;
