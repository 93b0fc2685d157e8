//! A proof that a foot is the nearest one.
//!
//! At a foot e with multipliers λ, the Lagrangian ½‖e‖² + λᵀF is stationary. If it is convex over all
//! shorter moves, then none of them ends on the zero set.

use faer::MatRef;
use nalgebra::DMatrix;

use super::monomials::Monomials;
use crate::models::noise::Root;

pub(crate) struct Convexity<'a> {
    monomials: &'a Monomials,
    coefficients: MatRef<'a, f64>,
    /// For each equation and degree m, the sum of the sizes of its coefficients, times m (m − 1).
    bends: Vec<Vec<f64>>,
}

impl<'a> Convexity<'a> {
    /// `coefficients` has a column for each equation.
    pub fn new(monomials: &'a Monomials, coefficients: MatRef<'a, f64>) -> Self {
        let mut bends = vec![vec![0.0; monomials.degree() as usize + 1]; coefficients.ncols()];
        for (by_degree, column) in bends.iter_mut().zip(coefficients.col_iter()) {
            for (term, coefficient) in monomials.terms.iter().zip(column.iter()) {
                let m = term.degree() as f64;
                by_degree[m as usize] += coefficient.abs() * m * (m - 1.0);
            }
        }
        Self {
            monomials,
            coefficients,
            bends,
        }
    }

    /// Whether the Lagrangian is convex for the moves of the `point` up to this `length`.
    pub fn holds(&self, point: &[f64], root: Root<'_>, multipliers: &[f64], length: f64) -> bool {
        self.rough_bend(point, root, multipliers, length) < 1.0
            || self.holds_closely(point, root, multipliers, length)
    }

    /// A bound on the second derivatives of λᵀF that ignores all cancellation.
    fn rough_bend(&self, point: &[f64], root: Root<'_>, multipliers: &[f64], length: f64) -> f64 {
        let mut reach = 0.0_f64;
        let mut rate = 0.0_f64;
        for (j, x) in point.iter().enumerate() {
            reach = reach.max(x.abs() + length * root.deviation(j));
            rate = rate.max(root.deviation(j));
        }
        let mut bend = 0.0;
        for (by_degree, multiplier) in self.bends.iter().zip(multipliers) {
            let series = by_degree[2..]
                .iter()
                .rev()
                .fold(0.0, |sum, part| sum * reach + part);
            bend += multiplier.abs() * series;
        }
        bend * rate * rate
    }

    /// Expands λᵀF around the point: its Hessian there is exact, and the higher terms are bounded.
    fn holds_closely(
        &self,
        point: &[f64],
        root: Root<'_>,
        multipliers: &[f64],
        length: f64,
    ) -> bool {
        let n = point.len();
        let mut series = vec![0.0; self.monomials.len()];
        for (column, multiplier) in self.coefficients.col_iter().zip(multipliers) {
            for (sum, coefficient) in series.iter_mut().zip(column.iter()) {
                *sum += multiplier * coefficient;
            }
        }
        // A shift leaves the terms of the highest degree as they are.
        if self.monomials.degree() > 2 {
            self.monomials.shift(&mut series, point);
        }
        let mut hessian = DMatrix::<f64>::zeros(n, n);
        let mut beyond = 0.0;
        for (factors, coefficient) in self.monomials.quotients.iter().zip(series) {
            let m: u32 = factors.iter().map(|factor| factor.exponent).sum();
            if m == 2 {
                let i = factors[0].variable;
                let j = factors[factors.len() - 1].variable;
                hessian[(i, j)] += coefficient;
                hessian[(j, i)] += coefficient;
            } else if m > 2 {
                let rates = factors
                    .iter()
                    .map(|f| root.deviation(f.variable).powi(f.exponent as i32));
                let growth = f64::from(m * (m - 1)) * length.powi(m as i32 - 2);
                beyond += coefficient.abs() * growth * rates.product::<f64>();
            }
        }
        let root = DMatrix::from_fn(n, n, |i, j| root.entry(i, j));
        let curvature = root.tr_mul(&hessian) * root + DMatrix::identity(n, n) * (1.0 - beyond);
        curvature.iter().all(|entry| entry.is_finite()) && curvature.cholesky().is_some()
    }
}
