//! The search for laws, and its report.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::ProgressBar;
use serde_json::{Value, json};
use stable_border_basis::{Closeness, Error, Law, Laws, PowerProduct, Table, Variables};

use crate::equations_report::listed;
use crate::ideal_report::polynomial;
use crate::options::{Format, Options};
use crate::rows::{self, Verdict, numbered};
use crate::{Outcome, plot};

pub fn print(options: &Options, table: &Table, out: &mut dyn Write) -> Outcome<()> {
    let spinner = ProgressBar::new_spinner();
    let laws = options
        .laws_builder(table)?
        .compute_with_progress(table.rows(), |progress| {
            spinner.set_message(format!(
                "{} laws, {} columns to go",
                progress.laws(),
                progress.columns_left()
            ));
            ControlFlow::Continue(())
        });
    spinner.finish_and_clear();
    let laws = laws.map_err(|error| with_column_name(error, table))?;
    report(options, table, &laws, out)
}

pub fn report(options: &Options, table: &Table, laws: &Laws, out: &mut dyn Write) -> Outcome<()> {
    write_files(options, table, laws)?;
    write(options, table, laws, out)
}

pub fn write_files(options: &Options, table: &Table, laws: &Laws) -> Outcome<()> {
    if let Some(path) = &options.plot {
        plot::laws(path, table, laws)?;
    }
    if let Some(path) = &options.points {
        rows::write(path, table, verdicts(table, laws)?.into_iter())?;
    }

    Ok(())
}

pub fn write(options: &Options, table: &Table, laws: &Laws, out: &mut dyn Write) -> Outcome<()> {
    match options.format {
        Format::Json => writeln!(out, "{}", json(table, laws))?,
        Format::Text => writeln!(out, "{}", text(table, laws, options.has_tolerance()))?,
        format => {
            for law in laws.iter() {
                writeln!(out, "{}", equation(table, law, format)?)?;
            }
        }
    }
    Ok(())
}

/// With every digit, as plain text or LaTeX.
fn equation(table: &Table, law: &Law, format: Format) -> Result<String, Error> {
    let mut variables = Variables::new(table.names());
    if law.has_logarithms() {
        variables = variables.with_logarithms();
    }
    match format {
        Format::Latex => Ok(format!(
            r"\[ {} \approx 0 \]",
            variables.latex(law.polynomial())?
        )),
        _ => variables.plain(law.polynomial()),
    }
}

/// Each row with the law that it is furthest from. Its foot has that law's prediction for its subject.
fn verdicts(table: &Table, laws: &Laws) -> Result<Vec<Verdict>, Error> {
    let plain = |foot| Verdict {
        piece: None,
        distance: f64::NAN,
        is_stray: false,
        foot,
    };
    let (mut all, rows): (Vec<_>, Vec<_>) =
        table.rows().map(|row| (plain(row.clone()), row)).unzip();
    for (i, law) in laws.iter().enumerate() {
        let distances = law.distances(&rows)?;
        let predictions = law.predict(&rows)?;
        for (row, verdict) in all.iter_mut().enumerate() {
            if distances[row] > verdict.distance
                || (verdict.piece.is_none() && distances[row] >= 0.0)
            {
                verdict.piece = Some(i);
                verdict.distance = distances[row];
                verdict.foot.copy_from_slice(&rows[row]);
                verdict.foot[law.subject()] = predictions[row];
            }
        }
        for &row in law.outliers().iter() {
            all[row].is_stray = true;
        }
    }
    Ok(all)
}

pub fn json(table: &Table, laws: &Laws) -> Value {
    let each = |law: &Law| {
        let (holds, within) = match law.closeness() {
            Closeness::Noisy { amount, share } => {
                ("noisy", json!({"amount": amount, "share": share}))
            }
            Closeness::Exact => ("exact", Value::Null),
            _ => ("rounding", Value::Null),
        };
        let noise = law
            .noise()
            .iter()
            .map(|column| json!({"absolute": column.absolute(), "relative": column.relative()}));
        json!({
            "polynomial": polynomial(law.polynomial()),
            "standard_errors": law.error_bars().standard_errors(),
            "outliers": numbered(table, law.outliers()),
            "formula": law.formula(table.names()),
            "subject": law.subject(),
            "holds": holds,
            "within": within,
            "noise": noise.collect::<Value>(),
            "rows": law.rows(),
        })
    };
    json!({
        "points": table.lines().len(),
        "variables": table.names(),
        "laws": laws.laws().iter().map(each).collect::<Value>(),
        "log_laws": laws.log_laws().iter().map(each).collect::<Value>(),
        "ties": laws.ties(),
        "unconfirmed": laws.unconfirmed(),
    })
}

pub fn text(table: &Table, laws: &Laws, has_tolerance: bool) -> String {
    let names = table.names();
    let count = table.lines().len();
    let among = match names.len() {
        1 => format!("in the one column of {count} rows"),
        width => format!("among the {width} columns of {count} rows"),
    };
    let mut lines = vec![match laws.iter().count() {
        0 => format!("No short law holds {among}."),
        1 => format!("1 law holds {among}:"),
        several => format!("{several} laws hold {among}:"),
    }];
    for law in laws.iter() {
        lines.push(format!("\n  {}", law.formula(names)));
        lines.push(format!(
            "    As an equation: {} ≈ 0",
            law.readable().display(&law.variable_names(names))
        ));
        let closeness = match law.closeness() {
            Closeness::Rounding if has_tolerance => "within the tolerance".to_owned(),
            closeness => closeness.to_string(),
        };
        lines.push(format!(
            "    It holds {closeness}, in {} of {} rows.",
            law.rows() - law.outliers().len(),
            law.rows()
        ));
        lines.extend(listed("    Rows that break it", table, law.outliers()));
    }
    lines.extend(remarks(table, laws));
    lines.join("\n")
}

/// A paragraph for each set of columns that has no law, but may depend on each other.
fn remarks(table: &Table, laws: &Laws) -> Vec<String> {
    let named = |columns: &[usize]| {
        let names: Vec<&str> = columns
            .iter()
            .map(|&column| &table.names()[column][..])
            .collect();
        names.join(", ")
    };
    let mut lines = Vec::new();
    for tie in laws.ties() {
        lines.push(format!(
            "\nThese columns are tied, but by no short law: {}.",
            named(tie)
        ));
    }
    for columns in laws.unconfirmed() {
        lines.push(format!(
            "\nA short formula fits {}, but there are too few rows to confirm it: add more rows.",
            named(columns)
        ));
    }
    lines
}

/// The library names a column by its place. This gives its name in the file.
fn with_column_name(error: Error, table: &Table) -> Box<dyn std::error::Error> {
    let names = table.names();
    let is_meant = |column: &usize| {
        let exponents = (0..names.len()).map(|other| u32::from(other == *column));
        let term = PowerProduct::from(exponents.collect::<Vec<_>>()).to_string();
        error == Error::CoefficientRange { term }
    };
    match (0..names.len()).find(is_meant) {
        Some(column) => format!("the law of the column `{}` has a coefficient beyond the range of f64: rescale that column", names[column]).into(),
        None => error.into(),
    }
}
