//! Telling a residual that is zero from one that is merely lost in rounding error.

use super::context::Context;
use crate::error::Result;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::numbers::linalg::{add_entrywise, length, weigh, zeros};
use crate::numbers::rounding::{self, LEVERAGE};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::precision::in_doubt;

/// Whether the residual is zero. If not, it stands clear of its error and can be normalised.
pub(super) fn is_zero<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    residual: &Residual<T>,
) -> Result<bool> {
    let constant = |(j, _): (usize, u32)| basis.axes[j].spread == Magnitude::ZERO;
    if residual.term.factors().any(constant) {
        Ok(true)
    } else if residual.is_resolved() {
        Ok(false)
    } else if basis.can_tell_zero() && is_negligible(context, basis, residual) {
        Ok(true)
    } else {
        Err(in_doubt(&residual.term, basis.bits()))
    }
}

/// Whether the tolerance moves the residual by far more than its error, if it moves it at all.
fn is_negligible<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    residual: &Residual<T>,
) -> bool {
    if residual.term.factors().all(|(j, _)| context.is_exact(j)) {
        return true;
    }
    // ‖PD‖ leaves out the points that the basis interpolates anyway, where ∇g can be huge.
    let count = residual.values().len();
    let bits = basis.bits();
    let mut leverage = zeros::<T>(count, bits);
    for i in 0..basis.len() {
        add_entrywise(&mut leverage, basis.values_of(i), basis.values_of(i));
    }
    let mut gradient = residual.gradient().to_vec();
    let free =
        |leverage: &T| T::from_f64((1.0 - LEVERAGE - leverage.to_f64()).max(0.0).sqrt(), bits);
    if !leverage.iter().all(T::is_finite) {
        return false;
    }
    weigh(
        &mut gradient,
        &leverage.iter().map(free).collect::<Vec<_>>(),
    );
    let reach = length(&gradient).max(residual.steepness * Magnitude::roundoff(bits).pow(0.5));
    rounding::is_negligible(residual.error, reach, count)
}
