//! The bookkeeping of a run: its decisions so far, its progress, and the room that its basis has.
//!
//! The loop starts again whenever it needs more bits or more room. A decision that was sure stays sure, so a later pass
//! recalls it and only rebuilds the basis.

use std::ops::ControlFlow;

use super::acceptance::{Context, decide};
use super::report::{Decision, Progress, Run, Step};
use crate::algebra::power_product::PowerProduct;
use crate::error::Error;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::numbers::scalar::Scalar;
use crate::points::precision::in_doubt;

pub(super) type Observer<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// Why a pass through the loop ended before its last term.
pub(super) enum Interruption {
    Cancelled,
    /// The basis is full, and the next pass needs a larger one.
    OutOfRoom,
    Failed(Error),
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The sizes that bound a pass, in terms.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    /// The capacity of the basis.
    pub room: usize,
    /// The most that can be accepted.
    pub at_most: usize,
    /// The number of different points.
    pub different: usize,
}

pub(super) struct History<'a> {
    observer: Observer<'a>,
    /// The decisions of all passes.
    steps: Vec<Step>,
    /// The first undecided term, once a pass has come to it.
    frontier: Option<PowerProduct>,
    /// The number of steps that the current pass has taken.
    taken: usize,
    bounds: Bounds,
}

impl<'a> History<'a> {
    /// A history that starts with the `known` decisions.
    pub fn new(known: Vec<Step>, observer: Observer<'a>) -> Self {
        Self {
            observer,
            steps: known,
            frontier: None,
            taken: 0,
            bounds: Bounds::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The first term that has not been decided, and the size of the order ideal before it, once a pass has got there.
    pub fn frontier(&self) -> Option<(&PowerProduct, usize)> {
        let accepted = self
            .steps
            .iter()
            .filter(|step| step.decision == Decision::Accepted);
        Some((self.frontier.as_ref()?, 1 + accepted.count()))
    }

    pub fn start_pass(&mut self, bounds: Bounds) {
        self.taken = 0;
        self.bounds = bounds;
    }

    /// Tells the observer that this number of terms has been `accepted` with these `bits`.
    pub fn report(&mut self, accepted: usize, bits: u32) -> Result<(), Interruption> {
        let progress = Progress {
            accepted,
            at_most: self.bounds.at_most,
            precision: bits,
        };
        match (self.observer)(progress) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Interruption::Cancelled),
        }
    }

    /// Takes a `step` that no pass has taken before.
    pub fn record(&mut self, step: Step) -> Decision {
        let decision = step.decision;
        self.steps.push(step);
        self.taken += 1;
        decision
    }

    /// Turns to the next `term`, and says whether it is a corner that needs no fit: one from an earlier pass, or any term
    /// once the `basis` interpolates.
    pub fn is_known_corner<T: Scalar>(
        &mut self,
        term: &PowerProduct,
        basis: &Basis<T>,
        context: &Context<'_, T>,
    ) -> Result<bool, Interruption> {
        self.report(basis.len(), context.bits())?;
        let known = self.steps.get(self.taken).map(|step| step.decision);
        if known.is_none() {
            self.frontier = Some(term.clone());
        }
        if basis.len() == self.bounds.room && self.bounds.room < self.bounds.at_most {
            return Err(Interruption::OutOfRoom);
        }
        match known {
            Some(Decision::Corner) => self.taken += 1,
            None if basis.len() == self.bounds.different => {
                self.record(context.vanishing(term));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Decides on the term of `residual`, unless an earlier pass has accepted it. An accepted residual is left normalised.
    pub fn recall_or_decide<T: Scalar>(
        &mut self,
        residual: &mut Residual<T>,
        basis: &Basis<T>,
        context: &Context<'_, T>,
    ) -> Result<Decision, Interruption> {
        if self.taken == self.steps.len() {
            return Ok(self.record(decide(context, basis, residual)?));
        }
        if !residual.is_resolved() || basis.len() == self.bounds.different {
            return Err(in_doubt(&residual.term, basis.bits()).into());
        }
        residual.normalize();
        self.taken += 1;
        Ok(Decision::Accepted)
    }

    /// The steps of the current pass, as a run that has not been completed.
    pub fn to_run(&self, bits: u32) -> Run {
        Run {
            steps: self.steps[..self.taken].to_vec(),
            ..Run::new(bits)
        }
    }
}
