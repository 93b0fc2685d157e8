//! The Buchberger-Möller algorithm modulo one prime.
//!
//! Terms that are independent modulo a prime are independent over the fractions. But a corner is only a guess until
//! its polynomial has been proven.

use std::ops::ControlFlow;

use super::builder::ExactProgress;
use super::residues::Residues;
use crate::algebra::power_product::{PowerProduct, TermOrder, term_count};
use crate::error::Result;
use crate::ideals::candidates::Candidates;
use crate::ideals::target::Target;
use crate::numbers::modular::{Echelon, Prime};
use crate::points::precision::Limits;
use crate::points::rational::RationalPoints;

/// Which ideal is wanted.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub points: &'a RationalPoints,
    pub order: TermOrder,
    pub max_degree: Option<u32>,
    pub limits: Limits,
}

impl Question<'_> {
    fn terms_in_reach(&self) -> f64 {
        match self.max_degree {
            Some(degree) => term_count(self.points.variables(), degree),
            None => f64::INFINITY,
        }
    }

    /// The most terms that the order ideal can have.
    pub(super) fn most_terms(&self) -> usize {
        self.points.count().min(self.terms_in_reach() as usize)
    }

    /// Refuses a staircase whose worst case is beyond the budget.
    pub fn check_memory(&self) -> Result<()> {
        let terms = self.most_terms() as f64;
        let variables = self.points.variables() as f64;
        let echelon = terms * (self.points.count() as f64 + terms);
        // Each accepted term lists up to one more for each variable.
        let listed = self.terms_in_reach().min(terms * variables) * (variables + 16.0);
        self.limits
            .check_memory::<f64>(echelon + listed, f64::MANTISSA_DIGITS)
    }
}

/// An order ideal and its corners, both in the order found.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Staircase {
    pub prime: Prime,
    pub terms: Vec<PowerProduct>,
    /// A point for each term, such that the first k terms are independent on the first k of these.
    pub pivots: Vec<usize>,
    pub corners: Vec<Target>,
    /// Whether the observer let it run to its end.
    pub is_complete: bool,
}

impl Staircase {
    /// The `observer` gets each term before it is tried.
    pub fn new(
        question: &Question<'_>,
        residues: &Residues,
        observer: &mut dyn FnMut(&PowerProduct, ExactProgress) -> ControlFlow<()>,
    ) -> Self {
        let one = PowerProduct::one(question.points.variables());
        let mut echelon = Echelon::new(residues.prime, residues.count());
        let mut candidates = Candidates::new(question.order, question.max_degree);
        echelon.push(residues.values(&one));
        candidates.accept(&one);
        let mut terms = vec![one];
        let mut corners = Vec::new();
        let mut is_complete = true;
        while let Some(term) = candidates.take_smallest() {
            let progress = ExactProgress {
                accepted: terms.len(),
                at_most: question.most_terms(),
                digits: 0,
            };
            if observer(&term, progress).is_break() {
                is_complete = false;
                break;
            }
            if echelon.push(residues.values(&term)) {
                candidates.accept(&term);
                terms.push(term);
            } else {
                corners.push(Target {
                    term,
                    fitted_by: terms.len(),
                });
            }
        }
        Self {
            prime: residues.prime,
            terms,
            pivots: echelon.into_pivots(),
            corners,
            is_complete,
        }
    }

    /// The part before the first corner, which needs no further proof.
    pub(super) fn cut_short(mut self) -> Self {
        if let Some(corner) = self.corners.first() {
            self.terms.truncate(corner.fitted_by);
            self.pivots.truncate(corner.fitted_by);
        }
        self.corners.clear();
        self.is_complete = false;
        self
    }
}
