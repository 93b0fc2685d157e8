//! Numbers as a spreadsheet shows them: `1,234.50`, `1.234,50 €`, `$12`, `5%` and `(3.50)`.
//!
//! One such cell seldom tells its decimal mark, but its column mostly does. So the columns that leave no doubt are
//! rewritten as plain numbers before the table is read.

use std::borrow::Cow;
use std::ops::Range;

use super::number::{Kind, is_number};
use super::records::{Records, Row};

const CURRENCIES: [char; 4] = ['$', '£', '€', '¥'];

/// Marks that only ever stand between thousands.
const SPACERS: [char; 4] = [' ', '\'', '\u{a0}', '\u{202f}'];

/// A cell without its signs.
struct Formatted<'a> {
    /// The digits, with the marks between them.
    digits: &'a str,
    is_negative: bool,
    is_bracketed: bool,
    is_percent: bool,
    currency: Option<char>,
}

impl<'a> Formatted<'a> {
    /// `None` unless it is a number with one decimal mark or the other.
    fn of(cell: &'a str) -> Option<Self> {
        let inside = cell
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'));
        let signed = inside.unwrap_or(cell);
        let is_digit_or_mark = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
        let first = signed.find(is_digit_or_mark)?;
        let last = signed
            .rfind(|c: char| c.is_ascii_digit())
            .filter(|last| *last >= first)?;
        let mut formatted = Self {
            digits: &signed[first..=last],
            is_negative: inside.is_some(),
            is_bracketed: inside.is_some(),
            is_percent: false,
            currency: None,
        };
        for (offset, sign) in signed
            .char_indices()
            .filter(|(offset, _)| !(first..=last).contains(offset))
        {
            match sign {
                '-' | '−' if offset < first && !formatted.is_negative => {
                    formatted.is_negative = true
                }
                '%' if offset > last && !formatted.is_percent => formatted.is_percent = true,
                '+' if offset < first => {}
                _ if CURRENCIES.contains(&sign) && formatted.currency.is_none() => {
                    formatted.currency = Some(sign)
                }
                _ if sign.is_whitespace() => {}
                _ => return None,
            }
        }
        let is_readable = formatted.plain('.').is_some() || formatted.plain(',').is_some();
        is_readable.then_some(formatted)
    }

    /// Its value if this is the `decimal_mark`. It is written with an exponent, so that it has no mark itself.
    fn plain(&self, decimal_mark: char) -> Option<String> {
        let (whole, fraction) = self
            .digits
            .split_once(decimal_mark)
            .unwrap_or((self.digits, ""));
        let other_mark = if decimal_mark == '.' { ',' } else { '.' };
        let groups: Vec<&str> = whole
            .split(|c| c == other_mark || SPACERS.contains(&c))
            .collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let digits = groups.concat() + fraction;
        if !(groups.len() == 1 || is_grouped) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let sign = if self.is_negative { "-" } else { "" };
        let decimals = fraction.len() + 2 * usize::from(self.is_percent);
        Some(format!("{sign}{digits}e-{decimals}"))
    }
}

/// Whether a cell is a number only if its formatting is taken off.
pub(super) fn is_formatted(cell: &str) -> bool {
    !is_number(cell) && Formatted::of(cell).is_some()
}

/// What the cells of a column say of how to read it.
#[derive(Clone, Default)]
struct Evidence {
    formatted: usize,
    bracketed: usize,
    numbers: usize,
    texts: usize,
    /// Whether some cell cannot have a decimal point, and whether some cannot have a decimal comma.
    refutes_point: bool,
    refutes_comma: bool,
    /// Whether some cell has another value with one than with the other.
    depends_on_mark: bool,
    currencies: Vec<char>,
}

impl Evidence {
    fn note(&mut self, cell: &str) {
        let kind = Kind::of(cell);
        let Some(formatted) = Formatted::of(cell) else {
            self.texts += usize::from(kind == Kind::Text);
            return;
        };
        self.numbers += 1;
        self.formatted += usize::from(kind != Kind::Number);
        self.bracketed += usize::from(formatted.is_bracketed);
        let with_point = formatted.plain('.');
        let with_comma = formatted.plain(',');
        self.refutes_point |= with_point.is_none();
        self.refutes_comma |= with_comma.is_none();
        self.depends_on_mark |= with_point != with_comma;
        if let Some(currency) = formatted
            .currency
            .filter(|new| !self.currencies.contains(new))
        {
            self.currencies.push(currency);
        }
    }

    /// The decimal mark of a column which has formatted numbers and leaves no doubt.
    fn decimal_mark(&self, decimal_comma: bool) -> Option<char> {
        // A column of nothing but brackets holds footnotes or standard errors, and not debts.
        let are_numbers = self.numbers >= self.texts && self.numbers > self.bracketed;
        if self.formatted == 0 || !are_numbers || self.currencies.len() > 1 {
            return None;
        }
        match (self.refutes_point, self.refutes_comma) {
            (true, true) => None,
            (true, false) => Some(','),
            (false, true) => Some('.'),
            (false, false) if decimal_comma => Some(','),
            (false, false)
                if !self.depends_on_mark || matches!(self.currencies[..], ['$' | '£']) =>
            {
                Some('.')
            }
            (false, false) => None,
        }
    }
}

/// The range of a cell in the `text` that it was borrowed from.
fn range_in(text: &str, cell: &str) -> Option<Range<usize>> {
    let start = cell.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
    (start + cell.len() <= text.len()).then_some(start..start + cell.len())
}

/// The `text` of a table with plain numbers in the columns that leave no doubt. All lines keep their place.
pub(super) fn rewritten<'a>(
    text: &'a str,
    first_line: usize,
    delimiter: u8,
    decimal_comma: bool,
) -> Cow<'a, str> {
    let records = || Records::new(text, first_line, delimiter);
    let has_formatted = |row: &Row<'_>| row.cells.iter().any(|cell| is_formatted(cell));
    let may_be_formatted =
        text.contains(['%', '(', '"', '\'', '$', '£', '€', '¥']) || delimiter != b',';
    // The first row may have names such as `5%`, which say nothing of their columns.
    if !may_be_formatted || !records().skip(1).any(|row| has_formatted(&row)) {
        return text.into();
    }
    let mut columns: Vec<Evidence> = Vec::new();
    for row in records().skip(1) {
        columns.resize(columns.len().max(row.cells.len()), Evidence::default());
        for (evidence, cell) in columns.iter_mut().zip(&row.cells) {
            evidence.note(cell);
        }
    }
    let marks: Vec<Option<char>> = columns
        .iter()
        .map(|column| column.decimal_mark(decimal_comma))
        .collect();
    let mut plain_text = String::with_capacity(text.len());
    let mut copied = 0;
    for row in records() {
        for (cell, &mark) in row.cells.iter().zip(&marks) {
            let plain = mark.and_then(|mark| Formatted::of(cell)?.plain(mark));
            if let Some((plain, range)) = plain.zip(range_in(text, cell)) {
                plain_text.extend([&text[copied..range.start], &plain]);
                copied = range.end;
            }
        }
    }
    plain_text.push_str(&text[copied..]);
    plain_text.into()
}
