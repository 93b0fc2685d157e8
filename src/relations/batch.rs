//! Values of relations at new points, without going through monomials.

use nalgebra::DMatrix;

use super::fit;
use super::monomials::convert;
use crate::basis::products;
use crate::error::{Error, Result};
use crate::linalg::dot;
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::{Limits, Task, recast};
use crate::scalar::{Magnitude, Scalar};

/// Polynomials at a batch of points: a row for each point, a column for each polynomial.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluations<T: Scalar = f64> {
    /// The values.
    pub values: DMatrix<T>,
    /// The first-order distances from the zero sets, in tolerances: |g| / ‖(εⱼ ∂ⱼg)ⱼ‖. A point
    /// with a distance well above 1 in its row is an outlier.
    pub distances: DMatrix<f64>,
}

/// Evaluates what [`super::least_squares`] gives for the same arguments.
pub(crate) fn evaluate<T: Scalar>(
    points: &EmpiricalPoints<T>,
    terms: &[PowerProduct],
    targets: &[(PowerProduct, usize)],
    limits: Limits,
    batch: impl IntoIterator<Item = impl AsRef<[T]>>,
) -> Result<Evaluations<T>> {
    let batch = EmpiricalPoints::new(batch, points.tolerance()).map_err(|error| match error {
        Error::ToleranceLength { expected, found } => Error::VariableCount {
            expected: found,
            found: expected,
        },
        other => other,
    })?;
    limits.check_memory::<T>(
        4.0 * batch.count() as f64 * targets.len() as f64,
        batch.precision(),
    )?;
    limits.run(
        points,
        &mut Batch {
            terms,
            targets,
            limits,
            batch: &batch,
        },
    )
}

struct Batch<'a, T> {
    terms: &'a [PowerProduct],
    targets: &'a [(PowerProduct, usize)],
    limits: Limits,
    batch: &'a EmpiricalPoints<T>,
}

impl<T: Scalar> Task for Batch<'_, T> {
    type Output = Evaluations<T>;

    fn run<W: Scalar>(
        &mut self,
        points: &EmpiricalPoints<W>,
        last: bool,
    ) -> Result<Evaluations<T>> {
        let (bits, k) = (points.precision(), self.terms.len());
        let (basis, fits) = fit(points, self.terms, self.targets, self.limits, last)?;
        let axes = basis.recurrences();
        let support: Vec<_> = self
            .terms
            .iter()
            .chain(self.targets.iter().map(|(term, _)| term))
            .cloned()
            .collect();
        // A target's monomial is a well-scaled combination of the products of its divisors. Those
        // in the order ideal are fitted exactly, which leaves the residuals of the other targets.
        let tables: Vec<_> = axes
            .iter()
            .map(|axis| axis.orthogonal_coefficients())
            .collect();
        let share = |target: &PowerProduct, divisor: &PowerProduct| {
            let entries = tables
                .iter()
                .zip(target.exponents())
                .zip(divisor.exponents());
            entries.fold(W::from_f64(1.0, bits), |product, ((table, &a), &d)| {
                product * &table[a as usize][d as usize]
            })
        };
        let mixes = support[k..].iter().map(|target| {
            let divisors = support[k..]
                .iter()
                .enumerate()
                .filter(|(_, divisor)| divisor.divides(target));
            let size = axes
                .iter()
                .zip(target.exponents())
                .map(|(axis, &a)| axis.size.saturating_mul(a as i32));
            (
                divisors
                    .map(|(d, divisor)| (d, share(target, divisor)))
                    .collect::<Vec<_>>(),
                size.fold(0, i32::saturating_add),
            )
        });
        let mixes: Vec<_> = mixes.collect();

        let (mut values, mut distances) = (Vec::new(), Vec::new());
        for point in self.batch.iter() {
            let place = axes
                .iter()
                .zip(point)
                .map(|(axis, x)| axis.node(recast(x, bits)))
                .collect();
            let residuals = |layer: Vec<W>| -> Vec<W> {
                fits.iter()
                    .zip(&layer[k..])
                    .map(|(fit, own)| dot(fit, &layer) + own)
                    .collect()
            };
            let layers: Vec<_> = products::<W, W>(&axes, &support, &[place])
                .into_iter()
                .map(residuals)
                .collect();
            for (mix, size) in &mixes {
                let mixed = |layer: &Vec<W>| {
                    mix.iter().fold(W::from_f64(0.0, bits), |sum, (d, share)| {
                        sum + &(layer[*d].clone() * share)
                    })
                };
                let value = mixed(&layers[0]);
                let slopes = layers[1..].iter().zip(&axes).zip(points.tolerance());
                let slope = Magnitude::norm(slopes.map(|((layer, axis), tolerance)| {
                    (Magnitude::of(&mixed(layer)) * Magnitude::of(tolerance)).shifted(-axis.unit())
                }));
                let distance = if Magnitude::of(&value) == Magnitude::ZERO {
                    0.0
                } else {
                    (Magnitude::of(&value) / slope).to_f64()
                };
                // Only a point absurdly far away overflows.
                distances.push(if distance.is_nan() {
                    f64::INFINITY
                } else {
                    distance
                });
                values.push(convert(&value, self.batch.precision(), *size));
            }
        }
        let (rows, columns) = (self.batch.count(), mixes.len());
        Ok(Evaluations {
            values: DMatrix::from_fn(rows, columns, |p, g| T::clone(&values[p * columns + g])),
            distances: DMatrix::from_row_slice(rows, columns, &distances),
        })
    }
}
