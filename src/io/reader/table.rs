//! The numbers of a file, before they have a scalar or a tolerance.

use super::fault::at;
use crate::error::{Error, Result};
use crate::models::noise::PointNoise;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;
use crate::points::rational::RationalPoints;

/// What stands for a gap among the decimals.
pub(super) const GAP: &str = "NaN";

/// Named columns of decimals, with every digit that the file had. [`Reader`](crate::Reader) makes one.
///
/// ```
/// use stable_border_basis::{Reader, WideFloat};
///
/// let table = Reader::new().read("t,height\n0,1.5\n1,2.25\n".as_bytes())?;
/// assert_eq!(table.names(), ["t", "height"]);
/// assert_eq!(table.with_tolerance([0.01, 0.1])?.count(), 2);
/// assert_eq!(table.points::<WideFloat>(["0.01", "0.1"], 256)?.precision(), 256);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    pub(super) names: Vec<String>,
    /// A line for each point, with spaces between its decimals.
    pub(super) cells: String,
    /// Where each point and each coordinate stood in the file.
    pub(super) origins: Vec<usize>,
    pub(super) columns: Vec<usize>,
    /// The bits of each point's own tolerances, as many for each as there are columns of them.
    pub(super) tolerances: Vec<u64>,
    pub(super) correlations: Vec<u64>,
    pub(super) are_deviations: bool,
    pub(super) skipped_lines: Vec<usize>,
    pub(super) bad_lines: Vec<usize>,
    pub(super) bad_cells: Vec<(usize, usize)>,
    pub(super) skipped_columns: Vec<usize>,
    pub(super) header: Vec<String>,
    pub(super) position: Vec<usize>,
    pub(super) missing_points: usize,
    /// For each point of the file that was left out, the number of rows that had been read before it.
    pub(super) left_out: Vec<usize>,
    pub(super) commented_rows: Vec<usize>,
}

impl Table {
    /// For each point, the tolerance of each coordinate, if [`Reader::tolerance_columns`](crate::Reader::tolerance_columns) named any.
    #[must_use]
    pub fn point_tolerances(&self) -> Option<Vec<Vec<f64>>> {
        let each = Some(self.tolerances.len() / self.origins.len()).filter(|&each| each > 0)?;
        let row = |tolerances: &[u64]| {
            tolerances
                .iter()
                .cycle()
                .take(self.names.len())
                .map(|&bits| f64::from_bits(bits))
                .collect()
        };
        Some(self.tolerances.chunks(each).map(row).collect())
    }

    /// The noise of each point, if the reader named columns of tolerances or standard deviations.
    #[must_use]
    pub fn point_noise(&self) -> Option<PointNoise> {
        let rows = self.point_tolerances()?;
        let correlations: Vec<f64> = self
            .correlations
            .iter()
            .copied()
            .map(f64::from_bits)
            .collect();
        Some(match correlations.len() / rows.len() {
            0 if self.are_deviations => PointNoise::deviations(rows),
            0 => PointNoise::tolerances(rows),
            pairs => PointNoise::correlated(rows, correlations.chunks(pairs)),
        })
    }

    /// The line of the file that each point stood on, or in a binary file its index among the points. Like all lines and columns here, it is counted
    /// from 0.
    #[must_use]
    pub fn lines(&self) -> &[usize] {
        &self.origins
    }

