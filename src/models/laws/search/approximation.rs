//! Whether a candidate only imitates a relation that is no short polynomial.
//!
//! Polynomials come close to any smooth function. They give themselves away by having rivals that do as
//! well, or by missing on the same side in neighbouring rows.

use super::beam::Entry;
use super::polynomial::Candidate;
use super::prediction::Prediction;
use super::sample::Sample;
use super::starts::logarithms;
use super::stepwise::regress;

use crate::models::statistics::{median, quantile};

/// What a candidate must lead its rivals by, for each row and each unit of its extravagance.
pub(super) const LEAD: f64 = 0.1;

/// Beyond this gain for each row, each further unit calls for that lead too.
pub(super) const PRECISE: f64 = 6.0;

/// A longer candidate that gains this much more for each row has found what the short one misses.
const OUTDONE: f64 = 0.7;

/// A difference in log-likelihood that is no chance.
const CLEARLY: f64 = 3.0;

/// The rows whose nearest neighbours are looked up, and the share of them that must miss on the same side.
const NEIGHBOURS: (usize, f64) = (200, 0.75);

/// Whether logarithms or an exponential of the same columns fit as well with fewer coefficients, or better.
pub(super) fn has_transcendental_rival(fit: &Prediction<'_>) -> bool {
    let Candidate {
        sample, support, ..
    } = fit.candidate;
    let (observed, free) = (sample.observed(), support.len() - 1);
    let typical = |misses: &[f64]| {
        median(
            (0..misses.len())
                .filter(|&row| fit.usable[row])
                .map(|row| misses[row].abs()),
        )
    };
    let others = support
        .columns()
        .iter()
        .filter(|&&column| column != sample.target);
    let (plain, own) = (
        others.map(|&column| &sample.columns[column].values),
        typical(&fit.roots.misses),
    );
    [false, true].into_iter().any(|is_exponential| {
        let mut columns = vec![vec![1.0; observed.len()]];
        columns.extend(plain.clone().map(|values| {
            if is_exponential {
                values.clone()
            } else {
                logarithms(values)
            }
        }));
        columns.push(if is_exponential {
            logarithms(observed)
        } else {
            observed.to_vec()
        });
        let mut rival = regress(&columns, &fit.usable, free);
        if is_exponential {
            rival
                .residuals
                .iter_mut()
                .zip(observed)
                .for_each(|(miss, y)| *miss *= y);
        }
        typical(&rival.residuals) < own * if rival.chosen.len() < free { 1.1 } else { 0.7 }
    })
}

/// Whether one of the `entries` is no more complex and does about as well, or does far better. They were
/// fitted on the `small` sample. The `different` rows are those of the `fit`, without repeats.
///
/// A loose law of many terms or columns must also be the end of the search: no entry at all does clearly better.
pub(super) fn has_polynomial_rival(
    fit: &Prediction<'_>,
    gain: f64,
    is_tight: bool,
    different: &[usize],
    entries: &[Entry],
    small: &Sample,
) -> bool {
    let (support, width) = (fit.candidate.support, small.columns.len());
    let worth = match entries.iter().find(|entry| entry.support == *support) {
        Some(own) => own.worth,
        None => Prediction::resumed(&Candidate::new(small, support), fit.estimate.clone()).worth(),
    };
    let mostly_repeats = 2.0 * (different.len() as f64) < fit.effective_rows();
    let is_long = support.len() > 3;
    let precision = if is_long {
        (gain - PRECISE).max(0.0)
    } else {
        0.0
    };
    let is_elaborate = is_long || (support.len() > 2 && support.columns().len() > 3);
    // With each further column, few terms are less able to imitate anything.
    let inputs = support.columns().len().max(2) as f64 - 1.0;
    let needed = LEAD * (support.extravagance() + precision) / (inputs - 1.0).max(1.0).powi(2);
    for rival in entries.iter().filter(|entry| entry.support != *support) {
        let lead = worth - rival.worth;
        let is_as_simple = rival.support.len() < support.len()
            || (rival.support.len() == support.len()
                && rival.support.cost(width) <= support.cost(width) + 1e-9);
        let is_near =
            needed > 0.0 && is_as_simple && lead < CLEARLY.max(needed * small.count() as f64);
        let is_alike = rival
            .support
            .columns()
            .iter()
            .all(|column| support.columns().contains(column));
        // Among repeated rows, a long candidate gains by learning their rounding errors.
        let is_outdone = lead < -OUTDONE * small.count() as f64 && !(is_tight && mostly_repeats);
        if is_alike && (is_near || is_outdone) {
            return true;
        }
        if is_elaborate && !is_tight && (is_near || lead < -CLEARLY) {
            return true;
        }
    }
    false
}

/// Whether, among the `different` rows, neighbours miss on the same side more often than chance explains.
pub(super) fn misses_smoothly(fit: &Prediction<'_>, different: &[usize]) -> bool {
    let Candidate {
        sample, support, ..
    } = fit.candidate;
    let rows: Vec<usize> = different
        .iter()
        .copied()
        .filter(|&row| fit.usable[row])
        .take(NEIGHBOURS.0)
        .collect();
    let mut columns = Vec::new();
    for &column in support
        .columns()
        .iter()
        .filter(|&&column| column != sample.target)
    {
        let values = || rows.iter().map(|&row| sample.columns[column].values[row]);
        let spread = (quantile(values(), 0.9) - quantile(values(), 0.1)).max(1e-9);
        columns.push(values().map(|value| value / spread).collect::<Vec<_>>());
    }
    let mut agreeing = 0.0;
    for i in 0..rows.len() {
        let squares = (0..rows.len()).filter(|&j| j != i).map(|j| {
            (
                columns
                    .iter()
                    .map(|own| (own[i] - own[j]).powi(2))
                    .sum::<f64>(),
                j,
            )
        });
        let nearest = squares
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(i, |(_, j)| j);
        agreeing += f64::from(fit.roots.misses[rows[i]] * fit.roots.misses[rows[nearest]] > 0.0);
    }
    let count = rows.len() as f64;
    agreeing > (NEIGHBOURS.1 * count).max(0.5 * count + 1.75 * count.sqrt())
}
