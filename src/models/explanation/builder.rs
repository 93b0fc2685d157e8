//! Setting up the one call, running the searches that apply, and choosing among their answers.

use std::ops::ControlFlow;

use super::columns::{Columns, Nature, SPACE};
use super::geometry::{Claim, Form, Geometry, applying};
use super::measure::Judge;
use super::result::{Best, Explanation};
use crate::error::{Error, Result};
use crate::models::laws::{Closeness, Law, Laws};
use crate::points::precision::Limits;
use crate::points::{EmpiricalPoints, sample};

/// Rows that are so many times closer to a zero set than shuffled ones do not owe that to the units.
const FREE_OF_UNITS: f64 = 10.0;

/// Among coordinates, equations that no piece confirms need only be so many times closer.
const CLOSER_THAN_CHANCE: f64 = 3.0;

/// In columns that may be no coordinates, pieces must hold this share of the rows.
const LEAST_HELD: f64 = 0.5;

/// Where geometry is unlikely, it is first tried on so many rows.
const TRIED_ROWS: usize = 4000;

/// The settings for finding an [`Explanation`].
///
/// ```
/// use stable_border_basis::{Best, Explanation};
///
/// let ring: Vec<_> = (0..80).map(f64::from).map(|t| [3.0 * t.cos(), 3.0 * t.sin()]).collect();
/// assert_eq!(Explanation::builder().names(["east", "north"]).compute(&ring)?.best(), Best::Equations);
/// assert_eq!(Explanation::builder().coordinates(false).compute(&ring)?.best(), Best::Laws);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct ExplanationBuilder {
    names: Option<Vec<String>>,
    are_coordinates: Option<bool>,
    memory_budget: u64,
}

/// The state of the search for an [`Explanation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExplanationProgress {
    search: Best,
}

impl ExplanationProgress {
    /// The search that is running.
    #[must_use]
    pub fn search(&self) -> Best {
        self.search
    }
}

/// The user's observer, which is not asked again once it has cancelled.
pub(super) struct Watch<'a> {
    observer: &'a mut dyn FnMut(ExplanationProgress) -> ControlFlow<()>,
    is_cancelled: bool,
}

