//! The header of a PCD file.

use std::collections::HashMap;

use super::binary::size;
use super::declaration::{Declaration, Element, Encoding, Property, Type, header_lines};
use crate::error::Result;
use crate::io::reader::fault::at;
use crate::io::reader::records::WIDEST;

const KEYS: [&str; 10] = [
    "VERSION",
    "FIELDS",
    "SIZE",
    "TYPE",
    "COUNT",
    "WIDTH",
    "HEIGHT",
    "VIEWPOINT",
    "POINTS",
    "DATA",
];

/// The line of each key, and the words after it.
struct Entries(HashMap<String, (usize, Vec<String>)>);

impl Entries {
    fn word(&self, key: &str, index: usize) -> Option<&str> {
        self.0.get(key)?.1.get(index).map(String::as_str)
    }

    fn damaged(&self, key: &str) -> crate::Error {
        let line = self.0.get(key).unwrap_or(&self.0["DATA"]).0;
        at(
            line,
            0,
            format!("the {key} of this PCD header is missing or unusable: correct it"),
        )
    }

    fn number(&self, key: &str, index: usize) -> Result<Option<u64>> {
        self.word(key, index)
            .map(|word| word.parse().map_err(|_| self.damaged(key)))
            .transpose()
    }

    fn type_of(&self, field: usize, name: &str) -> Result<Type> {
        let size = self
            .number("SIZE", field)?
            .filter(|size| [1, 2, 4, 8].contains(size));
        Ok(
            match (
                self.word("TYPE", field),
                size.ok_or_else(|| self.damaged("SIZE"))? as usize,
            ) {
                // These are three or four bytes, which as a float are often NaN.
                (_, 4) if ["rgb", "rgba"].contains(&name) => Type::Unsigned(4),
                (Some("F"), 4) => Type::Single,
                (Some("F"), 8) => Type::Double,
                (Some("I"), size) => Type::Signed(size),
                (Some("U"), size) => Type::Unsigned(size),
                _ => return Err(self.damaged("TYPE")),
            },
        )
    }

    /// The bytes that each field but padding has for one point.
    fn field_sizes(&self) -> Result<Vec<usize>> {
        let mut sizes = Vec::new();
        for (field, name) in self.0["FIELDS"]
            .1
            .iter()
            .enumerate()
            .filter(|(_, name)| *name != "_")
        {
            let count = self.number("COUNT", field)?.unwrap_or(1);
            sizes.push(count as usize * size(self.type_of(field, name)?));
        }
        Ok(sizes)
    }

    fn points(&self, encoding: Encoding) -> Result<Element> {
        let mut properties = Vec::new();
        for (field, name) in self.0["FIELDS"].1.iter().enumerate() {
            let number_type = if encoding == Encoding::Text {
                Type::Double
            } else {
                self.type_of(field, name)?
            };
            match self.number("COUNT", field)?.unwrap_or(1) {
                count if count.saturating_add(properties.len() as u64) > WIDEST as u64 => {
                    return Err(self.damaged("COUNT"));
                }
                count if name == "_" => {
                    properties.push(Property::Padding(count as usize, number_type))
                }
                1 => properties.push(Property::Number(name.clone(), number_type)),
                count => properties.extend(
                    (1..=count).map(|i| Property::Number(format!("{name}_{i}"), number_type)),
                ),
            }
        }
        let height = self.number("HEIGHT", 0)?.unwrap_or(1);
        let count = self.number("POINTS", 0)?.or(self
            .number("WIDTH", 0)?
            .map(|width| width.saturating_mul(height)));
        let count = count
            .or((encoding == Encoding::Text).then_some(0))
            .ok_or_else(|| self.damaged("POINTS"))?;
        Ok(Element { count, properties })
    }
}

/// `None` if this is no PCD file.
pub(super) fn declaration(bytes: &[u8], skip: usize) -> Result<Option<Declaration>> {
    let mut entries = Entries(HashMap::new());
    let mut skipped = Vec::new();
    for mut line in header_lines(bytes, skip).filter(|line| !line.words[0].starts_with('#')) {
        let key = line.words.remove(0);
        if !KEYS.contains(&&*key) {
            break;
        }
        skipped.extend((key != "FIELDS").then_some(line.number));
        entries.0.insert(key, (line.number, line.words));
        if !(entries.0.contains_key("DATA") && entries.0.contains_key("FIELDS")) {
            continue;
        }
        let encoding = match entries.word("DATA", 0) {
            Some("ascii") => Encoding::Text,
            Some("binary" | "binary_compressed") => Encoding::LittleEndian,
            _ => return Err(entries.damaged("DATA")),
        };
        let mut points = entries.points(encoding)?;
        let mut compressed_fields = None;
        if entries.word("DATA", 0) == Some("binary_compressed") {
            // Padding is not written there.
            points
                .properties
                .retain(|property| !matches!(property, Property::Padding(..)));
            compressed_fields = Some(entries.field_sizes()?);
        }
        return Ok(Some(Declaration {
            before: Vec::new(),
            points,
            compressed_fields,
            is_pcd: true,
            first_line: line.number + 1,
            first_byte: line.end,
            encoding,
            skipped,
        }));
    }
    Ok(None)
}
