//! The terms that are worth adding to a candidate, or putting in place of one that it has.
//!
//! A new term is an old one times a *step*. One matrix product tells what each step would do to the
//! sum of squares, and the best new terms are stepped from again.

use std::collections::HashSet;

use faer::{ColRef, Mat};

use super::prediction::Prediction;
use super::projection::{Projection, Weights};
use super::sample::Sample;
use super::support::{MOST_TERMS, Support, Term};
use crate::numbers::linalg::{Dense, dot, short};
use crate::numbers::sorting::sort_by;

/// Up to this many columns, a step can be in any two of them.
const FEW: usize = 12;

/// A product of two columns with both signs shows in neither alone. This many of them are paired.
const SIGNED: usize = 48;

/// The additions, and the exchanges, that are handed to the beam.
const KEPT_CHANGES: usize = 4;

/// The rounds of stepping from new terms. Each reaches terms that are one step further from the old ones.
const CLIMBS: usize = 2;

/// The new terms of each kind that a round steps from.
const CLIMBERS: usize = 2;

/// What is left of a term beside the others cannot be resolved below this share of its square.
const RESOLVED: f64 = 1e-14;

pub(super) struct Steps {
    terms: Vec<Term>,
    /// A column for each.
    values: Mat<f64>,
    squares: Mat<f64>,
}

impl Steps {
    pub fn new(sample: &Sample) -> Self {
        let mut terms = vec![
            Term::power(sample.target, 1),
            Term::power(sample.target, -1),
        ];
        for &column in &sample.others {
            let exponents: &[i32] = if sample.is_logarithm(column) {
                &[1]
            } else {
                &[1, -1, 2, -2]
            };
            terms.extend(
                exponents
                    .iter()
                    .map(|&exponent| Term::power(column, exponent)),
            );
        }
        let mut paired = sample.others.clone();
        let mut exponents = &[(1, 1), (1, -1), (-1, 1), (-1, -1), (2, -2), (-2, 2)][..];
        paired.retain(|&column| !sample.is_logarithm(column));
        if paired.len() > FEW {
            paired.retain(|&column| sample.columns[column].is_signed);
            paired.truncate(SIGNED);
            exponents = &exponents[..1];
        }
        for (i, &first) in paired.iter().enumerate() {
            for &second in &paired[..i] {
                terms.extend(
                    exponents
                        .iter()
                        .map(|&(a, b)| Term::new([(first, a), (second, b)])),
                );
            }
        }
        let mut values = Mat::zeros(sample.count(), terms.len());
        for (i, term) in terms.iter().enumerate() {
            sample.write(term.factors(), values.col_as_slice_mut(i));
        }
        let squares = Mat::from_fn(values.nrows(), values.ncols(), |row, i| {
            values[(row, i)].powi(2)
        });
        Self {
            terms,
            values,
            squares,
        }
    }
}

struct Change {
    /// The gain in log-likelihood that it promises, less its further cost.
    promise: f64,
    term: Term,
    support: Support,
}

/// The best few, in falling order.
#[derive(Default)]
struct BestChanges(Vec<Change>);

impl BestChanges {
    /// What a change must promise to get on it.
    fn bar(&self) -> f64 {
        self.0
            .get(KEPT_CHANGES - 1)
            .map_or(f64::NEG_INFINITY, |last| last.promise)
    }

    fn offer(&mut self, change: Change) {
        if self.0.iter().all(|listed| listed.support != change.support) {
            self.0.insert(
                self.0
                    .partition_point(|listed| listed.promise >= change.promise),
                change,
            );
            self.0.truncate(KEPT_CHANGES);
        }
    }
}

pub(super) struct Screening<'a> {
    sample: &'a Sample,
    support: &'a Support,
    weights: Weights,
    projection: Projection,
    direction: Vec<f64>,
    variances: Vec<f64>,
    rows: f64,
    additions: BestChanges,
    exchanges: BestChanges,
}

impl<'a> Screening<'a> {
    pub fn new(fit: &Prediction<'a>) -> Self {
        let weights = fit.weights();
        let projection = Projection::new(fit.candidate, &weights);
        Self {
            sample: fit.candidate.sample,
            support: fit.candidate.support,
            direction: projection.direction(),
            variances: projection.variances(),
            rows: fit.effective_rows(),
            additions: BestChanges::default(),
            exchanges: BestChanges::default(),
            weights,
            projection,
        }
    }

    /// The candidate without each of the two terms that it would miss least.
    pub fn removals(&self) -> Vec<Support> {
        let loss = |t: usize| self.direction[t].powi(2) / self.variances[t];
        let mut order: Vec<usize> = (0..self.support.len()).collect();
        sort_by(&mut order, |&a, &b| loss(a).total_cmp(&loss(b)));
        order
            .into_iter()
            .filter_map(|t| self.sample.support(self.support.without(t)))
            .take(2)
            .collect()
    }

