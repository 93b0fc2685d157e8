//! `f64`, with kernels that choose their vector instructions at run time.

use std::ops::RangeInclusive;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use pulp::{Arch, Simd, WithSimd};

use super::{Kernels, Scalar, is_decimal};

impl Scalar for f64 {
    const PRECISIONS: RangeInclusive<u32> = 53..=53;

    fn precision(&self) -> u32 {
        Self::MANTISSA_DIGITS
    }

    fn from_f64(value: f64, _bits: u32) -> Self {
        value
    }

    fn from_decimal(text: &str, _bits: u32) -> Option<Self> {
        let value: Self = text.parse().ok()?;
        let mut digits = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
        // Anything else that is not a normal number has overflowed or lost its digits.
        (value.is_normal() || (is_decimal(text) && !digits.any(|byte| matches!(byte, b'1'..=b'9'))))
            .then_some(value)
    }

    fn to_f64(&self) -> f64 {
        *self
    }

    fn to_decimal(&self) -> String {
        if *self == 0.0 || (1e-5..1e16).contains(&self.abs()) {
            self.to_string()
        } else {
            format!("{self:e}")
        }
    }

    fn is_finite(&self) -> bool {
        Self::is_finite(*self)
    }

    fn sqrt(self) -> Self {
        Self::sqrt(self)
    }

    fn abs(self) -> Self {
        Self::abs(self)
    }
}

impl Kernels for f64 {
    const COST: usize = 1;

    fn bytes(_bits: u32) -> usize {
        size_of::<Self>()
    }

    fn log2_abs(&self) -> f64 {
        self.abs().log2()
    }

    #[inline]
    fn shifted(self, exponent: i32) -> Self {
        if (Self::MIN_EXP..Self::MAX_EXP).contains(&exponent) {
            return self * Self::from_bits(((exponent + 1023) as u64) << 52);
        }
        // Three factors, so that none overflows before the product does.
        let exponent = exponent.clamp(-2200, 2200);
        let third = 2f64.powi(exponent / 3);
        self * third * third * 2f64.powi(exponent - exponent / 3 * 2)
    }

    #[inline]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn add_dot(sum: &mut Self, a: &[Self], b: &[Self]) {
        let length = a.len().min(b.len());
        *sum += Arch::new().dispatch(Dot(&a[..length], &b[..length]));
    }

    fn add_scaled(y: &mut [Self], factor: &Self, x: &[Self]) {
        let length = y.len().min(x.len());
        Arch::new().dispatch(AddScaled(&mut y[..length], *factor, &x[..length]));
    }

    fn add_blocked_product(out: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        matmul(out, Accum::Add, a, b, 1.0, Par::Seq);
    }
}

struct Dot<'a>(&'a [f64], &'a [f64]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (a, a_tail) = S::as_simd_f64s(self.0);
        let (b, b_tail) = S::as_simd_f64s(self.1);
        let (a, a_rest) = a.as_chunks::<4>();
        let (b, b_rest) = b.as_chunks::<4>();
        // Four independent sums hide the latency of the multiply-add.
        let mut sums = [simd.splat_f64s(0.0); 4];
        for (a, b) in a.iter().zip(b) {
            for lane in 0..4 {
                sums[lane] = simd.mul_add_e_f64s(a[lane], b[lane], sums[lane]);
            }
        }
        for (a, b) in a_rest.iter().zip(b_rest) {
            sums[0] = simd.mul_add_e_f64s(*a, *b, sums[0]);
        }
        let sum = simd.add_f64s(
            simd.add_f64s(sums[0], sums[1]),
            simd.add_f64s(sums[2], sums[3]),
        );
        simd.reduce_sum_f64s(sum) + a_tail.iter().zip(b_tail).map(|(a, b)| a * b).sum::<f64>()
    }
}

struct AddScaled<'a>(&'a mut [f64], f64, &'a [f64]);

impl WithSimd for AddScaled<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (y, y_tail) = S::as_mut_simd_f64s(self.0);
        let (x, x_tail) = S::as_simd_f64s(self.2);
        let factor = simd.splat_f64s(self.1);
        for (y, x) in y.iter_mut().zip(x) {
            *y = simd.mul_add_e_f64s(factor, *x, *y);
        }
        for (y, x) in y_tail.iter_mut().zip(x_tail) {
            *y += self.1 * x;
        }
    }
}
