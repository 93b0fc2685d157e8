//! The relations in monomial form.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::marker::PhantomData;

use super::accuracy::{Accuracy, RELIABLE, evaluation_error};
use super::batch::mixes;
use super::monomials::Expansion;
use super::problem::Problem;
use super::rounded::from_exact_relations;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::exact::{Support, relation_supports};
use crate::ideals::orthogonal::Basis;
use crate::numbers::random::Random;
use crate::numbers::rounding::{CLEARLY_NOT_ZERO, SAFETY};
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
        let mut task = Coefficients {
            problem,
            supports: OnceCell::new(),
            output: PhantomData,
        };
        problem.limits.run(problem.points, &mut task)
    };
    from_exact_relations(problem, &in_floats)
}

struct Coefficients<'a, T> {
    problem: &'a Problem<'a>,
    /// The support of each relation, once a coefficient has been lost in rounding.
    supports: OnceCell<Vec<Support>>,
    output: PhantomData<T>,
}

impl<T: Scalar> Task for Coefficients<'_, T> {
    type Output = (Vec<Polynomial<T>>, Accuracy);

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        let problem = self.problem;
        let bits = points.precision();
        let output_bits = problem.points.precision();
        let mut basis = problem.basis(points, last)?;
        let fits = problem.fits(&mut basis);
        let targets = problem.target_terms();
        let mut expansion = Expansion::new(basis.recurrences(), &problem.terms, &targets, bits);
        for (fit, _) in &fits {
            expansion.push_tail(fit)?;
        }
        let errors = TermErrors::new(&basis, &expansion, &targets, &fits, points);
        if errors.hide_a_coefficient(&expansion) {
            let find = || relation_supports(problem.points, &problem.terms, &problem.targets);
            expansion.keep_only(self.supports.get_or_init(find));
        }
        let error = basis.error().max(errors.worst_relative(&expansion)) * SAFETY;
        if !last && error.to_f64() > RELIABLE {
            return Err(in_doubt(&problem.terms[problem.terms.len() - 1], bits));
        }
        let relations = expansion.relations(output_bits)?;
        let accuracy = Accuracy {
            coefficients: (error + Magnitude::roundoff(output_bits)).to_f64(),
            evaluation: evaluation_error(&relations, &expansion.bounding_box(), output_bits),
            precision: bits,
        };
        Ok((relations, accuracy))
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

/// The rounding error of the monomials of each relation, by their largest size at the points.
///
/// Where coordinates span many decades, a polynomial that is small at the points can have huge
/// monomials. So this can far exceed the error of the basis.
struct TermErrors {
    /// For each term of the order ideal and then each target, its largest size at the points.
    peaks: Vec<Magnitude>,
    /// For each relation, the error of any one of its monomials.
    errors: Vec<Magnitude>,
}

impl TermErrors {
    fn new<W: Scalar>(
        basis: &Basis<W>,
        expansion: &Expansion<W>,
        targets: &[PowerProduct],
        fits: &[(Vec<W>, Magnitude)],
        points: &EmpiricalPoints<W>,
    ) -> Self {
        let peaks = expansion.peaks(points);
        let mut amplifications = HashMap::new();
        let mut errors = value_errors(basis, targets, fits);
        for (error, tail) in errors.iter_mut().zip(expansion.tails()) {
            let amplify = || {
                largest(
                    &expansion.to_monomials(random_fit(basis, tail.len())),
                    &peaks,
                )
            };
            *error = *error * *amplifications.entry(tail.len()).or_insert_with(amplify);
        }
        Self { peaks, errors }
    }

    /// The size of the largest monomial of the relation with this `index`.
    fn size<W: Scalar>(&self, expansion: &Expansion<W>, index: usize) -> Magnitude {
        let leading = self.peaks[self.peaks.len() - self.errors.len() + index];
        largest(&expansion.tails()[index], &self.peaks).max(leading)
    }

    /// Whether some coefficient is so small that it may be a zero.
    fn hide_a_coefficient<W: Scalar>(&self, expansion: &Expansion<W>) -> bool {
        expansion.tails().iter().enumerate().any(|(index, tail)| {
            let of_expanding = self.size(expansion, index) * Magnitude::roundoff(expansion.bits());
            let noise = (self.errors[index] + of_expanding) * CLEARLY_NOT_ZERO;
            sizes(tail, &self.peaks).any(|size| size <= noise)
        })
    }

    /// The worst error of a monomial, relative to the largest monomial of its relation.
    fn worst_relative<W: Scalar>(&self, expansion: &Expansion<W>) -> Magnitude {
        let mut worst = Magnitude::ZERO;
        for (index, &error) in self.errors.iter().enumerate() {
            let size = self.size(expansion, index);
            // A term that is zero at every point is its own relation, with no error.
            if size > Magnitude::ZERO {
                worst = worst.max(error / size);
            }
        }
        worst
    }
}

/// The size of each of the `monomials`, whose terms have these `peaks`.
fn sizes<W: Scalar>(monomials: &[W], peaks: &[Magnitude]) -> impl Iterator<Item = Magnitude> {
    let pairs = monomials.iter().zip(peaks);
    pairs.map(|(coefficient, &peak)| Magnitude::of(coefficient) * peak)
}

fn largest<W: Scalar>(monomials: &[W], peaks: &[Magnitude]) -> Magnitude {
    sizes(monomials, peaks).fold(Magnitude::ZERO, Magnitude::max)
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
