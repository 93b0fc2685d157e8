//! What a candidate is worth: the log-likelihood that it gains over the target's own distribution, less
//! the cost of stating it.
//!
//! The candidate is solved for the target in each row. A miss follows Student's t with 4 degrees of freedom,
//! unless the row is a stray. That is a true density, so no high power or repeated factor can flatter it.

use super::polynomial::{Candidate, Roots, SOURCES};
use super::projection::{Projection, Weights};
use crate::models::statistics::median;
use crate::numbers::linalg::dot;
use crate::numbers::scalar::Kernels;

/// The share of rows that are taken to be strays.
const STRAYS: f64 = 0.05;

/// Each term costs this much for each row, so that it must cut the misses by 6%.
const WORTHWHILE: f64 = 0.06;

/// Each nat that it costs to state the terms costs this much more for each row.
const PLAINNESS: f64 = 0.003;

/// The most rounds of coefficients and noise. They end once the misses shrink by less than the factor.
const ROUNDS: usize = 10;
const PROGRESS: f64 = 0.85;

/// The median of t² at 4 degrees of freedom.
const MEDIAN_SQUARE: f64 = 0.55;

/// The information on a variance under that t, over that under the normal distribution. The true 4/7 would overshoot.
const T_INFORMATION: f64 = 0.7;

/// The sweeps that solve for a step of the sources, and the most share by which one may fall in it.
const SWEEPS: usize = 12;
const MOST_FALL: f64 = 0.9;

/// Each source of noise starts with this share at least.
const LEAST_SHARE: f64 = 0.02;

/// A value that a quarter of its column shares is predicted exactly by chance, so it tells no noise.
const TELLING_ODDS: f64 = 4.0;

/// The little that is kept of a fit.
#[derive(Clone)]
pub(super) struct Estimate {
    pub coefficients: Vec<f64>,
    /// The size of each source of noise.
    sizes: [f64; SOURCES],
}

/// What a fit starts from.
pub(super) struct Start {
    /// For each row, the variance of a miss up to a factor, and how far the row is trusted.
    pub variances: Vec<f64>,
    pub trust: Vec<f64>,
    pub shares: [f64; SOURCES],
}

impl Start {
    pub fn new(variances: Vec<f64>, trust: Vec<f64>) -> Self {
        Self {
            variances,
            trust,
            shares: [0.25; SOURCES],
        }
    }
}

