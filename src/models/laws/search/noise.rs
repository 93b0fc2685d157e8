//! The noise of a law: in which column it is, and from which sources. The score chooses both.

use super::columns::{Pool, Source};
use super::finals::JUDGED_ROWS;
use super::finding::{Finding, in_table};
use super::polynomial::{ABSOLUTE, Candidate, RELATIVE, RELATIVE_IN_ALL, ROUNDING, SOURCES};
use super::prediction::{Estimate, Prediction, Start, T_SCALE};
use super::sample::Sample;
use super::score::Score;
use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::models::noise::ColumnNoise;
use crate::numbers::linalg::dot;

/// The savings of a law in its columns differ by this much for each row without meaning anything.
const SAME_SAVING: f64 = 0.15;

/// A column in which a law saves this much less for each row was not computed from the others.
const LESS_SAVING: f64 = 0.5;

/// A law as the prediction of one of its columns.
struct Direction {
    sample: Sample,
    estimate: Estimate,
    saving: f64,
}

/// A law as the prediction of each of its columns.
pub(in crate::models::laws) struct Directions<'a> {
    pool: &'a Pool,
    finding: &'a Finding,
    all: Vec<Direction>,
    best_saving: f64,
}

/// A law with the noise that explains its misses best.
pub(in crate::models::laws) struct Fitted {
    pub polynomial: Polynomial,
    /// For each column of the table.
    pub noise: Vec<ColumnNoise>,
    /// Whether rounding is all of it.
    pub is_rounding: bool,
}

impl<'a> Directions<'a> {
    pub fn new(pool: &'a Pool, finding: &'a Finding) -> Self {
        let support = &finding.support;
        let found = Sample::new(pool, &[], finding.target, JUDGED_ROWS);
        let candidate = Candidate::new(&found, support);
        let fit = Prediction::resumed(&candidate, finding.estimate.clone());
        let mut trust = vec![0.0; pool.rows.len()];
        for (&row, &chance) in found.rows.iter().zip(&fit.inlier_chances) {
            trust[row] = chance;
        }
        let saving = Score::new(&fit).saving;
        let mut all = vec![Direction {
            sample: found,
            estimate: finding.estimate.clone(),
            saving,
        }];
        for &target in support
            .columns()
            .iter()
            .filter(|&&column| column != finding.target && pool.can_follow(column, support))
        {
            let sample = Sample::new(pool, &[], target, JUDGED_ROWS);
            let candidate = Candidate::new(&sample, support);
            let start = Start::new(
                &sample,
                false,
                sample.rows.iter().map(|&row| trust[row]).collect(),
            );
            if let Some(fit) = Prediction::fit(&candidate, &start).and_then(Prediction::improved) {
                let saving = Score::new(&fit).saving;
                let estimate = fit.estimate;
                all.push(Direction {
                    sample,
                    estimate,
                    saving,
                });
            }
        }
        let best_saving = all
            .iter()
            .map(|direction| direction.saving)
            .fold(f64::MIN, f64::max);
        Self {
            pool,
            finding,
            all,
            best_saving,
        }
    }

    /// The column of the table that a `direction` predicts.
    fn target(&self, direction: &Direction) -> usize {
        self.pool.columns[direction.sample.target].in_table
    }

    /// For each of the `width` columns of the table, whether another was computed from it. An exact law cannot tell.
    pub fn inputs(&self, width: usize) -> Vec<bool> {
        let mut inputs = vec![!self.finding.is_exact(); width];
        for direction in &self.all {
            inputs[self.target(direction)] &= direction.saving < self.best_saving - LESS_SAVING;
        }
        inputs
    }

