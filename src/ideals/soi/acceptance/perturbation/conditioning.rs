//! A well-conditioned basis for step S4, so that its solver can work in f64 at any working precision.
//!
//! The system weighs the values of the basis by 1/‖∇g‖, and its gradients by ρ₀. Both weights fall by many decades at the
//! outlying points, which the basis all but interpolates. So a basis that is orthonormal on the points is nearly
//! dependent under the weights, with a condition number about as large as its steepness.
//!
//! Any other basis H = Q T of the same span gives the same ê. This is preconditioned Cholesky QR: whenever a factor R
//! in f64 is too ill-conditioned, T becomes T R⁻¹, and H is formed anew at the working precision and rounded entry by
//! entry. Each such pass gains about seven decades. The weights change slowly from term to term, so one pass serves
//! dozens of terms. The first passes cancel so few digits that 104 bits are enough to form H, whatever the precision of Q.

use std::any::Any;

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};

use crate::ideals::orthogonal::Basis;
use crate::numbers::linalg::{
    Cholesky, Columns, add_combinations, column, column_mut, inner_products,
};
use crate::numbers::scalar::{
    DoubleDouble, Kernels, Portable, Scalar, all_converted, entries, narrowed,
};

/// The columns of a triangular product that are formed at a time.
const PANEL: usize = 16;

/// The rows of a basis that are transformed at a time.
const ROWS_AT_A_TIME: usize = 256;

/// The bits by which the scale of a point may be out of date. Squares of its entries then stay within the range of f64.
const MOST_DRIFT: u32 = 200;

/// A pass cancels up to 24 bits, so after this number of them a product at 104 bits still has 32.
const NARROW_PASSES: u32 = 3;

/// The two bases that a run keeps for its hard terms.
pub(in crate::ideals::soi) struct Conditioning<T> {
    /// The entries of each point are divided by 2 to this power, which keeps them within the range of f64.
    pub(super) exponents: Vec<i32>,
    values: Transformed<T>,
    pub(super) gradients: Transformed<T>,
    /// The number of factors that each T is made of.
    passes: u32,
    /// The terms that were left to the direct solve, because too many passes were missing.
    pub(super) direct_solves: i32,
}

/// The matrices T of a [`Conditioning`], on their way to the next precision. Any T is valid there, so the passes need no repeating.
pub(in crate::ideals::soi) struct Carried {
    size: usize,
    passes: u32,
    /// The entries of T for the values, and then for the gradients.
    entries: Portable,
}

impl<T: Scalar> Conditioning<T> {
    /// The bases, to be resumed with more than these `bits`.
    pub fn carried(&self, bits: u32) -> Carried {
        let mut entries = Portable::new(bits);
        let size = self.values.triangle.width();
        for triangle in [&self.values.triangle, &self.gradients.triangle] {
            for entry in (0..size).flat_map(|index| triangle.column(index)) {
                entries.push(entry, 0);
            }
        }
        Carried {
            size,
            passes: self.passes,
            entries,
        }
    }

    /// Resumes the bases of an earlier pass, at these `bits`.
    pub fn resumed(carried: &Carried, bits: u32) -> Self {
        let mut resumed = Self::new();
        let count = carried.size.pow(2);
        if count > 0 {
            let triangle = |start: usize| {
                let entries =
                    (start..start + count).map(|index| carried.entries.get_at(index, bits));
                Columns::from_entries(carried.size, entries.collect())
            };
            resumed.values.triangle = triangle(0);
            resumed.gradients.triangle = triangle(count);
            resumed.passes = carried.passes;
        }
        resumed
    }

    /// Starts with T = 1.
    pub fn new() -> Self {
        Self {
            exponents: Vec::new(),
            values: Transformed::new(),
            gradients: Transformed::new(),
            passes: 0,
            direct_solves: 0,
        }
    }

    /// The number of passes so far.
    pub(super) fn passes(&self) -> u32 {
        self.passes
    }

