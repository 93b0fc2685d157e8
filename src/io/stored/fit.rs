//! A [`PolynomialFit`]: format 11.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::points::StoredPoints;
use super::{Checked, Format, stored_as};
use crate::error::Result as Outcome;
use crate::fits::description::{AxisText, Description, StageText, logarithm};
use crate::fits::model::{Model, Predictor, Relation};
use crate::fits::result::Summary;
use crate::ideals::arnoldi::{Parent, Recipe, Stage, Start, push_root};
use crate::ideals::orthogonal::Recurrence;
use crate::numbers::linalg::Columns;
use crate::numbers::scalar::{Magnitude, is_decimal, read_rounded};
use crate::points::AnyPoints;
use crate::points::precision::{Limits, Task};
use crate::{EmpiricalPoints, FitLimit, OrderIdeal, PolynomialFit, PowerProduct, Scalar};

/// No number that the crate accepts has a larger binary exponent.
const LARGEST_EXPONENT: u32 = 1 << 19;

const LIMITS: [(FitLimit, &str); 5] = [
    (FitLimit::Degree, "degree"),
    (FitLimit::Terms, "terms"),
    (FitLimit::Memory, "memory"),
    (FitLimit::Precision, "precision"),
    (FitLimit::Cancelled, "cancelled"),
];

#[derive(Serialize, Deserialize)]
struct StoredFit {
    format: Format<11>,
    bounds: StoredPoints,
    unstable: Vec<Vec<u32>>,
    rows: usize,
    /// This and the noise are binary logarithms.
    leave_one_out: Option<String>,
    noise: Option<String>,
    highest_leverage: String,
    limit: Option<String>,
    model: Description,
}

impl StoredFit {
    fn new<T: Scalar>(fit: &PolynomialFit<T>) -> Self {
        let summary = &fit.summary;
        let limit = LIMITS
            .iter()
            .find(|(limit, _)| Some(*limit) == summary.limit);
        Self {
            format: Format::new(),
            bounds: StoredPoints::new(&fit.bounds, Limits::default()),
            unstable: summary
                .unstable
                .iter()
                .map(|term| term.exponents().to_vec())
                .collect(),
            rows: summary.rows,
            leave_one_out: summary.leave_one_out.map(logarithm),
            noise: summary.noise.map(logarithm),
            highest_leverage: summary.highest_leverage.to_decimal(),
            limit: limit.map(|(_, name)| (*name).to_owned()),
            model: fit.predictor.describe(),
        }
    }

    fn load<T: Scalar>(self) -> Checked<PolynomialFit<T>> {
        let summary = self.summary()?;
        let (bounds, _) = self.bounds.load::<T>()?;
        Ok(PolynomialFit {
            predictor: predictor(&self.model, bounds.as_any())?,
            summary,
            bounds,
        })
    }

    fn summary(&self) -> Checked<Summary> {
        let starts = self.model.stages.iter().flat_map(|stage| &stage.starts);
        let order_ideal = OrderIdeal::new(starts.map(|start| start.term.clone()))?;
        require(order_ideal.terms()[0].degree() == 0, "first term")?;
        require(self.rows >= order_ideal.len(), "number of rows")?;
        let unstable: Vec<PowerProduct> = self.unstable.iter().cloned().map(Into::into).collect();
        for term in &unstable {
            term.check_variables(order_ideal.variables())?;
        }
        let limit = LIMITS
            .iter()
            .find(|(_, name)| Some(*name) == self.limit.as_deref());
        require(limit.is_some() == self.limit.is_some(), "limit")?;
        Ok(Summary {
            order_ideal,
            unstable,
            rows: self.rows,
            leave_one_out: self.leave_one_out.as_deref().map(size).transpose()?,
            noise: self.noise.as_deref().map(size).transpose()?,
            highest_leverage: number(&self.highest_leverage, f64::MANTISSA_DIGITS)?,
            limit: limit.map(|(limit, _)| *limit),
        })
    }
}

stored_as!(PolynomialFit: StoredFit from StoredFit);

fn require(holds: bool, part: &str) -> Checked<()> {
    if holds {
        return Ok(());
    }
    Err(format!("the stored fit is damaged: check its {part}").into())
}

/// A size from its binary logarithm.
fn size(text: &str) -> Checked<Magnitude> {
    let logarithm: f64 = text.parse()?;
    let is_in_range =
        logarithm.abs() <= f64::from(LARGEST_EXPONENT) || logarithm == f64::NEG_INFINITY;
    require(is_in_range, "sizes")?;
    Ok(Magnitude::from_log2(logarithm))
}

