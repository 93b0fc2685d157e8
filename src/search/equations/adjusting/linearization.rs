//! The least-squares problem of one Gauss-Newton step on the distances.
//!
//! At its foot, a point's squared distance is bᵀ W b, with b the linearised values of the equations at
//! the point and W = (J Jᵀ + μ²)⁻¹. Adding polynomials δ to the equations adds δ(foot) to b.

use faer::linalg::solvers::{Llt, Solve};
use faer::{Col, Mat, MatRef, Side};

use crate::fitting::zero_set::orthonormalizer;
use crate::numbers::linalg::in_pieces;
use crate::points::sample;
use crate::search::equations::input::cloud::Cloud;
use crate::search::equations::model::{Model, Workplace};

/// Below this blur, the equations are linear over the length of a move, to three digits.
const STRAIGHT: f64 = 1e-3;

/// The normal equations are formed and factored if that takes fewer multiply-adds than this.
const DIRECT_WORK: f64 = 1e9;

/// So few unknowns cost little more than finding the feet, however many points there are.
const FEW_UNKNOWNS: usize = 100;

/// The rounds of conjugate gradients that stand in for the factorisation otherwise.
const ROUNDS: usize = 12;

/// The points whose rows are held at a time.
const PIECE: usize = 1024;

/// Added to the diagonal in proportion, so that a direction which the data leave open stays put.
const DAMPING: f64 = 1e-13;

pub(crate) struct Linearization {
    /// Each point's squared distance.
    pub squares: Vec<f64>,
    feet: Vec<f64>,
    /// b and W, point after point.
    pub offsets: Vec<f64>,
    weights: Vec<f64>,
}

impl Linearization {
    pub fn new(model: &Model, cloud: &Cloud) -> Self {
        let r = model.count();
        let pieces = model.each(cloud, model.fit_floor(), |workplace, points| {
            let Workplace {
                evaluator,
                projector,
                shift,
            } = workplace;
            let mut piece = Self::with_capacity(points.len(), cloud.variables, r);
            for p in points {
                let local = &mut evaluator.around(cloud, p);
                let settled = (model.blur > STRAIGHT).then(|| projector.settle(local, shift));
                let square =
                    (settled.flatten()).unwrap_or_else(|| projector.estimate(local, shift));
                piece.squares.push(if square.is_nan() {
                    f64::INFINITY
                } else {
                    square
                });
                piece.feet.extend(cloud.moved(p, shift));
                piece.offsets.extend_from_slice(projector.offset());
                let start = piece.weights.len();
                piece.weights.resize(start + r * r, 0.0);
                projector.write_weights(&mut piece.weights[start..]);
            }
            piece
        });
        let mut all = Self::with_capacity(cloud.count(), cloud.variables, r);
        for piece in pieces {
            all.squares.extend(piece.squares);
            all.feet.extend(piece.feet);
            all.offsets.extend(piece.offsets);
            all.weights.extend(piece.weights);
        }
        all
    }

    fn with_capacity(points: usize, variables: usize, equations: usize) -> Self {
        Self {
            squares: Vec::with_capacity(points),
            feet: Vec::with_capacity(points * variables),
            offsets: Vec::with_capacity(points * equations),
            weights: Vec::with_capacity(points * equations * equations),
        }
    }
}

/// The unknowns: for each equation, the shares of polynomials that are orthonormal on the points.
#[derive(Clone)]
pub(crate) struct Unknowns {
    /// For each family, those polynomials in terms of its directions, and in terms of monomials.
    pub changes: Vec<Mat<f64>>,
    pub polynomials: Vec<Mat<f64>>,
    /// For each equation, its family and the place of its first unknown.
    pub places: Vec<(usize, usize)>,
    pub count: usize,
}

