//! The principal axes of some points: the eigenvectors of their scatter Σ (x − c)(x − c)ᵀ about their centroid c.

use faer::MatRef;
use nalgebra::{Matrix3, Vector3};

use super::cloud::Cloud;
use crate::numbers::linalg::eigen;
use crate::numbers::linalg::short::add_scaled;

/// Jacobi's method converges quadratically, and three variables need some four sweeps.
const SWEEPS: usize = 10;

/// The eigenvalues of a symmetric matrix in up to three `variables`, in no order, and their vectors as columns. Where
/// the axes differ vastly in scale, Jacobi's method keeps the digits of the small values, and QR does not.
pub(crate) fn jacobi(mut a: Matrix3<f64>, variables: usize) -> (Vector3<f64>, Matrix3<f64>) {
    let mut vectors = Matrix3::identity();
    for _ in 0..SWEEPS {
        for (p, q) in [(0, 1), (0, 2), (1, 2)] {
            let first = a[(p, p)];
            let second = a[(q, q)];
            let mixed = a[(p, q)];
            if q >= variables || mixed * mixed <= f64::EPSILON.powi(3) * (first * second).abs() {
                continue;
            }
            let ratio = (second - first) / (2.0 * mixed);
            let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
            let cosine = (tangent * tangent + 1.0).sqrt().recip();
            let mut turn = Matrix3::identity();
            turn[(p, p)] = cosine;
            turn[(q, q)] = cosine;
            turn[(p, q)] = cosine * tangent;
            turn[(q, p)] = -cosine * tangent;
            a = turn.tr_mul(&a) * turn;
            // These four entries are known with less rounding than the product has.
            a[(p, p)] = first - tangent * mixed;
            a[(q, q)] = second + tangent * mixed;
            a[(p, q)] = 0.0;
            a[(q, p)] = 0.0;
            vectors *= turn;
        }
    }
    (a.diagonal(), vectors)
}

/// The eigenvalues of a symmetric matrix in up to three `variables`, in falling order, and their vectors as columns.
pub(crate) fn principal(
    matrix: Matrix3<f64>,
    variables: usize,
) -> Option<(Vector3<f64>, Matrix3<f64>)> {
    let (mut values, mut vectors) = jacobi(matrix, variables);
    for (a, b) in [(0, 1), (1, 2), (0, 1)] {
        if b < variables && values[a] < values[b] {
            values.swap_rows(a, b);
            vectors.swap_columns(a, b);
        }
    }
    values.sum().is_finite().then_some((values, vectors))
}

/// The eigenvalues of the `scatter` in falling order, and their vectors one after the other.
fn decomposed(scatter: MatRef<'_, f64>) -> Option<(Vec<f64>, Vec<f64>)> {
    let variables = scatter.nrows();
    let mut directions = Vec::with_capacity(variables * variables);
    if variables <= 3 {
        let entry = |i: usize, j: usize| {
            if i.max(j) < variables {
                scatter[(i, j)]
            } else {
                0.0
            }
        };
        let (values, vectors) = principal(Matrix3::from_fn(entry), variables)?;
        for vector in vectors.column_iter().take(variables) {
            directions.extend(vector.iter().take(variables));
        }
        return Some((values.as_slice()[..variables].to_vec(), directions));
    }
    let (mut values, vectors) = eigen(scatter)?;
    values.reverse();
    for i in (0..variables).rev() {
        directions.extend(vectors.col_as_slice(i));
    }
    Some((values, directions))
}

pub(crate) struct Axes {
    centre: Vec<f64>,
    /// The standard deviations along them, in falling order.
    spreads: Vec<f64>,
    /// Their unit vectors, one after the other.
    directions: Vec<f64>,
}

impl Axes {
    /// The axes of a `cloud`, unless it has no points.
    pub fn new(cloud: &Cloud) -> Option<Self> {
        let variables = cloud.variables;
        let count = cloud.count() as f64;
        if cloud.count() == 0 {
            return None;
        }
        let centre = cloud.centroid();
        let mut offset = vec![0.0; variables];
        let mut scatter = vec![0.0; variables * variables];
        for point in cloud.iter() {
            for j in 0..variables {
                offset[j] = point[j] - centre[j];
            }
            for (row, part) in scatter.chunks_exact_mut(variables).zip(&offset) {
                add_scaled(row, *part, &offset);
            }
        }
        let scatter = MatRef::from_column_major_slice(&scatter, variables, variables);
        let (squares, directions) = decomposed(scatter)?;
        let spreads = squares
            .iter()
            .map(|square| (square.max(0.0) / count).sqrt());
        Some(Self {
            centre,
            spreads: spreads.collect(),
            directions,
        })
    }

    pub fn variables(&self) -> usize {
        self.centre.len()
    }

    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    /// The standard deviation along the axis of this `rank`, where 1 is the longest.
    pub fn spread(&self, rank: usize) -> f64 {
        self.spreads[rank - 1]
    }

    /// The unit vector of the axis of this `rank`.
    pub fn direction(&self, rank: usize) -> &[f64] {
        &self.directions[(rank - 1) * self.variables()..][..self.variables()]
    }

    /// The number of axes whose spread is above the `least`.
    pub fn count_wider_than(&self, least: f64) -> usize {
        self.spreads
            .iter()
            .filter(|spread| **spread > least)
            .count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::noise::Noise;
    use crate::numbers::linalg::short::dot;

    /// Up to three variables and beyond, where the method changes.
    #[test]
    fn the_axes_are_orthonormal_and_have_their_spreads() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for variables in 1..=5 {
            let mut coordinates = Vec::new();
            for _ in 0..50 {
                let shared = rng.f64();
                coordinates.extend((1..=variables).map(|j| shared + rng.f64() / j as f64));
            }
            let cloud = Cloud {
                variables,
                coordinates: coordinates.into(),
                noise: Noise::of_columns(vec![1.0; variables]),
                resolution: 0.0,
            };
            let axes = Axes::new(&cloud).unwrap();
            let along = |point: &[f64], rank| {
                dot(point, axes.direction(rank)) - dot(axes.centre(), axes.direction(rank))
            };
            for a in 1..=variables {
                for b in 1..=a {
                    let is_same = f64::from(a == b);
                    let covariance = cloud
                        .iter()
                        .map(|point| along(point, a) * along(point, b))
                        .sum::<f64>()
                        / 50.0;
                    assert!((covariance - is_same * axes.spread(a).powi(2)).abs() < 1e-14);
                    assert!((dot(axes.direction(a), axes.direction(b)) - is_same).abs() < 1e-14);
                    assert!(axes.spread(a) <= axes.spread(b));
                }
            }
        }
    }
}
