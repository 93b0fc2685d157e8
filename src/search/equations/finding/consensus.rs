//! The points that share a zero set, when some may be strays.
//!
//! From each of several starts, the steepest polynomials are found again and again, with less weight
//! on the points that are far from them. The starts that do best go on for longer.

use super::evidence::{distances, squares};
use super::spectrum::Spectrum;
use super::trimming::Trimming;
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::search::equations::input::cloud::Cloud;
use crate::search::equations::statistics::{mean, median, quantile};

/// The multiply-adds that the starts at one degree share, counted as s·k² for a round.
const WORK: usize = 1 << 24;

/// The least and the most starts from random subsets.
const STARTS: (usize, usize) = (2, 32);

/// The rounds that all starts get, then the best quarter, then the best one.
const ROUNDS: [usize; 3] = [5, 8, 8];

/// Polynomials within this factor of the steepest are followed together, so that a stray must be
/// close to all of them to count.
const TOGETHER: f64 = 1.5;

/// The neighbour whose distance tells how crowded the surroundings of a point are.
const NEIGHBOUR: usize = 4;

/// A point with more than this many times the mean leverage is not trusted.
const LEVERAGE: f64 = 4.0;

#[derive(Clone)]
struct Attempt {
    weights: Vec<f64>,
    /// Squared distances.
    distances: Vec<f64>,
    /// Their mean over the points that must be kept.
    score: f64,
}

impl Attempt {
    fn new(weights: Vec<f64>) -> Self {
        Self {
            distances: vec![0.0; weights.len()],
            weights,
            score: f64::INFINITY,
        }
    }

    fn advance(&mut self, spectrum: &Spectrum<'_>, share: f64) -> Option<()> {
        let steepest = spectrum.steepest(&self.weights);
        let reach = steepest.first()?.distance * TOGETHER;
        let r = steepest.partition_point(|steep| steep.distance <= reach);
        let followed = steepest[..r].iter().map(|steep| &steep.coefficients[..]);
        let columns = spectrum.support.spread(followed);
        let add = |all: &[(f64, f64)]| all.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let sums: Vec<(f64, f64)> = squares(spectrum.patch, spectrum.support, columns.as_ref())
            .chunks(r)
            .map(add)
            .collect();
        self.distances = distances(sums.iter().copied());
        let edge = quantile(self.distances.iter().copied(), share);
        self.score = mean(self.distances.iter().copied().filter(|&d| d <= edge));
        let scale = 4.0 * median(self.distances.iter().copied()) + f64::MIN_POSITIVE;
        let typical = median(sums.iter().map(|sum| sum.1));
        for ((weight, distance), (_, slope)) in
            self.weights.iter_mut().zip(&self.distances).zip(sums)
        {
            // Dividing by the slope keeps a far point, where everything is steep, from taking over.
            let new = (1.0 + distance / scale).powi(-2) / (1.0 + slope / typical);
            *weight = if new > 1e-30 { new } else { 0.0 };
        }
        Some(())
    }
}

/// For each point, the squared distance to a near neighbour. Strays fill more dimensions than the
/// zero set, and so are lonelier.
pub(crate) fn loneliness(cloud: &Cloud) -> Vec<f64> {
    let others = cloud.sample(1000);
    let square = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum();
    let share = (NEIGHBOUR as f64 + 0.5) / others.count() as f64;
    let lonely = |p: usize| quantile(others.iter().map(|b| square(cloud.place(p), b)), share);
    in_pieces(cloud.count(), 128, |points| {
        points.map(lonely).collect::<Vec<_>>()
    })
    .concat()
}

fn lowest(values: &[f64], share: f64) -> Vec<f64> {
    let edge = quantile(values.iter().copied(), share);
    values.iter().map(|&v| f64::from(v <= edge)).collect()
}

/// Takes `share` of the points out in a few steps, each time those of the highest leverage above `least`.
fn peel(spectrum: &Spectrum<'_>, mut weights: Vec<f64>, share: f64, least: f64) -> Vec<f64> {
    const STEPS: usize = 4;
    for _ in 0..STEPS {
        let leverages = spectrum.leverages(&weights);
        let edge = quantile(leverages.iter().copied(), 1.0 - share / STEPS as f64 - 1e-9);
        let high = (weights.iter_mut().zip(leverages)).filter(|(_, l)| *l >= edge && *l > least);
        if high.map(|(weight, _)| *weight = 0.0).count() == 0 {
            break;
        }
    }
    weights
}

/// Weights of 1 on points that surely share a zero set of the spectrum's degree, if any points do.
pub(crate) fn core(spectrum: &Spectrum<'_>, loneliness: &[f64], trimming: Trimming) -> Vec<f64> {
    let (s, k) = (loneliness.len(), spectrum.support.len());
    let share = (s - trimming.allowed(s)) as f64 / s as f64 - 1e-9;
    let crowded = lowest(loneliness, share);
    let mut starts = vec![
        vec![1.0; s],
        peel(spectrum, vec![1.0; s], trimming.fraction, 0.0),
        peel(spectrum, crowded.clone(), 0.1, 0.0),
        crowded.clone(),
    ];
    let mut rng = Random::with_seed(k as u64);
    for start in 0..(WORK / (s * k * k)).clamp(STARTS.0, STARTS.1) {
        // Small subsets are more often clean, and larger ones cover the shape.
        let size = (k + start % 4 * k / 2 + 1).min(s);
        let handicap = |p: usize| if start % 3 < 2 { 1.0 - crowded[p] } else { 0.0 };
        let lots: Vec<f64> = (0..s).map(|p| rng.fraction() + handicap(p)).collect();
        starts.push(lowest(&lots, (size as f64 - 0.5) / s as f64));
    }
    let mut attempts: Vec<_> = starts.into_iter().map(Attempt::new).collect();
    for rounds in ROUNDS {
        attempts = in_pieces(attempts.len(), 1, |i| {
            let mut attempt = attempts[i.start].clone();
            (0..rounds).try_for_each(|_| attempt.advance(spectrum, share));
            attempt
        });
        attempts.sort_by(|a, b| a.score.abs().total_cmp(&b.score.abs()));
        attempts.truncate(attempts.len().div_ceil(4));
    }
    let kept = Trimming {
        safe: 0.0,
        ..trimming
    }
    .kept(&attempts[0].distances, 1, k);
    let weights: Vec<f64> = kept.into_iter().map(f64::from).collect();
    // A stray that happens to satisfy the polynomials followed would hide any further ones.
    let count: f64 = weights.iter().sum();
    let spare = (0.5 * (count - k as f64) / s as f64).min(0.1);
    let least = (LEVERAGE * k as f64 / count).min(0.9);
    if spare * s as f64 >= 4.0 {
        peel(spectrum, weights, spare, least)
    } else {
        weights
    }
}
