//! The file of `--points`: each row with what the result says of it.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use stable_border_basis::Table;

use crate::Outcome;

/// What a result says of one row.
pub struct Verdict {
    /// The piece or law that it belongs to or is furthest from, counted from 0.
    pub piece: Option<usize>,
    pub distance: f64,
    pub foot: Vec<f64>,
    pub is_stray: bool,
}

/// The indices of some `rows` among the file's own points.
pub fn numbered(table: &Table, rows: &[usize]) -> Vec<usize> {
    rows.iter().map(|&row| table.point_number(row)).collect()
}

/// A name as a cell. A spreadsheet would run one that starts like a formula, unless an apostrophe marks it as text.
fn text_cell(name: &str) -> String {
    let mark = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        "'"
    } else {
        ""
    };
    if name.contains([',', ';', '"', '\n']) {
        format!("\"{mark}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{mark}{name}")
    }
}

/// The names of the table and then our own. A name of the table that is one of ours gets an underscore.
fn header(table: &Table) -> Vec<String> {
    let mut ours = vec!["piece".to_owned(), "distance".to_owned()];
    ours.extend(table.names().iter().map(|name| format!("foot_{name}")));
    ours.push("stray".to_owned());
    let mut names: Vec<String> = Vec::new();
    for name in table.names() {
        let mut free = name.clone();
        while ours.contains(&free)
            || names.contains(&free)
            || (free != *name && table.names().contains(&free))
        {
            free.push('_');
        }
        names.push(free);
    }
    names
        .iter()
        .chain(&ours)
        .map(|name| text_cell(name))
        .collect()
}

fn cell(value: f64) -> String {
    if value.is_nan() {
        String::new()
    } else {
        format!("{value:?}")
    }
}

pub fn write(path: &Path, table: &Table, verdicts: impl Iterator<Item = Verdict>) -> Outcome<()> {
    let header = header(table);
    let write = || {
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "{}", header.join(","))?;
        let mut written = 0;
        for (number, (row, verdict)) in table.rows().zip(verdicts).enumerate() {
            // A point that was left out keeps its line, so that the lines match the file's points.
            for _ in written..table.point_number(number) {
                writeln!(file, "{}", ",".repeat(header.len() - 1))?;
            }
            written = table.point_number(number) + 1;
            let mut cells: Vec<String> = row.into_iter().map(cell).collect();
            cells.push(
                verdict
                    .piece
                    .map_or(String::new(), |piece| piece.to_string()),
            );
            cells.extend([verdict.distance].into_iter().chain(verdict.foot).map(cell));
            writeln!(file, "{},{}", cells.join(","), u8::from(verdict.is_stray))?;
        }
        file.flush()
    };
    Ok(write().map_err(|error| format!("{}: {error}", path.display()))?)
}
