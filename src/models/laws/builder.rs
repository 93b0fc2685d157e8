//! Setting up a search for laws.

use std::ops::ControlFlow;

use super::result::Laws;
use super::rounds::{LawsProgress, Observer, find_laws};
use super::sheet::Sheet;
use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;
use crate::points::precision::Limits;

/// The time grows as the square of the columns, or faster.
const MOST_COLUMNS: usize = 250;

/// A constant ratio takes one row to fit, and three more to show its noise.
const FEWEST_ROWS: usize = 4;

/// The numbers that are held for each row, beside two copies of it.
const FOR_EACH_ROW: usize = 8;

/// The settings for finding [`Laws`].
///
/// ```
/// use stable_border_basis::Laws;
///
/// let rows = || (1..60).map(f64::from).map(|x| [x, 2.0 * x + 0.1 * (x * x).sin()]);
/// assert_eq!(Laws::builder().tolerances([0.0, 0.3]).compute(rows())?.laws().len(), 1);
/// assert_eq!(Laws::builder().tolerances([0.0, 0.01]).compute(rows())?.laws().len(), 0);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct LawsBuilder {
    pub(super) tolerances: Option<Vec<f64>>,
    pub(super) subject: Option<usize>,
    limits: Limits,
}

impl Laws {
    /// The default settings.
    pub fn builder() -> LawsBuilder {
        LawsBuilder::default()
    }

    /// The laws of these rows, in which NaN marks a gap.
    ///
    /// # Errors
    ///
    /// As for [`LawsBuilder::compute`].
    pub fn find(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        Self::builder().compute(rows)
    }
}

impl LawsBuilder {
    /// The tolerance of each column, in place of the noise that is found. A law must hold within them.
    pub fn tolerances(mut self, tolerances: impl AsRef<[f64]>) -> Self {
        self.tolerances = Some(tolerances.as_ref().to_vec());
        self
    }

    /// Looks only for a law of this column, counted from 0, and solves it for that.
    ///
    /// ```
    /// use stable_border_basis::Laws;
    ///
    /// let rows = (1..40).map(f64::from).map(|i| [i, (i * i) % 17.0, i + (i * i) % 17.0]);
    /// assert_eq!(Laws::builder().solve_for(1).compute(rows)?.laws()[0].to_string(), "y = z − x");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    pub fn solve_for(mut self, column: usize) -> Self {
        self.subject = Some(column);
        self
    }

    /// The most memory, in bytes, that the search may need. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.limits.memory_budget = bytes;
        self
    }

    /// Finds the laws of these rows, in which NaN marks a gap.
    ///
    /// # Errors
    ///
    /// If the memory budget is too small; if there are fewer than 4 rows, more than 250 columns or no numbers at all; if the rows differ in
    /// length or a cell is infinite; if the tolerances are not one number, zero or more, for each column; or if
    /// the column to solve for does not exist.
    pub fn compute(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Laws> {
        self.compute_with_progress(rows, |_| ControlFlow::Continue(()))
    }

    /// Finds the laws, and calls `observer` every few columns. If that breaks, the result has the laws so
    /// far and is not [complete](Laws::is_complete).
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn compute_with_progress(
        &self,
        rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
        mut observer: impl FnMut(LawsProgress) -> ControlFlow<()>,
    ) -> Result<Laws> {
        self.search(&Sheet::new(rows)?, &mut observer)
    }

    fn search(&self, sheet: &Sheet, observer: Observer<'_>) -> Result<Laws> {
        self.check(sheet)?;
        Ok(find_laws(sheet, self, observer)?.0)
    }

    fn check(&self, sheet: &Sheet) -> Result<()> {
        if sheet.width > MOST_COLUMNS {
            return Err(Error::TooManyVariables {
                found: sheet.width,
                limit: MOST_COLUMNS,
            });
        }
        if let Some(variable) = self.subject.filter(|&column| column >= sheet.width) {
            return Err(Error::UnknownVariable {
                variable,
                variables: sheet.width,
            });
        }
        if sheet.is_all_gaps() {
            return Err(Error::NoNumericColumn);
        }
        if sheet.count() < FEWEST_ROWS {
            return Err(Error::TooFewRows {
                found: sheet.count(),
                needed: FEWEST_ROWS,
            });
        }
        self.limits.check_memory::<f64>(
            (sheet.count() * (2 * sheet.width + FOR_EACH_ROW)) as f64,
            53,
        )?;
        let Some(tolerances) = &self.tolerances else {
            return Ok(());
        };
        if tolerances.len() != sheet.width {
            return Err(Error::ToleranceLength {
                expected: sheet.width,
                found: tolerances.len(),
            });
        }
        match tolerances
            .iter()
            .position(|tolerance| !(0.0..f64::INFINITY).contains(tolerance))
        {
            Some(column) => Err(Error::InvalidTolerance {
                column,
                value: tolerances[column].to_decimal(),
            }),
            None => Ok(()),
        }
    }
}
