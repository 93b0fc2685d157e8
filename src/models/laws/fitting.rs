//! The coefficients of a law and their error bars, from the fit of a span of equations.

use nalgebra::{DMatrix, DVector};

use super::residual::{Evaluator, Linearized};
use super::sheet::Sheet;
use super::simple::Simple;
use super::written::Written;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::models::equations::{ErrorBars, Variety};
use crate::models::noise::{ColumnNoise, PointNoise};
use crate::models::statistics::quantile;
use crate::points::EmpiricalPoints;

/// A shift that the data cannot rule out enters a standard error times this, so that two of those reach it.
const UNKNOWN_SHIFT: f64 = 0.6;

/// No law survives noise beyond this share of a column's spread, so no more is ever put there.
const MOST_NOISE: f64 = 0.1;

/// Rounding errors repeat from row to row, so they average out less than error bars assume.
const REPEATING_ERRORS: f64 = 2.0;

/// A cell with less than this share of a row's noise is exact. As a unit of length, its noise would be lost in f64.
const NEGLIGIBLE: f64 = 1e-6;

/// The rows that a law is fitted to.
pub(super) struct FittedRows<'a> {
    pub sheet: &'a Sheet,
    pub rows: &'a [usize],
    pub noise: &'a [ColumnNoise],
    pub origin: &'a [f64],
    /// Whether rounding is all of the noise.
    pub is_rounding: bool,
}

