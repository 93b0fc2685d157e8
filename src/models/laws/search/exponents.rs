//! Changes to the exponents of several terms at once.

use faer::Mat;

use super::prediction::Prediction;

use super::starts::logarithms;
use super::support::{Support, Term};
use crate::numbers::linalg::{Dense, dot, lower_factor, solve_lower, solve_transposed};

/// With more terms, their exponents are too many to fit.
const MOST_FITTED: usize = 6;

/// An exponent changes by about this much at most, a priori.
const SPREAD: f64 = 2.0;

/// Twice all exponents, the roots of the terms that are squares, and the square of both sides
/// of the candidate solved for the target. That comes in full, and to first order in its smallest term.
pub(super) fn powers(fit: &Prediction<'_>) -> Vec<Support> {
    let sample = fit.candidate.sample;
    let terms = fit.candidate.support.terms();
    let has_target = |term: &Term| term.exponent(sample.target) > 0;
    let mut squared = Vec::new();
    for (i, first) in terms.iter().enumerate() {
        let same_side = terms[..=i]
            .iter()
            .filter(|second| has_target(second) == has_target(first));
        squared.extend(same_side.map(|second| first.times(second)));
    }
    // The columns are scaled to about 1, so a coefficient tells the size of its term.
    let size = |t: &usize| fit.estimate.coefficients[*t].abs();
    let smallest = (0..terms.len())
        .min_by(|a, b| size(a).total_cmp(&size(b)))
        .unwrap_or(0);
    let mut first_order = squared.clone();
    first_order.retain(|term| *term != terms[smallest].raised(2));
    let all = [
        terms.iter().map(|term| term.raised(2)).collect(),
        terms.iter().filter_map(|term| term.root(2)).collect(),
        squared,
        first_order,
    ];
    all.into_iter()
        .filter_map(|terms| sample.support(terms))
        .collect()
}

/// The exponents after one Gauss-Newton step on them as real numbers, rounded in two ways.
pub(super) fn fitted(fit: &Prediction<'_>) -> Vec<Support> {
    let sample = fit.candidate.sample;
    let support = fit.candidate.support;
    let columns: Vec<usize> = support
        .columns()
        .iter()
        .copied()
        .filter(|&column| column != sample.target)
        .collect();
    let Some(changes) = (support.len() <= MOST_FITTED)
        .then(|| step(fit, &columns))
        .flatten()
    else {
        return Vec::new();
    };
    let rounded = |boost: f64| {
        let mut terms = support.terms().to_vec();
        for (term, of_term) in terms
            .iter_mut()
            .skip(1)
            .zip(changes.chunks(columns.len() + 1))
        {
            let whole = of_term[1..]
                .iter()
                .map(|change| (change * boost).clamp(-4.0, 4.0).round() as i32);
            *term = term.times(&Term::new(columns.iter().copied().zip(whole)));
        }
        sample.support(terms)
    };
    [1.0, 1.8].into_iter().filter_map(rounded).collect()
}

/// For each term but the first, the relative change in its coefficient, and those in its exponents of the `columns`.
fn step(fit: &Prediction<'_>, columns: &[usize]) -> Option<Vec<f64>> {
    let sample = fit.candidate.sample;
    let terms = fit.candidate.support.terms();
    let weights = fit.weights();
    let mut factors = vec![vec![1.0; sample.count()]];
    factors.extend(
        columns
            .iter()
            .map(|&column| logarithms(&sample.columns[column].values)),
    );
    let residuals: Vec<f64> = (0..sample.count())
        .map(|row| match weights.values[row] {
            0.0 => 0.0,
            weight => weight * fit.roots.secants[row] * fit.roots.misses[row],
        })
        .collect();
    let mut jacobian = Mat::<f64>::zeros(sample.count(), (terms.len() - 1) * factors.len());
    for (t, term) in terms.iter().enumerate().skip(1) {
        let values = sample.values(term);
        for (j, factor) in factors.iter().enumerate() {
            let change = jacobian.col_as_slice_mut((t - 1) * factors.len() + j);
            for row in 0..values.len() {
                change[row] = fit.estimate.coefficients[t] * values[row] * factor[row];
            }
            // A change in the mean slope is taken back by scaling the whole.
            let slope = f64::from(fit.candidate.powers[t]) * dot(change, &weights.slopes);
            for row in 0..values.len() {
                change[row] = change[row] * weights.values[row] - slope * residuals[row];
            }
        }
    }
    let mut normal = jacobian.gram();
    for i in 0..normal.nrows() {
        normal[(i, i)] = normal[(i, i)] * (1.0 + 1e-13) + SPREAD.powi(-2);
    }
    let lower = lower_factor(normal)?;
    let mut changes: Vec<f64> = (0..jacobian.ncols())
        .map(|i| -dot(jacobian.col_as_slice(i), &residuals))
        .collect();
    solve_lower(lower.as_ref(), &mut changes);
    solve_transposed(lower.as_ref(), &mut changes);
    changes
        .iter()
        .all(|change| change.is_finite())
        .then_some(changes)
}
