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
//!
//! # The paper's loop
//!
//! These parts are enough to run Algorithm SOI literally. It makes the same decisions as
//! [`StableOrderIdeal`](crate::StableOrderIdeal).
//!
//! ```
//! use stable_border_basis::first_order::LeastSquares;
//! use stable_border_basis::{EmpiricalPoints, OrderIdeal, PowerProduct, StableOrderIdeal, TermOrder};
//!
//! let points = EmpiricalPoints::new([[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.1]], [0.15, 0.15])?;
//! let threshold = (points.count() as f64).sqrt() * f64::hypot(0.15, 0.15);
//! let variables = [PowerProduct::from([1, 0]), PowerProduct::from([0, 1])];
//!
//! // S1: the order ideal starts as {1}, and the candidates as the variables.
//! let mut terms = vec![PowerProduct::one(2)];
//! let mut candidates = variables.to_vec();
//! let mut corners: Vec<PowerProduct> = Vec::new();
//!
//! // S2: take the smallest candidate, until there is none.
//! while let Some(term) = candidates.iter().min_by(|a, b| TermOrder::DegLex.compare(a, b)).cloned() {
//!     candidates.retain(|candidate| *candidate != term);
//!     // S3: fit the term by the order ideal.
//!     let fit = LeastSquares::new(&OrderIdeal::new(&terms)?, &term, &points)?;
//!     // S4: find the shortest move of the points that cancels the residual.
//!     if fit.minimal_perturbation().norm() > threshold {
//!         // S5: the term joins the order ideal, and its multiples become candidates.
//!         let multiples = variables.iter().map(|variable| variable * &term);
//!         candidates.extend(multiples.filter(|multiple| !corners.iter().any(|corner| corner.divides(multiple))));
//!         terms.push(term);
//!     } else {
//!         // S6: the term is a corner, and its multiples are candidates no longer.
//!         candidates.retain(|candidate| !term.divides(candidate));
//!         corners.push(term);
//!     }
//! }
//!
//! let ideal = StableOrderIdeal::builder().compute(&points)?;
//! assert_eq!(ideal.order_ideal().terms(), terms);
//! assert_eq!(ideal.corners(), corners);
//! # Ok::<(), stable_border_basis::Error>(())
//! ```

use nalgebra::{DMatrix, DVector};

use crate::algebra::evaluation::{derivative_matrices, term_matrix};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::exact::{are_independent, count_independent, exact_rank};
use crate::numbers::linalg::{
    Columns, MinimalNorm, column, dot, inner_products, length, scale, zeros,
};
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, narrowed};
use crate::points::EmpiricalPoints;
use crate::points::precision::{Limits, in_doubt};

/// A residual or a pivot is believed if it exceeds its estimated rounding error by this factor.
const MARGIN: f64 = 1e6;

/// The least precision of a repeated attempt.
const WIDER_BITS: u32 = 256;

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
    check_memory(points)?;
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
    question: Question,
    points: EmpiricalPoints<T>,
    fit: Fit<T>,
}

impl<T: Scalar> LeastSquares<T> {
    /// Fits `term` by the terms of `order_ideal`. Monomials cancel, above all far from the origin, so the fit is
    /// repeated with more bits until its residual has six sure digits, and then rounded to `T`. A residual that is zero for
    /// the points as typed is zero.
    ///
    /// # Errors
    ///
    /// As for [`evaluate`]; if the terms of the order ideal are dependent at the points; if 4096 bits are not enough;
    /// or if the result is beyond the range of `T`.
    pub fn new(
        order_ideal: &OrderIdeal,
        term: &PowerProduct,
        points: &EmpiricalPoints<T>,
    ) -> Result<Self> {
        let question = Question::new(order_ideal, term, points)?;
        let mut bits = points.precision();
        let mut fit = Fit::new(&question, points)?;
        while fit.is_none() && bits < Limits::default().max_precision {
            bits = wider(bits);
            if let Some(wide) = Fit::<WideFloat>::new(&question, &points.with_precision(bits)?)? {
                fit = Some(wide.rounded(term, points.precision())?);
            }
        }
        Ok(Self {
            fit: fit.ok_or_else(|| in_doubt(term, bits))?,
            points: points.clone(),
            question,
        })
    }

