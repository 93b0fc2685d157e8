//! The fit of a candidate and of its noise.
//!
//! The candidate is solved for the target in each row. A miss follows Student's t with 4 degrees of freedom,
//! unless the row is a stray. That is a true density, so no high power or repeated factor can flatter it.

use super::columns::RESOLUTION;
use super::polynomial::{ABSOLUTE, Candidate, RELATIVE, RELATIVE_IN_ALL, ROUNDING, Roots, SOURCES};
use super::projection::{Projection, Weights};
use super::sample::Sample;
use super::score::MOST_STRAYS;
use crate::models::statistics::quantile;
use crate::numbers::linalg::{dot, short};
use crate::numbers::scalar::Kernels;

/// The least share of strays that a fit reckons with.
const FEW_STRAYS: f64 = 0.03;

/// The most rounds of fitting the coefficients and the noise.
const ROUNDS: usize = 10;

/// The rounds end once the variance of the misses keeps more than this share of its size.
const PROGRESS: f64 = 0.85;

/// The square of the scale of the t that fits rounding errors or normal ones best, over their variance.
pub(super) const T_SCALE: f64 = 0.8;

/// The information on a variance under that t, over that under the normal distribution. The true 4/7 would overshoot.
const T_INFORMATION: f64 = 0.7;

/// The sweeps of Gauss and Seidel that solve for a step of the sources.
const SWEEPS: usize = 12;

/// The largest share by which a source may fall in one step, so that it stays positive.
const MOST_FALL: f64 = 0.9;

/// Each source of noise starts with this share at least.
const LEAST_SHARE: f64 = 0.02;

/// A value that a quarter of its column shares is predicted exactly by chance, so it tells no noise.
const TELLING_ODDS: f64 = 4.0;

/// The little that is kept of a fit.
#[derive(Clone)]
pub(in crate::models::laws) struct Estimate {
    pub coefficients: Vec<f64>,
    /// The size of each source of noise.
    pub sizes: [f64; SOURCES],
    /// Whether each of those is fitted, or held.
    pub is_fitted: [bool; SOURCES],
    /// The columns of the candidate, but for the target, that are not rounded.
    pub exact_inputs: Vec<usize>,
    /// The share of the rows that are strays.
    strays: f64,
}

impl Estimate {
    /// The same coefficients, with no noise but the rounding of all columns.
    pub fn with_rounding_alone(&self) -> Self {
        let mut estimate = Self {
            sizes: [0.0; SOURCES],
            is_fitted: [false; SOURCES],
            ..self.clone()
        };
        estimate.sizes[ROUNDING] = T_SCALE;
        estimate
    }
}

/// What a fit starts from.
pub(super) struct Start {
    /// For each row, the variance of a miss up to a factor.
    pub variances: Vec<f64>,
    /// The weight of each row.
    pub trust: Vec<f64>,
    /// The share of the noise that each source has.
    pub shares: [f64; SOURCES],
}

impl Start {
    /// A start with absolute noise in the target, which trusts all rows.
    pub fn plain(sample: &Sample) -> Self {
        Self::new(sample, false, vec![1.0; sample.count()])
    }

    /// A start with noise in the target that is relative, or else absolute.
    pub fn new(sample: &Sample, is_relative: bool, trust: Vec<f64>) -> Self {
        let variance = |y: &f64| if is_relative { y * y + 1e-6 } else { 1.0 };
        Self {
            variances: sample.observed().iter().map(variance).collect(),
            trust,
            shares: [0.25; SOURCES],
        }
    }
}

