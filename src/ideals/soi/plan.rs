//! The size of a run, checked against the memory budget.

use super::settings::Settings;
use crate::algebra::power_product::term_count;
use crate::algebra::power_product::{PowerProduct, TermOrder};
use crate::error::{Error, Result};
use crate::ideals::orthogonal::Basis;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// After a rise in precision, the basis gets room for this many terms, or for twice those that it holds.
const LEAST_ROOM: usize = 512;

pub(super) struct Plan<'a, W> {
    settings: &'a Settings,
    points: &'a EmpiricalPoints<W>,
    /// The most terms that can be accepted.
    pub at_most: usize,
    /// The number of different points.
    pub different: usize,
}

impl<'a, W: Scalar> Plan<'a, W> {
    pub fn new(settings: &'a Settings, points: &'a EmpiricalPoints<W>) -> Self {
        let different = points.count_different();
        let terms = Self::terms(settings, points);
        Self {
            at_most: different.min(terms as usize),
            settings,
            points,
            different,
        }
    }

    fn terms(settings: &Settings, points: &EmpiricalPoints<W>) -> f64 {
        settings.max_degree.map_or(f64::INFINITY, |degree| {
            term_count(points.variables(), degree)
        })
    }

    /// Refuses an order ideal of this `size` if it is beyond the budget.
    pub fn check(&self, size: usize) -> Result<()> {
        let count = self.points.count();
        let n = self.points.variables();
        let bits = self.points.precision();
        // The direct solve holds as much again as the stacks. Each accepted term lists up to n more,
        // of n exponents each, which the result holds twice.
        let direct = (n + 1) as f64 * count as f64 * size as f64;
        let listed = Self::terms(self.settings, self.points).min((size * n) as f64)
            * (8 * n + 128) as f64
            / W::bytes(bits) as f64;
        self.settings.limits.check_memory::<W>(
            Basis::<W>::numbers(count, n, n + 1, size) + direct + listed,
            bits,
        )
    }

    /// The terms to make room for, in a run that has accepted so many already. A new run must afford its worst
    /// case, so that it is refused before any work. One that has done work goes on for as long as it can.
    pub fn room(&self, accepted: Option<usize>) -> Result<usize> {
        let Some(accepted) = accepted else {
            return self.check(self.at_most).map(|()| self.at_most);
        };
        let least = self.at_most.min(accepted + 1);
        let mut room = self.at_most.min(LEAST_ROOM.max(2 * accepted));
        self.check(least)?;
        while self.check(room).is_err() {
            room = least.max(room * 7 / 8);
        }
        Ok(room)
    }

    /// An `error` that ended a run at this `term`, with the degree that it had completed if memory ran out.
    pub fn explained(&self, error: Error, term: &PowerProduct, accepted: usize) -> Error {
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
