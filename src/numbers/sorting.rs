//! Stable sorts that are compiled once.
//!
//! The standard library compiles some 3,000 lines of LLVM's code for each pair of an item type and a comparison.
//! These sort the indices of the items instead, so all callers share one copy.

use std::cmp::Ordering;

use super::scalar::{Scalar, order};

/// Sorts the `items` by `compare`, and keeps equal ones in their order.
pub(crate) fn sort_by<I>(items: &mut [I], compare: impl Fn(&I, &I) -> Ordering) {
    let indices = sorted_indices(items.len(), &|a, b| compare(&items[a], &items[b]));
    permute(indices, &mut |a, b| items.swap(a, b));
}

/// Sorts finite numbers in rising order.
pub(crate) fn sort_numbers<T: Scalar>(values: &mut [T]) {
    let indices = rising_indices(values, 1);
    permute(indices, &mut |a, b| values.swap(a, b));
}

/// The indices of the rows of `width` finite numbers each, in lexicographic order.
pub(crate) fn rising_indices<T: Scalar>(values: &[T], width: usize) -> Vec<usize> {
    let row = |index: usize| &values[index * width..][..width];
    indices_by_key(
        values.len() / width,
        &|index| row(index)[0].to_f64(),
        &|a, b| order(row(a), row(b)),
    )
}

/// The indices below `count` by rising `key`, and by `break_tie` where the keys are equal.
#[inline(never)]
fn indices_by_key(
    count: usize,
    key: &dyn Fn(usize) -> f64,
    break_tie: &dyn Fn(usize, usize) -> Ordering,
) -> Vec<usize> {
    let mut keyed = Vec::with_capacity(count);
    for index in 0..count {
        // Adding zero turns −0 into 0, which `total_cmp` would tell apart.
        keyed.push((key(index) + 0.0, index));
    }
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| break_tie(a.1, b.1)));
    keyed.iter().map(|&(_, index)| index).collect()
}

#[inline(never)]
fn sorted_indices(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// Brings the item at `sources[i]` to position i, by following each cycle of the permutation.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut index = start;
        while sources[index] != start {
            let source = sources[index];
            swap(index, source);
            sources[index] = index;
            index = source;
        }
        sources[index] = index;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::scalar::WideFloat;

    #[test]
    fn the_order_is_that_of_the_standard_stable_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in 0..60 {
            let mut items: Vec<(u8, usize)> = (0..count).map(|i| (rng.u8(..9), i)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            sort_by(&mut items, |a, b| a.0.cmp(&b.0));
            assert_eq!(items, expected);
        }
    }

    #[test]
    fn numbers_that_f64_cannot_tell_apart_are_sorted_too() {
        let read = |text| WideFloat::from_decimal(text, 128).unwrap();
        let mut values = ["1.00000000000000000002", "2e400", "1", "1e400", "-3"].map(read);
        sort_numbers(&mut values);
        assert_eq!(
            values,
            ["-3", "1", "1.00000000000000000002", "1e400", "2e400"].map(read)
        );
        assert_eq!(
            rising_indices(&[0.0, 2.0, -0.0, 3.0, 0.0, 1.0], 2),
            [2, 0, 1]
        );
    }
}
