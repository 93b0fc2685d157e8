//! The relations in monomial form.

use super::accuracy::Accuracy;
use super::monomials::Expansion;
use super::problem::Problem;
use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::fitting::precision::Task;
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

impl<T: Scalar> Problem<'_, T> {
    /// The relation of each target.
    pub fn polynomials(&self) -> Result<(Vec<Polynomial<T>>, Accuracy)> {
        self.limits.run(self.points, &mut Coefficients(self))
    }
}

struct Coefficients<'a, T>(&'a Problem<'a, T>);

impl<T: Scalar> Task for Coefficients<'_, T> {
    type Output = (Vec<Polynomial<T>>, Accuracy);

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        let problem = self.0;
        let (bits, output_bits) = (points.precision(), problem.points.precision());
        let mut basis = problem.basis(points, last)?;
        let fits = problem.fits(&mut basis);
        let mut expansion = Expansion::new(
            basis.recurrences(),
            &problem.terms,
            problem.target_terms(),
            bits,
        );
        let polynomials = fits
            .iter()
            .map(|(fit, _)| expansion.next_polynomial(fit, output_bits))
            .collect::<Result<_>>()?;
        let roundoff = Magnitude::roundoff(output_bits);
        let accuracy = Accuracy {
            coefficients: (basis.error() * SAFETY + roundoff).to_f64(),
            evaluation: (expansion.cancellation() * roundoff).to_f64(),
            precision: bits,
        };
        Ok((polynomials, accuracy))
    }
}
