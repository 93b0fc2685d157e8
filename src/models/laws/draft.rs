//! A law whose terms are known, while its coefficients and its noise are fitted and its claim is checked.

use std::collections::HashSet;

use super::exactness::holds_exactly;
use super::fitting::FittedRows;
use super::law::{Closeness, Law};
use super::residual::{Linearized, Variable};
use super::settling::Context;
use super::sheet::cell_bits;
use super::simple::Simple;
use super::written::{Written, can_shift};
use crate::error::Result;
use crate::models::noise::{ColumnNoise, Rounding};
use crate::models::statistics::{mean, median, quantile, student};
use crate::models::trimming::largest_by_chance;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, rounded_to};
use crate::points::NEAR;

/// This many rows tell the size of the noise to about a percent.
pub(super) const TYPICAL_ROWS: usize = 4096;

/// The most rows that the coefficients are fitted to, which bounds the time. All rows are checked.
const FITTED_ROWS: usize = 100_000;

/// The share of the rows that [`Closeness::Noisy`] speaks of.
const USUALLY: f64 = 0.95;

/// This many rows beyond the bound of rounding are errors. More are a sign of a little noise.
const FEW_ROWS: usize = 2;

/// A number that was rounded twice is off by up to 1.1 times the bound of one rounding.
const ROUNDED_TWICE: f64 = 1.15;

/// The chance that noise alone makes some row of a table an outlier.
const FALSE_ALARM: f64 = 0.002;

/// A law holds to rounding only if moving each cell by this share of the unit of its last digit satisfies it.
/// The claim is three quarters of a unit. The check is to first order, so it keeps a margin below that.
const LAST_DIGIT: f64 = 0.72;

/// Inliers with fewer degrees of freedom than this can agree closely by chance, so only a gross error is an outlier among them.
const FEWEST_TO_ACCUSE: usize = 5;

/// A residual within this share of the subject's range is no gross error.
const GROSS: f64 = 0.1;

pub(super) struct Draft<'a> {
    pub context: &'a Context<'a>,
    /// The rows that it covers, shuffled.
    pub rows: Vec<usize>,
    pub subject: Variable,
    pub written: Written,
    pub noise: Vec<ColumnNoise>,
    /// Whether rounding is all of that noise.
    pub is_rounding: bool,
}

