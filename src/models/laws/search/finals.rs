//! The best candidates for one column, fitted to more rows than the search had.

use std::collections::HashSet;

use super::Shortlist;
use super::beam::Entry;
use super::columns::Pool;
use super::exact::Proposal;
use super::finding::Finding;
use super::polynomial::Candidate;
use super::prediction::{Prediction, Start};
use super::sample::Sample;
use super::screening::{Screening, Steps};
use super::support::Support;
use crate::models::laws::verdict::{Rejection, is_close};
use crate::numbers::sorting::sort_by;

/// The rows that the best candidates are judged on.
pub(super) const JUDGED_ROWS: usize = 1024;

/// The best candidates of the beam that are judged, beside the best of each smaller size and degree.
const FINALISTS: usize = 4;

/// The exact proposals that are judged for each column.
const PROPOSALS: usize = 12;

/// A way to fit a candidate.
type Method<'m> = &'m dyn for<'a> Fn(&'a Candidate<'a>) -> Option<Prediction<'a>>;

pub(in crate::models::laws) struct Finals {
    /// The rows with the column as the target, and with its logarithm.
    samples: Vec<Sample>,
    tried: HashSet<Support>,
    /// By falling score.
    pub findings: Vec<Finding>,
    /// The candidates that did not get a place, with the reason.
    pub dropped: Vec<(Support, Rejection)>,
    must_be_solvable: bool,
    /// The proposals that no row breaks.
    unbroken: Vec<Support>,
}

impl Finals {
    /// The best of the `proposals` and of a `shortlist`. The best candidates of `all` columns compete too, since a law is
    /// often easier to find for another of its columns.
    pub(super) fn new(
        pool: &Pool,
        shortlist: &Shortlist,
        all: &[Shortlist],
        mut proposals: Vec<&Proposal>,
        must_be_solvable: bool,
    ) -> Self {
        let mut samples = vec![Sample::new(pool, &[], shortlist.column, JUDGED_ROWS)];
        if let Some(logarithm) = pool.columns[shortlist.column].logarithm {
            samples.push(Sample::new(pool, &[], logarithm, JUDGED_ROWS));
        }
        let unbroken = proposals.iter().filter(|proposal| proposal.is_unbroken);
        let mut finals = Self {
            unbroken: unbroken.map(|proposal| proposal.support.clone()).collect(),
            tried: HashSet::new(),
            findings: Vec::new(),
            dropped: Vec::new(),
            samples,
            must_be_solvable,
        };
        sort_by(&mut proposals, |a, b| b.promise.total_cmp(&a.promise));
        for proposal in proposals.iter().take(PROPOSALS) {
            finals.enter(&proposal.support, &|candidate| {
                Prediction::fit(candidate, &proposal.start(candidate.sample))
            });
        }
        for entry in finalists(&shortlist.entries) {
            finals.resume(entry);
        }
        let leaders = all.iter().filter_map(|other| other.entries.first());
        finals.challenge(leaders.map(|entry| entry.support.clone()).collect());

        // The verdict compares the best with others of its size.
        let terms = finals.findings.first().map_or(0, |best| best.support.len());
        let same_size = shortlist
            .entries
            .iter()
            .filter(|entry| entry.support.len() == terms);
        for entry in same_size.take(FINALISTS) {
            finals.resume(entry);
        }
        finals.enter_variants(pool);
        finals
    }

    /// If the best is elaborate, so many others are like it that the search has seen few. Enters those that are one
    /// change away, and no longer.
    fn enter_variants(&mut self, pool: &Pool) {
        let is_elaborate =
            |best: &&Finding| is_close(best) && !best.is_exact() && best.support.is_elaborate();
        let Some(best) = self.findings.first().filter(is_elaborate) else {
            return;
        };
        let sample = Sample::new(pool, best.support.columns(), best.target, JUDGED_ROWS);
        let candidate = Candidate::new(&sample, &best.support);
        let fit = Prediction::resumed(&candidate, best.estimate.clone());
        let mut variants = Screening::new(&fit).changes(&Steps::new(&sample));
        variants.retain(|variant| variant.len() <= best.support.len());
        let start = fit.start();
        for variant in &variants {
            self.enter(variant, &|candidate| Prediction::fit(candidate, &start));
        }
    }

