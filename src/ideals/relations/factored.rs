//! The basis of a problem at one precision, computed once and then asked many times.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::batch::{Evaluations, Measured, Relations};
use super::interpolation::{Given, Interpolator, Request, Source};
use super::problem::Problem;
use super::unrounded::Unrounded;
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::arnoldi::Process;
use crate::ideals::exact::InterpolantSupports;
use crate::numbers::scalar::{Scalar, is_in_range, widened};
use crate::points::precision::{Limits, Task, in_doubt};
use crate::points::{AnyPoints, EmpiricalPoints};

/// A factorisation at some precision, which all calls on one result share.
type Shared = Arc<dyn Questions>;

/// Gives the problem. Most calls need only its factorisation, so it is built on demand.
type LazyProblem<'a, 'b> = &'b dyn Fn() -> Result<Problem<'a>>;

/// What can be asked of a factored problem, whatever scalar it was factored in.
trait Questions: Send + Sync {
    fn bits(&self) -> u32;
    fn is_last(&self) -> bool;
    fn evaluate(&self, batch: &dyn AnyPoints) -> Result<Measured>;
    fn interpolate(&self, request: Request<'_>) -> Result<Unrounded>;
}

struct Factored<W> {
    points: EmpiricalPoints<W>,
    /// Whether no wider precision is allowed.
    last: bool,
    relations: Relations<W>,
    /// Kept only if it interpolates.
    basis: Option<Process<W>>,
    interpolator: OnceLock<Interpolator<W>>,
}

impl<W: Scalar> Questions for Factored<W> {
    fn bits(&self) -> u32 {
        self.points.precision()
    }

    fn is_last(&self) -> bool {
        self.last
    }

    fn evaluate(&self, batch: &dyn AnyPoints) -> Result<Measured> {
        self.relations
            .evaluate(batch, self.points.tolerance(), self.last)
    }

    fn interpolate(&self, request: Request<'_>) -> Result<Unrounded> {
        let basis = self.basis.as_ref().ok_or(Error::NotQuotientBasis {
            terms: self.relations.members(),
            points: self.points.count(),
        })?;
        let interpolator = self.interpolator.get_or_init(|| Interpolator::new(basis));
        interpolator.interpolate(basis, request, self.last)
    }
}

/// Factors at the first precision above `beyond` that is sure of the basis.
struct Factoring<'a> {
    problem: &'a Problem<'a>,
    beyond: u32,
}

impl Task for Factoring<'_> {
    type Output = Shared;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        if points.precision() <= self.beyond {
            return Err(in_doubt(
                &PowerProduct::one(points.variables()),
                points.precision(),
            ));
        }
        let mut basis = self.problem.process(points, last)?;
        let interpolates = basis.len() == points.count() || self.problem.targets.is_empty();
        Ok(Arc::new(Factored {
            relations: Relations::new(self.problem, &mut basis),
            basis: interpolates.then_some(basis),
            interpolator: OnceLock::new(),
            points: points.clone(),
            last,
        }))
    }
}

/// The factorisations of one problem so far, by rising precision. Clones share them, and they play
/// no part in equality.
#[derive(Clone, Default)]
pub(crate) struct Factorizations {
    in_floats: Arc<Mutex<Vec<Shared>>>,
    supports: Arc<InterpolantSupports>,
}

impl PartialEq for Factorizations {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Factorizations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Factorizations {
    /// The relation of each of so many `targets` at the points of `batch`.
    pub fn evaluate<T: Scalar>(
        &self,
        batch: &EmpiricalPoints<T>,
        targets: usize,
        limits: Limits,
        problem: LazyProblem<'_, '_>,
    ) -> Result<Evaluations<T>> {
        limits.check_memory::<T>(
            4.0 * batch.count() as f64 * targets as f64,
            batch.precision(),
        )?;
        Ok(self
            .measure(batch.as_any(), problem)?
            .rounded(batch.count(), targets))
    }

    fn measure(&self, batch: &dyn AnyPoints, problem: LazyProblem<'_, '_>) -> Result<Measured> {
        self.ask(problem, |factored| factored.evaluate(batch))
    }

    /// The `problem` is that of the `order_ideal`, which has one term for each of the `points`.
    pub fn interpolate<T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        order_ideal: &OrderIdeal,
        problem: LazyProblem<'_, '_>,
        source: Source<'_, T>,
    ) -> Result<Polynomial<T>> {
        check(&source, points)?;
        let bits = points.precision();
        if let Source::Polynomial(polynomial) = source
            && polynomial
                .nonzero_terms()
                .all(|(term, _)| order_ideal.contains(term))
        {
            return Ok(on_all_terms(polynomial, order_ideal, bits));
        }
        let found = self
            .interpolant(points.as_any(), order_ideal, problem, &Given::new(&source))?
            .rounded()?;
        if found.terms().len() == order_ideal.len() {
            Ok(found)
        } else {
            Ok(on_all_terms(&found, order_ideal, bits))
        }
    }

