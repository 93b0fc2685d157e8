//! Whether a candidate is reported as a law, and if not, why.
//!
//! The score ranks the candidates by description length. But a cubic compresses a sine too, so the best candidate need
//! not be a law. Every further check is behind [`verdict`], and every rejection has a name. A candidate meets the checks
//! in the order of [`Evidence`], as more becomes known of it.

mod finalist;
mod novelty;
mod table;
#[cfg(test)]
mod tests;

use super::law::Law;
use super::search::columns::Pool;
use super::search::finals::Finals;
use super::search::finding::Finding;
use super::search::prediction::Prediction;
use super::search::support::Support;
use super::settling::Context;
pub(super) use finalist::is_close;
pub(super) use novelty::Novelty;

/// Why a candidate is no law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rejection {
    /// A term is lost in the rounding of f64 beside the others, which then hold by themselves.
    LostTerm,
    /// It is another finalist with further factors that hardly vary, such as a year.
    Restatement,
    /// It has a power, a logarithm or a pole of a column that is far from zero, and another finalist does as well without.
    ArbitraryOrigin,
    /// It predicts a column of settings, and not exactly. The law of another column can say the same.
    PredictsSetting,
    /// It only says that a column is constant, or has a few values.
    OneColumn,
    /// It predicts its column less than ten times more closely than the column's own distribution does.
    Imprecise,
    /// Its terms and coefficients take longer to state than the cells that it predicts.
    NoSaving,
    /// Its outliers lie together, so it describes only a part of the table.
    FailsInARegion,
    /// It is another exact finalist times a factor.
    Multiple,
    /// A finalist with a higher score has been judged in its place.
    Outranked,
    /// Its residuals are autocorrelated.
    SmoothResiduals,
    /// Another set of as many terms does nearly as well.
    Rival,
    /// It fails on the third of the rows that it was not fitted to.
    PoorExtrapolation,
    /// The best account of its columns, whichever of them that predicts, is only an approximation.
    BetterApproximation,
    /// It has a column that another law determines, and is too noisy for its gradient to show that it is new.
    DeterminedColumn,
    /// It has all columns of a law that was taken, so it can be written with fewer.
    ContainsLaw,
    /// It is a law that was taken, without the small terms of that law.
    ParallelLaw,
    /// Its gradient is a combination of the gradients of the laws that were taken.
    FollowsFromLaws,
    /// The rows leave its coefficients open, so that there is no fit to judge.
    Undetermined,
    /// A coefficient is within its standard error of zero.
    IdleTerm,
    /// More than about 30% of all rows break it.
    TooManyOutliers,
    /// Too few rows are left to confirm it.
    TooFewRows,
    /// Its residuals exceed a quarter of its subject, and of the spread of that column.
    TooLoose,
    /// It does not hold within the tolerances that the user gave.
    BeyondTolerance,
}

impl Rejection {
    /// Whether the candidate still shows that its columns depend on each other, so that they are reported as a tie.
    pub fn is_approximation(self) -> bool {
        matches!(
            self,
            Self::SmoothResiduals
                | Self::Rival
                | Self::PoorExtrapolation
                | Self::BetterApproximation
        )
    }
}

/// What a candidate has become, or why it was rejected.
pub(super) type Verdict<T = ()> = Result<T, Rejection>;

/// What is known of a candidate.
#[derive(Clone, Copy)]
pub(super) enum Evidence<'a> {
    /// Its fit to the judged rows.
    Fit(&'a Prediction<'a>),
    /// Its place among the best candidates for one column.
    Finalist {
        finding: &'a Finding,
        finals: &'a Finals<'a>,
        lead: Lead<'a>,
    },
    /// The best approximations for all columns.
    Columns {
        finding: &'a Finding,
        approximations: &'a [Finding],
    },
    /// How it relates to the laws that have been taken.
    Novelty(&'a Novelty<'a>),
    /// Its fit to the whole table.
    Table {
        law: &'a Law,
        context: &'a Context<'a>,
    },
}

/// What has become of the finalists that have a higher score than this one.
#[derive(Clone, Copy)]
pub(super) enum Lead<'a> {
    /// None is a law or an approximation.
    Open,
    Approximation(&'a Finding),
    Law,
}

/// The first reason that this `evidence` gives against a candidate, if it gives any.
pub(super) fn verdict(evidence: Evidence<'_>) -> Verdict {
    match evidence {
        Evidence::Fit(fit) => reject_if(finalist::has_lost_term(fit), Rejection::LostTerm),
        Evidence::Finalist {
            finding,
            finals,
            lead,
        } => finalist::check(finding, finals, lead),
        Evidence::Columns {
            finding,
            approximations,
        } => reject_if(
            finalist::has_better_approximation(finding, approximations),
            Rejection::BetterApproximation,
        ),
        Evidence::Novelty(novelty) => novelty.check(),
        Evidence::Table { law, context } => table::check(law, context),
    }
}

/// Whether this number of `rows` can confirm a law with this number of `terms`. The score counts the digits that the
/// spare rows confirm. Beyond that, an exact law needs two spare rows. Any other must also show its noise, so it needs
/// three, and two for each of its coefficients if that is more.
fn has_enough_rows(rows: usize, terms: usize, is_exact: bool) -> bool {
    let coefficients = terms - 1;
    let needed = if is_exact {
        coefficients + 2
    } else {
        (coefficients + 3).max(2 * coefficients)
    };
    rows >= needed
}

fn reject_if(is_rejected: bool, reason: Rejection) -> Verdict {
    if is_rejected { Err(reason) } else { Ok(()) }
}

/// A candidate that was rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Rejected {
    /// Its columns of the table, in rising order.
    pub columns: Vec<usize>,
    pub reason: Rejection,
}

impl Rejected {
    pub fn new(pool: &Pool, support: &Support, reason: Rejection) -> Self {
        Self {
            columns: pool.in_table(support.columns()),
            reason,
        }
    }
}
