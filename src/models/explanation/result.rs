//! The best explanation of some rows, and its rivals.

use std::fmt;

use super::geometry::Geometry;
use crate::models::equations::Variety;
use crate::models::laws::Laws;
use crate::models::pieces::result::Fit;
use crate::models::pieces::{Piece, Pieces};
use crate::models::shapes::Shape;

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
/// Most real tables hold none of these. The explanation is then [empty](Self::is_empty), and the best is laws.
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
    pub(super) laws: Option<Laws>,
    pub(super) geometry: Geometry,
    pub(super) short_variety: Option<Variety>,
    pub(super) depends_on_units: bool,
    pub(super) is_complete: bool,
}

/// Such as "a circle of radius 2.00".
fn sizes(shape: &Shape) -> String {
    let geometry = shape.geometry();
    let name = shape.kind().to_string();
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

fn piece_line(piece: &Piece, names: &[impl AsRef<str>]) -> String {
    let description = match &piece.fit {
        Fit::Shape(shape) => sizes(shape),
        Fit::Variety(variety) => equations(variety, names).join(", "),
    };
    format!("{} points: {description}", piece.members().len())
}

impl Explanation {
    pub(super) fn of_laws(laws: Option<Laws>, is_complete: bool) -> Self {
        Self {
            best: Best::Laws,
            laws,
            geometry: Geometry::default(),
            short_variety: None,
            depends_on_units: false,
            is_complete,
        }
    }

    /// Whether nothing explains the rows.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.best == Best::Laws && self.laws.as_ref().is_none_or(Laws::is_empty)
    }

    /// Whether the searches ran to their end, and were not cancelled.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Which search has it.
    #[must_use]
    pub fn best(&self) -> Best {
        self.best
    }

    /// What the search for equations found, if it applied.
    #[must_use]
    pub fn variety(&self) -> Option<&Variety> {
        Some(&self.geometry.equations.as_ref()?.variety)
    }

    /// The equations without the terms that the data cannot tell from zero, if those equations are the best.
    #[must_use]
    pub fn short_variety(&self) -> Option<&Variety> {
        self.short_variety.as_ref()
    }

    /// The named shape that fits as well as those equations.
    #[must_use]
    pub fn shape(&self) -> Option<&Shape> {
        self.geometry.equations.as_ref()?.shape.as_ref()
    }

    /// What the search for laws found, if it applied.
    #[must_use]
    pub fn laws(&self) -> Option<&Laws> {
        self.laws.as_ref()
    }

    /// What the search for pieces found, if it applied.
    #[must_use]
    pub fn pieces(&self) -> Option<&Pieces> {
        self.geometry.pieces.as_ref()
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
        let mut lines = Vec::new();
        match self.best {
            Best::Laws => lines.extend(
                self.laws
                    .iter()
                    .flat_map(Laws::iter)
                    .map(|law| law.formula(names)),
            ),
            Best::Pieces => {
                let pieces = self.pieces().map(Pieces::pieces).unwrap_or_default();
                lines.extend(pieces.iter().map(|piece| piece_line(piece, names)));
            }
            Best::Equations => {
                lines.extend(self.shape().map(sizes));
                if let Some(variety) = self.short_variety().or(self.variety()) {
                    lines.extend(equations(variety, names));
                }
            }
        }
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

/// Its [lines](Explanation::display), with the names x, y, z or x1, x2, ….
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.display(&[""; 0]))
    }
}
