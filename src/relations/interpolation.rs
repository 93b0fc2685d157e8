//! The polynomial on a quotient basis that takes given values at the points.

use super::monomials::Expansion;
use super::problem::Problem;
use crate::error::{Error, Result};
use crate::linalg::{column, inner_products, zeros};
use crate::points::EmpiricalPoints;
use crate::polynomial::Polynomial;
use crate::precision::Task;
use crate::scalar::{Scalar, widened};

impl<T: Scalar> Problem<'_, T> {
    /// Needs one term for each point.
    pub fn interpolate(&self, values: &[T]) -> Result<Polynomial<T>> {
        let (expected, found) = (self.points.count(), values.len());
        if found != expected {
            return Err(Error::ValueCount { expected, found });
        }
        if let Some(point) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::InvalidValue { point });
        }
        self.limits
            .run(self.points, &mut Interpolation(self, values))
    }
}

struct Interpolation<'a, T>(&'a Problem<'a, T>, &'a [T]);

impl<T: Scalar> Task for Interpolation<'_, T> {
    type Output = Polynomial<T>;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Polynomial<T>> {
        let (Self(problem, values), bits) = (self, points.precision());
        let basis = problem.basis(points, last)?;
        let values: Vec<W> = values.iter().map(|value| widened(value, bits)).collect();
        let shares = inner_products(basis.values(), column(&values), bits).into_entries();
        let (axes, mut products) = (basis.recurrences(), zeros(basis.len(), bits));
        basis
            .into_coefficients()
            .add_combination(&mut products, &shares);
        Expansion::new(&axes, &problem.terms, std::iter::empty(), bits)
            .combination(products, problem.points.precision())
    }
}
