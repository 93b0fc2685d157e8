//! Arithmetic modulo one prime.

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::One;

use crate::numbers::linalg::{add_combinations, dot};
use crate::numbers::random::Random;
use crate::numbers::scalar::{entries_mut, vectorized};

/// The primes lie between half of this and this. There are 268,216 of them.
const LIMIT: u32 = 1 << 23;

/// So many products of residues can be added up before the sum must be reduced.
const SAFE_SUM: usize = 256;

/// The 32-bit digits of a long number that are summed between two reductions. Each summand is below 2⁵⁵.
const DIGITS_AT_A_TIME: usize = 64;

/// Adding this and taking it away again rounds an `f64` to a whole number, with no call of a function.
const ROUNDER: f64 = (3_u64 << 51) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Prime {
    value: f64,
    reciprocal: f64,
}

impl Prime {
    /// `None` unless the `value` is one of [`Self::all`].
    pub fn new(value: u32) -> Option<Self> {
        let mut odd_divisors = (3..=value.isqrt()).step_by(2);
        let is_prime = (LIMIT / 2..LIMIT).contains(&value)
            && value % 2 == 1
            && odd_divisors.all(|divisor| !value.is_multiple_of(divisor));
        is_prime.then(|| Self {
            value: value.into(),
            reciprocal: f64::from(value).recip(),
        })
    }

