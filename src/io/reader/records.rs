//! From text to rows of cells, for a given delimiter.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::number::{is_number, is_spreadsheet_error, is_time};

/// The delimiter that stands for any run of blanks.
pub(super) const BLANKS: u8 = b' ';

/// The most cells of a row that are held, unless a later column is chosen by its position.
pub(super) const WIDEST: usize = 100_000;

/// The longest quoted cell, in bytes.
const LONGEST: usize = 1 << 16;

/// The layout is judged by this many rows at most.
const SAMPLE_ROWS: usize = 200;

/// In a wide table, it is judged by as many rows as reach this many cells.
const SAMPLE_CELLS: usize = 100_000;

/// The lines after the first `skipped`, each with its number counted from 0.
pub(super) fn lines(text: &str, skipped: usize) -> impl Iterator<Item = (usize, &str)> {
    text.lines().enumerate().skip(skipped)
}

/// What follows the mark of a comment, if the line is one.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = ["#", "//", "sep="]
        .iter()
        .find_map(|mark| line.strip_prefix(mark))?;
    (!is_spreadsheet_error(first_word(line))).then_some(rest)
}

/// The start of a line, up to any delimiter.
fn first_word(line: &str) -> &str {
    let mut words = line.trim_start().split([',', ';', '\t', ' ']);
    words.next().unwrap_or_default()
}

/// Whether a line starts with a label such as `#12`, and goes on as a row does.
fn starts_with_id(line: &str) -> bool {
    let Some(rest) = line.trim_start().strip_prefix('#') else {
        return false;
    };
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let goes_on = after.starts_with([',', ';', '\t'])
        || (after.starts_with(' ') && is_number(first_word(after)));
    after.len() < rest.len() && goes_on
}

/// Whether a line that [starts with an id](starts_with_id) is a row. It is one that was commented out if the
/// other rows start with numbers.
fn has_ids(text: &str) -> bool {
    let mut first_lines = text.lines().take(SAMPLE_ROWS);
    first_lines.clone().any(starts_with_id) && !first_lines.any(|line| is_number(first_word(line)))
}

/// The length of the time and the arrow that a serial monitor puts before each line.
fn stamp_length(line: &str) -> usize {
    let is_stamp = |byte: &u8| byte.is_ascii_digit() || b":.-/ T".contains(byte);
    let (stamp, rest) = line.split_at(line.bytes().take_while(is_stamp).count());
    match stamp.strip_suffix('-') {
        Some(time) if rest.starts_with('>') && is_time(time.trim()) => stamp.len() + 1,
        _ => 0,
    }
}

/// A record that is neither empty nor a comment.
#[derive(Default)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<Cow<'a, str>>,
    /// The number of cells, those empty ones included.
    pub length: usize,
    pub follows_empty_line: bool,
    pub lacks_line_end: bool,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

pub(super) struct Records<'a> {
    text: &'a str,
    /// The next byte and its line.
    offset: usize,
    line: usize,
    delimiter: u8,
    widest: usize,
    has_ids: bool,
    /// The comments so far that would be rows of numbers without their mark.
    pub commented_rows: Vec<usize>,
    /// One for each byte that can end a quoted cell, and room for that cell.
    parsers: Vec<csv_core::Reader>,
    unquoted: Vec<u8>,
}

impl<'a> Records<'a> {
    /// The rows from the line `first` on.
    pub fn new(text: &'a str, first: usize, delimiter: u8) -> Self {
        Self {
            offset: text.split_inclusive('\n').take(first).map(str::len).sum(),
            line: first,
            widest: WIDEST,
            has_ids: has_ids(text),
            commented_rows: Vec::new(),
            parsers: Vec::new(),
            unquoted: Vec::new(),
            text,
            delimiter,
        }
    }

    /// Holds at least so many `cells` of each row.
    pub fn holding(self, cells: usize) -> Self {
        Self {
            widest: self.widest.max(cells),
            ..self
        }
    }

