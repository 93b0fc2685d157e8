//! A polynomial whose coefficients are short decimals.

use std::fmt;

use dashu_float::DBig;

use super::display::write_sum;
use crate::algebra::names::{Names, shifted_name};
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::{Magnitude, Scalar, exact, rounded_to};

/// A polynomial as text that can be typed back in. At the points, its zero set is within a twentieth
/// of the noise of the true one. Far from the origin it is in shifted variables, if that is shorter.
///
/// ```
/// use stable_border_basis::Variety;
///
/// let circle = (0..20).map(f64::from).map(|t| [548031.0 + 2.0 * t.cos(), 2.0 * t.sin()]);
/// let text = Variety::fit(circle)?.readable()[0].display(&["east", "y"]).to_string();
/// assert_eq!(text, "(east − 548031)² + y² − 4");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Readable {
    /// What each variable is measured from.
    pub(super) origin: Vec<DBig>,
    pub(super) summands: Vec<(PowerProduct, DBig)>,
}

/// Whether a decimal is negative, and its size without trailing zeros. It has an exponent only where
/// that saves many.
fn sign_and_size(value: &DBig) -> (bool, String) {
    let exponent = value.repr().exponent();
    let digits = value.repr().digits() as isize;
    let value = value.clone().with_precision(0).value();
    let text = if exponent > 6 || exponent + digits < -4 {
        format!("{value:e}")
    } else {
        value.to_string()
    };
    (
        text.starts_with('-'),
        text.trim_start_matches('-').to_owned(),
    )
}

impl Readable {
    /// Each term comes with its coefficient and the step that it is rounded to.
    pub(crate) fn with_steps(
        origin: &[f64],
        terms: impl Iterator<Item = (PowerProduct, f64, f64)>,
    ) -> Self {
        let short = |(term, coefficient, step): (PowerProduct, f64, f64)| {
            let step = Magnitude::of(&step.min(0.1 * coefficient.abs()));
            Some((term, exact(&rounded_to(&coefficient, step).to_decimal())?))
        };
        Self {
            origin: origin
                .iter()
                .map(|x| exact(&x.to_decimal()).unwrap_or(DBig::ZERO))
                .collect(),
            summands: terms.filter_map(short).collect(),
        }
    }

    /// The same polynomial among `count` variables, of which it has those at these `indices`.
    pub(super) fn among(self, count: usize, indices: &[usize]) -> Self {
        let mut origin = vec![DBig::ZERO; count];
        let mut summands = Vec::new();
        for (&index, measured_from) in indices.iter().zip(self.origin) {
            origin[index] = measured_from;
        }
        for (term, coefficient) in self.summands {
            let mut exponents = vec![0; count];
            for (j, exponent) in term.factors() {
                exponents[indices[j]] = exponent;
            }
            summands.push((exponents.into(), coefficient));
        }
        Self { origin, summands }
    }

    /// How much there is to read. An origin is the same in many places, so it counts half.
    pub(super) fn length(&self) -> usize {
        let length = |value: &DBig| sign_and_size(value).1.len();
        let origins = self.origin.iter().map(|origin| length(origin) / 2);
        origins
            .chain(self.summands.iter().map(|(_, factor)| length(factor)))
            .sum()
    }

    /// Shows it with these variable names; see [`PowerProduct::display`].
    #[must_use]
    pub fn display<S: AsRef<str>>(&self, names: &[S]) -> impl fmt::Display + use<S> {
        let mut names = Names::new(names, self.origin.len());
        for (name, origin) in names.written.iter_mut().zip(&self.origin) {
            if *origin != DBig::ZERO {
                let (is_negative, size) = sign_and_size(origin);
                *name = shifted_name(name, is_negative, &size);
            }
        }
        let summands = self.summands.iter().map(|(term, factor)| {
            let (is_negative, size) = sign_and_size(factor);
            (
                term,
                is_negative,
                (size != "1" || term.degree() == 0).then_some(size),
            )
        });
        write_sum(summands, &names)
    }
}

impl fmt::Display for Readable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(f)
    }
}