    pub fn sample(&self, finding: &Finding) -> &Sample {
        &self.samples[usize::from(finding.target != self.samples[0].target)]
    }

    pub fn candidate<'a>(&'a self, finding: &'a Finding) -> Candidate<'a> {
        Candidate::new(self.sample(finding), &finding.support)
    }

    pub fn has_logarithms(&self, support: &Support) -> bool {
        support.has_logarithms(self.samples[0].width)
    }

    fn resume(&mut self, entry: &Entry) {
        self.enter(&entry.support, &|candidate| {
            Some(Prediction::resumed(candidate, entry.estimate.clone()))
        });
    }

    /// Unless it has been tried, or lacks the column, fits a `support` by the `method` and ranks it.
    fn enter(&mut self, support: &Support, method: Method<'_>) {
        let has_target = |sample: &&Sample| support.columns().contains(&sample.target);
        let Some(sample) = self.samples.iter().find(has_target) else {
            return;
        };
        if !self.tried.insert(support.clone()) {
            return;
        }
        let candidate = Candidate::new(sample, support);
        if self.must_be_solvable && candidate.is_implicit() {
            return;
        }
        let is_unbroken = self.unbroken.contains(support);
        match method(&candidate).map(|fit| Finding::new(fit, is_unbroken)) {
            Some(Ok(finding)) => self.rank(finding),
            Some(Err(reason)) => self.dropped.push((support.clone(), reason)),
            None => {}
        }
    }

    /// Puts a `finding` in its order. Of two fits of the same terms, the better one is kept.
    fn rank(&mut self, finding: Finding) {
        let is_twin = |other: &Finding| other.support == finding.support;
        let rank = self
            .findings
            .partition_point(|better| better.score >= finding.score);
        if !self.findings[..rank].iter().any(is_twin) {
            self.findings.retain(|worse| !is_twin(worse));
            self.findings.insert(rank, finding);
        }
    }

    /// Challenges the best by the `rivals`, and by itself without a term, for as long as that changes it.
    fn challenge(&mut self, mut rivals: Vec<Support>) {
        // From the start of the best, a rival may reach a better fit than it has.
        self.tried.retain(|support| !rivals.contains(support));
        let mut challenged = None;
        while let Some(best) = self.findings.first() {
            if challenged.as_ref() == Some(&best.support) {
                return;
            }
            let candidate = self.candidate(best);
            let fit = Prediction::resumed(&candidate, best.estimate.clone());
            rivals.extend(Screening::new(&fit).removals());
            let target = best.target;
            let start = fit.start();
            challenged = Some(best.support.clone());
            for rival in rivals.drain(..) {
                self.enter(&rival, &|candidate| {
                    let sample = candidate.sample;
                    if sample.target == target {
                        return Prediction::fit(candidate, &start);
                    }
                    Prediction::fit(
                        candidate,
                        &Start::new(sample, false, vec![1.0; sample.count()]),
                    )
                });
            }
        }
    }
}

fn finalists(entries: &[Entry]) -> Vec<&Entry> {
    let mut finalists = Vec::new();
    let mut fewest_terms = usize::MAX;
    let mut lowest_degree = i32::MAX;
    for entry in entries {
        let terms = entry.support.len();
        let degree = entry.support.degree();
        if finalists.len() < FINALISTS || terms < fewest_terms || degree < lowest_degree {
            finalists.push(entry);
        }
        fewest_terms = fewest_terms.min(terms);
        lowest_degree = lowest_degree.min(degree);
    }
    finalists
}