    /// Rounds the columns that the `basis` has gained. The points take these `exponents` if no column is rounded yet, or
    /// if the stored exponents have drifted too far from the given exponents.
    pub(super) fn follow(&mut self, basis: &Basis<T>, exponents: &[i32]) {
        if self.as_it_is(basis).is_some() {
            self.exponents = vec![0; exponents.len()];
            return;
        }
        let has_drifted = |(old, new): (&i32, &i32)| old.abs_diff(*new) > MOST_DRIFT;
        if self.exponents.is_empty() || self.exponents.iter().zip(exponents).any(has_drifted) {
            self.exponents = exponents.to_vec();
            self.values.rounded = Columns::with_capacity(basis.values().nrows(), basis.len());
            self.gradients.rounded = Columns::with_capacity(basis.gradients().nrows(), basis.len());
        }
        self.values
            .follow(basis.values(), &self.exponents, self.passes);
        self.gradients
            .follow(basis.gradients(), &self.exponents, self.passes);
    }

    /// The `basis` itself, if it is in f64 and T = 1, so that it needs no copy.
    fn as_it_is<'a>(&self, basis: &'a Basis<T>) -> Option<&'a Basis<f64>> {
        (basis as &dyn Any)
            .downcast_ref()
            .filter(|_| self.passes() == 0)
    }

    /// The values and the gradients in f64, after [`Self::follow`] of this `basis`.
    pub(super) fn rounded<'a>(&'a self, basis: &'a Basis<T>) -> [MatRef<'a, f64>; 2] {
        match self.as_it_is(basis) {
            Some(basis) => [basis.values(), basis.gradients()],
            None => [self.values.rounded.view(), self.gradients.rounded.view()],
        }
    }

    /// Divides each basis by the factor of its normal equations. The next [`Self::follow`] forms them anew.
    pub(super) fn refine(&mut self, of_values: &Cholesky, of_gradients: &Cholesky, bits: u32) {
        self.values.divide(of_values, bits);
        self.gradients.divide(of_gradients, bits);
        self.passes += 1;
        self.exponents.clear();
    }
}

/// The columns of a matrix times T.
pub(super) struct Transformed<T> {
    /// The first columns of T, which is upper triangular. Its later columns are those of the identity.
    triangle: Columns<T>,
    rounded: Columns<f64>,
}

impl<T: Scalar> Transformed<T> {
    fn new() -> Self {
        Self {
            triangle: Columns::with_capacity(0, 0),
            rounded: Columns::with_capacity(0, 0),
        }
    }

    fn follow(&mut self, matrix: MatRef<'_, T>, exponents: &[i32], passes: u32) {
        if self.rounded.width() < self.triangle.width() {
            self.rounded = if T::COST > DoubleDouble::COST && passes <= NARROW_PASSES {
                rounded_product::<T, DoubleDouble>(
                    matrix,
                    &self.triangle,
                    exponents,
                    DoubleDouble::BITS,
                )
            } else {
                rounded_product::<T, T>(
                    matrix,
                    &self.triangle,
                    exponents,
                    matrix[(0, 0)].precision(),
                )
            };
        }
        for index in self.rounded.width()..matrix.ncols() {
            self.rounded
                .push(&rounded_over(entries(matrix.col(index)), exponents));
        }
    }

    /// T ← T R⁻¹.
    fn divide(&mut self, factor: &Cholesky, bits: u32) {
        let inverse = factor.inverse();
        let size = inverse.width();
        let inverse =
            Columns::from_entries(size, widened_over(&inverse.into_entries(), &[0], bits));
        let earlier = self.triangle.width();
        let mut product = inverse.clone();
        if earlier > 0 {
            // The later rows of T are those of the identity, and keep those of R⁻¹.
            product
                .view_mut()
                .subrows_mut(0, earlier)
                .fill(T::from_f64(0.0, bits));
            for top in (0..earlier).step_by(PANEL) {
                let height = PANEL.min(earlier - top);
                add_triangular_product(
                    product
                        .view_mut()
                        .submatrix_mut(top, top, height, size - top),
                    self.triangle
                        .view()
                        .submatrix(top, top, height, earlier - top),
                    inverse
                        .view()
                        .submatrix(top, top, earlier - top, size - top),
                );
            }
        }
        self.triangle = product;
    }

