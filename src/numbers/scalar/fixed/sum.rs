//! Sums of products in fixed point, which are rounded once at their end.
//!
//! A sum has `M` = `N` + 2 words, lowest first: one below those of a significand, and one above the binary point.

use super::Fixed;

/// The upper `N` + 1 words of the product of two significands, less than `N` short in the lowest.
#[inline(always)]
fn product<const N: usize, const M: usize>(a: &[u64; N], b: &[u64; N]) -> [u64; M] {
    let wide = |i: usize, j: usize| u128::from(a[i]) * u128::from(b[j]);
    let mut words = [0; M];
    // Written out, each row has a known length, and its products need no loop.
    macro_rules! rows {
        ($($index:literal)*) => {$(
            if $index < N {
                let row = $index % N;
                // Of the product that falls just below the lowest word, only the upper half counts.
                let mut carry = match (N - 2).checked_sub(row) {
                    Some(below) => (wide(row, below) >> 64) as u64,
                    None => 0,
                };
                for (i, word) in words[..row + 1].iter_mut().enumerate() {
                    let sum = wide(row, N - 1 - row + i) + u128::from(*word) + u128::from(carry);
                    *word = sum as u64;
                    carry = (sum >> 64) as u64;
                }
                words[row + 1] = carry;
            }
        )*};
    }
    const { assert!(N <= 16 && M == N + 2) };
    rows!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    words
}

/// The [`product`] of the upper four words of each.
#[inline(always)]
fn rough_product<const N: usize, const M: usize>(a: &[u64; N], b: &[u64; N]) -> [u64; M] {
    let upper = |words: &[u64; N]| std::array::from_fn(|i| words[N - 4 + i]);
    let mut words = [0; M];
    words[M - 6..].copy_from_slice(&product::<4, 6>(&upper(a), &upper(b)));
    words
}

/// `a + b + carry`, and whether that carries on.
#[inline(always)]
fn carrying(a: u64, b: u64, carry: bool) -> (u64, bool) {
    let (sum, first) = a.overflowing_add(b);
    let (sum, second) = sum.overflowing_add(carry.into());
    (sum, first | second)
}

/// A number in two's complement, times 2^`exponent`.
pub(super) struct Sum<const N: usize, const M: usize> {
    words: [u64; M],
    exponent: i32,
}

impl<const N: usize, const M: usize> Sum<N, M> {
    /// For summands whose exponent is at most this.
    #[inline(always)]
    pub fn new(exponent: i32) -> Self {
        Self {
            words: [0; M],
            exponent,
        }
    }

    #[inline(always)]
    fn add_fraction(&mut self, mut words: [u64; M], exponent: i32, negative: bool) {
        let shift = self.exponent.abs_diff(exponent) as usize;
        if shift >= 64 {
            if shift >= 64 * (N + 1) {
                return;
            }
            words.copy_within(shift / 64.., 0);
            words[M - shift / 64..].fill(0);
        }
        // Signs are unpredictable, so they are applied by a mask and not by a branch.
        let mask = 0_u64.wrapping_sub(negative.into());
        for i in 0..M - 1 {
            words[i] = ((u128::from(words[i + 1]) << 64 | u128::from(words[i])) >> (shift & 63))
                as u64
                ^ mask;
        }
        words[M - 1] = mask;
        let mut carry = negative;
        for (word, part) in self.words.iter_mut().zip(&words) {
            (*word, carry) = carrying(*word, *part, carry);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, value: &Fixed<N, M>) {
        let mut words = [0; M];
        words[1..=N].copy_from_slice(&value.words);
        self.add_fraction(words, value.exponent, value.negative);
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Fixed<N, M>, b: &Fixed<N, M>) {
        if a.words[N - 1] == 0 || b.words[N - 1] == 0 {
            return;
        }
        let words = product(&a.words, &b.words);
        self.add_fraction(words, a.exponent + b.exponent, a.negative != b.negative);
    }

    /// Adds the products of many `pairs`. Their sizes and signs are unpredictable, so each word goes to a column of its
    /// own, without a branch, and the carries wait until the end.
    #[inline(always)]
    pub fn add_products<'a>(
        &mut self,
        pairs: impl Iterator<Item = (&'a Fixed<N, M>, &'a Fixed<N, M>)>,
    ) {
        // For each sign, the columns that fall below the sum, and then those of the sum.
        let mut columns = [[[0_u128; M]; 2]; 2];
        for (a, b) in pairs {
            if a.words[N - 1] == 0 || b.words[N - 1] == 0 {
                continue;
            }
            let shift =
                (self.exponent.abs_diff(a.exponent + b.exponent) as usize).min(64 * (N + 1));
            // The corrections of a second projection are so small that only their first words reach the sum.
            let is_tiny = N > 4 && shift >= 64 * (N - 2);
            let words: [u64; M] = if is_tiny {
                rough_product(&a.words, &b.words)
            } else {
                product(&a.words, &b.words)
            };
            let of_sign = columns[usize::from(a.negative != b.negative)].as_flattened_mut();
            for (i, column) in of_sign[M - shift / 64..][..N + 1].iter_mut().enumerate() {
                let pair = u128::from(words[i + 1]) << 64 | u128::from(words[i]);
                *column += u128::from((pair >> (shift & 63)) as u64);
            }
        }
        let [[_, positive], [_, negative]] = &columns;
        let mut carry = 0_i128;
        for (i, word) in self.words.iter_mut().enumerate() {
            carry += i128::from(*word) + positive[i] as i128 - negative[i] as i128;
            *word = carry as u64;
            carry >>= 64;
        }
    }

    /// The nearest number.
    #[inline(always)]
    pub fn rounded(self) -> Fixed<N, M> {
        let mut words = self.words;
        let mut exponent = self.exponent + 64;
        let negative = words[M - 1] >> 63 == 1;
        let mask = 0_u64.wrapping_sub(negative.into());
        let mut carry = negative;
        for word in &mut words {
            (*word, carry) = (*word ^ mask).overflowing_add(carry.into());
        }
        for _ in 0..M {
            if words[M - 1] != 0 {
                break;
            }
            words.copy_within(..M - 1, 1);
            words[0] = 0;
            exponent -= 64;
        }
        let shift = words[M - 1].leading_zeros() & 63;
        let raised = |i: usize| {
            ((u128::from(words[i]) << 64 | u128::from(words[i - 1])) << shift >> 64) as u64
        };
        let mut significand = [0; N];
        let mut carry = raised(1) >> 63 == 1;
        for (i, word) in significand.iter_mut().enumerate() {
            (*word, carry) = raised(i + 2).overflowing_add(carry.into());
        }
        significand[N - 1] |= u64::from(carry) << 63;
        Fixed::new(
            significand,
            exponent - shift as i32 + i32::from(carry),
            negative,
        )
    }
}
