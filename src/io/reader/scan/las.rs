//! The points of a LAS or LAZ file.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use las::raw::Header;
use las::{Point, Transform};

use crate::error::{Error, Result};
use crate::io::reader::fault::unreadable;
use crate::io::reader::filling::Filling;
use crate::io::reader::selection::Columns;
use crate::io::reader::settings::Reader;
use crate::io::reader::table::Table;

/// The points that are decoded at a time.
const BATCH: u64 = 1 << 14;

/// The bytes of an extended record before its length.
const BEFORE_LENGTH: u64 = 20;

fn damaged(cause: impl std::fmt::Display) -> Error {
    unreadable(format!("this LAS or LAZ file is damaged: {cause}"))
}

pub(super) fn read(bytes: &[u8], reader: &Reader) -> Result<Table> {
    check_sizes(bytes, reader.max_bytes)?;
    // The decompressor trusts its input.
    let outcome = catch_unwind(AssertUnwindSafe(|| read_points(bytes, reader)));
    outcome.unwrap_or_else(|_| Err(damaged("its points do not unpack")))
}

/// The little-endian number of `N` bytes at an `offset`.
fn number_at<const N: usize>(bytes: &[u8], offset: u64) -> Option<u64> {
    let digits = bytes
        .get(usize::try_from(offset).ok()?..)?
        .first_chunk::<N>()?;
    Some(
        digits
            .iter()
            .rfold(0, |number, &byte| number << 8 | u64::from(byte)),
    )
}

/// The decoder takes memory as the header says, so no size there may exceed what the file can hold.
fn check_sizes(bytes: &[u8], limit: u64) -> Result<()> {
    let header = Header::read_from(bytes).map_err(damaged)?;
    let points = header
        .large_file
        .map_or(0, |large| large.number_of_point_records)
        .max(header.number_of_point_records.into());
    if points.saturating_mul(header.point_data_record_length.into()) > limit {
        return Err(Error::InputTooLarge { limit });
    }
    let mut sizes = vec![
        header.offset_to_point_data.into(),
        header.number_of_variable_length_records.into(),
    ];
    if let Some(records) = header.evlr {
        sizes.push(records.start_of_first_evlr);
        sizes.extend(number_at::<8>(
            bytes,
            records.start_of_first_evlr.saturating_add(BEFORE_LENGTH),
        ));
    }
    if header.point_data_record_format & super::COMPRESSED != 0 {
        // The points start with the offset of a table of chunks, unless that was written at the very end.
        let at_end = bytes.len().saturating_sub(8) as u64;
        let offsets = [header.offset_to_point_data.into(), at_end]
            .map(|offset| number_at::<8>(bytes, offset));
        let table = offsets
            .into_iter()
            .flatten()
            .find(|&offset| offset != u64::MAX);
        sizes.extend(table.and_then(|table| number_at::<4>(bytes, table.saturating_add(4))));
    }
    if sizes.iter().any(|&size| size > bytes.len() as u64) {
        return Err(damaged("its header declares more than it holds"));
    }
    Ok(())
}

fn read_points(bytes: &[u8], reader: &Reader) -> Result<Table> {
    let mut file = las::Reader::new(Cursor::new(bytes.to_vec())).map_err(damaged)?;
    let declared = file.header().number_of_points();
    let transforms = *file.header().transforms();
    let decimals = [transforms.x, transforms.y, transforms.z].map(decimals);
    let mut names = vec![
        "x",
        "y",
        "z",
        "intensity",
        "return_number",
        "classification",
    ];
    if file.header().point_format().has_gps_time {
        names.push("gps_time");
    }
    if file.header().point_format().has_color {
        names.extend(["red", "green", "blue"]);
    }
    let columns = Columns {
        position: vec![0, 1, 2],
        ..Columns::named(names.into_iter().map(String::from).collect(), 0)
    };
    let mut filling = Filling::new(&columns, Vec::new(), reader)?;
    let mut found = 0;
    while found < declared {
        let batch = file
            .read_points(BATCH.min(declared - found))
            .map_err(damaged)?;
        if batch.is_empty() {
            return Err(Error::MissingPoints { declared, found });
        }
        for point in batch.points() {
            filling.add(found as usize, &cells(&point.map_err(damaged)?, decimals))?;
            found += 1;
        }
    }
    filling.finish()
}

/// The decimals that every coordinate has at most, as a whole multiple of the scale from the offset.
fn decimals(transform: Transform) -> usize {
    let of = |number: f64| {
        number
            .to_string()
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len())
    };
    of(transform.scale).max(of(transform.offset)).min(12)
}

fn cells(point: &Point, decimals: [usize; 3]) -> Vec<String> {
    let mut cells = Vec::new();
    for (coordinate, decimals) in [point.x, point.y, point.z].into_iter().zip(decimals) {
        cells.push(format!("{coordinate:.decimals$}"));
    }
    cells.push(point.intensity.to_string());
    cells.push(point.return_number.to_string());
    cells.push(u8::from(point.classification).to_string());
    cells.extend(point.gps_time.map(|time| time.to_string()));
    if let Some(colour) = point.color {
        cells.extend([colour.red, colour.green, colour.blue].map(|part| part.to_string()));
    }
    cells
}
