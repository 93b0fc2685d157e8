//! The exact relation of each target, from its residues modulo many primes.
//!
//! Each prime solves on the pivots, and checks the solution at all other points. So a relation F with whole
//! coefficients that has those residues is zero at each point modulo the product P of the primes. Once the
//! denominators of the point are cleared, that value is a whole number. If its size is bound to be below P, it is
//! zero: that is the proof, and it ends the work as soon as the answer allows.

use std::f64::consts::LOG10_2;
use std::ops::ControlFlow;
use std::sync::Arc;

use faer::Mat;
use num_bigint::BigInt;

use super::effort::{Effort, FIRST_PRIMES, least_primes, too_many_digits};
use super::residues::{Recipe, Residues};
use crate::algebra::polynomial::RationalPolynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::target::Target;
use crate::numbers::linalg::in_pieces;
use crate::numbers::modular::{Fractions, Moduli, Prime, eliminate, reconstruct};
use crate::points::precision::Limits;
use crate::points::rational::RationalPoints;

/// The primes that the threads share between two calls of the observer.
const PRIMES_AT_A_TIME: usize = 16;

/// The points at which a solution is checked by one matrix product.
const POINTS_AT_A_TIME: usize = 256;

/// Terms that are independent at some of the points.
pub(super) struct System<'a> {
    pub points: &'a RationalPoints,
    /// An order ideal, with each term after its divisors.
    pub terms: &'a [PowerProduct],
    /// The first k terms are independent on the first k of these points.
    pub pivots: &'a [usize],
    pub limits: Limits,
}

pub(super) enum Solution {
    /// For each target, its monic relation, with the later terms first. `None` is one that the work did not reach.
    Relations(Vec<Option<RationalPolynomial>>),
    /// Some target is no combination of the terms that were to fit it.
    Refuted,
}

/// A target whose relation is not proven yet.
struct Open<'a> {
    index: usize,
    target: &'a Target,
    /// The coefficients of its fit, prime after prime.
    residues: Vec<i32>,
}

/// What one prime says of the open targets.
enum Image {
    /// A row for each target, and a column for each term.
    Coefficients(Mat<f64>),
    /// The prime divides a denominator or a minor.
    Useless,
    Refuted,
}

