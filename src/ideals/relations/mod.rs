//! The least-squares polynomials of terms outside an order ideal.

mod accuracy;
mod batch;
mod coefficients;
mod factored;
mod interpolation;
mod monomials;
mod problem;
mod rounded;

pub use accuracy::Accuracy;
pub use batch::Evaluations;
pub(crate) use factored::Factorizations;
pub(crate) use interpolation::Source;
pub(crate) use monomials::Expansion;
pub(crate) use problem::Problem;
