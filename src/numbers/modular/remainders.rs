//! Chinese remaindering, as a matrix product.
//!
//! With P the product of the primes, the number with the residues rᵢ is Σ (rᵢ wᵢ mod pᵢ) · P/pᵢ, where wᵢ is the
//! inverse of P/pᵢ modulo pᵢ. Once each P/pᵢ is cut into digits, these sums for many numbers are one product.
//! That takes time in the square of the number of primes, so a long list is halved, and the sums of its halves are merged.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};

use super::Prime;
use super::division::divide;
use crate::numbers::linalg::{Columns, add_combinations};

/// Long numbers are cut into digits of so many bits, whose products with residues add up exactly in `f64`.
const DIGIT_BITS: u64 = 16;

/// The most primes of a computation. It bounds the time of the reconstruction, which is quadratic in their number.
pub(crate) const MOST_PRIMES: usize = 1 << 15;

/// The most primes in one matrix product. A residue times a digit is below 2³⁸, so their sum is exact in `f64`.
const PRIMES_IN_A_PRODUCT: usize = 1024;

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
        let mut weights = Vec::with_capacity(self.count());
        for (prime, &cofactor) in self.primes.iter().zip(&self.cofactors) {
            let inverse = prime.inverse(cofactor).expect("the primes differ");
            weights.push(prime.multiply(inverse, prime.residue(factor)));
        }
        let weighted = |index: usize, number: usize| {
            self.primes[index].multiply(residue(index, number), weights[index])
        };
        let whole = self.partial_sums(0..self.count(), count, &weighted);
        whole
            .sums
            .into_iter()
            .map(|sum| self.centred(sum))
            .collect()
    }

    /// The sums over the primes in a `range`, for `count` numbers with these `weighted` residues.
    fn partial_sums(
        &self,
        range: Range<usize>,
        count: usize,
        weighted: &dyn Fn(usize, usize) -> f64,
    ) -> PartialSums {
        if range.len() <= PRIMES_IN_A_PRODUCT {
            let weighted = |index, number| weighted(range.start + index, number);
            return PartialSums::new(&self.primes[range.clone()], count, &weighted);
        }
        let middle = range.start + range.len() / 2;
        let first = self.partial_sums(range.start..middle, count, weighted);
        let second = self.partial_sums(middle..range.end, count, weighted);
        let mut sums = Vec::with_capacity(count);
        for (a, b) in first.sums.iter().zip(&second.sums) {
            sums.push(a * &second.product + b * &first.product);
        }
        PartialSums {
            product: first.product * second.product,
            sums,
        }
    }
}

/// For some primes with the product P: each number's Σ rᵢ · P/pᵢ.
struct PartialSums {
    product: BigInt,
    sums: Vec<BigInt>,
}

impl PartialSums {
    fn new(primes: &[Prime], count: usize, residue: &dyn Fn(usize, usize) -> f64) -> Self {
        let product: BigInt = primes.iter().map(|prime| prime.get()).product();
        let length = product.bits().div_ceil(u32::BITS.into()) as usize * 2;
        let mut sums = Columns::zeros(length, count, f64::MANTISSA_DIGITS);
        for (batch, primes) in primes.chunks(BATCH).enumerate() {
            let mut digits = Columns::zeros(length, primes.len(), f64::MANTISSA_DIGITS);
            let mut residues = Columns::zeros(primes.len(), count, f64::MANTISSA_DIGITS);
            for (in_batch, &prime) in primes.iter().enumerate() {
                write_digits(
                    &(product.magnitude() / prime.get()),
                    digits.column_mut(in_batch),
                );
                for number in 0..count {
                    residues.column_mut(number)[in_batch] =
                        residue(batch * BATCH + in_batch, number);
                }
            }
            add_combinations(sums.view_mut(), digits.view(), residues.view());
        }
        Self {
            sums: (0..count)
                .map(|number| carried(sums.column(number)))
                .collect(),
            product,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_from_one_product_or_from_several() {
        for count in [
            PRIMES_IN_A_PRODUCT,
            PRIMES_IN_A_PRODUCT + 1,
            3 * PRIMES_IN_A_PRODUCT,
        ] {
            let mut moduli = Moduli::new();
            Prime::all()
                .take(count)
                .for_each(|prime| moduli.push(prime));
            let numbers = [moduli.product() / -7, BigInt::from(5)];
            let residue =
                |prime: usize, number: usize| moduli.primes[prime].residue(&numbers[number]);
            assert_eq!(
                moduli.combine(2, &3.into(), &residue),
                numbers.clone().map(|number| number * 3)
            );
        }
    }
}
