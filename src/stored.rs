//! Saving and loading results with serde. Every number is a decimal string, so no digit is lost.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::border_basis::border_problem;
use crate::precision::Limits;
use crate::relations::Problem;
use crate::scalar::reread;
use crate::soi::Run;
use crate::{
    Accuracy, BorderBasis, Decision, EmpiricalPoints, OrderIdeal, Polynomial, PowerProduct,
    Precision, Scalar, Selection, StableOrderIdeal, Step,
};

pub(crate) type Checked<T> = Result<T, Box<dyn std::error::Error>>;

/// Refuses other versions as soon as it is read, before their fields can confuse the message.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct Format<const FIRST: u32, const LATEST: u32 = FIRST>(u32);

impl<const FIRST: u32, const LATEST: u32> Format<FIRST, LATEST> {
    pub fn new() -> Self {
        Self(LATEST)
    }
}

impl<const FIRST: u32, const LATEST: u32> TryFrom<u32> for Format<FIRST, LATEST> {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        [FIRST, LATEST].contains(&found).then_some(Self(found)).ok_or_else(|| {
            format!("format {found} is not that of this result, which has format {LATEST}: load it as another type, or with a later release")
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
            EmpiricalPoints::read(self.rows, &self.tolerance, self.bits, |text| {
                reread(text, self.bits)
            })?,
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

const SELECTIONS: [(Selection, &str); 2] = [
    (Selection::TermOrder, "term_order"),
    (Selection::MostStable, "most_stable"),
];

/// What format 3 adds to an order ideal of format 1.
#[derive(Serialize, Deserialize)]
struct StoredSearch {
    /// The maximum degree, if it left terms untried.
    max_degree: Option<u64>,
    selection: String,
    proven_radius: Option<String>,
}

impl StoredSearch {
    fn load(self) -> Checked<(Selection, Option<f64>)> {
        let selection = SELECTIONS.iter().find(|(_, name)| *name == self.selection);
        let radius = self
            .proven_radius
            .map(|text| text.parse::<f64>())
            .transpose()?;
        match selection {
            Some(&(selection, _)) if radius.is_none_or(|radius| radius >= 0.0) => {
                Ok((selection, radius))
            }
            _ => Err("the selection is unknown, or its radius is no length".into()),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredIdeal {
    format: Format<1, 3>,
    points: StoredPoints,
    steps: Vec<StoredStep>,
    complete: bool,
    precision: u32,
    search: Option<StoredSearch>,
}

/// Reads either format, also from encodings that have no field names to tell them apart by.
struct EitherIdeal(StoredIdeal);

impl<'de> Deserialize<'de> for EitherIdeal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        const FIELDS: [&str; 6] = [
            "format",
            "points",
            "steps",
            "complete",
            "precision",
            "search",
        ];
        deserializer
            .deserialize_struct("StoredIdeal", &FIELDS, IdealVisitor)
            .map(Self)
    }
}

struct IdealVisitor;

impl<'de> Visitor<'de> for IdealVisitor {
    type Value = StoredIdeal;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored order ideal")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<StoredIdeal, A::Error> {
        StoredIdeal::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<StoredIdeal, A::Error> {
        fn next<'de, A: SeqAccess<'de>, F: Deserialize<'de>>(
            fields: &mut A,
        ) -> Result<F, A::Error> {
            fields
                .next_element()?
                .ok_or_else(|| de::Error::custom("a field is missing"))
        }
        let format: Format<1, 3> = next(&mut fields)?;
        Ok(StoredIdeal {
            points: next(&mut fields)?,
            steps: next(&mut fields)?,
            complete: next(&mut fields)?,
            precision: next(&mut fields)?,
            search: if format.0 == 1 {
                None
            } else {
                next(&mut fields)?
            },
            format,
        })
    }
}

impl EitherIdeal {
    fn load<T: Scalar>(self) -> Checked<StableOrderIdeal<T>> {
        self.0.load()
    }
}

/// The first term that the steps could have tried and did not.
fn first_untried<T: Scalar>(ideal: &StableOrderIdeal<T>) -> Option<PowerProduct> {
    let tried: HashSet<_> = ideal.corners().iter().collect();
    (ideal.order_ideal().corners().into_iter()).find(|corner| !tried.contains(corner))
}

fn highest_tried(steps: &[Step]) -> u64 {
    steps
        .iter()
        .map(|step| step.term.degree())
        .max()
        .unwrap_or(0)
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
            search: Some(StoredSearch {
                max_degree: (ideal.is_complete() && first_untried(ideal).is_some())
                    .then(|| highest_tried(ideal.steps())),
                selection: (SELECTIONS
                    .iter()
                    .filter(|(own, _)| *own == ideal.selection())
                    .map(|(_, name)| *name))
                .collect(),
                proven_radius: ideal.proven_radius().as_ref().map(f64::to_decimal),
            }),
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
        let max_degree = match (self.format.0, &self.search) {
            // Format 1 does not say, and a maximum degree of 0 leaves no steps at all.
            (1, None) => highest_tried(&steps),
            (3, Some(search)) => search.max_degree.unwrap_or(u64::MAX),
            _ => return Err("the field `search` belongs to format 3, and only to that".into()),
        };
        let (selection, radius) = self
            .search
            .map_or(Ok((Selection::TermOrder, None)), StoredSearch::load)?;
        let is_basis = tried.values().filter(|&&accepted| accepted).count() == points.count();
        if radius.is_some() != (selection == Selection::MostStable && self.complete)
            || (radius.is_some() && !is_basis)
        {
            return Err(
                "a proven radius belongs to a complete most stable basis, and only to that".into(),
            );
        }
        let run = Run {
            selection,
            radius,
            steps,
            complete: self.complete,
            bits: self.precision,
        };
        let ideal = StableOrderIdeal::new(run, &points, limits)?;
        match first_untried(&ideal).filter(|term| self.complete && term.degree() <= max_degree) {
            Some(term) => {
                Err(format!("the run is said to be complete, but has no step for {term}").into())
            }
            None => Ok(ideal),
        }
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
            factorizations: Default::default(),
        })
    }
}

fn coefficient<T: Scalar>(text: &str, bits: u32) -> Checked<T> {
    reread(text, bits).ok_or_else(|| format!("`{text}` is not a number within range").into())
}

macro_rules! stored_as {
    ($($result:ident: $stored:ident from $loaded:ident),*) => {$(
        impl<T: Scalar> Serialize for $result<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $stored::new(self).serialize(serializer)
            }
        }

        impl<'de, T: Scalar> Deserialize<'de> for $result<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $loaded::deserialize(deserializer)?.load().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

pub(crate) use stored_as;

stored_as!(StableOrderIdeal: StoredIdeal from EitherIdeal, BorderBasis: StoredBasis from StoredBasis);
