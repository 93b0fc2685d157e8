//! Finds the equations, laws, shapes or pieces of the points in a file, or their stable border basis.

mod best;
mod equations;
mod equations_report;
mod exact;
mod formulas;
mod ideal;
mod ideal_report;
mod laws;
mod options;
mod pieces;
mod plot;
mod rows;
mod shape;

use std::error::Error as StdError;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use stable_border_basis::{Best, Error, Laws, Reader, Scalar, Table, WideFloat};

use options::{Format, Options, Width};

type Outcome<T> = Result<T, Box<dyn StdError>>;

fn main() -> ExitCode {
    let outcome = run(&Options::parse(), &mut io::stdout(), &mut io::stderr());
    let is_unread = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
    match outcome {
        Err(error) if !error.downcast_ref().is_some_and(is_unread) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Writes each result to `out` as soon as it is known, and remarks on the input to `notes`.
fn run(options: &Options, out: &mut dyn Write, notes: &mut dyn Write) -> Outcome<()> {
    let table = &match read(options, options.reader()) {
        Err(error) if options.wants_the_best() => {
            return laws_despite_gaps(options, out, notes)?.ok_or(error);
        }
        table => table?,
    };
    tell_omissions(table, notes)?;
    if options.wants_the_best() {
        let is_scan = table.position().is_some() && options.format == Format::Json;
        let whole = is_scan
            .then(|| read(options, options.reader().position_only(false)))
            .transpose()?;
        match best::print(
            options,
            table,
            whole
                .as_ref()
                .filter(|whole| whole.names() != table.names()),
            out,
        ) {
            // Only the search for equations can go on in a scalar with more range.
            Err(error) if matches!(error.downcast_ref(), Some(Error::CoefficientRange { .. })) => {}
            outcome => return outcome,
        }
    }
    if options.exact || table.has_fractions() {
        return exact::print(options, table, out);
    }
    if options.laws {
        return laws::print(options, table, out);
    }
    if options.pieces {
        return pieces::print(options, table, out);
    }
    match options.precision {
        Width::Auto | Width::Double => fit::<f64>(options, table, 53, out),
        #[cfg(feature = "mpfr")]
        Width::Bits(bits) => fit::<stable_border_basis::rug::Float>(options, table, bits, out),
        #[cfg(not(feature = "mpfr"))]
        Width::Bits(bits) => Err(format!(
            "--precision {bits} needs MPFR: add `--features mpfr`, or use `--precision auto`"
        )
        .into()),
    }
}

fn read(options: &Options, reader: Reader) -> Outcome<Table> {
    let explain = |error| match error {
        Error::Unreadable { .. } => error.to_string(),
        _ => format!("{}: {error}", options.file.display()),
    };
    Ok(reader.read_path(&options.file).map_err(explain)?)
}

/// Prints the laws of a table that only its gaps keep from being read, or that it has none.
fn laws_despite_gaps(
    options: &Options,
    out: &mut dyn Write,
    notes: &mut dyn Write,
) -> Outcome<Option<()>> {
    let Ok(table) = read(
        options,
        options.reader().keep_gaps(true).bad_cells_as_gaps(false),
    ) else {
        return Ok(None);
    };
    let Ok(found) = Laws::find(table.rows()) else {
        return Ok(None);
    };
    tell_omissions(&table, notes)?;
    writeln!(
        notes,
        "note: the table has gaps, so only laws were sought; --skip-bad-rows leaves those rows out"
    )?;
    laws::write_files(options, &table, &found)?;
    if options.format != Format::Json {
        return laws::write(options, &table, &found, out).map(Some);
    }
    let mut all = laws::json(&table, &found);
    all["best"] = Best::Laws.to_string().into();
    Ok(Some(writeln!(out, "{all}")?))
}

fn tell_omissions(table: &Table, notes: &mut dyn Write) -> io::Result<()> {
    let name = |column: usize| table.header().get(column).map_or("", String::as_str);
    let (labels, texts): (Vec<usize>, Vec<usize>) = (table.skipped_columns().iter())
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
        let (count, line, column) = (table.bad_cells().len(), line + 1, column + 1);
        writeln!(
            notes,
            "note: cells that are no numbers are taken as gaps: {count}, the first in line {line}, column {column}"
        )?;
    }
    if table.missing_points() > 0 {
        writeln!(
            notes,
            "note: left out as NaN: {} points",
            table.missing_points()
        )?;
    }
    for (places, noun, reason) in [
        (table.skipped_lines(), "line", "no data"),
        (table.bad_lines(), "line", "unreadable"),
        (&labels, "column", "row labels"),
    ] {
        let run = |run: &[usize]| match *run {
            [first, .., last] => format!("{} to {}", first + 1, last + 1),
            _ => (run[0] + 1).to_string(),
        };
        let runs: Vec<_> = places.chunk_by(|a, b| a + 1 == *b).map(run).collect();
        let plural = if places.len() > 1 { "s" } else { "" };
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

fn fit<T: Scalar>(options: &Options, table: &Table, bits: u32, out: &mut dyn Write) -> Outcome<()> {
    let points = table.points::<T>(options.tolerances(table.names().len()), bits)?;
    match options.shape[..] {
        [] => {}
        [kind] => return shape::print(options, kind, table, &points, out),
        _ => return Err("--shape fits one kind: add --pieces to look for several".into()),
    }
    if options.wants_only_equations() {
        return match equations::print(options, table, &points, out) {
            // The points fit into f64, but the coefficients of their equations do not.
            Err(error)
                if options.precision == Width::Auto
                    && matches!(error.downcast_ref(), Some(Error::CoefficientRange { .. })) =>
            {
                equations::print(
                    options,
                    table,
                    &points.with_precision::<WideFloat>(bits)?,
                    out,
                )
            }
            outcome => outcome,
        };
    }
    if options.points.is_some() {
        return Err("--points has nothing to write for an order ideal: add --equations".into());
    }
    if options.plot.is_some() && table.names().len() != 2 {
        return Err("--plot needs two variables for an order ideal: choose them with --columns, or add --equations".into());
    }
    if options.format == Format::Text {
        if options.has_exact_points() {
            exact::lead(options, table, out)?;
        } else {
            equations::lead(options, table, &points, out)?;
        }
    }
    ideal::print(options, table, points, out)
}

#[cfg(test)]
mod tests;
