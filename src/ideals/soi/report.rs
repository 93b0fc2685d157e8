//! What a run tells about itself.

use super::settings::Selection;
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::relations::Problem;
use crate::ideals::target::Target;
use crate::points::AnyPoints;
use crate::points::precision::Limits;

/// What became of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Decision {
    /// It joined the order ideal: step S5.
    Accepted,
    /// It became a corner: step S6.
    Corner,
}

/// One pass through the loop.
///
/// ‖ê‖ is the length of the shortest move of the points that, to first order, makes the term a
/// combination of the order ideal. It is given as a multiple of the [`Norm`](super::Norm)'s
/// threshold, so a term is accepted above 1.
///
/// ```
/// use stable_border_basis::{Decision, EmpiricalPoints, StableOrderIdeal};
///
/// // For x to be constant, both points must move by ten tolerances.
/// let points = EmpiricalPoints::new([[0.0], [2.0]], [0.1])?;
/// let ideal = StableOrderIdeal::builder().measure_perturbations(true).compute(&points)?;
/// let step = &ideal.steps()[0];
/// assert_eq!(step.decision, Decision::Accepted);
/// assert!((step.perturbation.unwrap() - 10.0).abs() < 1e-5);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The term that was tried.
    pub term: PowerProduct,
    /// What became of it.
    pub decision: Decision,
    /// The bound on ‖ê‖ that settled it: from below if accepted, from above for a corner.
    /// With [`Criterion::Certified`](super::Criterion::Certified), the proven radius instead;
    /// with NBM, the ratio of residual to bound at the deciding point, or 1 for a corner. In a most stable
    /// basis, the proven radius of the whole, or 0 for a corner.
    pub bound: f64,
    /// ‖ê‖ itself, with [`measure_perturbations`](super::Builder::measure_perturbations).
    pub perturbation: Option<f64>,
}

impl Step {
    pub(super) fn new(term: &PowerProduct, decision: Decision, bound: f64) -> Self {
        Self {
            term: term.clone(),
            decision,
            bound,
            perturbation: None,
        }
    }
}

/// The state of a run. When the precision rises, the count starts again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Progress {
    /// The terms in the order ideal so far.
    pub accepted: usize,
    /// The most terms that it can reach.
    pub at_most: usize,
    /// The working precision, in bits.
    pub precision: u32,
}

/// The steps of the loop at one precision.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub steps: Vec<Step>,
    pub complete: bool,
    pub bits: u32,
    pub selection: Selection,
    /// The proven radius of a most stable basis.
    pub radius: Option<f64>,
}

impl Run {
    pub(super) fn new(bits: u32) -> Self {
        Self {
            steps: Vec::new(),
            complete: false,
            bits,
            selection: Selection::TermOrder,
            radius: None,
        }
    }

    /// The terms that got this `decision`, in the order tried.
    pub(super) fn terms(&self, decision: Decision) -> Vec<PowerProduct> {
        let steps = self.steps.iter().filter(|step| step.decision == decision);
        steps.map(|step| step.term.clone()).collect()
    }

    pub(super) fn order_ideal(&self, variables: usize) -> Result<OrderIdeal> {
        let mut terms = self.terms(Decision::Accepted);
        terms.insert(0, PowerProduct::one(variables));
        OrderIdeal::new(terms)
    }

    /// Each corner, to be fitted by the terms of the `order_ideal` that were accepted before it.
    pub(super) fn problem<'a>(
        &self,
        order_ideal: &OrderIdeal,
        points: &'a dyn AnyPoints,
        limits: Limits,
    ) -> Problem<'a> {
        let mut fitted_by = 1;
        let mut targets = Vec::new();
        for step in &self.steps {
            match step.decision {
                Decision::Accepted => fitted_by += 1,
                Decision::Corner => targets.push(Target {
                    term: step.term.clone(),
                    fitted_by,
                }),
            }
        }
        let needed = targets.last().map_or(0, |target| target.fitted_by);
        Problem {
            points,
            terms: order_ideal.terms()[..needed].to_vec(),
            targets,
            limits,
        }
    }
}
