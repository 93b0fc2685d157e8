//! Bringing a zero set closer to its farthest point, by Lawson's method.
//!
//! Each round minimises the weighted distances, linearised at the last feet of the points on the
//! zero set, and then shifts weight to the farthest points.

use faer::Mat;
use nalgebra::{DMatrix, DVector};

use super::surfaces::Surfaces;
use crate::algebra::zero_set::{Steep, steepest};
use crate::ideals::certificate::guess::Guess;
use crate::ideals::certificate::reweighting::{rounds, view};
use crate::numbers::linalg::{Dense, in_pieces};
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

/// How many of the steepest polynomials are worth starting from.
pub(super) const STARTS: usize = 4;

/// The work that the random starts of one generation share, counted as s·k² for each.
const GENERATION_WORK: usize = 1 << 21;

/// The most random starts in one generation.
const MOST_RANDOM_STARTS: usize = 24;

/// The most generations of random starts.
const GENERATIONS: usize = 16;

/// The best guesses so far that the next generation starts from.
const PARENTS: usize = 4;

/// A random start gets this many times the usual rounds.
const PATIENT: usize = 2;

/// A guess this near leaves room for the brackets of a witness, and ends the search.
const DECISIVE: f64 = 0.96;

/// The best guesses on the way from the polynomial that is the `start`-th steepest for its size.
pub(super) fn refine(surfaces: &Surfaces<'_>, start: usize) -> Vec<Guess> {
    follow(Refinement::new(surfaces, start), 1)
}

/// Guesses nearer than `reach`, nearest first. They start with the points moved and weighted at random,
/// and in later generations near the feet of one of the best so far.
pub(super) fn scattered(surfaces: &Surfaces<'_>, reach: f64) -> Vec<Guess> {
    let s = surfaces.at_rest().nrows();
    let k = surfaces.span.terms.len();
    let starts = (GENERATION_WORK / (s * k * k)).min(MOST_RANDOM_STARTS);
    let mut best: Vec<Guess> = Vec::new();
    for generation in 0..GENERATIONS {
        let found = in_pieces(starts, 1, |start| {
            let mut rng = Random::with_seed((generation * starts + start.start) as u64);
            let mut state = Refinement::new(surfaces, 0);
            let mut size = reach.min(2.0) * rng.fraction();
            if let Some(parent) = best.get(start.start % PARENTS) {
                state.moves.copy_from(&parent.moves);
                size *= rng.fraction();
            }
            state
                .moves
                .apply(|part| *part += size * (2.0 * rng.fraction() - 1.0));
            state
                .emphasis
                .apply(|weight| *weight = rng.fraction().powi(2).max(1e-8));
            follow(state, PATIENT).into_iter().take(1)
        });
        best.extend(found.into_iter().flatten());
        sort_by(&mut best, |a, b| a.radius().total_cmp(&b.radius()));
        if best.first().is_none_or(|best| best.radius() < DECISIVE) {
            break;
        }
    }
    best.retain(|guess| guess.radius() < reach);
    best
}

fn follow(mut state: Refinement<'_>, patience: usize) -> Vec<Guess> {
    let surfaces = state.surfaces;
    let shape = (state.moves.nrows(), state.basis.ncols());
    let mut trials: Vec<Trial> = (0..patience * rounds(shape))
        .map_while(|round| state.advance(round))
        .collect();
    sort_by(&mut trials, |a, b| a.reach.total_cmp(&b.reach));
    let best = trials.into_iter().take(4);
    best.filter_map(|trial| surfaces.project(trial.products, trial.feet))
        .take(2)
        .collect()
}

struct Trial {
    products: DVector<f64>,
    feet: DMatrix<f64>,
    /// The distance of the farthest foot, plus how far the feet were from settling.
    reach: f64,
}

struct Refinement<'a> {
    surfaces: &'a Surfaces<'a>,
    start: usize,
    /// The span's nearly orthonormal polynomials, in terms of the products.
    basis: DMatrix<f64>,
    /// Where the distances are linearised.
    moves: DMatrix<f64>,
    /// Lawson's weights.
    emphasis: DVector<f64>,
    /// The last polynomial, in terms of `basis`.
    previous: Option<DVector<f64>>,
    /// The length of its gradient at each point, which turns a value into a distance.
    slopes: DVector<f64>,
}

