//! Values of relations at new points, without going through monomials.

use nalgebra::DMatrix;

use super::problem::Problem;
use crate::basis::{Recurrence, products, size_exponent};
use crate::error::Result;
use crate::linalg::dot;
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::Task;
use crate::scalar::{Magnitude, Scalar, narrowed, widened};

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
    /// The first-order distances from the zero sets, in tolerances: |g| / ‖(εⱼ ∂ⱼg)ⱼ‖.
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

impl<T: Scalar> Problem<'_, T> {
    /// The relation of each target at the points of `batch`.
    pub fn evaluate(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Evaluations<T>> {
        let batch = EmpiricalPoints::batch(batch, self.points.tolerance())?;
        let numbers = 4.0 * batch.count() as f64 * self.targets.len() as f64;
        self.limits.check_memory::<T>(numbers, batch.precision())?;
        self.limits.run(self.points, &mut Batch(self, &batch))
    }
}

struct Batch<'a, T>(&'a Problem<'a, T>, &'a EmpiricalPoints<T>);

impl<T: Scalar> Task for Batch<'_, T> {
    type Output = Evaluations<T>;

    fn run<W: Scalar>(
        &mut self,
        points: &EmpiricalPoints<W>,
        last: bool,
    ) -> Result<Evaluations<T>> {
        let Self(problem, batch) = self;
        let (bits, k) = (points.precision(), problem.terms.len());
        let mut basis = problem.basis(points, last)?;
        let fits = problem.fits(&mut basis);
        let axes = basis.recurrences();
        let support: Vec<_> = problem
            .terms
            .iter()
            .chain(problem.target_terms())
            .cloned()
            .collect();
        let mixes = mixes(&support[k..], &axes, bits);
        let sizes: Vec<_> = problem
            .target_terms()
            .map(|term| size_exponent(term, &axes))
            .collect();

        let (mut values, mut distances) = (Vec::new(), Vec::new());
        for point in batch.iter() {
            let place = axes
                .iter()
                .zip(point)
                .map(|(axis, x)| axis.node(widened(x, bits)))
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
            for (mix, &size) in mixes.iter().zip(&sizes) {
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
                distances.push(distance(Magnitude::of(&value), slope));
                values.push(narrowed(&value, batch.precision(), size));
            }
        }
        let (rows, columns) = (batch.count(), mixes.len());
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
fn mixes<W: Scalar>(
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
        _ if value == Magnitude::ZERO => 0.0,
        // Only a point absurdly far away overflows.
        ratio if ratio.is_nan() => f64::INFINITY,
        ratio => ratio,
    }
}
