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

fn cell(value: f64) -> String {
    if value.is_nan() {
        String::new()
    } else {
        format!("{value:?}")
    }
}

pub fn write(path: &Path, table: &Table, verdicts: impl Iterator<Item = Verdict>) -> Outcome<()> {
    let quoted = |name: String| match name.contains([',', '"', '\n']) {
        true => format!("\"{}\"", name.replace('"', "\"\"")),
        false => name,
    };
    let mut names = table.names().to_vec();
    names.extend(["piece", "distance"].map(String::from));
    names.extend(table.names().iter().map(|name| format!("foot_{name}")));
    names.push("stray".to_owned());
    let write = || {
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(
            file,
            "{}",
            names.into_iter().map(quoted).collect::<Vec<_>>().join(",")
        )?;
        for (row, verdict) in table.rows().zip(verdicts) {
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
