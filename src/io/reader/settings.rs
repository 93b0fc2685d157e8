//! What to read.

/// The settings for reading a [`Table`](crate::Table). Encoding, delimiter, decimal mark and header are detected.
///
/// ```
/// use stable_border_basis::Reader;
///
/// let file = "Trial 7\nid;mass (kg);length\na;1,5;−2\nb;2,25;1E-3\n";
/// let table = Reader::new().columns(["length", "2"]).read(file.as_bytes())?;
/// assert_eq!(table.names(), ["length", "mass (kg)"]);
/// let points = table.with_tolerance([0.1, 0.1])?;
/// assert_eq!(points.iter().next().unwrap(), [-2.0, 1.5]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Reader {
    pub(super) columns: Vec<String>,
    pub(super) tolerance_columns: Vec<String>,
    pub(super) are_deviations: bool,
    pub(super) correlation_columns: Vec<String>,
    pub(super) delimiter: Option<u8>,
    pub(super) decimal_comma: bool,
    pub(super) fractions: bool,
    pub(super) skip: usize,
    pub(super) keep_gaps: bool,
    pub(super) bad_cells_as_gaps: bool,
    pub(super) position_only: bool,
    pub(super) skip_bad_rows: bool,
    pub(super) max_bytes: u64,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            tolerance_columns: Vec::new(),
            are_deviations: false,
            correlation_columns: Vec::new(),
            delimiter: None,
            decimal_comma: false,
            fractions: false,
            skip: 0,
            keep_gaps: false,
            bad_cells_as_gaps: false,
            position_only: false,
            skip_bad_rows: false,
            max_bytes: 256 << 20,
        }
    }
}

impl Reader {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The columns to use, each by its header or by its position from 1. The default is all but
    /// row labels, and columns of text or of nothing.
    pub fn columns(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// The columns that hold each point's own tolerances, for [`Table::point_tolerances`](crate::Table::point_tolerances): one for
    /// each coordinate, or one for all. They are no coordinates unless they are chosen as such.
    pub fn tolerance_columns(
        mut self,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.tolerance_columns = columns.into_iter().map(Into::into).collect();
        self.are_deviations = false;
        self
    }

    /// In place of [`Self::tolerance_columns`], those that hold each point's standard deviations, for
    /// [`Table::point_noise`](crate::Table::point_noise).
    pub fn sigma_columns(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            are_deviations: true,
            ..self.tolerance_columns(columns)
        }
    }

    /// With [`Self::sigma_columns`], those that hold the correlations of each point's errors, for the
    /// pairs of coordinates (1, 2), (1, 3) … (2, 3) ….
    pub fn correlation_columns(
        mut self,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.correlation_columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Fixes the delimiter. A space stands for any run of blanks.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// Says that a comma in a number is its decimal mark, even in one like `1,234`.
    pub fn decimal_comma(mut self, decimal_comma: bool) -> Self {
        self.decimal_comma = decimal_comma;
        self
    }

    /// Takes a cell such as `3/7` as a number, for [`Table::rational_points`](crate::Table::rational_points). By default it is
    /// text, as it may be a date or a score.
    pub fn fractions(mut self, allowed: bool) -> Self {
        self.fractions = allowed;
        self
    }

    /// Passes over the first so many lines of the file, whatever they hold.
    pub fn skip(mut self, lines: usize) -> Self {
        self.skip = lines;
        self
    }

    /// Leaves out each row that has the wrong length, or no number in a chosen column.
    /// [`Table::bad_lines`](crate::Table::bad_lines) lists them. By default the first such row is an error.
    pub fn skip_bad_rows(mut self, skip: bool) -> Self {
        self.skip_bad_rows = skip;
        self
    }

    /// The largest input to accept. The default is 256 MiB.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.max_bytes = bytes;
        self
    }

    /// Keeps a cell that is empty, `NA` or `NaN` as a gap, for [`Table::rows`](crate::Table::rows). By default it makes a bad row.
    ///
    /// ```
    /// use stable_border_basis::Reader;
    ///
    /// let table = Reader::new().keep_gaps(true).read("day,a,b\n2020-01-01,1,NA\n2020-01-02,3,4\n".as_bytes())?;
    /// assert_eq!(table.names(), ["a", "b"]);
    /// assert!(table.rows().next().unwrap()[1].is_nan());
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    pub fn keep_gaps(mut self, keep: bool) -> Self {
        self.keep_gaps = keep;
        self
    }

    /// With [`Self::keep_gaps`], makes a gap of any other cell that is no number too.
    /// [`Table::bad_cells`](crate::Table::bad_cells) lists them. A few cells with a comma, among many with a point,
    /// then count as no numbers, for [`Self::skip_bad_rows`] too.
    pub fn bad_cells_as_gaps(mut self, as_gaps: bool) -> Self {
        self.bad_cells_as_gaps = as_gaps;
        self
    }

    /// Reads only the position of each point of a scan, unless columns are chosen. It changes nothing for a table.
    pub fn position_only(mut self, only: bool) -> Self {
        self.position_only = only;
        self
    }

    fn chosen(&self) -> impl Iterator<Item = &str> {
        let all = self
            .columns
            .iter()
            .chain(&self.tolerance_columns)
            .chain(&self.correlation_columns);
        all.map(|name| name.trim())
    }

    pub(super) fn chosen_names(&self) -> Vec<&str> {
        self.chosen()
            .filter(|name| name.parse::<usize>().is_err())
            .collect()
    }

    /// The last column that is chosen by its position, counted from 1.
    pub(super) fn last_position(&self) -> usize {
        self.chosen()
            .filter_map(|name| name.parse().ok())
            .max()
            .unwrap_or(0)
    }
}