    /// The interpolant, which may leave out the highest terms if their coefficients are zero.
    fn interpolant(
        &self,
        points: &dyn AnyPoints,
        order_ideal: &OrderIdeal,
        problem: LazyProblem<'_, '_>,
        given: &Given<'_>,
    ) -> Result<Unrounded> {
        let support = OnceCell::new();
        let find_support = || self.supports.of(points, order_ideal, &given.decimals);
        let request = Request {
            given,
            output_bits: points.precision(),
            support: &|| &support.get_or_init(find_support)[..],
        };
        let count_needed = |support: &Vec<bool>| {
            support
                .iter()
                .rposition(|&is_used| is_used)
                .map_or(1, |last| last + 1)
        };
        self.ask(problem, |factored| {
            let outcome = factored.interpolate(request);
            match support.get().map(count_needed) {
                Some(needed) if 2 * needed <= order_ideal.len() => {
                    on_first_terms(&problem()?, needed, request)
                }
                _ => outcome,
            }
        })
    }

    /// The answer at the first precision that is sure of it, so that earlier calls make no difference.
    fn ask<R>(
        &self,
        problem: LazyProblem<'_, '_>,
        question: impl Fn(&dyn Questions) -> Result<R>,
    ) -> Result<R> {
        let mut attempt = 0;
        let mut beyond = 0;
        loop {
            let factored = self.factored(attempt, beyond, problem)?;
            match question(&*factored) {
                Err(Error::InsufficientPrecision { .. }) if !factored.is_last() => {}
                answer => return answer,
            }
            beyond = factored.bits();
            attempt += 1;
        }
    }

    /// The factorisation of this `attempt`, which is the first with more bits than `beyond`.
    fn factored(
        &self,
        attempt: usize,
        beyond: u32,
        problem: LazyProblem<'_, '_>,
    ) -> Result<Shared> {
        // The lock is not held during the work, which may itself wait for other threads.
        let stored = || {
            self.in_floats
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(known) = stored().get(attempt) {
            return Ok(Arc::clone(known));
        }
        let problem = &problem()?;
        let factored = problem
            .limits
            .run(problem.points, &mut Factoring { problem, beyond })?;
        let mut stored = stored();
        if stored.len() == attempt {
            stored.push(Arc::clone(&factored));
        }
        Ok(factored)
    }
}

/// Refuses a `source` that does not give one finite value at each of the `points`.
fn check<T: Scalar>(source: &Source<'_, T>, points: &EmpiricalPoints<T>) -> Result<()> {
    match *source {
        Source::Values(values) => points.check_values(values),
        Source::Polynomial(polynomial) => {
            PowerProduct::one(points.variables()).check_variables(polynomial.variables())?;
            polynomial.check_coefficients()?;
            if polynomial.terms().any(|(_, c)| !is_in_range(c)) {
                return Err(Error::InvalidValue { point: 0 });
            }
            Ok(())
        }
    }
}

/// The interpolant of values that only the first `needed` terms take part in, as their least-squares fit by those. The
/// other terms would only amplify the rounding error, and so ask for far more bits.
fn on_first_terms(problem: &Problem<'_>, needed: usize, request: Request<'_>) -> Result<Unrounded> {
    let smaller = || {
        Ok(Problem {
            terms: problem.terms[..needed].to_vec(),
            targets: Vec::new(),
            ..*problem
        })
    };
    Factorizations::default().ask(&smaller, |factored| factored.interpolate(request))
}

/// A `polynomial` on the `order_ideal`, with all the terms of that listed, the highest first.
fn on_all_terms<T: Scalar>(
    polynomial: &Polynomial<T>,
    order_ideal: &OrderIdeal,
    bits: u32,
) -> Polynomial<T> {
    let given: HashMap<_, _> = polynomial.nonzero_terms().collect();
    let mut listed = Vec::with_capacity(order_ideal.len());
    for term in in_deglex(order_ideal.iter().cloned()).into_iter().rev() {
        let coefficient = match given.get(&term) {
            Some(&coefficient) => widened(coefficient, bits),
            None => T::from_f64(0.0, bits),
        };
        listed.push((Arc::new(term), coefficient));
    }
    Polynomial::from_distinct(polynomial.variables(), listed)
}
