//! Where the data start.
//!
//! 1. The first full row is data. So is a row with gaps below the names, or below their units.
//! 2. All rows above the last row of names before that are preamble.
//! 3. Of the rows in between, the first that is data ends the preamble. A count of the rows is none.
//!    A row with numbers in all chosen columns is, and so is any other that is no text or title.

use super::body::{Body, LineKind};
use super::fault::{SKIP, at};
use super::number::{Kind, has_digit, is_time};
use super::records::{BLANKS, Row};
use crate::error::Result;

/// The rows at the top of a file, and what they are.
pub(super) struct Top<'a, 'b> {
    rows: &'b [Row<'a>],
    body: &'b Body,
    kinds: Vec<LineKind>,
    /// The first row that is surely data.
    pub sure: usize,
}

fn is_whole(cell: &str) -> bool {
    cell.parse::<i64>().is_ok()
}

impl<'a, 'b> Top<'a, 'b> {
    /// `is_naming` tells whether the row at an index could name the columns.
    pub fn new(
        rows: &'b [Row<'a>],
        body: &'b Body,
        is_naming: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let mut kinds = Vec::new();
        let mut is_below_names = false;
        for (index, row) in rows.iter().enumerate() {
            let kind = if is_naming(index) {
                LineKind::Text
            } else {
                body.kind(row)
            };
            if kind == LineKind::Full || (kind == LineKind::Gaps && is_below_names) {
                break;
            }
            check_not_mangled(row, body)?;
            is_below_names = is_naming(index) || (is_below_names && kind == LineKind::Text);
            kinds.push(kind);
        }
        // Without a full row, every row is damaged, and the first with a number will say how.
        if kinds.len() == rows.len() {
            kinds.truncate(
                kinds
                    .iter()
                    .position(|&kind| kind != LineKind::Text)
                    .unwrap_or(0),
            );
        }
        Ok(Self {
            sure: kinds.len(),
            rows,
            body,
            kinds,
        })
    }

    /// The index of the first row of data, sound or damaged. `names` is that of the last row of names,
    /// and `count` gives the number of rows from a line on.
    pub fn start(
        &self,
        names: Option<usize>,
        chosen: &[usize],
        count: impl Fn(usize) -> usize,
    ) -> usize {
        let last_text = self.kinds.iter().rposition(|&kind| kind == LineKind::Text);
        for index in names.map_or(0, |names| names + 1)..self.sure {
            let row = &self.rows[index];
            let is_count = row.cells.len() < self.body.width()
                && row.cell(0).parse() == Ok(count(row.line + 1));
            let is_data = match self.kinds[index] {
                LineKind::Text => false,
                _ if is_count => false,
                _ if self.fills(row, chosen) => true,
                LineKind::Gaps => {
                    row.cells.len() > 1
                        || self.body.count_numbers(row) > 0
                        || Kind::of(row.cell(0)) == Kind::Missing
                }
                _ => Some(index) > last_text && !self.is_title(row, names.is_some()),
            };
            if is_data {
                return index;
            }
        }
        self.sure
    }

    /// Whether a row has numbers in all `chosen` columns. Between blanks, a title such as `Wing 2412`
    /// can have them by chance.
    fn fills(&self, row: &Row<'_>, chosen: &[usize]) -> bool {
        let is_chance = self.body.delimiter == BLANKS
            && (!self.body.fits(row.length)
                || (self.is_title(row, false)
                    && chosen.iter().all(|&column| is_whole(row.cell(column)))));
        !chosen.is_empty()
            && chosen
                .iter()
                .all(|&column| self.body.is_number(row, column))
            && !is_chance
    }

    /// A row with a cell for each column is a title only if it starts with a word, has no fewer words
    /// than numbers, and has no names above it. Any other needs a word where the table has none.
    fn is_title(&self, row: &Row<'_>, has_names: bool) -> bool {
        let is_word = |column: usize| {
            let cell = row.cell(column);
            let is_text = Kind::of(cell) == Kind::Text && !has_digit(cell);
            is_text || (Kind::of(cell) == Kind::Labelled && !self.body.is_number(row, column))
        };
        let words = (0..row.cells.len())
            .filter(|&column| is_word(column))
            .count();
        let starts_with_numbers = self.body.numbers[0].is_some();
        if has_names && self.body.fits(row.length) {
            false
        } else if self.body.fits(row.cells.len()) {
            starts_with_numbers && is_word(0) && words >= self.body.count_numbers(row)
        } else {
            words > usize::from(!starts_with_numbers)
        }
    }
}

/// Refuses a row of the table's width that has only digits and marks, but no number.
fn check_not_mangled(row: &Row<'_>, body: &Body) -> Result<()> {
    let is_mangled = |cell: &str| {
        Kind::of(cell) == Kind::Text
            && has_digit(cell)
            && !cell.contains(char::is_alphabetic)
            && !is_time(cell)
    };
    if row.cells.len() == body.width() && row.cells.iter().all(|cell| is_mangled(cell)) {
        let problem =
            format!("this looks like data, but holds no plain number: correct it, or {SKIP}");
        return Err(at(row.line, 0, problem));
    }
    Ok(())
}
