//! The candidates that a search starts from, each the result of a regression.

use faer::Mat;

use super::prediction::Start;
use super::sample::Sample;
use super::stepwise::regress;
use super::support::{MOST_TERMS, Support, Term};
use crate::models::statistics::mean;
use crate::numbers::linalg::{Dense, dot};

/// The columns of the quadrics that are tried.
pub(super) const QUADRIC_COLUMNS: usize = 9;

/// The denominators of the roots that a product of powers is tried with.
const ROOTS: i32 = 5;

/// The highest degree of a polynomial in one column that is tried.
const DEGREE: i32 = 10;

/// A slope within this of a whole number is taken for an exponent.
const WHOLE: f64 = 0.12;

pub(super) type Starts = Vec<(Vec<Support>, Start)>;

/// The logarithms of the sizes in a column. A zero gets the typical one.
pub(super) fn logarithms(values: &[f64]) -> Vec<f64> {
    values
        .iter()
        .map(|x| if x.abs() > 1e-15 { x.abs().ln() } else { 0.0 })
        .collect()
}

/// The variance of each miss if the noise of the target is relative, or else absolute.
fn variances(sample: &Sample, is_relative: bool) -> Vec<f64> {
    sample
        .observed()
        .iter()
        .map(|y| if is_relative { y * y + 1e-6 } else { 1.0 })
        .collect()
}

/// The target as a product of real powers.
pub(super) struct Slopes {
    slopes: Vec<(usize, f64)>,
    trust: Vec<f64>,
}

impl Slopes {
    pub fn new(sample: &Sample) -> Self {
        let all = sample.others.iter().chain([&sample.target]);
        let mut columns = vec![vec![1.0; sample.count()]];
        columns.extend(all.map(|&column| logarithms(&sample.columns[column].values)));
        let usable: Vec<bool> = sample.observed().iter().map(|y| y.abs() > 1e-15).collect();
        let regression = regress(&columns, &usable, MOST_TERMS);
        let slopes = regression
            .chosen
            .iter()
            .filter(|(j, _)| *j > 0)
            .map(|&(j, slope)| (sample.others[j - 1], slope));
        Self {
            slopes: slopes.collect(),
            trust: regression.trust,
        }
    }

    /// The product for the target to this `power`, with those exponents that are within `slack` of a whole number.
    fn product(&self, power: i32, slack: f64) -> Term {
        let scaled = self
            .slopes
            .iter()
            .map(|&(column, slope)| (column, (slope * f64::from(power)).clamp(-99.0, 99.0)));
        Term::new(
            scaled
                .filter(|(_, own)| (own - own.round()).abs() <= slack)
                .map(|(column, own)| (column, own.round() as i32)),
        )
    }

    /// The candidates of two terms.
    pub fn starts(&self, sample: &Sample) -> Starts {
        let mut supports = Vec::new();
        for power in 1..=ROOTS {
            let is_whole = self.product(power, WHOLE) == self.product(power, 0.5);
            for slack in [0.5, WHOLE].into_iter().filter(|_| power <= 2 || is_whole) {
                supports.extend(sample.support(vec![
                    Term::power(sample.target, power),
                    self.product(power, slack),
                ]));
            }
        }
        vec![(
            supports,
            Start::new(variances(sample, true), self.trust.clone()),
        )]
    }

    /// Powers of the target over the product of those columns whose slopes are whole.
    pub fn quotients(&self, sample: &Sample) -> Vec<Term> {
        let mut all = Vec::new();
        for power in [1, 2, -1] {
            let own = Term::power(sample.target, power);
            all.push(own.times(&self.product(power, WHOLE).raised(-1)));
            all.push(own);
        }
        all.dedup();
        all
    }
}

/// The target and its square as constants, from which any first term is one step away.
pub(super) fn constants(sample: &Sample) -> Starts {
    let constant =
        |power: i32| sample.support(vec![Term::power(sample.target, power), Term::default()]);
    vec![(
        [1, 2].into_iter().filter_map(constant).collect(),
        Start::new(variances(sample, false), vec![1.0; sample.count()]),
    )]
}

