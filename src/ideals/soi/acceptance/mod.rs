//! The tests that let a term into the order ideal: one for each [`Criterion`].
//!
//! Read `perturbation` first: it is the paper's, ‖ê‖ > √s ‖ε‖. `nbm` compares the residual with a bound at each
//! point, and `certified` asks for a proof. Each gives an error where rounding leaves it in doubt, and the loop then
//! goes on with more bits.

mod certified;
mod context;
mod nbm;
mod perturbation;
mod system;
mod zero;

use super::report::Step;
use super::settings::Criterion;
use crate::error::Result;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::numbers::scalar::Scalar;
pub(super) use context::Context;
pub(super) use perturbation::Carried;

/// Decides on the term of `residual`. If it is accepted, the residual is left normalised.
pub(super) fn decide<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    residual: &mut Residual<T>,
) -> Result<Step> {
    match context.settings.criterion {
        Criterion::Soi => perturbation::decide(context, basis, residual),
        Criterion::Nbm => nbm::decide(context, basis, residual),
        Criterion::Certified => certified::decide(context, basis, residual),
    }
}