    /// The coefficients of the order ideal's terms: the paper's α₀ and α₁.
    #[must_use]
    pub fn solution(&self) -> &FirstOrder<T> {
        &self.fit.solution
    }

    /// What the fit leaves: the paper's ρ₀, and as `degree_one` its matrix C_t.
    #[must_use]
    pub fn residual(&self) -> &FirstOrder<T> {
        &self.fit.residual
    }

    /// The shortest move of the points that cancels the residual to first order: the paper's ê,
    /// with C_t ê = −ρ₀. The rank of C_t is found in exact arithmetic, and the fit is repeated with more bits until that
    /// many directions stand clear of the rounding error.
    #[must_use]
    pub fn minimal_perturbation(&self) -> DVector<T> {
        let Question {
            terms,
            term,
            vanishes,
        } = &self.question;
        let given_bits = self.points.precision();
        let moving: Vec<usize> = (0..self.points.variables()).collect();
        let rank = if *vanishes {
            0
        } else {
            exact_rank(self.points.as_any(), &moving, terms, term).unwrap_or(0)
        };
        let mut found = self.fit.shortest_move(rank);
        let mut bits = given_bits;
        while found.directions < rank && bits < *WideFloat::PRECISIONS.end() {
            bits = wider(bits);
            let wide = self.points.with_precision::<WideFloat>(bits);
            if let Ok(Some(fit)) = wide.and_then(|points| Fit::new(&self.question, &points)) {
                let wide_move = fit.shortest_move(rank);
                found = Move {
                    entries: wide_move
                        .entries
                        .map(|entry| narrowed(&entry, given_bits, 0)),
                    directions: wide_move.directions,
                };
            }
        }
        found.entries
    }
}

fn wider(bits: u32) -> u32 {
    (2 * bits).clamp(WIDER_BITS, *WideFloat::PRECISIONS.end())
}

/// A term to fit by independent terms.
#[derive(Clone, Debug, PartialEq)]
struct Question {
    terms: Vec<PowerProduct>,
    term: PowerProduct,
    /// Whether the residual is zero for the points as typed.
    vanishes: bool,
}

impl Question {
    fn new<T: Scalar>(
        order_ideal: &OrderIdeal,
        term: &PowerProduct,
        points: &EmpiricalPoints<T>,
    ) -> Result<Self> {
        let terms = order_ideal.terms();
        terms[0].check_variables(points.variables())?;
        term.check_variables(points.variables())?;
        check_memory(points)?;
        if let Some(dependent) = terms.get(count_independent(points.as_any(), terms)) {
            return Err(Error::DependentTerm {
                term: dependent.to_string(),
                bits: points.precision(),
            });
        }
        let with_term = [terms, std::slice::from_ref(term)].concat();
        Ok(Self {
            terms: terms.to_vec(),
            term: term.clone(),
            vanishes: !are_independent(points.as_any(), &with_term),
        })
    }
}

/// A fit at one precision.
#[derive(Clone, Debug, PartialEq)]
struct Fit<T: Scalar> {
    solution: FirstOrder<T>,
    residual: FirstOrder<T>,
    /// The rounding error in the rows of C_t.
    rounding: Magnitude,
}

/// The shortest move that satisfies some of the equations.
struct Move<T: Scalar> {
    entries: DVector<T>,
    /// The number of independent equations that it satisfies.
    directions: usize,
}

