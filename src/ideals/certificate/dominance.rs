//! A proof for a small quotient basis, by splitting each point's ellipsoid into boxes.
//!
//! In the basis of Lagrange polynomials ℓᵢ, the evaluation matrix is the identity, and row p depends on
//! the move of point p alone. If weights v > 0 make |ℓₚ| vₚ > Σᵢ≠ₚ |ℓᵢ| vᵢ all over each ellipsoid, the
//! matrix stays diagonally dominant. The rows are checked one by one, so the work does not multiply.

use nalgebra::{DMatrix, DVector};

use super::derivatives::Derivatives;
use super::enclosure::{Enclosure, UP};
use crate::algebra::power_product::PowerProduct;
use crate::numbers::random::Random;

/// The most terms for which this proof is tried: each row is split into boxes of its own.
const MOST_TERMS: usize = 24;

/// The most variables with a tolerance: the number of boxes is exponential in them.
const MOST_MOVING_VARIABLES: usize = 4;

/// The moves of each point that the weights are chosen on.
const PROBES: usize = 96;

/// The rounds that improve the weights.
const ROUNDS: usize = 24;

/// The halvings that find the radius.
const HALVINGS: usize = 9;

/// The shares of the radius that the probes suggest, for which the proof is tried in turn.
const CLAIMS: [f64; 3] = [0.99, 0.95, 0.85];

/// The most boxes for one ellipsoid.
const BOXES: usize = 20_000;

/// Covers the rounding of one row's sums, which have fewer than a thousand operations each.
const SUMS: f64 = 1e-12;

/// The values of the ℓᵢ at the points after a common move e: Σ eᵗ · matrixₜ over the terms t.
struct Taylor<'a> {
    terms: &'a [PowerProduct],
    matrices: Vec<Enclosure>,
    /// Whether each variable moves.
    moves: Vec<bool>,
}

fn power(term: &PowerProduct, shift: &[f64]) -> f64 {
    term.factors()
        .map(|(j, a)| (0..a).fold(1.0, |power, _| power * shift[j]))
        .product()
}

impl Taylor<'_> {
    fn row(&self, p: usize, shift: &[f64]) -> DVector<f64> {
        let mut row = DVector::zeros(self.terms.len());
        for (term, matrix) in self.terms.iter().zip(&self.matrices) {
            let share = power(term, shift);
            for (sum, entry) in row.iter_mut().zip(matrix.middle.row(p).iter()) {
                *sum += share * entry;
            }
        }
        row
    }

    /// Weights for which the rows are dominant at the `probes` times `radius`, if any are found.
    fn weights(&self, probes: &[Vec<f64>], radius: f64) -> Option<DVector<f64>> {
        let k = self.terms.len();
        // For each row, a column for each probe: the size of the other entries relative to the diagonal one.
        let mut others = Vec::with_capacity(k);
        for p in 0..k {
            let mut columns = Vec::with_capacity(probes.len());
            for probe in probes {
                let shift: Vec<f64> = probe.iter().map(|part| part * radius).collect();
                let mut row = self.row(p, &shift);
                let diagonal = std::mem::take(&mut row[p]);
                if diagonal.is_nan() || diagonal <= 0.0 {
                    return None;
                }
                columns.push(row.abs() / diagonal);
            }
            others.push(DMatrix::from_columns(&columns));
        }
        let off_diagonal_sums =
            |weights: &DVector<f64>| DVector::from_fn(k, |p, _| others[p].tr_mul(weights).max());
        let mut weights = DVector::repeat(k, 1.0);
        for _ in 0..ROUNDS {
            weights = (off_diagonal_sums(&weights) + &weights).normalize();
        }
        let sums = off_diagonal_sums(&weights);
        let is_dominant = sums.iter().zip(&weights).all(|(sum, weight)| sum < weight);
        is_dominant.then_some(weights)
    }

    /// Whether row `p` is proven dominant for every move up to `radius`.
    fn is_dominant(&self, p: usize, weights: &DVector<f64>, radius: f64) -> bool {
        let errors: Vec<f64> = self
            .matrices
            .iter()
            .map(|matrix| matrix.radius * weights.norm() * UP)
            .collect();
        let size = |matrix: &Enclosure| matrix.middle.row(p).abs().tr_dot(weights) * UP;
        let sizes: Vec<f64> = self.matrices.iter().map(size).collect();
        // The boxes are in units of the radius, so that halving them is exact.
        let mut boxes = vec![(
            vec![0.0; self.moves.len()],
            self.moves
                .iter()
                .map(|&moves| f64::from(moves))
                .collect::<Vec<_>>(),
        )];
        for _ in 0..BOXES {
            let Some((centre, half)) = boxes.pop() else {
                return true;
            };
            let nearest: f64 = centre
                .iter()
                .zip(&half)
                .map(|(c, h): (&f64, _)| (c.abs() - h).max(0.0).powi(2))
                .sum();
            if nearest > UP {
                continue;
            }
            let scaled = |of: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
                centre
                    .iter()
                    .zip(&half)
                    .map(|(&c, &h)| of(c, h) * radius)
                    .collect()
            };
            let inner = scaled(&|c, _| c.abs());
            let outer = scaled(&|c, h| c.abs() + h);
            // Within the box, a term changes by no more than it does between these two corners.
            let doubt = |(t, term): (usize, &PowerProduct)| {
                let most = power(term, &outer);
                sizes[t] * (most - power(term, &inner) + SUMS * most) + errors[t] * most
            };
            let row = self.row(p, &scaled(&|c, _| c));
            let margin = 2.0 * row[p] * weights[p] - row.abs().dot(weights);
            if margin > self.terms.iter().enumerate().map(doubt).sum::<f64>() * UP {
                continue;
            }
            let widest = (0..half.len()).fold(0, |a, b| if half[b] > half[a] { b } else { a });
            for side in [-0.5, 0.5] {
                let mut centre = centre.clone();
                let mut half = half.clone();
                centre[widest] += side * half[widest];
                half[widest] *= 0.5;
                boxes.push((centre, half));
            }
        }
        false
    }
}

