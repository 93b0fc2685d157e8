//! A law as a person writes it.

use std::fmt;

use super::law::{Closeness, Law};
use super::simple::{EXACTLY, Simple};
use crate::algebra::names::Names;

/// A term with its coefficient and the standard error of that.
#[derive(Clone)]
struct Summand {
    exponents: Vec<u32>,
    value: f64,
    error: f64,
    /// How far it may be from the number that is meant, for reasons that its error bar leaves out.
    slack: f64,
}

/// With an exponent only where that saves many zeros.
fn decimal(value: f64) -> String {
    if (1e-5..1e9).contains(&value) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// A size to the second digit of its `error`.
fn with_error(size: f64, error: f64) -> String {
    let last = error.log10().floor() - 1.0;
    let cut = |value: f64| {
        let digits = (value.log10().floor() - last).clamp(0.0, 16.0) as usize;
        decimal(format!("{value:.digits$e}").parse().unwrap_or(value))
    };
    format!("({} ± {})", cut(size), cut(error))
}

fn product(exponents: &[u32], names: &Names) -> Option<String> {
    let factors = exponents
        .iter()
        .copied()
        .enumerate()
        .filter(|&(_, exponent)| exponent > 0);
    exponents
        .iter()
        .any(|&exponent| exponent > 0)
        .then(|| names.product(factors))
}

impl Summand {
    /// The factors above and below the line, without the sign.
    fn factors(&self, names: &Names) -> [Vec<String>; 2] {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        match Simple::near(self.value.abs(), self.error)
            .or_else(|| Simple::near(self.value.abs(), self.slack))
        {
            Some(simple) => {
                above.extend((simple.above != 1.0).then(|| decimal(simple.above)));
                below.extend((simple.below != 1.0).then(|| decimal(simple.below)));
            }
            None if self.error > 1e-12 * self.value.abs() => {
                above.push(with_error(self.value.abs(), self.error))
            }
            None => above.push(decimal(
                format!("{:.11e}", self.value.abs())
                    .parse()
                    .unwrap_or(self.value.abs()),
            )),
        }
        above.extend(product(&self.exponents, names));
        [above, below]
    }
}

fn times(factors: &[String]) -> String {
    if factors.is_empty() {
        "1".to_owned()
    } else {
        factors.join("·")
    }
}

/// Positive summands come first.
fn sum(summands: &[Summand], names: &Names) -> String {
    let (mut text, mut summands) = (String::new(), summands.to_vec());
    summands.sort_by_key(|summand| summand.value < 0.0);
    for summand in &summands {
        text += match (text.is_empty(), summand.value < 0.0) {
            (true, false) => "",
            (true, true) => "−",
            (false, false) => " + ",
            (false, true) => " − ",
        };
        let [above, below] = summand.factors(names);
        text += &times(&above);
        text.extend(below.iter().map(|divisor| format!("/{divisor}")));
    }
    text
}

/// A sum as factors above and below the line, with what its terms share taken out.
fn factored(mut summands: Vec<Summand>, names: &Names) -> [Vec<String>; 2] {
    if let [only] = &summands[..] {
        let [mut above, below] = only.factors(names);
        if only.value < 0.0 {
            above = vec![format!("−{}", times(&above))];
        }
        return [above, below];
    }
    let lowest = |j: usize| {
        summands
            .iter()
            .map(|summand| summand.exponents[j])
            .min()
            .unwrap_or(0)
    };
    let shared: Vec<u32> = (0..summands[0].exponents.len()).map(lowest).collect();
    for summand in &mut summands {
        summand
            .exponents
            .iter_mut()
            .zip(&shared)
            .for_each(|(own, shared)| *own -= shared);
    }
    let mut above: Vec<String> = product(&shared, names).into_iter().collect();
    above.push(format!("({})", sum(&summands, names)));
    [above, Vec::new()]
}

impl Law {
    /// The law with these names for the columns, solved for a power of its subject where it can be.
    ///
    /// A coefficient is a simple number if its error bar allows that and is too tight for a coincidence.
    /// Otherwise it has its standard error beside it.
    #[must_use]
    pub fn formula(&self, names: &[impl AsRef<str>]) -> String {
        let names = Names::new(names, self.noise.len()).with_dots();
        // Rounding errors repeat from row to row, so they do not average out as error bars assume.
        let slack = |value: f64, error: f64| match self.closeness {
            Closeness::Exact => EXACTLY * value.abs(),
            Closeness::Rounding => error * (self.rows as f64).sqrt() / 4.0,
            Closeness::Noisy { .. } => error,
        };
        let summand = |((term, &value), &error): ((&crate::PowerProduct, &f64), &f64)| Summand {
            exponents: term.exponents().to_vec(),
            slack: slack(value, error),
            value,
            error,
        };
        let all = self
            .polynomial
            .terms()
            .zip(self.error_bars.standard_errors())
            .map(summand);
        let (mut left, mut right): (Vec<_>, Vec<_>) =
            all.partition(|own| own.exponents[self.subject] > 0);
        right
            .iter_mut()
            .for_each(|summand| summand.value = -summand.value);
        let power = left[0].exponents[self.subject];
        if left
            .iter()
            .any(|summand| summand.exponents[self.subject] != power)
        {
            return format!("{} = {}", sum(&left, &names), sum(&right, &names));
        }
        let subject = names.product([(self.subject, power)].into_iter());
        left.iter_mut()
            .for_each(|summand| summand.exponents[self.subject] = 0);
        if left.len() > 1 && right.iter().all(|summand| summand.value < 0.0) {
            left.iter_mut()
                .chain(&mut right)
                .for_each(|summand| summand.value = -summand.value);
        }
        let is_sum = right.len() > 1;
        let ([above, mut below], [divisors, _]) = (factored(right, &names), factored(left, &names));
        below.extend(divisors);
        let is_product = below.len() > 1
            || below
                .iter()
                .any(|own| own.contains('·') && !own.starts_with('('));
        match (&above[..], &below[..]) {
            ([bracket], []) if is_sum => format!("{subject} = {}", &bracket[1..bracket.len() - 1]),
            (_, []) => format!("{subject} = {}", times(&above)),
            _ if is_product => format!("{subject} = {} / ({})", times(&above), times(&below)),
            _ => format!("{subject} = {} / {}", times(&above), times(&below)),
        }
    }
}

/// Its [formula](Law::formula), with the names x, y, z or x1, x2, ….
impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.formula(&[""; 0]))
    }
}
