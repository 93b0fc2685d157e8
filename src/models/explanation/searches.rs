//! Running the searches that apply, and keeping the best.

use super::columns::Columns;
use super::measure::{Judge, Worth};
use super::result::{Best, Equations, Explanation};
use crate::error::{Error, Result};
use crate::models::equations::Variety;
use crate::models::laws::Laws;
use crate::models::pieces::{Piece, Pieces};
use crate::points::EmpiricalPoints;

/// Up to so many columns can be the coordinates of a shape, whatever they look like.
const SPACE: usize = 3;

/// Pieces are sought in up to so many.
const MOST_FOR_PIECES: usize = 12;

/// Equations take the noise as alike in all columns. Rows that are so many times closer than shuffled ones do not
/// owe that to the units. At the second figure, they are hardly closer at all.
const CLOSE: (f64, f64) = (10.0, 1.5);

/// Digits are rounding, and no coarse measurement, if their unit is below this share of the spread.
const FINE: f64 = 1e-3;

/// Noise below this share of the spread is none.
const EXACT: f64 = 1e-9;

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
    if n > SPACE
        && degree > 1
        && is_rounding(&variety)
        && columns.rounding < FINE * columns.least_spread
    {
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
                .is_some_and(|laws| columns.have_levels || !laws.laws().is_empty())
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
        let mut rivals = all.rivals(
            &Judge::new(points.iter().collect(), columns.are_alike),
            &columns,
        )?;
        let (had_any, has_laws) = (
            !rivals.is_empty(),
            rivals.iter().any(|own| own.0 == Best::Laws),
        );
        let least = match n > SPACE || has_laws {
            true if columns.are_coordinates() => CLOSE.1,
            true => CLOSE.0,
            false => 0.0,
        };
        rivals.retain(|(search, worth)| *search == Best::Laws || worth.closeness() >= least);
        match rivals
            .into_iter()
            .max_by(|a, b| a.1.net.total_cmp(&b.1.net))
        {
            Some((best, worth)) => {
                all.best = best;
                all.depends_on_units = best != Best::Laws
                    && worth.closeness()
                        < if columns.are_coordinates() {
                            CLOSE.1
                        } else {
                            CLOSE.0
                        };
            }
            None if all.laws.is_none()
                || (!had_any && columns.are_coordinates() && all.equations.is_some()) =>
            {
                all.best = Best::Equations
            }
            None => {}
        }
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

    /// The searches that have something to say, with its worth.
    fn rivals(&self, judge: &Judge<'_>, columns: &Columns) -> Result<Vec<(Best, Worth)>> {
        // The levels of a column lie on exact planes, which explain nothing.
        let is_exact =
            |noise: &[f64]| columns.have_levels && noise[0] < EXACT * columns.least_spread;
        let mut rivals = Vec::new();
        if let Some(laws) = self.laws.as_ref().filter(|laws| !laws.laws().is_empty()) {
            rivals.push((Best::Laws, judge.of_laws(laws)?));
        }
        if let Some(scene) = self
            .pieces
            .as_ref()
            .filter(|scene| !scene.pieces().is_empty())
        {
            let repeats =
                |only: &Piece| self.equations.as_ref().is_some_and(|own| own.repeat(only));
            let is_levels = scene
                .pieces()
                .iter()
                .any(|piece| is_exact(piece.noise()) && piece.equations()[0].degree() == 1);
            let worth = judge.of_pieces(scene)?;
            let is_idle = matches!(scene.pieces(), [only] if repeats(only))
                || (columns.have_levels
                    && scene.pieces()[0].equations().len() > 1
                    && worth.closeness() < CLOSE.1);
            rivals.extend((!is_levels && !is_idle).then_some((Best::Pieces, worth)));
        }
        if let Some((own, noise)) = self
            .equations
            .as_ref()
            .and_then(|own| Some((own, own.variety.noise()?)))
        {
            let worth = judge.of_equations(&own.variety, own.shape.as_ref())?;
            // So does a line that only says that some counts are small.
            let is_idle = (is_exact(noise) && worth.closeness() < CLOSE.0)
                || (columns.have_levels
                    && own.variety.dimension() == 1
                    && worth.closeness() < CLOSE.1);
            let is_rows = rivals.iter().any(|own| own.0 == Best::Pieces)
                && self
                    .pieces
                    .as_ref()
                    .is_some_and(|scene| own.are_rows_of(scene));
            rivals.extend((!is_idle && !is_rows).then_some((Best::Equations, worth)));
        }
        Ok(rivals)
    }
}
