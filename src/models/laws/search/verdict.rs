//! Whether the best candidate for a column is a law, only an approximation, or nothing.

use std::collections::HashSet;

use super::Shortlist;
use super::beam::Entry;
use super::columns::Pool;
use super::exact::Proposal;
use super::finding::{CLOSE, Finding};
use super::polynomial::Candidate;
use super::prediction::{Prediction, Start};
use super::sample::Sample;
use super::screening::Screening;
use super::support::Support;
use super::validation::worst_extrapolation;
use crate::numbers::sorting::sort_by;

/// The rows that the best candidates are judged on.
pub(super) const JUDGED_ROWS: usize = 1024;

/// The best candidates of the beam that are judged, beside the best of each smaller size and degree.
const FINALISTS: usize = 4;

/// The exact proposals that are judged for each column.
const PROPOSALS: usize = 12;

/// The nats by which a law must lead its rivals over all independent rows: with two terms, with three and with four.
const LEADS: [f64; 3] = [3.0, 6.0, 30.0];

/// With more terms it could imitate almost anything, and must lead by so much in each row.
const LONG_LEAD: f64 = 0.4;

/// A law misses the rows that it was not fitted to by no more than this many times its usual miss.
const MOST_EXTRAPOLATION: f64 = 2.5;

/// The candidates for one column that have been fitted to the judged rows.
struct Finals {
    /// With the column as the target, and with its logarithm.
    samples: Vec<Sample>,
    tried: HashSet<Support>,
    /// By falling score.
    findings: Vec<Finding>,
    must_be_solvable: bool,
    /// The proposals that no row breaks.
    unbroken: Vec<Support>,
}

impl Finals {
    /// Unless it has been tried, or lacks the column, fits a `support` by the `method` and ranks it.
    fn enter(
        &mut self,
        support: &Support,
        method: &dyn for<'a> Fn(&'a Candidate<'a>) -> Option<Prediction<'a>>,
    ) {
        let Some(sample) = self
            .samples
            .iter()
            .find(|sample| support.columns().contains(&sample.target))
        else {
            return;
        };
        if !self.tried.insert(support.clone()) {
            return;
        }
        let candidate = Candidate::new(sample, support);
        if self.must_be_solvable && candidate.is_implicit() {
            return;
        }
        if let Some(finding) =
            method(&candidate).and_then(|fit| Finding::new(fit, self.unbroken.contains(support)))
        {
            let place = self
                .findings
                .partition_point(|better| better.score >= finding.score);
            if !self.findings[..place]
                .iter()
                .any(|better| better.support == *support)
            {
                self.findings.retain(|worse| worse.support != *support);
                self.findings.insert(place, finding);
            }
        }
    }

    fn candidate<'a>(&'a self, finding: &'a Finding) -> Candidate<'a> {
        let sample = &self.samples[usize::from(finding.target != self.samples[0].target)];
        Candidate::new(sample, &finding.support)
    }

    /// Challenges the best by the `rivals`, and by itself without a term, for as long as that changes it.
    fn challenge(&mut self, mut rivals: Vec<Support>) {
        // From the start of the best, a rival may reach a better fit than it has.
        self.tried.retain(|support| !rivals.contains(support));
        let mut challenged = None;
        while let Some(best) = self
            .findings
            .first()
            .filter(|best| challenged.as_ref() != Some(&best.support))
        {
            let candidate = self.candidate(best);
            let fit = Prediction::resumed(&candidate, best.estimate.clone());
            rivals.extend(Screening::new(&fit).removals());
            let target = best.target;
            let start = fit.start();
            challenged = Some(best.support.clone());
            for rival in rivals.drain(..) {
                self.enter(&rival, &|candidate| {
                    if candidate.sample.target == target {
                        Prediction::fit(candidate, &start)
                    } else {
                        Prediction::fit(
                            candidate,
                            &Start::new(
                                candidate.sample,
                                false,
                                vec![1.0; candidate.sample.count()],
                            ),
                        )
                    }
                });
            }
        }
    }

    /// The best finding that is close, as a law or as an approximation, and the further laws.
    fn verdicts(self) -> Vec<Finding> {
        let is_eligible =
            |&place: &usize| self.findings[place].is_close && !self.is_multiple(place);
        let eligible: Vec<usize> = (0..self.findings.len()).filter(is_eligible).collect();
        let best = eligible.first().copied();
        let mut laws = Vec::new();
        for place in eligible {
            let finding = &self.findings[place];
            let is_plain = finding.support.is_plain();
            // A plain law that is very close stands even if a longer approximation fits its last traces.
            let is_in_turn = Some(place) == best
                || (laws.is_empty() && is_plain && finding.saving >= 2.0 * CLOSE);
            let is_law = finding.is_unbroken
                || (is_in_turn
                    && (is_plain || !finding.is_smooth)
                    && self.stands_out(finding)
                    && self.extrapolates(finding));
            if is_law && (laws.is_empty() || !self.must_be_solvable) {
                laws.push(place);
            }
        }
        let mut found = Vec::new();
        for (place, finding) in self.findings.into_iter().enumerate() {
            let is_approximation = laws.is_empty() && Some(place) == best && !finding.is_unbroken;
            if laws.contains(&place) || is_approximation {
                found.push(Finding {
                    is_law: !is_approximation,
                    ..finding
                });
            }
        }
        found
    }

