//! The pieces of a scene.

use super::classifier::Classifier;
use super::patches::Patch;
use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::models::equations::{Projections, Variety};
use crate::models::shapes::Shape;
use crate::models::space::Space;
use crate::numbers::scalar::{Scalar, WideFloat};
use crate::points::tree::square_between;

/// The lines, circles, planes, cylinders and other varieties that a scene is made of, and its strays.
///
/// It needs no threshold, no list of kinds and no normals, and works in any number of variables. The noise
/// of a piece is taken as alike in all of them.
///
/// ```
/// use stable_border_basis::{Pieces, ShapeKind};
///
/// // A line through a circle, to two decimals, and a stray.
/// let line = (0..150).map(|i| f64::from(i) / 15.0 - 5.0).map(|x| [x, 0.37 * x + 1.0]);
/// let circle = (0..100).map(f64::from).map(|t| [3.0 * t.cos(), 3.0 * t.sin()]);
/// let rows = line.chain(circle).map(|point| point.map(|x| (100.0 * x).round() / 100.0));
/// let scene = Pieces::find(rows.chain([[4.0, -2.0]]))?;
///
/// let kinds: Vec<_> = scene.pieces().iter().filter_map(|piece| Some(piece.shape()?.kind())).collect();
/// assert_eq!((kinds, scene.outliers()), (vec![ShapeKind::Line, ShapeKind::Circle], vec![250]));
/// assert_eq!(scene.classify([[0.0, -3.0], [0.0, 0.0]])?, [Some(1), None]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Pieces {
    pub(crate) space: Space,
    pub(crate) classifier: Classifier,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) count: usize,
    pub(crate) is_complete: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fit {
    Shape(Box<Shape>),
    Variety(Box<Variety>),
}

/// One of the [`Pieces`]: some of the points, and the [`Shape`] or [`Variety`] that was fitted to them.
///
/// ```
/// use stable_border_basis::Pieces;
///
/// let hyperbola = (0..200).map(|i| f64::from(i) / 50.0 - 2.0).map(|t| [t.exp(), (-t).exp()]);
/// let scene = Pieces::find(hyperbola)?;
/// let [piece] = scene.pieces() else { panic!("there is one piece") };
/// assert_eq!((piece.dimension(), piece.members().len()), (1, 200));
/// assert_eq!(piece.variety().unwrap().readable()[0].to_string(), "xy − 1");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub(crate) fit: Fit,
    members: Vec<usize>,
    patches: Vec<Patch>,
    equations: Vec<Polynomial>,
    origin: Vec<f64>,
}

impl Pieces {
    /// The pieces, the one with the most members first.
    #[must_use]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// For each point, the index of its piece in that list, or `None` for a stray.
    #[must_use]
    pub fn labels(&self) -> Vec<Option<usize>> {
        let mut labels = vec![None; self.count];
        for (i, piece) in self.pieces.iter().enumerate() {
            for &member in &piece.members {
                labels[member] = Some(i);
            }
        }
        labels
    }

    /// The points that belong to no piece, counted from 0.
    #[must_use]
    pub fn outliers(&self) -> Vec<usize> {
        let labels = self.labels();
        (0..self.count).filter(|&p| labels[p].is_none()).collect()
    }

    /// The [labels](Self::labels) of new points. One that is on the extension of a piece, far from its
    /// members, is a stray.
    ///
    /// # Errors
    ///
    /// If the batch is empty, or has other variables or a coordinate that is not finite.
    pub fn classify(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Vec<Option<usize>>> {
        let cloud = self.space.cloud(batch)?;
        let located = self.classifier.locate(&cloud);
        Ok(self.classifier.labels(&cloud, &located))
    }

    /// Whether the search ran to its end, and was not cancelled.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

/// An `equation` in the variables less an `origin`.
fn measured_from(origin: &[f64], equation: &Polynomial<WideFloat>) -> Result<Polynomial> {
    let precisions = equation
        .terms()
        .map(|(_, coefficient)| coefficient.precision());
    let bits = precisions.max().unwrap_or(f64::MANTISSA_DIGITS);
    let origin: Vec<_> = origin
        .iter()
        .map(|&x| WideFloat::from_f64(x, bits))
        .collect();
    equation.shifted(&origin)?.to_f64()
}

impl Piece {
    pub(crate) fn new(
        fit: Fit,
        members: Vec<usize>,
        patches: Vec<Patch>,
        origin: &[f64],
    ) -> Result<Self> {
        let equations = match &fit {
            Fit::Shape(shape) => shape.equations(),
            Fit::Variety(variety) => variety
                .expanded()
                .iter()
                .map(|equation| measured_from(origin, equation))
                .collect::<Result<_>>()?,
        };
        Ok(Self {
            fit,
            members,
            patches,
            equations,
            origin: origin.to_vec(),
        })
    }

    /// Its points, counted from 0, in rising order.
    #[must_use]
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    /// Its connected parts, the largest first. A scene that was stored without them has one for each piece.
    #[must_use]
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    /// Its sizes and their error bars, if it has a name. The points of the shape are the members.
    #[must_use]
    pub fn shape(&self) -> Option<&Shape> {
        match &self.fit {
            Fit::Shape(shape) => Some(shape),
            Fit::Variety(_) => None,
        }
    }

    /// Its equations with their error bars, if it has no name.
    #[must_use]
    pub fn variety(&self) -> Option<&Variety> {
        match &self.fit {
            Fit::Shape(_) => None,
            Fit::Variety(variety) => Some(variety),
        }
    }

    /// Its equations by rising degree, in the variables less [`Self::origin`].
    #[must_use]
    pub fn equations(&self) -> &[Polynomial] {
        &self.equations
    }

    /// What the equations measure each coordinate from. It is zero, unless the scene is far from there.
    #[must_use]
    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    /// 1 for a curve, 2 for a surface, and so on.
    #[must_use]
    pub fn dimension(&self) -> usize {
        match &self.fit {
            Fit::Shape(shape) => shape.kind().dimension(),
            Fit::Variety(variety) => variety.dimension(),
        }
    }

    /// The standard deviation of each coordinate, as the distances of the members tell it.
    #[must_use]
    pub fn noise(&self) -> &[f64] {
        match &self.fit {
            Fit::Shape(shape) => shape.noise(),
            Fit::Variety(variety) => variety.noise().unwrap_or_default(),
        }
    }

    /// The feet of any points on its whole zero set, and their distances in the units of the points.
    ///
    /// # Errors
    ///
    /// As for [`Pieces::classify`].
    pub fn project(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Projections> {
        let variety = match &self.fit {
            Fit::Shape(shape) => return shape.project(batch),
            Fit::Variety(variety) => variety,
        };
        let rows: Vec<_> = batch.into_iter().collect();
        let mut all = variety.project(&rows)?;
        for (p, foot) in all.feet.chunks_exact(all.variables).enumerate() {
            if all.distances[p].is_finite() {
                all.distances[p] = square_between(rows[p].as_ref(), foot).sqrt();
            }
        }
        Ok(all)
    }
}
