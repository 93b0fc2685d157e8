//! The shortest move of one point onto the common zeros of r equations F, with Jacobian J.
//!
//! Every step minimises ‖e‖² + ‖F + J e‖² / μ². The *floor* μ keeps it short where J loses rank: at
//! a node, and everywhere if there are more equations than the codimension.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::numbers::linalg::short::{add_scaled, dot};
use crate::numbers::scalar::vectorized;

/// Writes F and then J, by columns, at the point after a move.
pub(crate) trait Local: FnMut(&[f64], &mut [f64]) {}

impl<F: FnMut(&[f64], &mut [f64])> Local for F {}

/// An iteration has converged once a step is this share of the whole move.
pub(super) const SETTLED: f64 = 1e-4;

/// The rounds of the quick iteration. Each gains the ratio of the radius of curvature to the distance.
const ROUNDS: usize = 8;

/// Newton's method gains a factor of e or more in F per step, even from far away.
const LANDING_STEPS: usize = 60;

/// One equation has no floor where its slope is this many times that, as it is far from a node there.
const SMOOTH: f64 = 8.0;

/// The step of the differences that give second derivatives, on data of order 1.
pub(crate) const DIFFERENCE_STEP: f64 = 1e-5;

/// The halvings of a step before it is given up.
const HALVINGS: usize = 32;

/// Room for the work on one point after another.
pub(crate) struct Projector {
    pub(super) equations: usize,
    variables: usize,
    pub floor: f64,
    /// Moves that are shorter than this are rounding error.
    pub(super) resolution: f64,
    local: Vec<f64>,
    /// The value of the linearised equations at the point before its move.
    offset: Vec<f64>,
    /// Cholesky's factor of J Jᵀ + μ² or Jᵀ J + μ², whichever is smaller, with inverted diagonal.
    factor: Vec<f64>,
    scratch: Vec<f64>,
    step: Vec<f64>,
}

/// Writes A Aᵀ.
fn write_gram(gram: &mut [f64], a: MatRef<'_, f64>) {
    let gram = MatMut::from_column_major_slice_mut(gram, a.nrows(), a.nrows());
    matmul(gram, Accum::Replace, a, a.transpose(), 1.0, Par::Seq);
}

/// Replaces a Gram matrix of this `size` by Cholesky's factor of it plus a `ridge`, with inverted diagonal.
#[inline(always)]
fn factor_in_place(gram: &mut [f64], size: usize, ridge: f64) {
    for i in 0..size {
        let (row, later) = gram[i * size..].split_at_mut(size);
        row[i] = (row[i].max(0.0) + ridge).sqrt().recip();
        let inverse = row[i];
        for entry in &mut row[i + 1..] {
            *entry *= inverse;
        }
        for (j, other) in (i + 1..).zip(later.chunks_exact_mut(size)) {
            add_scaled(&mut other[j..], -row[j], &row[j..]);
        }
    }
}

impl Projector {
    pub fn new(equations: usize, variables: usize, floor: f64, resolution: f64) -> Self {
        Self {
            equations,
            variables,
            floor,
            resolution,
            local: vec![0.0; equations * (variables + 1)],
            offset: vec![0.0; equations],
            factor: vec![0.0; equations.min(variables).pow(2)],
            scratch: vec![0.0; equations],
            step: vec![0.0; variables],
        }
    }

    /// F where it was last evaluated.
    pub fn values(&self) -> &[f64] {
        &self.local[..self.equations]
    }

    /// J there, by columns.
    pub fn jacobian(&self) -> &[f64] {
        &self.local[self.equations..]
    }

    /// The linearised F at the point before its move, as [`Self::settle`] left it.
    pub fn offset(&self) -> &[f64] {
        &self.offset
    }

    /// Evaluates the equations after the move `shift`, and prepares for steps from there.
    pub fn linearize(&mut self, local: &mut impl Local, shift: &[f64]) {
        local(shift, &mut self.local);
        let r = self.equations;
        let n = self.variables;
        let m = r.min(n);
        let jacobian = &self.local[r..];
        if r == 1 {
            self.factor[0] = self.inverse_slope();
            return;
        }
        let factor = &mut self.factor[..];
        let square = self.floor * self.floor;
        let wide = MatRef::from_column_major_slice(jacobian, r, n);
        write_gram(factor, if r <= n { wide } else { wide.transpose() });
        vectorized(
            #[inline(always)]
            || factor_in_place(factor, m, square),
        );
    }

