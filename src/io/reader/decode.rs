//! From bytes to text with plain line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::fault::unreadable;
use crate::error::Result;

pub(super) fn text(mut bytes: Vec<u8>) -> Result<String> {
    // Digits in UTF-16 have a zero byte, on the side that tells the byte order.
    let zeros = |offset| {
        bytes
            .iter()
            .skip(offset)
            .step_by(2)
            .take(512)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (encoding, mark) =
        Encoding::for_bom(&bytes).unwrap_or_else(|| match (zeros(0), zeros(1)) {
            (0, 0) if std::str::from_utf8(&bytes).is_ok() => (UTF_8, 0),
            (0, 0) => (WINDOWS_1252, 0),
            (even, odd) => (if even > odd { UTF_16BE } else { UTF_16LE }, 0),
        });
    let text = if encoding == UTF_8 {
        bytes.drain(..mark);
        String::from_utf8(bytes).ok()
    } else {
        encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .map(String::from)
    };
    let mut text = text
        .filter(|text| !text.contains('\0'))
        .ok_or_else(|| unreadable("this is not a text file: export it as CSV"))?;
    for end in ["\r\n", "\r"] {
        if text.contains('\r') {
            text = text.replace(end, "\n");
        }
    }
    Ok(text)
}