impl Unknowns {
    pub fn new(model: &Model, cloud: &Cloud, kept: &[usize]) -> Option<Self> {
        let chosen = sample(kept.len(), (3 * model.monomials.len()).max(PIECE));
        let places = chosen.iter().map(|&i| cloud.place(kept[i]));
        let values = model.monomials.matrix(places) / (chosen.len() as f64).sqrt();
        let (mut changes, mut polynomials, mut places) = (Vec::new(), Vec::new(), Vec::new());
        let mut count = 0;
        for (f, family) in model.families.iter().enumerate() {
            let width = family.directions.ncols();
            let mut own = &values * &family.directions;
            // Rows at rounding level keep the rank full where a direction vanishes on the points.
            let rows = own.nrows();
            own.resize_with(rows + width, width, |p, i| {
                f64::from(p - rows == i) * f64::EPSILON
            });
            changes.push(orthonormalizer(own.as_ref())?);
            polynomials.push(&family.directions * &changes[f]);
            for _ in family.equations.clone() {
                places.push((f, count));
                count += width;
            }
        }
        Some(Self {
            changes,
            polynomials,
            places,
            count,
        })
    }

    /// The part of `step` that belongs to a family: a column for each of its equations.
    pub fn of_family<'a>(&self, model: &Model, f: usize, step: &'a [f64]) -> MatRef<'a, f64> {
        let (equations, width) = (&model.families[f].equations, self.changes[f].ncols());
        let part = &step[self.places[equations.start].1..][..width * equations.len()];
        MatRef::from_column_major_slice(part, width, equations.len())
    }
}

/// The problem on the points that are kept.
pub(crate) struct Normal<'a> {
    model: &'a Model,
    linear: &'a Linearization,
    unknowns: &'a Unknowns,
    kept: &'a [usize],
    /// The factored normal matrix, where that is affordable.
    pub factor: Option<Llt<f64>>,
}

impl<'a> Normal<'a> {
    pub fn new(
        model: &'a Model,
        linear: &'a Linearization,
        unknowns: &'a Unknowns,
        kept: &'a [usize],
    ) -> Self {
        let mut normal = Self {
            model,
            linear,
            unknowns,
            kept,
            factor: None,
        };
        let (s, size) = (kept.len() as f64, unknowns.count as f64);
        let changing = (model.families.iter()).filter(|family| family.directions.ncols() > 0);
        let single = changing.map(|family| family.equations.len()).sum::<usize>() == 1;
        if single || unknowns.count <= FEW_UNKNOWNS || (s + size) * size * size <= DIRECT_WORK {
            normal.factor = (unknowns.count > 0)
                .then(|| normal.matrix().llt(Side::Lower).ok())
                .flatten();
        }
        normal
    }

    /// For each family, its polynomials at the feet of the `points`.
    fn rows(&self, points: &[usize]) -> Vec<Mat<f64>> {
        let n = self.model.monomials.variables();
        let feet = points.iter().map(|&p| &self.linear.feet[p * n..][..n]);
        let values = self.model.monomials.matrix(feet);
        (self.unknowns.polynomials.iter().map(|own| &values * own)).collect()
    }

    /// The lower triangle of Σ W ⊗ φφᵀ.
    fn matrix(&self) -> Mat<f64> {
        let (Unknowns { places, count, .. }, r) = (self.unknowns, self.model.count());
        // A few pieces run side by side, each with a sum of its own.
        let size = self
            .kept
            .len()
            .div_ceil(if *count > 256 { 2 } else { 16 })
            .max(128);
        let sums = in_pieces(self.kept.len(), size, |stretch| {
            let mut sum = Mat::<f64>::zeros(*count, *count);
            for points in self.kept[stretch].chunks(PIECE) {
                let rows = self.rows(points);
                let mut weighted = Mat::<f64>::zeros(points.len(), *count);
                for (i, &(family, first)) in places.iter().enumerate() {
                    for (j, &(other, start)) in places[..=i].iter().enumerate() {
                        let weight = |&p: &usize| self.linear.weights[(p * r + i) * r + j];
                        let weights: Vec<f64> = points.iter().map(weight).collect();
                        for t in 0..rows[other].ncols() {
                            let factors = rows[other].col_as_slice(t).iter().zip(&weights);
                            let column = weighted.col_as_slice_mut(start + t).iter_mut();
                            column.zip(factors).for_each(|(out, (a, b))| *out = a * b);
                        }
                    }
                    let (own, width) = (&rows[family], rows[family].ncols());
                    let mut block = sum.submatrix_mut(first, 0, width, first + width);
                    block += own.transpose() * weighted.subcols(0, first + width);
                }
            }
            sum
        });
        let mut matrix = (sums.into_iter().reduce(|a, b| a + b)).unwrap_or_else(Mat::new);
        (0..matrix.nrows()).for_each(|i| matrix[(i, i)] *= 1.0 + DAMPING);
        matrix
    }

