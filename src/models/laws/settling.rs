//! From the terms that the search has found to a law of the whole table.

use std::collections::HashSet;

use super::law::{Closeness, Compact, Law};
use super::scatter::{ARITHMETIC, Level, Residual, Scatter, limit};
use super::search::columns::Column;
use super::search::verdict::Finding;
use super::sheet::Sheet;
use super::simple::{EXACTLY, Simple};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::{PowerProduct, TermOrder};
use crate::error::{Error, Result};
use crate::models::equations::{ErrorBars, Variety};
use crate::models::noise::{ColumnNoise, PointNoise, Rounding};
use crate::models::statistics::{median, quantile};
use crate::points::{EmpiricalPoints, sample};

/// The rows that the noise is estimated from.
const SCATTER_ROWS: usize = 2000;

/// The most rows that the coefficients are fitted to.
const FITTED_ROWS: usize = 100_000;

/// The share of the rows that [`Closeness::Noisy`] speaks of.
const USUALLY: f64 = 0.95;

/// A column with less than this share of the strongest influence is no subject. The others would nearly
/// follow the law without it.
const WEAK: f64 = 0.4;

/// A law on its way, with the rows that have all its columns.
struct Draft<'a> {
    sheet: &'a Sheet,
    polynomial: Polynomial,
    rows: Vec<usize>,
    /// For each of its columns, and the place among them of the one that the search predicted.
    roundings: Vec<Rounding>,
    target: usize,
}

/// The polynomial of a finding, in the columns and units of the table.
fn unscaled(finding: &Finding, columns: &[Column], width: usize) -> Result<Polynomial> {
    let (mut terms, mut first) = (Vec::new(), None);
    for (term, coefficient) in finding.support.terms().iter().zip(&finding.coefficients) {
        let (mut exponents, mut logarithm) = (vec![0; width], 0.0);
        for (j, exponent) in term.factors() {
            exponents[columns[j].place] = exponent as u32;
            logarithm += f64::from(exponent) * columns[j].scale.log2();
        }
        // Relative to the first term, the factors stay in range where each alone would not.
        let factor = (*first.get_or_insert(logarithm) - logarithm).exp2();
        let term = PowerProduct::from(exponents);
        if !factor.is_normal() {
            return Err(Error::CoefficientRange {
                term: term.to_string(),
            });
        }
        terms.push((term, coefficient * factor));
    }
    Polynomial::new(width, terms)
}

