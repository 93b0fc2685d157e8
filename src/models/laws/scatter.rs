//! The noise of each column, from what a law leaves over in each row.

use crate::models::noise::{ColumnNoise, Rounding};
use crate::models::statistics::{mean, median, student};

/// What rounding in our own arithmetic leaves of the sum of the sizes of the terms, at most.
pub(super) const ARITHMETIC: f64 = 1e-11;

/// The relative error that a few operations in f32 leave.
const SINGLE: f64 = 3e-7;

/// A law holds exactly or to rounding if this share of the rows does.
const MOST: f64 = 0.9;

/// The chance that noise alone makes some row of a table an outlier.
const FALSE_ALARM: f64 = 0.002;

/// The rounds of fitting the sizes of the sources.
const ROUNDS: usize = 15;

/// The most sources beside rounding.
const SOURCES: usize = 3;

/// A law at one row.
#[derive(Clone)]
pub(super) struct Residual {
    pub value: f64,
    /// The sum of the sizes of its terms.
    pub size: f64,
    /// For each of its columns, the cell and the derivative by it.
    pub cells: Vec<(f64, f64)>,
}

impl Residual {
    pub fn variance(&self, noise: impl Iterator<Item = ColumnNoise>) -> f64 {
        let parts = self
            .cells
            .iter()
            .zip(noise)
            .map(|(&(x, slope), own)| (slope * own.deviation(x)).powi(2));
        parts.sum::<f64>() + (ARITHMETIC * self.size).powi(2) + f64::MIN_POSITIVE
    }

    fn rounding(&self, roundings: &[Rounding]) -> f64 {
        self.variance(roundings.iter().map(|&rounding| ColumnNoise {
            rounding,
            ..ColumnNoise::default()
        }))
    }
}

/// The most standard deviations that noise explains among so many `rows`, if it is estimated from them.
pub(super) fn limit(rows: usize, terms: usize) -> f64 {
    let normal = (2.0 * (rows as f64 / FALSE_ALARM).ln()).sqrt() - 0.3;
    student(normal, rows.saturating_sub(terms).max(8) as f64)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Exact,
    Rounding,
    Noise,
}

pub(super) struct Scatter {
    pub level: Level,
    /// For each column of the law.
    pub noise: Vec<ColumnNoise>,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Absolute(usize),
    Relative(usize),
    RelativeInAll,
}

impl Source {
    /// The variance of the residual at a size of 1.
    fn variance(self, residual: &Residual) -> f64 {
        let relative = |&(x, slope): &(f64, f64)| (x * slope).powi(2);
        match self {
            Self::Absolute(j) => residual.cells[j].1.powi(2),
            Self::Relative(j) => relative(&residual.cells[j]),
            Self::RelativeInAll => residual.cells.iter().map(relative).sum(),
        }
    }
}

/// Sources on top of rounding, with their variances at each row and their sizes.
#[derive(Clone)]
struct Mix<'a> {
    squares: &'a [f64],
    rounding: &'a [f64],
    sources: Vec<(Source, Vec<f64>, f64)>,
}

impl Mix<'_> {
    fn variances(&self) -> Vec<f64> {
        let mut all = self.rounding.to_vec();
        for (_, variances, size) in &self.sources {
            all.iter_mut()
                .zip(variances)
                .for_each(|(sum, own)| *sum += size * own);
        }
        all
    }

    /// With one more source, and the sizes that are most likely under Student's t at 4 degrees of freedom.
    /// Also gives the log-likelihood.
    fn with(&self, source: Source, residuals: &[Residual]) -> (Self, f64) {
        let (mut mix, own) = (
            self.clone(),
            residuals
                .iter()
                .map(|residual| source.variance(residual))
                .collect::<Vec<_>>(),
        );
        let size = median(
            self.squares
                .iter()
                .zip(&own)
                .filter(|(square, _)| **square > 0.0)
                .map(|(square, own)| square / own),
        );
        mix.sources
            .push((source, own, if size.is_finite() { size } else { 0.0 }));
        for _ in 0..ROUNDS {
            let all = mix.variances();
            for (_, variances, size) in &mut mix.sources {
                let (mut seen, mut expected) = (0.0, f64::MIN_POSITIVE);
                for ((own, whole), square) in variances.iter().zip(&all).zip(self.squares) {
                    seen += own / whole * 5.0 * square / (4.0 * whole + square);
                    expected += own / whole;
                }
                *size *= (seen / expected).powf(1.5);
            }
        }
        let each = |(whole, square): (f64, &f64)| {
            -0.5 * whole.ln() - 2.5 * (0.25 * square / whole).ln_1p()
        };
        let likelihood = mix
            .variances()
            .into_iter()
            .zip(self.squares)
            .map(each)
            .sum();
        (mix, likelihood)
    }

    /// Scales the sources, so that they are the variance of the rows within the `limit`.
    fn calibrate(&mut self, limit: f64, freedom: f64) {
        for _ in 0..4 {
            let scores = self
                .squares
                .iter()
                .zip(self.variances())
                .map(|(square, whole)| square / whole);
            let factor = mean(scores.filter(|score| *score <= limit * limit)) / freedom;
            self.sources
                .iter_mut()
                .for_each(|(_, _, size)| *size *= factor);
        }
    }
}

