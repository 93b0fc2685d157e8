//! Polynomials for people to read.

use std::fmt;

use super::Polynomial;
use crate::algebra::names::{Names, sign_before};
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::{Scalar, decimal};

/// A term with the sign and the size of its coefficient.
pub(crate) struct Summand<'a, T> {
    pub term: &'a PowerProduct,
    pub negative: bool,
    /// `None` for a factor of 1, which goes unwritten.
    pub size: Option<T>,
}

impl<T: Scalar> Polynomial<T> {
    /// Shows the polynomial with these variable names; see [`PowerProduct::display`].
    #[must_use]
    pub fn display<'a, S: AsRef<str>>(&'a self, names: &'a [S]) -> impl fmt::Display + 'a {
        Named(self, names)
    }

    /// What is written of the polynomial, in any notation: the terms that are not zero.
    pub(crate) fn summands(&self) -> impl Iterator<Item = Summand<'_, T>> {
        self.terms().filter_map(|(term, coefficient)| {
            let [zero, one] = [0.0, 1.0].map(|value| T::from_f64(value, coefficient.precision()));
            let negative = *coefficient < zero;
            let size = if negative {
                -coefficient.clone()
            } else {
                coefficient.clone()
            };
            (size != zero).then(|| Summand {
                term,
                negative,
                size: (size != one || term.degree() == 0).then_some(size),
            })
        })
    }
}

/// `{:.4}` gives four decimals, in scientific notation where a coefficient would otherwise show
/// as zero or run past 15 digits. Without a precision every digit is shown.
impl<T: Scalar> fmt::Display for Polynomial<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(f)
    }
}

struct Named<'a, T, S>(&'a Polynomial<T>, &'a [S]);

impl<T: Scalar, S: AsRef<str>> fmt::Display for Named<'_, T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision();
        let summands = self.0.summands().map(|summand| {
            let factor = summand.size.map(|size| decimal(&size, digits));
            (summand.term, summand.negative, factor)
        });
        f.write_str(&write_sum(summands, &Names::new(self.1, self.0.variables)))
    }
}

/// Each summand is a term, whether it is subtracted, and its factor unless that goes unwritten.
pub(super) fn write_sum<'a>(
    summands: impl Iterator<Item = (&'a PowerProduct, bool, Option<String>)>,
    names: &Names,
) -> String {
    let mut text = String::new();
    for (term, negative, factor) in summands {
        text += sign_before(text.is_empty(), negative);
        let name = names.product(term.factors());
        // Without a dot, these could be misread as part of the number.
        let unclear = name.starts_with(|c: char| matches!(c, 'e' | 'E') || !c.is_alphabetic());
        text += &match factor {
            None => name,
            Some(number) if term.degree() == 0 => number,
            Some(number) if unclear || number.contains(['e', '/']) => format!("{number}·{name}"),
            Some(number) => number + &name,
        };
    }
    if text.is_empty() {
        "0".to_owned()
    } else {
        text
    }
}