/// A fit, row by row.
pub(super) struct Prediction<'a> {
    pub candidate: &'a Candidate<'a>,
    pub estimate: Estimate,
    /// A row without a prediction has a miss of 0 here, and is not `usable`.
    pub roots: Roots,
    pub usable: Vec<bool>,
    /// The reciprocal of the variance of each miss.
    precisions: Vec<f64>,
    /// The density of the prediction over that of the column, and the weight of the row.
    ratios: Vec<f64>,
    trust: Vec<f64>,
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// `shares` says how much of each row's noise is in the target. A row where that is little is near a
/// pole, and would decide the mean slope.
fn weights(
    candidate: &Candidate<'_>,
    secants: &[f64],
    precisions: &[f64],
    trust: &[f64],
    shares: &[f64],
) -> Weights {
    let (observed, rows) = (candidate.sample.observed(), 0..secants.len());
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
    pub fn fit(candidate: &'a Candidate<'a>, start: &Start) -> Option<Self> {
        let (k, observed) = (candidate.support.len(), candidate.sample.observed());
        if candidate.present.iter().filter(|&&present| present).count() < 2 * k {
            return None;
        }
        // The first slopes are those of the simplest term that has the target.
        let degree = |t: &usize| {
            candidate.support.terms()[*t]
                .factors()
                .map(|(_, exponent)| exponent)
                .sum::<i32>()
        };
        let pivot = (0..k)
            .filter(|&t| candidate.powers[t] > 0)
            .min_by_key(degree)?;
        let mut secants = candidate.rests[pivot].clone();
        for _ in 1..candidate.powers[pivot] {
            secants
                .iter_mut()
                .zip(observed)
                .for_each(|(secant, y)| *secant *= y);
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
            },
        );
        let trusted: Vec<f64> = trust
            .iter()
            .zip(&precisions)
            .map(|(trust, precision)| trust * precision)
            .collect();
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
        let (mut roots, mut usable) = (
            candidate.roots(&estimate.coefficients),
            candidate.present.clone(),
        );
        for (row, usable) in usable.iter_mut().enumerate() {
            let all: f64 = roots.variances.iter().map(|own| own[row]).sum();
            *usable &= all < 1e100 && roots.misses[row].abs() < 1e100;
            if !*usable {
                roots.misses[row] = 0.0;
                roots.variances.iter_mut().for_each(|own| own[row] = 0.0);
            }
        }
        let zeros = vec![0.0; usable.len()];
        Self {
            precisions: zeros.clone(),
            ratios: zeros.clone(),
            trust: zeros,
            candidate,
            estimate,
            roots,
            usable,
        }
    }

    fn set_precisions(&mut self) {
        let stakes = &self.candidate.sample.stakes;
        (self.precisions.iter_mut().zip(stakes))
            .for_each(|(sum, stake)| *sum = (0.1 * stake.resolution).powi(2));
        for (size, variances) in self.estimate.sizes.iter().zip(&self.roots.variances) {
            f64::add_scaled(&mut self.precisions, size, variances);
        }
        self.precisions
            .iter_mut()
            .for_each(|sum| *sum = sum.recip());
    }

    fn weigh(&mut self) {
        self.set_precisions();
        let peak = 0.375 * (1.0 - STRAYS) / self.candidate.most_roots();
        for (row, stake) in self.candidate.sample.stakes.iter().enumerate() {
            let nearness =
                (1.0 + 0.25 * self.roots.misses[row].powi(2) * self.precisions[row]).recip();
            let density = peak * nearness * nearness * (nearness * self.precisions[row]).sqrt();
            let ratio = if self.usable[row] {
                density * stake.range
            } else {
                0.0
            };
            self.ratios[row] = ratio;
            self.trust[row] = 1.25 * nearness * ratio / (ratio + STRAYS);
        }
    }

    /// Fits the sizes of the noise to the misses, and returns the factor by which it has shrunk.
    fn adapt_noise(&mut self) -> f64 {
        self.set_precisions();
        let (stakes, mut squares) = (
            &self.candidate.sample.stakes,
            Vec::with_capacity(self.usable.len()),
        );
        for least_odds in [TELLING_ODDS, 0.0] {
            if squares.len() < 2 * self.candidate.support.len() {
                let rows = (0..stakes.len())
                    .filter(|&row| self.usable[row] && stakes[row].odds > least_odds);
                squares.clear();
                squares
                    .extend(rows.map(|row| self.roots.misses[row].powi(2) * self.precisions[row]));
            }
        }
        let mut shrinking = (median(squares) / MEDIAN_SQUARE).clamp(1e-12, 1e12);
        if (0.2..5.0).contains(&shrinking) {
            shrinking = 1.0;
        }
        self.estimate
            .sizes
            .iter_mut()
            .for_each(|size| *size *= shrinking);
        self.weigh();

        shrinking *= self.score_noise();
        self.weigh();
        let is_resolved = |row: usize| self.precisions[row] * stakes[row].resolution.powi(2) < 1.0;
        if (0..stakes.len()).any(|row| self.usable[row] && is_resolved(row)) {
            shrinking
        } else {
            1.0
        }
    }

    /// One step of Fisher's scoring: the squared misses are regressed on the variances of the sources.
    /// Returns the factor by which the noise shrinks.
    fn score_noise(&mut self) -> f64 {
        let rows = 0..self.ratios.len();
        let belief: Vec<f64> = self
            .ratios
            .iter()
            .map(|ratio| ratio / (ratio + STRAYS))
            .collect();
        let excess = |row: usize| {
            self.trust[row] * self.roots.misses[row].powi(2) * self.precisions[row] - belief[row]
        };
        let excess: Vec<f64> = rows.map(excess).collect();
        let times =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<f64>>();
        let shares = self
            .roots
            .variances
            .each_ref()
            .map(|own| times(own, &self.precisions));
        let (mut information, mut score) = ([[0.0; SOURCES]; SOURCES], [0.0; SOURCES]);
        for (i, own) in shares.iter().enumerate() {
            let believed = times(own, &belief);
            score[i] = dot(own, &excess);
            information[i] = shares
                .each_ref()
                .map(|other| T_INFORMATION * dot(&believed, other));
        }
        let (sizes, mut steps) = (&mut self.estimate.sizes, [0.0; SOURCES]);
        for _ in 0..SWEEPS {
            for i in 0..SOURCES {
                let rest = score[i]
                    - information[i]
                        .iter()
                        .zip(steps)
                        .map(|(entry, step)| entry * step)
                        .sum::<f64>();
                steps[i] = (steps[i] + finite(rest / information[i][i])).max(-MOST_FALL * sizes[i]);
            }
        }
        sizes
            .iter_mut()
            .zip(steps)
            .for_each(|(size, step)| *size += step);
        1.0 + excess.iter().sum::<f64>() / (T_INFORMATION * belief.iter().sum::<f64>())
    }

    pub fn weights(&self) -> Weights {
        let ([absolute, own, relative, _], squares) =
            (self.estimate.sizes, &self.roots.variances[1]);
        let units = &self.candidate.sample.columns[self.candidate.sample.target].units;
        let share = |row: usize| {
            let variance = absolute
                + (own + relative) * squares[row]
                + self.estimate.sizes[3] * units[row].powi(2) / 12.0;
            variance * self.precisions[row] + 1e-9
        };
        let shares: Vec<f64> = (0..squares.len()).map(share).collect();
        weights(
            self.candidate,
            &self.roots.secants,
            &self.precisions,
            &self.trust,
            &shares,
        )
    }

    /// For a candidate that differs a little from this one.
    pub fn start(&self) -> Start {
        let trusted: Vec<f64> = self
            .trust
            .iter()
            .zip(&self.precisions)
            .map(|(trust, precision)| trust * precision)
            .collect();
        let share = |source: usize| {
            self.estimate.sizes[source] * dot(&self.roots.variances[source], &trusted)
        };
        let (shares, total) = (std::array::from_fn(share), self.trust.iter().sum::<f64>());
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

    /// The log-likelihood that one row gains.
    pub fn gain(&self, row: usize) -> f64 {
        let odds = self.candidate.sample.stakes[row].odds;
        (self.ratios[row].min((1.0 - STRAYS) * odds) + STRAYS).ln()
    }

    pub fn is_exact(&self, row: usize) -> bool {
        self.usable[row]
            && self.roots.misses[row].abs() <= self.candidate.sample.stakes[row].resolution
    }

    /// The sum of the `gains` of some rows, less the cost of the terms and the coefficients. Each free
    /// coefficient can make one row fit, so it costs the gain of one of the best.
    pub fn net(&self, mut gains: Vec<f64>) -> f64 {
        let (
            Candidate {
                sample, support, ..
            },
            count,
        ) = (self.candidate, gains.len());
        let free = (support.len() - 1).min(count - 1);
        gains.select_nth_unstable_by(free, |a, b| b.total_cmp(a));
        gains[free..].iter().sum::<f64>()
            - support.cost(sample.columns.len())
            - 0.5 * free as f64 * (count as f64).ln()
    }

    /// What candidates for one target are compared by.
    pub fn worth(&self) -> f64 {
        let Candidate {
            sample, present, ..
        } = self.candidate;
        let gain = |row: usize| {
            self.gain(row)
                + if self.is_exact(row) {
                    sample.stakes[row].bonus
                } else {
                    0.0
                }
        };
        let gains: Vec<f64> = (0..present.len())
            .filter(|&row| present[row])
            .map(gain)
            .collect();

        let price = self.price() * gains.len() as f64;
        self.net(gains) - price
    }

    /// What the candidate must gain for each row, however many there are. No model of noise is quite
    /// right, so among enough rows any term would gain more than it costs to state.
    pub fn price(&self) -> f64 {
        let Candidate {
            sample, support, ..
        } = self.candidate;
        let terms = support.len() - 1 + 2 * usize::from(self.candidate.is_implicit());
        WORTHWHILE * terms as f64 + PLAINNESS * support.cost(sample.columns.len())
    }
}
