//! The candidates that a search starts from, each the result of a regression.

use faer::Mat;

use super::prediction::Start;
use super::sample::Sample;
use super::stepwise::{regress, regress_on_all, unexplained_shares};
use super::support::{MOST_TERMS, Support, Term};
use crate::models::statistics::mean;
use crate::numbers::linalg::{Dense, dot, short};
use crate::numbers::sorting::sort_by;

/// The columns of the quadrics that are tried.
pub(super) const QUADRIC_COLUMNS: usize = 9;

/// Among no more inputs than these, an exponential is also tried with columns as factors in front of it.
const FACTOR_COLUMNS: usize = 6;

/// A product of the target is tried as a quadric in the others if those leave less than this share of its square.
const LEFT_OF_PRODUCT: f64 = 0.05;

/// The denominators of the roots that a product of powers is tried with.
const ROOTS: i32 = 5;

/// The highest degree of a polynomial in one column that is tried.
pub(super) const POLYNOMIAL_DEGREE: i32 = 10;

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

/// The target as a product of real powers.
pub(super) struct Slopes {
    /// Of the columns that a stepwise regression keeps, and of all if they are few.
    slopes: Vec<(usize, f64)>,
    all_slopes: Vec<(usize, f64)>,
    trust: Vec<f64>,
}

impl Slopes {
    pub fn new(sample: &Sample) -> Self {
        let all = sample.others.iter().chain([&sample.target]);
        let mut columns = vec![vec![1.0; sample.count()]];
        columns.extend(all.map(|&column| logarithms(&sample.columns[column].values)));
        let usable: Vec<bool> = sample.observed().iter().map(|y| y.abs() > 1e-15).collect();
        let regression = regress(&columns, &usable, MOST_TERMS);
        let of_columns = |chosen: &[(usize, f64)]| {
            let slopes = chosen.iter().filter(|&&(regressor, _)| regressor > 0);
            slopes
                .map(|&(regressor, slope)| (sample.others[regressor - 1], slope))
                .collect()
        };
        let is_determined = columns.len() <= MOST_TERMS.min(sample.count());
        Self {
            slopes: of_columns(&regression.chosen),
            all_slopes: if is_determined {
                of_columns(&regress_on_all(&columns, &usable))
            } else {
                Vec::new()
            },
            trust: regression.trust,
        }
    }

    /// The candidates of two terms.
    pub fn starts(&self, sample: &Sample) -> Starts {
        let mut stepwise = Vec::new();
        let mut full = Vec::new();
        for power in 1..=ROOTS {
            let law =
                |product: Term| sample.support(vec![Term::power(sample.target, power), product]);
            let is_whole = product(&self.slopes, power, WHOLE) == product(&self.slopes, power, 0.5);
            if power <= 2 || is_whole {
                stepwise.extend(law(product(&self.slopes, power, 0.5)));
                stepwise.extend(law(product(&self.slopes, power, WHOLE)));
                full.extend(
                    law(product(&self.all_slopes, power, 0.5))
                        .filter(|support| !stepwise.contains(support)),
                );
            }
        }
        vec![
            (stepwise, Start::new(sample, true, self.trust.clone())),
            (full, Start::new(sample, true, vec![1.0; sample.count()])),
        ]
    }

    /// Powers of the target over the product of those columns whose slopes are whole.
    pub fn quotients(&self, sample: &Sample) -> Vec<Term> {
        let mut all = Vec::new();
        for power in [1, 2, -1] {
            let of_target = Term::power(sample.target, power);
            all.push(of_target.times(&product(&self.slopes, power, WHOLE).raised(-1)));
            all.push(of_target);
        }
        all.dedup();
        all
    }
}

/// The product for the target to this `power`, with those exponents that are within `slack` of a whole number.
fn product(slopes: &[(usize, f64)], power: i32, slack: f64) -> Term {
    let mut factors = Vec::new();
    for &(column, slope) in slopes {
        let exponent = (slope * f64::from(power)).clamp(-99.0, 99.0);
        if (exponent - exponent.round()).abs() <= slack {
            factors.push((column, exponent.round() as i32));
        }
    }
    Term::new(factors)
}

/// The target and its square as constants, from which any first term is one step away.
pub(super) fn constants(sample: &Sample) -> Starts {
    let constant =
        |power: i32| sample.support(vec![Term::power(sample.target, power), Term::default()]);
    vec![(
        [1, 2].into_iter().filter_map(constant).collect(),
        Start::plain(sample),
    )]
}

/// The `response` as a short sum of some of the `terms`, of which the first is 1.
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
            short::multiply(column, &factors);
        }
    } else {
        // Far from zero, all columns would look like the constant.
        for column in &mut columns[1..] {
            let middle = mean(column.iter().copied());
            for value in column {
                *value -= middle;
            }
        }
    }
    // Rows with gaps come last. They are used, with medians in the gaps, only if the others are few.
    let plain = sample
        .others
        .iter()
        .copied()
        .filter(|&column| !sample.is_logarithm(column));
    let mut usable = sample.present(&plain.collect::<Vec<_>>());
    if 4 * usable.iter().filter(|&&usable| usable).count() < usable.len() {
        usable.fill(true);
    }
    let regression = regress(&columns, &usable, MOST_TERMS - 1);
    let mut chosen = vec![response.clone()];
    chosen.extend(
        regression
            .chosen
            .iter()
            .filter(|&&(regressor, _)| regressor > 0)
            .map(|&(regressor, _)| terms[regressor].clone()),
    );
    let without_constant = sample.support(chosen.clone());
    chosen.push(Term::default());
    let supports = without_constant.into_iter().chain(sample.support(chosen));
    (
        supports.collect(),
        Start::new(sample, is_relative, regression.trust),
    )
}

