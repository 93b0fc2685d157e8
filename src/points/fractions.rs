//! The coordinates of exact points, stored so that a huge exponent takes no room.

use std::f64::consts::LOG2_10;
use std::sync::OnceLock;

use num_rational::BigRational;

use crate::numbers::modular::Prime;
use crate::numbers::rational::{Scaled, times_power_of_ten};

/// A list of numbers, each a fraction in lowest terms times a power of ten.
#[derive(Debug, Default)]
pub(super) struct Fractions {
    fractions: Vec<BigRational>,
    exponents: Vec<i64>,
    /// The numbers themselves, if some exponent is not zero and somebody has asked for them.
    multiplied_out: OnceLock<Option<Vec<BigRational>>>,
}

impl Fractions {
    pub fn push(&mut self, number: Scaled) {
        self.fractions.push(number.fraction);
        self.exponents.push(number.exponent);
    }

    pub fn len(&self) -> usize {
        self.fractions.len()
    }

    pub fn get(&self, index: usize) -> Scaled {
        Scaled {
            fraction: self.fractions[index].clone(),
            exponent: self.exponents[index],
        }
    }

    /// Keeps the numbers whose index `is_kept`.
    pub fn filtered(self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut kept = Self::default();
        for (index, (fraction, exponent)) in
            self.fractions.into_iter().zip(self.exponents).enumerate()
        {
            if is_kept(index) {
                kept.push(Scaled { fraction, exponent });
            }
        }
        kept
    }

    /// The numbers as plain fractions.
    pub fn values(&self) -> &[BigRational] {
        let multiply_out = || {
            let has_powers = self.exponents.iter().any(|&exponent| exponent != 0);
            let pairs = self.fractions.iter().zip(&self.exponents);
            has_powers.then(|| {
                pairs
                    .map(|(fraction, &exponent)| times_power_of_ten(fraction, exponent))
                    .collect()
            })
        };
        self.multiplied_out
            .get_or_init(multiply_out)
            .as_deref()
            .unwrap_or(&self.fractions)
    }

    /// The fractions without their powers of ten.
    pub fn significands(&self) -> &[BigRational] {
        &self.fractions
    }

    pub fn are_equal(&self, first: usize, second: usize) -> bool {
        let shift = self.exponents[first] - self.exponents[second];
        let shifted = times_power_of_ten(&self.fractions[first], shift);
        // Both are in lowest terms, so their parts can be compared without a division.
        shifted.numer() == self.fractions[second].numer()
            && shifted.denom() == self.fractions[second].denom()
    }

    /// An upper bound on the bits of a number's numerator and of its denominator.
    pub fn height(&self, index: usize) -> u64 {
        let bits_of_power = |exponent: i64| (exponent.max(0) as f64 * LOG2_10).ceil() as u64;
        let numerator = self.fractions[index].numer().bits() + bits_of_power(self.exponents[index]);
        let denominator =
            self.fractions[index].denom().bits() + bits_of_power(-self.exponents[index]);
        numerator.max(denominator)
    }

    /// The residue of each number, or `None` if the `prime` divides a denominator.
    pub fn residues(&self, prime: Prime) -> Option<Vec<f64>> {
        let mut residues = Vec::with_capacity(self.len());
        // The numbers of a file tend to share their exponent, so the last power is kept.
        let mut last_exponent = 0;
        let mut last_power = 1.0;
        for (fraction, &exponent) in self.fractions.iter().zip(&self.exponents) {
            let mut residue = prime.fraction_residue(fraction)?;
            if exponent != 0 {
                if exponent != last_exponent {
                    last_exponent = exponent;
                    last_power = prime.power_of_ten(exponent);
                }
                residue = prime.multiply(residue, last_power);
            }
            residues.push(residue);
        }
        Some(residues)
    }
}
