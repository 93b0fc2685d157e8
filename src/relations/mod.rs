//! The least-squares polynomials of terms outside an order ideal, in monomial form.

mod batch;
mod interpolation;
mod monomials;

use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::points::EmpiricalPoints;
use crate::polynomial::Polynomial;
use crate::power_product::PowerProduct;
use crate::precision::{Limits, Task, in_doubt};
use crate::scalar::Scalar;
pub use batch::Evaluations;
pub(crate) use batch::evaluate;
pub(crate) use interpolation::Interpolation;
pub(crate) use monomials::Expansion;

/// The estimated error past which coefficients are computed again with more precision, or
/// reported as unreliable.
const RELIABLE: f64 = 1e-6;

/// Estimates, not bounds, of the rounding error in a set of polynomials.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The error of the coefficients, relative to the largest term on the data.
    pub coefficients: f64,
    /// The error of evaluating the monomial form near the points, relative to the least size
    /// that a polynomial with that leading term has on their bounding box. It grows with the
    /// degree and with the distance from the origin, as the monomials cancel.
    pub evaluation: f64,
    /// The precision, in bits, that the coefficients were computed with.
    pub precision: u32,
}

impl Accuracy {
    /// Whether both errors are below 10⁻⁶. If not, centre the points or give them with more bits.
    #[must_use]
    pub fn is_reliable(&self) -> bool {
        self.coefficients < RELIABLE && self.evaluation < RELIABLE
    }
}

/// For each target, its term less the best fit from the first so many of `terms`.
///
/// Every such start of `terms` is an order ideal, and a target's divisors are in it or among
/// the targets before.
pub(crate) fn least_squares<T: Scalar>(
    points: &EmpiricalPoints<T>,
    terms: &[PowerProduct],
    targets: &[(PowerProduct, usize)],
    limits: Limits,
) -> Result<(Vec<Polynomial<T>>, Accuracy)> {
    let needed = targets.iter().map(|&(_, terms)| terms).max().unwrap_or(0);
    limits.run(
        points,
        &mut LeastSquares {
            output: points,
            terms: &terms[..needed],
            targets,
            limits,
        },
    )
}

struct LeastSquares<'a, T> {
    /// Gives the type and precision of the result.
    output: &'a EmpiricalPoints<T>,
    terms: &'a [PowerProduct],
    targets: &'a [(PowerProduct, usize)],
    limits: Limits,
}

impl<T: Scalar> Task for LeastSquares<'_, T> {
    type Output = (Vec<Polynomial<T>>, Accuracy);

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        let (terms, bits) = (self.terms, points.precision());
        let (basis, fits) = fit(points, terms, self.targets, self.limits, last)?;
        let axes = basis.recurrences();
        let mut expansion = Expansion::new(
            &axes,
            terms,
            self.targets.iter().map(|(term, _)| term),
            bits,
        );
        let output_bits = self.output.precision();
        let polynomials = fits
            .iter()
            .map(|fit| expansion.next_polynomial(fit, output_bits))
            .collect::<Result<_>>()?;
        let roundoff = crate::scalar::Magnitude::roundoff(output_bits);
        let accuracy = Accuracy {
            coefficients: (basis.noise() * crate::basis::SAFETY + roundoff).to_f64(),
            evaluation: (expansion.cancellation() * roundoff).to_f64(),
            precision: bits,
        };
        Ok((polynomials, accuracy))
    }
}

/// The basis of `terms`, and for each target the coefficients of the products after its own.
fn fit<W: Scalar>(
    points: &EmpiricalPoints<W>,
    terms: &[PowerProduct],
    targets: &[(PowerProduct, usize)],
    limits: Limits,
    last: bool,
) -> Result<(Basis<W>, Vec<Vec<W>>)> {
    let bits = points.precision();
    let numbers = Basis::<W>::numbers(points.count(), points.variables(), 1, terms.len());
    // The coefficients are held twice, and once more for their terms.
    let results = 3.0 * targets.len() as f64 * terms.len() as f64;
    limits.check_memory::<W>(numbers + results, bits)?;

    let mut basis = Basis::new(points, terms.len());
    for chunk in terms.chunks(basis.block_limit()) {
        let block = basis.block(chunk, basis.len());
        for (index, term) in chunk.iter().enumerate() {
            let mut residual = basis.residual(&block, index, basis.len());
            if !residual.is_resolved() {
                let settled = basis.tells_zero() && (last || bits > f64::MANTISSA_DIGITS);
                return Err(if settled {
                    Error::DependentTerm {
                        term: term.to_string(),
                        bits,
                    }
                } else {
                    in_doubt(term, bits)
                });
            }
            residual.normalize();
            if !last && residual.noise.to_f64() >= RELIABLE {
                return Err(in_doubt(term, bits));
            }
            basis.push(residual);
        }
    }

    let mut fits = Vec::with_capacity(targets.len());
    for chunk in targets.chunks(basis.block_limit()) {
        let (leading, lengths): (Vec<_>, Vec<_>) = chunk.iter().cloned().unzip();
        let block = basis.block(&leading, lengths.iter().copied().min().unwrap_or(0));
        for (index, &length) in lengths.iter().enumerate() {
            let mut fit = basis.residual(&block, index, length).coefficients;
            fit.truncate(length);
            fits.push(fit);
        }
    }

    Ok((basis, fits))
}
