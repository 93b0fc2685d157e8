//! Which of the lines above the data names the columns.

use std::collections::HashSet;

use super::number::{Kind, is_time};
use super::records::{BLANKS, Row, split};

/// Units as they are typed, other than those with a sign that gives them away.
const UNITS: &str = "m mm cm dm km um nm pm in ft yd mi px pixel pixels inch inches meter meters metre metres \
    s ms us ns sec secs seconds min h hr hours day days yr years Hz kHz MHz GHz rpm g mg kg lb oz \
    N mN kN Nm Pa hPa kPa MPa GPa bar mbar psi atm J kJ eV keV W mW kW V mV uV kV A mA uA ohm Ohm \
    K C F degC degF deg degree degrees rad mrad T mT uT nT G mG gauss L mL ml mol ppm dB lux count counts";

fn is_unit(cell: &str) -> bool {
    let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    is_bracketed
        || ["", "-"].contains(&cell)
        || cell.contains(['/', '°', '%', '^', '²', '³', 'µ', 'μ', 'Ω'])
        || UNITS.split_whitespace().any(|unit| unit == cell)
}

/// Whether a row reads as units: most of its cells are known as such, or one is repeated.
fn are_units(cells: &[&str]) -> bool {
    2 * cells.iter().filter(|cell| is_unit(cell)).count() > cells.len()
        || cells.iter().collect::<HashSet<_>>().len() < cells.len()
}

pub(super) fn is_text(cells: &[&str]) -> bool {
    let is_value = |cell: &&str| matches!(Kind::of(cell), Kind::Number | Kind::Labelled);
    !cells.iter().any(is_value)
}

/// The `width` names that follow a keyword, as in `Data: y x` and `FIELDS x y z`.
fn declared<'a, 'b>(cells: &'b [&'a str], width: usize) -> Option<&'b [&'a str]> {
    let (key, names) = cells.split_first()?;
    let is_key = key.ends_with(':') || ["%", ";", "!", "FIELDS"].contains(key);
    (is_key && names.len() == width && is_text(names)).then_some(names)
}

/// Whether the first cell of each row of `data` is a label and no measurement.
fn has_labels(data: &[Row<'_>]) -> bool {
    let is_whole = |cell: &str| {
        cell.parse::<f64>()
            .is_ok_and(|number| number.fract() == 0.0)
    };
    let is_label = |row: &Row<'_>| is_whole(row.cells[0]) || is_text(&row.cells[..1]);
    data.iter().all(is_label)
}

/// The names of the columns, from the line that holds them.
pub(super) struct Header {
    pub line: Option<usize>,
    pub names: Vec<String>,
}

impl Header {
    pub fn new(line: Option<usize>, cells: &[&str]) -> Self {
        let names = cells.iter().map(|cell| cell.replace("\"\"", "\""));
        Self {
            line,
            names: names.collect(),
        }
    }

    /// The header among the rows `above` the `data`, which has so many columns.
    pub fn among(above: &[Row<'_>], data: &[Row<'_>], width: usize, delimiter: u8) -> Option<Self> {
        // Blanks also split a title, into any number of cells.
        let fits = |row: &&Row<'_>| match delimiter {
            BLANKS => row.cells.len() == width,
            _ => row.cells.len() >= width,
        };
        let keyed = |row: &Row<'_>| Some(Self::new(Some(row.line), declared(&row.cells, width)?));
        let keyed = above
            .iter()
            .rev()
            .find_map(keyed)
            .filter(|_| delimiter == BLANKS);
        let mut wide = above
            .iter()
            .rev()
            .filter(|row| is_text(&row.cells))
            .filter(fits);
        let mut names = wide.next();
        for earlier in wide {
            // Below the names come units and the like, and above them a title.
            let is_below = |row: &Row<'_>| {
                let is_short = |cell: &&str| cell.chars().count() == 1;
                let is_odd = delimiter != BLANKS && width > 1 && !row.cells.iter().all(is_short);
                let between = above
                    .iter()
                    .filter(|r| (earlier.line..row.line).contains(&r.line));
                between.count() == 1 && (are_units(&row.cells) || is_odd)
            };
            names = names.map(|row| if is_below(row) { earlier } else { row });
        }
        let plain = names.map(|row| Self::new(Some(row.line), &row.cells));
        let is_declared = |keyed: &Self| keyed.line > plain.as_ref().and_then(|plain| plain.line);
        let has_fields = above.iter().any(|row| row.cells[0] == "FIELDS");
        let keyed = keyed.filter(|keyed| has_fields || is_declared(keyed));
        keyed
            .or(plain)
            .or_else(|| Self::after_labels(above.last()?, data, width, delimiter))
    }

    /// R leaves out the name of its column of row labels, delimiter and all.
    fn after_labels(row: &Row<'_>, data: &[Row<'_>], width: usize, delimiter: u8) -> Option<Self> {
        let first = data[0].cells[0]
            .parse::<usize>()
            .ok()
            .filter(|&first| first <= 1);
        let counts = (data.iter().zip(first.unwrap_or(0)..))
            .all(|(row, number)| row.cells[0].parse() == Ok(number));
        // Under a single name, `1,5` may be one number.
        let is_unclear =
            delimiter == b',' && width == 2 && !data.iter().any(|row| row.text.contains('.'));
        let is_title = is_unclear
            || (delimiter == BLANKS || width == 2)
                && row.cells[0].len() > 2
                && row.text.starts_with(char::is_uppercase);
        let is_quoted = |row: &Row<'_>| row.text.starts_with('"');
        let are_labels = (is_quoted(row) && is_quoted(&data[0]) && !data[0].text.ends_with('"'))
            || (!is_title && (counts || data.iter().all(|row| is_text(&row.cells[..1]))));
        (row.cells.len() + 1 == width && is_text(&row.cells) && are_labels && has_labels(data))
            .then(|| Self::new(Some(row.line), &[&[""], &row.cells[..]].concat()))
    }

    /// The names in the last of the `comments`, or in the one before if that holds units.
    pub fn commented(comments: &[&str], width: usize, delimiter: u8) -> Option<Self> {
        let names = |comment: &&str| {
            [delimiter, b',', BLANKS].into_iter().find_map(|delimiter| {
                let mut cells = Vec::new();
                split(
                    comment.trim_start_matches(['#', '/']),
                    delimiter,
                    &mut cells,
                );
                let names = declared(&cells, width).unwrap_or(&cells);
                let is_name = |name: &&str| {
                    let is_word =
                        !name.contains([':', '=', ',']) && (width > 1 || !name.contains(' '));
                    is_word && name.contains(char::is_alphabetic)
                };
                (names.len() == width && is_text(names) && names.iter().all(is_name))
                    .then(|| (Self::new(None, names), are_units(names)))
            })
        };
        let mut last = comments
            .iter()
            .rev()
            .filter(|c| c.contains(char::is_alphanumeric));
        let (header, is_units) = names(last.next()?)?;
        let earlier = last.next().and_then(names).filter(|_| is_units);
        Some(earlier.map_or(header, |(earlier, _)| earlier))
    }

    pub fn holds_units(&self) -> bool {
        self.names.iter().all(|name| is_unit(name))
    }

    /// Whether the first column labels the rows of `data`: it has no name, or holds the time.
    pub fn starts_with_labels(&self, data: &[Row<'_>]) -> bool {
        let is_unnamed =
            (self.names.first()).is_some_and(|name| ["", "Unnamed: 0"].contains(&&name[..]));
        data[0].cells.len() > 1 && ((is_unnamed && has_labels(data)) || is_time(data[0].cells[0]))
    }
}