impl Draft<'_> {
    fn terms(&self) -> usize {
        self.polynomial.terms().len()
    }

    /// At a sample of the rows. One in which every term is zero holds whatever the law is.
    fn residuals(&self) -> Vec<Residual> {
        let compact = Compact::new(&self.polynomial);
        let each = sample(self.rows.len(), SCATTER_ROWS)
            .into_iter()
            .map(|i| compact.at(self.sheet.row(self.rows[i])));
        each.filter(|residual| residual.size > 0.0 && residual.size.powi(2).is_finite())
            .collect()
    }

    fn scatter(&self) -> Scatter {
        Scatter::of(
            &self.residuals(),
            &self.roundings,
            self.terms(),
            self.target,
        )
    }

    /// The column that a person would solve for: one that the law pins down, that it can be solved for, and
    /// that alone is rounded. Then one with a low power, few minus signs, many digits and a short denominator.
    fn subject(&self, scatter: &Scatter) -> usize {
        let (columns, residuals) = (Compact::new(&self.polynomial).columns, self.residuals());
        let cells = |place: usize| residuals.iter().map(move |own| own.cells[place]);
        let influence = |place: usize| {
            let [low, high] = [0.2, 0.8].map(|share| quantile(cells(place).map(|(x, _)| x), share));
            (high - low) * median(cells(place).map(|(_, slope)| slope.abs()))
        };
        let influences: Vec<f64> = (0..columns.len()).map(influence).collect();
        let strongest = influences.iter().copied().fold(0.0, f64::max);
        let awkwardness = |place: &usize| {
            let power = |term: &PowerProduct| term.exponents()[columns[*place]];
            let highest = self
                .polynomial
                .terms()
                .map(|(term, _)| power(term))
                .max()
                .unwrap_or(0);
            let (below, above): (Vec<_>, Vec<_>) = self
                .polynomial
                .terms()
                .partition(|(term, _)| power(term) > 0);
            let is_implicit = below.iter().any(|(term, _)| power(term) < highest);
            let is_exact = scatter.noise[*place] == ColumnNoise::default();
            let minus_signs = above.iter().filter(|(_, c)| *c * below[0].1 > 0.0).count();
            let denominator: u64 = below.iter().map(|(term, _)| term.degree()).sum();
            let last_digit =
                median(cells(*place).map(|(x, _)| self.roundings[*place].unit(x) / x.abs()))
                    .log10()
                    .ceil() as i32;
            (
                influences[*place] < WEAK * strongest,
                is_implicit,
                is_exact,
                highest,
                below.len(),
                self.terms() > 2 && denominator > u64::from(highest),
                minus_signs,
                last_digit,
                denominator,
                std::cmp::Reverse(influences[*place].to_bits()),
            )
        };
        columns[(0..columns.len()).min_by_key(awkwardness).unwrap_or(0)]
    }

    /// Fits the terms, with the `subject` first, to the rows that do not break the law.
    fn fit(&mut self, subject: usize, scatter: &Scatter) -> Result<ErrorBars> {
        let (compact, most) = (
            Compact::new(&self.polynomial),
            limit(self.rows.len(), self.terms()),
        );
        let (mut cells, mut deviations, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for i in sample(self.rows.len(), FITTED_ROWS) {
            let residual = compact.at(self.sheet.row(self.rows[i]));
            // Equal rows have the same rounding error, so repeating one tells nothing.
            let key = residual.cells.iter().map(|(x, _)| x.to_bits());
            let is_repeated =
                scatter.level == Level::Rounding && !seen.insert(key.collect::<Vec<_>>());
            if !is_repeated
                && residual.size > 0.0
                && residual.value.powi(2)
                    <= most * most * residual.variance(scatter.noise.iter().copied())
            {
                for (place, &(x, _)) in residual.cells.iter().enumerate() {
                    cells.push(x);
                    deviations.push(match scatter.level {
                        Level::Exact => {
                            x.abs() * ARITHMETIC + self.roundings[place].step * ARITHMETIC
                        }
                        _ => scatter.noise[place].deviation(x),
                    });
                }
            }
        }
        let mut terms: Vec<PowerProduct> = self
            .polynomial
            .terms()
            .map(|(term, _)| term.clone())
            .collect();
        terms.sort_by(|a, b| {
            b.exponents()[subject]
                .cmp(&a.exponents()[subject])
                .then(TermOrder::DegLex.compare(b, a))
        });
        let n = compact.columns.len();
        let own = |term: &PowerProduct| {
            compact
                .columns
                .iter()
                .map(|&column| term.exponents()[column])
                .collect::<Vec<_>>()
        };
        let span = terms
            .iter()
            .map(|term| Polynomial::new(n, [(own(term), 1.0)]))
            .collect::<Result<Vec<_>>>()?;
        let builder = Variety::builder()
            .span(span)
            .estimate_noise(true)
            .point_noise(PointNoise::tolerances(deviations.chunks(n)));
        let (fitted, bars) =
            builder.coefficients(&EmpiricalPoints::new(cells.chunks(n), vec![1.0; n])?)?;
        self.polynomial = Polynomial::new(
            self.sheet.width,
            terms.into_iter().zip(fitted.terms().map(|(_, c)| *c)),
        )?;
        Ok(bars)
    }

    /// Whether a term is only rounding error at the usual sizes of its `columns`. The others then vanish by
    /// themselves, as a product does of two columns of which one is always zero.
    fn has_idle_term(&self, columns: &[&Column]) -> bool {
        let mut sizes = Vec::new();
        for (term, coefficient) in self.polynomial.terms() {
            let powers = columns
                .iter()
                .map(|column| f64::from(term.exponents()[column.place]) * column.scale.ln());
            sizes.push(coefficient.abs().ln() + powers.sum::<f64>());
        }
        let largest = sizes.iter().copied().fold(f64::MIN, f64::max);
        sizes.iter().any(|size| *size < largest + ARITHMETIC.ln())
    }

    /// Gives the law the simple numbers that its coefficients stand for, if it then holds exactly.
    fn simplify(&mut self, bars: &ErrorBars) -> Result<()> {
        let mut meant = Vec::new();
        for ((term, &c), &error) in self.polynomial.terms().zip(bars.standard_errors()) {
            let simple = Simple::near(c, error).or_else(|| Simple::near(c, EXACTLY * c.abs()));
            meant.push((term.clone(), simple.map_or(c, Simple::value)));
        }
        let fitted = std::mem::replace(
            &mut self.polynomial,
            Polynomial::new(self.sheet.width, meant)?,
        );
        if self.scatter().level != Level::Exact {
            self.polynomial = fitted;
        }
        Ok(())
    }

    fn closeness(&self, subject: usize, scatter: &Scatter) -> Closeness {
        let place = Compact::new(&self.polynomial)
            .columns
            .partition_point(|&column| column < subject);
        let (most, mut residuals) = (limit(self.rows.len(), self.terms()), self.residuals());
        residuals.retain(|own| {
            own.value.powi(2) <= most * most * own.variance(scatter.noise.iter().copied())
        });
        let miss = |own: &Residual| (own.value / own.cells[place].1).abs();
        match scatter.level {
            Level::Exact => Closeness::Exact,
            Level::Rounding => Closeness::Rounding,
            Level::Noise => Closeness::Noisy {
                amount: quantile(residuals.iter().map(miss), USUALLY),
                share: quantile(
                    residuals
                        .iter()
                        .map(|own| miss(own) / own.cells[place].0.abs()),
                    USUALLY,
                ),
            },
        }
    }
}

