//! Which terms are fitted by which, and the fits in the orthonormal basis.

use super::accuracy::RELIABLE;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::arnoldi::{BLOCK, Process, numbers_in_process};
use crate::ideals::exact::are_independent;
use crate::ideals::orthogonal::{Basis, numbers_in_basis};
use crate::ideals::target::Target;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::precision::{Limits, in_doubt};
use crate::points::{AnyPoints, EmpiricalPoints};

/// The relations of `targets`. A target's divisors are in its fit or among the targets before.
pub(crate) struct Problem<'a> {
    /// These give the results their precision.
    pub points: &'a dyn AnyPoints,
    pub terms: Vec<PowerProduct>,
    pub targets: Vec<Target>,
    pub limits: Limits,
}

impl Problem<'_> {
    /// The basis in which the coefficients of the relations are computed, on the `points` of an attempt.
    pub(super) fn basis<W: Scalar>(
        &self,
        points: &EmpiricalPoints<W>,
        last: bool,
    ) -> Result<Basis<W>> {
        let bits = points.precision();
        let k = self.terms.len();
        let numbers = numbers_in_basis(points.count(), points.variables(), 1, k);
        // The coefficients are held twice, and once more for their terms.
        let results = 3.0 * self.targets.len() as f64 * k as f64;
        self.limits.check_memory::<W>(numbers + results, bits)?;

        let mut basis = Basis::new(points, k);
        let max_error = if last { f64::INFINITY } else { RELIABLE };
        let Some(residual) = basis.extend(&self.terms, max_error) else {
            return Ok(basis);
        };
        let vanishes = !residual.is_resolved() && basis.can_tell_zero();
        let is_confirmed = || {
            bits > f64::MANTISSA_DIGITS
                && !are_independent(self.points, &self.terms[..=basis.len()])
        };
        if vanishes && (last || is_confirmed()) {
            return Err(Error::DependentTerm {
                term: residual.term.to_string(),
                bits,
            });
        }
        Err(in_doubt(&residual.term, bits))
    }

    /// The basis in which functions on the `points` of an attempt are held.
    pub(super) fn process<W: Scalar>(
        &self,
        points: &EmpiricalPoints<W>,
        last: bool,
    ) -> Result<Process<W>> {
        let terms = self.terms.len();
        let numbers = numbers_in_process(points.count(), points.variables(), terms);
        // The fit of each target, and the monomials of each basis polynomial.
        let results = (self.targets.len() + terms) as f64 * (terms + BLOCK.min(terms)) as f64;
        self.limits
            .check_memory::<W>(numbers + results, points.precision())?;
        let mut process = Process::new(points);
        let max_error = if last { f64::INFINITY } else { RELIABLE };
        process.extend(&self.terms, max_error, self.points)?;
        Ok(process)
    }

    pub(super) fn target_terms(&self) -> Vec<PowerProduct> {
        self.targets
            .iter()
            .map(|target| target.term.clone())
            .collect()
    }
}

/// For each target, the coefficients of the products after the leading one, and the error in its values.
pub(super) fn fits<W: Scalar>(
    targets: &[Target],
    basis: &mut Basis<W>,
) -> Vec<(Vec<W>, Magnitude)> {
    let mut fits = Vec::with_capacity(targets.len());
    for chunk in targets.chunks(basis.block_limit()) {
        let terms: Vec<PowerProduct> = chunk.iter().map(|target| target.term.clone()).collect();
        let shared = chunk.iter().map(|target| target.fitted_by).min();
        let block = basis.block(&terms, shared.unwrap_or(0));
        for (index, target) in chunk.iter().enumerate() {
            let residual = basis.residual(&block, index, target.fitted_by);
            let mut fit = residual.coefficients;
            fit.truncate(target.fitted_by);
            fits.push((fit, residual.error));
        }
    }
    fits
}
