//! The size of a run, checked against the memory budget.

use super::history::Bounds;
use super::settings::Settings;
use crate::algebra::power_product::{PowerProduct, TermOrder, term_count};
use crate::error::{Error, Result};
use crate::ideals::orthogonal::numbers_in_basis;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// After a rise in precision, the basis gets room for this many terms, or for twice those that it holds.
const LEAST_ROOM: usize = 512;

/// The first term that a run has not decided, and the number of terms that it has accepted.
type Frontier<'a> = Option<(&'a PowerProduct, usize)>;

pub(super) struct Plan<'a> {
    settings: &'a Settings,
    count: usize,
    variables: usize,
    /// The number of different points.
    different: usize,
    bytes_per_number: usize,
}

impl<'a> Plan<'a> {
    pub fn new<W: Scalar>(settings: &'a Settings, points: &EmpiricalPoints<W>) -> Self {
        Self {
            settings,
            count: points.count(),
            variables: points.variables(),
            different: points.count_different(),
            bytes_per_number: W::bytes(points.precision()),
        }
    }

    /// The number of terms up to the maximum degree.
    fn terms_in_reach(&self) -> f64 {
        let count = |degree| term_count(self.variables, degree);
        self.settings.max_degree.map_or(f64::INFINITY, count)
    }

    /// The most terms that can be accepted.
    pub fn at_most(&self) -> usize {
        self.different.min(self.terms_in_reach() as usize)
    }

    /// Refuses an order ideal of this `size` if it is beyond the budget.
    fn check(&self, size: usize) -> Result<()> {
        let n = self.variables;
        // The solver of a hard term holds as much again as the stacks.
        let solver = (n + 1) as f64 * self.count as f64 * size as f64;
        let numbers = numbers_in_basis(self.count, n, n + 1, size) + solver;
        // Each accepted term lists up to n more, of n exponents each, which the result holds twice.
        let listed = self.terms_in_reach().min((size * n) as f64) * (8 * n + 128) as f64;
        self.settings
            .limits
            .check_bytes(numbers * self.bytes_per_number as f64 + listed)
    }

    /// The bounds of the next pass. A new run must afford its worst case, so that it is refused before any work. One that
    /// has got to a `frontier` goes on for as long as it can.
    pub fn bounds(&self, frontier: Frontier<'_>) -> Result<Bounds> {
        let at_most = self.at_most();
        let (least, mut room) = match frontier {
            Some((_, accepted)) => (
                at_most.min(accepted + 1),
                at_most.min(LEAST_ROOM.max(2 * accepted)),
            ),
            None => (at_most, at_most),
        };
        self.check(least)
            .map_err(|error| self.explained(error, frontier))?;
        while self.check(room).is_err() {
            room = least.max(room * 7 / 8);
        }
        Ok(Bounds {
            room,
            at_most,
            different: self.different,
        })
    }

    /// An `error` that ended a run at this `frontier`, with the degree that it had completed if memory ran out.
    pub fn explained(&self, error: Error, frontier: Frontier<'_>) -> Error {
        let Some((term, accepted)) = frontier else {
            return error;
        };
        let degree = match self.settings.term_order {
            // Lex completes no degree before its end, so this is the one whose terms are as few.
            TermOrder::Lex => (1..)
                .take_while(|&degree| term_count(term.variables(), degree) <= accepted as f64)
                .count(),
            _ => term.degree() as usize - 1,
        };
        match error {
            Error::MemoryBudget { needed, budget } if degree > 0 => Error::MemoryBudgetReached {
                degree: degree as u32,
                needed,
                budget,
            },
            other => other,
        }
    }
}
