//! A bound on ‖ê‖ from y = ρ₀, with the best z on the last basis vectors.
//!
//! Along a curve, ρ₀² ∇g oscillates as g does, and so has next to no part along gradients of lower degree. A round
//! of the iteration reads the whole basis to find that out, where a few vectors are enough. With all of them, this
//! costs a quarter of an inverse, and comes close to ‖ê‖ once the basis leaves y little freedom.

use super::operator::Operator;
use crate::numbers::linalg::{Cholesky, Columns, add_upper, column, inner_products, weigh};
use crate::numbers::scalar::{Magnitude, Scalar};

/// The rows of G that the cheap bound uses.
const FEW_ROWS: usize = 8;

/// The cheap bound pays once the basis has this many vectors.
const WORTHWHILE: usize = 16 * FEW_ROWS;

/// A lower bound above 1 from the last few rows of G, if they give one.
pub(super) fn bound_from_few_rows<T: Scalar>(operator: &Operator<'_, T>) -> Option<f64> {
    if operator.system.basis.len() < WORTHWHILE {
        return None;
    }
    bound_from_rows(operator, FEW_ROWS)
}

/// A lower bound above 1 from the last `count` rows of G, if they give one.
pub(super) fn bound_from_rows<T: Scalar>(operator: &Operator<'_, T>, count: usize) -> Option<f64> {
    let basis = operator.system.basis;
    let residual = operator.system.residual;
    let rho = residual.values();
    let bits = basis.bits();
    let first = basis.len() - count;
    let mut rows = Columns::<T>::zeros(residual.gradient().len(), count, bits);
    for i in 0..count {
        T::add_scaled(
            rows.column_mut(i),
            &operator.row_scales()[first + i],
            basis.gradient_of(first + i),
        );
    }
    weigh(rows.entries_mut(), rho);
    let mut moves = residual.gradient().to_vec();
    weigh(&mut moves, rho);

    let mut gram = Columns::zeros(count, count, bits);
    add_upper(gram.view_mut(), rows.view(), rows.view());
    let sizes: Vec<_> = (0..count)
        .map(|i| Magnitude::of(&gram.column(i)[i]))
        .collect();
    if !sizes.iter().all(|size| *size < Magnitude::INFINITY) {
        return None;
    }
    let mut z: Vec<T> = inner_products(rows.view(), column(&moves), bits)
        .into_entries()
        .into_iter()
        .map(|product| -product)
        .collect();
    Cholesky::new(gram, &sizes).solve(&mut z);
    rows.add_combination(&mut moves, &z);
    let bound = operator.judge(&[rho, &z].concat(), &moves).lower_bound();
    (bound > 1.0).then_some(bound)
}
