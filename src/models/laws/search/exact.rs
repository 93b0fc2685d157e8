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
use super::support::{Support, Term};
use crate::algebra::power_product::term_count;
use crate::models::laws::exactness::Decimals;
use crate::models::laws::sheet::Sheet;
use crate::numbers::linalg::in_pieces;
use crate::numbers::modular::{Echelon, Prime};
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

/// From here on, f64 does not hold every whole number.
const WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Exact laws of a higher degree are rare, and are left to the beam.
const HIGHEST_DEGREE: u32 = 4;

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
    let decimals = Decimals::new();
    let rows = &pool.rows[..pool.rows.len().min(ROWS)];
    let cells = in_pieces(pool.width, 1, |column| {
        let cells = rows
            .iter()
            .map(|&row| sheet.row(row)[pool.columns[column.start].in_table]);
        cells
            .map(|cell| {
                if cell.abs() < WHOLE {
                    decimals.residue(cell)
                } else {
                    f64::NAN
                }
            })
            .collect()
    });
    let residues = Residues {
        pool,
        prime: decimals.prime,
        rows: rows.len(),
        cells,
    };
    let by_degree = in_pieces(HIGHEST_DEGREE as usize, 1, |degree| {
        residues.up_to(degree.end as u32)
    });
    let mut all: Vec<Proposal> = by_degree.into_iter().flatten().collect();
    sort_by(&mut all, |a, b| {
        a.support
            .cmp(&b.support)
            .then(b.promise.total_cmp(&a.promise))
    });
    all.dedup_by(|later, first| later.support == first.support);
    all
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
            for relation in self.relations(&terms, &rows) {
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
    fn relations(&self, terms: &[Term], rows: &[usize]) -> Vec<Vec<(Term, f64)>> {
        // After its values, each vector has the coefficients that it is made of.
        let mut echelon = Echelon::new(self.prime, rows.len() + terms.len());
        let mut corners: Vec<&Term> = Vec::new();
        let mut relations = Vec::new();
        for (index, term) in terms.iter().enumerate() {
            if echelon.rank() + SPARE_ROWS > rows.len() {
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
