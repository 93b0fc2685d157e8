//! From the scalar of the points to that of an attempt, and back.

use std::any::Any;

use super::{Magnitude, Scalar};

/// A finite number in a scalar that is at least as wide, taken as the decimal that it prints as.
pub(crate) fn widened<T: Scalar, W: Scalar>(value: &T, bits: u32) -> W {
    unchanged(value, bits)
        .or_else(|| W::from_decimal(&value.to_decimal(), bits))
        .unwrap_or_else(|| W::from_f64(value.to_f64(), bits))
}

/// `value · 2^shift` in its own scalar, or in one of 53 bits.
pub(crate) fn narrowed<W: Scalar, T: Scalar>(value: &W, bits: u32, shift: i32) -> T {
    if let Some(same) = unchanged::<W, T>(value, bits) {
        return same.shifted(shift);
    }
    let exponent = Magnitude::of(value).exponent();
    T::from_f64(value.clone().shifted(-exponent).to_f64(), bits)
        .shifted(exponent.saturating_add(shift))
}

fn unchanged<A: Scalar, B: Scalar>(value: &A, bits: u32) -> Option<B> {
    let same = (value as &dyn Any).downcast_ref::<B>()?;
    (same.precision() == bits).then(|| same.clone())
}