    /// Σ φ ⊗ W b over the `points`, where `values` gives b for the i-th of them and an equation.
    fn pulled_back(
        &self,
        points: &[usize],
        rows: &[Mat<f64>],
        values: impl Fn(usize, usize) -> f64,
    ) -> Col<f64> {
        let r = self.model.count();
        let mut forces = Mat::<f64>::zeros(r, points.len());
        for (i, &p) in points.iter().enumerate() {
            let force = forces.col_as_slice_mut(i);
            for (j, row) in self.linear.weights[p * r * r..][..r * r]
                .chunks(r)
                .enumerate()
            {
                let value = values(i, j);
                (force.iter_mut().zip(row)).for_each(|(force, weight)| *force += weight * value);
            }
        }
        let mut sums = Vec::with_capacity(self.unknowns.count);
        for (family, rows) in self.model.families.iter().zip(rows) {
            let own = forces.subrows(family.equations.start, family.equations.len());
            let block = rows.transpose() * own.transpose();
            block
                .col_iter()
                .for_each(|column| sums.extend(column.iter()));
        }
        sums.into_iter().collect()
    }

    /// The step that best cancels the values `offsets`, and the decrease that it promises.
    pub fn step(&self, offsets: &[f64]) -> (Vec<f64>, f64) {
        let (r, zero) = (self.model.count(), Col::<f64>::zeros(self.unknowns.count));
        let pieces = in_pieces(self.kept.len(), PIECE / 2, |stretch| {
            let (points, rows) = (&self.kept[stretch.clone()], self.rows(&self.kept[stretch]));
            let pull = self.pulled_back(points, &rows, |i, j| -offsets[points[i] * r + j]);
            (pull, points, self.factor.is_none().then_some(rows))
        });
        let right = (pieces.iter()).fold(zero.clone(), |sum, (pull, ..)| sum + pull);
        let step = match &self.factor {
            Some(factor) => factor.solve(&right),
            None => conjugate_gradients(&right, |direction| {
                let direction: Vec<f64> = direction.iter().copied().collect();
                let parts = in_pieces(pieces.len(), 1, |i| {
                    let (_, points, rows) = &pieces[i.start];
                    self.applied(points, rows.as_deref().unwrap_or_default(), &direction)
                });
                parts.iter().fold(zero.clone(), |sum, part| sum + part)
            }),
        };
        (step.iter().copied().collect(), step.transpose() * right)
    }

    /// The normal matrix of some `points`, times `step`.
    fn applied(&self, points: &[usize], rows: &[Mat<f64>], step: &[f64]) -> Col<f64> {
        let mut changes = Mat::<f64>::zeros(self.model.count(), points.len());
        for (f, (family, rows)) in self.model.families.iter().zip(rows).enumerate() {
            let own = self.unknowns.of_family(self.model, f, step).transpose() * rows.transpose();
            (changes.subrows_mut(family.equations.start, family.equations.len())).copy_from(own);
        }
        self.pulled_back(points, rows, |i, j| changes[(j, i)])
    }
}

fn conjugate_gradients(right: &Col<f64>, apply: impl Fn(&Col<f64>) -> Col<f64>) -> Col<f64> {
    let mut solution = Col::<f64>::zeros(right.nrows());
    let (mut remainder, mut direction) = (right.clone(), right.clone());
    for _ in 0..ROUNDS {
        let (image, square) = (apply(&direction), remainder.squared_norm_l2());
        let length = square / (direction.transpose() * &image);
        if !length.is_normal() {
            break;
        }
        solution += &direction * length;
        remainder -= image * length;
        direction = direction * (remainder.squared_norm_l2() / square) + &remainder;
    }
    solution
}
