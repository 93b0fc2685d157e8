//! Sums and products of lists of terms, with coefficients of any type.

use std::collections::HashMap;
use std::ops::{AddAssign, Mul};
use std::sync::Arc;

use crate::algebra::power_product::PowerProduct;

/// Distinct terms with their coefficients, in order.
pub(super) type Terms<C> = Vec<(Arc<PowerProduct>, C)>;

/// Adds up each repeated term where it first appears. A term with too few `variables` gets the missing ones.
pub(super) fn collected<C: for<'a> AddAssign<&'a C>>(
    variables: usize,
    terms: impl Iterator<Item = (PowerProduct, C)>,
) -> Terms<C> {
    let mut merged: Terms<C> = Vec::new();
    let mut indices = HashMap::new();
    for (term, coefficient) in terms {
        let term = Arc::new(term.padded(variables));
        let index = *indices.entry(Arc::clone(&term)).or_insert(merged.len());
        match merged.get_mut(index) {
            Some((_, sum)) => *sum += &coefficient,
            None => merged.push((term, coefficient)),
        }
    }
    merged
}

/// The product of two sums of terms. It panics if an exponent exceeds `u32::MAX`.
pub(super) fn multiplied<C>(variables: usize, left: &Terms<C>, right: &Terms<C>) -> Terms<C>
where
    C: Clone + for<'a> AddAssign<&'a C> + for<'a> Mul<&'a C, Output = C>,
{
    let products = left.iter().flat_map(|(first, a)| {
        right
            .iter()
            .map(move |(second, b)| (&**first * &**second, b.clone() * a))
    });
    collected(variables, products)
}

/// `base` to the power `exponent` by repeated squaring, starting from `one`.
pub(super) fn raised<P>(base: &P, exponent: u32, one: P, times: fn(&P, &P) -> P) -> P {
    let mut power = one;
    for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
        power = times(&power, &power);
        if exponent >> bit & 1 == 1 {
            power = times(&power, base);
        }
    }
    power
}
