//! Ways to hold a polynomial as a column of numbers: by its values at points, or by its coefficients.

use std::collections::HashMap;

use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{add_entrywise, zeros};
use crate::numbers::scalar::Scalar;

/// A recipe only adds polynomials and multiplies them by linear factors, so this is all that it needs.
pub(crate) trait Space<W>: Send + Sync {
    /// The polynomial 1.
    fn one(&self) -> &[W];

    /// `sum += factor · (ξ − root) · column`, for the ξ of one `variable`.
    fn add_multiple(&self, sum: &mut [W], factor: &W, variable: usize, root: &W, column: &[W]);
}

/// Values at some points, each times a factor of its point. Derivatives by each ξ may follow, one variable after another.
pub(super) struct Sites<W> {
    /// For each variable, the ξ of each point.
    nodes: Vec<Vec<W>>,
    one: Vec<W>,
}

impl<W: Scalar> Sites<W> {
    pub fn new(nodes: Vec<Vec<W>>, factors: Vec<W>) -> Self {
        Self {
            nodes,
            one: factors,
        }
    }

    pub fn with_gradients(mut self) -> Self {
        let slopes = zeros(self.one.len() * self.nodes.len(), self.one[0].precision());
        self.one.extend(slopes);
        self
    }
}

impl<W: Scalar> Space<W> for Sites<W> {
    fn one(&self) -> &[W] {
        &self.one
    }

    fn add_multiple(&self, sum: &mut [W], factor: &W, variable: usize, root: &W, column: &[W]) {
        let mut linear = self.nodes[variable].clone();
        for value in &mut linear {
            *value -= root;
            *value *= factor;
        }
        let count = linear.len();
        for (layer, source) in sum.chunks_mut(count).zip(column.chunks(count)) {
            add_entrywise(layer, &linear, source);
        }
        // By the product rule, the derivative by this variable gains the values.
        if let Some(derivatives) = sum.chunks_mut(count).nth(1 + variable) {
            W::add_scaled(derivatives, factor, &column[..count]);
        }
    }
}

/// Polynomials p₀ = 1, p₁, p₂, … of one variable h.
#[derive(Clone, Copy)]
pub(crate) enum Family {
    /// h·pₐ = pₐ₊₁.
    Powers,
    /// h·pₐ = ((a + 1) pₐ₊₁ + a pₐ₋₁) / (2a + 1).
    Legendre,
}

/// A part of a product: `share` times the coefficient at `from` goes to the coefficient at `to`.
struct Transfer<W> {
    from: usize,
    to: usize,
    share: W,
}

/// The coefficients of some products of a family. What falls outside those products is dropped.
pub(crate) struct Coefficients<W> {
    /// For each variable, ξ at h = 0.
    offsets: Vec<W>,
    /// For each variable, the multiplication by ξ less its offset.
    transfers: Vec<Vec<Transfer<W>>>,
    one: Vec<W>,
}

impl<W: Scalar> Coefficients<W> {
    /// The products have the exponents of `terms`, which start with 1. Each variable has ξ = offset + slope · h.
    pub fn new(family: Family, terms: &[PowerProduct], offsets: Vec<W>, slopes: &[W]) -> Self {
        let bits = offsets[0].precision();
        let mut transfers = Vec::with_capacity(slopes.len());
        for (slope, parts) in slopes.iter().zip(products_by_h(family, terms)) {
            let mut scaled = Vec::with_capacity(parts.len());
            for Transfer { from, to, share } in parts {
                let [numerator, denominator] = share;
                let share = W::from_f64(numerator, bits) / W::from_f64(denominator, bits) * slope;
                scaled.push(Transfer { from, to, share });
            }
            transfers.push(scaled);
        }
        let mut one = zeros(terms.len(), bits);
        one[0] = W::from_f64(1.0, bits);
        Self {
            offsets,
            transfers,
            one,
        }
    }
}

/// For each variable, the multiplication by its h, with each share as a numerator and a denominator.
fn products_by_h(family: Family, terms: &[PowerProduct]) -> Vec<Vec<Transfer<[f64; 2]>>> {
    let indices: HashMap<&PowerProduct, usize> = terms.iter().zip(0..).collect();
    let mut products: Vec<Vec<_>> = terms[0].exponents().iter().map(|_| Vec::new()).collect();
    for (higher, term) in terms.iter().enumerate() {
        for (variable, exponent) in term.factors() {
            let quotient = term.moved(variable, -1);
            let lower = indices[&quotient.expect("the variable divides the term")];
            let degree = f64::from(exponent);
            let mut push = |from, to, share| products[variable].push(Transfer { from, to, share });
            match family {
                Family::Powers => push(lower, higher, [1.0, 1.0]),
                Family::Legendre => {
                    push(lower, higher, [degree, 2.0 * degree - 1.0]);
                    push(higher, lower, [degree, 2.0 * degree + 1.0]);
                }
            }
        }
    }
    products
}

impl<W: Scalar> Space<W> for Coefficients<W> {
    fn one(&self) -> &[W] {
        &self.one
    }

    fn add_multiple(&self, sum: &mut [W], factor: &W, variable: usize, root: &W, column: &[W]) {
        let constant = (self.offsets[variable].clone() - root) * factor;
        W::add_scaled(sum, &constant, column);
        for Transfer { from, to, share } in &self.transfers[variable] {
            sum[*to].add_product(&(share.clone() * factor), &column[*from]);
        }
    }
}
