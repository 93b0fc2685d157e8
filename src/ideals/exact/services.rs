//! Exact answers for the algorithms in floats, about terms that those have chosen.
//!
//! No precision tells a zero from something that is merely small.

use std::ops::ControlFlow;

use super::residues::Residues;
use super::solver::{Solution, System};
use crate::algebra::polynomial::RationalPolynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::target::Target;
use crate::numbers::modular::Echelon;
use crate::points::AnyPoints;
use crate::points::precision::Limits;
use crate::points::rational::RationalPoints;

/// The multiply-adds that exact coefficients get where nobody asked for them: a few seconds.
const AFFORDABLE: f64 = 3e10;

/// A point for each of the `terms`, up to the first that depends on those before it modulo one prime.
fn pivots(points: &RationalPoints, terms: &[PowerProduct]) -> Vec<usize> {
    let Some(residues) = Residues::all(points).next() else {
        return Vec::new();
    };
    let mut echelon = Echelon::new(residues.prime, points.count());
    for term in terms {
        if !echelon.push(residues.values(term)) {
            break;
        }
    }
    echelon.into_pivots()
}

/// Whether the `terms` are surely independent at the points. If not, they are almost surely dependent.
pub(crate) fn are_independent(points: &dyn AnyPoints, terms: &[PowerProduct]) -> bool {
    RationalPoints::as_typed(points).is_ok_and(|points| pivots(&points, terms).len() == terms.len())
}

/// The relation with the earliest leading term among the `terms`, an order ideal in deglex, if it is affordable.
pub(crate) fn first_relation(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
) -> Result<Option<RationalPolynomial>> {
    let points = RationalPoints::as_typed(points)?;
    let fitted_by = pivots(&points, terms).len();
    let Some(term) = terms.get(fitted_by).filter(|_| fitted_by > 0) else {
        return Ok(None);
    };
    let target = Target {
        term: term.clone(),
        fitted_by,
    };
    Ok(affordable_relations(&points, &terms[..fitted_by], &[target], limits)?.swap_remove(0))
}

/// For each of the `targets`, its relation in the `terms`, if it has one that is affordable.
pub(crate) fn affordable_relations(
    points: &RationalPoints,
    terms: &[PowerProduct],
    targets: &[Target],
    limits: Limits,
) -> Result<Vec<Option<RationalPolynomial>>> {
    limits.check_memory::<f64>(
        terms.len() as f64 * (points.count() + terms.len()) as f64,
        f64::MANTISSA_DIGITS,
    )?;
    let pivots = pivots(points, terms);
    if pivots.len() == terms.len() {
        let system = System {
            points,
            terms,
            pivots: &pivots,
            limits,
        };
        match system.solve(targets, AFFORDABLE, &mut |_| ControlFlow::Continue(())) {
            Ok(Solution::Relations(relations)) => return Ok(relations),
            Ok(Solution::Refuted) | Err(Error::MemoryBudget { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(vec![None; targets.len()])
}
