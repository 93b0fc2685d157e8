//! The rounding error and the stability of each polynomial, measured at a sample of the points.
//!
//! The probe follows the recipe as a new point would, and rounds otherwise than the process does. So the difference
//! between the two shows how far the polynomials of the recipe are from being the orthonormal ones.

use super::panel::Panel;
use super::recipe::{PANEL_HEIGHT, Recipe, Stage};
use super::space::Sites;
use crate::numbers::linalg::{Columns, length, weigh};
use crate::numbers::random::Random;
use crate::numbers::rounding::is_resolved;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

/// The numbers in a column of the probe, with its derivatives. In two variables they cover 1,000 points.
const HEIGHT: usize = 3000;

/// The size of the sample, however many variables there are.
const FEWEST_POINTS: usize = 200;

/// The probe's polynomial 1 is multiplied by this. It is no power of two, so every later product rounds differently.
const SCALE: f64 = 0.7;

/// What is known of a polynomial whose values have norm 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    /// The norm of the error in its values, from arithmetic and from the rounding of the points.
    pub error: Magnitude,
    /// The norm of the change in its values that a move within the tolerance can cause: ‖(εⱼ ∂ⱼq)ⱼ‖.
    pub steepness: Magnitude,
}

impl Trial {
    /// Whether the polynomial is more than rounding error. If not, its term depends on those before it.
    pub fn is_resolved(self) -> bool {
        is_resolved(Magnitude::ONE, self.error)
    }
}

/// The expected number of points in the sample.
pub(super) fn sample_size(count: usize, variables: usize) -> usize {
    count.min(FEWEST_POINTS.max(HEIGHT / (1 + variables)))
}

pub(super) struct Probe<W> {
    panel: Panel<W>,
    rows: Vec<usize>,
    /// For each row, the probe's values over those of the process. They make up for the rows that were not drawn.
    ratios: Vec<W>,
    /// For each variable, the tolerance of each row in ξ.
    tolerances: Vec<Vec<W>>,
    /// For each variable, the rounding of the points in ξ.
    roundings: Vec<Magnitude>,
    /// The polynomials that were measured last.
    pending: Columns<W>,
}

impl<W: Scalar> Probe<W> {
    /// `factors` has the square root of each point's weight. `least_tolerance` is as for the process.
    pub fn new(
        recipe: &Recipe<W>,
        points: &EmpiricalPoints<W>,
        factors: &[W],
        least_tolerance: &dyn Fn(usize, f64) -> f64,
    ) -> Self {
        let bits = points.precision();
        let mut rows = Vec::new();
        let mut ratios = Vec::new();
        let mut scaled_factors = Vec::new();
        let mut coordinates = Vec::new();
        for (row, chance) in draw(&importances(recipe, points, factors), points.variables()) {
            let ratio = W::from_f64(SCALE / chance.sqrt(), bits);
            scaled_factors.push(ratio.clone() * &factors[row]);
            ratios.push(ratio);
            rows.push(row);
            coordinates.extend_from_slice(points.point(row));
        }

        let mut tolerances = Vec::new();
        let mut roundings = Vec::new();
        for (variable, axis) in recipe.axes.iter().enumerate() {
            let mut of_rows = Vec::with_capacity(rows.len());
            for &row in &rows {
                let shared = points.tolerance()[variable].clone();
                let own = least_tolerance(variable, points.point(row)[variable].to_f64());
                let own = W::from_f64(own, bits);
                of_rows.push(if own > shared { own } else { shared }.shifted(-axis.unit()));
            }
            tolerances.push(of_rows);
            roundings.push(if points.is_whole(variable) {
                Magnitude::ZERO
            } else {
                axis.rounding()
            });
        }

        let sites = Sites::new(recipe.nodes(&coordinates), scaled_factors).with_gradients();
        Self {
            panel: Panel::new(Box::new(sites), 0),
            rows,
            ratios,
            tolerances,
            roundings,
            pending: Columns::with_capacity(0, 0),
        }
    }

    /// Measures the polynomials of a `stage`, whose values the process holds in `blocks` of rows.
    pub fn measure(
        &mut self,
        recipe: &Recipe<W>,
        stage: &Stage<W>,
        blocks: &[&Columns<W>],
    ) -> Vec<Trial> {
        self.pending = self.panel.results(&recipe.axes, stage);
        let count = self.rows.len();
        let mut trials = Vec::with_capacity(stage.starts.len());
        for index in 0..stage.starts.len() {
            let (values, derivatives) = self.pending.column(index).split_at(count);
            let mut differences = values.to_vec();
            for ((difference, row), ratio) in
                differences.iter_mut().zip(&self.rows).zip(&self.ratios)
            {
                let held = &blocks[row / PANEL_HEIGHT].column(index)[row % PANEL_HEIGHT];
                *difference -= held.clone() * ratio;
            }
            let mut errors = vec![length(&differences)];
            let mut changes = Vec::with_capacity(self.tolerances.len());
            for (variable, slopes) in derivatives.chunks(count).enumerate() {
                errors.push(length(slopes) * self.roundings[variable]);
                let mut moved = slopes.to_vec();
                weigh(&mut moved, &self.tolerances[variable]);
                changes.push(length(&moved));
            }
            trials.push(Trial {
                error: Magnitude::norm(errors) * SCALE.recip(),
                steepness: Magnitude::norm(changes) * SCALE.recip(),
            });
        }
        trials
    }

    /// Keeps the first `count` of the polynomials that were measured last.
    pub fn accept(&mut self, count: usize) {
        self.panel.append(&self.pending, count);
    }
}

/// Each point's share of the variance of the columns, summed over those. Polynomials of high degree are steepest at the
/// outlying points and at rare levels, which a uniform sample would miss.
fn importances<W: Scalar>(
    recipe: &Recipe<W>,
    points: &EmpiricalPoints<W>,
    factors: &[W],
) -> Vec<f64> {
    let mut importances = vec![0.0; points.count()];
    let mut squares = vec![0.0; points.count()];
    for (variable, axis) in recipe.axes.iter().enumerate() {
        for ((square, point), factor) in squares.iter_mut().zip(points).zip(factors) {
            *square = (axis.node(point[variable].clone()).to_f64() * factor.to_f64()).powi(2);
        }
        let total = squares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (importance, square) in importances.iter_mut().zip(&squares) {
            *importance += square / total;
        }
    }
    importances
}

/// A sample of the rows, each with the chance that it had. Half of the sample is uniform, and half goes by importance.
fn draw(importances: &[f64], variables: usize) -> Vec<(usize, f64)> {
    let count = importances.len();
    let size = sample_size(count, variables);
    if size == count {
        return (0..count).map(|row| (row, 1.0)).collect();
    }
    let mut rng = Random::with_seed(0);
    let mut sample = Vec::new();
    for (row, importance) in importances.iter().enumerate() {
        let share = 0.5 / count as f64 + 0.5 * importance / variables as f64;
        let chance = (size as f64 * share).min(1.0);
        if rng.fraction() < chance {
            sample.push((row, chance));
        }
    }
    sample
}
