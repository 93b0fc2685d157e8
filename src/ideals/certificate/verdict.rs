//! The verdict on an order ideal: the proof and the search for a witness, side by side.

use super::proof::sharpest_radius;
use super::search::nearest_witness;
use super::witness::Witness;
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::error::Result;
use crate::numbers::scalar::Scalar;
use crate::points::precision::Limits;
use crate::points::{AnyPoints, EmpiricalPoints};

/// Whether an order ideal's terms stay independent under every admissible move of the points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// They do: it is proven.
    Stable,
    /// They do not: moved onto this polynomial's zero set, the points make them dependent.
    Unstable(Witness),
    /// Neither a proof nor a witness was found.
    Undecided,
}

/// A verdict, with the bracket that was found on the radius of stability.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, OrderIdeal, certify};
///
/// // 1 and x become dependent when the points meet, after ten tolerances each.
/// let points = EmpiricalPoints::new([[0.0], [2.0]], [0.1])?;
/// let certificate = certify(&OrderIdeal::new([[0], [1]])?, &points)?;
/// assert!((9.5..10.0).contains(&certificate.radius_lower));
/// assert!((10.0..10.1).contains(&certificate.radius_upper.unwrap()));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// The verdict at the points' own tolerance.
    pub verdict: Verdict,
    /// The order ideal is proven stable up to this multiple of the tolerance. Zero claims nothing.
    pub radius_lower: f64,
    /// It is proven unstable from this multiple on, if any was found.
    pub radius_upper: Option<f64>,
}

/// Proves that `order_ideal` is stable on the points, or looks for the move that breaks it. It
/// need not be a quotient basis.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, OrderIdeal, Verdict, certify};
///
/// let points = EmpiricalPoints::new([[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.1]], [0.15, 0.15])?;
/// let powers = certify(&OrderIdeal::factor_closure([[0, 3]])?, &points)?;
/// assert_eq!(powers.verdict, Verdict::Stable);
///
/// let with_x = certify(&OrderIdeal::factor_closure([[1, 0], [0, 2]])?, &points)?;
/// let Verdict::Unstable(witness) = with_x.verdict else { panic!("the points are almost aligned") };
/// assert!(points.is_admissible(witness.perturbed_points()));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
///
/// # Errors
///
/// If the order ideal has other variables than the points, or the work needs more than 4 GiB.
pub fn certify<T: Scalar>(
    order_ideal: &OrderIdeal,
    points: &EmpiricalPoints<T>,
) -> Result<Certificate> {
    certify_within(order_ideal, points.as_any(), Limits::default())
}

pub(crate) fn certify_within(
    order_ideal: &OrderIdeal,
    points: &dyn AnyPoints,
    limits: Limits,
) -> Result<Certificate> {
    let terms = in_deglex(order_ideal.terms().iter().cloned());
    terms[0].check_variables(points.variables())?;
    let radius_lower = sharpest_radius(points, &terms, limits)?;
    let witness = nearest_witness(points, &terms, limits, radius_lower < 1.0)?;
    let radius_upper = witness.as_ref().map(Witness::radius);
    let verdict = match witness {
        Some(witness) if witness.radius() <= 1.0 => Verdict::Unstable(witness),
        _ if radius_lower >= 1.0 => Verdict::Stable,
        _ => Verdict::Undecided,
    };
    Ok(Certificate {
        verdict,
        radius_lower,
        radius_upper,
    })
}