    /// The index of a `row` among the file's own points, which also counts those that were left out as
    /// [missing](Self::missing_points) or [bad](Self::bad_lines). Results count only the rows.
    ///
    /// ```
    /// use stable_border_basis::Reader;
    ///
    /// let table = Reader::new().skip_bad_rows(true).read("x,y\n1,2\n3,oops\n5,6\n".as_bytes())?;
    /// assert_eq!([table.point_number(0), table.point_number(1)], [0, 2]);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn point_number(&self, row: usize) -> usize {
        row + self
            .left_out
            .partition_point(|&rows_before| rows_before <= row)
    }

    /// The lines among the data that would be rows of numbers, had they not been commented out.
    #[must_use]
    pub fn commented_rows(&self) -> &[usize] {
        &self.commented_rows
    }

    /// The lines that were taken for no data: titles, units, a count, and those passed over on
    /// request. Empty lines, comments and the header are not listed.
    #[must_use]
    pub fn skipped_lines(&self) -> &[usize] {
        &self.skipped_lines
    }

    /// The lines of the rows that [`Reader::skip_bad_rows`](crate::Reader::skip_bad_rows) left out.
    #[must_use]
    pub fn bad_lines(&self) -> &[usize] {
        &self.bad_lines
    }

    /// The line and the column of each cell that [`Reader::bad_cells_as_gaps`](crate::Reader::bad_cells_as_gaps) made a gap.
    #[must_use]
    pub fn bad_cells(&self) -> &[(usize, usize)] {
        &self.bad_cells
    }

    /// The columns that were left out unasked: row labels, and those of text or of nothing.
    #[must_use]
    pub fn skipped_columns(&self) -> &[usize] {
        &self.skipped_columns
    }

    /// The names of all columns of the file, as far as it has any.
    #[must_use]
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// For a scan, the indices among [`Self::names`] of its x, y and z, if they were all read.
    #[must_use]
    pub fn position(&self) -> Option<&[usize]> {
        Some(&self.position[..]).filter(|position| !position.is_empty())
    }

    /// The number of points that a scan marks as NaN. They were left out.
    #[must_use]
    pub fn missing_points(&self) -> usize {
        self.missing_points
    }

    /// Whether any cell is a [gap](crate::Reader::keep_gaps).
    #[must_use]
    pub fn has_gaps(&self) -> bool {
        self.cells.contains(GAP)
    }

    /// The rows in f64, with NaN for each [gap](crate::Reader::keep_gaps).
    pub fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        let decimal = |cell: &str| cell.parse().unwrap_or(f64::NAN);
        let number = move |cell: &str| match cell.split_once('/') {
            Some((numerator, denominator)) => decimal(numerator) / decimal(denominator),
            None => decimal(cell),
        };
        self.cells
            .lines()
            .map(move |line| line.split_ascii_whitespace().map(number).collect())
    }

    /// The headers, or x, y, z or x1, x2, … where there are none. A name that is repeated gets the
    /// position of its column: x, x_2.
    #[must_use]
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The rows as `f64` points, with a tolerance for each column.
    ///
    /// # Errors
    ///
    /// As for [`Self::points`].
    pub fn with_tolerance(&self, tolerance: impl AsRef<[f64]>) -> Result<EmpiricalPoints> {
        self.points(
            tolerance.as_ref().iter().map(f64::to_decimal),
            f64::MANTISSA_DIGITS,
        )
    }

    /// The rows as points in any scalar, at `bits` of precision.
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::from_decimals`].
    pub fn points<T: Scalar>(
        &self,
        tolerance: impl IntoIterator<Item = impl AsRef<str>>,
        bits: u32,
    ) -> Result<EmpiricalPoints<T>> {
        let tolerance: Vec<_> = tolerance.into_iter().collect();
        let tolerance: Vec<&str> = tolerance.iter().map(AsRef::as_ref).collect();
        EmpiricalPoints::from_decimals(self.typed_rows(), tolerance, bits)
            .map_err(|error| self.located(error))
    }

    /// The rows as exact points.
    ///
    /// ```
    /// use stable_border_basis::Reader;
    ///
    /// let table = Reader::new().fractions(true).read("x,y\n1/3,0.1\n2,5\n".as_bytes())?;
    /// assert_eq!(table.rational_points()?.iter().next().unwrap()[1].to_string(), "1/10");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`RationalPoints::parse`].
    pub fn rational_points(&self) -> Result<RationalPoints> {
        RationalPoints::parse(self.typed_rows()).map_err(|error| self.located(error))
    }

    /// Whether any cell is a [fraction](crate::Reader::fractions), which only [`Self::rational_points`] can hold.
    #[must_use]
    pub fn has_fractions(&self) -> bool {
        self.cells.contains('/')
    }

    fn typed_rows(&self) -> impl Iterator<Item = Vec<&str>> {
        self.cells
            .lines()
            .map(|line| line.split_ascii_whitespace().collect())
    }

    /// An error in a coordinate, with its place in the file.
    fn located(&self, error: Error) -> Error {
        let Error::InvalidCoordinate { row, column, value } = error else {
            return error;
        };
        let problem = if value == GAP {
            "this is a gap, which a point cannot have: read the file without `keep_gaps`".to_owned()
        } else if value.contains('/') {
            format!(
                "`{value}` is a fraction, which no float holds: use `rational_points` or --exact"
            )
        } else {
            format!("`{value}` is out of range: rescale the column, or use a wider scalar")
        };
        at(self.origins[row], self.columns[column], problem)
    }
}
