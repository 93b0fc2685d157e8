//! Finds the equations, laws, shapes or pieces of the points in a file, their stable border basis, or a polynomial that
//! predicts one column from the others.
//!
//! `run` chooses the search from the `options`. Each search has a module that prints its result, and one in `plot`.

mod best;
mod equations;
mod equations_report;
mod exact;
mod formulas;
mod ideal;
mod ideal_report;
mod laws;
mod notes;
mod numbers;
mod options;
mod pieces;
mod plot;
mod predict;
mod predict_report;
mod rows;
mod shape;

use std::error::Error as StdError;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use stable_border_basis::{Error, Reader, Scalar, Table, WideFloat};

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
    if options.wants_the_best() {
        match best::print(options, out, notes) {
            // Only the search for equations can go on in a scalar with more range.
            Err(error) if matches!(error.downcast_ref(), Some(Error::CoefficientRange { .. })) => {}
            outcome => return outcome,
        }
    }
    let table = &read(options, options.reader())?;
    notes::tell_omissions(table, notes)?;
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
        Width::Auto | Width::Double => fit::<f64>(options, table, 53, out, notes),
        #[cfg(feature = "mpfr")]
        Width::Bits(bits) => {
            fit::<stable_border_basis::rug::Float>(options, table, bits, out, notes)
        }
        #[cfg(not(feature = "mpfr"))]
        Width::Bits(bits) => Err(format!(
            "--precision {bits} needs MPFR: add `--features mpfr`, or use `--precision auto`"
        )
        .into()),
    }
}

fn read(options: &Options, reader: Reader) -> Outcome<Table> {
    read_file(&options.file, &reader)
}

fn read_file(path: &Path, reader: &Reader) -> Outcome<Table> {
    let explain = |error| match error {
        Error::Unreadable { .. } => error.to_string(),
        _ => format!("{}: {error}", path.display()),
    };
    Ok(reader.read_path(path).map_err(explain)?)
}

fn fit<T: Scalar>(
    options: &Options,
    table: &Table,
    bits: u32,
    out: &mut dyn Write,
    notes: &mut dyn Write,
) -> Outcome<()> {
    if let Some(column) = &options.predict {
        return predict::print::<T>(options, table, column, bits, out, notes);
    }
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
