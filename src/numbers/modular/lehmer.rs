//! Lehmer's method: many steps of Euclid's algorithm at once, found from the leading bits alone.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// The leading bits that the quotients are found from. The cofactors then stay below 2⁶³.
const LEADING_BITS: u64 = 124;

/// The product of some steps of Euclid's algorithm, as the sizes of the entries of a 2×2 matrix. Their signs alternate
/// like a chessboard.
pub(super) struct Steps {
    rows: [[u64; 2]; 2],
    count: usize,
}

impl Steps {
    /// The steps on `dividend` ≥ `divisor` that are sure from their leading bits, up to the first quotient that reaches
    /// `largest`. `None` if there is no such step.
    pub fn new(dividend: &BigUint, divisor: &BigUint, largest: u128) -> Option<Self> {
        let dropped = dividend.bits().checked_sub(LEADING_BITS)?;
        let mut above = (dividend >> dropped).to_u128()?;
        let mut below = (divisor >> dropped).to_u128()?;
        let mut rows = [[1_u128, 0], [0, 1]];
        let mut count = 0;
        while below > 0 {
            let quotient = above / below;
            let remainder = above - quotient * below;
            if quotient >= largest {
                break;
            }
            let next = [0, 1].map(|column| rows[0][column] + quotient * rows[1][column]);
            // The dropped bits change a remainder by less than its cofactors, and must not change the quotient.
            let slack = next[0].max(next[1]);
            if remainder < slack || below - remainder < slack + rows[1][0].max(rows[1][1]) {
                break;
            }
            rows = [rows[1], next];
            above = below;
            below = remainder;
            count += 1;
        }
        (count > 0).then(|| Self {
            rows: rows.map(|row| row.map(|entry| entry as u64)),
            count,
        })
    }

    /// The two remainders after these steps.
    pub fn remainders(&self, dividend: &BigUint, divisor: &BigUint) -> [BigUint; 2] {
        [0, 1].map(|row| {
            let first = dividend * self.rows[row][0];
            let second = divisor * self.rows[row][1];
            if (self.count + row).is_multiple_of(2) {
                first - second
            } else {
                second - first
            }
        })
    }

    /// The sizes of two consecutive cofactors after these steps. Their signs alternate, so their sizes add up.
    pub fn cofactors(&self, earlier: &BigUint, later: &BigUint) -> [BigUint; 2] {
        self.rows.map(|row| earlier * row[0] + later * row[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steps_are_those_of_euclid() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut pair = [(); 2].map(|()| BigUint::new((0..8).map(|_| rng.u32(..)).collect()));
            pair.sort_by(|a, b| b.cmp(a));
            let steps = Steps::new(&pair[0], &pair[1], 1 << 38).unwrap();
            let found = steps.remainders(&pair[0], &pair[1]);
            for _ in 0..steps.count {
                pair = [pair[1].clone(), &pair[0] % &pair[1]];
            }
            assert_eq!(found, pair);
        }
    }
}
