//! The numbers of a file, before they have a scalar or a tolerance.

use super::fault::{at, not_a_number};
use super::layout::Layout;
use super::number::{Marks, normalized};
use crate::error::{Error, Result};
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::scalar::Scalar;

/// Named columns of decimals, with every digit that the file had. [`Reader`](crate::Reader) makes one.
///
/// ```
/// use stable_border_basis::{Reader, WideFloat};
///
/// let table = Reader::new().read("t,height\n0,1.5\n1,2.25\n".as_bytes())?;
/// assert_eq!(table.names(), ["t", "height"]);
/// assert_eq!(table.with_tolerance([0.01, 0.1])?.count(), 2);
/// assert_eq!(table.points::<WideFloat>(["0.01", "0.1"], 256)?.precision(), 256);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    names: Vec<String>,
    /// A line for each point, with spaces between its decimals.
    cells: String,
    /// Where each point and each coordinate stood in the file.
    origins: Vec<usize>,
    columns: Vec<usize>,
}

impl Table {
    pub(super) fn fill(
        text: &str,
        layout: &Layout,
        columns: Vec<usize>,
        decimal_comma: bool,
    ) -> Result<Self> {
        let (mut cells, mut origins, mut marks) = (String::new(), Vec::new(), Marks::default());
        layout.for_each_row(text, |line, row| {
            for &column in &columns {
                let cell = row.get(column).copied().unwrap_or_default();
                let Some(number) = normalized(cell) else {
                    let remedy = "correct it, delete the row, or choose other columns";
                    return Err(at(
                        line,
                        column,
                        format!("{}: {remedy}", not_a_number(cell)),
                    ));
                };
                marks.note(cell, line, column);
                cells.extend([&number, " "]);
            }
            cells.push('\n');
            origins.push(line);
            Ok(())
        })?;
        marks.check(decimal_comma)?;
        let name = |(j, &column): (usize, &usize)| {
            let header = layout.header.get(column).filter(|name| !name.is_empty());
            header
                .cloned()
                .unwrap_or_else(|| PowerProduct::default_name(j, columns.len()))
        };
        let names = columns.iter().enumerate().map(name).collect();
        Ok(Self {
            names,
            cells,
            origins,
            columns,
        })
    }

    /// The headers, or x, y, z or x1, x2, … where there are none.
    #[must_use]
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The rows as `f64` points, with a tolerance for each column.
    ///
    /// # Errors
    ///
    /// As for [`Self::points`].
    pub fn with_tolerance(&self, tolerance: impl AsRef<[f64]>) -> Result<EmpiricalPoints> {
        self.points(
            tolerance.as_ref().iter().map(f64::to_decimal),
            f64::MANTISSA_DIGITS,
        )
    }

    /// The rows as points in any scalar, at `bits` of precision.
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::from_decimals`].
    pub fn points<T: Scalar>(
        &self,
        tolerance: impl IntoIterator<Item = impl AsRef<str>>,
        bits: u32,
    ) -> Result<EmpiricalPoints<T>> {
        let tolerance: Vec<_> = tolerance.into_iter().collect();
        let tolerance: Vec<&str> = tolerance.iter().map(AsRef::as_ref).collect();
        let rows = self
            .cells
            .lines()
            .map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
        EmpiricalPoints::from_decimals(rows, tolerance, bits).map_err(|error| match error {
            Error::InvalidCoordinate { row, column, value } => at(
                self.origins[row],
                self.columns[column],
                format!("`{value}` is out of range: rescale the column, or use a wider scalar"),
            ),
            other => other,
        })
    }
}
