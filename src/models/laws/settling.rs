//! From the terms that the search has found to a law of the whole table.

use std::collections::HashSet;

use nalgebra::DMatrix;

use super::exactness::{holds_exactly, with_simple_numbers};
use super::fitting::FittedRows;
use super::law::{Closeness, Law};
use super::residual::{Evaluator, Variable};
use super::search::columns::Pool;
use super::search::finding::Finding;
use super::search::noise::Directions;
use super::sheet::{Sheet, cell_bits};
use super::simple::Simple;
use super::subject::subject;
use super::written::{Written, can_shift};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::TermOrder;
use crate::error::{Error, Result};
use crate::models::equations::ErrorBars;
use crate::models::noise::{ColumnNoise, Rounding};
use crate::models::statistics::{mean, median, quantile, student};
use crate::models::trimming::largest_by_chance;
use crate::numbers::scalar::{Magnitude, rounded_to};
use crate::numbers::sorting::sort_by;
use crate::points::NEAR;

/// So many rows tell the size of the noise to about a percent.
const TYPICAL_ROWS: usize = 4096;

/// The most rows that the coefficients are fitted to, which bounds the time. All rows are checked.
const FITTED_ROWS: usize = 100_000;

/// The share of the rows that [`Closeness::Noisy`] speaks of.
const USUALLY: f64 = 0.95;

/// So many rows beyond the bound of rounding are errors. More are a sign of a little noise.
const FEW_ROWS: usize = 2;

/// A number that was rounded twice is off by up to 1.1 times the bound of one rounding.
const ROUNDED_TWICE: f64 = 1.15;

/// The chance that noise alone makes some row of a table an outlier.
const FALSE_ALARM: f64 = 0.002;

/// What all laws of a table are settled on.
pub(super) struct Context<'a> {
    pub sheet: &'a Sheet,
    /// Its rows, in an order that does not depend on the one that they came in.
    pub shuffled: &'a [usize],
    pub pool: &'a Pool,
    /// For each column of the sheet, the [width of its bulk](Pool::spreads).
    pub spreads: Vec<f64>,
    /// The column that the user wants a law of.
    pub subject: Option<usize>,
}

/// A law whose terms are known, while its coefficients and its noise are fitted.
struct Draft<'a> {
    sheet: &'a Sheet,
    /// The rows in which it applies, shuffled.
    rows: Vec<usize>,
    subject: Variable,
    written: Written,
    noise: Vec<ColumnNoise>,
    /// Whether rounding is all of that noise.
    is_rounding: bool,
}

/// The law that a `finding` stands for, or `None` if the rows leave its coefficients open.
pub(super) fn settle(context: &Context<'_>, finding: &Finding) -> Result<Option<Law>> {
    let Context { sheet, pool, .. } = *context;
    let found = finding.polynomial(pool, sheet.width)?;
    let evaluator = Evaluator::new(&found, &[], sheet.width);
    let mut rows = context.shuffled.to_vec();
    rows.retain(|&row| evaluator.applies(sheet.row(row)));
    let typical = &rows[..rows.len().min(TYPICAL_ROWS)];

    let directions = Directions::new(pool, finding);
    let roundings = pool.roundings(sheet.width);
    let subject = match context.subject {
        Some(column) => evaluator.variables[evaluator.index_of(column)],
        None => subject(
            &found,
            sheet,
            typical,
            &roundings,
            &directions.inputs(sheet.width),
            finding.is_exact(),
        ),
    };
    let simple = if finding.is_exact() {
        with_simple_numbers(&solved_for(&found, subject)?, sheet, typical)
    } else {
        None
    };
    let is_exact = simple.as_ref().is_some_and(|simple| {
        !has_rounded_misses(simple, sheet, typical, subject, roundings[subject.column])
            && holds_exactly(simple, sheet)
    });
    let fitted = directions.with_noise(subject.column, sheet.width)?;
    let needs_fit = simple.is_none();
    let polynomial = simple.map_or_else(|| solved_for(&fitted.polynomial, subject), Ok)?;
    let terms = polynomial.terms().len();
    let mut draft = Draft {
        written: Written {
            origin: vec![0.0; sheet.width],
            error_bars: ErrorBars::from_covariance(&DMatrix::zeros(terms, terms), false),
            polynomial,
        },
        noise: if is_exact {
            vec![ColumnNoise::default(); sheet.width]
        } else {
            fitted.noise
        },
        is_rounding: fitted.is_rounding || !needs_fit,
        sheet,
        rows,
        subject,
    };
    if needs_fit {
        draft.calibrate_noise();
        match draft.fit() {
            Err(Error::UndeterminedSpan | Error::TooFewPoints { .. } | Error::NoPoints) => {
                return Ok(None);
            }
            outcome => outcome?,
        }
        draft.calibrate_noise();
    }
    draft.finish(is_exact, pool.has_tolerances).map(Some)
}

