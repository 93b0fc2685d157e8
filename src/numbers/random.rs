//! Seeded pseudo-random numbers.
//!
//! Samples and starts decide the last bits of a result, so the stream must be the same in every user's
//! build. A dependency could change it within its range of versions. This is the wyrand generator.

const STRIDE: u64 = 0x2d35_8dcc_aa6c_78a5;
const MASK: u64 = 0x8bb8_4b93_962e_acc9;

pub(crate) struct Random {
    state: u64,
}

impl Random {
    pub fn with_seed(seed: u64) -> Self {
        Self { state: seed }
    }

    /// A number that looks random, and is the same for the same `key`.
    pub fn hash(key: u64) -> u64 {
        Self::with_seed(key.wrapping_mul(STRIDE)).word()
    }

    fn word(&mut self) -> u64 {
        self.state = self.state.wrapping_add(STRIDE);
        let wide = u128::from(self.state) * u128::from(self.state ^ MASK);
        (wide >> 64) as u64 ^ wide as u64
    }

    /// Uniform between 0 and 1.
    pub fn fraction(&mut self) -> f64 {
        (self.word() >> 1) as f64 * 0.5f64.powi(63)
    }

    /// One of `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.word()) * count as u128) >> 64) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_that_of_wyrand() {
        let mut ours = Random::with_seed(7);
        let mut peer = fastrand::Rng::with_seed(7);
        for count in 1..100 {
            assert_eq!(ours.fraction(), peer.f64());
            assert_eq!(ours.below(count) as u64, peer.u64(..count as u64));
        }
    }
}
