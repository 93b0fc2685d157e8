//! The delimiter, the number of columns and where the data starts.

use super::fault::{at, not_a_number};
use super::header::header;
use super::number::{has_digit, is_value, normalized};
use super::records::{BLANKS, Row, records, sample};
use crate::error::{Error, Result};

pub(super) struct Layout {
    delimiter: u8,
    pub header: Vec<String>,
    pub width: usize,
    first_line: usize,
}

impl Layout {
    pub fn detect(text: &str, given: Option<u8>, decimal_comma: bool) -> Result<Self> {
        let delimiter = given.map_or_else(|| best_delimiter(text, decimal_comma), Ok)?;
        let rows = sample(text, delimiter)?;
        let width = usual_width(&rows)?;
        let start = rows.iter().position(|row| is_data(row, width, delimiter));
        let (above, data) = rows.split_at(start.ok_or(Error::NoPoints)?);
        let header = header(above, width, delimiter)?;

        // Under a single name, `1,5` may well be one number.
        let single_name = header.is_none() && !above.is_empty();
        let whole = cells(data).all(|cell| !cell.contains('.'));
        if given.is_none() && delimiter == b',' && width == 2 && single_name && whole {
            let problem = "this could be two columns, or one with a decimal comma: \
                           set the delimiter or the decimal comma option";
            return Err(at(data[0].line, 0, problem));
        }
        let header = header.map(|row| row.cells.clone()).unwrap_or_default();
        Ok(Self {
            delimiter,
            width: width.max(header.len()),
            header,
            first_line: data[0].line,
        })
    }

    /// Passes on each row of data with its line, counted from 0.
    pub fn for_each_row(
        &self,
        text: &str,
        mut visit: impl FnMut(usize, &[&str]) -> Result<()>,
    ) -> Result<()> {
        records(text, self.delimiter, |line, cells| {
            if line >= self.first_line {
                self.check_width(line, cells.len())?;
                visit(line, cells)?;
            }
            Ok(true)
        })
    }

    fn check_width(&self, line: usize, found: usize) -> Result<()> {
        let width = self.width;
        // Between blanks, a short row does not show which of its cells is missing.
        if found > width || (self.delimiter == BLANKS && found < width) {
            let problem = format!(
                "the row has {found} cells, but the table has {width} columns: \
                 correct it, or start it with #"
            );
            return Err(at(line, width.min(found), problem));
        }
        Ok(())
    }
}

/// The first of those that free the most numbers and leave the fewest stuck together.
fn best_delimiter(text: &str, decimal_comma: bool) -> Result<u8> {
    let worth = |cell: &String| match normalized(cell) {
        Some(_) => 1,
        None => -i64::from(has_digit(cell)),
    };
    let mut best = (i64::MIN, BLANKS);
    for delimiter in [b'\t', b';', b',', BLANKS] {
        if delimiter == b',' && decimal_comma {
            continue;
        }
        let score = cells(&sample(text, delimiter)?).map(worth).sum();
        if score > best.0 {
            best = (score, delimiter);
        }
    }
    Ok(best.1)
}

/// The median width of the rows that hold a value.
fn usual_width(rows: &[Row]) -> Result<usize> {
    let with_values = rows.iter().filter(|row| has_value(row));
    let mut widths: Vec<usize> = with_values.map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    match (widths.get(widths.len() / 2), rows.get(1)) {
        (Some(&width), _) => Ok(width),
        (None, None) => Err(Error::NoPoints),
        (None, Some(row)) => {
            let remedy = "check the delimiter and remove thousands separators";
            let problem = not_a_number(&row.cells[0]);
            Err(at(
                row.line,
                0,
                format!("{problem}, and no line has a number: {remedy}"),
            ))
        }
    }
}

/// A title may hold a number, but then it starts with a word and has another width.
fn is_data(row: &Row, width: usize, delimiter: u8) -> bool {
    let fits = row.cells.len() == width || (delimiter != BLANKS && row.cells.len() > width);
    has_value(row) && (fits || !row.cells[0].starts_with(char::is_alphabetic))
}

fn has_value(row: &Row) -> bool {
    row.cells.iter().any(|cell| is_value(cell))
}

fn cells(rows: &[Row]) -> impl Iterator<Item = &String> {
    rows.iter().flat_map(|row| &row.cells)
}
