//! Fractions: from text, in lowest terms, and back to floats.

use std::f64::consts::LOG10_2;

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::scalar::{Magnitude, Scalar, is_decimal};

/// The greatest common divisor. dashu has Lehmer's algorithm, where num-bigint takes one bit at a time and needs
/// seconds for numbers of 100,000 digits.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_one() || b.is_one() {
        return BigInt::one();
    }
    if let (Some(a), Some(b)) = (a.magnitude().to_u64(), b.magnitude().to_u64()) {
        return Integer::gcd(&a, &b).into();
    }
    let size = |whole: &BigInt| UBig::from_le_bytes(&whole.magnitude().to_bytes_le());
    BigInt::from_bytes_le(Sign::Plus, &size(a).gcd(size(b)).to_le_bytes())
}

/// The fraction in lowest terms, for a `denominator` other than zero.
pub(crate) fn quotient(numerator: &BigInt, denominator: &BigInt) -> BigRational {
    if denominator.is_one() {
        return numerator.clone().into();
    }
    let common = gcd(numerator, denominator) * denominator.signum();
    BigRational::new_raw(numerator / &common, denominator / &common)
}

/// `a + b`, cancelled by [`gcd`].
pub(crate) fn sum(a: &BigRational, b: &BigRational) -> BigRational {
    let numerator = a.numer() * b.denom() + b.numer() * a.denom();
    quotient(&numerator, &(a.denom() * b.denom()))
}

/// `a · b`, cancelled by [`gcd`].
pub(crate) fn product(a: &BigRational, b: &BigRational) -> BigRational {
    quotient(&(a.numer() * b.numer()), &(a.denom() * b.denom()))
}

/// The most bits in the numerator or the denominator.
pub(crate) fn height(fraction: &BigRational) -> u64 {
    fraction.numer().bits().max(fraction.denom().bits())
}

/// A power of ten up to this is multiplied out when it is read.
const SHORT_EXPONENT: u64 = 400;

/// `fraction · 10^exponent`. A text as short as `1e99999` stands for 40 kB of digits, so a long power of ten is kept
/// apart until somebody needs those.
pub(crate) struct Scaled {
    pub fraction: BigRational,
    pub exponent: i64,
}

impl Scaled {
    /// A decimal such as `-1.5e3`, or a quotient of two such as `3/7`.
    pub fn parse(text: &str) -> Option<Self> {
        let (above, (denominator, lowered)) = match text.split_once('/') {
            Some((above, below)) => (above, significand_and_exponent(below.trim())?),
            None => (text, (BigInt::one(), 0)),
        };
        let (numerator, raised) = significand_and_exponent(above.trim())?;
        if denominator.is_zero() {
            return None;
        }
        let fraction = quotient(&numerator, &denominator);
        let exponent = if numerator.is_zero() {
            0
        } else {
            raised - lowered
        };
        Some(if exponent.unsigned_abs() <= SHORT_EXPONENT {
            times_power_of_ten(&fraction, exponent).into()
        } else {
            Self { fraction, exponent }
        })
    }
}

impl From<BigRational> for Scaled {
    fn from(fraction: BigRational) -> Self {
        Self {
            fraction,
            exponent: 0,
        }
    }
}

/// As [`Scaled::parse`], multiplied out.
pub(crate) fn parse(text: &str) -> Option<BigRational> {
    let scaled = Scaled::parse(text)?;
    Some(times_power_of_ten(&scaled.fraction, scaled.exponent))
}

pub(crate) fn times_power_of_ten(fraction: &BigRational, exponent: i64) -> BigRational {
    if exponent == 0 {
        return fraction.clone();
    }
    let numerator = fraction.numer() * power_of_ten(exponent);
    quotient(&numerator, &(fraction.denom() * power_of_ten(-exponent)))
}

fn significand_and_exponent(text: &str) -> Option<(BigInt, i64)> {
    if !is_decimal(text) {
        return None;
    }
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let significand = format!("{whole}{fraction}").parse().ok()?;
    Some((
        significand,
        exponent.parse::<i64>().ok()? - fraction.len() as i64,
    ))
}

/// 10^`exponent`, or 1 if that is negative.
fn power_of_ten(exponent: i64) -> BigInt {
    BigInt::from(10).pow(exponent.max(0) as u32)
}

/// The quotient, rounded to so many `bits`, if `T` has the range for it.
pub(crate) fn rounded<T: Scalar>(numerator: &BigInt, denominator: &BigInt, bits: u32) -> Option<T> {
    if numerator.is_zero() {
        return Some(T::from_f64(0.0, bits));
    }
    T::from_decimal(&leading_digits(numerator, denominator, bits), bits)
}

/// A decimal with enough digits of the quotient to round it to so many `bits`.
fn leading_digits(numerator: &BigInt, denominator: &BigInt, bits: u32) -> String {
    // A tie between two floats of moderate size has no more decimal digits than they have bits.
    let size = (numerator.bits() as f64 - denominator.bits() as f64) * LOG10_2;
    let shift = i64::from(bits) + 2 - size as i64;
    let scaled = numerator * power_of_ten(shift);
    let (quotient, remainder) = scaled.div_rem(&(denominator * power_of_ten(-shift)));
    // A last digit of 1 tells a tie from what lies just beyond it.
    let last = u8::from(!remainder.is_zero());
    format!("{quotient}{last}e{}", -shift - 1)
}

/// The size of a whole number of any length.
pub(crate) fn magnitude(whole: &BigInt) -> Magnitude {
    let dropped = whole.bits().saturating_sub(u64::BITS.into());
    let head = (whole >> dropped).abs().to_f64().unwrap_or(0.0);
    Magnitude::from_log2(head.log2() + dropped as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotients_round_as_the_division_of_f64_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let numerator = rng.i64(-1 << 53..1 << 53) >> rng.u32(..53);
            let denominator = 1 + (rng.i64(0..1 << 53) >> rng.u32(..53));
            let found = rounded(&numerator.into(), &denominator.into(), 53);
            assert_eq!(found, Some(numerator as f64 / denominator as f64));
        }
    }

    #[test]
    fn decimals_and_fractions_are_read_as_typed() {
        for (text, fraction) in [
            ("-.25", "-1/4"),
            ("+1.e2", "100"),
            ("6/-4", "-3/2"),
            ("1e-2 / 0.3", "1/30"),
        ] {
            assert_eq!(parse(text).unwrap().to_string(), fraction);
        }
        for text in ["", "1/0", "1/2/3", "1_0", "inf", "1e999999", "/2"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
