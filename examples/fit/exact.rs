//! The exact ideal of the points as typed.

use std::io::{BufWriter, Write};
use std::ops::ControlFlow;

use indicatif::ProgressBar;
use serde_json::json;
use stable_border_basis::{
    Error, ExactIdeal, PowerProduct, RationalPolynomial, Table, TermOrder, Variables,
};

use crate::Outcome;
use crate::ideal_report::{SHOWN, listed};
use crate::options::{Format, Options};

/// Text output leaves out a polynomial whose coefficients have more bits than this, all together.
const READABLE_BITS: u64 = 2000;

/// Unasked, the exact answer is given up once its digits times the square of its terms pass this: about a second.
const PATIENCE: u64 = 100_000_000;

pub fn print(options: &Options, table: &Table, out: &mut dyn Write) -> Outcome<()> {
    let ideal = compute(options, table, u64::MAX)?;
    let mut out = BufWriter::new(out);
    let variables = Variables::new(table.names());
    match options.format {
        Format::Text => write_text(options, table, &ideal, &mut out)?,
        Format::Json => write_json(table, &ideal, &mut out)?,
        Format::Plain => {
            for polynomial in ideal.groebner_basis() {
                writeln!(
                    out,
                    "{}",
                    variables.plain_rational(&polynomial.without_denominator())?
                )?;
            }
        }
        Format::Latex => {
            for polynomial in ideal.groebner_basis() {
                writeln!(
                    out,
                    r"\[ {} = 0 \]",
                    variables.latex_rational(&polynomial.without_denominator())?
                )?;
            }
        }
    }
    Ok(out.flush()?)
}

/// The text that goes before SOI's, where every tolerance is zero.
pub fn lead(options: &Options, table: &Table, out: &mut dyn Write) -> Outcome<()> {
    match compute(options, table, PATIENCE) {
        Ok(ideal) => write_text(options, table, &ideal, out)?,
        Err(Error::Cancelled) => writeln!(
            out,
            "The exact coefficients are long: --exact computes them."
        )?,
        Err(error) => writeln!(out, "The exact ideal was not computed: {error}.")?,
    }
    writeln!(
        out,
        "\nThe same in floats, with the border basis (--exact leaves this out)"
    )?;
    Ok(out.flush()?)
}

fn compute(options: &Options, table: &Table, patience: u64) -> Result<ExactIdeal, Error> {
    // The spinner hides itself where standard error is no terminal.
    let spinner = ProgressBar::new_spinner();
    let ideal =
        options
            .exact_builder()
            .compute_with_progress(&table.rational_points()?, |progress| {
                spinner.set_message(format!(
                    "{}/{} terms, {} digits",
                    progress.accepted, progress.at_most, progress.digits
                ));
                if progress.digits * (progress.accepted as u64).pow(2) > patience {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
    spinner.finish_and_clear();
    ideal
}

fn write_text(
    options: &Options,
    table: &Table,
    ideal: &ExactIdeal,
    out: &mut dyn Write,
) -> Outcome<()> {
    let basis = ideal.groebner_basis();
    let order = match ideal.term_order() {
        TermOrder::Lex => "lex",
        TermOrder::DegRevLex => "degrevlex",
        _ => "deglex",
    };
    let reach = options
        .max_degree
        .map_or(String::new(), |degree| format!(" up to degree {degree}"));
    if basis.is_empty() {
        writeln!(out, "No exact relation{reach}.")?;
    } else {
        writeln!(
            out,
            "Exact relations{reach}, as the reduced Gröbner basis in {order} ({}):",
            basis.len()
        )?;
    }
    let mut hidden = basis.len();
    for polynomial in basis
        .iter()
        .filter(|polynomial| is_readable(polynomial))
        .take(SHOWN)
    {
        writeln!(
            out,
            "  {} = 0",
            polynomial.without_denominator().display(table.names())
        )?;
        hidden -= 1;
    }
    if hidden > 0 {
        writeln!(
            out,
            "  {hidden} not shown: `--exact --format plain` lists them all"
        )?;
    }
    let points = ideal.points().count();
    match table.lines().len() {
        rows if rows > points => writeln!(out, "\n{points} different points in {rows} rows.")?,
        _ => writeln!(out, "\n{points} points.")?,
    }
    let terms = ideal.order_ideal().terms();
    writeln!(
        out,
        "Order ideal ({} terms): {}",
        terms.len(),
        listed(terms, table.names())
    )?;
    writeln!(out, "Corners: {}", listed(ideal.corners(), table.names()))?;
    let counts: Vec<_> = ideal
        .hilbert_function()?
        .iter()
        .map(ToString::to_string)
        .collect();
    Ok(writeln!(
        out,
        "Hilbert function, from degree 0: {}",
        counts.join(", ")
    )?)
}

fn is_readable(polynomial: &RationalPolynomial) -> bool {
    let bits: u64 = polynomial
        .numerators()
        .map(|(_, numerator)| numerator.bits())
        .sum();
    polynomial.numerators().len() <= SHOWN && bits <= READABLE_BITS
}

/// The basis can take a hundred megabytes, so it is written a polynomial at a time.
fn write_json(table: &Table, ideal: &ExactIdeal, out: &mut dyn Write) -> Outcome<()> {
    let exponents = |terms: &[PowerProduct]| {
        json!(
            terms
                .iter()
                .map(PowerProduct::exponents)
                .collect::<Vec<_>>()
        )
    };
    write!(
        out,
        r#"{{"points":{},"variables":{},"#,
        ideal.points().count(),
        json!(table.names())
    )?;
    write!(
        out,
        r#""order_ideal":{},"#,
        exponents(ideal.order_ideal().terms())
    )?;
    write!(out, r#""corners":{},"#, exponents(ideal.corners()))?;
    write!(
        out,
        r#""hilbert_function":{},"groebner_basis":["#,
        json!(ideal.hilbert_function()?)
    )?;
    for (index, polynomial) in ideal.groebner_basis().iter().enumerate() {
        out.write_all(if index == 0 { b"[" } else { b",[" })?;
        for (index, (term, numerator)) in polynomial.numerators().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(out, r#"{comma}[{},"{numerator}"]"#, json!(term.exponents()))?;
        }
        out.write_all(b"]")?;
    }
    Ok(writeln!(out, "]}}")?)
}
