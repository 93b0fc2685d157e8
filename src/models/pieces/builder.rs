//! Setting up the search for pieces, and running it.

use std::ops::ControlFlow;

use super::catalogue::Catalogue;
use super::fitting::Fitter;
use super::result::Pieces;
use super::search::{MOST_SEARCHED, Observer, PiecesProgress, search};
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::equations::gauss_newton::span::support_of;
use crate::models::equations::{Variety, VarietyBuilder};
use crate::models::shapes::{Shape, ShapeBuilder, ShapeKind};
use crate::models::space::Placed;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// In more variables than this, neighbours say little.
const MOST_VARIABLES: usize = 100;

/// The numbers that the search holds for each point of its sample: its neighbours, and the claims of the pieces.
const NUMBERS_PER_POINT: usize = 300;

/// The settings for finding [`Pieces`].
///
/// ```
/// use stable_border_basis::{Pieces, ShapeKind};
///
/// let ring = |radius: f64, count: u32| (0..count).map(f64::from).map(move |t| [radius * t.cos(), radius * t.sin()]);
/// let builder = Pieces::builder().kinds([ShapeKind::Circle]).tolerance(0.01).least_size(100);
/// let scene = builder.compute(ring(1.0, 200).chain(ring(2.0, 60)))?;
/// assert_eq!((scene.pieces().len(), scene.outliers().len()), (1, 60));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PiecesBuilder {
    tolerance: Option<f64>,
    kinds: Option<Vec<ShapeKind>>,
    radius: Option<f64>,
    direction: Option<Vec<f64>>,
    least_size: usize,
    /// The settings for pieces without a name, which hold the span and the memory budget.
    variety: VarietyBuilder,
}

impl Pieces {
    /// The default settings.
    pub fn builder() -> PiecesBuilder {
        PiecesBuilder {
            tolerance: None,
            kinds: None,
            radius: None,
            direction: None,
            least_size: 0,
            variety: Variety::builder().estimate_noise(true),
        }
    }

    /// The pieces of these points.
    ///
    /// # Errors
    ///
    /// As for [`PiecesBuilder::compute`].
    pub fn find(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        Self::builder().compute(rows)
    }
}

impl PiecesBuilder {
    /// No member is further than this from its piece, and pieces that one simpler shape holds within it are that shape.
    pub fn tolerance(mut self, distance: f64) -> Self {
        self.tolerance = Some(distance);
        self
    }

    /// Every piece is a shape of one of these kinds.
    pub fn kinds(mut self, kinds: impl IntoIterator<Item = ShapeKind>) -> Self {
        self.kinds = Some(kinds.into_iter().collect());
        self.variety.span = None;
        self
    }

    /// Every circle, sphere, cylinder and ring of a torus has this radius. The points of those with another are strays.
    ///
    /// ```
    /// use stable_border_basis::Pieces;
    ///
    /// let ring = |radius: f64| (0..100).map(f64::from).map(move |t| [radius * t.cos(), radius * t.sin()]);
    /// let scene = Pieces::builder().radius(2.0).compute(ring(1.0).chain(ring(2.0)))?;
    /// assert_eq!(scene.pieces()[0].members(), Vec::from_iter(100..200));
    /// assert_eq!(scene.outliers().len(), 100);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    pub fn radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }

    /// Every shape that has a [direction](crate::Geometry) has this one: a plane as its normal, and a cylinder as
    /// its axis. The points of those with another are strays.
    pub fn direction(mut self, direction: impl AsRef<[f64]>) -> Self {
        self.direction = Some(direction.as_ref().to_vec());
        self
    }

    /// Every piece has one equation in the [span](VarietyBuilder::span) of these polynomials. This takes the
    /// place of any kinds.
    pub fn span<T: Scalar>(mut self, polynomials: impl IntoIterator<Item = Polynomial<T>>) -> Self {
        self.kinds = None;
        self.variety = self.variety.span(polynomials);
        self
    }

    /// The points of a piece with fewer members than this are strays.
    pub fn least_size(mut self, members: usize) -> Self {
        self.least_size = members;
        self
    }

