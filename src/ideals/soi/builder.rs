//! Setting up a run and starting it.

use std::ops::ControlFlow;

use super::ideal::StableOrderIdeal;
use super::report::Progress;
use super::search::search;
use super::selection::most_stable;
use super::settings::{Criterion, Norm, Selection, Settings};
use crate::algebra::power_product::TermOrder;
use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;
use crate::points::precision::Precision;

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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Builder {
    pub(super) settings: Settings,
}

impl StableOrderIdeal {
    /// The default settings. They serve points of any scalar type.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Builder {
    /// The order in which terms are tried. The default is [`TermOrder::DegLex`].
    pub fn term_order(mut self, term_order: TermOrder) -> Self {
        self.settings.term_order = term_order;
        self
    }

    /// How terms are chosen. The default is [`Selection::TermOrder`], which [`Self::sweep`] and
    /// [`Self::multiple_with_basis`] use in any case.
    pub fn selection(mut self, selection: Selection) -> Self {
        self.settings.selection = selection;
        self
    }

    /// How moves are measured. The default is [`Norm::Euclidean`].
    pub fn norm(mut self, norm: Norm) -> Self {
        self.settings.norm = norm;
        self
    }

    /// The test for each term. The default is [`Criterion::Soi`].
    pub fn criterion(mut self, criterion: Criterion) -> Self {
        self.settings.criterion = criterion;
        self
    }

    /// Tries no term of a higher total degree, which makes time and memory linear in the number
    /// of points. By default there is no limit.
    pub fn max_degree(mut self, degree: u32) -> Self {
        self.settings.max_degree = Some(degree);
        self
    }

    /// Whether each [`Step`](super::Step) gets the value of ‖ê‖, to six digits, and not just
    /// bounds on it. This costs up to one more factor of the number of points in time.
    pub fn measure_perturbations(mut self, measure: bool) -> Self {
        self.settings.measure_perturbations = measure;
        self
    }

    /// Whether the working precision may rise. The default is [`Precision::Auto`].
    pub fn precision(mut self, precision: Precision) -> Self {
        self.settings.limits.precision = precision;
        self
    }

    /// The most bits that automatic precision goes to, from 53 to 65,536. The default is 4096.
    pub fn max_precision(mut self, bits: u32) -> Self {
        self.settings.limits.max_precision = bits;
        self
    }

    /// The most memory, in bytes, that a run may need. The default is 4 GiB. Its worst case is checked before
    /// any work. After a rise in precision, it goes on until what it holds reaches the budget.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.settings.limits.memory_budget = bytes;
        self
    }

    /// Runs the SOI algorithm.
    ///
    /// # Errors
    ///
    /// If the worst case exceeds the memory budget, if the maximum precision is out of range, or
    /// if the widest precision allowed leaves a decision in doubt. For the most stable basis, also if a
    /// point is repeated, or the maximum degree allows too few terms.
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
        let run = match self.settings.selection {
            Selection::TermOrder => {
                search(&self.settings, points.as_any(), Vec::new(), &mut observer)?
            }
            Selection::MostStable => {
                if let Some((first, second)) = points.with_tolerance_times(0.0)?.overlap() {
                    return Err(Error::RepeatedPoints { first, second });
                }
                most_stable(&self.settings, points.as_any(), &mut observer)?
            }
        };
        StableOrderIdeal::new(run, points, self.settings.limits)
    }
}
