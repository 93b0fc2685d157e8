//! Noise that depends on the value in a cell: the rounding of its digits, and a share of its size.

use crate::models::statistics::quantile;
use crate::points::TOLERANCE;

/// The digits that any f64 keeps. Those after them are left over from arithmetic.
const F64_DIGITS: usize = 15;

/// A column has as many digits as this share of its cells. The few others have more by a slip.
const USUAL_SHARE: f64 = 0.98;

/// The digits that are left of an f32 after a few operations.
const F32_DIGITS: i32 = 6;

/// Trailing zeros show a rounding to significant digits only if the column has this many such digits. Whole numbers need
/// one more, since people choose 50, 100, 150 or 1250 as they are.
const FEWEST_DIGITS: i32 = 3;

/// A rounding to significant digits is believed once it explains this many trailing zeros.
const ZEROS_AS_EVIDENCE: f64 = 2.0;

/// Single precision is believed once it explains this many digits that would otherwise be chance.
const DIGITS_AS_EVIDENCE: f64 = 6.0;

/// The unit of the last digit in a column: so many decimals or so many significant digits, whichever is coarser.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rounding {
    pub step: f64,
    /// The unit for a value between 1 and 10.
    pub share: f64,
}

impl Rounding {
    /// The rounding of finite `values`, from the digits that they are typed with.
    pub fn of(values: &[f64]) -> Self {
        let nonzero = values.iter().filter(|value| **value != 0.0);
        let cells: Vec<Typed> = nonzero.map(|value| Typed::new(value.abs())).collect();
        if cells.is_empty() {
            return Self::default();
        }
        let digits = quantile(cells.iter().map(|cell| cell.digits.into()), USUAL_SHARE) as i32;
        let decimals = quantile(cells.iter().map(|cell| cell.decimals.into()), USUAL_SHARE) as i32;
        let fewest_digits = FEWEST_DIGITS + i32::from(decimals <= 0);
        let decimals = decimals.max(0);
        let zeros_of =
            |cell: &Typed| f64::from((decimals - cell.decimals + cell.digits - digits).max(0));
        let explained_zeros: f64 = cells.iter().map(zeros_of).sum();
        let digits = if were_single(&cells) {
            F32_DIGITS
        } else if digits >= fewest_digits && explained_zeros >= ZEROS_AS_EVIDENCE {
            digits
        } else {
            F64_DIGITS as i32
        };
        Self {
            step: 10f64.powi(-decimals),
            share: 10f64.powi(1 - digits),
        }
    }

    /// The rounding that has the variance which a `tolerance` stands for.
    pub fn of_tolerance(tolerance: f64) -> Self {
        Self {
            step: tolerance / TOLERANCE * 12f64.sqrt(),
            share: 0.0,
        }
    }

    /// The unit of the last digit of this `value`.
    pub fn unit(self, value: f64) -> f64 {
        if self.share * value.abs() <= self.step {
            return self.step;
        }
        let decade = 10f64.powi(value.abs().log10().floor() as i32);
        self.step.max(self.share * decade)
    }
}

/// A positive cell, without its trailing zeros.
struct Typed {
    value: f64,
    digits: i32,
    /// The digits after the decimal point, or less than 0 for a whole number that ends in zeros.
    decimals: i32,
}

impl Typed {
    fn new(value: f64) -> Self {
        let text = format!("{value:.*e}", F64_DIGITS - 1);
        let (significand, exponent) = text.split_once('e').unwrap_or_default();
        let after_point = significand.trim_end_matches('0').len() as i32 - 2;
        Self {
            value,
            digits: after_point + 1,
            decimals: after_point - exponent.parse::<i32>().unwrap_or_default(),
        }
    }
}

/// Whether each of the `cells` is an f32 as printed, and enough of them have more digits than an f32 can choose.
fn were_single(cells: &[Typed]) -> bool {
    let mut explained_digits = 0.0;
    for cell in cells {
        let single = cell.value as f32;
        let unit = 10f64.powi(-cell.decimals);
        if (f64::from(single) - cell.value).abs() > 0.6 * unit {
            return false;
        }
        explained_digits += (f64::from(single.next_up() - single) / unit)
            .log10()
            .max(0.0);
    }
    explained_digits >= DIGITS_AS_EVIDENCE
}

/// The noise of one column of a table. Its three parts are independent.
///
/// ```
/// use stable_border_basis::Laws;
///
/// let rows = (1..200).map(f64::from).map(|x| [x, 3.0 * x * x * (1.0 + 0.01 * (x * x).sin())]);
/// let laws = Laws::find(rows)?;
/// let noise = laws.laws()[0].noise()[1];
/// assert!((0.006..0.008).contains(&noise.relative()) && noise.absolute() == 0.0);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ColumnNoise {
    pub(crate) rounding: Rounding,
    pub(crate) absolute: f64,
    pub(crate) relative: f64,
}

impl ColumnNoise {
    /// The unit of the last digit of this `value`, or 0 if the column is taken as not rounded.
    #[must_use]
    pub fn rounding(&self, value: f64) -> f64 {
        self.rounding.unit(value)
    }

    /// The standard deviation that all cells share.
    #[must_use]
    pub fn absolute(&self) -> f64 {
        self.absolute
    }

    /// The standard deviation as a share of the value.
    #[must_use]
    pub fn relative(&self) -> f64 {
        self.relative
    }

    /// The standard deviation of a cell with this `value`, from all three.
    #[must_use]
    pub fn deviation(&self, value: f64) -> f64 {
        (self.rounding.unit(value) / 12f64.sqrt())
            .hypot(self.absolute)
            .hypot(self.relative * value)
    }
}
