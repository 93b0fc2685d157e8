//! The value of a law at a row, and its distance in standard deviations.

use std::borrow::Cow;

use super::sheet::Sheet;
use crate::algebra::polynomial::Polynomial;
use crate::models::noise::ColumnNoise;
use crate::numbers::linalg::in_pieces;

/// What rounding in f64 leaves of the sum of the sizes of the terms, in the cells and in our own arithmetic.
pub(super) const F64_SLACK: f64 = 1e-14;

/// The most steps of Newton's method towards a prediction.
const NEWTON_STEPS: usize = 100;

/// Where additive noise exceeds this share of a cell, the logarithm of the cell is too curved to carry it.
const CURVED: f64 = 0.1;

/// A prediction is taken as no smaller than this share of the noise, so that its reciprocal stays in range.
const LEAST_PREDICTION: f64 = 1e-9;

/// A column less its origin, or its logarithm.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    /// Its index among the variables of the polynomial.
    pub index: usize,
    pub column: usize,
    pub is_logarithm: bool,
    origin: f64,
}

impl Variable {
    /// NaN if the cell is a gap, or has no logarithm.
    pub fn value(self, cell: f64) -> f64 {
        if !self.is_logarithm {
            cell - self.origin
        } else if cell > 0.0 {
            cell.ln()
        } else {
            f64::NAN
        }
    }

    /// Its derivative by the cell.
    pub fn slope(self, cell: f64) -> f64 {
        if self.is_logarithm { cell.recip() } else { 1.0 }
    }
}

/// A law at one row.
pub(super) struct Residual {
    pub value: f64,
    /// The sum of the sizes of its terms.
    pub size: f64,
    /// For each of its variables, the derivative by the cell.
    pub slopes: Vec<f64>,
}

/// A law at one row, to first order.
pub(super) struct Linearized<'a> {
    /// The row itself, or the row with one cell replaced by its prediction.
    pub base: Cow<'a, [f64]>,
    /// The slopes at the base, and the value that they give at the row.
    pub residual: Residual,
}

/// A polynomial in the few variables that it has.
pub(super) struct Evaluator {
    /// By rising column.
    pub variables: Vec<Variable>,
    /// Each coefficient, with the indices among those variables and the exponents of its factors.
    terms: Vec<(f64, Vec<(usize, i32)>)>,
    /// The share of the size of the terms that is no miss.
    pub slack: f64,
}

impl Evaluator {
    /// The variables of the `polynomial` are the `width` columns less their `origin`, and then any logarithms.
    /// An empty origin is zero.
    pub fn new(polynomial: &Polynomial, origin: &[f64], width: usize) -> Self {
        let mut variables = Vec::new();
        for column in 0..width {
            for index in (column..polynomial.variables()).step_by(width) {
                if polynomial
                    .terms()
                    .any(|(term, _)| term.exponents()[index] > 0)
                {
                    let origin = origin.get(column).copied().unwrap_or(0.0);
                    variables.push(Variable {
                        index,
                        column,
                        is_logarithm: index >= width,
                        origin,
                    });
                }
            }
        }
        let mut terms = Vec::new();
        for (term, &coefficient) in polynomial.terms() {
            let mut factors = Vec::new();
            for (i, variable) in variables.iter().enumerate() {
                match term.exponents()[variable.index] {
                    0 => {}
                    exponent => factors.push((i, exponent as i32)),
                }
            }
            terms.push((coefficient, factors));
        }
        Self {
            variables,
            terms,
            slack: F64_SLACK,
        }
    }

    /// The index among the variables of the one that is, or is the logarithm of, this `column`.
    pub fn index_of(&self, column: usize) -> usize {
        self.variables
            .partition_point(|variable| variable.column < column)
    }

    /// Whether each variable has a value in this `row`.
    pub fn applies(&self, row: &[f64]) -> bool {
        self.variables
            .iter()
            .all(|variable| !variable.value(row[variable.column]).is_nan())
    }

    /// Whether the law can be checked in this `row`: it has no gap, and at most one cell that lacks its logarithm.
    pub fn covers(&self, row: &[f64]) -> bool {
        let has_gap = self
            .variables
            .iter()
            .any(|variable| row[variable.column].is_nan());
        let lacks_logarithm =
            |variable: &&Variable| variable.is_logarithm && row[variable.column] <= 0.0;
        !has_gap && self.variables.iter().filter(lacks_logarithm).count() <= 1
    }

