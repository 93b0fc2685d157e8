//! The choice among the degrees that have been scored, and whether to try another.

use super::validation::Score;
use crate::numbers::scalar::Magnitude;

/// The degrees that are tried after the last gain. An even or odd function gains at every second degree only.
const FURTHER_DEGREES: usize = 2;

/// After a degree without gain, the next is tried only if it has at most this many terms, or [`GROWTH`] allows more.
/// In many variables it would cost far more than all the degrees before it.
const CHEAP_TERMS: usize = 500;

/// After a degree without gain, the next may have this multiple of the terms of the best degree.
const GROWTH: usize = 4;

/// The terms that are tried after the last gain, since an oscillation shows no gain until the degree can follow it.
const FURTHER_TERMS: usize = 50;

/// The [`FURTHER_TERMS`] are cut to this number over the rows, since many rows reveal even a slight gain.
const FURTHER_CELLS: usize = 2_000_000;

/// The [`FURTHER_TERMS`] are not tried once the leave-one-out error has risen to this multiple of its minimum.
const OVERFITTED: f64 = 3.0;

/// A residual of this many roundoffs of the values is as good as none.
const ROUNDOFFS: f64 = 16.0;

/// The fit on all terms up to one degree.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub terms: usize,
    pub score: Score,
    /// The norm of the weighted residuals.
    pub residual: Magnitude,
    pub highest_leverage: f64,
}

pub(super) struct Degrees {
    /// One for each degree that is complete.
    pub steps: Vec<Step>,
    rows: usize,
    /// The norm of the values times the unit roundoff of their scalar.
    roundoff: Magnitude,
}

impl Degrees {
    pub fn new(rows: usize, roundoff: Magnitude) -> Self {
        Self {
            steps: Vec::new(),
            rows,
            roundoff,
        }
    }

    /// Whether the residuals of a `step` are only rounding error, so that no further term can gain anything.
    fn is_exact(&self, step: &Step) -> bool {
        step.residual <= self.roundoff * ROUNDOFFS
    }

    fn least_error(&self) -> Score {
        let scores = self.steps.iter().map(|step| step.score);
        let least = scores.min_by(|a, b| a.mean.total_cmp(&b.mean));
        least.expect("the constant has been scored")
    }

    /// The lowest degree whose error is within the margin of the least.
    pub fn best_degree(&self) -> usize {
        let least = self.least_error();
        let enough = least.mean + least.margin;
        let is_enough = |step: &Step| step.score.mean <= enough;
        self.steps.iter().position(is_enough).unwrap_or(0)
    }

    /// Whether the best degree is one of the last, so that the next one may well be better.
    pub fn is_gaining(&self) -> bool {
        self.steps.len() <= self.best_degree() + FURTHER_DEGREES
    }

    /// The most terms that the next degree may have, if the last degree gained nothing.
    pub fn most_terms_without_gain(&self) -> usize {
        if self.steps.is_empty() || self.best_degree() + 1 == self.steps.len() {
            return usize::MAX;
        }
        CHEAP_TERMS.max(GROWTH * self.steps[self.best_degree()].terms)
    }

    /// Whether another degree is worth trying.
    pub fn is_promising(&self) -> bool {
        let Some(latest) = self.steps.last() else {
            return true;
        };
        let least = self.least_error().mean;
        let further_terms = FURTHER_TERMS.min(FURTHER_CELLS / self.rows);
        let is_near = latest.terms < self.steps[self.best_degree()].terms + further_terms;
        let is_level = latest.score.mean < OVERFITTED * least;
        !self.is_exact(latest) && (self.is_gaining() || (is_near && is_level))
    }
}
