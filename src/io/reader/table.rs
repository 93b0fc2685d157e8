//! The numbers of a file, before they have a scalar or a tolerance.

use std::borrow::Cow;

use super::fault::{SKIP_BAD_ROWS, at, not_a_number};
use super::layout::Layout;
use super::number::{Marks, labelled, normalized};
use super::records::{comment, lines, split};
use super::settings::Reader;
use crate::algebra::names::{default_name, distinct};
use crate::models::noise::PointNoise;

use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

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
    /// The bits of each point's own tolerances, as many for each as there are columns of them.
    tolerances: Vec<u64>,
    correlations: Vec<u64>,
    are_deviations: bool,
    skipped_lines: Vec<usize>,
    bad_lines: Vec<usize>,
    skipped_columns: Vec<usize>,
}

/// The number in a column of a row, as it is typed and as a plain decimal.
fn number<'a>(
    layout: &Layout,
    line: usize,
    row: &[&'a str],
    column: usize,
) -> Result<(&'a str, Cow<'a, str>)> {
    let cell = row.get(column).copied().unwrap_or_default();
    let (typed, problem) = match layout.labels.get(column) {
        Some(Some(label)) => {
            let own = labelled(cell).filter(|(own, _)| own == label);
            (own.map(|(_, number)| number), Some(label))
        }
        _ => (Some(cell), None),
    };
    typed
        .and_then(|typed| Some((typed, normalized(typed)?)))
        .ok_or_else(|| {
            let label = problem.map_or(String::new(), |label| format!(" with the label {label}"));
            let remedy = format!("correct it, choose other columns, or {SKIP_BAD_ROWS}");
            at(
                line,
                column,
                format!("{}{label}: {remedy}", not_a_number(cell)),
            )
        })
}

fn tolerance(layout: &Layout, line: usize, row: &[&str], column: usize) -> Result<u64> {
    let (typed, plain) = number(layout, line, row, column)?;
    let value = f64::from_decimal(&plain, f64::MANTISSA_DIGITS).filter(|value| *value >= 0.0);
    let problem = || {
        format!(
            "the tolerance `{typed}` is negative or out of range: correct it, or {SKIP_BAD_ROWS}"
        )
    };
    value
        .map(f64::to_bits)
        .ok_or_else(|| at(line, column, problem()))
}

fn correlation(layout: &Layout, line: usize, row: &[&str], column: usize) -> Result<u64> {
    let (typed, plain) = number(layout, line, row, column)?;
    let value = plain.parse::<f64>().ok().filter(|value| value.abs() <= 1.0);
    let problem = || {
        format!("the correlation `{typed}` is not between −1 and 1: correct it, or {SKIP_BAD_ROWS}")
    };
    value
        .map(f64::to_bits)
        .ok_or_else(|| at(line, column, problem()))
}

