//! The search for the terms of laws.
//!
//! Each column in turn is the *target*. `beam` looks for the candidate that predicts it best, from the
//! `starts` and by the changes in `screening` and `exponents`. `prediction` says what each is worth, and
//! `verdict` whether the best is a law.

mod approximation;
mod beam;
pub(super) mod columns;
pub(super) mod correlations;
mod exponents;
mod polynomial;
mod prediction;
mod projection;
mod sample;
mod screening;
mod starts;
mod stepwise;
pub(super) mod support;
pub(super) mod verdict;

use beam::{Beam, Entry};
use columns::Column;
use sample::Sample;
use support::Support;
use verdict::{Finding, judge};

/// The rows that candidates are tried on, and those that the best are judged on.
const ROWS: (usize, usize) = (192, 1024);

/// The worth for each row below which no law is near. Gaps lower it, so it is far below that of a law.
const HOPEFUL: f64 = 0.4;

/// The best candidates for one target.
pub(super) struct Shortlist {
    target: usize,
    entries: Vec<Entry>,
    rows: usize,
}

impl Shortlist {
    /// Of those that predict the `target` from the other `free` ones of the `columns`.
    pub fn new(columns: &[Column], free: &[usize], target: usize) -> Self {
        let sample = Sample::new(columns, free, target, ROWS.0);
        let entries = Beam::search(&sample);

        Self {
            rows: sample.count(),
            entries,
            target,
        }
    }

    /// The best candidate, if it could be a law.
    pub fn best(&self) -> Option<&Support> {
        let best = self
            .entries
            .first()
            .filter(|best| best.worth > HOPEFUL * self.rows as f64);
        best.map(|entry| &entry.support)
    }

    pub fn target(&self) -> usize {
        self.target
    }

    /// The law for the target, if there is one. Of the best candidates of `all` targets, those that have
    /// this one compete too: a law is often easier to find for another of its columns.
    pub fn verdict(&self, columns: &[Column], free: &[usize], all: &[&Support]) -> Option<Finding> {
        self.best()?;
        let mut rivals = all.to_vec();
        rivals.retain(|support| support.columns().contains(&self.target));
        judge(
            &self.entries,
            &Sample::new(columns, free, self.target, ROWS.0),
            &rivals,
            &Sample::new(columns, free, self.target, ROWS.1),
        )
    }
}
