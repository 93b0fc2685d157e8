//! One law after another.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::law::{Closeness, Law};
use super::result::Laws;
use super::search::Shortlist;
use super::search::columns::{Column, columns};
use super::search::correlations::{by_promise, mark_logarithms};
use super::search::support::Support;
use super::search::verdict::Finding;
use super::settling::settle;
use super::sheet::Sheet;
use crate::error::Result;
use crate::numbers::linalg::in_pieces;

/// A column waits for the next round once so many searches have ended at candidates that have it.
const ENOUGH: usize = 2;

/// The state of a search for laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LawsProgress {
    laws: usize,
    columns_left: usize,
}

impl LawsProgress {
    /// The number of laws so far.
    #[must_use]
    pub fn laws(&self) -> usize {
        self.laws
    }

    /// The columns for which a law is yet to be sought. Each law can make it rise again.
    #[must_use]
    pub fn columns_left(&self) -> usize {
        self.columns_left
    }
}

pub(super) fn harvest(
    sheet: &Sheet,
    tolerances: Option<&[f64]>,
    observer: &mut impl FnMut(LawsProgress) -> ControlFlow<()>,
) -> Result<Laws> {
    let mut columns = columns(sheet, tolerances);
    mark_logarithms(&mut columns);
    let mut harvest = Harvest {
        free: (0..columns.len()).collect(),
        findings: BTreeMap::new(),
        has_tolerances: tolerances.is_some(),
        result: Laws {
            laws: Vec::new(),
            ties: Vec::new(),
            is_complete: true,
        },
        columns: &columns,
        sheet,
    };
    for (j, column) in columns.iter().enumerate() {
        column
            .logarithm_of
            .inspect(|&source| harvest.add_tie(&[j, source]));
    }
    // Each round settles a column for good, or takes one out.
    for _ in 0..columns.len().pow(2) {
        harvest.result.is_complete = harvest.search(observer).is_continue();
        let is_done = !harvest.take()? && harvest.open().is_empty();
        if is_done || !harvest.result.is_complete {
            break;
        }
    }
    let mut result = harvest.result;
    result
        .laws
        .sort_by_key(|law| (law.polynomial.terms().len(), law.polynomial.degree()));
    result
        .ties
        .sort_by(|a, b| a.len().cmp(&b.len()).then(a.cmp(b)));
    Ok(result)
}

/// Each law determines a column, which then leaves the search. That keeps the laws independent.
struct Harvest<'a> {
    sheet: &'a Sheet,
    columns: &'a [Column],
    has_tolerances: bool,
    free: Vec<usize>,
    /// What the search has found for each free column that it has been run for.
    findings: BTreeMap<usize, Option<Finding>>,
    result: Laws,
}

/// Tight laws are taken first. A loose one may be the shadow of one that has yet to show, and
/// approximations come last of all.
fn rank(finding: &Finding) -> u8 {
    match finding {
        Finding {
            is_approximation: true,
            ..
        } => 2,
        Finding {
            is_tight: false, ..
        } => 1,
        _ => 0,
    }
}

