//! The points that share a zero set, when some may be strays.
//!
//! From each of several starts, the steepest polynomials are found again and again, with less weight
//! on the points that are far from them. The starts that do best go on for longer.

use std::ops::RangeInclusive;

use super::evidence::{distances, squares};
use super::spectrum::Spectrum;
use crate::models::statistics::{mean_of_lowest, median, quantile};
use crate::models::trimming::{Trimming, lowest};
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

/// The multiply-adds that the starts at one degree share, counted as s·k² for a round.
const WORK: usize = 1 << 24;

/// The starts from random subsets are as many as the work allows, within these bounds.
const STARTS: RangeInclusive<usize> = 2..=32;

/// The rounds that all starts get, then the best quarter, then the best one.
const ROUNDS: [usize; 3] = [5, 8, 8];

/// Polynomials within this factor of the steepest are followed together, so that a stray must be
/// close to all of them to count.
const TOGETHER: f64 = 1.5;

/// A point with more than this many times the mean leverage is not trusted.
const LEVERAGE: f64 = 4.0;

/// The steps in which points of high leverage are taken out, since one can mask another.
const PEELING_STEPS: usize = 4;

/// The share of the points that is peeled off a start, and at most off the result.
const PEELED_SHARE: f64 = 0.1;

/// A point loses weight beyond about this many times the median squared distance.
const REACH: f64 = 4.0;

/// One start, and where reweighting has taken it.
#[derive(Clone)]
struct Attempt {
    weights: Vec<f64>,
    /// Squared distances.
    distances: Vec<f64>,
    /// Their mean over the points that must be kept.
    score: f64,
}

/// For each point, the squares of the values and of the slopes of the steepest polynomials, summed over those.
fn values_and_slopes(spectrum: &Spectrum<'_>, weights: &[f64]) -> Option<Vec<(f64, f64)>> {
    let steepest = spectrum.steepest(weights);
    let reach = steepest.first()?.distance * TOGETHER;
    let followed = &steepest[..steepest.partition_point(|steep| steep.distance <= reach)];
    let columns = spectrum
        .support
        .spread(followed.iter().map(|steep| &steep.coefficients[..]));
    let mut sums = Vec::new();
    for at_point in
        squares(spectrum.projected, spectrum.support, columns.as_ref()).chunks(followed.len())
    {
        sums.push((
            at_point.iter().map(|square| square.0).sum(),
            at_point.iter().map(|square| square.1).sum(),
        ));
    }
    Some(sums)
}

impl Attempt {
    fn new(weights: Vec<f64>) -> Self {
        Self {
            distances: vec![0.0; weights.len()],
            weights,
            score: f64::INFINITY,
        }
    }

    /// One fit with the weights, and new weights from its distances. At least this `share` of the points are no strays.
    fn advance(&mut self, spectrum: &Spectrum<'_>, share: f64) -> Option<()> {
        let sums = values_and_slopes(spectrum, &self.weights)?;
        self.distances = distances(sums.iter().copied());
        self.score = mean_of_lowest(&self.distances, share);
        let reach = REACH * median(self.distances.iter().copied()) + f64::MIN_POSITIVE;
        let typical_slope = median(sums.iter().map(|sum| sum.1));
        for (p, (_, slope)) in sums.into_iter().enumerate() {
            // Dividing by the slope keeps a far point, where everything is steep, from taking over.
            let weight = (1.0 + self.distances[p] / reach).powi(-2) / (1.0 + slope / typical_slope);
            self.weights[p] = if weight > 1e-30 { weight } else { 0.0 };
        }
        Some(())
    }
}

/// Weights of 1 on the `share` of the points with the lowest `values`, and 0 on the others.
fn on_lowest(values: &[f64], share: f64) -> Vec<f64> {
    lowest(values, share).into_iter().map(f64::from).collect()
}

