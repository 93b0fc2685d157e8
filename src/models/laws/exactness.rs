//! Whether a law holds in exact arithmetic, for the cells as typed.
//!
//! The check is in whole numbers, on each row in which f64 finds no residual.

use dashu_int::IBig;

use super::residual::{Evaluator, F64_SLACK};
use super::sheet::Sheet;
use super::simple::Simple;
use crate::algebra::polynomial::Polynomial;
use crate::numbers::linalg::in_pieces;

/// The relative errors that the search may have left in the coefficients of an exact law.
const SEARCH_ERRORS: [f64; 3] = [1e-12, 1e-8, 1e-5];

/// The number `digits` · 10^`exponent`.
#[derive(Clone)]
pub(super) struct Decimal<I = IBig> {
    pub digits: I,
    pub exponent: i32,
}

impl Decimal<i64> {
    /// The shortest decimal that gives this finite `value`.
    pub fn of(value: f64) -> Self {
        let text = format!("{:e}", value.abs());
        let (significand, exponent) = text.split_once('e').unwrap_or_default();
        let mut digits = 0;
        let mut exponent = exponent.parse().unwrap_or(0) + 1;
        for digit in significand.bytes().filter(u8::is_ascii_digit) {
            digits = 10 * digits + i64::from(digit - b'0');
            exponent -= 1;
        }
        Self {
            digits: if value < 0.0 { -digits } else { digits },
            exponent,
        }
    }

    fn widened(&self) -> Decimal {
        Decimal {
            digits: self.digits.into(),
            exponent: self.exponent,
        }
    }
}

impl Decimal {
    fn multiply(&mut self, factor: &Decimal<i64>) {
        self.digits *= factor.digits;
        self.exponent += factor.exponent;
    }

    fn add(&mut self, mut other: Self) {
        if self.exponent > other.exponent {
            std::mem::swap(self, &mut other);
        }
        if other.exponent > self.exponent {
            other.digits *= IBig::from(10).pow((other.exponent - self.exponent) as usize);
        }
        self.digits += other.digits;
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

/// The coefficients of a `polynomial` times all their divisors, if each is a simple number.
fn cleared_coefficients(polynomial: &Polynomial) -> Option<Vec<Decimal>> {
    let numbers = polynomial
        .terms()
        .map(|(_, &coefficient)| Simple::of(coefficient));
    let numbers: Vec<Simple> = numbers.collect::<Option<_>>()?;
    let mut coefficients = Vec::new();
    for (index, number) in numbers.iter().enumerate() {
        let mut coefficient = Decimal::of(number.above).widened();
        for (_, other) in numbers
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != index)
        {
            coefficient.multiply(&Decimal::of(other.below));
        }
        coefficients.push(coefficient);
    }
    Some(coefficients)
}

/// Whether a `polynomial` has simple coefficients, and is exactly zero at each row of the `sheet` that `is_counted`.
pub(super) fn holds_exactly(
    polynomial: &Polynomial,
    sheet: &Sheet,
    is_counted: &(dyn Fn(usize) -> bool + Sync),
) -> bool {
    let Some(coefficients) =
        cleared_coefficients(polynomial).filter(|_| polynomial.variables() == sheet.width)
    else {
        return false;
    };
    let is_zero = |row: &[f64]| {
        let mut sum = Decimal::of(0.0).widened();
        for ((term, _), coefficient) in polynomial.terms().zip(&coefficients) {
            let mut product = coefficient.clone();
            for (column, exponent) in term.factors() {
                let cell = Decimal::of(row[column]);
                for _ in 0..exponent {
                    product.multiply(&cell);
                }
            }
            sum.add(product);
        }
        sum.digits.is_zero()
    };
    let pieces = in_pieces(sheet.count(), 1 << 13, |mut rows| {
        rows.all(|row| !is_counted(row) || is_zero(sheet.row(row)))
    });
    !pieces.contains(&false)
}
