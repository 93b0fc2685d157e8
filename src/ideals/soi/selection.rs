//! The most stable quotient basis, as a run.

use std::ops::ControlFlow;

use super::history::Observer;
use super::report::{Decision, Progress, Run, Step};
use super::search::search;
use super::settings::{Criterion, Selection, Settings};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::most_stable::choose;
use crate::points::AnyPoints;

pub(super) fn most_stable(
    settings: &Settings,
    points: &dyn AnyPoints,
    observer: Observer<'_>,
) -> Result<Run> {
    let at_most = points.count();
    let mut report = |accepted, precision| {
        observer(Progress {
            accepted,
            at_most,
            precision,
        })
    };
    let paper = || {
        let settings = Settings {
            criterion: Criterion::Soi,
            measure_perturbations: false,
            ..settings.clone()
        };
        let run = search(&settings, points, Vec::new(), &mut |_| {
            ControlFlow::Continue(())
        })
        .ok()?;
        let mut terms = run.terms(Decision::Accepted);
        terms.insert(0, PowerProduct::one(points.variables()));
        (terms.len() == at_most).then_some(terms)
    };
    let chosen = choose(
        points,
        settings.max_degree,
        settings.limits,
        &mut report,
        paper,
    )?;
    let accepted = |term| Step::new(term, Decision::Accepted, chosen.radius.unwrap_or(0.0));
    let mut steps: Vec<_> = chosen.terms[1..].iter().map(accepted).collect();
    if chosen.radius.is_some() {
        let corners = OrderIdeal::new(&chosen.terms)?.corners();
        steps.extend(
            corners
                .iter()
                .map(|term| Step::new(term, Decision::Corner, 0.0)),
        );
    }
    Ok(Run {
        steps,
        complete: chosen.radius.is_some(),
        bits: chosen.bits,
        selection: Selection::MostStable,
        radius: chosen.radius,
    })
}
