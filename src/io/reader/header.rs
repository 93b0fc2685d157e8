//! Which of the lines above the data names the columns.
//!
//! 1. The last row of text with a cell for each column does, or the row above it if that one holds units.
//! 2. Failing that, a row with one name too few does, if the first column surely labels the rows.
//! 3. Failing that, the last comment with a name for each column does.

use std::borrow::Cow;
use std::collections::HashSet;

use super::body::Body;
use super::fault::{SKIP, at};
use super::number::Kind;
use super::records::{BLANKS, Records, Row};
use super::units::{is_doubtful, is_name_with_unit, is_unit};
use crate::error::Result;

/// The years that are taken for names where they rise from column to column.
const YEARS: std::ops::Range<i64> = 1700..2200;

/// Fewer rows than this could all have decimals by chance.
const FEWEST_BELOW_NUMBERS: usize = 5;

type Cells<'a> = [Cow<'a, str>];

pub(super) struct Header {
    pub line: Option<usize>,
    pub names: Vec<String>,
}

fn is_text(cells: &Cells<'_>) -> bool {
    !cells.iter().any(|cell| Kind::of(cell).is_value())
}

/// The `width` names that follow a keyword, as in `Data: y x`.
fn declared<'a, 'b>(cells: &'b Cells<'a>, width: usize) -> Option<&'b Cells<'a>> {
    let (key, names) = cells.split_first()?;
    let is_key = key.ends_with(':') || ["%", ";", "!", "FIELDS"].contains(&&**key);
    (is_key && names.len() == width && is_text(names)).then_some(names)
}

/// pandas numbers the columns that have no names, after the empty name of its row labels.
fn is_numbering(row: &Row<'_>) -> bool {
    let mut numbers = row.cells[1..].iter().zip(0..);
    row.cell(0).is_empty() && numbers.all(|(cell, number)| cell.parse() == Ok(number))
}