/// The mean squared score of the rows that the `roundings` explain, and their share of all.
fn explained(residuals: &[Residual], roundings: &[Rounding]) -> (f64, f64) {
    let most = 3.0 * roundings.len() as f64 + 3.0;
    let scores = residuals
        .iter()
        .map(|residual| residual.value.powi(2) / residual.rounding(roundings));
    let within: Vec<f64> = scores.filter(|score| *score <= most).collect();
    (
        mean(within.iter().copied()),
        within.len() as f64 / residuals.len() as f64,
    )
}

impl Scatter {
    /// The law has so many `terms`. Where the noise could be in any column, it is put in the `target`.
    pub fn of(residuals: &[Residual], roundings: &[Rounding], terms: usize, target: usize) -> Self {
        let with = |level, roundings: &[Rounding]| Self {
            noise: roundings
                .iter()
                .map(|&rounding| ColumnNoise {
                    rounding,
                    ..ColumnNoise::default()
                })
                .collect(),
            level,
        };
        let none = vec![Rounding::default(); roundings.len()];
        let ((score, share), exact) = (
            explained(residuals, roundings),
            explained(residuals, &none).1,
        );
        // A slip of the hand is never as small as the last digit of an f32.
        let is_tiny =
            |own: &Residual| (3.0 * ARITHMETIC..SINGLE).contains(&(own.value.abs() / own.size));
        if exact >= MOST * share && exact > 0.5 && !residuals.iter().any(is_tiny) {
            return with(Level::Exact, &none);
        }
        // The mean of uniform squares scatters by this much.
        let slack = 1.2 + 3.0 / (residuals.len() as f64).sqrt();
        if !(score <= slack && share > 0.5) {
            // Gross outliers would pass for a source of their own, so the second fit is without them.
            // The other columns may hold counts or settings, which are not rounded, and would hide some of the noise.
            let mut alone = none.clone();
            alone[target] = roundings[target];
            let fit = |rows: &[Residual]| {
                let [all, own] = [roundings, &alone].map(|roundings| {
                    with(Level::Noise, roundings).with_sources(rows, roundings, terms, target)
                });
                if own.1 > all.1 + (rows.len() as f64).ln() {
                    own.0
                } else {
                    all.0
                }
            };
            let (first, most) = (fit(residuals), limit(residuals.len(), terms));
            let mut kept = residuals.to_vec();
            kept.retain(|own| {
                own.value.powi(2) <= most * most * own.variance(first.noise.iter().copied())
            });
            return if (2 * terms..residuals.len()).contains(&kept.len()) {
                fit(&kept)
            } else {
                first
            };
        }
        // A derived column is often rounded, while those that it was computed from are not.
        let mut best = (0.5, roundings.to_vec());
        for j in 0..roundings.len() {
            let mut alone = none.clone();
            alone[j] = roundings[j];
            let (own, own_share) = explained(residuals, &alone);
            if own_share >= 0.99 * share && own <= slack && own > best.0 {
                best = (own, alone);
            }
        }
        with(Level::Rounding, &best.1)
    }

    /// Adds the source that explains most, for as long as that is more than chance. Also gives the log-likelihood.
    fn with_sources(
        mut self,
        residuals: &[Residual],
        roundings: &[Rounding],
        terms: usize,
        target: usize,
    ) -> (Self, f64) {
        let squares: Vec<f64> = residuals
            .iter()
            .map(|residual| residual.value.powi(2))
            .collect();
        let rounding: Vec<f64> = residuals
            .iter()
            .map(|residual| residual.rounding(roundings))
            .collect();
        let mut sources = vec![
            Source::Relative(target),
            Source::Absolute(target),
            Source::RelativeInAll,
        ];
        sources.extend(
            (0..roundings.len())
                .filter(|&j| j != target)
                .flat_map(|j| [Source::Relative(j), Source::Absolute(j)]),
        );
        let count = residuals.len() as f64;
        let mut best = (
            Mix {
                squares: &squares,
                rounding: &rounding,
                sources: Vec::new(),
            },
            f64::NEG_INFINITY,
        );
        for _ in 0..SOURCES {
            let (known, mut bar) = (best.0.clone(), best.1 + count.ln());
            for &source in sources
                .iter()
                .filter(|&&source| known.sources.iter().all(|own| own.0 != source))
            {
                let next = known.with(source, residuals);
                if next.1 > bar {
                    (bar, best) = (next.1 + 1.0, next);
                }
            }
            if best.0.sources.len() == known.sources.len() {
                break;
            }
        }
        let (mut mix, likelihood) = best;
        mix.calibrate(
            limit(residuals.len(), terms),
            1.0 - (terms - 1) as f64 / count,
        );
        for (source, _, size) in mix.sources {
            for (j, noise) in self.noise.iter_mut().enumerate() {
                if source == Source::Absolute(j) {
                    noise.absolute = size.sqrt();
                } else if [Source::Relative(j), Source::RelativeInAll].contains(&source) {
                    noise.relative = noise.relative.hypot(size.sqrt());
                }
            }
        }
        (self, likelihood)
    }
}
