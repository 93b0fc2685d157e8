//! The checks on a law that has been fitted to the whole table.

use super::{Rejection, Verdict, has_enough_rows, reject_if};
use crate::models::laws::law::{Closeness, Law};
use crate::models::laws::search::score::MOST_STRAYS;
use crate::models::laws::settling::Context;

/// The share of the rows that may break a law, give or take two standard deviations of a count.
const MOST_BROKEN: f64 = 0.3;

/// No law misses by more than this share of its subject, and of the spread of that column.
const LOOSEST: f64 = 0.25;

pub(super) fn check(law: &Law, context: &Context<'_>) -> Verdict {
    reject_if(law.written.has_idle_term(), Rejection::IdleTerm)?;
    reject_if(
        law.outliers.len() as f64 > most_outliers(law.rows),
        Rejection::TooManyOutliers,
    )?;
    let inliers = law.rows - law.outliers.len();
    let has_rows = has_enough_rows(
        inliers,
        law.polynomial.terms().len(),
        law.closeness == Closeness::Exact,
    );
    reject_if(!has_rows, Rejection::TooFewRows)?;
    let Closeness::Noisy { amount, share } = law.closeness else {
        return Ok(());
    };
    // Rows near a law can pass for outliers in the search, and then turn out to be its noise.
    let is_close = share.min(amount / context.spreads[law.subject]) <= LOOSEST;
    reject_if(!is_close, Rejection::TooLoose)?;
    reject_if(context.pool.has_tolerances, Rejection::BeyondTolerance)
}

fn most_outliers(rows: usize) -> f64 {
    let allowed = MOST_BROKEN * rows as f64;
    let by_chance = 2.0 * (allowed * (1.0 - MOST_BROKEN)).sqrt();
    (allowed + by_chance).min(MOST_STRAYS * rows as f64)
}
