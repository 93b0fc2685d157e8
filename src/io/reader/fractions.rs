//! Cells such as `3/7`, which are numbers only on request.

use super::layout::Layout;
use super::settings::Reader;
use crate::error::Result;

/// The cell in plain form, if it is a whole number over another that is not zero.
pub(super) fn normalized(cell: &str) -> Option<String> {
    let plain = cell.replace(['−', '–'], "-");
    let (numerator, denominator) = plain.split_once('/')?;
    let are_digits =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_fraction = are_digits(numerator.strip_prefix(['+', '-']).unwrap_or(numerator))
        && are_digits(denominator)
        && denominator.bytes().any(|digit| digit != b'0');
    is_fraction.then_some(plain)
}

/// The layout of a table in which fractions are numbers. The rules for a layout know only decimals, so they get a
/// copy in which `3/7` reads `3e7`. A date such as `3/7/21` is still no number there.
pub(super) fn layout(text: &str, reader: &Reader) -> Result<Layout> {
    let mut copy = String::with_capacity(text.len());
    for (offset, character) in text.char_indices() {
        let is_bar = character == '/'
            && text[..offset].ends_with(|before: char| before.is_ascii_digit())
            && text[offset + 1..].starts_with(|after: char| after.is_ascii_digit());
        copy.push(if is_bar { 'e' } else { character });
    }
    let mut layout = Layout::detect(&copy, reader)?;
    for name in &mut layout.columns.header {
        if let Some(start) = copy.find(name.as_str()) {
            *name = text[start..][..name.len()].to_owned();
        }
    }
    Ok(layout)
}
