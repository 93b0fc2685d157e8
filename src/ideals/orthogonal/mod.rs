//! An orthonormal basis, on the points, of the span of an order ideal.
//!
//! A term xᵃyᵇ is replaced by the product φₐ(x) ψ_b(y) of its axes' orthogonal polynomials. An
//! order ideal holds all divisors of its terms, so the span is the same, and far better
//! conditioned. Each vector carries an estimate of its rounding error.
//!
//! Read `orthonormal` first: it is Gram-Schmidt on the products. `axis` and `recurrence` give the polynomials of one
//! variable, and `anywhere` evaluates the products away from the points.

mod anywhere;
mod axis;
mod orthonormal;
mod product;
mod raw;
mod recurrence;
mod residual;
mod span;

pub(crate) use anywhere::{Number, products};
pub(crate) use orthonormal::{Basis, numbers_in_basis};
pub(crate) use raw::Products;
pub(crate) use recurrence::{Recurrence, size_exponent};
pub(crate) use residual::Residual;
pub(crate) use span::Span;