    /// The law at a `row`. A cell that has no logarithm, or is not far above its noise, is compared with its prediction in
    /// the units of its column: a 0 may be a rounded 0.3, or noise, or a typing error.
    pub fn linearized<'a>(&self, row: &'a [f64], noise: &[ColumnNoise]) -> Linearized<'a> {
        let Some(index) = self.most_curved(row, noise) else {
            return Linearized {
                base: Cow::Borrowed(row),
                residual: self.at(row),
            };
        };
        let column = self.variables[index].column;
        let mut base = row.to_vec();
        // The law is linear in the logarithm, which is 0 at 1.
        base[column] = 1.0;
        let at_one = self.at(&base);
        let prediction = (-at_one.value / at_one.slopes[index]).exp();
        if prediction.is_nan() {
            // In this row the law does not depend on the cell, as in 0⁰ = 1.
            return Linearized {
                base: Cow::Owned(base),
                residual: at_one,
            };
        }
        let least = LEAST_PREDICTION * noise[column].deviation(0.0);
        base[column] = if prediction < least {
            least
        } else {
            prediction
        };
        let mut residual = self.at(&base);
        residual.value = residual.slopes[index] * (row[column] - base[column]);
        Linearized {
            base: Cow::Owned(base),
            residual,
        }
    }

    /// The logarithm whose cell is smallest beside its additive noise, if it is too small.
    fn most_curved(&self, row: &[f64], noise: &[ColumnNoise]) -> Option<usize> {
        let mut most = CURVED;
        let mut found = None;
        for (index, variable) in self
            .variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| variable.is_logarithm)
        {
            let cell = row[variable.column];
            let share = if cell <= 0.0 {
                f64::INFINITY
            } else {
                noise[variable.column].deviation(0.0) / cell
            };
            if share > most {
                most = share;
                found = Some(index);
            }
        }
        found
    }

    /// A term without its coefficient, or its derivative by the cell of the variable with the index `by`.
    pub fn term(&self, term: usize, row: &[f64], by: Option<usize>) -> f64 {
        let factors = &self.terms[term].1;
        if by.is_some_and(|by| factors.iter().all(|&(i, _)| i != by)) {
            return 0.0;
        }
        let mut product = 1.0;
        for &(i, exponent) in factors {
            let variable = self.variables[i];
            let cell = row[variable.column];
            product *= if by == Some(i) {
                f64::from(exponent) * variable.value(cell).powi(exponent - 1) * variable.slope(cell)
            } else {
                variable.value(cell).powi(exponent)
            };
        }
        product
    }

    pub fn at(&self, row: &[f64]) -> Residual {
        let mut residual = Residual {
            value: 0.0,
            size: 0.0,
            slopes: vec![0.0; self.variables.len()],
        };
        for (term, (coefficient, factors)) in self.terms.iter().enumerate() {
            let value = coefficient * self.term(term, row, None);
            residual.value += value;
            residual.size += value.abs();
            for &(i, _) in factors {
                residual.slopes[i] += coefficient * self.term(term, row, Some(i));
            }
        }
        residual
    }

    /// For each variable, the cell at which its noise is taken. Relative noise is taken at the nearest point of the law.
    /// At the `row` itself, a cell that came out small would seem more precise than one that came out large.
    pub fn nearest(&self, residual: &Residual, row: &[f64], noise: &[ColumnNoise]) -> Vec<f64> {
        let mut cells: Vec<f64> = self
            .variables
            .iter()
            .map(|variable| row[variable.column])
            .collect();
        let step = residual.value / self.variance_at(residual, &cells, noise);
        for (i, cell) in cells.iter_mut().enumerate() {
            let noise = noise[self.variables[i].column];
            if noise.relative > 0.0 {
                let moved = *cell - step * residual.slopes[i] * noise.deviation(*cell).powi(2);
                *cell = if moved * *cell > 0.0 { moved } else { *cell };
            }
        }
        cells
    }

    fn variance_at(&self, residual: &Residual, cells: &[f64], noise: &[ColumnNoise]) -> f64 {
        let mut variance = (self.slack * residual.size).powi(2) + f64::MIN_POSITIVE;
        for (i, variable) in self.variables.iter().enumerate() {
            variance += (residual.slopes[i] * noise[variable.column].deviation(cells[i])).powi(2);
        }
        variance
    }

    /// The variance of the `residual` at this `row`, from the `noise` of each column of the table.
    pub fn variance(&self, residual: &Residual, row: &[f64], noise: &[ColumnNoise]) -> f64 {
        self.variance_at(residual, &self.nearest(residual, row, noise), noise)
    }

    /// The distance of a `row` in standard deviations. It is NaN where the law does not [cover](Self::covers) it.
    pub fn distance(&self, row: &[f64], noise: &[ColumnNoise]) -> f64 {
        self.distance_from(&self.linearized(row, noise), row, noise)
    }

    /// As [`Self::distance`], for a `row` at which the law is already `linearized`.
    pub fn distance_from(
        &self,
        linearized: &Linearized<'_>,
        row: &[f64],
        noise: &[ColumnNoise],
    ) -> f64 {
        let Linearized { base, residual } = linearized;
        let distance = residual.value.abs() / self.variance(residual, base, noise).sqrt();
        if distance.is_nan() && self.covers(row) {
            f64::INFINITY
        } else {
            distance
        }
    }

    /// The distance of each row.
    pub fn distances(&self, sheet: &Sheet, noise: &[ColumnNoise]) -> Vec<f64> {
        let pieces = in_pieces(sheet.count(), 1 << 13, |rows| {
            rows.map(|row| self.distance(sheet.row(row), noise))
                .collect::<Vec<_>>()
        });
        pieces.concat()
    }

    /// The value of a `column` that makes it zero, or NaN. Newton's method starts from the value in the `row`, or from
    /// 1 if that is of no use.
    pub fn solve(&self, row: &[f64], column: usize) -> f64 {
        let i = self.index_of(column);
        let variable = self.variables[i];
        let mut row = row.to_vec();
        if variable.value(row[column]).is_nan() || row[column] == 0.0 {
            row[column] = 1.0;
        }
        for _ in 0..NEWTON_STEPS {
            let residual = self.at(&row);
            let step = residual.value / residual.slopes[i];
            if variable.is_logarithm {
                row[column] *= (-step / row[column]).exp();
            } else {
                row[column] -= step;
            }
            if !step.is_finite() || residual.value.abs() <= 10.0 * F64_SLACK * residual.size {
                return row[column];
            }
        }
        f64::NAN
    }
}
