//! A matrix that grows by columns. Methods with many callers are not inlined, to save compiling them at each.

use faer::{MatMut, MatRef};

use super::vectors::{length, zeros};
use crate::numbers::scalar::{Magnitude, Scalar};

#[derive(Clone)]
pub(crate) struct Columns<T> {
    height: usize,
    width: usize,
    entries: Vec<T>,
}

impl<T: Scalar> Columns<T> {
    /// No columns yet, and room for `capacity` of them.
    #[inline(never)]
    pub fn with_capacity(height: usize, capacity: usize) -> Self {
        Self {
            height,
            width: 0,
            entries: Vec::with_capacity(height * capacity),
        }
    }

    #[inline(never)]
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

    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(never)]
    pub fn push(&mut self, column: &[T]) {
        assert_eq!(column.len(), self.height);
        self.entries.extend_from_slice(column);
        self.width += 1;
    }

    pub fn height(&self) -> usize {
        self.height
    }

    /// Appends the first `count` columns of `other`. The room grows by a quarter at a time, so that little of it is idle.
    #[inline(never)]
    pub fn append(&mut self, other: &Self, count: usize) {
        let added = &other.entries[..count * self.height];
        if self.entries.capacity() < self.entries.len() + added.len() {
            self.entries
                .reserve_exact(added.len().max(self.entries.len() / 4));
        }
        self.entries.extend_from_slice(added);
        self.width += count;
    }

    /// A copy of the first `height` rows of the first `width` columns.
    #[inline(never)]
    pub fn corner(&self, height: usize, width: usize) -> Self {
        let mut corner = Self::with_capacity(height, width);
        for index in 0..width {
            corner.push(&self.column(index)[..height]);
        }
        corner
    }

    #[inline(never)]
    pub fn row(&self, index: usize) -> Vec<T> {
        let entries = self.entries.iter().skip(index).step_by(self.height);
        entries.cloned().collect()
    }

    /// The norm of each row.
    pub fn row_lengths(&self) -> Vec<Magnitude> {
        (0..self.height)
            .map(|index| length(&self.row(index)))
            .collect()
    }

    pub fn column(&self, index: usize) -> &[T] {
        &self.entries[index * self.height..][..self.height]
    }

    pub fn column_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.entries[index * self.height..][..self.height]
    }

    #[inline(never)]
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.entries, self.height, self.width)
    }

    #[inline(never)]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_column_major_slice_mut(&mut self.entries, self.height, self.width)
    }
}

/// A slice as a matrix of one column.
pub(crate) fn column<T>(entries: &[T]) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(entries, entries.len(), 1)
}

pub(crate) fn column_mut<T>(entries: &mut [T]) -> MatMut<'_, T> {
    let height = entries.len();
    MatMut::from_column_major_slice_mut(entries, height, 1)
}
