//! Which of the searches' results is the answer. Some are true of the rows and still explain nothing.

use super::columns::{Columns, SPACE};
use super::measure::{Judge, Worth};
use super::result::{Best, Equations, Explanation};
use crate::error::Result;
use crate::models::pieces::{Piece, Pieces};
use crate::points::EmpiricalPoints;

/// Equations take the noise as alike in all columns. Rows that are so many times closer than shuffled ones do not
/// owe that to the units.
const CLOSE: f64 = 10.0;

/// Below this, they are hardly closer at all.
const HARDLY: f64 = 1.5;

/// Noise below this share of the spread is none.
const EXACT: f64 = 1e-6;

/// In columns that are no coordinates, pieces must hold this share of the rows.
const HELD: f64 = 0.25;

/// What a search for zero sets has found, as far as the choice goes by it.
struct Claim {
    search: Best,
    worth: Worth,
    /// That of its first zero set.
    dimension: usize,
    /// Whether it has a curved zero set, and a flat one, with no noise.
    has_exact_curve: bool,
    has_exact_flat: bool,
}

struct Chooser<'a> {
    judge: Judge<'a>,
    columns: &'a Columns,
    variables: usize,
    has_laws: bool,
}

impl Chooser<'_> {
    fn is_exact(&self, noise: &[f64]) -> bool {
        noise[0] < EXACT * self.columns.least_spread
    }

    fn of_pieces(&self, scene: &Pieces, equations: Option<&Equations>) -> Result<Option<Claim>> {
        let (pieces, rows) = (scene.pieces(), scene.labels().len());
        let is_repeated = matches!((pieces, equations), ([only], Some(own)) if own.repeat(only));
        let is_slight = ((rows - scene.outliers().len()) as f64) < HELD * rows as f64;
        if pieces.is_empty() || is_repeated || (is_slight && !self.columns.are_coordinates()) {
            return Ok(None);
        }
        let exact = || pieces.iter().filter(|piece| self.is_exact(piece.noise()));
        let is_flat = |piece: &Piece| piece.equations()[0].degree() == 1;
        Ok(Some(Claim {
            search: Best::Pieces,
            worth: self.judge.of_pieces(scene)?,
            dimension: pieces[0].dimension(),
            has_exact_curve: !exact().all(is_flat),
            has_exact_flat: exact().any(is_flat),
        }))
    }

    fn of_equations(&self, own: &Equations) -> Result<Option<Claim>> {
        let Some(noise) = own.variety.noise() else {
            return Ok(None);
        };
        let (is_exact, is_flat) = (
            self.is_exact(noise),
            own.variety.degrees().last() == Some(&1),
        );
        Ok(Some(Claim {
            search: Best::Equations,
            worth: self.judge.of_equations(&own.variety, own.shape.as_ref())?,
            dimension: own.variety.dimension(),
            has_exact_curve: is_exact && !is_flat,
            has_exact_flat: is_exact && is_flat,
        }))
    }

    /// Whether it only describes the grid that codes, counts and coarse digits lie on.
    fn is_grid(&self, claim: &Claim) -> bool {
        let is_loose = claim.worth.closeness() < CLOSE;
        if self.columns.have_levels {
            let is_levels = claim.has_exact_flat && (is_loose || claim.search == Best::Pieces);
            return is_levels || claim.has_exact_curve;
        }
        // A law that holds to rounding leaves the rows on a few parallel sheets.
        claim.has_exact_curve && self.has_laws && !self.columns.have_fine_digits()
    }

    /// The closeness from which a claim owes nothing to the units.
    fn free_of_units(&self) -> f64 {
        if self.columns.are_coordinates() {
            HARDLY
        } else {
            CLOSE
        }
    }

    /// The least closeness at which a `claim` is an answer.
    fn least_closeness(&self, claim: &Claim) -> f64 {
        if self.variables > SPACE || self.has_laws {
            return self.free_of_units();
        }
        // A level floor is no closer than its shuffled rows are.
        let may_be_floor = claim.dimension == 2 && !self.columns.have_levels;
        if may_be_floor || self.columns.are_coordinates() {
            0.0
        } else {
            HARDLY
        }
    }

    /// The claims of the pieces and of the equations, less those that explain nothing.
    fn claims(&self, all: &Explanation) -> Result<Vec<Claim>> {
        let (mut claims, equations) = (Vec::new(), all.equations.as_ref());
        let mut is_rows = false;
        if let Some(scene) = &all.pieces {
            claims.extend(
                self.of_pieces(scene, equations)?
                    .filter(|claim| !self.is_grid(claim)),
            );
            is_rows = !claims.is_empty() && equations.is_some_and(|own| own.are_rows_of(scene));
        }
        if let Some(own) = equations.filter(|_| !is_rows) {
            claims.extend(self.of_equations(own)?.filter(|claim| !self.is_grid(claim)));
        }
        Ok(claims)
    }
}

/// Whether the `pieces` mostly sort the rows by one column, as a line for each year does.
fn are_levels(pieces: &[Piece], points: &EmpiricalPoints) -> bool {
    let is_level = |piece: &Piece, column: usize| {
        let (members, value) = (piece.members(), |p: usize| points.point(p)[column]);
        piece.dimension() + 1 == points.variables()
            && members.iter().all(|&p| value(p) == value(members[0]))
    };
    (0..points.variables()).any(|column| {
        let levels = pieces
            .iter()
            .filter(|piece| is_level(piece, column))
            .count();
        levels > 2 && 3 * levels > 2 * pieces.len()
    })
}

/// The best search, and whether its answer depends on the units.
pub(super) fn choose(
    all: &Explanation,
    points: &EmpiricalPoints,
    columns: &Columns,
) -> Result<(Best, bool)> {
    let laws = all.laws.as_ref().filter(|laws| !laws.is_empty());
    let is_sorted = |scene: &Pieces| are_levels(scene.pieces(), points);
    let columns = &Columns {
        have_levels: columns.have_levels || all.pieces.as_ref().is_some_and(is_sorted),
        ..*columns
    };
    let chooser = Chooser {
        judge: Judge::new(points.iter().collect(), columns.are_alike),
        variables: points.variables(),
        has_laws: laws.is_some(),
        columns,
    };
    let mut claims = chooser.claims(all)?;
    let is_featureless = claims.is_empty() && columns.are_coordinates() && all.equations.is_some();
    claims.retain(|claim| claim.worth.closeness() >= chooser.least_closeness(claim));
    if let Some(laws) = laws {
        let bar = chooser.judge.of_laws(laws)?.net;
        claims.retain(|claim| claim.worth.net >= bar);
    }
    Ok(
        match claims
            .iter()
            .max_by(|a, b| a.worth.net.total_cmp(&b.worth.net))
        {
            Some(best) => (
                best.search,
                best.worth.closeness() < chooser.free_of_units(),
            ),
            None if all.laws.is_none() || (laws.is_none() && is_featureless) => {
                (Best::Equations, false)
            }
            None => (Best::Laws, false),
        },
    )
}
