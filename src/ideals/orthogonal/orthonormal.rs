//! The basis itself, grown by Gram-Schmidt.

use std::ops::Range;

use faer::MatRef;

use super::axis::Axis;
use super::product::{gradient_scales, prepare_product, write_product};
use super::recurrence::Recurrence;
use super::residual::Residual;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{
    Columns, ORTHOGONAL, add_combinations, add_entrywise, among_threads, column, inner_products,
    length, project, zeros,
};
use crate::numbers::rounding::{self, DEEP_CANCELLATION};
use crate::numbers::scalar::{DoubleDouble, Kernels, Magnitude, Scalar, all_converted};
use crate::points::EmpiricalPoints;

/// The most terms that are projected in one matrix product.
const BLOCK: usize = 64;

fn block_width(capacity: usize) -> usize {
    BLOCK.min(capacity / 8 + 1)
}

/// The most numbers that a basis holds, with its block, for stacks of `layers · count`.
pub(crate) fn numbers_in_basis(
    count: usize,
    variables: usize,
    layers: usize,
    capacity: usize,
) -> f64 {
    let s = count as f64;
    let n = variables as f64;
    let k = capacity as f64;
    let columns = k + block_width(capacity) as f64 + 3.0;
    columns * (layers as f64 * s + k) + s * (2.0 * k + 5.0 * n)
}

/// The polynomials q₁ … q_k. A *stack* is a polynomial's values at the points, followed by its
/// scaled partial derivatives there if the basis keeps gradients.
#[derive(Clone)]
pub(crate) struct Basis<T> {
    pub axes: Vec<Axis<T>>,
    terms: Vec<PowerProduct>,
    count: usize,
    bits: u32,
    capacity: usize,
    /// The factor on each derivative with respect to ξ. Empty if gradients are not kept.
    gradient_scales: Vec<T>,
    stacks: Columns<T>,
    /// Each qᵢ in terms of the products.
    coefficients: Columns<T>,
    /// The error in each product's values, in units of roundoff.
    product_error: Vec<T>,
    /// For each i, the largest ‖∇q‖ among q₁ … qᵢ.
    steepness: Vec<Magnitude>,
    relative_size: Magnitude,
    error: Magnitude,
    /// Terms that were projected along with an earlier one, and wait for their turn.
    ahead: Option<Block<T>>,
}

/// Products that have been projected against the first `projected` basis vectors.
#[derive(Clone)]
pub(crate) struct Block<T> {
    terms: Vec<PowerProduct>,
    stacks: Columns<T>,
    coefficients: Columns<T>,
    product_error: Vec<Magnitude>,
    projected: usize,
}

impl<T: Scalar> Basis<T> {
    /// An empty basis with room for `capacity` terms, which keeps values only.
    pub fn new(points: &EmpiricalPoints<T>, capacity: usize) -> Self {
        Self {
            axes: (0..points.variables())
                .map(|j| Axis::new(points, j))
                .collect(),
            terms: Vec::new(),
            count: points.count(),
            bits: points.precision(),
            capacity,
            gradient_scales: Vec::new(),
            stacks: Columns::with_capacity(points.count(), capacity),
            coefficients: Columns::with_capacity(capacity, capacity),
            product_error: Vec::new(),
            steepness: Vec::new(),
            relative_size: Magnitude::ONE,
            error: Magnitude::ZERO,
            ahead: None,
        }
    }

    /// Makes an empty basis keep gradients, for moves measured in these lengths of each axis.
    pub fn with_gradients(mut self, lengths: &[T]) -> Self {
        self.gradient_scales = gradient_scales(&self.axes, lengths);
        self.stacks = Columns::with_capacity(self.height(), self.capacity);
        self
    }

    /// How many terms to pass to [`Self::block`] at most.
    pub fn block_limit(&self) -> usize {
        // A product of wide floats is no quicker for many columns, and a block can need a third and fourth projection.
        if T::COST > DoubleDouble::COST {
            return 1;
        }
        block_width(self.capacity)
    }

    fn height(&self) -> usize {
        self.count * (1 + self.gradient_scales.len())
    }

    pub fn len(&self) -> usize {
        self.stacks.width()
    }

    pub fn terms(&self) -> &[PowerProduct] {
        &self.terms
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Q.
    pub fn values(&self) -> MatRef<'_, T> {
        self.stacks.view().subrows(0, self.count)
    }