/// A proven radius above the `known` one, if there is one. `terms` are in deglex, one for each point,
/// and `moves` tells the variables that have a tolerance.
pub(super) fn radius(
    layers: &[Enclosure],
    terms: &[PowerProduct],
    moves: Vec<bool>,
    known: f64,
) -> Option<f64> {
    let moving = moves.iter().filter(|&&moves| moves).count();
    let is_small = terms.len() <= MOST_TERMS && moving <= MOST_MOVING_VARIABLES;
    if !is_small || !layers[0].middle.is_square() || !known.is_normal() {
        return None;
    }
    let Derivatives {
        values,
        matrices: by_axis,
        ..
    } = Derivatives::new(layers, &vec![1.0; terms.len()])?;
    // A derivative by any other term is zero on the span. The values are nearly orthonormal, so their
    // transpose takes the basis to nearly Lagrange's.
    let mut derivatives = vec![Enclosure::exact(values.middle.transpose())];
    for term in &terms[1..] {
        let ((j, a), divisor) = term.factors().zip(term.predecessors()).next()?;
        let lower = &derivatives[terms.iter().position(|other| *other == divisor)?];
        derivatives.push(by_axis[j].times(lower).over(a));
    }
    let taylor = Taylor {
        matrices: derivatives
            .iter()
            .map(|derivative| values.times(derivative))
            .collect(),
        terms,
        moves,
    };

    let mut rng = Random::with_seed(0);
    let mut probe = |i: usize| {
        let direction: Vec<f64> = taylor
            .moves
            .iter()
            .map(|&moves| f64::from(moves) * (rng.fraction() - 0.5))
            .collect();
        let length = direction.iter().map(|part| part * part).sum::<f64>().sqrt()
            * if i.is_multiple_of(4) { 2.0 } else { 1.0 };
        direction
            .iter()
            .map(|part| part / length)
            .collect::<Vec<_>>()
    };
    let probes: Vec<_> = (0..PROBES).map(&mut probe).collect();
    let mut likely = known / CLAIMS[0];
    let mut too_far = 4.0 * known;
    let mut weights = taylor.weights(&probes, likely)?;
    for _ in 0..HALVINGS {
        let middle = likely.midpoint(too_far);
        match taylor.weights(&probes, middle) {
            Some(found) => {
                likely = middle;
                weights = found;
            }
            None => too_far = middle,
        }
    }
    let claims = CLAIMS
        .iter()
        .map(|share| share * likely)
        .filter(|&claim| claim > known);
    claims
        .into_iter()
        .find(|&claim| (0..terms.len()).all(|p| taylor.is_dominant(p, &weights, claim)))
}
