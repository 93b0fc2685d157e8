//! Sums over the products of a list of terms, as they are and not orthogonalised.
//!
//! The products are never stored. Terms that start with the same factor share it, as in Horner's rule, so a sum
//! takes about one multiply-add for each term and point.

use std::ops::Range;

use super::axis::Axis;
use super::product::{gradient_scales, prepare_product};
use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{add_entrywise, in_pieces, scale, zeros};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// The points that are summed at a time, so that their factors stay in cache.
const STRETCH: usize = 512;

/// A term's factors as variables and degrees, and its index in the list.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Word {
    factors: Vec<(usize, u32)>,
    index: usize,
}

pub(crate) struct Products<T> {
    axes: Vec<Axis<T>>,
    gradient_scales: Vec<T>,
    /// The value 1 at each point.
    ones: Vec<T>,
    /// In the order of a dictionary.
    words: Vec<Word>,
}

/// The runs of `words` that agree in their factor at this `depth`.
fn branches(words: &[Word], depth: usize) -> impl Iterator<Item = &[Word]> {
    words.chunk_by(move |a, b| a.factors.get(depth) == b.factors.get(depth))
}

impl<T: Scalar> Products<T> {
    /// Gradients are for moves in these `lengths` of each axis.
    pub fn new(points: &EmpiricalPoints<T>, lengths: &[T]) -> Self {
        let axes: Vec<_> = (0..points.variables())
            .map(|j| Axis::new(points, j))
            .collect();
        Self {
            gradient_scales: gradient_scales(&axes, lengths),
            ones: vec![T::from_f64(1.0, points.precision()); points.count()],
            words: Vec::new(),
            axes,
        }
    }

    /// Makes these the terms.
    pub fn follow<'a>(&mut self, terms: impl Iterator<Item = &'a PowerProduct>) {
        self.words.clear();
        for (index, term) in terms.enumerate() {
            prepare_product(term, &mut self.axes);
            self.words.push(Word {
                factors: term.factors().collect(),
                index,
            });
        }
        self.words.sort_unstable();
    }

    /// What `work` makes of each stretch of the points.
    fn in_stretches<R: Send>(&self, work: impl Fn(Stretch<'_, T>) -> R + Sync) -> Vec<R> {
        in_pieces(self.ones.len(), STRETCH, |points| {
            work(Stretch {
                products: self,
                points,
            })
        })
    }

    /// The values of the combination with these `shares`. Its scaled derivatives follow, variable after variable,
    /// if it is asked for `with_gradient`.
    pub fn stack(&self, shares: &[T], with_gradient: bool) -> Vec<T> {
        let layers = if with_gradient {
            self.axes.len() + 1
        } else {
            1
        };
        let mut parts = self.in_stretches(|stretch| stretch.sum(&self.words, 0, shares, layers));
        let mut stack = Vec::new();
        for layer in 0..layers {
            for part in parts.iter_mut() {
                stack.append(&mut part[layer]);
            }
        }
        for (derivatives, factor) in stack
            .chunks_mut(self.ones.len())
            .skip(1)
            .zip(&self.gradient_scales)
        {
            scale(derivatives, factor);
        }
        stack
    }

    /// The inner product of a `vector` with each product.
    pub fn inner_products(&self, vector: &[T]) -> Vec<T> {
        let mut totals = zeros::<T>(self.words.len(), vector[0].precision());
        let parts = self.in_stretches(|stretch| {
            let mut part = totals.clone();
            stretch.add_inner_products(&self.words, 0, &vector[stretch.points.clone()], &mut part);
            part
        });
        for part in parts {
            for (total, summand) in totals.iter_mut().zip(&part) {
                *total += summand;
            }
        }
        totals
    }
}

/// The factors on some of the points.
struct Stretch<'a, T> {
    products: &'a Products<T>,
    points: Range<usize>,
}

