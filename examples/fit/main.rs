//! Finds the polynomial relations among the points in a CSV file.

mod input;
mod options;
mod output;

use std::error::Error as StdError;
use std::io::{ErrorKind, Write};
use std::ops::ControlFlow;
use std::process::ExitCode;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use stable_border_basis::{
    EmpiricalPoints, Error, Polynomial, Scalar, StableOrderIdeal, WideFloat,
};

use input::Table;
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
    match options.precision {
        Width::Auto => match fit::<f64>(options, 53) {
            // The points fit into f64, but the coefficients of their relations do not.
            Err(error) if matches!(error.downcast_ref(), Some(Error::CoefficientRange { .. })) => {
                match fit::<WideFloat>(options, 256) {
                    Err(error)
                        if matches!(
                            error.downcast_ref(),
                            Some(Error::InsufficientPrecision { .. })
                        ) =>
                    {
                        fit::<WideFloat>(options, 1024)
                    }
                    outcome => outcome,
                }
            }
            outcome => outcome,
        },
        Width::Double => fit::<f64>(options, 53),
        #[cfg(feature = "mpfr")]
        Width::Bits(bits) => fit::<stable_border_basis::rug::Float>(options, bits),
        #[cfg(not(feature = "mpfr"))]
        Width::Bits(bits) => Err(format!(
            "--precision {bits} needs MPFR: add `--features mpfr`, or use `--precision auto`"
        )
        .into()),
    }
}

fn fit<T: Scalar>(options: &Options, bits: u32) -> Outcome<String> {
    let Table { names, points } = Table::<T>::read(&options.file, &options.tolerance, bits)?;
    let ideal = compute(options, &points)?;
    let polynomials = if options.no_basis {
        None
    } else {
        Some(polynomials(options, &ideal)?)
    };
    let report = Report {
        certificate: options.certify.then(|| ideal.certify()).transpose()?,
        proven: options.criterion == CriterionName::Certified,
        names: &names,
        points: points.count(),
        ideal: &ideal,
        polynomials,
    };
    Ok(match options.format {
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
    let almost_vanishing: Vec<Polynomial<T>> = ideal.almost_vanishing()?;
    let border_basis = match ideal.border_basis() {
        Err(error @ Error::CoefficientRange { .. }) if options.precision == Width::Auto => {
            return Err(error.into());
        }
        outcome => outcome,
    };
    Ok(Polynomials {
        almost_vanishing,
        border_basis,
    })
}

#[cfg(test)]
mod tests;
