//! From products of orthogonal polynomials to monomials in the user's coordinates.

use std::collections::HashMap;
use std::sync::Arc;

use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::orthogonal::{Recurrence, size_exponent};
use crate::numbers::linalg::{reciprocal, scale, zeros};
use crate::numbers::scalar::{Magnitude, Scalar, narrowed};
use crate::points::EmpiricalPoints;
use crate::points::precision::in_doubt;

/// Expands the polynomial of each target in turn, in the scaled coordinates z of the axes.
pub(crate) struct Expansion<W> {
    axes: Vec<Recurrence<W>>,
    bits: u32,
    /// The order ideal, then the targets.
    support: Vec<Arc<PowerProduct>>,
    members: usize,
    /// For each variable, the place of each term's quotient by it.
    lower: Vec<Vec<Option<usize>>>,
    tables: Vec<Vec<Vec<W>>>,
    /// For each term, the exponent of x^term / z^term, and the largest |z^term| on the bounding box.
    scales: Vec<(i32, Magnitude)>,
    /// The tails of the monic polynomials so far.
    tails: Vec<Vec<W>>,
    cancellation: Magnitude,
}

impl<W: Scalar> Expansion<W> {
    pub fn new<'a>(
        axes: Vec<Recurrence<W>>,
        terms: &'a [PowerProduct],
        targets: impl Iterator<Item = &'a PowerProduct>,
        bits: u32,
    ) -> Self {
        let support: Vec<_> = terms.iter().chain(targets).cloned().map(Arc::new).collect();
        let places: HashMap<&PowerProduct, usize> =
            support.iter().map(|term| &**term).zip(0..).collect();
        let quotients = |j| {
            support
                .iter()
                .map(|term| places.get(&term.moved(j, -1)?).copied())
                .collect()
        };
        let scale = |term: &Arc<PowerProduct>| {
            (
                size_exponent(term, &axes),
                power(term, &axes, |axis| axis.reach),
            )
        };
        Self {
            bits,
            members: terms.len(),
            lower: (0..axes.len()).map(quotients).collect(),
            tables: axes.iter().map(Recurrence::monomial_coefficients).collect(),
            scales: support.iter().map(scale).collect(),
            support,
            axes,
            tails: Vec::new(),
            cancellation: Magnitude::ONE,
        }
    }

    /// By how much the monomials of a polynomial so far outgrow it, at worst.
    pub fn cancellation(&self) -> Magnitude {
        self.cancellation
    }

    /// The tail of each polynomial so far, in z.
    pub fn tails(&self) -> &[Vec<W>] {
        &self.tails
    }

    /// For each term of the order ideal and then each target, the largest |z^term| at the `points`. Where
    /// no point is large on all axes at once, that is far less than on their bounding box.
    pub fn peaks(&self, points: &EmpiricalPoints<W>) -> Vec<Magnitude> {
        let factors: Vec<Vec<_>> = self
            .support
            .iter()
            .map(|term| term.factors().collect())
            .collect();
        let (mut peaks, mut sizes) = (vec![Magnitude::ZERO; factors.len()], Vec::new());
        for point in points {
            sizes.clear();
            sizes.extend(
                point
                    .iter()
                    .zip(&self.axes)
                    .map(|(x, axis)| Magnitude::of(x).shifted(-axis.size)),
            );
            for (peak, own) in peaks.iter_mut().zip(&factors) {
                *peak = peak.max(
                    own.iter()
                        .fold(Magnitude::ONE, |all, &(j, a)| all * sizes[j].pow(a.into())),
                );
            }
        }
        peaks
    }

    /// The next target's polynomial, given the coefficients of the products after its own.
    pub fn next_polynomial<T: Scalar>(
        &mut self,
        fit: &[W],
        output_bits: u32,
    ) -> Result<Polynomial<T>> {
        let own = self.members + self.tails.len();
        let target = Arc::clone(&self.support[own]);
        let tail = self
            .expand(fit, own)
            .ok_or_else(|| in_doubt(&target, self.bits))?;
        let largest = self.largest(&tail).max(self.scales[own].1);
        // Chebyshev's bound on a monic polynomial over an interval.
        let least = power(&target, &self.axes, |axis| axis.half_range * 0.5);
        self.cancellation = self
            .cancellation
            .max(largest * (tail.len() as f64).sqrt() / least);

        let mut terms = vec![(Arc::clone(&target), T::from_f64(1.0, output_bits))];
        terms.extend(self.unscaled(&tail, self.scales[own].0, &target, output_bits)?);
        self.tails.push(tail);
        Ok(Polynomial::from_distinct(self.axes.len(), terms))
    }

    /// The polynomial on the order ideal with these coefficients in z, times 2^`exponent`.
    pub fn polynomial<T: Scalar>(
        &self,
        monomials: &[W],
        exponent: i32,
        output_bits: u32,
    ) -> Result<Polynomial<T>> {
        let terms = self.unscaled(
            monomials,
            exponent,
            &self.support[self.members - 1],
            output_bits,
        )?;
        Ok(Polynomial::from_distinct(self.axes.len(), terms))
    }

    /// The exponent of the power of two that the term at `place` is larger by in x than in z.
    pub fn exponent(&self, place: usize) -> i32 {
        self.scales[place].0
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

    /// Coefficients in z, times 2^`exponent`, as terms in x, highest first.
    fn unscaled<T: Scalar>(
        &self,
        tail: &[W],
        exponent: i32,
        target: &PowerProduct,
        output_bits: u32,
    ) -> Result<Vec<(Arc<PowerProduct>, T)>> {
        let sizes = self.sizes(tail);
        let largest = sizes.iter().copied().fold(Magnitude::ZERO, Magnitude::max);
        let mut terms = Vec::with_capacity(tail.len());
        for (i, coefficient) in tail.iter().enumerate().rev() {
            let shift = exponent.saturating_sub(self.scales[i].0);
            let converted: T = narrowed(coefficient, output_bits, shift);
            let underflow = Magnitude::of(&converted).shifted(-shift) * (1.0 + 1e-9)
                < Magnitude::of(coefficient)
                && sizes[i] > largest * Magnitude::roundoff(output_bits);
            if underflow || !converted.is_finite() {
                return Err(Error::CoefficientRange {
                    term: target.to_string(),
                });
            }
            terms.push((Arc::clone(&self.support[i]), converted));
        }
        Ok(terms)
    }

    /// Rewrites coefficients of products as coefficients of monomials, one axis at a time.
    pub fn to_monomials(&self, mut dense: Vec<W>) -> Vec<W> {
        let zero = W::from_f64(0.0, self.bits);
        for (j, (lower, table)) in self.lower.iter().zip(&self.tables).enumerate() {
            let mut next = zeros::<W>(dense.len(), self.bits);
            for (i, coefficient) in dense.iter().enumerate().filter(|(_, c)| **c != zero) {
                let divisors = std::iter::successors(Some(i), |&place| lower[place]);
                let entries = table[self.support[i].exponents()[j] as usize].iter().rev();
                divisors
                    .zip(entries)
                    .for_each(|(place, entry)| next[place].add_product(coefficient, entry));
            }
            dense = next;
        }
        dense
    }

    /// The monomial coefficients after the leading 1, or `None` if `W` overflows.
    fn expand(&self, fit: &[W], own: usize) -> Option<Vec<W>> {
        let zero = W::from_f64(0.0, self.bits);
        let mut dense = fit.to_vec();
        dense.resize(own, zero.clone());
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

/// `term` at the point with these coordinates, taking a zero for 1.
fn power<W>(
    term: &PowerProduct,
    axes: &[Recurrence<W>],
    coordinate: impl Fn(&Recurrence<W>) -> Magnitude,
) -> Magnitude {
    let factors = axes.iter().map(coordinate).zip(term.exponents());
    factors
        .filter(|&(base, _)| base > Magnitude::ZERO)
        .fold(Magnitude::ONE, |product, (base, &a)| {
            product * base.pow(a.into())
        })
}