    /// The first rows, which the layout is judged by.
    pub fn sample(self) -> Vec<Row<'a>> {
        let mut sample = Vec::new();
        let mut cells = 0;
        for row in self.take(SAMPLE_ROWS) {
            cells += row.cells.len();
            sample.push(row);
            if cells > SAMPLE_CELLS && sample.len() > 3 {
                break;
            }
        }
        sample
    }

    /// Replaces `row` by the next one, if there is one.
    pub fn read(&mut self, row: &mut Row<'a>) -> bool {
        row.follows_empty_line = false;
        while self.offset < self.text.len() {
            let start = self.offset;
            let mut end = self.line_end(self.offset);
            row.line = self.line;
            row.cells.clear();
            let line = &self.text[start..end];
            match comment(line).filter(|_| !(self.has_ids && starts_with_id(line))) {
                Some(rest) if self.are_numbers(rest) => self.commented_rows.push(self.line),
                Some(_) => {}
                None => {
                    end = self.split(start, end, row);
                    row.follows_empty_line |= row.cells.is_empty();
                }
            }
            self.offset = end + 1;
            self.line += 1;
            if !row.cells.is_empty() {
                row.text = &self.text[start..end];
                row.lacks_line_end = end == self.text.len();
                return true;
            }
        }
        false
    }

    /// Whether some `text` has several cells, and at most one of them is no number.
    fn are_numbers(&self, text: &str) -> bool {
        let cells: Vec<&str> = match self.delimiter {
            BLANKS => text.split_whitespace().collect(),
            mark => text.split(char::from(mark)).collect(),
        };
        let numbers = cells.iter().filter(|cell| is_number(cell.trim())).count();
        numbers >= 2 && numbers + 1 >= cells.len()
    }

    fn line_end(&self, offset: usize) -> usize {
        self.text[offset..]
            .find('\n')
            .map_or(self.text.len(), |length| offset + length)
    }

    /// Gives `row` the cells of the line from `start` to `end`, and returns where its record ends.
    fn split(&mut self, start: usize, mut end: usize, row: &mut Row<'a>) -> usize {
        let text = self.text;
        let mark = char::from(self.delimiter);
        let mut offset = start + stamp_length(&text[start..end]);
        let record_end = end;
        end = self.start_of_remark(start, end).unwrap_or(end);
        row.length = 0;
        while offset <= end {
            let is_padding = |c: char| c.is_whitespace() && (c != mark || self.delimiter == BLANKS);
            let rest = text[offset..end].trim_start_matches(is_padding);
            offset = end - rest.len();
            if self.delimiter == BLANKS && rest.is_empty() {
                break;
            }
            if row.length == self.widest {
                row.length += match self.delimiter {
                    BLANKS => rest.split_whitespace().count(),
                    _ => rest.split(mark).count(),
                };
                break;
            }
            let quoted = rest
                .starts_with('"')
                .then(|| self.quoted(start, offset, end))
                .flatten();
            let (cell, length) = quoted.unwrap_or_else(|| self.plain(rest));
            if offset + length > end {
                self.line += text[offset..offset + length].matches('\n').count();
                end = self.line_end(offset + length);
            }
            offset += length
                + text[offset + length..]
                    .chars()
                    .next()
                    .map_or(1, char::len_utf8);
            row.cells.push(cell);
            row.length += 1;
        }
        while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        end.max(record_end)
    }

    /// Where a comment starts that follows a number on the line from `start` to `end`, as in `0.39 # Mercury`.
    fn start_of_remark(&self, start: usize, end: usize) -> Option<usize> {
        let (before, remark) = self.text[start..end].split_once('#')?;
        let is_apart =
            before.ends_with(' ') || (self.delimiter == BLANKS && before.ends_with('\t'));
        let is_a_cell = remark.starts_with(|c: char| c.is_ascii_digit())
            || is_spreadsheet_error(first_word(&self.text[start + before.len()..end]));
        let last_cell = match self.delimiter {
            BLANKS => before.split_whitespace().next_back()?,
            mark => before.rsplit(char::from(mark)).next()?.trim(),
        };
        let has_more_cells = self.delimiter != BLANKS
            && remark
                .split(char::from(self.delimiter))
                .skip(1)
                .any(|cell| is_number(cell.trim()));
        let is_remark = is_apart
            && !is_a_cell
            && !has_more_cells
            && is_number(last_cell)
            && !before.contains('"');
        is_remark.then_some(start + before.len())
    }

    /// The cell that `rest` starts with, and its length up to the delimiter.
    fn plain(&self, rest: &'a str) -> (Cow<'a, str>, usize) {
        let word = |text: &str| text.find(char::is_whitespace).unwrap_or(text.len());
        let length = if self.delimiter == BLANKS {
            // A label belongs with the number after it.
            let (first, next) = rest.split_at(word(rest));
            let next = next.trim_start();
            if first.ends_with([':', '=']) && is_number(&next[..word(next)]) {
                rest.len() - next.len() + word(next)
            } else {
                first.len()
            }
        } else {
            rest.char_indices()
                .find(|&(_, c)| c == char::from(self.delimiter))
                .map_or(rest.len(), |(at, _)| at)
        };
        let cell = rest[..length].trim_end();
        let bare = cell.trim_matches('"');
        let is_stray = bare.len() < cell.len() && (cell.starts_with('"') || is_number(bare));
        (if is_stray { bare.trim() } else { cell }.into(), length)
    }

    /// The quoted cell at `offset` and its length, if it is well formed. Its line is from `start` to `end`.
    fn quoted(&mut self, start: usize, offset: usize, end: usize) -> Option<(Cow<'a, str>, usize)> {
        if self.parsers.is_empty() {
            let marks = if self.delimiter == BLANKS {
                vec![b' ', b'\t']
            } else {
                vec![self.delimiter]
            };
            self.parsers = marks
                .into_iter()
                .map(|mark| ReaderBuilder::new().delimiter(mark).build())
                .collect();
            self.unquoted = vec![0; LONGEST];
        }
        let rest = &self.text[offset..];
        let (cell, length) = self
            .parsers
            .iter_mut()
            .find_map(|parser| unquote(parser, rest, &mut self.unquoted))?;
        let swallows = offset + length > end && self.swallows_a_row(start, offset, offset + length);
        (!swallows).then_some((cell, length))
    }

    /// Whether quotes that `open` on the line at `start` would `close` in the same column of a line like it,
    /// with a number in the same column. They are then stray ones, or ditto marks.
    fn swallows_a_row(&self, start: usize, open: usize, close: usize) -> bool {
        let numbers = |cells: &str| -> Vec<bool> {
            match self.delimiter {
                BLANKS => cells.split_whitespace().map(is_number).collect(),
                mark => cells
                    .split(char::from(mark))
                    .map(|cell| is_number(cell.trim()))
                    .collect(),
            }
        };
        let last = self.text[..close].rfind('\n').map_or(0, |end| end + 1);
        let [first_line, last_line] =
            [start, last].map(|start| numbers(&self.text[start..self.line_end(start)]));
        numbers(&self.text[start..=open]).len() == numbers(&self.text[last..close]).len()
            && first_line.len() == last_line.len()
            && first_line.iter().zip(last_line).any(|(a, b)| *a && b)
    }
}

/// The quoted cell that `text` starts with and its length, if only blanks follow its closing quote.
fn unquote<'a>(
    parser: &mut csv_core::Reader,
    text: &'a str,
    room: &mut [u8],
) -> Option<(Cow<'a, str>, usize)> {
    parser.reset();
    let (length, written) = match parser.read_field(text.as_bytes(), room) {
        (ReadFieldResult::Field { .. }, read, written) => (read - 1, written),
        (ReadFieldResult::InputEmpty, read, written) => (read, written),
        _ => return None,
    };
    let inside = text.get(1..length)?.trim_end().strip_suffix('"')?;
    let cell = std::str::from_utf8(&room[..written]).ok()?.trim();
    if !inside.contains('"') {
        return Some((inside.trim().into(), length));
    }
    (cell.replace('"', "\"\"") == inside.trim()).then(|| (cell.to_owned().into(), length))
}

impl<'a> Iterator for Records<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        let mut row = Row::default();
        self.read(&mut row).then_some(row)
    }
}