impl<'a> Refinement<'a> {
    fn new(surfaces: &'a Surfaces<'a>, start: usize) -> Self {
        let moves = surfaces.at_rest();
        let coefficients = surfaces.span.coefficients.view();
        let s = moves.nrows();
        let k = surfaces.span.terms.len();
        Self {
            surfaces,
            start,
            basis: DMatrix::from_fn(k, k, |i, j| coefficients[(i, j)]),
            moves,
            emphasis: DVector::repeat(s, 1.0),
            previous: None,
            slopes: DVector::repeat(s, 1.0),
        }
    }

    /// One round, or `None` where the numbers break down.
    fn advance(&mut self, round: usize) -> Option<Trial> {
        let layers = self.surfaces.layers(&self.moves);
        let chosen = self.choose(self.steepest(&layers)?)?;
        let products = &self.basis * &chosen;
        self.previous = Some(chosen);

        let (feet, distances) = self.feet(&layers, &products);
        let farthest = Some(distances.amax()).filter(|farthest| farthest.is_finite())?;
        let reach = farthest + (&feet - &self.moves).amax();
        // The first feet are wild, and later ones are taken only in part.
        if round >= 3 {
            self.moves = (&self.moves + &feet) * 0.5;
        }
        self.emphasis.zip_apply(&distances, |weight, distance| {
            *weight *= (distance.abs() / farthest).max(0.05).sqrt();
        });
        let largest = self.emphasis.max();
        self.emphasis
            .apply(|weight| *weight = (*weight / largest).max(1e-8));
        Some(Trial {
            products,
            feet,
            reach,
        })
    }

    /// The few polynomials with the largest weighted gradients for their values, steepest first.
    fn steepest(&self, layers: &[DMatrix<f64>]) -> Option<Vec<DVector<f64>>> {
        let weights = self.emphasis.map(f64::sqrt).component_div(&self.slopes);
        let weighted = |layer: &DMatrix<f64>| {
            (layer * &self.basis).map_with_location(|p, _, entry| entry * weights[p])
        };
        // The values, taken back along the tangents from the feet to the points.
        let mut values = layers[0].clone();
        for (j, layer) in layers[1..].iter().enumerate() {
            values -= layer.map_with_location(|p, _, entry| entry * self.moves[(p, j)]);
        }
        let found = steepest(view(&weighted(&values)), |basis| {
            let gradients = layers[1..]
                .iter()
                .map(|layer| view(&weighted(layer)).times(basis));
            let grams = gradients.map(|gradient| gradient.gram());
            grams.fold(Mat::zeros(basis.ncols(), basis.ncols()), |sum, gram| {
                sum + gram
            })
        })?;
        let unit = |steep: Steep| DVector::from_vec(steep.coefficients).normalize();
        Some(found.into_iter().take(STARTS + 2).map(unit).collect())
    }

    /// Later starts stay with the polynomial most like their last, or all would end alike.
    fn choose(&self, steepest: Vec<DVector<f64>>) -> Option<DVector<f64>> {
        let mut steepest = steepest.into_iter();
        match &self.previous {
            Some(last) if self.start > 0 => {
                steepest.max_by(|a, b| a.dot(last).abs().total_cmp(&b.dot(last).abs()))
            }
            _ => steepest.nth(self.start),
        }
    }

    /// The foot of each point on the linearised zero set, and its signed distance.
    fn feet(
        &mut self,
        layers: &[DMatrix<f64>],
        products: &DVector<f64>,
    ) -> (DMatrix<f64>, DVector<f64>) {
        let (values, gradients) = Surfaces::evaluate(layers, products);
        let slopes = DVector::from_fn(values.len(), |p, _| gradients.row(p).norm());
        let floor = slopes.max() * 1e-8;
        self.slopes = slopes.map(|slope| slope.max(floor));
        let distances = DVector::from_fn(values.len(), |p, _| {
            (gradients.row(p).dot(&self.moves.row(p)) - values[p]) / self.slopes[p]
        });
        let feet = gradients.map_with_location(|p, _, slope| slope / self.slopes[p] * distances[p]);
        (feet, distances)
    }
}
