//! The least-squares problem of one Gauss-Newton step: (Σ W ⊗ φφᵀ) δ = −Σ φ ⊗ W b.
//!
//! φ holds, at a foot, the polynomials that may be added to the equations. `linearization` has b and W.

use faer::{Col, Mat, MatRef};

use super::linearization::Linearization;
use crate::algebra::zero_set::orthonormalizer;
use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::Model;
use crate::models::least_squares::{LeastSquares, STIFF, damped_factor};
use crate::numbers::linalg::{Dense, dot, in_pieces, short};
use crate::numbers::scalar::vectorized;
use crate::points::sample;

/// The normal equations are formed and factored if that takes fewer multiply-adds than this.
const DIRECT_WORK: f64 = 1e9;

/// So few unknowns cost little more than finding the feet, however many points there are.
const FEW_UNKNOWNS: usize = 100;

/// The rounds of conjugate gradients that stand in for a factorisation that is too dear.
const ROUNDS: usize = 12;

/// The points whose rows are held at a time.
const PIECE: usize = 1024;

/// The unknowns: for each equation, the shares of polynomials that are orthonormal on the points.
#[derive(Clone)]
pub(crate) struct Unknowns {
    /// For each family, those polynomials in terms of its directions, and in terms of monomials.
    pub changes: Vec<Mat<f64>>,
    pub polynomials: Vec<Mat<f64>>,
    /// For each equation, its family and the index of its first unknown.
    pub starts: Vec<(usize, usize)>,
    pub count: usize,
}

impl Unknowns {
    pub fn new(model: &Model, cloud: &Cloud, kept: &[usize]) -> Option<Self> {
        let chosen = sample(kept.len(), (3 * model.monomials.len()).max(PIECE));
        let points = chosen.iter().map(|&i| cloud.point(kept[i]));
        let values = model.monomials.matrix(points) / (chosen.len() as f64).sqrt();
        let mut changes = Vec::new();
        let mut polynomials = Vec::new();
        let mut starts = Vec::new();
        let mut count = 0;
        for (f, family) in model.families.iter().enumerate() {
            let width = family.directions.ncols();
            let mut directions = values.times(&family.directions);
            // Rows at rounding level keep the rank full where a direction vanishes on the points.
            let rows = directions.nrows();
            directions.resize_with(rows + width, width, |p, i| {
                f64::from(p - rows == i) * f64::EPSILON
            });
            changes.push(orthonormalizer(directions.as_ref())?);
            polynomials.push(family.directions.times(&changes[f]));
            for _ in family.equations.clone() {
                starts.push((f, count));
                count += width;
            }
        }
        Some(Self {
            changes,
            polynomials,
            starts,
            count,
        })
    }

    /// The part of `step` that belongs to a family: a column for each of its equations.
    pub fn of_family<'a>(&self, model: &Model, f: usize, step: &'a [f64]) -> MatRef<'a, f64> {
        let equations = &model.families[f].equations;
        let width = self.changes[f].ncols();
        let part = &step[self.starts[equations.start].1..][..width * equations.len()];
        MatRef::from_column_major_slice(part, width, equations.len())
    }
}

/// The least-squares problem of one step, on the inliers.
pub(crate) struct NormalEquations<'a> {
    model: &'a Model,
    linear: &'a Linearization,
    unknowns: &'a Unknowns,
    /// The points that are summed into the normal matrix, and those whose weights are too large for that.
    ordinary: Vec<usize>,
    stiff: Vec<usize>,
    /// Cholesky's factor of that matrix, where it is affordable.
    factor: Option<Mat<f64>>,
}

/// The solution of the problem.
pub(crate) struct Step {
    pub change: Vec<f64>,
    /// The decrease in the sum of squares that it promises.
    pub promise: f64,
    /// Cholesky's factor of the whole normal matrix, if that was formed.
    pub factor: Option<Mat<f64>>,
}

impl<'a> NormalEquations<'a> {
    pub fn new(
        model: &'a Model,
        linear: &'a Linearization,
        unknowns: &'a Unknowns,
        kept: &[usize],
    ) -> Self {
        let r = model.count();
        let s = kept.len() as f64;
        let size = unknowns.count as f64;
        let is_stiff = |p: &usize| (0..r).any(|i| linear.weights(*p, r)[i * r + i] > STIFF);
        let (stiff, ordinary) = kept.iter().partition(|p| is_stiff(p));
        let mut normal = Self {
            model,
            linear,
            unknowns,
            ordinary,
            stiff,
            factor: None,
        };
        let single = model.changing_equations() == 1;
        let is_affordable =
            single || unknowns.count <= FEW_UNKNOWNS || (s + size) * size * size <= DIRECT_WORK;
        if unknowns.count > 0 && (is_affordable || linear.has_precise_points) {
            normal.factor = damped_factor(normal.matrix());
        }
        if normal.factor.is_none() {
            normal.ordinary = kept.to_vec();
            normal.stiff = Vec::new();
        }
        normal
    }

