//! The test that asks for a proof: a term is accepted if the enlarged order ideal is proven stable.

use super::context::Context;
use crate::algebra::order_ideal::in_deglex;
use crate::error::Result;
use crate::ideals::certificate::proven_radius;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::ideals::soi::report::{Decision, Step};
use crate::numbers::scalar::Scalar;
use crate::points::precision::in_doubt;

pub(super) fn decide<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    residual: &mut Residual<T>,
) -> Result<Step> {
    let terms = in_deglex(basis.terms().iter().chain([&residual.term]).cloned());
    let measure = context.settings.measure_perturbations;
    let enough = if measure { f64::INFINITY } else { 1.0 };
    let radius = proven_radius(context.points, &terms, enough, context.settings.limits)?;
    if radius < 1.0 {
        return Ok(Step::new(&residual.term, Decision::Corner, radius));
    }
    if !residual.is_resolved() {
        return Err(in_doubt(&residual.term, basis.bits()));
    }
    residual.normalize();
    Ok(Step::new(&residual.term, Decision::Accepted, radius))
}
