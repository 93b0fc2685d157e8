//! The polynomial on a quotient basis that takes given values at the points.

use std::collections::HashMap;
use std::sync::Arc;

use super::accuracy::RELIABLE;
use super::monomials::Expansion;

use crate::algebra::polynomial::{Polynomial, term_value};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::orthogonal::Basis;
use crate::numbers::linalg::{column, inner_products, length, zeros};
use crate::numbers::random::Random;
use crate::numbers::rounding::SAFETY;
use crate::numbers::scalar::{Magnitude, Scalar, narrowed, widened};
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

impl<T> Clone for Source<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Source<'_, T> {}

/// Values at the points, over 2^`exponent`, with the norm of their error on that scale.
struct Values<W> {
    scaled: Vec<W>,
    exponent: i32,
    error: Magnitude,
}

impl<W: Scalar> Values<W> {
    fn given<T: Scalar>(values: &[T], bits: u32) -> Option<Self> {
        let largest = values
            .iter()
            .map(Magnitude::of)
            .fold(Magnitude::ZERO, Magnitude::max);
        let exponent = holds::<W>(largest, bits).then(|| largest.exponent())?;
        let scaled = values
            .iter()
            .map(|value| widened::<T, W>(value, bits).shifted(-exponent));
        Some(Self {
            scaled: scaled.collect(),
            exponent,
            error: Magnitude::ZERO,
        })
    }

    /// Those of the sum of `terms`, unless a power is beyond the range of `W`.
    fn of<T: Scalar>(terms: &[(&PowerProduct, &T)], points: &EmpiricalPoints<W>) -> Option<Self> {
        let (bits, n) = (points.precision(), points.variables());
        let coordinates = |point: &[W]| point.iter().map(Magnitude::of).collect();
        let coordinates: Vec<Vec<Magnitude>> = points.iter().map(coordinates).collect();
        let mut sums = zeros::<W>(points.count(), bits);
        let (mut largest, mut error) = (Magnitude::ZERO, Magnitude::ZERO);
        for &(term, coefficient) in terms {
            let (mut peaks, mut peak) = (vec![Magnitude::ZERO; n], Magnitude::ZERO);
            for sizes in &coordinates {
                let powers = term.factors().map(|(j, a)| (j, sizes[j].pow(a.into())));
                peak = peak.max(powers.fold(Magnitude::ONE, |product, (j, power)| {
                    peaks[j] = peaks[j].max(power);
                    product * power
                }));
            }
            let size = peak * Magnitude::of(coefficient);
            peaks.extend([peak, size, Magnitude::of(coefficient)]);
            peaks
                .iter()
                .all(|&size| holds::<W>(size, bits))
                .then_some(())?;
            let factor: W = widened(coefficient, bits);
            for (sum, point) in sums.iter_mut().zip(points) {
                sum.add_product(&factor, &term_value(term, point));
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
    members: HashMap<PowerProduct, usize>,
    /// The largest term, on the data, of a typical polynomial whose values have norm 1.
    amplification: Magnitude,
}

impl<W: Scalar> Interpolator<W> {
    pub fn new(basis: &Basis<W>) -> Self {
        let (bits, k) = (basis.bits(), basis.len());
        let expansion =
            Expansion::new(basis.recurrences(), basis.terms(), std::iter::empty(), bits);
        let mut rng = Random::with_seed(0);
        let mut probe = |_| {
            let shares: Vec<W> = (0..k)
                .map(|_| W::from_f64(2.0 * rng.fraction() - 1.0, bits))
                .collect();
            expansion.largest(&expansion.to_monomials(basis.combination(&shares))) / length(&shares)
        };
        Self {
            amplification: (0..3).map(&mut probe).fold(Magnitude::ZERO, Magnitude::max),
            members: basis.terms().iter().cloned().zip(0..).collect(),
            expansion,
        }
    }

    /// The result has `output_bits`. `last` says that no wider attempt will follow.
    pub fn interpolate<T: Scalar>(
        &self,
        basis: &Basis<W>,
        points: &EmpiricalPoints<W>,
        source: Source<'_, T>,
        output_bits: u32,
        last: bool,
    ) -> Result<Polynomial<T>> {
        let (bits, highest) = (points.precision(), &basis.terms()[basis.len() - 1]);
        // Terms of the order ideal are their own normal form.
        let (own, others): (Vec<_>, Vec<_>) = match source {
            Source::Values(_) => (Vec::new(), Vec::new()),
            Source::Polynomial(f) => f
                .terms()
                .partition(|(term, _)| self.members.contains_key(term)),
        };
        let values = match source {
            Source::Values(values) => Values::given(values, bits),
            Source::Polynomial(_) => Values::of(&others, points),
        };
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
        let shares = inner_products(basis.values(), column(&scaled), bits).into_entries();
        let mut monomials = self.expansion.to_monomials(basis.combination(&shares));
        let error = self.amplification * (basis.error() * SAFETY * length(&scaled) + error);
        if others.is_empty() && !own.is_empty() {
            let zero = T::from_f64(0.0, output_bits);
            let mut terms: Vec<_> = basis
                .terms()
                .iter()
                .map(|term| (Arc::new(term.clone()), zero.clone()))
                .collect();
            (own.iter())
                .for_each(|(term, c)| terms[self.members[*term]].1 = widened(*c, output_bits));
            terms.reverse();
            return Ok(Polynomial::from_distinct(points.variables(), terms));
        }
        for (term, coefficient) in own {
            let place = self.members[term];
            let shift = self.expansion.exponent(place).saturating_sub(exponent);
            monomials[place] += &narrowed::<W, W>(&widened(coefficient, bits), bits, shift);
        }
        let sizes = self.expansion.sizes(&monomials);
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
        self.expansion.polynomial(&monomials, exponent, output_bits)
    }
}
