//! Running a computation again, wider, for as long as rounding leaves it in doubt.

use std::any::TypeId;

use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{
    DoubleDouble, Fixed256, Fixed512, Fixed1024, Scalar, WideFloat, check_precision,
};
use crate::points::EmpiricalPoints;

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
        let (needed, budget) = ((numbers * T::bytes(bits) as f64) as u64, self.memory_budget);
        if needed <= budget {
            Ok(())
        } else {
            Err(Error::MemoryBudget { needed, budget })
        }
    }

    pub fn run<T: Scalar, K: Task>(
        &self,
        points: &EmpiricalPoints<T>,
        task: &mut K,
    ) -> Result<K::Output> {
        check_precision::<Widest>(self.max_precision)?;
        let mut bits = points.precision();
        let is_short = points.dropped_significant_digits();
        let is_wide = bits > f64::MANTISSA_DIGITS && !is_short;
        let fixed = self.precision == Precision::Fixed || is_wide;
        let widest = if fixed {
            bits
        } else {
            self.max_precision.max(bits)
        };
        // A rung of the same width is far quicker than `WideFloat`. At 53 bits, the later rungs have to
        // make up for the range of f64.
        let quick = (TypeId::of::<T>() == TypeId::of::<WideFloat>()).then(|| match bits {
            f64::MANTISSA_DIGITS if bits < widest => {
                rung::<T, f64, K>(points, bits, task, false).ok()
            }
            _ => fixed_rung(points, bits, task, bits == widest).ok(),
        });
        let mut outcome =
            (quick.flatten()).unwrap_or_else(|| attempt(points, is_short, task, bits == widest));
        while bits < widest && matches!(outcome, Err(Error::InsufficientPrecision { .. })) {
            bits = if bits < DoubleDouble::BITS {
                DoubleDouble::BITS
            } else {
                (2 * bits).max(256)
            }
            .min(widest);
            outcome = rung::<T, DoubleDouble, K>(points, bits, task, bits == widest)
                .or_else(|_| fixed_rung(points, bits, task, bits == widest))
                .or_else(|_| rung::<T, Widest, K>(points, bits, task, bits == widest))?;
        }
        outcome
    }
}

/// The outcome of `task` in the fixed float of so many `bits`, if there is one.
fn fixed_rung<T: Scalar, K: Task>(
    points: &EmpiricalPoints<T>,
    bits: u32,
    task: &mut K,
    last: bool,
) -> Result<Result<K::Output>> {
    match bits {
        Fixed256::BITS => rung::<T, Fixed256, K>(points, bits, task, last),
        Fixed512::BITS => rung::<T, Fixed512, K>(points, bits, task, last),
        _ => rung::<T, Fixed1024, K>(points, bits, task, last),
    }
}

/// The outcome of `task` in the scalar `W`, or an error if that cannot hold the points.
fn rung<T: Scalar, W: Scalar, K: Task>(
    points: &EmpiricalPoints<T>,
    bits: u32,
    task: &mut K,
    last: bool,
) -> Result<Result<K::Output>> {
    check_precision::<W>(bits)?;
    let wide = points.with_precision::<W>(bits)?;
    Ok(attempt(
        &wide,
        wide.dropped_significant_digits(),
        task,
        last,
    ))
}

fn attempt<W: Scalar, K: Task>(
    points: &EmpiricalPoints<W>,
    is_short: bool,
    task: &mut K,
    last: bool,
) -> Result<K::Output> {
    if is_short {
        return Err(in_doubt(
            &PowerProduct::one(points.variables()),
            points.precision(),
        ));
    }
    task.run(points, last)
}

pub(crate) fn in_doubt(term: &PowerProduct, bits: u32) -> Error {
    Error::InsufficientPrecision {
        term: term.to_string(),
        bits,
    }
}
