//! The operators of [`WideFloat`], and the traits that generic numerical code asks for.

use std::iter::{Product, Sum};
use std::ops::Neg;

use dashu_int::IBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{BitTest, UnsignedAbs};
use num_traits::{One, Zero};

use super::{Binary, WideFloat};
use crate::numbers::scalar::Scalar;
use crate::numbers::scalar::operators::define_operator;

define_operator!([] WideFloat, Add add AddAssign add_assign, |a, b| WideFloat(trimmed(&a.0 + &b.0)));
define_operator!([] WideFloat, Sub sub SubAssign sub_assign, |a, b| WideFloat(trimmed(&a.0 - &b.0)));
define_operator!([] WideFloat, Mul mul MulAssign mul_assign, |a, b| WideFloat(&a.0 * &b.0));
define_operator!([] WideFloat, Div div DivAssign div_assign, |a, b| WideFloat(&a.0 / &b.0));
define_operator!([] WideFloat, Rem rem RemAssign rem_assign, |a, b| WideFloat(remainder(a, b)));

/// dashu can leave a sum with a bit more than its precision, which a decimal of it would not hold.
pub(super) fn trimmed(sum: Binary) -> Binary {
    let bits = sum.precision();
    if sum.repr().significand().bit_len() > bits {
        sum.with_precision(0).value().with_precision(bits).value()
    } else {
        sum
    }
}

/// The exact remainder of truncated division, which has the sign of the dividend, as for `f64`. dashu's own operator
/// rounds the quotient to the nearest whole number instead.
fn remainder(dividend: &WideFloat, divisor: &WideFloat) -> Binary {
    assert!(
        dividend.is_finite() && !divisor.is_zero(),
        "a WideFloat cannot hold {dividend} % {divisor}"
    );
    let bits = dividend.precision().max(divisor.precision()) as usize;
    if dividend.is_zero() || dividend.clone().abs() < divisor.clone().abs() {
        return dividend.0.clone().with_precision(bits).value();
    }
    // Both are whole multiples of 2^unit.
    let above = dividend.0.repr();
    let below = divisor.0.repr();
    let unit = above.exponent().min(below.exponent());
    let modulus = below.significand().unsigned_abs() << below.exponent().abs_diff(unit);

    // The dividend can be far too long to write out, so its power of two is taken modulo the divisor.
    let ring = ConstDivisor::new(modulus);
    let scale = ring
        .reduce(2_u8)
        .pow(&above.exponent().abs_diff(unit).into());
    let size = (ring.reduce(above.significand().unsigned_abs()) * scale).residue();
    let signed = IBig::from_parts(above.significand().sign(), size);
    Binary::from_parts(signed, unit)
        .with_precision(bits)
        .value()
}

impl Neg for WideFloat {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Neg for &WideFloat {
    type Output = WideFloat;

    fn neg(self) -> WideFloat {
        -self.clone()
    }
}

impl Zero for WideFloat {
    fn zero() -> Self {
        Self::from_f64(0.0, f64::MANTISSA_DIGITS)
    }

    fn is_zero(&self) -> bool {
        self.is_finite() && self.0.repr().significand().is_zero()
    }
}

impl One for WideFloat {
    fn one() -> Self {
        Self::from_f64(1.0, f64::MANTISSA_DIGITS)
    }
}

impl Sum for WideFloat {
    fn sum<I: Iterator<Item = Self>>(summands: I) -> Self {
        summands.fold(Self::zero(), |sum, summand| sum + summand)
    }
}

impl<'a> Sum<&'a Self> for WideFloat {
    fn sum<I: Iterator<Item = &'a Self>>(summands: I) -> Self {
        summands.fold(Self::zero(), |sum, summand| sum + summand)
    }
}

impl Product for WideFloat {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::one(), |product, factor| product * factor)
    }
}

impl<'a> Product<&'a Self> for WideFloat {
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.fold(Self::one(), |product, factor| product * factor)
    }
}
