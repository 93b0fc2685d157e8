//! The chosen cells of one row after another.

use std::borrow::Cow;

use super::fault::{SKIP_BAD_ROWS, at, not_a_number};
use super::formatted::is_formatted;
use super::fractions;
use super::number::{Kind, Marks, labelled, normalized};
use super::selection::{Columns, Selection};
use super::settings::Reader;
use super::table::{GAP, Table};
use crate::algebra::names::{default_name, distinct};
use crate::error::{Error, Result};
use crate::numbers::scalar::Scalar;

/// What is wrong with a row.
struct Fault {
    line: usize,
    column: usize,
    problem: String,
    /// Whether other columns would avoid it.
    is_in_cell: bool,
}

impl Fault {
    /// Leaving bad rows out is a remedy only if there are `others`.
    fn explained(self, others: bool) -> Error {
        let remedy = match (self.is_in_cell, others) {
            (true, true) => format!("correct it, choose other columns, or {SKIP_BAD_ROWS}"),
            (false, true) => format!("correct it, or {SKIP_BAD_ROWS}"),
            (true, false) => "no row has numbers in all these columns, so choose others with `columns` or --columns".to_owned(),
            (false, false) => "no row is whole, so check the delimiter".to_owned(),
        };
        at(
            self.line,
            self.column,
            format!("{}: {remedy}", self.problem),
        )
    }
}

/// A number as it is typed, and as a plain decimal.
type Number<'a> = (&'a str, Cow<'a, str>);

pub(super) struct Filling<'a> {
    columns: &'a Columns,
    selection: Selection,
    reader: &'a Reader,
    table: Table,
    marks: Marks,
    first_fault: Option<Fault>,
    /// Whether a cell with a comma is no number.
    refuses_commas: bool,
}

impl<'a> Filling<'a> {
    /// `skipped` has the lines above the data that were taken for none.
    pub fn new(columns: &'a Columns, skipped: Vec<usize>, reader: &'a Reader) -> Result<Self> {
        let selection = columns.select(reader)?;
        let coordinates = &selection.coordinates;
        let name = |(j, &column): (usize, &usize)| {
            let header = columns.header.get(column).filter(|name| !name.is_empty());
            header
                .cloned()
                .unwrap_or_else(|| default_name(j, coordinates.len()))
        };
        let mut skipped_columns = columns.unused.clone();
        skipped_columns.retain(|column| reader.columns.is_empty() || !coordinates.contains(column));
        skipped_columns.sort_unstable();
        skipped_columns.dedup();
        let index_of = |column: &usize| coordinates.iter().position(|chosen| chosen == column);
        let table = Table {
            names: distinct(coordinates.iter().enumerate().map(name).collect()),
            header: columns.header.clone(),
            columns: coordinates.clone(),
            position: columns
                .position
                .iter()
                .map(index_of)
                .collect::<Option<_>>()
                .unwrap_or_default(),
            are_deviations: reader.are_deviations,
            skipped_lines: (0..reader.skip).chain(skipped).collect(),
            skipped_columns,
            cells: String::new(),
            origins: Vec::new(),
            tolerances: Vec::new(),
            correlations: Vec::new(),
            bad_lines: Vec::new(),
            bad_cells: Vec::new(),
            missing_points: 0,
            left_out: Vec::new(),
            commented_rows: Vec::new(),
        };
        Ok(Self {
            marks: Marks::default(),
            first_fault: None,
            refuses_commas: false,
            columns,
            selection,
            reader,
            table,
        })
    }

    pub fn refusing_commas(self, refuses_commas: bool) -> Self {
        Self {
            refuses_commas,
            ..self
        }
    }

    /// Whether some cells that were read with a decimal comma are bad cells, which the reader may pass over.
    pub fn has_stray_commas(&self) -> bool {
        let may_pass = self.reader.keep_gaps || self.reader.skip_bad_rows;
        may_pass && self.reader.bad_cells_as_gaps && self.marks.has_stray_commas()
    }

    /// Notes a line after the data.
    pub fn skip(&mut self, line: usize) {
        self.table.skipped_lines.push(line);
    }

    /// Counts the point, and says so, if a scanner has marked its position or another chosen cell as NaN.
    pub fn leaves_out(&mut self, cells: &[impl AsRef<str>]) -> bool {
        let chosen = self
            .selection
            .coordinates
            .iter()
            .filter(|_| !self.reader.keep_gaps);
        let is_nan = |&column: &usize| {
            let cell = cells.get(column).map_or("", AsRef::as_ref);
            cell.trim_start_matches('-').eq_ignore_ascii_case("nan")
        };
        let is_missing = self.columns.position.iter().chain(chosen).any(is_nan);
        if is_missing {
            self.table.missing_points += 1;
            self.table.left_out.push(self.table.origins.len());
        }
        is_missing
    }

    /// A row with the wrong number of `cells`.
    pub fn add_misfit(&mut self, line: usize, cells: usize) -> Result<()> {
        let width = self.columns.width;
        self.refuse(Fault {
            problem: format!("the row has {cells} cells, but the table has {width} columns"),
            column: width.min(cells),
            is_in_cell: false,
            line,
        })
    }

