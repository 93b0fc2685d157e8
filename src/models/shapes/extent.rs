//! How far some points reach along a shape.

use std::f64::consts::TAU;

use super::kind::ShapeKind;
use super::pose::{Pose, Vector, vector};
use super::result::Shape;
use crate::error::Result;
use crate::models::cloud::Cloud;

/// The part of a [`Shape`] that some points cover, in their units.
///
/// | kind | length | ends | angle | corners and width |
/// |---|---|---|---|---|
/// | line | along it | on it | | |
/// | cylinder, cone | along the axis | on the axis | around the axis | |
/// | circle, torus | along the arc, or the ring | on that | around the centre | |
/// | ellipse | | on it | around the centre | |
/// | plane | the longer side | | | of the smallest rectangle around the points |
///
/// A sphere and an ellipsoid have none of these.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extent {
    pub(crate) length: Option<f64>,
    pub(crate) width: Option<f64>,
    pub(crate) angle: Option<f64>,
    /// Two ends, four corners, or nothing.
    pub(crate) outline: Vec<Vec<f64>>,
}

impl Extent {
    /// From one end to the other, or the longer side of the rectangle.
    #[must_use]
    pub fn length(&self) -> Option<f64> {
        self.length
    }

    /// The shorter side of the rectangle.
    #[must_use]
    pub fn width(&self) -> Option<f64> {
        self.width
    }

    /// A full turn less the widest gap between the points, in radians.
    #[must_use]
    pub fn angle(&self) -> Option<f64> {
        self.angle
    }

    /// Its two ends, in the order of the shape's direction, or counterclockwise around it.
    #[must_use]
    pub fn ends(&self) -> Option<[&[f64]; 2]> {
        self.outline()
    }

    /// The corners of the rectangle, one after the other.
    #[must_use]
    pub fn corners(&self) -> Option<[&[f64]; 4]> {
        self.outline()
    }

    fn outline<const N: usize>(&self) -> Option<[&[f64]; N]> {
        (self.outline.len() == N).then(|| std::array::from_fn(|i| &self.outline[i][..]))
    }
}

