//! The search through the degrees, which decides each term by its stability.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::data::Rows;
use super::degrees::{Degrees, Step};
use super::regression::Regression;
use super::result::FitLimit;
use super::validation::Validation;
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::arnoldi::{BLOCK, Trial};
use crate::ideals::exact::are_independent;
use crate::ideals::orthonormal_basis::allowed_error;
use crate::numbers::scalar::Magnitude;
use crate::points::AnyPoints;
use crate::points::precision::{Limits, in_doubt};

/// The most terms that are tried unless the user names a degree. The time grows as their square.
const MOST_TERMS: usize = 2000;

/// The most terms that are tried, unless the user names a degree, once the precision has risen.
const MOST_WIDE_TERMS: usize = 250;

/// The highest degree that is tried unless the user names one. At a kink, the error falls slowly and for ever.
const HIGHEST_DEGREE: u64 = 100;

/// The error that a stable term's polynomial may have. It changes the fit by this share of that term's part in it.
const ACCURATE: f64 = 1e-4;

/// A polynomial that is lost in rounding is taken as zero only while the basis has this share of its digits.
const KEPT_DIGITS: f64 = 0.7;

/// The same share where the degree is chosen. There, a term that is dependent to half of the digits is no loss.
const KEPT_FOR_A_CHOICE: f64 = 0.5;

/// How far a fit has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FitProgress {
    /// The degree that is being tried.
    pub degree: u32,
    /// The number of terms so far.
    pub terms: usize,
    /// The working precision, in bits. When it rises, the degrees start again.
    pub precision: u32,
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(FitProgress) -> ControlFlow<()>;

/// Which terms a fit is to have.
#[derive(Clone, Copy)]
pub(super) enum Terms<'a> {
    /// The stable terms up to the degree that predicts best, which is no higher than this.
    BestDegree(Option<u32>),
    /// The stable terms up to this degree.
    UpToDegree(u32),
    Given(&'a OrderIdeal),
}

/// What is the same at every precision.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a> {
    pub terms: Terms<'a>,
    pub points: &'a dyn AnyPoints,
    pub rows: &'a Rows,
    pub limits: Limits,
}

impl Plan<'_> {
    /// Whether work at this number of `bits` is to be kept short, as the user has asked for neither it nor a degree.
    pub fn is_costly(&self, bits: u32) -> bool {
        matches!(self.terms, Terms::BestDegree(None)) && bits > self.points.precision()
    }
}

/// Why no further degree is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    /// No further term is wanted.
    Finished,
    NoStableTerm,
    Limit(FitLimit),
}

pub(super) struct Outcome {
    pub step: Step,
    pub order_ideal: OrderIdeal,
    pub unstable: Vec<PowerProduct>,
    pub limit: Option<FitLimit>,
}

