//! Conics and quadrics by name.

use std::fmt;

/// The kind of a conic or quadric.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say all")]
pub enum QuadricKind {
    Circle,
    Ellipse,
    Hyperbola,
    Parabola,
    IntersectingLines,
    ParallelLines,
    Sphere,
    Ellipsoid,
    HyperboloidOfOneSheet,
    HyperboloidOfTwoSheets,
    Cone,
    EllipticParaboloid,
    HyperbolicParaboloid,
    /// A circular one.
    Cylinder,
    EllipticCylinder,
    HyperbolicCylinder,
    ParabolicCylinder,
    IntersectingPlanes,
    ParallelPlanes,
    /// Its real points are too few to form a curve or surface, or it is a doubled line or plane.
    Degenerate,
}

pub(crate) const KINDS: [(QuadricKind, &str); 20] = {
    use QuadricKind::*;
    [
        (Circle, "circle"),
        (Ellipse, "ellipse"),
        (Hyperbola, "hyperbola"),
        (Parabola, "parabola"),
        (IntersectingLines, "intersecting lines"),
        (ParallelLines, "parallel lines"),
        (Sphere, "sphere"),
        (Ellipsoid, "ellipsoid"),
        (HyperboloidOfOneSheet, "hyperboloid of one sheet"),
        (HyperboloidOfTwoSheets, "hyperboloid of two sheets"),
        (Cone, "cone"),
        (EllipticParaboloid, "elliptic paraboloid"),
        (HyperbolicParaboloid, "hyperbolic paraboloid"),
        (Cylinder, "cylinder"),
        (EllipticCylinder, "elliptic cylinder"),
        (HyperbolicCylinder, "hyperbolic cylinder"),
        (ParabolicCylinder, "parabolic cylinder"),
        (IntersectingPlanes, "intersecting planes"),
        (ParallelPlanes, "parallel planes"),
        (Degenerate, "degenerate"),
    ]
};

impl fmt::Display for QuadricKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = KINDS.iter().filter(|(kind, _)| kind == self);
        names.try_for_each(|(_, name)| f.pad(name))
    }
}

/// The geometry of one equation of degree 2 in two or three variables, in the units of the points.
///
/// A special kind, such as a circle, parabola, cylinder or cone, is named where the error bars are
/// tight and cannot tell the equation from it.
///
/// ```
/// use stable_border_basis::{QuadricKind, Variety};
///
/// let variety = Variety::fit((0..20).map(f64::from).map(|t| [5.0 + t.cos(), 3.0 * t.sin()]))?;
/// let ellipse = variety.quadric().unwrap();
/// assert_eq!(ellipse.kind(), QuadricKind::Ellipse);
/// assert!((ellipse.centre().unwrap()[0] - 5.0).abs() < 1e-9);
/// assert!((ellipse.semi_axes()[0] - 3.0).abs() < 1e-9 && ellipse.directions()[0][1] > 0.999);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Quadric {
    pub(crate) kind: QuadricKind,
    /// These five are empty where the kind has none.
    pub(crate) centre: Vec<f64>,
    pub(crate) centre_errors: Vec<f64>,
    pub(crate) semi_axes: Vec<f64>,
    pub(crate) semi_axis_errors: Vec<f64>,
    pub(crate) real_axes: Vec<bool>,
    pub(crate) directions: Vec<Vec<f64>>,
}

impl Quadric {
    /// What it is.
    #[must_use]
    pub fn kind(&self) -> QuadricKind {
        self.kind
    }

    /// The centre, or the apex of a cone. Where the centres fill a line or plane, as for a cylinder,
    /// the one nearest to the points. The parabolic kinds have none.
    #[must_use]
    pub fn centre(&self) -> Option<&[f64]> {
        Some(&self.centre[..]).filter(|centre| !centre.is_empty())
    }

    /// The standard error of each coordinate of the centre.
    #[must_use]
    pub fn centre_errors(&self) -> &[f64] {
        &self.centre_errors
    }

    /// The semi-axes, longest first. The parabolic kinds and those through their centre have none.
    #[must_use]
    pub fn semi_axes(&self) -> &[f64] {
        &self.semi_axes
    }

    /// The standard error of each semi-axis.
    #[must_use]
    pub fn semi_axis_errors(&self) -> &[f64] {
        &self.semi_axis_errors
    }

    /// For each semi-axis, whether it ends on the curve or surface. That tells a hyperbola from its
    /// conjugate, and which way a hyperboloid opens.
    #[must_use]
    pub fn real_axes(&self) -> &[bool] {
        &self.real_axes
    }

    /// The principal directions as unit vectors, in the order of the semi-axes. The axis of a cylinder,
    /// a cone, a parabola or a paraboloid comes last. A parabolic cylinder has the axis of its parabola
    /// second, and its straight lines last.
    #[must_use]
    pub fn directions(&self) -> &[Vec<f64>] {
        &self.directions
    }
}
