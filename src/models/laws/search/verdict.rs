//! Whether the best candidate for a column is a law, only an approximation, or nothing.

use std::collections::HashSet;

use super::approximation::{
    LEAD, PRECISE, has_polynomial_rival, has_transcendental_rival, misses_smoothly,
};
use super::beam::Entry;
use super::polynomial::{Candidate, SOURCES};
use super::prediction::{Estimate, Prediction};
use super::sample::Sample;
use super::screening::Screening;
use super::starts;
use super::support::{MOST_TERMS, Support};

/// The best candidates that are fitted again, on more rows.
const FINALISTS: usize = 5;

/// A law predicts its column ten times more closely than the column's own distribution does.
const LAWFUL: f64 = std::f64::consts::LN_10;

/// A very close law that gains this share of what a longer one does is as good.
const NEARLY: f64 = 0.8;

/// The share of rows that must hold exactly or to rounding, for the law to do so.
const MOST: f64 = 0.85;

pub(in crate::models::laws) struct Finding {
    pub support: Support,
    pub coefficients: Vec<f64>,
    pub target: usize,
    /// The log-likelihood that it gains for each different row, less its cost.
    pub gain: f64,
    /// Whether rounding explains its misses.
    pub is_tight: bool,
    pub is_exact: bool,
    pub is_approximation: bool,
}

/// One of each set of rows that are the same in the columns of the candidate. Repeats are no evidence.
fn different_rows(candidate: &Candidate<'_>) -> Vec<usize> {
    let (columns, mut seen) = (&candidate.sample.columns, HashSet::new());
    let cells = |row: usize| -> Vec<u64> {
        candidate
            .support
            .columns()
            .iter()
            .map(|&j| columns[j].values[row].to_bits())
            .collect()
    };
    (0..candidate.present.len())
        .filter(|&row| candidate.present[row] && seen.insert(cells(row)))
        .collect()
}

/// A candidate that is fitted to the end.
struct Finalist {
    support: Support,
    estimate: Estimate,
    /// Its worth, less the lead that it needs.
    merit: f64,
    /// Its worth for each row.
    gain: f64,
    is_exact: bool,
    is_tight: bool,
}

impl Finalist {
    fn new(fit: Prediction<'_>) -> Option<Self> {
        let fit = fit.improved()?.improved()?;
        let (support, rows) = (fit.candidate.support, different_rows(fit.candidate));
        let holds_mostly = |holds: &dyn Fn(usize) -> bool| {
            rows.iter().filter(|&&row| holds(row)).count() as f64 >= MOST * rows.len() as f64
        };
        let is_rounding = |row: usize| {
            fit.usable[row]
                && fit.roots.misses[row].powi(2) <= 3.0 * fit.roots.variances[SOURCES - 1][row]
        };
        let is_exact = holds_mostly(&|row| fit.is_exact(row));
        let merit = fit.worth() - LEAD * support.extravagance() * fit.effective_rows();
        (merit.is_finite() && rows.len() >= 2 * support.len()).then(|| Self {
            is_tight: is_exact || holds_mostly(&is_rounding),
            support: support.clone(),
            estimate: fit.estimate.clone(),
            gain: fit.worth() / fit.effective_rows(),
            merit,
            is_exact,
        })
    }

    fn resumed(entry: &Entry, sample: &Sample) -> Option<Self> {
        Self::new(Prediction::resumed(
            &Candidate::new(sample, &entry.support),
            entry.estimate.clone(),
        ))
    }

    /// Whether the `other` only adds to it: a factor, or terms for what rounding explains, or for the last
    /// traces in a law that is very close already.
    fn is_within(&self, other: &Self) -> bool {
        if self.is_exact && other.is_exact && self.support.columns() == other.support.columns() {
            let (below, above) = (
                self.support.is_below(&other.support),
                other.support.is_below(&self.support),
            );
            if below || above {
                return below;
            }
        }
        let is_enough = match other.is_tight {
            true => self.is_tight && self.is_exact == other.is_exact,
            false => self.is_tight || self.gain > PRECISE.max(NEARLY * other.gain),
        };
        is_enough
            && self.support.len() < other.support.len()
            && self
                .support
                .columns()
                .iter()
                .all(|column| other.support.columns().contains(column))
    }

    fn beats(&self, other: &Self) -> bool {
        self.is_within(other) || (self.merit > other.merit && !other.is_within(self))
    }
}

