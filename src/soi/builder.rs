//! The settings of a run.

use std::ops::ControlFlow;

use super::search::Search;
use super::{Progress, StableOrderIdeal};
use crate::error::Result;
use crate::points::EmpiricalPoints;
use crate::power_product::TermOrder;
use crate::precision::{Limits, Precision};
use crate::scalar::Scalar;

/// How a move of all the points is measured against the tolerance.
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

/// The settings for computing a [`StableOrderIdeal`].
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Norm, StableOrderIdeal, TermOrder};
///
/// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 100.0], [2.0, 400.0]], [0.01, 1.0])?;
/// let ideal = StableOrderIdeal::builder()
///     .term_order(TermOrder::DegRevLex)
///     .norm(Norm::Weighted)
///     .max_degree(1)
///     .compute(&points)?;
/// assert_eq!(ideal.order_ideal().to_string(), "{1, y, x}");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Builder {
    pub(super) term_order: TermOrder,
    pub(super) norm: Norm,
    pub(super) criterion: Criterion,
    pub(super) max_degree: Option<u32>,
    pub(super) measure_perturbations: bool,
    pub(super) limits: Limits,
}

impl Builder {
    /// The order in which terms are tried. The default is [`TermOrder::DegLex`].
    pub fn term_order(mut self, term_order: TermOrder) -> Self {
        self.term_order = term_order;
        self
    }

    /// How moves are measured. The default is [`Norm::Euclidean`].
    pub fn norm(mut self, norm: Norm) -> Self {
        self.norm = norm;
        self
    }

    /// The test for each term. The default is [`Criterion::Soi`].
    pub fn criterion(mut self, criterion: Criterion) -> Self {
        self.criterion = criterion;
        self
    }

    /// Tries no term of a higher total degree, which makes time and memory linear in the number
    /// of points. By default there is no limit.
    pub fn max_degree(mut self, degree: u32) -> Self {
        self.max_degree = Some(degree);
        self
    }

    /// Whether each [`Step`](super::Step) gets the value of ‖ê‖, to six digits, and not just
    /// bounds on it. This costs up to one more factor of the number of points in time.
    pub fn measure_perturbations(mut self, measure: bool) -> Self {
        self.measure_perturbations = measure;
        self
    }

    /// Whether the working precision may rise. The default is [`Precision::Auto`].
    pub fn precision(mut self, precision: Precision) -> Self {
        self.limits.precision = precision;
        self
    }

    /// The most bits that automatic precision goes to, from 53 to 65,536. The default is 4096.
    pub fn max_precision(mut self, bits: u32) -> Self {
        self.limits.max_precision = bits;
        self
    }

    /// The most memory, in bytes, that the worst case of a run may need. It is checked before the
    /// work at each precision. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.limits.memory_budget = bytes;
        self
    }

    /// Runs the SOI algorithm.
    ///
    /// # Errors
    ///
    /// If the worst case exceeds the memory budget, if the maximum precision is out of range, or
    /// if the widest precision allowed leaves a decision in doubt.
    pub fn compute<T: Scalar>(&self, points: &EmpiricalPoints<T>) -> Result<StableOrderIdeal<T>> {
        self.compute_with_progress(points, |_| ControlFlow::Continue(()))
    }

    /// Runs the SOI algorithm, and calls `observer` before each step. If that breaks, the order
    /// ideal so far is returned, marked as incomplete.
    ///
    /// ```
    /// use std::ops::ControlFlow::{Break, Continue};
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[0.0], [1.0], [2.0], [3.0]], [0.01])?;
    /// let ideal = StableOrderIdeal::builder().compute_with_progress(&points, |progress| {
    ///     if progress.accepted < 2 { Continue(()) } else { Break(()) }
    /// })?;
    /// assert!(!ideal.is_complete());
    /// assert_eq!(ideal.order_ideal().to_string(), "{1, x}");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn compute_with_progress<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        mut observer: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<StableOrderIdeal<T>> {
        let run = self.limits.run(
            points,
            &mut Search {
                settings: self,
                observer: &mut observer,
            },
        )?;
        StableOrderIdeal::new(run, points, self.limits)
    }
}