/// A fit, row by row.
pub(in crate::models::laws) struct Prediction<'a> {
    pub candidate: &'a Candidate<'a>,
    pub estimate: Estimate,
    /// A row without a prediction has a miss of 0 here, and is not `usable`.
    pub roots: Roots,
    pub usable: Vec<bool>,
    /// The reciprocal of the variance of each miss.
    pub precisions: Vec<f64>,
    /// The density of the prediction over that of the column.
    pub ratios: Vec<f64>,
    /// The chance that the row is no stray.
    pub inlier_chances: Vec<f64>,
    /// The weight of the row in the fit: that chance, lowered in the tails of t.
    pub trust: Vec<f64>,
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// The weights of the rows. `shares` says how much of each row's noise is in the target. A row where that is little is near a
/// pole, and would decide the mean slope.
fn weights(
    candidate: &Candidate<'_>,
    secants: &[f64],
    precisions: &[f64],
    trust: &[f64],
    shares: &[f64],
) -> Weights {
    let observed = candidate.sample.observed();
    let rows = 0..secants.len();
    let total = dot(trust, shares);
    Weights {
        values: rows
            .clone()
            .map(|row| finite((trust[row] * precisions[row]).sqrt() / secants[row]))
            .collect(),
        slopes: rows
            .map(|row| finite(trust[row] * shares[row] / (total * secants[row] * observed[row])))
            .collect(),
    }
}

impl<'a> Prediction<'a> {
    /// `None` if the rows are too few for the terms, or leave their coefficients open.
    pub(super) fn fit(candidate: &'a Candidate<'a>, start: &Start) -> Option<Self> {
        let k = candidate.support.len();
        let observed = candidate.sample.observed();
        if candidate.present.iter().filter(|&&present| present).count() < k {
            return None;
        }
        // The first slopes are those of the simplest term that has the target.
        let degree = |&term: &usize| candidate.support.terms()[term].degree();
        let pivot = (0..k)
            .filter(|&t| candidate.powers[t] > 0)
            .min_by_key(degree)?;
        let mut secants = candidate.rests[pivot].clone();
        for _ in 1..candidate.powers[pivot] {
            short::multiply(&mut secants, observed);
        }
        let is_usable = |row: usize| candidate.present[row] && secants[row].abs() > 1e-15;
        let trust: Vec<f64> = (0..observed.len())
            .map(|row| start.trust[row] * f64::from(is_usable(row)))
            .collect();
        let precisions: Vec<f64> = start
            .variances
            .iter()
            .map(|variance| finite(variance.recip()))
            .collect();
        let first = weights(
            candidate,
            &secants,
            &precisions,
            &trust,
            &vec![1.0; trust.len()],
        );
        let coefficients = Projection::new(candidate, &first).coefficients()?;

        let mut fit = Self::unweighted(
            candidate,
            Estimate {
                coefficients,
                sizes: [0.0; SOURCES],
                is_fitted: [true; SOURCES],
                exact_inputs: Vec::new(),
                strays: FEW_STRAYS,
            },
        );
        let trusted = short::products(&trust, &precisions);
        for source in 0..SOURCES {
            let typical = dot(&fit.roots.variances[source], &trusted) / trust.iter().sum::<f64>();
            fit.estimate.sizes[source] = finite((start.shares[source] + LEAST_SHARE) / typical);
        }
        fit.adapt_noise();
        fit.improved()
    }

    /// Goes on from an earlier `estimate`, which may be from other rows.
    pub fn resumed(candidate: &'a Candidate<'a>, estimate: Estimate) -> Self {
        let mut fit = Self::unweighted(candidate, estimate);
        fit.weigh();
        fit
    }

    pub fn improved(mut self) -> Option<Self> {
        for _ in 0..ROUNDS {
            let coefficients = Projection::new(self.candidate, &self.weights()).coefficients()?;
            self = Self::unweighted(
                self.candidate,
                Estimate {
                    coefficients,
                    ..self.estimate
                },
            );
            if self.adapt_noise() > PROGRESS {
                break;
            }
        }
        Some(self)
    }

