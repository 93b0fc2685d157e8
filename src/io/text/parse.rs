//! The grammar of polynomials as text.

use std::collections::HashMap;

use super::coefficients::Coefficients;
use crate::algebra::names::SUPERSCRIPTS;
use crate::algebra::power_product::PowerProduct;

/// Distinct terms with their coefficients, in the order in which they first appear.
pub(super) type Terms<C> = Vec<(PowerProduct, <C as Coefficients>::Number)>;

/// The text that is left at a fault, and what should have stood there.
type Fault<'a> = (&'a str, &'static str);

/// The deepest nesting of brackets.
const DEPTH: usize = 64;

/// The most products of two terms that multiplying out all brackets may take.
const PRODUCTS: usize = 2_000_000;

const IN_RANGE: &str = "a number that keeps the coefficient within range";

/// `names` has each way to write a variable, with its index. Among equals the last counts.
pub(super) fn polynomial<'a, C: Coefficients>(
    text: &'a str,
    names: &[(&str, usize)],
    variables: usize,
    coefficients: &C,
) -> Result<Terms<C>, Fault<'a>> {
    let mut parser = Parser {
        rest: text,
        names,
        variables,
        coefficients,
        products: 0,
    };
    let sum = parser.sum(0)?;
    match parser.rest.trim_start() {
        "" => Ok(sum),
        rest => Err((rest, "+, -, * or /")),
    }
}

/// A sum that is being collected.
struct Collector<'c, C: Coefficients> {
    coefficients: &'c C,
    terms: Terms<C>,
    indices: HashMap<PowerProduct, usize>,
}

impl<'c, C: Coefficients> Collector<'c, C> {
    fn new(coefficients: &'c C) -> Self {
        Self {
            coefficients,
            terms: Vec::new(),
            indices: HashMap::new(),
        }
    }

    /// `None` if the sum of the term's coefficients is out of range.
    fn add(&mut self, term: PowerProduct, coefficient: C::Number) -> Option<()> {
        let index = *self.indices.entry(term.clone()).or_insert(self.terms.len());
        match self.terms.get_mut(index) {
            Some((_, sum)) => *sum = self.coefficients.add(sum, &coefficient)?,
            None => self.terms.push((term, coefficient)),
        }
        Some(())
    }
}

/// The length of the decimal that starts `text`, which is 0 if there is none.
fn decimal_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return 0;
    }
    let mut previous = ' ';
    let end = text.find(|c: char| {
        let is_exponent_sign = "+-".contains(c) && "eE".contains(previous);
        previous = c;
        !(c.is_ascii_digit() || ".eE".contains(c) || is_exponent_sign)
    });
    let number = &text[..end.unwrap_or(text.len())];
    // An E without an exponent starts a name.
    let before_name = number.trim_end_matches(['+', '-']).strip_suffix(['e', 'E']);
    before_name.unwrap_or(number).len()
}

/// The length of the quotient of two decimals that starts `text`, unless its divisor is raised to a power.
fn fraction_length(text: &str) -> Option<usize> {
    let numerator = Some(decimal_length(text)).filter(|&length| length > 0)?;
    let after_bar = text[numerator..].strip_prefix('/')?;
    let denominator = Some(decimal_length(after_bar)).filter(|&length| length > 0)?;
    let rest = after_bar[denominator..].trim_start();
    let is_raised =
        rest.starts_with("**") || rest.starts_with('^') || rest.starts_with(SUPERSCRIPTS);
    (!is_raised).then_some(numerator + 1 + denominator)
}

struct Parser<'a, 'b, C> {
    rest: &'a str,
    names: &'b [(&'b str, usize)],
    variables: usize,
    coefficients: &'b C,
    products: usize,
}

