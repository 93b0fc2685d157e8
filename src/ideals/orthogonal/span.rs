//! A basis of the span of an order ideal, as fixed polynomials that can be evaluated anywhere.

use super::orthonormal::Basis;
use super::recurrence::Recurrence;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::Columns;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

pub(crate) struct Span<T> {
    pub axes: Vec<Recurrence<T>>,
    /// The terms up to the first that is dependent on the points, if there is one.
    pub terms: Vec<PowerProduct>,
    /// In terms of the products: polynomials that are nearly orthonormal on the points.
    pub coefficients: Columns<T>,
    /// In terms of the products: a polynomial that vanishes on the points up to rounding.
    pub vanishing: Option<Vec<T>>,
}

impl<T: Scalar> Span<T> {
    /// `terms` lists each term after its divisors.
    pub fn new(points: &EmpiricalPoints<T>, terms: &[PowerProduct]) -> Self {
        let mut terms = terms[..terms.len().min(points.count() + 1)].to_vec();
        let mut basis = Basis::new(points, terms.len());
        let vanishing = basis.extend(&terms, f64::INFINITY).map(|residual| {
            let mut products = residual.coefficients;
            products.truncate(basis.len());
            products.push(residual.leading);
            products
        });
        terms.truncate(basis.len() + 1);
        Self {
            axes: basis.recurrences(),
            terms,
            coefficients: basis.into_coefficients(),
            vanishing,
        }
    }

    /// Each tolerance in units of ξ.
    pub fn tolerance(&self, points: &EmpiricalPoints<T>) -> Vec<f64> {
        self.axes
            .iter()
            .zip(points.tolerance())
            .map(|(axis, tolerance)| tolerance.clone().shifted(-axis.unit()).to_f64())
            .collect()
    }
}
