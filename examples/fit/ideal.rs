//! The stable order ideal and its border basis.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};
use stable_border_basis::{
    EmpiricalPoints, Error, Scalar, StableOrderIdeal, Table, WideFloat, thin,
};

use crate::ideal_report::{Polynomials, Report};
use crate::options::{CriterionName, Format, Options, Width};
use crate::{Outcome, plot};

/// The multiply-adds that the search for a tolerance with a border basis gets unasked.
const ADVICE: u64 = 3_000_000_000;

/// Polynomials with up to this many terms take a second or so at 256 bits.
const WIDE_TERMS: usize = 400;

pub fn print<T: Scalar>(
    options: &Options,
    table: &Table,
    mut points: EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    if let Some(method) = options.thinning() {
        points = thin(&points, method)?.points;
    }
    let ideal = compute(options, &points)?;
    // Far from the origin, the monomials of a relation cancel by more digits than f64 has.
    let is_far = points.origin().iter().any(|x| x.to_f64() != 0.0);
    let is_cheap = ideal.order_ideal().terms().len() <= WIDE_TERMS;
    if is_far && is_cheap && options.precision == Width::Auto && options.format != Format::Json {
        let ideal = ideal.with_precision::<WideFloat>(256)?;
        let is_settled = |found: &Polynomials<_>| {
            !matches!(
                found.border_basis,
                Err(Error::InsufficientPrecision { .. } | Error::DependentTerm { .. })
            )
        };
        if let Some(polynomials) = polynomials(options, &ideal)
            .ok()
            .filter(|all| all.iter().all(is_settled))
        {
            return report(options, table, &ideal, polynomials, out);
        }
    }
    match polynomials(options, &ideal) {
        Err(Error::CoefficientRange { .. }) if options.precision == Width::Auto => {
            let ideal = ideal.with_precision::<WideFloat>(points.precision())?;
            report(options, table, &ideal, polynomials(options, &ideal)?, out)
        }
        polynomials => report(options, table, &ideal, polynomials?, out),
    }
}

fn report<T: Scalar>(
    options: &Options,
    table: &Table,
    ideal: &StableOrderIdeal<T>,
    polynomials: Option<Polynomials<T>>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let report = Report {
        certificate: options.certify.then(|| ideal.certify()).transpose()?,
        proven: options.criterion == CriterionName::Certified,
        names: table.names(),
        read: table.lines().len(),
        ideal,
        polynomials,
    };
    if let Some(path) = &options.plot {
        plot::ideal(path, &report)?;
    }
    match options.format {
        Format::Latex => writeln!(out, "{}", report.latex()?)?,
        Format::Plain => writeln!(out, "{}", report.plain()?)?,
        Format::Json => {
            let mut json = report.json();
            json["tolerance_with_basis"] =
                smaller_tolerance(options, &report).ok().flatten().into();
            writeln!(out, "{json}")?;
        }
        Format::Text => {
            writeln!(out, "{}", report.text()?)?;
            out.flush()?;
            // This is only advice, so a failure to find it does not cost the result.
            match smaller_tolerance(options, &report) {
                Ok(Some(tolerance)) => writeln!(
                    out,
                    "There is a border basis at --tolerance {}.",
                    tolerance.join(",")
                )?,
                Err(Error::WorkBudget { .. }) => writeln!(
                    out,
                    "--full-advice looks for a smaller tolerance that has one, which can take long."
                )?,
                _ => {}
            }
        }
    }
    Ok(())
}

/// A tolerance at which there is a border basis, if there is none now.
fn smaller_tolerance<T: Scalar>(
    options: &Options,
    report: &Report<'_, T>,
) -> Result<Option<Vec<String>>, Error> {
    let basis = report.polynomials.as_ref().map(|found| &found.border_basis);
    if !matches!(
        basis,
        Some(Err(
            Error::NotQuotientBasis { .. } | Error::OverlappingPoints { .. }
        ))
    ) {
        return Ok(None);
    }
    let points = report.ideal.points();
    let work = if options.full_advice {
        u64::MAX
    } else {
        ADVICE
    };
    let multiple = options.builder().multiple_with_basis_within(points, work)?;
    let times = |multiple: f64| {
        points
            .tolerance()
            .iter()
            .map(move |tolerance| (tolerance.to_f64() * multiple).to_decimal())
    };
    Ok(multiple.map(|multiple| times(multiple).collect()))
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
) -> Result<Option<Polynomials<T>>, Error> {
    if options.no_basis {
        return Ok(None);
    }
    Ok(Some(Polynomials {
        almost_vanishing: ideal.almost_vanishing()?,
        border_basis: match ideal.border_basis() {
            Err(error @ Error::CoefficientRange { .. }) if options.precision == Width::Auto => {
                return Err(error);
            }
            outcome => outcome,
        },
    }))
}