/// The `response` as a short sum of some of the `terms`.
fn sum(
    sample: &Sample,
    response: &Term,
    terms: &[Term],
    is_relative: bool,
) -> (Vec<Support>, Start) {
    let mut columns: Vec<Vec<f64>> = terms
        .iter()
        .chain([response])
        .map(|term| sample.values(term))
        .collect();
    if is_relative {
        let factors: Vec<f64> = columns[terms.len()]
            .iter()
            .map(|y| y.hypot(1e-3).recip())
            .collect();
        for column in &mut columns {
            column
                .iter_mut()
                .zip(&factors)
                .for_each(|(value, factor)| *value *= factor);
        }
    }
    // Rows with gaps come last. They are used, with medians in the gaps, only if the others are few.
    let mut usable = sample.present(&sample.others);
    if 4 * usable.iter().filter(|&&usable| usable).count() < usable.len() {
        usable.fill(true);
    }
    let regression = regress(&columns, &usable, MOST_TERMS - 1);
    let chosen = regression
        .chosen
        .iter()
        .map(|&(j, _)| &terms[j])
        .chain([response]);
    let support = sample.support(chosen.cloned().collect());
    (
        support.into_iter().collect(),
        Start::new(variances(sample, is_relative), regression.trust),
    )
}

/// The target as a sum of other columns.
pub(super) fn linear(sample: &Sample) -> Starts {
    let mut terms = vec![Term::default()];
    terms.extend(sample.others.iter().map(|&column| Term::power(column, 1)));
    [false, true]
        .map(|is_relative| sum(sample, &Term::power(sample.target, 1), &terms, is_relative))
        .into()
}

/// All terms up to degree 2 in the `columns`.
fn quadratic_terms(columns: &[usize]) -> Vec<Term> {
    let mut terms = vec![Term::default()];
    for (i, &first) in columns.iter().enumerate() {
        terms.push(Term::power(first, 1));
        terms.extend(
            columns[..=i]
                .iter()
                .map(|&second| Term::new([(first, 1), (second, 1)])),
        );
    }
    terms
}

/// The columns whose products with others, about their means, go best with the target.
fn interacting(sample: &Sample) -> Vec<usize> {
    let standard = |values: &[f64]| {
        let middle = mean(values.iter().copied());
        let spread = mean(values.iter().map(|value| (value - middle).powi(2))).sqrt();
        values
            .iter()
            .map(|value| ((value - middle) / spread).clamp(-3.0, 3.0))
            .collect::<Vec<_>>()
    };
    let (others, target) = (&sample.others, standard(sample.observed()));
    let columns: Vec<_> = others
        .iter()
        .map(|&column| standard(&sample.columns[column].values))
        .collect();
    let plain = Mat::from_fn(target.len(), others.len(), |row, j| columns[j][row]);
    let products = Mat::from_fn(others.len(), target.len(), |j, row| {
        columns[j][row] * target[row]
    })
    .times(plain);
    let mut order: Vec<usize> = (0..others.len()).collect();
    let strengths: Vec<f64> = order
        .iter()
        .map(|&j| {
            products
                .col(j)
                .norm_max()
                .max(dot(&columns[j], &target).abs())
        })
        .collect();
    order.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
    order
        .into_iter()
        .take(QUADRIC_COLUMNS)
        .map(|j| others[j])
        .collect()
}

/// The target and its square as quadrics. A distance, for one, shows in no single term.
pub(super) fn quadrics(sample: &Sample) -> Starts {
    let terms = quadratic_terms(&interacting(sample));
    [1, 2]
        .map(|power| sum(sample, &Term::power(sample.target, power), &terms, false))
        .into()
}

/// Each of the `responses` as a quadric in the `columns`, and the target on a quadric with the first of them.
pub(super) fn quotients(sample: &Sample, responses: &[Term], columns: &[usize]) -> Starts {
    let (terms, square) = (quadratic_terms(columns), Term::power(sample.target, 2));
    let is_relative = !sample.columns[sample.target].is_signed;
    let mut starts: Starts = responses
        .iter()
        .map(|response| sum(sample, response, &terms, is_relative))
        .collect();
    let mut implicit =
        quadratic_terms(&[&columns[..columns.len().min(3)], &[sample.target]].concat());
    implicit.retain(|term| *term != square);
    starts.push(sum(sample, &square, &implicit, false));
    starts
}

/// The target as a polynomial in one `column`, of each degree.
pub(super) fn polynomials(sample: &Sample, column: usize) -> Vec<Support> {
    let of_degree = |degree: i32| {
        let powers = (0..=degree).map(|exponent| Term::power(column, exponent));
        sample.support(powers.chain([Term::power(sample.target, 1)]).collect())
    };
    (1..=DEGREE).filter_map(of_degree).collect()
}
