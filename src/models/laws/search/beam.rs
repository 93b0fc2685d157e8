//! The search for the law that predicts one column: the best few candidates of each size are changed,
//! until none of those is new.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::exponents;
use super::polynomial::Candidate;
use super::prediction::{Estimate, Prediction, Start};
use super::sample::Sample;
use super::score::{MOST_INDEPENDENT, Score};
use super::screening::{Screening, Steps};
use super::starts::{self, QUADRIC_COLUMNS, Slopes, Starts};
use super::support::{MOST_TERMS, Support};
use crate::numbers::sorting::sort_by;

/// The candidates of each size that are followed.
const WIDTH: usize = 3;

/// A size whose best candidate is so many nats for each row behind the best of all gets a beam of one.
const FAR_BEHIND: f64 = 1.5;

/// Sizes are followed up to this many terms beyond the best candidate's.
const BEYOND: usize = 2;

/// The most candidates that are changed.
const EXPANSIONS: usize = 60;

/// The most candidates with logarithms that are changed.
const LOGARITHMIC_EXPANSIONS: usize = 8;

pub(super) struct Entry {
    pub support: Support,
    pub estimate: Estimate,
    pub score: f64,
    is_expanded: bool,
}

pub(super) struct Beam<'a> {
    sample: &'a Sample,
    steps: OnceCell<Steps>,
    seen: HashSet<Support>,
    /// For each number of terms, the candidates by falling score.
    by_size: Vec<Vec<Entry>>,
}

impl<'a> Beam<'a> {
    fn new(sample: &'a Sample) -> Self {
        Self {
            steps: OnceCell::new(),
            seen: HashSet::new(),
            by_size: (0..=MOST_TERMS).map(|_| Vec::new()).collect(),
            sample,
        }
    }

    /// All candidates that were fitted, by falling score. There are none if nothing predicts the target at all.
    pub fn search(sample: &'a Sample) -> Vec<Entry> {
        let mut beam = Self::new(sample);
        beam.add_all(starts::constants(sample));
        let nothing = beam.best().map_or(f64::NEG_INFINITY, |best| best.score);
        for _ in 0..beam.by_size[2].len() {
            beam.expand_next(2, usize::MAX, |support| support.columns().len() == 1);
        }
        let slopes = Slopes::new(sample);
        beam.add_all(slopes.starts(sample));
        beam.add_all(starts::linear(sample));
        beam.add_all(starts::quadrics(sample));
        if !beam
            .best()
            .is_some_and(|best| best.score > nothing && best.support.columns().len() > 1)
        {
            return Vec::new();
        }
        beam.add_all(starts::quotients(
            sample,
            &slopes.quotients(sample),
            &beam.relevant_columns(),
        ));
        beam.add_all(starts::saturating(sample, &beam.relevant_columns()));
        beam.follow(EXPANSIONS);
        beam.into_entries()
    }

    /// The candidates with logarithms. They are followed only if one starts near the `bar`.
    pub fn search_logarithms(sample: &'a Sample, bar: f64) -> Vec<Entry> {
        let mut beam = Self::new(sample);
        beam.add_all(starts::logarithmic(sample));
        if beam
            .best()
            .is_some_and(|best| best.score > bar - 1.0 && best.score > 0.0)
        {
            beam.follow(LOGARITHMIC_EXPANSIONS);
        }
        beam.into_entries()
    }

    fn into_entries(self) -> Vec<Entry> {
        let mut all: Vec<Entry> = self.by_size.into_iter().flatten().collect();
        sort_by(&mut all, |a, b| b.score.total_cmp(&a.score));
        all
    }

    fn best(&self) -> Option<&Entry> {
        self.by_size
            .iter()
            .filter_map(|all| all.first())
            .max_by(|a, b| a.score.total_cmp(&b.score))
    }

    /// The columns to try in a quadric: those of the best candidates first.
    fn relevant_columns(&self) -> Vec<usize> {
        let mut all: Vec<&Entry> = self.by_size.iter().flatten().collect();
        sort_by(&mut all, |a, b| b.score.total_cmp(&a.score));
        let mut columns = Vec::new();
        for &column in all
            .iter()
            .flat_map(|entry| entry.support.columns())
            .chain(&self.sample.others)
        {
            if column != self.sample.target
                && !columns.contains(&column)
                && columns.len() < QUADRIC_COLUMNS
            {
                columns.push(column);
            }
        }
        columns
    }

    fn follow(&mut self, most: usize) {
        let mut expansions = 0;
        while expansions < most {
            let largest = self
                .best()
                .map_or(2, |best| best.support.len() + BEYOND)
                .min(MOST_TERMS);
            let mut open = Vec::new();
            for size in 2..=largest {
                let width = self.width(size);
                let mut followed = self.by_size[size].iter().take(width);
                if followed.any(|entry| !entry.is_expanded) {
                    open.push((size, width));
                }
            }
            if open.is_empty() {
                return;
            }
            expansions += open.len();
            for (size, width) in open {
                self.expand_next(size, width, |_| true);
            }
        }
    }

    /// The candidates of a `size` that are followed: only the first, if that is far behind the best or merely adds to it.
    fn width(&self, size: usize) -> usize {
        let (Some(best), Some(first)) = (self.best(), self.by_size[size].first()) else {
            return WIDTH;
        };
        let mut terms = best.support.terms().iter();
        let adds_to_best =
            size > best.support.len() && terms.all(|term| first.support.terms().contains(term));
        if adds_to_best || first.score < best.score - FAR_BEHIND {
            1
        } else {
            WIDTH
        }
    }

    /// Changes the best candidate that `is_wanted` and has not been changed, among so many of this `size`.
    fn expand_next(&mut self, size: usize, among: usize, is_wanted: impl Fn(&Support) -> bool) {
        let mut entries = self.by_size[size].iter_mut().take(among);
        let Some(entry) = entries.find(|entry| !entry.is_expanded && is_wanted(&entry.support))
        else {
            return;
        };
        entry.is_expanded = true;
        let sample = self.sample;
        let support = entry.support.clone();
        let estimate = entry.estimate.clone();
        let candidate = Candidate::new(sample, &support);
        let fit = Prediction::resumed(&candidate, estimate);
        let screening = Screening::new(&fit);
        let mut next = screening.removals();
        next.extend(screening.changes(self.steps.get_or_init(|| Steps::new(sample))));
        if !support.has_logarithms(sample.width) {
            next.extend(exponents::powers(&fit));
            next.extend(exponents::fitted(&fit));
            if let [first, second] = *support.columns() {
                next.extend(starts::polynomials(sample, first + second - sample.target));
            }
        }
        self.add(next, &fit.start());
    }

    fn add_all(&mut self, starts: Starts) {
        for (supports, start) in starts {
            self.add(supports, &start);
        }
    }

    fn add(&mut self, supports: Vec<Support>, start: &Start) {
        for support in supports
            .into_iter()
            .filter(|support| self.seen.insert(support.clone()))
        {
            let candidate = Candidate::new(self.sample, &support);
            let Some(fit) = Prediction::fit(&candidate, start) else {
                continue;
            };
            let score = Score::new(&fit);
            let score = score.among(MOST_INDEPENDENT.min(score.rows as f64));
            let estimate = fit.estimate;
            if score.is_finite() {
                let entries = &mut self.by_size[support.len()];
                let rank = entries.partition_point(|better| better.score >= score);
                entries.insert(
                    rank,
                    Entry {
                        support,
                        estimate,
                        score,
                        is_expanded: false,
                    },
                );
            }
        }
    }
}
