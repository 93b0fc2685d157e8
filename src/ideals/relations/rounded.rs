//! Relations from their exact coefficients, rounded once.
//!
//! Exact points get them wherever they are affordable. Measured points get them where they are short, as on lattices and
//! designs, so that a coefficient of 12 is not printed as 12.000000000000004.

use std::sync::Arc;

use num_rational::BigRational;

use super::accuracy::{Accuracy, Side, evaluation_error};
use super::problem::Problem;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::exact::{AFFORDABLE, Effort, exact_relations};
use crate::numbers::rational::{magnitude, sum};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::rational::RationalPoints;

type Relations<T> = (Vec<Polynomial<T>>, Accuracy);

/// The effort for measured points. Eight primes hold fractions of about twenty digits over twenty.
const SHORT: Effort = Effort::Primes(8);

/// Measured points get that effort if there are no more than this. It then takes a few milliseconds.
const FEW_POINTS: usize = 120;

/// Relations whose exact coefficients are too long to be worth the wait come from `in_floats`.
pub(super) fn from_exact_relations<T: Scalar>(
    problem: &Problem<'_>,
    in_floats: &dyn Fn() -> Result<Relations<T>>,
) -> Result<Relations<T>> {
    let bits = problem.points.precision();
    if problem.targets.is_empty() {
        return Ok((Vec::new(), exact_accuracy::<T>(&[], &[], bits)));
    }
    let effort = if problem.points.are_exact() {
        AFFORDABLE
    } else if problem.points.count() <= FEW_POINTS {
        SHORT
    } else {
        return in_floats();
    };
    let points = RationalPoints::as_typed(problem.points)?;
    let relations = exact_relations(
        &points,
        &problem.terms,
        &problem.targets,
        effort,
        problem.limits,
    )?;
    let (mut polynomials, accuracy) = if relations.iter().all(Option::is_some) {
        let unset = Polynomial::from_distinct(points.variables(), Vec::new());
        (vec![unset; relations.len()], None)
    } else {
        let (polynomials, accuracy) = in_floats()?;
        (polynomials, Some(accuracy))
    };
    let terms: Vec<_> = problem.terms.iter().cloned().map(Arc::new).collect();
    for (index, relation) in relations.iter().enumerate() {
        if let Some(relation) = relation {
            let fit = &terms[..problem.targets[index].fitted_by];
            polynomials[index] = with_zeros(&relation.rounded(bits)?, fit, bits);
        }
    }
    let accuracy =
        accuracy.unwrap_or_else(|| exact_accuracy(&polynomials, &bounding_box(&points), bits));
    Ok((polynomials, accuracy))
}

/// The `relation` with every term of its `fit` listed, as those in floats have them.
fn with_zeros<T: Scalar>(
    relation: &Polynomial<T>,
    fit: &[Arc<PowerProduct>],
    bits: u32,
) -> Polynomial<T> {
    let mut given = relation.terms().peekable();
    let mut terms = Vec::with_capacity(fit.len() + 1);
    if let Some((leading, one)) = given.next() {
        terms.push((Arc::new(leading.clone()), one.clone()));
    }
    for term in fit.iter().rev() {
        let coefficient = match given.next_if(|(next, _)| *next == &**term) {
            Some((_, coefficient)) => coefficient.clone(),
            None => T::from_f64(0.0, bits),
        };
        terms.push((Arc::clone(term), coefficient));
    }
    Polynomial::from_distinct(relation.variables(), terms)
}

/// The accuracy of `relations` whose only error is their rounding to this number of `bits`.
fn exact_accuracy<T: Scalar>(relations: &[Polynomial<T>], sides: &[Side], bits: u32) -> Accuracy {
    Accuracy {
        coefficients: Magnitude::roundoff(bits).to_f64(),
        evaluation: evaluation_error(relations, sides, bits),
        precision: bits,
    }
}

fn bounding_box(points: &RationalPoints) -> Vec<Side> {
    let size = |x: &BigRational| magnitude(x.numer()) / magnitude(x.denom());
    let mut sides = Vec::with_capacity(points.variables());
    for variable in 0..points.variables() {
        let column = points.iter().map(|point| &point[variable]);
        if let (Some(least), Some(greatest)) = (column.clone().min(), column.max()) {
            sides.push(Side {
                reach: size(least).max(size(greatest)),
                range: size(&sum(greatest, &-least)),
            });
        }
    }
    sides
}
