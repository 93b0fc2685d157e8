//! From the terms that the search has found to a law of the whole table.

use nalgebra::DMatrix;

use super::draft::{Draft, TYPICAL_ROWS};
use super::exactness::with_simple_numbers;
use super::law::Law;
use super::residual::{Evaluator, Variable};
use super::search::columns::Pool;
use super::search::finding::Finding;
use super::search::noise::Directions;
use super::sheet::Sheet;
use super::subject::subject;
use super::verdict::{Rejection, Verdict};
use super::written::Written;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::TermOrder;
use crate::error::{Error, Result};
use crate::models::equations::ErrorBars;
use crate::models::noise::Rounding;
use crate::numbers::sorting::sort_by;

/// What all laws of a table are settled on.
pub(super) struct Context<'a> {
    pub sheet: &'a Sheet,
    /// Its rows, in an order that does not depend on the one that they came in.
    pub shuffled: &'a [usize],
    pub pool: &'a Pool,
    /// For each column of the sheet, the [width of its bulk](Pool::spreads).
    pub spreads: Vec<f64>,
    /// The column that the user wants a law of.
    pub subject: Option<usize>,
}

/// The law that a `finding` stands for, unless the rows leave its coefficients open.
pub(super) fn settle(context: &Context<'_>, finding: &Finding) -> Result<Verdict<Law>> {
    let Context { sheet, pool, .. } = *context;
    let found = finding.polynomial(pool, sheet.width)?;
    let evaluator = Evaluator::new(&found, &[], sheet.width);
    let mut rows = context.shuffled.to_vec();
    rows.retain(|&row| evaluator.covers(sheet.row(row)));
    let with_values = rows
        .iter()
        .filter(|&&row| evaluator.applies(sheet.row(row)));
    let typical: &Vec<usize> = &with_values.copied().take(TYPICAL_ROWS).collect();

    let directions = Directions::new(pool, finding);
    let roundings = pool.roundings(sheet.width);
    let subject = match context.subject {
        Some(column) => evaluator.variables[evaluator.index_of(column)],
        None => subject(
            &found,
            sheet,
            typical,
            &roundings,
            &directions.inputs(sheet.width),
            finding.is_exact(),
        ),
    };
    let simple = if finding.is_exact() {
        with_simple_numbers(&solved_for(&found, subject)?, sheet, typical)
    } else {
        None
    };
    let fitted = directions.with_noise(subject.column, sheet.width)?;
    let needs_fit = simple.is_none();
    let polynomial = simple.map_or_else(|| solved_for(&fitted.polynomial, subject), Ok)?;
    let terms = polynomial.terms().len();
    let mut draft = Draft {
        written: Written {
            origin: vec![0.0; sheet.width],
            error_bars: ErrorBars::from_covariance(&DMatrix::zeros(terms, terms), false),
            polynomial,
        },
        noise: fitted.noise,
        is_rounding: fitted.is_rounding || !needs_fit,
        context,
        rows,
        subject,
    };
    let mut finish = || {
        if needs_fit {
            draft.fit()?;
        }
        let plain = draft.written.expanded()?.0;
        let rounding = roundings[subject.column];
        if finding.is_exact()
            && !has_rounded_misses(&plain, sheet, typical, subject, rounding)
            && let Some(law) = draft.exact_law()?
        {
            return Ok(law);
        }
        draft.inexact_law()
    };
    match finish() {
        Err(Error::UndeterminedSpan | Error::TooFewPoints { .. } | Error::NoPoints) => {
            Ok(Err(Rejection::Undetermined))
        }
        outcome => outcome.map(Ok),
    }
}

/// The `polynomial` with the highest power of the `subject` first, at a coefficient of 1.
fn solved_for(polynomial: &Polynomial, subject: Variable) -> Result<Polynomial> {
    let mut terms: Vec<_> = polynomial.terms().collect();
    sort_by(&mut terms, |a, b| {
        let by_power = b.0.exponents()[subject.index].cmp(&a.0.exponents()[subject.index]);
        by_power.then(TermOrder::DegLex.compare(b.0, a.0))
    });
    let leading = terms[0].1;
    Polynomial::new(
        polynomial.variables(),
        terms
            .iter()
            .map(|&(term, value)| (term.clone(), value / leading)),
    )
}

/// Whether the rows that miss mostly do so by no more than the `rounding` of the subject, and so are not wrong.
fn has_rounded_misses(
    polynomial: &Polynomial,
    sheet: &Sheet,
    rows: &[usize],
    subject: Variable,
    rounding: Rounding,
) -> bool {
    let evaluator = Evaluator::new(polynomial, &[], sheet.width);
    let index = evaluator.index_of(subject.column);
    let mut broken = 0;
    let mut rounded = 0;
    for &row in rows {
        let residual = evaluator.at(sheet.row(row));
        if residual.value.abs() > evaluator.slack * residual.size {
            let unit = rounding.unit(sheet.row(row)[subject.column]);
            broken += 1;
            rounded += usize::from((residual.value / residual.slopes[index]).abs() < 0.51 * unit);
        }
    }
    2 * rounded > broken
}
