//! A law as a person writes it.

use std::fmt;

use super::law::{Closeness, Law};
use super::simple::{Simple, rounded};
use crate::algebra::names::{Names, shifted_name, sign_before};

/// A term with its coefficient and the standard error of that.
#[derive(Clone)]
struct Summand {
    exponents: Vec<u32>,
    value: f64,
    error: f64,
    /// The coarsest step that it may be rounded to.
    step: f64,
    /// Whether it is the constant of a sum, in a law that does not claim to be exact.
    is_rounded_constant: bool,
}

/// A positive number in full, with an exponent only where that saves many zeros.
fn decimal(value: f64) -> String {
    let plain = value.to_string();
    let scientific = format!("{value:e}");
    if (1e-5..1e9).contains(&value) || plain.len() <= scientific.len() {
        plain
    } else {
        scientific
    }
}

/// A `size` to the second digit of its `error`, or to the `step` if that is finer.
fn with_error(size: f64, error: f64, step: f64) -> String {
    // An error that only rounding in f64 has left is not worth showing.
    let is_shown = error > 1e-12 * size;
    let last = if is_shown {
        step.min(0.1 * error)
    } else {
        step
    };
    let digits = size.log10().floor() - last.log10().floor() + 1.0;
    let size = decimal(rounded(size, (digits as i32).clamp(1, 17)));
    if is_shown {
        format!("({size} ± {})", decimal(rounded(error, 2)))
    } else {
        size
    }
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
        let mut above = Vec::new();
        let mut below = Vec::new();
        match Simple::of(self.value.abs()) {
            // People divide a column by 3.412, but they do not add 1/3.412.
            Some(simple) if self.is_rounded_constant && !simple.is_plain() => {
                above.push(decimal(self.value.abs()))
            }
            Some(simple) => {
                above.extend((simple.above != 1.0).then(|| decimal(simple.above)));
                below.extend((simple.below != 1.0).then(|| decimal(simple.below)));
            }
            None => above.push(with_error(self.value.abs(), self.error, self.step)),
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

/// The `summands` with their signs, the positive ones first.
fn sum(summands: &[Summand], names: &Names) -> String {
    let mut text = String::new();
    let positive = summands.iter().filter(|summand| summand.value >= 0.0);
    for summand in positive.chain(summands.iter().filter(|summand| summand.value < 0.0)) {
        text += sign_before(text.is_empty(), summand.value < 0.0);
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
        for (exponent, shared) in summand.exponents.iter_mut().zip(&shared) {
            *exponent -= shared;
        }
    }
    let mut above: Vec<String> = product(&shared, names).into_iter().collect();
    above.push(format!("({})", sum(&summands, names)));
    [above, Vec::new()]
}

/// One sum over another.
fn quotient(mut numerator: Vec<Summand>, mut denominator: Vec<Summand>, names: &Names) -> String {
    if denominator.len() > 1 && numerator.iter().all(|summand| summand.value < 0.0) {
        for summand in numerator.iter_mut().chain(&mut denominator) {
            summand.value = -summand.value;
        }
    }
    let is_sum = numerator.len() > 1;
    let [above, mut below] = factored(numerator, names);
    let [divisors, _] = factored(denominator, names);
    below.extend(divisors);
    let is_product = below.len() > 1
        || below
            .iter()
            .any(|factor| factor.contains('·') && !factor.starts_with('('));
    match (&above[..], &below[..]) {
        ([bracket], []) if is_sum => bracket[1..bracket.len() - 1].to_owned(),
        (_, []) => times(&above),
        _ if is_product => format!("{} / ({})", times(&above), times(&below)),
        _ => format!("{} / {}", times(&above), times(&below)),
    }
}

/// The one term that a `numerator` is the `denominator` times, if there is one. Both sums are in the same term order.
fn ratio(numerator: &[Summand], denominator: &[Summand]) -> Option<Summand> {
    let divided = |(above, below): (&Summand, &Summand)| {
        let mut exponents = Vec::new();
        for (exponent, less) in above.exponents.iter().zip(&below.exponents) {
            exponents.push(exponent.checked_sub(*less)?);
        }
        Some(Summand {
            exponents,
            value: above.value / below.value,
            ..*above
        })
    };
    let mut ratios = numerator.iter().zip(denominator).map(divided);
    let first = ratios.next()??;
    let is_first =
        |other: Summand| other.exponents == first.exponents && other.value == first.value;
    let is_common = ratios.all(|other| other.is_some_and(is_first));
    (is_common && numerator.len() == denominator.len()).then_some(first)
}

/// The law `subject` = `numerator` / `denominator` as a product that is zero, if the quotient is one term. It would be
/// 0 / 0 in the rows where the first factor holds.
fn two_factors(
    subject: &str,
    numerator: &[Summand],
    denominator: &[Summand],
    names: &Names,
) -> Option<String> {
    let mut term = ratio(numerator, denominator).filter(|_| denominator.len() > 1)?;
    let sign = sign_before(false, term.value > 0.0);
    term.value = term.value.abs();
    let first = sum(denominator, names);
    Some(format!(
        "({first})·({subject}{sign}{}) = 0",
        sum(&[term], names)
    ))
}

/// The exponential of a sum over one term: a factor, powers of columns, and exp(…) of what is left.
fn exponential(numerator: Vec<Summand>, denominator: &Summand, names: &Names) -> String {
    let width = names.written.len() / 2;
    let mut factors = Vec::new();
    let mut rest = Vec::new();
    for summand in numerator {
        let differs =
            |variable: &usize| summand.exponents[*variable] != denominator.exponents[*variable];
        let factor = summand.value.exp();
        match (0..2 * width).filter(differs).collect::<Vec<_>>()[..] {
            [] if factor.is_normal() && Simple::of(summand.value).is_none() => {
                factors.insert(
                    0,
                    with_error(factor, factor * summand.error, factor * summand.step),
                );
            }
            [logarithm]
                if logarithm >= width
                    && summand.exponents[logarithm] > denominator.exponents[logarithm] =>
            {
                factors.push(power(&names.written[logarithm - width], summand, names));
            }
            _ => rest.push(summand),
        }
    }
    if !rest.is_empty() {
        factors.push(format!(
            "exp({})",
            quotient(rest, vec![denominator.clone()], names)
        ));
    }
    times(&factors)
}

/// The `base` to the power of a summand's coefficient.
fn power(base: &str, mut exponent: Summand, names: &Names) -> String {
    exponent.exponents.fill(0);
    let text = sum(&[exponent], names).replace(['(', ')'], "");
    if text == "1" {
        base.to_owned()
    } else {
        format!("{base}^({text})")
    }
}

impl Law {
    /// The law with these names for the columns, solved for its subject or a power of it where it can be.
    ///
    /// A coefficient that is no simple number has its standard error beside it, and enough digits for the formula to
    /// hold as closely as the law does.
    #[must_use]
    pub fn formula(&self, names: &[impl AsRef<str>]) -> String {
        self.solved(&self.written_names(Names::new(names, self.noise.len()).with_dots()))
    }

    /// The `names` of the columns, measured from their origin, and then those of their logarithms.
    fn written_names(&self, mut names: Names) -> Names {
        for (column, &origin) in self.written.origin.iter().enumerate() {
            let name = names.written[column].clone();
            if origin != 0.0 {
                names.written[column] = shifted_name(&name, origin < 0.0, &decimal(origin.abs()));
            }
            names.written.push(format!("ln({name})"));
        }
        names
    }

    fn solved(&self, names: &Names) -> String {
        let evaluator = self.written.evaluator();
        let subject = evaluator.variables[evaluator.index_of(self.subject)];
        let errors = self.written.error_bars.standard_errors();
        let steps = self.written.steps();
        let mut left = Vec::new();
        let mut right = Vec::new();
        for (index, (term, &value)) in self.written.polynomial.terms().enumerate() {
            let summand = Summand {
                exponents: term.exponents().to_vec(),
                value,
                error: errors[index],
                step: steps[index],
                is_rounded_constant: term.degree() == 0
                    && steps.len() > 2
                    && self.closeness != Closeness::Exact,
            };
            if term.exponents()[subject.index] > 0 {
                left.push(summand);
            } else {
                right.push(Summand {
                    value: -value,
                    ..summand
                });
            }
        }
        let exponent = left[0].exponents[subject.index];
        if left
            .iter()
            .any(|summand| summand.exponents[subject.index] != exponent)
        {
            return format!("{} = {}", sum(&left, names), sum(&right, names));
        }
        for summand in &mut left {
            summand.exponents[subject.index] = 0;
        }
        if subject.is_logarithm
            && exponent == 1
            && let [denominator] = &left[..]
        {
            return format!(
                "{} = {}",
                names.written[self.subject],
                exponential(right, denominator, names)
            );
        }
        let solved_for = names.product([(subject.index, exponent)].into_iter());
        if let Some(product) = two_factors(&solved_for, &right, &left, names) {
            return product;
        }
        format!("{solved_for} = {}", quotient(right, left, names))
    }
}

/// Its [formula](Law::formula), with the names x, y, z or x1, x2, ….
impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.formula(&[""; 0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summand(value: f64, exponents: [u32; 2]) -> Summand {
        Summand {
            exponents: exponents.to_vec(),
            value,
            error: 0.0,
            step: 1.0,
            is_rounded_constant: false,
        }
    }

    #[test]
    fn a_law_is_printed_as_a_product_only_if_it_has_two_factors() {
        let names = Names::new(&["relapsed", "survival"], 2).with_dots();
        let denominator = [summand(1.0, [1, 0]), summand(-1.0, [0, 0])];
        let printed = |first: f64, second: f64| {
            let numerator = [summand(first, [1, 1]), summand(second, [0, 1])];
            two_factors("time", &numerator, &denominator, &names)
        };
        assert_eq!(
            printed(1.0, -1.0).unwrap(),
            "(relapsed − 1)·(time − survival) = 0"
        );
        assert_eq!(
            printed(-2.0, 2.0).unwrap(),
            "(relapsed − 1)·(time + 2·survival) = 0"
        );
        assert_eq!(printed(1.0, 1.0), None);
    }
}
