//! The checks on rows of cells that are to become points.

use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;

pub(crate) const MAX_VARIABLES: usize = 1000;

/// Checks the shape of the input and reads its cells, first the coordinates and then the
/// tolerance. `read` fails with the text to show.
pub(super) fn collect<C, T: Scalar>(
    points: impl IntoIterator<Item = impl AsRef<[C]>>,
    tolerance: &[C],
    mut read: impl FnMut(&C) -> std::result::Result<T, String>,
) -> Result<(Vec<T>, Vec<T>)> {
    let mut points = points.into_iter().peekable();
    let expected = points.peek().ok_or(Error::NoPoints)?.as_ref().len();
    if expected == 0 {
        return Err(Error::NoCoordinates);
    }
    if expected > MAX_VARIABLES {
        return Err(Error::TooManyVariables {
            found: expected,
            limit: MAX_VARIABLES,
        });
    }
    let mut coordinates = Vec::new();
    for (row, point) in points.enumerate() {
        let point = point.as_ref();
        if point.len() != expected {
            return Err(Error::RaggedRow {
                row,
                expected,
                found: point.len(),
            });
        }
        for (column, cell) in point.iter().enumerate() {
            coordinates.push(read(cell).map_err(|value| Error::InvalidCoordinate {
                row,
                column,
                value,
            })?);
        }
    }
    if tolerance.len() != expected {
        return Err(Error::ToleranceLength {
            expected,
            found: tolerance.len(),
        });
    }
    let not_negative = |value: T| {
        if value < T::from_f64(0.0, value.precision()) {
            Err(value.to_f64().to_decimal())
        } else {
            Ok(value)
        }
    };
    let tolerance = tolerance.iter().enumerate().map(|(column, cell)| {
        read(cell)
            .and_then(not_negative)
            .map_err(|value| Error::InvalidTolerance { column, value })
    });
    Ok((coordinates, tolerance.collect::<Result<_>>()?))
}
