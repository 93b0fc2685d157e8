//! Which earlier polynomials each term starts from.

use std::collections::HashMap;

use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::Magnitude;

/// The summand `weight` · ξ · q of a start, for the ξ of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parent {
    pub variable: usize,
    /// The place of q in the basis.
    pub index: usize,
    pub weight: f64,
}

/// A polynomial that consists of a term and of terms before it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Start {
    pub term: PowerProduct,
    /// If there are none, the start is the term's product of Newton polynomials.
    pub parents: Vec<Parent>,
}

impl Start {
    pub fn product(term: &PowerProduct) -> Self {
        Self {
            term: term.clone(),
            parents: Vec::new(),
        }
    }
}

/// The terms of the basis so far.
pub(super) struct Lineage {
    terms: Vec<PowerProduct>,
    indices: HashMap<PowerProduct, usize>,
    /// The coefficient of each term in its own polynomial.
    leading: Vec<Magnitude>,
    /// For each variable, the number of first terms whose multiples by that variable are all in the basis.
    closed: Vec<usize>,
}

impl Lineage {
    pub fn new(variables: usize) -> Self {
        Self {
            terms: Vec::new(),
            indices: HashMap::new(),
            leading: Vec::new(),
            closed: vec![0; variables],
        }
    }

    pub fn terms(&self) -> &[PowerProduct] {
        &self.terms
    }

    /// The starts of as many of the `terms` as have all their parents in the basis. Each start assumes that the terms
    /// before it will be accepted.
    ///
    /// The polynomial of a parent holds all the terms before that parent. It can be used only if the multiples of all
    /// those terms are in the basis, or the span would no longer be that of the order ideal.
    pub fn starts(&self, terms: &[PowerProduct]) -> Vec<Start> {
        let mut closed = self.closed.clone();
        let mut starts = Vec::new();
        for (position, term) in terms.iter().enumerate() {
            let mut usable = Vec::new();
            for (variable, _) in term.factors() {
                let quotient = term.moved(variable, -1);
                let Some(&index) = quotient.and_then(|quotient| self.indices.get(&quotient)) else {
                    return starts;
                };
                self.advance(&mut closed[variable], variable, &terms[..position]);
                if closed[variable] == index {
                    usable.push((variable, index));
                }
            }
            starts.push(Start {
                term: term.clone(),
                parents: self.weighted(&usable),
            });
        }
        starts
    }

    /// Weights in the ratios of the leading coefficients give the largest leading coefficient for the size of the start.
    fn weighted(&self, usable: &[(usize, usize)]) -> Vec<Parent> {
        let norm = Magnitude::norm(usable.iter().map(|&(_, index)| self.leading[index]));
        let parent = |&(variable, index): &(usize, usize)| Parent {
            variable,
            index,
            weight: (self.leading[index] / norm).to_f64(),
        };
        usable.iter().map(parent).collect()
    }

    /// Raises `closed` past each term whose multiple by the `variable` is in the basis or `expected` to join it.
    fn advance(&self, closed: &mut usize, variable: usize, expected: &[PowerProduct]) {
        let is_known =
            |term: PowerProduct| self.indices.contains_key(&term) || expected.contains(&term);
        while let Some(term) = self.terms.get(*closed)
            && term.moved(variable, 1).is_some_and(is_known)
        {
            *closed += 1;
        }
    }

    /// The leading coefficient of a start with these `parents`.
    pub fn leading_of(&self, parents: &[Parent]) -> Magnitude {
        let parts = parents
            .iter()
            .map(|parent| self.leading[parent.index] * parent.weight);
        parts.sum()
    }

    pub fn push(&mut self, term: &PowerProduct, leading: Magnitude) {
        self.indices.insert(term.clone(), self.terms.len());
        self.terms.push(term.clone());
        self.leading.push(leading);
        for (variable, _) in term.factors() {
            let mut closed = self.closed[variable];
            self.advance(&mut closed, variable, &[]);
            self.closed[variable] = closed;
        }
    }

    /// The place of the first polynomial that the `starts` can have a part along. Multiplication is self-adjoint, so
    /// ξ·q is orthogonal to all that is three degrees below it, unless a corner lies between them.
    pub fn first_neighbour(&self, starts: &[Start]) -> usize {
        if starts.iter().any(|start| start.parents.is_empty()) {
            return 0;
        }
        let degree = starts[0].term.degree();
        let is_near = |term: &PowerProduct| term.degree() + 2 >= degree;
        self.terms.iter().position(is_near).unwrap_or(0)
    }
}