/// Without row labels, pandas starts with the row 0, 1, …. That is no point if enough others follow, and they have
/// decimals in every cell.
pub(super) fn numbers_its_columns(rows: &[Row<'_>]) -> bool {
    let [first, others @ ..] = rows else {
        return false;
    };
    let is_decimal = |cell: &Cow<'_, str>| cell.is_empty() || cell.contains(['.', ',', 'e', 'E']);
    first.cells.len() > 1
        && first
            .cells
            .iter()
            .zip(0..)
            .all(|(cell, number)| *cell == number.to_string())
        && others.len() >= FEWEST_BELOW_NUMBERS
        && others.iter().all(|row| row.cells.iter().all(is_decimal))
}

/// Whether the numbers of a row that starts with a word are several years in rising order.
fn has_years(row: &Row<'_>) -> bool {
    let numbers = row.cells.iter().filter(|cell| Kind::of(cell).is_value());
    let years: Option<Vec<i64>> = numbers
        .map(|cell| cell.parse().ok().filter(|year| YEARS.contains(year)))
        .collect();
    is_text(&row.cells[..1])
        && years.is_some_and(|years| years.len() > 1 && years.is_sorted_by(|a, b| a < b))
}

/// Whether the row at `index` could name the columns.
pub(super) fn is_naming(rows: &[Row<'_>], index: usize, body: &Body) -> bool {
    let row = &rows[index];
    let is_missing = |cell: &Cow<'_, str>| Kind::of(cell) == Kind::Missing;
    let mut in_numbers = row
        .cells
        .iter()
        .zip(&body.numbers)
        .filter(|(_, kind)| kind.is_some())
        .peekable();
    let has_only_gaps = in_numbers.peek().is_some() && in_numbers.all(|(cell, _)| is_missing(cell));
    let are_numbers_names = index == 0
        && rows.len() > 1
        && (is_numbering(row) || (has_years(row) && !has_years(&rows[1])));
    (body.delimiter == BLANKS && declared(&row.cells, body.width()).is_some())
        || (body.fits(row.cells.len())
            && ((is_text(&row.cells) && !has_only_gaps) || are_numbers_names))
}

/// What a row of text is, below another that could name the columns.
#[derive(PartialEq, Eq)]
enum Lower {
    Names,
    Units,
    Unclear,
}

/// Whether most cells are known as units, or one is repeated.
fn are_units(cells: &Cells<'_>) -> bool {
    2 * cells.iter().filter(|cell| is_unit(cell)).count() > cells.len()
        || cells.iter().collect::<HashSet<_>>().len() < cells.len()
}

/// Whether a row reads as a phrase, like `Pendulum data`, or as a key and its value.
fn is_title(row: &Row<'_>) -> bool {
    let is_word =
        |cell: &Cow<'_, str>| cell.len() > 2 && cell.chars().all(|c| c.is_lowercase() || c == ' ');
    let is_phrase = row.cell(0).starts_with(char::is_uppercase)
        && row.cell(0).len() > 2
        && row.cells[1..].iter().all(is_word);
    is_phrase || row.cell(0).ends_with(':')
}

fn lower_row(upper: &Row<'_>, lower: &Row<'_>, body: &Body) -> Lower {
    let is_at_most = |row: &Row<'_>, letters: usize| {
        row.cells.iter().all(|cell| cell.chars().count() <= letters)
    };
    let are_letters = is_at_most(lower, 1);
    let is_split_text = body.delimiter == BLANKS || body.width() == 1;
    let is_apart = lower.follows_empty_line || upper.cells.len() != lower.cells.len();
    if are_letters && (is_title(upper) || is_apart) {
        Lower::Names
    } else if are_units(&lower.cells) {
        let is_sure = !lower
            .cells
            .iter()
            .all(|cell| is_doubtful(cell) || !is_unit(cell))
            || !are_letters;
        if is_sure {
            Lower::Units
        } else {
            Lower::Unclear
        }
    } else if is_apart
        || is_split_text
        || are_letters
        || is_title(upper)
        || lower.cells.iter().any(|cell| is_name_with_unit(cell))
    {
        Lower::Names
    } else if is_at_most(upper, 2) || lower.cells.iter().any(|cell| is_unit(cell)) {
        Lower::Units
    } else {
        Lower::Unclear
    }
}

/// Whether the first cell of each row of `data` is a label and no measurement.
fn has_labels(data: &[Row<'_>]) -> bool {
    let is_whole = |cell: &str| {
        cell.parse::<f64>()
            .is_ok_and(|number| number.fract() == 0.0)
    };
    data.iter()
        .all(|row| is_whole(row.cell(0)) || is_text(&row.cells[..1]))
}

fn names_any(row: &Row<'_>, chosen: &[&str]) -> bool {
    row.cells.iter().any(|cell| chosen.contains(&&**cell))
}

impl Header {
    fn new(line: Option<usize>, cells: &Cells<'_>) -> Self {
        Self {
            line,
            names: cells.iter().map(|cell| cell.to_string()).collect(),
        }
    }

    /// The header at the row `last`, or above it. Columns that are `chosen` by name settle a doubt.
    pub fn at_or_above(
        rows: &[Row<'_>],
        last: usize,
        body: &Body,
        chosen: &[&str],
    ) -> Result<Self> {
        let mut row = &rows[last];
        if let Some(names) = declared(&row.cells, body.width()).filter(|_| body.delimiter == BLANKS)
        {
            return Ok(Self::new(Some(row.line), names));
        }
        if is_numbering(row) {
            return Ok(Self::new(Some(row.line), &row.cells[..1]));
        }
        for index in (0..last)
            .rev()
            .take_while(|&index| is_naming(rows, index, body))
        {
            let upper = &rows[index];
            match lower_row(upper, row, body) {
                Lower::Names => break,
                Lower::Unclear if names_any(row, chosen) => break,
                Lower::Unclear if !names_any(upper, chosen) => {
                    let problem = format!(
                        "this row or the one above could name the columns: choose the columns by name, or {SKIP} {}",
                        row.line
                    );
                    return Err(at(row.line, 0, problem));
                }
                _ => row = upper,
            }
        }
        let names = declared(&row.cells, body.width()).filter(|_| body.delimiter == BLANKS);
        Ok(Self::new(Some(row.line), names.unwrap_or(&row.cells)))
    }

    /// R leaves out the name of its column of row labels, delimiter and all. A title can look the same.
    pub fn after_labels(
        row: &Row<'_>,
        data: &[Row<'_>],
        body: &Body,
        chosen: &[&str],
    ) -> Result<Option<Self>> {
        if row.cells.len() + 1 != body.width() || !is_text(&row.cells) || !has_labels(data) {
            return Ok(None);
        }
        let counts_from = |first: usize| {
            data.iter()
                .zip(first..)
                .all(|(row, number)| row.cell(0).parse() == Ok(number))
        };
        let are_quoted = row.text.starts_with('"')
            && data[0].text.starts_with('"')
            && !data[0].text.ends_with('"');
        let are_text = data.iter().all(|row| is_text(&row.cells[..1]));
        let is_word = |cell: &Cow<'_, str>| {
            cell.len() > 2 && cell.chars().all(|c| c.is_alphabetic() || c == ' ')
        };
        let could_be_title =
            (body.delimiter == BLANKS || row.cells.len() == 1) && row.cells.iter().any(is_word);
        let is_header = if are_quoted || names_any(row, chosen) {
            true
        } else if !could_be_title {
            // Under a single name, `1,5` may be one number.
            let is_unclear = body.delimiter == b','
                && row.cells.len() == 1
                && !data.iter().any(|row| row.text.contains('.'));
            !is_unclear && (are_text || counts_from(0) || counts_from(1))
        } else if row.text.starts_with(char::is_uppercase) || row.cell(0).contains(' ') {
            false
        } else if counts_from(1) {
            let problem = format!(
                "this could be a title, or the names of all columns but the first: choose the columns by name, or {SKIP} {}",
                row.line + 1
            );
            return Err(at(row.line, 0, problem));
        } else {
            are_text
        };
        Ok(is_header.then(|| Self::new(Some(row.line), &[&["".into()], &row.cells[..]].concat())))
    }

    /// The names in the last of the `comments`, or in the one before if that holds units.
    pub fn commented(comments: &[&str], body: &Body) -> Option<Self> {
        let mut last = comments
            .iter()
            .rev()
            .filter(|comment| comment.contains(char::is_alphanumeric));
        let names = names_in_comment(last.next()?, body)?;
        let earlier = last
            .next()
            .and_then(|comment| names_in_comment(comment, body));
        Some(Self::new(
            None,
            &earlier.filter(|_| are_units(&names)).unwrap_or(names),
        ))
    }

    pub fn holds_units(&self) -> bool {
        self.names.iter().all(|name| is_unit(name))
    }

    /// Whether the first column labels the rows of `data`, as it does for pandas and R if it has no name.
    pub fn starts_with_labels(&self, data: &[Row<'_>]) -> bool {
        let is_unnamed = self
            .names
            .first()
            .is_some_and(|name| ["", "Unnamed: 0"].contains(&&name[..]));
        is_unnamed && data[0].length > 1 && has_labels(data)
    }
}

fn names_in_comment<'a>(comment: &'a str, body: &Body) -> Option<Vec<Cow<'a, str>>> {
    let width = body.width();
    let is_name = |name: &Cow<'_, str>| {
        !name.contains([':', '=', ','])
            && (width > 1 || !name.contains(' '))
            && name.contains(char::is_alphabetic)
    };
    for delimiter in [body.delimiter, b',', BLANKS] {
        let row = Records::new(comment.trim_start_matches(['#', '/']), 0, delimiter).next()?;
        // In `#,x,y` the mark of the comment is the name of the first column.
        if let [first, others @ ..] = &row.cells[..]
            && first.is_empty()
            && row.cells.len() == width
            && is_text(others)
            && others.iter().all(is_name)
        {
            return Some([&["#".into()], others].concat());
        }
        let names = declared(&row.cells, width).unwrap_or(&row.cells);
        if names.len() == width && is_text(names) && names.iter().all(is_name) {
            return Some(names.to_vec());
        }
    }
    None
}
