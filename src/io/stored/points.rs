//! The points and limits that a result was computed with.

use serde::{Deserialize, Serialize};

use super::Checked;
use crate::numbers::scalar::reread;
use crate::points::precision::Limits;
use crate::{EmpiricalPoints, Precision, Scalar};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredPoints {
    bits: u32,
    rows: Vec<Vec<String>>,
    tolerance: Vec<String>,
    fixed_precision: bool,
    max_precision: u32,
    memory_budget: u64,
}

impl StoredPoints {
    pub fn new<T: Scalar>(points: &EmpiricalPoints<T>, limits: Limits) -> Self {
        Self {
            bits: points.precision(),
            rows: (0..points.count()).map(|p| points.decimals(p)).collect(),
            tolerance: points.tolerance().iter().map(T::to_decimal).collect(),
            fixed_precision: limits.precision == Precision::Fixed,
            max_precision: limits.max_precision,
            memory_budget: limits.memory_budget,
        }
    }

    pub fn load<T: Scalar>(self) -> Checked<(EmpiricalPoints<T>, Limits)> {
        let precision = if self.fixed_precision {
            Precision::Fixed
        } else {
            Precision::Auto
        };
        let limits = Limits {
            precision,
            max_precision: self.max_precision,
            memory_budget: self.memory_budget,
        };
        Ok((
            EmpiricalPoints::read(self.rows, &self.tolerance, self.bits, |text| {
                reread(text, self.bits)
            })?,
            limits,
        ))
    }
}
