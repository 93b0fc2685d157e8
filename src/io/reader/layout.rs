//! The delimiter, the columns and the lines that hold the data of a table.

use super::body::Body;
use super::delimiter;
use super::fault::{SKIP, at};
use super::formatted::is_formatted;
use super::header::{Header, is_naming, numbers_its_columns};
use super::number::{Kind, labelled};
use super::preamble::Top;
use super::records::{BLANKS, Records, Row, WIDEST, comment, lines};
use super::selection::Columns;
use super::settings::Reader;
use crate::error::{Error, Result};
use crate::points::MAX_VARIABLES;

pub(super) struct Layout {
    pub delimiter: u8,
    pub columns: Columns,
    pub first_line: usize,
    /// The lines above the data that are neither empty, comments nor the header.
    pub skipped: Vec<usize>,
}

impl Layout {
    pub fn detect(text: &str, reader: &Reader) -> Result<Self> {
        let delimiter = reader
            .delimiter
            .unwrap_or_else(|| delimiter::detect(text, reader.skip, reader.decimal_comma));
        let rows = Records::new(text, reader.skip, delimiter)
            .holding(reader.last_position())
            .sample();
        if let Some(row) = rows
            .iter()
            .find(|row| row.cells.len() >= WIDEST && reader.columns.is_empty())
        {
            return Err(Error::TooManyVariables {
                found: row.length,
                limit: MAX_VARIABLES,
            });
        }
        let body = Body::new(&rows, delimiter)?;
        let chosen_names = reader.chosen_names();
        // A row of nothing but labelled numbers names its own columns, and any text above it is a title.
        let may_have_names = !body.numbers.contains(&Some(Kind::Labelled))
            || body.numbers.contains(&Some(Kind::Number));
        let names_at = |index: usize| may_have_names && is_naming(&rows, index, &body);
        let top = Top::new(&rows, &body, names_at)?;
        let last_names = (0..top.sure).rfind(|&index| names_at(index));
        let mut header = last_names
            .map(|last| Header::at_or_above(&rows, last, &body, &chosen_names))
            .transpose()?;

        let names = header
            .as_ref()
            .map_or(Vec::new(), |header| header.names.clone());
        let known = Columns::named(names, body.width());
        let chosen: Vec<usize> = reader
            .columns
            .iter()
            .filter_map(|name| known.find(name))
            .collect();
        let count = |line: usize| Records::new(text, line, delimiter).count();
        let mut start = top.start(last_names, &chosen, count);
        if header.is_none() && start == 0 && numbers_its_columns(&rows) {
            start = 1;
        }
        let (above, data) = rows.split_at(start);
        let first_line = data.first().ok_or(Error::NoPoints)?.line;

        if may_have_names
            && header.is_none()
            && let Some(row) = above.last()
        {
            header = Header::after_labels(row, data, &body, &chosen_names)?;
        }
        let labels = labels(data, &body);
        let has_row_of_names = header.is_some();
        if header.is_none() && labels.iter().any(Option::is_some) {
            let names = labels
                .iter()
                .map(|label| label.clone().unwrap_or_default())
                .collect();
            header = Some(Header { line: None, names });
        } else if header.as_ref().is_none_or(Header::holds_units) {
            let comments = lines(text, reader.skip).take_while(|(line, _)| *line < first_line);
            let comments: Vec<_> = comments.filter_map(|(_, line)| comment(line)).collect();
            header = Header::commented(&comments, &body).or(header);
        }
        if header.is_none() && delimiter != BLANKS {
            check_headless(above, data, &body, reader.delimiter.is_none())?;
        }

        let header = header.unwrap_or(Header {
            line: None,
            names: Vec::new(),
        });
        let skipped = above
            .iter()
            .map(|row| row.line)
            .filter(|&line| Some(line) != header.line)
            .collect();
        let has_row_labels = header.starts_with_labels(data);
        let mut columns = Columns {
            labels,
            ..Columns::named(header.names, body.width())
        };
        columns.unused.extend(has_row_labels.then_some(0));
        let is_plain = |row: &Row<'_>| {
            (0..columns.width).all(|column| Kind::of(row.cell(column)) == Kind::Number)
        };
        if reader.columns.is_empty() && !data.iter().all(is_plain) {
            let records = Records::new(text, first_line, delimiter);
            columns
                .unused
                .extend(without_numbers(records, columns.width, !has_row_of_names));
        }
        Ok(Self {
            delimiter,
            columns,
            first_line,
            skipped,
        })
    }
}

/// For each column, the label that its numbers carry, if they do.
fn labels(data: &[Row<'_>], body: &Body) -> Vec<Option<String>> {
    let label = |(column, kind): (usize, &Option<Kind>)| {
        let mut rows = data.iter().filter(|_| *kind == Some(Kind::Labelled));
        rows.find_map(|row| Some(labelled(row.cell(column))?.0.to_owned()))
    };
    body.numbers.iter().enumerate().map(label).collect()
}

/// The columns that have no number, or fewer numbers than texts. Below a row of names, a cell such as
/// `run:1` is text.
fn without_numbers(mut records: Records<'_>, width: usize, labels_count: bool) -> Vec<usize> {
    let mut row = Row::default();
    let mut numbers = vec![0_usize; width];
    let mut texts = vec![0; width];
    while records.read(&mut row) {
        for (column, cell) in row.cells.iter().enumerate().take(width) {
            match Kind::of(cell) {
                Kind::Missing => {}
                Kind::Number => numbers[column] += 1,
                Kind::Labelled if labels_count => numbers[column] += 1,
                Kind::Text if is_formatted(cell) && !cell.starts_with('(') => numbers[column] += 1,
                Kind::Labelled | Kind::Text => texts[column] += 1,
            }
        }
    }
    (0..width)
        .filter(|&column| numbers[column] < texts[column].max(1))
        .collect()
}

/// Refuses data without names that the row above them puts in doubt.
fn check_headless(above: &[Row<'_>], data: &[Row<'_>], body: &Body, is_guess: bool) -> Result<()> {
    let Some(last) = above
        .last()
        .filter(|row| !row.cells.iter().any(|cell| Kind::of(cell).is_value()))
    else {
        return Ok(());
    };
    let names = last.cells.len();
    let width = body.width();
    if names > 1 {
        let problem = format!(
            "the header has {names} names for {width} columns: name each column, or {SKIP} {}",
            last.line + 1
        );
        return Err(at(last.line, names, problem));
    }
    // Under a single name, `1,5` may well be one number.
    let are_digits =
        |row: &Row<'_>| !row.text.contains('.') && body.count_numbers(row) == row.cells.len();
    if is_guess && body.delimiter == b',' && width == 2 && data.iter().all(are_digits) {
        let problem = "this could be two columns, or one with a decimal comma: \
                       set the delimiter or the decimal comma option";
        return Err(at(data[0].line, 0, problem));
    }
    Ok(())
}
