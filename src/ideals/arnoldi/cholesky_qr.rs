//! One pass of block Gram-Schmidt from inner products alone, with Cholesky QR within the block.
//!
//! A pass squares the cancellation, so it handles only columns that keep a quarter of their digits. A second pass then
//! makes them orthonormal to working accuracy.

use crate::numbers::linalg::{
    Columns, add_combinations, dot, inner_products, reciprocal, scale, zeros,
};
use crate::numbers::scalar::{Magnitude, Scalar};

/// How to combine orthonormal columns Q and a block V into columns that are orthonormal to Q and to each other.
pub(super) struct Pass<W> {
    /// The weights of Q and then of V. There is a column for each of the first columns of V that the pass can handle.
    pub weights: Columns<W>,
    /// The least share of the squared lengths of its parts that a result has kept.
    pub least_kept: f64,
}

impl<W: Scalar> Pass<W> {
    /// `gram` is [Q V]ᵀV. A first column that cancels too deeply is projected alone, and comes out too short.
    pub fn new(gram: &Columns<W>) -> Self {
        let width = gram.width();
        let earlier = gram.height() - width;
        let bits = gram.column(0)[0].precision();
        let minus_one = W::from_f64(-1.0, bits);
        let least_usable = Magnitude::roundoff(bits).pow(0.5);
        let squares: Vec<f64> = (0..width)
            .map(|index| gram.column(index)[earlier + index].to_f64())
            .collect();

        // By Pythagoras, the projected block has the inner products VᵀV − (QᵀV)ᵀ(QᵀV).
        let parts = gram.view().subrows(0, earlier);
        let mut projected = inner_products(parts, parts, bits);
        scale(projected.entries_mut(), &minus_one);
        for index in 0..width {
            let own = &gram.column(index)[earlier..];
            W::add_scaled(projected.column_mut(index), &-minus_one.clone(), own);
        }

        // Gram-Schmidt on the unit vectors in that inner product gives the inverse of its Cholesky factor.
        let mut inverse = Columns::<W>::with_capacity(width, width);
        let mut least_kept = 1.0_f64;
        for index in 0..width {
            let products = projected.column(index);
            let mut weights = zeros(width, bits);
            weights[index] = W::from_f64(1.0, bits);
            let mut square = products[index].clone();
            for before in 0..index {
                let part = dot(inverse.column(before), products);
                W::add_scaled(&mut weights, &-part.clone(), inverse.column(before));
                square -= part.clone() * part;
            }
            let mut size = 0.0;
            for (weight, square) in weights.iter().zip(&squares) {
                size += weight.to_f64().powi(2) * square;
            }
            let least = least_usable * size;
            let is_usable = square > W::from_f64(0.0, bits) && Magnitude::of(&square) > least;
            if !is_usable {
                if index == 0 {
                    if size.is_normal() {
                        scale(&mut weights, &least.pow(-0.5).to_scalar(bits));
                    }
                    inverse.push(&weights);
                    least_kept = 0.0;
                }
                break;
            }
            least_kept = least_kept.min(square.to_f64() / size);
            scale(&mut weights, &reciprocal(&square.sqrt()));
            inverse.push(&weights);
        }

        let mut weights = Columns::zeros(gram.height(), inverse.width(), bits);
        add_combinations(
            weights.view_mut().subrows_mut(0, earlier),
            parts,
            inverse.view(),
        );
        scale(weights.entries_mut(), &minus_one);
        for index in 0..inverse.width() {
            weights.column_mut(index)[earlier..].clone_from_slice(inverse.column(index));
        }
        Self {
            weights,
            least_kept,
        }
    }

    /// The weights that do this pass at once with the passes `before` it. This pass leaves out the `skipped` first columns of Q.
    pub fn after(&self, before: &Columns<W>, skipped: usize) -> Columns<W> {
        let bits = before.column(0)[0].precision();
        let used = self.weights.height() - before.width();
        let mut total = Columns::zeros(before.height(), self.weights.width(), bits);
        for index in 0..total.width() {
            let of_basis = &self.weights.column(index)[..used];
            total.column_mut(index)[skipped..][..used].clone_from_slice(of_basis);
        }
        let of_block = self.weights.view().subrows(used, before.width());
        add_combinations(total.view_mut(), before.view(), of_block);
        total
    }
}