    fn unweighted(candidate: &'a Candidate<'a>, estimate: Estimate) -> Self {
        let mut roots = candidate.roots(&estimate.coefficients, &estimate.exact_inputs);
        let mut usable = candidate.present.clone();
        for (row, usable) in usable.iter_mut().enumerate() {
            let all: f64 = roots.variances.iter().map(|of_source| of_source[row]).sum();
            *usable &= all < 1e100 && roots.misses[row].abs() < 1e100;
            if !*usable {
                roots.misses[row] = 0.0;
                for of_source in &mut roots.variances {
                    of_source[row] = 0.0;
                }
            }
        }
        let zeros = vec![0.0; usable.len()];
        Self {
            precisions: zeros.clone(),
            ratios: zeros.clone(),
            inlier_chances: zeros.clone(),
            trust: zeros,
            candidate,
            estimate,
            roots,
            usable,
        }
    }

    /// The square of the least miss that is told from none.
    pub fn resolution(&self, row: usize) -> f64 {
        RESOLUTION.powi(2) * (self.roots.variances[RELATIVE_IN_ALL][row] + 1e-6)
    }

    pub fn is_exact(&self, row: usize) -> bool {
        self.usable[row] && self.roots.misses[row].powi(2) <= self.resolution(row)
    }

    fn set_precisions(&mut self) {
        for row in 0..self.precisions.len() {
            self.precisions[row] = 0.01 * self.resolution(row);
        }
        for (size, variances) in self.estimate.sizes.iter().zip(&self.roots.variances) {
            f64::add_scaled(&mut self.precisions, size, variances);
        }
        for variance in &mut self.precisions {
            *variance = variance.recip();
        }
    }

    /// The step of expectation: each row's ratio of densities, its chance to be an inlier, and its weight.
    fn weigh(&mut self) {
        self.set_precisions();
        // Student's t with 4 degrees of freedom has the density 3/8 · (1 + t²/4)^(−5/2).
        let peak = 0.375 / self.candidate.most_roots();
        let odds_of_stray = self.estimate.strays / (1.0 - self.estimate.strays);
        let sample = self.candidate.sample;
        // The range of a logarithm is a share of the observed cell, and its miss is a share of the predicted one.
        let stretch = f64::from(sample.is_logarithm(sample.target));
        for (row, baseline) in sample.baselines.iter().enumerate() {
            let nearness =
                (1.0 + 0.25 * self.roots.misses[row].powi(2) * self.precisions[row]).recip();
            let density = peak * nearness * nearness * (nearness * self.precisions[row]).sqrt();
            let ratio = if self.usable[row] {
                density * baseline.range * (1.0 + stretch * self.roots.misses[row])
            } else {
                0.0
            };
            self.ratios[row] = ratio;
            self.inlier_chances[row] = ratio / (ratio + odds_of_stray);
            self.trust[row] = 1.25 * nearness * self.inlier_chances[row];
        }
    }

    /// Fits the sizes of the noise to the misses, and returns the factor by which it has shrunk.
    pub fn adapt_noise(&mut self) -> f64 {
        self.set_precisions();
        let baselines = &self.candidate.sample.baselines;
        let mut squares = Vec::with_capacity(self.usable.len());
        for least_odds in [TELLING_ODDS, 0.0] {
            if squares.len() < 2 * self.candidate.support.len() {
                let rows = (0..baselines.len())
                    .filter(|&row| self.usable[row] && baselines[row].odds > least_odds);
                squares.clear();
                squares
                    .extend(rows.map(|row| self.roots.misses[row].powi(2) * self.precisions[row]));
            }
        }
        // Of t² at 4 degrees of freedom, 63% are below 1. So many rows are no strays in any case.
        let mut shrinking = quantile(squares, 0.63).clamp(1e-12, 1e12);
        if (0.2..5.0).contains(&shrinking) {
            shrinking = 1.0;
        }
        for source in (0..SOURCES).filter(|&source| self.estimate.is_fitted[source]) {
            self.estimate.sizes[source] *= shrinking;
        }
        self.weigh();

        shrinking *= self.score_noise();
        let present = self
            .candidate
            .present
            .iter()
            .filter(|&&present| present)
            .count();
        let strays = 1.0 - self.inlier_chances.iter().sum::<f64>() / present as f64;
        self.estimate.strays = finite(strays).clamp(FEW_STRAYS, MOST_STRAYS);
        self.weigh();
        let is_resolved = |row: usize| self.precisions[row] * self.resolution(row) < 1.0;
        if (0..baselines.len()).any(|row| self.usable[row] && is_resolved(row)) {
            shrinking
        } else {
            1.0
        }
    }

