//! Finds the polynomial relations among the points in a CSV file.

mod options;
mod output;
mod plot;

use std::error::Error as StdError;
use std::io::{ErrorKind, Write};
use std::ops::ControlFlow;
use std::process::ExitCode;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use stable_border_basis::{
    EmpiricalPoints, Error, Polynomial, Scalar, StableOrderIdeal, Table, WideFloat, thin,
};

use options::{CriterionName, Format, Options, Width};
use output::{Polynomials, Report};

type Outcome<T> = Result<T, Box<dyn StdError>>;

fn main() -> ExitCode {
    let printed =
        run(&Options::parse()).and_then(|text| match writeln!(std::io::stdout(), "{text}") {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        });
    if let Err(error) = printed {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(options: &Options) -> Outcome<String> {
    let table = &options
        .reader()
        .read_path(&options.file)
        .map_err(|error| match error {
            Error::Unreadable { .. } => error.to_string(),
            _ => format!("{}: {error}", options.file.display()),
        })?;
    if options.plot.is_some() && table.names().len() != 2 {
        return Err("--plot needs two variables: choose them with --columns".into());
    }
    match options.precision {
        Width::Auto => match fit::<f64>(options, table, 53) {
            // The points fit into f64, but the coefficients of their relations do not.
            Err(error) if matches!(error.downcast_ref(), Some(Error::CoefficientRange { .. })) => {
                match fit::<WideFloat>(options, table, 256) {
                    Err(error)
                        if matches!(
                            error.downcast_ref(),
                            Some(Error::InsufficientPrecision { .. })
                        ) =>
                    {
                        fit::<WideFloat>(options, table, 1024)
                    }
                    outcome => outcome,
                }
            }
            outcome => outcome,
        },
        Width::Double => fit::<f64>(options, table, 53),
        #[cfg(feature = "mpfr")]
        Width::Bits(bits) => fit::<stable_border_basis::rug::Float>(options, table, bits),
        #[cfg(not(feature = "mpfr"))]
        Width::Bits(bits) => Err(format!(
            "--precision {bits} needs MPFR: add `--features mpfr`, or use `--precision auto`"
        )
        .into()),
    }
}

fn fit<T: Scalar>(options: &Options, table: &Table, bits: u32) -> Outcome<String> {
    let tolerance = match &options.tolerance[..] {
        [one] => vec![one.clone(); table.names().len()],
        each => each.to_vec(),
    };
    let mut points = table.points::<T>(tolerance, bits)?;
    let read = points.count();
    if let Some(method) = options.thinning() {
        points = thin(&points, method)?.points;
    }
    let ideal = compute(options, &points)?;
    let polynomials = if options.no_basis {
        None
    } else {
        Some(polynomials(options, &ideal)?)
    };
    let report = Report {
        certificate: options.certify.then(|| ideal.certify()).transpose()?,
        proven: options.criterion == CriterionName::Certified,
        names: table.names(),
        read,
        ideal: &ideal,
        polynomials,
    };
    if let Some(path) = &options.plot {
        plot::draw(path, &report)?;
    }
    Ok(match options.format {
        Format::Latex => report.latex()?,
        Format::Plain => report.plain()?,
        Format::Text => report.text(),
        Format::Json => report.json().to_string(),
    })
}

fn compute<T: Scalar>(
    options: &Options,
    points: &EmpiricalPoints<T>,
) -> Outcome<StableOrderIdeal<T>> {
    // The bar hides itself where standard error is no terminal.
    let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template(
        "{bar:40} {pos}/{len} terms, {msg} bits",
    )?);
    let ideal = options.builder().compute_with_progress(points, |progress| {
        bar.set_length(progress.at_most as u64);
        bar.set_position(progress.accepted as u64);
        bar.set_message(progress.precision.to_string());
        ControlFlow::Continue(())
    });
    bar.finish_and_clear();
    Ok(ideal?)
}

fn polynomials<T: Scalar>(
    options: &Options,
    ideal: &StableOrderIdeal<T>,
) -> Outcome<Polynomials<T>> {
    let points = ideal.points();
    let almost_vanishing: Vec<Polynomial<T>> = ideal.almost_vanishing()?;
    let border_basis = match ideal.border_basis() {
        Err(error @ Error::CoefficientRange { .. }) if options.precision == Width::Auto => {
            return Err(error.into());
        }
        outcome => outcome,
    };
    // This is only advice, so a failure to find it does not cost the result.
    let multiple = matches!(
        border_basis,
        Err(Error::NotQuotientBasis { .. } | Error::OverlappingPoints { .. })
    )
    .then(|| options.builder().multiple_with_basis(points).ok()?)
    .flatten();
    let smaller_tolerance = multiple.map(|multiple| {
        points
            .tolerance()
            .iter()
            .map(|tolerance| (tolerance.to_f64() * multiple).to_decimal())
            .collect()
    });
    Ok(Polynomials {
        smaller_tolerance,
        almost_vanishing,
        border_basis,
    })
}

#[cfg(test)]
mod tests;
