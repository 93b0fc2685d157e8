//! From one scalar to another, and to rounded text.

use std::any::Any;

use dashu_float::DBig;

use super::{Magnitude, Scalar, WideFloat};
use crate::error::{Error, Result};

/// The decimal that a finite number stands for. If it was read from one with few enough digits for
/// its precision to keep, this is that decimal.
pub(crate) fn meant<T: Scalar>(value: &T) -> String {
    let text = value.to_decimal();
    let bits = value.precision();
    if (value as &dyn Any).is::<f64>() {
        return text;
    }
    let short =
        exact(&text).map(|all| format!("{:e}", all.with_precision(kept_digits(bits)).value()));
    let reads_back = |short: &String| T::from_decimal(short, bits).as_ref() == Some(value);
    short.filter(reads_back).unwrap_or(text)
}

/// The number of decimal digits that always survive the trip through so many `bits`.
pub(crate) fn kept_digits(bits: u32) -> usize {
    (f64::from(bits - 1) * std::f64::consts::LOG10_2) as usize
}

/// A decimal whose sums and products are never rounded.
pub(crate) fn exact(text: &str) -> Option<DBig> {
    Some(text.parse::<DBig>().ok()?.with_precision(0).value())
}

/// A finite number in a scalar that is at least as wide, taken as the decimal that it stands for.
pub(crate) fn widened<T: Scalar, W: Scalar>(value: &T, bits: u32) -> W {
    unchanged(value, bits)
        .or_else(|| W::from_decimal(&meant(value), bits))
        .unwrap_or_else(|| narrowed(value, bits, 0))
}

/// A valid decimal in any scalar. Beyond the range of that scalar, it overflows or underflows.
#[inline(never)]
pub(crate) fn read_rounded<W: Scalar>(text: &str, bits: u32) -> W {
    W::from_decimal(text, bits).unwrap_or_else(|| match WideFloat::from_decimal(text, bits) {
        Some(wide) => narrowed(&wide, bits, 0),
        None => W::from_f64(1.0, bits) / W::from_f64(0.0, bits),
    })
}

/// `value · 2^shift` in any scalar, by way of as many f64 as its bits fill.
#[inline(never)]
pub(crate) fn narrowed<W: Scalar, T: Scalar>(value: &W, bits: u32, shift: i32) -> T {
    if let Some(same) = unchanged::<W, T>(value, bits) {
        return same.shifted(shift);
    }
    assembled(pieces(value, bits), bits, shift)
}

/// The number `head · 2^exponent`.
#[derive(Clone, Copy)]
struct Piece {
    head: f64,
    exponent: i32,
}

/// Pieces of falling size whose sum is `value`, to this number of `bits`.
fn pieces<W: Scalar>(value: &W, bits: u32) -> impl Iterator<Item = Piece> + use<W> {
    let count = bits.min(value.precision()).div_ceil(f64::MANTISSA_DIGITS);
    let mut rest = value.clone();
    (1..=count).map(move |number| {
        if !rest.is_finite() {
            return Piece {
                head: f64::NAN,
                exponent: 0,
            };
        }
        // Most numbers are well within the range of f64, and need no logarithm to be scaled.
        let is_moderate = (1e-100..1e100).contains(&rest.to_f64().abs());
        let exponent = if count == 1 && is_moderate {
            0
        } else {
            Magnitude::of(&rest).exponent()
        };
        let head = rest.clone().shifted(-exponent).to_f64();
        if number < count {
            rest -= W::from_f64(head, rest.precision()).shifted(exponent);
        }
        Piece { head, exponent }
    })
}

/// The sum of the `pieces` times 2^`shift`.
fn assembled<T: Scalar>(pieces: impl Iterator<Item = Piece>, bits: u32, shift: i32) -> T {
    let mut sum = T::from_f64(0.0, bits);
    let mut top = None;
    for Piece { head, exponent } in pieces {
        if !head.is_finite() {
            return T::from_f64(1.0, bits) / T::from_f64(0.0, bits);
        }
        let top = *top.get_or_insert(exponent);
        sum += T::from_f64(head, bits).shifted(exponent.saturating_sub(top));
    }
    sum.shifted(top.unwrap_or(0).saturating_add(shift))
}

/// Numbers on their way from the working scalar to the caller's. Code that writes these is compiled once for each working
/// scalar, and not once for each pair of scalars.
pub(crate) struct Portable {
    bits: u32,
    pieces: Vec<Piece>,
    /// For each number, where its pieces start, and the power of two that their sum is multiplied by.
    numbers: Vec<(usize, i32)>,
}

