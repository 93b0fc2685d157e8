//! The checks that a law does not follow from those that have been taken.

use super::{Rejection, Verdict, reject_if};
use crate::models::laws::independence::{INDEPENDENT, Taken};
use crate::models::laws::residual::Evaluator;
use crate::models::laws::search::finding::{Finding, Holds};
use crate::models::laws::settling::Context;

/// For an exact law this share of the gradient is enough to be independent, as only f64 leaves an error.
const EXACTLY_INDEPENDENT: f64 = 1e-5;

pub(in crate::models::laws) struct Novelty<'a> {
    pub finding: &'a Finding,
    pub evaluator: &'a Evaluator,
    pub taken: &'a Taken,
    pub context: &'a Context<'a>,
    /// The columns of the pool that no law determines.
    pub free: &'a [usize],
}

impl Novelty<'_> {
    /// A law in free columns alone is independent. Of the others, only one that holds to rounding has a gradient that can tell.
    pub(super) fn check(&self) -> Verdict {
        let Self {
            finding,
            evaluator,
            taken,
            context,
            free,
        } = *self;
        let is_free = context.pool.are_among(finding.support.columns(), free);
        reject_if(
            !is_free && finding.holds == Holds::WithNoise,
            Rejection::DeterminedColumn,
        )?;
        if !finding.is_exact() {
            reject_if(taken.has_law_within(evaluator), Rejection::ContainsLaw)?;
            reject_if(
                taken.has_parallel_law(context, evaluator),
                Rejection::ParallelLaw,
            )?;
        }
        if is_free {
            return Ok(());
        }
        let least = if finding.is_exact() {
            EXACTLY_INDEPENDENT
        } else {
            INDEPENDENT
        };
        let remainders = taken.remainders(context, evaluator);
        let is_new_in =
            |&column: &usize| remainders[context.pool.columns[column].in_table] >= least;
        reject_if(!free.iter().any(is_new_in), Rejection::FollowsFromLaws)
    }
}
