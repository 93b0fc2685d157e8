//! A residual with the basis that it was fitted by.

use crate::error::Error;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::precision::in_doubt;

/// The system of step S4 for a normalised residual, with what is known of its rounding error.
pub(super) struct System<'a, T> {
    pub basis: &'a Basis<T>,
    pub residual: &'a Residual<T>,
    /// The error in ρ₀ and in each qᵢ, the safety factor included.
    pub error: Magnitude,
    /// The largest ‖∇g‖ or ‖∇qᵢ‖. Times `error`, it is the most that a gradient can be off.
    pub steepness: Magnitude,
}

impl<'a, T: Scalar> System<'a, T> {
    pub fn new(basis: &'a Basis<T>, residual: &'a Residual<T>) -> Self {
        Self {
            basis,
            residual,
            error: basis.error().max(residual.error) * SAFETY,
            steepness: basis.steepness()[basis.len() - 1].max(residual.steepness),
        }
    }

    /// The error in ∇g, which comes from the multiples of the ∇qᵢ in it. Its own size, huge for a
    /// close fit, plays no part.
    pub fn gradient_error(&self) -> Magnitude {
        self.error * self.basis.steepness()[self.basis.len() - 1]
    }

    pub fn in_doubt(&self) -> Error {
        in_doubt(&self.residual.term, self.basis.bits())
    }
}
