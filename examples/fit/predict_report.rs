//! A fit and its predictions, as text and as JSON.

use serde_json::{Value, json};
use stable_border_basis::{FitLimit, Polynomial, PowerProduct, Scalar};

use crate::ideal_report::polynomial;
use crate::numbers::{rough, with_error};
use crate::options::Options;
use crate::predict::{Fitted, Predictions};
use crate::rows::numbered;

/// The most terms that the text lists.
const SHOWN: usize = 21;

/// Rounding the printed coefficients changes the values by about this share of the noise.
const SHARE_OF_NOISE: f64 = 0.02;

/// The most significant digits of a printed coefficient.
const MOST_DIGITS: f64 = 15.0;

/// A fit without noise is printed to this share of its values.
const FINEST: f64 = 1e-11;

pub fn json<T: Scalar>(fitted: &Fitted<'_, T>, predictions: Option<&Predictions<T>>) -> Value {
    let fit = &fitted.fit;
    let exponents =
        |terms: &[PowerProduct]| -> Value { terms.iter().map(PowerProduct::exponents).collect() };
    let monomials = fit.polynomial().ok();
    let accuracy = monomials.as_ref().map(|(_, accuracy)| {
        json!({
            "coefficients": accuracy.coefficients,
            "evaluation": accuracy.evaluation,
            "reliable": accuracy.is_reliable(),
        })
    });
    let mut report = json!({
        "points": fitted.values.len(),
        "variables": fitted.names,
        "predicted": fitted.subject_name(),
        "tolerance": doubles(fit.tolerance()),
        "degree": fit.degree(),
        "order_ideal": exponents(fit.order_ideal().terms()),
        "unstable_terms": exponents(fit.unstable_terms()),
        "leave_one_out": fit.leave_one_out().map(|error| error.to_f64()),
        "noise": fit.noise().map(|noise| noise.to_f64()),
        "limit": fit.limit().map(|limit| format!("{limit:?}").to_lowercase()),
        "polynomial": monomials.as_ref().map(|(monomials, _)| polynomial(monomials)),
        "accuracy": accuracy,
    });
    if let Some(new) = predictions {
        let gradient = |row: usize| new.gradients.row(row).iter().map(T::to_f64).collect();
        let error = |row: usize| {
            json!(
                new.standard_errors
                    .as_ref()
                    .map(|errors| errors[row].to_f64())
            )
        };
        report["predictions"] = for_each_point(new, &|row| new.values[row].to_f64().into());
        report["standard_errors"] = for_each_point(new, &error);
        report["gradients"] = for_each_point(new, &gradient);
        report["unsupported"] = numbered(&new.table, &new.unsupported).into();
    }
    report
}

fn doubles<T: Scalar>(values: &[T]) -> Vec<f64> {
    values.iter().map(T::to_f64).collect()
}

/// A list with the `entry` of each row, and with null for each point of the file that was left out.
fn for_each_point<T>(new: &Predictions<T>, entry: &dyn Fn(usize) -> Value) -> Value {
    let left_out = new.table.bad_lines().len() + new.table.missing_points();
    let mut entries = vec![Value::Null; new.points.len() + left_out];
    for row in 0..new.points.len() {
        entries[new.table.point_number(row)] = entry(row);
    }
    entries.into()
}

