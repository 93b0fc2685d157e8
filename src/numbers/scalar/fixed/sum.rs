//! Sums of products in fixed point, which are rounded once at their end.

use super::Fixed256;

/// Five words, lowest first, below the binary point.
type Fraction = [u64; 5];

/// The upper five words of the product of two significands, less than 4 short in the lowest.
#[inline(always)]
fn product(a: &[u64; 4], b: &[u64; 4]) -> Fraction {
    let wide = |i: usize, j: usize| u128::from(a[i]) * u128::from(b[j]);
    let mut column = (wide(0, 2) >> 64) + (wide(1, 1) >> 64) + (wide(2, 0) >> 64);
    let mut words = [0; 5];
    for (place, word) in words[..4].iter_mut().enumerate() {
        let mut carries = 0_u128;
        for i in place..4 {
            let (sum, carry) = column.overflowing_add(wide(i, 3 + place - i));
            (column, carries) = (sum, carries + u128::from(carry));
        }
        *word = column as u64;
        column = column >> 64 | carries << 64;
    }
    words[4] = column as u64;
    words
}

/// Six words in two's complement, of which the last is above the binary point, times 2^`exponent`.
pub(super) struct Sum {
    pairs: [u128; 3],
    exponent: i32,
}

impl Sum {
    /// For summands whose exponent is at most this.
    #[inline(always)]
    pub fn new(exponent: i32) -> Self {
        Self {
            pairs: [0; 3],
            exponent,
        }
    }

    #[inline(always)]
    fn add_fraction(&mut self, mut words: Fraction, exponent: i32, negative: bool) {
        let mut shift = self.exponent.abs_diff(exponent);
        if shift >= 64 {
            if shift >= 320 {
                return;
            }
            let skipped = (shift / 64) as usize;
            words = std::array::from_fn(|i| words.get(i + skipped).copied().unwrap_or(0));
            shift %= 64;
        }
        // Signs are unpredictable, so they are applied by a mask and not by a branch.
        let mask = 0_u128.wrapping_sub(negative.into());
        let word = |i: usize| {
            let above = if i < 4 { words[i + 1] } else { 0 };
            u128::from(((u128::from(above) << 64 | u128::from(words[i])) >> (shift & 63)) as u64)
        };
        let parts = [word(0) | word(1) << 64, word(2) | word(3) << 64, word(4)];
        let mut carry = negative;
        for (pair, part) in self.pairs.iter_mut().zip(parts) {
            let (sum, first) = pair.overflowing_add(part ^ mask);
            let (sum, second) = sum.overflowing_add(carry.into());
            (*pair, carry) = (sum, first | second);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, value: &Fixed256) {
        let [a, b, c, d] = value.words;
        self.add_fraction([0, a, b, c, d], value.exponent, value.negative);
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Fixed256, b: &Fixed256) {
        let words = product(&a.words, &b.words);
        self.add_fraction(words, a.exponent + b.exponent, a.negative != b.negative);
    }

    /// The nearest number.
    #[inline(always)]
    pub fn rounded(self) -> Fixed256 {
        let ([mut low, mut middle, mut high], mut exponent) = (self.pairs, self.exponent + 64);
        let negative = high >> 127 == 1;
        let mask = 0_u128.wrapping_sub(negative.into());
        let mut carry = negative;
        for pair in [&mut low, &mut middle, &mut high] {
            (*pair, carry) = (*pair ^ mask).overflowing_add(carry.into());
        }
        while high == 0 {
            if middle == 0 && low == 0 {
                return Fixed256::ZERO;
            }
            (high, middle, low, exponent) = (middle, low, 0, exponent - 128);
        }
        let shift = high.leading_zeros();
        let joined = |upper: u128, lower: u128| upper << shift | lower >> 1 >> (127 - shift);
        let (lower, carry) = joined(middle, low).overflowing_add(low << shift >> 127);
        let (upper, carry) = joined(high, middle).overflowing_add(carry.into());
        let upper = upper | u128::from(carry) << 127;
        Fixed256::new(
            [
                lower as u64,
                (lower >> 64) as u64,
                upper as u64,
                (upper >> 64) as u64,
            ],
            exponent - shift as i32 + i32::from(carry),
            negative,
        )
    }
}
