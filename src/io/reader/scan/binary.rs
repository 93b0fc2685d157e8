//! The points after a header, as bytes.

use std::fmt::Write;

use super::declaration::{Declaration, Element, Encoding, Property, Type};
use crate::error::{Error, Result};
use crate::io::reader::filling::Filling;
use crate::io::reader::settings::Reader;
use crate::io::reader::table::Table;
use crate::numbers::scalar::Scalar;

/// The bytes that are left. Every method gives `None` where they end too soon.
struct Bytes<'a> {
    rest: &'a [u8],
    encoding: Encoding,
}

pub(super) fn size(number_type: Type) -> usize {
    match number_type {
        Type::Signed(bytes) | Type::Unsigned(bytes) => bytes,
        Type::Single => 4,
        Type::Double => 8,
    }
}

impl Bytes<'_> {
    fn bits(&mut self, number_type: Type) -> Option<u64> {
        let bytes = self.rest.split_off(..size(number_type))?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Some(match self.encoding {
            Encoding::BigEndian => bytes.fold(0, append),
            _ => bytes.rfold(0, append),
        })
    }

    fn pass(&mut self, count: u64, number_type: Type) -> Option<()> {
        let bytes = usize::try_from(count)
            .ok()?
            .checked_mul(size(number_type))?;
        self.rest.split_off(..bytes).map(drop)
    }

    /// Replaces `cell` by the next number, with all its digits.
    fn write(&mut self, number_type: Type, cell: &mut String) -> Option<()> {
        let bits = self.bits(number_type)?;
        let unused = 64 - 8 * size(number_type);
        cell.clear();
        match number_type {
            Type::Unsigned(_) => write!(cell, "{bits}").ok()?,
            Type::Signed(_) => write!(cell, "{}", (bits << unused).cast_signed() >> unused).ok()?,
            Type::Single => *cell = f64::from(f32::from_bits(bits as u32)).to_decimal(),
            Type::Double => *cell = f64::from_bits(bits).to_decimal(),
        }
        Some(())
    }

    /// Reads one record into as many of the `cells` as there are.
    fn record(&mut self, element: &Element, cells: &mut [String]) -> Option<()> {
        let mut cells = cells.iter_mut();
        for property in &element.properties {
            match *property {
                Property::Number(_, number_type) => match cells.next() {
                    Some(cell) => self.write(number_type, cell)?,
                    None => self.pass(1, number_type)?,
                },
                Property::List(length, item) => {
                    let length = self.bits(length)?;
                    self.pass(length, item)?;
                }
                Property::Padding(count, number_type) => self.pass(count as u64, number_type)?,
            }
        }
        Some(())
    }
}

/// `bytes` are those after the header.
pub(super) fn read(bytes: &[u8], declaration: &Declaration, reader: &Reader) -> Result<Table> {
    let columns = declaration.columns();
    let declared = declaration.points.count;
    let mut filling = Filling::new(&columns, Vec::new(), reader)?;
    let mut bytes = Bytes {
        rest: bytes,
        encoding: declaration.encoding,
    };
    for element in declaration
        .before
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        for _ in 0..element.count {
            bytes
                .record(element, &mut [])
                .ok_or(Error::MissingPoints { declared, found: 0 })?;
        }
    }
    let mut cells = vec![String::new(); columns.width];
    for found in 0..declared {
        bytes
            .record(&declaration.points, &mut cells)
            .ok_or(Error::MissingPoints { declared, found })?;
        if !filling.leaves_out(&cells) {
            filling.add(found as usize, &cells)?;
        }
    }
    filling.finish()
}
