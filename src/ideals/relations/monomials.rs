//! From products of orthogonal polynomials to monomials in the user's coordinates.

use std::collections::HashMap;
use std::sync::Arc;

use super::accuracy::Side;
use super::structure::Multiple;
use super::unrounded::Unrounded;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::exact::Support;
use crate::ideals::orthogonal::{Recurrence, size_exponent};
use crate::numbers::linalg::{reciprocal, scale, zeros};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;
use crate::points::precision::in_doubt;

/// Expands the polynomial of each target in turn, in the scaled coordinates z of the axes.
pub(crate) struct Expansion<W> {
    axes: Vec<Recurrence<W>>,
    bits: u32,
    /// The order ideal, then the targets.
    support: Vec<Arc<PowerProduct>>,
    members: usize,
    /// For each variable, the index of each term's quotient by it.
    lower: Vec<Vec<Option<usize>>>,
    tables: Vec<Vec<Vec<W>>>,
    /// For each term, the exponent of x^term / z^term, and the largest |z^term| on the bounding box.
    scales: Vec<(i32, Magnitude)>,
    /// The tails of the monic polynomials so far.
    tails: Vec<Vec<W>>,
}

impl<W: Scalar> Expansion<W> {
    pub fn new(
        axes: Vec<Recurrence<W>>,
        terms: &[PowerProduct],
        targets: &[PowerProduct],
        bits: u32,
    ) -> Self {
        let support = shared(terms, targets);
        let mut scales = Vec::with_capacity(support.len());
        for term in &support {
            scales.push((size_exponent(term, &axes), power(term, &|j| axes[j].reach)));
        }
        Self {
            bits,
            members: terms.len(),
            lower: quotient_indices(&support, axes.len()),
            tables: axes.iter().map(Recurrence::monomial_coefficients).collect(),
            scales,
            support,
            axes,
            tails: Vec::new(),
        }
    }

    /// The bounding box of the points, in x.
    pub(super) fn bounding_box(&self) -> Vec<Side> {
        let side = |axis: &Recurrence<W>| Side {
            reach: axis.reach.shifted(axis.size),
            range: axis.half_range.shifted(axis.size + 1),
        };
        self.axes.iter().map(side).collect()
    }

    /// The tail of each polynomial so far, in z.
    pub fn tails(&self) -> &[Vec<W>] {
        &self.tails
    }

