//! A pure-Rust float of any precision, through dashu.
//!
//! This file makes it a [`Scalar`]. `arithmetic` has its operators, and `text` prints and parses it.

mod arithmetic;
mod text;

use std::f64::consts::LOG10_2;
use std::ops::RangeInclusive;

use dashu_float::round::mode::HalfEven;
use dashu_float::{DBig, FBig};
use dashu_int::ops::{BitTest, DivRem};
use dashu_int::{IBig, Word};

use super::{Kernels, MAX_DECADES, Scalar, WIDE_PRECISIONS, clamp_wide, is_decimal};
use arithmetic::trimmed;

type Binary = FBig<HalfEven, 2>;

/// A pure-Rust float with a chosen precision and a practically unlimited range.
///
/// It takes every arithmetic operator, by value or by reference, and a result has the precision of the wider
/// operand. Zero and one from `num_traits` have 53 bits, so they take on the precision of whatever they meet. That is
/// all that nalgebra needs to multiply matrices of them.
///
/// **Choose 256, 512 or 1024 bits.** At those widths, the algorithms of this crate copy the points into floats that
/// need no heap. Other widths work, but slowly: a run at 128 bits takes about 28 times as long as one at 256. At 53
/// bits the algorithms run in `f64` for as long as its range suffices.
///
/// It has no NaN. Dividing a number other than zero by zero gives an infinity, which
/// [`Scalar::is_finite`] tells and every input of this crate refuses. Arithmetic on an infinity
/// panics, and so do 0/0 and converting an `f64` that is not finite.
///
/// ```
/// use stable_border_basis::{Scalar, WideFloat};
///
/// let huge = WideFloat::from_decimal("1e400", 256).unwrap();
/// assert_eq!(format!("{huge:.2}"), "1.00e400");
/// assert_eq!(huge.sqrt().to_f64(), 1e200);
///
/// let third = "1".parse::<WideFloat>()? / "3".parse::<WideFloat>()?;
/// assert_eq!(format!("{:.20e}", &third + &third), "6.66666666666666666667e-1");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub struct WideFloat(Binary);

/// `significand · base^exponent`, rounded to so many `digits` in the base `B`. One division of
/// integers does this far sooner than dashu's conversion, which takes logarithms.
fn rebased<const B: Word>(
    significand: &IBig,
    base: u8,
    exponent: isize,
    digits: usize,
) -> FBig<HalfEven, B> {
    let log2 = significand.bit_len() as f64 + exponent as f64 * f64::from(base).log2();
    let shift = digits as isize + 4 - (log2 / (B as f64).log2()) as isize;
    let power = |base: IBig, exponent: isize| base.pow(exponent.max(0).unsigned_abs());
    let above = significand * power(base.into(), exponent) * power(B.into(), shift);
    let (quotient, rest) = above.div_rem(power(base.into(), -exponent) * power(B.into(), -shift));
    // One more digit tells a tie from what lies just above it.
    let exact =
        FBig::<HalfEven, B>::from_parts(quotient * IBig::from(B) + rest.signum(), -shift - 1);
    exact.with_precision(digits).value()
}

impl Scalar for WideFloat {
    const PRECISIONS: RangeInclusive<u32> = WIDE_PRECISIONS;

    fn precision(&self) -> u32 {
        self.0.precision() as u32
    }

    fn from_f64(value: f64, bits: u32) -> Self {
        assert!(value.is_finite(), "a WideFloat cannot hold {value}");
        let exact = Binary::try_from(value).expect("a finite f64 converts exactly");
        Self(exact.with_precision(clamp_wide(bits) as usize).value())
    }

    fn from_decimal(text: &str, bits: u32) -> Option<Self> {
        let decimal: DBig = is_decimal(text).then(|| text.parse().ok())??;
        let bits = clamp_wide(bits) as usize;
        let binary: Binary = rebased(
            decimal.repr().significand(),
            10,
            decimal.repr().exponent(),
            bits,
        );
        Some(Self(binary))
    }

    fn to_f64(&self) -> f64 {
        // Far beyond the range of f64, only the sign and the side matter.
        match self.0.repr().exponent() {
            exponent if exponent.unsigned_abs() < 1 << 20 || !self.is_finite() => {
                self.0.to_f64().value()
            }
            exponent => (self.0.clone() >> (exponent - (exponent.signum() << 19)))
                .to_f64()
                .value(),
        }
    }

    fn to_decimal(&self) -> String {
        if !self.is_finite() {
            return self.to_f64().to_string();
        }
        let digits = (f64::from(self.precision()) * LOG10_2) as usize + 2;
        let convert = |value: Binary| {
            rebased::<10>(
                value.repr().significand(),
                2,
                value.repr().exponent(),
                digits,
            )
        };
        let decades = self.log2_abs() * LOG10_2;
        if !decades.is_finite() || decades.abs() <= f64::from(2 * MAX_DECADES) {
            return format!("{:e}", convert(self.0.clone()));
        }
        // The exact conversion would write out 2^exponent, so a rounded power of ten is divided out.
        let ten = Self::from_f64(10.0, self.precision())
            .0
            .with_precision(4 * digits + 128)
            .value();
        let power = ten.powi((decades as isize).into());
        format!("{:e}", convert(&self.0 / power) << decades as isize)
    }

    fn is_finite(&self) -> bool {
        !self.0.repr().is_infinite()
    }

    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
}

impl Kernels for WideFloat {
    const COST: usize = 500;

    fn log2_abs(&self) -> f64 {
        let repr = self.0.repr();
        if repr.is_infinite() {
            return f64::INFINITY;
        }
        if repr.significand().is_zero() {
            return f64::NEG_INFINITY;
        }
        let dropped = repr
            .significand()
            .bit_len()
            .saturating_sub(u64::BITS as usize);
        let head = (repr.significand() >> dropped).to_f64().value();
        // The logarithm is taken near 1, where it is most accurate.
        let kept = head.abs().log2().round();
        (head.abs() / kept.exp2()).log2() + (repr.exponent() as f64 + dropped as f64 + kept)
    }

    fn shifted(self, exponent: i32) -> Self {
        Self(self.0 << exponent as isize)
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        self.0 = trimmed(&self.0 + &a.0 * &b.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_agree_with_those_of_f64_and_of_dashu() {
        let mut rng = fastrand::Rng::with_seed(1);
        let ties = ["9007199254740993", "9007199254740995", "0", "-0.5", "1e22"].map(String::from);
        let random = (0..100).map(|_| format!("{}e{}", rng.i64(..), rng.i32(-250..250)));
        for text in ties.into_iter().chain(random) {
            let read = |bits| WideFloat::from_decimal(&text, bits).unwrap();
            assert_eq!(
                read(53),
                WideFloat::from_f64(text.parse().unwrap(), 53),
                "{text}"
            );
            let slow = read(100).0.with_base_and_precision::<10>(32).value();
            assert_eq!(
                (read(100).to_decimal(), read(100).precision()),
                (format!("{slow:e}"), 100)
            );
        }
    }
}
