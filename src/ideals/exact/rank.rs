//! The rank of C_t at the points as typed, modulo a prime. It tells a row that is zero from one that is merely small.
//!
//! C_t e = 0 says that D e = M β for some β, where M holds the order ideal at the points, and that G e = 0. At a point
//! where ∇g is not zero, the first gives one part of its move from β and the other parts. At each of the z other points
//! it is a condition on β. If those conditions and G have the rank r, then C_t has the rank s − k − z + r.

use super::residues::Residues;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{Columns, column, column_mut};
use crate::numbers::modular::{Echelon, Prime, eliminate};
use crate::points::AnyPoints;

/// The primes that are tried before the terms count as dependent.
const ATTEMPTS: usize = 4;

/// A lower bound on the rank for the fit of `target` by the `terms`, which is almost surely the rank itself. The points
/// may move along the `moving` variables. `None` if the terms are dependent.
pub(crate) fn exact_rank(
    points: &dyn AnyPoints,
    moving: &[usize],
    terms: &[PowerProduct],
    target: &PowerProduct,
) -> Option<usize> {
    let mut images = Residues::as_typed(points).take(ATTEMPTS);
    images.find_map(|residues| rank_modulo(&residues, moving, terms, target))
}

/// `None` if the prime divides a minor of the normal equations.
fn rank_modulo(
    residues: &Residues,
    moving: &[usize],
    terms: &[PowerProduct],
    target: &PowerProduct,
) -> Option<usize> {
    let prime = residues.prime;
    let count = residues.count();
    let size = terms.len();
    let all_terms: Vec<&PowerProduct> = terms.iter().chain([target]).collect();
    let mut values = Columns::with_capacity(count, size + 1);
    for term in &all_terms {
        values.push(&residues.values(term));
    }
    let fit = least_squares(&values, prime)?;
    let residual = combined(&values, &fit, prime);

    // For each variable that may move: the derivatives of the terms, and that of g.
    let mut derivatives = Vec::new();
    let mut slopes = Vec::new();
    for &variable in moving {
        let by_variable = derivative_values(residues, &all_terms, variable);
        slopes.push(combined(&by_variable, &fit, prime));
        derivatives.push(by_variable);
    }
    // At each point, the part of the move that is solved for, and the inverse of its slope.
    let mut solved = Vec::with_capacity(count);
    for point in 0..count {
        let mut parts = slopes.iter().enumerate();
        solved.push(parts.find_map(|(axis, slopes)| Some((axis, prime.inverse(slopes[point])?))));
    }

    // The unknowns are β, and then the parts of the moves. Those that are solved for keep a place, with zeros.
    let unknowns = size + count * slopes.len();
    let mut conditions = Echelon::new(prime, unknowns);
    let mut flat_points = 0;
    for point in (0..count).filter(|&point| solved[point].is_none()) {
        let mut row: Vec<f64> = (0..size).map(|term| values.column(term)[point]).collect();
        row.resize(unknowns, 0.0);
        conditions.push(row);
        flat_points += 1;
    }
    for term in 0..size {
        let turning = |axis: usize, point: usize| {
            prime.multiply(residual[point], derivatives[axis].column(term)[point])
        };
        let mut shares = vec![0.0; count];
        let mut row = vec![0.0; unknowns];
        for point in 0..count {
            if let Some((axis, inverse)) = solved[point] {
                shares[point] = prime.multiply(turning(axis, point), inverse);
            }
            for (axis, slopes) in slopes.iter().enumerate() {
                row[size + axis * count + point] =
                    prime.reduce(turning(axis, point) - shares[point] * slopes[point]);
            }
        }
        prime.add_product(
            column_mut(&mut row[..size]),
            values.view().subcols(0, size).transpose(),
            column(&shares),
        );
        conditions.push(row);
    }
    (count + conditions.rank()).checked_sub(size + flat_points)
}

/// The coefficients of g, for the last column of `values` fitted by the others. The last one is 1.
fn least_squares(values: &Columns<f64>, prime: Prime) -> Option<Vec<f64>> {
    let size = values.width() - 1;
    let mut gram = Columns::zeros(size + 1, size, f64::MANTISSA_DIGITS);
    prime.add_product(
        gram.view_mut(),
        values.view().transpose(),
        values.view().subcols(0, size),
    );
    eliminate(gram.view_mut(), prime)?;
    let mut coefficients: Vec<f64> = (0..size).map(|term| gram.column(term)[size]).collect();
    coefficients.push(1.0);
    Some(coefficients)
}

fn combined(columns: &Columns<f64>, coefficients: &[f64], prime: Prime) -> Vec<f64> {
    let mut sum = vec![0.0; columns.view().nrows()];
    prime.add_product(column_mut(&mut sum), columns.view(), column(coefficients));
    sum
}

fn derivative_values(
    residues: &Residues,
    terms: &[&PowerProduct],
    variable: usize,
) -> Columns<f64> {
    let mut derivatives = Columns::with_capacity(residues.count(), terms.len());
    for &term in terms {
        let mut values = residues.values(term.moved(variable, -1).as_ref().unwrap_or(term));
        residues
            .prime
            .scale(&mut values, term.exponents()[variable].into());
        derivatives.push(&values);
    }
    derivatives
}
