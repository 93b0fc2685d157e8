//! The settings of a run.

use crate::algebra::power_product::TermOrder;
use crate::points::precision::Limits;

/// How a move of all the points is measured against the tolerance.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Norm, StableOrderIdeal};
///
/// // The paper's norm lets x move as far as the tolerance of y.
/// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 0.0]], [0.01, 100.0])?;
/// let with = |norm| StableOrderIdeal::builder().norm(norm).compute(&points);
/// assert_eq!(with(Norm::Euclidean)?.order_ideal().to_string(), "{1}");
/// assert_eq!(with(Norm::Weighted)?.order_ideal().to_string(), "{1, x}");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The paper's: the Euclidean length of the move, against √s ‖ε‖. It depends on the units
    /// of the coordinates.
    #[default]
    Euclidean,
    /// Each coordinate's move is divided by its tolerance, and the length compared with √(sn).
    /// It is independent of units, and equals the paper's when all tolerances are equal.
    Weighted,
}

/// The test that lets a term into the order ideal.
///
/// ```
/// use stable_border_basis::{Criterion, EmpiricalPoints, StableOrderIdeal, Verdict};
///
/// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
/// let proven = StableOrderIdeal::builder().criterion(Criterion::Certified).compute(&points)?;
/// assert_eq!(proven.order_ideal().to_string(), "{1, y, y²}");
/// assert_eq!(proven.certify()?.verdict, Verdict::Stable);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// The paper's. The result is stable to first order.
    #[default]
    Soi,
    /// That of Fassino's Numerical Buchberger-Möller algorithm, which compares the residual with a
    /// first-order bound at each point. The norm plays no part.
    Nbm,
    /// The enlarged order ideal must be proven stable, so the result is stable outright. A corner
    /// then means only that no proof was found. The norm plays no part, and the time grows by a
    /// factor of the number of terms.
    Certified,
}

/// How the terms of the order ideal are chosen.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Selection, StableOrderIdeal};
///
/// // In the order of deglex, these points get too few terms for a border basis.
/// let points = EmpiricalPoints::new([[1.0, 6.0], [2.0, 3.0], [2.449, 2.449], [3.0, 2.0], [6.0, 1.0]], [0.25; 2])?;
/// assert!(StableOrderIdeal::builder().compute(&points)?.border_basis().is_err());
///
/// let ideal = StableOrderIdeal::builder().selection(Selection::MostStable).compute(&points)?;
/// assert_eq!(ideal.border_basis()?.order_ideal().terms().len(), 5);
/// assert!(ideal.proven_radius().unwrap() > 0.8);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// The paper's way: each term in the term order, if it passes the criterion.
    #[default]
    TermOrder,
    /// One term for each point, such that they are proven stable up to the largest multiple of the
    /// tolerance that a search finds. That is never less than for the paper's own quotient basis.
    MostStable,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Settings {
    pub selection: Selection,
    pub term_order: TermOrder,
    pub norm: Norm,
    pub criterion: Criterion,
    pub max_degree: Option<u32>,
    pub measure_perturbations: bool,
    pub limits: Limits,
}
