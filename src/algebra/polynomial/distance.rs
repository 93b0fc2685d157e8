//! The distance of points from the zero set of one polynomial, in tolerances.
//!
//! The polynomial is expanded around each point in wide arithmetic, since its monomials may cancel there. The expansion
//! is scaled so that its nearest zeros are about one unit away, and `zero_set` then searches for them in f64.

use std::collections::HashMap;

use super::{Polynomial, term_derivative, term_value};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::algebra::zero_set::Projector;
use crate::error::{Error, Result};
use crate::numbers::linalg::{in_pieces, zeros};
use crate::numbers::scalar::{Kernels, Magnitude, Scalar, WideFloat, is_zero};
use crate::points::{AnyPoints, EmpiricalPoints, in_scalar};

/// The most multiply-adds that the expansion around one point may take.
const EXPANSION_LIMIT: usize = 10_000_000;

/// The bits that the expansion has beyond twice those of its input.
const GUARD_BITS: u32 = 128;

/// The roundoffs, for each degree, that a sum of monomials may be off by.
const ROUNDOFFS: f64 = 8.0;

/// In the scaled expansion, a slope below this counts as a singular point of the zero set.
const LEAST_SLOPE: f64 = 1e-10;

/// In the scaled expansion, a move below this is rounding error.
const RESOLUTION: f64 = 1e-13;

/// The points that a thread takes at a time.
const POINTS_AT_A_TIME: usize = 64;

impl<T: Scalar> Polynomial<T> {
    /// The distance of each point from the zero set of this polynomial, in tolerances: the least ‖(eⱼ / εⱼ)ⱼ‖ of a
    /// move e that ends on a zero. A point within its tolerance of the zero set has a distance of 1 at most.
    ///
    /// This is the geometric distance, not its first-order estimate. Where the polynomial is far from linear on the
    /// way, the nearest zero is sought from several starts. The distance is infinite if no zero is found, and a
    /// coordinate whose tolerance is zero does not move.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, Polynomial};
    ///
    /// let [x, y] = Polynomial::indeterminates();
    /// let circle = x.pow(2) + y.pow(2) - 25.0;
    /// let points = EmpiricalPoints::new([[3.0, 4.0], [0.0, 5.05], [0.0, 0.0]], [0.1, 0.1])?;
    /// assert_eq!(format!("{:.3?}", circle.distances(&points)?), "[0.000, 0.500, 50.000]");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the points have other variables, a coefficient is not finite, or the exponents are so high that the expansion
    /// around a point has more than ten million terms.
    pub fn distances(&self, points: &EmpiricalPoints<T>) -> Result<Vec<f64>> {
        PowerProduct::one(points.variables()).check_variables(self.variables)?;
        let precisions = self.terms().map(|(_, c)| c.precision());
        let given_bits = precisions.fold(points.precision(), u32::max);
        let bits = (2 * given_bits + GUARD_BITS).min(*WideFloat::PRECISIONS.end());
        distances(&self.with_precision(bits)?, points.as_any(), bits)
    }
}

fn distances(
    polynomial: &Polynomial<WideFloat>,
    points: &dyn AnyPoints,
    bits: u32,
) -> Result<Vec<f64>> {
    let given_bits = points.precision();
    let points = in_scalar::<WideFloat>(points, bits)?;
    let expansion = Taylor::new(polynomial, bits)?;
    let pieces = in_pieces(points.count(), POINTS_AT_A_TIME, |indices| {
        let distance = |p| expansion.distance(points.point(p), points.tolerance(), given_bits);
        indices.map(distance).collect::<Vec<_>>()
    });
    Ok(pieces.concat())
}

/// Expands a polynomial around any point, by repeated synthetic division.
struct Taylor {
    /// All divisors of the polynomial's terms, in deglex.
    terms: Vec<PowerProduct>,
    coefficients: Vec<WideFloat>,
    divisions: Vec<Division>,
}

/// One multiply-add of the expansion: a coordinate times the coefficient of a term goes to the term's quotient.
struct Division {
    variable: usize,
    term: usize,
    quotient: usize,
}