impl FittedRows<'_> {
    /// Fits the terms of the `draft`, of which the first keeps its 1. Then, one at a time, a coefficient is fixed at the
    /// simple number that saves most, and the others are fitted again.
    pub fn with_simple_numbers(&self, draft: &Polynomial) -> Result<Written> {
        let mut terms: Vec<(PowerProduct, f64)> = draft
            .terms()
            .map(|(term, &value)| (term.clone(), value))
            .collect();
        let mut is_fixed = vec![false; terms.len()];
        let mut fixed_variances = DVector::zeros(terms.len());
        let mut is_open = false;
        is_fixed[0] = true;
        let mut covariance = DMatrix::zeros(terms.len(), terms.len());
        while is_fixed.contains(&false) {
            (covariance, is_open) = self.fit(&mut terms, &is_fixed)?;
            self.allow_for_other_columns(
                &Polynomial::new(draft.variables(), terms.clone())?,
                &mut covariance,
            );
            let Some((index, simple)) = self.simplest(&terms, &is_fixed, &covariance) else {
                break;
            };
            terms[index].1 = simple.value();
            is_fixed[index] = true;
            fixed_variances[index] = covariance[(index, index)];
            covariance.fill(0.0);
        }
        covariance += DMatrix::from_diagonal(&fixed_variances);
        Ok(Written {
            origin: self.origin.to_vec(),
            polynomial: Polynomial::new(draft.variables(), terms)?,
            error_bars: ErrorBars::from_covariance(&covariance, is_open),
        })
    }

    /// The coefficient, by its index, whose simple number saves most, if any saves at all.
    fn simplest(
        &self,
        terms: &[(PowerProduct, f64)],
        is_fixed: &[bool],
        covariance: &DMatrix<f64>,
    ) -> Option<(usize, Simple)> {
        let factor = if self.is_rounding {
            REPEATING_ERRORS
        } else {
            1.0
        };
        let mut best = None;
        let mut most = 0.0;
        for index in (0..terms.len()).filter(|&index| !is_fixed[index]) {
            let value = terms[index].1;
            let error =
                (factor * covariance[(index, index)].sqrt()).max(4.0 * f64::EPSILON * value.abs());
            if let Some((simple, saving)) = Simple::near(value, error)
                && saving > most
            {
                most = saving;
                best = Some((index, simple));
            }
        }
        best
    }

    /// Sets the coefficients that are not fixed. Gives their covariance, and whether the rows leave them open.
    fn fit(
        &self,
        terms: &mut [(PowerProduct, f64)],
        is_fixed: &[bool],
    ) -> Result<(DMatrix<f64>, bool)> {
        let polynomial = Polynomial::new(terms[0].0.variables(), terms.to_vec())?;
        let evaluator = Evaluator::new(&polynomial, self.origin, self.sheet.width);
        let variables = &evaluator.variables;
        let count = variables.len();
        let mut values = Vec::with_capacity(self.rows.len() * count);
        let mut deviations = Vec::with_capacity(self.rows.len() * count);
        for &row in self.rows {
            let row = self.sheet.row(row);
            let linearized = evaluator.linearized(row, self.noise);
            // Away from the row, this is the working response of a generalised linear model with a logarithmic link.
            for variable in variables {
                let base = linearized.base[variable.column];
                values.push(
                    variable.value(base) + variable.slope(base) * (row[variable.column] - base),
                );
            }
            deviations.extend(self.deviations(&evaluator, &linearized));
        }
        let mut compact_terms = Vec::new();
        let mut fixed_part = Vec::new();
        let mut span = Vec::new();
        for ((term, value), &is_fixed) in terms.iter().zip(is_fixed) {
            let exponents: Vec<u32> = variables
                .iter()
                .map(|variable| term.exponents()[variable.index])
                .collect();
            let compact = PowerProduct::from(exponents);
            if is_fixed {
                fixed_part.push((compact.clone(), *value));
            } else {
                span.push(Polynomial::new(count, [(compact.clone(), 1.0)])?);
            }
            compact_terms.push(compact);
        }
        span.insert(0, Polynomial::new(count, fixed_part)?);
        let (fitted, error_bars) = Variety::builder()
            .span(span)
            .estimate_noise(true)
            .point_noise(PointNoise::tolerances(deviations.chunks(count)))
            .coefficients(&EmpiricalPoints::new(
                values.chunks(count),
                vec![1.0; count],
            )?)?;

        let mut listed_at = Vec::new();
        for (index, compact) in compact_terms.iter().enumerate() {
            let found = fitted
                .terms()
                .enumerate()
                .find(|(_, (term, _))| *term == compact);
            let (listed, (_, &value)) = found.ok_or(Error::UndeterminedSpan)?;
            if !is_fixed[index] {
                terms[index].1 = value;
            }
            listed_at.push(listed);
        }
        let listed = error_bars.covariance();
        let entry = |i: usize, j: usize| {
            if is_fixed[i] || is_fixed[j] {
                0.0
            } else {
                listed[(listed_at[i], listed_at[j])]
            }
        };
        Ok((
            DMatrix::from_fn(terms.len(), terms.len(), entry),
            error_bars.leaves_shape_open(),
        ))
    }

    /// The noise of each variable in a `row`.
    fn deviations(&self, evaluator: &Evaluator, row: &Linearized<'_>) -> Vec<f64> {
        let Linearized { base, residual } = row;
        let nearest = evaluator.nearest(residual, base, self.noise);
        let mut deviations = Vec::new();
        let mut effects = Vec::new();
        for (index, variable) in evaluator.variables.iter().enumerate() {
            let deviation = self.noise[variable.column].deviation(nearest[index]);
            deviations.push(deviation * variable.slope(nearest[index]));
            effects.push((deviation * residual.slopes[index]).abs());
        }
        let largest = effects.iter().copied().fold(0.0, f64::max);
        for (deviation, effect) in deviations.iter_mut().zip(effects) {
            if effect < NEGLIGIBLE * largest {
                *deviation = 0.0;
            }
        }
        deviations
    }

    /// The rows seldom tell which column has the noise, and a fit that puts it in the wrong one is biased. Widens the
    /// `covariance` by the largest shift of the coefficients that putting it all in another column would make.
    ///
    /// If the share sⱼ of a row's variance comes from column j, the normal equations gain Σⱼ sⱼ ∂ⱼt / ∂ⱼF for a term t.
    fn allow_for_other_columns(&self, polynomial: &Polynomial, covariance: &mut DMatrix<f64>) {
        if self.is_rounding {
            return;
        }
        let evaluator = Evaluator::new(polynomial, self.origin, self.sheet.width);
        let variables = &evaluator.variables;
        let mut most_deviations = Vec::new();
        for variable in variables {
            let cells = || {
                self.rows
                    .iter()
                    .map(|&row| self.sheet.row(row)[variable.column])
            };
            most_deviations.push(MOST_NOISE * (quantile(cells(), 0.9) - quantile(cells(), 0.1)));
        }
        let mut if_all_in = DMatrix::<f64>::zeros(covariance.nrows(), variables.len());
        let mut as_fitted = DVector::<f64>::zeros(covariance.nrows());
        for &row in self.rows {
            let Linearized { base, residual } =
                evaluator.linearized(self.sheet.row(row), self.noise);
            let row = &base;
            let variance = evaluator.variance(&residual, row, self.noise);
            for (index, variable) in variables.iter().enumerate() {
                let slope = residual.slopes[index];
                let fitted = self.noise[variable.column]
                    .deviation(row[variable.column])
                    .powi(2);
                let whole = (variance / (slope * slope)).min(most_deviations[index].powi(2));
                for term in 0..covariance.nrows() {
                    let pull = slope * evaluator.term(term, row, Some(index)) / variance;
                    as_fitted[term] += fitted * pull;
                    if_all_in[(term, index)] += whole * pull;
                }
            }
        }
        let mut largest = DVector::zeros(covariance.nrows());
        let mut most = 0.0;
        for column in if_all_in.column_iter() {
            let change = column - &as_fitted;
            let shift = &*covariance * &change;
            if shift.dot(&change) > most {
                most = shift.dot(&change);
                largest = shift * UNKNOWN_SHIFT;
            }
        }
        *covariance += &largest * largest.transpose();
    }
}
