//! Floats of 256, 512 and 1024 bits that need no heap.
//!
//! The crates with floats this wide either allocate for each number or round after each operation.
//! Start with [`Fixed`] below. Every operation goes through the accumulator in `sum`.
//! Nearly all our time goes into long sums of products, which this rounds once.

mod sum;

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;

use faer::{MatMut, MatRef};

use super::operators::define_operator;
use super::{Kernels, Scalar, WideFloat, entries, narrowed, vectorized};
use sum::Sum;

/// The largest exponent. Zero has one far below and NaN one far above, so that the exponent of any
/// product is just the sum of those of its factors.
const RANGE: i32 = 1 << 26;

pub(crate) type Fixed256 = Fixed<4, 6>;
pub(crate) type Fixed512 = Fixed<8, 10>;
pub(crate) type Fixed1024 = Fixed<16, 18>;

/// ±0.`words` · 2^`exponent`, lowest word first, with the highest bit set unless it is zero. `M` is
/// `N` + 2, the length of a [`Sum`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fixed<const N: usize, const M: usize> {
    words: [u64; N],
    exponent: i32,
    negative: bool,
}

impl<const N: usize, const M: usize> Fixed<N, M> {
    pub const BITS: u32 = 64 * N as u32;
    const ZERO: Self = Self {
        words: [0; N],
        exponent: -4 * RANGE,
        negative: false,
    };
    /// It also stands for the infinities.
    const NAN: Self = Self {
        words: Self::single(1 << 63),
        exponent: 8 * RANGE,
        negative: false,
    };

    /// Newton's method doubles the 50 bits of a first guess so many times.
    const DOUBLINGS: u32 = (Self::BITS / 50).ilog2();

    const fn single(highest: u64) -> [u64; N] {
        let mut words = [0; N];
        words[N - 1] = highest;
        words
    }

    #[inline(always)]
    fn new(words: [u64; N], exponent: i32, negative: bool) -> Self {
        match exponent {
            _ if exponent > RANGE => Self::NAN,
            _ if exponent < -RANGE || words[N - 1] == 0 => Self::ZERO,
            _ => Self {
                words,
                exponent,
                negative,
            },
        }
    }

    /// `self + Σ a b`.
    #[inline(always)]
    fn plus_products<'a>(&self, pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let exponents = pairs.clone().map(|(a, b)| a.exponent + b.exponent);
        let exponent = exponents.fold(self.exponent, i32::max);
        if exponent > 2 * RANGE {
            return Self::NAN;
        }
        let mut sum = Sum::new(exponent);
        sum.add(self);
        sum.add_products(pairs);
        sum.rounded()
    }

    /// The loops over the words are unrolled, so each inlined copy would be slow to compile.
    #[inline(never)]
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        let exponent = self.exponent.max(a.exponent + b.exponent);
        if exponent > 2 * RANGE {
            return Self::NAN;
        }
        let mut sum = Sum::new(exponent);
        sum.add(self);
        sum.add_product(a, b);
        sum.rounded()
    }

    #[inline(never)]
    fn plus(&self, other: &Self) -> Self {
        if !(self.is_finite() && other.is_finite()) {
            return Self::NAN;
        }
        let mut sum = Sum::new(self.exponent.max(other.exponent));
        sum.add(self);
        sum.add(other);
        sum.rounded()
    }

    fn times(&self, other: &Self) -> Self {
        Self::ZERO.plus_product(self, other)
    }

    /// The significand, from a half to 1.
    fn fraction(&self) -> f64 {
        let size = (u128::from(self.words[N - 1]) << 64 | u128::from(self.words[N - 2] | 1)) as f64;
        size.shifted(-128) * if self.negative { -1.0 } else { 1.0 }
    }

    /// Long division, with over half of the quotient at each step.
    fn over(&self, divisor: &Self) -> Self {
        if divisor.words[N - 1] == 0 || !divisor.is_finite() {
            return Self::NAN;
        }
        let one = Self::from_f64(1.0, 0);
        let mut inverse = Self::from_f64(divisor.fraction().recip(), 0).shifted(-divisor.exponent);
        for _ in 0..Self::DOUBLINGS {
            inverse = inverse.plus_product(&inverse, &one.plus_product(&-inverse, divisor));
        }
        (0..2).fold(Self::ZERO, |quotient, _| {
            quotient.plus_product(&self.plus_product(&-quotient, divisor), &inverse)
        })
    }

    fn wide(&self) -> WideFloat {
        narrowed(self, Self::BITS + 64, 0)
    }
}