    /// The primes in use, the largest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (LIMIT / 2..LIMIT).rev().filter_map(Self::new)
    }

    /// Primes that look random. With a hash of the input as the `seed`, no input is unlucky for them but by chance.
    pub fn drawn(seed: u64) -> impl Iterator<Item = Self> {
        let mut random = Random::with_seed(seed);
        let half = LIMIT / 2;
        std::iter::repeat_with(move || half + random.below(half as usize) as u32)
            .filter_map(Self::new)
    }

    pub fn get(self) -> u32 {
        self.value as u32
    }

    /// The residue of a whole number below 2⁵³.
    #[inline(always)]
    pub fn reduce(self, whole: f64) -> f64 {
        let quotient = (whole * self.reciprocal + ROUNDER) - ROUNDER;
        whole - quotient * self.value
    }

    #[inline(always)]
    pub fn multiply(self, a: f64, b: f64) -> f64 {
        self.reduce(a * b)
    }

    pub fn power(self, base: f64, exponent: u32) -> f64 {
        let mut power = 1.0;
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = self.multiply(power, power);
            if exponent >> bit & 1 == 1 {
                power = self.multiply(power, base);
            }
        }
        power
    }

    /// The inverse by Euclid's algorithm. Zero has none.
    pub fn inverse(self, residue: f64) -> Option<f64> {
        let mut remainders = [self.value as i32, residue as i32];
        let mut cofactors = [0, 1];
        while remainders[1] != 0 {
            let quotient = remainders[0] / remainders[1];
            remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
            cofactors = [cofactors[1], cofactors[0] - quotient * cofactors[1]];
        }
        (remainders[0].abs() == 1).then(|| self.reduce(f64::from(remainders[0] * cofactors[0])))
    }

    pub fn residue(self, whole: &BigInt) -> f64 {
        let modulus = u64::from(self.get());
        let mut digits = whole.iter_u32_digits().rev();
        let mut remainder = 0;
        // A division for each digit is slow, so a long number is summed in blocks with the powers of 2³².
        let blocks = digits.len() / DIGITS_AT_A_TIME;
        if blocks > 1 {
            let mut powers = [0; DIGITS_AT_A_TIME];
            let mut block_power = 1;
            for power in powers.iter_mut().rev() {
                *power = block_power;
                block_power = (block_power << 32) % modulus;
            }
            for _ in 0..blocks {
                let products = powers
                    .iter()
                    .zip(&mut digits)
                    .map(|(power, digit)| power * u64::from(digit));
                remainder = (remainder * block_power + products.sum::<u64>()) % modulus;
            }
        }
        for digit in digits {
            remainder = (remainder << 32 | u64::from(digit)) % modulus;
        }
        let size = self.reduce(remainder as f64);
        if whole.sign() == Sign::Minus {
            -size
        } else {
            size
        }
    }

    /// The residue of a `fraction`, or `None` if the prime divides the denominator.
    pub fn fraction_residue(self, fraction: &BigRational) -> Option<f64> {
        let numerator = self.residue(fraction.numer());
        if fraction.denom().is_one() {
            return Some(numerator);
        }
        let inverse = self.inverse(self.residue(fraction.denom()))?;
        Some(self.multiply(numerator, inverse))
    }

    /// The residue of 10^`exponent`.
    pub fn power_of_ten(self, exponent: i64) -> f64 {
        // By Fermat's little theorem, the exponent counts modulo p − 1.
        let exponent = exponent.rem_euclid(i64::from(self.get()) - 1);
        self.power(10.0, exponent as u32)
    }

    /// The residue of a valid decimal such as `-1.5e3`.
    pub fn decimal_residue(self, text: &str) -> f64 {
        let (significand, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let places = significand
            .split_once('.')
            .map_or(0, |(_, after)| after.len());
        let mut whole = 0.0;
        for digit in significand.bytes().filter(u8::is_ascii_digit) {
            whole = self.reduce(10.0 * whole + f64::from(digit - b'0'));
        }
        let exponent: i64 = exponent.parse().expect("a decimal has a whole exponent");
        let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
        self.multiply(sign * whole, self.power_of_ten(exponent - places as i64))
    }

    /// Multiplies whole numbers by the `factor`, and reduces them.
    pub fn scale(self, values: &mut [f64], factor: f64) {
        vectorized(
            #[inline(always)]
            || {
                for value in values {
                    *value = self.multiply(*value, factor);
                }
            },
        );
    }

    /// `start + Σ aᵢ bᵢ`.
    pub fn add_dot(self, start: f64, a: &[f64], b: &[f64]) -> f64 {
        let mut sum = start;
        for (a, b) in a.chunks(SAFE_SUM).zip(b.chunks(SAFE_SUM)) {
            sum = self.reduce(sum + dot(a, b));
        }
        sum
    }

    /// `out += a b`.
    pub fn add_product(self, mut out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
        for start in (0..a.ncols()).step_by(SAFE_SUM) {
            let length = SAFE_SUM.min(a.ncols() - start);
            add_combinations(
                out.rb_mut(),
                a.subcols(start, length),
                b.subrows(start, length),
            );
            for column in out.rb_mut().col_iter_mut() {
                self.scale(entries_mut(column), 1.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;

    #[test]
    fn residues_agree_with_long_division() {
        let prime = Prime::drawn(1).next().unwrap();
        let expected =
            |whole: &BigInt| prime.reduce(f64::from(i32::try_from(whole % prime.get()).unwrap()));
        for digits in [0, 1, 127, 128, 129, 500] {
            let whole = BigInt::one() - BigInt::from(2).pow(32 * digits);
            assert_eq!(prime.residue(&whole), expected(&whole));
        }
        let scaled = prime.multiply(prime.decimal_residue("-12.345e-2"), 1e5);
        assert_eq!(scaled, -12345.0);
        assert_eq!(
            prime.decimal_residue("7E40"),
            expected(&(BigInt::from(10).pow(40) * 7))
        );
    }

    #[test]
    fn the_largest_sums_of_products_are_exact() {
        let prime = Prime::all().next().unwrap();
        assert_eq!(prime.get(), (1 << 23) - 15);
        let largest = prime.get() / 2 + 1;
        for length in [SAFE_SUM - 1, SAFE_SUM, SAFE_SUM + 1, 5 * SAFE_SUM] {
            let a = Mat::full(5, length, f64::from(largest));
            let b = Mat::full(length, 5, f64::from(largest));
            let mut out = Mat::zeros(5, 5);
            prime.add_product(out.as_mut(), a.as_ref(), b.as_ref());
            let expected = prime.residue(&(BigInt::from(largest).pow(2) * length));
            assert_eq!(prime.reduce(out[(4, 4)] - expected), 0.0);
            let column = b.col_as_slice(0);
            assert_eq!(prime.add_dot(-expected, column, column), 0.0);
        }
    }
}
