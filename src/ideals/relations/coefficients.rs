//! The relations in monomial form.

use std::collections::HashMap;
use std::marker::PhantomData;

use super::accuracy::{Accuracy, RELIABLE};
use super::batch::mixes;
use super::monomials::Expansion;
use super::problem::Problem;
use super::rounded::from_exact_relations;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::orthogonal::Basis;
use crate::numbers::random::Random;
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar, precompiled};
use crate::points::EmpiricalPoints;
use crate::points::precision::{Task, in_doubt};

/// A polynomial for each target, and how accurate their coefficients are.
type Relations<T> = (Vec<Polynomial<T>>, Accuracy);

impl Problem<'_> {
    /// The relation of each target, in the scalar `T` of the points.
    pub fn polynomials<T: Scalar>(&self) -> Result<Relations<T>> {
        precompiled!(T, expand::<T>, fn(&Problem<'_>) -> Result<Relations<T>>)(self)
    }
}

fn expand<T: Scalar>(problem: &Problem<'_>) -> Result<Relations<T>> {
    let in_floats = || {
        problem
            .limits
            .run(problem.points, &mut Coefficients(problem, PhantomData))
    };
    if problem.points.are_exact() {
        from_exact_relations(problem, &in_floats)
    } else {
        in_floats()
    }
}

struct Coefficients<'a, T>(&'a Problem<'a>, PhantomData<T>);

impl<T: Scalar> Task for Coefficients<'_, T> {
    type Output = (Vec<Polynomial<T>>, Accuracy);

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        let problem = self.0;
        let bits = points.precision();
        let output_bits = problem.points.precision();
        let mut basis = problem.basis(points, last)?;
        let fits = problem.fits(&mut basis);
        let targets = problem.target_terms();
        let mut expansion = Expansion::new(basis.recurrences(), &problem.terms, &targets, bits);
        let mut polynomials = Vec::with_capacity(fits.len());
        for (fit, _) in &fits {
            polynomials.push(expansion.next_polynomial(fit, output_bits)?);
        }
        let value_errors = value_errors(&basis, &targets, &fits);
        let monomial_error = monomial_error(&basis, &expansion, &value_errors, points);
        let error = basis.error().max(monomial_error) * SAFETY;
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

/// The error in the values of each target's relation at the points.
fn value_errors<W: Scalar>(
    basis: &Basis<W>,
    targets: &[PowerProduct],
    fits: &[(Vec<W>, Magnitude)],
) -> Vec<Magnitude> {
    let mut errors = Vec::with_capacity(targets.len());
    for mix in &mixes(targets, &basis.recurrences(), basis.bits()) {
        let parts = mix
            .iter()
            .map(|(divisor, share)| fits[*divisor].1 * Magnitude::of(share));
        errors.push(Magnitude::norm(parts));
    }
    errors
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
    let mut worst = Magnitude::ZERO;
    let mut amplifications = HashMap::new();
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
