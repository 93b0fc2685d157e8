//! Gauss-Jordan elimination modulo a prime, by halves, so that matrix products do most of the work.

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};

use super::Prime;
use crate::numbers::scalar::entries_mut;

/// Each of the k columns is a homogeneous equation, with a row for each unknown. This solves equation i for unknown i,
/// in terms of the unknowns from k on: the rows from k on then hold their factors, and the others hold nothing of use.
///
/// It does not pivot, and gives `None` if a leading minor is zero.
pub(crate) fn eliminate(mut equations: MatMut<'_, f64>, prime: Prime) -> Option<()> {
    let count = equations.ncols();
    if count == 1 {
        let equation = entries_mut(equations.col_mut(0));
        let inverse = prime.inverse(equation[0])?;
        prime.scale(equation, -inverse);
        return Some(());
    }
    let half = count / 2;
    eliminate(equations.rb_mut().subcols_mut(0, half), prime)?;
    eliminate_further(equations, half, prime)
}

/// As [`eliminate`], for `equations` of which the first have been `solved` by it, and at least one has not.
pub(crate) fn eliminate_further(
    equations: MatMut<'_, f64>,
    solved: usize,
    prime: Prime,
) -> Option<()> {
    if solved == 0 {
        return eliminate(equations, prime);
    }
    let (first, second) = equations.split_at_col_mut(solved);
    let added = second.ncols();

    // Substitute the unknowns that are solved for into the other equations.
    let first = first.get_mut(solved.., ..);
    let (shares, mut second) = second.split_at_row_mut(solved);
    prime.add_product(second.rb_mut(), first.rb(), shares.rb());
    eliminate(second.rb_mut(), prime)?;

    // Substitute the new solutions back into the earlier ones.
    let (shares, earlier) = first.split_at_row_mut(added);
    prime.add_product(earlier, second.rb().get(added.., ..), shares.rb());
    Some(())
}