impl Table {
    pub(super) fn fill(
        text: &str,
        layout: &Layout,
        columns: Vec<usize>,
        [tolerances, correlations]: [&[usize]; 2],
        reader: &Reader,
    ) -> Result<Self> {
        let name = |(j, &column): (usize, &usize)| {
            let header = layout.header.get(column).filter(|name| !name.is_empty());
            (header.cloned()).unwrap_or_else(|| default_name(j, columns.len()))
        };
        let is_label_dropped = layout.has_row_labels && !columns.contains(&0);
        let mut table = Self {
            names: distinct(columns.iter().enumerate().map(name).collect()),
            cells: String::new(),
            origins: Vec::new(),
            skipped_lines: layout.skipped.clone(),
            bad_lines: Vec::new(),
            tolerances: Vec::new(),
            correlations: Vec::new(),
            are_deviations: reader.are_deviations,
            skipped_columns: is_label_dropped.then_some(0).into_iter().collect(),
            columns,
        };
        let (mut row, mut numbers, mut marks) = (Vec::new(), Vec::new(), Marks::default());
        let (mut first_fault, mut previous_width) = (None, 0);
        let is_unended = !text.ends_with(['\n', char::from(layout.delimiter)]);
        let mut lines = lines(text, layout.first_line).peekable();
        while let Some((line, content)) = lines.next() {
            split(content, layout.delimiter, &mut row);
            if row.is_empty() || comment(content).is_some() {
                continue;
            }
            if layout.declared_rows == Some(table.origins.len() + table.bad_lines.len()) {
                table.skipped_lines.push(line);
                continue;
            }
            let is_cut = is_unended && lines.peek().is_none() && row.len() < previous_width;
            previous_width = row.len();
            numbers.clear();
            let read = layout.check_width(line, row.len(), is_cut).and_then(|()| {
                let mut cells = table
                    .columns
                    .iter()
                    .map(|&column| number(layout, line, &row, column));
                cells.try_for_each(|cell| cell.map(|cell| numbers.push(cell)))?;
                (tolerances
                    .iter()
                    .map(|&column| tolerance(layout, line, &row, column)))
                .chain(
                    correlations
                        .iter()
                        .map(|&column| correlation(layout, line, &row, column)),
                )
                .collect::<Result<Vec<_>>>()
            });
            match read {
                Ok(own) => {
                    table.tolerances.extend(&own[..tolerances.len()]);
                    table.correlations.extend(&own[tolerances.len()..]);
                    table.push(line, &numbers, &mut marks);
                }
                Err(fault) if reader.skip_bad_rows => {
                    table.bad_lines.push(line);
                    first_fault.get_or_insert(fault);
                }
                Err(fault) => return Err(fault),
            }
        }
        marks.check(reader.decimal_comma)?;
        match table.origins[..] {
            [] => Err(first_fault.unwrap_or(Error::NoPoints)),
            _ => Ok(table),
        }
    }

    fn push(&mut self, line: usize, numbers: &[(&str, Cow<'_, str>)], marks: &mut Marks) {
        for ((typed, plain), &column) in numbers.iter().zip(&self.columns) {
            marks.note(typed, line, column);
            self.cells.extend([plain, " "]);
        }
        self.cells.push('\n');
        self.origins.push(line);
    }

    /// For each point, the tolerance of each coordinate, if [`Reader::tolerance_columns`] named any.
    #[must_use]
    pub fn point_tolerances(&self) -> Option<Vec<Vec<f64>>> {
        let each = Some(self.tolerances.len() / self.origins.len()).filter(|&each| each > 0)?;
        let row = |own: &[u64]| {
            (own.iter()
                .cycle()
                .take(self.names.len())
                .map(|&bits| f64::from_bits(bits)))
            .collect()
        };
        Some(self.tolerances.chunks(each).map(row).collect())
    }

    /// The noise of each point, if the reader named columns of tolerances or standard deviations.
    #[must_use]
    pub fn point_noise(&self) -> Option<PointNoise> {
        let rows = self.point_tolerances()?;
        let correlations: Vec<f64> = self
            .correlations
            .iter()
            .copied()
            .map(f64::from_bits)
            .collect();
        Some(match correlations.len() / rows.len() {
            0 if self.are_deviations => PointNoise::deviations(rows),
            0 => PointNoise::tolerances(rows),
            pairs => PointNoise::correlated(rows, correlations.chunks(pairs)),
        })
    }

    /// The line of the file that each point stood on. Like all lines and columns here, it is counted
    /// from 0.
    #[must_use]
    pub fn lines(&self) -> &[usize] {
        &self.origins
    }

    /// The lines that were taken for no data: titles, units, a count, and those passed over on
    /// request. Empty lines, comments and the header are not listed.
    #[must_use]
    pub fn skipped_lines(&self) -> &[usize] {
        &self.skipped_lines
    }

    /// The lines of the rows that [`Reader::skip_bad_rows`] left out.
    #[must_use]
    pub fn bad_lines(&self) -> &[usize] {
        &self.bad_lines
    }

    /// The columns that were left out as row labels.
    #[must_use]
    pub fn skipped_columns(&self) -> &[usize] {
        &self.skipped_columns
    }

    /// The headers, or x, y, z or x1, x2, … where there are none. A name that is repeated gets the
    /// position of its column: x, x_2.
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
