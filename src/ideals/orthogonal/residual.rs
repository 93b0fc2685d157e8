//! What a fit leaves of a term.

use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{dot, reciprocal, scale};
use crate::numbers::rounding;
use crate::numbers::scalar::{Magnitude, Scalar, all_converted};

/// The least-squares polynomial g of a term: its product less the best fit from the basis.
pub(crate) struct Residual<T> {
    pub term: PowerProduct,
    pub(super) count: usize,
    pub(super) stack: Vec<T>,
    /// The coefficients of the products of the order ideal.
    pub coefficients: Vec<T>,
    /// The coefficient of the product of the term itself.
    pub leading: T,
    pub(super) product_error: Magnitude,
    /// ‖g(X)‖.
    pub length: Magnitude,
    /// ‖∇g(X)‖.
    pub steepness: Magnitude,
    /// The size of the monic g on the points, relative to that of a product of Chebyshev
    /// polynomials on their bounding box. Clusters and thin curves make it tiny.
    pub relative_size: Magnitude,
    /// The estimated error in g(X).
    pub error: Magnitude,
}

impl<T: Scalar> Residual<T> {
    /// ρ₀.
    pub fn values(&self) -> &[T] {
        &self.stack[..self.count]
    }

    /// The partial derivatives at the points, variable after variable.
    pub fn gradient(&self) -> &[T] {
        &self.stack[self.count..]
    }

    /// Whether the values stand clear of their rounding error.
    pub fn is_resolved(&self) -> bool {
        rounding::is_resolved(self.length, self.error)
    }

    /// A normalised residual rounded to `F`, without its coefficients.
    pub fn rounded<F: Scalar>(&self, bits: u32) -> Residual<F> {
        Residual {
            term: self.term.clone(),
            count: self.count,
            stack: all_converted(&self.stack, bits),
            coefficients: Vec::new(),
            leading: F::from_f64(1.0, bits),
            product_error: self.product_error,
            length: self.length,
            steepness: self.steepness,
            relative_size: self.relative_size,
            error: self.error + rounding::of_copy(self.count, bits),
        }
    }

    /// Scales a resolved residual to unit length.
    pub fn normalize(&mut self) {
        let factor = reciprocal(&dot(self.values(), self.values()).sqrt());
        scale(&mut self.stack, &factor);
        scale(&mut self.coefficients, &factor);
        self.leading *= &factor;
        self.steepness = self.steepness / self.length;
        self.error = self.error / self.length;
        self.length = Magnitude::ONE;
    }
}