pub(super) struct Search<'a, 'b> {
    plan: Plan<'a>,
    regression: &'b mut dyn Regression,
    observer: Observer<'b>,
    /// Whether no wider attempt will follow.
    last: bool,
    accepted: Vec<PowerProduct>,
    unstable: Vec<PowerProduct>,
    degrees: Degrees,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        plan: Plan<'a>,
        regression: &'b mut dyn Regression,
        observer: Observer<'b>,
        last: bool,
    ) -> Self {
        let roundoff = regression.size_of_values() * Magnitude::roundoff(plan.points.precision());
        let degrees = Degrees::new(plan.points.count(), roundoff);
        Self {
            plan,
            regression,
            observer,
            last,
            accepted: Vec::new(),
            unstable: Vec::new(),
            degrees,
        }
    }

    pub fn run(mut self) -> Result<Outcome> {
        let rows = self.plan.rows;
        let rounding = rows.rounding_of_values.shifted(-self.regression.exponent());
        let mut validation = Validation::new(rows.weights.len(), &rows.copies, rounding.to_f64());
        let stop = loop {
            if let ControlFlow::Break(stop) = self.add_degree()? {
                break stop;
            }
            self.degrees
                .steps
                .push(self.regression.step(&mut validation));
        };
        let degree = match self.plan.terms {
            Terms::BestDegree(_) => self.degrees.best_degree(),
            Terms::UpToDegree(_) | Terms::Given(_) => self.degrees.steps.len() - 1,
        };
        let step = self.degrees.steps[degree];
        // The unstable terms of a higher degree matter only if they are why the search could not go on.
        if stop != Stop::NoStableTerm || !self.degrees.is_gaining() {
            self.unstable.retain(|term| term.degree() <= degree as u64);
        }
        let limit = match stop {
            Stop::Limit(FitLimit::Cancelled) => Some(FitLimit::Cancelled),
            Stop::Limit(limit) if self.degrees.is_gaining() => Some(limit),
            Stop::Limit(_) | Stop::Finished | Stop::NoStableTerm => None,
        };
        Ok(Outcome {
            order_ideal: OrderIdeal::new(&self.accepted[..step.terms])?,
            unstable: in_deglex(self.unstable),
            step,
            limit,
        })
    }

    /// Decides each term of the next degree, unless the search is over.
    fn add_degree(&mut self) -> Result<ControlFlow<Stop>> {
        let candidates = match self.next_candidates()? {
            ControlFlow::Continue(candidates) => candidates,
            ControlFlow::Break(stop) => return Ok(ControlFlow::Break(stop)),
        };
        let candidates = self.screened(candidates);
        let before = self.accepted.len();
        let mut rest = &candidates[..];
        // An unstable term wastes the rest of its block, so the blocks are small where such terms are frequent.
        let mut width = BLOCK;
        while !rest.is_empty() {
            if self.is_cancelled()? {
                return Ok(ControlFlow::Break(Stop::Limit(FitLimit::Cancelled)));
            }
            let decided = match self.plan.terms {
                Terms::Given(order_ideal) => self.add_given(rest, order_ideal)?,
                _ if self.accepted.len() == self.plan.rows.sites => break,
                _ => match self.add_stable(rest, &mut width)? {
                    Some(decided) => decided,
                    None => return Ok(ControlFlow::Break(Stop::Limit(FitLimit::Precision))),
                },
            };
            rest = &rest[decided..];
        }
        if self.accepted.len() == before {
            return Ok(ControlFlow::Break(Stop::NoStableTerm));
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The `candidates` that are not plainly dependent.
    fn screened(&mut self, candidates: Vec<PowerProduct>) -> Vec<PowerProduct> {
        let mut open = Vec::with_capacity(candidates.len());
        for term in candidates {
            let is_given = matches!(self.plan.terms, Terms::Given(terms) if terms.contains(&term));
            if is_given || !self.regression.screen_out(&term) {
                open.push(term);
            } else if !matches!(self.plan.terms, Terms::Given(_)) {
                self.unstable.push(term);
            }
        }
        open
    }

    /// The terms of the next degree, if that degree is wanted and can be afforded.
    fn next_candidates(&self) -> Result<ControlFlow<Stop, Vec<PowerProduct>>> {
        let degree = self.degrees.steps.len() as u64;
        let sites = self.plan.rows.sites;
        // Few of the candidates may be independent, but a list that is far longer than the table only fills memory.
        let far_too_many = MOST_TERMS.max(4 * sites);
        let (max_degree, most_terms) = match self.plan.terms {
            Terms::BestDegree(_) if !self.degrees.is_promising() => {
                return Ok(ControlFlow::Break(Stop::Finished));
            }
            Terms::BestDegree(None) if self.plan.is_costly(self.regression.bits()) => {
                (HIGHEST_DEGREE, MOST_WIDE_TERMS)
            }
            Terms::BestDegree(None) => (HIGHEST_DEGREE, MOST_TERMS),
            Terms::BestDegree(Some(most)) | Terms::UpToDegree(most) => (most.into(), far_too_many),
            Terms::Given(order_ideal) => {
                let degrees = order_ideal.iter().map(PowerProduct::degree);
                (degrees.max().unwrap_or(0), usize::MAX)
            }
        };
        let is_free = matches!(self.plan.terms, Terms::BestDegree(_));
        if is_free && self.accepted.len() == sites {
            return Ok(ControlFlow::Break(Stop::Finished));
        }
        if degree > max_degree {
            let stop = if is_free {
                Stop::Limit(FitLimit::Degree)
            } else {
                Stop::Finished
            };
            return Ok(ControlFlow::Break(stop));
        }

        let room = most_terms.saturating_sub(self.accepted.len());
        let Some(candidates) = candidates(&self.accepted, self.plan.points.variables(), room)
        else {
            return match self.plan.terms {
                Terms::BestDegree(_)
                    if sites <= most_terms
                        || most_terms > self.degrees.most_terms_without_gain() =>
                {
                    Ok(ControlFlow::Break(Stop::Finished))
                }
                Terms::BestDegree(_) => Ok(ControlFlow::Break(Stop::Limit(FitLimit::Terms))),
                _ => Err(Error::TooManyTerms { limit: most_terms }),
            };
        };
        let terms = sites.min(self.accepted.len() + candidates.len());
        if is_free && terms > self.degrees.most_terms_without_gain() {
            return Ok(ControlFlow::Break(Stop::Finished));
        }
        match self.plan.limits.check_bytes(self.regression.bytes(terms)) {
            Ok(()) => Ok(ControlFlow::Continue(candidates)),
            Err(_) if is_free && degree > 1 => {
                Ok(ControlFlow::Break(Stop::Limit(FitLimit::Memory)))
            }
            Err(error) => Err(error),
        }
    }

    /// Whether the observer ends the search. That is an error if there is no fit to return.
    fn is_cancelled(&mut self) -> Result<bool> {
        // The constant comes first in any case, so that there is a fit to return.
        if self.degrees.steps.is_empty() {
            return Ok(false);
        }
        let progress = FitProgress {
            degree: self.degrees.steps.len() as u32,
            terms: self.accepted.len(),
            precision: self.regression.bits(),
        };
        match ((self.observer)(progress), self.plan.terms) {
            (ControlFlow::Continue(()), _) => Ok(false),
            (ControlFlow::Break(()), Terms::BestDegree(_)) => Ok(true),
            (ControlFlow::Break(()), _) => Err(Error::Cancelled),
        }
    }

    /// Decides some first `candidates` by their stability, and returns their number. `None` means that the precision
    /// ends the search. The block has at most `width` terms, and sets that for the next block.
    fn add_stable(
        &mut self,
        candidates: &[PowerProduct],
        width: &mut usize,
    ) -> Result<Option<usize>> {
        // Even blocks keep the last one of a degree from being a sliver.
        let even = candidates.len().div_ceil(candidates.len().div_ceil(*width));
        let room = self.plan.rows.sites - self.accepted.len();
        let trials = self.regression.propose(&candidates[..even.min(room)]);
        let is_accepted = |trial: &&Trial| is_stable(**trial) && trial.error.to_f64() <= ACCURATE;
        let count = trials.iter().take_while(is_accepted).count();
        *width = if count == trials.len() {
            BLOCK.min(2 * *width)
        } else {
            1
        };
        if count > 0 {
            self.accept(&candidates[..count]);
            return Ok(Some(count));
        }
        if self.is_unstable(&candidates[0], trials[0]) {
            if self.is_overdetermined() {
                self.regression.keep_relation();
            }
            self.unstable.push(candidates[0].clone());
            return Ok(Some(1));
        }
        match self.plan.terms {
            Terms::BestDegree(_) if !self.degrees.steps.is_empty() => Ok(None),
            _ => Err(in_doubt(&candidates[0], self.regression.bits())),
        }
    }

    /// Whether the next `term` is surely unstable or dependent, and not just inaccurate at this precision.
    fn is_unstable(&self, term: &PowerProduct, trial: Trial) -> bool {
        if !is_stable(trial) {
            return true;
        }
        if trial.is_resolved() {
            return false;
        }
        let has_kept = |share: f64| {
            self.regression.error() < Magnitude::roundoff(self.regression.bits()).pow(share)
        };
        let is_confirmed = || {
            let terms = [&self.accepted, std::slice::from_ref(term)].concat();
            !are_independent(self.plan.points, &terms)
        };
        match self.plan.terms {
            Terms::BestDegree(_) => has_kept(KEPT_FOR_A_CHOICE),
            // The exact test is slower than a wider run, so it waits until no wider run can follow.
            _ => has_kept(KEPT_DIGITS) || (self.last && is_confirmed()),
        }
    }

    /// Adjoins some first `candidates` that are in the `order_ideal`, or passes over one that is not. Returns their number.
    fn add_given(
        &mut self,
        candidates: &[PowerProduct],
        order_ideal: &OrderIdeal,
    ) -> Result<usize> {
        let is_member = |term: &&PowerProduct| order_ideal.contains(term);
        let members = candidates.iter().take(BLOCK).take_while(is_member).count();
        if members == 0 {
            if self.is_overdetermined() {
                self.regression.propose(&candidates[..1]);
                self.regression.keep_relation();
            }
            return Ok(1);
        }
        let trials = self.regression.propose(&candidates[..members]);
        let is_accurate = |trial: &Trial| trial.error.to_f64() <= allowed_error(self.last);
        if let Some(place) = trials.iter().position(|trial| !is_accurate(trial)) {
            let terms = [&self.accepted, &candidates[..=place]].concat();
            return Err(trials[place].failure(&terms, self.plan.points, self.regression.bits()));
        }
        self.accept(&candidates[..trials.len()]);
        Ok(trials.len())
    }

    fn accept(&mut self, terms: &[PowerProduct]) {
        self.regression.accept(terms.len());
        self.accepted.extend_from_slice(terms);
    }

    /// Whether a relation among the terms so far says something about the points. With nearly as many terms as points,
    /// some relation holds wherever the points lie.
    fn is_overdetermined(&self) -> bool {
        2 * self.accepted.len() <= self.plan.rows.sites
    }
}

/// Whether a term's polynomial exceeds the change that a move within the tolerance can cause in it. That is the first of
/// SOI's bounds.
fn is_stable(trial: Trial) -> bool {
    trial.steepness < Magnitude::ONE
}

/// The terms of the next degree whose divisors are all `accepted`, in deglex, unless there are more than `most`.
fn candidates(
    accepted: &[PowerProduct],
    variables: usize,
    most: usize,
) -> Option<Vec<PowerProduct>> {
    let Some(last) = accepted.last() else {
        return Some(vec![PowerProduct::one(variables)]);
    };
    let first = accepted.partition_point(|term| term.degree() < last.degree());
    let highest: HashSet<&PowerProduct> = accepted[first..].iter().collect();
    let mut candidates = HashSet::new();
    for term in accepted[first..].iter().flat_map(PowerProduct::successors) {
        if term
            .predecessors()
            .all(|divisor| highest.contains(&divisor))
        {
            candidates.insert(term);
        }
        if candidates.len() > most {
            return None;
        }
    }
    Some(in_deglex(candidates))
}
