//! Least squares on a basis that grows, at one precision.

use std::sync::Arc;

use super::degrees::Step;
use super::model::{Model, Predictor, Relation};
use super::result::{FitLimit, Summary};
use super::search::{Observer, Outcome, Plan, Search};
use super::validation::Validation;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::arnoldi::{Panel, Process, Stage, Start, Trial, numbers_in_process};
use crate::numbers::linalg::{
    Columns, add_combinations, column, column_mut, for_each, length, peak, scale, weigh, zeros,
};
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Kernels, Magnitude, Scalar, is_zero};
use crate::points::precision::{Task, in_doubt};
use crate::points::{AnyPoints, EmpiricalPoints, in_scalar};

/// The numbers in f64 that are held for each row: its weight, leverage and error, and copies of those for a score.
const FOR_EACH_ROW: f64 = 8.0;

/// A point breaks a relation if the polynomial of the relation is this many times as large there as at any row.
const BEYOND_THE_ROWS: f64 = 2.0;

/// The polynomial must also exceed this share of the size of its summands, or the slightest step off an exact relation would break it.
pub(super) const NOTICEABLE: f64 = 0.01;

/// What the search needs of a regression, whatever scalar that works in. Sizes are those of the scaled values.
pub(super) trait Regression {
    fn bits(&self) -> u32;
    /// The memory that it needs with this number of `terms`.
    fn bytes(&self, terms: usize) -> f64;
    /// The exponent of the power of two that the values are divided by.
    fn exponent(&self) -> i32;
    /// The norm of the weighted values.
    fn size_of_values(&self) -> Magnitude;
    /// The largest error of a basis polynomial.
    fn error(&self) -> Magnitude;
    /// As [`Process::propose`].
    fn propose(&mut self, terms: &[PowerProduct]) -> Vec<Trial>;
    /// Adjoins the first `count` terms that were proposed last, and fits the residuals by them.
    fn accept(&mut self, count: usize);
    /// Keeps the first term that was proposed last as a relation among the inputs.
    fn keep_relation(&mut self);
    /// Whether `term` is seen to be dependent without a projection. Tables of categories have thousands of such terms.
    /// If it shows a relation among the inputs, that is kept.
    fn screen_out(&mut self, term: &PowerProduct) -> bool;
    /// The fit on all terms so far.
    fn step(&self, validation: &mut Validation<'_>) -> Step;
}

/// A fit without its scalar.
pub(super) struct Found {
    pub summary: Summary,
    pub predictor: Arc<dyn Predictor>,
}

/// The fit at the first precision that does not limit it.
pub(super) fn find(
    plan: Plan<'_>,
    values: &dyn AnyPoints,
    observer: Observer<'_>,
) -> Result<Found> {
    let mut task = Fitting {
        plan,
        values,
        observer,
        narrower: None,
    };
    match (plan.limits.run(plan.points, &mut task), task.narrower) {
        // More bits also need more memory, and a wider run that is cut short may not have come as far.
        (Err(Error::MemoryBudget { .. }), Some(mut narrower)) => {
            narrower.summary.limit = Some(FitLimit::Memory);
            Ok(narrower)
        }
        (Ok(wider), Some(mut narrower)) if wider.summary.is_cut_shorter_than(&narrower.summary) => {
            narrower.summary.limit = wider.summary.limit;
            Ok(narrower)
        }
        (outcome, _) => outcome,
    }
}

struct Fitting<'a> {
    plan: Plan<'a>,
    values: &'a dyn AnyPoints,
    observer: Observer<'a>,
    /// The last fit that the precision limited.
    narrower: Option<Found>,
}

impl Task for Fitting<'_> {
    type Output = Found;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Found> {
        let bits = points.precision();
        let too_narrow = || in_doubt(&PowerProduct::one(points.variables()), bits);
        self.plan.limits.check_bytes(bytes(points, 1))?;
        let values = match self.values.downcast::<W>() {
            Some(same) if same.precision() == bits => same.column(0),
            _ => in_scalar::<W>(self.values, bits)
                .map_err(|_| too_narrow())?
                .column(0),
        };
        let mut regression = LeastSquares::new(self.plan, points, values);
        let outcome = Search::new(self.plan, &mut regression, self.observer, last).run()?;
        let found = regression.finish(outcome);
        if found.summary.limit == Some(FitLimit::Precision) && !last && !self.plan.is_costly(bits) {
            self.narrower = Some(found);
            return Err(too_narrow());
        }
        Ok(found)
    }
}