impl<'a, C: Coefficients> Parser<'a, '_, C> {
    fn constant(&self, number: C::Number) -> Terms<C> {
        vec![(PowerProduct::one(self.variables), number)]
    }

    fn eat(&mut self, tokens: &[&str]) -> bool {
        let after = tokens
            .iter()
            .find_map(|token| self.rest.trim_start().strip_prefix(token));
        after.map(|after| self.rest = after.trim_start()).is_some()
    }

    /// The longest start of the rest whose every character `fits`.
    fn take(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !fits(c));
        let (token, after) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = after;
        token
    }

    fn sum(&mut self, depth: usize) -> Result<Terms<C>, Fault<'a>> {
        let mut sum = Collector::new(self.coefficients);
        let mut is_first = true;
        loop {
            let negative = self.eat(&["-", "−"]);
            if !(negative || self.eat(&["+"]) || is_first) {
                return Ok(sum.terms);
            }
            is_first = false;
            self.rest = self.rest.trim_start();
            let start = self.rest;
            for (term, coefficient) in self.product(depth)? {
                let signed = if negative { -coefficient } else { coefficient };
                sum.add(term, signed).ok_or((start, IN_RANGE))?;
            }
        }
    }

    /// Factors and divisors, from left to right.
    fn product(&mut self, depth: usize) -> Result<Terms<C>, Fault<'a>> {
        let mut product = self.fraction_or_power(depth)?;
        // A name or a bracket may follow its factor directly, as it is displayed.
        let starts_factor = |c: char| matches!(c, '(' | '`') || c.is_alphabetic();
        loop {
            if self.eat(&["/"]) {
                let start = self.rest;
                let divisor = self.power(depth)?;
                product = self.over(product, divisor, start)?;
            } else if self.eat(&["*", "·"]) || self.rest.starts_with(starts_factor) {
                let start = self.rest;
                let factor = self.fraction_or_power(depth)?;
                product = self.times(&product, &factor, start)?;
            } else {
                return Ok(product);
            }
        }
    }

    /// A fraction such as `3/7` is read as one number. If that fails, reading its parts finds the fault.
    fn fraction_or_power(&mut self, depth: usize) -> Result<Terms<C>, Fault<'a>> {
        if let Some(length) = fraction_length(self.rest)
            && let Some(fraction) = self.coefficients.read(&self.rest[..length])
        {
            self.rest = &self.rest[length..];
            return Ok(self.constant(fraction));
        }
        self.power(depth)
    }

    fn over(
        &self,
        mut dividend: Terms<C>,
        mut divisor: Terms<C>,
        start: &'a str,
    ) -> Result<Terms<C>, Fault<'a>> {
        divisor.retain(|(_, coefficient)| !self.coefficients.is_zero(coefficient));
        let number = match &divisor[..] {
            [(term, number)] if term.degree() == 0 => number,
            _ => return Err((start, "a number other than zero to divide by")),
        };
        for (_, coefficient) in &mut dividend {
            let quotient = self.coefficients.divide(coefficient, number);
            *coefficient = quotient.ok_or((start, IN_RANGE))?;
        }
        Ok(dividend)
    }

    fn times(
        &mut self,
        left: &Terms<C>,
        right: &Terms<C>,
        start: &'a str,
    ) -> Result<Terms<C>, Fault<'a>> {
        let coefficients = self.coefficients;
        let work =
            |factor: &Terms<C>| -> usize { factor.iter().map(|(_, c)| coefficients.work(c)).sum() };
        let is_one_term = left.len() == 1 && right.len() == 1;
        if !is_one_term {
            self.products += work(left) * work(right);
        }
        if self.products > PRODUCTS {
            return Err((start, "a product with fewer terms"));
        }
        let mut product = Collector::new(coefficients);
        for (first, a) in left {
            for (second, b) in right {
                let term = first.times(second).ok_or((start, "a whole exponent"))?;
                let coefficient = coefficients.multiply(a, b).ok_or((start, IN_RANGE))?;
                product.add(term, coefficient).ok_or((start, IN_RANGE))?;
            }
        }
        // A term that is written with a coefficient of zero stays listed.
        if !is_one_term {
            product.terms.retain(|(_, c)| !coefficients.is_zero(c));
        }
        Ok(product.terms)
    }

    fn power(&mut self, depth: usize) -> Result<Terms<C>, Fault<'a>> {
        let base = self.factor(depth)?;
        let is_raised = self.eat(&["**", "^"]);
        let start = self.rest;
        let digit = |c: char| {
            SUPERSCRIPTS
                .iter()
                .position(|&superscript| superscript == c)
                .map(|d| d.to_string())
        };
        let digits: String = if is_raised {
            self.take(|c| c.is_ascii_digit()).to_owned()
        } else {
            self.take(|c| SUPERSCRIPTS.contains(&c))
                .chars()
                .filter_map(digit)
                .collect()
        };
        if !is_raised && digits.is_empty() {
            return Ok(base);
        }
        let exponent: u32 = digits.parse().map_err(|_| (start, "a whole exponent"))?;
        let mut power = self.constant(self.coefficients.one());
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = self.times(&power, &power, start)?;
            if exponent >> bit & 1 == 1 {
                power = self.times(&power, &base, start)?;
            }
        }
        Ok(power)
    }

    fn factor(&mut self, depth: usize) -> Result<Terms<C>, Fault<'a>> {
        let start = self.rest;
        let (decimal, after) = start.split_at(decimal_length(start));
        if !decimal.is_empty() {
            self.rest = after;
            let number = self.coefficients.read(decimal);
            return Ok(self.constant(number.ok_or((start, "a number within range"))?));
        }
        if depth < DEPTH && self.eat(&["("]) {
            let sum = self.sum(depth + 1)?;
            let rest = self.rest.trim_start();
            self.rest = rest.strip_prefix(')').ok_or((rest, "a closing bracket"))?;
            return Ok(sum);
        }
        let fits = |(name, _): &&(&str, usize)| {
            let ends = |after: &str| !after.starts_with(|c: char| c.is_ascii_digit() || c == '_');
            !name.is_empty() && start.strip_prefix(name).is_some_and(ends)
        };
        let longest = self
            .names
            .iter()
            .filter(fits)
            .max_by_key(|(name, _)| name.len());
        let (name, variable) = longest.ok_or((start, "a number or a known variable"))?;
        self.rest = &start[name.len()..];
        let term = PowerProduct::variable(*variable, self.variables);
        Ok(vec![(term, self.coefficients.one())])
    }
}
