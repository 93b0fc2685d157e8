//! The order ideals over a range of tolerances.

use std::ops::{Range, RangeInclusive};

use super::builder::Builder;
use super::report::Decision;
use crate::algebra::order_ideal::OrderIdeal;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, WideFloat};
use crate::points::EmpiricalPoints;

/// A sweep looks again after this factor at most, as a larger bound may have overflowed.
const STRIDE: f64 = 1e50;

/// A stretch of tolerances that all give one order ideal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepInterval {
    /// The multiples of the points' tolerance. The ends are good to about five digits.
    pub multiples: Range<f64>,
    /// What the builder returns there.
    pub order_ideal: OrderIdeal,
}

impl Builder {
    /// The order ideals that these settings give as the tolerance runs through `multiples` of the
    /// points' own, in rising order.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[0.0], [2.0]], [0.1])?;
    /// let intervals = StableOrderIdeal::builder().sweep(&points, 1.0..=20.0)?;
    /// assert_eq!(intervals[1].order_ideal.to_string(), "{1}");
    /// assert!((intervals[1].multiples.start - 10.0).abs() < 1e-3);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range is empty, not positive or not finite, and as for [`Self::compute`].
    pub fn sweep<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        multiples: RangeInclusive<f64>,
    ) -> Result<Vec<SweepInterval>> {
        let (mut start, end) = multiples.into_inner();
        if !(start.is_normal() && 0.0 < start && start <= end && end.is_finite()) {
            return Err(Error::InvalidRange {
                start: start.to_decimal(),
                end: end.to_decimal(),
            });
        }
        let measuring = self
            .clone()
            .selection(super::Selection::TermOrder)
            .measure_perturbations(true);
        let mut intervals: Vec<SweepInterval> = Vec::new();
        let mut probe = start;
        loop {
            // ‖ê‖ does not depend on the multiple, so corners stay corners as it grows, and the
            // next change comes when the threshold reaches the weakest accepted term.
            let (order_ideal, weakest) = match points.with_tolerance_times(probe) {
                Ok(scaled) => measuring.weakest(&scaled)?,
                // The tolerance has left the range of the scalar.
                Err(_) => measuring.weakest(
                    &points
                        .with_precision::<WideFloat>(points.precision())?
                        .with_tolerance_times(probe)?,
                )?,
            };
            let change = probe * weakest;
            match intervals.last_mut() {
                Some(last) if last.order_ideal == order_ideal => {
                    last.multiples.end = change.min(end)
                }
                _ => intervals.push(SweepInterval {
                    multiples: start..change.min(end),
                    order_ideal,
                }),
            }
            if change >= end {
                return Ok(intervals);
            }
            start = change;
            probe = change * (1.0 + 4e-6);
        }
    }

    /// The order ideal, and a multiple of the tolerance up to which all its terms stay accepted.
    fn weakest<T: Scalar>(&self, points: &EmpiricalPoints<T>) -> Result<(OrderIdeal, f64)> {
        let ideal = self.compute(points)?;
        let accepted = ideal
            .steps()
            .iter()
            .filter(|step| step.decision == Decision::Accepted);
        let bounds = accepted.map(|step| step.bound.min(STRIDE));
        Ok((
            ideal.order_ideal().clone(),
            bounds.fold(f64::INFINITY, f64::min),
        ))
    }
}
