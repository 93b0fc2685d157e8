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
use super::support::{Support, Term};
use crate::models::laws::verdict::{Rejection, is_close};
use crate::numbers::sorting::sort_by;

/// The rows that the best candidates are judged on.
pub(super) const JUDGED_ROWS: usize = 1024;

/// The best candidates of the beam that are judged, beside the best of each smaller size and degree.
const FINALISTS: usize = 4;

/// The exact proposals that are judged for each column.
const PROPOSALS: usize = 12;

/// The most terms of rare columns that are tried on the best candidate.
const RARE_TERMS: usize = 6;

/// A way to fit a candidate.
type Method<'m> = &'m dyn for<'a> Fn(&'a Candidate<'a>) -> Option<Prediction<'a>>;

pub(in crate::models::laws) struct Finals<'p> {
    pool: &'p Pool,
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

impl<'p> Finals<'p> {
    /// The best of the `proposals` and of a `shortlist`. The best candidates of `all` columns compete too, since a law is
    /// often easier to find for another of its columns.
    pub(super) fn new(
        pool: &'p Pool,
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
            pool,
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
        finals.enter_rare_terms(&shortlist.inputs);

        // The verdict compares the best with others of its size.
        let terms = finals.findings.first().map_or(0, |best| best.support.len());
        let same_size = shortlist
            .entries
            .iter()
            .filter(|entry| entry.support.len() == terms);
        for entry in same_size.take(FINALISTS) {
            finals.resume(entry);
        }
        finals.enter_variants();
        finals.enter_linear_forms(&shortlist.entries);
        finals
    }

    /// Enters what the verdict prefers to the best if it does as well: the `entries` that are linear in the columns far
    /// from zero, and in two columns the straight line.
    fn enter_linear_forms(&mut self, entries: &[Entry]) {
        let Some(best) = self
            .findings
            .first()
            .filter(|best| !best.is_exact())
            .cloned()
        else {
            return;
        };
        let mut linear_forms: Vec<&Entry> = entries.iter().collect();
        linear_forms.retain(|entry| self.is_linear_form(&entry.support, &best));
        for entry in linear_forms.into_iter().take(FINALISTS) {
            self.resume(entry);
        }
        if let [first, second] = *best.support.columns()
            && let Some(line) = Support::new(vec![
                Term::default(),
                Term::power(first, 1),
                Term::power(second, 1),
            ])
        {
            self.enter(&line, &|candidate| {
                Prediction::fit(candidate, &Start::plain(candidate.sample))
            });
        }
    }

    /// A column that is mostly zero can look like outliers where it is not. Enters the best with a term for each of the
    /// `inputs` that is zero in its inliers, and not in most of its outliers.
    fn enter_rare_terms(&mut self, inputs: &[usize]) {
        let Some(best) = self.findings.first().filter(|best| is_close(best)) else {
            return;
        };
        let sample = self.sample(best);
        let candidate = self.candidate(best);
        let fit = Prediction::resumed(&candidate, best.estimate.clone());
        let rows = (0..sample.count()).filter(|&row| fit.usable[row]);
        let outliers: Vec<usize> = rows.filter(|&row| fit.inlier_chances[row] < 0.5).collect();
        let mut start = fit.start();
        let mut supports = Vec::new();
        for &input in inputs
            .iter()
            .filter(|input| !best.support.columns().contains(input))
        {
            let is_zero = |row: usize| sample.columns[input].is_zero(row);
            let explained: Vec<usize> = outliers
                .iter()
                .copied()
                .filter(|&row| !is_zero(row))
                .collect();
            if 2 * explained.len() <= outliers.len() || !fit.mostly(&is_zero) {
                continue;
            }
            for row in explained {
                start.trust[row] = 1.0;
            }
            // The new term is like one that is there, with the rare column in the place of another.
            let terms = best.support.terms();
            for term in terms {
                for (column, _) in term.factors().filter(|&(_, exponent)| exponent == 1) {
                    let added = term.times(&Term::new([(column, -1), (input, 1)]));
                    let support = sample.support([terms, &[added]].concat());
                    supports.extend(support.filter(|support| !supports.contains(support)));
                }
            }
        }
        for support in supports.iter().take(RARE_TERMS) {
            self.tried.remove(support);
            self.enter(support, &|candidate| Prediction::fit(candidate, &start));
        }
    }

    /// Whether a `finding` gives a column of settings inexactly, although the user has not asked for that column.
    pub fn predicts_setting(&self, finding: &Finding) -> bool {
        !(finding.is_exact()
            || self.must_be_solvable
            || self.pool.can_follow(finding.target, &finding.support))
    }

    /// If the best is elaborate, so many others are like it that the search has seen few. Enters those that are one
    /// change away, and no longer.
    fn enter_variants(&mut self) {
        let is_elaborate =
            |best: &&Finding| is_close(best) && !best.is_exact() && best.support.is_elaborate();
        let Some(best) = self.findings.first().filter(is_elaborate) else {
            return;
        };
        let sample = Sample::new(self.pool, best.support.columns(), best.target, JUDGED_ROWS);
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

    /// Whether it is a constant and single logarithms, which is a product of free powers.
    pub fn is_sum_of_logarithms(&self, support: &Support) -> bool {
        support.degree() == 1
            && support
                .columns()
                .iter()
                .all(|&column| column >= self.pool.width)
    }

    /// Whether two supports have the same columns beside the target.
    pub fn have_same_inputs(&self, first: &Support, second: &Support) -> bool {
        let is_input = |column: &&usize| self.pool.plain(**column) != self.samples[0].target;
        first
            .columns()
            .iter()
            .filter(is_input)
            .eq(second.columns().iter().filter(is_input))
    }

    /// Whether a `support` has the columns of a `finding`, and is linear in the inputs that are far from zero while the
    /// finding is not. The support may have no more terms than the finding, or one more if the target is a logarithm.
    pub fn is_linear_form(&self, support: &Support, finding: &Finding) -> bool {
        let pool = self.pool;
        // In an exponent, one power of a column can stand for both a slope and a constant.
        let most_terms = finding.support.len() + usize::from(finding.target >= pool.width);
        if support.len() > most_terms
            || pool.in_table(support.columns()) != pool.in_table(finding.support.columns())
        {
            return false;
        }
        let is_far = |column: usize| {
            let plain = pool.plain(column);
            plain != pool.plain(finding.target) && pool.columns[plain].is_far_from_zero
        };
        let is_linear = |term: &Term| {
            let mut factors = term.factors();
            factors
                .all(|(column, _)| !is_far(column) || (term.degree() == 1 && column < pool.width))
        };
        support.terms().iter().all(is_linear) && !finding.support.terms().iter().all(is_linear)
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
                    Prediction::fit(candidate, &Start::plain(sample))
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
