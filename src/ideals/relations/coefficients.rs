//! The relations in monomial form.

use std::collections::HashMap;

use super::accuracy::{Accuracy, RELIABLE};
use super::batch::mixes;
use super::monomials::Expansion;
use super::problem::Problem;
use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::ideals::orthogonal::Basis;
use crate::numbers::random::Random;
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;
use crate::points::precision::{Task, in_doubt};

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
        let polynomials = (fits
            .iter()
            .map(|(fit, _)| expansion.next_polynomial(fit, output_bits)))
        .collect::<Result<_>>()?;
        let targets: Vec<_> = problem.target_terms().cloned().collect();
        let value_error = |mix: &Vec<(usize, W)>| {
            Magnitude::norm(
                mix.iter()
                    .map(|(d, share)| fits[*d].1 * Magnitude::of(share)),
            )
        };
        let value_errors: Vec<_> = mixes(&targets, &basis.recurrences(), bits)
            .iter()
            .map(value_error)
            .collect();
        let error = basis
            .error()
            .max(monomial_error(&basis, &expansion, &value_errors, points))
            * SAFETY;
        if !last && error.to_f64() > RELIABLE {
            return Err(in_doubt(&problem.terms[problem.terms.len() - 1], bits));
        }
        let roundoff = Magnitude::roundoff(output_bits);
        let accuracy = Accuracy {
            coefficients: (error + roundoff).to_f64(),
            evaluation: (expansion.cancellation() * roundoff).to_f64(),
            precision: bits,
        };
        Ok((polynomials, accuracy))
    }
}

/// The worst error of a term at the points, relative to the largest term of its polynomial.
///
/// Where coordinates span many decades, a polynomial that is small at the points can have huge
/// monomials. So this can far exceed the error of the basis.
fn monomial_error<W: Scalar>(
    basis: &Basis<W>,
    expansion: &Expansion<W>,
    value_errors: &[Magnitude],
    points: &EmpiricalPoints<W>,
) -> Magnitude {
    let peaks = expansion.peaks(points);
    let largest = |monomials: &[W]| {
        let sizes = monomials
            .iter()
            .zip(&peaks)
            .map(|(c, &peak)| Magnitude::of(c) * peak);
        sizes.fold(Magnitude::ZERO, Magnitude::max)
    };
    let (mut worst, mut amplifications) = (Magnitude::ZERO, HashMap::new());
    for ((tail, &error), &lead) in expansion
        .tails()
        .iter()
        .zip(value_errors)
        .zip(&peaks[basis.len()..])
    {
        let amplification = *(amplifications.entry(tail.len()))
            .or_insert_with(|| largest(&expansion.to_monomials(random_fit(basis, tail.len()))));
        let size = largest(tail).max(lead);
        // A term that is zero at every point has nothing to be compared with.
        if size > Magnitude::ZERO {
            worst = worst.max(error * amplification / size);
        }
    }
    worst
}

/// The fit of random values of length 1 by the first so many `terms`, in the products.
fn random_fit<W: Scalar>(basis: &Basis<W>, terms: usize) -> Vec<W> {
    let mut random = Random::with_seed(0);
    let size = (basis.values().nrows() as f64).sqrt().recip();
    let mut shares = Vec::with_capacity(basis.len());
    for i in 0..basis.len() {
        let share = if i < terms {
            size.copysign(random.fraction() - 0.5)
        } else {
            0.0
        };
        shares.push(W::from_f64(share, basis.bits()));
    }
    basis.combination(&shares)
}
