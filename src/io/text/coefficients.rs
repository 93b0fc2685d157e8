//! The arithmetic that the parser does on coefficients: in floats, or exactly.

use std::marker::PhantomData;
use std::ops::Neg;

use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::algebra::polynomial::LARGEST_POWER;
use crate::numbers::rational;
use crate::numbers::scalar::{self, Scalar, is_in_range};

/// A kind of coefficient. An operation gives `None` where its result is out of range.
pub(super) trait Coefficients {
    type Number: Clone + Neg<Output = Self::Number>;

    fn one(&self) -> Self::Number;
    fn is_zero(&self, number: &Self::Number) -> bool;
    /// Reads a decimal, or a quotient of two decimals.
    fn read(&self, text: &str) -> Option<Self::Number>;
    fn add(&self, a: &Self::Number, b: &Self::Number) -> Option<Self::Number>;
    fn multiply(&self, a: &Self::Number, b: &Self::Number) -> Option<Self::Number>;
    /// The `divisor` is not zero.
    fn divide(&self, dividend: &Self::Number, divisor: &Self::Number) -> Option<Self::Number>;
    /// The work of an operation on this number, where a short number counts as 1.
    fn work(&self, number: &Self::Number) -> usize;
}

/// Coefficients in the scalar `T`.
pub(super) struct Floats<T> {
    bits: u32,
    scalar: PhantomData<T>,
}

impl<T: Scalar> Floats<T> {
    pub fn new(bits: u32) -> Self {
        Self {
            bits,
            scalar: PhantomData,
        }
    }

    /// The product or quotient of two numbers other than zero, unless it has overflowed or underflowed.
    fn kept(result: T) -> Option<T> {
        let is_subnormal =
            *T::PRECISIONS.end() == f64::MANTISSA_DIGITS && result.to_f64().is_subnormal();
        (is_in_range(&result) && !scalar::is_zero(&result) && !is_subnormal).then_some(result)
    }
}

impl<T: Scalar> Coefficients for Floats<T> {
    type Number = T;

    fn one(&self) -> T {
        T::from_f64(1.0, self.bits)
    }

    fn is_zero(&self, number: &T) -> bool {
        scalar::is_zero(number)
    }

    fn read(&self, text: &str) -> Option<T> {
        if !text.contains('/') {
            return T::from_decimal(text, self.bits);
        }
        // The quotient is rounded once, and may be in range where its two parts are not.
        let fraction = rational::parse(text)?;
        rational::rounded(fraction.numer(), fraction.denom(), self.bits)
    }

    fn add(&self, a: &T, b: &T) -> Option<T> {
        Some(a.clone() + b).filter(T::is_finite)
    }

    fn multiply(&self, a: &T, b: &T) -> Option<T> {
        let product = a.clone() * b;
        if self.is_zero(a) || self.is_zero(b) {
            return Some(product);
        }
        Self::kept(product)
    }

    fn divide(&self, dividend: &T, divisor: &T) -> Option<T> {
        if self.is_zero(dividend) {
            return Some(dividend.clone());
        }
        Self::kept(dividend.clone() / divisor)
    }

    fn work(&self, _: &T) -> usize {
        1
    }
}

/// Exact coefficients.
pub(super) struct Fractions;

impl Fractions {
    /// Cancelling a fraction takes time in the square of its length. Up to this many bits, other costs dominate.
    const SHORT_BITS: u64 = 1024;

    fn kept(fraction: BigRational) -> Option<BigRational> {
        (rational::height(&fraction) <= LARGEST_POWER).then_some(fraction)
    }
}

impl Coefficients for Fractions {
    type Number = BigRational;

    fn one(&self) -> BigRational {
        BigRational::one()
    }

    fn is_zero(&self, number: &BigRational) -> bool {
        number.is_zero()
    }

    fn read(&self, text: &str) -> Option<BigRational> {
        rational::parse(text)
    }

    fn add(&self, a: &BigRational, b: &BigRational) -> Option<BigRational> {
        Self::kept(rational::sum(a, b))
    }

    fn multiply(&self, a: &BigRational, b: &BigRational) -> Option<BigRational> {
        Self::kept(rational::product(a, b))
    }

    fn divide(&self, dividend: &BigRational, divisor: &BigRational) -> Option<BigRational> {
        self.multiply(dividend, &divisor.recip())
    }

    fn work(&self, number: &BigRational) -> usize {
        1 + (rational::height(number) / Self::SHORT_BITS) as usize
    }
}