fn bytes<W: Scalar>(points: &EmpiricalPoints<W>, terms: usize) -> f64 {
    let numbers = numbers_in_process(points.count(), points.variables(), terms);
    numbers * W::bytes(points.precision()) as f64
        + points.count() as f64 * FOR_EACH_ROW * size_of::<f64>() as f64
}

struct LeastSquares<W> {
    process: Process<W>,
    /// The values are divided by 2 to this power, so that they are of order 1.
    exponent: i32,
    size_of_values: Magnitude,
    /// Each is multiplied by the square root of the weight of its row.
    residuals: Vec<W>,
    leverages: Vec<f64>,
    /// The weights, scaled to a mean of 1.
    weights: Vec<f64>,
    /// The coefficient of each basis polynomial.
    shares: Vec<W>,
    relations: Vec<Relation<W>>,
}

/// The rows of one panel.
struct Stretch<'a, W> {
    panel: &'a Panel<W>,
    residuals: &'a mut [W],
    leverages: &'a mut [f64],
    shares: Vec<W>,
}

impl<W: Scalar> LeastSquares<W> {
    fn new(plan: Plan<'_>, points: &EmpiricalPoints<W>, values: Vec<W>) -> Self {
        let bits = points.precision();
        let given = &plan.rows.weights;
        let largest = peak(given).exponent();
        let scaled: Vec<f64> = given
            .iter()
            .map(|&weight| scaled_weight(weight, largest))
            .collect();
        let mean = scaled.iter().sum::<f64>() / scaled.len() as f64;
        let mut factors = vec![W::from_f64(1.0, bits); scaled.len()];
        for (factor, &weight) in factors.iter_mut().zip(&scaled) {
            if weight != mean {
                *factor = (W::from_f64(weight, bits) / W::from_f64(mean, bits)).sqrt();
            }
        }

        let exponent = peak(&values).exponent();
        let mut residuals: Vec<W> = values
            .into_iter()
            .map(|value| value.shifted(-exponent))
            .collect();
        weigh(&mut residuals, &factors);
        let half_unit =
            |variable: usize, coordinate: f64| plan.rows.roundings[variable].unit(coordinate) / 2.0;
        Self {
            process: Process::weighted(points, &factors, &half_unit),
            exponent,
            size_of_values: length(&residuals),
            leverages: vec![0.0; residuals.len()],
            weights: scaled.iter().map(|weight| weight / mean).collect(),
            residuals,
            shares: Vec::new(),
            relations: Vec::new(),
        }
    }

    fn finish(mut self, outcome: Outcome) -> Found {
        let Outcome {
            step,
            order_ideal,
            unstable,
            limit,
        } = outcome;
        let rows = self.residuals.len();
        let mut recipe = self.process.recipe().clone();
        recipe.stages.retain(|stage| stage.earlier() < step.terms);
        self.shares.truncate(step.terms);
        let degree = order_ideal.terms()[step.terms - 1].degree();
        self.relations
            .retain(|relation| relation.stage.starts[0].term.degree() <= degree);

        let share_error = self.process.error_of(&self.shares, step.residual) * SAFETY;
        let freedom = (rows > step.terms).then(|| (rows - step.terms) as f64);
        Found {
            summary: Summary {
                order_ideal,
                unstable,
                rows,
                leave_one_out: freedom.map(|_| step.score.root_mean_square.shifted(self.exponent)),
                noise: freedom
                    .map(|freedom| (step.residual * freedom.sqrt().recip()).shifted(self.exponent)),
                highest_leverage: step.highest_leverage,
                limit,
            },
            predictor: Arc::new(Model {
                recipe,
                shares: self.shares,
                exponent: self.exponent,
                share_error,
                relations: self.relations,
            }),
        }
    }

    /// Whether `term` is a power of one variable that has too few levels for it.
    fn has_too_few_levels(&self, term: &PowerProduct) -> bool {
        let [(variable, exponent)] = term.factors().collect::<Vec<_>>()[..] else {
            return false;
        };
        let mut levels: Vec<&W> = Vec::new();
        for point in self.process.points() {
            if !levels.contains(&&point[variable]) {
                levels.push(&point[variable]);
            }
            if levels.len() > exponent as usize {
                return false;
            }
        }
        true
    }
}