impl System<'_> {
    /// All relations of the `targets`, or `None` if one is refuted.
    pub fn solve_all(
        &self,
        targets: &[Target],
        observer: &mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> Result<Option<Vec<RationalPolynomial>>> {
        let Solution::Relations(relations) = self.solve(targets, Effort::All, observer)? else {
            return Ok(None);
        };
        match relations.into_iter().collect() {
            Some(relations) => Ok(Some(relations)),
            None => Err(too_many_digits()),
        }
    }

    /// Stops where the `effort` ends. The `observer` gets the digits of P.
    pub fn solve(
        &self,
        targets: &[Target],
        effort: Effort,
        observer: &mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> Result<Solution> {
        let mut relations = vec![None; targets.len()];
        let mut open = Vec::with_capacity(targets.len());
        for (index, target) in targets.iter().enumerate() {
            open.push(Open {
                index,
                target,
                residues: Vec::new(),
            });
        }
        let mut primes = Prime::all();
        let mut moduli = Moduli::new();
        let prover = Prover {
            terms: self.terms.iter().cloned().map(Arc::new).collect(),
            heights: self.points.heights(),
        };
        let next_count = |primes: usize, open: &[Open<'_>]| {
            let needs = open
                .iter()
                .map(|open| least_primes(&open.target.term, &prover.heights));
            effort.next_count(primes, needs)
        };
        // The first round is short, as it is the one that refutes a wrong guess.
        let mut wanted = FIRST_PRIMES;
        while !open.is_empty() {
            let round = Round::new(self, &open);
            round.check_memory(wanted)?;
            while moduli.count() < wanted {
                if observer((moduli.product().bits() as f64 * LOG10_2) as u64).is_break() {
                    return Err(Error::Cancelled);
                }
                let size = PRIMES_AT_A_TIME.min(wanted - moduli.count());
                let batch: Vec<Prime> = primes.by_ref().take(size).collect();
                if batch.is_empty() {
                    return Err(too_many_digits());
                }
                let images = in_pieces(batch.len(), 1, |i| round.image(batch[i.start]));
                for (prime, image) in batch.into_iter().zip(images) {
                    match image {
                        Image::Coefficients(coefficients) => {
                            moduli.push(prime);
                            record(&coefficients, &mut open);
                        }
                        Image::Useless => {}
                        Image::Refuted => return Ok(Solution::Refuted),
                    }
                }
            }
            let is_allowed =
                |primes: usize| primes > wanted && effort.allows(primes, round.work(primes));
            let is_last = !is_allowed(next_count(wanted, &open));
            prover.prove_ready(&open, &moduli, is_last, &mut relations);
            open.retain(|open| relations[open.index].is_none());
            let next = next_count(wanted, &open);
            if !is_allowed(next) {
                break;
            }
            wanted = next;
        }
        Ok(Solution::Relations(relations))
    }
}

fn record(coefficients: &Mat<f64>, open: &mut [Open<'_>]) {
    for (row, open) in open.iter_mut().enumerate() {
        for term in 0..open.target.fitted_by {
            open.residues.push(coefficients[(row, term)] as i32);
        }
    }
}

/// The system of the targets that are still open.
struct Round<'a> {
    system: &'a System<'a>,
    /// The terms that some fit uses, and then the targets.
    recipe: Recipe,
    fitted_by: Vec<usize>,
    pivots: &'a [usize],
    other_points: Vec<usize>,
}

impl<'a> Round<'a> {
    fn new(system: &'a System<'a>, open: &[Open<'_>]) -> Self {
        let fitted_by: Vec<usize> = open.iter().map(|open| open.target.fitted_by).collect();
        let used = fitted_by.iter().copied().max().unwrap_or(1);
        let mut terms: Vec<&PowerProduct> = system.terms[..used].iter().collect();
        terms.extend(open.iter().map(|open| &open.target.term));
        let pivots = &system.pivots[..used];
        let mut is_other = vec![true; system.points.count()];
        for &pivot in pivots {
            is_other[pivot] = false;
        }
        Self {
            system,
            recipe: Recipe::new(&terms),
            fitted_by,
            pivots,
            other_points: (0..is_other.len())
                .filter(|&point| is_other[point])
                .collect(),
        }
    }

    fn coefficients(&self) -> f64 {
        self.fitted_by.iter().sum::<usize>() as f64
    }

    /// The multiply-adds of the solves, checks and remaindering for so many `primes`.
    fn work(&self, primes: usize) -> f64 {
        let terms = self.pivots.len() as f64;
        let targets = self.fitted_by.len() as f64;
        let solve = terms * (terms * terms / 2.0 + targets * self.system.points.count() as f64);
        // Euclid's algorithm on one coefficient costs as much as remaindering some hundreds.
        let remaindering = (self.coefficients() + 500.0 * targets) * primes as f64;
        (solve + remaindering) * primes as f64
    }

    fn check_memory(&self, primes: usize) -> Result<()> {
        // In units of eight bytes: a residue takes half of one, and adds a fifth of one to the result.
        let residues = self.coefficients() * (primes + PRIMES_AT_A_TIME) as f64;
        let terms = self.pivots.len();
        let tables = 4
            * (terms + self.fitted_by.len())
            * terms.max(POINTS_AT_A_TIME.min(self.other_points.len()));
        self.system
            .limits
            .check_memory::<f64>(residues + tables as f64, f64::MANTISSA_DIGITS)
    }

    fn image(&self, prime: Prime) -> Image {
        let Some(residues) = Residues::new(self.system.points, prime) else {
            return Image::Useless;
        };
        let terms = self.pivots.len();
        let mut table = residues.table(&self.recipe, self.pivots);
        if eliminate(table.view_mut(), prime).is_none() {
            return Image::Useless;
        }
        let coefficients = table.view().get(terms.., ..);
        for (row, &fitted_by) in self.fitted_by.iter().enumerate() {
            if (fitted_by..terms).any(|term| coefficients[(row, term)] != 0.0) {
                return Image::Refuted;
            }
        }
        for points in self.other_points.chunks(POINTS_AT_A_TIME) {
            let mut values = residues.table(&self.recipe, points);
            let (of_terms, of_relations) = values.view_mut().split_at_row_mut(terms);
            prime.add_product(of_relations, coefficients, of_terms.as_ref());
            if (0..points.len()).any(|point| {
                values.column(point)[terms..]
                    .iter()
                    .any(|&value| value != 0.0)
            }) {
                return Image::Refuted;
            }
        }
        Image::Coefficients(coefficients.to_owned())
    }
}

/// Turns residues into proven relations.
struct Prover {
    terms: Vec<Arc<PowerProduct>>,
    /// For each variable, the most bits in a numerator or a denominator of a point.
    heights: Vec<u64>,
}

impl Prover {
    /// Enters the relations that the `moduli` suffice for. Later targets seldom have shorter coefficients than the
    /// first, so unless this is the last chance, they are tried only if that one succeeds.
    fn prove_ready(
        &self,
        open: &[Open<'_>],
        moduli: &Moduli,
        is_last: bool,
        relations: &mut [Option<RationalPolynomial>],
    ) {
        let (first, others) = open.split_at(1);
        relations[first[0].index] = self.prove(&first[0], moduli);
        if is_last || relations[first[0].index].is_some() {
            let found = in_pieces(others.len(), 1, |i| self.prove(&others[i.start], moduli));
            for (open, relation) in others.iter().zip(found) {
                relations[open.index] = relation;
            }
        }
    }

    fn prove(&self, open: &Open<'_>, moduli: &Moduli) -> Option<RationalPolynomial> {
        let count = open.target.fitted_by;
        let residue = |prime: usize, term: usize| f64::from(open.residues[prime * count + term]);
        let Fractions {
            numerators,
            denominator,
        } = reconstruct(moduli, count, &residue)?;
        let mut terms: Vec<(Arc<PowerProduct>, BigInt)> =
            self.terms.iter().cloned().zip(numerators).collect();
        terms.push((Arc::new(open.target.term.clone()), denominator.clone()));
        terms.reverse();
        let relation = RationalPolynomial::from_numerators(self.heights.len(), terms, denominator);
        (self.most_bits_of_a_value(&relation) < moduli.product().bits()).then_some(relation)
    }

    /// A bound on the numerators' polynomial at any point, times each coordinate's denominator to its highest power.
    fn most_bits_of_a_value(&self, relation: &RationalPolynomial) -> u64 {
        let mut bits = 0;
        for (_, numerator) in relation.numerators() {
            bits = numerator.bits().max(bits);
        }
        for (degree, height) in relation.degrees().into_iter().zip(&self.heights) {
            bits += u64::from(degree) * height;
        }
        bits + u64::from(relation.numerators().len().ilog2()) + 1
    }
}