/// Takes `share` of the points out in a few steps, each time those of the highest leverage above `least`.
fn peel(spectrum: &Spectrum<'_>, mut weights: Vec<f64>, share: f64, least: f64) -> Vec<f64> {
    for _ in 0..PEELING_STEPS {
        let leverages = spectrum.leverages(&weights);
        let edge = quantile(
            leverages.iter().copied(),
            1.0 - share / PEELING_STEPS as f64 - 1e-9,
        );
        let high: Vec<usize> = (0..weights.len())
            .filter(|&p| leverages[p] >= edge && leverages[p] > least)
            .collect();
        if high.is_empty() {
            break;
        }
        for p in high {
            weights[p] = 0.0;
        }
    }
    weights
}

/// The weights to start from: all points and the `crowded` ones, each also peeled, and then subsets at random.
fn starts(spectrum: &Spectrum<'_>, crowded: &[f64], trimming: Trimming) -> Vec<Vec<f64>> {
    let points = crowded.len();
    let terms = spectrum.support.len();
    let mut starts = vec![
        vec![1.0; points],
        peel(spectrum, vec![1.0; points], trimming.fraction, 0.0),
        peel(spectrum, crowded.to_vec(), PEELED_SHARE, 0.0),
        crowded.to_vec(),
    ];
    let mut random = Random::with_seed(terms as u64);
    for start in 0..(WORK / (points * terms * terms)).clamp(*STARTS.start(), *STARTS.end()) {
        // Small subsets are more often clean, and larger ones cover the shape.
        let size = (terms + start % 4 * terms / 2 + 1).min(points);
        // Two in three are drawn from the crowded points, by giving the others high lots.
        let handicap = f64::from(start % 3 < 2);
        let lots: Vec<f64> = crowded
            .iter()
            .map(|is_crowded| random.fraction() + handicap * (1.0 - is_crowded))
            .collect();
        starts.push(on_lowest(&lots, (size as f64 - 0.5) / points as f64));
    }
    starts
}

/// The squared distances from the best of the `starts`. After each stretch of rounds, the best quarter go on.
fn race(spectrum: &Spectrum<'_>, starts: Vec<Vec<f64>>, share: f64) -> Vec<f64> {
    let mut attempts: Vec<_> = starts.into_iter().map(Attempt::new).collect();
    for rounds in ROUNDS {
        attempts = in_pieces(attempts.len(), 1, |i| {
            let mut attempt = attempts[i.start].clone();
            (0..rounds).try_for_each(|_| attempt.advance(spectrum, share));
            attempt
        });
        sort_by(&mut attempts, |a, b| {
            a.score.abs().total_cmp(&b.score.abs())
        });
        attempts.truncate(attempts.len().div_ceil(4));
    }
    attempts.swap_remove(0).distances
}

/// A stray that happens to satisfy the polynomials followed would hide any further ones. Its leverage gives it
/// away, where there are points to spare.
fn without_lucky_strays(spectrum: &Spectrum<'_>, weights: Vec<f64>) -> Vec<f64> {
    let kept = weights.iter().sum::<f64>();
    let points = weights.len() as f64;
    let terms = spectrum.support.len() as f64;
    let spare = (0.5 * (kept - terms) / points).min(PEELED_SHARE);
    if spare * points < PEELING_STEPS as f64 {
        return weights;
    }
    peel(spectrum, weights, spare, (LEVERAGE * terms / kept).min(0.9))
}

/// Weights of 1 on points that surely share a zero set of the spectrum's degree, if any points do.
pub(crate) fn inlier_weights(
    spectrum: &Spectrum<'_>,
    isolation: &[f64],
    trimming: Trimming,
) -> Vec<f64> {
    let share = trimming.least_share(isolation.len());
    let distances = race(
        spectrum,
        starts(spectrum, &on_lowest(isolation, share), trimming),
        share,
    );
    let kept = Trimming {
        safe: 0.0,
        ..trimming
    }
    .kept(&distances, 1, spectrum.support.len());
    without_lucky_strays(spectrum, kept.into_iter().map(f64::from).collect())
}
