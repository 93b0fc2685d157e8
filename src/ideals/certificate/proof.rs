//! The proof of stability. `docs/certification.md` states the theorem.

use super::derivatives::{Derivatives, independence};
use nalgebra::DMatrix;

use super::enclosure::{Enclosure, UP};
use super::layers::Enclose;
use super::reweighting::{balance, rounds};
use super::{dominance, one_variable};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::points::AnyPoints;
use crate::points::precision::Limits;

/// The orders of derivative that get a bound of their own.
const ORDERS: usize = 4;

/// The rounds on the weights that are enough to rank order ideals.
const ROUGH_ROUNDS: usize = 10;

/// The most s·k² that is enclosed at 256 bits. Past it, that takes minutes, and 104 bits must do.
const AFFORDABLE: usize = 1 << 25;

/// A multiple of the tolerance up to which the theorem proves the order ideal of `terms` stable, or 0.
/// The weights are improved only until it reaches `enough`.
pub(crate) fn proven_radius(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    enough: f64,
    limits: Limits,
) -> Result<f64> {
    Ok(layers(points, terms, limits)?.map_or(0.0, |layers| by_theorem(points, &layers, enough)))
}

/// The largest multiple of the tolerance that any of the proofs reaches. `terms` are in deglex.
pub(crate) fn sharpest_radius(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
) -> Result<f64> {
    if let Some(radius) = one_variable::radius(points, terms) {
        return Ok(radius);
    }
    Ok(layers(points, terms, limits)?.map_or(0.0, |layers| {
        let known = by_theorem(points, &layers, f64::INFINITY);
        let moves = (0..points.variables())
            .map(|j| !points.is_exact(j))
            .collect();
        dominance::radius(&layers, terms, moves, known).unwrap_or(known)
    }))
}

/// The theorem's radius after a few rounds on the weights, which is enough to rank order ideals by.
pub(crate) fn rough_radius(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
) -> Result<f64> {
    let even = vec![1.0; points.count()];
    let radius =
        |layers: Vec<Enclosure>| weighted_radius(&layers, &balance(&layers, even, ROUGH_ROUNDS));
    Ok(layers(points, terms, limits)?
        .and_then(radius)
        .unwrap_or(0.0))
}

/// `None` if the terms are dependent, or as good as that.
fn layers(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    limits: Limits,
) -> Result<Option<Vec<Enclosure>>> {
    if terms.len() > points.count() {
        return Ok(None);
    }
    let affordable = if points.count() * terms.len().pow(2) <= AFFORDABLE {
        256
    } else {
        104
    };
    let limits = Limits {
        max_precision: limits.max_precision.min(affordable),
        ..limits
    };
    match limits.run(points, &mut Enclose { terms, limits }) {
        Err(Error::InsufficientPrecision { .. }) => Ok(None),
        layers => layers.map(Some),
    }
}

fn by_theorem(points: &dyn AnyPoints, layers: &[Enclosure], enough: f64) -> f64 {
    if layers[0].middle.ncols() == 1 || (0..points.variables()).all(|j| points.is_exact(j)) {
        return if independence(&layers[0]) > 0.0 {
            f64::INFINITY
        } else {
            0.0
        };
    }
    let even = vec![1.0; points.count()];
    let plain = weighted_radius(layers, &even).unwrap_or(0.0);
    if plain >= enough {
        return plain;
    }
    weighted_radius(
        layers,
        &balance(layers, even, rounds(layers[0].middle.shape())),
    )
    .unwrap_or(0.0)
    .max(plain)
}

/// The theorem's radius, with point p weighted by `weights[p]`.
fn weighted_radius(layers: &[Enclosure], weights: &[f64]) -> Option<f64> {
    let Derivatives {
        values,
        least,
        matrices: derivatives,
    } = Derivatives::new(layers, weights)?;
    let most = values.norm(5);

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
        let mut sum = 0.0;
        let mut power = 1.0;
        for (order, bound) in bounds.iter().enumerate().skip(1) {
            power *= r / order as f64;
            sum += power * bound;
        }
        let ratio = kappa * r / (ORDERS + 1) as f64;
        (sum + power * bounds[ORDERS] * ratio / (1.0 - ratio)) * most * UP
    };
    let mut proven = 0.0;
    let mut too_far = (2.0 / kappa).min(1e60);
    for _ in 0..30 {
        let middle = f64::midpoint(proven, too_far);
        if change(middle) < least {
            proven = middle;
        } else {
            too_far = middle;
        }
    }
    Some(proven)
}

/// The bounds on an order of derivative that follow from two lower ones.
fn splits(bounds: &[f64], order: usize) -> impl Iterator<Item = f64> {
    (1..order).map(move |lower| bounds[lower] * bounds[order - lower] * UP)
}
