//! The products of orthogonal polynomials away from the measured points.

use super::recurrence::Recurrence;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::Scalar;

/// What evaluation needs of a number: a plain float, or one with a bound on its error.
pub(crate) trait Number<T>: Clone {
    fn exact(value: T) -> Self;
    /// `self += a · b`.
    fn accumulate(&mut self, a: &Self, b: &Self);
}

impl<T: Scalar> Number<T> for T {
    fn exact(value: T) -> Self {
        value
    }

    fn accumulate(&mut self, a: &Self, b: &Self) {
        self.add_product(a, b);
    }
}

/// The products of `terms` at the `points`, given in ξ: first their values, then their derivatives by
/// each ξ. Each of these matrices is stored by columns.
pub(crate) fn products<T: Scalar, N: Number<T>>(
    axes: &[Recurrence<T>],
    terms: &[PowerProduct],
    points: &[Vec<N>],
) -> Vec<Vec<N>> {
    let bits = axes[0].centre.precision();
    let zero = N::exact(T::from_f64(0.0, bits));
    let one = N::exact(T::from_f64(1.0, bits));
    let times = |a: &N, b: &N| {
        let mut product = zero.clone();
        product.accumulate(a, b);
        product
    };
    let mut layers = vec![vec![zero.clone(); points.len() * terms.len()]; 1 + axes.len()];
    for (p, point) in points.iter().enumerate() {
        // For each axis and degree, the value and the derivative.
        let mut tables = Vec::with_capacity(axes.len());
        for (axis, xi) in axes.iter().zip(point) {
            let mut table = vec![(N::exact(axis.constant.clone()), zero.clone())];
            for (last, (factor, weights)) in axis.steps.iter().enumerate() {
                let mut value = times(xi, &table[last].0);
                let mut slope = table[last].0.clone();
                slope.accumulate(xi, &table[last].1);
                for (degree, weight) in weights.iter().enumerate() {
                    let weight = N::exact(weight.clone());
                    value.accumulate(&weight, &table[degree].0);
                    slope.accumulate(&weight, &table[degree].1);
                }
                let factor = N::exact(factor.clone());
                table.push((times(&factor, &value), times(&factor, &slope)));
            }
            tables.push(table);
        }
        for (t, term) in terms.iter().enumerate() {
            for layer in std::iter::once(0).chain(term.factors().map(|(j, _)| j + 1)) {
                let mut product = one.clone();
                for (j, degree) in term.factors() {
                    let (value, slope) = &tables[j][degree as usize];
                    product = times(&product, if layer == j + 1 { slope } else { value });
                }
                layers[layer][t * points.len() + p] = product;
            }
        }
    }
    layers
}
