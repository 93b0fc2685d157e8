//! The kinds of shape.

use std::fmt;
use std::str::FromStr;

use super::forms::{self, Form};
use super::geometry::reported_axes;
use crate::error::{Error, Result};

/// A shape that has a name. Its text is that name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShapeKind {
    /// In two variables or three.
    Line,
    /// In three variables, like all surfaces.
    Plane,
    /// In two variables or three.
    Circle,
    /// In two variables or three.
    Ellipse,
    /// A round one.
    Sphere,
    /// With three axes of any length.
    Ellipsoid,
    /// A circular one.
    Cylinder,
    /// One nappe of a circular one.
    Cone,
    /// A ring with a round tube.
    Torus,
}

impl ShapeKind {
    /// All of them, the simplest first.
    pub const ALL: &[Self] = &[
        Self::Line,
        Self::Plane,
        Self::Circle,
        Self::Sphere,
        Self::Cylinder,
        Self::Ellipse,
        Self::Cone,
        Self::Torus,
        Self::Ellipsoid,
    ];

    pub(crate) fn form(self) -> &'static dyn Form {
        match self {
            Self::Line => &forms::Line,
            Self::Plane => &forms::Plane,
            Self::Circle => &forms::Circle,
            Self::Ellipse => &forms::Ellipse,
            Self::Sphere => &forms::Sphere,
            Self::Ellipsoid => &forms::Ellipsoid,
            Self::Cylinder => &forms::Cylinder,
            Self::Cone => &forms::Cone,
            Self::Torus => &forms::Torus,
        }
    }

    /// 1 for a curve, and 2 for a surface.
    #[must_use]
    pub fn dimension(self) -> usize {
        self.form().traits().dimension
    }

    pub(crate) fn has_radius(self) -> bool {
        self.form().size_for(1.0).is_some()
    }

    pub(crate) fn has_direction(self, variables: usize) -> bool {
        !reported_axes(self, variables).is_empty()
    }

    /// Whether there is such a shape in so many `variables`.
    pub(crate) fn exists_in(self, variables: usize) -> bool {
        (self.dimension() + 1..=3).contains(&variables)
    }

    pub(crate) fn check_variables(self, found: usize) -> Result<()> {
        let needed = if self.dimension() == 1 { "2 or 3" } else { "3" };
        if !self.exists_in(found) {
            return Err(Error::ShapeVariables {
                kind: self,
                needed,
                found,
            });
        }
        Ok(())
    }
}

impl fmt::Display for ShapeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.form().traits().name)
    }
}

impl FromStr for ShapeKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known: Vec<String> = Self::ALL.iter().map(Self::to_string).collect();
        match known
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name.trim()))
        {
            Some(index) => Ok(Self::ALL[index]),
            None => Err(Error::UnknownShape {
                name: name.to_owned(),
                known: known.join(", "),
            }),
        }
    }
}
