//! How many primes a solver may spend, and how many a proof needs.

use crate::algebra::power_product::PowerProduct;
use crate::error::Error;
use crate::numbers::modular::MOST_PRIMES;

/// Every prime in use is below 2 to this power.
const PRIME_BITS: u64 = 23;

/// The primes of the first round, and the least that a later round adds.
pub(super) const FIRST_PRIMES: usize = 4;

/// When the solver gives up.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// Every relation is wanted, up to the limit on digits.
    All,
    /// Those relations are wanted that take no more than this number of multiply-adds.
    Work(f64),
    /// Those relations are wanted that take no more than this number of primes.
    Primes(usize),
}

impl Effort {
    /// The primes to have after the next round. There are `primes` now, and each open relation has its
    /// [`least_primes`] among the `needs`.
    pub(super) fn next_count(self, primes: usize, needs: impl Iterator<Item = usize>) -> usize {
        // Growth by a quarter wastes an eighth of the primes on average, and keeps the failed proofs cheap.
        let grown = primes + (primes / 4).max(FIRST_PRIMES);
        let needed = match self {
            Self::All => needs.max(),
            Self::Work(_) | Self::Primes(_) => needs.min(),
        };
        grown.min(MOST_PRIMES).max(needed.unwrap_or(0))
    }

    /// Whether a round that ends with this number of `primes` and of multiply-adds of `work` is allowed.
    pub(super) fn allows(self, primes: usize, work: f64) -> bool {
        primes <= MOST_PRIMES
            && match self {
                Self::All => true,
                Self::Work(most) => work <= most,
                Self::Primes(most) => primes <= most,
            }
    }
}

/// With fewer primes than this, no relation that has `term` can be proven on points with these `heights`.
pub(super) fn least_primes(term: &PowerProduct, heights: &[u64]) -> usize {
    let bits = term
        .factors()
        .map(|(j, exponent)| u64::from(exponent) * heights[j]);
    bits.sum::<u64>().div_ceil(PRIME_BITS) as usize
}

pub(super) fn too_many_digits() -> Error {
    // A prime has at least 22 bits, and a coefficient needs as many for its denominator as for its numerator.
    Error::too_many_bits(11 * MOST_PRIMES as u64)
}
