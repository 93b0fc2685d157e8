//! The paper's list L: the terms whose proper divisors have all been accepted.

use std::collections::HashMap;

use crate::power_product::{PowerProduct, TermOrder};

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
        let max_degree = max_degree.map_or(u64::MAX, u64::from);
        Self {
            order,
            max_degree,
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
            let needed = multiple
                .exponents()
                .iter()
                .filter(|&&exponent| exponent > 0)
                .count();
            let support = self.support.entry(multiple.clone()).or_default();
            *support += 1;
            if *support == needed {
                self.support.remove(&multiple);
                let place = self
                    .ready
                    .partition_point(|other| self.order.compare(other, &multiple).is_gt());
                self.ready.insert(place, multiple);
            }
        }
    }

    /// Removes up to `limit` of the smallest terms, as far as no decision on one of them can put
    /// a new term before another.
    pub fn take_smallest(&mut self, limit: usize) -> Option<Vec<PowerProduct>> {
        let degree = self.ready.last()?.degree();
        let limit = if self.order == TermOrder::Lex {
            1
        } else {
            limit
        };
        let same = self
            .ready
            .iter()
            .rev()
            .take_while(|term| term.degree() == degree);
        // Even blocks keep the last one of a degree from being a sliver.
        let available = same.count();
        let taken = available.div_ceil(available.div_ceil(limit));
        Some(self.ready.drain(self.ready.len() - taken..).rev().collect())
    }
}
