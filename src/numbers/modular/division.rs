//! Division of long numbers whose quotient is short.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// The leading bits of the divisor that a quotient is estimated from.
const LEADING_BITS: u64 = 64;

/// The quotient and the remainder. num-bigint divides by halves, which is slow for a short quotient.
pub(super) fn divide(dividend: BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
    let dropped = divisor.bits().saturating_sub(LEADING_BITS);
    if dropped == 0 || dividend.bits() >= divisor.bits() + LEADING_BITS - 2 {
        return dividend.div_rem(divisor);
    }
    let leading = |whole: &BigUint| {
        (whole >> dropped)
            .to_u128()
            .expect("at most 126 bits are left")
    };
    // This is the quotient, or one less.
    let mut quotient = (leading(&dividend) / (leading(divisor) + 1)) as u64;
    let mut remainder = dividend - divisor * quotient;
    while remainder >= *divisor {
        remainder -= divisor;
        quotient += 1;
    }
    (quotient.into(), remainder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_long_division_at_any_length_of_the_quotient() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random =
            |bits: usize| BigUint::new((0..20).map(|_| rng.u32(..)).collect()) >> (640 - bits);
        for bits in 1..200 {
            for divisor_bits in [60, 64, 65, 70, 130] {
                let divisor = random(divisor_bits) + 1_u8;
                let multiple = random(bits) * &divisor;
                for dividend in [random(bits), &multiple + &divisor - 1_u8, multiple] {
                    assert_eq!(
                        divide(dividend.clone(), &divisor),
                        dividend.div_rem(&divisor)
                    );
                }
            }
        }
    }
}
