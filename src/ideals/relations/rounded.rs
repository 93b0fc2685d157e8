//! The relations of exact points: their exact coefficients, rounded.

use std::sync::Arc;

use super::accuracy::Accuracy;
use super::monomials::power;
use super::problem::Problem;
use crate::algebra::polynomial::{Polynomial, RationalPolynomial};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::exact::affordable_relations;
use crate::numbers::rational::magnitude;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::rational::RationalPoints;

type Relations<T> = (Vec<Polynomial<T>>, Accuracy);

/// Relations whose exact coefficients are too long to be worth the wait come from `in_floats`.
pub(super) fn from_exact_relations<T: Scalar>(
    problem: &Problem<'_>,
    in_floats: &dyn Fn() -> Result<Relations<T>>,
) -> Result<Relations<T>> {
    let bits = problem.points.precision();
    let points = RationalPoints::as_typed(problem.points)?;
    let relations =
        affordable_relations(&points, &problem.terms, &problem.targets, problem.limits)?;
    let (mut polynomials, accuracy) = if relations.iter().all(Option::is_some) {
        let unset = Polynomial::from_distinct(points.variables(), Vec::new());
        (
            vec![unset; relations.len()],
            accuracy(&points, &relations, bits),
        )
    } else {
        in_floats()?
    };
    let terms: Vec<_> = problem.terms.iter().cloned().map(Arc::new).collect();
    for (index, relation) in relations.iter().enumerate() {
        if let Some(relation) = relation {
            let fit = &terms[..problem.targets[index].fitted_by];
            polynomials[index] = with_zeros(&relation.rounded(bits)?, fit, bits);
        }
    }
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

fn accuracy(
    points: &RationalPoints,
    relations: &[Option<RationalPolynomial>],
    bits: u32,
) -> Accuracy {
    let size = |x: &num_rational::BigRational| magnitude(x.numer()) / magnitude(x.denom());
    let mut reaches = Vec::new();
    let mut ranges = Vec::new();
    for variable in 0..points.variables() {
        let column = points.iter().map(|point| &point[variable]);
        if let (Some(least), Some(greatest)) = (column.clone().min(), column.max()) {
            reaches.push(size(least).max(size(greatest)));
            ranges.push(size(&(greatest - least)));
        }
    }
    let mut cancellation = Magnitude::ONE;
    for relation in relations.iter().flatten() {
        let mut largest = Magnitude::ZERO;
        for (term, numerator) in relation.numerators() {
            largest = largest.max(magnitude(numerator) * power(term, &|j| reaches[j]));
        }
        if let Some((leading, numerator)) = relation.numerators().next() {
            // Chebyshev's bound on a monic polynomial over an interval.
            let least = magnitude(numerator) * power(leading, &|j| ranges[j] * 0.25);
            cancellation =
                cancellation.max(largest * (relation.numerators().len() as f64).sqrt() / least);
        }
    }
    let roundoff = Magnitude::roundoff(bits);
    Accuracy {
        coefficients: roundoff.to_f64(),
        evaluation: (cancellation * roundoff).to_f64(),
        precision: bits,
    }
}
