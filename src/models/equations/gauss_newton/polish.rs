//! Coefficients beyond f64, for wide points that satisfy the equations to f64's last digit.
//!
//! This is iterative refinement: values in the wide scalar, and corrections from the problem in f64.

use super::linearization::Linearization;
use super::normal_equations::NormalEquations;
use super::part::Part;
use crate::models::cloud::indices;
use crate::models::equations::variety::surface::Surface;
use crate::models::frame::Frame;
use crate::numbers::linalg::{Dense, in_pieces, length};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

/// A step this many bits below the precision of the points changes nothing that shows.
const GUARD_BITS: u32 = 16;

/// Corrects the coefficients of the `surface` for as long as each correction is under half the last.
pub(crate) fn polish<T: Scalar>(
    surface: &mut Surface<T>,
    part: &Part,
    frame: &Frame<T>,
    points: &EmpiricalPoints<T>,
) {
    let Part {
        fit, rows, spans, ..
    } = part;
    let model = &fit.model;
    let Some((unknowns, _)) = &fit.normal else {
        return;
    };
    let linear = Linearization::new(model, &part.fitted());
    let kept = indices(&fit.kept);
    let normal = NormalEquations::new(model, &linear, unknowns, &kept);
    let mut last = Magnitude::INFINITY;
    // Each round gains a bit at least, and mostly some forty.
    for _ in 0..frame.bits() {
        for (span, coefficients) in spans.iter().zip(&mut surface.coefficients) {
            span.confine(coefficients);
        }
        let values = in_pieces(rows.len(), 32, |stretch| {
            let at = |i: usize| {
                let values = surface.values(
                    &frame
                        .scaled_point(points.point(rows[i]))
                        .collect::<Vec<_>>(),
                );
                let share = T::from_f64(f64::from(fit.kept[i]), frame.bits());
                values.into_iter().map(move |value| value * &share)
            };
            stretch.flat_map(at).collect::<Vec<_>>()
        });
        let values = values.concat();
        let exponent = length(&values).exponent();
        let scaled = |value: T| value.shifted(-exponent).to_f64();
        let step = normal
            .step(&values.into_iter().map(scaled).collect::<Vec<_>>())
            .change;
        let size = length(&step).shifted(exponent);
        // A coefficient that should be zero could shrink for ever, as wide scalars do not underflow.
        if !(Magnitude::roundoff(frame.bits() + GUARD_BITS) < size && size < last * 0.5) {
            return;
        }
        last = size;
        for (f, family) in model.families.iter().enumerate() {
            let changes = unknowns.polynomials[f].times(unknowns.of_family(model, f, &step));
            for (i, change) in family.equations.clone().zip(changes.col_iter()) {
                for (coefficient, &change) in surface.coefficients[i].iter_mut().zip(change.iter())
                {
                    *coefficient += &T::from_f64(change, frame.bits()).shifted(exponent);
                }
            }
        }
    }
}
