//! The few points at which the digits of a polynomial are judged.

use super::Polynomial;
use super::widening::shifting_bits;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::numbers::scalar::{Kernels, Magnitude, Scalar, WideFloat, narrowed, widened};
use crate::points::{EmpiricalPoints, sample};

/// The points that are taken at random, beside the outermost ones on each axis.
const SAMPLE: usize = 256;

/// The error, in roundoffs of the spread, that a fit leaves in a zero set.
const FIT_ROUNDOFFS: f64 = 16384.0;

pub(crate) struct Sites {
    pub(super) centre: Vec<WideFloat>,
    pub(super) origin: Vec<WideFloat>,
    /// For each axis, a power of two near its spread.
    exponents: Vec<i32>,
    /// The coordinates of each site, less the centre and over those powers.
    points: Vec<Vec<f64>>,
    /// The precision of the fit.
    pub(super) precision: u32,
    /// On each axis, the error of a coordinate for being far from zero.
    pub(super) rounding: Vec<Magnitude>,
}

/// The size of a polynomial at one site, and those of its derivatives.
pub(super) struct Sizes {
    pub value: Magnitude,
    gradient: Vec<Magnitude>,
}

impl Sizes {
    /// By how much the value changes with independent `moves` along the axes.
    pub fn change(&self, moves: &[Magnitude]) -> Magnitude {
        Magnitude::norm(
            self.gradient
                .iter()
                .zip(moves)
                .map(|(&slope, &step)| slope * step),
        )
    }
}

pub(super) fn picked<T: Clone>(all: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| all[index].clone()).collect()
}

fn chosen<T: Scalar>(points: &EmpiricalPoints<T>) -> Vec<usize> {
    let mut chosen = sample(points.count(), SAMPLE);
    for j in 0..points.variables() {
        let mut lowest = 0;
        let mut highest = 0;
        for (p, point) in points.iter().enumerate() {
            if point[j] < points.point(lowest)[j] {
                lowest = p;
            } else if point[j] > points.point(highest)[j] {
                highest = p;
            }
        }
        chosen.extend([lowest, highest]);
    }
    chosen
}

impl Sites {
    /// For polynomials up to `degree` that were fitted at this `precision`.
    pub fn new<T: Scalar>(points: &EmpiricalPoints<T>, degree: u64, precision: u32) -> Self {
        let extents = points.extents();
        let mut exponents = Vec::new();
        let mut remoteness = Magnitude::ZERO;
        for extent in &extents {
            let size = Magnitude::of(&extent.centre);
            let exponent = if extent.spread > Magnitude::ZERO {
                extent.spread
            } else {
                size
            }
            .exponent();
            remoteness = remoteness.max(size.shifted(-exponent));
            exponents.push(exponent);
        }
        let coordinate = |x: &T, j: usize| {
            let scaled = |x: &T| x.clone().shifted(-exponents[j]);
            (scaled(x) - &scaled(&extents[j].centre)).to_f64()
        };
        let scaled_point = |p: usize| {
            points
                .point(p)
                .iter()
                .zip(0..)
                .map(|(x, j)| coordinate(x, j))
                .collect()
        };
        let bits = shifting_bits(points.precision(), remoteness, degree);

        Self {
            centre: extents
                .iter()
                .map(|extent| widened(&extent.centre, bits))
                .collect(),
            origin: extents
                .iter()
                .map(|extent| widened(&extent.origin(), bits))
                .collect(),
            points: chosen(points).into_iter().map(scaled_point).collect(),
            precision,
            rounding: extents.iter().map(|extent| extent.rounding).collect(),
            exponents,
        }
    }

    /// The same sites, seen along only these `variables`.
    pub(super) fn along(&self, variables: &[usize]) -> Self {
        Self {
            centre: picked(&self.centre, variables),
            origin: picked(&self.origin, variables),
            exponents: picked(&self.exponents, variables),
            points: self
                .points
                .iter()
                .map(|point| picked(point, variables))
                .collect(),
            rounding: picked(&self.rounding, variables),
            precision: self.precision,
        }
    }

    pub fn bits(&self) -> u32 {
        self.centre[0].precision()
    }

    /// On each axis, the error that arithmetic with so many `bits` leaves.
    pub(super) fn arithmetic(&self, bits: u32) -> Vec<Magnitude> {
        let error = Magnitude::roundoff(bits) * FIT_ROUNDOFFS;
        self.exponents.iter().map(|&e| error.shifted(e)).collect()
    }

    /// At each site, the sizes of the coordinates less `origin`.
    pub(super) fn distances_from(&self, origin: &[WideFloat]) -> Vec<Vec<Magnitude>> {
        let offsets: Vec<WideFloat> = self
            .centre
            .iter()
            .zip(origin)
            .map(|(c, o)| c.clone() - o)
            .collect();
        let distance = |(j, u): (usize, &f64)| {
            let exponent = self.exponents[j];
            match u + offsets[j].clone().shifted(-exponent).to_f64() {
                sum if sum.is_finite() => Magnitude::of(&sum).shifted(exponent),
                _ => Magnitude::of(&offsets[j]),
            }
        };
        self.points
            .iter()
            .map(|point| point.iter().enumerate().map(distance).collect())
            .collect()
    }

    /// The sizes of `f` at each site. It is in the variables less `origin`.
    pub(super) fn sizes(
        &self,
        f: &Polynomial<WideFloat>,
        origin: &[WideFloat],
    ) -> Result<Vec<Sizes>> {
        let offsets: Vec<WideFloat> = self
            .centre
            .iter()
            .zip(origin)
            .map(|(c, o)| c.clone() - o)
            .collect();
        let centred = f.shifted(&offsets)?;
        let exponent = |term: &PowerProduct| {
            let each = term
                .factors()
                .map(|(j, a)| self.exponents[j].saturating_mul(a as i32));
            each.fold(0, i32::saturating_add)
        };
        let on_points = centred
            .terms()
            .map(|(term, c)| Magnitude::of(c).shifted(exponent(term)));
        let top = on_points.fold(Magnitude::ZERO, Magnitude::max).exponent();
        let mut terms = Vec::new();
        for (term, c) in centred.terms() {
            let coefficient: f64 = narrowed(c, 53, exponent(term).saturating_sub(top));
            terms.push((term.factors().collect::<Vec<_>>(), coefficient));
        }
        let mut all = Vec::with_capacity(self.points.len());
        for point in &self.points {
            let mut value = 0.0;
            let mut gradient = vec![0.0; point.len()];
            for (factors, coefficient) in &terms {
                value += coefficient * product(point, factors, None);
                for &(j, a) in factors {
                    gradient[j] += coefficient * f64::from(a) * product(point, factors, Some(j));
                }
            }
            let slope = |(slope, &e): (&f64, &i32)| Magnitude::of(slope).shifted(top).shifted(-e);
            all.push(Sizes {
                value: Magnitude::of(&value).shifted(top),
                gradient: gradient.iter().zip(&self.exponents).map(slope).collect(),
            });
        }
        Ok(all)
    }
}

/// The product of the `factors` at `point`, with one power of the variable `lowered` less.
fn product(point: &[f64], factors: &[(usize, u32)], lowered: Option<usize>) -> f64 {
    let power = |&(j, a): &(usize, u32)| point[j].powi(a as i32 - i32::from(Some(j) == lowered));
    factors.iter().map(power).product()
}
