//! The products of a list of terms, as they are and not orthogonalised.

use faer::MatRef;

use super::axis::Axis;
use super::product::{gradient_scales, prepare_product, write_product};
use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{Columns, add_combinations, column, column_mut, in_pieces, zeros};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// The products that are formed side by side.
const BLOCK: usize = 32;

pub(crate) struct Products<T> {
    axes: Vec<Axis<T>>,
    gradient_scales: Vec<T>,
    count: usize,
    terms: Vec<PowerProduct>,
    stacks: Columns<T>,
}

impl<T: Scalar> Products<T> {
    /// Gradients are for moves in these `lengths` of each axis.
    pub fn new(points: &EmpiricalPoints<T>, lengths: &[T], capacity: usize) -> Self {
        let axes: Vec<_> = (0..points.variables())
            .map(|j| Axis::new(points, j))
            .collect();
        Self {
            gradient_scales: gradient_scales(&axes, lengths),
            stacks: Columns::with_capacity(points.count() * (axes.len() + 1), capacity),
            count: points.count(),
            terms: Vec::new(),
            axes,
        }
    }

    /// Makes these the terms, and keeps the products that they start with.
    pub fn follow<'a>(&mut self, terms: impl Iterator<Item = &'a PowerProduct>) {
        let (terms, bits): (Vec<_>, _) = (terms.collect(), self.gradient_scales[0].precision());
        let kept = self
            .terms
            .iter()
            .zip(&terms)
            .take_while(|(old, new)| old == *new)
            .count();
        self.terms.truncate(kept);
        self.stacks.truncate(kept);
        for block in terms[kept..].chunks(BLOCK) {
            block
                .iter()
                .for_each(|term| prepare_product(term, &mut self.axes));
            let stacks = in_pieces(block.len(), 1, |i| {
                let mut stack = zeros(self.count * (self.axes.len() + 1), bits);
                write_product(
                    block[i.start],
                    &self.axes,
                    &self.gradient_scales,
                    &mut stack,
                );
                stack
            });
            stacks.iter().for_each(|stack| self.stacks.push(stack));
            self.terms.extend(block.iter().copied().cloned());
        }
    }

    pub fn value_matrix(&self) -> MatRef<'_, T> {
        self.stacks.view().subrows(0, self.count)
    }

    /// Those of the combination with these `shares`.
    pub fn values(&self, shares: &[T]) -> Vec<T> {
        combine(self.value_matrix(), shares)
    }

    pub fn gradient(&self, shares: &[T]) -> Vec<T> {
        combine(self.stacks.view().split_at_row(self.count).1, shares)
    }
}

fn combine<T: Scalar>(matrix: MatRef<'_, T>, shares: &[T]) -> Vec<T> {
    let mut sum = zeros(matrix.nrows(), shares[0].precision());
    add_combinations(
        column_mut(&mut sum),
        matrix.subcols(0, shares.len()),
        column(shares),
    );
    sum
}