    /// The candidate with a further term, and with another in place of one.
    pub fn changes(mut self, steps: &Steps) -> Vec<Support> {
        let mut bases = self.support.terms().to_vec();
        let mut tried = HashSet::new();
        bases.push(Term::default());
        for _ in 0..=CLIMBS {
            for base in bases.drain(..).filter(|base| tried.insert(base.clone())) {
                self.step_from(&base, steps);
            }
            for list in [&self.additions, &self.exchanges] {
                bases.extend(
                    list.0
                        .iter()
                        .take(CLIMBERS)
                        .map(|change| change.term.clone()),
                );
            }
        }
        self.additions
            .0
            .into_iter()
            .chain(self.exchanges.0)
            .map(|change| change.support)
            .collect()
    }

    /// For each step from `base`: its inner products with Q and with the slopes' weights, and its square.
    fn products(&self, base: &Term, steps: &Steps) -> (Mat<f64>, Mat<f64>) {
        let plain = self.sample.values(base);
        let k = self.support.len();
        let weighted = short::products(&plain, &self.weights.values);
        let mut left = Mat::<f64>::zeros(plain.len(), k + 1);
        let pairs = self
            .projection
            .basis
            .iter()
            .map(|column| (column, &weighted))
            .chain([(&self.weights.slopes, &plain)]);
        for (i, (a, b)) in pairs.enumerate() {
            let column = left.col_as_slice_mut(i);
            column.copy_from_slice(a);
            short::multiply(column, b);
        }
        let squares: Vec<f64> = weighted.iter().map(|value| value * value).collect();
        (
            left.transpose().times(&steps.values),
            steps
                .squares
                .transpose()
                .times(ColRef::from_slice(&squares).as_mat()),
        )
    }

    fn step_from(&mut self, base: &Term, steps: &Steps) {
        let (products, squares) = self.products(base, steps);
        let k = self.support.len();
        let before = self.projection.precision();
        let target = self.sample.target;
        let mut shares = vec![0.0; k];
        let base_power = base.exponent(target);
        let mut additions = Vec::new();
        let mut exchanges = Vec::new();
        for (i, step) in steps.terms.iter().enumerate() {
            let of_step = products.col_as_slice(i);
            let square = squares[(i, 0)];
            shares.copy_from_slice(&of_step[..k]);
            let left = (square - dot(&shares, &shares)).max(RESOLVED * square);
            let slope = f64::from(base_power + step.exponent(target)) * of_step[k]
                - dot(&shares, &self.projection.reduced);
            let precision = before + slope * slope / left;
            if !precision.is_finite() {
                continue;
            }
            additions.push((precision, i, None));
            self.projection.solve(&mut shares);
            let mut least = f64::INFINITY;
            let mut idlest = 0;
            for (t, share) in shares.iter().enumerate() {
                let loss = (self.direction[t] * left - share * slope).powi(2)
                    / (left * (self.variances[t] * left + share * share));
                if loss < least {
                    least = loss;
                    idlest = t;
                }
            }
            exchanges.push((precision - least, i, Some(idlest)));
        }
        if k == MOST_TERMS {
            additions.clear();
        }
        for mut all in [additions, exchanges] {
            all.retain(|&(precision, ..)| precision > 0.0);
            if all.len() > KEPT_CHANGES + k {
                all.select_nth_unstable_by(KEPT_CHANGES + k, |a, b| b.0.total_cmp(&a.0));
                all.truncate(KEPT_CHANGES + k);
            }
            all.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            for (precision, i, replaced) in all {
                self.propose(
                    0.5 * self.rows * (precision / before).ln(),
                    base,
                    &steps.terms[i],
                    replaced,
                );
            }
        }
    }

    fn propose(&mut self, gain: f64, base: &Term, step: &Term, replaced: Option<usize>) {
        let list = if replaced.is_some() {
            &mut self.exchanges
        } else {
            &mut self.additions
        };
        if gain < list.bar() {
            return;
        }
        let term = base.times(step);
        let width = self.sample.width;
        if self.support.terms().contains(&term) {
            return;
        }
        let mut terms = replaced.map_or_else(
            || self.support.terms().to_vec(),
            |t| self.support.without(t),
        );
        terms.push(term.clone());
        if let Some(support) = self.sample.support(terms).filter(|new| new != self.support) {
            let promise = gain - support.cost(width) + self.support.cost(width);
            list.offer(Change {
                promise,
                term,
                support,
            });
        }
    }
}