    pub fn add(&mut self, line: usize, cells: &[impl AsRef<str>]) -> Result<()> {
        let (numbers, noise) = match self.read(line, cells) {
            Ok(read) => read,
            Err(fault) => return self.refuse(fault),
        };
        if let Some(fault) = self.first_fault.take_if(|_| !self.reader.skip_bad_rows) {
            return Err(fault.explained(true));
        }
        let Selection {
            coordinates,
            spreads,
            correlations,
        } = &self.selection;
        for ((typed, _), &column) in numbers
            .iter()
            .zip(coordinates.iter().chain(spreads).chain(correlations))
        {
            self.marks.note(typed, line, column);
        }
        for ((typed, plain), &column) in numbers.iter().zip(coordinates) {
            if typed.is_empty()
                && cells
                    .get(column)
                    .is_some_and(|cell| Kind::of(cell.as_ref()) != Kind::Missing)
            {
                self.table.bad_cells.push((line, column));
            }
            self.table.cells.extend([plain, " "]);
        }
        self.table.cells.push('\n');
        self.table.origins.push(line);
        self.table.tolerances.extend(&noise[..spreads.len()]);
        self.table.correlations.extend(&noise[spreads.len()..]);
        Ok(())
    }

    pub fn finish(self) -> Result<Table> {
        self.marks.check(self.reader.decimal_comma)?;
        match self.table.origins[..] {
            [] => Err(self
                .first_fault
                .map_or(Error::NoPoints, |fault| fault.explained(false))),
            _ => Ok(self.table),
        }
    }

    /// The remedy depends on whether any row is sound, so until one is, the error waits.
    fn refuse(&mut self, fault: Fault) -> Result<()> {
        if !self.reader.skip_bad_rows && !self.table.origins.is_empty() {
            return Err(fault.explained(true));
        }
        self.table.bad_lines.push(fault.line);
        self.table.left_out.push(self.table.origins.len());
        self.first_fault.get_or_insert(fault);
        Ok(())
    }

    /// The numbers in all chosen columns, and the bits of those that describe the noise.
    fn read<'b>(
        &self,
        line: usize,
        cells: &'b [impl AsRef<str>],
    ) -> std::result::Result<(Vec<Number<'b>>, Vec<u64>), Fault> {
        let Selection {
            coordinates,
            spreads,
            correlations,
        } = &self.selection;
        let mut numbers = Vec::with_capacity(coordinates.len());
        let mut noise = Vec::new();
        for (index, &column) in coordinates
            .iter()
            .chain(spreads)
            .chain(correlations)
            .enumerate()
        {
            let cell = cells.get(column).map_or("", AsRef::as_ref);
            let fault = |problem: String| Fault {
                line,
                column,
                problem,
                is_in_cell: true,
            };
            let number = match self.number(cell, column) {
                Err(_)
                    if self.reader.keep_gaps
                        && index < coordinates.len()
                        && (self.reader.bad_cells_as_gaps || Kind::of(cell) == Kind::Missing)
                        && !is_formatted(cell) =>
                {
                    ("", GAP.into())
                }
                number => number.map_err(fault)?,
            };
            if let Some(index) = index.checked_sub(coordinates.len()) {
                noise.push(
                    noise_value(&number, index < spreads.len())
                        .map_err(fault)?
                        .to_bits(),
                );
            }
            numbers.push(number);
        }
        Ok((numbers, noise))
    }

    fn number<'b>(&self, cell: &'b str, column: usize) -> std::result::Result<Number<'b>, String> {
        let Some(Some(label)) = self.columns.labels.get(column) else {
            let fraction = || {
                fractions::normalized(cell)
                    .filter(|_| self.reader.fractions)
                    .map(Cow::from)
            };
            return normalized(cell)
                .filter(|_| !(self.refuses_commas && cell.contains(',')))
                .or_else(fraction)
                .map(|plain| (cell, plain))
                .ok_or_else(|| not_a_number(cell));
        };
        let typed = labelled(cell)
            .filter(|(found, _)| found == label)
            .map(|(_, number)| number);
        typed
            .and_then(|typed| Some((typed, normalized(typed)?)))
            .ok_or_else(|| format!("{} with the label {label}", not_a_number(cell)))
    }
}

/// A tolerance or a standard deviation if it `is_spread`, and otherwise a correlation.
fn noise_value((typed, plain): &Number<'_>, is_spread: bool) -> std::result::Result<f64, String> {
    match f64::from_decimal(plain, f64::MANTISSA_DIGITS) {
        Some(value) if is_spread && value >= 0.0 => Ok(value),
        Some(value) if !is_spread && value.abs() <= 1.0 => Ok(value),
        _ if is_spread => Err(format!(
            "the tolerance `{typed}` is negative or out of range"
        )),
        _ => Err(format!("the correlation `{typed}` is not between −1 and 1")),
    }
}
