//! What the correlations of the columns tell before any search.

use faer::Mat;

use super::columns::Column;
use super::starts::logarithms;
use crate::models::statistics::mean;
use crate::numbers::linalg::{Dense, in_pieces, lower_factor, lower_inverse};

/// The rows that are looked at.
const ROWS: usize = 256;

/// A column is a logarithm if that leaves less than this share of its variance, and less than this share
/// of what a straight line leaves.
const LOGARITHM: (f64, f64) = (1e-4, 0.01);

/// About their mean, and of length 1.
fn standardized(mut values: Vec<f64>) -> Vec<f64> {
    let middle = mean(values.iter().copied());
    let length = values
        .iter()
        .map(|value| (value - middle).powi(2))
        .sum::<f64>()
        .sqrt()
        .max(f64::MIN_POSITIVE);
    values
        .iter_mut()
        .for_each(|value| *value = (*value - middle) / length);
    values
}

/// The share of the variance of `a` that a straight line in `b` leaves.
fn unexplained(a: &[f64], b: Vec<f64>) -> f64 {
    1.0 - a
        .iter()
        .zip(standardized(b))
        .map(|(a, b)| a * b)
        .sum::<f64>()
        .powi(2)
}

fn is_logarithm(column: &Column, of: &Column) -> bool {
    let rows = (0..column.values.len().min(ROWS))
        .filter(|&row| column.present[row] && of.present[row] && of.values[row] > 1e-15);
    let (own, other): (Vec<f64>, Vec<f64>) =
        rows.map(|row| (column.values[row], of.values[row])).unzip();
    let own = standardized(own);
    let left = unexplained(&own, logarithms(&other)).max(1e-12);
    own.len() > 4 && left < LOGARITHM.0 && left < LOGARITHM.1 * unexplained(&own, other)
}

/// Tells each of the `columns` which other one it is the logarithm of, up to a factor and a constant.
pub(in crate::models::laws) fn mark_logarithms(columns: &mut [Column]) {
    let source = |j: usize| {
        (0..columns.len()).find(|&of| {
            of != j && !columns[of].is_signed && is_logarithm(&columns[j], &columns[of])
        })
    };
    let sources = in_pieces(columns.len(), 1, |j| source(j.start));
    columns
        .iter_mut()
        .zip(sources)
        .for_each(|(column, source)| column.logarithm_of = source);
}

/// The `free` columns, those first that a product of powers of the others predicts best.
pub(in crate::models::laws) fn by_promise(columns: &[Column], free: &[usize]) -> Vec<usize> {
    let rows = columns[0].values.len().min(ROWS);
    let all: Vec<_> = free
        .iter()
        .map(|&j| standardized(logarithms(&columns[j].values[..rows])))
        .collect();
    let mut correlations = Mat::from_fn(rows, free.len(), |row, j| all[j][row]).gram();
    (0..free.len()).for_each(|j| correlations[(j, j)] += 1e-9);
    let mut order: Vec<usize> = (0..free.len()).collect();
    if let Some(inverse) = lower_factor(correlations).map(|lower| lower_inverse(lower.as_ref())) {
        order.sort_by(|&a, &b| {
            inverse
                .col(b)
                .norm_l2()
                .total_cmp(&inverse.col(a).norm_l2())
        });
    }
    order.into_iter().map(|j| free[j]).collect()
}
