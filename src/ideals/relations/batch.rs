//! Values of relations at new points, without going through monomials.

use nalgebra::DMatrix;

use super::problem::Problem;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::orthogonal::{Basis, Recurrence, products, size_exponent};
use crate::numbers::linalg::{dot, length};
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar, narrowed, widened};
use crate::points::EmpiricalPoints;
use crate::points::precision::in_doubt;

/// A distance stands if rounding leaves it this exact, relatively or in tolerances.
const ACCURACY: f64 = 1e-3;

/// The roundoffs by which a coordinate without tolerance may be off, as the result of a few operations.
const COORDINATE: f64 = 4.0;

/// Polynomials at a batch of points: a row for each point, a column for each polynomial.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
///
/// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
/// let line = StableOrderIdeal::builder().max_degree(1).compute(&points)?;
/// let batch = line.evaluate([[5.0, 5.0], [5.0, 6.0]])?;
/// assert!((batch.values[(1, 0)] + 1.0).abs() < 0.01);
/// assert_eq!(batch.outliers(3.0), [1]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluations<T: Scalar = f64> {
    /// The values.
    pub values: DMatrix<T>,
    /// The first-order distances from the zero sets, in tolerances: |g| / ‖(εⱼ ∂ⱼg)ⱼ‖. A value
    /// that is only rounding error has distance 0, even where the tolerance is zero.
    pub distances: DMatrix<f64>,
}

impl<T: Scalar> Evaluations<T> {
    /// The points, by their place in the batch, that are not within `max_distance` tolerances of
    /// every zero set.
    #[must_use]
    pub fn outliers(&self, max_distance: f64) -> Vec<usize> {
        let is_near = |p: usize| self.distances.row(p).iter().all(|&d| d <= max_distance);
        (0..self.distances.nrows())
            .filter(|&p| !is_near(p))
            .collect()
    }
}

/// The fitted relations of a problem.
pub(super) struct Relations<W> {
    axes: Vec<Recurrence<W>>,
    /// The order ideal, then the targets.
    support: Vec<PowerProduct>,
    fits: Vec<Vec<W>>,
    mixes: Vec<Vec<(usize, W)>>,
    /// The error in the values of each fit on the points.
    errors: Vec<Magnitude>,
    /// The relative error in the values of the products.
    rounding: Magnitude,
}

impl<W: Scalar> Relations<W> {
    pub fn new<T: Scalar>(problem: &Problem<'_, T>, basis: &mut Basis<W>) -> Self {
        let (fits, errors) = problem.fits(basis).into_iter().unzip();
        let axes = basis.recurrences();
        let support: Vec<_> =
            (problem.terms.iter().chain(problem.target_terms()).cloned()).collect();
        let degree = support.iter().map(PowerProduct::degree).max().unwrap_or(0);
        Self {
            mixes: mixes(&support[problem.terms.len()..], &axes, basis.bits()),
            rounding: Magnitude::roundoff(basis.bits()) * (degree + 1) as f64,
            axes,
            support,
            fits,
            errors,
        }
    }

    pub fn members(&self) -> usize {
        self.support.len() - self.fits.len()
    }

    /// `last` says that no wider attempt will follow.
    pub fn evaluate<T: Scalar>(
        &self,
        batch: &EmpiricalPoints<T>,
        tolerance: &[W],
        last: bool,
    ) -> Result<Evaluations<T>> {
        let (bits, k, axes) = (tolerance[0].precision(), self.members(), &self.axes);
        let (mut values, mut distances) = (Vec::new(), Vec::new());
        for point in batch {
            let place = (axes
                .iter()
                .zip(point)
                .map(|(axis, x)| axis.node(widened(x, bits))))
            .collect();
            let products = products::<W, W>(axes, &self.support, &[place]);
            // Far from the points, the products are larger than on them, and so are their errors.
            let reach = length(&products[0]);
            let error = |(fit, &error): (&Vec<W>, &Magnitude)| {
                error + self.rounding * reach * (length(fit) + Magnitude::ONE)
            };
            let errors: Vec<_> = self.fits.iter().zip(&self.errors).map(error).collect();
            let residuals = |layer: &Vec<W>| -> Vec<W> {
                let own = self.fits.iter().zip(&layer[k..]);
                own.map(|(fit, own)| dot(fit, layer) + own).collect()
            };
            let layers: Vec<_> = products.iter().map(residuals).collect();
            for (mix, target) in self.mixes.iter().zip(&self.support[k..]) {
                let mixed = |layer: &Vec<W>| {
                    (mix.iter()).fold(W::from_f64(0.0, bits), |sum, (d, share)| {
                        sum + &(layer[*d].clone() * share)
                    })
                };
                let value = mixed(&layers[0]);
                if !value.is_finite() && !last {
                    return Err(in_doubt(target, bits));
                }
                let error: Magnitude = mix
                    .iter()
                    .map(|(d, share)| errors[*d] * Magnitude::of(share))
                    .sum();
                let (mut slope, mut slack) = (Magnitude::ZERO, Magnitude::ZERO);
                for (j, (layer, axis)) in layers[1..].iter().zip(axes).enumerate() {
                    let partial = Magnitude::of(&mixed(layer)).shifted(-axis.unit());
                    slope = Magnitude::norm([slope, partial * Magnitude::of(&tolerance[j])]);
                    if batch.is_exact(j) {
                        let rounding =
                            Magnitude::of(&point[j]) * Magnitude::roundoff(batch.precision());
                        slack = slack + partial * rounding * COORDINATE;
                    }
                }
                let (size, error) = (Magnitude::of(&value), error * SAFETY);
                let is_sure = error <= size.max(slope) * ACCURACY || error <= slack;
                // A zero with no slope, at a node, looks the same at any precision.
                if !(is_sure || last || bits >= 4 * batch.precision()) {
                    return Err(in_doubt(target, bits));
                }
                let is_zero = size
                    <= slack
                        + if error > slope * ACCURACY {
                            error
                        } else {
                            Magnitude::ZERO
                        };
                distances.push(if is_zero { 0.0 } else { distance(size, slope) });
                values.push(narrowed(
                    &value,
                    batch.precision(),
                    size_exponent(target, axes),
                ));
            }
        }
        let (rows, columns) = (batch.count(), self.mixes.len());
        Ok(Evaluations {
            values: DMatrix::from_fn(rows, columns, |p, g| T::clone(&values[p * columns + g])),
            distances: DMatrix::from_row_slice(rows, columns, &distances),
        })
    }
}

/// Each target's relation, in z, as shares of the residuals of the targets' products.
///
/// Its monomial is a well-scaled combination of the products of its divisors. Those in the order
/// ideal are fitted exactly, which leaves those that are targets.
pub(super) fn mixes<W: Scalar>(
    targets: &[PowerProduct],
    axes: &[Recurrence<W>],
    bits: u32,
) -> Vec<Vec<(usize, W)>> {
    let tables: Vec<_> = axes
        .iter()
        .map(Recurrence::orthogonal_coefficients)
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
    let mix = |target| {
        let divisors = targets
            .iter()
            .enumerate()
            .filter(|(_, divisor)| divisor.divides(target));
        divisors
            .map(|(d, divisor)| (d, share(target, divisor)))
            .collect()
    };
    targets.iter().map(mix).collect()
}

fn distance(value: Magnitude, slope: Magnitude) -> f64 {
    match (value / slope).to_f64() {
        // Only a point absurdly far away overflows.
        ratio if ratio.is_nan() => f64::INFINITY,
        ratio => ratio,
    }
}
