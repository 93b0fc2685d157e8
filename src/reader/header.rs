//! Which of the rows above the data names the columns.

use super::fault::at;
use super::number::{has_digit, normalized};
use super::records::{BLANKS, Row};
use crate::error::Result;

/// The last row with a name for each of `width` columns. The others are titles, unless they could
/// be damaged data or a damaged header.
pub(super) fn header(above: &[Row], width: usize, delimiter: u8) -> Result<Option<&Row>> {
    let mangled = |cell: &String| {
        has_digit(cell) && !cell.contains(char::is_alphabetic) && normalized(cell).is_none()
    };
    let damaged = |row: &&Row| row.cells.len() == width && row.cells.iter().all(mangled);
    if let Some(row) = above.iter().find(damaged) {
        let problem =
            "this looks like data, but holds no plain number: correct it, or start it with #";
        return Err(at(row.line, 0, problem));
    }
    // Blanks also split a title, into any number of cells.
    if delimiter == BLANKS {
        return Ok(above.iter().rfind(|row| row.cells.len() == width));
    }
    let mut wide = above.iter().rev().filter(|row| row.cells.len() >= width);
    match (wide.next(), wide.next(), above.last()) {
        (Some(second), Some(_), _) if width > 1 => {
            let problem =
                "this is a second header, or a row without numbers: delete one, or start it with #";
            Err(at(second.line, 0, problem))
        }
        (None, _, Some(short)) if short.cells.len() > 1 => {
            let names = short.cells.len();
            let problem =
                format!("the header has {names} names for {width} columns: name each column");
            Err(at(short.line, names, problem))
        }
        (header, ..) => Ok(header),
    }
}
