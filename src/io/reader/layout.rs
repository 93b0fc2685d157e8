//! The delimiter, the columns and the lines that hold the data.

use super::fault::{SKIP, SKIP_BAD_ROWS, at};
use super::header::{Header, is_text};
use super::number::{Kind, has_digit, labelled};
use super::preamble::{Vertices, is_numbering, start, usual_kinds};
use super::records::{BLANKS, Row, comment, lines, rows, sample};
use super::settings::Reader;
use crate::error::{Error, Result};

pub(super) struct Layout {
    pub delimiter: u8,
    /// The names in the file, which may be fewer than the columns, empty or repeated.
    pub header: Vec<String>,
    pub width: usize,
    /// For each column, the label that its numbers carry, if they do.
    pub labels: Vec<Option<String>>,
    /// Whether the first column labels the rows.
    pub has_row_labels: bool,
    pub first_line: usize,
    /// The number of rows of data, where the file declares it because other rows follow.
    pub declared_rows: Option<usize>,
    /// The lines above the data that are neither empty, comments nor the header.
    pub skipped: Vec<usize>,
}

impl Layout {
    pub fn detect(text: &str, reader: &Reader) -> Result<Self> {
        let layout = match Vertices::declared(rows(text, reader.skip, BLANKS)) {
            Some(vertices) => Self {
                delimiter: BLANKS,
                header: Header::new(None, &vertices.names).names,
                width: vertices.names.len(),
                labels: Vec::new(),
                has_row_labels: false,
                first_line: vertices.start,
                declared_rows: Some(vertices.count),
                skipped: (reader.skip..vertices.start).collect(),
            },
            None => Self::infer(text, reader)?,
        };
        Ok(Self {
            skipped: (0..reader.skip).chain(layout.skipped).collect(),
            ..layout
        })
    }

    fn infer(text: &str, reader: &Reader) -> Result<Self> {
        let delimiter = reader
            .delimiter
            .unwrap_or_else(|| best_delimiter(text, reader));
        let sample = sample(text, reader.skip, delimiter);
        let kinds = usual_kinds(&sample)?;
        let (width, count) = (kinds.len(), |line| rows(text, line, delimiter).count());
        let (above, data) = sample.split_at(start(&sample, &kinds, delimiter, count)?);
        let first_line = data.first().ok_or(Error::NoPoints)?.line;

        let is_usual = |row: &&Row<'_>| {
            (row.cells.iter().map(|cell| Kind::of(cell))).eq(kinds.iter().copied())
        };
        let label = |cell: &&str| labelled(cell).map(|(label, _)| label.to_owned());
        let labels: Vec<_> = (data.iter().find(is_usual))
            .map_or(Vec::new(), |row| row.cells.iter().map(label).collect());
        let comments = lines(text, reader.skip).take_while(|(line, _)| *line < first_line);
        let comments: Vec<_> = comments.filter_map(|(_, line)| comment(line)).collect();
        let commented = Header::commented(&comments, width, delimiter);
        let header = match above.first().filter(|row| is_numbering(row)) {
            Some(row) => Some(Header::new(Some(row.line), &[""])),
            None if labels.iter().any(Option::is_some) => Some(Header {
                line: None,
                names: labels
                    .iter()
                    .map(|label| label.clone().unwrap_or_default())
                    .collect(),
            }),
            None => match Header::among(above, data, width, delimiter) {
                Some(units) if units.holds_units() => commented.or(Some(units)),
                header => header.or(commented),
            },
        };
        if header.is_none() && delimiter != BLANKS {
            check_headless(
                above,
                data,
                width,
                reader.delimiter.is_none() && delimiter == b',',
            )?;
        }
        let header = header.unwrap_or_else(|| Header::new(None, &[]));
        let skipped = above.iter().map(|row| row.line);
        Ok(Self {
            skipped: skipped.filter(|&line| Some(line) != header.line).collect(),
            has_row_labels: header.starts_with_labels(data),
            width: width.max(header.names.len()),
            header: header.names,
            declared_rows: None,
            delimiter,
            labels,
            first_line,
        })
    }

    /// `is_cut` says that the row ends the file without a line end or a delimiter.
    pub fn check_width(&self, line: usize, found: usize, is_cut: bool) -> Result<()> {
        let width = self.width;
        // Between blanks, a short row does not show which of its cells is missing.
        let is_short = found < width && (self.delimiter == BLANKS || is_cut);
        if found > width || is_short {
            let problem = format!(
                "the row has {found} cells, but the table has {width} columns: correct it, or {SKIP_BAD_ROWS}"
            );
            return Err(at(line, width.min(found), problem));
        }
        Ok(())
    }
}

/// Refuses data without names that the rows above it put in doubt.
fn check_headless(above: &[Row<'_>], data: &[Row<'_>], width: usize, is_guess: bool) -> Result<()> {
    let Some(last) = above.last().filter(|row| is_text(&row.cells)) else {
        return Ok(());
    };
    let names = last.cells.len();
    if names > 1 {
        let problem = format!(
            "the header has {names} names for {width} columns: name each column, or {SKIP}"
        );
        return Err(at(last.line, names, problem));
    }
    // Under a single name, `1,5` may well be one number.
    if is_guess && width == 2 && data.iter().all(|row| !row.text.contains('.')) {
        let problem = "this could be two columns, or one with a decimal comma: \
                       set the delimiter or the decimal comma option";
        return Err(at(data[0].line, 0, problem));
    }
    Ok(())
}

/// The first of those that free the most numbers and leave the fewest stuck together.
fn best_delimiter(text: &str, reader: &Reader) -> u8 {
    let worth = |cell: &&str| match Kind::of(cell) {
        Kind::Number | Kind::Labelled if !cell.ends_with(',') => 1,
        _ => -i64::from(has_digit(cell)),
    };
    let mut best = (i64::MIN, BLANKS);
    for delimiter in [b'\t', b';', b',', BLANKS] {
        let rows = sample(text, reader.skip, delimiter);
        // A preamble has no say: only what follows the last row without digits, or else the later half.
        let last = rows.iter().rposition(|row| !has_digit(row.text));
        let first = last
            .filter(|last| last + 2 < rows.len())
            .unwrap_or(0)
            .max(rows.len().saturating_sub(4) / 2);
        let score = rows[first..]
            .iter()
            .flat_map(|row| &row.cells)
            .map(worth)
            .sum();
        if score > best.0 && !(delimiter == b',' && reader.decimal_comma) {
            best = (score, delimiter);
        }
    }
    best.1
}
