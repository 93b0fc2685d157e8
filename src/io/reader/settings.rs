//! What to read, and from where.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::decode;
use super::fault::unreadable;
use super::layout::Layout;
use super::table::Table;
use crate::algebra::names::distinct;
use crate::error::{Error, Result};

/// The settings for reading a [`Table`]. Encoding, delimiter, decimal mark and header are detected.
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
    columns: Vec<String>,
    tolerance_columns: Vec<String>,
    pub(super) are_deviations: bool,
    correlation_columns: Vec<String>,
    pub(super) delimiter: Option<u8>,
    pub(super) decimal_comma: bool,
    pub(super) skip: usize,
    pub(super) skip_bad_rows: bool,
    max_bytes: u64,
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
            skip: 0,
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
    /// a first column of row labels.
    pub fn columns(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// The columns that hold each point's own tolerances, for [`Table::point_tolerances`]: one for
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
    /// [`Table::point_noise`].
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

    /// Passes over the first so many lines of the file, whatever they hold.
    pub fn skip(mut self, lines: usize) -> Self {
        self.skip = lines;
        self
    }

    /// Leaves out each row that has the wrong length, or no number in a chosen column.
    /// [`Table::bad_lines`] lists them. By default the first such row is an error.
    pub fn skip_bad_rows(mut self, skip: bool) -> Self {
        self.skip_bad_rows = skip;
        self
    }

    /// The largest input to accept. The default is 256 MiB.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.max_bytes = bytes;
        self
    }

    /// Reads a file.
    ///
    /// # Errors
    ///
    /// As for [`Self::read`].
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Table> {
        let path = path.as_ref();
        let read = || {
            let file = File::open(path).map_err(unreadable)?;
            self.check_size(file.metadata().map_err(unreadable)?.len())?;
            self.read(file)
        };
        read().map_err(|error| match error {
            Error::Unreadable { cause } => unreadable(format!("{}: {cause}", path.display())),
            other => other,
        })
    }

    /// Reads any source to its end.
    ///
    /// # Errors
    ///
    /// If the source fails, is too large or has no points; if a chosen column does not exist; or,
    /// with its line and column, if a cell is not a number or can be read in two ways.
    pub fn read(&self, source: impl Read) -> Result<Table> {
        let mut bytes = Vec::new();
        source
            .take(self.max_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        self.check_size(bytes.len() as u64)?;
        let text = decode::text(&bytes)?;
        drop(bytes);
        let layout = Layout::detect(&text, self)?;
        let (mut columns, tolerances) = (
            Self::places(&self.columns, &layout)?,
            Self::places(&self.tolerance_columns, &layout)?,
        );
        let correlations = Self::places(&self.correlation_columns, &layout)?;
        if columns.is_empty() {
            let all = usize::from(layout.has_row_labels)..layout.width;
            columns = all
                .filter(|column| !tolerances.contains(column) && !correlations.contains(column))
                .collect();
        }
        if tolerances.len() > 1 && tolerances.len() != columns.len() {
            return Err(Error::ToleranceLength {
                expected: columns.len(),
                found: tolerances.len(),
            });
        }
        let pairs = if self.are_deviations {
            columns.len() * columns.len().saturating_sub(1) / 2
        } else {
            0
        };
        if !correlations.is_empty() && correlations.len() != pairs {
            return Err(Error::CorrelationCount {
                expected: pairs,
                found: correlations.len(),
            });
        }
        Table::fill(&text, &layout, columns, [&tolerances, &correlations], self)
    }

    fn check_size(&self, bytes: u64) -> Result<()> {
        if bytes > self.max_bytes {
            Err(Error::InputTooLarge {
                limit: self.max_bytes,
            })
        } else {
            Ok(())
        }
    }

    fn places(names: &[String], layout: &Layout) -> Result<Vec<usize>> {
        let renamed = distinct(layout.header.clone());
        let find = |name: &String| {
            let mut named = (0..layout.header.len()).filter(|&j| layout.header[j] == name.trim());
            let position = || {
                name.trim()
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|&j| j < layout.width)
            };
            match (named.next(), named.next()) {
                (Some(only), None) => Some(only),
                (None, _) => {
                    position().or_else(|| renamed.iter().position(|new| new == name.trim()))
                }
                _ => position(),
            }
            .ok_or_else(|| Error::UnknownColumn {
                name: name.clone(),
                header: layout.header.join(", "),
                columns: layout.width,
            })
        };
        names.iter().map(find).collect()
    }
}
