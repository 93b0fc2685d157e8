//! From lines to cells, for a given delimiter.

use super::number::{is_number, is_time};

/// The delimiter that stands for any run of blanks.
pub(super) const BLANKS: u8 = b' ';

/// These start with # too, and are data.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
];

/// The layout is judged by this many rows, or by those that reach this many cells.
const SAMPLE: (usize, usize) = (200, 100_000);

/// The lines after the first `skipped`, each with its place counted from 0.
pub(super) fn lines(text: &str, skipped: usize) -> impl Iterator<Item = (usize, &str)> {
    text.lines().enumerate().skip(skipped)
}

/// What follows the mark of a comment, if the line is one.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = ["#", "//", "sep="]
        .iter()
        .find_map(|mark| line.strip_prefix(mark))?;
    (!SPREADSHEET_ERRORS
        .iter()
        .any(|error| line.starts_with(error)))
    .then_some(rest)
}

/// A serial monitor puts the time and an arrow before each line.
fn without_time(line: &str) -> &str {
    let is_stamp = |byte: &u8| byte.is_ascii_digit() || b":.-/ T".contains(byte);
    let (stamp, rest) = line.split_at(line.bytes().take_while(is_stamp).count());
    match (stamp.strip_suffix('-'), rest.strip_prefix('>')) {
        (Some(stamp), Some(rest)) if is_time(stamp.trim()) => rest,
        _ => line,
    }
}

/// The length of the quoted cell that `text` starts with, blanks before it and both quotes included.
fn quoted(text: &str, delimiter: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let start =
        (bytes.iter()).position(|&byte| byte == delimiter || !byte.is_ascii_whitespace())?;
    let mut end = (bytes[start] == b'"').then_some(start + 1)?;
    loop {
        end += bytes[end..].iter().position(|&byte| byte == b'"')? + 1;
        if bytes.get(end) != Some(&b'"') {
            return Some(end);
        }
        end += 1;
    }
}

/// Replaces `cells` by the trimmed cells of a line, without the empty ones at its end. A cell never
/// spans lines, so a stray quote cannot swallow the next ones.
pub(super) fn split<'a>(line: &'a str, delimiter: u8, cells: &mut Vec<&'a str>) {
    cells.clear();
    let mut rest = without_time(line);
    loop {
        let word = |text: &str| text.find(char::is_whitespace).unwrap_or(text.len());
        if delimiter == BLANKS {
            rest = rest.trim_start();
        }
        let mut end = quoted(rest, delimiter).unwrap_or(0);
        if delimiter == BLANKS {
            end += word(&rest[end..]);
            // A label belongs with the number after it.
            let next = rest[end..].trim_start();
            if rest[..end].ends_with([':', '=']) && is_number(&next[..word(next)]) {
                end = rest.len() - next.len() + word(next);
            }
        } else {
            end += rest[end..]
                .find(char::from(delimiter))
                .unwrap_or(rest.len() - end);
        }
        cells.push(rest[..end].trim().trim_matches('"').trim());
        let mut after = rest[end..].chars();
        if after.next().is_none() {
            break;
        }
        rest = after.as_str();
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
}

/// A line that is neither empty nor a comment.
pub(super) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<&'a str>,
}

pub(super) fn rows(text: &str, skipped: usize, delimiter: u8) -> impl Iterator<Item = Row<'_>> {
    let lines = lines(text, skipped).filter(|(_, text)| comment(text).is_none());
    lines.filter_map(move |(line, text)| {
        let mut cells = Vec::new();
        split(text, delimiter, &mut cells);
        (!cells.is_empty()).then_some(Row { line, text, cells })
    })
}

/// The first rows, which the layout is judged by.
pub(super) fn sample(text: &str, skipped: usize, delimiter: u8) -> Vec<Row<'_>> {
    let (mut sample, mut cells) = (Vec::new(), 0);
    for row in rows(text, skipped, delimiter).take(SAMPLE.0) {
        cells += row.cells.len();
        sample.push(row);
        if cells > SAMPLE.1 && sample.len() > 3 {
            break;
        }
    }
    sample
}
