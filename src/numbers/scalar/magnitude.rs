//! Sizes and error estimates, held as logarithms so that no precision underflows them.

use std::iter::Sum;
use std::ops::{Add, Div, Mul};

use super::Scalar;

/// A number that is not negative, to about 13 digits. NaN fails every comparison, so a test is
/// written such that passing it is what needs evidence.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Magnitude(f64);

impl Magnitude {
    pub const ZERO: Self = Self(f64::NEG_INFINITY);
    pub const ONE: Self = Self(0.0);
    pub const INFINITY: Self = Self(f64::INFINITY);

    pub fn of<T: Scalar>(value: &T) -> Self {
        Self(value.log2_abs())
    }

    pub fn from_log2(exponent: f64) -> Self {
        Self(exponent)
    }

    pub fn log2(self) -> f64 {
        self.0
    }

    /// The unit roundoff at `bits` of precision.
    pub fn roundoff(bits: u32) -> Self {
        Self(-f64::from(bits))
    }

    /// `self · 2^exponent`.
    pub fn shifted(self, exponent: i32) -> Self {
        Self(self.0 + f64::from(exponent))
    }

    pub fn pow(self, exponent: f64) -> Self {
        Self(self.0 * exponent)
    }

    pub fn max(self, other: Self) -> Self {
        if self.0.is_nan() || self > other {
            self
        } else {
            other
        }
    }

    pub fn min(self, other: Self) -> Self {
        if self.0.is_nan() || self < other {
            self
        } else {
            other
        }
    }

    /// The Euclidean norm of `parts`.
    pub fn norm(parts: impl IntoIterator<Item = Self>) -> Self {
        parts
            .into_iter()
            .map(|part| part.pow(2.0))
            .sum::<Self>()
            .pow(0.5)
    }

    /// The exponent of a nearby power of two, or 0 for zero.
    pub fn exponent(self) -> i32 {
        if self.0.is_finite() {
            self.0.round() as i32
        } else {
            0
        }
    }

    /// A power of two near this finite magnitude.
    #[inline(never)]
    pub fn to_scalar<T: Scalar>(self, bits: u32) -> T {
        T::from_f64(1.0, bits).shifted(self.exponent())
    }

    /// This finite magnitude itself.
    #[inline(never)]
    pub fn to_number<T: Scalar>(self, bits: u32) -> T {
        T::from_f64(self.shifted(-self.exponent()).to_f64(), bits).shifted(self.exponent())
    }

    /// The exponent of the largest power of ten that this positive magnitude reaches.
    pub fn decade(self) -> isize {
        (self.0 * std::f64::consts::LOG10_2).floor() as isize
    }

    pub fn to_f64(self) -> f64 {
        self.0.exp2()
    }

    /// For a lower bound, which must not overflow to infinity.
    pub fn to_f64_below(self) -> f64 {
        match self.to_f64() {
            f64::INFINITY if self.0.is_finite() => f64::MAX,
            value => value,
        }
    }
}

impl Add for Magnitude {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        let low = self.min(other).0;
        let high = self.max(other).0;
        if high.is_finite() {
            Self(high + (1.0 + (low - high).exp2()).log2())
        } else {
            Self(high)
        }
    }
}

impl Sum for Magnitude {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}

#[allow(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
impl Mul for Magnitude {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<f64> for Magnitude {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self * Self::of(&factor)
    }
}

#[allow(clippy::suspicious_arithmetic_impl, reason = "logarithms subtract")]
impl Div for Magnitude {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}
