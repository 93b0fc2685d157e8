//! The delimiter, the header and where the data starts.

use csv::{ReaderBuilder, StringRecord};

use super::number::{has_digit, is_value, normalized};
use super::{at, unreadable};
use crate::error::{Error, Result};

/// The rows that the layout is judged by.
const SAMPLE: usize = 200;

pub(super) struct Layout {
    delimiter: u8,
    pub header: Vec<String>,
    pub width: usize,
    first_line: usize,
}

type Row = (usize, Vec<String>);

impl Layout {
    pub fn detect(text: &str, delimiter: Option<u8>, decimal_comma: bool) -> Result<Self> {
        let candidates = delimiter.map_or_else(
            || {
                b"\t;, "
                    .iter()
                    .copied()
                    .filter(|&byte| byte != b',' || !decimal_comma)
                    .collect()
            },
            |given| vec![given],
        );
        let mut best: Option<(i64, u8, Vec<Row>)> = None;
        for candidate in candidates {
            let mut rows: Vec<Row> = Vec::new();
            records(text, candidate, |line, cells| {
                rows.push((line, cells.iter().map(ToString::to_string).collect()));
                Ok(rows.len() < SAMPLE)
            })?;
            // The right delimiter frees the most numbers and leaves the fewest stuck together.
            let worth = |cell: &String| {
                if normalized(cell).is_some() {
                    1
                } else {
                    -i64::from(has_digit(cell))
                }
            };
            let score = rows.iter().flat_map(|(_, cells)| cells).map(worth).sum();
            if best.as_ref().is_none_or(|(most, ..)| score > *most) {
                best = Some((score, candidate, rows));
            }
        }
        let (_, found, rows) = best.ok_or(Error::NoPoints)?;
        Self::from_rows(&rows, found, delimiter.is_some())
    }

    fn from_rows(rows: &[Row], delimiter: u8, given: bool) -> Result<Self> {
        let has_value = |cells: &[String]| cells.iter().any(|cell| is_value(cell));
        let mut widths: Vec<usize> = rows
            .iter()
            .filter(|(_, cells)| has_value(cells))
            .map(|(_, cells)| cells.len())
            .collect();
        widths.sort_unstable();
        let Some(&width) = widths.get(widths.len() / 2) else {
            let Some((line, cells)) = rows.get(1) else {
                return Err(Error::NoPoints);
            };
            return Err(at(
                *line,
                0,
                format!(
                    "`{}` is not a number, and no line has one: check the delimiter and remove thousands separators",
                    cells[0].chars().take(40).collect::<String>()
                ),
            ));
        };
        // A title may hold a number, but then it starts with a word and has another width.
        let is_data = |(_, cells): &Row| {
            has_value(cells)
                && (cells.len() == width
                    || !cells[0].starts_with(char::is_alphabetic)
                    || (delimiter != b' ' && cells.len() > width))
        };
        let start = rows.iter().position(is_data).ok_or(Error::NoPoints)?;
        let preamble = &rows[..start];
        let mangled = |cell: &String| {
            has_digit(cell) && !cell.contains(char::is_alphabetic) && normalized(cell).is_none()
        };
        if let Some((line, _)) = preamble
            .iter()
            .find(|(_, cells)| cells.len() == width && cells.iter().all(mangled))
        {
            return Err(at(
                *line,
                0,
                "this looks like data, but holds no plain number: correct it, or start it with #"
                    .to_owned(),
            ));
        }
        let mut headers = preamble.iter().rev().filter(|(_, cells)| {
            if delimiter == b' ' {
                cells.len() == width
            } else {
                cells.len() >= width
            }
        });
        let header = headers.next();
        match (header, headers.next(), preamble.last()) {
            (Some((line, _)), Some(_), _) if width > 1 && delimiter != b' ' => {
                return Err(at(*line, 0, "this is a second header, or a row without numbers: delete one, or start it with #".to_owned()));
            }
            (None, _, Some((line, cells))) if cells.len() > 1 && delimiter != b' ' => {
                return Err(at(
                    *line,
                    cells.len(),
                    format!(
                        "the header has {} names for {width} columns: name each column",
                        cells.len()
                    ),
                ));
            }
            (None, _, Some(_))
                if !given
                    && delimiter == b','
                    && width == 2
                    && rows[start..]
                        .iter()
                        .flat_map(|(_, cells)| cells)
                        .all(|cell| !cell.contains('.')) =>
            {
                return Err(at(rows[start].0, 0, "this could be two columns, or one with a decimal comma: set the delimiter or the decimal comma option".to_owned()));
            }
            _ => {}
        }
        let header = header.map(|(_, cells)| cells.clone()).unwrap_or_default();
        Ok(Self {
            delimiter,
            width: width.max(header.len()),
            header,
            first_line: rows[start].0,
        })
    }

    /// Passes on each row of data with its line, counted from 0.
    pub fn for_each_row(
        &self,
        text: &str,
        mut visit: impl FnMut(usize, &[&str]) -> Result<()>,
    ) -> Result<()> {
        records(text, self.delimiter, |line, cells| {
            // Between blanks, a short row does not show which of its cells is missing.
            let misfit =
                cells.len() > self.width || (self.delimiter == b' ' && cells.len() < self.width);
            if line >= self.first_line && misfit {
                let problem = format!(
                    "the row has {} cells, but the table has {} columns: correct it, or start it with #",
                    cells.len(),
                    self.width
                );
                return Err(at(line, self.width.min(cells.len()), problem));
            }
            if line >= self.first_line {
                visit(line, cells).map(|()| true)
            } else {
                Ok(true)
            }
        })
    }
}

/// Passes on the trimmed cells of each line that is neither empty nor a comment, while `visit`
/// returns true. A record never spans lines, so a stray quote cannot swallow the next ones.
fn records(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(usize, &[&str]) -> Result<bool>,
) -> Result<()> {
    let mut record = StringRecord::new();
    let mut builder = ReaderBuilder::new();
    builder
        .has_headers(false)
        .delimiter(delimiter)
        .buffer_capacity(256);
    for (number, line) in text.lines().enumerate() {
        let start = line.trim_start();
        // A spreadsheet's error values start with # too, and are data.
        let comment = start.starts_with('#')
            && ![
                "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
            ]
            .iter()
            .any(|error| start.starts_with(error));
        if comment || start.starts_with("//") || start.starts_with("sep=") {
            continue;
        }
        let mut cells: Vec<&str> = if line.contains('"') {
            builder
                .from_reader(line.as_bytes())
                .read_record(&mut record)
                .map_err(unreadable)?;
            record
                .iter()
                .map(|cell| cell.trim().trim_matches('"').trim())
                .collect()
        } else if delimiter == b' ' {
            line.split_whitespace().collect()
        } else {
            line.split(char::from(delimiter)).map(str::trim).collect()
        };
        if delimiter == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        cells.truncate(
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
        if !cells.is_empty() && !visit(number, &cells)? {
            break;
        }
    }
    Ok(())
}
