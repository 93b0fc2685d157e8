//! The reader's errors.

use super::formatted::is_formatted;
use crate::error::Error;

/// Remedies, with the names of the reader's options and of `fit`'s flags.
pub(super) const SKIP: &str = "pass over the first lines with `skip` or --skip";
pub(super) const SKIP_BAD_ROWS: &str = "leave such rows out with `skip_bad_rows` (--skip-bad-rows)";

pub(super) fn unreadable(cause: impl ToString) -> Error {
    Error::Unreadable {
        cause: cause.to_string(),
    }
}

pub(super) fn at(line: usize, column: usize, problem: impl Into<String>) -> Error {
    Error::InvalidCell {
        line,
        column,
        problem: problem.into(),
    }
}

/// Says what is wrong with a cell that should be a number, in a line of sensible length.
pub(super) fn not_a_number(cell: &str) -> String {
    if cell.is_empty() {
        return "the cell is empty".to_owned();
    }
    let start: String = cell.chars().take(40).collect();
    if is_formatted(cell) {
        return format!(
            "`{start}` is not a number that its column makes clear, as that mixes currencies or leaves the decimal mark open"
        );
    }
    format!("`{start}` is not a number")
}
