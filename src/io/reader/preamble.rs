//! Where the data starts, and what its rows look like.

use std::collections::HashMap;

use super::fault::{SKIP, at, not_a_number};
use super::header::is_text;
use super::number::{Kind, has_digit, is_time};
use super::records::{BLANKS, Row};
use crate::error::{Error, Result};

/// In the vote on what a row of data looks like, one with no words counts this many times.
const CLEAN: usize = 4;

/// The kind of each cell in the most usual of the rows that hold a number.
pub(super) fn usual_kinds(rows: &[Row<'_>]) -> Result<Vec<Kind>> {
    let mut votes: HashMap<Vec<Kind>, (usize, usize)> = HashMap::new();
    for row in rows.iter().filter(|row| !is_text(&row.cells)) {
        let kind = |cell: &&str| match Kind::of(cell) {
            Kind::Missing => Kind::Number,
            other => other,
        };
        let kinds: Vec<Kind> = row.cells.iter().map(kind).collect();
        let is_wordy =
            (row.cells.iter()).any(|cell| Kind::of(cell) == Kind::Text && !is_time(cell));
        let vote = if is_wordy || (kinds.len() == 1 && votes.is_empty()) {
            1
        } else {
            CLEAN
        };
        votes.entry(kinds).or_insert((0, row.line)).0 += vote;
    }
    let best =
        (votes.into_iter()).max_by_key(|(kinds, (votes, line))| (*votes, kinds.len(), *line));
    match (best, rows.get(1)) {
        (Some((kinds, _)), _) => Ok(kinds),
        (None, None) => Err(Error::NoPoints),
        (None, Some(row)) => {
            let remedy = "check the delimiter and remove thousands separators";
            let problem = not_a_number(row.cells[0]);
            Err(at(
                row.line,
                0,
                format!("{problem}, and no line has a number: {remedy}"),
            ))
        }
    }
}

fn is_word(cell: &str) -> bool {
    Kind::of(cell) == Kind::Text && !has_digit(cell)
}

/// pandas numbers the columns that have no names, after the empty name of its row labels.
pub(super) fn is_numbering(row: &Row<'_>) -> bool {
    let mut numbers = row.cells[1..].iter().zip(0..);
    row.cells[0].is_empty() && numbers.all(|(cell, number)| cell.parse() == Ok(number))
}

/// The place among `rows` of the first that is data, sound or damaged. `count` gives the number of
/// rows from a line on.
///
/// Rows that have numbers belong to the preamble if a row of plain text follows them, if they read
/// as a title, or if they count the data.
pub(super) fn start(
    rows: &[Row<'_>],
    kinds: &[Kind],
    delimiter: u8,
    count: impl Fn(usize) -> usize,
) -> Result<usize> {
    let width = kinds.len();
    let fits = |row: &Row<'_>| {
        row.cells.len() == width || (delimiter != BLANKS && row.cells.len() > width)
    };
    let values = |row: &Row<'_>| -> Vec<(Kind, Kind)> {
        let pairs = row
            .cells
            .iter()
            .map(|cell| Kind::of(cell))
            .zip(kinds.iter().copied());
        pairs.filter(|(_, usual)| *usual != Kind::Text).collect()
    };
    let is_sound = |row: &Row<'_>| fits(row) && values(row).iter().all(|(own, usual)| own == usual);
    let numbered = usize::from(rows.len() > 1 && is_numbering(&rows[0]));
    let sound = (numbered..rows.len()).find(|&i| is_sound(&rows[i]));
    let is_missing = |row: &Row<'_>| {
        let values = values(row);
        !values.is_empty() && values.iter().all(|(own, _)| *own == Kind::Missing)
    };
    let is_plain = |row: &Row<'_>| is_text(&row.cells) && !is_missing(row);
    let end = sound
        .or_else(|| rows.iter().position(|row| !is_plain(row)))
        .unwrap_or(0);

    let is_mangled = |cell: &&str| {
        Kind::of(cell) == Kind::Text
            && has_digit(cell)
            && !cell.contains(char::is_alphabetic)
            && !is_time(cell)
    };
    let is_damaged = |row: &&Row<'_>| row.cells.len() == width && row.cells.iter().all(is_mangled);
    if let Some(row) = rows[..end].iter().find(is_damaged) {
        let problem =
            format!("this looks like data, but holds no plain number: correct it, or {SKIP}");
        return Err(at(row.line, 0, problem));
    }
    let after_text = rows[..end]
        .iter()
        .rposition(is_plain)
        .map_or(numbered, |last| last + 1);
    let has_header = rows[..after_text].iter().any(fits);
    let is_preamble = |row: &Row<'_>| {
        let words = row.cells.iter().filter(|cell| is_word(cell)).count();
        let has_label = kinds[0] != Kind::Labelled && Kind::of(row.cells[0]) == Kind::Labelled;
        let starts_as_text = has_label || (kinds[0] != Kind::Text && is_word(row.cells[0]));
        let is_title = match fits(row) {
            true => !has_header && starts_as_text,
            false => starts_as_text || (words > 0 && kinds[0] != Kind::Text) || words > 1,
        };
        let is_count =
            || row.cells.len() < width && row.cells[0].parse() == Ok(count(row.line + 1));
        is_title || is_count()
    };
    Ok((after_text..end)
        .find(|&i| !is_preamble(&rows[i]))
        .unwrap_or(end))
}

/// What the header of an ASCII PLY file says of its vertices, which come first in it.
pub(super) struct Vertices<'a> {
    pub names: Vec<&'a str>,
    pub count: usize,
    /// The line after the header.
    pub start: usize,
}

impl<'a> Vertices<'a> {
    pub fn declared(rows: impl Iterator<Item = Row<'a>>) -> Option<Self> {
        let mut rows = rows.peekable();
        rows.next_if(|row| row.cells == ["ply"])?;
        let (mut names, mut counts) = (Vec::new(), Vec::new());
        for row in rows {
            match row.cells[..] {
                ["element", name, count] => {
                    counts.push(count.parse().ok().filter(|_| name == "vertex"))
                }
                ["property", _, name] if counts.len() == 1 => names.push(name),
                ["end_header"] => {
                    let (count, start) = ((*counts.first()?)?, row.line + 1);
                    return (!names.is_empty()).then_some(Self {
                        names,
                        count,
                        start,
                    });
                }
                _ => {}
            }
        }
        None
    }
}
