//! How evaluations and least-squares fits change, to first order, when the points move.
//!
//! These are the paper's homogeneous components of degrees 0 and 1, as dense matrices in monomials.
//! They are for study at small sizes; [`StableOrderIdeal`](crate::StableOrderIdeal) never forms
//! them. With s points, the move of point p along variable j is entry `j·s + p` of the vector e.
//!
//! ```
//! use approx::assert_relative_eq;
//! use stable_border_basis::{EmpiricalPoints, OrderIdeal, first_order::LeastSquares};
//!
//! // For x to be constant on 0 and 2, both must move to 1.
//! let points = EmpiricalPoints::new([[0.0], [2.0]], [0.1])?;
//! let fit = LeastSquares::new(&OrderIdeal::new([[0]])?, &[1].into(), &points)?;
//! assert_relative_eq!(fit.solution().degree_zero[0], 1.0);
//! assert_relative_eq!(fit.minimal_perturbation().as_slice(), &[1.0, -1.0][..], epsilon = 1e-12);
//! # Ok::<(), stable_border_basis::Error>(())
//! ```

use nalgebra::{DMatrix, DVector};

use crate::algebra::evaluation::{derivative_matrices, term_matrix};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::linalg::{Columns, MinimalNorm, dot, inner_products, length, scale, zeros};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;
use crate::points::precision::Limits;

/// A vector that depends on the moves e, as `degree_zero + degree_one · e` to first order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FirstOrder<T: Scalar = f64> {
    /// The vector at the points as given.
    pub degree_zero: DVector<T>,
    /// Its Jacobian, with one column for each entry of e.
    pub degree_one: DMatrix<T>,
}

/// The values of `term` at the moved points: the paper's v₀ and v₁.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, first_order};
///
/// let square = first_order::evaluate(&[2].into(), &EmpiricalPoints::new([[3.0]], [0.1])?)?;
/// assert_eq!((square.degree_zero[0], square.degree_one[0]), (9.0, 6.0));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
///
/// # Errors
///
/// If the term and the points differ in their number of variables, or the matrix needs more than
/// 4 GiB.
pub fn evaluate<T: Scalar>(
    term: &PowerProduct,
    points: &EmpiricalPoints<T>,
) -> Result<FirstOrder<T>> {
    let s = points.count();
    let n = points.variables();
    let bits = points.precision();
    // A least-squares fit holds four matrices of this size.
    Limits::default().check_memory::<T>(4.0 * (s * n) as f64 * s as f64, bits)?;
    let term = std::slice::from_ref(term);
    let slopes = derivative_matrices(term, points)?;
    let entry = |p: usize, e: usize| {
        if p == e % s {
            slopes[e / s][p].clone()
        } else {
            T::from_f64(0.0, bits)
        }
    };
    Ok(FirstOrder {
        degree_zero: term_matrix(term, points)?.column(0).into_owned(),
        degree_one: DMatrix::from_fn(s, s * n, entry),
    })
}

/// The least-squares fit of a term by an order ideal, to first order: step S3 of the paper.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, OrderIdeal, first_order::LeastSquares};
///
/// // The best constant for x on 0 and 2 misses each by 1.
/// let points = EmpiricalPoints::new([[0.0], [2.0]], [0.1])?;
/// let fit = LeastSquares::new(&OrderIdeal::new([[0]])?, &[1].into(), &points)?;
/// assert!((fit.residual().degree_zero[1] - 1.0).abs() < 1e-12);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LeastSquares<T: Scalar = f64> {
    solution: FirstOrder<T>,
    residual: FirstOrder<T>,
    /// The rounding error in the rows of C_t.
    rounding: Magnitude,
}

