//! Rows of numbers with gaps.

use crate::error::{Error, Result};
use crate::numbers::random::Random;
use crate::numbers::scalar::Scalar;
use std::cmp::Ordering;

pub(super) struct Sheet {
    pub width: usize,
    /// Row after row, with NaN for a gap.
    values: Vec<f64>,
}

impl Sheet {
    /// The rows must be as long as the first, and not be infinite.
    pub fn new(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let mut rows = rows.into_iter().peekable();
        let expected = rows.peek().ok_or(Error::NoPoints)?.as_ref().len();
        let mut values = Vec::new();
        for (row, cells) in rows.enumerate() {
            let cells = cells.as_ref();
            if cells.len() != expected {
                return Err(Error::RaggedRow {
                    row,
                    expected,
                    found: cells.len(),
                });
            }
            if let Some(column) = cells.iter().position(|cell| cell.is_infinite()) {
                return Err(Error::InvalidCoordinate {
                    row,
                    column,
                    value: cells[column].to_decimal(),
                });
            }
            values.extend_from_slice(cells);
        }
        match expected {
            0 => Err(Error::NoNumericColumn),
            width => Ok(Self { width, values }),
        }
    }

    pub fn is_all_gaps(&self) -> bool {
        self.values.iter().all(|value| value.is_nan())
    }

    pub fn count(&self) -> usize {
        self.values.len() / self.width
    }

    /// All rows in an order that looks random, and depends on their cells alone. Equal rows are side by side.
    pub fn shuffled_rows(&self) -> Vec<usize> {
        let mut keyed = Vec::with_capacity(self.count());
        for row in 0..self.count() {
            let hashes = self
                .row(row)
                .iter()
                .map(|&cell| Random::hash(cell_bits(cell)));
            keyed.push((hashes.fold(0, u64::wrapping_add), row));
        }
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| self.compare_rows(a.1, b.1)));
        keyed.iter().map(|&(_, row)| row).collect()
    }

    /// An order in which only rows with the same cells and gaps are equal.
    pub fn compare_rows(&self, first: usize, second: usize) -> Ordering {
        let bits = |row: usize| self.row(row).iter().map(|&cell| cell_bits(cell));
        bits(first).cmp(bits(second))
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.width..][..self.width]
    }
}

/// The bits of a cell, which are the same for all gaps, and for both signs of zero.
pub(super) fn cell_bits(cell: f64) -> u64 {
    if cell.is_nan() {
        u64::MAX
    } else {
        (cell + 0.0).to_bits()
    }
}