/// A weight over 2^`exponent`. One that would underflow is raised, so that every row keeps a part in the fit.
fn scaled_weight(weight: f64, exponent: i32) -> f64 {
    weight.shifted(-exponent).max(f64::MIN_POSITIVE.sqrt())
}

impl<W: Scalar> Regression for LeastSquares<W> {
    fn bits(&self) -> u32 {
        self.process.recipe().bits()
    }

    fn bytes(&self, terms: usize) -> f64 {
        bytes(self.process.points(), terms)
    }

    fn exponent(&self) -> i32 {
        self.exponent
    }

    fn size_of_values(&self) -> Magnitude {
        self.size_of_values
    }

    fn error(&self) -> Magnitude {
        self.process.error()
    }

    fn propose(&mut self, terms: &[PowerProduct]) -> Vec<Trial> {
        self.process.propose(terms)
    }

    fn accept(&mut self, count: usize) {
        let bits = self.bits();
        let first = self.process.len();
        self.process.accept(count);
        let panels = self.process.panels();
        let height = panels[0].one().len();
        let rows = self
            .residuals
            .chunks_mut(height)
            .zip(self.leverages.chunks_mut(height));
        let mut stretches = Vec::with_capacity(panels.len());
        for (panel, (residuals, leverages)) in panels.into_iter().zip(rows) {
            stretches.push(Stretch {
                panel,
                residuals,
                leverages,
                shares: zeros(count, bits),
            });
        }

        for_each::<W, _>(&mut stretches, height * count, &|stretch| {
            let columns = stretch.panel.columns();
            let added = columns.view().subcols(first, count);
            add_combinations(
                column_mut(&mut stretch.shares),
                added.transpose(),
                column(stretch.residuals),
            );
            for index in first..first + count {
                for (leverage, value) in stretch.leverages.iter_mut().zip(columns.column(index)) {
                    *leverage += value.to_f64().powi(2);
                }
            }
        });
        let mut shares = zeros::<W>(count, bits);
        for stretch in &stretches {
            W::add_scaled(&mut shares, &W::from_f64(1.0, bits), &stretch.shares);
        }
        self.shares.extend_from_slice(&shares);
        scale(&mut shares, &W::from_f64(-1.0, bits));
        for_each::<W, _>(&mut stretches, height * count, &|stretch| {
            let added = stretch.panel.columns().view().subcols(first, count);
            add_combinations(column_mut(stretch.residuals), added, column(&shares));
        });
    }

    fn keep_relation(&mut self) {
        let Some((stage, largest)) = self.process.first_proposed() else {
            return;
        };
        let (of_basis, of_start) = stage.weights.column(0).split_at(stage.earlier());
        // A start that is zero at every row has no parts to measure by, and is of order 1 elsewhere.
        let parts = if of_basis.iter().all(is_zero) {
            length(of_start)
        } else {
            length(of_basis)
        };
        let noticeable = parts * (NOTICEABLE / (self.residuals.len() as f64).sqrt());
        self.relations.push(Relation {
            bound: noticeable.max(largest * BEYOND_THE_ROWS),
            stage,
        });
    }

    fn screen_out(&mut self, term: &PowerProduct) -> bool {
        // A column with few levels gives no relation to keep, since predicting between the levels of a column is what a fit is for.
        if self.has_too_few_levels(term) {
            return true;
        }
        let is_square_free = term.exponents().iter().all(|&exponent| exponent <= 1);
        if !(is_square_free && self.process.has_zero_product(term)) {
            return false;
        }
        let stage = Stage {
            starts: vec![Start::product(term)],
            weights: Columns::single(vec![W::from_f64(1.0, self.bits())]),
        };
        let bound = Magnitude::of(&NOTICEABLE);
        self.relations.push(Relation { stage, bound });
        true
    }

    fn step(&self, validation: &mut Validation<'_>) -> Step {
        let residuals: Vec<f64> = self.residuals.iter().map(W::to_f64).collect();
        let unweighted = self.leverages.iter().zip(&self.weights);
        Step {
            terms: self.process.len(),
            score: validation.score(self.process.len(), &residuals, &self.leverages),
            residual: length(&self.residuals),
            highest_leverage: unweighted
                .map(|(leverage, weight)| leverage / weight)
                .fold(0.0, f64::max),
        }
    }
}
