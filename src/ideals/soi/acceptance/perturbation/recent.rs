//! A bound on ‖ê‖ from y = ρ₀, with the best z on the last basis vectors.
//!
//! Along a curve, ρ₀² ∇g oscillates as g does, and so has next to no part along gradients of lower degree. A round
//! of the iteration reads the whole basis to find that out, where a few vectors are enough.

use super::conditioning::{rounded_over, widened_over};
use super::inverse::diagonal;
use super::operator::Operator;
use crate::numbers::linalg::{Cholesky, Columns, column, inner_products, scale, weigh};
use crate::numbers::scalar::Scalar;

/// The rows of G that the cheap bound uses.
const FEW_ROWS: usize = 8;

/// The cheap bound pays once the basis has this many vectors.
const WORTHWHILE: usize = 16 * FEW_ROWS;

/// A lower bound above 1 from the last few rows of G, if they give one.
pub(super) fn bound_from_few_rows<T: Scalar>(operator: &Operator<'_, T>) -> Option<f64> {
    let basis = operator.system.basis;
    if basis.len() < WORTHWHILE {
        return None;
    }
    let residual = operator.system.residual;
    let rho = residual.values();
    let bits = basis.bits();
    let first = basis.len() - FEW_ROWS;
    let mut rows = Columns::<T>::zeros(residual.gradient().len(), FEW_ROWS, bits);
    for i in 0..FEW_ROWS {
        T::add_scaled(
            rows.column_mut(i),
            &operator.row_scales()[first + i],
            basis.gradient_of(first + i),
        );
    }
    weigh(rows.entries_mut(), rho);
    let mut moves = residual.gradient().to_vec();
    weigh(&mut moves, rho);

    let in_f64 = |products: Columns<T>| rounded_over(&products.into_entries(), &[0]);
    let gram = Columns::from_entries(
        FEW_ROWS,
        in_f64(inner_products(rows.view(), rows.view(), bits)),
    );
    let mut z = in_f64(inner_products(rows.view(), column(&moves), bits));
    scale(&mut z, &-1.0);
    let sizes = diagonal(&gram)?;
    Cholesky::new(gram, &sizes)?.solve(&mut z);
    if !z.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    let z: Vec<T> = widened_over(&z, &[0], bits);
    rows.add_combination(&mut moves, &z);
    let bound = operator.judge(&[rho, &z].concat(), &moves).lower_bound();
    (bound > 1.0).then_some(bound)
}
