//! Running a computation again, wider, for as long as rounding leaves it in doubt.

use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{
    DoubleDouble, Fixed256, Fixed512, Fixed1024, Scalar, WideFloat, check_precision,
};
use crate::points::{AnyPoints, EmpiricalPoints, in_scalar};

#[cfg(feature = "mpfr")]
type Widest = rug::Float;
#[cfg(not(feature = "mpfr"))]
type Widest = WideFloat;

/// How the working precision is chosen.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Error, Precision, StableOrderIdeal};
///
/// let close = [["0"], ["1"], ["1.00000000000000000001"]];
/// let points: EmpiricalPoints = EmpiricalPoints::from_decimals(close, ["1e-25"], 53)?;
/// let with = |precision| StableOrderIdeal::builder().precision(precision).compute(&points);
/// assert!(with(Precision::Auto)?.is_quotient_basis());
/// assert!(matches!(with(Precision::Fixed), Err(Error::InsufficientPrecision { .. })));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// For `f64` points: start in `f64`, and go on with 104, 256, 512, … bits while rounding
    /// leaves the answer in doubt. Wider points are worked on at their own precision, unless
    /// they were read from decimals with more digits that matter.
    #[default]
    Auto,
    /// Stay at the precision of the points, and fail where that is not enough.
    Fixed,
}

/// What a computation may spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Limits {
    pub precision: Precision,
    pub max_precision: u32,
    pub memory_budget: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            precision: Precision::Auto,
            max_precision: 4096,
            memory_budget: 4 << 30,
        }
    }
}

/// A computation that can run in any scalar.
pub(crate) trait Task {
    type Output;

    /// `last` says that no wider attempt will follow.
    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output>;
}

impl Limits {
    /// Refuses to hold `numbers` of `T` if they exceed the budget.
    pub fn check_memory<T: Scalar>(&self, numbers: f64, bits: u32) -> Result<()> {
        self.check_bytes(numbers * T::bytes(bits) as f64)
    }

    /// Refuses to hold this number of `bytes` if they exceed the budget.
    pub fn check_bytes(&self, bytes: f64) -> Result<()> {
        let needed = bytes as u64;
        let budget = self.memory_budget;
        if needed <= budget {
            Ok(())
        } else {
            Err(Error::MemoryBudget { needed, budget })
        }
    }

    pub fn check_max_precision(&self) -> Result<()> {
        check_precision::<Widest>(self.max_precision)
    }

    /// The output of the `task` at the first precision that is sure of it.
    pub fn run<K: Task>(&self, points: &dyn AnyPoints, task: &mut K) -> Result<K::Output> {
        let mut output = None;
        self.climb(points, &mut |points, last| {
            output = Some(run_in_their_scalar(points, task, last)?);
            Ok(())
        })?;
        Ok(output.expect("the last attempt has succeeded"))
    }

    /// The output of the `task` in the scalar that [`Self::run`] uses for this number of `bits`.
    #[cfg(feature = "serde")]
    pub fn run_at<K: Task>(points: &dyn AnyPoints, bits: u32, task: &mut K) -> Result<K::Output> {
        let copy = if bits == points.precision() {
            quicker_copy(points, u32::MAX)
        } else {
            Some(in_quickest_scalar(points, bits)?)
        };
        run_in_their_scalar(copy.as_deref().unwrap_or(points), task, true)
    }

    /// Calls `attempt` with ever wider points, until it is not in doubt or no wider ones are allowed.
    fn climb(
        &self,
        points: &dyn AnyPoints,
        attempt: &mut dyn FnMut(&dyn AnyPoints, bool) -> Result<()>,
    ) -> Result<()> {
        self.check_max_precision()?;
        let mut bits = points.precision();
        let is_wide = bits > f64::MANTISSA_DIGITS && !points.dropped_significant_digits();
        let widest = if self.precision == Precision::Fixed || is_wide {
            bits
        } else {
            self.max_precision.max(bits)
        };
        let mut rung = quicker_copy(points, widest);
        loop {
            let current = rung.as_deref().unwrap_or(points);
            let outcome = if current.dropped_significant_digits() {
                Err(in_doubt(&PowerProduct::one(points.variables()), bits))
            } else {
                attempt(current, bits == widest)
            };
            if bits == widest || !matches!(outcome, Err(Error::InsufficientPrecision { .. })) {
                return outcome;
            }
            bits = next_precision(bits).min(widest);
            rung = Some(in_quickest_scalar(points, bits)?);
        }
    }
}

fn next_precision(bits: u32) -> u32 {
    if bits < DoubleDouble::BITS {
        DoubleDouble::BITS
    } else {
        (2 * bits).max(Fixed256::BITS)
    }
}

/// For points in `WideFloat`, a copy in a far quicker scalar of the same width, if there is one.
fn quicker_copy(points: &dyn AnyPoints, widest: u32) -> Option<Box<dyn AnyPoints>> {
    points.downcast::<WideFloat>()?;
    let bits = points.precision();
    // f64 has less range, so it serves only where wider rungs can follow.
    if bits == f64::MANTISSA_DIGITS && bits < widest {
        copy_in::<f64>(points, bits).ok()
    } else {
        in_fixed_float(points, bits).ok()
    }
}

/// The points in the quickest scalar that has so many `bits` and the range to hold them.
fn in_quickest_scalar(points: &dyn AnyPoints, bits: u32) -> Result<Box<dyn AnyPoints>> {
    copy_in::<DoubleDouble>(points, bits)
        .or_else(|_| in_fixed_float(points, bits))
        .or_else(|_| copy_in::<Widest>(points, bits))
}

fn in_fixed_float(points: &dyn AnyPoints, bits: u32) -> Result<Box<dyn AnyPoints>> {
    match bits {
        Fixed256::BITS => copy_in::<Fixed256>(points, bits),
        Fixed512::BITS => copy_in::<Fixed512>(points, bits),
        _ => copy_in::<Fixed1024>(points, bits),
    }
}

fn copy_in<W: Scalar>(points: &dyn AnyPoints, bits: u32) -> Result<Box<dyn AnyPoints>> {
    Ok(Box::new(in_scalar::<W>(points, bits)?))
}

fn run_in_their_scalar<K: Task>(
    points: &dyn AnyPoints,
    task: &mut K,
    last: bool,
) -> Result<K::Output> {
    if let Some(points) = points.downcast::<f64>() {
        task.run(points, last)
    } else if let Some(points) = points.downcast::<DoubleDouble>() {
        task.run(points, last)
    } else if let Some(points) = points.downcast::<Fixed256>() {
        task.run(points, last)
    } else if let Some(points) = points.downcast::<Fixed512>() {
        task.run(points, last)
    } else if let Some(points) = points.downcast::<Fixed1024>() {
        task.run(points, last)
    } else if let Some(points) = points.downcast::<WideFloat>() {
        task.run(points, last)
    } else {
        let points = points
            .downcast::<Widest>()
            .expect("there is no other scalar");
        task.run(points, last)
    }
}

pub(crate) fn in_doubt(term: &PowerProduct, bits: u32) -> Error {
    Error::InsufficientPrecision {
        term: term.to_string(),
        bits,
    }
}
