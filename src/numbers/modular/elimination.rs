//! Gauss-Jordan elimination modulo a prime, by halves, so that matrix products do most of the work.

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};

use super::Prime;
use crate::numbers::scalar::entries_mut;

/// Each of the k columns is a homogeneous equation, with a row for each unknown. This solves equation i for unknown i,
/// in terms of the unknowns from k on: the rows from k on then hold their factors, and the others hold nothing of use.
///
/// It does not pivot, and gives `None` if a leading minor is zero.
pub(crate) fn eliminate(equations: MatMut<'_, f64>, prime: Prime) -> Option<()> {
    let count = equations.ncols();
    if count == 1 {
        let equation = entries_mut(equations.col_mut(0));
        let inverse = prime.inverse(equation[0])?;
        prime.scale(equation, -inverse);
        return Some(());
    }
    let half = count / 2;
    let (mut first, second) = equations.split_at_col_mut(half);
    eliminate(first.rb_mut(), prime)?;

    // Substitute the first half of the unknowns into the second half of the equations.
    let first = first.get_mut(half.., ..);
    let (shares, mut second) = second.split_at_row_mut(half);
    prime.add_product(second.rb_mut(), first.rb(), shares.rb());
    eliminate(second.rb_mut(), prime)?;

    // Substitute the second half back into the first.
    let (shares, solved) = first.split_at_row_mut(count - half);
    prime.add_product(solved, second.rb().get(count - half.., ..), shares.rb());
    Some(())
}
