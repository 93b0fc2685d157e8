//! What some points lie on, if they are coordinates: one variety or shape, or several pieces.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use super::builder::Watch;
use super::columns::{Columns, SPACE};
use super::measure::{Judge, Worth};
use super::result::Best;
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::equations::{ErrorBars, Variety, VarietyBuilder};
use crate::models::pieces::{Piece, Pieces};
use crate::models::shapes::Shape;
use crate::points::EmpiricalPoints;

/// Pieces are sought in up to so many variables.
const MOST_FOR_PIECES: usize = 12;

/// Noise within this factor shows that the points which a piece leaves out are no strays.
const AS_CLOSE: f64 = 1.5;

/// A shape names some equations if its noise is within this factor of theirs.
const AS_GOOD_A_NAME: f64 = 1.15;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Equations {
    pub variety: Variety,
    pub shape: Option<Shape>,
    is_exact: bool,
    /// What they were found with.
    builder: VarietyBuilder,
    points: EmpiricalPoints,
}

/// The results of the searches that applied.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Geometry {
    pub equations: Option<Equations>,
    pub pieces: Option<Pieces>,
}

/// What the better of the two searches says.
pub(super) struct Claim {
    pub search: Best,
    pub worth: Worth,
    /// The share of the rows that it holds.
    pub held: f64,
    /// Whether the search for pieces, whose score can say "nothing", has found it too.
    pub is_a_piece: bool,
    pub is_exact: bool,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// One curved shape with a name whose sizes are determined, and whether the points go half of the way around it.
    Shape { is_surrounded: bool },
    /// One flat of this dimension.
    Flat(usize),
    /// One other variety of this codimension.
    Variety(usize),
    /// So many pieces.
    Several(usize),
}

/// The result of a search, or `None` where the data are too few or too many for a search.
pub(super) fn applying<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(
            Error::TooFewRows { .. }
            | Error::TooFewPoints { .. }
            | Error::TooManyVariables { .. }
            | Error::ScaleRange,
        ) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Equations {
    fn find(
        points: &EmpiricalPoints,
        columns: &Columns,
        budget: u64,
        watch: &mut Watch<'_>,
    ) -> Result<Self> {
        let builder = Variety::builder()
            .memory_budget(budget)
            .estimate_noise(true);
        let variety = builder.compute_with_progress(points, |_| watch.report(Best::Equations))?;
        Ok(Self {
            shape: builder.named_shape(&variety, points)?,
            is_exact: variety.noise().is_some_and(|noise| columns.is_exact(noise)),
            variety,
            builder,
            points: points.clone(),
        })
    }

    /// The equations without the terms that the data cannot tell from zero.
    pub fn shortened(&self, watch: &mut Watch<'_>) -> Result<Option<Variety>> {
        let builder = self.builder.clone().simplify(true);
        match builder.compute_with_progress(&self.points, |_| watch.report(Best::Equations)) {
            Err(Error::CoefficientRange { .. }) => Ok(None),
            outcome => applying(outcome),
        }
    }

    /// Whether they say what the `piece` does, of all the points and about as closely.
    fn repeat(&self, piece: &Piece) -> bool {
        let degrees = piece.equations().iter().map(Polynomial::degree);
        let holds_all = piece.members().len() == self.points.count();
        let is_as_close = self
            .variety
            .noise()
            .is_some_and(|noise| noise[0] <= AS_CLOSE * piece.noise()[0]);
        degrees.eq(self.variety.degrees()) && (holds_all || is_as_close || self.is_exact)
    }
}

impl Geometry {
    /// Runs the searches, that for pieces only `with_pieces`.
    pub fn find(
        points: &EmpiricalPoints,
        columns: &Columns,
        with_pieces: bool,
        budget: u64,
        watch: &mut Watch<'_>,
    ) -> Result<Self> {
        let mut geometry = Self::default();
        if with_pieces && points.variables() <= MOST_FOR_PIECES {
            let builder = Pieces::builder()
                .memory_budget(budget)
                .with_short_equations();
            geometry.pieces = match builder.search(points, &mut |_| watch.report(Best::Pieces)) {
                Err(Error::CoefficientRange { .. }) => None,
                outcome => applying(outcome)?,
            };
        }
        if watch.report(Best::Equations) == ControlFlow::Continue(()) {
            geometry.equations = applying(Equations::find(points, columns, budget, watch))?;
        }
        geometry.share_the_name(points);
        Ok(geometry)
    }

