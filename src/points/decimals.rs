//! Points as the decimals that were typed, which carry them from one scalar to another.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::EmpiricalPoints;
use super::input::collect;
use crate::error::Result;
use crate::scalar::{Magnitude, Scalar, WideFloat, check_precision};

impl<T: Scalar> EmpiricalPoints<T> {
    /// Reads decimal text at `bits` of precision, which is 53 for `f64`. Digits that an `f64`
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
        check_precision::<T>(bits)?;
        let mut long_decimals = BTreeMap::new();
        let mut place = 0;
        let (coordinates, tolerance) = collect(points, tolerance.as_ref(), |text: &S| {
            let text = text.as_ref().trim();
            let value = T::from_decimal(text, bits).ok_or_else(|| text.to_owned())?;
            // Up to 15 digits survive the trip through f64.
            if bits == f64::MANTISSA_DIGITS && text.len() > 15 && value.to_decimal() != text {
                long_decimals.insert(place, text.into());
            }
            place += 1;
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
        let tolerance: Vec<_> = self.tolerance.iter().map(T::to_decimal).collect();
        EmpiricalPoints::from_decimals((0..self.count()).map(|p| self.decimals(p)), tolerance, bits)
    }

    /// Whether reading decimals dropped digits that matter: they reach the scale of the tolerance,
    /// or they are all that sets two coordinates apart.
    pub(crate) fn dropped_significant_digits(&self) -> bool {
        let mut texts = HashMap::new();
        self.long_decimals.iter().any(|(&place, text)| {
            let (value, variable) = (&self.coordinates[place], place % self.variables());
            let first = *texts
                .entry((variable, value.to_f64().to_bits()))
                .or_insert(text);
            let exact = |text: &str| WideFloat::from_decimal(text, 256);
            let tolerance = Magnitude::of(&self.tolerance[variable]);
            let rounding = Magnitude::of(value) * Magnitude::roundoff(self.precision());
            (first != text && exact(first) != exact(text))
                || (rounding * 1e3 > tolerance && exact(text) != exact(&value.to_decimal()))
        })
    }

    /// The decimals that the coordinates of a point stand for.
    pub(crate) fn decimals(&self, point: usize) -> Vec<String> {
        let decimal = |place| match self.long_decimals.get(&place) {
            Some(text) => text.to_string(),
            None => self.coordinates[place].to_decimal(),
        };
        let n = self.variables();
        (point * n..(point + 1) * n).map(decimal).collect()
    }
}