define_operator!([const N: usize, const M: usize] Fixed<N, M>, Add add AddAssign add_assign, |a, b| a.plus(b));
define_operator!([const N: usize, const M: usize] Fixed<N, M>, Sub sub SubAssign sub_assign, |a, b| a.plus(&-*b));
define_operator!([const N: usize, const M: usize] Fixed<N, M>, Mul mul MulAssign mul_assign, |a, b| a.times(b));
define_operator!([const N: usize, const M: usize] Fixed<N, M>, Div div DivAssign div_assign, |a, b| a.over(b));
define_operator!([const N: usize, const M: usize] Fixed<N, M>, Rem rem RemAssign rem_assign, |a, b| narrowed(&(a.wide() % &b.wide()), Fixed::<N, M>::BITS, 0));

impl<const N: usize, const M: usize> std::ops::Neg for Fixed<N, M> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(self.words, self.exponent, !self.negative)
    }
}

impl<const N: usize, const M: usize> fmt::Display for Fixed<N, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.wide().fmt(f)
    }
}

impl<const N: usize, const M: usize> PartialEq for Fixed<N, M> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<const N: usize, const M: usize> PartialOrd for Fixed<N, M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let sizes = self
            .exponent
            .cmp(&other.exponent)
            .then_with(|| self.words.iter().rev().cmp(other.words.iter().rev()));
        let order = other.negative.cmp(&self.negative);
        (self.is_finite() && other.is_finite()).then(|| {
            order.then(if self.negative {
                sizes.reverse()
            } else {
                sizes
            })
        })
    }
}

impl<const N: usize, const M: usize> Scalar for Fixed<N, M> {
    const PRECISIONS: RangeInclusive<u32> = Self::BITS..=Self::BITS;

    fn precision(&self) -> u32 {
        Self::BITS
    }

    fn from_f64(value: f64, _bits: u32) -> Self {
        if !value.is_finite() {
            return Self::NAN;
        }
        let (significand, exponent, sign) = num_traits::Float::integer_decode(value);
        let shift = significand.leading_zeros() % 64;
        let exponent = i32::from(exponent) + 64 - shift as i32;
        Self::new(Self::single(significand << shift), exponent, sign < 0)
    }

    fn from_decimal(text: &str, _bits: u32) -> Option<Self> {
        Some(narrowed(
            &WideFloat::from_decimal(text, Self::BITS)?,
            Self::BITS,
            0,
        ))
    }

    fn to_f64(&self) -> f64 {
        if self.is_finite() {
            self.fraction().shifted(self.exponent)
        } else {
            f64::NAN
        }
    }

    fn to_decimal(&self) -> String {
        self.wide().to_decimal()
    }

    fn is_finite(&self) -> bool {
        self.exponent <= RANGE
    }

    /// Newton's method for the reciprocal of the root, and one step for the root itself.
    fn sqrt(self) -> Self {
        if self.words[N - 1] == 0 {
            return self;
        }
        let guess = self.fraction().shifted(self.exponent & 1).sqrt();
        let one = Self::from_f64(1.0, 0);
        let mut inverse = Self::from_f64(guess.recip(), 0).shifted(-(self.exponent >> 1));
        for _ in 0..Self::DOUBLINGS {
            inverse = inverse.plus_product(
                &inverse.shifted(-1),
                &one.plus_product(&-self, &inverse.times(&inverse)),
            );
        }
        let root = self.times(&inverse);
        root.plus_product(&self.plus_product(&-root, &root), &inverse.shifted(-1))
    }
}

impl<const N: usize, const M: usize> Kernels for Fixed<N, M> {
    const COST: usize = 4 * N * N + 36;
    const BLOCKED_FROM: usize = 1;

    fn bytes(_bits: u32) -> usize {
        size_of::<Self>()
    }

    fn log2_abs(&self) -> f64 {
        match self.words[N - 1] {
            0 => f64::NEG_INFINITY,
            _ if self.is_finite() => self.fraction().abs().log2() + f64::from(self.exponent),
            _ => f64::NAN,
        }
    }

    fn shifted(self, exponent: i32) -> Self {
        if self.words[N - 1] != 0 && self.is_finite() {
            Self::new(
                self.words,
                self.exponent.saturating_add(exponent),
                self.negative,
            )
        } else {
            self
        }
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self = self.plus_product(a, b);
    }

    fn add_dot(sum: &mut Self, a: &[Self], b: &[Self]) {
        // Where the processor has it, this enables a multiplication that leaves its registers free.
        *sum = vectorized(
            #[inline(always)]
            || sum.plus_products(a.iter().zip(b)),
        );
    }

