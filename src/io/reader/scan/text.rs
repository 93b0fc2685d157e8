//! The points after a header, as text.

use super::declaration::{Declaration, Element, Property};
use crate::error::{Error, Result};
use crate::io::reader::filling::Filling;
use crate::io::reader::records::{comment, lines};
use crate::io::reader::settings::Reader;
use crate::io::reader::table::Table;

/// Replaces `cells` by the numbers of a record, and returns how many it has beside its lists.
fn split<'a>(line: &'a str, element: &Element, cells: &mut Vec<&'a str>) -> usize {
    let mut words = line.split_whitespace();
    cells.clear();
    for property in &element.properties {
        let passed = match property {
            Property::Number(..) => {
                cells.extend(words.next());
                0
            }
            Property::List(..) => words
                .next()
                .and_then(|length| length.parse().ok())
                .unwrap_or(usize::MAX),
            Property::Padding(count, _) => *count,
        };
        words.by_ref().take(passed).for_each(drop);
    }
    cells.len() + words.count()
}

pub(super) fn read(text: &str, declaration: &Declaration, reader: &Reader) -> Result<Table> {
    let columns = declaration.columns();
    let declared = declaration.points.count;
    let mut filling = Filling::new(&columns, declaration.skipped.clone(), reader)?;
    let others = declaration
        .before
        .iter()
        .filter(|element| !element.properties.is_empty());
    let mut before = others.fold(0, |all: u64, element| all.saturating_add(element.count));
    let mut found = 0;
    let mut cells = Vec::new();
    for (line, content) in lines(text, declaration.first_line) {
        if content.trim().is_empty() || comment(content).is_some() {
            continue;
        }
        if before > 0 || (found == declared && !declaration.is_pcd) {
            before = before.saturating_sub(1);
            filling.skip(line);
            continue;
        }
        found += 1;
        match split(content, &declaration.points, &mut cells) {
            length if length != columns.width => filling.add_misfit(line, length)?,
            _ if filling.leaves_out(&cells) => {}
            _ => filling.add(line, &cells)?,
        }
    }
    if found < declared {
        return Err(Error::MissingPoints { declared, found });
    }
    filling.finish()
}
