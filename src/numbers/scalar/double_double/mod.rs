//! A pair of `f64` whose sum is the number, through qd: the first and fastest step up in precision.
//!
//! The operations are below, and the inner loops are in `strips`.

mod strips;

use std::fmt;
use std::ops::{Neg, RangeInclusive};

use faer::{MatMut, MatRef};
use qd::Quad;

use super::operators::define_operator;
use super::{Kernels, Scalar, WideFloat};

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) struct DoubleDouble(Quad);

impl DoubleDouble {
    /// A pair holds 106 bits, but its operations may be off in the last two.
    pub const BITS: u32 = 104;
}

define_operator!([] DoubleDouble, Add add AddAssign add_assign, |a, b| DoubleDouble(a.0.add_accurate(b.0)));
define_operator!([] DoubleDouble, Sub sub SubAssign sub_assign, |a, b| DoubleDouble(a.0.sub_accurate(b.0)));
define_operator!([] DoubleDouble, Mul mul MulAssign mul_assign, |a, b| DoubleDouble(a.0 * b.0));
define_operator!([] DoubleDouble, Div div DivAssign div_assign, |a, b| DoubleDouble(a.0 / b.0));
define_operator!([] DoubleDouble, Rem rem RemAssign rem_assign, |a, b| DoubleDouble(a.0 % b.0));

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl fmt::Display for DoubleDouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_decimal())
    }
}

impl Scalar for DoubleDouble {
    const PRECISIONS: RangeInclusive<u32> = Self::BITS..=Self::BITS;

    fn precision(&self) -> u32 {
        Self::BITS
    }

    fn from_f64(value: f64, _bits: u32) -> Self {
        Self(Quad::from_f64(value))
    }

    fn from_decimal(text: &str, _bits: u32) -> Option<Self> {
        // Any smaller, and the low half would underflow. Any larger, and sums over the points overflow.
        let high = f64::from_decimal(text, 53)
            .filter(|high| *high == 0.0 || (1e-290..1e290).contains(&high.abs()))?;
        let low = WideFloat::from_decimal(text, 128)? - &WideFloat::from_f64(high, 128);
        Some(Self(Quad(high, low.to_f64())))
    }

    fn to_f64(&self) -> f64 {
        self.0.0
    }

    fn to_decimal(&self) -> String {
        (WideFloat::from_f64(self.0.0, 128) + &WideFloat::from_f64(self.0.1, 128)).to_decimal()
    }

    fn is_finite(&self) -> bool {
        self.0.is_finite()
    }

    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
}

impl Kernels for DoubleDouble {
    const COST: usize = 8;

    fn bytes(_bits: u32) -> usize {
        size_of::<Self>()
    }

    fn log2_abs(&self) -> f64 {
        self.0.0.log2_abs()
    }

    fn shifted(self, exponent: i32) -> Self {
        Self(Quad(self.0.0.shifted(exponent), self.0.1.shifted(exponent)))
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        self.0 = strips::multiply_add(self.0, a.0, b.0);
    }

    fn add_dot(sum: &mut Self, a: &[Self], b: &[Self]) {
        strips::add_dot(sum, a, b);
    }

    fn add_scaled(y: &mut [Self], factor: &Self, x: &[Self]) {
        strips::add_scaled(y, factor.0, x);
    }

    fn add_blocked_product(out: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        strips::add_blocked_product(out, a, b);
    }
}