impl<T: Scalar> Stretch<'_, T> {
    /// The factor of a `word` at this `depth`, or 1 past its end.
    fn factor(&self, word: &Word, depth: usize) -> &[T] {
        let Products { axes, ones, .. } = self.products;
        let all = match word.factors.get(depth) {
            Some(&(j, degree)) => axes[j].values(degree as usize),
            None => ones,
        };
        &all[self.points.clone()]
    }

    fn zeros(&self) -> Vec<T> {
        zeros(self.points.len(), self.products.ones[0].precision())
    }

    /// The variable of that factor and its derivatives, unless the `layers` hold values only.
    fn slope(&self, word: &Word, depth: usize, layers: usize) -> Option<(usize, &[T])> {
        let &(j, degree) = word.factors.get(depth).filter(|_| layers > 1)?;
        Some((
            j,
            &self.products.axes[j].derivatives(degree as usize)[self.points.clone()],
        ))
    }

    /// The sum of the `words` times their `shares`, without the factors before this `depth`. The `layers` after
    /// the first are its derivatives.
    fn sum(&self, words: &[Word], depth: usize, shares: &[T], layers: usize) -> Vec<Vec<T>> {
        let mut sum = vec![self.zeros(); layers];
        for branch in branches(words, depth) {
            let first = &branch[0];
            let factor = self.factor(first, depth);
            let slope = self.slope(first, depth, layers);
            if branch.len() == 1 && first.factors.len() <= depth + 1 {
                T::add_scaled(&mut sum[0], &shares[first.index], factor);
                if let Some((j, slope)) = slope {
                    T::add_scaled(&mut sum[j + 1], &shares[first.index], slope);
                }
                continue;
            }
            let rest = self.sum(branch, depth + 1, shares, layers);
            add_entrywise(&mut sum[0], &rest[0], factor);
            if let Some((j, slope)) = slope {
                add_entrywise(&mut sum[j + 1], &rest[0], slope);
                // The rest has only later variables.

                for layer in j + 2..layers {
                    add_entrywise(&mut sum[layer], &rest[layer], factor);
                }
            }
        }
        sum
    }

    /// Adds the inner products of the `words` with a `vector` that holds their factors before this `depth`.
    fn add_inner_products(&self, words: &[Word], depth: usize, vector: &[T], totals: &mut [T]) {
        for branch in branches(words, depth) {
            let factor = self.factor(&branch[0], depth);
            match branch {
                [last] if last.factors.len() <= depth + 1 => {
                    T::add_dot(&mut totals[last.index], vector, factor)
                }
                _ => {
                    let mut weighed = self.zeros();
                    add_entrywise(&mut weighed, vector, factor);
                    self.add_inner_products(branch, depth + 1, &weighed, totals);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::product::write_product;
    use super::*;
    use crate::numbers::linalg::dot;

    #[test]
    fn sums_agree_with_the_products_written_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        let count = STRETCH + 30;
        let rows: Vec<[f64; 3]> = (0..count).map(|_| [(); 3].map(|()| rng.f64())).collect();
        let points = EmpiricalPoints::new(rows, [0.1, 0.2, 0.3]).unwrap();
        let mut terms: Vec<PowerProduct> = (0..27)
            .map(|i| PowerProduct::from(vec![i % 3, i / 3 % 3, i / 9]))
            .collect();
        rng.shuffle(&mut terms);
        let mut products = Products::new(&points, points.tolerance());
        products.follow(terms.iter());
        let shares: Vec<f64> = (0..27).map(|_| rng.f64()).collect();
        let vector: Vec<f64> = (0..count).map(|_| rng.f64()).collect();

        let mut expected = vec![0.0; 4 * count];
        let mut inner_products = Vec::new();
        for (term, share) in terms.iter().zip(&shares) {
            let mut stack = vec![0.0; 4 * count];
            write_product(term, &products.axes, &products.gradient_scales, &mut stack);
            inner_products.push(dot(&vector, &stack));
            for (sum, value) in expected.iter_mut().zip(&stack) {
                *sum += share * value;
            }
        }
        expected.extend(inner_products);
        let found = [
            products.stack(&shares, true),
            products.inner_products(&vector),
        ]
        .concat();
        approx::assert_abs_diff_eq!(found[..], expected[..], epsilon = 1e-12);
    }
}
