//! How far computed polynomials can be trusted.

use crate::algebra::polynomial::Polynomial;
use crate::numbers::scalar::{Magnitude, Scalar};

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
    /// degree and with the distance from the origin, as the monomials cancel. A power of a
    /// variable that divides every term is left out of this, since it causes no cancellation.
    /// For a [fit](crate::PolynomialFit::polynomial), it is relative to the fitted values.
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

/// The extent of the points along one axis.
pub(super) struct Side {
    /// The largest size of the coordinate.
    pub reach: Magnitude,
    /// The difference between its extremes.
    pub range: Magnitude,
}

/// [`Accuracy::evaluation`] for monic `relations`, on points whose bounding box has these `sides`.
pub(super) fn evaluation_error<T: Scalar>(
    relations: &[Polynomial<T>],
    sides: &[Side],
    bits: u32,
) -> f64 {
    let mut worst = Magnitude::ONE;
    for relation in relations {
        worst = worst.max(cancellation(relation, sides));
    }
    (worst * Magnitude::roundoff(bits)).to_f64()
}

/// The factor by which the monomials of a monic `relation` outgrow it, at worst.
fn cancellation<T: Scalar>(relation: &Polynomial<T>, sides: &[Side]) -> Magnitude {
    let Some((leading, _)) = relation.terms().next() else {
        return Magnitude::ONE;
    };
    let mut shared = leading.exponents().to_vec();
    let mut largest = Magnitude::ZERO;
    let mut count = 0.0_f64;
    // A coordinate that is zero at every point has no scale of its own.
    let reach = |j: usize| {
        if sides[j].reach > Magnitude::ZERO {
            sides[j].reach
        } else {
            Magnitude::ONE
        }
    };
    for (term, coefficient) in relation.nonzero_terms() {
        let mut size = Magnitude::of(coefficient);
        for (j, &exponent) in term.exponents().iter().enumerate() {
            shared[j] = shared[j].min(exponent);
            size = size * reach(j).pow(exponent.into());
        }
        largest = largest.max(size);
        count += 1.0;
    }
    let mut least = Magnitude::ONE;
    for (j, exponent) in leading.factors() {
        // Chebyshev's bound on a monic polynomial over an interval.
        let base = if sides[j].range > Magnitude::ZERO {
            sides[j].range * 0.25
        } else {
            reach(j)
        };
        least = least * reach(j).pow(shared[j].into()) * base.pow((exponent - shared[j]).into());
    }
    largest * count.sqrt() / least
}
