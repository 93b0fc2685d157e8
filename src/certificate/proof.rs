//! The proof of stability. `docs/certification.md` states the theorem.

use nalgebra::DMatrix;

use super::enclosure::{Enclosure, UP};
use super::layers::Enclose;
use super::reweighting::{balance, orthonormalizer};
use crate::error::{Error, Result};
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::Limits;
use crate::scalar::Scalar;

/// The orders of derivative that get a bound of their own.
const ORDERS: usize = 4;

/// A multiple of the tolerance up to which the order ideal of `terms` is proven stable, or 0.
/// The weights are improved only until it reaches `enough`.
pub(crate) fn proven_radius<T: Scalar>(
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

/// A lower bound on the least singular value of a nearly orthonormal matrix.
fn independence(values: &Enclosure) -> f64 {
    let k = values.middle.ncols();
    let defect = values
        .transposed()
        .times(values)
        .plus(-1.0, &Enclosure::exact(DMatrix::identity(k, k)));
    (1.0 - defect.rough_norm()).max(0.0).sqrt() / UP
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
