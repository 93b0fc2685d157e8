//! The polynomial on a quotient basis that takes given values at the points.

use std::collections::HashMap;

use super::accuracy::RELIABLE;
use super::monomials::{Expansion, clear_outside};
use super::unrounded::Unrounded;
use crate::algebra::polynomial::{Polynomial, term_value};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::arnoldi::{Panel, Process};
use crate::ideals::exact;
use crate::numbers::linalg::{length, zeros};
use crate::numbers::random::Random;
use crate::numbers::rounding::{CLEARLY_NOT_ZERO, SAFETY, of_summation};
use crate::numbers::scalar::{Magnitude, Scalar, meant, narrowed, read_rounded};
use crate::points::EmpiricalPoints;
use crate::points::precision::in_doubt;

/// Up to this many terms, wider arithmetic is cheap, and the coefficients get all their digits.
const FEW_TERMS: usize = 128;

/// A coefficient that is still lost in rounding at this multiple of the points' bits is taken as zero.
const THOROUGH: u32 = 4;

/// Where no wider precision is allowed, an estimated error above this is refused.
const USABLE: f64 = 1e-2;

/// The largest binary exponent of a power that every wide scalar can hold.
const MAX_EXPONENT: u32 = 1 << 29;

/// Where the values come from.
pub(crate) enum Source<'a, T> {
    Values(&'a [T]),
    Polynomial(&'a Polynomial<T>),
}

/// The numbers of a [`Source`], as the decimals that they stand for.
pub(super) struct Given<'a> {
    pub decimals: exact::Values<'a>,
    /// Their sizes, which the working scalar may not hold.
    sizes: Vec<Magnitude>,
}

impl<'a> Given<'a> {
    pub fn new<T: Scalar>(source: &Source<'a, T>) -> Self {
        match *source {
            Source::Values(values) => Self {
                decimals: exact::Values::Listed(values.iter().map(meant).collect()),
                sizes: values.iter().map(Magnitude::of).collect(),
            },
            Source::Polynomial(polynomial) => {
                let terms = polynomial.nonzero_terms().map(|(term, c)| (term, meant(c)));
                Self {
                    decimals: exact::Values::OfPolynomial(terms.collect()),
                    sizes: polynomial
                        .nonzero_terms()
                        .map(|(_, c)| Magnitude::of(c))
                        .collect(),
                }
            }
        }
    }
}

/// What is asked of an interpolant.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub given: &'a Given<'a>,
    /// The precision of the result.
    pub output_bits: u32,
    /// Gives the terms whose coefficients are not zero. It is called only if rounding leaves that open.
    pub support: &'a dyn Fn() -> &'a [bool],
}

/// A term of a polynomial, with its coefficient in the working scalar.
struct Summand<'a, W> {
    term: &'a PowerProduct,
    coefficient: W,
    /// The size of the coefficient as given, which `W` may not hold.
    size: Magnitude,
}

/// Values at the points, over 2^`exponent`, with the norm of their error on that scale.
struct Values<W> {
    scaled: Vec<W>,
    exponent: i32,
    error: Magnitude,
}

impl<W: Scalar> Values<W> {
    fn given(decimals: &[String], sizes: &[Magnitude], bits: u32) -> Option<Self> {
        let largest = sizes.iter().copied().fold(Magnitude::ZERO, Magnitude::max);
        let exponent = holds::<W>(largest, bits).then(|| largest.exponent())?;
        let scaled = decimals
            .iter()
            .map(|text| read_rounded::<W>(text, bits).shifted(-exponent));
        Some(Self {
            scaled: scaled.collect(),
            exponent,
            error: Magnitude::ZERO,
        })
    }

    /// The values of the sum of `terms`, unless a power is beyond the range of `W`.
    fn of(terms: &[Summand<'_, W>], points: &EmpiricalPoints<W>) -> Option<Self> {
        let bits = points.precision();
        let mut sums = zeros::<W>(points.count(), bits);
        let mut largest = Magnitude::ZERO;
        let mut error = Magnitude::ZERO;
        for Summand {
            term,
            coefficient,
            size: coefficient_size,
        } in terms
        {
            // The largest power of each variable, and the largest value of the term.
            let mut peaks = vec![Magnitude::ZERO; points.variables()];
            let mut peak = Magnitude::ZERO;
            for point in points {
                let mut product = Magnitude::ONE;
                for (j, exponent) in term.factors() {
                    let power = Magnitude::of(&point[j]).pow(exponent.into());
                    peaks[j] = peaks[j].max(power);
                    product = product * power;
                }
                peak = peak.max(product);
            }
            let size = peak * *coefficient_size;
            peaks.extend([peak, size, *coefficient_size]);
            if !peaks.iter().all(|&size| holds::<W>(size, bits)) {
                return None;
            }
            for (sum, point) in sums.iter_mut().zip(points) {
                sum.add_product(coefficient, &term_value(term, point));
            }
            // Each factor is rounded when it is read, and again when it is multiplied in.
            error = error + size * (2.0 * term.degree() as f64 + 2.0);
            largest = largest.max(size);
        }
        let exponent = sums.iter().all(W::is_finite).then(|| largest.exponent())?;
        Some(Self {
            error: (error * Magnitude::roundoff(bits) * (sums.len() as f64).sqrt())
                .shifted(-exponent),
            scaled: sums.into_iter().map(|sum| sum.shifted(-exponent)).collect(),
            exponent,
        })
    }
}

/// Whether `W` holds a number of this `size` with all its digits, and room to spare.
fn holds<W: Scalar>(size: Magnitude, bits: u32) -> bool {
    let exponent = size.exponent();
    exponent.unsigned_abs() < MAX_EXPONENT
        && [-128, 128].into_iter().all(|margin| {
            let power = W::from_f64(1.0, bits).shifted(exponent + margin);
            power.is_finite() && Magnitude::of(&power) > Magnitude::ZERO
        })
}

pub(super) struct Interpolator<W> {
    expansion: Expansion<W>,
    /// The monomials of each basis polynomial.
    table: Panel<W>,
    members: HashMap<PowerProduct, usize>,
    /// The largest term, on the data, of a typical polynomial whose values have norm 1.
    amplification: Magnitude,
}

impl<W: Scalar> Interpolator<W> {
    pub fn new(basis: &Process<W>) -> Self {
        let recipe = basis.recipe();
        let bits = recipe.bits();
        let expansion = Expansion::new(recipe.axes.clone(), basis.terms(), &[], bits);
        let table = recipe.monomials();
        let mut rng = Random::with_seed(0);
        let mut probe = |_| {
            let shares: Vec<W> = (0..basis.len())
                .map(|_| W::from_f64(2.0 * rng.fraction() - 1.0, bits))
                .collect();
            expansion.largest(&table.combination(&shares)) / length(&shares)
        };
        Self {
            amplification: (0..3).map(&mut probe).fold(Magnitude::ZERO, Magnitude::max),
            members: basis.terms().iter().cloned().zip(0..).collect(),
            expansion,
            table,
        }
    }

