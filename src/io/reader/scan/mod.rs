//! The points of scans: PLY and PCD, which declare their columns, and OBJ and LAS.
//!
//! Read `declaration` first. `ply` and `pcd` turn a header into one, by which `text` and `binary` read the points.

mod binary;
mod compressed;
mod declaration;
mod foreign;
#[cfg(feature = "las")]
mod las;
mod obj;
mod pcd;
mod ply;
mod text;

use std::path::Path;

use super::fault::unreadable;
use super::settings::Reader;
use super::table::Table;
use crate::error::Result;
use declaration::{Declaration, Encoding};

/// The bit of a LAS header's point format that marks compression.
const COMPRESSED: u8 = 0x80;

/// The endings of files that have a position in their first three columns.
const ENDINGS: [&str; 3] = ["xyz", "pts", "pwn"];

pub(super) fn is_named_as_scan(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ENDINGS
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known))
}

fn declared(bytes: &[u8], skip: usize) -> Result<Option<Declaration>> {
    match ply::declaration(bytes, skip)? {
        None => pcd::declaration(bytes, skip),
        found => Ok(found),
    }
}

/// The table of a binary scan, if this is one.
pub(super) fn read_binary(bytes: &[u8], reader: &Reader) -> Result<Option<Table>> {
    if bytes.starts_with(b"LASF") && bytes.contains(&0) {
        return las::read(bytes, reader).map(Some);
    }
    if let Some(name) = foreign::name(bytes).filter(|_| reader.skip == 0) {
        return Err(unreadable(format!(
            "this is {name} file, which is not supported: export its points as PLY or CSV"
        )));
    }
    let declaration = declared(bytes, reader.skip)?;
    let Some(declaration) = declaration.filter(|found| found.encoding != Encoding::Text) else {
        return Ok(None);
    };
    let data = &bytes[declaration.first_byte..];
    let table = match &declaration.compressed_fields {
        Some(fields) => {
            let records =
                compressed::records(data, fields, declaration.points.count, reader.max_bytes)?;
            binary::read(&records, &declaration, reader)
        }
        None => binary::read(data, &declaration, reader),
    };
    table.map(Some)
}

/// What stands in for the reader of LAS files.
#[cfg(not(feature = "las"))]
mod las {
    use super::{COMPRESSED, Reader, Result, Table, unreadable};

    /// The byte of the header that holds the point format.
    const POINT_FORMAT: usize = 104;

    pub(super) fn read(bytes: &[u8], _: &Reader) -> Result<Table> {
        let is_compressed = bytes
            .get(POINT_FORMAT)
            .is_some_and(|format| format & COMPRESSED != 0);
        let name = if is_compressed { "LAZ" } else { "LAS" };
        Err(unreadable(format!(
            "this is a {name} file, which needs the feature `las`: add `--features las`, or export it as PLY or CSV"
        )))
    }
}

/// The table of a scan in text, if this is one.
pub(super) fn read_text(text: &str, reader: &Reader) -> Result<Option<Table>> {
    match declared(text.as_bytes(), reader.skip)? {
        Some(declaration) => text::read(text, &declaration, reader).map(Some),
        None => obj::read(text, reader),
    }
}
