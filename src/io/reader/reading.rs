//! From a source to a table.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::decode;
use super::delimiter;
use super::fault::unreadable;
use super::filling::Filling;
use super::formatted;
use super::fractions;
use super::layout::Layout;
use super::records::{BLANKS, Records, Row, WIDEST};
use super::scan;
use super::settings::Reader;
use super::table::Table;
use crate::error::{Error, Result};

impl Reader {
    /// Reads a file. If it ends in `.xyz`, `.pts` or `.pwn` and names no columns, the first three are its
    /// [position](Table::position).
    ///
    /// # Errors
    ///
    /// As for [`Self::read`].
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Table> {
        let path = path.as_ref();
        let read = || {
            let file = File::open(path).map_err(unreadable)?;
            self.check_size(file.metadata().map_err(unreadable)?.len())?;
            self.read_source(file, scan::is_named_as_scan(path))
        };
        read().map_err(|error| match error {
            Error::Unreadable { cause } => unreadable(format!("{}: {cause}", path.display())),
            other => other,
        })
    }

    /// Reads any source to its end: a delimited table, or a scan in PLY, PCD, OBJ or, with the `las` feature, LAS or LAZ.
    ///
    /// # Errors
    ///
    /// If the source fails, is too large, has no points or fewer than it declares; if a chosen column
    /// does not exist; or, with its line and column, if a cell is not a number or can be read in two ways.
    pub fn read(&self, source: impl Read) -> Result<Table> {
        self.read_source(source, false)
    }

    fn read_source(&self, source: impl Read, is_named_as_scan: bool) -> Result<Table> {
        let mut bytes = Vec::new();
        source
            .take(self.max_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        self.check_size(bytes.len() as u64)?;
        if let Some(table) = scan::read_binary(&bytes, self)? {
            return Ok(table);
        }
        let text = decode::text(bytes)?;
        match scan::read_text(&text, self)? {
            Some(table) => Ok(table),
            None => self.read_table(&text, is_named_as_scan),
        }
    }

    fn read_table(&self, text: &str, is_named_as_scan: bool) -> Result<Table> {
        let likely_delimiter = self
            .delimiter
            .unwrap_or_else(|| delimiter::detect(text, self.skip, self.decimal_comma));
        let text = &formatted::rewritten(text, self.skip, likely_delimiter, self.decimal_comma);
        let mut layout = if self.fractions {
            fractions::layout(text, self)?
        } else {
            Layout::detect(text, self)?
        };
        let columns = &mut layout.columns;
        if is_named_as_scan
            && columns.header.is_empty()
            && columns.width >= 3
            && columns.unused.is_empty()
        {
            columns.position = vec![0, 1, 2];
        }
        let empty = || Filling::new(&layout.columns, layout.skipped.clone(), self);
        let mut filling = empty()?;
        let mut commented_rows = self.fill(&mut filling, text, &layout)?;
        if filling.has_stray_commas() {
            filling = empty()?.refusing_commas(true);
            self.fill(&mut filling, text, &layout)?;
        }
        // Of the comments above the data, only the last may have been a row.
        if let Some(line) = layout.first_line.checked_sub(1) {
            let mut from_there = Records::new(text, line, layout.delimiter);
            from_there.next();
            commented_rows.splice(..0, from_there.commented_rows);
        }
        Ok(Table {
            commented_rows,
            ..filling.finish()?
        })
    }

    /// Reads all rows, and returns the lines among them that are commented out.
    fn fill(&self, filling: &mut Filling<'_>, text: &str, layout: &Layout) -> Result<Vec<usize>> {
        let width = layout.columns.width;
        let mut records =
            Records::new(text, layout.first_line, layout.delimiter).holding(self.last_position());
        let mut row = Row::default();
        let mut previous_length = 0;
        while records.read(&mut row) {
            // Between blanks, a short row does not show which of its cells is missing.
            let is_cut =
                layout.delimiter == BLANKS || (row.lacks_line_end && row.length < previous_length);
            if is_cut && row.length < width && row.length < WIDEST {
                filling.add_misfit(row.line, row.length)?;
            } else if row.cells.len() > width {
                filling.add_misfit(row.line, row.cells.len())?;
            } else if layout.columns.position.is_empty() || !filling.leaves_out(&row.cells) {
                filling.add(row.line, &row.cells)?;
            }
            previous_length = row.length;
        }
        Ok(records.commented_rows)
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
}
