//! Noise that depends on the value in a cell: the rounding of its digits, and a share of its size.

use crate::models::statistics::quantile;
use crate::points::TOLERANCE;

/// The digits that any f64 keeps. Those after them are left over from arithmetic.
const F64_DIGITS: usize = 15;

/// A column has as many digits as this share of its cells. The few others have more by a slip.
const USUAL_SHARE: f64 = 0.98;

/// The digits that are left of an f32 after a few operations.
const F32_DIGITS: i32 = 6;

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
        let mut digits = Vec::new();
        let mut decimals = Vec::new();
        let mut are_single = true;
        for value in values.iter().filter(|value| **value != 0.0) {
            let text = format!("{:.*e}", F64_DIGITS - 1, value.abs());
            let (significand, exponent) = text.split_once('e').unwrap_or_default();
            let after_point = significand.trim_end_matches('0').len() as f64 - 2.0;
            digits.push(after_point + 1.0);
            decimals.push(after_point - exponent.parse::<f64>().unwrap_or_default());
            are_single &= (f64::from(*value as f32) / value - 1.0).abs() < 1e-14;
        }
        if digits.is_empty() {
            return Self::default();
        }
        let digits = quantile(digits, USUAL_SHARE) as i32;
        let decimals = quantile(decimals, USUAL_SHARE) as i32;
        let was_f32 = are_single && digits > 10;
        let digits = if was_f32 { F32_DIGITS } else { digits };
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
