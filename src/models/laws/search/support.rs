//! The terms of a candidate law, up to a common monomial factor.

/// The most terms of a law.
pub(super) const MOST_TERMS: usize = 12;

/// The highest exponent of a column, which leaves room for a polynomial of degree 10.
pub(super) const HIGHEST_EXPONENT: i32 = 12;

/// The final fit works on all divisors of the terms, and would be slow with more than these.
const MOST_DIVISORS: i32 = 1200;

/// What it costs to state that a term has a variable, in nats, beside naming that variable once.
const FACTOR: f64 = 1.5;

/// What each further power of it costs. With less, high powers would be cheap stand-ins for a fitted exponent.
const POWER: f64 = 0.9;

/// Beyond this, each power costs twice as much.
const USUAL_EXPONENT: i32 = 5;

/// What it costs to state the units in which a sum of logarithms needs no constant.
const UNITS: f64 = 4.0;

/// Columns in rising order, each with an exponent that is not zero but may be negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::models::laws) struct Term(Vec<(usize, i32)>);

impl Term {
    pub fn new(factors: impl IntoIterator<Item = (usize, i32)>) -> Self {
        let mut factors: Vec<_> = factors.into_iter().collect();
        factors.sort_unstable();
        factors.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 += if is_same { next.1 } else { 0 };
            is_same
        });
        factors.retain(|&(_, exponent)| exponent != 0);
        Self(factors)
    }

    pub fn power(column: usize, exponent: i32) -> Self {
        Self::new([(column, exponent)])
    }

    pub fn factors(&self) -> impl Iterator<Item = (usize, i32)> + Clone {
        self.0.iter().copied()
    }

    pub fn exponent(&self, column: usize) -> i32 {
        self.factors()
            .find(|&(factor, _)| factor == column)
            .map_or(0, |(_, exponent)| exponent)
    }

    pub fn degree(&self) -> i32 {
        self.factors().map(|(_, exponent)| exponent).sum()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.factors().chain(other.factors()))
    }

    /// With all exponents divided by `divisor`, if they can be.
    pub fn root(&self, divisor: i32) -> Option<Self> {
        let divides = self.factors().all(|(_, exponent)| exponent % divisor == 0);
        divides.then(|| {
            Self::new(
                self.factors()
                    .map(|(column, exponent)| (column, exponent / divisor)),
            )
        })
    }

    pub fn raised(&self, power: i32) -> Self {
        Self::new(
            self.factors()
                .map(|(column, exponent)| (column, exponent * power)),
        )
    }
}

/// At least two different terms in rising order, with no negative exponent and no common factor.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::models::laws) struct Support {
    terms: Vec<Term>,
    columns: Vec<usize>,
}

impl Support {
    /// `None` if the terms are too few, too many or of too high a degree.
    pub fn new(mut terms: Vec<Term>) -> Option<Self> {
        terms.sort_unstable();
        terms.dedup();
        let mut columns: Vec<usize> = terms
            .iter()
            .flat_map(Term::factors)
            .map(|(column, _)| column)
            .collect();
        columns.sort_unstable();
        columns.dedup();
        let lowest = |&column: &usize| {
            (
                column,
                -terms
                    .iter()
                    .map(|term| term.exponent(column))
                    .min()
                    .unwrap_or(0),
            )
        };
        let shift = Term::new(columns.iter().map(lowest));
        if shift != Term::default() {
            for term in &mut terms {
                *term = term.times(&shift);
            }
            terms.sort_unstable();
            columns.retain(|&column| terms.iter().any(|term| term.exponent(column) > 0));
        }
        let divisors = |term: &Term| {
            term.factors().fold(1, |all: i32, (_, exponent)| {
                all.saturating_mul(exponent + 1)
            })
        };
        let is_sensible = (2..=MOST_TERMS).contains(&terms.len())
            && terms
                .iter()
                .flat_map(Term::factors)
                .all(|(_, exponent)| exponent <= HIGHEST_EXPONENT)
            && terms.iter().map(divisors).fold(0, i32::saturating_add) <= MOST_DIVISORS;
        is_sensible.then_some(Self { terms, columns })
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn degree(&self) -> i32 {
        self.terms.iter().map(Term::degree).max().unwrap_or(0)
    }

    /// In rising order.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// Whether it is a product of powers, or has three terms and no powers. Such a law imitates no other function.
    pub fn is_plain(&self) -> bool {
        let has_powers = self
            .terms
            .iter()
            .flat_map(Term::factors)
            .any(|(_, exponent)| exponent > 1);
        self.len() == 2 || (self.len() == 3 && !has_powers)
    }

    /// Whether it is a straight line with an intercept, in two columns.
    pub fn is_line(&self) -> bool {
        self.columns.len() == 2 && self.len() == 3 && self.degree() == 1
    }

    /// Whether it has more than four terms, or three and an unusual power.
    pub fn is_elaborate(&self) -> bool {
        let mut factors = self.terms.iter().flat_map(Term::factors);
        self.len() > 4 || (self.len() > 2 && factors.any(|(_, exponent)| exponent > USUAL_EXPONENT))
    }

    /// Whether it has one column to the power 1, and all powers of one other up to some degree.
    pub fn is_polynomial_in_one_column(&self) -> bool {
        let [first, second] = self.columns[..] else {
            return false;
        };
        [[first, second], [second, first]]
            .into_iter()
            .any(|[value, variable]| {
                let mut powers =
                    (0..self.len() as i32 - 1).map(|exponent| Term::power(variable, exponent));
                self.terms.contains(&Term::power(value, 1))
                    && powers.all(|power| self.terms.contains(&power))
            })
    }

    /// Whether it has a logarithm, in a pool with so many plain columns.
    pub fn has_logarithms(&self, width: usize) -> bool {
        self.columns.iter().any(|&column| column >= width)
    }

    /// All terms but the one with this `index`.
    pub fn without(&self, index: usize) -> Vec<Term> {
        [&self.terms[..index], &self.terms[index + 1..]].concat()
    }

    /// The terms without their factors in other columns than these.
    pub fn within(&self, columns: &[usize]) -> Vec<Term> {
        let mut terms = Vec::new();
        for term in &self.terms {
            let kept = term
                .factors()
                .filter(|(column, _)| columns.contains(column));
            terms.push(Term::new(kept));
        }
        terms
    }

    /// With all exponents divided by `divisor`, if they can be.
    pub fn root(&self, divisor: i32) -> Option<Self> {
        Self::new(
            self.terms
                .iter()
                .map(|term| term.root(divisor))
                .collect::<Option<_>>()?,
        )
    }

    /// What it costs to state the terms in a table of this `width`, in nats. Later columns are logarithms.
    pub fn cost(&self, width: usize) -> f64 {
        let factors = self.terms.iter().flat_map(Term::factors);
        let exponents: f64 = factors
            .map(|(_, exponent)| {
                FACTOR + POWER * f64::from(exponent - 1 + (exponent - USUAL_EXPONENT).max(0))
            })
            .sum();
        let logarithms = self
            .columns
            .iter()
            .filter(|&&column| column >= width)
            .count();
        let names = self.columns.len() as f64 * (width as f64).ln();
        let needs_units = logarithms == self.columns.len() && self.terms[0] != Term::default();
        exponents + names + logarithms as f64 * FACTOR + f64::from(needs_units) * UNITS
    }
}
