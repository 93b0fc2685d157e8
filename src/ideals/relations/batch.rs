//! Values of relations at new points, without going through monomials.

use std::ops::Range;

use nalgebra::DMatrix;

use super::problem::Problem;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::arnoldi::{BLOCK, Derivatives, Panel, Process, Recipe, Stage};
use crate::ideals::orthogonal::{Recurrence, size_exponent};
use crate::ideals::target::Target;
use crate::numbers::linalg::{Columns, length};
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Portable, Scalar};
use crate::points::precision::in_doubt;
use crate::points::{AnyPoints, rows_in};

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
    fn new(bits: u32) -> Self {
        Self {
            values: Portable::new(bits),
            distances: Vec::new(),
        }
    }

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
    recipe: Recipe<W>,
    targets: Vec<Target>,
    /// The product of each target less its fit, in blocks.
    residuals: Vec<Stage<W>>,
    /// The error in the values of each residual on the points.
    errors: Vec<Magnitude>,
    mixes: Vec<Vec<(usize, W)>>,
}

impl<W: Scalar> Relations<W> {
    pub fn new(problem: &Problem<'_>, basis: &mut Process<W>) -> Self {
        let mut residuals = Vec::new();
        let mut errors = Vec::new();
        for block in problem.targets.chunks(BLOCK) {
            let (stage, of_block) = basis.residuals(block);
            residuals.push(stage);
            errors.extend(of_block);
        }
        let recipe = basis.recipe().clone();
        Self {
            mixes: mixes(&problem.target_terms(), &recipe.axes, recipe.bits()),
            targets: problem.targets.clone(),
            recipe,
            residuals,
            errors,
        }
    }

    pub fn members(&self) -> usize {
        self.recipe.len()
    }

    /// `last` says that no wider attempt will follow.
    pub fn evaluate(&self, batch: &dyn AnyPoints, tolerance: &[W], last: bool) -> Result<Measured> {
        let stretches = self
            .recipe
            .map_batch(batch, Derivatives::First, &|panel, rows| {
                self.evaluate_rows(panel, batch, rows, tolerance, last)
            });
        let mut all = Measured::new(batch.precision());
        for stretch in stretches {
            let Measured { values, distances } = stretch?;
            all.values.append(values);
            all.distances.extend(distances);
        }
        Ok(all)
    }

    /// The relations at some `rows` of a `batch`, where the `panel` holds the basis.
    fn evaluate_rows(
        &self,
        panel: &Panel<W>,
        batch: &dyn AnyPoints,
        rows: Range<usize>,
        tolerance: &[W],
        last: bool,
    ) -> Result<Measured> {
        let axes = &self.recipe.axes;
        let count = rows.len();
        let mut residuals = Columns::with_capacity(panel.one().len(), self.targets.len());
        for stage in &self.residuals {
            residuals.append(&panel.results(axes, stage), stage.starts.len());
        }
        let coordinates = rows_in::<W>(batch, rows, self.recipe.bits());
        let mut measured = Measured::new(batch.precision());
        for (row, point) in coordinates.chunks(axes.len()).enumerate() {
            let mut site = Site {
                layers: Vec::with_capacity(1 + axes.len()),
                errors: self.errors_at(&panel.columns().row(row)),
                roundings: vec![Magnitude::ZERO; axes.len()],
                precision: batch.precision(),
            };
            for layer in 0..=axes.len() {
                site.layers.push(residuals.row(layer * count + row));
            }
            for (j, x) in point.iter().enumerate() {
                if batch.is_exact(j) {
                    site.roundings[j] = Magnitude::of(x) * Magnitude::roundoff(site.precision);
                }
            }
            for (target, (value, distance)) in
                self.targets.iter().zip(self.at(&site, tolerance, last)?)
            {
                measured
                    .values
                    .push(&value, size_exponent(&target.term, axes));
                measured.distances.push(distance);
            }
        }
        Ok(measured)
    }

    /// The error of each residual at a point where the `basis` has these values. Away from the points the basis is larger
    /// than on them, and the errors grow with it.
    fn errors_at(&self, basis: &[W]) -> Vec<Magnitude> {
        let mut errors = self.errors.clone();
        let mut used = 0;
        let mut growth = Magnitude::ONE;
        for (error, target) in errors.iter_mut().zip(&self.targets) {
            if target.fitted_by != used {
                used = target.fitted_by;
                growth = length(&basis[..used]).max(Magnitude::ONE);
            }
            *error = *error * growth;
        }
        errors
    }

    /// The value, in z, and the distance of each relation at one point.
    fn at(&self, site: &Site<W>, tolerance: &[W], last: bool) -> Result<Vec<(W, f64)>> {
        let bits = self.recipe.bits();
        let Site { layers, errors, .. } = site;
        let mut results = Vec::with_capacity(self.mixes.len());
        for (mix, Target { term: target, .. }) in self.mixes.iter().zip(&self.targets) {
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
            for (j, axis) in self.recipe.axes.iter().enumerate() {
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
struct Site<W> {
    /// The residual of each target's product there, and then the derivatives of those residuals by each ξ.
    layers: Vec<Vec<W>>,
    /// The error of each residual there.
    errors: Vec<Magnitude>,
    /// The rounding of each coordinate that has no tolerance, and zero for the others.
    roundings: Vec<Magnitude>,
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
