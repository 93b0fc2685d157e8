//! The vertices of an OBJ file.

use crate::error::Result;
use crate::io::reader::filling::Filling;
use crate::io::reader::number::is_number;
use crate::io::reader::records::lines;
use crate::io::reader::selection::Columns;
use crate::io::reader::settings::Reader;
use crate::io::reader::table::Table;

const KEYWORDS: [&str; 12] = [
    "v", "vn", "vt", "vp", "f", "l", "p", "o", "g", "s", "mtllib", "usemtl",
];

/// The statements that the format is told by.
const SAMPLE: usize = 200;

/// The words of a line before any comment, as far as a vertex can have them and one more.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace()
        .take_while(|word| !word.starts_with('#'))
        .take(9)
        .collect()
}

/// `None` if this is no OBJ file. The keyword `v` counts as the first column, as it would in a table.
pub(super) fn read(text: &str, reader: &Reader) -> Result<Option<Table>> {
    let statements = || {
        lines(text, reader.skip)
            .map(|(line, content)| (line, words(content)))
            .filter(|(_, words)| !words.is_empty())
    };
    let is_known = statements()
        .take(SAMPLE)
        .all(|(_, words)| KEYWORDS.contains(&words[0]));
    let Some((_, first)) = is_known
        .then(|| statements().find(|(_, words)| words[0] == "v"))
        .flatten()
    else {
        return Ok(None);
    };
    let names: &[&str] = match first.len() - 1 {
        _ if !first[1..].iter().all(|word| is_number(word)) => return Ok(None),
        3 | 4 => &["", "x", "y", "z", "w"],
        6 | 7 => &["", "x", "y", "z", "red", "green", "blue", "alpha"],
        _ => return Ok(None),
    };
    let columns = Columns {
        unused: vec![0],
        position: vec![1, 2, 3],
        ..Columns::named(
            names[..first.len()]
                .iter()
                .map(|&name| name.to_owned())
                .collect(),
            0,
        )
    };
    let mut filling = Filling::new(&columns, Vec::new(), reader)?;
    for (line, words) in statements().filter(|(_, words)| words[0] == "v") {
        match words.len() {
            length if length == columns.width => filling.add(line, &words)?,
            length => filling.add_misfit(line, length)?,
        }
    }
    filling.finish().map(Some)
}
