//! Evaluation matrices: one row for each point, one column for each term or polynomial.
//!
//! ```
//! use stable_border_basis::{EmpiricalPoints, OrderIdeal, evaluation, nalgebra::Matrix2x3};
//!
//! let points = EmpiricalPoints::new([[2.0], [3.0]], [0.1])?;
//! let ideal = OrderIdeal::factor_closure([[2]])?;
//! let values = evaluation::term_matrix(ideal.terms(), &points)?;
//! assert_eq!(values, Matrix2x3::new(1.0, 2.0, 4.0, 1.0, 3.0, 9.0));
//! let slopes = evaluation::derivative_matrices(ideal.terms(), &points)?;
//! assert_eq!(slopes[0], Matrix2x3::new(0.0, 1.0, 4.0, 0.0, 1.0, 6.0));
//! # Ok::<(), stable_border_basis::Error>(())
//! ```

use nalgebra::DMatrix;

use crate::algebra::polynomial::{Polynomial, term_derivative, term_value};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// The values of `terms` at the points: the paper's M(𝕏).
///
/// # Errors
///
/// If a term and the points differ in their number of variables.
pub fn term_matrix<T: Scalar>(
    terms: &[PowerProduct],
    points: &EmpiricalPoints<T>,
) -> Result<DMatrix<T>> {
    tabulate(terms, points, |term, point| {
        term.check_variables(point.len())
            .map(|()| term_value(term, point))
    })
}

/// For each variable, the partial derivatives of `terms` at the points.
///
/// # Errors
///
/// If a term and the points differ in their number of variables.
pub fn derivative_matrices<T: Scalar>(
    terms: &[PowerProduct],
    points: &EmpiricalPoints<T>,
) -> Result<Vec<DMatrix<T>>> {
    terms
        .iter()
        .try_for_each(|term| term.check_variables(points.variables()))?;
    (0..points.variables())
        .map(|j| {
            tabulate(terms, points, |term, point| {
                Ok(term_derivative(term, j, point))
            })
        })
        .collect()
}

/// The values of `polynomials` at the points.
///
/// # Errors
///
/// If a polynomial and the points differ in their number of variables.
pub fn polynomial_matrix<T: Scalar>(
    polynomials: &[Polynomial<T>],
    points: &EmpiricalPoints<T>,
) -> Result<DMatrix<T>> {
    tabulate(polynomials, points, Polynomial::evaluate)
}

fn tabulate<C, T: Scalar>(
    columns: &[C],
    points: &EmpiricalPoints<T>,
    entry: impl Fn(&C, &[T]) -> Result<T>,
) -> Result<DMatrix<T>> {
    let entry = &entry;
    let entries = columns
        .iter()
        .flat_map(|column| points.iter().map(move |point| entry(column, point)));
    Ok(DMatrix::from_vec(
        points.count(),
        columns.len(),
        entries.collect::<Result<_>>()?,
    ))
}
