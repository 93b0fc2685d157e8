//! Coefficients beyond f64, for wide points that satisfy the equations to f64's last digit.
//!
//! This is iterative refinement: values in the wide scalar, and corrections from the problem in f64.

use super::linearization::{Linearization, Normal};
use super::refinement::indices;
use crate::numbers::linalg::{in_pieces, length};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;
use crate::search::equations::input::cloud::Cloud;
use crate::search::equations::input::frame::Frame;
use crate::search::equations::output::assembly::Found;
use crate::search::equations::output::surface::Surface;

pub(crate) fn polish<T: Scalar>(
    surface: &mut Surface<T>,
    found: &Found,
    cloud: &Cloud,
    frame: &Frame<T>,
    points: &EmpiricalPoints<T>,
) {
    let Found {
        fit, rows, spans, ..
    } = found;
    let (Some((unknowns, _)), model) = (&fit.normal, &fit.model) else {
        return;
    };
    let (linear, kept) = (Linearization::new(model, cloud), indices(&fit.kept));
    let normal = Normal::new(model, &linear, unknowns, &kept);
    let mut last = Magnitude::INFINITY;
    loop {
        (spans.iter().zip(&mut surface.coefficients)).for_each(|(span, own)| span.confine(own));
        let values = in_pieces(rows.len(), 32, |stretch| {
            let at = |i: usize| {
                let values =
                    surface.values(&frame.place(points.point(rows[i])).collect::<Vec<_>>());
                let share = T::from_f64(f64::from(fit.kept[i]), frame.bits());
                values.into_iter().map(move |value| value * &share)
            };
            stretch.flat_map(at).collect::<Vec<_>>()
        });
        let values = values.concat();
        let exponent = length(&values).exponent();
        let scaled = |value: T| value.shifted(-exponent).to_f64();
        let (step, _) = normal.step(&values.into_iter().map(scaled).collect::<Vec<_>>());
        let size = length(&step).shifted(exponent);
        if !(Magnitude::ZERO < size && size < last * 0.5) {
            return;
        }
        last = size;
        for (f, family) in model.families.iter().enumerate() {
            let changes = &unknowns.polynomials[f] * unknowns.of_family(model, f, &step);
            for (i, change) in family.equations.clone().zip(changes.col_iter()) {
                for (coefficient, &change) in surface.coefficients[i].iter_mut().zip(change.iter())
                {
                    *coefficient += &T::from_f64(change, frame.bits()).shifted(exponent);
                }
            }
        }
    }
}
