//! The column that a person would solve a law for. Its noise is also put there, unless the rows speak against that.

use std::cmp::Reverse;

use super::residual::{Evaluator, Variable};
use super::sheet::Sheet;
use crate::algebra::polynomial::Polynomial;
use crate::models::noise::Rounding;
use crate::models::statistics::{median, quantile};

/// A column with less than this share of the strongest influence is no subject. The others would nearly follow the
/// law without it.
const WEAK: f64 = 0.4;

/// A cell whose last digit is below this share of it was computed, and not typed.
const ALL_DIGITS: f64 = 1e-12;

/// The drawbacks of solving for a column, the worst first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Awkwardness {
    is_weak: bool,
    is_implicit: bool,
    /// The law saves clearly more in another column, so that one was computed from this.
    is_input: bool,
    power: u32,
    denominator_terms: usize,
    divides_a_sum: bool,
    /// A column that is a logarithm reads better as one than the other does as its exponential.
    is_exponential: bool,
    /// Any other law with a logarithm reads well either way, and results tend to stand on the right.
    position: Reverse<usize>,
    minus_signs: usize,
    last_digit: i32,
    denominator_degree: u64,
    /// Influence tells nothing in an exact law, or between two columns, so there the position decides again.
    influence: Reverse<u64>,
}

/// Chooses among the columns of the `polynomial`, by some `rows` in which it applies. `roundings` and `is_input` are
/// for each column of the sheet.
pub(super) fn subject(
    polynomial: &Polynomial,
    sheet: &Sheet,
    rows: &[usize],
    roundings: &[Rounding],
    is_input: &[bool],
    is_exact: bool,
) -> Variable {
    let evaluator = Evaluator::new(polynomial, &[], sheet.width);
    let residuals: Vec<_> = rows
        .iter()
        .map(|&row| evaluator.at(sheet.row(row)))
        .collect();
    let cells = |variable: Variable| rows.iter().map(move |&row| sheet.row(row)[variable.column]);
    let mut influences = Vec::new();
    for (index, &variable) in evaluator.variables.iter().enumerate() {
        let spread = quantile(cells(variable), 0.8) - quantile(cells(variable), 0.2);
        influences.push(
            spread
                * median(
                    residuals
                        .iter()
                        .map(|residual| residual.slopes[index].abs()),
                ),
        );
    }
    let strongest = influences.iter().copied().fold(0.0, f64::max);
    let awkwardness = |&index: &usize| {
        let variable = evaluator.variables[index];
        let (below, above): (Vec<_>, Vec<_>) = polynomial
            .terms()
            .partition(|(term, _)| term.exponents()[variable.index] > 0);
        let powers = below
            .iter()
            .map(|(term, _)| term.exponents()[variable.index]);
        let power = powers.clone().max().unwrap_or(0);
        let denominator_degree = below.iter().map(|(term, _)| term.degree()).sum();
        let relative_unit =
            median(cells(variable).map(|cell| roundings[variable.column].unit(cell) / cell.abs()));
        Awkwardness {
            is_weak: !is_exact && influences[index] < WEAK * strongest,
            is_implicit: powers.min() != Some(power),
            is_input: is_input[variable.column],
            power,
            denominator_terms: below.len(),
            divides_a_sum: above.len() > 1 && denominator_degree > u64::from(power),
            is_exponential: variable.is_logarithm && polynomial.terms().len() == 2,
            position: Reverse(if polynomial.variables() > sheet.width {
                variable.column
            } else {
                0
            }),
            minus_signs: above
                .iter()
                .filter(|(_, coefficient)| *coefficient * below[0].1 > 0.0)
                .count(),
            last_digit: if is_exact {
                -i32::from(relative_unit < ALL_DIGITS)
            } else {
                relative_unit.log10().ceil() as i32
            },
            denominator_degree,
            influence: Reverse(if is_exact || influences.len() == 2 {
                variable.column as u64
            } else {
                influences[index].to_bits()
            }),
        }
    };
    evaluator.variables[(0..influences.len()).min_by_key(awkwardness).unwrap_or(0)]
}
