//! The header of a PLY file.

use super::declaration::{Declaration, Element, Encoding, Property, Type, header_lines};
use crate::error::Result;
use crate::io::reader::fault::{at, unreadable};

fn type_named(name: &str) -> Option<Type> {
    Some(match name {
        "char" | "int8" => Type::Signed(1),
        "short" | "int16" => Type::Signed(2),
        "int" | "int32" => Type::Signed(4),
        "int64" => Type::Signed(8),
        "uchar" | "uint8" => Type::Unsigned(1),
        "ushort" | "uint16" => Type::Unsigned(2),
        "uint" | "uint32" => Type::Unsigned(4),
        "uint64" => Type::Unsigned(8),
        "float" | "float32" => Type::Single,
        "double" | "float64" => Type::Double,
        _ => return None,
    })
}

/// The property that the `words` after its keyword declare. In text, a type makes no difference.
fn property(words: &[&str], encoding: Encoding) -> Option<Property> {
    let known =
        |name: &str| type_named(name).or((encoding == Encoding::Text).then_some(Type::Double));
    match *words {
        ["list", length, item, _] => Some(Property::List(known(length)?, known(item)?)),
        [number_type, name] => Some(Property::Number(name.to_owned(), known(number_type)?)),
        _ => None,
    }
}

/// `None` if this is no PLY file.
pub(super) fn declaration(bytes: &[u8], skip: usize) -> Result<Option<Declaration>> {
    let mut lines = header_lines(bytes, skip).peekable();
    let is_ply = lines.next().is_some_and(|line| line.words == ["ply"])
        && lines.peek().is_some_and(|line| {
            ["format", "comment", "element", "obj_info"].contains(&&*line.words[0])
        });
    if !is_ply {
        return Ok(None);
    }
    let mut encoding = Encoding::Text;
    let mut elements = Vec::<Element>::new();
    let mut vertex = None;
    for line in lines {
        let words: Vec<&str> = line.words.iter().map(String::as_str).collect();
        let damaged = || {
            at(
                line.number,
                0,
                format!(
                    "`{}` is no valid line of a PLY header: correct it",
                    words.join(" ")
                ),
            )
        };
        match words[..] {
            ["format", "ascii", ..] => {}
            ["format", "binary_little_endian", ..] => encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => encoding = Encoding::BigEndian,
            ["element", name, count] => {
                vertex = vertex.or((name == "vertex").then_some(elements.len()));
                elements.push(Element {
                    count: count.parse().map_err(|_| damaged())?,
                    properties: Vec::new(),
                });
            }
            ["property", ..] => {
                let declared = property(&words[1..], encoding).ok_or_else(damaged)?;
                elements
                    .last_mut()
                    .ok_or_else(damaged)?
                    .properties
                    .push(declared);
            }
            ["format" | "element", ..] => return Err(damaged()),
            ["end_header"] => {
                let vertex =
                    vertex.ok_or_else(|| unreadable("this PLY file has no element `vertex`"))?;
                let points = elements.swap_remove(vertex);
                elements.truncate(vertex);
                return Ok(Some(Declaration {
                    before: elements,
                    is_pcd: false,
                    compressed_fields: None,
                    skipped: (skip..=line.number).collect(),
                    first_line: line.number + 1,
                    first_byte: line.end,
                    encoding,
                    points,
                }));
            }
            _ => {}
        }
    }
    Err(unreadable(
        "the header of this PLY file has no `end_header`",
    ))
}
