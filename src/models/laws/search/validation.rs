//! What the misses of a candidate tell beyond their size.

use std::collections::HashSet;

use super::polynomial::Candidate;
use super::prediction::Prediction;
use super::projection::Projection;
use crate::models::statistics::{mean, median, quantile};
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

/// The rows whose nearest neighbours are looked up.
const NEIGHBOURS: usize = 200;

/// Rows that are left out keep this much of their weight, so they still fix a coefficient that only they tell.
const FAINT: f64 = 1e-4;

/// From this share on, strays are expected to be scattered among the other rows.
const MANY_STRAYS: f64 = 0.1;

/// The variance that a partial fit may have where it predicts is this over the rows, in variances of the noise.
const ERROR_OF_FIT: f64 = 800.0;

/// The median size of t at 4 degrees of freedom.
const MEDIAN_MISS: f64 = 0.74;

/// The rows that the fit rests on.
fn members(fit: &Prediction<'_>) -> Vec<usize> {
    (0..fit.inlier_chances.len())
        .filter(|&row| fit.inlier_chances[row] > 0.5)
        .collect()
}

/// The different rows of a candidate, each with the one whose inputs are nearest.
pub(super) struct Neighbours {
    /// Rows that are the same in the candidate's columns count once.
    different: usize,
    /// Each of the first different rows, with its nearest.
    pairs: Vec<(usize, usize)>,
}

impl Neighbours {
    pub fn new(candidate: &Candidate<'_>) -> Self {
        let sample = candidate.sample;
        let mut seen = HashSet::new();
        let mut rows = Vec::new();
        for row in (0..sample.count()).filter(|&row| candidate.present[row]) {
            let cells = candidate
                .support
                .columns()
                .iter()
                .map(|&column| sample.columns[column].values[row].to_bits());
            if seen.insert(cells.fold(0, |hash, cell| Random::hash(hash ^ cell))) {
                rows.push(row);
            }
        }
        let different = rows.len();
        rows.truncate(NEIGHBOURS);
        let mut inputs = Vec::new();
        for &column in candidate
            .support
            .columns()
            .iter()
            .filter(|&&column| column != sample.target)
        {
            let values = || rows.iter().map(|&row| sample.columns[column].values[row]);
            let spread = (quantile(values(), 0.95) - quantile(values(), 0.05)).max(1e-12);
            inputs.push(values().map(|value| value / spread).collect::<Vec<_>>());
        }
        let mut pairs = Vec::new();
        let mut squares = vec![0.0; rows.len()];
        for (index, &row) in rows.iter().enumerate() {
            squares.fill(0.0);
            for values in &inputs {
                for (square, value) in squares.iter_mut().zip(values) {
                    *square += (value - values[index]).powi(2);
                }
            }
            // Rows with the very same inputs differ in the target alone, so they tell nothing of a trend.
            let others = (0..rows.len()).filter(|&other| squares[other] > 0.0);
            if let Some(nearest) = others.min_by(|&a, &b| squares[a].total_cmp(&squares[b])) {
                pairs.push((row, rows[nearest]));
            }
        }
        Self { different, pairs }
    }

    /// The correlation of a quantity between neighbours, less what chance could give. `variance` has its usual square.
    fn correlation(&self, quantity: &dyn Fn(usize) -> f64, variance: &dyn Fn(usize) -> f64) -> f64 {
        let mut products = 0.0;
        let mut squares = f64::MIN_POSITIVE;
        for &(row, nearest) in &self.pairs {
            products += quantity(row) * quantity(nearest);
            squares += variance(row).midpoint(variance(nearest));
        }
        let by_chance = (2.0 / (self.pairs.len() as f64).sqrt()).min(0.8);
        ((products / squares - by_chance) / (1.0 - by_chance)).max(0.0)
    }

