//! The search for the law that predicts one column: the best few candidates of each size are changed,
//! until none of those is new.

use std::collections::HashSet;

use super::exponents;
use super::polynomial::Candidate;
use super::prediction::{Estimate, Prediction, Start};
use super::sample::Sample;
use super::screening::{Screening, Steps};
use super::starts::{self, QUADRIC_COLUMNS, Slopes, Starts};
use super::support::{MOST_TERMS, Support};

/// The candidates of each size that are followed.
const WIDTH: usize = 3;

/// Sizes are followed up to this many terms beyond the best candidate's.
const BEYOND: usize = 2;

/// The most candidates that are changed.
const EXPANSIONS: usize = 60;

pub(super) struct Entry {
    pub support: Support,
    pub estimate: Estimate,
    pub worth: f64,
    is_expanded: bool,
}

impl Entry {
    pub fn new(support: Support, estimate: Estimate, worth: f64) -> Self {
        Self {
            support,
            estimate,
            worth,
            is_expanded: false,
        }
    }
}

pub(super) struct Beam<'a> {
    sample: &'a Sample,
    steps: Steps,
    seen: HashSet<Support>,
    /// For each number of terms, the candidates by falling worth.
    by_size: Vec<Vec<Entry>>,
}

impl<'a> Beam<'a> {
    /// All candidates that were fitted, by falling worth. There are none if nothing predicts the target at all.
    pub fn search(sample: &'a Sample) -> Vec<Entry> {
        let mut beam = Self {
            steps: Steps::new(sample),
            seen: HashSet::new(),
            by_size: (0..=MOST_TERMS).map(|_| Vec::new()).collect(),
            sample,
        };
        beam.add_all(starts::constants(sample));
        let nothing = beam.best().map_or(f64::NEG_INFINITY, |best| best.worth);
        (0..beam.by_size[2].len())
            .for_each(|_| beam.expand_next(2, usize::MAX, |support| support.columns().len() == 1));
        let slopes = Slopes::new(sample);
        beam.add_all(slopes.starts(sample));
        beam.add_all(starts::linear(sample));
        beam.add_all(starts::quadrics(sample));
        if !beam
            .best()
            .is_some_and(|best| best.worth > nothing && best.support.columns().len() > 1)
        {
            return Vec::new();
        }
        beam.add_all(starts::quotients(
            sample,
            &slopes.quotients(sample),
            &beam.relevant_columns(),
        ));
        beam.follow();
        let mut all: Vec<Entry> = beam.by_size.into_iter().flatten().collect();
        all.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        all
    }

    fn best(&self) -> Option<&Entry> {
        self.by_size
            .iter()
            .filter_map(|all| all.first())
            .max_by(|a, b| a.worth.total_cmp(&b.worth))
    }

    /// Those of the best candidates first.
    fn relevant_columns(&self) -> Vec<usize> {
        let mut all: Vec<&Entry> = self.by_size.iter().flatten().collect();
        all.sort_by(|a, b| b.worth.total_cmp(&a.worth));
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

    fn follow(&mut self) {
        let mut expansions = 0;
        while expansions < EXPANSIONS {
            let largest = self
                .best()
                .map_or(2, |best| best.support.len() + BEYOND)
                .min(MOST_TERMS);
            let is_open = |size: &usize| {
                self.by_size[*size]
                    .iter()
                    .take(WIDTH)
                    .any(|entry| !entry.is_expanded)
            };
            let open: Vec<usize> = (2..=largest).filter(is_open).collect();
            if open.is_empty() {
                return;
            }
            expansions += open.len();
            open.into_iter()
                .for_each(|size| self.expand_next(size, WIDTH, |_| true));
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
        let (sample, support, estimate) =
            (self.sample, entry.support.clone(), entry.estimate.clone());
        let candidate = Candidate::new(sample, &support);
        let fit = Prediction::resumed(&candidate, estimate);
        let screening = Screening::new(&fit);
        let mut next = screening.removals();
        next.extend(screening.changes(&self.steps));
        next.extend(exponents::powers(&fit));
        next.extend(exponents::fitted(&fit));
        if let [first, second] = *support.columns() {
            next.extend(starts::polynomials(sample, first + second - sample.target));
        }
        self.add(next, &fit.start());
    }

    fn add_all(&mut self, starts: Starts) {
        starts
            .into_iter()
            .for_each(|(supports, start)| self.add(supports, &start));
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
            let (worth, estimate, all) =
                (fit.worth(), fit.estimate, &mut self.by_size[support.len()]);
            if worth.is_finite() {
                let entry = Entry::new(support, estimate, worth);
                all.insert(all.partition_point(|other| other.worth >= worth), entry);
            }
        }
    }
}
