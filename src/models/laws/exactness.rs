//! Whether a law holds in exact arithmetic, for the cells as typed.
//!
//! The check is modulo a prime, after f64 has found no miss. A row that breaks the law passes both with a chance
//! of one in eight million.

use super::residual::{Evaluator, F64_SLACK};
use super::sheet::Sheet;
use super::simple::Simple;
use crate::algebra::polynomial::Polynomial;
use crate::numbers::linalg::in_pieces;
use crate::numbers::modular::Prime;

/// The relative errors that the search may have left in the coefficients of an exact law.
const SEARCH_ERRORS: [f64; 3] = [1e-12, 1e-8, 1e-5];

/// Decimals modulo a prime.
#[derive(Clone, Copy)]
pub(super) struct Decimals {
    pub prime: Prime,
    tenth: f64,
}

impl Decimals {
    pub fn new() -> Self {
        let prime = Prime::all().next().expect("there are primes");
        let tenth = prime.inverse(10.0).expect("the prime is neither 2 nor 5");
        Self { prime, tenth }
    }

    /// The residue of the shortest decimal that gives this finite `value`.
    pub fn residue(self, value: f64) -> f64 {
        let text = format!("{:e}", value.abs());
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        let mut residue = 0.0;
        let mut exponent = exponent.parse().unwrap_or(0) + 1;
        for digit in digits.bytes().filter(u8::is_ascii_digit) {
            residue = self.prime.reduce(10.0 * residue + f64::from(digit - b'0'));
            exponent -= 1;
        }
        let base = if exponent < 0 { self.tenth } else { 10.0 };
        self.prime.multiply(
            residue * value.signum(),
            self.prime.power(base, i32::unsigned_abs(exponent)),
        )
    }
}

/// The `polynomial` with a simple number for each coefficient, if it then holds in f64 at most of the `rows`.
pub(super) fn with_simple_numbers(
    polynomial: &Polynomial,
    sheet: &Sheet,
    rows: &[usize],
) -> Option<Polynomial> {
    SEARCH_ERRORS.iter().find_map(|error| {
        let mut terms = Vec::new();
        for (term, &coefficient) in polynomial.terms() {
            let (simple, _) = Simple::near(coefficient, error * coefficient.abs())?;
            terms.push((term.clone(), simple.value()));
        }
        let simple = Polynomial::new(polynomial.variables(), terms).ok()?;
        let evaluator = Evaluator::new(&simple, &[], sheet.width);
        let holding = rows
            .iter()
            .filter(|&&row| holds_in_f64(&evaluator, sheet.row(row)))
            .count();
        (2 * holding > rows.len()).then_some(simple)
    })
}

fn holds_in_f64(evaluator: &Evaluator, row: &[f64]) -> bool {
    let residual = evaluator.at(row);
    residual.value.abs() <= F64_SLACK * residual.size
}

/// Whether a `polynomial` with simple coefficients is exactly zero at each row where f64 finds no miss.
pub(super) fn holds_exactly(polynomial: &Polynomial, sheet: &Sheet) -> bool {
    if polynomial.variables() > sheet.width {
        return false;
    }
    let decimals = Decimals::new();
    let prime = decimals.prime;
    let mut terms = Vec::new();
    for (term, &coefficient) in polynomial.terms() {
        let Some(simple) = Simple::of(coefficient) else {
            return false;
        };
        let Some(inverse) = prime.inverse(decimals.residue(simple.below)) else {
            return false;
        };
        terms.push((
            term,
            prime.multiply(decimals.residue(simple.above), inverse),
        ));
    }
    let evaluator = Evaluator::new(polynomial, &[], sheet.width);
    let is_zero = |row: &[f64]| {
        let mut sum = 0.0;
        for &(term, coefficient) in &terms {
            let mut product = coefficient;
            for (column, exponent) in term.factors() {
                product = prime.multiply(
                    product,
                    prime.power(decimals.residue(row[column]), exponent),
                );
            }
            sum += product;
        }
        prime.reduce(sum) == 0.0
    };
    let pieces = in_pieces(sheet.count(), 1 << 13, |rows| {
        rows.map(|row| sheet.row(row))
            .all(|row| !holds_in_f64(&evaluator, row) || is_zero(row))
    });
    !pieces.contains(&false)
}
