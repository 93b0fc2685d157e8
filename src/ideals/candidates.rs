//! The paper's list L: the terms whose proper divisors have all been accepted.

use std::collections::HashMap;

use crate::algebra::power_product::{PowerProduct, TermOrder};

/// From this many accepted terms on, a block may reach into later degrees.
const MANY_TERMS: usize = 64;

/// A degree with fewer terms than this is too narrow a block for a matrix product.
const NARROW_DEGREE: usize = 8;

#[derive(Clone)]
pub(super) struct Candidates {
    order: TermOrder,
    max_degree: u64,
    /// Largest first.
    ready: Vec<PowerProduct>,
    /// How many of each term's quotients by a variable have been accepted.
    support: HashMap<PowerProduct, usize>,
}

impl Candidates {
    pub fn new(order: TermOrder, max_degree: Option<u32>) -> Self {
        Self {
            order,
            max_degree: max_degree.map_or(u64::MAX, u64::from),
            ready: Vec::new(),
            support: HashMap::new(),
        }
    }

    /// Lists the multiples that waited only for `term`. A corner's multiples never get there.
    pub fn accept(&mut self, term: &PowerProduct) {
        if term.degree() >= self.max_degree {
            return;
        }
        for multiple in term.successors() {
            let needed = multiple.factors().count();
            let support = self.support.entry(multiple.clone()).or_default();
            *support += 1;
            if *support == needed {
                self.support.remove(&multiple);
                let position = self
                    .ready
                    .partition_point(|other| self.order.compare(other, &multiple).is_gt());
                self.ready.insert(position, multiple);
            }
        }
    }

    pub fn take_smallest(&mut self) -> Option<PowerProduct> {
        self.ready.pop()
    }

    /// Up to `most` of the terms that are likely to come right after `taken`, once so many are `accepted`.
    pub fn following(
        &self,
        taken: &PowerProduct,
        most: usize,
        accepted: usize,
    ) -> Vec<PowerProduct> {
        // On a curve each degree has a few terms only, and a matrix product needs many.
        if accepted >= MANY_TERMS && self.ready.len() < NARROW_DEGREE {
            let mut ahead = self.clone();
            let mut last = taken.clone();
            let next = || {
                ahead.accept(&last);
                last = ahead.take_smallest()?;
                Some(last.clone())
            };
            return std::iter::from_fn(next)
                .take(most.min(accepted / 8))
                .collect();
        }
        if self.order == TermOrder::Lex {
            return Vec::new();
        }
        let next = self.ready.iter().rev();
        let left = 1 + next
            .clone()
            .take_while(|term| term.degree() == taken.degree())
            .count();
        // Even blocks keep the last one of a degree from being a sliver.
        let block = left.div_ceil(left.div_ceil(most + 1));
        next.take(block - 1).cloned().collect()
    }
}
