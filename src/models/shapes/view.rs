//! Some points, and the linear fits that the starts of the shapes are made of.

use nalgebra::{DMatrix, Matrix3, SMatrix, SVector};

use super::pose::{Pose, Vector, axes_around};
use crate::models::cloud::Cloud;
use crate::models::principal::{Axes, principal};
use crate::models::shapes::pose::vector;

/// The turn between one direction of a spiral and the next, which spreads them evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// The most iterations for an eigenproblem, which needs a few dozen.
const ITERATIONS: usize = 1000;

pub(crate) struct View {
    pub points: Vec<Vector>,
    pub centroid: Vector,
    /// The principal axes, and the standard deviations along them in falling order.
    pub axes: Matrix3<f64>,
    pub extents: Vector,
    /// The direction of the shape, if it is known.
    pub direction: Option<Vector>,
    /// The number of directions to try beside the likely ones.
    pub further_directions: usize,
}

/// The polynomial xᵀA x + bᵀx + c in the principal coordinates, over the longest extent.
pub(crate) struct Conic {
    pub a: Matrix3<f64>,
    pub b: Vector,
    pub c: f64,
}

/// The coefficients of the regression of each row's last part on its first.
pub(crate) fn regression<const N: usize>(
    rows: impl Iterator<Item = ([f64; N], f64)>,
) -> Option<SVector<f64, N>> {
    let mut normal = SMatrix::<f64, N, N>::zeros();
    let mut right = SVector::<f64, N>::zeros();
    for (row, value) in rows {
        let row = SVector::from(row);
        normal.ger(1.0, &row, &row, 1.0);
        right += row * value;
    }
    for i in 0..N {
        normal[(i, i)] = normal[(i, i)] * (1.0 + 1e-13) + 1e-100;
    }
    Some(normal.cholesky()?.solve(&right))
}

/// The centre and the radius of a circle near some points of the plane.
pub(crate) fn circle(points: impl Iterator<Item = [f64; 2]>) -> Option<([f64; 2], f64)> {
    let found = regression(points.map(|[x, y]| ([2.0 * x, 2.0 * y, 1.0], x * x + y * y)))?;
    Some((
        [found.x, found.y],
        (found.z + found.x * found.x + found.y * found.y).sqrt(),
    ))
}

impl View {
    pub fn new(cloud: &Cloud, direction: Option<Vector>, further_directions: usize) -> Self {
        let points: Vec<Vector> = cloud.iter().map(vector).collect();
        let count = points.len() as f64;
        let centroid = points.iter().sum::<Vector>() / count;
        let axes = match Axes::new(cloud) {
            Some(axes) if cloud.variables == 2 => {
                axes_around(Vector::z(), vector(axes.direction(1)))
            }
            Some(axes) => {
                Matrix3::from_columns(&[1, 2, 3].map(|rank| vector(axes.direction(rank))))
            }
            None => Matrix3::identity(),
        };
        // The eigenvalues themselves would have only half the digits.
        let squares: Vector = points
            .iter()
            .map(|point| axes.tr_mul(&(point - centroid)).map(|x| x * x))
            .sum();
        Self {
            extents: (squares / count).map(f64::sqrt),
            points,
            centroid,
            axes,
            direction,
            further_directions,
        }
    }

    /// The same points, for a shape whose direction is not known.
    pub fn without_direction(&self) -> Self {
        Self {
            points: self.points.clone(),
            direction: None,
            ..*self
        }
    }

    /// A pose at the centroid, with its last axis along `direction` and its first along the longest extent across that.
    pub fn along(&self, direction: Vector) -> Pose {
        Pose::new(
            self.centroid,
            axes_around(direction, self.axes.column(0).into()),
            &[],
        )
    }

    /// A pose in the plane that the points lie nearest to, unless its normal is known.
    pub fn flat(&self) -> Pose {
        self.along(self.direction.unwrap_or(self.axes.column(2).into()))
    }

    pub fn in_pose(&self, pose: &Pose) -> impl Iterator<Item = Vector> {
        self.points.iter().map(move |point| pose.local(point))
    }

    /// A pose on the axis of a surface of revolution, whose squared radius is taken as quadratic in the height.
    pub fn revolved(&self, direction: Vector) -> Option<Pose> {
        let frame = self.along(direction);
        let found = regression(self.in_pose(&frame).map(|p| {
            (
                [2.0 * p.x, 2.0 * p.y, 1.0, p.z, p.z * p.z],
                p.x * p.x + p.y * p.y,
            )
        }))?;
        Some(Pose {
            origin: frame.global(Vector::new(found[0], found[1], 0.0)),
            ..frame
        })
    }

    /// The conic or quadric in the first so many principal `coordinates` that is nearest to zero at the points.
    pub fn conic(&self, coordinates: usize) -> Option<Conic> {
        let pairs: Vec<(usize, usize)> = (0..coordinates)
            .flat_map(|i| (0..=i).map(move |j| (i, j)))
            .collect();
        let size = pairs.len() + coordinates + 1;
        let mut gram = DMatrix::<f64>::zeros(size, size);
        let mut row = nalgebra::DVector::from_element(size, 1.0);
        for point in &self.points {
            let x = self.axes.tr_mul(&(point - self.centroid)) / self.extents[0];
            for (t, &(i, j)) in pairs.iter().enumerate() {
                row[t] = x[i] * x[j];
            }
            for i in 0..coordinates {
                row[pairs.len() + i] = x[i];
            }
            gram.ger(1.0, &row, &row, 1.0);
        }
        // Without this, the square of a thin direction would be small whatever the points are.
        let lengths = gram.diagonal().map(|square| square.sqrt().max(1e-100));
        let eigen = gram
            .map_with_location(|i, j, entry| entry / lengths[i] / lengths[j])
            .try_symmetric_eigen(f64::EPSILON, ITERATIONS)?;
        let found = eigen
            .eigenvectors
            .column(eigen.eigenvalues.imin())
            .component_div(&lengths);
        let mut conic = Conic {
            a: Matrix3::zeros(),
            b: Vector::zeros(),
            c: found[size - 1],
        };
        for (t, &(i, j)) in pairs.iter().enumerate() {
            conic.a[(i, j)] += found[t] / 2.0;
            conic.a[(j, i)] += found[t] / 2.0;
        }
        for i in 0..coordinates {
            conic.b[i] = found[pairs.len() + i];
        }
        Some(conic)
    }

    /// The directions that the axis of a surface may have, the likely ones first.
    pub fn directions(&self) -> Vec<Vector> {
        if let Some(direction) = self.direction {
            return vec![direction];
        }
        let of_quadric = self
            .conic(3)
            .and_then(|conic| principal(conic.a, 3))
            .map(|(_, directions)| self.axes * directions);
        let likely = of_quadric
            .iter()
            .chain([&self.axes])
            .flat_map(|axes| axes.column_iter().map(Vector::from));
        let spiral = |i: usize| {
            let height = (i as f64 + 0.5) / self.further_directions as f64;
            let angle = i as f64 * GOLDEN_ANGLE;
            let width = (1.0 - height * height).sqrt();
            self.axes * Vector::new(height, width * angle.cos(), width * angle.sin())
        };
        likely
            .chain((0..self.further_directions).map(spiral))
            .collect()
    }
}