/// `None` if the whole table does not bear the `finding` out.
pub(super) fn settle(sheet: &Sheet, columns: &[Column], finding: &Finding) -> Result<Option<Law>> {
    let mut own: Vec<&Column> = finding
        .support
        .columns()
        .iter()
        .map(|&j| &columns[j])
        .collect();
    own.sort_by_key(|column| column.place);
    let mut draft = Draft {
        polynomial: unscaled(finding, columns, sheet.width)?,
        rows: (0..sheet.count())
            .filter(|&row| {
                own.iter()
                    .all(|column| !sheet.row(row)[column.place].is_nan())
            })
            .collect(),
        roundings: own.iter().map(|column| column.rounding).collect(),
        target: own.partition_point(|column| column.place < columns[finding.target].place),
        sheet,
    };
    let first = draft.scatter();
    let subject = draft.subject(&first);
    let error_bars = match draft.fit(subject, &first) {
        Err(Error::UndeterminedSpan | Error::TooFewPoints { .. } | Error::NoPoints) => {
            return Ok(None);
        }
        bars => bars?,
    };
    if draft.has_idle_term(&own) {
        return Ok(None);
    }
    let mut scatter = draft.scatter();
    if scatter.level != Level::Noise {
        draft.simplify(&error_bars)?;
        scatter = draft.scatter();
    }
    let limit = limit(draft.rows.len(), draft.terms());
    let distances = Compact::new(&draft.polynomial).distances(sheet, &scatter.noise);
    let outliers: Vec<usize> = (0..distances.len())
        .filter(|&row| distances[row] > limit)
        .collect();
    let mut noise = vec![ColumnNoise::default(); sheet.width];
    own.iter()
        .zip(&scatter.noise)
        .for_each(|(column, own)| noise[column.place] = *own);
    Ok((2 * outliers.len() < draft.rows.len()).then(|| Law {
        closeness: draft.closeness(subject, &scatter),
        rows: draft.rows.len(),
        polynomial: draft.polynomial,
        error_bars,
        subject,
        noise,
        limit,
        outliers,
    }))
}
