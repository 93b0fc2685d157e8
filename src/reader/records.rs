//! From lines to cells, for a given delimiter.

use csv::{ReaderBuilder, StringRecord};

use super::fault::unreadable;
use crate::error::Result;

/// The delimiter that stands for any run of blanks.
pub(super) const BLANKS: u8 = b' ';

/// These start with # too, and are data.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
];

/// Passes on the trimmed cells of each line that is neither empty nor a comment, while `visit`
/// returns true. A record never spans lines, so a stray quote cannot swallow the next ones.
pub(super) fn records(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(usize, &[&str]) -> Result<bool>,
) -> Result<()> {
    let mut record = StringRecord::new();
    let mut quoted = ReaderBuilder::new();
    quoted
        .has_headers(false)
        .delimiter(delimiter)
        .buffer_capacity(256);
    for (number, line) in text.lines().enumerate() {
        if is_comment(line) {
            continue;
        }
        let mut cells: Vec<&str> = if line.contains('"') {
            quoted
                .from_reader(line.as_bytes())
                .read_record(&mut record)
                .map_err(unreadable)?;
            record
                .iter()
                .map(|cell| cell.trim().trim_matches('"').trim())
                .collect()
        } else if delimiter == BLANKS {
            line.split_whitespace().collect()
        } else {
            line.split(char::from(delimiter)).map(str::trim).collect()
        };
        if delimiter == BLANKS {
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if !cells.is_empty() && !visit(number, &cells)? {
            break;
        }
    }
    Ok(())
}

fn is_comment(line: &str) -> bool {
    let starts = |marks: &[&str]| marks.iter().any(|mark| line.trim_start().starts_with(mark));
    starts(&["#", "//", "sep="]) && !starts(&SPREADSHEET_ERRORS)
}

/// A record that is kept, with its line counted from 0.
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

/// The first records, which the layout is judged by.
pub(super) fn sample(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    records(text, delimiter, |line, cells| {
        let cells = cells.iter().map(ToString::to_string).collect();
        rows.push(Row { line, cells });
        Ok(rows.len() < 200)
    })?;
    Ok(rows)
}
