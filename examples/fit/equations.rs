//! The search for equations.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::ProgressBar;
use stable_border_basis::{EmpiricalPoints, Error, Scalar, Table, Variety, VarietyBuilder};

use crate::equations_report::Report;
use crate::options::{Format, Options};
use crate::{Outcome, plot, rows};

/// The fraction of strays that the advice on them tries.
const STRAYS: f64 = 0.25;

/// Among fewer points than this, leaving a quarter out makes almost anything fit.
const FEW: usize = 30;

/// Normal noise does not reach this many times its median.
const TAIL: f64 = 10.0;

pub fn print<T: Scalar>(
    options: &Options,
    table: &Table,
    points: &EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let builder = options.variety(table)?;
    let variety = compute(&builder, points)?;
    let report = Report::new(options, table, points, &variety)?;
    if let Some(path) = &options.plot {
        plot::equations(path, &report)?;
    }
    if let Some(path) = &options.points {
        rows::write(path, table, report.verdicts())?;
    }
    match options.format {
        Format::Json => writeln!(out, "{}", report.json())?,
        Format::Latex => writeln!(out, "{}", report.latex()?)?,
        Format::Plain => writeln!(out, "{}", report.plain()?)?,
        Format::Text => {
            writeln!(out, "{}", report.text())?;
            advise(options, builder, points, &variety, out)?;
        }
    }
    Ok(())
}

/// The equations as text before an order ideal, which does not depend on there being any.
pub fn lead<T: Scalar>(
    options: &Options,
    table: &Table,
    points: &EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let builder = options.variety(table)?;
    match compute(&builder, points) {
        Ok(variety) => {
            writeln!(
                out,
                "{}",
                Report::new(options, table, points, &variety)?.text()
            )?;
            advise(options, builder, points, &variety, out)?;
        }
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
) -> Result<Variety<T>, Error> {
    // The spinner hides itself where standard error is no terminal.
    let spinner = ProgressBar::new_spinner();
    let variety = builder.compute_with_progress(points, |progress| {
        spinner.set_message(format!("degree {}", progress.degree()));
        ControlFlow::Continue(())
    });
    spinner.finish_and_clear();
    variety
}

/// A few strays hide an equation, or raise its degree. Says so if leaving them out does better.
fn advise<T: Scalar>(
    options: &Options,
    builder: VarietyBuilder,
    points: &EmpiricalPoints<T>,
    variety: &Variety<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let lowest = |variety: &Variety<T>| variety.degrees().first().copied();
    let mut distances = variety.projections().distances().to_vec();
    distances.sort_by(f64::total_cmp);
    let has_tail = distances[distances.len() - 1] > TAIL * distances[distances.len() / 2];
    let is_plain = lowest(variety).is_some_and(|degree| degree <= 2) && !has_tail;
    if options.outliers.is_some() || is_plain || points.count() < FEW {
        return Ok(());
    }
    out.flush()?;
    let builder = builder.outliers(STRAYS).simplify(false).error_bars(false);
    let degree = lowest(variety).map_or(variety.searched_degree(), |degree| degree as u32);
    let Ok(robust) = builder.max_degree(degree.min(4)).compute(points) else {
        return Ok(());
    };
    let (strays, Some(degree)) = (robust.outliers().len(), lowest(&robust)) else {
        return Ok(());
    };
    let is_closer = 2.0 * robust.rms_distance() < variety.rms_distance();
    if strays > 0 && (is_closer || lowest(variety).is_none_or(|own| degree < own)) {
        let fraction = (150.0 * strays as f64 / points.count() as f64).ceil() / 100.0;
        writeln!(
            out,
            "Note: without {strays} of the points, an equation of degree {degree} fits {}. Try --outliers {:.2}.",
            if is_closer { "far better" } else { "them" },
            fraction.min(STRAYS)
        )?;
    }
    Ok(())
}
