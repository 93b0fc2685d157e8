//! Which delimiter a table has.

use super::formatted::is_formatted;
use super::number::{Kind, has_digit, is_time};
use super::records::{BLANKS, Records, Row};

/// In the order of preference.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', BLANKS];

/// The parts of a stuck cell that are looked at.
const PARTS: usize = 100;

/// Whether a cell looks like several, with another delimiter between them.
fn is_stuck(cell: &str) -> bool {
    has_digit(cell) && !is_time(cell) && cell.contains(DELIMITERS.map(char::from))
}

/// How a delimiter splits the rows of data.
struct Trial {
    /// Whether a row of names above them has a cell for each of theirs.
    is_confirmed: bool,
    /// The numbers that it frees, less the cells that it leaves stuck.
    score: i64,
}

impl Trial {
    fn new(rows: &[Row<'_>]) -> Self {
        // A preamble has no say: only what follows the last row without digits, or else the later half.
        let last = rows.iter().rposition(|row| !has_digit(row.text));
        let first = last
            .filter(|last| last + 2 < rows.len())
            .unwrap_or(0)
            .max(rows.len().saturating_sub(4) / 2);
        let mut numbers = 0;
        let mut stuck = 0;
        let mut stuck_numbers = 0;
        // A whole line such as `1,234.5` is more likely two numbers than one with a separator.
        let is_split = rows[first..].iter().all(|row| row.length > 1);
        for cell in rows[first..].iter().flat_map(|row| &row.cells) {
            let is_number = Kind::of(cell).is_value() && !cell.ends_with(',');
            if is_number || (is_split && is_formatted(cell)) {
                numbers += 1;
            } else if is_stuck(cell) {
                stuck += 1;
                stuck_numbers += i64::from(
                    cell.split(DELIMITERS.map(char::from))
                        .take(PARTS)
                        .all(|part| Kind::of(part).is_value()),
                );
            }
        }
        let is_text = |row: &&Row<'_>| !row.cells.iter().any(|cell| Kind::of(cell).is_value());
        let data = || rows[first..].iter().filter(|row| !is_text(row));
        let names_all = |names: &Row<'_>| {
            names.length > 1
                && data().all(|row| row.line > names.line && row.length == names.length)
        };
        Self {
            is_confirmed: numbers > stuck_numbers && rows.iter().filter(is_text).any(names_all),
            score: numbers - stuck,
        }
    }
}

/// The first that a header confirms, or else the first with the best score. Blanks split any text, so a
/// header confirms nothing for them.
pub(super) fn detect(text: &str, first_line: usize, decimal_comma: bool) -> u8 {
    let mut best = BLANKS;
    let mut best_score = i64::MIN;
    for delimiter in DELIMITERS {
        if delimiter == b',' && decimal_comma {
            continue;
        }
        let trial = Trial::new(&Records::new(text, first_line, delimiter).sample());
        if trial.is_confirmed && delimiter != BLANKS {
            return delimiter;
        }
        if trial.score > best_score {
            best = delimiter;
            best_score = trial.score;
        }
    }
    best
}