    /// Whether the finding at a `place` is another exact one times a factor, which vanishes at some rows. It then has
    /// all columns of the other, and either a higher degree and no more saving, or a lower score.
    fn is_multiple(&self, place: usize) -> bool {
        let finding = &self.findings[place];
        let is_lower = |a: &Finding, b: &Finding| {
            a.support.degree() < b.support.degree() && a.saving >= b.saving
        };
        let divides = |other: &Finding| {
            let is_within = other
                .support
                .columns()
                .iter()
                .all(|column| finding.support.columns().contains(column));
            let is_better = other.score > finding.score && !is_lower(finding, other);
            other.is_exact
                && is_within
                && (is_better || (other.is_close && is_lower(other, finding)))
        };
        finding.is_exact && self.findings.iter().any(divides)
    }

    /// The terms of a law are no accident: no other set of as many does nearly as well. Among columns that merely go
    /// together, and along a smooth curve, many do. Only a polynomial with all its powers has twins that say the same.
    fn stands_out(&self, finding: &Finding) -> bool {
        let support = &finding.support;
        if finding.is_exact || (finding.is_tight && support.len() <= 3) {
            return true;
        }
        let has_logarithms = support
            .columns()
            .iter()
            .any(|&column| self.samples[0].is_logarithm(column));
        let is_polynomial = !has_logarithms && support.is_polynomial_in_one_column();
        let lead = match LEADS.get(support.len() - 2) {
            _ if is_polynomial => LEADS[0] / finding.independent,
            Some(lead) => lead / finding.independent,
            None => LONG_LEAD,
        };
        let most_terms = support.len() - usize::from(is_polynomial);
        let mut rivals = self
            .findings
            .iter()
            .filter(|rival| rival.support.len() <= most_terms && rival.support != *support);
        rivals.all(|rival| rival.saving + lead < finding.saving)
    }

    fn extrapolates(&self, finding: &Finding) -> bool {
        worst_extrapolation(&Prediction::resumed(
            &self.candidate(finding),
            finding.estimate.clone(),
        )) <= MOST_EXTRAPOLATION
    }
}

fn finalists(entries: &[Entry]) -> Vec<&Entry> {
    let mut finalists: Vec<&Entry> = Vec::new();
    for entry in entries {
        let is_shortest = finalists
            .iter()
            .all(|better| better.support.len() > entry.support.len());
        let is_lowest = finalists
            .iter()
            .all(|better| better.support.degree() > entry.support.degree());
        if finalists.len() < FINALISTS || is_shortest || is_lowest {
            finalists.push(entry);
        }
    }
    finalists
}

/// The law for the column of a `shortlist` or else its best approximation, and any other that no row breaks.
///
/// The best candidates of `all` columns compete too, since a law is often easier to find for another of its columns.
pub(in crate::models::laws) fn judge(
    pool: &Pool,
    shortlist: &Shortlist,
    all: &[Shortlist],
    proposals: &[Proposal],
    must_be_solvable: bool,
) -> Vec<Finding> {
    let column = shortlist.column;
    let mut proposals: Vec<_> = proposals
        .iter()
        .filter(|proposal| proposal.support.columns().contains(&column))
        .collect();
    if shortlist.entries.is_empty() && proposals.is_empty() {
        return Vec::new();
    }
    let targets = [Some(column), pool.columns[column].logarithm]
        .into_iter()
        .flatten();
    let mut finals = Finals {
        samples: targets
            .map(|target| Sample::new(pool, &[], target, JUDGED_ROWS))
            .collect(),
        tried: HashSet::new(),
        findings: Vec::new(),
        must_be_solvable,
        unbroken: proposals
            .iter()
            .filter(|proposal| proposal.is_unbroken)
            .map(|proposal| proposal.support.clone())
            .collect(),
    };
    sort_by(&mut proposals, |a, b| b.promise.total_cmp(&a.promise));
    for proposal in proposals.iter().take(PROPOSALS) {
        finals.enter(&proposal.support, &|candidate| {
            Prediction::fit(candidate, &proposal.start(candidate.sample))
        });
    }
    let resume = |finals: &mut Finals, entry: &Entry| {
        finals.enter(&entry.support, &|candidate| {
            Some(Prediction::resumed(candidate, entry.estimate.clone()))
        });
    };
    for entry in finalists(&shortlist.entries) {
        resume(&mut finals, entry);
    }
    finals.challenge(
        all.iter()
            .filter_map(|other| Some(other.entries.first()?.support.clone()))
            .collect(),
    );
    let terms = finals.findings.first().map_or(0, |best| best.support.len());
    for entry in shortlist
        .entries
        .iter()
        .filter(|entry| entry.support.len() == terms)
        .take(FINALISTS)
    {
        resume(&mut finals, entry);
    }
    finals.verdicts()
}
