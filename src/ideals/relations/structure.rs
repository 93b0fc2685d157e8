//! What the zero coefficients of the relations say about computing the others.
//!
//! Where points satisfy a relation of low degree exactly, a fit by the whole order ideal buries its few coefficients
//! under the rounding error of all the others. Two exact rules avoid that. A relation that needs only the first terms is
//! fitted by those terms alone. And a variable times a relation is a relation too, once the border terms in that product are
//! replaced by their own relations.

use std::collections::HashMap;

use super::problem::Problem;
use crate::algebra::power_product::PowerProduct;
use crate::ideals::exact::{Support, relation_supports};
use crate::ideals::target::Target;

/// The relation of a `target` is a variable times that of its `parent`, reduced by the relations of earlier targets.
pub(super) struct Multiple {
    pub target: usize,
    pub parent: usize,
    /// One for each term in the support of the parent.
    pub products: Vec<Product>,
}

/// A term of the order ideal, and its product with the variable. Both are indices among the terms followed by the targets.
pub(super) struct Product {
    pub term: usize,
    pub index: usize,
}

pub(super) struct Structure {
    pub supports: Vec<Support>,
    /// The targets, each with no more terms in its fit than it needs.
    pub targets: Vec<Target>,
    /// In the order of their targets.
    pub multiples: Vec<Multiple>,
}

impl Structure {
    /// `None` if no coefficient is zero.
    pub fn find(problem: &Problem<'_>) -> Option<Self> {
        let supports = relation_supports(problem.points, &problem.terms, &problem.targets);
        if supports.iter().flatten().all(|&is_used| is_used) {
            return None;
        }
        let members = problem.terms.len();
        // The terms, and the targets that have been gone through.
        let mut indices: HashMap<&PowerProduct, usize> = problem.terms.iter().zip(0..).collect();
        let mut targets: Vec<Target> = Vec::with_capacity(supports.len());
        let mut multiples = Vec::new();
        for (index, target) in problem.targets.iter().enumerate() {
            let last_used = supports[index].iter().rposition(|&is_used| is_used);
            // The product that stands in for the target holds all its divisors, so the fit must cover the divisors too.
            let last_divisor = problem
                .terms
                .iter()
                .rposition(|term| term.divides(&target.term));
            let mut fitted_by = last_used.max(last_divisor).map_or(1, |last| last + 1);
            let mut ways = Vec::new();
            for (variable, _) in target.term.factors() {
                let divisor = target
                    .term
                    .moved(variable, -1)
                    .and_then(|divisor| indices.get(&divisor).copied());
                let Some(parent) = divisor.and_then(|divisor| divisor.checked_sub(members)) else {
                    continue;
                };
                fitted_by = fitted_by.max(targets[parent].fitted_by);
                let product = |term: usize| {
                    let index = *indices.get(&problem.terms[term].moved(variable, 1)?)?;
                    Some(Product { term, index })
                };
                let used = (0..supports[parent].len()).filter(|&term| supports[parent][term]);
                if let Some(products) = used.map(product).collect() {
                    ways.push(Multiple {
                        target: index,
                        parent,
                        products,
                    });
                }
            }
            targets.push(Target {
                term: target.term.clone(),
                fitted_by,
            });
            multiples.extend(ways.into_iter().min_by_key(|way| way.products.len()));
            indices.insert(&target.term, members + index);
        }
        Some(Self {
            supports,
            targets,
            multiples,
        })
    }
}