impl Harvest<'_> {
    /// The free columns that have yet to be searched.
    fn open(&self) -> Vec<usize> {
        if self.free.len() < 2 {
            return Vec::new();
        }
        let mut open = by_promise(self.columns, &self.free);
        open.retain(|target| !self.findings.contains_key(target));
        open
    }

    fn search(
        &mut self,
        observer: &mut impl FnMut(LawsProgress) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut open, mut lists) = (self.open(), Vec::<Shortlist>::new());
        while !open.is_empty() {
            observer(LawsProgress {
                laws: self.result.laws.len(),
                columns_left: open.len(),
            })?;
            // The first searches settle most, so the batches start small.
            let targets: Vec<usize> = open
                .drain(..lists.len().clamp(2, 16).min(open.len()))
                .collect();
            lists.extend(in_pieces(targets.len(), 1, |i| {
                Shortlist::new(self.columns, &self.free, targets[i.start])
            }));
            let best = || lists.iter().filter_map(Shortlist::best);
            open.retain(|target| {
                best()
                    .filter(|support| support.columns().contains(target))
                    .count()
                    < ENOUGH
            });
        }
        let mut best: Vec<_> = lists.iter().filter_map(Shortlist::best).collect();
        best.sort_unstable();
        best.dedup();
        let found = in_pieces(lists.len(), 1, |i| {
            lists[i.start].verdict(self.columns, &self.free, &best)
        });
        self.findings
            .extend(lists.iter().map(Shortlist::target).zip(found));
        ControlFlow::Continue(())
    }

    fn add_tie(&mut self, columns: &[usize]) {
        let mut places: Vec<usize> = columns.iter().map(|&j| self.columns[j].place).collect();
        places.sort_unstable();
        self.result.ties.push(places);
    }

    /// Takes the findings of the best rank, as far as they are independent. Returns whether there were any.
    fn take(&mut self) -> Result<bool> {
        let Some(best) = self.findings.values().flatten().map(rank).min() else {
            return Ok(false);
        };
        // An approximation is given up on only when no other column of it can do better.
        let mut approximated = self
            .findings
            .values()
            .flatten()
            .flat_map(|finding| finding.support.columns());
        if best == 2 && approximated.any(|column| !self.findings.contains_key(column)) {
            return Ok(false);
        }
        let mut taken: Vec<Finding> = Vec::new();
        for finding in self.findings.values_mut() {
            taken.extend(finding.take_if(|finding| rank(finding) == best));
        }
        // Of two exact laws in the same columns, one is a factor of the other.
        let exact: Vec<Support> = taken
            .iter()
            .filter(|own| own.is_exact)
            .map(|own| own.support.clone())
            .collect();
        taken.retain(|own| !exact.iter().any(|factor| factor.is_below(&own.support)));
        let cost = |finding: &Finding| finding.support.cost(self.columns.len());
        taken.sort_by(|a, b| match best {
            0 => a
                .support
                .len()
                .cmp(&b.support.len())
                .then(cost(a).total_cmp(&cost(b)))
                .then(b.gain.total_cmp(&a.gain)),
            1 => b.gain.total_cmp(&a.gain),
            _ => a
                .support
                .columns()
                .len()
                .cmp(&b.support.columns().len())
                .then(b.gain.total_cmp(&a.gain)),
        });
        let mut used: Vec<usize> = Vec::new();
        for finding in &taken {
            // A law with a column that no earlier one has is independent of them.
            let mut choices = finding.support.columns().to_vec();
            if !choices.iter().all(|column| self.free.contains(column)) {
                choices.retain(|column| finding.is_tight && best == 0 && !used.contains(column));
            }
            if choices.is_empty() || self.record(finding, &choices)? {
                used.extend(
                    finding
                        .support
                        .columns()
                        .iter()
                        .filter(|_| !choices.is_empty()),
                );
                self.findings.remove(&finding.target);
            }
        }
        let is_free = |column: &usize| self.free.contains(column);
        self.findings.retain(|target, own| {
            is_free(target)
                && own
                    .iter()
                    .flat_map(|own| own.support.columns())
                    .all(is_free)
        });
        Ok(true)
    }

    /// Adds the law or the tie, and takes out one of the `choices`. Returns whether it held in the whole table.
    fn record(&mut self, finding: &Finding, choices: &[usize]) -> Result<bool> {
        let mut determined = self.columns[finding.target].place;
        if finding.is_approximation {
            self.add_tie(finding.support.columns());
        } else {
            let is_allowed = |law: &Law| {
                !(self.has_tolerances && matches!(law.closeness, Closeness::Noisy { .. }))
            };
            let Some(law) = settle(self.sheet, self.columns, finding)?.filter(is_allowed) else {
                return Ok(false);
            };
            determined = law.subject;
            self.result.laws.push(law);
        }
        let chosen = choices
            .iter()
            .find(|&&j| self.columns[j].place == determined)
            .unwrap_or(&choices[0]);
        self.free.retain(|column| column != chosen);
        Ok(true)
    }
}
