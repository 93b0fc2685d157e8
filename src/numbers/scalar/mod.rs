//! The number types that the algorithms run on.
//!
//! Start with the trait [`Scalar`]. Each of its types rounds an operation by a share of about 2^−bits, and the error
//! tracking relies on that.

mod conversion;
mod double;
mod double_double;
mod fixed;
mod kernels;
mod magnitude;
#[cfg(feature = "mpfr")]
mod mpfr;
mod operators;
mod precompiled;
mod wide;

use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::ops::{Neg, RangeInclusive};

use num_traits::{NumAssignOps, NumOps};

use crate::error::{Error, Result};
pub(crate) use conversion::{
    Portable, all_converted, converted, decimal, decimals, exact, kept_digits, meant, narrowed,
    read_rounded, reread, rounded_to, widened,
};
pub(crate) use double_double::DoubleDouble;
pub(crate) use fixed::{Fixed256, Fixed512, Fixed1024};
pub(crate) use kernels::{Kernels, add_matrix_product, entries, entries_mut, vectorized};
pub(crate) use magnitude::Magnitude;
pub(crate) use precompiled::{copy_with_type, precompiled};
pub use wide::WideFloat;

/// The precisions, in bits, that the variable-width scalars accept.
const WIDE_PRECISIONS: RangeInclusive<u32> = 53..=65_536;

/// The largest decimal exponent of any input. Converting a larger one is slow.
const MAX_DECADES: u32 = 100_000;

/// A binary floating-point number: `f64`, [`WideFloat`] or, with the feature `mpfr`, `rug::Float`.
///
/// The trait is sealed, because the error tracking relies on how each type rounds.
///
/// ```
/// use stable_border_basis::{Scalar, WideFloat};
///
/// // The digits are read at full width, not by way of f64.
/// let tenth = WideFloat::from_decimal("0.1", 256).unwrap();
/// assert!(tenth < WideFloat::from_f64(0.1, 256));
/// assert_eq!(tenth.to_f64(), 0.1);
/// ```
///
/// Generic code can use every arithmetic operator, with the right operand by value or by reference.
///
/// ```
/// use stable_border_basis::{Scalar, WideFloat};
///
/// fn hypotenuse<T: Scalar>(a: T, b: T) -> String {
///     format!("{:.1}", (a.powi(2) + b.abs().powi(2)).sqrt())
/// }
/// assert_eq!(hypotenuse(3.0, -4.0), "5.0");
/// assert_eq!(hypotenuse(WideFloat::from_f64(3.0, 256), WideFloat::from_f64(-4.0, 256)), "5.0");
/// ```
pub trait Scalar:
    Kernels
    + Clone
    + Debug
    + Display
    + PartialOrd
    + Send
    + Sync
    + 'static
    + Neg<Output = Self>
    + NumOps
    + NumAssignOps
    + for<'a> NumOps<&'a Self>
    + for<'a> NumAssignOps<&'a Self>
{
    /// The precisions, in bits, that computations accept for this type.
    const PRECISIONS: RangeInclusive<u32>;

    /// The number of bits in the significand.
    fn precision(&self) -> u32;

    /// The finite `value` at `bits` of precision, clamped to [`Self::PRECISIONS`].
    ///
    /// # Panics
    ///
    /// [`WideFloat`] does if `value` is not finite.
    fn from_f64(value: f64, bits: u32) -> Self;

    /// Rounds a decimal such as `-1.5e-3` to `bits` of precision, clamped to
    /// [`Self::PRECISIONS`]. Gives `None` for other text, and for a number out of range.
    fn from_decimal(text: &str, bits: u32) -> Option<Self>;

    /// The nearest `f64`.
    fn to_f64(&self) -> f64;

    /// A decimal that reads back as this very number, if its exponent is within ±100,000.
    fn to_decimal(&self) -> String;

    /// Whether this is neither NaN nor infinite.
    fn is_finite(&self) -> bool;

    /// The square root of a number that is not negative.
    ///
    /// # Panics
    ///
    /// [`WideFloat`] does if the number is negative.
    #[must_use]
    fn sqrt(self) -> Self;

    /// The absolute value.
    #[must_use]
    fn abs(self) -> Self {
        if self < Self::from_f64(0.0, self.precision()) {
            -self
        } else {
            self
        }
    }

    /// This number to a whole power, by repeated squaring.
    ///
    /// # Panics
    ///
    /// [`WideFloat`] does if the number is infinite.
    #[must_use]
    fn powi(self, exponent: i32) -> Self {
        let power = power(&self, exponent.unsigned_abs());
        if exponent < 0 {
            Self::from_f64(1.0, self.precision()) / power
        } else {
            power
        }
    }
}

/// `base` to the power `exponent`, by repeated squaring.
pub(crate) fn power<T: Scalar>(base: &T, exponent: u32) -> T {
    let mut power = T::from_f64(1.0, base.precision());
    for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
        power = power.clone() * &power;
        if exponent >> bit & 1 == 1 {
            power *= base;
        }
    }
    power
}

/// Whether `value` is zero, of either sign.
pub(crate) fn is_zero<T: Scalar>(value: &T) -> bool {
    *value == T::from_f64(0.0, value.precision())
}

/// The order of things that are made of finite numbers, for sorting.
pub(crate) fn order<T: PartialOrd + ?Sized>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// Refuses a precision that `T` does not offer.
pub(crate) fn check_precision<T: Scalar>(bits: u32) -> Result<()> {
    let (min, max) = T::PRECISIONS.into_inner();
    if T::PRECISIONS.contains(&bits) {
        Ok(())
    } else {
        Err(Error::InvalidPrecision { bits, min, max })
    }
}

/// Whether `value` is finite, and of a size that decimal input can have.
pub(crate) fn is_in_range<T: Scalar>(value: &T) -> bool {
    // No fixed width reaches that far, and these are the scalars that must be quick.
    let is_narrow = T::PRECISIONS.start() == T::PRECISIONS.end();
    let is_moderate = |size: Magnitude| {
        size == Magnitude::ZERO || size.decade().unsigned_abs() <= MAX_DECADES as usize
    };
    value.is_finite() && (is_narrow || is_moderate(Magnitude::of(value)))
}

fn clamp_wide(bits: u32) -> u32 {
    bits.clamp(*WIDE_PRECISIONS.start(), *WIDE_PRECISIONS.end())
}

/// Whether `text` is a plain decimal whose exponent is small enough to convert promptly.
pub(crate) fn is_decimal(text: &str) -> bool {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    digits.bytes().any(|byte| byte.is_ascii_digit())
        && digits.parse::<f64>().is_ok()
        && exponent
            .parse::<i32>()
            .is_ok_and(|e| e.unsigned_abs() <= MAX_DECADES)
}