    /// Replaces the multipliers `z` of the transformed columns by T z, the multipliers of the original columns.
    pub fn to_original(&self, z: &mut [T]) {
        let size = self.triangle.width();
        if size > 0 {
            let given = z[..size].to_vec();
            z[..size].fill(T::from_f64(0.0, given[0].precision()));
            add_combinations(
                column_mut(&mut z[..size]),
                self.triangle.view(),
                column(&given),
            );
        }
    }

    /// Replaces the inner `products` with the original columns by the inner products with the transformed columns.
    pub fn to_transformed(&self, products: &mut [T]) {
        let size = self.triangle.width();
        if size > 0 {
            let found = inner_products(
                self.triangle.view(),
                column(&products[..size]),
                products[0].precision(),
            );
            products[..size].clone_from_slice(found.column(0));
        }
    }
}

/// `out += matrix · upper`, where `upper` is zero below its diagonal.
#[inline(never)]
fn add_triangular_product<T: Scalar>(
    mut out: MatMut<'_, T>,
    matrix: MatRef<'_, T>,
    upper: MatRef<'_, T>,
) {
    for start in (0..upper.ncols()).step_by(PANEL) {
        let width = PANEL.min(upper.ncols() - start);
        let depth = upper.nrows().min(start + width);
        add_combinations(
            out.rb_mut().subcols_mut(start, width),
            matrix.subcols(0, depth),
            upper.submatrix(0, start, depth, width),
        );
    }
}

/// The first columns of a `matrix` times a `triangle`, with the rows over 2 to the power of the `exponents`, which
/// repeat. The product is formed in `F` at these `bits`, a few rows at a time, and then rounded.
fn rounded_product<T: Scalar, F: Scalar>(
    matrix: MatRef<'_, T>,
    triangle: &Columns<T>,
    exponents: &[i32],
    bits: u32,
) -> Columns<f64> {
    let size = triangle.width();
    let mut upper = Columns::<F>::with_capacity(size, size);
    for index in 0..size {
        upper.push(&all_converted(triangle.column(index), bits));
    }
    let mut rounded = Columns::zeros(matrix.nrows(), size, f64::MANTISSA_DIGITS);
    for top in (0..matrix.nrows()).step_by(ROWS_AT_A_TIME) {
        let rows = top..matrix.nrows().min(top + ROWS_AT_A_TIME);
        let mut scaled = Vec::with_capacity(rows.len() * size);
        for index in 0..size {
            let scale = |row: usize| {
                narrowed(
                    &matrix[(row, index)],
                    bits,
                    -exponents[row % exponents.len()],
                )
            };
            scaled.extend(rows.clone().map(scale));
        }
        let scaled = Columns::<F>::from_entries(rows.len(), scaled);
        let mut product = Columns::zeros(rows.len(), size, bits);
        add_triangular_product(product.view_mut(), scaled.view(), upper.view());
        for index in 0..size {
            rounded.column_mut(index)[rows.clone()]
                .copy_from_slice(&rounded_over(product.column(index), &[0]));
        }
    }
    rounded
}

/// The `numbers` over 2 to the power of the `exponents`, which repeat, in f64.
#[inline(never)]
pub(super) fn rounded_over<T: Scalar>(numbers: &[T], exponents: &[i32]) -> Vec<f64> {
    let mut rounded = Vec::with_capacity(numbers.len());
    for stretch in numbers.chunks(exponents.len()) {
        let pairs = stretch.iter().zip(exponents);
        rounded.extend(pairs.map(|(number, exponent)| number.clone().shifted(-exponent).to_f64()));
    }
    rounded
}

/// The finite `numbers` over 2 to the power of the `exponents`, which repeat, in `T`.
#[inline(never)]
pub(super) fn widened_over<T: Scalar>(numbers: &[f64], exponents: &[i32], bits: u32) -> Vec<T> {
    let pairs = numbers.iter().zip(exponents.iter().cycle());
    pairs
        .map(|(&number, exponent)| T::from_f64(number, bits).shifted(-exponent))
        .collect()
}
