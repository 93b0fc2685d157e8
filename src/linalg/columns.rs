//! A matrix that grows by columns.

use faer::{MatMut, MatRef};

use super::{add_combinations, dot, inner_products, length, reciprocal, scale, zeros};
use crate::scalar::Scalar;

#[derive(Clone)]
pub(crate) struct Columns<T> {
    height: usize,
    width: usize,
    entries: Vec<T>,
}

impl<T: Scalar> Columns<T> {
    /// No columns yet, and room for `capacity` of them.
    pub fn with_capacity(height: usize, capacity: usize) -> Self {
        Self {
            height,
            width: 0,
            entries: Vec::with_capacity(height * capacity),
        }
    }

    pub fn zeros(height: usize, width: usize, bits: u32) -> Self {
        Self {
            height,
            width,
            entries: zeros(height * width, bits),
        }
    }

    pub fn single(entries: Vec<T>) -> Self {
        Self {
            height: entries.len(),
            width: 1,
            entries,
        }
    }

    pub fn from_entries(height: usize, entries: Vec<T>) -> Self {
        Self {
            height,
            width: entries.len() / height,
            entries,
        }
    }

    pub fn into_entries(self) -> Vec<T> {
        self.entries
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn push(&mut self, column: &[T]) {
        debug_assert_eq!(column.len(), self.height);
        self.entries.extend_from_slice(column);
        self.width += 1;
    }

    pub fn column(&self, index: usize) -> &[T] {
        &self.entries[index * self.height..][..self.height]
    }

    pub fn column_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.entries[index * self.height..][..self.height]
    }

    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.entries, self.height, self.width)
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_column_major_slice_mut(&mut self.entries, self.height, self.width)
    }

    /// The inner product of each column with `vector`.
    pub fn inner_products(&self, vector: &[T], bits: u32) -> Vec<T> {
        let vector = MatRef::from_column_major_slice(vector, vector.len(), 1);
        inner_products(self.view(), vector, bits).entries
    }

    /// Adds to `vector` the combination of the columns with `weights`.
    pub fn add_combination(&self, vector: &mut [T], weights: &[T]) {
        add_combinations(
            MatMut::from_column_major_slice_mut(vector, self.height, 1),
            self.view(),
            MatRef::from_column_major_slice(weights, self.width, 1),
        );
    }

    /// One Gram-Schmidt pass against these orthonormal columns. Returns the multiples of them
    /// that it added to `vector`.
    pub fn project_once(&self, vector: &mut [T]) -> Vec<T> {
        let bits = vector[0].precision();
        let mut weights = self.inner_products(vector, bits);
        scale(&mut weights, &T::from_f64(-1.0, bits));
        self.add_combination(vector, &weights);
        weights
    }

    /// As [`Self::project_once`], with a second pass where the first cancelled enough to leave
    /// `vector` less than orthogonal.
    pub fn project(&self, vector: &mut [T]) -> Vec<T> {
        let before = length(vector);
        let mut weights = self.project_once(vector);
        if length(vector) < before * 0.7 {
            let more = self.project_once(vector);
            weights
                .iter_mut()
                .zip(&more)
                .for_each(|(weight, more)| *weight += more);
        }
        weights
    }

    /// Appends `vector`, which is not zero, scaled to unit length. Returns the factor.
    pub fn push_normalized(&mut self, vector: &mut [T]) -> T {
        let factor = reciprocal(&dot(vector, vector).sqrt());
        scale(vector, &factor);
        self.push(vector);
        factor
    }
}
