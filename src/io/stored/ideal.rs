//! A [`StableOrderIdeal`]: format 3, and format 1 before it.

use std::collections::{HashMap, HashSet};

use serde::de::SeqAccess;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::extended::{Extended, Fields};
use super::points::StoredPoints;
use super::{Checked, Format, next_field, stored_as};
use crate::ideals::soi::Run;
use crate::{Decision, PowerProduct, Scalar, Selection, StableOrderIdeal, Step};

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

type EitherIdeal = Extended<StoredIdeal>;

impl Fields for StoredIdeal {
    const NAME: &'static str = "StoredIdeal";
    const FIELDS: &'static [&'static str] = &[
        "format",
        "points",
        "steps",
        "complete",
        "precision",
        "search",
    ];

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let format: Format<1, 3> = next_field(&mut fields)?;
        Ok(StoredIdeal {
            points: next_field(&mut fields)?,
            steps: next_field(&mut fields)?,
            complete: next_field(&mut fields)?,
            precision: next_field(&mut fields)?,
            search: if format.0 == 1 {
                None
            } else {
                next_field(&mut fields)?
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
    ideal
        .order_ideal()
        .corners()
        .into_iter()
        .find(|corner| !tried.contains(corner))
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
                    .filter(|(selection, _)| *selection == ideal.selection())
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

stored_as!(StableOrderIdeal: StoredIdeal from EitherIdeal);
