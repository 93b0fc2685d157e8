//! Polynomials as text for other programs, and back.

mod parse;

use std::hash::{Hash, Hasher};

use crate::algebra::names::{Names, SUPERSCRIPTS};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, check_precision, meant};

/// Variable names that are valid in SymPy, Singular and LaTeX, and the text forms that use them.
///
/// ```
/// use stable_border_basis::{Polynomial, Variables};
///
/// let variables = Variables::new(["t", "mass (kg)"]);
/// assert_eq!(variables.names(), ["t", "mass_kg_"]);
/// let f = Polynomial::new(2, [([2, 1], 1.0), ([0, 0], -2.5e-7)])?;
/// assert_eq!(variables.plain(&f)?, "t**2*mass_kg_ - 2.5e-7");
/// assert_eq!(variables.latex(&f)?, r"t^{2} \mathit{mass\_kg} - 2.5 \cdot 10^{-7}");
/// assert_eq!(variables.parse::<f64>("t^2 * mass_kg_ - 2.5e-7", 53)?, f);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Variables {
    names: Vec<String>,
    /// The names as given, which [`Self::parse`] knows too.
    headers: Vec<String>,
    /// The decimals that the variables are measured from in writing, where those are not zero.
    origin: Vec<Option<String>>,
}

impl PartialEq for Variables {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names && self.origin == other.origin
    }
}

impl Eq for Variables {}

impl Hash for Variables {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.names.hash(state);
    }
}

