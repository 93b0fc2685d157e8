//! Equations in f64 as lines of output.

use std::io::Write;

use stable_border_basis::{
    EmpiricalPoints, Error, Polynomial, Scalar, Table, Variables, WideFloat,
};

use crate::Outcome;
use crate::options::Format;

/// Enough to multiply out an origin without losing a digit.
const BITS: u32 = 512;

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

/// With the digits that this `noise` calls for at some `feet`.
pub fn readable<'a>(
    table: &Table,
    origin: &[f64],
    equations: &[Polynomial],
    feet: impl Iterator<Item = &'a [f64]>,
    noise: f64,
) -> Result<Vec<String>, Error> {
    let wide = |x: f64| WideFloat::from_f64(x, BITS);
    let back: Vec<_> = origin.iter().map(|x| wide(-x)).collect();
    let feet = EmpiricalPoints::new(
        feet,
        vec![if noise.is_finite() { 3.0 * noise } else { 0.0 }; origin.len()],
    )?;
    let line = |equation: &Polynomial| {
        let plain = Polynomial::new(
            origin.len(),
            equation.terms().map(|(term, &c)| (term, wide(c))),
        )?
        .shifted(&back)?;
        Ok(format!(
            "  {} ≈ 0",
            plain.readable(&feet)?.display(table.names())
        ))
    };
    equations.iter().map(line).collect()
}