impl Portable {
    /// For numbers that will be rounded to this number of `bits`.
    pub fn new(bits: u32) -> Self {
        Self {
            bits,
            pieces: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// Appends `value · 2^shift`.
    #[inline(never)]
    pub fn push<W: Scalar>(&mut self, value: &W, shift: i32) {
        self.numbers.push((self.pieces.len(), shift));
        self.pieces.extend(pieces(value, self.bits));
    }

    /// Appends the numbers of `other`.
    pub fn append(&mut self, other: Self) {
        let offset = self.pieces.len();
        let numbers = other.numbers.iter();
        self.numbers
            .extend(numbers.map(|&(start, shift)| (start + offset, shift)));
        self.pieces.extend(other.pieces);
    }

    /// The number at this `index`, which may have overflowed or underflowed.
    pub fn get<T: Scalar>(&self, index: usize) -> T {
        self.get_at(index, self.bits)
    }

    /// As [`Self::get`], at another number of `bits`.
    #[inline(never)]
    pub fn get_at<T: Scalar>(&self, index: usize, bits: u32) -> T {
        let (start, shift) = self.numbers[index];
        let end = self
            .numbers
            .get(index + 1)
            .map_or(self.pieces.len(), |next| next.0);
        assembled(self.pieces[start..end].iter().copied(), bits, shift)
    }

    /// The numbers of all `parts` in turn, of which each point has `width`. It is an error if one has overflowed.
    pub fn read_all<T: Scalar>(parts: Vec<Self>, width: usize) -> Result<Vec<T>> {
        let mut numbers = Vec::with_capacity(parts.iter().map(|part| part.numbers.len()).sum());
        for part in parts {
            for index in 0..part.numbers.len() {
                let number: T = part.get(index);
                if !number.is_finite() {
                    let point = numbers.len() / width;
                    return Err(Error::InvalidValue { point });
                }
                numbers.push(number);
            }
        }
        Ok(numbers)
    }

    /// The memory that a number takes here, and twice more in the scalar `T` that it is read in.
    pub fn bytes_when_read<T: Scalar>(bits: u32) -> f64 {
        let pieces = bits.div_ceil(f64::MANTISSA_DIGITS) as usize;
        (size_of::<(usize, i32)>() + pieces * size_of::<Piece>() + 2 * T::bytes(bits)) as f64
    }

    /// The size of the number at this `index`, before it is rounded.
    pub fn size(&self, index: usize) -> Magnitude {
        let (start, shift) = self.numbers[index];
        let Piece { head, exponent } = self.pieces[start];
        Magnitude::of(&head).shifted(exponent).shifted(shift)
    }
}

/// [`narrowed`] for inner loops, where the scalars are mostly the same or one is `f64`.
#[inline(always)]
pub(crate) fn converted<A: Scalar, B: Scalar>(value: &A, bits: u32) -> B {
    match (value as &dyn Any).downcast_ref::<B>() {
        Some(same) => same.clone(),
        None if bits.min(value.precision()) == f64::MANTISSA_DIGITS => {
            B::from_f64(value.to_f64(), bits)
        }
        None => narrowed(value, bits, 0),
    }
}

#[inline(never)]
pub(crate) fn all_converted<A: Scalar, B: Scalar>(values: &[A], bits: u32) -> Vec<B> {
    values.iter().map(|value| converted(value, bits)).collect()
}

fn unchanged<A: Scalar, B: Scalar>(value: &A, bits: u32) -> Option<B> {
    let same = (value as &dyn Any).downcast_ref::<B>()?;
    (same.precision() == bits).then(|| same.clone())
}

/// Every digit, or so many `decimals`: in scientific notation where a number that is not zero would
/// otherwise show as zero or run past 15 digits.
pub(crate) fn decimal<T: Scalar>(value: &T, decimals: Option<usize>) -> String {
    let text = value.to_decimal();
    let Some((decimals, Ok(value))) = decimals.map(|decimals| (decimals, text.parse::<DBig>()))
    else {
        return text;
    };
    let order = value.repr().exponent() + value.repr().digits() as isize;
    if value == DBig::ZERO || (1 - decimals as isize..=15).contains(&order) {
        format!("{value:.decimals$}")
    } else {
        format!("{value:.decimals$e}")
    }
}

/// A short decimal that is within half of `step` of `value`.
pub(crate) fn rounded_to<T: Scalar>(value: &T, step: Magnitude) -> T {
    let size = Magnitude::of(value);
    let bits = value.precision();
    if size < step * 0.5 {
        return T::from_f64(0.0, bits);
    }
    let digits = (size.decade() - step.decade() + 1).max(1) as usize;
    let short = (value.to_decimal().parse::<DBig>().ok())
        .map(|exact| exact.with_precision(digits).value())
        .and_then(|short| T::from_decimal(&format!("{short:e}"), bits));
    short.unwrap_or_else(|| value.clone())
}

/// Reads a decimal that this crate wrote. Unlike typed input, it may be a subnormal `f64`.
pub(crate) fn reread<T: Scalar>(text: &str, bits: u32) -> Option<T> {
    let subnormal = || text.parse::<f64>().ok().filter(|tiny| tiny.is_subnormal());
    T::from_decimal(text, bits).or_else(|| subnormal().map(|tiny| T::from_f64(tiny, bits)))
}

/// Each of the `values` as a decimal that reads back as that very number.
#[inline(never)]
pub(crate) fn decimals<T: Scalar>(values: &[T]) -> Vec<String> {
    values.iter().map(T::to_decimal).collect()
}
