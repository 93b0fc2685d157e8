//! Running the searches that apply, and keeping the best.

use super::measure::{Judge, Worth};
use super::result::{Best, Equations, Explanation};
use crate::error::{Error, Result};
use crate::models::laws::Laws;
use crate::models::noise::Rounding;
use crate::models::pieces::Pieces;
use crate::points::{EmpiricalPoints, sample};
use crate::search::equations::Variety;
use crate::search::equations::statistics::mean;

/// Up to so many columns can be the coordinates of a shape, whatever their sizes.
const SPACE: usize = 3;

/// Columns are alike if their spreads are within this factor of each other. Pieces are then sought in up to so many.
const ALIKE: f64 = 10.0;
const MOST_FOR_PIECES: usize = 12;

/// An explanation that saves fewer nats for each row only says that some column varies little.
const TRIVIAL: f64 = 0.5;

/// The rows that tell the spread and the rounding of a column.
const LOOKED_AT: usize = 1000;

fn columns(points: &EmpiricalPoints) -> impl Iterator<Item = Vec<f64>> {
    let rows = sample(points.count(), LOOKED_AT);
    (0..points.variables()).map(move |j| rows.iter().map(|&p| points.point(p)[j]).collect())
}

fn are_alike(points: &EmpiricalPoints) -> bool {
    let spread = |values: Vec<f64>| {
        let centre = mean(values.iter().copied());
        mean(values.iter().map(|value| (value - centre).powi(2))).sqrt()
    };
    let (least, most) = columns(points)
        .map(spread)
        .fold((f64::MAX, 0.0), |(least, most), own| {
            (own.min(least), own.max(most))
        });
    most <= ALIKE * least
}

/// The unit of the last digit in the cells where it is largest.
fn coarsest_rounding(points: &EmpiricalPoints) -> f64 {
    let unit = |values: Vec<f64>| {
        let rounding = Rounding::of(&values);
        values
            .iter()
            .map(|value| rounding.unit(*value))
            .fold(0.0, f64::max)
    };
    columns(points).map(unit).fold(0.0, f64::max)
}

fn equations(points: &EmpiricalPoints) -> Result<Equations> {
    let (mut builder, mut points) = (Variety::builder().estimate_noise(true), points.clone());
    let mut variety = builder.compute(&points)?;
    // With so many significant digits, cells near zero are the most precise, and the equations among those
    // outshine others that hold to the last digit too.
    let (rounding, n) = (coarsest_rounding(&points), points.variables());
    if n > SPACE
        && variety.degrees().last() > Some(&1)
        && variety.noise().is_some_and(|noise| noise[0] < rounding)
    {
        let (within, rounded) = (
            Variety::builder().max_degree(variety.degrees()[variety.degrees().len() - 1] as u32),
            points.with_tolerance_of(&vec![rounding; n])?,
        );
        let more = within.compute(&rounded)?;
        let is_rounding = more.noise().is_some_and(|noise| noise[0] < rounding)
            && rounding < 1e-3 * points.extents()[0].spread.to_f64();
        if is_rounding && more.dimension() < variety.dimension() {
            (builder, points, variety) = (within, rounded, more);
        }
    }
    Ok(Equations {
        shape: builder.named_shape(&variety, &points)?,
        short: None,
        variety,
        builder,
        points,
    })
}

/// `None` where the data are too few or too many for a search.
fn applying<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(
            Error::TooFewRows { .. }
            | Error::TooManyVariables { .. }
            | Error::ScaleRange
            | Error::CoefficientRange { .. }
            | Error::MemoryBudget { .. },
        ) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Explanation {
    /// The best explanation of these rows. If any has a gap, which NaN marks, only laws are sought.
    ///
    /// # Errors
    ///
    /// If there are no rows, or they differ in length or have an infinite cell, or are too few for any search.
    pub fn find(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let rows: Vec<_> = rows.into_iter().collect();
        if rows
            .iter()
            .flat_map(AsRef::as_ref)
            .any(|cell| cell.is_nan())
        {
            return Ok(Self {
                best: Best::Laws,
                laws: Some(Laws::find(rows)?),
                equations: None,
                pieces: None,
                depends_on_units: false,
            });
        }
        Self::of_points(&EmpiricalPoints::alike(rows)?)
    }

    /// The same for points that may hold more digits than f64, as those of a file can. Their tolerance plays no part.
    ///
    /// # Errors
    ///
    /// If they are too few for any search.
    pub fn of_points(points: &EmpiricalPoints) -> Result<Self> {
        let points = &points.with_tolerance_of(&vec![1.0; points.variables()])?;
        let are_alike = are_alike(points);
        let may_have_pieces = points.variables() <= if are_alike { MOST_FOR_PIECES } else { SPACE };
        let (judge, laws) = (
            Judge::new(points.iter().collect(), are_alike),
            applying(Laws::find(points))?,
        );
        let pieces = if may_have_pieces {
            applying(Pieces::builder().with_short_equations().compute(points))?
        } else {
            None
        };
        let mut found: Vec<(Best, Worth)> = Vec::new();
        if let Some(laws) = laws.as_ref().filter(|laws| !laws.laws().is_empty()) {
            found.push((Best::Laws, judge.of_laws(laws)?));
        }
        if let Some(scene) = pieces.as_ref().filter(|scene| !scene.pieces().is_empty()) {
            found.push((Best::Pieces, judge.of_pieces(scene)?));
        }
        let mut equations = match equations(points) {
            Err(error) if found.is_empty() && (laws.is_none() || points.variables() <= SPACE) => {
                return Err(error);
            }
            outcome => outcome.ok(),
        };
        if let Some(own) = equations
            .as_ref()
            .filter(|own| !own.variety.equations().is_empty())
        {
            found.push((
                Best::Equations,
                judge.of_equations(&own.variety, own.shape.as_ref())?,
            ));
        }

        let is_trivial = |(kind, worth): &(Best, Worth)| {
            *kind != Best::Laws && worth.saved < TRIVIAL * points.count() as f64
        };
        if points.variables() > SPACE || found.iter().any(|own| own.0 == Best::Laws) {
            found.retain(|own| !is_trivial(own));
        }
        let same = pieces
            .as_ref()
            .filter(|scene| scene.pieces().len() == 1)
            .zip(equations.as_ref());
        if same.is_some_and(|(scene, own)| own.repeat(&scene.pieces()[0])) {
            found.retain(|own| own.0 != Best::Pieces);
        }
        let winner = found.into_iter().max_by(|a, b| a.1.net.total_cmp(&b.1.net));
        let is_table = laws.is_some() && (points.variables() > SPACE || equations.is_none());
        let best = winner.map_or(
            if is_table {
                Best::Laws
            } else {
                Best::Equations
            },
            |own| own.0,
        );
        if let Some(own) = equations
            .as_mut()
            .filter(|own| best == Best::Equations && !own.variety.equations().is_empty())
        {
            own.short = applying(own.builder.clone().simplify(true).compute(&own.points))?;
        }
        Ok(Self {
            depends_on_units: winner.as_ref().is_some_and(is_trivial),
            best,
            equations,
            laws,
            pieces,
        })
    }
}
