//! The best polynomial in one variable: its roots must meet every point's interval.

use nalgebra::DMatrix;

use crate::algebra::power_product::PowerProduct;
use crate::ideals::certificate::guess::{Guess, Shape};
use crate::numbers::sorting::sort_by;
use crate::points::EmpiricalPoints;

pub(super) fn slices(
    points: &EmpiricalPoints,
    terms: &[PowerProduct],
    variable: usize,
) -> Option<Guess> {
    let degree = terms.iter().map(|term| term.exponents()[variable]).max()? as usize;
    let tolerance = points.tolerance()[variable];
    if degree == 0 || tolerance == 0.0 {
        return None;
    }
    let roots = roots(points.iter().map(|point| point[variable]).collect(), degree)?;
    let mut moves = DMatrix::zeros(points.count(), points.variables());
    for (p, point) in points.iter().enumerate() {
        let offsets = roots
            .iter()
            .map(|root| (root - point[variable]) / tolerance);
        moves[(p, variable)] = offsets.min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    }
    let normals = moves.map_with_location(|_, j, _| f64::from(j == variable));
    Some(Guess {
        shape: Shape::Slices { variable, roots },
        moves,
        normals,
    })
}

/// At most `degree` numbers that leave the farthest of `values` as near as can be.
fn roots(mut values: Vec<f64>, degree: usize) -> Option<Vec<f64>> {
    sort_by(&mut values, f64::total_cmp);
    let range = values[values.len() - 1] - values[0];
    let mut narrow = 0.0;
    let mut wide = range.is_finite().then_some(range)?;
    for _ in 0..60 {
        let width = f64::midpoint(narrow, wide);
        if middles(&values, width).len() <= degree {
            wide = width;
        } else {
            narrow = width;
        }
    }
    Some(middles(&values, wide))
}

/// The middles of the fewest groups of `sorted` values that are no wider than `width`.
fn middles(mut sorted: &[f64], width: f64) -> Vec<f64> {
    let mut middles = Vec::new();
    while let Some(&first) = sorted.first() {
        let end = sorted.partition_point(|value| value - first <= width);
        middles.push(first.midpoint(sorted[end - 1]));
        sorted = &sorted[end..];
    }
    middles
}