    /// For each term of the order ideal and then each target, the largest |z^term| at the `points`. Where
    /// no point is large on all axes at once, that is far less than on their bounding box.
    pub fn peaks(&self, points: &EmpiricalPoints<W>) -> Vec<Magnitude> {
        peaks(&self.support, points.count(), &|p, j| {
            Magnitude::of(&points.point(p)[j]).shifted(-self.axes[j].size)
        })
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Gives each tail the length of its support, and sets the coefficients outside that to zero.
    pub fn keep_only(&mut self, supports: &[Support]) {
        for (tail, support) in self.tails.iter_mut().zip(supports) {
            tail.resize(support.len(), W::from_f64(0.0, self.bits));
            clear_outside(tail, support);
        }
    }

    /// Forms the polynomial of a target anew, as a `multiple` of an earlier one.
    pub(super) fn set_to_multiple(&mut self, multiple: &Multiple, support: &[bool]) {
        let mut tail = zeros::<W>(support.len(), self.bits);
        for product in &multiple.products {
            let coefficient = &self.tails[multiple.parent][product.term];
            match product.index.checked_sub(self.members) {
                Some(border_term) => {
                    W::add_scaled(&mut tail, &-coefficient.clone(), &self.tails[border_term])
                }
                None => tail[product.index] += coefficient,
            }
        }
        clear_outside(&mut tail, support);
        self.tails[multiple.target] = tail;
    }

    /// The monic polynomial of each target so far.
    pub fn relations(&self, output_bits: u32) -> Vec<Unrounded> {
        let mut relations = Vec::with_capacity(self.tails.len());
        for (index, tail) in (self.members..).zip(&self.tails) {
            let mut relation = Unrounded::new(output_bits);
            relation.push(&self.support[index], &1.0, 0, true);
            self.append_unscaled(&mut relation, tail, self.scales[index].0, output_bits);
            relations.push(relation);
        }
        relations
    }

    /// Expands the next target, given the coefficients of the products after the leading one.
    pub fn push_tail(&mut self, fit: &[W]) -> Result<()> {
        let index = self.members + self.tails.len();
        let target = &self.support[index];
        let tail = self
            .expand(fit, index)
            .ok_or_else(|| in_doubt(target, self.bits))?;
        self.tails.push(tail);
        Ok(())
    }

    /// The polynomial on the order ideal with these coefficients in z, times 2^`exponent`.
    pub fn polynomial(&self, monomials: &[W], exponent: i32, output_bits: u32) -> Unrounded {
        let mut polynomial = Unrounded::new(output_bits);
        self.append_unscaled(&mut polynomial, monomials, exponent, output_bits);
        polynomial
    }

    /// The exponent of the power of two that the term at `index` is larger by in x than in z.
    pub fn exponent(&self, index: usize) -> i32 {
        self.scales[index].0
    }

    /// The size on the data of the largest of these monomials.
    pub fn largest(&self, monomials: &[W]) -> Magnitude {
        self.sizes(monomials)
            .into_iter()
            .fold(Magnitude::ZERO, Magnitude::max)
    }

    /// The size of each monomial on the data.
    pub fn sizes(&self, tail: &[W]) -> Vec<Magnitude> {
        tail.iter()
            .zip(&self.scales)
            .map(|(c, &(_, reach))| Magnitude::of(c) * reach)
            .collect()
    }

    /// Appends coefficients in z, times 2^`exponent`, as terms in x, highest first.
    fn append_unscaled(
        &self,
        polynomial: &mut Unrounded,
        tail: &[W],
        exponent: i32,
        output_bits: u32,
    ) {
        let sizes = self.sizes(tail);
        let largest = sizes.iter().copied().fold(Magnitude::ZERO, Magnitude::max);
        let negligible = largest * Magnitude::roundoff(output_bits);
        for (i, coefficient) in tail.iter().enumerate().rev() {
            let shift = exponent.saturating_sub(self.scales[i].0);
            polynomial.push(&self.support[i], coefficient, shift, sizes[i] > negligible);
        }
    }

    /// Rewrites coefficients of products as coefficients of monomials, one axis at a time.
    pub fn to_monomials(&self, mut dense: Vec<W>) -> Vec<W> {
        let zero = W::from_f64(0.0, self.bits);
        for (j, (lower, table)) in self.lower.iter().zip(&self.tables).enumerate() {
            let mut next = zeros::<W>(dense.len(), self.bits);
            for (i, coefficient) in dense.iter().enumerate().filter(|(_, c)| **c != zero) {
                let divisors = std::iter::successors(Some(i), |&index| lower[index]);
                let entries = table[self.support[i].exponents()[j] as usize].iter().rev();
                for (index, entry) in divisors.zip(entries) {
                    next[index].add_product(coefficient, entry);
                }
            }
            dense = next;
        }
        dense
    }

    /// The monomial coefficients after the leading 1, or `None` if `W` overflows.
    fn expand(&self, fit: &[W], target: usize) -> Option<Vec<W>> {
        let zero = W::from_f64(0.0, self.bits);
        let mut dense = fit.to_vec();
        dense.resize(target, zero.clone());
        dense.push(W::from_f64(1.0, self.bits));
        let mut dense = self.to_monomials(dense);
        // A border term can have other border terms among its divisors.
        let (tail, outside) = dense.split_at_mut(self.members);
        for (coefficient, earlier) in outside.iter().zip(&self.tails).filter(|(c, _)| **c != zero) {
            W::add_scaled(tail, &-coefficient.clone(), earlier);
        }
        let leading = dense.pop().filter(W::is_finite)?;
        dense.truncate(fit.len());
        scale(&mut dense, &reciprocal(&leading));
        dense.iter().all(W::is_finite).then_some(dense)
    }
}

/// Sets the `coefficients` outside the `support` to zero.
pub(super) fn clear_outside<W: Scalar>(coefficients: &mut [W], support: &[bool]) {
    for (coefficient, is_used) in coefficients.iter_mut().zip(support) {
        if !is_used {
            *coefficient = W::from_f64(0.0, coefficient.precision());
        }
    }
}

fn shared(terms: &[PowerProduct], targets: &[PowerProduct]) -> Vec<Arc<PowerProduct>> {
    terms.iter().chain(targets).cloned().map(Arc::new).collect()
}

/// For each variable, the index in the `support` of each term's quotient by it.
fn quotient_indices(support: &[Arc<PowerProduct>], variables: usize) -> Vec<Vec<Option<usize>>> {
    let mut indices = HashMap::new();
    for (index, term) in support.iter().enumerate() {
        indices.insert(&**term, index);
    }
    let mut quotients = vec![Vec::new(); variables];
    for (variable, row) in quotients.iter_mut().enumerate() {
        for term in support {
            let quotient = term.moved(variable, -1);
            row.push(quotient.and_then(|quotient| indices.get(&quotient).copied()));
        }
    }
    quotients
}

/// The largest size of each of the `terms` at `count` points, given that of each point's coordinates.
fn peaks(
    terms: &[Arc<PowerProduct>],
    count: usize,
    size: &dyn Fn(usize, usize) -> Magnitude,
) -> Vec<Magnitude> {
    let factors: Vec<Vec<_>> = terms.iter().map(|term| term.factors().collect()).collect();
    let mut peaks = vec![Magnitude::ZERO; terms.len()];
    let mut sizes = vec![Magnitude::ZERO; terms.first().map_or(0, |term| term.variables())];
    for point in 0..count {
        for (variable, entry) in sizes.iter_mut().enumerate() {
            *entry = size(point, variable);
        }
        for (peak, factors) in peaks.iter_mut().zip(&factors) {
            let mut product = Magnitude::ONE;
            for &(variable, exponent) in factors {
                product = product * sizes[variable].pow(exponent.into());
            }
            *peak = peak.max(product);
        }
    }
    peaks
}

/// `term` at the point with these coordinates, taking a zero for 1.
fn power(term: &PowerProduct, coordinate: &dyn Fn(usize) -> Magnitude) -> Magnitude {
    let mut product = Magnitude::ONE;
    for (variable, &exponent) in term.exponents().iter().enumerate() {
        let base = coordinate(variable);
        if base > Magnitude::ZERO {
            product = product * base.pow(exponent.into());
        }
    }
    product
}
