//! Growing the few order ideals that are least steep, a term at a time.

use std::collections::HashSet;

use faer::Mat;

use super::Observer;
use super::steepness::Steepness;
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::orthogonal::{Basis, Residual, numbers_in_basis};
use crate::numbers::linalg::{Columns, dot, in_pieces, inner_products};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::numbers::sorting::sort_by;
use crate::points::EmpiricalPoints;
use crate::points::precision::{Limits, Task, in_doubt};

/// The width of the beam is this over the square of the number of points, and over the cost of the scalar.
const WORK: usize = 1 << 16;

/// The fewest order ideals in the beam.
const LEAST_WIDTH: usize = 4;

/// The most order ideals in the beam.
const MOST_WIDTH: usize = 128;

/// Past this many points, one order ideal grows by the term that is itself least steep, as
/// eigenvalues at every step would make the time grow as s⁴.
const MANY_POINTS: usize = 400;

/// A term whose residual has a larger relative error than this cannot be ranked.
const RANKABLE: f64 = 1e-3;

#[derive(Clone)]
struct State<W> {
    basis: Basis<W>,
    gram: Mat<f64>,
}

/// A way to grow a state.
struct Extension<W> {
    residual: Residual<W>,
    /// The new column of the Gram matrix.
    border: Vec<f64>,
    score: f64,
}

impl<W: Scalar> State<W> {
    /// The extension by each corner that is clearly independent.
    fn extensions(&mut self, max_degree: u64, is_greedy: bool) -> Vec<Extension<W>> {
        let basis = &mut self.basis;
        let k = self.gram.ncols();
        let corners = corners(basis.terms(), max_degree);
        if corners.is_empty() {
            return Vec::new();
        }
        let block = basis.block(&corners, k);
        let mut residuals: Vec<_> = (0..corners.len())
            .map(|i| basis.residual(&block, i, k))
            .collect();
        residuals.retain(|residual| residual.error < residual.length * RANKABLE);
        residuals.iter_mut().for_each(Residual::normalize);
        let mut borders = Mat::<f64>::zeros(k + 1, residuals.len());
        for (i, residual) in residuals.iter().enumerate() {
            borders[(k, i)] = dot(residual.gradient(), residual.gradient()).to_f64();
        }
        let mut scores: Vec<f64> = borders.row(k).iter().copied().collect();
        if !is_greedy && !residuals.is_empty() {
            let mut gradients = Columns::with_capacity(basis.gradients().nrows(), residuals.len());
            for residual in residuals.iter() {
                gradients.push(residual.gradient());
            }
            let products = inner_products(basis.gradients(), gradients.view(), basis.bits());
            for i in 0..residuals.len() {
                for (entry, product) in borders
                    .col_as_slice_mut(i)
                    .iter_mut()
                    .zip(products.column(i))
                {
                    *entry = product.to_f64();
                }
            }
            scores = Steepness::new(self.gram.as_ref())
                .map_or(scores, |steepness| steepness.extended(borders.as_ref()));
        }
        let extension = |(i, residual): (usize, Residual<W>)| Extension {
            border: borders.col_as_slice(i).to_vec(),
            score: scores[i],
            residual,
        };
        residuals.into_iter().enumerate().map(extension).collect()
    }

    fn grown(mut self, extension: Extension<W>) -> Self {
        let k = self.gram.ncols();
        self.gram
            .resize_with(k + 1, k + 1, |i, j| extension.border[i.min(j)]);
        self.basis.push(extension.residual);
        self
    }
}

/// The corners of the order ideal of `terms`, up to a degree.
fn corners(terms: &[PowerProduct], max_degree: u64) -> Vec<PowerProduct> {
    let mut corners = OrderIdeal::new(terms).map_or(Vec::new(), |ideal| ideal.corners());
    corners.retain(|corner| corner.degree() <= max_degree);
    corners
}

/// The `terms` and one more, in deglex.
fn extended(terms: &[PowerProduct], term: &PowerProduct) -> Vec<PowerProduct> {
    in_deglex(terms.iter().chain([term]).cloned())
}

/// The tolerance, scaled to be about as long as the points are wide on one axis, and no longer on any.
fn lengths<W: Scalar>(points: &EmpiricalPoints<W>) -> Vec<W> {
    let spreads: Vec<_> = points
        .extents()
        .iter()
        .map(|extent| extent.spread)
        .collect();
    let mut largest_share = Magnitude::ZERO;
    for (tolerance, &spread) in points.tolerance().iter().zip(&spreads) {
        if spread > Magnitude::ZERO {
            largest_share = largest_share.max(Magnitude::of(tolerance) / spread);
        }
    }
    if largest_share == Magnitude::ZERO {
        // With no tolerance all are equally stable, and the least steep is the best conditioned.
        let bits = points.precision();
        return spreads
            .iter()
            .map(|spread| spread.to_scalar(bits))
            .collect();
    }
    points
        .tolerance()
        .iter()
        .map(|tolerance| tolerance.clone().shifted(-largest_share.exponent()))
        .collect()
}

pub(super) struct Beam<'a> {
    pub max_degree: Option<u32>,
    pub limits: Limits,
    pub observer: Observer<'a>,
}

impl Task for Beam<'_> {
    /// The order ideals, least steep first, and the precision that ranked them.
    type Output = (Vec<Vec<PowerProduct>>, u32);

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, _: bool) -> Result<Self::Output> {
        let s = points.count();
        let n = points.variables();
        let bits = points.precision();
        let is_greedy = s > MANY_POINTS;
        let width = if is_greedy {
            1
        } else {
            (WORK / (s * s * W::COST.isqrt())).clamp(LEAST_WIDTH, MOST_WIDTH)
        };
        // Two generations, each with residuals for its corners, of which there can be n for each term.
        self.limits.check_memory::<W>(
            (2 * width) as f64 * numbers_in_basis(s, n, n + 1, s + n),
            bits,
        )?;
        let one = PowerProduct::one(n);
        let max_degree = self.max_degree.map_or(u64::MAX, u64::from);
        let mut basis = Basis::new(points, s).with_gradients(&lengths(points));
        basis.extend(std::slice::from_ref(&one), f64::INFINITY);
        let mut states = vec![State {
            basis,
            gram: Mat::zeros(1, 1),
        }];
        for k in 1..s {
            if (self.observer)(k, bits).is_break() {
                break;
            }
            let found = in_pieces(states.len(), 1, |i| {
                let mut state = states[i.start].clone();
                (state.extensions(max_degree, is_greedy), state)
            });
            let mut ranked = Vec::new();
            let mut parents = Vec::new();
            for (extensions, parent) in found {
                for extension in extensions {
                    ranked.push((parents.len(), extension));
                }
                parents.push(parent);
            }
            sort_by(&mut ranked, |a, b| {
                a.1.score.abs().total_cmp(&b.1.score.abs())
            });
            let mut seen = HashSet::new();
            states.clear();
            for (parent, extension) in ranked {
                if states.len() == width {
                    break;
                }
                let parent = &parents[parent];
                if seen.insert(extended(parent.basis.terms(), &extension.residual.term)) {
                    states.push(parent.clone().grown(extension));
                }
            }
            if states.is_empty() {
                let is_capped = self.max_degree.is_some() && parents[0].basis.can_tell_zero();
                return Err(if is_capped {
                    Error::NotQuotientBasis {
                        terms: k,
                        points: s,
                    }
                } else {
                    in_doubt(&parents[0].basis.terms()[k - 1], bits)
                });
            }
        }
        Ok((
            states
                .iter()
                .map(|state| state.basis.terms().to_vec())
                .collect(),
            bits,
        ))
    }
}