impl<T: Scalar> Fit<T> {
    /// `None` if rounding leaves it in doubt.
    fn new(question: &Question, points: &EmpiricalPoints<T>) -> Result<Option<Self>> {
        let s = points.count();
        let k = question.terms.len();
        let bits = points.precision();
        if points.dropped_significant_digits() {
            return Ok(None);
        }
        let target = evaluate(&question.term, points)?;
        let Some((q, inverse, growth)) =
            orthonormalize(&term_matrix(&question.terms, points)?, bits)
        else {
            return Ok(None);
        };
        let slopes = derivative_matrices(&question.terms, points)?;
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
        let is_resolved = length(&rho) > roundoff * length(target.degree_zero.as_slice()) * MARGIN;
        if question.vanishes {
            rho = zeros(s, bits);
        } else if !is_resolved {
            return Ok(None);
        }

        // With d = v₁ − M₁α₀ and w = R⁻ᵀ M₁ᵀρ₀: α₁ = R⁻¹(Qᵀd + w) and ρ₁ = d − Q(Qᵀd + w).
        let mut alpha_one = Vec::new();
        let mut rho_one = Vec::new();
        for e in 0..s * points.variables() {
            let p = e % s;
            let slope: Vec<T> = slopes[e / s].row(p).iter().cloned().collect();
            let mut change = zeros::<T>(s, bits);
            change[p] = target.degree_one[(p, e)].clone() - &dot(&slope, &alpha);
            let mut weights = q.project(&mut change);
            let mut turn = inner_products(inverse.view(), column(&slope), bits).into_entries();
            scale(&mut turn, &-rho[p].clone());
            q.add_combination(&mut change, &turn);
            for (weight, turn) in weights.iter_mut().zip(&turn) {
                *weight += turn;
            }
            alpha_one.extend(solve(weights));
            rho_one.extend(change);
        }
        let parts = |zero: Vec<T>, one: Vec<T>| FirstOrder {
            degree_one: DMatrix::from_vec(zero.len(), one.len() / zero.len(), one),
            degree_zero: DVector::from_vec(zero),
        };
        let fit = Self {
            rounding: roundoff * length(target.degree_one.as_slice()).max(length(&rho_one)),
            solution: parts(alpha, alpha_one),
            residual: parts(rho, rho_one),
        };
        Ok(fit.is_finite().then_some(fit))
    }

    fn is_finite(&self) -> bool {
        let is_finite = |part: &FirstOrder<T>| {
            part.degree_zero
                .iter()
                .chain(&part.degree_one)
                .all(T::is_finite)
        };
        is_finite(&self.solution) && is_finite(&self.residual)
    }

    /// This fit of `term` in a narrower scalar.
    fn rounded<F: Scalar>(&self, term: &PowerProduct, bits: u32) -> Result<Fit<F>> {
        let round = |part: &FirstOrder<T>| FirstOrder {
            degree_zero: part.degree_zero.map(|entry| narrowed(&entry, bits, 0)),
            degree_one: part.degree_one.map(|entry| narrowed(&entry, bits, 0)),
        };
        let of_rounding = length(self.residual.degree_one.as_slice()) * Magnitude::roundoff(bits);
        let fit = Fit {
            solution: round(&self.solution),
            residual: round(&self.residual),
            rounding: self.rounding + of_rounding,
        };
        let has_underflowed = length(fit.residual.degree_zero.as_slice()) * 2.0
            < length(self.residual.degree_zero.as_slice());
        if has_underflowed || !fit.is_finite() {
            return Err(Error::CoefficientRange {
                term: term.to_string(),
            });
        }
        Ok(fit)
    }

    /// The move for up to `rank` independent rows of C_t, as far as they stand clear of the rounding error.
    fn shortest_move(&self, rank: usize) -> Move<T> {
        let FirstOrder {
            degree_zero,
            degree_one,
        } = &self.residual;
        let rows = degree_one
            .row_iter()
            .map(|row| row.iter().cloned().collect());
        let mut system = MinimalNorm::new(rows.zip(degree_zero.iter().map(|rho| -rho.clone())));
        let mut entries = zeros(degree_one.ncols(), degree_zero[0].precision());
        let mut directions = 0;
        while directions < rank
            && let Some(component) = system.next_component(self.rounding * MARGIN)
        {
            T::add_scaled(&mut entries, &component.amount, &component.direction);
            directions += 1;
        }
        Move {
            entries: DVector::from_vec(entries),
            directions,
        }
    }
}

/// A least-squares fit holds four matrices of the size of C_t.
fn check_memory<T: Scalar>(points: &EmpiricalPoints<T>) -> Result<()> {
    let moves = (points.count() * points.variables()) as f64;
    Limits::default().check_memory::<T>(4.0 * moves * points.count() as f64, points.precision())
}

/// Q and R⁻¹ of `matrix` = QR, and the worst cancellation on the way. `None` if that takes half the digits.
fn orthonormalize<T: Scalar>(
    matrix: &DMatrix<T>,
    bits: u32,
) -> Option<(Columns<T>, Columns<T>, Magnitude)> {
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
            return None;
        }
        growth = growth.max(Magnitude::ONE / kept);
        scale(&mut coefficients, &q.push_normalized(&mut column));
        inverse.push(&coefficients);
    }
    Some((q, inverse, growth))
}
