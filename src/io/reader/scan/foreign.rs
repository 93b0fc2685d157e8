//! Formats that are not read, but are named, so that nobody gets an error about the lengths of rows.

use crate::io::reader::number::is_number;

/// The bytes of a binary STL file before its triangles, and those of each triangle.
const STL_HEADER: usize = 84;
const STL_TRIANGLE: usize = 50;

/// The numbers on the first lines of a PTX file: the size of the grid, the scanner's frame, and a matrix.
const PTX_LINES: [usize; 10] = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];

pub(super) fn name(bytes: &[u8]) -> Option<&'static str> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]);
    let lines: Vec<Vec<&str>> = start
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .map(|line| line.split_whitespace().collect())
        .collect();
    let first_word = |line: usize| lines.get(line).and_then(|words| words.first().copied());
    let has_numbers = |(words, count): (&Vec<&str>, usize)| {
        words.len() == count && words.iter().all(|word| is_number(word))
    };
    if bytes.starts_with(b"ASTM-E57") {
        Some("an E57")
    } else if is_binary_stl(bytes)
        || (first_word(0) == Some("solid") && first_word(1) == Some("facet"))
    {
        Some("an STL")
    } else if matches!(first_word(0), Some("OFF" | "COFF" | "NOFF" | "CNOFF"))
        && first_word(1).is_some_and(is_number)
        && lines[0][1..].iter().all(|word| is_number(word))
    {
        Some("an OFF")
    } else if lines.len() >= PTX_LINES.len() && lines.iter().zip(PTX_LINES).all(has_numbers) {
        Some("a PTX")
    } else {
        None
    }
}

fn is_binary_stl(bytes: &[u8]) -> bool {
    let Some((header, triangles)) = bytes.split_at_checked(STL_HEADER) else {
        return false;
    };
    let declared = header
        .last_chunk()
        .map_or(0, |count| u32::from_le_bytes(*count));
    declared > 0 && triangles.len() as u64 == u64::from(declared) * STL_TRIANGLE as u64
}