    /// The most memory, in bytes, that the search may need. The default is 4 GiB.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.variety = self.variety.memory_budget(bytes);
        self
    }

    /// Pieces without a name leave out the terms that the data cannot tell from zero.
    pub(crate) fn with_short_equations(mut self) -> Self {
        self.variety = self.variety.simplify(true);
        self
    }

    /// Finds the pieces.
    ///
    /// # Errors
    ///
    /// If there are no points, or they differ in length, have more than 100 variables or a coordinate that is not
    /// finite; if the tolerance is negative, a kind does not exist in these variables, no kind can have the radius or
    /// the direction, or the span is empty or dependent; or if the memory budget is too small.
    pub fn compute(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Pieces> {
        self.compute_with_progress(rows, |_| ControlFlow::Continue(()))
    }

    /// Finds the pieces, and calls `observer` every few moves. If that breaks, the result has the
    /// pieces so far and is not [complete](Pieces::is_complete).
    ///
    /// # Errors
    ///
    /// As for [`Self::compute`].
    pub fn compute_with_progress(
        &self,
        rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
        mut observer: impl FnMut(PiecesProgress) -> ControlFlow<()>,
    ) -> Result<Pieces> {
        self.search(&EmpiricalPoints::alike(rows)?, &mut observer)
    }

    fn check(&self, points: &EmpiricalPoints) -> Result<()> {
        let count = points.count();
        let variables = points.variables();
        if variables > MOST_VARIABLES {
            return Err(Error::TooManyVariables {
                found: variables,
                limit: MOST_VARIABLES,
            });
        }
        if let Some(tolerance) = self.tolerance
            && !(0.0..f64::INFINITY).contains(&tolerance)
        {
            return Err(Error::InvalidTolerance {
                column: 0,
                value: tolerance.to_decimal(),
            });
        }
        for kind in self.kinds.iter().flatten() {
            kind.check_variables(variables)?;
        }
        // Four copies of the points, their landmarks, labels and distances, and the search.
        let numbers = count * (4 * variables + 8) + NUMBERS_PER_POINT * count.min(MOST_SEARCHED);
        self.variety.limits.check_memory::<f64>(numbers as f64, 53)
    }

    /// The settings of each kind that the known radius or direction applies to.
    fn held_shapes(&self, variables: usize) -> Result<Vec<(ShapeKind, ShapeBuilder)>> {
        let mut kinds = self.kinds.clone().unwrap_or(ShapeKind::ALL.to_vec());
        kinds.retain(|kind| kind.exists_in(variables) && self.variety.span.is_none());
        let has_none = |what| Error::InvalidConstraint {
            kind: kinds.first().copied().unwrap_or(ShapeKind::Line),
            what,
            problem: "no piece that is sought has one",
        };
        if self.radius.is_some() && !kinds.iter().any(|kind| kind.has_radius()) {
            return Err(has_none("radius"));
        }
        if self.direction.is_some() && !kinds.iter().any(|kind| kind.has_direction(variables)) {
            return Err(has_none("direction"));
        }
        let mut held = Vec::new();
        for &kind in &kinds {
            let mut builder = Shape::builder(kind);
            if let Some(radius) = self.radius.filter(|_| kind.has_radius()) {
                builder = builder.radius(radius);
            }
            if let Some(direction) = self
                .direction
                .as_ref()
                .filter(|_| kind.has_direction(variables))
            {
                builder = builder.direction(direction);
            }
            if builder != Shape::builder(kind) {
                held.push((kind, builder));
            }
        }
        Ok(held)
    }

    fn catalogue(&self, placed: &Placed, held: &[(ShapeKind, ShapeBuilder)]) -> Result<Catalogue> {
        let mut problems = Vec::new();
        for (kind, builder) in held {
            problems.push((*kind, builder.problem(&placed.space)?));
        }
        let frame = placed.space.frame();
        let span = match &self.variety.span {
            Some(span) => Some(support_of(
                &span.read(&frame)?,
                &frame,
                self.variety.limits,
            )?),
            None => None,
        };
        Ok(Catalogue::new(
            placed.space.variables(),
            self.kinds.clone(),
            problems,
            span,
        ))
    }

    pub(crate) fn search(
        &self,
        points: &EmpiricalPoints,
        observer: Observer<'_>,
    ) -> Result<Pieces> {
        self.check(points)?;
        let placed = Placed::new(points, None, true)?;
        let held = self.held_shapes(points.variables())?;
        let catalogue = self.catalogue(&placed, &held)?;
        let tolerance = self
            .tolerance
            .map(|distance| (distance / placed.space.scale).max(placed.cloud.resolution));
        let mut found = search(&placed.cloud, &catalogue, tolerance, observer);
        let fitter = Fitter {
            points,
            placed: &placed,
            catalogue: &catalogue,
            variety: &self.variety,
            held: &held,
            least_size: self.least_size,
        };
        let pieces = fitter.pieces(&mut found.classifier, found.models)?;
        Ok(Pieces {
            space: placed.space,
            classifier: found.classifier,
            pieces,
            count: points.count(),
            is_complete: found.is_complete,
        })
    }
}