    /// For a single equation: the reciprocal of its slope, with the floor added near a node.
    #[inline(always)]
    fn inverse_slope(&self) -> f64 {
        let gradient = &self.local[1..];
        let slope = dot(gradient, gradient);
        let floor = (self.floor * self.floor - slope / (SMOOTH * SMOOTH)).max(0.0);
        (slope + floor).sqrt().recip()
    }

    /// Replaces `vector` by its solution for the matrix whose Cholesky `factor` this is.
    fn divide(factor: &[f64], vector: &mut [f64]) {
        let m = vector.len();
        for (i, row) in factor.chunks_exact(m).enumerate() {
            vector[i] *= row[i];
            let (done, rest) = vector.split_at_mut(i + 1);
            add_scaled(rest, -done[i], &row[i + 1..]);
        }
        for (i, row) in factor.chunks_exact(m).enumerate().rev() {
            vector[i] = (vector[i] - dot(&row[i + 1..], &vector[i + 1..])) * row[i];
        }
    }

    /// The step that cancels `values`, as far as the floor lets it.
    pub fn step_against(&mut self, values: &[f64]) -> &[f64] {
        self.offset.copy_from_slice(values);
        self.solve();
        &self.step
    }

    /// The multipliers λ with `shift` = −Jᵀλ, as far as the floor lets it, for the last linearisation.
    pub fn multipliers(&mut self, shift: &[f64]) -> &[f64] {
        self.offset.fill(0.0);
        let columns = self.local[self.equations..].chunks_exact(self.equations);
        for (part, column) in shift.iter().zip(columns) {
            add_scaled(&mut self.offset, -part, column);
        }
        self.solve();
        &self.scratch
    }

    /// Adds to `values` what noise of this `variance` gives the equations at the point, on average: half the
    /// trace of each one's Hessian along the zero set.
    pub fn add_mean_values(&mut self, local: &mut impl Local, variance: f64, values: &mut [f64]) {
        let r = self.equations;
        let n = self.variables;
        let mut shift = vec![0.0; n];
        let mut there = vec![0.0; self.local.len()];
        self.linearize(local, &shift);
        for axis in 0..n {
            // The part of a short step along the axis that lies along the zero set.
            shift.fill(0.0);
            shift[axis] = DIFFERENCE_STEP;
            self.multipliers(&shift);
            add_scaled(&mut shift, -1.0, &self.step);
            local(&shift, &mut there);
            for (entry, (after, before)) in there[r..].iter().zip(self.jacobian()).enumerate() {
                values[entry % r] +=
                    0.5 * variance * (after - before) * shift[entry / r] / DIFFERENCE_STEP.powi(2);
            }
        }
    }

    /// Finds the step against `offset`, leaves W·offset in `scratch`, and returns the cost.
    fn solve(&mut self) -> f64 {
        let r = self.equations;
        let columns = self.local[r..].chunks_exact(r);
        self.scratch.copy_from_slice(&self.offset);
        if r <= self.variables {
            Self::divide(&self.factor, &mut self.scratch);
        }
        for (step, column) in self.step.iter_mut().zip(columns.clone()) {
            *step = -dot(column, &self.scratch);
        }
        if r > self.variables {
            Self::divide(&self.factor, &mut self.step);
            for (step, column) in self.step.iter().zip(columns) {
                add_scaled(&mut self.scratch, *step, column);
            }
            let inverse = self.floor.powi(-2);
            for entry in &mut self.scratch {
                *entry *= inverse;
            }
        }
        dot(&self.scratch, &self.offset)
    }

    /// Writes W = (J Jᵀ + μ²)⁻¹, which turns values into a squared distance.
    pub fn write_weights(&self, weights: &mut [f64]) {
        let r = self.equations;
        let n = self.variables;
        if r == 1 {
            weights[0] = self.factor[0] * self.factor[0];
            return;
        }
        weights.fill(0.0);
        if r <= n {
            // Row i of U⁻ᵀ, for W = U⁻¹ U⁻ᵀ, follows from the rows before it.
            let mut inverse = vec![0.0; r * r];
            for (i, row) in self.factor.chunks_exact(r).enumerate() {
                let (current, later) = inverse[i * r..].split_at_mut(r);
                current[i] = 1.0;
                for entry in current[..=i].iter_mut() {
                    *entry *= row[i];
                }
                for (entry, other) in row[i + 1..].iter().zip(later.chunks_exact_mut(r)) {
                    add_scaled(other, -entry, &current[..=i]);
                }
            }
            write_gram(weights, MatRef::from_column_major_slice(&inverse, r, r));
            return;
        }
        let inverse = self.floor.powi(-2);
        let mut row = vec![0.0; n];
        for (i, out) in weights.chunks_exact_mut(r).enumerate() {
            for (entry, column) in row.iter_mut().zip(self.jacobian().chunks_exact(r)) {
                *entry = column[i];
            }
            Self::divide(&self.factor, &mut row);
            out[i] = inverse;
            for (entry, column) in row.iter().zip(self.jacobian().chunks_exact(r)) {
                add_scaled(out, -entry * inverse, column);
            }
        }
    }

