//! The proof of stability. `docs/certification.md` states the theorem.

use nalgebra::DMatrix;

use super::enclosure::{Ball, Enclosure, UP, roundoff, size};
use crate::basis::Span;
use crate::error::{Error, Result};
use crate::linalg::{Columns, add_combinations};
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::{Limits, Task, in_doubt};
use crate::scalar::Scalar;

/// The orders of derivative that get a bound of their own.
const ORDERS: usize = 4;

/// A multiple of the tolerance up to which the order ideal of `terms` is proven stable, or 0.
/// The weights are improved only until it reaches `enough`.
pub(crate) fn radius<T: Scalar>(
    points: &EmpiricalPoints<T>,
    terms: &[PowerProduct],
    enough: f64,
    limits: Limits,
) -> Result<f64> {
    if terms.len() > points.count() {
        return Ok(0.0);
    }
    // Past this, the big floats take minutes.
    let affordable = if points.count() * terms.len().pow(2) <= 1 << 20 {
        256
    } else {
        104
    };
    let limits = Limits {
        max_precision: limits.max_precision.min(affordable),
        ..limits
    };
    let layers = match limits.run(points, &mut Enclose { terms, limits }) {
        Err(Error::InsufficientPrecision { .. }) => return Ok(0.0),
        layers => layers?,
    };
    if terms.len() == 1
        || points
            .tolerance()
            .iter()
            .all(|tolerance| tolerance.log2_abs() == f64::NEG_INFINITY)
    {
        return Ok(if independence(&layers[0]) > 0.0 {
            f64::INFINITY
        } else {
            0.0
        });
    }
    let even = vec![1.0; points.count()];
    let plain = weighted_radius(&layers, &even).unwrap_or(0.0);
    if plain >= enough {
        return Ok(plain);
    }
    Ok(weighted_radius(&layers, &balance(&layers, even))
        .unwrap_or(0.0)
        .max(plain))
}

/// Encloses the values of a basis of the span at the true points, then its derivatives along
/// each axis times that tolerance.
struct Enclose<'a> {
    terms: &'a [PowerProduct],
    limits: Limits,
}

impl Task for Enclose<'_> {
    type Output = Vec<Enclosure>;

    fn run<W: Scalar>(
        &mut self,
        points: &EmpiricalPoints<W>,
        last: bool,
    ) -> Result<Vec<Enclosure>> {
        let (s, k, bits) = (points.count(), self.terms.len(), points.precision());
        self.limits.check_memory::<W>(
            6.0 * (points.variables() + 2) as f64 * s as f64 * k as f64,
            bits,
        )?;
        let doubt = || in_doubt(&self.terms[k - 1], bits);
        let span = Span::new(points, self.terms);
        if span.vanishing.is_some() {
            return Err(doubt());
        }
        let place = |point: &[W]| -> Vec<Ball<W>> {
            let coordinate = |(x, axis): (&W, &crate::basis::Recurrence<W>)| {
                let z = x.clone().shifted(-axis.size);
                let radius = roundoff(bits) * z.to_f64().abs() * 2f64.powi(-axis.width);
                let middle = (z - &axis.centre).shifted(-axis.width);
                // Reading the decimal, then the subtraction.
                Ball {
                    radius: (radius + roundoff(bits) * middle.to_f64().abs()) * UP,
                    middle,
                }
            };
            point.iter().zip(&span.axes).map(coordinate).collect()
        };
        let places: Vec<_> = points.iter().map(place).collect();
        let doubles = |matrix: &Columns<W>| {
            let view = matrix.view();
            DMatrix::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)].to_f64())
        };
        let spread = size(&doubles(&span.coefficients));
        let factors = std::iter::once(1.0).chain(span.tolerance(points));
        let enclose = |(layer, factor): (Vec<Ball<W>>, f64)| {
            let radii = size(&DMatrix::from_iterator(
                s,
                k,
                layer.iter().map(|ball| ball.radius),
            ));
            let products =
                Columns::from_entries(s, layer.into_iter().map(|ball| ball.middle).collect());
            let mut combined = Columns::zeros(s, k, bits);
            add_combinations(
                combined.view_mut(),
                products.view(),
                span.coefficients.view(),
            );
            let error =
                (radii + (k + 2) as f64 * roundoff(bits) * size(&doubles(&products))) * spread;
            let middle = doubles(&combined) * factor;
            // Reading the tolerance, two conversions to f64 and their product.
            Enclosure {
                radius: (error * factor + 4.0 * f64::EPSILON * size(&middle)) * UP,
                middle,
            }
        };
        let layers: Vec<Enclosure> =
            crate::basis::products::<W, _>(&span.axes, &span.terms, &places)
                .into_iter()
                .zip(factors)
                .map(enclose)
                .collect();
        let sharp = layers[0].radius < 1e-8 || (last && layers[0].radius < 0.5);
        if sharp && layers.iter().all(|layer| layer.rough_norm().is_finite()) {
            Ok(layers)
        } else {
            Err(doubt())
        }
    }
}

