//! Remarks on what was read of a file, and what was not.

use std::io::{self, Write};

use stable_border_basis::Table;

pub fn tell_omissions(table: &Table, notes: &mut dyn Write) -> io::Result<()> {
    let name = |column: usize| table.header().get(column).map_or("", String::as_str);
    let (labels, texts): (Vec<usize>, Vec<usize>) = table
        .skipped_columns()
        .iter()
        .partition(|&&column| column == 0 && name(column).is_empty());
    if !texts.is_empty() {
        let describe = |&column: &usize| match name(column) {
            "" => format!("column {}", column + 1),
            name => format!("`{name}`"),
        };
        let all: Vec<_> = texts.iter().map(describe).collect();
        writeln!(
            notes,
            "note: left out as text, labels or empty: {}",
            all.join(", ")
        )?;
    }
    if let [(line, column), ..] = table.bad_cells() {
        let count = table.bad_cells().len();
        let line = line + 1;
        let column = column + 1;
        writeln!(
            notes,
            "note: cells that are no numbers are taken as gaps: {count}, the first in line {line}, column {column}"
        )?;
    }
    let counts_the_columns = |row: Vec<f64>| {
        row.len() > 1
            && row
                .iter()
                .zip(0..)
                .all(|(cell, column)| *cell == f64::from(column))
    };
    if table.header().is_empty() && table.rows().next().is_some_and(counts_the_columns) {
        let line = table.lines()[0] + 1;
        writeln!(
            notes,
            "note: line {line} was taken as a point; if it numbers the columns, leave it out with --skip {line}"
        )?;
    }
    if table.missing_points() > 0 {
        writeln!(
            notes,
            "note: left out as NaN: {} points",
            table.missing_points()
        )?;
    }
    for (indices, noun, reason) in [
        (table.skipped_lines(), "line", "no data"),
        (table.bad_lines(), "line", "unreadable"),
        (table.commented_rows(), "line", "commented out"),
        (&labels, "column", "row labels"),
    ] {
        let run = |run: &[usize]| match *run {
            [first, .., last] => format!("{} to {}", first + 1, last + 1),
            _ => (run[0] + 1).to_string(),
        };
        let runs: Vec<_> = indices.chunk_by(|a, b| a + 1 == *b).map(run).collect();
        let plural = if indices.len() > 1 { "s" } else { "" };
        if !runs.is_empty() {
            writeln!(
                notes,
                "note: left out as {reason}: {noun}{plural} {}",
                runs.join(", ")
            )?;
        }
    }
    Ok(())
}
