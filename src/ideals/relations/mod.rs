//! The least-squares polynomials of terms outside an order ideal.
//!
//! The *relation* of a term t is t − Σ αᵢ tᵢ, with the α that minimise ‖t(X) − M α‖. That is an almost-vanishing
//! polynomial for a corner, and a member of the border basis if M is square. Read `problem` first. `coefficients`
//! writes relations in monomials, with the zeros that `structure` finds,
//! `batch` evaluates them at new points, and `interpolation` fits any values.

mod accuracy;
mod batch;
mod coefficients;
mod errors;
mod factored;
mod interpolation;
mod monomials;
mod problem;
mod rounded;
mod structure;
mod unrounded;

pub use accuracy::Accuracy;
pub use batch::Evaluations;
pub(crate) use factored::Factorizations;
pub(crate) use interpolation::Source;
pub(crate) use monomials::Expansion;
pub(crate) use problem::Problem;
pub(crate) use unrounded::Unrounded;
