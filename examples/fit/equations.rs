//! The search for equations.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::ProgressBar;
use stable_border_basis::{EmpiricalPoints, Error, Scalar, Shape, Table, Variety, VarietyBuilder};

use crate::equations_report::Report;
use crate::options::{Format, Options};
use crate::{Outcome, plot, rows};

pub fn print<T: Scalar>(
    options: &Options,
    table: &Table,
    points: &EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let (variety, shape) = compute(&options.variety(table)?, points)?;
    let report = Report::new(options, table, points, &variety, shape);
    write_files(options, table, &report)?;
    write(options.format, &report, out)
}

pub fn write_files<T: Scalar>(
    options: &Options,
    table: &Table,
    report: &Report<'_, T>,
) -> Outcome<()> {
    if let Some(path) = &options.plot {
        plot::equations(path, report)?;
    }
    if let Some(path) = &options.points {
        rows::write(path, table, report.verdicts())?;
    }
    Ok(())
}

pub fn write<T: Scalar>(
    format: Format,
    report: &Report<'_, T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let text = match format {
        Format::Json => report.json().to_string(),
        Format::Latex => report.latex()?,
        Format::Plain => report.plain()?,
        Format::Text => report.text(),
    };
    Ok(writeln!(out, "{text}")?)
}

/// The equations as text before an order ideal, which does not depend on there being any.
pub fn lead<T: Scalar>(
    options: &Options,
    table: &Table,
    points: &EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    match compute(&options.variety(table)?, points) {
        Ok((variety, shape)) => write(
            Format::Text,
            &Report::new(options, table, points, &variety, shape),
            out,
        )?,
        Err(error @ Error::InvalidFraction { .. }) => return Err(error.into()),
        Err(error) => writeln!(out, "No equations were fitted: {error}.")?,
    }
    writeln!(
        out,
        "\nThe order ideal and its border basis (--equations leaves them out)"
    )?;
    Ok(out.flush()?)
}

fn compute<T: Scalar>(
    builder: &VarietyBuilder,
    points: &EmpiricalPoints<T>,
) -> Result<(Variety<T>, Option<Shape>), Error> {
    // The spinner hides itself where standard error is no terminal.
    let spinner = ProgressBar::new_spinner();
    let variety = builder.compute_with_progress(points, |progress| {
        spinner.set_message(format!("degree {}", progress.degree()));
        ControlFlow::Continue(())
    });
    spinner.finish_and_clear();
    let variety = variety?;
    let shape = builder.named_shape(&variety, points)?;
    Ok((variety, shape))
}
