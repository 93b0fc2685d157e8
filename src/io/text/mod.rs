//! Polynomials as text for other programs, and back.
//!
//! This file writes them, and `parse` reads them.

mod coefficients;
mod parse;

use std::hash::{Hash, Hasher};

use crate::algebra::names::{Names, SUPERSCRIPTS};
use crate::algebra::polynomial::{Polynomial, RationalPolynomial};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, check_precision, meant};
use coefficients::{Coefficients, Floats, Fractions};
use parse::Terms;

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
    has_logarithms: bool,
}

impl PartialEq for Variables {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
            && self.origin == other.origin
            && self.has_logarithms == other.has_logarithms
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
            has_logarithms: false,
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

    /// Makes [`Self::plain`] and [`Self::latex`] take polynomials in twice as many variables, of which the second half are
    /// the natural logarithms of the first, as in a [`Law`](crate::Law).
    #[must_use]
    pub fn with_logarithms(mut self) -> Self {
        self.has_logarithms = true;
        self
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
    /// If the polynomial has another number of variables, or a coefficient that is not finite.
    pub fn plain<T: Scalar>(&self, polynomial: &Polynomial<T>) -> Result<String> {
        // Singular wants a point before an exponent, and takes a whole number for an integer.
        let number = |decimal: &str| {
            let (digits, exponent) = match decimal.split_once('e') {
                Some((digits, exponent)) => (digits, Some(exponent)),
                None => (decimal, None),
            };
            let point = if digits.contains('.') { "" } else { ".0" };
            let exponent =
                exponent.map(|e| format!("e{}{e}", if e.starts_with('-') { "" } else { "+" }));
            format!("{digits}{point}{}", exponent.unwrap_or_default())
        };
        self.write(
            polynomial.variables(),
            &summands(polynomial)?,
            &Notation {
                number: &number,
                ..PLAIN
            },
        )
    }

    /// Plain text with whole numbers and fractions, for SymPy or for a Singular ring over the rationals.
    ///
    /// ```
    /// use stable_border_basis::{ExactIdeal, RationalPoints, Variables};
    ///
    /// let ideal = ExactIdeal::builder().compute(&RationalPoints::parse([["1/2"], ["3"]])?)?;
    /// assert_eq!(Variables::new(["t"]).plain_rational(&ideal.groebner_basis()[0])?, "t**2 - 7/2*t + 3/2");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the polynomial has another number of variables.
    pub fn plain_rational(&self, polynomial: &RationalPolynomial) -> Result<String> {
        self.write(polynomial.variables(), &polynomial.summands(), &PLAIN)
    }

    /// A formula for LaTeX's math mode, with every digit.
    ///
    /// # Errors
    ///
    /// If the polynomial has another number of variables, or a coefficient that is not finite.
    pub fn latex<T: Scalar>(&self, polynomial: &Polynomial<T>) -> Result<String> {
        self.write(polynomial.variables(), &summands(polynomial)?, &LATEX)
    }

    /// A formula for LaTeX's math mode, with whole numbers and fractions.
    ///
    /// # Errors
    ///
    /// If the polynomial has another number of variables.
    pub fn latex_rational(&self, polynomial: &RationalPolynomial) -> Result<String> {
        self.write(polynomial.variables(), &polynomial.summands(), &LATEX)
    }

    fn write(
        &self,
        variables: usize,
        summands: &[Summand<'_>],
        notation: &Notation<'_>,
    ) -> Result<String> {
        let width = self.names.len();
        PowerProduct::one(variables).check_variables(if self.has_logarithms {
            2 * width
        } else {
            width
        })?;
        let mut text = String::new();
        for (term, is_subtracted, size) in summands {
            text += match (text.is_empty(), is_subtracted) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let mut factors = Vec::new();
            if let Some(size) = size {
                factors.push((notation.number)(size));
            }
            for (variable, exponent) in term.factors() {
                let mut power = (notation.name)(&self.names[variable % width]);
                if variable >= width {
                    power = format!("{}({power})", notation.logarithm);
                } else if let Some(origin) = &self.origin[variable] {
                    power = match origin.strip_prefix('-') {
                        Some(size) => format!("({power} + {})", (notation.number)(size)),
                        None => format!("({power} - {})", (notation.number)(origin)),
                    };
                }
                if exponent > 1 {
                    power += &(notation.raised)(exponent);
                }
                factors.push(power);
            }
            text += &factors.join(notation.times);
        }
        Ok(if text.is_empty() {
            "0".to_owned()
        } else {
            text
        })
    }

    /// Reads a polynomial at `bits` of precision, in plain form or as [`Polynomial`] displays it:
    /// decimals, identifiers or headers, `+`, `-`, `*`, `/` before a number, brackets, and `**` or `^` for powers.
    /// It also reads what a [`RationalPolynomial`] writes, and rounds each fraction once.
    ///
    /// # Errors
    ///
    /// If the text is not of that form or a coefficient is out of range, with the place where it goes wrong, or if `T` does not
    /// offer the precision.
    pub fn parse<T: Scalar>(&self, text: &str, bits: u32) -> Result<Polynomial<T>> {
        check_precision::<T>(bits)?;
        Polynomial::new(self.names.len(), self.read(text, &Floats::new(bits))?)
    }

    /// As [`Self::parse`], with exact coefficients.
    ///
    /// ```
    /// use stable_border_basis::{RationalPolynomial, Variables};
    ///
    /// let [p, q] = RationalPolynomial::indeterminates();
    /// let f = Variables::new(["p", "q"]).parse_rational("p^2 - q/3")?;
    /// assert_eq!(f * &p, p.pow(3) - &p * &q / 3);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not of that form or a coefficient has over a million bits, with the place where it goes wrong.
    pub fn parse_rational(&self, text: &str) -> Result<RationalPolynomial> {
        RationalPolynomial::new(self.names.len(), self.read(text, &Fractions)?)
    }

    fn read<C: Coefficients>(&self, text: &str, coefficients: &C) -> Result<Terms<C>> {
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
        parse::polynomial(text, &names, self.names.len(), coefficients).map_err(
            |(rest, expected)| Error::InvalidPolynomial {
                position: text[..text.len() - rest.len()].chars().count(),
                expected: expected.to_owned(),
            },
        )
    }
}

/// A term, whether it is subtracted, and its factor unless that goes unwritten.
type Summand<'a> = (&'a PowerProduct, bool, Option<String>);

fn summands<T: Scalar>(polynomial: &Polynomial<T>) -> Result<Vec<Summand<'_>>> {
    polynomial.check_coefficients()?;
    let mut summands = Vec::new();
    for summand in polynomial.summands() {
        summands.push((
            summand.term,
            summand.negative,
            summand.size.map(|size| size.to_decimal()),
        ));
    }
    Ok(summands)
}

