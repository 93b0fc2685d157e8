//! From one scalar to another, and to rounded text.

use std::any::Any;

use dashu_float::DBig;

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

/// Every digit, or so many `decimals`: in scientific notation where a number that is not zero would
/// otherwise show as zero or run past 15 digits.
pub(crate) fn decimal<T: Scalar>(value: &T, decimals: Option<usize>) -> String {
    let text = value.to_decimal();
    let Some((decimals, Ok(value))) = decimals.map(|decimals| (decimals, text.parse::<DBig>()))
    else {
        return text;
    };
    let order = value.repr().exponent() + value.repr().digits() as isize;
    if value == DBig::ZERO || (1 - decimals as isize..=15).contains(&order) {
        format!("{value:.decimals$}")
    } else {
        format!("{value:.decimals$e}")
    }
}

/// A short decimal that is within half of `step` of `value`.
pub(crate) fn rounded_to<T: Scalar>(value: &T, step: Magnitude) -> T {
    let (size, bits) = (Magnitude::of(value), value.precision());
    if size < step * 0.5 {
        return T::from_f64(0.0, bits);
    }
    let digits = (size.decade() - step.decade() + 1).max(1) as usize;
    let short = (value.to_decimal().parse::<DBig>().ok())
        .map(|exact| exact.with_precision(digits).value())
        .and_then(|short| T::from_decimal(&format!("{short:e}"), bits));
    short.unwrap_or_else(|| value.clone())
}
