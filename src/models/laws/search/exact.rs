//! Proposals from the exact ideal of the rows, which no beam can miss.
//!
//! Modulo a prime, the terms up to a degree are tried in a random order on a few more rows than there are terms. Each
//! one that depends on those before it gives a relation. Random choices of rows get past broken ones, and random
//! choices of columns past gaps and wide tables.

use std::collections::HashMap;

use super::columns::Pool;
use super::prediction::Start;
use super::sample::Sample;
use super::score::MOST_STRAYS;
use super::starts::POLYNOMIAL_DEGREE;
use super::support::{Support, Term};
use crate::algebra::power_product::term_count;
use crate::models::laws::exactness::Decimal;
use crate::models::laws::sheet::Sheet;
use crate::numbers::linalg::in_pieces;
use crate::numbers::modular::{Echelon, Prime};
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

/// From here on, f64 does not hold every whole number.
const WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Exact laws of a higher degree in several columns are rare, and are left to the beam.
const HIGHEST_DEGREE: u32 = 4;

/// Each column is tried as a polynomial in each other column only if the table has no more columns than this.
const POLYNOMIAL_COLUMNS: usize = 16;

/// The rows that relations are sought and checked on.
const ROWS: usize = 1024;

/// The most terms in one try, whose time grows with their cube.
const MOST_TRIED: f64 = 130.0;

/// The rows that a try has beyond its terms, without which every set of rows would give a relation.
const SPARE_ROWS: usize = 2;

/// The tries of each degree go on until their terms add up to this.
const TERMS_OF_ALL_TRIES: usize = 600;

/// A relation that most rows satisfy exactly.
pub(in crate::models::laws) struct Proposal {
    pub support: Support,
    /// For each row of the pool, as far as it was checked.
    holds: Vec<bool>,
    /// A rough score to choose among many by: each row saves a nat or more.
    pub(super) promise: f64,
    pub(super) is_unbroken: bool,
}

impl Proposal {
    pub(super) fn start(&self, sample: &Sample) -> Start {
        let trust = sample
            .rows
            .iter()
            .map(|&row| f64::from(self.holds.get(row) == Some(&true)));
        Start::new(sample, false, trust.collect())
    }
}

/// The first rows of the pool, modulo a prime.
struct Residues<'a> {
    pool: &'a Pool,
    prime: Prime,
    rows: usize,
    /// For each plain column. A gap is NaN, and so is a number that f64 may have cut short.
    cells: Vec<Vec<f64>>,
}

pub(in crate::models::laws) fn proposals(sheet: &Sheet, pool: &Pool) -> Vec<Proposal> {
    if pool.width < 2 {
        return Vec::new();
    }
    let prime = Prime::all().next().expect("there are primes");
    let tenth = prime.inverse(10.0).expect("the prime is neither 2 nor 5");
    let rows = &pool.rows[..pool.rows.len().min(ROWS)];
    let cells = in_pieces(pool.width, 1, |column| {
        let cells = rows
            .iter()
            .map(|&row| sheet.row(row)[pool.columns[column.start].in_table]);
        cells
            .map(|cell| {
                if cell.abs() < WHOLE {
                    residue(&Decimal::of(cell), prime, tenth)
                } else {
                    f64::NAN
                }
            })
            .collect()
    });
    let residues = Residues {
        pool,
        prime,
        rows: rows.len(),
        cells,
    };
    let by_degree = in_pieces(HIGHEST_DEGREE as usize, 1, |degree| {
        residues.up_to(degree.end as u32)
    });
    let mut all: Vec<Proposal> = by_degree.into_iter().flatten().collect();
    all.extend(residues.polynomials());
    sort_by(&mut all, |a, b| {
        a.support
            .cmp(&b.support)
            .then(b.promise.total_cmp(&a.promise))
    });
    all.dedup_by(|later, first| later.support == first.support);
    all
}

/// A `number` modulo a `prime`, of which `tenth` is the inverse of 10.
fn residue(number: &Decimal<i64>, prime: Prime, tenth: f64) -> f64 {
    let base = if number.exponent < 0 { tenth } else { 10.0 };
    let digits = number.digits % i64::from(prime.get());
    prime.multiply(
        prime.reduce(digits as f64),
        prime.power(base, number.exponent.unsigned_abs()),
    )
}

/// Shuffles so many of the `items` to the front, and drops the others.
fn choose<I>(items: &mut Vec<I>, count: usize, random: &mut Random) {
    let count = count.min(items.len());
    for index in 0..count {
        let other = index + random.below(items.len() - index);
        items.swap(index, other);
    }
    items.truncate(count);
}