/// A lower bound on the least singular value of a nearly orthonormal matrix.
fn independence(values: &Enclosure) -> f64 {
    let k = values.middle.ncols();
    let defect = values
        .transposed()
        .times(values)
        .plus(-1.0, &Enclosure::exact(DMatrix::identity(k, k)));
    (1.0 - defect.rough_norm()).max(0.0).sqrt() / UP
}

/// The matrix that makes the columns of `values` orthonormal.
pub(super) fn orthonormalizer(values: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let k = values.ncols();
    values
        .qr()
        .r()
        .solve_upper_triangular(&DMatrix::identity(k, k))
}

/// The theorem's radius, with point p weighted by `weights[p]`.
fn weighted_radius(layers: &[Enclosure], weights: &[f64]) -> Option<f64> {
    let change = Enclosure::exact(orthonormalizer(layers[0].with_rows_scaled(weights).middle)?);
    let mut layers = layers
        .iter()
        .map(|layer| layer.with_rows_scaled(weights).times(&change));
    let values = layers.next()?;
    let least = Some(independence(&values)).filter(|least| *least > 0.0)?;
    let most = values.norm(5);

    // The span is closed under differentiation, so gradient = values · N for some N on each axis.
    let derivative = |gradient: Enclosure| {
        let guess = Enclosure::exact(values.middle.tr_mul(&gradient.middle));
        Enclosure {
            radius: gradient.plus(-1.0, &values.times(&guess)).rough_norm() / least * UP,
            ..guess
        }
    };
    let derivatives: Vec<Enclosure> = layers.map(derivative).collect();

    // Σ NᵀSN turns the Gram matrix S of the derivatives of one order into that of the next.
    let k = values.middle.ncols();
    let mut gram = Enclosure::exact(DMatrix::identity(k, k));
    let mut bounds = vec![1.0];
    for order in 1..=ORDERS {
        let parts = derivatives
            .iter()
            .map(|n| n.transposed().times(&gram.times(n)));
        gram = parts.reduce(|sum, part| sum.plus(1.0, &part))?;
        bounds.push(splits(&bounds, order).fold(gram.norm(6).sqrt() * UP, f64::min));
    }
    let kappa = Some(bounds[1]).filter(|kappa| kappa.is_finite())?;

    // Taylor's formula, with Kₘ ≤ K₄ κᵐ⁻⁴ past the last order. Here κr ≤ 2 keeps that tail small.
    let change = |r: f64| {
        let (mut sum, mut power) = (0.0, 1.0);
        for (order, bound) in bounds.iter().enumerate().skip(1) {
            power *= r / order as f64;
            sum += power * bound;
        }
        let ratio = kappa * r / (ORDERS + 1) as f64;
        (sum + power * bounds[ORDERS] * ratio / (1.0 - ratio)) * most * UP
    };
    let (mut proven, mut too_far) = (0.0, (2.0 / kappa).min(1e60));
    for _ in 0..30 {
        let middle = f64::midpoint(proven, too_far);
        *(if change(middle) < least {
            &mut proven
        } else {
            &mut too_far
        }) = middle;
    }
    Some(proven)
}

/// The bounds on an order of derivative that follow from two lower ones.
fn splits(bounds: &[f64], order: usize) -> impl Iterator<Item = f64> {
    (1..order).map(move |lower| bounds[lower] * bounds[order - lower] * UP)
}

/// Weights that lower the first-order bound. Any positive weights are valid, so nothing here
/// needs to be rigorous.
fn balance(layers: &[Enclosure], mut weights: Vec<f64>) -> Vec<f64> {
    let mut best = (f64::INFINITY, weights.clone());
    for _ in 0..super::rounds(layers[0].middle.shape()) {
        let Some(change) = orthonormalizer(layers[0].with_rows_scaled(&weights).middle) else {
            break;
        };
        let layers: Vec<_> = layers
            .iter()
            .map(|layer| layer.with_rows_scaled(&weights).middle * &change)
            .collect();
        // A high power of the gradients' Gram matrix picks out the steepest polynomials.
        let mut steepest = layers[1..]
            .iter()
            .map(|layer| layer.transpose() * layer)
            .sum::<DMatrix<f64>>();
        let gram = steepest.clone();
        for _ in 0..3 {
            steepest = (&steepest * &steepest).normalize();
        }
        let steepness = (&gram * &steepest).norm();
        if steepness < best.0 {
            best = (steepness, weights.clone());
        }
        let share =
            |layer: &DMatrix<f64>| (layer * &steepest).component_mul(layer).column_sum().abs();
        let (values, slopes) = (
            share(&layers[0]),
            layers[1..]
                .iter()
                .map(share)
                .sum::<nalgebra::DVector<f64>>(),
        );
        // A point helps as far as those polynomials are large there, not steep.
        for (p, weight) in weights.iter_mut().enumerate() {
            *weight *= ((values[p] / values.sum() + 1e-12) / (slopes[p] / slopes.sum() + 1e-12))
                .clamp(0.01, 100.0)
                .powf(0.125);
        }
        let largest = weights.iter().copied().fold(0.0, f64::max);
        weights
            .iter_mut()
            .for_each(|weight| *weight = (*weight / largest).max(1e-5));
    }
    best.1
}
