//! The score that ranks candidates, by minimum description length: the nats that a law saves for each row, in a message that gives the target's cells from the others.
//!
//! A cell has the probability
//!
//! ```text
//! (1 − π) · P(these digits | the prediction, the noise) + π · P(these digits | the column alone),
//! ```
//!
//! where π is the share of strays. The saving is the logarithm of that over the second P alone. The message also
//! states the terms and the coefficients, and that cost is spread over the rows that are independent:
//!
//! ```text
//! score = mean saving − cost / independent rows.
//! ```

use super::prediction::Prediction;
use crate::models::laws::simple::Simple;

/// The largest share of strays that a fit reckons with. It leaves room for chance above the 30% that a law may have.
pub(in crate::models::laws) const MOST_STRAYS: f64 = 0.35;

/// No model of noise is quite right, so among enough rows any term would pay. No more than these count as independent.
pub(super) const MOST_INDEPENDENT: f64 = 100.0;

/// Beyond these odds, forms of one law differ only in how f64 rounds them.
const MOST_ODDS: f64 = 1e11;

/// The cost of a law that cannot be solved for the target, as of two further terms.
const IMPLICIT: f64 = 12.0;

pub(super) struct Score {
    /// The mean saving of the rows.
    pub saving: f64,
    /// The mean saving of those that are no strays.
    pub closeness: f64,
    /// The rows that have all columns of the law.
    pub rows: usize,
    /// The share of the rows that have its logarithms. It saves nothing in the others.
    coverage: f64,
    terms_cost: f64,
    coefficients: usize,
    /// The saving of the best rows, one for each coefficient.
    best_savings: f64,
}

impl Score {
    pub fn new(fit: &Prediction<'_>) -> Self {
        let candidate = fit.candidate;
        let sample = candidate.sample;
        let roots = candidate.most_roots();
        let mut ratios = Vec::with_capacity(sample.count());
        for row in (0..sample.count()).filter(|&row| candidate.present[row]) {
            // No prediction gives a cell a probability above 1, which its roots share, or tells it beyond f64.
            let baseline = sample.baselines[row];
            let odds = baseline
                .odds
                .min(baseline.range / fit.resolution(row).sqrt())
                .min(MOST_ODDS);
            ratios.push(fit.ratios[row].min(odds / roots));
        }
        let rows = ratios.len() as f64;
        let strays = share_of_strays(&ratios);
        let coefficients = candidate.support.len() - 1;
        let mut best = vec![0.0; coefficients];
        let mut saving = 0.0;
        let mut closeness = 0.0;
        let mut members = f64::MIN_POSITIVE;
        for ratio in ratios {
            let mixed = (1.0 - strays) * ratio + strays;
            let row_saving = mixed.ln();
            let inlier_chance = 1.0 - strays / mixed;
            saving += row_saving;
            closeness += inlier_chance * row_saving;
            members += inlier_chance;
            if row_saving > best[0] {
                best[0] = row_saving;
                for rank in 1..coefficients {
                    if best[rank - 1] > best[rank] {
                        best.swap(rank - 1, rank);
                    }
                }
            }
        }
        let coverages = candidate
            .support
            .columns()
            .iter()
            .map(|&column| sample.columns[column].coverage);
        let coverage = coverages.fold(1.0, f64::min);
        Self {
            saving: coverage * saving / rows,
            coverage,
            closeness: closeness / members - (1.0 - strays).ln(),
            rows: rows as usize,
            terms_cost: candidate.support.cost(sample.width)
                + if candidate.is_implicit() {
                    IMPLICIT
                } else {
                    0.0
                },
            coefficients,
            best_savings: best.iter().sum(),
        }
    }

    /// The score of an exact law, whose coefficients cost only their digits if all are simple multiples of one.
    pub fn with_simple_numbers(self, fit: &Prediction<'_>) -> Self {
        let sample = fit.candidate.sample;
        let mut sizes = Vec::new();
        for (term, coefficient) in fit
            .candidate
            .support
            .terms()
            .iter()
            .zip(&fit.estimate.coefficients)
        {
            let plain = term
                .factors()
                .filter(|&(column, _)| !sample.is_logarithm(column));
            let scale: f64 = plain
                .map(|(column, exponent)| sample.columns[column].scale.powi(exponent))
                .product();
            sizes.push((coefficient / scale).abs());
        }
        let least = sizes.iter().copied().fold(f64::MAX, f64::min);
        let digits = |size: &f64| Some(Simple::near(size / least, 1e-9 * size / least)?.0.cost());
        match sizes.iter().map(digits).sum::<Option<f64>>() {
            Some(cost) if cost < self.best_savings + self.coefficients as f64 => Self {
                best_savings: cost,
                coefficients: 0,
                ..self
            },
            _ => self,
        }
    }

    /// The score, if so many rows are `independent`. A coefficient can make any one row fit, so its digits cost what one
    /// of the best rows saves, and a little more for the precision that all rows call for.
    pub fn among(&self, independent: f64) -> f64 {
        let cost =
            self.terms_cost + self.best_savings + 0.5 * self.coefficients as f64 * independent.ln();
        self.saving - self.coverage * cost / independent
    }
}

/// The π that saves most, by expectation and maximisation. `ratios` are those of the two probabilities.
fn share_of_strays(ratios: &[f64]) -> f64 {
    let rows = ratios.len() as f64;
    let mut strays = 0.1;
    for _ in 0..3 {
        let expected: f64 = ratios
            .iter()
            .map(|ratio| strays / ((1.0 - strays) * ratio + strays))
            .sum();
        strays = ((expected + 0.5) / (rows + 1.0)).min(MOST_STRAYS);
    }
    strays
}
