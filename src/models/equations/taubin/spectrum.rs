//! The steepest polynomials of one degree, along the zero set of the equations so far.

use faer::{Mat, MatRef};

use crate::algebra::zero_set::{Steep, factors, steepest};
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::numbers::linalg::{Dense, in_pieces};

pub(crate) struct Spectrum<'a> {
    pub projected: &'a Projected,
    pub support: &'a Support,
    /// All monomials at the points.
    values: Mat<f64>,
    /// The polynomials of a span there.
    spanned: Option<Mat<f64>>,
}

impl<'a> Spectrum<'a> {
    pub fn new(projected: &'a Projected, support: &'a Support) -> Self {
        let values = support.monomials.matrix(projected.cloud.iter());
        Self {
            spanned: support.basis.as_ref().map(|basis| values.times(basis)),
            projected,
            support,
            values,
        }
    }

    /// The columns of `values` at `indices`, on the `rows`, times the roots of their weights. Below them, each
    /// has a row of the size of its rounding error, so that exact relations leave the rank full.
    fn weighted(values: &Mat<f64>, indices: &[usize], rows: &[(usize, f64)]) -> Mat<f64> {
        let mut matrix = Mat::zeros(rows.len() + indices.len(), indices.len());
        for (i, &t) in indices.iter().enumerate() {
            let column = matrix.col_as_slice_mut(i);
            let values = values.col_as_slice(t);
            for (entry, &(p, root)) in column.iter_mut().zip(rows) {
                *entry = values[p] * root;
            }
            let size = matrix.col(i).norm_l2().max(1e-8);
            matrix[(rows.len() + i, i)] = size * f64::EPSILON;
        }
        matrix
    }

    /// The [weighted](Self::weighted) values of the polynomials that may be combined.
    fn candidates(&self, rows: &[(usize, f64)]) -> Mat<f64> {
        match &self.spanned {
            Some(values) => Self::weighted(values, &(0..values.ncols()).collect::<Vec<_>>(), rows),
            None => Self::weighted(&self.values, &self.support.indices, rows),
        }
    }

    /// The points that have a weight, each with its root.
    fn rows(weights: &[f64]) -> Vec<(usize, f64)> {
        let used = weights.iter().enumerate().filter(|(_, w)| **w > 0.0);
        used.map(|(p, weight)| (p, weight.sqrt())).collect()
    }

    /// For each point, the share that it has in its own least-squares fit. It is near 1 for a point
    /// that alone keeps some polynomial from vanishing.
    pub fn leverages(&self, weights: &[f64]) -> Vec<f64> {
        let rows = Self::rows(weights);
        let basis = self.candidates(&rows);
        let basis = factors(basis).0;
        let mut leverages = vec![0.0; weights.len()];
        for column in basis.col_iter() {
            for (&(p, _), q) in rows.iter().zip(column.iter()) {
                leverages[p] += q * q;
            }
        }
        leverages
    }

    /// The steepest polynomials with these weights on the points. Each has a mean squared slope of 1.
    pub fn steepest(&self, weights: &[f64]) -> Vec<Steep> {
        let total: f64 = weights.iter().sum();
        let rows = Self::rows(&weights.iter().map(|w| w / total).collect::<Vec<_>>());
        let noise = &self.projected.cloud.noise;
        let in_noise = |&(p, root): &(usize, f64)| (p, root * noise.weight(p).sqrt());
        let values = self.candidates(&rows.iter().map(in_noise).collect::<Vec<_>>());
        steepest(values.as_ref(), |basis| self.gradient_gram(basis, &rows)).unwrap_or_default()
    }

    /// The Gram matrix of the gradients of the polynomials in `basis`.
    ///
    /// A derivative is a polynomial of lower degree, so it is held by its coordinates in an
    /// orthonormal basis of those. That makes the cost independent of the points, once that is known.
    fn gradient_gram(&self, basis: MatRef<'_, f64>, rows: &[(usize, f64)]) -> Mat<f64> {
        let Support {
            monomials, indices, ..
        } = self.support;
        let projected = self.projected;
        let spanned = self.support.basis.as_ref().map(|span| span.times(basis));
        let basis = spanned.as_ref().map_or(basis, Mat::as_ref);
        let quotients = || indices.iter().flat_map(|&t| &monomials.quotients[t]);
        let distinct = |mut all: Vec<usize>| {
            all.sort_unstable();
            all.dedup();
            all
        };
        let lower = distinct(quotients().map(|q| q.index).collect());
        let variables = distinct(quotients().map(|q| q.variable).collect());
        let m = lower.len();
        let k = basis.ncols();
        let (q, triangle) = factors(Self::weighted(&self.values, &lower, rows));
        let mut derivatives = Mat::<f64>::zeros(variables.len() * m, k);
        for (a, &j) in variables.iter().enumerate() {
            let mut plain = Mat::<f64>::zeros(m, k);
            for (i, &t) in indices.iter().enumerate() {
                for q in monomials.quotients[t].iter().filter(|q| q.variable == j) {
                    let row = lower.partition_point(|&index| index < q.index);
                    plain
                        .row_mut(row)
                        .copy_from(basis.row(i) * f64::from(q.exponent));
                }
            }
            derivatives
                .subrows_mut(a * m, m)
                .copy_from(triangle.times(plain));
        }
        if projected.codimension == 0 && projected.cloud.noise.is_shared() {
            for (a, &j) in variables.iter().enumerate() {
                let mut block = derivatives.subrows_mut(a * m, m);
                block *= projected.cloud.noise.typical()[j];
            }
            return derivatives.gram();
        }
        let q = q.subrows(0, rows.len());
        let is_mixed = projected.codimension > 0 || projected.cloud.noise.is_correlated();
        // The Gram matrix is H + Hᵀ, where H sums over the pairs of variables in one order.
        let halves = in_pieces(variables.len(), 1, |a| {
            let a = a.start;
            let mut half = Mat::<f64>::zeros(m, k);
            for b in (0..=a).filter(|&b| b == a || is_mixed) {
                let share = if a == b { 0.5 } else { 1.0 };
                let metric =
                    |&(p, _): &(usize, f64)| projected.metric(p, variables[a], variables[b]);
                let metric: faer::Col<f64> = rows.iter().map(|row| share * metric(row)).collect();
                half += q
                    .transpose()
                    .times(metric.as_diagonal() * q)
                    .times(derivatives.subrows(b * m, m));
            }
            half
        });
        let mut stacked = Mat::<f64>::zeros(derivatives.nrows(), k);
        for (a, half) in halves.iter().enumerate() {
            stacked.subrows_mut(a * m, m).copy_from(half);
        }
        let half = derivatives.transpose().times(stacked);
        &half + half.transpose()
    }
}
