//! From the equations of a fit to polynomials in the user's coordinates.

use std::sync::Arc;

use super::frame::Frame;
use super::model::Model;
use super::surface::Surface;
use crate::error::{Error, Result};
use crate::linalg::{reciprocal, scale};
use crate::polynomial::Polynomial;
use crate::power_product::PowerProduct;
use crate::scalar::{Magnitude, Scalar};

/// An axis keeps its own origin if the centre of the points is within this many half-widths of it.
const NEAR: f64 = 8.0;

/// The centre on the axes where it is far from zero, and zero on the others.
pub(super) fn origin<T: Scalar>(frame: &Frame<T>, constant: &[usize]) -> Vec<T> {
    let is_far = |j: usize| {
        let offset = Magnitude::of(&frame.centre[j]).shifted(-frame.exponents[j]);
        offset.to_f64() > NEAR && !constant.contains(&j)
    };
    let coordinate = |j: usize| match is_far(j) {
        true => frame.centre[j].clone(),
        false => T::from_f64(0.0, frame.bits()),
    };
    (0..frame.centre.len()).map(coordinate).collect()
}

/// Mixes the `rows` until each has 1 for its own of the `leads`, and 0 for the others.
fn solve_for<T: Scalar>(rows: &mut [Vec<T>], leads: &[usize]) {
    for (i, &lead) in leads.iter().enumerate() {
        let size = |row: usize| Magnitude::of(&rows[row][lead]);
        let largest = (i..rows.len()).fold(i, |a, b| if size(b) > size(a) { b } else { a });
        rows.swap(i, largest);
        let mut pivot = rows[i].clone();
        let factor = reciprocal(&pivot[lead]);
        scale(&mut pivot, &factor);
        pivot[lead] = T::from_f64(1.0, factor.precision());
        for row in rows.iter_mut() {
            let share = -row[lead].clone();
            T::add_scaled(row, &share, &pivot);
        }
        rows[i] = pivot;
    }
}

/// The equations in x − `origin`, each with its leading term first and a coefficient of 1 on it.
pub(super) fn polynomials<T: Scalar>(
    model: &Model,
    surface: &Surface<T>,
    frame: &Frame<T>,
    origin: &[T],
) -> Result<Vec<Polynomial<T>>> {
    let monomials = &surface.monomials;
    let offset = |j: usize| (origin[j].clone() - &frame.centre[j]).shifted(-frame.exponents[j]);
    let offsets: Vec<T> = (0..origin.len()).map(offset).collect();
    let terms: Vec<_> = monomials.terms.iter().cloned().map(Arc::new).collect();
    let size = |term: &PowerProduct| -> i32 {
        let factors = term.factors();
        factors.map(|(j, a)| frame.exponents[j] * a as i32).sum()
    };
    let mut polynomials = Vec::new();
    for family in &model.families {
        let mut rows = surface.coefficients[family.equations.clone()].to_vec();
        solve_for(&mut rows, &family.leads);
        for (mut row, &lead) in rows.into_iter().zip(&family.leads) {
            monomials.shift(&mut row, &offsets);
            let others = (0..row.len()).rev().filter(|&t| t != lead);
            let mut summands = Vec::new();
            for t in std::iter::once(lead).chain(others) {
                let coefficient = row[t].clone().shifted(size(&terms[lead]) - size(&terms[t]));
                let (before, after) = (Magnitude::of(&row[t]), Magnitude::of(&coefficient));
                let is_lost = after.shifted(size(&terms[t]) - size(&terms[lead]))
                    < before * 0.999999
                    && before > Magnitude::roundoff(frame.bits());
                if is_lost || !coefficient.is_finite() {
                    return Err(Error::CoefficientRange {
                        term: terms[lead].to_string(),
                    });
                }
                if after > Magnitude::ZERO {
                    summands.push((Arc::clone(&terms[t]), coefficient));
                }
            }
            polynomials.push(Polynomial::from_distinct(origin.len(), summands));
        }
    }
    Ok(polynomials)
}
