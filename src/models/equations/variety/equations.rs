//! From the equations of a fit to polynomials in the user's coordinates.

use std::sync::Arc;

use faer::Mat;

use super::surface::Surface;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::models::equations::polynomials::Model;
use crate::models::frame::Frame;
use crate::numbers::linalg::{reciprocal, scale};
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat};

/// One equation as the user gets it, and how it depends on the fit.
pub(crate) struct Equation<T> {
    pub polynomial: Polynomial<T>,
    /// The same with more digits, where plain variables need them.
    pub wide: Option<Polynomial<WideFloat>>,
    /// Its family, and the shares of that family's equations that it is made of, up to a factor.
    pub family: usize,
    pub mix: Vec<f64>,
    /// The change in each listed coefficient, in units of its entry in `scales`, when the mix gains each
    /// of the family's directions.
    pub sensitivity: Mat<f64>,
    pub scales: Vec<Magnitude>,
}

/// The exponent of the power of two that `term` is larger by in x than in u.
pub(crate) fn size_exponent<T>(term: &PowerProduct, frame: &Frame<T>) -> i32 {
    let factors = term
        .factors()
        .map(|(j, a)| frame.exponents[j].saturating_mul(a as i32));
    factors.fold(0, i32::saturating_add)
}

/// `value · 2^shift`, unless that overflows, or underflows while `value` is more than rounding error.
pub(crate) fn rescaled<W: Scalar, T: Scalar>(
    value: &W,
    shift: i32,
    bits: u32,
    lead: &PowerProduct,
) -> Result<T> {
    let coefficient: T = crate::numbers::scalar::narrowed(value, bits, shift);
    let before = Magnitude::of(value);
    let after = Magnitude::of(&coefficient).shifted(-shift);
    let is_lost = after * (1.0 + 1e-9) < before && before > Magnitude::roundoff(bits);
    if is_lost || !coefficient.is_finite() {
        return Err(Error::CoefficientRange {
            term: lead.to_string(),
        });
    }
    Ok(coefficient)
}

/// Mixes the `rows` until row i has 1 at `leads[i]`, and 0 at the other leads.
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
pub(crate) fn solved<T: Scalar>(
    model: &Model,
    surface: &Surface<T>,
    frame: &Frame<T>,
    origin: &[T],
) -> Result<Vec<Equation<T>>> {
    let monomials = &surface.monomials;
    let bits = frame.bits();
    let offset = |j: usize| (origin[j].clone() - &frame.centre[j]).shifted(-frame.exponents[j]);
    let offsets: Vec<T> = (0..origin.len()).map(offset).collect();
    let terms: Vec<_> = monomials.terms.iter().cloned().map(Arc::new).collect();
    let mut equations = Vec::new();
    for (f, family) in model.families.iter().enumerate() {
        let mut directions = family.directions.clone();
        let rounded: Vec<f64> = offsets.iter().map(T::to_f64).collect();
        for i in 0..directions.ncols() {
            monomials.shift(directions.col_as_slice_mut(i), &rounded);
        }
        // Each row is followed by the shares that it is mixed from.
        let with_shares = |i: usize| {
            let shares = family
                .equations
                .clone()
                .map(|other| T::from_f64(f64::from(other == i), bits));
            surface.coefficients[i]
                .iter()
                .cloned()
                .chain(shares)
                .collect()
        };
        let mut rows: Vec<Vec<T>> = family.equations.clone().map(with_shares).collect();
        solve_for(&mut rows, &family.leads);
        for (mut row, &lead) in rows.into_iter().zip(&family.leads) {
            let mix = row.split_off(terms.len()).iter().map(T::to_f64).collect();
            monomials.shift(&mut row, &offsets);
            let others = (0..row.len())
                .rev()
                .filter(|&t| t != lead && Magnitude::of(&row[t]) != Magnitude::ZERO);
            let listed: Vec<usize> = std::iter::once(lead).chain(others).collect();
            let shift =
                |t: usize| size_exponent(&terms[lead], frame) - size_exponent(&terms[t], frame);
            let summand = |&t: &usize| {
                Ok((
                    Arc::clone(&terms[t]),
                    rescaled(&row[t], shift(t), bits, &terms[lead])?,
                ))
            };
            equations.push(Equation {
                polynomial: Polynomial::from_distinct(
                    origin.len(),
                    listed.iter().map(summand).collect::<Result<_>>()?,
                ),
                wide: None,
                family: f,
                sensitivity: Mat::from_fn(listed.len(), directions.ncols(), |t, i| {
                    directions[(listed[t], i)]
                }),
                scales: listed
                    .iter()
                    .map(|&t| Magnitude::ONE.shifted(shift(t)))
                    .collect(),
                mix,
            });
        }
    }
    Ok(equations)
}
