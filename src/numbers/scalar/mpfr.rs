//! MPFR floats, through rug.

use std::ops::RangeInclusive;

use rug::Float;

use super::{Kernels, Scalar, WIDE_PRECISIONS, clamp_wide, is_decimal};

impl Scalar for Float {
    const PRECISIONS: RangeInclusive<u32> = WIDE_PRECISIONS;

    fn precision(&self) -> u32 {
        self.prec()
    }

    fn from_f64(value: f64, bits: u32) -> Self {
        Self::with_val(clamp_wide(bits), value)
    }

    fn from_decimal(text: &str, bits: u32) -> Option<Self> {
        let parsed = is_decimal(text).then(|| Self::parse(text).ok())??;
        Some(Self::with_val(clamp_wide(bits), parsed))
    }

    fn to_f64(&self) -> f64 {
        Self::to_f64(self)
    }

    fn to_decimal(&self) -> String {
        self.to_string_radix(10, None)
    }

    fn is_finite(&self) -> bool {
        Self::is_finite(self)
    }

    fn sqrt(self) -> Self {
        Self::sqrt(self)
    }

    fn abs(self) -> Self {
        Self::abs(self)
    }
}

impl Kernels for Float {
    const COST: usize = 200;

    fn log2_abs(&self) -> f64 {
        let (significand, exponent) = self.to_f64_exp();
        significand.abs().log2() + f64::from(exponent)
    }

    fn shifted(self, exponent: i32) -> Self {
        self << exponent
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        // rug turns this into one fused call, with no temporary.
        *self += a * b;
    }
}