    /// The right side of the normal equations alone, for the values `offsets` at all points of a linearisation.
    pub fn right_side(
        model: &'a Model,
        linear: &'a Linearization,
        unknowns: &'a Unknowns,
        offsets: &[f64],
    ) -> Vec<f64> {
        let normal = Self {
            ordinary: (0..linear.squares.len()).collect(),
            stiff: Vec::new(),
            factor: None,
            model,
            linear,
            unknowns,
        };
        let mut right = Col::<f64>::zeros(unknowns.count);
        for points in normal.ordinary.chunks(PIECE) {
            right += normal.pulled_back(points, &normal.rows(points), |i, j| {
                -offsets[points[i] * model.count() + j]
            });
        }
        right.iter().copied().collect()
    }

    /// For each family, its polynomials at the feet of the `points`.
    fn rows(&self, points: &[usize]) -> Vec<Mat<f64>> {
        let n = self.model.monomials.variables();
        let feet = points.iter().map(|&p| &self.linear.feet[p * n..][..n]);
        let values = self.model.monomials.matrix(feet);
        let families = self.unknowns.polynomials.iter();
        families
            .map(|polynomials| values.times(polynomials))
            .collect()
    }

    /// The lower triangle of Σ W ⊗ φφᵀ.
    fn matrix(&self) -> Mat<f64> {
        let Unknowns { starts, count, .. } = self.unknowns;
        let r = self.model.count();
        // A few pieces run side by side, each with a sum of its own.
        let size = self
            .ordinary
            .len()
            .div_ceil(if *count > 256 { 2 } else { 16 })
            .max(128);
        let sums = in_pieces(self.ordinary.len(), size, |stretch| {
            let mut sum = Mat::<f64>::zeros(*count, *count);
            for points in self.ordinary[stretch].chunks(PIECE) {
                let rows = self.rows(points);
                let mut weighted = Mat::<f64>::zeros(points.len(), *count);
                for (i, &(family, first)) in starts.iter().enumerate() {
                    for (j, &(other, start)) in starts[..=i].iter().enumerate() {
                        let weight = |&p: &usize| self.linear.weights(p, r)[i * r + j];
                        let weights: Vec<f64> = points.iter().map(weight).collect();
                        for t in 0..rows[other].ncols() {
                            let factors = rows[other].col_as_slice(t).iter().zip(&weights);
                            let column = weighted.col_as_slice_mut(start + t).iter_mut();
                            for (out, (value, weight)) in column.zip(factors) {
                                *out = value * weight;
                            }
                        }
                    }
                    let values = &rows[family];
                    let width = values.ncols();
                    let mut block = sum.submatrix_mut(first, 0, width, first + width);
                    block += values.transpose().times(weighted.subcols(0, first + width));
                }
            }
            sum
        });
        let total = sums.into_iter().reduce(|a, b| a + b);
        total.unwrap_or_else(|| Mat::zeros(*count, *count))
    }

    /// W b for each of the `points`, as a column.
    fn forces(&self, points: &[usize], values: impl Fn(usize, usize) -> f64) -> Mat<f64> {
        let r = self.model.count();
        if let Some(weights) = self.linear.shared_weights() {
            return MatRef::from_column_major_slice(weights, r, r).times(Mat::from_fn(
                r,
                points.len(),
                |j, i| values(i, j),
            ));
        }
        let mut forces = Mat::<f64>::zeros(r, points.len());
        vectorized(
            #[inline(always)]
            || {
                for (i, &p) in points.iter().enumerate() {
                    let force = forces.col_as_slice_mut(i);
                    for (j, row) in self.linear.weights(p, r).chunks_exact(r).enumerate() {
                        short::add_scaled(force, values(i, j), row);
                    }
                }
            },
        );
        forces
    }