    /// `last` says that no wider attempt will follow.
    pub fn interpolate(
        &self,
        basis: &Process<W>,
        request: Request<'_>,
        last: bool,
    ) -> Result<Unrounded> {
        let points = basis.points();
        let bits = points.precision();
        let sizes = &request.given.sizes;
        // Terms of the order ideal are their own normal form.
        let mut members = Vec::new();
        let values = match &request.given.decimals {
            exact::Values::Listed(decimals) => Values::given(decimals, sizes, bits),
            exact::Values::OfPolynomial(terms) => {
                let mut others = Vec::new();
                for ((term, decimal), &size) in terms.iter().zip(sizes) {
                    let list = if self.members.contains_key(term) {
                        &mut members
                    } else {
                        &mut others
                    };
                    list.push(Summand {
                        term,
                        coefficient: read_rounded(decimal, bits),
                        size,
                    });
                }
                Values::of(&others, points)
            }
        };
        let (monomials, exponent) = self.monomials(basis, values, &members, request, last)?;
        Ok(self
            .expansion
            .polynomial(&monomials, exponent, request.output_bits))
    }

    /// The coefficients in z that take the `values`, plus the `members`, over the power of two that comes with them.
    fn monomials(
        &self,
        basis: &Process<W>,
        values: Option<Values<W>>,
        members: &[Summand<'_, W>],
        request: Request<'_>,
        last: bool,
    ) -> Result<(Vec<W>, i32)> {
        let output_bits = request.output_bits;
        let bits = basis.recipe().bits();
        let highest = &basis.terms()[basis.len() - 1];
        let Some(Values {
            scaled,
            exponent,
            error,
        }) = values
        else {
            let term = highest.to_string();
            let is_hopeless = last || W::PRECISIONS.start() < W::PRECISIONS.end() && bits > 53;
            return Err(if is_hopeless {
                Error::CoefficientRange { term }
            } else {
                in_doubt(highest, bits)
            });
        };
        let mut monomials = self.table.combination(&basis.shares(&scaled));
        let of_basis = basis.error() + of_summation(Magnitude::ONE, scaled.len(), bits);
        let error = self.amplification * (of_basis * SAFETY * length(&scaled) + error);
        for member in members {
            let index = self.members[member.term];
            let shift = self.expansion.exponent(index).saturating_sub(exponent);
            monomials[index] += &narrowed::<W, W>(&member.coefficient, bits, shift);
        }
        let mut sizes = self.expansion.sizes(&monomials);
        if !sizes.iter().all(|&size| size > error * CLEARLY_NOT_ZERO) {
            let support = (request.support)();
            clear_outside(&mut monomials, support);
            for (size, _) in sizes
                .iter_mut()
                .zip(support)
                .filter(|(_, is_used)| !**is_used)
            {
                // An exact zero asks for no digits.
                *size = Magnitude::INFINITY;
            }
        }
        let smallest = sizes
            .iter()
            .copied()
            .fold(Magnitude::INFINITY, Magnitude::min);
        // A result that cancels is judged by what was given, whose largest term is 1 here.
        let largest = self.expansion.largest(&monomials).max(Magnitude::ONE);
        let is_thorough = basis.len() <= FEW_TERMS && !last;
        let allowed = match (is_thorough, last) {
            (true, _) if bits < THOROUGH * output_bits => {
                smallest * Magnitude::roundoff(output_bits)
            }
            (true, _) => largest * Magnitude::roundoff(output_bits),
            (false, true) => largest * USABLE,
            (false, false) => largest * RELIABLE,
        };
        if !(error <= allowed && monomials.iter().all(W::is_finite)) {
            return Err(in_doubt(highest, bits));
        }
        for (coefficient, size) in monomials.iter_mut().zip(sizes) {
            if is_thorough && size <= error {
                *coefficient = W::from_f64(0.0, bits);
            }
        }
        Ok((monomials, exponent))
    }
}
