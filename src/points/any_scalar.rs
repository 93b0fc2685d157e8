//! Points whose scalar is not part of their type, for code that does no arithmetic on them.

use std::any::Any;
use std::ops::Range;

use super::EmpiricalPoints;
use crate::error::Result;
use crate::numbers::scalar::{Scalar, meant, read_rounded};

/// [`EmpiricalPoints`] in any scalar. Code that takes these is compiled once.
pub(crate) trait AnyPoints: Any + Sync {
    fn count(&self) -> usize;
    fn variables(&self) -> usize;
    fn precision(&self) -> u32;
    /// Whether the tolerance of this variable is zero.
    fn is_exact(&self, variable: usize) -> bool;
    /// The decimals that the coordinates of a point stand for.
    fn decimals(&self, point: usize) -> Vec<String>;
    /// The decimals that the tolerances stand for.
    fn tolerance_decimals(&self) -> Vec<String>;
    /// Whether the scalar misses digits that matter.
    fn dropped_significant_digits(&self) -> bool;
    /// The points and their tolerance, each rounded to the nearest `f64`.
    fn rounded(&self) -> Result<EmpiricalPoints>;
}

impl<T: Scalar> AnyPoints for EmpiricalPoints<T> {
    fn count(&self) -> usize {
        self.count()
    }

    fn variables(&self) -> usize {
        self.variables()
    }

    fn precision(&self) -> u32 {
        self.precision()
    }

    fn is_exact(&self, variable: usize) -> bool {
        self.is_exact(variable)
    }

    fn decimals(&self, point: usize) -> Vec<String> {
        self.decimals(point)
    }

    fn tolerance_decimals(&self) -> Vec<String> {
        self.tolerance.iter().map(meant).collect()
    }

    fn dropped_significant_digits(&self) -> bool {
        self.dropped_significant_digits()
    }

    fn rounded(&self) -> Result<EmpiricalPoints> {
        let mut doubles = Vec::with_capacity(self.tolerance.len() + self.coordinates.len());
        for value in self.tolerance.iter().chain(self.coordinates.iter()) {
            doubles.push(value.to_f64());
        }
        let (tolerance, coordinates) = doubles.split_at(self.variables());
        EmpiricalPoints::new(coordinates.chunks_exact(self.variables()), tolerance)
    }
}

impl dyn AnyPoints {
    /// Whether every tolerance is zero.
    pub fn are_exact(&self) -> bool {
        (0..self.variables()).all(|variable| self.is_exact(variable))
    }

    /// The points themselves, if they are in the scalar `T`.
    pub fn downcast<T: Scalar>(&self) -> Option<&EmpiricalPoints<T>> {
        (self as &dyn Any).downcast_ref()
    }
}

/// The `points` in the scalar `W` at `bits` of precision, by way of their decimals.
pub(crate) fn in_scalar<W: Scalar>(
    points: &dyn AnyPoints,
    bits: u32,
) -> Result<EmpiricalPoints<W>> {
    let rows = (0..points.count()).map(|point| points.decimals(point));
    EmpiricalPoints::from_decimals(rows, points.tolerance_decimals(), bits)
}

/// The coordinates of some `rows` in the scalar `W`, point after point. Beyond the range of `W` they overflow or underflow.
pub(crate) fn rows_in<W: Scalar>(points: &dyn AnyPoints, rows: Range<usize>, bits: u32) -> Vec<W> {
    let variables = points.variables();
    if let Some(same) = points.downcast::<W>()
        && same.precision() == bits
    {
        return same.coordinates[rows.start * variables..rows.end * variables].to_vec();
    }
    let mut coordinates = Vec::with_capacity(rows.len() * variables);
    for row in rows {
        for decimal in points.decimals(row) {
            coordinates.push(read_rounded(&decimal, bits));
        }
    }
    coordinates
}
