//! Polynomials for people to read.

use std::fmt;

use super::Polynomial;
use crate::power_product::PowerProduct;
use crate::scalar::{Scalar, decimal};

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
        let mut first = true;
        for Summand {
            term,
            negative,
            size,
        } in self.0.summands()
        {
            f.write_str(match (first, negative) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            })?;
            first = false;
            let name = term.display(self.1).to_string();
            // Without a dot, these could be misread as part of the number.
            let unclear = name.starts_with(|c: char| c == 'e' || !c.is_alphabetic());
            match size.map(|size| decimal(&size, f.precision())) {
                None => f.write_str(&name)?,
                Some(number) if term.degree() == 0 => f.write_str(&number)?,
                Some(number) if unclear || number.contains('e') => write!(f, "{number}·{name}")?,
                Some(number) => write!(f, "{number}{name}")?,
            }
        }
        if first { f.write_str("0") } else { Ok(()) }
    }
}
