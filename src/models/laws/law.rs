//! One law, and what can be done with it.

use std::fmt;

use super::residual::Evaluator;
use super::sheet::Sheet;
use super::simple::Simple;
use super::written::Written;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Readable};
use crate::error::{Error, Result};
use crate::models::equations::ErrorBars;
use crate::models::noise::ColumnNoise;

/// A stored law can be exact with fitted coefficients, which are good to this share of its terms.
const FITTED_EXACTLY: f64 = 1e-11;

/// How closely a law holds, in the rows that do not break it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Closeness {
    /// In exact arithmetic, for the cells as typed and the coefficients as its formula has them.
    Exact,
    /// To the rounding of the digits as typed: moving each cell by less than three quarters of the unit of its last digit
    /// satisfies the law, to first order. Half a unit is the rounding itself, and the rest allows for fitted
    /// coefficients. If tolerances were given, this means that the law holds within those.
    Rounding,
    /// In 95% of the rows, the subject is within these of its prediction.
    Noisy {
        /// In the unit of the subject.
        amount: f64,
        /// As a share of its value.
        share: f64,
    },
}

/// Ends a sentence that starts with "It holds".
impl fmt::Display for Closeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rough = |value: f64| format!("{value:.1e}").parse::<f64>().unwrap_or(value);
        match *self {
            Self::Exact => f.write_str("exactly"),
            Self::Rounding => f.write_str("to rounding"),
            Self::Noisy { share, .. } if share < 0.25 => {
                write!(f, "within {}%", rough(100.0 * share))
            }
            Self::Noisy { amount, .. } => write!(f, "within ±{}", rough(amount)),
        }
    }
}

/// A polynomial in the columns, and perhaps their logarithms, that is zero in each row but for noise and outliers.
///
/// ```
/// use stable_border_basis::{Closeness, Laws};
///
/// let rows = (0..40).map(f64::from).map(|i| [i, (i * i) % 17.0, i + (i * i) % 17.0]);
/// let laws = Laws::find(rows)?;
/// let law = &laws.laws()[0];
/// assert_eq!((law.to_string().as_str(), law.closeness()), ("z = x + y", Closeness::Exact));
/// assert_eq!(law.broken_by([[1.0, 2.0, 3.0], [1.0, 2.0, 4.0], [1.0, f64::NAN, 9.0]])?, [1]);
/// assert_eq!(law.predict([[5.0, 6.0, f64::NAN]])?, [11.0]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    pub(crate) written: Written,
    /// The law in the plain columns.
    pub(crate) polynomial: Polynomial,
    pub(crate) error_bars: ErrorBars,
    pub(crate) subject: usize,
    pub(crate) closeness: Closeness,
    pub(crate) noise: Vec<ColumnNoise>,
    /// The most standard deviations that a row may be off.
    pub(crate) limit: f64,
    pub(crate) rows: usize,
    pub(crate) outliers: Vec<usize>,
}

impl Law {
    /// It has no monomial factor, and starts with the highest power of the subject, at a coefficient of 1. With
    /// [logarithms](Self::has_logarithms), its variables are the n columns and then their n natural logarithms.
    #[must_use]
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// Whether it is one of [`Laws::log_laws`](crate::Laws::log_laws).
    #[must_use]
    pub fn has_logarithms(&self) -> bool {
        self.polynomial.variables() > self.noise.len()
    }

    /// A name for each variable of its polynomial, given those of the columns.
    #[must_use]
    pub fn variable_names(&self, names: &[impl AsRef<str>]) -> Vec<String> {
        let mut all = Names::plain(names, self.noise.len());
        if self.has_logarithms() {
            let logarithms: Vec<_> = all.iter().map(|name| format!("ln({name})")).collect();
            all.extend(logarithms);
        }
        all
    }

    /// The polynomial with the digits that its noise calls for. Show it with [`Self::variable_names`].
    #[must_use]
    pub fn readable(&self) -> Readable {
        let mut origin = self.written.origin.clone();
        origin.resize(self.polynomial.variables(), 0.0);
        let terms = self.written.polynomial.terms().zip(self.written.steps());
        Readable::with_steps(
            &origin,
            terms.map(|((term, &coefficient), step)| (term.clone(), coefficient, step)),
        )
    }

    /// The error bars of the coefficients. One that was fixed at a simple number keeps the error that it had before, which
    /// tells how closely the rows bear that number out.
    #[must_use]
    pub fn error_bars(&self) -> &ErrorBars {
        &self.error_bars
    }

    /// The columns that it has, counted from 0.
    #[must_use]
    pub fn columns(&self) -> Vec<usize> {
        let variables = self.written.evaluator().variables;
        variables.iter().map(|variable| variable.column).collect()
    }

    fn evaluator(&self) -> Evaluator {
        let mut evaluator = self.written.evaluator();
        let is_fitted = |(_, &coefficient): (_, &f64)| Simple::of(coefficient).is_none();
        if self.closeness == Closeness::Exact && self.polynomial.terms().any(is_fitted) {
            evaluator.slack = FITTED_EXACTLY;
        }
        evaluator
    }

    /// The column that it is solved for: the one that looks derived from the others.
    #[must_use]
    pub fn subject(&self) -> usize {
        self.subject
    }

    /// How closely it holds.
    #[must_use]
    pub fn closeness(&self) -> Closeness {
        self.closeness
    }

    /// The noise of each column of the table, as far as this law shows it. Where it could be in any of
    /// several, as in a plain product, one of them has it all.
    #[must_use]
    pub fn noise(&self) -> &[ColumnNoise] {
        &self.noise
    }

    /// The number of rows without a gap in its columns.
    #[must_use]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The rows that break it, counted from 0. They were kept out of the fit.
    #[must_use]
    pub fn outliers(&self) -> &[usize] {
        &self.outliers
    }

    fn sheet(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Sheet> {
        let sheet = Sheet::new(rows)?;
        let expected = self.noise.len();
        match sheet.width {
            found if found == expected => Ok(sheet),
            found => Err(Error::VariableCount { expected, found }),
        }
    }

    /// How far each row is from the law, in standard deviations. It is NaN for one with a gap in its columns. A
    /// cell that has no logarithm is compared with its prediction in its own unit, unless the row has two such cells.
    ///
    /// # Errors
    ///
    /// If there are no rows, or they have other columns or an infinite cell.
    pub fn distances(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Vec<f64>> {
        Ok(self.evaluator().distances(&self.sheet(rows)?, &self.noise))
    }

    /// The rows that break it, by the same measure as its [outliers](Self::outliers).
    ///
    /// # Errors
    ///
    /// As for [`Self::distances`].
    pub fn broken_by(
        &self,
        rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Vec<usize>> {
        let distances = self.distances(rows)?;
        Ok((0..distances.len())
            .filter(|&row| distances[row] > self.limit)
            .collect())
    }

    /// The value of the subject that the other cells of each row imply, or NaN if they imply none. Of
    /// several, it is the one near the row's own value, and for a gap the positive one.
    ///
    /// # Errors
    ///
    /// As for [`Self::distances`].
    pub fn predict(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Vec<f64>> {
        let sheet = self.sheet(rows)?;
        let evaluator = self.evaluator();
        Ok((0..sheet.count())
            .map(|row| evaluator.solve(sheet.row(row), self.subject))
            .collect())
    }
}
