//! Which answer stands: the laws, the geometry, or nothing.

use super::columns::{Columns, Nature, SPACE};
use super::geometry::{Claim, Form, Geometry};
use super::measure::Judge;
use crate::error::Result;
use crate::models::laws::{Closeness, Law, Laws};

/// Rows that are so many times closer to a zero set than shuffled ones do not owe that to the units.
const FREE_OF_UNITS: f64 = 10.0;

/// Among coordinates, equations that no piece confirms need only be so many times closer than shuffled rows.
pub(super) const CLOSER_THAN_CHANCE: f64 = 3.0;

/// In columns that may be no coordinates, pieces must hold this share of the rows.
const LEAST_HELD: f64 = 0.5;

/// What decides whether geometry explains some rows.
pub(super) struct Rules<'a> {
    pub nature: Nature,
    pub columns: Columns,
    pub variables: usize,
    /// The laws of the rows, unless there are none.
    pub laws: Option<&'a Laws>,
}

impl Rules<'_> {
    pub fn is_geometry_sought(&self) -> bool {
        match self.nature {
            Nature::Coordinates | Nature::Axes => true,
            Nature::Unknown => self.variables <= SPACE || self.columns.are_alike(),
            Nature::Named => self.columns.are_alike() && self.laws.is_none(),
            Nature::Table => false,
        }
    }

    /// The claim of the `geometry`, if that is the answer.
    pub fn answer(&self, geometry: &Geometry, judge: &Judge<'_>) -> Result<Option<Claim>> {
        let Some(claim) = geometry
            .claim(judge, &self.columns)?
            .filter(|claim| self.is_an_answer(claim))
        else {
            return Ok(None);
        };
        let Some(laws) = self.laws else {
            return Ok(Some(claim));
        };
        // Where both say about the same, the plainer one is the answer.
        let of_laws = judge.of_laws(laws)?;
        let wins = if self.is_plainer_than(&claim, laws) {
            !judge.is_far_better(of_laws, claim.worth)
        } else {
            judge.is_far_better(claim.worth, of_laws)
        };
        Ok(wins.then_some(claim))
    }

    /// Whether a `claim` explains the rows, and is not merely true of them.
    pub fn is_an_answer(&self, claim: &Claim) -> bool {
        let closeness = claim.worth.closeness();
        let stands_out = claim.is_a_piece || closeness >= CLOSER_THAN_CHANCE;
        match self.nature {
            Nature::Coordinates => stands_out || claim.is_exact,
            // Codes and counts lie exactly on the lines of their grid.
            _ if claim.is_exact && self.columns.have_levels => false,
            Nature::Axes => stands_out || claim.is_exact,
            // Any smooth trend has some conic near it, so a table must show most of a shape, or several equations.
            // Exact ones that are no laws only list the values which its groups of rows repeat.
            Nature::Named | Nature::Table => {
                let is_convincing = match claim.form {
                    Form::Shape { is_surrounded } => is_surrounded,
                    Form::Variety(codimension) => {
                        codimension > 1 && self.variables > SPACE && !claim.is_exact
                    }
                    Form::Flat(_) | Form::Several(_) => false,
                };
                is_convincing && closeness >= FREE_OF_UNITS
            }
            Nature::Unknown if self.columns.are_alike() => stands_out,
            // A level floor is no closer than its shuffled rows are.
            Nature::Unknown => {
                let may_be_a_floor = claim.form == Form::Flat(2) && self.laws.is_none();
                (may_be_a_floor && !self.columns.have_levels)
                    || (closeness >= FREE_OF_UNITS && claim.held >= LEAST_HELD)
            }
        }
    }

    /// A shape with its sizes is plainer than any law, and so is a flat among coordinates. A law that holds to the
    /// last digit is plainer than other equations, and so is any law in columns that differ in their spreads, or among
    /// further columns that it has nothing to do with.
    pub fn is_plainer_than(&self, claim: &Claim, laws: &Laws) -> bool {
        let are_noisy = laws
            .iter()
            .all(|law| matches!(law.closeness(), Closeness::Noisy { .. }));
        let are_coordinates = self.nature.has_coordinates() || self.columns.are_alike();
        let is_in_a_law = |column: usize| {
            let mut terms = laws.iter().flat_map(|law| law.polynomial().terms());
            self.variables <= SPACE || terms.any(|(term, _)| term.exponents()[column] > 0)
        };
        match claim.form {
            Form::Shape { .. } => true,
            Form::Flat(_) if self.nature.has_coordinates() => true,
            Form::Flat(_) | Form::Variety(_) => {
                are_coordinates && are_noisy && (0..self.variables).all(is_in_a_law)
            }
            // The law then holds for only some of the pieces, or is the product of their equations.
            Form::Several(count) => {
                let is_about_them = |law: &Law| {
                    !law.outliers().is_empty() || law.polynomial().degree() >= count as u64
                };
                are_coordinates && laws.iter().any(is_about_them)
            }
        }
    }
}
