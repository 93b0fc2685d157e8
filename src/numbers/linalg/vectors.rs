//! Operations on slices of numbers. Those with many callers are not inlined, to save compiling them at each.

use crate::numbers::scalar::{DoubleDouble, Kernels, Magnitude, Scalar, vectorized};

#[inline(never)]
pub(crate) fn zeros<T: Scalar>(length: usize, bits: u32) -> Vec<T> {
    vec![T::from_f64(0.0, bits); length]
}

/// `Σ aᵢ bᵢ`, where `a` is not empty.
#[inline(never)]
pub(crate) fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    let mut sum = T::from_f64(0.0, a[0].precision());
    T::add_dot(&mut sum, a, b);
    sum
}

/// Whether a sum of squares is far enough from the ends of the range of f64 to have all its digits.
pub(crate) fn is_moderate<T: Scalar>(square: &T) -> bool {
    square.log2_abs().abs() < 900.0
}

/// The Euclidean norm, even where its square is beyond the range of `T`.
#[inline(never)]
pub(crate) fn length<T: Scalar>(a: &[T]) -> Magnitude {
    if a.is_empty() {
        return Magnitude::ZERO;
    }
    // A magnitude has no more digits than f64, so wide products would be wasted.
    if T::COST > DoubleDouble::COST {
        let rough: Vec<f64> = a.iter().map(T::to_f64).collect();
        if let Some(square) = Some(dot(&rough, &rough)).filter(is_moderate) {
            return Magnitude::of(&square).pow(0.5);
        }
    }
    let square = dot(a, a);
    let zero = T::from_f64(0.0, a[0].precision());
    if is_moderate(&square) {
        return Magnitude::of(&square).pow(0.5);
    }
    Magnitude::norm(a.iter().filter(|&part| *part != zero).map(Magnitude::of))
}

#[inline(never)]
pub(crate) fn scale<T: Scalar>(a: &mut [T], factor: &T) {
    for a in a.iter_mut() {
        *a *= factor;
    }
}

/// `1 / value`, where `value` is not zero.
#[inline(never)]
pub(crate) fn reciprocal<T: Scalar>(value: &T) -> T {
    T::from_f64(1.0, value.precision()) / value
}

/// `yᵢ += aᵢ bᵢ`.
#[inline(never)]
pub(crate) fn add_entrywise<T: Scalar>(y: &mut [T], a: &[T], b: &[T]) {
    // Only under the dispatch does the fused multiply-add of a pair become an instruction.
    vectorized(
        #[inline(always)]
        || {
            for ((y, a), b) in y.iter_mut().zip(a).zip(b) {
                y.add_product(a, b);
            }
        },
    );
}

/// Multiplies each stretch of `weights.len()` entries by `weights`, entry by entry.
#[inline(never)]
pub(crate) fn weigh<T: Scalar>(a: &mut [T], weights: &[T]) {
    for stretch in a.chunks_mut(weights.len()) {
        for (a, weight) in stretch.iter_mut().zip(weights) {
            *a *= weight;
        }
    }
}

/// The least and the greatest of `values`, of which there is at least one.
pub(crate) fn extremes<T: Scalar>(values: &[T]) -> (&T, &T) {
    let mut low = &values[0];
    let mut high = &values[0];
    for value in values {
        if value < low {
            low = value;
        }
        if value > high {
            high = value;
        }
    }
    (low, high)
}

/// The largest size among `values`, of which there is at least one.
pub(crate) fn peak<T: Scalar>(values: &[T]) -> Magnitude {
    let (low, high) = extremes(values);
    Magnitude::of(low).max(Magnitude::of(high))
}