impl Shape {
    /// The part of it that these points cover. A stray would stretch that, so leave out its [outliers](Self::outliers).
    ///
    /// ```
    /// use stable_border_basis::{Shape, ShapeKind};
    ///
    /// let arc: Vec<_> = (0..=90).map(|degrees| f64::from(degrees).to_radians()).map(|t| [2.0 * t.cos(), 2.0 * t.sin()]).collect();
    /// let extent = Shape::fit(ShapeKind::Circle, &arc)?.extent(&arc)?;
    /// assert!((extent.angle().unwrap().to_degrees() - 90.0).abs() < 1e-9);
    /// assert!((extent.length().unwrap() - std::f64::consts::PI).abs() < 1e-9);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::project`].
    pub fn extent(&self, points: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Extent> {
        Ok(self.extent_of(&self.space.cloud(points)?))
    }

    /// The [extent](Self::extent) of points in the coordinates of the fit.
    pub(crate) fn extent_of(&self, cloud: &Cloud) -> Extent {
        let (centre, sizes) = self.kind().form().measures(&self.pose, &self.pose.origin);
        let frame = Pose {
            origin: centre,
            ..self.pose
        };
        let points: Vec<Vector> = cloud
            .iter()
            .map(|point| frame.local(&vector(point)))
            .collect();
        let mut extent = Extent::default();
        let outline = match self.kind() {
            ShapeKind::Line => ends_along(0, &points),
            ShapeKind::Cylinder | ShapeKind::Cone => {
                extent.angle = Some(arc(&points).angle);
                ends_along(2, &points)
            }
            ShapeKind::Plane => rectangle(&points),
            ShapeKind::Circle | ShapeKind::Torus | ShapeKind::Ellipse => {
                let arc = arc(&points);
                extent.angle = Some(arc.angle);
                let semi_axes = if self.kind() == ShapeKind::Ellipse {
                    [sizes[0], sizes[1]]
                } else {
                    extent.length = Some(arc.angle * sizes[0] * self.space.scale);
                    [sizes[0]; 2]
                };
                let mut ends =
                    [arc.start, arc.start + arc.angle].map(|angle| on_ellipse(semi_axes, angle));
                if frame.axes.determinant() * self.viewed_from(&frame) < 0.0 {
                    ends.reverse();
                }
                ends.to_vec()
            }
            ShapeKind::Sphere | ShapeKind::Ellipsoid => Vec::new(),
        };
        let side = |i: usize| (outline[i + 1] - outline[i]).norm() * self.space.scale;
        if matches!(
            self.kind(),
            ShapeKind::Line | ShapeKind::Cylinder | ShapeKind::Cone | ShapeKind::Plane
        ) {
            extent.length = Some(side(0));
        }
        if self.kind() == ShapeKind::Plane {
            extent.width = Some(side(1));
        }
        for &local in &outline {
            let global = frame.global(local);
            let parts = self.space.centre.iter().zip(&global);
            extent.outline.push(
                parts
                    .map(|(centre, part)| centre + part * self.space.scale)
                    .collect(),
            );
        }
        extent
    }

    /// 1 if a curve is seen from the tip of the last axis of its `frame`, and −1 if from the other side. In two
    /// variables it is seen from above.
    fn viewed_from(&self, frame: &Pose) -> f64 {
        if self.space.variables() == 2 {
            frame.axis(2).z.signum()
        } else {
            1.0
        }
    }
}

/// The lowest and the highest of the `points` along an `axis`, moved onto it.
fn ends_along(axis: usize, points: &[Vector]) -> Vec<Vector> {
    let heights = points.iter().map(|point| point[axis]);
    let lowest = heights.clone().fold(f64::INFINITY, f64::min);
    let highest = heights.fold(f64::NEG_INFINITY, f64::max);
    vec![Vector::ith(axis, lowest), Vector::ith(axis, highest)]
}

struct Arc {
    start: f64,
    angle: f64,
}

/// The shortest arc around the z axis that holds all the `points`.
fn arc(points: &[Vector]) -> Arc {
    let mut angles: Vec<f64> = points.iter().map(|point| point.y.atan2(point.x)).collect();
    angles.sort_unstable_by(f64::total_cmp);
    let mut start = angles[0];
    let mut widest_gap = angles[0] + TAU - angles[angles.len() - 1];
    for pair in angles.windows(2) {
        if pair[1] - pair[0] > widest_gap {
            start = pair[1];
            widest_gap = pair[1] - pair[0];
        }
    }
    Arc {
        start,
        angle: TAU - widest_gap,
    }
}

/// The point that is seen from the centre at this `angle`.
fn on_ellipse(semi_axes: [f64; 2], angle: f64) -> Vector {
    let direction = Vector::new(angle.cos(), angle.sin(), 0.0);
    direction / (direction.x / semi_axes[0]).hypot(direction.y / semi_axes[1])
}

/// The convex hull of the `points` in the plane z = 0, by Andrew's monotone chain.
fn convex_hull(points: &[Vector]) -> Vec<Vector> {
    let mut sorted: Vec<Vector> = points
        .iter()
        .map(|point| Vector::new(point.x, point.y, 0.0))
        .collect();
    sorted.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull = Vec::new();
    for _half in 0..2 {
        let mut chain: Vec<Vector> = Vec::new();
        for &point in &sorted {
            while let [.., before, last] = chain[..]
                && (last - before).cross(&(point - last)).z <= 0.0
            {
                chain.pop();
            }
            chain.push(point);
        }
        hull.extend(chain);
        sorted.reverse();
    }
    hull
}

/// The corners of the rectangle of least area around the `points`, starting along a longer side. One of its sides
/// lies along an edge of their hull.
fn rectangle(points: &[Vector]) -> Vec<Vector> {
    let hull = convex_hull(points);
    let mut best = vec![hull[0]; 4];
    let mut least_area = f64::INFINITY;
    for edge in hull.windows(2) {
        let Some(along) = (edge[1] - edge[0]).try_normalize(0.0) else {
            continue;
        };
        let across = Vector::z().cross(&along);
        let turned: Vec<Vector> = hull
            .iter()
            .map(|point| Vector::new(point.dot(&along), point.dot(&across), 0.0))
            .collect();
        let x = ends_along(0, &turned);
        let y = ends_along(1, &turned);
        let length = x[1].x - x[0].x;
        let width = y[1].y - y[0].y;
        if length * width < least_area {
            least_area = length * width;
            best = [(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(i, j)| along * x[i].x + across * y[j].y)
                .to_vec();
            best.rotate_left(usize::from(width > length));
        }
    }
    best
}
