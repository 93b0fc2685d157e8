//! An orthonormal basis, on the points, of the span of an order ideal.
//!
//! A term xᵃyᵇ is replaced by the product φₐ(x) ψ_b(y) of its axes' orthogonal polynomials. An
//! order ideal holds all divisors of its terms, so the span is the same, and far better
//! conditioned. Each vector carries an estimate of its rounding error.

mod anywhere;
mod axis;
mod orthonormal;
mod product;
mod raw;
mod recurrence;
mod residual;
mod span;

pub(crate) use anywhere::{Number, products};
pub(crate) use orthonormal::Basis;
pub(crate) use raw::Products;
pub(crate) use recurrence::{Recurrence, size_exponent};
pub(crate) use residual::Residual;
pub(crate) use span::Span;
