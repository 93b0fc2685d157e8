//! The checks on rows of cells that are to become points.

use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;

/// Every term holds an exponent for each variable, so the terms of degree 1 alone grow with the square of this.
pub(crate) const MAX_VARIABLES: usize = 1000;

/// Reads a cell, or fails with the text to show.
type Read<'a, C, T> = &'a mut dyn FnMut(&C) -> std::result::Result<T, String>;

/// Checks the shape of the input and reads its cells, first the coordinates and then the tolerance.
pub(super) fn collect<C, T: Scalar>(
    points: impl IntoIterator<Item = impl AsRef<[C]>>,
    tolerance: &[C],
    read: Read<'_, C, T>,
) -> Result<(Vec<T>, Vec<T>)> {
    let mut input = Input {
        variables: None,
        rows: 0,
        coordinates: Vec::new(),
        read,
    };
    for point in points {
        input.push(point.as_ref())?;
    }
    input.finish(tolerance)
}

/// The rows so far. It knows nothing of where they come from, so it is compiled once for each type of cell.
struct Input<'a, C, T> {
    /// The length of the first row.
    variables: Option<usize>,
    rows: usize,
    coordinates: Vec<T>,
    read: Read<'a, C, T>,
}

impl<C, T: Scalar> Input<'_, C, T> {
    fn push(&mut self, point: &[C]) -> Result<()> {
        let row = self.rows;
        check_row(row, point.len(), *self.variables.get_or_insert(point.len()))?;
        for (column, cell) in point.iter().enumerate() {
            match (self.read)(cell) {
                Ok(coordinate) => self.coordinates.push(coordinate),
                Err(value) => return Err(Error::InvalidCoordinate { row, column, value }),
            }
        }
        self.rows += 1;
        Ok(())
    }

    fn finish(self, tolerance: &[C]) -> Result<(Vec<T>, Vec<T>)> {
        let expected = self.variables.ok_or(Error::NoPoints)?;
        if tolerance.len() != expected {
            return Err(Error::ToleranceLength {
                expected,
                found: tolerance.len(),
            });
        }
        let mut sizes = Vec::with_capacity(expected);
        for (column, cell) in tolerance.iter().enumerate() {
            match (self.read)(cell) {
                Ok(size) if size < T::from_f64(0.0, size.precision()) => {
                    let value = size.to_f64().to_decimal();
                    return Err(Error::InvalidTolerance { column, value });
                }
                Ok(size) => sizes.push(size),
                Err(value) => return Err(Error::InvalidTolerance { column, value }),
            }
        }
        Ok((self.coordinates, sizes))
    }
}

/// Checks a `row` with `found` coordinates, where the first has `expected`.
pub(super) fn check_row(row: usize, found: usize, expected: usize) -> Result<()> {
    if expected == 0 {
        Err(Error::NoCoordinates)
    } else if expected > MAX_VARIABLES {
        Err(Error::TooManyVariables {
            found: expected,
            limit: MAX_VARIABLES,
        })
    } else if found != expected {
        Err(Error::RaggedRow {
            row,
            expected,
            found,
        })
    } else {
        Ok(())
    }
}