/// The `polynomial` with the highest power of the `subject` first, at a coefficient of 1.
fn solved_for(polynomial: &Polynomial, subject: Variable) -> Result<Polynomial> {
    let mut terms: Vec<_> = polynomial.terms().collect();
    sort_by(&mut terms, |a, b| {
        let by_power = b.0.exponents()[subject.index].cmp(&a.0.exponents()[subject.index]);
        by_power.then(TermOrder::DegLex.compare(b.0, a.0))
    });
    let leading = terms[0].1;
    Polynomial::new(
        polynomial.variables(),
        terms
            .iter()
            .map(|&(term, value)| (term.clone(), value / leading)),
    )
}

/// Whether the rows that miss mostly do so by no more than the `rounding` of the subject, and so are not wrong.
fn has_rounded_misses(
    polynomial: &Polynomial,
    sheet: &Sheet,
    rows: &[usize],
    subject: Variable,
    rounding: Rounding,
) -> bool {
    let evaluator = Evaluator::new(polynomial, &[], sheet.width);
    let index = evaluator.index_of(subject.column);
    let mut broken = 0;
    let mut rounded = 0;
    for &row in rows {
        let residual = evaluator.at(sheet.row(row));
        if residual.value.abs() > evaluator.slack * residual.size {
            let unit = rounding.unit(sheet.row(row)[subject.column]);
            broken += 1;
            rounded += usize::from((residual.value / residual.slopes[index]).abs() < 0.51 * unit);
        }
    }
    2 * rounded > broken
}

impl Draft<'_> {
    fn typical_rows(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.rows
            .iter()
            .take(TYPICAL_ROWS)
            .map(|&row| self.sheet.row(row))
    }

    /// The most standard deviations that noise explains among these rows, if it is estimated from them.
    fn noise_limit(&self) -> f64 {
        let normal = largest_by_chance(self.rows.len(), FALSE_ALARM) - 0.3;
        let freedom = self
            .rows
            .len()
            .saturating_sub(self.written.polynomial.terms().len());
        student(normal, freedom.max(8) as f64)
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

    /// A round number near the middle of each column that is far from zero and raised to a power.
    fn origin(&self) -> Vec<f64> {
        let polynomial = &self.written.polynomial;
        let mut origin = vec![0.0; self.sheet.width];
        for (column, origin) in origin.iter_mut().enumerate() {
            let is_raised = polynomial
                .terms()
                .any(|(term, _)| term.exponents()[column] > 1);
            if is_raised && column != self.subject.column && can_shift(polynomial, column) {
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

    /// Fits the coefficients to the rows that do not break the law.
    fn fit(&mut self) -> Result<()> {
        let evaluator = self.written.evaluator();
        let limit = self.noise_limit();
        let mut seen = HashSet::new();
        let mut rows = Vec::new();
        for &row in self.rows.iter().take(FITTED_ROWS) {
            let cells = self.sheet.row(row);
            // Equal rows have the same rounding error, so repeating one tells nothing.
            let key = evaluator
                .variables
                .iter()
                .map(|variable| cell_bits(cells[variable.column]));
            let is_repeated = self.is_rounding && !seen.insert(key.collect::<Vec<_>>());
            if !is_repeated
                && evaluator.at(cells).size > 0.0
                && evaluator.distance(cells, &self.noise) <= limit
            {
                rows.push(row);
            }
        }
        let fit = FittedRows {
            sheet: self.sheet,
            rows: &rows,
            noise: &self.noise,
            origin: &self.origin(),
            is_rounding: self.is_rounding,
        };
        self.written = fit.with_simple_numbers(&self.written.polynomial)?;
        Ok(())
    }

    /// The distance beyond which a row breaks the law. Rounding has no tails, so if all but a few rows keep to its bound,
    /// those few break it.
    fn limit(&self, distances: &[f64]) -> f64 {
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

    fn closeness(&self, limit: f64) -> Closeness {
        if self.is_rounding {
            return Closeness::Rounding;
        }
        let evaluator = self.written.evaluator();
        let index = evaluator.index_of(self.subject.column);
        let mut amounts = Vec::new();
        let mut shares = Vec::new();
        for row in self.typical_rows() {
            let residual = evaluator.at(row);
            if residual.size > 0.0 && evaluator.distance(row, &self.noise) <= limit {
                let miss = (residual.value / residual.slopes[index]).abs();
                amounts.push(miss);
                shares.push(miss / row[self.subject.column].abs());
            }
        }
        Closeness::Noisy {
            amount: quantile(amounts, USUALLY),
            share: quantile(shares, USUALLY),
        }
    }

    fn finish(self, is_exact: bool, has_tolerances: bool) -> Result<Law> {
        let distances = self.written.evaluator().distances(self.sheet, &self.noise);
        let limit = if has_tolerances {
            self.noise_limit()
        } else {
            self.limit(&distances)
        };
        let outliers: Vec<usize> = (0..distances.len())
            .filter(|&row| distances[row] > limit)
            .collect();
        let (polynomial, error_bars) = self.written.expanded()?;
        Ok(Law {
            closeness: if is_exact {
                Closeness::Exact
            } else {
                self.closeness(limit)
            },
            written: self.written,
            polynomial,
            error_bars,
            subject: self.subject.column,
            noise: self.noise,
            limit,
            rows: self.rows.len(),
            outliers,
        })
    }
}
