//! A [`BorderBasis`]: format 1.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::points::StoredPoints;
use super::{Checked, Format, coefficient, stored_as};
use crate::ideals::border_basis::border_problem;
use crate::ideals::relations::Problem;
use crate::{Accuracy, BorderBasis, OrderIdeal, Polynomial, Scalar};

#[derive(Serialize, Deserialize)]
struct StoredBasis {
    format: Format<1>,
    points: StoredPoints,
    order_ideal: Vec<Vec<u32>>,
    /// For each border term in deglex, the coefficients of the order ideal in falling deglex.
    tails: Vec<Vec<String>>,
    coefficient_error: String,
    evaluation_error: String,
    precision: u32,
}

impl StoredBasis {
    fn new<T: Scalar>(basis: &BorderBasis<T>) -> Self {
        let tail = |polynomial: &Polynomial<T>| {
            polynomial
                .terms()
                .skip(1)
                .map(|(_, coefficient)| coefficient.to_decimal())
                .collect()
        };
        Self {
            format: Format::new(),
            points: StoredPoints::new(&basis.points, basis.limits),
            order_ideal: basis
                .order_ideal
                .terms()
                .iter()
                .map(|term| term.exponents().to_vec())
                .collect(),
            tails: basis.polynomials.iter().map(tail).collect(),
            coefficient_error: basis.accuracy.coefficients.to_decimal(),
            evaluation_error: basis.accuracy.evaluation.to_decimal(),
            precision: basis.accuracy.precision,
        }
    }

    fn load<T: Scalar>(self) -> Checked<BorderBasis<T>> {
        let (points, limits) = self.points.load::<T>()?;
        let order_ideal = OrderIdeal::new(self.order_ideal)?;
        let Problem { terms, targets, .. } = border_problem(&order_ideal, points.as_any(), limits)?;
        if self.tails.len() != targets.len()
            || self.tails.iter().any(|tail| tail.len() != terms.len())
        {
            return Err("the coefficients do not fit the order ideal and its border".into());
        }
        let bits = points.precision();
        let mut polynomials = Vec::new();
        for (target, tail) in targets.into_iter().zip(self.tails) {
            let mut sum = vec![(target.term, T::from_f64(1.0, bits))];
            for (term, text) in terms.iter().rev().zip(tail) {
                sum.push((term.clone(), coefficient(&text, bits)?));
            }
            polynomials.push(Polynomial::new(points.variables(), sum)?);
        }
        let accuracy = Accuracy {
            coefficients: self.coefficient_error.parse()?,
            evaluation: self.evaluation_error.parse()?,
            precision: self.precision,
        };
        Ok(BorderBasis {
            order_ideal,
            polynomials,
            accuracy,
            points,
            limits,
            factorizations: Default::default(),
        })
    }
}

stored_as!(BorderBasis: StoredBasis from StoredBasis);
