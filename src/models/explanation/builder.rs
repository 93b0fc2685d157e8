//! Setting up the one call, and running the searches that apply.

use std::ops::ControlFlow;

use super::columns::{Columns, Nature, SPACE};
use super::geometry::{Form, Geometry, applying};
use super::measure::Judge;
use super::result::{Best, Explanation};
use super::rules::{CLOSER_THAN_CHANCE, Rules};
use crate::error::{Error, Result};
use crate::models::laws::Laws;
use crate::points::precision::Limits;
use crate::points::{EmpiricalPoints, sample};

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

    /// The best explanation of points that may hold more digits than f64, as those of a file can. Their tolerance plays no part.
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

    /// Finds the best explanation, and calls `observer` at each step of each search. If that breaks, the result is the best so far, and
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

    /// Finds the best explanation of points that may hold more digits than f64, as those of a file can. Their tolerance plays no part.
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
            if claim.search == Best::Equations
                && !is_cancelled
                && let Some(equations) = &geometry.equations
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
