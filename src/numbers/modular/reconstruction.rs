//! From residues to the fractions that they probably stand for. The caller must prove the guess.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::Moduli;
use super::division::divide;
use super::lehmer::Steps;

/// A fraction is believed if the modulus has this many bits more than its numerator and denominator together. A
/// random residue passes with a chance of about 2⁻⁴⁰ for each step of Euclid's algorithm.
const SPARE_BITS: u64 = 40;

/// Fractions over their least common denominator.
pub(crate) struct Fractions {
    pub numerators: Vec<BigInt>,
    pub denominator: BigInt,
}

/// The `count` fractions that the residues stand for, unless they need more primes. `residue(i, j)` is that of
/// fraction j modulo prime i.
///
/// Only the first one that is not zero takes a long run of Euclid's algorithm, as its denominator clears most of
/// the others'.
pub(crate) fn reconstruct(
    moduli: &Moduli,
    count: usize,
    residue: &dyn Fn(usize, usize) -> f64,
) -> Option<Fractions> {
    let first = (0..count)
        .find(|&number| residue(0, number) != 0.0)
        .unwrap_or(0);
    let probe = moduli.combine(1, &BigInt::one(), &|prime, _| residue(prime, first));
    let common = denominator(&probe[0], moduli.product())?;

    let mut missing = BigInt::one();
    let mut numerators: Vec<BigInt> = Vec::with_capacity(count);
    for number in moduli.combine(count, &common, residue) {
        let mut numerator = moduli.centred(number * &missing);
        let factor = denominator(&numerator, moduli.product())?;
        if !factor.is_one() {
            numerator = moduli.centred(numerator * &factor);
            for earlier in &mut numerators {
                *earlier *= &factor;
            }
            missing *= factor;
        }
        numerators.push(numerator);
    }
    Some(Fractions {
        numerators,
        denominator: common * missing,
    })
}

/// The denominator of the short fraction that is congruent to `number`, if there is one. Euclid's algorithm shows
/// it by a huge quotient.
fn denominator(number: &BigInt, modulus: &BigInt) -> Option<BigInt> {
    if number.bits() + SPARE_BITS < modulus.bits() {
        return Some(BigInt::one());
    }
    let mut dividend = modulus.magnitude().clone();
    let mut divisor = number.magnitude().clone();
    let mut earlier = BigUint::zero();
    let mut cofactor = BigUint::one();
    while !divisor.is_zero() {
        if divisor.bits() + SPARE_BITS < dividend.bits() {
            return Some(cofactor.into());
        }
        // These steps stop short of any quotient that is large enough to reveal the fraction.
        if let Some(steps) = Steps::new(&dividend, &divisor, 1 << (SPARE_BITS - 1)) {
            [dividend, divisor] = steps.remainders(&dividend, &divisor);
            [earlier, cofactor] = steps.cofactors(&earlier, &cofactor);
            continue;
        }
        let (quotient, remainder) = divide(dividend, &divisor);
        dividend = std::mem::replace(&mut divisor, remainder);
        // The signs of the cofactors alternate, so their sizes add up.
        earlier += quotient * &cofactor;
        std::mem::swap(&mut earlier, &mut cofactor);
    }
    None
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::*;
    use crate::numbers::modular::Prime;

    #[test]
    fn fractions_come_back_once_there_are_enough_primes() {
        let long = BigRational::new(-BigInt::from(7).pow(600), BigInt::from(3).pow(1000));
        let short = ["0", "5/6", "-1/49"].map(|text| text.parse::<BigRational>().unwrap());
        let fractions = [&short[0], &long, &short[1], &short[2]];
        let primes: Vec<_> = Prime::all().take(150).collect();
        let residue = |i: usize, j: usize| primes[i].fraction_residue(fractions[j]).unwrap();
        let mut moduli = Moduli::new();
        for &prime in &primes[..140] {
            moduli.push(prime);
        }
        assert!(reconstruct(&moduli, 4, &residue).is_none());
        for &prime in &primes[140..] {
            moduli.push(prime);
        }
        let found = reconstruct(&moduli, 4, &residue).unwrap();
        assert_eq!(found.denominator, long.denom() * 98);
        for (numerator, fraction) in found.numerators.into_iter().zip(fractions) {
            assert_eq!(
                BigRational::new(numerator, found.denominator.clone()),
                *fraction
            );
        }
    }
}
