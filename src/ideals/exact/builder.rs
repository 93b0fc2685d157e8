//! Setting up the computation of an exact ideal.

use std::ops::ControlFlow;

use super::ideal::ExactIdeal;
use super::search::groebner_basis;
use super::staircase::Question;
use crate::algebra::power_product::TermOrder;
use crate::error::Result;
use crate::points::precision::Limits;
use crate::points::rational::RationalPoints;

/// The settings for computing an [`ExactIdeal`].
///
/// ```
/// use stable_border_basis::{ExactIdeal, RationalPoints, TermOrder};
///
/// // The sum of the first n squares.
/// let trace = (0..1000_i64).map(|n| [(0..=n).map(|i| i * i).sum(), n]);
/// let ideal = ExactIdeal::builder()
///     .term_order(TermOrder::DegRevLex)
///     .max_degree(3)
///     .compute(&RationalPoints::from_integers(trace)?)?;
/// let invariant = ideal.groebner_basis()[0].without_denominator();
/// assert_eq!(invariant.display(&["s", "n"]).to_string(), "2n³ + 3n² − 6s + n");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct ExactBuilder {
    pub(crate) order: TermOrder,
    pub(crate) max_degree: Option<u32>,
    pub(crate) limits: Limits,
}

/// The state of an exact computation. After an unlucky prime, the counts start again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ExactProgress {
    /// The terms in the order ideal so far.
    pub accepted: usize,
    /// The most terms that it can reach.
    pub at_most: usize,
    /// The digits that are known of each coefficient, its numerator and denominator together. They start to grow once
    /// the order ideal is found.
    pub digits: u64,
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(ExactProgress) -> ControlFlow<()>;

impl ExactIdeal {
    /// The default settings.
    pub fn builder() -> ExactBuilder {
        ExactBuilder::default()
    }
}

impl ExactBuilder {
    /// The order of the Gröbner basis. The default is [`TermOrder::DegLex`].
    pub fn term_order(mut self, order: TermOrder) -> Self {
        self.order = order;
        self
    }

    /// Tries no term of a higher total degree, which makes time and memory linear in the number of points. In an
    /// order by degree, the result is the Gröbner basis up to there, and gives every relation up to there. In lex, it
    /// has the relations of the corners that are reached.
    pub fn max_degree(mut self, degree: u32) -> Self {
        self.max_degree = Some(degree);
        self
    }

    /// The most memory, in bytes, that this and later calls on the result may need. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.limits.memory_budget = bytes;
        self
    }

    /// Computes the ideal, and proves it.
    ///
    /// # Errors
    ///
    /// If that exceeds the memory budget, or a coefficient has more than about 100,000 digits.
    pub fn compute(&self, points: &RationalPoints) -> Result<ExactIdeal> {
        self.run(points, &mut |_| ControlFlow::Continue(()))
    }

    /// As [`Self::compute`], and calls `observer` before each term and every few primes.
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`]. If the observer breaks, nothing is proven yet, and the result is
    /// [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn compute_with_progress(
        &self,
        points: &RationalPoints,
        mut observer: impl FnMut(ExactProgress) -> ControlFlow<()>,
    ) -> Result<ExactIdeal> {
        self.run(points, &mut observer)
    }

    fn run(&self, points: &RationalPoints, observer: Observer<'_>) -> Result<ExactIdeal> {
        let (staircase, basis) = groebner_basis(&self.question(points), observer)?;
        ExactIdeal::new(self.clone(), points.clone(), staircase, basis)
    }

    pub(crate) fn question<'a>(&self, points: &'a RationalPoints) -> Question<'a> {
        Question {
            points,
            order: self.order,
            max_degree: self.max_degree,
            limits: self.limits,
        }
    }
}