    /// One step of Fisher's scoring: the squared misses are regressed on the variances of the sources.
    /// Returns the factor by which the noise shrinks.
    fn score_noise(&mut self) -> f64 {
        let rows = 0..self.ratios.len();
        let chances = &self.inlier_chances;
        let excess = |row: usize| {
            self.trust[row] * self.roots.misses[row].powi(2) * self.precisions[row] - chances[row]
        };
        let excess: Vec<f64> = rows.map(excess).collect();
        let shares = self
            .roots
            .variances
            .each_ref()
            .map(|of_source| short::products(of_source, &self.precisions));
        let mut information = [[0.0; SOURCES]; SOURCES];
        let mut score = [0.0; SOURCES];
        for (i, of_source) in shares.iter().enumerate() {
            let believed = short::products(of_source, chances);
            score[i] = dot(of_source, &excess);
            information[i] = shares
                .each_ref()
                .map(|other| T_INFORMATION * dot(&believed, other));
        }
        let sizes = &mut self.estimate.sizes;
        let mut steps = [0.0; SOURCES];
        for _ in 0..SWEEPS {
            for i in (0..SOURCES).filter(|&source| self.estimate.is_fitted[source]) {
                let rest = score[i]
                    - information[i]
                        .iter()
                        .zip(steps)
                        .map(|(entry, step)| entry * step)
                        .sum::<f64>();
                steps[i] = (steps[i] + finite(rest / information[i][i])).max(-MOST_FALL * sizes[i]);
            }
        }
        short::add_scaled(sizes, 1.0, &steps);
        1.0 + excess.iter().sum::<f64>() / (T_INFORMATION * chances.iter().sum::<f64>())
    }

    pub(super) fn weights(&self) -> Weights {
        let sizes = self.estimate.sizes;
        let variances = &self.roots.variances;
        let units = &self.candidate.sample.columns[self.candidate.sample.target].units;
        let mut shares = Vec::with_capacity(units.len());
        for (row, unit) in units.iter().enumerate() {
            let in_target = sizes[ABSOLUTE] * variances[ABSOLUTE][row]
                + (sizes[RELATIVE] + sizes[RELATIVE_IN_ALL]) * variances[RELATIVE][row]
                + sizes[ROUNDING] * unit * unit / 12.0;
            shares.push(in_target * self.precisions[row] + 1e-9);
        }
        weights(
            self.candidate,
            &self.roots.secants,
            &self.precisions,
            &self.trust,
            &shares,
        )
    }

    /// The start for a candidate that differs a little from this one.
    pub(super) fn start(&self) -> Start {
        let trusted = short::products(&self.trust, &self.precisions);
        let share = |source: usize| {
            self.estimate.sizes[source] * dot(&self.roots.variances[source], &trusted)
        };
        let shares = std::array::from_fn(share);
        let total = self.trust.iter().sum::<f64>();
        Start {
            variances: self
                .precisions
                .iter()
                .map(|precision| precision.recip())
                .collect(),
            trust: self.trust.clone(),
            shares: shares.map(|share: f64| share / total),
        }
    }

    /// The number of rows that the fit rests on.
    pub fn effective_rows(&self) -> f64 {
        self.trust.iter().sum()
    }

    /// Whether nearly all rows that are no strays have this property.
    pub fn mostly(&self, holds: &dyn Fn(usize) -> bool) -> bool {
        let failing: f64 = (0..self.inlier_chances.len())
            .filter(|&row| !holds(row))
            .map(|row| self.inlier_chances[row])
            .sum();
        failing < 0.1 * self.inlier_chances.iter().sum::<f64>()
    }
}
