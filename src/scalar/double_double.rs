//! A pair of `f64`, through qd: the first and fastest step up in precision.

use std::ops::RangeInclusive;

use pulp::Arch;
use qd::Quad;

use super::operators::forward_operators;
use super::{Kernels, Scalar, WideFloat};

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) struct DoubleDouble(Quad);

impl DoubleDouble {
    /// A pair holds 106 bits, but its operations may be off in the last two.
    pub const BITS: u32 = 104;
}

forward_operators!(DoubleDouble, |a, b| a.add_accurate(*b), |a, b| a
    .sub_accurate(*b));

impl Scalar for DoubleDouble {
    const PRECISIONS: RangeInclusive<u32> = Self::BITS..=Self::BITS;

    fn precision(&self) -> u32 {
        Self::BITS
    }

    fn from_f64(value: f64, _bits: u32) -> Self {
        Self(Quad::from_f64(value))
    }

    fn from_decimal(text: &str, _bits: u32) -> Option<Self> {
        // Any smaller, and the low half would underflow.
        let high =
            f64::from_decimal(text, 53).filter(|high| *high == 0.0 || high.abs() > 1e-290)?;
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
    const COST: usize = 16;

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
        // qd's product, spelled out because it does not inline there: only inlined does
        // `mul_add` become an instruction under the dispatch below.
        let (a, b) = (a.0, b.0);
        let high = a.0 * b.0;
        let low = a.1.mul_add(b.0, a.0.mul_add(b.1, a.0.mul_add(b.0, -high)));
        // Knuth's exact sum of the high halves, then the low halves and a renormalisation.
        let sum = self.0.0 + high;
        let part = sum - self.0.0;
        let rest = (self.0.0 - (sum - part)) + (high - part) + (self.0.1 + low);
        let total = sum + rest;
        self.0 = Quad(total, rest - (total - sum));
    }

    fn add_dot(sum: &mut Self, a: &[Self], b: &[Self]) {
        let mut sums: [Self; 8] = std::array::from_fn(|_| Self(Quad::ZERO));
        Arch::new().dispatch(
            #[inline(always)]
            || {
                for (a, b) in a.chunks(8).zip(b.chunks(8)) {
                    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
                        sum.add_product(a, b);
                    }
                }
            },
        );
        sums.iter().for_each(|part| *sum += part);
    }

    fn add_scaled(y: &mut [Self], factor: &Self, x: &[Self]) {
        let factor = factor.clone();
        Arch::new().dispatch(
            #[inline(always)]
            move || {
                for (y, x) in y.iter_mut().zip(x) {
                    y.add_product(&factor, x);
                }
            },
        );
    }
}
