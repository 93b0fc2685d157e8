//! The names of variables as they are displayed, such that a displayed polynomial reads back as itself.

use std::collections::HashSet;

pub(crate) const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// What stands between the names in a polynomial.
const OPERATORS: [&str; 6] = ["·", "*", "−", " +", " -", "`"];

pub(crate) fn default_name(variable: usize, variables: usize) -> String {
    if variables <= 3 {
        ["x", "y", "z"][variable].to_owned()
    } else {
        format!("x{}", variable + 1)
    }
}

/// The `names`, with a number added to each repetition.
pub(crate) fn distinct(names: Vec<String>) -> Vec<String> {
    let given: HashSet<String> = names.iter().cloned().collect();
    let mut used = HashSet::new();
    let mut all = Vec::with_capacity(names.len());
    for (j, name) in names.into_iter().enumerate() {
        let mut new = name.clone();
        let mut number = j;
        while used.contains(&new) || (new != name && given.contains(&new)) {
            number += 1;
            new = format!("{name}_{number}");
        }
        used.insert(new.clone());
        all.push(new);
    }
    all
}

/// A variable measured from an origin of this `size`, such as `(year − 1990)`.
pub(crate) fn shifted_name(name: &str, is_negative: bool, size: &str) -> String {
    format!("({name} {} {size})", if is_negative { '+' } else { '−' })
}

/// What stands before a summand.
pub(crate) fn sign_before(is_first: bool, is_negative: bool) -> &'static str {
    match (is_first, is_negative) {
        (true, false) => "",
        (true, true) => "−",
        (false, false) => " + ",
        (false, true) => " − ",
    }
}

/// One way to write each variable.
pub(crate) struct Names {
    pub written: Vec<String>,
    /// What stands between two factors. Single letters need nothing.
    times: &'static str,
}

impl Names {
    /// Variables past the last of the `given` names keep their defaults. A name that could be read as
    /// anything else, such as `2θ` or `a*b`, goes between backticks.
    pub fn new(given: &[impl AsRef<str>], variables: usize) -> Self {
        let names = Self::plain(given, variables);
        let is_power = |name: &str| {
            let mut bases = name
                .match_indices(SUPERSCRIPTS)
                .map(|(end, _)| &name[..end]);
            bases.any(|base| names.iter().any(|other| other == base))
        };
        let mut written = Vec::with_capacity(variables);
        for name in &names {
            let is_clear = name.starts_with(char::is_alphabetic)
                && !name.ends_with(char::is_whitespace)
                && !OPERATORS.iter().any(|operator| name.contains(operator))
                && !is_power(name);
            written.push(if is_clear {
                name.clone()
            } else {
                format!("`{}`", name.replace('`', "``"))
            });
        }
        let are_letters = written.iter().all(|name| name.chars().count() == 1);
        Self {
            times: if are_letters { "" } else { "·" },
            written,
        }
    }

    /// The `given` names and then the defaults, made distinct.
    pub fn plain(given: &[impl AsRef<str>], variables: usize) -> Vec<String> {
        let name = |j: usize| match given.get(j) {
            Some(name) => name.as_ref().to_owned(),
            None => default_name(j, variables),
        };
        distinct((0..variables).map(name).collect())
    }

    /// The same names, with a dot between any two factors.
    pub fn with_dots(self) -> Self {
        Self {
            times: "·", ..self
        }
    }

    /// The product of the `factors`, each a variable and its exponent.
    pub fn product(&self, factors: impl Iterator<Item = (usize, u32)>) -> String {
        let mut powers = Vec::new();
        let mut times = self.times;
        for (j, exponent) in factors {
            let mut power = self.written[j].clone();
            if power.starts_with('(') {
                times = "·";
            }
            if exponent > 1 {
                let digits = exponent.to_string().into_bytes();
                power.extend(
                    digits
                        .iter()
                        .map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')]),
                );
            }
            powers.push(power);
        }
        if powers.is_empty() {
            "1".to_owned()
        } else {
            powers.join(times)
        }
    }
}