/// The best of the first `entries`, of the `rivals` that other columns have found, and of what is left of
/// that when terms go.
fn winner(
    entries: &[Entry],
    rows: usize,
    rivals: &[&Support],
    sample: &Sample,
) -> Option<Finalist> {
    let merit = |entry: &Entry| entry.worth - LEAD * entry.support.extravagance() * rows as f64;
    let mut ranked: Vec<&Entry> = entries.iter().collect();
    ranked.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    // Where rows repeat, long candidates crowd out the short one by fitting its rounding errors.
    let shortest = ranked
        .iter()
        .copied()
        .min_by_key(|entry| entry.support.len());
    ranked.truncate(FINALISTS);
    ranked.extend(shortest.filter(|own| ranked.iter().all(|entry| entry.support != own.support)));
    let mut best = ranked
        .iter()
        .filter_map(|entry| Finalist::resumed(entry, sample))
        .reduce(|best, next| if next.beats(&best) { next } else { best })?;
    let mut tried: HashSet<Support> = ranked.iter().map(|entry| entry.support.clone()).collect();
    let mut challengers: Vec<Support> = rivals.iter().map(|&support| support.clone()).collect();
    for _ in 0..MOST_TERMS {
        let support = best.support.clone();
        let candidate = Candidate::new(sample, &support);
        let fit = Prediction::resumed(&candidate, best.estimate.clone());
        challengers.extend(Screening::new(&fit).removals());
        if let (true, &[first, second]) = (best.is_exact, support.columns()) {
            challengers.extend(starts::polynomials(sample, first + second - sample.target));
        }
        for other in challengers
            .drain(..)
            .filter(|other| tried.insert(other.clone()))
        {
            let candidate = Candidate::new(sample, &other);
            let own = Prediction::fit(&candidate, &fit.start()).and_then(Finalist::new);
            if let Some(own) = own.filter(|own| own.beats(&best)) {
                best = own;
            }
        }
        if best.support == support {
            break;
        }
    }
    Some(best)
}

impl Finding {
    /// `None` if the finalist is no law, nor an approximation of one.
    fn new(
        finalist: &Finalist,
        entries: &[Entry],
        small: &Sample,
        sample: &Sample,
    ) -> Option<Self> {
        let Finalist {
            support,
            is_exact,
            is_tight,
            ..
        } = finalist;
        let candidate = Candidate::new(sample, support);
        let (fit, different) = (
            Prediction::resumed(&candidate, finalist.estimate.clone()),
            different_rows(&candidate),
        );
        let gain =
            fit.net(different.iter().map(|&row| fit.gain(row)).collect()) / different.len() as f64;
        // A column with few different values has little to gain, so there a law must hold exactly, or be a change of unit.
        let is_proportion = support.len() == 2
            && support
                .terms()
                .iter()
                .all(|term| term.factors().map(|factor| factor.1).eq([1]));
        let least = match (is_exact, *is_tight && is_proportion) {
            (true, _) => LAWFUL / 3.0,
            (_, true) => LAWFUL / 1.5,
            _ => LAWFUL,
        };
        let is_lawful = support.columns().len() > 1 && gain >= least;
        let has_rival = || has_polynomial_rival(&fit, gain, *is_tight, &different, entries, small);
        let is_imitation =
            || has_transcendental_rival(&fit) || (!is_tight && misses_smoothly(&fit, &different));
        is_lawful.then(|| Self {
            is_approximation: !is_exact && (has_rival() || (support.len() > 2 && is_imitation())),
            coefficients: fit.estimate.coefficients.clone(),
            gain: gain - fit.price() - LEAD * support.extravagance(),
            support: support.clone(),
            target: sample.target,
            is_tight: *is_tight,
            is_exact: *is_exact,
        })
    }
}

/// `entries` were fitted on the `small` sample, and `sample` has those rows and more.
pub(super) fn judge(
    entries: &[Entry],
    small: &Sample,
    rivals: &[&Support],
    sample: &Sample,
) -> Option<Finding> {
    let best = winner(entries, small.count(), rivals, sample)?;
    let finding = Finding::new(&best, entries, small, sample)?;
    if !finding.is_approximation || best.is_tight {
        return Some(finding);
    }
    // Terms that only patch the flaws of real data may hide a plain law.
    let plain = entries
        .iter()
        .find(|entry| entry.support.extravagance() == 0.0);
    let plain = plain
        .and_then(|entry| Finalist::resumed(entry, sample))
        .filter(|plain| plain.gain > NEARLY * best.gain);
    let law = plain
        .filter(|_| best.support.extravagance() > 0.0)
        .and_then(|plain| Finding::new(&plain, entries, small, sample));
    law.filter(|law| !law.is_approximation).or(Some(finding))
}
