//! Equations in f64 as lines of output.

use std::io::Write;

use stable_border_basis::{Polynomial, Readable, Table, Variables};

use crate::Outcome;
use crate::options::Format;

/// With every digit, as plain text or LaTeX. They are in the variables less `origin`.
pub fn write(
    format: Format,
    table: &Table,
    origin: &[f64],
    equations: &[Polynomial],
    out: &mut dyn Write,
) -> Outcome<()> {
    let variables = Variables::new(table.names()).measured_from(origin)?;
    for equation in equations {
        match format {
            Format::Latex => writeln!(out, r"\[ {} \approx 0 \]", variables.latex(equation)?)?,
            _ => writeln!(out, "{}", variables.plain(equation)?)?,
        }
    }
    Ok(())
}

/// A line for each of the `equations`.
pub fn lines(table: &Table, equations: &[Readable]) -> Vec<String> {
    let line = |equation: &Readable| format!("  {} ≈ 0", equation.display(table.names()));
    equations.iter().map(line).collect()
}
