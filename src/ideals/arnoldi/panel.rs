//! The polynomials of a recipe as the columns of a matrix.

use faer::MatRef;

use super::lineage::Start;
use super::newton::roots;
use super::recipe::Stage;
use super::space::Space;
use crate::ideals::orthogonal::Recurrence;
use crate::numbers::linalg::{Columns, add_combinations, zeros};
use crate::numbers::scalar::Scalar;

pub(crate) struct Panel<W> {
    space: Box<dyn Space<W>>,
    columns: Columns<W>,
}

impl<W: Scalar> Panel<W> {
    /// A panel with no columns yet, and room for `capacity` of them.
    pub(super) fn new(space: Box<dyn Space<W>>, capacity: usize) -> Self {
        Self {
            columns: Columns::with_capacity(space.one().len(), capacity),
            space,
        }
    }

    pub fn columns(&self) -> &Columns<W> {
        &self.columns
    }

    /// The polynomial 1.
    pub fn one(&self) -> &[W] {
        self.space.one()
    }

    fn bits(&self) -> u32 {
        self.one()[0].precision()
    }

    /// The sum of each column times its share.
    pub fn combination(&self, shares: &[W]) -> Vec<W> {
        let mut sum = zeros(self.one().len(), self.bits());
        self.columns.add_combination(&mut sum, shares);
        sum
    }

    /// The columns from the place `first` on.
    pub(super) fn columns_from(&self, first: usize) -> MatRef<'_, W> {
        self.columns
            .view()
            .subcols(first, self.columns.width() - first)
    }

    /// A column for each of the `starts`.
    #[inline(never)]
    pub fn starts(&self, axes: &[Recurrence<W>], starts: &[Start]) -> Columns<W> {
        let bits = self.bits();
        let zero = W::from_f64(0.0, bits);
        let mut block = Columns::zeros(self.one().len(), starts.len(), bits);
        for (index, start) in starts.iter().enumerate() {
            let sum = block.column_mut(index);
            if start.parents.is_empty() {
                sum.clone_from_slice(&self.product(axes, start));
            }
            for parent in &start.parents {
                let weight = W::from_f64(parent.weight, bits);
                let column = self.columns.column(parent.index);
                self.space
                    .add_multiple(sum, &weight, parent.variable, &zero, column);
            }
        }
        block
    }

    fn product(&self, axes: &[Recurrence<W>], start: &Start) -> Vec<W> {
        let mut product = self.one().to_vec();
        for (variable, exponent) in start.term.factors() {
            for (factor, root) in &roots(&axes[variable])[..exponent as usize] {
                let mut next = zeros(product.len(), self.bits());
                self.space
                    .add_multiple(&mut next, factor, variable, root, &product);
                product = next;
            }
        }
        product
    }

    /// Each column times the ξ of a `variable`.
    pub fn multiples(&self, variable: usize) -> Columns<W> {
        let bits = self.bits();
        let one = W::from_f64(1.0, bits);
        let zero = W::from_f64(0.0, bits);
        let mut multiples = Columns::zeros(self.one().len(), self.columns.width(), bits);
        for index in 0..self.columns.width() {
            let column = self.columns.column(index);
            self.space
                .add_multiple(multiples.column_mut(index), &one, variable, &zero, column);
        }
        multiples
    }

    /// Linear combinations of the columns from `first` on and of a `block`. The `weights` have a row for each column
    /// that is used, and those of the block come last.
    #[inline(never)]
    pub(super) fn combined(
        &self,
        first: usize,
        block: &Columns<W>,
        weights: &Columns<W>,
    ) -> Columns<W> {
        let earlier = weights.height() - block.width();
        let (of_columns, of_block) = weights.view().split_at_row(earlier);
        let mut sums = Columns::zeros(block.height(), weights.width(), self.bits());
        add_combinations(sums.view_mut(), block.view(), of_block);
        let columns = self.columns.view().subcols(first, earlier);
        add_combinations(sums.view_mut(), columns, of_columns);
        sums
    }

    /// The polynomials of a `stage`.
    pub fn results(&self, axes: &[Recurrence<W>], stage: &Stage<W>) -> Columns<W> {
        self.combined(0, &self.starts(axes, &stage.starts), &stage.weights)
    }

    /// Appends the first `count` columns of a `block`.
    pub(super) fn append(&mut self, block: &Columns<W>, count: usize) {
        self.columns.append(block, count);
    }
}
