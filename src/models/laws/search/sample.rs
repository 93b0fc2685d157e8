//! The rows on which laws for one column are tried.

use super::columns::{Baseline, Column, Pool};
use super::support::{HIGHEST_EXPONENT, Support, Term};
use crate::numbers::linalg::short;

pub(in crate::models::laws) struct Sample {
    /// All columns, on rows in which the `target` is no gap.
    pub columns: Vec<Column>,
    /// The column that is to be predicted, and the others that may be used for that.
    pub target: usize,
    pub others: Vec<usize>,
    pub baselines: Vec<Baseline>,
    /// The number of plain columns.
    pub width: usize,
    /// The row of the pool that each row is.
    pub rows: Vec<usize>,
}

impl Sample {
    /// The first rows, at `most`. The `inputs` may predict the target, except for the target itself and its logarithm.
    pub fn new(pool: &Pool, inputs: &[usize], target: usize, most: usize) -> Self {
        let present = &pool.columns[target].present;
        let rows: Vec<usize> = (0..present.len())
            .filter(|&row| present[row])
            .take(most)
            .collect();
        let plain = &pool.columns[pool.plain(target)];
        let mut baselines = plain.baselines(&rows);
        if target >= pool.width {
            for (baseline, &row) in baselines.iter_mut().zip(&rows) {
                baseline.range /= plain.values[row];
            }
        }
        Self {
            columns: pool.columns.iter().map(|column| column.on(&rows)).collect(),
            others: inputs
                .iter()
                .copied()
                .filter(|&input| pool.plain(input) != pool.plain(target))
                .collect(),
            width: pool.width,
            baselines,
            target,
            rows,
        }
    }

    pub fn is_logarithm(&self, column: usize) -> bool {
        column >= self.width
    }

    pub fn count(&self) -> usize {
        self.baselines.len()
    }

    pub fn observed(&self) -> &[f64] {
        &self.columns[self.target].values
    }

    /// Writes the product of the `factors` at each row.
    pub fn write(&self, factors: impl Iterator<Item = (usize, i32)>, out: &mut [f64]) {
        out.fill(1.0);
        for (column, exponent) in factors {
            let values = &self.columns[column].values;
            for _ in 0..exponent.max(0) {
                short::multiply(out, values);
            }
            for _ in exponent.min(0)..0 {
                for (product, x) in out.iter_mut().zip(values) {
                    *product /= x;
                }
            }
        }
    }

    pub fn values(&self, term: &Term) -> Vec<f64> {
        let mut values = vec![0.0; self.count()];
        self.write(term.factors(), &mut values);
        values
    }

    /// For each row, whether none of the `columns` has a gap in it.
    pub fn present(&self, columns: &[usize]) -> Vec<bool> {
        let mut present = vec![true; self.count()];
        for &column in columns {
            for (in_all, in_column) in present.iter_mut().zip(&self.columns[column].present) {
                *in_all &= in_column;
            }
        }
        present
    }

    /// The support of these `terms`, if it can predict the target.
    pub fn support(&self, terms: Vec<Term>) -> Option<Support> {
        let mut support = Support::new(terms)?;
        // A power of a law of two terms is the same law, unless it forgets a sign.
        let keeps_signs = !support
            .columns()
            .iter()
            .any(|&column| self.columns[column].is_signed);
        if support.len() == 2 {
            let mut divisors = (2..=HIGHEST_EXPONENT)
                .rev()
                .filter(|divisor| keeps_signs || divisor % 2 == 1);
            support = divisors
                .find_map(|divisor| support.root(divisor))
                .unwrap_or(support);
        }
        let has = |column: &usize| support.columns().contains(column);
        if support
            .columns()
            .iter()
            .any(|&column| self.columns[column].logarithm_of.iter().any(has))
        {
            return None;
        }
        // Products of logarithms, like that of a column and its logarithm, only serve to imitate other functions.
        let logarithms = |term: &Term| -> i32 {
            term.factors()
                .filter(|&(column, _)| self.is_logarithm(column))
                .map(|(_, exponent)| exponent)
                .sum()
        };
        if support.terms().iter().any(|term| logarithms(term) > 1) {
            return None;
        }
        let is_redundant = support
            .terms()
            .iter()
            .flat_map(Term::factors)
            .any(|(column, exponent)| exponent > 1 && self.columns[column].is_binary);
        (support.columns().contains(&self.target) && !is_redundant).then_some(support)
    }
}
