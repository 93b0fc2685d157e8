//! The numbers that describe a shape.

use super::kind::ShapeKind;

/// The position and the sizes of a [`Shape`](crate::Shape), or their standard errors.
///
/// | kind | point | direction | sizes |
/// |---|---|---|---|
/// | line, plane | the one nearest to the centroid | along the line; the normal | |
/// | circle | the centre | the normal, in three variables | radius |
/// | sphere | the centre | | radius |
/// | cylinder | the one on the axis nearest to the centroid | the axis | radius |
/// | cone | the apex | the axis, towards the points | half-angle |
/// | torus | the centre | the axis | radius, tube radius |
/// | ellipse, ellipsoid | the centre | each axis, the longest first | semi-axes |
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub(crate) kind: ShapeKind,
    pub(crate) variables: usize,
    /// The point, the directions and the sizes, one after the other.
    pub(crate) numbers: Vec<f64>,
}

/// The axes of a pose that are reported as its directions.
pub(crate) fn reported_axes(kind: ShapeKind, variables: usize) -> Vec<usize> {
    let traits = kind.form().traits();
    match kind {
        ShapeKind::Ellipse | ShapeKind::Ellipsoid => (0..traits.sizes).collect(),
        _ => traits
            .axis
            .filter(|&axis| axis < variables)
            .into_iter()
            .collect(),
    }
}

impl Geometry {
    /// All its numbers in the order of the [covariance](crate::Shape::covariance): the point, the
    /// directions and the sizes.
    #[must_use]
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    /// The centre, the apex, or a point on the line, the plane or the axis.
    #[must_use]
    pub fn point(&self) -> &[f64] {
        &self.numbers[..self.variables]
    }

    /// Unit vectors: several for an ellipse or an ellipsoid, and otherwise one at most.
    #[must_use]
    pub fn directions(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.numbers[self.variables..self.first_size()].chunks_exact(self.variables)
    }

    /// The first of the directions.
    #[must_use]
    pub fn direction(&self) -> Option<&[f64]> {
        self.directions().next()
    }

    pub(crate) fn first_size(&self) -> usize {
        self.variables * (1 + reported_axes(self.kind, self.variables).len())
    }

    /// What each number is multiplied by if lengths are multiplied by `scale`.
    pub(crate) fn factors(&self, scale: f64) -> Vec<f64> {
        let is_length = |i: usize| {
            i < self.variables || (i >= self.first_size() && self.kind != ShapeKind::Cone)
        };
        (0..self.numbers.len())
            .map(|i| if is_length(i) { scale } else { 1.0 })
            .collect()
    }

    fn sizes_of(&self, kinds: &[ShapeKind]) -> &[f64] {
        if kinds.contains(&self.kind) {
            &self.numbers[self.first_size()..]
        } else {
            &[]
        }
    }

    /// The radius of a circle, a sphere, a cylinder or the ring of a torus.
    #[must_use]
    pub fn radius(&self) -> Option<f64> {
        self.sizes_of(&[
            ShapeKind::Circle,
            ShapeKind::Sphere,
            ShapeKind::Cylinder,
            ShapeKind::Torus,
        ])
        .first()
        .copied()
    }

    /// The radius of the tube of a torus.
    #[must_use]
    pub fn tube_radius(&self) -> Option<f64> {
        self.sizes_of(&[ShapeKind::Torus]).last().copied()
    }

    /// The half-angle of a cone, in radians.
    #[must_use]
    pub fn half_angle(&self) -> Option<f64> {
        self.sizes_of(&[ShapeKind::Cone]).first().copied()
    }

    /// The semi-axes of an ellipse or an ellipsoid, the longest first. Other kinds have none.
    #[must_use]
    pub fn semi_axes(&self) -> &[f64] {
        self.sizes_of(&[ShapeKind::Ellipse, ShapeKind::Ellipsoid])
    }
}
