//! Numbers as they are typed.

use std::borrow::Cow;

use super::fault::at;
use crate::error::Result;

/// `#N/A` in the languages of spreadsheets, without its mark.
const NOT_AVAILABLE: [&str; 6] = ["N/A", "NV", "N/D", "N/B", "NB", "I/T"];

/// Commas are stray if so many times as many numbers have a point.
const STRAY: usize = 2;

/// The cell as a plain decimal, if it is a number.
pub(super) fn normalized(cell: &str) -> Option<Cow<'_, str>> {
    if is_plain(cell) {
        return Some(cell.into());
    }
    if !has_digit(cell) || cell.matches(',').nth(1).is_some() {
        return None;
    }
    // Fortran writes D for E.
    let plain = cell
        .replace(',', ".")
        .replace(['−', '–'], "-")
        .replace(['D', 'd'], "e");
    is_plain(&plain).then_some(plain.into())
}

fn is_plain(cell: &str) -> bool {
    has_digit(cell) && cell.parse::<f64>().is_ok()
}

pub(super) fn is_number(cell: &str) -> bool {
    normalized(cell).is_some()
}

/// Whether a cell is what a spreadsheet shows for a formula that failed, in any of its languages.
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(name) = cell.strip_prefix('#') else {
        return false;
    };
    let is_shouted =
        name.len() > 3 && name.ends_with(['!', '?']) && !name.contains(char::is_lowercase);
    is_shouted || NOT_AVAILABLE.contains(&name)
}

/// The label and the number of a cell such as `x:1.5`.
pub(super) fn labelled(cell: &str) -> Option<(&str, &str)> {
    let (label, number) = cell.split_once([':', '='])?;
    (label.starts_with(char::is_alphabetic) && is_number(number.trim()))
        .then(|| (label.trim(), number.trim()))
}

/// Whether the cell is a time of day or a date.
pub(super) fn is_time(cell: &str) -> bool {
    let marks = |mark: char| cell.matches(mark).count();
    cell.starts_with(|c: char| c.is_ascii_digit())
        && cell
            .chars()
            .all(|c| c.is_ascii_digit() || ":.-+/ TZ".contains(c))
        && (marks(':') >= 2 || marks('-') == 2 || marks('/') == 2)
}

pub(super) fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// What a cell holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Labelled,
    /// Nothing, or a word that programs write for a missing number.
    Missing,
    Text,
}

impl Kind {
    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Labelled)
    }

    pub fn of(cell: &str) -> Self {
        const MISSING: [&str; 7] = ["", "n/a", "#n/a", "nan", "inf", "-inf", "null"];
        // Na is sodium.
        let is_missing = MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word));
        let is_not_available = cell
            .strip_prefix('#')
            .is_some_and(|name| NOT_AVAILABLE.contains(&name));
        match cell {
            _ if is_number(cell) => Self::Number,
            _ if labelled(cell).is_some() => Self::Labelled,
            _ if is_missing || is_not_available || ["NA", "na"].contains(&cell) => Self::Missing,
            _ => Self::Text,
        }
    }
}

/// What the numbers so far say about the decimal mark.
#[derive(Default)]
pub(super) struct Marks {
    points: usize,
    commas: usize,
    first_comma: Option<(usize, usize, String)>,
    /// Whether some comma cannot be a thousands separator.
    certain: bool,
}

impl Marks {
    pub fn note(&mut self, cell: &str, line: usize, column: usize) {
        self.points += usize::from(cell.contains('.'));
        if let Some((whole, fraction)) = cell.split_once(',') {
            self.commas += 1;
            let whole = whole.trim_start_matches(['+', '-', '−', '–']);
            self.certain |=
                fraction.len() != 3 || !(1..=3).contains(&whole.len()) || whole.starts_with('0');
            self.first_comma
                .get_or_insert_with(|| (line, column, cell.to_owned()));
        }
    }

    /// Whether a few cells have a comma among far more with a point. They are then slips, or lists such as `4,6`.
    pub fn has_stray_commas(&self) -> bool {
        self.certain && self.points > STRAY * self.commas
    }

    pub fn check(self, decimal_comma: bool) -> Result<()> {
        let Some((line, column, cell)) = self.first_comma else {
            return Ok(());
        };
        if self.points > 0 {
            Err(at(
                line,
                column,
                format!(
                    "`{cell}` has a comma, but other numbers have a point: use one decimal mark and no thousands separator"
                ),
            ))
        } else if self.certain || decimal_comma {
            Ok(())
        } else {
            Err(at(
                line,
                column,
                format!(
                    "the comma in `{cell}` is ambiguous: remove thousands separators, or set the decimal comma option"
                ),
            ))
        }
    }
}