#[inline(never)]
fn number<W: Scalar>(text: &str, bits: u32) -> Checked<W> {
    let number = is_decimal(text).then(|| read_rounded::<W>(text, bits));
    let finite = number.filter(W::is_finite);
    finite.ok_or_else(|| format!("`{text}` is not a number within range").into())
}

#[inline(never)]
fn numbers<W: Scalar>(texts: &[String], bits: u32) -> Checked<Vec<W>> {
    let mut numbers = Vec::with_capacity(texts.len());
    for text in texts {
        numbers.push(number(text, bits)?);
    }
    Ok(numbers)
}

/// The model in the scalar that it was computed in.
fn predictor(model: &Description, bounds: &dyn AnyPoints) -> Checked<Arc<dyn Predictor>> {
    require(
        bounds.count() == 2 && model.axes.len() == bounds.variables(),
        "bounds",
    )?;
    let shifts = model.axes.iter().flat_map(|axis| [axis.size, axis.width]);
    let is_moderate = |shift: i32| shift.unsigned_abs() <= LARGEST_EXPONENT;
    require(shifts.chain([model.exponent]).all(is_moderate), "exponents")?;
    let mut terms = 0;
    for stage in &model.stages {
        require(earlier(stage)? == terms, "stages")?;
        terms += stage.starts.len();
    }
    require(model.shares.len() == terms, "shares")?;
    for (stage, _) in &model.relations {
        require(earlier(stage)? <= terms, "relations")?;
    }
    Limits::run_at(bounds, model.bits, &mut Loading(model))?
}

/// The number of polynomials before a `stage`, by the number of its weights.
fn earlier(stage: &StageText) -> Checked<usize> {
    let width = stage.starts.len();
    let height = stage.weights.len().checked_div(width).unwrap_or(0);
    require(
        width > 0 && height >= width && height * width == stage.weights.len(),
        "weights",
    )?;
    Ok(height - width)
}

fn starts(stage: &StageText, axes: &[AxisText]) -> Checked<Vec<Start>> {
    let earlier = earlier(stage)?;
    let mut starts = Vec::new();
    for text in &stage.starts {
        let term = PowerProduct::from(text.term.clone());
        term.check_variables(axes.len())?;
        let has_roots =
            |(variable, exponent): (usize, u32)| exponent as usize <= axes[variable].roots.len();
        require(
            !text.parents.is_empty() || term.factors().all(has_roots),
            "roots",
        )?;
        let mut parents = Vec::new();
        for &(variable, index, ref weight) in &text.parents {
            require(variable < axes.len() && index < earlier, "parents")?;
            parents.push(Parent {
                variable,
                index,
                weight: number(weight, f64::MANTISSA_DIGITS)?,
            });
        }
        starts.push(Start { term, parents });
    }
    Ok(starts)
}

struct Loading<'a>(&'a Description);

impl Task for Loading<'_> {
    type Output = Checked<Arc<dyn Predictor>>;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, _: bool) -> Outcome<Self::Output> {
        Ok(self.model::<W>(points.precision()))
    }
}

impl Loading<'_> {
    fn model<W: Scalar>(&self, bits: u32) -> Checked<Arc<dyn Predictor>> {
        let Self(text) = self;
        let mut axes = Vec::new();
        for stored in &text.axes {
            let mut axis = Recurrence {
                size: stored.size,
                width: stored.width,
                centre: number::<W>(&stored.centre, bits)?,
                reach: size(&stored.reach)?,
                half_range: size(&stored.half_range)?,
                constant: W::from_f64(1.0, bits),
                steps: Vec::new(),
            };
            for [factor, root] in &stored.roots {
                push_root(&mut axis, number(factor, bits)?, number(root, bits)?);
            }
            axes.push(axis);
        }
        let mut stages = Vec::new();
        for stage in &text.stages {
            stages.push(self.stage(stage, bits)?);
        }
        let mut relations = Vec::new();
        for (stage, bound) in &text.relations {
            relations.push(Relation {
                stage: self.stage(stage, bits)?,
                bound: size(bound)?,
            });
        }
        Ok(Arc::new(Model {
            recipe: Recipe { axes, stages },
            shares: numbers(&text.shares, bits)?,
            exponent: text.exponent,
            share_error: size(&text.share_error)?,
            relations,
        }))
    }

    #[inline(never)]
    fn stage<W: Scalar>(&self, stage: &StageText, bits: u32) -> Checked<Stage<W>> {
        let starts = starts(stage, &self.0.axes)?;
        let height = stage.weights.len() / starts.len();
        let weights = Columns::from_entries(height, numbers(&stage.weights, bits)?);
        Ok(Stage { starts, weights })
    }
}
