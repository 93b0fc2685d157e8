//! The simplest curve or surface through the points.

use super::proof::proven_radius;
use super::search::nearest_witness;
use super::witness::Witness;
use crate::algebra::order_ideal::in_deglex;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::numbers::scalar::Scalar;
use crate::points::precision::Limits;
use crate::points::{AnyPoints, EmpiricalPoints};

/// A polynomial whose zero set provably passes within the tolerance of every point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimplestSurface {
    /// The polynomial with its proof, and the points moved onto it.
    pub witness: Witness,
    /// Whether every smaller leading term was proven impossible.
    pub is_minimal: bool,
}

/// Finds the polynomial with the smallest leading term in deglex, up to `max_degree`, that the
/// search can show to vanish within the tolerance of every point.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, simplest_surface};
///
/// let points = EmpiricalPoints::new([[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.1]], [0.15, 0.15])?;
/// let line = simplest_surface(&points, 3)?.unwrap();
/// assert!(line.is_minimal);
/// assert!(format!("{:.2}", line.witness.polynomial()).starts_with("x − 0.33y"));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
///
/// # Errors
///
/// If the work needs more than 4 GiB.
pub fn simplest_surface<T: Scalar>(
    points: &EmpiricalPoints<T>,
    max_degree: u32,
) -> Result<Option<SimplestSurface>> {
    search_by_leading_term(points.as_any(), max_degree)
}

fn search_by_leading_term(
    points: &dyn AnyPoints,
    max_degree: u32,
) -> Result<Option<SimplestSurface>> {
    let limits = Limits::default();
    let mut terms = vec![PowerProduct::one(points.variables())];
    let mut degree_start = 0;
    let mut is_minimal = true;
    for _ in 0..max_degree {
        let mut next = in_deglex(
            terms[degree_start..]
                .iter()
                .flat_map(PowerProduct::successors),
        );
        next.dedup();
        degree_start = terms.len();
        for term in next {
            // With more terms than points an exact relation exists, and further terms add nothing.
            if terms.len() > points.count() {
                return Ok(None);
            }
            terms.push(term);
            if is_minimal && proven_radius(points, &terms, 1.0, limits)? >= 1.0 {
                continue;
            }
            match nearest_witness(points, &terms, limits, false)? {
                Some(witness) if witness.radius() <= 1.0 => {
                    return Ok(Some(SimplestSurface {
                        witness,
                        is_minimal,
                    }));
                }
                _ => is_minimal = false,
            }
        }
    }
    Ok(None)
}
