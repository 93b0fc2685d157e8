//! Saving and loading results with serde. Every number is a decimal string, so no digit is lost.

use std::collections::HashMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::border_basis::border_problem;
use crate::precision::Limits;
use crate::relations::Problem;
use crate::soi::Run;
use crate::{
    Accuracy, BorderBasis, Decision, EmpiricalPoints, OrderIdeal, Polynomial, PowerProduct,
    Precision, Scalar, StableOrderIdeal, Step,
};

pub(crate) type Checked<T> = Result<T, Box<dyn std::error::Error>>;

/// Refuses other versions as soon as it is read, before their fields can confuse the message.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct Format<const VERSION: u32>(u32);

impl<const VERSION: u32> Format<VERSION> {
    pub fn new() -> Self {
        Self(VERSION)
    }
}

impl<const VERSION: u32> TryFrom<u32> for Format<VERSION> {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        (found == VERSION).then_some(Self(found)).ok_or_else(|| {
            format!("format {found} is not that of this result, which has format {VERSION}: load it as another type, or with a later release")
        })
    }
}

pub(crate) fn decimals<T: Scalar>(values: &[T]) -> Vec<String> {
    values.iter().map(T::to_decimal).collect()
}

pub(crate) fn numbers<T: Scalar>(texts: &[String], bits: u32) -> Checked<Vec<T>> {
    texts.iter().map(|text| coefficient(text, bits)).collect()
}

/// These may be infinite.
pub(crate) fn doubles(texts: &[String]) -> Checked<Vec<f64>> {
    Ok(texts
        .iter()
        .map(|text| text.parse())
        .collect::<Result<_, _>>()?)
}

#[derive(Serialize, Deserialize)]
struct StoredPoints {
    bits: u32,
    rows: Vec<Vec<String>>,
    tolerance: Vec<String>,
    fixed_precision: bool,
    max_precision: u32,
    memory_budget: u64,
}

impl StoredPoints {
    fn new<T: Scalar>(points: &EmpiricalPoints<T>, limits: Limits) -> Self {
        Self {
            bits: points.precision(),
            rows: (0..points.count()).map(|p| points.decimals(p)).collect(),
            tolerance: points.tolerance().iter().map(T::to_decimal).collect(),
            fixed_precision: limits.precision == Precision::Fixed,
            max_precision: limits.max_precision,
            memory_budget: limits.memory_budget,
        }
    }

    fn load<T: Scalar>(self) -> Checked<(EmpiricalPoints<T>, Limits)> {
        let precision = if self.fixed_precision {
            Precision::Fixed
        } else {
            Precision::Auto
        };
        let limits = Limits {
            precision,
            max_precision: self.max_precision,
            memory_budget: self.memory_budget,
        };
        Ok((
            EmpiricalPoints::from_decimals(self.rows, self.tolerance, self.bits)?,
            limits,
        ))
    }
}

#[derive(Serialize, Deserialize)]
struct StoredStep {
    term: Vec<u32>,
    accepted: bool,
    bound: String,
    perturbation: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredIdeal {
    format: Format<1>,
    points: StoredPoints,
    steps: Vec<StoredStep>,
    complete: bool,
    precision: u32,
}

impl StoredIdeal {
    fn new<T: Scalar>(ideal: &StableOrderIdeal<T>) -> Self {
        let step = |step: &Step| StoredStep {
            term: step.term.exponents().to_vec(),
            accepted: step.decision == Decision::Accepted,
            bound: step.bound.to_decimal(),
            perturbation: step.perturbation.as_ref().map(f64::to_decimal),
        };
        Self {
            format: Format::new(),
            points: StoredPoints::new(ideal.points(), ideal.limits),
            steps: ideal.steps().iter().map(step).collect(),
            complete: ideal.is_complete(),
            precision: ideal.precision(),
        }
    }

    fn load<T: Scalar>(self) -> Checked<StableOrderIdeal<T>> {
        let (points, limits) = self.points.load()?;
        let mut tried = HashMap::from([(PowerProduct::one(points.variables()), true)]);
        let mut steps = Vec::new();
        for stored in self.steps {
            let term = PowerProduct::from(stored.term);
            term.check_variables(points.variables())?;
            if !term
                .predecessors()
                .all(|divisor| tried.get(&divisor) == Some(&true))
                || tried.insert(term.clone(), stored.accepted).is_some()
            {
                return Err(format!(
                    "the step for {term} is repeated, or comes before its divisors were accepted"
                )
                .into());
            }
            let decision = if stored.accepted {
                Decision::Accepted
            } else {
                Decision::Corner
            };
            steps.push(Step {
                term,
                decision,
                bound: stored.bound.parse()?,
                perturbation: stored.perturbation.map(|text| text.parse()).transpose()?,
            });
        }
        if tried.values().filter(|&&accepted| accepted).count() > points.count() {
            return Err("there are more accepted terms than points".into());
        }
        Ok(StableOrderIdeal::new(
            Run {
                steps,
                complete: self.complete,
                bits: self.precision,
            },
            &points,
            limits,
        )?)
    }
}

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
        let Problem { terms, targets, .. } = border_problem(&order_ideal, &points, limits)?;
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
        })
    }
}

/// A negligible coefficient may be subnormal, which decimal input may not.
fn coefficient<T: Scalar>(text: &str, bits: u32) -> Checked<T> {
    let subnormal = text.parse::<f64>().ok().filter(|tiny| tiny.is_subnormal());
    T::from_decimal(text, bits)
        .or_else(|| subnormal.map(|tiny| T::from_f64(tiny, bits)))
        .ok_or_else(|| format!("`{text}` is not a number within range").into())
}

macro_rules! stored_as {
    ($($result:ident: $stored:ident),*) => {$(
        impl<T: Scalar> Serialize for $result<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $stored::new(self).serialize(serializer)
            }
        }

        impl<'de, T: Scalar> Deserialize<'de> for $result<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $stored::deserialize(deserializer)?.load().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

pub(crate) use stored_as;

stored_as!(StableOrderIdeal: StoredIdeal, BorderBasis: StoredBasis);