pub fn text<T: Scalar>(
    options: &Options,
    fitted: &Fitted<'_, T>,
    predictions: Option<&Predictions<T>>,
) -> String {
    let mut lines = vec![heading(fitted), formula(fitted), errors(fitted)];
    lines.extend(unstable_terms(options, fitted));
    lines.extend(fitted.fit.limit().map(|limit| remedy(limit).to_owned()));
    if let Some(new) = predictions {
        lines.push(String::new());
        lines.extend(table(fitted, new));
    }
    lines.join("\n")
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn heading<T: Scalar>(fitted: &Fitted<'_, T>) -> String {
    let subject = fitted.subject_name();
    let inputs = fitted.names.join(", ");
    let rows = counted(fitted.values.len(), "row");
    match fitted.fit.degree() {
        0 => format!(
            "{subject} is fitted to {rows} by its mean, with no term in {inputs} (--degree 1 asks for a linear fit):"
        ),
        degree => {
            let terms = counted(fitted.fit.order_ideal().len(), "term");
            format!(
                "{subject} is fitted to {rows} by a polynomial of degree {degree} in {inputs}, with {terms}:"
            )
        }
    }
}

/// The monomial form, if it is short and its printed digits can give the values of the fit.
fn formula<T: Scalar>(fitted: &Fitted<'_, T>) -> String {
    let cancels =
        "  Its monomials cancel too much to be of use. --at evaluates the fit without them.";
    let Ok((monomials, accuracy)) = fitted.fit.polynomial() else {
        return cancels.to_owned();
    };
    let size = fitted
        .values
        .iter()
        .map(|value| value.to_f64().abs())
        .fold(0.0, f64::max);
    let noise = fitted.fit.noise().map_or(0.0, |noise| noise.to_f64());
    let allowed = (SHARE_OF_NOISE * noise / size).max(FINEST);
    let bits = fitted.values[0].precision();
    let cancellation = accuracy.evaluation * 2f64.powi(bits as i32);
    let digits = (cancellation / allowed).log10().ceil().max(3.0);
    if accuracy.evaluation > allowed {
        return cancels.to_owned();
    }
    if monomials.nonzero_terms().count() > SHOWN {
        return "  --format plain prints its monomials, and --at evaluates it at new points."
            .to_owned();
    }
    let decimals = digits.min(MOST_DIGITS) as usize - 1;
    let round = |(term, coefficient): (&PowerProduct, &T)| {
        let text = format!("{:.decimals$e}", coefficient.to_f64());
        (term.clone(), text.parse::<f64>().unwrap_or(f64::NAN))
    };
    match Polynomial::new(fitted.names.len(), monomials.nonzero_terms().map(round)) {
        Ok(rounded) => format!(
            "  {} ≈ {}",
            fitted.subject_name(),
            rounded.display(&fitted.names)
        ),
        Err(_) => cancels.to_owned(),
    }
}

fn errors<T: Scalar>(fitted: &Fitted<'_, T>) -> String {
    match (fitted.fit.leave_one_out(), fitted.fit.noise()) {
        (Some(error), Some(noise)) => format!(
            "Its rms leave-one-out error is {}, and the standard deviation of its residuals is {}.",
            rough(error.to_f64()),
            rough(noise.to_f64())
        ),
        _ => "It passes through every row, so its error is unknown.".to_owned(),
    }
}

fn unstable_terms<T: Scalar>(options: &Options, fitted: &Fitted<'_, T>) -> Vec<String> {
    let unstable = fitted.fit.unstable_terms();
    if unstable.is_empty() {
        return Vec::new();
    }
    let name = |term: &PowerProduct| term.display(&fitted.names).to_string();
    let mut names: Vec<String> = unstable.iter().take(SHOWN).map(name).collect();
    if unstable.len() > SHOWN {
        names.push(format!("and {} more", unstable.len() - SHOWN));
    }
    let mut lines = vec![format!(
        "Left out as unstable, with their multiples: {}.",
        names.join(", ")
    )];
    let tolerance = doubles(fitted.fit.tolerance());
    lines.push(if tolerance.iter().all(|&size| size == 0.0) {
        "  On these rows, each is a combination of the terms before it.".to_owned()
    } else if options.has_tolerance() {
        "  Within the tolerance, each may be a combination of the terms before it.".to_owned()
    } else {
        "  Within the rounding of the inputs, each may be a combination of the terms before it. If the inputs are exact, add --tolerance 0.".to_owned()
    });
    lines
}

fn remedy(limit: FitLimit) -> &'static str {
    match limit {
        FitLimit::Degree => "A higher degree may fit better: raise --max-degree.",
        FitLimit::Terms => {
            "The next degree has too many terms to try: use fewer columns, or ask for it with --max-degree."
        }
        FitLimit::Memory => {
            "A higher degree may fit better, but needs more memory: raise --memory-budget."
        }
        FitLimit::Precision => {
            "A higher degree may fit better, but needs more bits: ask for it with --max-degree, and with --precision auto."
        }
        _ => "The choice of the degree was cut short.",
    }
}

/// A line for each new point, in aligned columns.
fn table<T: Scalar>(fitted: &Fitted<'_, T>, new: &Predictions<T>) -> Vec<String> {
    let mut rows = vec![[&fitted.names[..], &[fitted.subject_name().to_owned()]].concat()];
    for (row, point) in new.points.iter().enumerate() {
        let mut cells: Vec<String> = point.iter().map(|x| x.to_f64().to_decimal()).collect();
        let error = new
            .standard_errors
            .as_ref()
            .map(|errors| errors[row].to_f64());
        cells.push(with_error(
            new.values[row].to_f64(),
            error.unwrap_or(f64::NAN),
        ));
        rows.push(cells);
    }
    let width = |column: usize| rows.iter().map(|cells| cells[column].chars().count()).max();
    let widths: Vec<usize> = (0..=fitted.names.len()).filter_map(width).collect();

    let mut lines = Vec::with_capacity(rows.len() + 2);
    for cells in &rows {
        let padded = cells
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("  {cell:>width$}"));
        lines.push(padded.collect::<String>());
    }
    for &row in &new.unsupported {
        lines[1 + row].push_str("  *");
    }
    if !new.unsupported.is_empty() {
        let count = counted(new.unsupported.len(), "point");
        lines.push(format!(
            "* {count} outside what the data support, where the error can be far larger than shown."
        ));
    }
    let errors = if new.standard_errors.is_some() {
        ", with one standard error"
    } else {
        ""
    };
    lines.insert(
        0,
        format!(
            "Predictions at {}{errors}:",
            counted(new.points.len(), "point")
        ),
    );
    lines
}