impl<T: Scalar> LeastSquares<T> {
    /// Fits `term` by the terms of `order_ideal`. A residual at rounding level becomes zero.
    ///
    /// # Errors
    ///
    /// As for [`evaluate`], and if the terms of the order ideal are dependent at the points, or so
    /// nearly that half the digits would be lost.
    pub fn new(
        order_ideal: &OrderIdeal,
        term: &PowerProduct,
        points: &EmpiricalPoints<T>,
    ) -> Result<Self> {
        let s = points.count();
        let k = order_ideal.terms().len();
        let bits = points.precision();
        let target = evaluate(term, points)?;
        let terms = &order_ideal.terms()[..k.min(s + 1)];
        let (q, inverse, growth) = orthonormalize(&term_matrix(terms, points)?, terms, bits)?;
        let slopes = derivative_matrices(terms, points)?;
        let minus_one = T::from_f64(-1.0, bits);
        let roundoff = Magnitude::roundoff(bits) * growth * (16.0 * s as f64);

        // With M₀ R⁻¹ = Q: α₀ = R⁻¹ Qᵀ v₀.
        let solve = |mut weights: Vec<T>| {
            let mut solution = zeros(k, bits);
            scale(&mut weights, &minus_one);
            inverse.add_combination(&mut solution, &weights);
            solution
        };
        let mut rho = target.degree_zero.as_slice().to_vec();
        let alpha = solve(q.project(&mut rho));
        if length(&rho) <= roundoff * length(target.degree_zero.as_slice()) {
            rho = zeros(s, bits);
        }

        // With d = v₁ − M₁α₀ and w = R⁻ᵀ M₁ᵀρ₀: α₁ = R⁻¹(Qᵀd + w) and ρ₁ = d − Q(Qᵀd + w).
        let mut alpha_one = Vec::new();
        let mut rho_one = Vec::new();
        for e in 0..s * points.variables() {
            let p = e % s;
            let slope: Vec<T> = slopes[e / s].row(p).iter().cloned().collect();
            let mut column = zeros::<T>(s, bits);
            column[p] = target.degree_one[(p, e)].clone() - &dot(&slope, &alpha);
            let mut weights = q.project(&mut column);
            let mut turn =
                inner_products(inverse.view(), crate::numbers::linalg::column(&slope), bits)
                    .into_entries();
            scale(&mut turn, &-rho[p].clone());
            q.add_combination(&mut column, &turn);
            for (weight, turn) in weights.iter_mut().zip(&turn) {
                *weight += turn;
            }
            alpha_one.extend(solve(weights));
            rho_one.extend(column);
        }
        let parts = |zero: Vec<T>, one: Vec<T>| FirstOrder {
            degree_one: DMatrix::from_vec(zero.len(), one.len() / zero.len(), one),
            degree_zero: DVector::from_vec(zero),
        };
        let rounding = roundoff * length(target.degree_one.as_slice()).max(length(&rho_one));
        Ok(Self {
            solution: parts(alpha, alpha_one),
            residual: parts(rho, rho_one),
            rounding,
        })
    }

    /// The coefficients of the order ideal's terms: the paper's α₀ and α₁.
    #[must_use]
    pub fn solution(&self) -> &FirstOrder<T> {
        &self.solution
    }

    /// What the fit leaves: the paper's ρ₀, and as `degree_one` its matrix C_t.
    #[must_use]
    pub fn residual(&self) -> &FirstOrder<T> {
        &self.residual
    }

    /// The shortest move of the points that cancels the residual to first order: the paper's ê,
    /// with C_t ê = −ρ₀. Directions of C_t at rounding level count as zero.
    #[must_use]
    pub fn minimal_perturbation(&self) -> DVector<T> {
        let FirstOrder {
            degree_zero,
            degree_one,
        } = &self.residual;
        let rows = degree_one
            .row_iter()
            .map(|row| row.iter().cloned().collect());
        let mut system = MinimalNorm::new(rows.zip(degree_zero.iter().map(|rho| -rho.clone())));
        let mut moves = zeros(degree_one.ncols(), degree_zero[0].precision());
        while let Some(component) = system.next_component(self.rounding) {
            T::add_scaled(&mut moves, &component.amount, &component.direction);
        }
        DVector::from_vec(moves)
    }
}

/// Q and R⁻¹ of `matrix` = QR, and the worst cancellation on the way.
fn orthonormalize<T: Scalar>(
    matrix: &DMatrix<T>,
    terms: &[PowerProduct],
    bits: u32,
) -> Result<(Columns<T>, Columns<T>, Magnitude)> {
    let (s, k) = matrix.shape();
    let mut q = Columns::with_capacity(s, k);
    let mut inverse = Columns::with_capacity(k, k);
    let mut growth = Magnitude::ONE;
    for (i, original) in matrix.as_slice().chunks(s).enumerate() {
        let mut column = original.to_vec();
        let mut coefficients = zeros::<T>(k, bits);
        inverse.add_combination(&mut coefficients, &q.project(&mut column));
        coefficients[i] = T::from_f64(1.0, bits);
        let kept = length(&column) / length(original);
        if kept
            .partial_cmp(&Magnitude::roundoff(bits).pow(0.5))
            .is_none_or(|order| order.is_le())
        {
            return Err(Error::DependentTerm {
                term: terms[i].to_string(),
                bits,
            });
        }
        growth = growth.max(Magnitude::ONE / kept);
        scale(&mut coefficients, &q.push_normalized(&mut column));
        inverse.push(&coefficients);
    }
    Ok((q, inverse, growth))
}
