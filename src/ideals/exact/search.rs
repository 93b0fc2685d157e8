//! A staircase from one prime after another, until the corners of one are proven.
//!
//! If the terms are independent, and each corner has a relation in smaller terms that vanishes at every point, then
//! those are the order ideal and the reduced Gröbner basis. So an unlucky prime costs only time.

use std::ops::ControlFlow;

use super::builder::{ExactProgress, Observer};
use super::effort::{least_primes, too_many_digits};
use super::residues::Residues;
use super::solver::System;
use super::staircase::{Question, Staircase};
use crate::algebra::polynomial::RationalPolynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::target::Target;
use crate::numbers::modular::MOST_PRIMES;

/// The staircase and its reduced Gröbner basis.
pub(super) fn groebner_basis(
    question: &Question<'_>,
    observer: Observer<'_>,
) -> Result<(Staircase, Vec<RationalPolynomial>)> {
    question.check_memory()?;
    let heights = question.points.heights();
    // Without a maximum degree, each power of a variable that is tried is a corner or divides one.
    let is_hopeless = |term: &PowerProduct| {
        question.max_degree.is_none()
            && term.factors().count() == 1
            && least_primes(term, &heights) > MOST_PRIMES
    };
    for residues in Residues::all(question.points) {
        let mut reason_to_stop = Error::Cancelled;
        let staircase = Staircase::new(question, &residues, &mut |term, progress| {
            if is_hopeless(term) {
                reason_to_stop = too_many_digits();
                return ControlFlow::Break(());
            }
            observer(progress)
        });
        if !staircase.is_complete {
            return Err(reason_to_stop);
        }
        if let Some(basis) = relations(question, &staircase, &staircase.corners, observer)? {
            return Ok((staircase, basis));
        }
    }
    Err(too_many_digits())
}

/// The staircase alone. If the `observer` breaks, this is the part that is proven by then.
pub(crate) fn proven_staircase(
    question: &Question<'_>,
    observer: Observer<'_>,
) -> Result<Staircase> {
    question.check_memory()?;
    for residues in Residues::all(question.points) {
        let staircase = Staircase::new(question, &residues, &mut |_, progress| observer(progress));
        if !staircase.is_complete {
            return Ok(staircase.cut_short());
        }
        // With a term for each point, any further term has a relation.
        let in_doubt = staircase
            .corners
            .partition_point(|corner| corner.fitted_by < question.points.count());
        match relations(
            question,
            &staircase,
            &staircase.corners[..in_doubt],
            observer,
        ) {
            Ok(Some(_)) => return Ok(staircase),
            Ok(None) => {}
            Err(Error::Cancelled) => return Ok(staircase.cut_short()),
            Err(error) => return Err(error),
        }
    }
    Err(too_many_digits())
}

/// The relations of the `corners`, or `None` if the prime of the `staircase` was unlucky.
fn relations(
    question: &Question<'_>,
    staircase: &Staircase,
    corners: &[Target],
    observer: Observer<'_>,
) -> Result<Option<Vec<RationalPolynomial>>> {
    let system = System {
        points: question.points,
        terms: &staircase.terms,
        pivots: &staircase.pivots,
        limits: question.limits,
    };
    system.solve_all(corners, &mut |digits| {
        observer(ExactProgress {
            accepted: staircase.terms.len(),
            at_most: question.most_terms(),
            digits,
        })
    })
}
