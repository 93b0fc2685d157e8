//! The points of scans: PLY and PCD, which declare their columns, and OBJ.

mod binary;
mod declaration;
mod obj;
mod pcd;
mod ply;
mod text;

use super::fault::unreadable;
use super::settings::Reader;
use super::table::Table;
use crate::error::Result;
use declaration::{Declaration, Encoding};

/// The byte of a LAS header whose top bit marks compression.
const POINT_FORMAT: usize = 104;

fn declared(bytes: &[u8], skip: usize) -> Result<Option<Declaration>> {
    match ply::declaration(bytes, skip)? {
        None => pcd::declaration(bytes, skip),
        found => Ok(found),
    }
}

/// The table of a binary scan, if this is one.
pub(super) fn read_binary(bytes: &[u8], reader: &Reader) -> Result<Option<Table>> {
    if bytes.starts_with(b"LASF") && bytes.contains(&0) {
        let is_compressed = bytes
            .get(POINT_FORMAT)
            .is_some_and(|format| format & 0x80 != 0);
        let name = if is_compressed { "LAZ" } else { "LAS" };
        return Err(unreadable(format!(
            "this is a {name} file, which is not supported: export it as PLY or CSV"
        )));
    }
    let declaration = declared(bytes, reader.skip)?.filter(|own| own.encoding != Encoding::Text);
    declaration
        .map(|declaration| binary::read(bytes, &declaration, reader))
        .transpose()
}

/// The table of a scan in text, if this is one.
pub(super) fn read_text(text: &str, reader: &Reader) -> Result<Option<Table>> {
    match declared(text.as_bytes(), reader.skip)? {
        Some(declaration) => text::read(text, &declaration, reader).map(Some),
        None => obj::read(text, reader),
    }
}
