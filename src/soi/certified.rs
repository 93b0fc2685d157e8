//! The acceptance test that asks for a proof.

use super::{Builder, Decision, Step};
use crate::basis::{Basis, Residual};
use crate::certificate::proof;
use crate::error::Result;
use crate::order_ideal::in_deglex;
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::in_doubt;
use crate::scalar::Scalar;

/// Accepts `term` if the enlarged order ideal is proven stable, and then normalises its residual.
pub(super) fn decide<T: Scalar>(
    settings: &Builder,
    points: &EmpiricalPoints<T>,
    term: PowerProduct,
    residual: &mut Residual<T>,
    basis: &Basis<T>,
) -> Result<Step> {
    let terms = in_deglex(basis.terms().iter().chain([&term]).cloned());
    let enough = if settings.measure_perturbations {
        f64::INFINITY
    } else {
        1.0
    };
    let bound = proof::radius(points, &terms, enough, settings.limits)?;
    let decision = match (bound >= 1.0, residual.is_resolved()) {
        (false, _) => Decision::Corner,
        (true, false) => return Err(in_doubt(&term, basis.bits())),
        (true, true) => {
            residual.normalize();
            Decision::Accepted
        }
    };
    Ok(Step {
        term,
        decision,
        bound,
        perturbation: None,
    })
}
