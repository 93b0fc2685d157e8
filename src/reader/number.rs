//! Numbers as they are typed.

use std::borrow::Cow;

use super::fault::at;
use crate::error::Result;

/// The cell as a plain decimal, if it is a number.
pub(super) fn normalized(cell: &str) -> Option<Cow<'_, str>> {
    let plain: Cow<'_, str> = if cell.contains([',', '−', '–']) {
        cell.replace(',', ".").replace(['−', '–'], "-").into()
    } else {
        cell.into()
    };
    (has_digit(&plain) && plain.parse::<f64>().is_ok()).then_some(plain)
}

pub(super) fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// Whether the cell is a value, good or bad, and so no part of a header.
pub(super) fn is_value(cell: &str) -> bool {
    const MISSING: [&str; 7] = ["na", "n/a", "#n/a", "nan", "inf", "-inf", "null"];
    normalized(cell).is_some() || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// What the numbers so far say about the decimal mark.
#[derive(Default)]
pub(super) struct Marks {
    point: bool,
    first_comma: Option<(usize, usize, String)>,
    /// Whether some comma cannot be a thousands separator.
    certain: bool,
}

impl Marks {
    pub fn note(&mut self, cell: &str, line: usize, column: usize) {
        self.point |= cell.contains('.');
        if let Some((whole, fraction)) = cell.split_once(',') {
            let whole = whole.trim_start_matches(['+', '-', '−', '–']);
            self.certain |=
                fraction.len() != 3 || !(1..=3).contains(&whole.len()) || whole.starts_with('0');
            self.first_comma
                .get_or_insert_with(|| (line, column, cell.to_owned()));
        }
    }

    pub fn check(self, decimal_comma: bool) -> Result<()> {
        let Some((line, column, cell)) = self.first_comma else {
            return Ok(());
        };
        if self.point {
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
