//! Projection away from orthonormal columns.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::columns::{Columns, column_mut};
use super::products::{add_combinations, inner_products};
use super::vectors::{dot, length, reciprocal, scale};
use crate::numbers::scalar::{Magnitude, Scalar, entries};

/// A vector that keeps this fraction of its length is orthogonal to working accuracy after one pass.
pub(crate) const ORTHOGONAL: f64 = 0.7;

/// Takes from `vectors` their parts along the orthonormal columns `q`, and returns the multiples of
/// those that it added. A second pass follows if one keeps less than `least_kept` of its length.
#[inline(never)]
pub(crate) fn project<T: Scalar>(
    q: MatRef<'_, T>,
    mut vectors: MatMut<'_, T>,
    least_kept: f64,
) -> Columns<T> {
    let bits = vectors[(0, 0)].precision();
    let lengths = |vectors: MatRef<'_, T>| -> Vec<Magnitude> {
        vectors.col_iter().map(entries).map(length).collect()
    };
    let pass = |vectors: MatMut<'_, T>| {
        let mut weights = inner_products(q, vectors.rb(), bits);
        scale(weights.entries_mut(), &T::from_f64(-1.0, bits));
        add_combinations(vectors, q, weights.view());
        weights
    };
    let before = lengths(vectors.rb());
    let mut weights = pass(vectors.rb_mut());
    let after = lengths(vectors.rb());
    if std::iter::zip(after, before).any(|(after, before)| after < before * least_kept) {
        let more = pass(vectors).into_entries();
        for (weight, more) in std::iter::zip(weights.entries_mut(), &more) {
            *weight += more;
        }
    }
    weights
}

impl<T: Scalar> Columns<T> {
    /// Makes `vector` orthogonal to these orthonormal columns, and returns the multiples of them
    /// that it added.
    pub fn project(&self, vector: &mut [T]) -> Vec<T> {
        project(self.view(), column_mut(vector), ORTHOGONAL).into_entries()
    }

    /// Appends `vector`, which is not zero, scaled to unit length. Returns the factor.
    #[inline(never)]
    pub fn push_normalized(&mut self, vector: &mut [T]) -> T {
        let factor = reciprocal(&dot(vector, vector).sqrt());
        scale(vector, &factor);
        self.push(vector);
        factor
    }
}
