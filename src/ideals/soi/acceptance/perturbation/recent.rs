//! A bound on ‖ê‖ from y = ρ₀, with the best z on the last few basis vectors.
//!
//! Along a curve, ρ₀² ∇g oscillates as g does, and so has next to no part along gradients of lower degree. A round
//! of the iteration reads the whole basis to find that out.

use super::operator::Operator;
use crate::numbers::linalg::{Cholesky, Columns, add_upper, column, inner_products, weigh};
use crate::numbers::rounding::Multipliers;
use crate::numbers::scalar::{Magnitude, Scalar};

/// The rows of G that are used.
const ROWS: usize = 8;

/// It pays once the basis has this many vectors.
const WORTHWHILE: usize = 16 * ROWS;

pub(super) fn multipliers<T: Scalar>(operator: &Operator<'_, T>) -> Option<Multipliers> {
    let (basis, residual) = (operator.system.basis, operator.system.residual);
    let (rho, bits) = (residual.values(), basis.bits());
    let first = (basis.len() >= WORTHWHILE).then(|| basis.len() - ROWS)?;
    let mut rows = Columns::<T>::zeros(residual.gradient().len(), ROWS, bits);
    for i in 0..ROWS {
        T::add_scaled(
            rows.column_mut(i),
            &operator.row_scales()[first + i],
            basis.gradient_of(first + i),
        );
    }
    weigh(rows.entries_mut(), rho);
    let mut moves = residual.gradient().to_vec();
    weigh(&mut moves, rho);

    let mut gram = Columns::zeros(ROWS, ROWS, bits);
    add_upper(gram.view_mut(), rows.view(), rows.view());
    let sizes: Vec<_> = (0..ROWS)
        .map(|i| Magnitude::of(&gram.column(i)[i]))
        .collect();
    sizes
        .iter()
        .all(|size| *size < Magnitude::INFINITY)
        .then_some(())?;
    let mut z: Vec<T> = inner_products(rows.view(), column(&moves), bits)
        .into_entries()
        .into_iter()
        .map(|pull| -pull)
        .collect();
    Cholesky::new(gram, &sizes).solve(&mut z);
    rows.add_combination(&mut moves, &z);
    Some(operator.judge(&[rho, &z].concat(), &moves))
}
