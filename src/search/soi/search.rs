//! The loop: steps S1 to S6.

use std::ops::ControlFlow;

use super::acceptance::{Context, decide};
use super::candidates::Candidates;
use super::plan::{Plan, plan};
use super::report::{Decision, Progress, Run, Step};
use super::settings::Settings;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::fitting::orthogonal::Basis;
use crate::fitting::precision::{Task, in_doubt};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

pub(super) type Observer<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// Runs the loop, with more bits from each decision on that is in doubt. It starts with the `known` steps.
pub(super) fn search<T: Scalar>(
    settings: &Settings,
    points: &EmpiricalPoints<T>,
    known: Vec<Step>,
    observer: Observer<'_>,
) -> Result<Run> {
    settings.limits.run(
        points,
        &mut Search {
            settings,
            observer,
            known,
        },
    )
}

struct Search<'a> {
    settings: &'a Settings,
    observer: Observer<'a>,
    /// The decisions so far. One that was sure at some precision stays sure.
    known: Vec<Step>,
}

impl Task for Search<'_> {
    type Output = Run;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Run> {
        let Plan { at_most, different } = plan(self.settings, points)?;
        let context = Context::new(self.settings, points, last);
        let mut run = Run::new(points.precision());

        // S1: the order ideal starts as {1}, and the candidates as the variables.
        let one = PowerProduct::one(points.variables());
        let mut candidates = Candidates::new(self.settings);
        candidates.accept(&one);
        let mut basis = Basis::new(points, at_most).with_gradients(&context.thresholds);
        basis.extend(&[one], f64::INFINITY);

        // S2: take the smallest candidate, until there is none.
        while let Some(term) = candidates.take_smallest() {
            if (self.observer)(run.progress(basis.len(), at_most)).is_break() {
                return Ok(run);
            }
            let step = match self.known.get(run.steps.len()) {
                Some(step) if step.decision == Decision::Corner => step.clone(),
                // Once the order ideal interpolates, every residual is zero.
                None if basis.len() == different => context.vanishing(&term),
                known => {
                    // S3: fit the term by the order ideal.
                    let mut residual = basis.fit(&term, |most| candidates.following(&term, most));
                    // S4: how far must the points move to make that fit exact?
                    let step = match known {
                        None => decide(&context, &basis, &mut residual)?,
                        Some(step) if residual.is_resolved() && basis.len() < different => {
                            residual.normalize();
                            step.clone()
                        }
                        Some(_) => return Err(in_doubt(&term, basis.bits())),
                    };
                    // S5: too far, so the term joins. S6: otherwise its multiples never become candidates.
                    if step.decision == Decision::Accepted {
                        basis.push(residual);
                        candidates.accept(&term);
                    }
                    step
                }
            };
            if self.known.len() == run.steps.len() {
                self.known.push(step.clone());
            }
            run.steps.push(step);
            run.bits = context.bits();
        }
        run.complete = true;
        Ok(run)
    }
}