/// How the parts of a polynomial are written.
struct Notation<'a> {
    times: &'a str,
    logarithm: &'a str,
    /// Gets a decimal or a fraction.
    number: &'a dyn Fn(&str) -> String,
    name: fn(&str) -> String,
    raised: fn(u32) -> String,
}

const PLAIN: Notation<'static> = Notation {
    times: "*",
    logarithm: "log",
    number: &str::to_owned,
    name: str::to_owned,
    raised: |exponent| format!("**{exponent}"),
};

const LATEX: Notation<'static> = Notation {
    times: " ",
    logarithm: r"\ln",
    number: &latex_number,
    name: latex_name,
    raised: |exponent| format!("^{{{exponent}}}"),
};

fn latex_number(number: &str) -> String {
    if let Some((digits, exponent)) = number.split_once('e') {
        format!(r"{digits} \cdot 10^{{{exponent}}}")
    } else if let Some((numerator, denominator)) = number.split_once('/') {
        format!(r"\frac{{{numerator}}}{{{denominator}}}")
    } else {
        number.to_owned()
    }
}

fn latex_name(name: &str) -> String {
    match name.split_at(1) {
        (letter, "") => letter.to_owned(),
        (letter, index) if is_simple(name) => format!("{letter}_{{{index}}}"),
        _ => format!(
            r"\mathit{{{}}}",
            name.trim_end_matches('_').replace('_', r"\_")
        ),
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
