//! With every tolerance zero, the loop is the Buchberger-Möller algorithm, and runs in exact arithmetic.

use super::history::Observer;
use super::report::{Decision, Progress, Run, Step};
use super::settings::Settings;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::exact::{ExactProgress, Question, proven_staircase};
use crate::points::AnyPoints;
use crate::points::rational::RationalPoints;

pub(super) fn search_exactly(
    settings: &Settings,
    points: &dyn AnyPoints,
    observer: Observer<'_>,
) -> Result<Run> {
    settings.limits.check_max_precision()?;
    let question = Question {
        points: &RationalPoints::as_typed(points)?,
        order: settings.term_order,
        max_degree: settings.max_degree,
        limits: settings.limits,
    };
    let mut run = Run::new(points.precision());
    let staircase = proven_staircase(&question, &mut |progress: ExactProgress| {
        observer(Progress {
            accepted: progress.accepted,
            at_most: progress.at_most,
            precision: points.precision(),
        })
    })?;
    // No move is allowed, so none is long enough for an independent term, and a corner needs none.
    let step = |term: &PowerProduct, decision: Decision, bound: f64| Step {
        perturbation: settings.measure_perturbations.then_some(bound),
        ..Step::new(term, decision, bound)
    };
    let mut corners = staircase.corners.iter().peekable();
    for accepted in 1..=staircase.terms.len() {
        while let Some(corner) = corners.next_if(|corner| corner.fitted_by == accepted) {
            run.steps.push(step(&corner.term, Decision::Corner, 0.0));
        }
        if let Some(term) = staircase.terms.get(accepted) {
            run.steps
                .push(step(term, Decision::Accepted, f64::INFINITY));
        }
    }
    run.complete = staircase.is_complete;
    Ok(run)
}