    /// The correlation of the misses of neighbours.
    pub fn smoothness(&self, fit: &Prediction<'_>) -> f64 {
        let size = |row: usize| fit.roots.misses[row] * fit.precisions[row].sqrt();
        let miss = |row: usize| {
            if fit.is_exact(row) {
                0.0
            } else {
                size(row).clamp(-2.0, 2.0)
            }
        };
        // A row without a miss is as independent as one with a random miss.
        self.correlation(&miss, &|row| {
            miss(row).powi(2) + f64::from(fit.is_exact(row))
        })
    }

    /// The number of independent rows that those of the `fit` are worth. Where neighbours miss alike, with a
    /// `correlation` ρ, each counts for (1 − ρ) / (1 + ρ).
    pub fn independent_rows(&self, fit: &Prediction<'_>, correlation: f64) -> f64 {
        let count = self.different as f64;
        let worth =
            count.min(NEIGHBOURS as f64 / correlation) * (1.0 - correlation) / (1.0 + correlation);
        // However smooth the misses are, they change sign once for each coefficient, and have two ends.
        worth
            .max(fit.candidate.support.len() as f64 + 2.0)
            .min(count)
    }

    /// The correlation of being an outlier between neighbours, or 0 if outliers are few.
    pub fn clustering(&self, fit: &Prediction<'_>) -> f64 {
        let is_stray = |row: usize| f64::from(fit.usable[row] && fit.inlier_chances[row] < 0.5);
        let share = mean(self.pairs.iter().map(|&(row, _)| is_stray(row)));
        if share > MANY_STRAYS {
            self.correlation(&|row| is_stray(row) - share, &|_| share * (1.0 - share))
        } else {
            0.0
        }
    }
}

/// A law predicts where it was not fitted, and an approximation does not. For each column, this fits without the
/// lowest third of the rows and then without the highest, and compares the misses there with those of the full fit.
pub(in crate::models::laws) fn worst_extrapolation(fit: &Prediction<'_>) -> f64 {
    let mut rows = members(fit);
    let third = rows.len() / 3;
    let mut worst = 0.0_f64;
    for &column in fit.candidate.support.columns().iter().filter(|_| third > 1) {
        let values = &fit.candidate.sample.columns[column].values;
        sort_by(&mut rows, |&a, &b| values[a].total_cmp(&values[b]));
        for left_out in [&rows[..third], &rows[rows.len() - third..]] {
            worst = worst.max(extrapolation(fit, left_out, rows.len()));
        }
    }
    worst
}

/// The median miss in the rows that are `left_out` of so many, over that of the full fit.
fn extrapolation(fit: &Prediction<'_>, left_out: &[usize], rows: usize) -> f64 {
    let sample = fit.candidate.sample;
    let mut weights = fit.weights();
    let mut kept_slope = 1.0;
    for &row in left_out {
        kept_slope -= weights.slopes[row] * fit.roots.secants[row] * sample.observed()[row];
        weights.slopes[row] = 0.0;
        weights.values[row] *= FAINT;
    }
    let projection = Projection::new(fit.candidate, &weights);
    // Few rows leave an error in any fit. A long approximation has a huge one, which would excuse any residual.
    let most_allowed = if fit.candidate.support.is_plain() {
        f64::INFINITY
    } else {
        ERROR_OF_FIT / rows as f64
    };
    let mut partial = Vec::with_capacity(left_out.len());
    let mut full = Vec::with_capacity(left_out.len());
    for &row in left_out {
        let (miss, leverage) = projection.at(row);
        let error_of_fit = (4.0 * leverage / (FAINT * FAINT)).clamp(0.0, most_allowed);
        let unit = sample.columns[sample.target].units[row];
        // A law without a miss only has to predict the digits.
        let floor = if fit.is_exact(row) {
            (unit * unit / 12.0).max(fit.resolution(row)) * fit.precisions[row]
        } else {
            0.0
        };
        partial.push(
            (miss * kept_slope / FAINT).abs() / (floor.max(1.0) * (1.0 + error_of_fit)).sqrt(),
        );
        full.push(fit.roots.misses[row].abs() * (fit.precisions[row] * fit.trust[row]).sqrt());
    }
    median(partial) / median(full).max(MEDIAN_MISS)
}
