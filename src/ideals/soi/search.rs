//! The loop: steps S1 to S6.

use super::acceptance::{Carried, Context};
use super::exact::search_exactly;
use super::history::{History, Interruption, Observer};
use super::one_variable;
use super::plan::Plan;
use super::report::{Decision, Run, Step};
use super::settings::Settings;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::candidates::Candidates;
use crate::ideals::orthogonal::Basis;
use crate::numbers::scalar::Scalar;
use crate::points::precision::Task;
use crate::points::{AnyPoints, EmpiricalPoints};

/// The paper's algorithm, with `room` for this number of terms. The `history` receives its steps.
fn stable_order_ideal<T: Scalar>(
    context: &Context<'_, T>,
    room: usize,
    history: &mut History<'_>,
) -> std::result::Result<(), Interruption> {
    // S1: the order ideal starts as {1}, and the candidates as the variables.
    let one = PowerProduct::one(context.points.variables());
    let mut basis = Basis::new(context.points, room).with_gradients(&context.thresholds);
    let mut candidates = Candidates::new(context.settings.term_order, context.settings.max_degree);
    candidates.accept(&one);
    basis.extend(&[one], f64::INFINITY);

    // S2: take the smallest candidate, until there is none.
    while let Some(term) = candidates.take_smallest() {
        if history.is_known_corner(&term, &basis, context)? {
            continue;
        }

        // S3: fit the term by the order ideal.
        let accepted = basis.len();
        let mut residual = basis.fit(&term, |most| candidates.following(&term, most, accepted));

        // S4: find how far the points must move to make that fit exact.
        match history.recall_or_decide(&mut residual, &basis, context)? {
            // S5: too far, so the term joins the order ideal, and its multiples become candidates.
            Decision::Accepted => {
                basis.push(residual);
                candidates.accept(&term);
            }
            // S6: near enough, so the term is a corner, and no multiple of it ever becomes a candidate.
            Decision::Corner => {}
        }
    }
    Ok(())
}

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
    let history = History::new(known, observer);
    settings.limits.run(
        points,
        &mut Search {
            settings,
            history,
            carried: None,
        },
    )
}

struct Search<'a> {
    settings: &'a Settings,
    history: History<'a>,
    carried: Option<Carried>,
}

impl Task for Search<'_> {
    type Output = Run;

    /// Passes through the loop at one precision, with more room each time.
    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Run> {
        let plan = Plan::new(self.settings, points);
        let history = &mut self.history;
        loop {
            let context = Context::new(self.settings, points, last).resuming(self.carried.take());
            let bounds = plan.bounds(history.frontier())?;
            history.start_pass(bounds);
            let outcome = match one_variable::shortcut(&context, bounds, history) {
                Some(outcome) => outcome,
                None => stable_order_ideal(&context, bounds.room, history),
            };
            self.carried = outcome.is_err().then(|| context.carried());
            let complete = match outcome {
                Ok(()) => true,
                Err(Interruption::Cancelled) => false,
                Err(Interruption::OutOfRoom) => continue,
                Err(Interruption::Failed(error)) => {
                    return Err(plan.explained(error, history.frontier()));
                }
            };
            return Ok(Run {
                complete,
                ..history.to_run(context.bits())
            });
        }
    }
}
