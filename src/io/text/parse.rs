//! The grammar of polynomials as text.

use std::collections::HashMap;

use crate::algebra::names::SUPERSCRIPTS;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::{Magnitude, Scalar, is_in_range};

/// The text that is left at a fault, and what should have stood there.
type Fault<'a> = (&'a str, &'static str);

/// The deepest nesting of brackets.
const DEPTH: usize = 64;

/// The most products of two terms that multiplying out all brackets may take.
const PRODUCTS: usize = 2_000_000;

const IN_RANGE: &str = "a number that keeps the coefficient within range";

/// `names` has each way to write a variable, with its index. Among equals the last counts.
pub(super) fn polynomial<'a, T: Scalar>(
    text: &'a str,
    names: &[(&str, usize)],
    variables: usize,
    bits: u32,
) -> Result<Polynomial<T>, Fault<'a>> {
    let mut parser = Parser {
        rest: text,
        names,
        one: Polynomial::from_distinct(
            variables,
            vec![(PowerProduct::one(variables).into(), T::from_f64(1.0, bits))],
        ),
        bits,
        products: 0,
    };
    let sum = parser.sum(0)?;
    match parser.rest.trim_start() {
        "" => Ok(sum),
        rest => Err((rest, "+, - or *")),
    }
}

struct Parser<'a, 'b, T> {
    rest: &'a str,
    names: &'b [(&'b str, usize)],
    one: Polynomial<T>,
    bits: u32,
    products: usize,
}

impl<'a, T: Scalar> Parser<'a, '_, T> {
    fn eat(&mut self, tokens: &[&str]) -> bool {
        let after = tokens
            .iter()
            .find_map(|token| self.rest.trim_start().strip_prefix(token));
        after.map(|after| self.rest = after.trim_start()).is_some()
    }

    /// The longest start of the rest whose every character `fits` after the one before.
    fn take(&mut self, fits: impl Fn(char, char) -> bool) -> &'a str {
        let mut previous = ' ';
        let end = self
            .rest
            .find(|c| !fits(std::mem::replace(&mut previous, c), c));
        let (token, after) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = after;
        token
    }

    fn sum(&mut self, depth: usize) -> Result<Polynomial<T>, Fault<'a>> {
        let mut terms = Vec::<(_, T)>::new();
        let mut indices = HashMap::new();
        let mut is_first = true;
        loop {
            let negative = self.eat(&["-", "−"]);
            if !(negative || self.eat(&["+"]) || is_first) {
                break;
            }
            is_first = false;
            self.rest = self.rest.trim_start();
            let start = self.rest;
            let product = self.product(depth)?;
            for (term, coefficient) in (if negative { -product } else { product }).terms() {
                let index = *indices.entry(term.clone()).or_insert(terms.len());
                match terms.get_mut(index) {
                    Some((_, sum)) => *sum += coefficient,
                    None => terms.push((term.clone().into(), coefficient.clone())),
                }
                if !terms[index].1.is_finite() {
                    return Err((start, IN_RANGE));
                }
            }
        }
        Ok(Polynomial::from_distinct(self.one.variables(), terms))
    }

    fn product(&mut self, depth: usize) -> Result<Polynomial<T>, Fault<'a>> {
        let mut product = self.power(depth)?;
        // A name or a bracket may follow its factor directly, as it is displayed.
        while self.eat(&["*", "·"])
            || self
                .rest
                .starts_with(|c: char| matches!(c, '(' | '`') || c.is_alphabetic())
        {
            let start = self.rest;
            let factor = self.power(depth)?;
            product = self.times(&product, &factor, start)?;
        }
        Ok(product)
    }

    fn times(
        &mut self,
        a: &Polynomial<T>,
        b: &Polynomial<T>,
        start: &'a str,
    ) -> Result<Polynomial<T>, Fault<'a>> {
        let lengths = [a, b].map(|factor| factor.terms().len());
        self.products += (lengths[0] * lengths[1]).saturating_sub(1);
        if self.products > PRODUCTS {
            return Err((start, "a product with fewer terms"));
        }
        let is_zero = |c: &T| Magnitude::of(c) == Magnitude::ZERO;
        let keeps = |c: &T, d: &T| {
            let product = c.clone() * d;
            let is_lost = is_zero(&product)
                || (*T::PRECISIONS.end() == 53 && product.to_f64().is_subnormal());
            is_in_range(&product) && (!is_lost || is_zero(c) || is_zero(d))
        };
        if !a.terms().all(|(_, c)| b.terms().all(|(_, d)| keeps(c, d))) {
            return Err((start, IN_RANGE));
        }
        let product = match (a.terms().next(), b.terms().next(), lengths) {
            // A term that is written with a coefficient of zero stays listed.
            (Some((s, c)), Some((t, d)), [1, 1]) => s.times(t).map(|term| {
                Polynomial::from_distinct(a.variables(), vec![(term.into(), c.clone() * d)])
            }),
            _ => a.checked_mul(b),
        };
        let product = product.ok_or((start, "a whole exponent"))?;
        let is_finite = product.terms().all(|(_, c)| c.is_finite());
        is_finite.then_some(product).ok_or((start, IN_RANGE))
    }

    fn power(&mut self, depth: usize) -> Result<Polynomial<T>, Fault<'a>> {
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
            self.take(|_, c| c.is_ascii_digit()).to_owned()
        } else {
            self.take(|_, c| SUPERSCRIPTS.contains(&c))
                .chars()
                .filter_map(digit)
                .collect()
        };
        if !is_raised && digits.is_empty() {
            return Ok(base);
        }
        let exponent: u32 = digits.parse().map_err(|_| (start, "a whole exponent"))?;
        let mut power = self.one.clone();
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = self.times(&power, &power, start)?;
            if exponent >> bit & 1 == 1 {
                power = self.times(&power, &base, start)?;
            }
        }
        Ok(power)
    }

    fn factor(&mut self, depth: usize) -> Result<Polynomial<T>, Fault<'a>> {
        let start = self.rest;
        let variables = self.one.variables();
        let single =
            |term: PowerProduct, c: T| Polynomial::from_distinct(variables, vec![(term.into(), c)]);
        if start.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = self.take(|previous, c| {
                c.is_ascii_digit()
                    || ".eE".contains(c)
                    || ("+-".contains(c) && "eE".contains(previous))
            });
            // An E without an exponent starts a name.
            let end = number.trim_end_matches(['+', '-']).strip_suffix(['e', 'E']);
            let (number, rest) = start.split_at(end.map_or(number.len(), str::len));
            self.rest = rest;
            let number =
                T::from_decimal(number, self.bits).ok_or((start, "a number within range"))?;
            return Ok(single(PowerProduct::one(variables), number));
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
        let exponents: Vec<u32> = (0..variables).map(|j| u32::from(j == *variable)).collect();
        Ok(single(exponents.into(), T::from_f64(1.0, self.bits)))
    }
}
