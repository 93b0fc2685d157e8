//! The loop: steps S1 to S6.

use std::ops::ControlFlow;

use super::acceptance::{Context, decide};
use super::exact::search_exactly;
use super::one_variable::common_bound;
use super::plan::Plan;
use super::report::{Decision, Progress, Run, Step};
use super::settings::{Criterion, Settings};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::candidates::Candidates;
use crate::ideals::orthogonal::Basis;
use crate::numbers::scalar::Scalar;
use crate::points::precision::{Task, in_doubt};
use crate::points::{AnyPoints, EmpiricalPoints};

/// For so few terms in one variable, the loop is quick and gives each a closer bound.
const FEW_TERMS: usize = 32;

pub(super) type Observer<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// Runs the loop, with more bits from each decision on that is in doubt. It starts with the `known` steps.
pub(super) fn search(
    settings: &Settings,
    points: &dyn AnyPoints,
    known: Vec<Step>,
    observer: Observer<'_>,
) -> Result<Run> {
    if points.are_exact() {
        return search_exactly(settings, points, observer);
    }
    settings.limits.run(
        points,
        &mut Search {
            settings,
            observer,
            known,
            next: None,
        },
    )
}

struct Search<'a> {
    settings: &'a Settings,
    observer: Observer<'a>,
    /// The decisions so far. One that was sure at some precision stays sure.
    known: Vec<Step>,
    /// The term after those, once the loop has come to it.
    next: Option<PowerProduct>,
}

impl Task for Search<'_> {
    type Output = Run;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Run> {
        let plan = Plan::new(self.settings, points);
        let context = Context::new(self.settings, points, last);
        if let Some(run) = self.accept_all(&plan, &context)? {
            return Ok(run);
        }
        loop {
            let outcome = plan
                .room(self.next.as_ref().map(|_| self.accepted()))
                .and_then(|room| {
                    self.run_within(room, &plan, &Context::new(self.settings, points, last))
                });
            match (outcome, &self.next) {
                (Ok(None), _) => {}
                (Ok(Some(run)), _) => return Ok(run),
                (Err(error), Some(term)) => {
                    return Err(plan.explained(error, term, self.accepted()));
                }
                (Err(error), None) => return Err(error),
            }
        }
    }
}

impl Search<'_> {
    /// The number of terms in the order ideal so far.
    fn accepted(&self) -> usize {
        1 + self
            .known
            .iter()
            .filter(|step| step.decision == Decision::Accepted)
            .count()
    }

    /// The whole run, if the points have one variable and are so far apart that every power is accepted.
    fn accept_all<W: Scalar>(
        &mut self,
        plan: &Plan<'_, W>,
        context: &Context<'_, W>,
    ) -> Result<Option<Run>> {
        let settings = self.settings;
        let points = context.points;
        // The bound takes the square of the number of points, as the loop does for a few terms.
        let is_cheaper = plan.at_most.pow(2) >= points.count() && plan.at_most > FEW_TERMS;
        if points.variables() > 1
            || settings.criterion != Criterion::Soi
            || settings.measure_perturbations
            || !self.known.is_empty()
            || !is_cheaper
        {
            return Ok(None);
        }
        plan.check(plan.at_most)?;
        let Some(bound) = common_bound(points, &context.thresholds[0]).filter(|bound| *bound > 1.0)
        else {
            return Ok(None);
        };
        let mut run = Run::new(points.precision());
        for degree in 1..=plan
            .different
            .min(settings.max_degree.map_or(usize::MAX, |most| most as usize))
        {
            if (self.observer)(run.progress(degree, plan.at_most)).is_break() {
                return Ok(Some(run));
            }
            let term = PowerProduct::from([degree as u32]);
            run.steps.push(if degree < plan.different {
                Step::new(&term, Decision::Accepted, bound)
            } else {
                context.vanishing(&term)
            });
        }
        Ok(Some(Run {
            complete: true,
            ..run
        }))
    }

    /// The loop itself, or `None` if it needs `room` for more terms.
    fn run_within<W: Scalar>(
        &mut self,
        room: usize,
        plan: &Plan<'_, W>,
        context: &Context<'_, W>,
    ) -> Result<Option<Run>> {
        let points = context.points;
        let at_most = plan.at_most;
        let different = plan.different;
        let mut run = Run::new(points.precision());

        // S1: the order ideal starts as {1}, and the candidates as the variables.
        let one = PowerProduct::one(points.variables());
        let mut candidates = Candidates::new(self.settings.term_order, self.settings.max_degree);
        candidates.accept(&one);
        let mut basis = Basis::new(points, room).with_gradients(&context.thresholds);
        basis.extend(&[one], f64::INFINITY);

        // S2: take the smallest candidate, until there is none.
        while let Some(term) = candidates.take_smallest() {
            if (self.observer)(run.progress(basis.len(), at_most)).is_break() {
                return Ok(Some(run));
            }
            if self.known.len() == run.steps.len() {
                self.next = Some(term.clone());
            }
            if basis.len() == room && room < at_most {
                return Ok(None);
            }
            let step = match self.known.get(run.steps.len()) {
                Some(step) if step.decision == Decision::Corner => step.clone(),
                // Once the order ideal interpolates, every residual is zero.
                None if basis.len() == different => context.vanishing(&term),
                known => {
                    // S3: fit the term by the order ideal.
                    let accepted = basis.len();
                    let mut residual =
                        basis.fit(&term, |most| candidates.following(&term, most, accepted));
                    // S4: how far must the points move to make that fit exact?
                    let step = match known {
                        None => decide(context, &basis, &mut residual)?,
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
        Ok(Some(run))
    }
}
