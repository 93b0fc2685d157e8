//! The columns of a file, and those of them that are read.

use super::settings::Reader;
use crate::algebra::names::distinct;
use crate::error::{Error, Result};

/// What a file has.
pub(super) struct Columns {
    /// The names in the file, which may be fewer than the columns, empty or repeated.
    pub header: Vec<String>,
    pub width: usize,
    /// For each column, the label that its numbers carry, if they do.
    pub labels: Vec<Option<String>>,
    /// Those that are read only if they are chosen: row labels, text and empty ones.
    pub unused: Vec<usize>,
    /// Those that hold the position of a scanned point.
    pub position: Vec<usize>,
}

/// What is read of it.
pub(super) struct Selection {
    pub coordinates: Vec<usize>,
    /// Tolerances or standard deviations.
    pub spreads: Vec<usize>,
    pub correlations: Vec<usize>,
}

impl Columns {
    /// At least `width` plain columns.
    pub fn named(header: Vec<String>, width: usize) -> Self {
        Self {
            width: width.max(header.len()),
            header,
            labels: Vec::new(),
            unused: Vec::new(),
            position: Vec::new(),
        }
    }

    /// The column with this name, or else at this position from 1.
    pub fn find(&self, name: &str) -> Option<usize> {
        let name = name.trim();
        let position = name
            .parse::<usize>()
            .ok()
            .filter(|position| (1..=self.width).contains(position));
        let position = position.map(|position| position - 1);
        let mut named = (0..self.header.len()).filter(|&j| self.header[j] == name);
        match (named.next(), named.next()) {
            (Some(only), None) => Some(only),
            (None, _) => position.or_else(|| {
                distinct(self.header.clone())
                    .iter()
                    .position(|new| new == name)
            }),
            _ => position,
        }
    }

    fn find_all(&self, names: &[String]) -> Result<Vec<usize>> {
        let unknown = |name: &String| Error::UnknownColumn {
            name: name.clone(),
            header: self.header.join(", "),
            columns: self.width,
        };
        names
            .iter()
            .map(|name| self.find(name).ok_or_else(|| unknown(name)))
            .collect()
    }

    pub fn select(&self, reader: &Reader) -> Result<Selection> {
        let mut coordinates = self.find_all(&reader.columns)?;
        let spreads = self.find_all(&reader.tolerance_columns)?;
        let correlations = self.find_all(&reader.correlation_columns)?;
        if coordinates.is_empty() && reader.position_only {
            coordinates.clone_from(&self.position);
        }
        if coordinates.is_empty() {
            let mut is_free = vec![true; self.width];
            for &column in self.unused.iter().chain(&spreads).chain(&correlations) {
                is_free[column] = false;
            }
            coordinates.extend((0..self.width).filter(|&column| is_free[column]));
        }
        let n = coordinates.len();
        if n == 0 {
            return Err(Error::NoNumericColumn);
        }
        if spreads.len() > 1 && spreads.len() != n {
            return Err(Error::ToleranceLength {
                expected: n,
                found: spreads.len(),
            });
        }
        let pairs = if reader.are_deviations {
            n * (n - 1) / 2
        } else {
            0
        };
        if !correlations.is_empty() && correlations.len() != pairs {
            return Err(Error::CorrelationCount {
                expected: pairs,
                found: correlations.len(),
            });
        }
        Ok(Selection {
            coordinates,
            spreads,
            correlations,
        })
    }
}