impl Taylor {
    fn new(polynomial: &Polynomial<WideFloat>, bits: u32) -> Result<Self> {
        let one = PowerProduct::one(polynomial.variables());
        let listed = polynomial.nonzero_terms().map(|(term, _)| term);
        let terms = OrderIdeal::factor_closure(listed.chain([&one]))?
            .terms()
            .to_vec();
        if terms.iter().map(PowerProduct::degree).sum::<u64>() > EXPANSION_LIMIT as u64 {
            return Err(Error::TooManyTerms {
                limit: EXPANSION_LIMIT,
            });
        }
        let indices: HashMap<&PowerProduct, usize> = terms.iter().zip(0..).collect();
        let mut coefficients = zeros(terms.len(), bits);
        for (term, coefficient) in polynomial.nonzero_terms() {
            coefficients[indices[term]] = coefficient.clone();
        }
        let mut divisions = Vec::new();
        for variable in 0..polynomial.variables() {
            // Each pass divides the remaining terms by x − p, from the highest down.
            let mut remaining = Vec::new();
            for (index, term) in terms.iter().enumerate().rev() {
                if let Some(quotient) = term.moved(variable, -1) {
                    remaining.push((index, indices[&quotient]));
                }
            }
            let mut passes = 0;
            while !remaining.is_empty() {
                divisions.extend(remaining.iter().map(|&(term, quotient)| Division {
                    variable,
                    term,
                    quotient,
                }));
                passes += 1;
                remaining.retain(|&(term, _)| terms[term].exponents()[variable] > passes);
            }
        }
        Ok(Self {
            terms,
            coefficients,
            divisions,
        })
    }

    /// The coefficients in powers of x − `point`. The first is the value there.
    fn around(&self, point: &[WideFloat]) -> Vec<WideFloat> {
        let mut coefficients = self.coefficients.clone();
        for division in &self.divisions {
            let (lower, higher) = coefficients.split_at_mut(division.term);
            lower[division.quotient].add_product(&point[division.variable], &higher[0]);
        }
        coefficients
    }

    /// The size of each monomial with these `coefficients`, where the variables have these `values`.
    fn sizes(&self, coefficients: &[WideFloat], values: &[WideFloat]) -> Vec<Magnitude> {
        let mut sizes = Vec::with_capacity(self.terms.len());
        for (term, coefficient) in self.terms.iter().zip(coefficients) {
            let mut size = Magnitude::of(coefficient);
            for (variable, exponent) in term.factors() {
                size = size * Magnitude::of(&values[variable]).pow(exponent.into());
            }
            sizes.push(size);
        }
        sizes
    }

    /// The distance of a `point` that was given with a precision of `given_bits`.
    fn distance(&self, point: &[WideFloat], tolerance: &[WideFloat], given_bits: u32) -> f64 {
        let coefficients = self.around(point);
        let value = Magnitude::of(&coefficients[0]);
        let degree = self.terms[self.terms.len() - 1].degree();
        let monomials: Magnitude = self.sizes(&self.coefficients, point).into_iter().sum();
        let is_rounding_error = |bits: u32| {
            value <= monomials * Magnitude::roundoff(bits) * (ROUNDOFFS * (degree + 1) as f64)
        };
        if is_rounding_error(point[0].precision()) {
            return 0.0;
        }
        let sizes = self.sizes(&coefficients, tolerance);

        // The unit is the shortest move, in tolerances, at which one monomial is as large as the value.
        let mut unit = Magnitude::INFINITY;
        for (term, &size) in self.terms.iter().zip(&sizes).skip(1) {
            unit = unit.min((value / size).pow(1.0 / term.degree() as f64));
        }
        if unit == Magnitude::INFINITY {
            // No move changes the value, so the point is on the zero set as far as its digits tell, or never gets there.
            return if is_rounding_error(given_bits) {
                0.0
            } else {
                f64::INFINITY
            };
        }
        let mut scaled = Vec::new();
        for (index, term) in self.terms.iter().enumerate() {
            let size = (sizes[index] * unit.pow(term.degree() as f64) / value).to_f64();
            if !is_zero(&size) {
                scaled.push((term, size.copysign(coefficients[index].to_f64())));
            }
        }
        (unit * nearest_zero(&scaled, point.len())).to_f64()
    }
}

/// The distance from the origin to the nearest zero of a sum of `terms`, whose coefficients are at most 1 in size.
fn nearest_zero(terms: &[(&PowerProduct, f64)], variables: usize) -> f64 {
    let mut value_and_gradient = |place: &[f64], out: &mut [f64]| {
        out.fill(0.0);
        for (term, coefficient) in terms {
            out[0] += coefficient * term_value(term, place);
            for (variable, _) in term.factors() {
                out[1 + variable] += coefficient * term_derivative(term, variable, place);
            }
        }
    };
    let linear = terms.iter().filter(|(term, _)| term.degree() == 1);
    let slope = linear.map(|(_, c)| c * c).sum::<f64>().sqrt();

    // If the gradient changes little within the distance of a projection, no other projection is nearer.
    let is_nearest = |_: &[f64], distance: f64| {
        let mut change = 0.0;
        for (term, coefficient) in terms.iter().filter(|(term, _)| term.degree() > 1) {
            let degree = term.degree() as f64;
            change += coefficient.abs() * degree * degree * distance.powf(degree - 1.0);
        }
        change < 0.5 * slope
    };
    let mut projector = Projector::new(1, variables, LEAST_SLOPE, RESOLUTION);
    projector.nearest(
        &mut value_and_gradient,
        &mut vec![0.0; variables],
        is_nearest,
        |_| 1.0,
    )
}
