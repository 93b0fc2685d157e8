//! Order ideals: sets of terms that hold every divisor of their members.

use std::collections::HashSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::{slice, vec};

use crate::algebra::names::Names;
use crate::algebra::power_product::{PowerProduct, TermOrder};
use crate::error::{Error, Result};
use crate::numbers::sorting::sort_by;

/// The most terms of a factor closure. A few exponents can ask for more than any memory holds.
const CLOSURE_LIMIT: usize = 1_000_000;

/// A finite, factor-closed set of terms: the paper's 𝒪. Equality ignores their order.
///
/// ```
/// use stable_border_basis::{OrderIdeal, PowerProduct};
///
/// let ideal = OrderIdeal::factor_closure([[0, 2], [1, 0]])?;
/// assert_eq!(ideal.to_string(), "{1, y, x, y²}");
/// assert_eq!(ideal.corners(), [[1, 1], [2, 0], [0, 3]].map(PowerProduct::from));
/// assert_eq!(ideal.border().len(), 4);
/// assert!(OrderIdeal::new([[0, 0], [0, 2]]).is_err());
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, Eq)]
pub struct OrderIdeal {
    terms: Vec<PowerProduct>,
    members: HashSet<PowerProduct>,
}

impl OrderIdeal {
    /// Checks that `terms` form an order ideal, and keeps them in the order given.
    ///
    /// # Errors
    ///
    /// If there are no terms, they differ in their number of variables, one is repeated, or a
    /// divisor of one is missing.
    pub fn new(terms: impl IntoIterator<Item = impl Into<PowerProduct>>) -> Result<Self> {
        Self::checked(terms.into_iter().map(Into::into).collect())
    }

    fn checked(terms: Vec<PowerProduct>) -> Result<Self> {
        let variables = terms.first().ok_or(Error::EmptyOrderIdeal)?.variables();
        let mut members = HashSet::with_capacity(terms.len());
        for term in &terms {
            term.check_variables(variables)?;
            if !members.insert(term.clone()) {
                return Err(Error::RepeatedTerm {
                    term: term.to_string(),
                });
            }
        }
        for term in &terms {
            if let Some(missing) = term
                .predecessors()
                .find(|divisor| !members.contains(divisor))
            {
                return Err(Error::NotFactorClosed {
                    term: term.to_string(),
                    missing: missing.to_string(),
                });
            }
        }
        Ok(Self { terms, members })
    }

    /// All divisors of `terms`, in deglex order.
    ///
    /// # Errors
    ///
    /// If there are no terms, they differ in their number of variables, or they have more than a
    /// million divisors.
    pub fn factor_closure(
        terms: impl IntoIterator<Item = impl Into<PowerProduct>>,
    ) -> Result<Self> {
        let terms: Vec<PowerProduct> = terms.into_iter().map(Into::into).collect();
        Self::all_divisors(&terms)
    }

    fn all_divisors(terms: &[PowerProduct]) -> Result<Self> {
        let variables = terms.first().ok_or(Error::EmptyOrderIdeal)?.variables();
        let too_many = Error::TooManyTerms {
            limit: CLOSURE_LIMIT,
        };
        // Until the count is known to be within the limit, a term is held by its factors alone.
        let mut closure = HashSet::new();
        let mut pending = Vec::new();
        for term in terms {
            term.check_variables(variables)?;
            let divisors: f64 = term.factors().map(|(_, a)| f64::from(a) + 1.0).product();
            if divisors > CLOSURE_LIMIT as f64 {
                return Err(too_many);
            }
            pending.push(
                term.factors()
                    .map(|(j, a)| (j as u32, a))
                    .collect::<Vec<_>>(),
            );
        }
        while let Some(factors) = pending.pop() {
            if !closure.insert(factors.clone()) {
                continue;
            }
            if closure.len() > CLOSURE_LIMIT {
                return Err(too_many);
            }
            for i in 0..factors.len() {
                let mut divisor = factors.clone();
                divisor[i].1 -= 1;
                divisor.retain(|&(_, exponent)| exponent > 0);
                if !closure.contains(&divisor) {
                    pending.push(divisor);
                }
            }
        }
        let term = |factors: Vec<(u32, u32)>| {
            let mut exponents = vec![0; variables];
            for (j, a) in factors {
                exponents[j as usize] = a;
            }
            PowerProduct::from(exponents)
        };
        Self::new(in_deglex(closure.into_iter().map(term)))
    }

    /// The terms.
    #[must_use]
    pub fn terms(&self) -> &[PowerProduct] {
        &self.terms
    }

    /// The number of terms. An order ideal holds the term 1, so it is never empty.
    #[must_use]
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// The terms, one after another.
    pub fn iter(&self) -> slice::Iter<'_, PowerProduct> {
        self.terms.iter()
    }

    /// Shows the terms with these variable names; see [`PowerProduct::display`].
    ///
    /// ```
    /// use stable_border_basis::OrderIdeal;
    ///
    /// let ideal = OrderIdeal::factor_closure([[1, 1]])?;
    /// assert_eq!(ideal.display(&["mass", "t"]).to_string(), "{1, t, mass, mass·t}");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn display<S: AsRef<str>>(&self, names: &[S]) -> impl fmt::Display + use<S> {
        write_set(&self.terms, &Names::new(names, self.variables()))
    }

    /// The number of variables.
    #[must_use]
    pub fn variables(&self) -> usize {
        self.terms[0].variables()
    }

    /// Whether `term` is a member.
    #[must_use]
    pub fn contains(&self, term: &PowerProduct) -> bool {
        self.members.contains(term)
    }

    /// The terms outside that are a variable times a member, in deglex order.
    #[must_use]
    pub fn border(&self) -> Vec<PowerProduct> {
        let neighbours = self.terms.iter().flat_map(PowerProduct::successors);
        in_deglex(
            neighbours
                .filter(|term| !self.contains(term))
                .collect::<HashSet<_>>(),
        )
    }

    /// The terms outside whose proper divisors are all members, in deglex order.
    #[must_use]
    pub fn corners(&self) -> Vec<PowerProduct> {
        let mut corners = self.border();
        corners.retain(|term| term.predecessors().all(|divisor| self.contains(&divisor)));
        corners
    }
}

pub(crate) fn in_deglex(terms: impl IntoIterator<Item = PowerProduct>) -> Vec<PowerProduct> {
    let mut terms: Vec<_> = terms.into_iter().collect();
    sort_by(&mut terms, |a, b| TermOrder::DegLex.compare(a, b));
    terms
}

impl PartialEq for OrderIdeal {
    fn eq(&self, other: &Self) -> bool {
        self.members == other.members
    }
}

impl Hash for OrderIdeal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        in_deglex(self.terms.iter().cloned()).hash(state);
    }
}

impl<'a> IntoIterator for &'a OrderIdeal {
    type Item = &'a PowerProduct;
    type IntoIter = slice::Iter<'a, PowerProduct>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl IntoIterator for OrderIdeal {
    type Item = PowerProduct;
    type IntoIter = vec::IntoIter<PowerProduct>;

    fn into_iter(self) -> Self::IntoIter {
        self.terms.into_iter()
    }
}

/// The `terms` between braces.
pub(crate) fn write_set(terms: &[PowerProduct], names: &Names) -> String {
    let written: Vec<_> = terms
        .iter()
        .map(|term| names.product(term.factors()))
        .collect();
    format!("{{{}}}", written.join(", "))
}

impl fmt::Display for OrderIdeal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.display::<&str>(&[]))
    }
}
