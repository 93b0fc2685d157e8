//! Chinese remaindering, as a matrix product.
//!
//! With P the product of the primes, the number with the residues rᵢ is Σ (rᵢ wᵢ mod pᵢ) · P/pᵢ, where wᵢ is the
//! inverse of P/pᵢ modulo pᵢ. Once each P/pᵢ is cut into digits, these sums for many numbers are one product.

use num_bigint::{BigInt, BigUint};

use super::Prime;
use super::division::divide;
use crate::numbers::linalg::{Columns, add_combinations};

/// Long numbers are cut into digits of so many bits, whose products with residues add up exactly in `f64`.
const DIGIT_BITS: u64 = 16;

/// A residue times a digit is below 2³⁸, so the sum over so many primes is exact in `f64`.
pub(crate) const MOST_PRIMES: usize = 1 << 15;

/// The digits of P/pᵢ are held for so many primes at a time, which keeps the memory linear in their number.
const BATCH: usize = 128;

/// Some primes, with what the way back from their residues needs.
pub(crate) struct Moduli {
    primes: Vec<Prime>,
    /// P.
    product: BigInt,
    /// P/pᵢ modulo pᵢ.
    cofactors: Vec<f64>,
}

impl Moduli {
    pub fn new() -> Self {
        Self {
            primes: Vec::new(),
            product: 1.into(),
            cofactors: Vec::new(),
        }
    }

    pub fn push(&mut self, prime: Prime) {
        for (cofactor, earlier) in self.cofactors.iter_mut().zip(&self.primes) {
            *cofactor = earlier.multiply(*cofactor, prime.get().into());
        }
        self.cofactors.push(prime.residue(&self.product));
        self.product *= prime.get();
        self.primes.push(prime);
    }

    pub fn count(&self) -> usize {
        self.primes.len()
    }

    pub fn product(&self) -> &BigInt {
        &self.product
    }

    /// The number of least size that is congruent to `whole` modulo P.
    pub fn centred(&self, whole: BigInt) -> BigInt {
        let (sign, size) = whole.into_parts();
        let remainder = BigInt::from_biguint(sign, divide(size, self.product.magnitude()).1);
        if remainder.magnitude() << 1 <= *self.product.magnitude() {
            remainder
        } else if remainder > BigInt::ZERO {
            remainder - &self.product
        } else {
            remainder + &self.product
        }
    }

    /// The `factor` times each of `count` numbers, centred. `residue(i, j)` is that of number j modulo prime i.
    pub fn combine(
        &self,
        count: usize,
        factor: &BigInt,
        residue: &dyn Fn(usize, usize) -> f64,
    ) -> Vec<BigInt> {
        let length = self.product.bits().div_ceil(u32::BITS.into()) as usize * 2;
        let mut sums = Columns::zeros(length, count, f64::MANTISSA_DIGITS);
        for (batch, primes) in self.primes.chunks(BATCH).enumerate() {
            let mut digits = Columns::zeros(length, primes.len(), f64::MANTISSA_DIGITS);
            let mut weighted = Columns::zeros(primes.len(), count, f64::MANTISSA_DIGITS);
            for (in_batch, &prime) in primes.iter().enumerate() {
                let index = batch * BATCH + in_batch;
                write_digits(
                    &(self.product.magnitude() / prime.get()),
                    digits.column_mut(in_batch),
                );
                let inverse = prime
                    .inverse(self.cofactors[index])
                    .expect("the primes differ");
                let weight = prime.multiply(inverse, prime.residue(factor));
                for number in 0..count {
                    weighted.column_mut(number)[in_batch] =
                        prime.multiply(residue(index, number), weight);
                }
            }
            add_combinations(sums.view_mut(), digits.view(), weighted.view());
        }
        let mut numbers = Vec::with_capacity(count);
        for number in 0..count {
            numbers.push(self.centred(carried(sums.column(number))));
        }
        numbers
    }
}

/// Writes two digits for each 32 bits, the lowest first.
fn write_digits(whole: &BigUint, digits: &mut [f64]) {
    for (pair, word) in digits.chunks_exact_mut(2).zip(whole.iter_u32_digits()) {
        pair[0] = f64::from(word as u16);
        pair[1] = f64::from(word >> DIGIT_BITS);
    }
}

/// The number with these digits, which may be negative or too large.
fn carried(digits: &[f64]) -> BigInt {
    let mut words = Vec::with_capacity(digits.len() / 2);
    let mut carry = 0_i128;
    for pair in digits.chunks_exact(2) {
        carry += i128::from(pair[0] as i64) + (i128::from(pair[1] as i64) << DIGIT_BITS);
        words.push(carry as u32);
        carry >>= u32::BITS;
    }
    (BigInt::from(carry) << (DIGIT_BITS * digits.len() as u64)) + BigInt::from(BigUint::new(words))
}
