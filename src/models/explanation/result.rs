//! The best explanation of some rows, and its rivals.

use std::fmt;

use crate::algebra::polynomial::Polynomial;
use crate::models::equations::{Variety, VarietyBuilder};
use crate::models::laws::Laws;
use crate::models::pieces::{Piece, Pieces};
use crate::models::shapes::Shape;
use crate::points::EmpiricalPoints;

/// Noise within this factor shows that the points which a piece leaves out are no strays.
const AS_CLOSE: f64 = 1.5;

/// Which search has the best explanation. Its text is the name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Best {
    /// [`Explanation::variety`], with [`Explanation::shape`] if it has a name.
    Equations,
    /// [`Explanation::laws`].
    Laws,
    /// [`Explanation::pieces`].
    Pieces,
}

/// What some rows hold, for a user who does not know: equations, laws or pieces, whichever explains them best.
///
/// Where nothing does, the best is a [`Variety`] with no equations or [`Laws`] with none.
///
/// ```
/// use stable_border_basis::{Best, Explanation};
///
/// // The distance of each planet in astronomical units, and its period in years.
/// let planets = [[0.387, 0.241], [0.723, 0.615], [1.0, 1.0], [1.524, 1.881], [5.203, 11.86], [9.537, 29.45], [19.19, 84.02], [30.07, 164.8]];
/// let explanation = Explanation::find(planets)?;
/// assert_eq!(explanation.best(), Best::Laws);
/// assert_eq!(explanation.display(&["a", "P"]), "P² = a³");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub(super) best: Best,
    pub(super) equations: Option<Equations>,
    pub(super) laws: Option<Laws>,
    pub(super) pieces: Option<Pieces>,
    pub(super) depends_on_units: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Equations {
    pub variety: Variety,
    pub shape: Option<Shape>,
    pub short: Option<Variety>,
    /// What they were found with.
    pub builder: VarietyBuilder,
    pub points: EmpiricalPoints,
}

impl Equations {
    /// Whether they say what the `piece` does, of all the points and about as closely.
    pub fn repeat(&self, piece: &Piece) -> bool {
        let (is_like, noise) = match (piece.shape(), &self.shape) {
            (Some(theirs), Some(own)) => (theirs.kind() == own.kind(), Some(own.noise())),
            (Some(_), None) => (false, None),
            (None, _) => (
                piece
                    .equations()
                    .iter()
                    .map(Polynomial::degree)
                    .eq(self.variety.degrees()),
                self.variety.noise(),
            ),
        };
        is_like
            && (piece.members().len() == self.points.count()
                || noise.is_some_and(|own| own[0] <= AS_CLOSE * piece.noise()[0]))
    }

    /// Whether they describe three or more rows of probes on the one surface of a `scene`. The search for pieces
    /// takes a curve before the surface that it lies on, unless the curve falls apart.
    pub fn are_rows_of(&self, scene: &Pieces) -> bool {
        let [only] = scene.pieces() else { return false };
        let is_as_close = |noise: &[f64]| only.noise()[0] <= AS_CLOSE * noise[0];
        only.shape().is_some()
            && only.dimension() > self.variety.dimension()
            && self.variety.degrees().last() >= Some(&3)
            && self.variety.noise().is_some_and(is_as_close)
    }
}

/// Such as "a circle of radius 2.00".
fn sizes(shape: &Shape) -> String {
    let (geometry, name) = (shape.geometry(), shape.kind().to_string());
    let size = geometry.radius().zip(shape.errors().radius());
    let radius = size.map_or(String::new(), |(radius, error)| {
        format!(
            " of radius {radius:.*}",
            (-error.log10().floor()).clamp(0.0, 9.0) as usize
        )
    });
    format!(
        "{} {name}{radius}",
        if name.starts_with('e') { "an" } else { "a" }
    )
}

fn equations(variety: &Variety, names: &[impl AsRef<str>]) -> Vec<String> {
    variety
        .readable()
        .iter()
        .map(|equation| format!("{} ≈ 0", equation.display(names)))
        .collect()
}

impl Explanation {
    /// Which search has it.
    #[must_use]
    pub fn best(&self) -> Best {
        self.best
    }

    /// What the search for equations found, if it applied.
    #[must_use]
    pub fn variety(&self) -> Option<&Variety> {
        self.equations.as_ref().map(|own| &own.variety)
    }

    /// The same without the terms that the data cannot tell from zero, if those equations are the best.
    #[must_use]
    pub fn short_variety(&self) -> Option<&Variety> {
        self.equations.as_ref()?.short.as_ref()
    }

    /// The named shape that fits as well as those equations.
    #[must_use]
    pub fn shape(&self) -> Option<&Shape> {
        self.equations.as_ref()?.shape.as_ref()
    }

    /// What the search for laws found, if it applied.
    #[must_use]
    pub fn laws(&self) -> Option<&Laws> {
        self.laws.as_ref()
    }

    /// What the search for pieces found, if it applied.
    #[must_use]
    pub fn pieces(&self) -> Option<&Pieces> {
        self.pieces.as_ref()
    }

    /// Whether the best owes much to the sizes of the columns, as a level floor does. That is a shape if the
    /// columns share a unit, and may be nothing if they do not.
    #[must_use]
    pub fn depends_on_units(&self) -> bool {
        self.depends_on_units
    }

    /// The best in a line for each equation, law or piece, with these names for the columns.
    #[must_use]
    pub fn display(&self, names: &[impl AsRef<str>]) -> String {
        let piece = |piece: &Piece| {
            let what = piece
                .shape()
                .map(sizes)
                .or(piece.variety().map(|own| equations(own, names).join(", ")));
            format!(
                "{} points: {}",
                piece.members().len(),
                what.unwrap_or_default()
            )
        };
        let lines: Vec<String> = match self.best {
            Best::Laws => self
                .laws
                .iter()
                .flat_map(Laws::iter)
                .map(|law| law.formula(names))
                .collect(),
            Best::Pieces => self
                .pieces
                .iter()
                .flat_map(Pieces::pieces)
                .map(piece)
                .collect(),
            Best::Equations => self
                .shape()
                .map(sizes)
                .into_iter()
                .chain(
                    self.short_variety()
                        .or(self.variety())
                        .into_iter()
                        .flat_map(|own| equations(own, names)),
                )
                .collect(),
        };
        if lines.is_empty() {
            "nothing stands out".to_owned()
        } else {
            lines.join("\n")
        }
    }
}

impl fmt::Display for Best {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Equations => "equations",
            Self::Laws => "laws",
            Self::Pieces => "pieces",
        })
    }
}

/// [As above](Explanation::display), with the names x, y, z or x1, x2, ….
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.display(&[""; 0]))
    }
}
