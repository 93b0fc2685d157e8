//! An [`ExactIdeal`]: format 8.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

use super::{Checked, Format, stored_plainly};
use crate::ideals::exact::{Residues, Staircase};
use crate::numbers::modular::Prime;
use crate::{ExactIdeal, PowerProduct, RationalPoints, RationalPolynomial, TermOrder};

const ORDERS: [(TermOrder, &str); 3] = [
    (TermOrder::DegLex, "deglex"),
    (TermOrder::DegRevLex, "degrevlex"),
    (TermOrder::Lex, "lex"),
];

#[derive(Serialize, Deserialize)]
struct StoredExact {
    format: Format<8>,
    points: Vec<Vec<String>>,
    rows: Vec<usize>,
    term_order: String,
    max_degree: Option<u32>,
    memory_budget: u64,
    /// Modulo this, the points have the right order ideal.
    prime: u32,
    /// For each corner, its whole coefficient, and then those of the order ideal before it, in rising order.
    groebner_basis: Vec<Vec<String>>,
}

impl StoredExact {
    fn new(ideal: &ExactIdeal) -> Self {
        let mut groebner_basis = Vec::new();
        for (polynomial, corner) in ideal.groebner_basis().iter().zip(&ideal.staircase.corners) {
            let numerators: HashMap<_, _> = polynomial.numerators().collect();
            let mut texts = vec![polynomial.denominator().to_string()];
            for term in &ideal.staircase.terms[..corner.fitted_by] {
                texts.push(
                    numerators
                        .get(term)
                        .map_or("0".to_owned(), ToString::to_string),
                );
            }
            groebner_basis.push(texts);
        }
        let order = ORDERS
            .iter()
            .find(|(order, _)| *order == ideal.term_order());
        Self {
            format: Format::new(),
            points: ideal
                .points()
                .iter()
                .map(|point| point.iter().map(ToString::to_string).collect())
                .collect(),
            rows: ideal.points().rows().to_vec(),
            term_order: order.map_or("", |(_, name)| name).to_owned(),
            max_degree: ideal.settings.max_degree,
            memory_budget: ideal.settings.limits.memory_budget,
            prime: ideal.staircase.prime.get(),
            groebner_basis,
        }
    }

    /// Finds the order ideal again, and checks the coefficients modulo the one prime, which shows damage.
    fn load(self) -> Checked<ExactIdeal> {
        let points = RationalPoints::parse(&self.points)?
            .with_rows(self.rows)
            .ok_or("the rows do not fit the points")?;
        let order = ORDERS.iter().find(|(_, name)| *name == self.term_order);
        let mut settings = ExactIdeal::builder()
            .term_order(order.ok_or("the term order is unknown")?.0)
            .memory_budget(self.memory_budget);
        settings.max_degree = self.max_degree;
        let question = settings.question(&points);
        question.check_memory()?;
        let residues = Prime::new(self.prime).and_then(|prime| Residues::new(&points, prime));
        let residues = residues.ok_or("the prime is unusable")?;
        let staircase = Staircase::new(&question, &residues, &mut |_, _| ControlFlow::Continue(()));
        if self.groebner_basis.len() != staircase.corners.len() {
            return Err("there is not one polynomial for each corner".into());
        }
        let terms: Vec<_> = staircase.terms.iter().cloned().map(Arc::new).collect();
        let values: Vec<_> = terms.iter().map(|term| residues.values(term)).collect();
        let mut basis = Vec::new();
        for (texts, corner) in self.groebner_basis.iter().zip(&staircase.corners) {
            let numerators = texts
                .iter()
                .map(|text| text.parse())
                .collect::<Result<Vec<BigInt>, _>>()?;
            let is_sound = numerators.len() == corner.fitted_by + 1
                && numerators[0].is_positive()
                && vanishes(&residues, &corner.term, &numerators, &values);
            if !is_sound {
                return Err(format!("the polynomial of {} is damaged", corner.term).into());
            }
            let denominator = numerators[0].clone();
            let mut summands: Vec<_> = terms
                .iter()
                .cloned()
                .zip(numerators.into_iter().skip(1))
                .collect();
            summands.push((Arc::new(corner.term.clone()), denominator.clone()));
            summands.reverse();
            basis.push(RationalPolynomial::from_numerators(
                points.variables(),
                summands,
                denominator,
            ));
        }
        Ok(ExactIdeal::new(settings, points, staircase, basis)?)
    }
}

/// Whether the `corner` and the terms with these `values`, times their `numerators`, add up to zero at each point.
fn vanishes(
    residues: &Residues,
    corner: &PowerProduct,
    numerators: &[BigInt],
    values: &[Vec<f64>],
) -> bool {
    let prime = residues.prime;
    let mut sums = residues.values(corner);
    prime.scale(&mut sums, prime.residue(&numerators[0]));
    for (numerator, values) in numerators[1..].iter().zip(values) {
        let factor = prime.residue(numerator);
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum = prime.reduce(*sum + factor * value);
        }
    }
    sums.iter().all(|&sum| sum == 0.0)
}

stored_plainly!(ExactIdeal: StoredExact);
