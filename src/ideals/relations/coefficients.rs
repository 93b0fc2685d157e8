//! The relations in monomial form.

use std::cell::OnceCell;

use super::accuracy::{Accuracy, RELIABLE, Side, evaluation_error};
use super::errors::TermErrors;
use super::monomials::Expansion;
use super::problem::{Problem, fits};
use super::rounded::from_exact_relations;
use super::structure::Structure;
use super::unrounded::Unrounded;
use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::ideals::orthogonal::Basis;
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
        let found = find_unrounded(problem)?;
        let relations = found
            .relations
            .iter()
            .map(Unrounded::rounded)
            .collect::<Result<Vec<_>>>()?;
        let bits = problem.points.precision();
        let accuracy = Accuracy {
            coefficients: (found.error + Magnitude::roundoff(bits)).to_f64(),
            evaluation: evaluation_error(&relations, &found.bounding_box, bits),
            precision: found.bits,
        };
        Ok((relations, accuracy))
    };
    from_exact_relations(problem, &in_floats)
}

/// The relations at the first precision that is sure of them.
struct Found {
    relations: Vec<Unrounded>,
    /// The error of a coefficient, relative to the largest term of its relation.
    error: Magnitude,
    bounding_box: Vec<Side>,
    bits: u32,
}

fn find_unrounded(problem: &Problem<'_>) -> Result<Found> {
    let mut task = Coefficients {
        problem,
        structure: OnceCell::new(),
    };
    problem.limits.run(problem.points, &mut task)
}

struct Coefficients<'a> {
    problem: &'a Problem<'a>,
    /// The zeros among the coefficients, once they have been looked for.
    structure: OnceCell<Option<Structure>>,
}

impl Coefficients<'_> {
    fn structure(&self) -> Option<&Structure> {
        self.structure
            .get_or_init(|| Structure::find(self.problem))
            .as_ref()
    }

    /// The relations and their errors, with what the `structure` says of them if it is given.
    fn expanded<W: Scalar>(
        &self,
        basis: &mut Basis<W>,
        points: &EmpiricalPoints<W>,
        structure: Option<&Structure>,
    ) -> Result<(Expansion<W>, TermErrors)> {
        let problem = self.problem;
        let fits = fits(
            structure.map_or(&problem.targets, |known| &known.targets),
            basis,
        );
        let targets = problem.target_terms();
        let mut expansion =
            Expansion::new(basis.recurrences(), &problem.terms, &targets, basis.bits());
        for (fit, _) in &fits {
            expansion.push_tail(fit)?;
        }
        let mut errors = TermErrors::new(basis, &expansion, &targets, &fits, points);
        if let Some(structure) = structure {
            expansion.keep_only(&structure.supports);
            for multiple in &structure.multiples {
                let error = errors.of_multiple(&expansion, multiple);
                if error < errors.errors[multiple.target] {
                    expansion.set_to_multiple(multiple, &structure.supports[multiple.target]);
                    errors.errors[multiple.target] = error;
                }
            }
        }
        Ok((expansion, errors))
    }
}

impl Task for Coefficients<'_> {
    type Output = Found;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Found> {
        let problem = self.problem;
        let bits = points.precision();
        let mut basis = problem.basis(points, last)?;

        // Looking for zeros takes about half as long as a fit in f64, so there it waits until some coefficient may be zero.
        let is_deferred = bits == f64::MANTISSA_DIGITS;
        let structure = if is_deferred { None } else { self.structure() };
        let (mut expansion, mut errors) = self.expanded(&mut basis, points, structure)?;
        if is_deferred && errors.hide_a_coefficient(&expansion) && self.structure().is_some() {
            (expansion, errors) = self.expanded(&mut basis, points, self.structure())?;
        }

        let error = basis.error().max(errors.worst_relative(&expansion)) * SAFETY;
        if !last && error.to_f64() > RELIABLE {
            return Err(in_doubt(&problem.terms[problem.terms.len() - 1], bits));
        }
        Ok(Found {
            relations: expansion.relations(problem.points.precision()),
            bounding_box: expansion.bounding_box(),
            error,
            bits,
        })
    }
}
