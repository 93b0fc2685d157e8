//! The basis of a problem at one precision, computed once and then asked many times.

use std::any::Any;
use std::cell::OnceCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::batch::{Evaluations, Relations};
use super::interpolation::{Interpolator, Request, Source};
use super::problem::Problem;
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::exact::InterpolantSupports;
use crate::ideals::orthogonal::Basis;
use crate::numbers::scalar::{Scalar, is_in_range, precompiled};
use crate::points::EmpiricalPoints;
use crate::points::precision::{Limits, Task, in_doubt};

/// A factorisation at some precision, which all calls on one result share.
type Shared<T> = Arc<dyn Questions<T>>;

/// What can be asked of a factored problem, whatever scalar it was factored in.
trait Questions<T: Scalar>: Send + Sync {
    fn bits(&self) -> u32;
    fn is_last(&self) -> bool;
    fn evaluate(&self, batch: &EmpiricalPoints<T>) -> Result<Evaluations<T>>;
    fn interpolate(&self, source: Source<'_, T>, request: Request<'_>) -> Result<Polynomial<T>>;
}

struct Factored<W> {
    points: EmpiricalPoints<W>,
    /// Whether no wider precision is allowed.
    last: bool,
    relations: Relations<W>,
    /// Kept only if it interpolates.
    basis: Option<Basis<W>>,
    interpolator: OnceLock<Interpolator<W>>,
}

impl<T: Scalar, W: Scalar> Questions<T> for Factored<W> {
    fn bits(&self) -> u32 {
        self.points.precision()
    }

    fn is_last(&self) -> bool {
        self.last
    }

    fn evaluate(&self, batch: &EmpiricalPoints<T>) -> Result<Evaluations<T>> {
        self.relations
            .evaluate(batch, self.points.tolerance(), self.last)
    }

    fn interpolate(&self, source: Source<'_, T>, request: Request<'_>) -> Result<Polynomial<T>> {
        let basis = self.basis.as_ref().ok_or(Error::NotQuotientBasis {
            terms: self.relations.members(),
            points: self.points.count(),
        })?;
        let interpolator = self.interpolator.get_or_init(|| Interpolator::new(basis));
        interpolator.interpolate(basis, &self.points, source, request, self.last)
    }
}

/// Factors at the first precision above `beyond` that is sure of the basis.
fn factor<T: Scalar>(problem: &Problem<'_>, beyond: u32) -> Result<Shared<T>> {
    let mut factoring = Factoring {
        problem,
        beyond,
        answers: PhantomData,
    };
    problem.limits.run(problem.points, &mut factoring)
}

struct Factoring<'a, T> {
    problem: &'a Problem<'a>,
    beyond: u32,
    answers: PhantomData<T>,
}

impl<T: Scalar> Task for Factoring<'_, T> {
    type Output = Shared<T>;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        if points.precision() <= self.beyond {
            return Err(in_doubt(
                &PowerProduct::one(points.variables()),
                points.precision(),
            ));
        }
        let mut basis = self.problem.basis(points, last)?;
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
    in_floats: Arc<Mutex<Vec<Box<dyn Any + Send + Sync>>>>,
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
    pub fn evaluate<'a, T: Scalar>(
        &self,
        batch: &EmpiricalPoints<T>,
        targets: usize,
        limits: Limits,
        problem: &dyn Fn() -> Result<Problem<'a>>,
    ) -> Result<Evaluations<T>> {
        limits.check_memory::<T>(
            4.0 * batch.count() as f64 * targets as f64,
            batch.precision(),
        )?;
        self.ask(problem, |factored| factored.evaluate(batch))
    }

    /// The `problem` is that of the `order_ideal`, which has one term for each of the `points`.
    pub fn interpolate<'a, T: Scalar>(
        &self,
        points: &EmpiricalPoints<T>,
        order_ideal: &OrderIdeal,
        problem: &dyn Fn() -> Result<Problem<'a>>,
        source: Source<'_, T>,
    ) -> Result<Polynomial<T>> {
        match source {
            Source::Values(values) if values.len() != points.count() => {
                let expected = points.count();
                let found = values.len();
                return Err(Error::ValueCount { expected, found });
            }
            Source::Values(values) => {
                if let Some(point) = values.iter().position(|value| !is_in_range(value)) {
                    return Err(Error::InvalidValue { point });
                }
            }
            Source::Polynomial(polynomial) => {
                PowerProduct::one(points.variables()).check_variables(polynomial.variables())?;
                polynomial.check_coefficients()?;
                if !polynomial.terms().all(|(_, c)| is_in_range(c)) {
                    return Err(Error::InvalidValue { point: 0 });
                }
            }
        }
        let support = OnceCell::new();
        let find_support = || {
            let terms = in_deglex(order_ideal.iter().cloned());
            self.supports
                .of(points.as_any(), &terms, &source.as_typed())
        };
        let request = Request {
            output_bits: points.precision(),
            support: &|| &support.get_or_init(find_support)[..],
        };
        self.ask(problem, |factored| {
            let outcome = factored.interpolate(source, request);
            let last_used = support
                .get()
                .map(|used| used.iter().rposition(|&is_used| is_used));
            match last_used.map(|last| last.unwrap_or(0) + 1) {
                Some(needed) if 2 * needed <= order_ideal.len() => {
                    on_first_terms(&problem()?, needed, source, request)
                }
                _ => outcome,
            }
        })
    }

    /// The answer at the first precision that is sure of it, so that earlier calls make no difference.
    fn ask<'a, T: Scalar, R>(
        &self,
        problem: &dyn Fn() -> Result<Problem<'a>>,
        question: impl Fn(&dyn Questions<T>) -> Result<R>,
    ) -> Result<R> {
        // The lock is not held during the work, which may itself wait for other threads.
        let stored = || {
            self.in_floats
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut attempt = 0;
        let mut beyond = 0;
        loop {
            let known = stored()
                .get(attempt)
                .and_then(|any| any.downcast_ref().cloned());
            let factored: Shared<T> = match known {
                Some(factored) => factored,
                None => {
                    let factor =
                        precompiled!(T, factor::<T>, fn(&Problem<'_>, u32) -> Result<Shared<T>>);
                    let factored = factor(&problem()?, beyond)?;
                    let mut stored = stored();
                    if stored.len() == attempt {
                        stored.push(Box::new(Arc::clone(&factored)));
                    }
                    factored
                }
            };
            match question(&*factored) {
                Err(Error::InsufficientPrecision { .. }) if !factored.is_last() => {}
                answer => return answer,
            }
            beyond = factored.bits();
            attempt += 1;
        }
    }
}

/// The interpolant of values that only the first `needed` terms take part in, as their least-squares fit by those. The
/// other terms would only amplify the rounding error, and so ask for far more bits.
fn on_first_terms<T: Scalar>(
    problem: &Problem<'_>,
    needed: usize,
    source: Source<'_, T>,
    request: Request<'_>,
) -> Result<Polynomial<T>> {
    let (first, unused) = problem.terms.split_at(needed);
    let smaller = || {
        Ok(Problem {
            terms: first.to_vec(),
            targets: Vec::new(),
            ..*problem
        })
    };
    let fit = Factorizations::default()
        .ask(&smaller, |factored| factored.interpolate(source, request))?;
    let zero = T::from_f64(0.0, request.output_bits);
    let zeros = unused.iter().rev().map(|term| (term, &zero));
    let terms = zeros.chain(fit.terms()).map(|(term, c)| (term, c.clone()));
    Polynomial::new(fit.variables(), terms)
}
