//! The vertices of an OBJ file.

use crate::error::Result;
use crate::io::reader::filling::Filling;
use crate::io::reader::number::is_number;
use crate::io::reader::records::lines;
use crate::io::reader::selection::Columns;
use crate::io::reader::settings::Reader;
use crate::io::reader::table::Table;

const KEYWORDS: &str = "v vn vt vp vc f l p o g s mg mtllib usemtl maplib usemap bevel c_interp d_interp lod \
    shadow_obj trace_obj ctech stech cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con";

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
    let is_known = statements().take(SAMPLE).all(|(_, words)| {
        KEYWORDS
            .split_whitespace()
            .any(|keyword| keyword == words[0])
    });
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
    // Some objects of a file may have colours and others none. Only what all of them have is read.
    let vertices = || statements().filter(|(_, words)| words[0] == "v");
    let is_vertex = |length: usize| [4, 5, 7, 8].contains(&length);
    let is_mixed = vertices().any(|(_, words)| {
        words.len() != first.len()
            && is_vertex(words.len())
            && words.len().abs_diff(first.len()) > 1
    });
    let width = if is_mixed { 4 } else { first.len() };
    let columns = Columns {
        unused: vec![0],
        position: vec![1, 2, 3],
        ..Columns::named(
            names[..width].iter().map(|&name| name.to_owned()).collect(),
            0,
        )
    };
    let mut filling = Filling::new(&columns, Vec::new(), reader)?;
    for (line, words) in vertices() {
        match words.len() {
            length if length == width || (is_mixed && is_vertex(length)) => {
                filling.add(line, &words)?
            }
            length => filling.add_misfit(line, length)?,
        }
    }
    filling.finish().map(Some)
}