impl Residues<'_> {
    fn up_to(&self, degree: u32) -> Vec<Proposal> {
        let mut random = Random::with_seed(degree.into());
        let most_columns = (2..=self.pool.width)
            .take_while(|&count| term_count(count, degree) <= MOST_TRIED)
            .count()
            + 1;
        let mut checked: HashMap<Support, Option<Proposal>> = HashMap::new();
        let mut tried_terms = 0;
        let mut tries = 0;
        // Linear tries are cheap, and need many attempts where rows are broken.
        while tried_terms < TERMS_OF_ALL_TRIES * if degree == 1 { 4 } else { 1 } {
            let mut columns: Vec<usize> = (0..self.pool.width).collect();
            let count = if tries % 2 == 0 {
                most_columns
            } else {
                2 + random.below(most_columns - 1)
            };
            choose(&mut columns, count, &mut random);
            let terms = shuffled_terms(&columns, degree, &mut random);
            tried_terms += terms.len();
            tries += 1;
            let mut rows: Vec<usize> = (0..self.rows)
                .filter(|&row| self.has_all(&columns, row))
                .collect();
            choose(&mut rows, terms.len() + SPARE_ROWS, &mut random);
            for relation in self.relations(&terms, &rows, SPARE_ROWS) {
                if let Some(support) =
                    Support::new(relation.iter().map(|(term, _)| term.clone()).collect())
                {
                    let known = checked.entry(support.clone()).or_default();
                    if known.is_none() {
                        *known = self.check(support, &relation);
                    }
                }
            }
        }
        checked.into_values().flatten().collect()
    }

    /// Each column as a polynomial in each other column. Where rows repeat, a rough power already picks out each value, so the
    /// score would not lead the beam there. One spare row is enough to propose it, so that the verdict can ask for more.
    fn polynomials(&self) -> Vec<Proposal> {
        let width = self.pool.width;
        let mut proposals = Vec::new();
        for input in (0..width).filter(|_| width <= POLYNOMIAL_COLUMNS) {
            for value in (0..width).filter(|&value| value != input) {
                let rows = self.rows_that_differ(input, value);
                let powers = 0..rows.len().saturating_sub(1) as i32;
                let mut terms: Vec<Term> = powers
                    .map(|exponent| Term::power(input, exponent))
                    .collect();
                terms.push(Term::power(value, 1));
                for relation in self.relations(&terms, &rows, 1) {
                    let support =
                        Support::new(relation.iter().map(|(term, _)| term.clone()).collect());
                    proposals.extend(support.and_then(|support| self.check(support, &relation)));
                }
            }
        }
        proposals
    }

    /// The first rows that have a `value` and differ in the `input`, as many as test a polynomial of the highest degree.
    fn rows_that_differ(&self, input: usize, value: usize) -> Vec<usize> {
        let cells = &self.cells[input];
        let mut rows: Vec<usize> = Vec::new();
        for row in (0..self.rows).filter(|&row| self.has_all(&[input, value], row)) {
            if rows.iter().all(|&other| cells[other] != cells[row]) {
                rows.push(row);
            }
            if rows.len() > POLYNOMIAL_DEGREE as usize + 1 {
                break;
            }
        }
        rows
    }

    fn has_all(&self, columns: &[usize], row: usize) -> bool {
        columns
            .iter()
            .all(|&column| !self.cells[column][row].is_nan())
    }

    fn value(&self, term: &Term, row: usize) -> f64 {
        let mut product = 1.0;
        for (column, exponent) in term.factors() {
            for _ in 0..exponent {
                product = self.prime.multiply(product, self.cells[column][row]);
            }
        }
        product
    }

    /// For each of the `terms` that depends on those before it at the `rows`, the terms and coefficients that show it.
    /// Each relation has at least this number of `spare` rows.
    fn relations(&self, terms: &[Term], rows: &[usize], spare: usize) -> Vec<Vec<(Term, f64)>> {
        // After its values, each vector has the coefficients that it is made of.
        let mut echelon = Echelon::new(self.prime, rows.len() + terms.len());
        let mut corners: Vec<&Term> = Vec::new();
        let mut relations = Vec::new();
        for (index, term) in terms.iter().enumerate() {
            if echelon.rank() + spare > rows.len() {
                break;
            }
            if corners.iter().any(|corner| {
                corner
                    .factors()
                    .all(|(column, exponent)| term.exponent(column) >= exponent)
            }) {
                continue;
            }
            let mut vector: Vec<f64> = rows.iter().map(|&row| self.value(term, row)).collect();
            vector.resize(rows.len() + terms.len(), 0.0);
            vector[rows.len() + index] = 1.0;
            echelon.reduce(&mut vector);
            let (values, coefficients) = vector.split_at(rows.len());
            if values.iter().all(|&value| value == 0.0) {
                let used = terms
                    .iter()
                    .zip(coefficients)
                    .filter(|&(_, &coefficient)| coefficient != 0.0);
                relations.push(
                    used.map(|(term, &coefficient)| (term.clone(), coefficient))
                        .collect(),
                );
                corners.push(term);
            } else {
                echelon.push_reduced(vector);
            }
        }
        relations
    }

    /// The proposal, if few enough rows break the `relation`.
    fn check(&self, support: Support, relation: &[(Term, f64)]) -> Option<Proposal> {
        let mut holds = vec![false; self.rows];
        let mut present = 0.0;
        let mut broken = 0.0;
        for row in (0..self.rows).filter(|&row| self.has_all(support.columns(), row)) {
            let sum: f64 = relation
                .iter()
                .map(|(term, coefficient)| coefficient * self.value(term, row))
                .sum();
            holds[row] = self.prime.reduce(sum) == 0.0;
            present += 1.0;
            broken += f64::from(!holds[row]);
            if broken > MOST_STRAYS * self.rows as f64 {
                return None;
            }
        }
        let promise = present - broken - support.cost(self.pool.width);
        (support.columns().len() > 1 && broken <= MOST_STRAYS * present).then_some(Proposal {
            support,
            holds,
            promise,
            is_unbroken: broken == 0.0,
        })
    }
}

/// All terms in the `columns` up to a `degree`: by rising degree, and otherwise in a random order.
fn shuffled_terms(columns: &[usize], degree: u32, random: &mut Random) -> Vec<Term> {
    let mut terms = vec![Term::default()];
    let mut highest = terms.clone();
    for _ in 0..degree {
        let mut next = Vec::new();
        for term in &highest {
            let last = term.factors().last().map_or(0, |(column, _)| column);
            next.extend(
                columns
                    .iter()
                    .filter(|&&column| column >= last)
                    .map(|&column| term.times(&Term::power(column, 1))),
            );
        }
        choose(&mut next, usize::MAX, random);
        terms.extend_from_slice(&next);
        highest = next;
    }
    terms
}
