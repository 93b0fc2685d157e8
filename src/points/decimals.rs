//! Points as the decimals that were typed, which carry them from one scalar to another.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::input::collect;
use super::{AnyPoints, EmpiricalPoints, in_scalar};
use crate::error::Result;
use crate::numbers::scalar::{
    Magnitude, Scalar, WideFloat, check_precision, exact, kept_digits, meant, order, precompiled,
};
use crate::numbers::sorting::sort_by;

/// Rounding is harmless if the tolerance is this many times as large.
const FINE: f64 = 1e3;

fn may_lose_digits(text: &str, bits: u32) -> bool {
    let digits = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
    digits.filter(u8::is_ascii_digit).count() > kept_digits(bits)
}

impl<T: Scalar> EmpiricalPoints<T> {
    /// Reads decimal text at `bits` of precision, which is 53 for `f64`. Digits that the precision
    /// cannot hold are kept for automatic precision.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, WideFloat};
    ///
    /// let points = EmpiricalPoints::<WideFloat>::from_decimals([["0.1"], ["2e-1"]], ["0.01"], 256)?;
    /// assert_eq!(points.precision(), 256);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if a text is not a decimal number within the range of `T`.
    pub fn from_decimals<S: AsRef<str>>(
        points: impl IntoIterator<Item = impl AsRef<[S]>>,
        tolerance: impl AsRef<[S]>,
        bits: u32,
    ) -> Result<Self> {
        Self::read(points, tolerance.as_ref(), bits, |text| {
            T::from_decimal(text, bits)
        })
    }

    /// As [`Self::from_decimals`], with each number read by `parse`.
    pub(crate) fn read<S: AsRef<str>>(
        points: impl IntoIterator<Item = impl AsRef<[S]>>,
        tolerance: &[S],
        bits: u32,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Self> {
        check_precision::<T>(bits)?;
        let mut long_decimals = BTreeMap::new();
        let mut entry = 0;
        let (coordinates, tolerance) = collect(points, tolerance, &mut |text: &S| {
            let text = text.as_ref().trim();
            let value = parse(text).ok_or_else(|| text.to_owned())?;
            if may_lose_digits(text, bits) && value.to_decimal() != text {
                long_decimals.insert(entry, text.into());
            }
            entry += 1;
            Ok(value)
        })?;
        long_decimals.split_off(&coordinates.len());
        Ok(Self {
            coordinates: Arc::new(coordinates),
            tolerance,
            long_decimals: Arc::new(long_decimals),
        })
    }

    /// The same points in the scalar `W`, at `bits` of precision. They go by way of their decimals, so
    /// an `f64` that prints as 0.1 becomes a tenth to all those bits.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, WideFloat};
    ///
    /// let wide = EmpiricalPoints::new([[0.1]], [0.01])?.with_precision::<WideFloat>(1024)?;
    /// assert_eq!(wide, EmpiricalPoints::from_decimals([["0.1"]], ["0.01"], 1024)?);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `W` does not offer the precision, or a number is beyond its range.
    pub fn with_precision<W: Scalar>(&self, bits: u32) -> Result<EmpiricalPoints<W>> {
        let convert = precompiled!(
            W,
            in_scalar::<W>,
            fn(&dyn AnyPoints, u32) -> Result<EmpiricalPoints<W>>
        );
        convert(self.as_any(), bits)
    }

    /// Whether the scalar misses something that matters: digits that reach the scale of the tolerance
    /// or are all that sets two coordinates apart, or numbers at the ends of the range of `f64`.
    pub(crate) fn dropped_significant_digits(&self) -> bool {
        let n = self.variables();
        let differ = |a: usize, b: usize| exact(&self.decimal(a)) != exact(&self.decimal(b));
        let reaches = |entry: usize, text: &str| {
            let value = &self.coordinates[entry];
            // In a wide scalar, an exact column is taken to be exact to the last bit only.
            let counts = self.precision() == f64::MANTISSA_DIGITS || !self.is_exact(entry % n);
            counts && self.is_coarse(entry) && exact(text) != exact(&meant(value))
        };
        let has_long = |j: &usize| self.long_decimals.keys().any(|entry| entry % n == *j);
        let collides = |j: usize| {
            let mut entries: Vec<usize> = (j..self.coordinates.len()).step_by(n).collect();

            let value = |entry: &usize| &self.coordinates[*entry];
            sort_by(&mut entries, |a, b| order(value(a), value(b)));
            let typed = |entry: &usize| self.long_decimals.get(entry);
            entries.windows(2).any(|pair| {
                value(&pair[0]) == value(&pair[1])
                    && typed(&pair[0]) != typed(&pair[1])
                    && differ(pair[0], pair[1])
            })
        };
        self.strains_the_range()
            || self
                .long_decimals
                .iter()
                .any(|(&entry, text)| reaches(entry, text))
            || (0..n).filter(has_long).any(collides)
    }

    pub(crate) fn is_exact(&self, variable: usize) -> bool {
        Magnitude::of(&self.tolerance[variable]) == Magnitude::ZERO
    }

    /// Whether the rounding of a coordinate comes within reach of its tolerance.
    fn is_coarse(&self, entry: usize) -> bool {
        let rounding =
            Magnitude::of(&self.coordinates[entry]) * Magnitude::roundoff(self.precision());
        rounding * FINE > Magnitude::of(&self.tolerance[entry % self.variables()])
    }

    /// Whether an `f64` that matters is subnormal, or a tolerance so large that sums of them overflow.
    fn strains_the_range(&self) -> bool {
        let strains = |j: usize| match self.tolerance[j].to_f64() {
            tolerance if tolerance.is_subnormal() || tolerance > 1e300 => true,
            ..1e-300 => self.iter().any(|point| point[j].to_f64().is_subnormal()),
            _ => false,
        };
        *T::PRECISIONS.end() == f64::MANTISSA_DIGITS && (0..self.variables()).any(strains)
    }

    /// The points with enough bits to measure their distances in tolerances, unless they have them.
    pub(crate) fn faithful(&self) -> Option<EmpiricalPoints<WideFloat>> {
        let is_blurred =
            |entry: usize| !self.is_exact(entry % self.variables()) && self.is_coarse(entry);
        if !(self.dropped_significant_digits() || (0..self.coordinates.len()).any(is_blurred)) {
            return None;
        }
        // Differences of the decimals are then right to many more digits than any of them has.
        let digits = self
            .long_decimals
            .values()
            .map(|text| text.len())
            .max()
            .unwrap_or(0);
        let bits = (4 * digits.min(1 << 16) as u32).max(self.precision()) + 128;
        in_scalar(self, bits.min(*WideFloat::PRECISIONS.end())).ok()
    }

    /// The points with the digits that their scalar has dropped, if those matter.
    pub(crate) fn with_dropped_digits(&self) -> Option<EmpiricalPoints<WideFloat>> {
        self.dropped_significant_digits().then(|| self.faithful())?
    }

    pub(crate) fn has_long_decimals(&self) -> bool {
        !self.long_decimals.is_empty()
    }

    /// The decimals that the coordinates of a point stand for.
    pub(crate) fn decimals(&self, point: usize) -> Vec<String> {
        let n = self.variables();
        (point * n..(point + 1) * n)
            .map(|entry| self.decimal(entry))
            .collect()
    }

    fn decimal(&self, entry: usize) -> String {
        match self.long_decimals.get(&entry) {
            Some(text) => text.to_string(),
            None => meant(&self.coordinates[entry]),
        }
    }
}
