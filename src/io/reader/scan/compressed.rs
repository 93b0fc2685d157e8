//! The data of a compressed PCD file: two sizes, and then all values of one field after another, packed by LZF.

use crate::error::{Error, Result};
use crate::io::reader::fault::unreadable;

fn damaged(cause: &str) -> Error {
    unreadable(format!(
        "the data of this compressed PCD file are damaged, as {cause}"
    ))
}

/// The bytes of so many `points`, one after the other, whose `fields` have these sizes. They may not exceed a `limit`.
pub(super) fn records(data: &[u8], fields: &[usize], points: u64, limit: u64) -> Result<Vec<u8>> {
    let cut_short = || damaged("they are cut short");
    let (packed_size, rest) = data.split_first_chunk().ok_or_else(cut_short)?;
    let (size, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let packed = rest
        .get(..u32::from_le_bytes(*packed_size) as usize)
        .ok_or_else(cut_short)?;
    let size = u32::from_le_bytes(*size);
    if u64::from(size) > limit {
        return Err(Error::InputTooLarge { limit });
    }
    let record_size: usize = fields.iter().sum();
    if points.checked_mul(record_size as u64) != Some(size.into()) || record_size == 0 {
        return Err(damaged(
            "their size is not that of the points in the header",
        ));
    }
    let by_field =
        unpack(packed, size as usize).ok_or_else(|| damaged("they do not unpack to their size"))?;
    let points = points as usize;
    let mut by_point = Vec::with_capacity(by_field.len());
    for point in 0..points {
        let mut field_start = 0;
        for &field in fields {
            by_point.extend(&by_field[field_start + point * field..][..field]);
            field_start += points * field;
        }
    }
    Ok(by_point)
}

/// Undoes LZF, if that gives exactly `size` bytes. Memory is taken only as they come.
///
/// A control byte below 32 is followed by that many bytes and one more. Any other says how many bytes to repeat, and
/// from how far back.
fn unpack(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let control = usize::from(control);
        if control < 32 {
            bytes.extend(packed.split_off(..=control)?);
        } else {
            let mut length = control / 32;
            if length == 7 {
                length += usize::from(*packed.split_off_first()?);
            }
            let back = control % 32 * 256 + usize::from(*packed.split_off_first()?) + 1;
            let start = bytes.len().checked_sub(back)?;
            // The stretch may overlap what it adds.
            for index in start..start + length + 2 {
                bytes.push(bytes[index]);
            }
        }
        if bytes.len() > size {
            return None;
        }
    }
    (bytes.len() == size).then_some(bytes)
}
