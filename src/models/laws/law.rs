//! One law, and what can be done with it.

use std::fmt;

use super::scatter::Residual;
use super::sheet::Sheet;
use crate::algebra::polynomial::{Polynomial, Readable};
use crate::error::{Error, Result};
use crate::models::equations::ErrorBars;
use crate::models::noise::ColumnNoise;
use crate::numbers::linalg::in_pieces;

/// The most steps of Newton's method towards a prediction.
const NEWTON_STEPS: usize = 100;

/// How closely a law holds, in the rows that do not break it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Closeness {
    /// To the last digit that arithmetic keeps.
    Exact,
    /// To the rounding of the digits as typed, or within the tolerances if those were given.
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

/// A polynomial in the plain columns that is zero in each row, but for noise and outliers.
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

/// A polynomial in the few columns that it has.
pub(super) struct Compact {
    pub columns: Vec<usize>,
    /// Each coefficient, with the places among those columns and the exponents of its factors.
    terms: Vec<(f64, Vec<(usize, i32)>)>,
}

impl Compact {
    pub fn new(polynomial: &Polynomial) -> Self {
        let has = |j: &usize| polynomial.terms().any(|(term, _)| term.exponents()[*j] > 0);
        let columns: Vec<usize> = (0..polynomial.variables()).filter(has).collect();
        let mut terms = Vec::new();
        for (term, &coefficient) in polynomial.terms() {
            let factors = term
                .factors()
                .map(|(j, exponent)| (columns.partition_point(|&own| own < j), exponent as i32));
            terms.push((coefficient, factors.collect()));
        }
        Self { columns, terms }
    }

    /// Its value is NaN if one of the columns is a gap.
    pub fn at(&self, row: &[f64]) -> Residual {
        let cells = self
            .columns
            .iter()
            .map(|&column| (row[column], 0.0))
            .collect();
        let mut residual = Residual {
            value: 0.0,
            size: 0.0,
            cells,
        };
        for (coefficient, factors) in &self.terms {
            let product = |lowered: Option<usize>| {
                let power = |&(j, exponent): &(usize, i32)| {
                    row[self.columns[j]].powi(exponent - i32::from(Some(j) == lowered))
                };
                coefficient * factors.iter().map(power).product::<f64>()
            };
            let value = product(None);
            residual.value += value;
            residual.size += value.abs();
            for &(j, exponent) in factors {
                residual.cells[j].1 += f64::from(exponent) * product(Some(j));
            }
        }
        residual
    }

    /// For each row of the `sheet`, its distance in standard deviations. `noise` is that of the columns.
    pub fn distances(&self, sheet: &Sheet, noise: &[ColumnNoise]) -> Vec<f64> {
        let distance = |row: usize| {
            let residual = self.at(sheet.row(row));
            match residual.value.abs() / residual.variance(noise.iter().copied()).sqrt() {
                overflow
                    if overflow.is_nan() && residual.cells.iter().all(|cell| !cell.0.is_nan()) =>
                {
                    f64::INFINITY
                }
                distance => distance,
            }
        };
        in_pieces(sheet.count(), 1 << 13, |rows| {
            rows.map(distance).collect::<Vec<_>>()
        })
        .concat()
    }

    /// The value of the column at `place` among its own that makes it zero, or NaN. Newton's method starts
    /// from the value in the `row`, or from 1 in a gap.
    pub fn solve(&self, row: &[f64], place: usize) -> f64 {
        let (mut row, column) = (row.to_vec(), self.columns[place]);
        if row[column].is_nan() || row[column] == 0.0 {
            row[column] = 1.0;
        }
        for _ in 0..NEWTON_STEPS {
            let residual = self.at(&row);
            let step = residual.value / residual.cells[place].1;
            row[column] -= step;
            if !step.is_finite() || residual.value.abs() <= 1e-13 * residual.size {
                return row[column];
            }
        }
        f64::NAN
    }
}

impl Law {
    /// It has no monomial factor, and starts with the highest power of the subject, at a coefficient of 1.
    #[must_use]
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// The polynomial with the digits that its noise calls for.
    #[must_use]
    pub fn readable(&self) -> Readable {
        // Rounding a coefficient to a tenth of the error that it has when the others are held changes nothing that shows.
        let steps = self.error_bars.conditional_errors();
        let short = self
            .polynomial
            .terms()
            .zip(steps)
            .map(|((term, &c), step)| (term.clone(), c, (0.1 * step).max(1e-13 * c.abs())));
        Readable::with_steps(self.noise.len(), short)
    }

    /// Those of the coefficients.
    #[must_use]
    pub fn error_bars(&self) -> &ErrorBars {
        &self.error_bars
    }

    /// The columns that it has, counted from 0.
    #[must_use]
    pub fn columns(&self) -> Vec<usize> {
        Compact::new(&self.polynomial).columns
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
        let (sheet, expected) = (Sheet::new(rows)?, self.noise.len());
        match sheet.width {
            found if found == expected => Ok(sheet),
            found => Err(Error::VariableCount { expected, found }),
        }
    }

    /// How far each row is from the law, in standard deviations. It is NaN for one with a gap in its columns.
    ///
    /// # Errors
    ///
    /// If there are no rows, or they have other columns or an infinite cell.
    pub fn distances(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Vec<f64>> {
        let compact = Compact::new(&self.polynomial);
        let noise: Vec<_> = compact
            .columns
            .iter()
            .map(|&column| self.noise[column])
            .collect();
        Ok(compact.distances(&self.sheet(rows)?, &noise))
    }

    /// The rows that break it, by the same measure as its own [outliers](Self::outliers).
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
        let (sheet, compact) = (self.sheet(rows)?, Compact::new(&self.polynomial));
        let place = compact
            .columns
            .partition_point(|&column| column < self.subject);
        Ok((0..sheet.count())
            .map(|row| compact.solve(sheet.row(row), place))
            .collect())
    }
}
