//! How far computed polynomials can be trusted.

/// The estimated error past which coefficients are computed again with more precision, or
/// reported as unreliable.
pub(super) const RELIABLE: f64 = 1e-6;

/// Estimates, not bounds, of the rounding error in a set of polynomials.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
///
/// // Far from the origin the coefficients are good, but their monomials cancel.
/// let points = EmpiricalPoints::new([[1e6], [1e6 + 1.0], [1e6 + 2.0]], [0.01])?;
/// let accuracy = StableOrderIdeal::builder().compute(&points)?.border_basis()?.accuracy();
/// assert!(accuracy.coefficients < 1e-6 && !accuracy.is_reliable());
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The error of the coefficients, relative to the largest term at the points.
    pub coefficients: f64,
    /// The error of evaluating the monomial form near the points, relative to the least size
    /// that a polynomial with that leading term has on their bounding box. It grows with the
    /// degree and with the distance from the origin, as the monomials cancel.
    pub evaluation: f64,
    /// The precision, in bits, that the coefficients were computed with.
    pub precision: u32,
}

impl Accuracy {
    /// Whether both errors are below 10⁻⁶. If not, centre the points or give them with more bits.
    #[must_use]
    pub fn is_reliable(&self) -> bool {
        self.coefficients < RELIABLE && self.evaluation < RELIABLE
    }
}
