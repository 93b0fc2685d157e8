//! The rounding error in the monomials of the relations.

use std::collections::HashMap;

use super::batch::mixes;
use super::monomials::Expansion;
use super::structure::Multiple;
use crate::algebra::power_product::PowerProduct;
use crate::ideals::orthogonal::Basis;
use crate::numbers::random::Random;
use crate::numbers::rounding::CLEARLY_NOT_ZERO;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

/// The error in the values of each target's relation at the points.
fn value_errors<W: Scalar>(
    basis: &Basis<W>,
    targets: &[PowerProduct],
    fits: &[(Vec<W>, Magnitude)],
) -> Vec<Magnitude> {
    let mut errors = Vec::with_capacity(targets.len());
    for mix in &mixes(targets, &basis.recurrences(), basis.bits()) {
        let parts = mix
            .iter()
            .map(|(divisor, share)| fits[*divisor].1 * Magnitude::of(share));
        errors.push(Magnitude::norm(parts));
    }
    errors
}

/// The rounding error of the monomials of each relation, by their largest size at the points.
///
/// Where coordinates span many decades, a polynomial that is small at the points can have huge
/// monomials. So this can far exceed the error of the basis.
pub(super) struct TermErrors {
    /// For each term of the order ideal and then each target, its largest size at the points.
    peaks: Vec<Magnitude>,
    /// For each relation, the error of any one of its monomials.
    pub errors: Vec<Magnitude>,
}

impl TermErrors {
    pub fn new<W: Scalar>(
        basis: &Basis<W>,
        expansion: &Expansion<W>,
        targets: &[PowerProduct],
        fits: &[(Vec<W>, Magnitude)],
        points: &EmpiricalPoints<W>,
    ) -> Self {
        let peaks = expansion.peaks(points);
        let mut amplifications = HashMap::new();
        let mut errors = value_errors(basis, targets, fits);
        for (error, tail) in errors.iter_mut().zip(expansion.tails()) {
            let amplify = || {
                largest(
                    &expansion.to_monomials(random_fit(basis, tail.len())),
                    &peaks,
                )
            };
            *error = *error * *amplifications.entry(tail.len()).or_insert_with(amplify);
        }
        Self { peaks, errors }
    }

    /// The size of the largest monomial of the relation with this `index`.
    fn size<W: Scalar>(&self, expansion: &Expansion<W>, index: usize) -> Magnitude {
        let leading = self.peaks[self.peaks.len() - self.errors.len() + index];
        largest(&expansion.tails()[index], &self.peaks).max(leading)
    }

    /// The error that a relation would have if it were formed as this `multiple`.
    pub fn of_multiple<W: Scalar>(
        &self,
        expansion: &Expansion<W>,
        multiple: &Multiple,
    ) -> Magnitude {
        let members = self.peaks.len() - self.errors.len();
        let mut of_shifting = Magnitude::ZERO;
        let mut of_reducing = Magnitude::ZERO;
        for product in &multiple.products {
            let coefficient = Magnitude::of(&expansion.tails()[multiple.parent][product.term]);
            let coefficient_error = self.errors[multiple.parent] / self.peaks[product.term];
            match product.index.checked_sub(members) {
                Some(border_term) => {
                    let of_product =
                        coefficient_error + coefficient * Magnitude::roundoff(expansion.bits());
                    of_reducing = of_reducing
                        + of_product * self.size(expansion, border_term)
                        + coefficient * self.errors[border_term];
                }
                None => {
                    of_shifting = of_shifting.max(coefficient_error * self.peaks[product.index])
                }
            }
        }
        of_shifting + of_reducing
    }

    /// Whether some coefficient is so small that it may be a zero.
    pub fn hide_a_coefficient<W: Scalar>(&self, expansion: &Expansion<W>) -> bool {
        expansion.tails().iter().enumerate().any(|(index, tail)| {
            let of_expanding = self.size(expansion, index) * Magnitude::roundoff(expansion.bits());
            let noise = (self.errors[index] + of_expanding) * CLEARLY_NOT_ZERO;
            sizes(tail, &self.peaks).any(|size| size <= noise)
        })
    }

    /// The worst error of a monomial, relative to the largest monomial of its relation.
    pub fn worst_relative<W: Scalar>(&self, expansion: &Expansion<W>) -> Magnitude {
        let mut worst = Magnitude::ZERO;
        for (index, &error) in self.errors.iter().enumerate() {
            let size = self.size(expansion, index);
            // A term that is zero at every point is its own relation, with no error.
            if size > Magnitude::ZERO {
                worst = worst.max(error / size);
            }
        }
        worst
    }
}

/// The size of each of the `monomials`, whose terms have these `peaks`.
fn sizes<W: Scalar>(monomials: &[W], peaks: &[Magnitude]) -> impl Iterator<Item = Magnitude> {
    let pairs = monomials.iter().zip(peaks);
    pairs.map(|(coefficient, &peak)| Magnitude::of(coefficient) * peak)
}

fn largest<W: Scalar>(monomials: &[W], peaks: &[Magnitude]) -> Magnitude {
    sizes(monomials, peaks).fold(Magnitude::ZERO, Magnitude::max)
}

/// The fit of random values of length 1 by this number of first `terms`, in the products.
fn random_fit<W: Scalar>(basis: &Basis<W>, terms: usize) -> Vec<W> {
    let mut random = Random::with_seed(0);
    let size = (basis.values().nrows() as f64).sqrt().recip();
    let mut shares = Vec::with_capacity(basis.len());
    for i in 0..basis.len() {
        let share = if i < terms {
            size.copysign(random.fraction() - 0.5)
        } else {
            0.0
        };
        shares.push(W::from_f64(share, basis.bits()));
    }
    basis.combination(&shares)
}
