//! Values of relations at new points, without going through monomials.

use nalgebra::DMatrix;

use super::problem::{Problem, fits};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::orthogonal::{Basis, Recurrence, products, size_exponent};
use crate::numbers::linalg::{dot, length};
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Portable, Scalar, read_rounded};
use crate::points::AnyPoints;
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
    /// The points, by their index in the batch, that are not within `max_distance` tolerances of
    /// every zero set.
    #[must_use]
    pub fn outliers(&self, max_distance: f64) -> Vec<usize> {
        let is_near = |p: usize| self.distances.row(p).iter().all(|&d| d <= max_distance);
        (0..self.distances.nrows())
            .filter(|&p| !is_near(p))
            .collect()
    }
}

/// [`Evaluations`] before they are rounded to the caller's scalar, point after point.
pub(super) struct Measured {
    values: Portable,
    distances: Vec<f64>,
}

impl Measured {
    pub fn rounded<T: Scalar>(&self, points: usize, relations: usize) -> Evaluations<T> {
        Evaluations {
            values: DMatrix::from_fn(points, relations, |row, column| {
                self.values.get(row * relations + column)
            }),
            distances: DMatrix::from_row_slice(points, relations, &self.distances),
        }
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
    pub fn new(problem: &Problem<'_>, basis: &mut Basis<W>) -> Self {
        let (fits, errors) = fits(&problem.targets, basis).into_iter().unzip();
        let axes = basis.recurrences();
        let mut support = problem.terms.clone();
        support.append(&mut problem.target_terms());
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
    pub fn evaluate(&self, batch: &dyn AnyPoints, tolerance: &[W], last: bool) -> Result<Measured> {
        let bits = tolerance[0].precision();
        let targets = &self.support[self.members()..];
        let mut values = Portable::new(batch.precision());
        let mut distances = Vec::new();
        let mut roundings = vec![Magnitude::ZERO; batch.variables()];
        for point in 0..batch.count() {
            let mut nodes = Vec::with_capacity(batch.variables());
            for (j, decimal) in batch.decimals(point).iter().enumerate() {
                let x: W = read_rounded(decimal, bits);
                if batch.is_exact(j) {
                    roundings[j] = Magnitude::of(&x) * Magnitude::roundoff(batch.precision());
                }
                nodes.push(self.axes[j].node(x));
            }
            let site = Site {
                nodes,
                roundings: &roundings,
                precision: batch.precision(),
            };
            for (target, (value, distance)) in targets.iter().zip(&self.at(site, tolerance, last)?)
            {
                values.push(value, size_exponent(target, &self.axes));
                distances.push(*distance);
            }
        }
        Ok(Measured { values, distances })
    }

    /// The value, in z, and the distance of each relation at one point.
    fn at(&self, site: Site<'_, W>, tolerance: &[W], last: bool) -> Result<Vec<(W, f64)>> {
        let bits = tolerance[0].precision();
        let members = self.members();
        let products = products::<W, W>(&self.axes, &self.support, &[site.nodes]);
        // Far from the points, the products are larger than on them, and so are their errors.
        let reach = length(&products[0]);
        let mut errors = self.errors.clone();
        for (error, fit) in errors.iter_mut().zip(&self.fits) {
            *error = *error + self.rounding * reach * (length(fit) + Magnitude::ONE);
        }
        // The residual of each target's product, and then its derivatives.
        let mut layers = Vec::with_capacity(products.len());
        for layer in &products {
            let mut residuals = Vec::with_capacity(self.fits.len());
            for (fit, product) in self.fits.iter().zip(&layer[members..]) {
                residuals.push(dot(fit, layer) + product);
            }
            layers.push(residuals);
        }
        let mut results = Vec::with_capacity(self.mixes.len());
        for (mix, target) in self.mixes.iter().zip(&self.support[members..]) {
            let value = mixed(mix, &layers[0]);
            if !value.is_finite() && !last {
                return Err(in_doubt(target, bits));
            }
            let mut error = Magnitude::ZERO;
            for (divisor, share) in mix {
                error = error + errors[*divisor] * Magnitude::of(share);
            }
            error = error * SAFETY;
            let mut slope = Magnitude::ZERO;
            let mut slack = Magnitude::ZERO;
            for (j, axis) in self.axes.iter().enumerate() {
                let partial = Magnitude::of(&mixed(mix, &layers[j + 1])).shifted(-axis.unit());
                slope = Magnitude::norm([slope, partial * Magnitude::of(&tolerance[j])]);
                if site.roundings[j] > Magnitude::ZERO {
                    slack = slack + partial * site.roundings[j] * COORDINATE;
                }
            }
            let size = Magnitude::of(&value);
            let is_sure = error <= size.max(slope) * ACCURACY || error <= slack;
            // A zero with no slope, at a node, looks the same at any precision.
            if !(is_sure || last || bits >= 4 * site.precision) {
                return Err(in_doubt(target, bits));
            }
            if error > slope * ACCURACY {
                slack = slack + error;
            }
            results.push((
                value,
                if size <= slack {
                    0.0
                } else {
                    distance(size, slope)
                },
            ));
        }
        Ok(results)
    }
}

/// A new point.
struct Site<'a, W> {
    /// Its coordinates in ξ.
    nodes: Vec<W>,
    /// The rounding of each coordinate that has no tolerance, and zero for the others.
    roundings: &'a [Magnitude],
    /// The precision of the scalar that it was given in.
    precision: u32,
}

fn mixed<W: Scalar>(mix: &[(usize, W)], residuals: &[W]) -> W {
    let mut sum = W::from_f64(0.0, residuals[0].precision());
    for (divisor, share) in mix {
        sum += &(residuals[*divisor].clone() * share);
    }
    sum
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
    let mut mixes = Vec::with_capacity(targets.len());
    for target in targets {
        let mut mix = Vec::new();
        for (index, divisor) in targets.iter().enumerate() {
            if !divisor.divides(target) {
                continue;
            }
            let mut share = W::from_f64(1.0, bits);
            for (j, table) in tables.iter().enumerate() {
                share *= &table[target.exponents()[j] as usize][divisor.exponents()[j] as usize];
            }
            mix.push((index, share));
        }
        mixes.push(mix);
    }
    mixes
}

fn distance(value: Magnitude, slope: Magnitude) -> f64 {
    match (value / slope).to_f64() {
        // Only a point absurdly far away overflows.
        ratio if ratio.is_nan() => f64::INFINITY,
        ratio => ratio,
    }
}