    /// The gradients of the qᵢ, one column each.
    pub fn gradients(&self) -> MatRef<'_, T> {
        self.stacks
            .view()
            .subrows(self.count, self.height() - self.count)
    }

    pub fn values_of(&self, index: usize) -> &[T] {
        &self.stacks.column(index)[..self.count]
    }

    pub fn gradient_of(&self, index: usize) -> &[T] {
        &self.stacks.column(index)[self.count..]
    }

    /// For each i, the largest ‖∇q‖ among q₁ … qᵢ.
    pub fn steepness(&self) -> &[Magnitude] {
        &self.steepness
    }

    /// The largest estimated error of a qᵢ.
    pub fn error(&self) -> Magnitude {
        self.error
    }

    /// The least [`Residual::relative_size`] of a qᵢ.
    pub fn relative_size(&self) -> Magnitude {
        self.relative_size
    }

    /// Whether something at rounding level can be taken as zero.
    pub fn can_tell_zero(&self) -> bool {
        let hides = |axis: &Axis<T>| {
            rounding::hides_gap(axis.least_gap(), self.error + axis.error, self.count)
        };
        rounding::can_tell_zero(self.error, self.relative_size, self.bits)
            && !self.axes.iter().any(hides)
    }

    /// Projects the products of `terms` against the first `projected` basis vectors.
    pub fn block(&mut self, terms: &[PowerProduct], projected: usize) -> Block<T> {
        let mut stacks = Columns::zeros(self.height(), terms.len(), self.bits);
        let mut coefficients = Columns::zeros(self.capacity, terms.len(), self.bits);
        let product_error = terms
            .iter()
            .enumerate()
            .map(|(i, term)| {
                prepare_product(term, &mut self.axes);
                write_product(
                    term,
                    &self.axes,
                    &self.gradient_scales,
                    stacks.column_mut(i),
                )
            })
            .collect();
        self.project(0..projected, &mut stacks, &mut coefficients);
        Block {
            terms: terms.to_vec(),
            stacks,
            coefficients,
            product_error,
            projected,
        }
    }

    /// Projects the values against the basis vectors in `range`, and does the same to the
    /// gradients and the coefficients.
    fn project(&self, range: Range<usize>, stacks: &mut Columns<T>, coefficients: &mut Columns<T>) {
        if !range.is_empty() {
            let work = self.height() * range.len() * stacks.width();
            among_threads::<T>(work, &mut || {
                self.subtract_projections(range.clone(), stacks, coefficients)
            });
        }
    }

    fn subtract_projections(
        &self,
        range: Range<usize>,
        stacks: &mut Columns<T>,
        coefficients: &mut Columns<T>,
    ) {
        let count = self.count;
        let values = self.values().subcols(range.start, range.len());
        let total = project(values, stacks.view_mut().subrows_mut(0, count), ORTHOGONAL);
        if self.height() > count {
            let gradients = self.gradients().subcols(range.start, range.len());
            add_combinations(
                stacks.view_mut().subrows_mut(count, gradients.nrows()),
                gradients,
                total.view(),
            );
        }
        let triangle = self
            .coefficients
            .view()
            .submatrix(0, range.start, range.end, range.len());
        add_combinations(
            coefficients.view_mut().subrows_mut(0, range.end),
            triangle,
            total.view(),
        );
    }

    /// The residual of a block's term against the first `terms` basis vectors.
    pub fn residual(&self, block: &Block<T>, index: usize, terms: usize) -> Residual<T> {
        let mut stack = Columns::single(block.stacks.column(index).to_vec());
        let mut coefficients = Columns::single(block.coefficients.column(index).to_vec());
        let size = |stack: &Columns<T>| length(&stack.column(0)[..self.count]);
        let before = size(&stack);
        self.project(block.projected..terms, &mut stack, &mut coefficients);
        if size(&stack) * DEEP_CANCELLATION < before {
            self.project(0..terms, &mut stack, &mut coefficients);
        }
        let size = size(&stack);
        let product_error = block.product_error[index];
        let stack = stack.into_entries();
        let coefficients = coefficients.into_entries();
        let mut inherited = zeros(terms, self.bits);
        add_entrywise(&mut inherited, &coefficients, &self.product_error);
        let term = block.terms[index].clone();
        let typical = size * (1.0 / (self.count as f64).sqrt());
        Residual {
            relative_size: term.factors().fold(typical, |size, (j, degree)| {
                size / self.axes[j].chebyshev_ratio(degree as usize)
            }),
            term,
            count: self.count,
            leading: T::from_f64(1.0, self.bits),
            length: size,
            steepness: length(&stack[self.count..]),
            error: Magnitude::norm([
                product_error,
                length(&inherited) * Magnitude::roundoff(self.bits),
            ]),
            stack,
            coefficients,
            product_error,
        }
    }

    /// The residual of `term` against the whole basis. One matrix product serves many terms, so
    /// `following` may be asked for up to so many of those that are likely to come next.
    pub fn fit(
        &mut self,
        term: &PowerProduct,
        following: impl FnOnce(usize) -> Vec<PowerProduct>,
    ) -> Residual<T> {
        let ready = self
            .ahead
            .take()
            .and_then(|block| Some((block.terms.iter().position(|other| other == term)?, block)));
        let (index, block) = ready.unwrap_or_else(|| {
            let terms = [vec![term.clone()], following(self.block_limit() - 1)].concat();
            (0, self.block(&terms, self.len()))
        });
        let residual = self.residual(&block, index, self.len());
        self.ahead = (index + 1 < block.terms.len()).then_some(block);
        residual
    }

    /// Adjoins `terms` in turn, up to the first whose residual is lost in rounding or has a
    /// relative error of `max_error` or more. Returns that residual.
    pub fn extend(&mut self, terms: &[PowerProduct], max_error: f64) -> Option<Residual<T>> {
        for (i, term) in terms.iter().enumerate() {
            let mut residual = self.fit(term, |most| {
                terms[i + 1..].iter().take(most).cloned().collect()
            });
            let usable = residual.is_resolved() && residual.error < residual.length * max_error;
            if !usable || self.len() == self.count {
                return Some(residual);
            }
            residual.normalize();
            self.push(residual);
        }
        None
    }

    pub fn recurrences(&self) -> Vec<Recurrence<T>> {
        self.axes
            .iter()
            .map(|axis| axis.recurrence.clone())
            .collect()
    }

    /// The inner products of a vector with the qᵢ, from its inner products with the products.
    pub fn shares_from_inner_products(&self, with_products: &[T]) -> Vec<T> {
        let triangle = self.coefficients.view().subrows(0, self.len());
        inner_products(triangle, column(with_products), self.bits).into_entries()
    }

    /// Σ shareᵢ qᵢ in terms of the products.
    pub fn combination(&self, shares: &[T]) -> Vec<T> {
        let mut products = zeros(self.capacity, self.bits);
        self.coefficients.add_combination(&mut products, shares);
        products
    }

    /// Each qᵢ in terms of the products.
    pub fn into_coefficients(self) -> Columns<T> {
        self.coefficients
    }

    /// Its vectors rounded to `F`, to be measured and not to be grown.
    pub fn rounded<F: Scalar>(&self, bits: u32) -> Basis<F> {
        let mut stacks = Columns::with_capacity(self.height(), self.len());
        for i in 0..self.len() {
            stacks.push(&all_converted(self.stacks.column(i), bits));
        }
        Basis {
            axes: Vec::new(),
            terms: self.terms.clone(),
            count: self.count,
            capacity: self.len(),
            gradient_scales: all_converted(&self.gradient_scales, bits),
            coefficients: Columns::with_capacity(0, 0),
            product_error: Vec::new(),
            steepness: self.steepness.clone(),
            relative_size: self.relative_size,
            error: self.error + rounding::of_copy(self.count, bits),
            ahead: None,
            bits,
            stacks,
        }
    }

    /// Adjoins a normalised residual against the whole basis.
    pub fn push(&mut self, mut residual: Residual<T>) {
        residual.coefficients[self.len()] = residual.leading;
        self.terms.push(residual.term);
        self.stacks.push(&residual.stack);
        self.coefficients.push(&residual.coefficients);
        self.product_error
            .push((residual.product_error / Magnitude::roundoff(self.bits)).to_scalar(self.bits));
        self.steepness.push(
            self.steepness
                .last()
                .map_or(residual.steepness, |&last| last.max(residual.steepness)),
        );
        self.error = self.error.max(residual.error);
        self.relative_size = self.relative_size.min(residual.relative_size);
    }
}
