//! The search for the terms of laws.
//!
//! Each column in turn is the *target*, and the search looks for the polynomial that saves most in stating its cells.
//! Read `score.rs` first, which has the formula, and then `beam.rs`, which has the loop.
//!
//! | step | files |
//! |---|---|
//! | scale the columns, and choose rows | `columns`, `sample` |
//! | propose terms | `starts` and `exact` at first, then `screening` and `exponents` |
//! | fit a candidate and its noise | `prediction`, on `polynomial` and `projection` |
//! | fit the best again on more rows | `finals`, `finding` |
//! | measure their residuals, and ask for the verdict on each | `validation`, `judging` |

mod beam;
pub(super) mod columns;
pub(super) mod exact;
mod exponents;
pub(super) mod finals;
pub(super) mod finding;
pub(super) mod judging;
pub(super) mod noise;
mod polynomial;
pub(super) mod prediction;
mod projection;
mod sample;
pub(super) mod score;
mod screening;
mod starts;
mod stepwise;
pub(super) mod support;
pub(super) mod validation;

use beam::{Beam, Entry};
use columns::Pool;
use sample::Sample;

use crate::numbers::sorting::sort_by;

/// The rows that candidates are tried on.
const SEARCHED_ROWS: usize = 192;

/// The score below which no law is near.
const HOPEFUL: f64 = 0.4;

/// The best candidates for one column.
pub(super) struct Shortlist {
    pub column: usize,
    /// The columns that were free to predict it.
    inputs: Vec<usize>,
    /// By falling score. There are none if no law is near.
    entries: Vec<Entry>,
}

impl Shortlist {
    /// The best of the candidates that predict the `column` from the other `free` ones.
    pub fn new(pool: &Pool, free: &[usize], column: usize) -> Self {
        let mut entries = Beam::search(&Sample::new(pool, free, column, SEARCHED_ROWS));
        let mut with_logarithms = free.to_vec();
        with_logarithms.extend(
            free.iter()
                .filter_map(|&column| pool.columns[column].logarithm),
        );
        for target in [Some(column), pool.columns[column].logarithm]
            .into_iter()
            .flatten()
        {
            let bar = entries
                .first()
                .map_or(HOPEFUL, |best| best.score.max(HOPEFUL));
            let sample = Sample::new(pool, &with_logarithms, target, SEARCHED_ROWS);
            entries.append(&mut Beam::search_logarithms(&sample, bar));
            sort_by(&mut entries, |a, b| b.score.total_cmp(&a.score));
        }
        entries.retain(|entry| entry.score > HOPEFUL);
        Self {
            column,
            inputs: free.to_vec(),
            entries,
        }
    }
}