impl Watch<'_> {
    pub fn report(&mut self, search: Best) -> ControlFlow<()> {
        self.is_cancelled =
            self.is_cancelled || (self.observer)(ExplanationProgress { search }).is_break();
        if self.is_cancelled {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl Explanation {
    /// The default settings.
    pub fn builder() -> ExplanationBuilder {
        ExplanationBuilder {
            names: None,
            are_coordinates: None,
            memory_budget: Limits::default().memory_budget,
        }
    }

    /// The best explanation of these rows. If any has a gap, which NaN marks, only laws are sought.
    ///
    /// # Errors
    ///
    /// As for [`ExplanationBuilder::compute`].
    pub fn find(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        Self::builder().compute(rows)
    }

    /// The same for points that may hold more digits than f64, as those of a file can. Their tolerance plays no part.
    ///
    /// # Errors
    ///
    /// If they are too few for any search.
    pub fn of_points(points: &EmpiricalPoints) -> Result<Self> {
        Self::builder().compute_for_points(points, |_| ControlFlow::Continue(()))
    }
}

impl ExplanationBuilder {
    /// The names of the columns. Those of axes, such as x, y, z or east, north, make them coordinates, and any others
    /// make them a table. Without names, or with such as x1, x2, their spreads decide.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Whether the columns are coordinates in one unit, whatever their names. If not, only laws are sought.
    pub fn coordinates(mut self, are_coordinates: bool) -> Self {
        self.are_coordinates = Some(are_coordinates);
        self
    }

    /// The most memory, in bytes, that any one search may need. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.memory_budget = bytes;
        self
    }

    /// Finds the best explanation. If any row has a gap, which NaN marks, only laws are sought.
    ///
    /// # Errors
    ///
    /// If there are no rows, or they differ in length or from the names, or have an infinite cell; if they have no gap
    /// and are too few for any search; or if the memory budget is too small.
    pub fn compute(
        &self,
        rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Explanation> {
        self.compute_with_progress(rows, |_| ControlFlow::Continue(()))
    }

    /// The same, calling `observer` at each step of each search. If that breaks, the result is the best so far, and
    /// is not [complete](Explanation::is_complete).
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn compute_with_progress(
        &self,
        rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
        mut observer: impl FnMut(ExplanationProgress) -> ControlFlow<()>,
    ) -> Result<Explanation> {
        let rows: Vec<_> = rows.into_iter().collect();
        let rows: Vec<&[f64]> = rows.iter().map(AsRef::as_ref).collect();
        if !rows.iter().copied().flatten().any(|cell| cell.is_nan()) {
            return self.compute_for_points(&EmpiricalPoints::alike(rows)?, observer);
        }
        self.nature(rows[0].len())?;
        let watch = &mut Watch {
            observer: &mut observer,
            is_cancelled: false,
        };
        let laws = self.laws(&rows, watch)?;
        Ok(Explanation::of_laws(laws, !watch.is_cancelled))
    }

    /// The same for points that may hold more digits than f64, as those of a file can. Their tolerance plays no part.
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn compute_for_points(
        &self,
        points: &EmpiricalPoints,
        mut observer: impl FnMut(ExplanationProgress) -> ControlFlow<()>,
    ) -> Result<Explanation> {
        let watch = &mut Watch {
            observer: &mut observer,
            is_cancelled: false,
        };
        self.explain(points, watch)
    }

    fn nature(&self, variables: usize) -> Result<Nature> {
        if let Some(names) = self.names.as_ref().filter(|names| names.len() != variables) {
            return Err(Error::VariableCount {
                expected: variables,
                found: names.len(),
            });
        }
        Ok(match (self.are_coordinates, &self.names) {
            (Some(true), _) => Nature::Coordinates,
            (Some(false), _) => Nature::Table,
            (None, Some(names)) => Nature::of_names(names),
            (None, None) => Nature::Unknown,
        })
    }

    fn laws(&self, rows: &[&[f64]], watch: &mut Watch<'_>) -> Result<Option<Laws>> {
        let builder = Laws::builder().memory_budget(self.memory_budget);
        applying(builder.compute_with_progress(rows, |_| watch.report(Best::Laws)))
    }

    fn explain(&self, points: &EmpiricalPoints, watch: &mut Watch<'_>) -> Result<Explanation> {
        let nature = self.nature(points.variables())?;
        let rows: Vec<&[f64]> = points.iter().collect();
        let laws = self.laws(&rows, watch)?;
        let rules = Rules {
            nature,
            columns: Columns::of(points),
            variables: points.variables(),
            laws: laws.as_ref().filter(|laws| !laws.is_empty()),
        };
        let mut geometry = Geometry::default();
        let mut answer = None;
        if rules.is_geometry_sought() && self.is_promising(&rules, &rows, watch)? {
            let points = points.with_tolerance_of(&vec![1.0; points.variables()])?;
            geometry = Geometry::find(
                &points,
                &rules.columns,
                nature != Nature::Named,
                self.memory_budget,
                watch,
            )?;
            answer = rules.answer(&geometry, &Judge::new(rows))?;
        }
        let is_cancelled = watch.is_cancelled;
        if laws.is_none()
            && geometry.equations.is_none()
            && points.count() <= points.variables()
            && !is_cancelled
        {
            return Err(Error::TooFewPoints {
                found: points.count(),
                needed: points.variables() + 1,
            });
        }
        let mut explanation = Explanation::of_laws(laws, !is_cancelled);
        if let Some(claim) = answer {
            explanation.best = claim.search;
            explanation.depends_on_units =
                !nature.has_coordinates() && claim.worth.closeness() < CLOSER_THAN_CHANCE;
            if let Some(equations) = geometry
                .equations
                .as_ref()
                .filter(|_| claim.search == Best::Equations && !is_cancelled)
            {
                explanation.short_variety =
                    equations.shortened(watch)?.filter(|_| !watch.is_cancelled);
                explanation.is_complete = !watch.is_cancelled;
            }
        }
        explanation.geometry = geometry;
        Ok(explanation)
    }

    /// Whether geometry is likely, or cheap, or wins on a sample of the `rows`.
    fn is_promising(
        &self,
        rules: &Rules<'_>,
        rows: &[&[f64]],
        watch: &mut Watch<'_>,
    ) -> Result<bool> {
        let is_likely = rules.nature.has_coordinates()
            || (rules.nature == Nature::Unknown && rules.variables <= SPACE);
        if is_likely || rows.len() <= 2 * TRIED_ROWS {
            return Ok(true);
        }
        let some: Vec<&[f64]> = sample(rows.len(), TRIED_ROWS)
            .into_iter()
            .map(|row| rows[row])
            .collect();
        let points = EmpiricalPoints::alike(&some)?;
        let geometry = Geometry::find(
            &points,
            &rules.columns,
            rules.nature != Nature::Named,
            self.memory_budget,
            watch,
        )?;
        let claim = geometry.claim(&Judge::new(some), &rules.columns)?;
        let Some(claim) = claim.filter(|claim| rules.is_an_answer(claim)) else {
            return Ok(false);
        };
        let says_more_than = |laws: &Laws| match claim.form {
            Form::Flat(dimension) => rules.variables - dimension > laws.iter().count(),
            Form::Variety(codimension) => codimension > laws.iter().count(),
            Form::Shape { .. } | Form::Several(_) => true,
        };
        Ok(rules
            .laws
            .is_none_or(|laws| says_more_than(laws) || rules.is_plainer_than(&claim, laws)))
    }
}

/// What decides whether geometry explains some rows.
struct Rules<'a> {
    nature: Nature,
    columns: Columns,
    variables: usize,
    /// Unless there are none.
    laws: Option<&'a Laws>,
}

impl Rules<'_> {
    fn is_geometry_sought(&self) -> bool {
        match self.nature {
            Nature::Coordinates | Nature::Axes => true,
            Nature::Unknown => self.variables <= SPACE || self.columns.are_alike(),
            Nature::Named => self.columns.are_alike() && self.laws.is_none(),
            Nature::Table => false,
        }
    }

    /// The claim of the `geometry`, if that is the answer.
    fn answer(&self, geometry: &Geometry, judge: &Judge<'_>) -> Result<Option<Claim>> {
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
    fn is_an_answer(&self, claim: &Claim) -> bool {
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
    fn is_plainer_than(&self, claim: &Claim, laws: &Laws) -> bool {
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
