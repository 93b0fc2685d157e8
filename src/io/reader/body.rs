//! What the rows of data look like, and what kind of line each row is beside them.

use std::collections::HashMap;

use super::fault::{at, not_a_number};
use super::number::{Kind, is_time};
use super::records::{BLANKS, Row};
use crate::error::{Error, Result};

/// In the votes on what a row of data looks like, one with no words counts this many times.
const CLEAN: usize = 4;

pub(super) struct Body {
    pub delimiter: u8,
    /// For each column, the kind of number that most rows have in it, if they have any.
    pub numbers: Vec<Option<Kind>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineKind {
    /// It has a number wherever most rows have one.
    Full,
    /// It has a number or a gap wherever most rows have a number.
    Gaps,
    /// It has numbers, but is neither full nor one with gaps.
    Mixed,
    /// It has no number.
    Text,
}

fn votes(row: &Row<'_>) -> usize {
    let is_wordy = row
        .cells
        .iter()
        .any(|cell| Kind::of(cell) == Kind::Text && !is_time(cell));
    if is_wordy { 1 } else { CLEAN }
}

impl Body {
    pub fn new(rows: &[Row<'_>], delimiter: u8) -> Result<Self> {
        let has_value = |row: &&Row<'_>| row.cells.iter().any(|cell| Kind::of(cell).is_value());
        let mut lengths: HashMap<usize, usize> = HashMap::new();
        for row in rows.iter().filter(has_value) {
            // A single number before all others is mostly their count.
            let weight = if row.length == 1 && lengths.is_empty() {
                1
            } else {
                votes(row)
            };
            *lengths.entry(row.length).or_default() += weight;
        }
        let Some((length, all)) = lengths
            .into_iter()
            .max_by_key(|&(length, votes)| (votes, length))
        else {
            return Err(no_numbers(rows));
        };
        let mut counts: Vec<[usize; 2]> = Vec::new();
        for row in rows
            .iter()
            .filter(has_value)
            .filter(|row| row.length == length)
        {
            counts.resize(counts.len().max(row.cells.len()), [0; 2]);
            let votes = votes(row);
            for ([plain, labelled], cell) in counts.iter_mut().zip(&row.cells) {
                match Kind::of(cell) {
                    Kind::Number => *plain += votes,
                    Kind::Labelled => *labelled += votes,
                    Kind::Missing | Kind::Text => {}
                }
            }
        }
        let usual = |[plain, labelled]: [usize; 2]| {
            let kind = if plain >= labelled {
                Kind::Number
            } else {
                Kind::Labelled
            };
            (2 * plain.max(labelled) > all).then_some(kind)
        };
        Ok(Self {
            numbers: counts.into_iter().map(usual).collect(),
            delimiter,
        })
    }

    pub fn width(&self) -> usize {
        self.numbers.len()
    }

    /// Whether a row of so many `cells` has one for each column. Blanks split a title into any number.
    pub fn fits(&self, cells: usize) -> bool {
        cells == self.width() || (self.delimiter != BLANKS && cells > self.width())
    }

    /// Whether a cell is a number. A label makes it text, unless its column has labels.
    pub fn is_number(&self, row: &Row<'_>, column: usize) -> bool {
        let kind = Kind::of(row.cell(column));
        kind == Kind::Number || self.numbers.get(column) == Some(&Some(kind))
    }

    pub fn count_numbers(&self, row: &Row<'_>) -> usize {
        (0..row.cells.len())
            .filter(|&column| self.is_number(row, column))
            .count()
    }

    pub fn kind(&self, row: &Row<'_>) -> LineKind {
        let usual = || (0..self.width()).filter(|&column| self.numbers[column].is_some());
        let is_gap = |column: usize| Kind::of(row.cell(column)) == Kind::Missing;
        let fits = self.fits(row.length);
        let has_numbers = self.count_numbers(row) > 0;
        if fits && has_numbers && usual().all(|column| self.is_number(row, column)) {
            LineKind::Full
        } else if fits
            && usual().any(is_gap)
            && usual().all(|column| is_gap(column) || self.is_number(row, column))
        {
            LineKind::Gaps
        } else if has_numbers {
            LineKind::Mixed
        } else {
            LineKind::Text
        }
    }
}

fn no_numbers(rows: &[Row<'_>]) -> Error {
    let Some(row) = rows.get(1) else {
        return Error::NoPoints;
    };
    let remedy = "check the delimiter and remove thousands separators";
    at(
        row.line,
        0,
        format!(
            "{}, and no line has a number: {remedy}",
            not_a_number(row.cell(0))
        ),
    )
}
