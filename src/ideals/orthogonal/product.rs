//! The product of orthogonal polynomials that stands in for a term, on the points.

use super::axis::Axis;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{length, weigh};
use crate::numbers::rounding;
use crate::numbers::scalar::{Magnitude, Scalar};

/// Makes the polynomials available that the product for `term` needs.
pub(super) fn prepare_product<T: Scalar>(term: &PowerProduct, axes: &mut [Axis<T>]) {
    for (j, degree) in term.factors() {
        axes[j].extend_to(degree as usize);
    }
}

/// Writes over a zero `stack` the values of the product, then its derivative along each axis that
/// has a gradient scale. Returns the error in the values.
pub(super) fn write_product<T: Scalar>(
    term: &PowerProduct,
    axes: &[Axis<T>],
    gradient_scales: &[T],
    stack: &mut [T],
) -> Magnitude {
    let count = axes[0].values(0).len();
    let bits = stack[0].precision();
    let factors: Vec<_> = term.factors().map(|(j, a)| (j, a as usize)).collect();

    let roundoff = Magnitude::roundoff(bits);
    let (values, gradient) = stack.split_at_mut(count);
    values.fill(T::from_f64(1.0, bits));
    let mut error = Magnitude::ZERO;
    for &(j, degree) in &factors {
        let axis = &axes[j];
        weigh(values, axis.values(degree));
        let mut derivative = axis.derivatives(degree).to_vec();
        let mut others = Magnitude::ONE;
        for &(i, degree) in factors.iter().filter(|&&(i, _)| i != j) {
            weigh(&mut derivative, axes[i].values(degree));
            others = others * axes[i].peak(degree);
        }
        // Rounding the coordinate, then rounding this factor's values.
        error = error + axis.error * length(&derivative) + roundoff * others;
        if let Some(factor) = gradient_scales.get(j) {
            T::add_scaled(&mut gradient[j * count..][..count], factor, &derivative);
        }
    }
    error + rounding::of_summation(length(values), count, bits)
}

/// The factor on each derivative with respect to ξ, for moves in these `lengths` of each axis.
pub(super) fn gradient_scales<T: Scalar>(axes: &[Axis<T>], lengths: &[T]) -> Vec<T> {
    // A length that dwarfs its axis only keeps that variable out of the order ideal.
    let huge = T::from_f64(1e30, lengths[0].precision());
    let scale =
        |(length, axis): (&T, &Axis<T>)| match length.clone().shifted(-axis.recurrence.unit()) {
            scale if scale < huge => scale,
            _ => huge.clone(),
        };
    lengths.iter().zip(axes).map(scale).collect()
}