    /// The law with its noise, which is in the `subject` unless the law saves more in another column.
    pub fn with_noise(&self, subject: usize, width: usize) -> Result<Fitted> {
        let merit = |direction: &Direction| {
            direction.saving
                + if self.target(direction) == subject {
                    SAME_SAVING
                } else {
                    0.0
                }
        };
        let direction = self
            .all
            .iter()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .unwrap_or(&self.all[0]);
        let support = &self.finding.support;
        let candidate = Candidate::new(&direction.sample, support);
        let estimate = best_model(
            &Prediction::resumed(&candidate, direction.estimate.clone()),
            self.pool.has_tolerances,
        );
        let variances = estimate.sizes.map(|size| size / T_SCALE);
        let mut noise = vec![ColumnNoise::default(); width];
        for &index in support.columns() {
            let column = &self.pool.columns[index];
            let noise = &mut noise[column.in_table];
            let is_rounded =
                column.source == Source::Measured && !estimate.exact_inputs.contains(&index);
            if is_rounded || index == direction.sample.target {
                noise.rounding = column.rounding;
            }
            noise.relative = variances[RELATIVE_IN_ALL].sqrt();
            if index == direction.sample.target {
                noise.absolute = variances[ABSOLUTE].sqrt() * column.scale;
                noise.relative = (variances[RELATIVE] + variances[RELATIVE_IN_ALL]).sqrt();
            }
        }
        Ok(Fitted {
            polynomial: in_table(support, &estimate.coefficients, self.pool, width)?,
            is_rounding: !estimate.is_fitted.contains(&true),
            noise,
        })
    }
}

/// The sources of noise beside rounding, and the inputs that are exact.
#[derive(Clone, PartialEq)]
struct Model {
    sources: [bool; SOURCES],
    exact_inputs: Vec<usize>,
}

/// Tries the plain models, and then changes the best by one source or one input at a time. An input with a tolerance
/// is never exact.
fn best_model(free: &Prediction<'_>, has_tolerances: bool) -> Estimate {
    let mut inputs = free.candidate.support.columns().to_vec();
    let sample = free.candidate.sample;
    let may_be_rounded = |column: usize| sample.columns[column].source == Source::Measured;
    inputs.retain(|&column| column != sample.target && may_be_rounded(column) && !has_tolerances);
    let mut pending = Vec::new();
    for source in [None, Some(RELATIVE), Some(ABSOLUTE), Some(RELATIVE_IN_ALL)] {
        for exact_inputs in [Vec::new(), inputs.clone()] {
            pending.push(Model {
                sources: std::array::from_fn(|other| Some(other) == source),
                exact_inputs,
            });
        }
    }
    let mut tried = Vec::new();
    let mut best = free.estimate.clone();
    let mut bar = f64::NEG_INFINITY;
    while !pending.is_empty() {
        for model in pending.drain(..) {
            if tried.contains(&model) {
                continue;
            }
            if let Some((estimate, saving)) =
                refit(free, &model).filter(|(_, saving)| *saving > bar)
            {
                // A later model must be better by more than the accuracy of these fits.
                bar = saving + 1.0;
                best = estimate;
            }
            tried.push(model);
        }
        let model = Model {
            sources: best.is_fitted,
            exact_inputs: best.exact_inputs.clone(),
        };
        for source in [RELATIVE, ABSOLUTE, RELATIVE_IN_ALL] {
            let mut changed = model.clone();
            changed.sources[source] ^= true;
            pending.push(changed);
        }
        for input in &inputs {
            let mut exact_inputs = inputs.clone();
            exact_inputs.retain(|other| model.exact_inputs.contains(other) != (other == input));
            pending.push(Model {
                exact_inputs,
                ..model.clone()
            });
        }
        pending.retain(|model| !model.sources[ROUNDING] && !tried.contains(model));
    }
    best
}

/// The fit under a `model`, and what all rows then save, less the cost of the sizes of its sources.
fn refit(free: &Prediction<'_>, model: &Model) -> Option<(Estimate, f64)> {
    let mut estimate = free.estimate.with_rounding_alone();
    estimate.is_fitted = model.sources;
    estimate.exact_inputs.clone_from(&model.exact_inputs);
    let sources = model.sources.iter().filter(|&&is_fitted| is_fitted).count() as f64;
    let weights: Vec<f64> = free
        .trust
        .iter()
        .zip(&free.precisions)
        .map(|(trust, precision)| trust * precision)
        .collect();
    for source in (0..SOURCES).filter(|&source| model.sources[source]) {
        let typical = dot(&free.roots.variances[source], &weights) / free.effective_rows();
        estimate.sizes[source] = (sources * typical).recip();
    }
    let mut fit = Prediction::resumed(free.candidate, estimate);
    for _ in 0..2 * sources as usize {
        fit.adapt_noise();
    }
    let fit = fit.improved()?;
    let score = Score::new(&fit);
    let rows = score.rows as f64;
    Some((fit.estimate, rows * score.saving - sources * rows.ln()))
}
