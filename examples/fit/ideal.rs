//! The stable order ideal and its border basis.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};
use stable_border_basis::{
    EmpiricalPoints, Error, Polynomial, Scalar, StableOrderIdeal, Table, WideFloat, thin,
};

use crate::ideal_report::{Polynomials, Report};
use crate::options::{CriterionName, Format, Options, Width};
use crate::{Outcome, plot};

pub fn print<T: Scalar>(
    options: &Options,
    table: &Table,
    points: EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let mut outcome = attempt(options, table, points.clone());
    for bits in [256, 1024] {
        // The points fit into f64, but the coefficients of their relations do not.
        let is_narrow = |error: &Error| {
            matches!(error, Error::CoefficientRange { .. })
                || (bits > 256 && matches!(error, Error::InsufficientPrecision { .. }))
        };
        if options.precision == Width::Auto
            && outcome
                .as_ref()
                .is_err_and(|error| error.downcast_ref().is_some_and(is_narrow))
        {
            outcome = attempt(options, table, points.with_precision::<WideFloat>(bits)?);
        } else {
            break;
        }
    }
    Ok(writeln!(out, "{}", outcome?)?)
}

fn attempt<T: Scalar>(
    options: &Options,
    table: &Table,
    mut points: EmpiricalPoints<T>,
) -> Outcome<String> {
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