    /// The only piece, if the equations repeat it.
    fn repeated_piece(&self) -> Option<&Piece> {
        let [only] = self.pieces.as_ref()?.pieces() else {
            return None;
        };
        self.equations.as_ref()?.repeat(only).then_some(only)
    }

    /// The score of pieces allows for waves, and so knows a real sphere where a test on the equations takes it for
    /// an ellipsoid. Where both describe one thing, it gets the piece's name.
    fn share_the_name(&mut self, points: &EmpiricalPoints) {
        let Some(kind) = self
            .repeated_piece()
            .and_then(Piece::shape)
            .map(Shape::kind)
        else {
            return;
        };
        // The members determine it, so only the further points could keep it from being fitted.
        if let Some(equations) = &mut self.equations
            && equations.shape.as_ref().map(Shape::kind) != Some(kind)
            && let Ok(shape) = Shape::builder(kind).estimate_noise(true).compute(points)
            && equations
                .variety
                .noise()
                .is_some_and(|noise| shape.noise()[0] <= AS_GOOD_A_NAME * noise[0])
        {
            equations.shape = Some(shape);
        }
    }

    /// The pieces, since their score has weighed one variety against several. The equations speak where they repeat
    /// those, where there are none, and where they save far more, as for few points in many variables.
    pub fn claim(&self, judge: &Judge<'_>, columns: &Columns) -> Result<Option<Claim>> {
        let mut of_equations = None;
        if let Some(Equations { variety, shape, .. }) = &self.equations
            && let Some(noise) = variety.noise()
        {
            of_equations = Some(Claim {
                search: Best::Equations,
                worth: judge.of_equations(variety, shape.as_ref())?,
                held: 1.0,
                is_a_piece: self.repeated_piece().is_some(),
                is_exact: columns.is_exact(noise),
                form: Form::of(
                    shape.as_ref(),
                    &variety.degrees(),
                    variety.dimension(),
                    judge,
                ),
            });
        }
        let scene = self
            .pieces
            .as_ref()
            .filter(|scene| !scene.pieces().is_empty());
        let Some(scene) = scene.filter(|_| self.repeated_piece().is_none()) else {
            return Ok(of_equations);
        };
        let form = match scene.pieces() {
            [only] => {
                let degrees: Vec<u64> = only.equations().iter().map(Polynomial::degree).collect();
                Form::of(only.shape(), &degrees, only.dimension(), judge)
            }
            several => Form::Several(several.len()),
        };
        let of_pieces = Claim {
            search: Best::Pieces,
            worth: judge.of_pieces(scene)?,
            held: 1.0 - scene.outliers().len() as f64 / scene.count as f64,
            is_a_piece: true,
            is_exact: scene
                .pieces()
                .iter()
                .any(|piece| columns.is_exact(piece.noise())),
            form,
        };
        // Equations of a lower dimension than the pieces describe the rows of probes on their surface.
        let dimension = self
            .equations
            .as_ref()
            .map(|equations| equations.variety.dimension());
        let are_rows =
            judge.variables() == SPACE && dimension < Some(scene.pieces()[0].dimension());
        // Equations that the points leave open say nothing against pieces.
        let is_open = |equations: &Equations| {
            equations
                .variety
                .error_bars()
                .iter()
                .any(ErrorBars::leaves_shape_open)
        };
        let may_speak = !are_rows && !self.equations.as_ref().is_some_and(is_open);
        let is_far_better =
            |claim: &Claim| may_speak && judge.is_far_better(claim.worth, of_pieces.worth);
        Ok(Some(
            of_equations.filter(is_far_better).unwrap_or(of_pieces),
        ))
    }
}

impl Form {
    fn of(shape: Option<&Shape>, degrees: &[u64], dimension: usize, judge: &Judge<'_>) -> Self {
        if degrees.last() == Some(&1) {
            Self::Flat(dimension)
        } else if let Some(shape) = shape.filter(|shape| !shape.is_open()) {
            let angle = shape
                .extent(judge.some_rows())
                .ok()
                .and_then(|extent| extent.angle());
            Self::Shape {
                is_surrounded: angle.is_none_or(|angle| angle > PI),
            }
        } else {
            Self::Variety(judge.variables() - dimension)
        }
    }
}