    /// Σ φ ⊗ W b over the `points`, where `values` gives b for the i-th of them and an equation.
    fn pulled_back(
        &self,
        points: &[usize],
        rows: &[Mat<f64>],
        values: impl Fn(usize, usize) -> f64,
    ) -> Col<f64> {
        let forces = self.forces(points, values);
        let mut sums = Vec::with_capacity(self.unknowns.count);
        for (family, rows) in self.model.families.iter().zip(rows) {
            let of_family = forces.subrows(family.equations.start, family.equations.len());
            let block = rows.transpose().times(of_family.transpose());
            for column in block.col_iter() {
                sums.extend(column.iter());
            }
        }
        sums.into_iter().collect()
    }

    /// The step that best cancels the values `offsets`.
    pub fn step(&self, offsets: &[f64]) -> Step {
        let r = self.model.count();
        let zero = Col::<f64>::zeros(self.unknowns.count);
        let pieces = in_pieces(self.ordinary.len(), PIECE / 2, |stretch| {
            let points = &self.ordinary[stretch.clone()];
            let rows = self.rows(&self.ordinary[stretch]);
            let pull = self.pulled_back(points, &rows, |i, j| -offsets[points[i] * r + j]);
            (pull, points, self.factor.is_none().then_some(rows))
        });
        let right = pieces
            .iter()
            .fold(zero.clone(), |sum, (pull, ..)| sum + pull);
        if let Some(factor) = &self.factor {
            let mut problem = LeastSquares::new(factor.clone(), right.iter().copied().collect());
            self.add_stiff(&mut problem, offsets);
            let (change, promise) = problem.solve();
            return Step {
                change,
                promise,
                factor: Some(problem.lower),
            };
        }
        let step = conjugate_gradients(&right, |direction| {
            let direction: Vec<f64> = direction.iter().copied().collect();
            let parts = in_pieces(pieces.len(), 1, |i| {
                let (_, points, rows) = &pieces[i.start];
                self.applied(points, rows.as_deref().unwrap_or_default(), &direction)
            });
            parts.iter().fold(zero.clone(), |sum, part| sum + part)
        });
        Step {
            promise: inner_product(&step, &right),
            change: step.iter().copied().collect(),
            factor: None,
        }
    }

    /// With W = C Cᵀ, a point has the rows Cᵀ (φ ⊗ step + b) = 0.
    fn add_stiff(&self, problem: &mut LeastSquares, offsets: &[f64]) {
        let r = self.model.count();
        let mut row = vec![0.0; self.unknowns.count];
        for points in self.stiff.chunks(PIECE) {
            let values = self.rows(points);
            for (position, &p) in points.iter().enumerate() {
                let weights = self.linear.weights(p, r);
                let weights = MatRef::from_column_major_slice(weights, r, r).to_owned();
                let Some(root) = damped_factor(weights) else {
                    continue;
                };
                for shares in (0..r).map(|i| root.col_as_slice(i)) {
                    for (&(family, first), share) in self.unknowns.starts.iter().zip(shares) {
                        let at_foot = values[family].row(position);
                        for (out, value) in row[first..].iter_mut().zip(at_foot.iter()) {
                            *out = share * value;
                        }
                    }
                    problem.add_stiff(&mut row, -dot(shares, &offsets[p * r..][..r]));
                }
            }
        }
    }

    /// The normal matrix of some `points`, times `step`.
    fn applied(&self, points: &[usize], rows: &[Mat<f64>], step: &[f64]) -> Col<f64> {
        let mut changes = Mat::<f64>::zeros(self.model.count(), points.len());
        for (f, (family, rows)) in self.model.families.iter().zip(rows).enumerate() {
            let shares = self.unknowns.of_family(self.model, f, step);
            let at_feet = shares.transpose().times(rows.transpose());
            changes
                .subrows_mut(family.equations.start, family.equations.len())
                .copy_from(at_feet);
        }
        self.pulled_back(points, rows, |i, j| changes[(j, i)])
    }
}

fn inner_product(a: &Col<f64>, b: &Col<f64>) -> f64 {
    a.iter().zip(b.iter()).map(|(a, b)| a * b).sum()
}

fn conjugate_gradients(right: &Col<f64>, apply: impl Fn(&Col<f64>) -> Col<f64>) -> Col<f64> {
    let mut solution = Col::<f64>::zeros(right.nrows());
    let mut remainder = right.clone();
    let mut direction = right.clone();
    for _ in 0..ROUNDS {
        let image = apply(&direction);
        let square = remainder.squared_norm_l2();
        let length = square / inner_product(&direction, &image);
        if !length.is_normal() {
            break;
        }
        solution += &direction * length;
        remainder -= image * length;
        direction = direction * (remainder.squared_norm_l2() / square) + &remainder;
    }
    solution
}
