//! Exact answers for the algorithms in floats, about terms that those have chosen.
//!
//! No precision tells a zero from something that is merely small.

use std::ops::ControlFlow;

use super::effort::Effort;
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
pub(crate) const AFFORDABLE: Effort = Effort::Work(3e10);

/// Terms count as dependent if they are modulo this number of randomly drawn primes.
const WITNESSES: usize = 2;

/// A point for each of the `terms`, up to the first that depends on those before it. One prime proves terms
/// independent, but can make them look dependent, so the `images` modulo further primes get a say then.
fn pivots(images: impl Iterator<Item = Residues>, terms: &[PowerProduct]) -> Vec<usize> {
    let mut most = Vec::new();
    for residues in images.take(WITNESSES) {
        let mut echelon = Echelon::new(residues.prime, residues.count());
        for term in terms {
            if !echelon.push(residues.values(term)) {
                break;
            }
        }
        if echelon.rank() > most.len() {
            most = echelon.into_pivots();
        }
        if most.len() == terms.len().min(residues.count()) {
            break;
        }
    }
    most
}

fn rational_pivots(points: &RationalPoints, terms: &[PowerProduct]) -> Vec<usize> {
    let images = points
        .drawn_primes()
        .filter_map(|prime| Residues::new(points, prime));
    pivots(images, terms)
}

/// The number of `terms` before the first that almost surely depends on the earlier ones, at the points as typed.
pub(crate) fn count_independent(points: &dyn AnyPoints, terms: &[PowerProduct]) -> usize {
    pivots(Residues::as_typed(points), terms).len()
}

/// Whether the `terms` are surely independent at the points. If not, they are almost surely dependent.
pub(crate) fn are_independent(points: &dyn AnyPoints, terms: &[PowerProduct]) -> bool {
    count_independent(points, terms) == terms.len()
}

/// The relation with the earliest leading term among the `terms`, an order ideal in deglex, if it is affordable.
pub(crate) fn first_relation(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
) -> Result<Option<RationalPolynomial>> {
    let points = RationalPoints::as_typed(points)?;
    let fitted_by = rational_pivots(&points, terms).len();
    let Some(term) = terms.get(fitted_by).filter(|_| fitted_by > 0) else {
        return Ok(None);
    };
    let target = Target {
        term: term.clone(),
        fitted_by,
    };
    Ok(
        exact_relations(&points, &terms[..fitted_by], &[target], AFFORDABLE, limits)?
            .swap_remove(0),
    )
}

/// For each of the `targets`, its relation in the `terms`, if it has one that the `effort` reaches.
pub(crate) fn exact_relations(
    points: &RationalPoints,
    terms: &[PowerProduct],
    targets: &[Target],
    effort: Effort,
    limits: Limits,
) -> Result<Vec<Option<RationalPolynomial>>> {
    limits.check_memory::<f64>(
        terms.len() as f64 * (points.count() + terms.len()) as f64,
        f64::MANTISSA_DIGITS,
    )?;
    let pivots = rational_pivots(points, terms);
    if pivots.len() == terms.len() {
        let system = System {
            points,
            terms,
            pivots: &pivots,
            limits,
        };
        match system.solve(targets, effort, &mut |_| ControlFlow::Continue(())) {
            Ok(Solution::Relations(relations)) => return Ok(relations),
            Ok(Solution::Refuted) | Err(Error::MemoryBudget { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(vec![None; targets.len()])
}
