//! Weights on the points, which the proof and the search both improve in rounds.

use faer::MatRef;
use nalgebra::{DMatrix, DVector};

use super::enclosure::Enclosure;
use crate::algebra::zero_set;

/// The rounds that an iteration on a matrix of this shape may take: fewer as they get dearer.
pub(super) fn rounds((rows, columns): (usize, usize)) -> usize {
    ((1 << 22) / (rows * columns * columns)).clamp(4, 60)
}

/// The matrix that makes the columns of `values` orthonormal.
pub(super) fn orthonormalizer(values: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let change = zero_set::orthonormalizer(view(&values))?;
    Some(DMatrix::from_fn(change.nrows(), change.ncols(), |i, j| {
        change[(i, j)]
    }))
}

/// A view of nalgebra's `matrix` that faer can work on.
pub(super) fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

/// Weights that lower the first-order bound. Any positive weights are valid, so nothing here
/// needs to be rigorous.
pub(super) fn balance(layers: &[Enclosure], mut weights: Vec<f64>, rounds: usize) -> Vec<f64> {
    let mut least_steepness = f64::INFINITY;
    let mut best_weights = weights.clone();
    for _ in 0..rounds {
        let Some(change) = orthonormalizer(layers[0].with_rows_scaled(&weights).middle) else {
            break;
        };
        let layers: Vec<_> = layers
            .iter()
            .map(|layer| layer.with_rows_scaled(&weights).middle * &change)
            .collect();
        // A high power of the gradients' Gram matrix picks out the steepest polynomials.
        let mut steepest = layers[1..]
            .iter()
            .map(|layer| layer.transpose() * layer)
            .sum::<DMatrix<f64>>();
        let gram = steepest.clone();
        for _ in 0..3 {
            steepest = (&steepest * &steepest).normalize();
        }
        let steepness = (&gram * &steepest).norm();
        if steepness < least_steepness {
            least_steepness = steepness;
            best_weights.clone_from(&weights);
        }
        let share =
            |layer: &DMatrix<f64>| (layer * &steepest).component_mul(layer).column_sum().abs();
        let values = share(&layers[0]);
        let slopes = layers[1..].iter().map(share).sum::<DVector<f64>>();
        let all_values = values.sum();
        let all_slopes = slopes.sum();
        // A point helps as far as those polynomials are large there, not steep.
        for (p, weight) in weights.iter_mut().enumerate() {
            *weight *= ((values[p] / all_values + 1e-12) / (slopes[p] / all_slopes + 1e-12))
                .clamp(0.01, 100.0)
                .powf(0.125);
        }
        let largest = weights.iter().copied().fold(0.0, f64::max);
        for weight in weights.iter_mut() {
            *weight = (*weight / largest).max(1e-5);
        }
    }
    best_weights
}