/// The target, which may itself be a logarithm, as a sum of logarithms and of columns. A logarithm also gets
/// squares and reciprocals, and among few columns products and quotients, which is what stands in an exponent.
pub(super) fn logarithmic(sample: &Sample) -> Starts {
    let mut logarithms = vec![Term::default()];
    let mut plain = vec![Term::default()];
    let mut exponents = vec![Term::default()];
    let columns: Vec<usize> = sample
        .others
        .iter()
        .copied()
        .filter(|&column| !sample.is_logarithm(column))
        .collect();
    for &column in &columns {
        logarithms.extend(
            sample.columns[column]
                .logarithm
                .map(|logarithm| Term::power(logarithm, 1)),
        );
        plain.push(Term::power(column, 1));
        let divides = sample.columns[column]
            .values
            .iter()
            .all(|value| value.abs() > 1e-15);
        exponents.push(Term::power(column, 1));
        exponents.push(Term::power(column, 2));
        exponents.extend(divides.then(|| Term::power(column, -1)));
        for &other in columns
            .iter()
            .filter(|&&other| other != column && columns.len() <= QUADRIC_COLUMNS)
        {
            exponents.extend((other < column).then(|| Term::new([(column, 1), (other, 1)])));
            exponents.extend(divides.then(|| Term::new([(column, -1), (other, 1)])));
        }
    }
    let mut lists = vec![[&logarithms[..], &plain[1..]].concat()];
    if sample.is_logarithm(sample.target) {
        // A factor in front of the exponential, as in P·exp(rt), is a logarithm beside the terms of the exponent.
        if columns.len() <= FACTOR_COLUMNS {
            lists.push([&logarithms[..], &exponents[1..]].concat());
        }
        lists.extend([plain, exponents]);
    }
    lists.insert(1, logarithms);
    let mut starts = Vec::new();
    for terms in lists {
        let (mut supports, start) = sum(sample, &Term::power(sample.target, 1), &terms, false);
        supports.retain(|support| {
            support
                .columns()
                .iter()
                .any(|&column| sample.is_logarithm(column))
        });
        starts.push((supports, start));
    }
    starts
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
    let others = &sample.others;
    let target = standard(sample.observed());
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
    sort_by(&mut order, |&a, &b| strengths[b].total_cmp(&strengths[a]));
    order
        .into_iter()
        .take(QUADRIC_COLUMNS)
        .map(|j| others[j])
        .collect()
}

/// The target and its square as quadrics. A distance, for one, shows in no single term. A signed target can also be
/// hidden in a product, as in ab + cd + ef = 0, so that no column alone predicts it at all.
pub(super) fn quadrics(sample: &Sample) -> Starts {
    let columns = interacting(sample);
    let terms = quadratic_terms(&columns);
    let mut responses = vec![Term::power(sample.target, 1), Term::power(sample.target, 2)];
    if sample.columns[sample.target].is_signed && sample.count() > 2 * terms.len() {
        let product = |&column: &usize| Term::new([(sample.target, 1), (column, 1)]);
        let products: Vec<Term> = columns.iter().map(product).collect();
        let values: Vec<Vec<f64>> = terms
            .iter()
            .chain(&products)
            .map(|term| sample.values(term))
            .collect();
        let left = unexplained_shares(&values, terms.len());
        let best = products
            .into_iter()
            .zip(left)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        responses.extend(
            best.filter(|(_, left)| *left < LEFT_OF_PRODUCT)
                .map(|(product, _)| product),
        );
    }
    let regression = |response: &Term| sum(sample, response, &terms, false);
    responses.iter().map(regression).collect()
}

/// Each of the `responses` as a quadric in the `columns`, and the target on a quadric with the first of them.
pub(super) fn quotients(sample: &Sample, responses: &[Term], columns: &[usize]) -> Starts {
    let terms = quadratic_terms(columns);
    let square = Term::power(sample.target, 2);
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

/// The target and one more of the first `columns`, each times a quadratic in another. That is a rate which saturates,
/// beside a linear one. Its terms help only all together.
pub(super) fn saturating(sample: &Sample, columns: &[usize]) -> Starts {
    let columns = &columns[..columns.len().min(3)];
    let mut supports = Vec::new();
    for &saturated in columns {
        for &linear in columns.iter().filter(|&&column| column != saturated) {
            let mut terms = Vec::new();
            for factor in [
                Term::default(),
                Term::power(sample.target, 1),
                Term::power(linear, 1),
            ] {
                terms.extend(
                    (0..=2).map(|exponent| factor.times(&Term::power(saturated, exponent))),
                );
            }
            supports.extend(sample.support(terms));
        }
    }
    vec![(supports, Start::plain(sample))]
}

/// The target as a polynomial in one `column`, of each degree.
pub(super) fn polynomials(sample: &Sample, column: usize) -> Vec<Support> {
    let of_degree = |degree: i32| {
        let powers = (0..=degree).map(|exponent| Term::power(column, exponent));
        sample.support(powers.chain([Term::power(sample.target, 1)]).collect())
    };
    (1..=POLYNOMIAL_DEGREE).filter_map(of_degree).collect()
}
