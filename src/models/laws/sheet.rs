//! Rows of numbers with gaps.

use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;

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

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.width..][..self.width]
    }
}
