//! Witnesses of instability, checked in exact decimal arithmetic.

use dashu_float::DBig;

use super::guess::Guess;
use crate::algebra::polynomial::Polynomial;
use crate::ideals::orthogonal::Span;
use crate::numbers::random::Random;
use crate::numbers::scalar::{Kernels, Scalar, WideFloat, exact};
use crate::numbers::sorting::sort_by;
use crate::points::AnyPoints;

/// The distances of the two places from the guessed zero, as shares of the farthest move.
const WIDTHS: [f64; 3] = [1e-5, 1e-3, 3e-2];

/// A polynomial that is not zero, and has a zero within the tolerance of every point.
///
/// Its claims hold exactly for the points as typed and the coefficients as [`Scalar::to_decimal`]
/// prints them, so anyone can check them in rational arithmetic.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, simplest_surface};
///
/// let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.01], [2.0, 2.0]], [0.1, 0.1])?;
/// let witness = simplest_surface(&points, 1)?.unwrap().witness;
/// let (line, moved) = (witness.polynomial().to_f64()?, witness.perturbed_points());
/// assert!(points.is_admissible(&moved));
/// assert!(line.evaluate(&moved[1])?.abs() < 1e-12);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    polynomial: Polynomial<WideFloat>,
    brackets: Vec<[Vec<String>; 2]>,
    radius: f64,
}

impl Witness {
    /// The polynomial, with its largest term in deglex first. It has more digits than the points,
    /// because monomials need them; [`Polynomial::to_f64`] rounds it.
    #[must_use]
    pub fn polynomial(&self) -> &Polynomial<WideFloat> {
        &self.polynomial
    }

    /// For each point, two admissible places as decimals. The polynomial is at most 0 at the
    /// first and at least 0 at the second.
    #[must_use]
    pub fn brackets(&self) -> &[[Vec<String>; 2]] {
        &self.brackets
    }

    /// The points, each moved onto the zero set between its two places, to the nearest `f64`.
    #[must_use]
    pub fn perturbed_points(&self) -> Vec<Vec<f64>> {
        let bits = self
            .polynomial
            .terms()
            .next()
            .map_or(0, |(_, leading)| leading.precision());
        let read = |place: &Vec<String>| -> Vec<WideFloat> {
            place
                .iter()
                .filter_map(|text| WideFloat::from_decimal(text, bits))
                .collect()
        };
        let zero = WideFloat::from_f64(0.0, bits);
        let root = |[below, above]: &[Vec<String>; 2]| {
            let mut below = read(below);
            let mut above = read(above);
            for _ in 0..56 {
                let middle = below
                    .iter()
                    .zip(&above)
                    .map(|(a, b)| (a.clone() + b).shifted(-1))
                    .collect::<Vec<_>>();
                let negative = self
                    .polynomial
                    .evaluate(&middle)
                    .is_ok_and(|value| value < zero);
                if negative {
                    below = middle;
                } else {
                    above = middle;
                }
            }
            above.iter().map(WideFloat::to_f64).collect()
        };
        self.brackets.iter().map(root).collect()
    }

    /// A multiple of the tolerance that all the places are within.
    pub(super) fn radius(&self) -> f64 {
        self.radius
    }

    /// A `polynomial` that is exactly zero at each point.
    pub(super) fn at_rest(polynomial: Polynomial<WideFloat>, points: &dyn AnyPoints) -> Self {
        let both = |p: usize| [points.decimals(p), points.decimals(p)];
        Self {
            polynomial,
            brackets: (0..points.count()).map(both).collect(),
            radius: f64::MIN_POSITIVE,
        }
    }

    /// Turns a guess into a witness if the signs really change. Its places may lie beyond the
    /// tolerance: [`Self::radius`] tells.
    pub(super) fn check(guess: &Guess, span: &Span<f64>, points: &dyn AnyPoints) -> Option<Self> {
        let polynomial = guess.shape.polynomial(span)?;
        let terms = polynomial
            .terms()
            .map(|(term, coefficient)| Some((term.exponents(), exact(&coefficient.to_decimal())?)));
        let terms: Vec<(&[u32], DBig)> = terms.collect::<Option<_>>()?;
        let tolerance: Vec<DBig> = points
            .tolerance_decimals()
            .iter()
            .map(|text| exact(text))
            .collect::<Option<_>>()?;
        let reach = guess.radius().max(1e-3);
        let n = points.variables();
        let mut radius = 0.0_f64;
        let mut brackets = Vec::new();
        for p in 0..points.count() {
            let point = points.decimals(p);
            // The place is the point plus `shift` tolerances, exactly.
            let place = |step: f64, direction: &[f64]| {
                let shift: Vec<f64> = (0..n)
                    .map(|j| guess.moves[(p, j)] + step * direction[j])
                    .collect();
                let coordinate = |j: usize| {
                    Some(exact(&point[j])? + exact(&format!("{:.9e}", shift[j]))? * &tolerance[j])
                };
                let place: Vec<DBig> = (0..n).map(coordinate).collect::<Option<_>>()?;
                // The factor covers the ten digits of the shift, and the rounding of its length.
                let distance =
                    shift.iter().map(|part| part * part).sum::<f64>().sqrt() * (1.0 + 1e-8);
                Some((evaluate(&terms, &place), place, distance))
            };
            let normal: Vec<f64> = guess.normals.row(p).iter().copied().collect();
            let across = |directions: &[Vec<f64>]| {
                WIDTHS.into_iter().find_map(|width| {
                    let sides = directions
                        .iter()
                        .flat_map(|d| [-1.0, 1.0].map(|sign| place(sign * width * reach, d)));
                    let mut ends = sides.collect::<Option<Vec<_>>>()?;
                    sort_by(&mut ends, |a, b| a.0.cmp(&b.0));
                    let ends = [ends.first()?.clone(), ends.pop()?];
                    (ends[0].0 <= DBig::ZERO && ends[1].0 >= DBig::ZERO).then_some(ends)
                })
            };
            let bracket = across(&[normal]).or_else(|| across(&around_a_node(n)))?;
            brackets.push(bracket.map(|(_, place, distance)| {
                radius = radius.max(distance);
                place
                    .iter()
                    .map(|coordinate| format!("{coordinate:e}"))
                    .collect()
            }));
        }
        Some(Self {
            polynomial,
            brackets,
            radius,
        })
    }
}

/// At a node there is no normal, and the signs lie in sectors. These directions meet most of them.
fn around_a_node(variables: usize) -> Vec<Vec<f64>> {
    let mut rng = Random::with_seed(0);
    let mut direction = || {
        (0..variables)
            .map(|_| (2.0 * rng.fraction() - 1.0) / (variables as f64).sqrt())
            .collect()
    };
    (0..8).map(|_| direction()).collect()
}

fn evaluate(terms: &[(&[u32], DBig)], place: &[DBig]) -> DBig {
    // Horner's rule in each variable in turn keeps one factor of each product short.
    let Some((coordinate, rest)) = place.split_last() else {
        return terms
            .iter()
            .fold(DBig::ZERO, |sum, (_, coefficient)| sum + coefficient);
    };
    let degree = |(exponents, _): &(&[u32], DBig)| exponents[rest.len()] as usize;
    let mut by_degree = vec![Vec::new(); terms.iter().map(degree).max().map_or(0, |most| most + 1)];
    for term in terms.iter() {
        by_degree[degree(term)].push(term.clone());
    }
    by_degree.iter().rev().fold(DBig::ZERO, |sum, terms| {
        sum * coordinate + evaluate(terms, rest)
    })
}