impl Variables {
    /// Makes a distinct identifier of each header. One lowercase letter, with digits or without,
    /// stays as it is. Any other name is cut down to ASCII letters, digits and underscores, and
    /// ends in an underscore, as no reserved word does. No identifier is the header of another variable.
    pub fn new(headers: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut names: Vec<String> = Vec::new();
        let headers: Vec<String> = headers
            .into_iter()
            .map(|header| header.as_ref().to_owned())
            .collect();
        for (j, header) in headers.iter().enumerate() {
            let words: Vec<_> = header
                .split(|c: char| !c.is_ascii_alphanumeric())
                .filter(|word| !word.is_empty())
                .collect();
            let mut name = words.join("_");
            if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
                name.insert(0, 'v');
            }
            if !is_simple(&name) {
                name.push('_');
            }
            let is_header = |name: &String| name != header && headers.contains(name);
            while names.contains(&name) || is_header(&name) {
                name = format!("{}_{}_", name.trim_end_matches('_'), j + 1);
            }
            names.push(name);
        }
        Self {
            origin: vec![None; names.len()],
            names,
            headers,
        }
    }

    /// Makes [`Self::plain`] and [`Self::latex`] write each variable less its coordinate of `origin`,
    /// as the equations of a [`Variety`](crate::Variety) need.
    ///
    /// ```
    /// use stable_border_basis::{Polynomial, Variables};
    ///
    /// let f = Polynomial::new(2, [([2, 0], 1.0), ([0, 1], -1.0)])?;
    /// assert_eq!(Variables::new(["x", "y"]).measured_from(&[2020.0, 0.0])?.plain(&f)?, "(x - 2020.0)**2 - y");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `origin` has another number of variables.
    pub fn measured_from<T: Scalar>(mut self, origin: &[T]) -> Result<Self> {
        PowerProduct::one(origin.len()).check_variables(self.names.len())?;
        let is_zero = |x: &T| *x == T::from_f64(0.0, x.precision());
        self.origin = origin
            .iter()
            .map(|x| (!is_zero(x)).then(|| meant(x)))
            .collect();
        Ok(self)
    }

    /// The identifiers.
    #[must_use]
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Plain text with every digit, for SymPy or for a Singular ring over the reals.
    ///
    /// # Errors
    ///
    /// If the polynomial has another number of variables.
    pub fn plain<T: Scalar>(&self, polynomial: &Polynomial<T>) -> Result<String> {
        // Singular wants a point before an exponent, and takes a whole number for an integer.
        let number = |digits: &str, exponent: Option<&str>| {
            let point = if digits.contains('.') { "" } else { ".0" };
            let exponent =
                exponent.map(|e| format!("e{}{e}", if e.starts_with('-') { "" } else { "+" }));
            format!("{digits}{point}{}", exponent.unwrap_or_default())
        };
        self.write(polynomial, "*", number, str::to_owned, |a| format!("**{a}"))
    }

    /// A formula for LaTeX's math mode, with every digit.
    ///
    /// # Errors
    ///
    /// If the polynomial has another number of variables.
    pub fn latex<T: Scalar>(&self, polynomial: &Polynomial<T>) -> Result<String> {
        let number = |digits: &str, exponent: Option<&str>| {
            exponent.map_or(digits.to_owned(), |e| format!(r"{digits} \cdot 10^{{{e}}}"))
        };
        let name = |name: &str| match name.split_at(1) {
            (letter, "") => letter.to_owned(),
            (letter, index) if is_simple(name) => format!("{letter}_{{{index}}}"),
            _ => format!(
                r"\mathit{{{}}}",
                name.trim_end_matches('_').replace('_', r"\_")
            ),
        };
        self.write(polynomial, " ", number, name, |a| format!("^{{{a}}}"))
    }

    fn write<T: Scalar>(
        &self,
        polynomial: &Polynomial<T>,
        times: &str,
        number: impl Fn(&str, Option<&str>) -> String,
        name: impl Fn(&str) -> String,
        raised: impl Fn(u32) -> String,
    ) -> Result<String> {
        PowerProduct::one(polynomial.variables()).check_variables(self.names.len())?;
        let number = |decimal: &str| match decimal.split_once('e') {
            Some((digits, exponent)) => number(digits, Some(exponent)),
            None => number(decimal, None),
        };
        let power = |(j, a): (usize, u32)| {
            let name = name(&self.names[j]);
            let base = match self.origin[j]
                .as_deref()
                .map(|origin| origin.strip_prefix('-').ok_or(origin))
            {
                Some(Ok(size)) => format!("({name} + {})", number(size)),
                Some(Err(size)) => format!("({name} - {})", number(size)),
                None => name,
            };
            if a == 1 { base } else { base + &raised(a) }
        };
        let mut text = String::new();
        for summand in polynomial.summands() {
            text += match (text.is_empty(), summand.negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = summand.size.map(|size| number(&size.to_decimal()));
            let powers = summand.term.factors().map(power);
            text += &size
                .into_iter()
                .chain(powers)
                .collect::<Vec<_>>()
                .join(times);
        }
        Ok(if text.is_empty() {
            "0".to_owned()
        } else {
            text
        })
    }

    /// Reads a polynomial at `bits` of precision, in plain form or as [`Polynomial`] displays it:
    /// decimals, identifiers or headers, `+`, `-`, `*`, brackets, and `**` or `^` for powers.
    ///
    /// # Errors
    ///
    /// If the text is not of that form or a coefficient is out of range, with the place where it goes wrong, or if `T` does not
    /// offer the precision.
    pub fn parse<T: Scalar>(&self, text: &str, bits: u32) -> Result<Polynomial<T>> {
        check_precision::<T>(bits)?;
        let displayed = Names::new(&self.headers, self.names.len()).written;
        let sure = self.names.iter().zip(0..).chain(displayed.iter().zip(0..));
        // A header that is displayed between backticks can do without, unless another name starts it.
        let is_clear = |header: &String| {
            !sure
                .clone()
                .any(|(name, _)| header.starts_with(name) && is_continued(&header[name.len()..]))
        };
        let bare = self
            .headers
            .iter()
            .zip(0..)
            .filter(|(header, _)| !header.starts_with('`') && is_clear(header));
        let names: Vec<_> = bare
            .chain(sure.clone())
            .map(|(name, j)| (name.as_str(), j))
            .collect();
        parse::polynomial(text, &names, self.names.len(), bits).map_err(|(rest, expected)| {
            Error::InvalidPolynomial {
                position: text[..text.len() - rest.len()].chars().count(),
                expected: expected.to_owned(),
            }
        })
    }
}

/// Whether a polynomial could go on with this text after a name.
fn is_continued(rest: &str) -> bool {
    rest.starts_with(|c: char| " *·".contains(c) || SUPERSCRIPTS.contains(&c))
}

fn is_simple(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name[1..].bytes().all(|byte| byte.is_ascii_digit())
}