impl Draft<'_> {
    fn typical_rows(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.rows
            .iter()
            .take(TYPICAL_ROWS)
            .map(|&row| self.context.sheet.row(row))
    }

    /// The most standard deviations that noise explains among these rows, if it is estimated from them.
    fn noise_limit(&self) -> f64 {
        let normal = largest_by_chance(self.rows.len(), FALSE_ALARM) - 0.3;
        let freedom = self
            .rows
            .len()
            .saturating_sub(self.written.polynomial.terms().len());
        student(normal, freedom.max(2) as f64)
    }

    fn fitted_coefficients(&self) -> f64 {
        let coefficients = self.written.polynomial.terms();
        coefficients
            .filter(|&(_, &value)| Simple::of(value).is_none())
            .count() as f64
    }

    /// Scales the noise, so that it is the standard deviation of the rows that do not break the law.
    fn calibrate_noise(&mut self) {
        if self.is_rounding {
            return;
        }
        let evaluator = self.written.evaluator();
        let limit = self.noise_limit();
        let freedom = 1.0 - self.fitted_coefficients() / self.rows.len() as f64;
        for _ in 0..3 {
            let distances = self
                .typical_rows()
                .map(|row| evaluator.distance(row, &self.noise));
            let explained = distances.filter(|&distance| 0.0 < distance && distance <= limit);
            let factor = (mean(explained.map(|distance| distance * distance)) / freedom).sqrt();
            for noise in self.noise.iter_mut().filter(|_| factor.is_normal()) {
                noise.absolute *= factor;
                noise.relative *= factor;
            }
        }
    }

    /// A round number near the middle of each column that is far from zero, and is raised to a power or stands in an exponent.
    fn origin(&self) -> Vec<f64> {
        let polynomial = &self.written.polynomial;
        let mut origin = vec![0.0; self.context.sheet.width];
        for (column, origin) in origin.iter_mut().enumerate() {
            let exponents = polynomial.terms().map(|(term, _)| term.exponents()[column]);
            let highest = exponents.max().unwrap_or(0);
            let is_curved = highest > 1 || (highest == 1 && self.subject.is_logarithm);
            if is_curved && column != self.subject.column && can_shift(polynomial, column) {
                let cells = self.typical_rows().map(|row| row[column]);
                let middle = median(cells.clone());
                let spread = quantile(cells.map(|cell| (cell - middle).abs()), USUALLY);
                if spread > 0.0 && middle.abs() > NEAR * spread {
                    *origin = rounded_to(&middle, Magnitude::of(&spread));
                }
            }
        }
        origin
    }

    /// Fits the coefficients and the size of the noise.
    pub fn fit(&mut self) -> Result<()> {
        self.written = self.written.measured_from(self.origin())?;
        self.calibrate_noise();
        self.fit_coefficients()?;
        // Cells near zero enter the fit by way of their predictions, which have just changed.
        if self.subject.is_logarithm && self.has_replaced_cells() {
            self.calibrate_noise();
            self.fit_coefficients()?;
        }
        self.calibrate_noise();
        Ok(())
    }

    fn has_replaced_cells(&self) -> bool {
        let evaluator = self.written.evaluator();
        self.typical_rows()
            .any(|row| *evaluator.linearized(row, &self.noise).base != *row)
    }

    /// Fits the coefficients to the rows that do not break the law.
    fn fit_coefficients(&mut self) -> Result<()> {
        let evaluator = self.written.evaluator();
        let limit = self.noise_limit();
        let mut seen = HashSet::new();
        let mut rows = Vec::new();
        for &row in self.rows.iter().take(FITTED_ROWS) {
            let cells = self.context.sheet.row(row);
            // Equal rows have the same rounding error, so repeating one tells nothing.
            let key = evaluator
                .variables
                .iter()
                .map(|variable| cell_bits(cells[variable.column]));
            let is_repeated = self.is_rounding && !seen.insert(key.collect::<Vec<_>>());
            if is_repeated {
                continue;
            }
            let linearized = evaluator.linearized(cells, &self.noise);
            let distance = evaluator.distance_from(&linearized, cells, &self.noise);
            if linearized.residual.size > 0.0 && distance <= limit {
                rows.push(row);
            }
        }
        let fit = FittedRows {
            sheet: self.context.sheet,
            rows: &rows,
            noise: &self.noise,
            origin: &self.written.origin,
            is_rounding: self.is_rounding,
        };
        self.written = fit.with_simple_numbers(&self.written.polynomial)?;
        Ok(())
    }

    /// The distance beyond which a row breaks the law. Rounding has no tails, so if all but a few rows keep to its bound,
    /// those few break it.
    fn rounding_limit(&self, distances: &[f64]) -> f64 {
        let limit = self.noise_limit();
        let rounded = self
            .noise
            .iter()
            .filter(|noise| noise.rounding != Rounding::default())
            .count();
        let error_of_fit = 4.0 * (self.fitted_coefficients() / self.rows.len() as f64).sqrt();
        let bound = (3.0 * rounded as f64).sqrt() * (ROUNDED_TWICE + error_of_fit);
        let between = distances
            .iter()
            .filter(|&&distance| bound < distance && distance <= limit);
        let keeps_to_bound = between.count() <= FEW_ROWS;
        if self.is_rounding && rounded > 0 && keeps_to_bound {
            bound.min(limit)
        } else {
            limit
        }
    }

    /// The residual of a `row` in the unit of the subject, and the size of the subject there.
    fn residual_of_subject(
        &self,
        linearized: &Linearized<'_>,
        row: &[f64],
        index: usize,
    ) -> (f64, f64) {
        let column = self.subject.column;
        let residual = (linearized.residual.value / linearized.residual.slopes[index]).abs();
        (
            residual,
            row[column].abs().max(linearized.base[column].abs()),
        )
    }

    fn noisy_closeness(&self, limit: f64) -> Closeness {
        let evaluator = self.written.evaluator();
        let index = evaluator.index_of(self.subject.column);
        let mut amounts = Vec::new();
        let mut shares = Vec::new();
        for row in self.typical_rows() {
            let linearized = evaluator.linearized(row, &self.noise);
            let distance = evaluator.distance_from(&linearized, row, &self.noise);
            if linearized.residual.size > 0.0 && distance <= limit {
                let (amount, size) = self.residual_of_subject(&linearized, row, index);
                amounts.push(amount);
                shares.push(amount / size);
            }
        }
        Closeness::Noisy {
            amount: quantile(amounts, USUALLY),
            share: quantile(shares, USUALLY),
        }
    }

    /// Whether each row that is within the `limit`, by its `distances`, satisfies the law to the last digits of its cells.
    fn is_within_digits(&self, distances: &[f64], limit: f64) -> bool {
        let sheet = self.context.sheet;
        let evaluator = self.written.evaluator();
        let holds = |row: usize| {
            let Linearized { base, residual } = evaluator.linearized(sheet.row(row), &self.noise);
            let mut reach = evaluator.slack * residual.size;
            for (variable, slope) in evaluator.variables.iter().zip(&residual.slopes) {
                let column = variable.column;
                reach += LAST_DIGIT * slope.abs() * self.noise[column].rounding(base[column]);
            }
            residual.value.abs() <= reach
        };
        let pieces = in_pieces(sheet.count(), 1 << 13, |rows| {
            rows.filter(|&row| distances[row] <= limit).all(holds)
        });
        !pieces.contains(&false)
    }

    /// If the inliers are few and no outlier is a gross error, raises the noise of the subject to cover the outliers.
    /// Returns whether the noise was raised.
    fn forgive_outliers(&mut self, distances: &[f64], limit: f64) -> bool {
        let inliers = distances
            .iter()
            .filter(|&&distance| distance <= limit)
            .count();
        let freedom = (inliers + 1).saturating_sub(self.written.polynomial.terms().len());
        if inliers == self.rows.len() || freedom >= FEWEST_TO_ACCUSE {
            return false;
        }
        let evaluator = self.written.evaluator();
        let index = evaluator.index_of(self.subject.column);
        let mut amounts = Vec::new();
        let mut shares = Vec::new();
        for row in self.typical_rows() {
            let (amount, size) =
                self.residual_of_subject(&evaluator.linearized(row, &self.noise), row, index);
            amounts.push(amount);
            shares.push(amount / size);
        }
        let cells = self.typical_rows().map(|row| row[self.subject.column]);
        let range = quantile(cells.clone(), 1.0) - quantile(cells, 0.0);
        let largest_amount = quantile(amounts, 1.0);
        let largest_share = quantile(shares, 1.0);
        if largest_amount > GROSS * range {
            return false;
        }
        let noise = &mut self.noise[self.subject.column];
        if largest_share <= GROSS {
            noise.relative = noise.relative.max(largest_share);
        } else {
            noise.absolute = noise.absolute.max(largest_amount);
        }
        self.is_rounding = false;
        true
    }

    fn distances(&self, noise: &[ColumnNoise]) -> Vec<f64> {
        self.written
            .evaluator()
            .distances(self.context.sheet, noise)
    }

    /// The law as an exact one, if each row that f64 cannot tell from it satisfies it in exact arithmetic.
    pub fn exact_law(&self) -> Result<Option<Law>> {
        let none = vec![ColumnNoise::default(); self.noise.len()];
        // Without noise, a distance is in units of what the rounding of f64 can do.
        let distances = self.distances(&none);
        let is_counted = |row: usize| distances[row] <= 1.0;
        let counted = (0..distances.len()).filter(|&row| is_counted(row)).count();
        let is_exact = 2 * counted > self.rows.len()
            && !self.written.is_shifted()
            && holds_exactly(&self.written.polynomial, self.context.sheet, &is_counted);
        is_exact
            .then(|| self.law(Closeness::Exact, none, &distances, 1.0))
            .transpose()
    }

    /// The law as one that holds to rounding if its digits bear that out, and otherwise as a noisy one.
    pub fn inexact_law(&mut self) -> Result<Law> {
        let has_tolerances = self.context.pool.has_tolerances;
        let mut distances = self.distances(&self.noise);
        let mut limit = if has_tolerances {
            self.noise_limit()
        } else {
            self.rounding_limit(&distances)
        };
        if !has_tolerances && self.forgive_outliers(&distances, limit) {
            self.calibrate_noise();
            self.fit_coefficients()?;
            self.calibrate_noise();
            distances = self.distances(&self.noise);
        }
        let closeness =
            if self.is_rounding && (has_tolerances || self.is_within_digits(&distances, limit)) {
                Closeness::Rounding
            } else {
                limit = self.noise_limit();
                self.noisy_closeness(limit)
            };
        self.law(closeness, self.noise.clone(), &distances, limit)
    }

    fn law(
        &self,
        closeness: Closeness,
        noise: Vec<ColumnNoise>,
        distances: &[f64],
        limit: f64,
    ) -> Result<Law> {
        let (polynomial, error_bars) = self.written.expanded()?;
        Ok(Law {
            written: self.written.clone(),
            polynomial,
            error_bars,
            subject: self.subject.column,
            closeness,
            noise,
            limit,
            rows: self.rows.len(),
            outliers: (0..distances.len())
                .filter(|&row| distances[row] > limit)
                .collect(),
        })
    }
}
