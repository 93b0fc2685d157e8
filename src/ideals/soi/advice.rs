//! A smaller tolerance at which there is a border basis.

use std::ops::ControlFlow;

use super::builder::Builder;
use super::plan::Plan;
use super::report::{Decision, Progress, Step};
use super::search::search;
use super::settings::Criterion;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, precompiled};
use crate::points::EmpiricalPoints;

/// The tolerance is halved this often at most.
const HALVINGS: i32 = 40;

/// The multiply-adds of f64 that a step is charged, as if it were one of the harder ones.
fn charge(points: usize, variables: usize, progress: Progress) -> f64 {
    let k = progress.accepted as f64;
    let bits = f64::from(progress.precision);
    let arithmetic = match progress.precision {
        ..=53 => 1.0,
        54..=104 => 8.0,
        105..=256 => 64.0,
        _ => 4.0 * bits,
    };
    (points * (variables + 4)) as f64 * k * (8.0 + k / 4.0) * arithmetic
}

impl Builder {
    /// A multiple of the tolerance at which these settings give a stable border basis: the first of
    /// 1, 1/2, 1/4, … 2⁻⁴⁰ that does. Repeated points or a maximum degree can rule all out.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
    ///
    /// let points = EmpiricalPoints::new([[0.0], [1.0]], [1.5])?;
    /// assert_eq!(StableOrderIdeal::builder().multiple_with_basis(&points)?, Some(0.25));
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn multiple_with_basis<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
    ) -> Result<Option<f64>> {
        self.multiple_with_basis_within(points, u64::MAX)
    }

    /// As [`Self::multiple_with_basis`], within a budget of `work` that is counted in multiply-adds of `f64` and not by the
    /// clock. A billion take well under a second.
    ///
    /// # Errors
    ///
    /// If the budget runs out, and as for [`Self::compute`].
    pub fn multiple_with_basis_within<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        work: u64,
    ) -> Result<Option<f64>> {
        let halve = precompiled!(
            T,
            Builder::halve_until_basis::<T>,
            fn(&Builder, &EmpiricalPoints<T>, u64) -> Result<Option<f64>>
        );
        halve(self, points, work)
    }

    fn halve_until_basis<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        work: u64,
    ) -> Result<Option<f64>> {
        if Plan::new(&self.settings, points).at_most() < points.count()
            && !points.dropped_significant_digits()
        {
            return Ok(None);
        }
        let mut spent = 0.0;
        let mut observer = |progress: Progress| {
            spent += charge(points.count(), points.variables(), progress);
            if spent as u64 > work {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut known: Vec<Step> = Vec::new();
        for halvings in 0..=HALVINGS {
            // ‖ê‖ doubles with each halving. The steps stand up to the first corner that this may change.

            for step in known.iter_mut() {
                step.bound *= 2.0;
            }
            let is_sure = |step: &Step| match step.decision {
                Decision::Accepted => true,
                Decision::Corner => self.settings.criterion == Criterion::Soi && step.bound < 1.0,
            };
            match known.iter().position(|step| !is_sure(step)) {
                Some(first) => known.truncate(first),
                None if known.is_empty() || self.settings.criterion != Criterion::Soi => {}
                None => continue,
            }
            let multiple = 0.5f64.powi(halvings);
            let Ok(tighter) = points.with_tolerance_times(multiple) else {
                break;
            };
            if tighter.overlap().is_some() {
                continue;
            }
            let run = search(&self.settings, &tighter, known, &mut observer)?;
            if !run.complete {
                return Err(Error::WorkBudget { budget: work });
            }
            let accepted = run
                .steps
                .iter()
                .filter(|step| step.decision == Decision::Accepted);
            if accepted.count() + 1 == points.count() {
                return Ok(Some(multiple));
            }
            known = run.steps;
        }
        Ok(None)
    }
}
