//! The fewest terms that the equations need.

use std::collections::HashMap;

use faer::{Col, MatRef};

use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::power_product::PowerProduct;
use crate::models::equations::variety::equations::{Equation, size_exponent};
use crate::models::frame::Frame;
use crate::models::statistics::student;
use crate::models::trimming::largest_by_chance;
use crate::numbers::linalg::Dense;
use crate::numbers::scalar::{Scalar, narrowed};

/// The chance that some term of an equation stays although its true coefficient is zero, about.
const FALSE_TERM: f64 = 0.01;

/// A standard error that has shrunk by this factor is rounding error, and says nothing.
const LOST_TO_ROUNDING: f64 = 1e-10;

/// The most comparisons of terms that the search for a sparser basis makes.
const MOST_COMPARISONS: usize = 5_000_000;

/// A coefficient and its standard error, with each variable divided by its scale.
#[derive(Clone, Copy, Default)]
struct Estimate {
    value: f64,
    error: f64,
}

/// An equation whose terms all stand clear of their errors.
#[derive(Clone)]
pub(crate) struct Sparse {
    terms: HashMap<PowerProduct, Estimate>,
    /// The most standard errors that count as zero.
    threshold: f64,
}

impl Sparse {
    /// Sets the least significant coefficient to zero and corrects the others, again and again.
    /// `root` is the root of the covariance, with the noise in it.
    pub fn new<T: Scalar>(
        equation: &Equation<T>,
        root: MatRef<'_, f64>,
        frame: &Frame<T>,
        freedom: f64,
    ) -> Self {
        let listed: Vec<_> = equation.polynomial.terms().collect();
        let lead = size_exponent(listed[0].0, frame);
        let scaled = |&(term, c): &(&PowerProduct, &T)| {
            narrowed::<T, f64>(c, 53, size_exponent(term, frame) - lead)
        };
        let mut values: Col<f64> = listed.iter().map(scaled).collect();
        let mut errors = equation.sensitivity.times(root);
        let initial_errors: Vec<f64> = errors.row_iter().map(|row| row.norm_l2()).collect();
        let normal = largest_by_chance(listed.len(), FALSE_TERM);
        let threshold = student(normal, freedom);
        let mut kept: Vec<usize> = (0..listed.len()).collect();
        loop {
            let errors_now = kept.iter().map(|&t| (t, errors.row(t).norm_l2()));
            let testable =
                errors_now.filter(|&(t, error)| error > LOST_TO_ROUNDING * initial_errors[t]);
            let scores = testable.map(|(t, error)| (values[t].abs() / error, t, error));
            let Some((_, t, error)) = scores
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|least| least.0 < threshold)
            else {
                break;
            };
            let direction = errors.row(t) / error;
            let shares = errors.times(direction.transpose().as_mat());
            values -= shares.col(0) * (values[t] / error);
            errors -= shares.times(direction.as_mat());
            kept.retain(|&other| other != t);
        }
        let estimate = |t: usize| Estimate {
            value: values[t],
            error: errors.row(t).norm_l2(),
        };
        Self {
            terms: kept
                .into_iter()
                .map(|t| (listed[t].0.clone(), estimate(t)))
                .collect(),
            threshold,
        }
    }

    /// Its terms in falling deglex.
    pub fn terms(&self) -> Vec<PowerProduct> {
        in_deglex(self.terms.keys().cloned())
            .into_iter()
            .rev()
            .collect()
    }

    fn degree(&self) -> u64 {
        self.terms
            .keys()
            .map(PowerProduct::degree)
            .max()
            .unwrap_or(0)
    }

    fn times(&self, factor: &PowerProduct) -> Self {
        let terms = self
            .terms
            .iter()
            .filter_map(|(term, c)| Some((term.times(factor)?, *c)));
        Self {
            terms: terms.collect(),
            ..*self
        }
    }

    /// This less the multiple of `other` that cancels the term `shared`.
    fn less(&self, other: &Self, shared: &PowerProduct) -> Option<Self> {
        let a = self.terms.get(shared)?;
        let b = other.terms.get(shared)?;
        let share = a.value / b.value;
        let doubt = (a.error / a.value).hypot(b.error / b.value) + LOST_TO_ROUNDING;
        let mut terms = self.terms.clone();
        for (term, c) in &other.terms {
            let entry = terms.entry(term.clone()).or_default();
            entry.value -= share * c.value;
            entry.error = entry.error.hypot(share * c.error.hypot(c.value * doubt));
            if entry.value.abs() < self.threshold * entry.error && self.terms.contains_key(term) {
                terms.remove(term);
            }
        }
        Some(Self { terms, ..*self })
    }
}

/// Subtracts multiples of the other equations from each, for as long as that leaves it fewer terms.
pub(crate) fn shorten(equations: &mut [Sparse]) {
    let mut comparisons = 0;
    let mut is_shorter = true;
    while is_shorter {
        is_shorter = false;
        for i in 0..equations.len() {
            for j in 0..equations.len() {
                if i != j && comparisons < MOST_COMPARISONS {
                    let best = shortest_with(&equations[i], &equations[j], &mut comparisons);
                    is_shorter |= best.terms.len() < equations[i].terms.len();
                    equations[i] = best;
                }
            }
        }
    }
}

/// The `equation`, less the multiple of the `other` that leaves it the fewest terms at the same degree.
fn shortest_with(equation: &Sparse, other: &Sparse, comparisons: &mut usize) -> Sparse {
    let mut best = equation.clone();
    let Some(room) = equation.degree().checked_sub(other.degree()) else {
        return best;
    };
    let Ok(divisors) = OrderIdeal::factor_closure(equation.terms()) else {
        return best;
    };
    for factor in divisors
        .terms()
        .iter()
        .filter(|factor| factor.degree() <= room)
    {
        let multiple = other.times(factor);
        let mut shared = multiple.terms();
        shared.retain(|term| equation.terms.contains_key(term));
        *comparisons += (shared.len() + 1) * (equation.terms.len() + multiple.terms.len());
        for reduced in shared
            .iter()
            .filter_map(|term| equation.less(&multiple, term))
        {
            if reduced.degree() == equation.degree() && reduced.terms.len() < best.terms.len() {
                best = reduced;
            }
        }
    }
    best
}
