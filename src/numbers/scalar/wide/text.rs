//! Printing and parsing a [`WideFloat`].

use std::f64::consts::LOG2_10;
use std::fmt;
use std::str::FromStr;

use super::WideFloat;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, decimal, exact, meant};

/// The least precision of a parsed number, which is the narrowest of the fast widths.
const PARSED_BITS: u32 = 256;

/// Writes the text of a number with the width, the fill and the sign that the formatter asks for.
fn pad(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    f.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
}

/// Shows its digits as a coefficient of a [`Polynomial`](crate::Polynomial) does.
impl fmt::Display for WideFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, &decimal(self, f.precision()))
    }
}

impl WideFloat {
    /// Scientific notation, with this number of `decimals` or with as many as tell the number from its neighbours.
    fn scientific(&self, decimals: Option<usize>) -> String {
        let text = if decimals.is_none() && self.is_finite() {
            meant(self)
        } else {
            self.to_decimal()
        };
        let (Some(decimals), Some(value)) = (decimals, exact(&text)) else {
            return text;
        };
        // Rounding first lets a carry, as from 9.99 to 10.0, reach the exponent.
        let rounded = value.with_precision(decimals + 1).value();
        format!("{rounded:.decimals$e}")
    }
}

impl fmt::LowerExp for WideFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, &self.scientific(f.precision()))
    }
}

impl fmt::UpperExp for WideFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, &self.scientific(f.precision()).replace('e', "E"))
    }
}

/// Reads a decimal at 256 bits, or at the first of 512, 1024, … that holds as many digits as it has.
/// [`Scalar::from_decimal`] reads at a chosen precision.
impl FromStr for WideFloat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let significand = text.split(['e', 'E']).next().unwrap_or(text);
        let digits = significand.bytes().filter(u8::is_ascii_digit);
        let significant = digits.skip_while(|&digit| digit == b'0').count();
        // A printed number has two digits more than its bits fill, and should read back at its own width.
        let needed = significant.saturating_sub(2) as f64 * LOG2_10;
        let widest = *Self::PRECISIONS.end();
        let bits = (needed as u32)
            .clamp(PARSED_BITS, widest)
            .next_power_of_two();
        Self::from_decimal(text, bits).ok_or_else(|| Error::InvalidNumber {
            text: text.to_owned(),
        })
    }
}