    fn add_blocked_product(mut out: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        let mut row: Vec<&Self> = Vec::with_capacity(a.ncols());
        for i in 0..a.nrows() {
            row.clear();
            row.extend(a.row(i).iter());
            for j in 0..b.ncols() {
                let pairs = row.iter().copied().zip(entries(b.col(j)));
                out[(i, j)] = vectorized(
                    #[inline(always)]
                    || out[(i, j)].plus_products(pairs),
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::scalar::Magnitude;

    fn exact<T: Scalar>(value: &T) -> WideFloat {
        narrowed(value, 4096, 0)
    }

    #[test]
    fn every_operation_is_within_a_roundoff_or_two() {
        check_operations::<4, 6>(3000);
        check_operations::<8, 10>(1000);
        check_operations::<16, 18>(500);
    }

    #[test]
    fn long_sums_are_within_a_roundoff_of_their_largest_product() {
        check_sums::<4, 6>();
        check_sums::<8, 10>();
        check_sums::<16, 18>();
    }

    fn check_sums<const N: usize, const M: usize>() {
        let mut rng = fastrand::Rng::with_seed(1);
        for spread in [1, 40, 200, 1500] {
            let mut number = || {
                let mut words = [(); N].map(|()| [u64::MAX, rng.u64(..)][rng.usize(..2)]);
                words[N - 1] |= 1 << 63;
                [
                    Fixed::<N, M>::new(words, rng.i32(-spread..=0), rng.bool()),
                    Fixed::ZERO,
                ][rng.usize(..10) / 9]
            };
            let a: Vec<_> = (0..100).map(|_| number()).collect();
            let b: Vec<_> = (0..100).map(|_| number()).collect();
            let mut sum = -(a[0] * b[1]);
            let mut expected = exact(&sum);
            let mut largest = Magnitude::of(&sum);
            for (a, b) in a.iter().zip(&b) {
                expected += exact(a) * exact(b);
                largest = largest.max(Magnitude::of(a) * Magnitude::of(b));
            }
            Fixed::add_dot(&mut sum, &a, &b);
            let most =
                (Magnitude::of(&expected) * 1.01 + largest.shifted(-40)).shifted(-64 * N as i32);
            assert!(
                Magnitude::of(&(exact(&sum) - expected)) <= most,
                "{N} words, spread {spread}"
            );
        }
    }

    fn check_operations<const N: usize, const M: usize>(trials: usize) {
        let mut rng = fastrand::Rng::with_seed(1);
        for trial in 0..trials {
            // Words that are all zeros or all ones test the carries.
            let mut number = || {
                let mut words =
                    [(); N].map(|()| [0, u64::MAX, rng.u64(..), rng.u64(..)][rng.usize(..4)]);
                words[N - 1] |= 1 << 63;
                Fixed::<N, M>::new(
                    words,
                    rng.i32(-2..2) * [1, 33, 43 * N as i32, 62 * N as i32][trial % 4],
                    rng.bool(),
                )
            };
            let a = number();
            let b = number();
            let c = number();
            let size = if a.negative { -a } else { a };
            let fused = exact(&a) * &exact(&b);
            for (found, expected, slack) in [
                (a + b, exact(&a) + &exact(&b), Magnitude::of(&a)),
                (a * b, fused.clone(), Magnitude::ZERO),
                (a / b, exact(&a) / &exact(&b), Magnitude::ZERO),
                (size.sqrt(), exact(&size).sqrt(), Magnitude::ZERO),
                (
                    c.plus_product(&a, &b),
                    fused + &exact(&c),
                    Magnitude::of(&c),
                ),
            ] {
                let most =
                    (Magnitude::of(&expected) * 1.01 + slack.shifted(-50)).shifted(-64 * N as i32);
                assert!(
                    Magnitude::of(&(exact(&found) - &expected)) <= most,
                    "{a:?} {b:?}"
                );
            }
            assert_eq!(a.partial_cmp(&b), exact(&a).partial_cmp(&exact(&b)));
            assert_eq!(Fixed::from_decimal(&a.to_decimal(), 0), Some(a));
        }
    }

    #[test]
    fn zero_and_overflow_behave() {
        let number = |value| Fixed256::from_f64(value, 256);
        assert_eq!(number(6.0) / number(3.0) - number(2.0), number(-0.0));
        assert_eq!(
            (number(0.0).to_f64(), number(5e-324).to_f64()),
            (0.0, 5e-324)
        );
        let huge = number(1.0).shifted(RANGE - 1);
        for value in [number(1.0) / number(0.0), huge * huge, number(-1.0).sqrt()] {
            assert!(!(value * number(0.0) + number(1.0)).is_finite());
        }
    }
}
