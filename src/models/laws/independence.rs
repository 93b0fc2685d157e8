//! Whether a law follows from those already taken, as its gradient tells.

use super::law::Law;
use super::residual::Evaluator;
use super::settling::Context;
use crate::models::statistics::{median, quantile};
use crate::numbers::linalg::dot;

/// The rows at which gradients are compared.
const ROWS: usize = 64;

/// A gradient is independent if this share of it is left. The errors of laws that hold to rounding leave less.
pub(super) const INDEPENDENT: f64 = 0.05;

/// The cosine from which two gradients point the same way.
const PARALLEL: f64 = 0.97;

/// The laws so far. Each determines a column, given the columns that none determines.
#[derive(Default)]
pub(super) struct Taken {
    pub laws: Vec<Law>,
    pub determined: Vec<usize>,
}

impl Taken {
    /// Whether a new law has all columns of one of those taken, so that it can be written with fewer.
    pub fn has_law_within(&self, new: &Evaluator) -> bool {
        let is_used = |column: &usize| {
            new.variables
                .iter()
                .any(|variable| variable.column == *column)
        };
        self.laws
            .iter()
            .any(|law| law.columns().iter().all(is_used))
    }

    /// Whether a new law is one of those taken without its small terms, so that their gradients point the same way.
    pub fn has_parallel_law(&self, context: &Context<'_>, new: &Evaluator) -> bool {
        let spreads = &context.spreads;
        self.laws.iter().any(|law| {
            let known = law.written.evaluator();
            let rows = context.pool.rows.iter().map(|&row| context.sheet.row(row));
            let mut cosines = Vec::new();
            for cells in rows
                .filter(|cells| new.applies(cells) && known.applies(cells))
                .take(ROWS)
            {
                let first = reduced_gradient(new, cells, spreads, &[]);
                let second = reduced_gradient(&known, cells, spreads, &[]);
                cosines.push(
                    dot(&first, &second).abs()
                        / (dot(&first, &first) * dot(&second, &second)).sqrt(),
                );
            }
            !cosines.is_empty() && median(cosines) > PARALLEL
        })
    }

    /// For each column, the share of a new law's gradient that is left there once the determined columns are
    /// eliminated. Columns are measured in their spreads.
    pub fn remainders(&self, context: &Context<'_>, new: &Evaluator) -> Vec<f64> {
        let width = context.sheet.width;
        let spreads = &context.spreads;
        let evaluators: Vec<_> = self
            .laws
            .iter()
            .map(|law| law.written.evaluator())
            .collect();
        let mut remainders = vec![Vec::new(); width];
        let rows = context
            .pool
            .rows
            .iter()
            .filter(|&&row| new.applies(context.sheet.row(row)));
        for &row in rows.take(ROWS) {
            let cells = context.sheet.row(row);
            let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
            for (index, evaluator) in evaluators.iter().enumerate() {
                if evaluator.applies(cells)
                    && self.laws[index].outliers.binary_search(&row).is_err()
                {
                    pivots.push((
                        self.determined[index],
                        reduced_gradient(evaluator, cells, spreads, &pivots),
                    ));
                }
            }
            for (column, part) in reduced_gradient(new, cells, spreads, &pivots)
                .into_iter()
                .enumerate()
            {
                remainders[column].push(part.abs());
            }
        }
        // Where an earlier law has a gap or is broken, the new one looks independent of it.
        remainders
            .into_iter()
            .map(|parts| quantile(parts, 1.0 / 3.0))
            .collect()
    }
}

/// The gradient with a largest part of 1, less the multiples of the `pivots` that make it zero in their columns.
fn reduced_gradient(
    evaluator: &Evaluator,
    row: &[f64],
    spreads: &[f64],
    pivots: &[(usize, Vec<f64>)],
) -> Vec<f64> {
    let mut gradient = vec![0.0; row.len()];
    for (variable, slope) in evaluator.variables.iter().zip(evaluator.at(row).slopes) {
        gradient[variable.column] = slope * spreads[variable.column];
    }
    let largest = gradient
        .iter()
        .fold(f64::MIN_POSITIVE, |most, part| most.max(part.abs()));
    for part in &mut gradient {
        *part /= largest;
    }
    for (column, pivot) in pivots {
        let share = gradient[*column] / pivot[*column];
        if share.is_finite() {
            for (part, pivot) in gradient.iter_mut().zip(pivot) {
                *part -= share * pivot;
            }
        }
    }
    gradient
}
