//! Running the searches that apply.

use super::choice::choose;
use super::columns::{Columns, SPACE};
use super::result::{Best, Equations, Explanation};
use crate::error::{Error, Result};
use crate::models::equations::Variety;
use crate::models::laws::Laws;
use crate::models::pieces::Pieces;
use crate::points::EmpiricalPoints;

/// Pieces are sought in up to so many.
const MOST_FOR_PIECES: usize = 12;

fn equations(points: &EmpiricalPoints, columns: &Columns) -> Result<Equations> {
    let (mut builder, mut points) = (Variety::builder().estimate_noise(true), points.clone());
    let mut variety = builder.compute(&points)?;
    // With so many significant digits, cells near zero are the most precise, and the equations among those
    // outshine others that hold to the last digit too.
    let is_rounding = |variety: &Variety| {
        variety
            .noise()
            .is_some_and(|noise| noise[0] < columns.rounding)
    };
    let (n, degree) = (
        points.variables(),
        variety.degrees().last().copied().unwrap_or(0),
    );
    if n > SPACE && degree > 1 && is_rounding(&variety) && columns.have_fine_digits() {
        let (within, rounded) = (
            Variety::builder().max_degree(degree as u32),
            points.with_tolerance_of(&vec![columns.rounding; n])?,
        );
        let more = within.compute(&rounded)?;
        if is_rounding(&more) && more.dimension() < variety.dimension() {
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
            | Error::TooFewPoints { .. }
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
            return Ok(Self::of_laws(Some(Laws::find(rows)?)));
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
        let (columns, n, mut all) = (
            Columns::of(points),
            points.variables(),
            Self::of_laws(applying(Laws::find(points))?),
        );
        let is_table = n > SPACE && !columns.are_coordinates();
        if is_table
            && all
                .laws
                .as_ref()
                .is_some_and(|laws| columns.have_levels || !laws.is_empty())
        {
            return Ok(all);
        }
        if !is_table && n <= MOST_FOR_PIECES {
            all.pieces = applying(Pieces::builder().with_short_equations().compute(points))?;
        }
        all.equations = match equations(points, &columns) {
            Err(error @ Error::CoefficientRange { .. }) => return Err(error),
            Err(error) if all.laws.is_none() => return Err(error),
            outcome => applying(outcome)?,
        };
        (all.best, all.depends_on_units) = choose(&all, points, &columns)?;
        if let Some(own) = all
            .equations
            .as_mut()
            .filter(|own| all.best == Best::Equations && !own.variety.equations().is_empty())
        {
            own.short = applying(own.builder.clone().simplify(true).compute(&own.points))?;
        }
        Ok(all)
    }

    fn of_laws(laws: Option<Laws>) -> Self {
        Self {
            best: Best::Laws,
            laws,
            equations: None,
            pieces: None,
            depends_on_units: false,
        }
    }
}