    /// Replaces `shift` by the best move for the equations as linearised there. Returns the cost,
    /// and how far `shift` changed.
    pub(super) fn advance(&mut self, local: &mut impl Local, shift: &mut [f64]) -> (f64, f64) {
        if self.equations == 1 {
            return self.advance_to_hypersurface(local, shift);
        }
        self.linearize(local, shift);
        let (values, jacobian) = self.local.split_at(self.equations);
        self.offset.copy_from_slice(values);
        for (part, column) in shift.iter().zip(jacobian.chunks_exact(self.equations)) {
            add_scaled(&mut self.offset, -part, column);
        }
        let cost = self.solve();
        let mut change = 0.0;
        for (part, step) in shift.iter_mut().zip(&self.step) {
            change += (step - *part).powi(2);
            *part = *step;
        }
        (cost, change.sqrt())
    }

    /// [`Self::advance`] for a single equation, whose matrices are numbers. Most points of most fits take this way.
    #[inline]
    fn advance_to_hypersurface(&mut self, local: &mut impl Local, shift: &mut [f64]) -> (f64, f64) {
        local(shift, &mut self.local);
        let inverse = self.inverse_slope();
        let gradient = &self.local[1..];
        let mut offset = self.local[0];
        for (part, slope) in shift.iter().zip(gradient) {
            offset -= part * slope;
        }
        let multiplier = offset * inverse * inverse;
        let mut change = 0.0;
        for (part, slope) in shift.iter_mut().zip(gradient) {
            let step = -slope * multiplier;
            change += (step - *part).powi(2);
            *part = step;
        }
        self.factor[0] = inverse;
        self.offset[0] = offset;
        (multiplier * offset, change.sqrt())
    }

    /// The cost to first order at the point itself, which is Sampson's distance squared.
    pub fn estimate(&mut self, local: &mut impl Local, shift: &mut [f64]) -> f64 {
        shift.fill(0.0);
        self.advance(local, shift).0
    }

    /// The least cost, with its move in `shift`, if linearising again and again converges.
    pub fn settle(&mut self, local: &mut impl Local, shift: &mut [f64]) -> Option<f64> {
        shift.fill(0.0);
        let mut last = f64::INFINITY;
        for _ in 0..ROUNDS {
            let (cost, change) = self.advance(local, shift);
            if change <= SETTLED * cost.sqrt() + self.resolution {
                return Some(cost);
            }
            if change.is_nan() || change >= last {
                return None;
            }
            last = change;
        }
        None
    }

    /// Newton's method from `shift`, wherever it leads. Returns ‖F‖ at its end.
    pub fn land(&mut self, local: &mut impl Local, shift: &mut [f64]) -> f64 {
        self.linearize(local, shift);
        let mut left = dot(self.values(), self.values());
        for _ in 0..LANDING_STEPS {
            self.offset.copy_from_slice(&self.local[..self.equations]);
            self.solve();
            let length = dot(&self.step, &self.step).sqrt();
            add_scaled(shift, 1.0, &self.step);
            if length <= SETTLED.powi(2) * dot(shift, shift).sqrt() + self.resolution {
                break;
            }
            let before = left;
            let mut share = 1.0;
            for _ in 0..HALVINGS {
                self.linearize(local, shift);
                left = dot(self.values(), self.values());
                if left < before {
                    break;
                }
                share *= 0.5;
                add_scaled(shift, -share, &self.step);
            }
            // More equations than the codimension leave a remainder that no step removes.
            if left.is_nan() || left > before * (1.0 - 0.1 * share) {
                break;
            }
        }
        left.sqrt()
    }
}
