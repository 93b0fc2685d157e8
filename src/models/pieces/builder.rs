//! Setting up the search for pieces, and running it.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::atlas::Atlas;
use super::fitting::Fitter;
use super::locus::{Catalogue, Model};
use super::result::{Piece, Pieces};
use super::search::{MOST_SEARCHED, PiecesProgress, Search};
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::equations::gauss_newton::span::support_of;
use crate::models::equations::{Variety, VarietyBuilder};
use crate::models::shapes::ShapeKind;
use crate::models::space::Placed;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// In more variables than this, neighbours say little.
const MOST_VARIABLES: usize = 100;

/// The numbers that the candidates hold for each point of the sample, in a crowded scene.
const HELD: f64 = 2000.0;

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
    least_size: usize,
    /// It holds the span and the memory budget.
    variety: VarietyBuilder,
}

impl Pieces {
    /// The default settings.
    pub fn builder() -> PiecesBuilder {
        PiecesBuilder {
            tolerance: None,
            kinds: None,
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
        (self.kinds, self.variety.span) = (Some(kinds.into_iter().collect()), None);
        self
    }

    /// Every piece has one equation in the [span](VarietyBuilder::span) of these polynomials. This takes the
    /// place of any kinds.
    pub fn span<T: Scalar>(mut self, polynomials: impl IntoIterator<Item = Polynomial<T>>) -> Self {
        (self.kinds, self.variety) = (None, self.variety.span(polynomials));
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
    /// finite; if the tolerance is negative, a kind does not exist in these variables, or the span is empty or
    /// dependent; or if the memory budget is too small.
    pub fn compute(&self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Pieces> {
        self.compute_with_progress(rows, |_| ControlFlow::Continue(()))
    }

    /// Finds the pieces, and calls `observer` every few candidates. If that breaks, the result has the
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
        let (count, n) = (points.count(), points.variables());
        if n > MOST_VARIABLES {
            return Err(Error::TooManyVariables {
                found: n,
                limit: MOST_VARIABLES,
            });
        }
        if let Some(tolerance) = self
            .tolerance
            .filter(|own| !(0.0..f64::INFINITY).contains(own))
        {
            return Err(Error::InvalidTolerance {
                column: 0,
                value: tolerance.to_decimal(),
            });
        }
        self.kinds
            .iter()
            .flatten()
            .try_for_each(|kind| kind.check_variables(n))?;
        // Four copies of the points, their labels, distances and order, and the candidates.
        self.variety.limits.check_memory::<f64>(
            (count * (4 * n + 6)) as f64 + HELD * count.min(MOST_SEARCHED) as f64,
            53,
        )
    }

    fn search(
        &self,
        points: &EmpiricalPoints,
        observer: &mut dyn FnMut(PiecesProgress) -> ControlFlow<()>,
    ) -> Result<Pieces> {
        self.check(points)?;
        let (placed, n) = (Placed::new(points, None, true)?, points.variables());
        let frame = placed.space.frame();
        let span = self
            .variety
            .span
            .as_ref()
            .map(|span| support_of(&span.read(&frame)?, &frame, self.variety.limits))
            .transpose()?;
        let catalogue = &Catalogue::new(n, self.kinds.clone(), span);
        let mut search = Search {
            catalogue,
            tolerance: self
                .tolerance
                .map(|own| (own / placed.space.scale).max(placed.cloud.resolution)),
            is_cancelled: false,
            observer,
        };
        let (mut atlas, models) = search
            .run(&placed.cloud)
            .unwrap_or((Atlas::empty(n), Vec::new()));
        let pieces = self.fitted(
            &Fitter {
                points,
                placed: &placed,
                catalogue,
                builder: &self.variety,
            },
            &mut atlas,
            models,
        )?;
        Ok(Pieces {
            space: placed.space,
            count: points.count(),
            is_complete: !search.is_cancelled,
            atlas,
            pieces,
        })
    }

    /// Labels all points and fits the pieces, the largest first. One that is too small, or has no fit even as a simpler kind,
    /// leaves the `atlas`.
    fn fitted(
        &self,
        fitter: &Fitter<'_>,
        atlas: &mut Atlas,
        mut models: Vec<Model>,
    ) -> Result<Vec<Piece>> {
        let mut may_mend = true;
        loop {
            let mut members = vec![Vec::new(); models.len()];
            for (p, label) in atlas.labels(&fitter.placed.cloud).into_iter().enumerate() {
                label.into_iter().for_each(|piece| members[piece].push(p));
            }
            let is_large: Vec<bool> = members
                .iter()
                .zip(&models)
                .map(|(own, model)| own.len() >= self.least_size.max(model.fewest_members()))
                .collect();
            let fit = |i: usize| match is_large[i] {
                true => fitter.piece(&models[i], members[i].clone()),
                false => Ok(None),
            };
            let mut pieces = in_pieces(models.len(), 1, |i| fit(i.start))
                .into_iter()
                .collect::<Result<Vec<_>>>()?;
            let mut has_changed = false;
            for i in (0..models.len()).filter(|&i| is_large[i] && pieces[i].is_none()) {
                if let Some(widening) = fitter.simplify(&mut models[i], &members[i]) {
                    atlas.replace(i, models[i].locus.clone(), widening);
                    has_changed = true;
                }
            }
            if has_changed {
                continue;
            }
            if std::mem::take(&mut may_mend) && fitter.mend(&pieces, &mut models, atlas) {
                continue;
            }
            let mut kept: Vec<usize> = (0..models.len()).filter(|&i| pieces[i].is_some()).collect();
            kept.sort_by_key(|&i| Reverse(members[i].len()));
            atlas.keep(&kept);
            if kept.len() == models.len() {
                return Ok(kept.into_iter().filter_map(|i| pieces[i].take()).collect());
            }
            models = kept.into_iter().map(|i| models[i].clone()).collect();
        }
    }
}
