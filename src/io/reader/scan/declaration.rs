//! What the header of a scan says of its data.

use crate::io::reader::selection::Columns;

/// No header has longer lines, or more of them.
const LONGEST: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// The type of a number, with its bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

pub(super) enum Property {
    Number(String, Type),
    /// A length, and so many items. They are no column.
    List(Type, Type),
    /// So many numbers that hold nothing.
    Padding(usize, Type),
}

/// Records of one kind.
#[derive(Default)]
pub(super) struct Element {
    pub count: u64,
    pub properties: Vec<Property>,
}

pub(super) struct Declaration {
    pub encoding: Encoding,
    pub before: Vec<Element>,
    pub points: Element,
    /// Whether nothing follows the points.
    pub is_pcd: bool,
    /// If the data are compressed, the bytes that each field has for one point.
    pub compressed_fields: Option<Vec<usize>>,
    /// The lines of the header that count as skipped.
    pub skipped: Vec<usize>,
    /// Where the data start.
    pub first_line: usize,
    pub first_byte: usize,
}

impl Declaration {
    pub fn columns(&self) -> Columns {
        let name = |property: &Property| match property {
            Property::Number(name, _) => Some(name.clone()),
            Property::List(..) | Property::Padding(..) => None,
        };
        let names: Vec<String> = self.points.properties.iter().filter_map(name).collect();
        let axis = |axis: &str| {
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(axis))
        };
        let position: Vec<usize> = ["x", "y", "z"].into_iter().map_while(axis).collect();
        Columns {
            position: if position.len() > 1 {
                position
            } else {
                Vec::new()
            },
            ..Columns::named(names, 0)
        }
    }
}

/// A line of a header that is not empty.
pub(super) struct Line {
    pub number: usize,
    pub words: Vec<String>,
    /// The byte after it.
    pub end: usize,
}

/// The lines after the first `skip`, for as long as they could be those of a header.
pub(super) fn header_lines(bytes: &[u8], skip: usize) -> impl Iterator<Item = Line> {
    let mut end = 0;
    let lines = bytes
        .split_inclusive(|&byte| byte == b'\n')
        .enumerate()
        .map(move |(number, line)| {
            end += line.len();
            (number, line, end)
        });
    let short = lines
        .skip(skip)
        .take(LONGEST)
        .take_while(|(_, line, _)| line.len() < LONGEST);
    short.filter_map(|(number, line, end)| {
        let words: Vec<_> = String::from_utf8_lossy(line)
            .split_whitespace()
            .map(String::from)
            .collect();
        (!words.is_empty()).then_some(Line { number, words, end })
    })
}
