//! Looks for a polynomial on the order ideal whose zero set passes close to every point.
//!
//! It minimises maxₚ dist(xₚ, {f = 0}) over the polynomials f of the span, in tolerances. Read `refinement` first;
//! `slices` solves the case of one variable outright. Nothing here is trusted: a [`Guess`] becomes a witness only
//! through an exact check.

mod refinement;
mod slices;
mod surfaces;

use nalgebra::DVector;

use super::guess::Guess;
use super::witness::Witness;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::exact::first_relation;
use crate::ideals::orthogonal::Span;
use crate::numbers::scalar::{Scalar, WideFloat};
use crate::numbers::sorting::sort_by;
use crate::points::precision::Limits;
use crate::points::{AnyPoints, EmpiricalPoints};
use refinement::{STARTS, refine, scattered};
use slices::slices;
use surfaces::Surfaces;

/// The nearest guess that passes the check. It may lie beyond the tolerance. If the verdict `is_open`
/// and the usual starts leave it so, more are tried.
pub(super) fn nearest_witness(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
    is_open: bool,
) -> Result<Option<Witness>> {
    let s = points.count();
    let n = points.variables();
    limits.check_memory::<f64>(
        4.0 * (n + 2) as f64 * s as f64 * terms.len().min(s + 1) as f64,
        53,
    )?;
    // The search runs in f64, so it has nothing to offer beyond that range.
    let near = points.rounded().ok().and_then(|rounded| {
        let span = Span::new(&rounded, terms);
        let nearest = |guesses: Vec<Guess>| {
            guesses
                .iter()
                .find_map(|guess| Witness::check(guess, &span, points))
        };
        let usual = nearest(guesses(&rounded, terms, &span));
        let reach = usual.as_ref().map_or(f64::INFINITY, Witness::radius);
        let is_worth = is_open && reach > 1.0 && span.vanishing.is_none() && terms.len() > 1;
        let more = is_worth
            .then(|| nearest(scattered(&Surfaces::new(&rounded, &span), reach)))
            .flatten();
        more.filter(|more| more.radius() < reach).or(usual)
    });
    if near.as_ref().is_some_and(|near| near.radius() <= 1.0) {
        return Ok(near);
    }
    let relation = exact_relation(points, terms, limits)?;
    Ok(relation
        .map(|relation| Witness::at_rest(relation, points))
        .or(near))
}

/// Where no move is allowed, a witness must itself be zero at the points, which only whole coefficients achieve.
fn exact_relation(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
) -> Result<Option<Polynomial<WideFloat>>> {
    let Some(relation) = first_relation(points, terms, limits)? else {
        return Ok(None);
    };
    let longest = relation
        .numerators()
        .map(|(_, numerator)| numerator.bits())
        .max();
    // With bits to spare, the decimal of each coefficient has all its digits.
    let bits = longest.unwrap_or(0) as u32 + 128;
    if !WideFloat::PRECISIONS.contains(&bits) {
        return Ok(None);
    }
    relation.without_denominator().rounded(bits).map(Some)
}

/// Guesses, nearest first.
fn guesses(points: &EmpiricalPoints, terms: &[PowerProduct], span: &Span<f64>) -> Vec<Guess> {
    let mut guesses: Vec<_> = (0..points.variables())
        .filter_map(|j| slices(points, terms, j))
        .collect();
    let surfaces = Surfaces::new(points, span);
    if let Some(products) = &span.vanishing {
        guesses.extend(surfaces.project(DVector::from_column_slice(products), surfaces.at_rest()));
    } else {
        let starts = 0..STARTS.min(terms.len() - 1);
        guesses.extend(starts.flat_map(|start| refine(&surfaces, start)));
    }
    sort_by(&mut guesses, |a, b| a.radius().total_cmp(&b.radius()));
    guesses
}
