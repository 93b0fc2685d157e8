//! The one model of noise: point p may move to xₚ + Lₚ e, where e is standard normal.
//!
//! [`Noise`] below holds the Lₚ, and is what every fit reads. `stated` checks what a user says of each point, and `column`
//! describes noise that depends on the value in a cell.

use crate::numbers::linalg::short;

mod column;
mod stated;

pub use column::ColumnNoise;
pub(crate) use column::Rounding;
pub use stated::PointNoise;

/// The noise of some points, up to a common factor.
///
/// A *move* e takes point p by `root(p)`·e, and noise is alike in all directions of e. The roots of all
/// points are equally long, so their moves compare, and the true deviation of a point is its root times
/// its `size`. Zeros are true zeros: nothing moves an exact column, and an exact point has size 0.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    /// The deviation of each column, at a typical point.
    typical: Vec<f64>,
    roots: Roots,
    /// Empty if all are 1.
    sizes: Vec<f64>,
}

/// The roots, point after point.
#[derive(Clone, Debug)]
enum Roots {
    Shared,
    Deviations(Vec<f64>),
    /// Lower triangular factors of the covariances, by rows.
    Factors(Vec<f64>),
}

/// A matrix L such that L Lᵀ is the covariance of one point.
#[derive(Clone, Copy)]
pub(crate) enum Root<'a> {
    Diagonal(&'a [f64]),
    /// Lower triangular, by rows, with the number of those.
    Triangle(&'a [f64], usize),
}

impl Root<'_> {
    pub fn entry(self, i: usize, j: usize) -> f64 {
        match self {
            Self::Diagonal(deviations) if i == j => deviations[i],
            Self::Diagonal(_) => 0.0,
            Self::Triangle(entries, n) => entries[i * n + j],
        }
    }

    /// The deviation of one coordinate.
    pub fn deviation(self, i: usize) -> f64 {
        match self {
            Self::Diagonal(deviations) => deviations[i],
            Self::Triangle(entries, n) => norm(&entries[i * n..][..n]),
        }
    }

    /// Coordinate `i` of L·`shift`.
    #[inline]
    pub fn displacement(self, i: usize, shift: &[f64]) -> f64 {
        match self {
            Self::Diagonal(deviations) => deviations[i] * shift[i],
            Self::Triangle(entries, n) => (0..=i).map(|j| entries[i * n + j] * shift[j]).sum(),
        }
    }

    /// Turns derivatives by the coordinates into derivatives by the move: J becomes J L. They are
    /// held by columns of so many `rows`.
    #[inline(always)]
    pub fn pull_back(self, jacobian: &mut [f64], rows: usize) {
        match self {
            Self::Diagonal(deviations) if rows == 1 => short::multiply(jacobian, deviations),
            Self::Diagonal(deviations) => {
                for (column, deviation) in jacobian.chunks_exact_mut(rows).zip(deviations) {
                    for slope in column.iter_mut() {
                        *slope *= deviation;
                    }
                }
            }
            Self::Triangle(entries, n) => {
                for j in 0..n {
                    for row in 0..rows {
                        let parts = (j..n).map(|i| jacobian[i * rows + row] * entries[i * n + j]);
                        jacobian[j * rows + row] = parts.sum();
                    }
                }
            }
        }
    }
}

/// The Euclidean norm, safe from underflow, as deviations can be tiny.
fn norm(parts: &[f64]) -> f64 {
    parts.iter().fold(0.0, |all, part| part.hypot(all))
}

impl Noise {
    /// The same deviations for all points.
    pub fn of_columns(deviations: Vec<f64>) -> Self {
        Self {
            typical: deviations,
            roots: Roots::Shared,
            sizes: Vec::new(),
        }
    }

    /// `deviations` has a row for each point. The `typical` row is not all zeros.
    pub fn of_points(typical: Vec<f64>, mut deviations: Vec<f64>) -> Self {
        Self {
            sizes: equalize(&mut deviations, &typical),
            roots: Roots::Deviations(deviations),
            typical,
        }
    }

    /// `factors` has the lower triangular factor of each point's covariance, by rows.
    pub fn of_covariances(typical: Vec<f64>, mut factors: Vec<f64>) -> Self {
        let n = typical.len();
        let mut diagonal = vec![0.0; n * n];
        for j in 0..n {
            diagonal[j * n + j] = typical[j];
        }
        Self {
            sizes: equalize(&mut factors, &diagonal),
            roots: Roots::Factors(factors),
            typical,
        }
    }

    pub fn typical(&self) -> &[f64] {
        &self.typical
    }

    /// Whether all points have the typical noise.
    pub fn is_shared(&self) -> bool {
        matches!(self.roots, Roots::Shared)
    }

    pub fn is_correlated(&self) -> bool {
        matches!(self.roots, Roots::Factors(_))
    }

    /// Whether no point may move along this axis.
    pub fn is_exact(&self, variable: usize) -> bool {
        self.typical[variable] == 0.0
    }

    #[inline]
    pub fn root(&self, p: usize) -> Root<'_> {
        let n = self.typical.len();
        match &self.roots {
            Roots::Shared => Root::Diagonal(&self.typical),
            Roots::Deviations(all) => Root::Diagonal(&all[p * n..][..n]),
            Roots::Factors(all) => Root::Triangle(&all[p * n * n..][..n * n], n),
        }
    }

    #[inline]
    pub fn size(&self, p: usize) -> f64 {
        self.sizes.get(p).copied().unwrap_or(1.0)
    }

    /// The weight of a point's squared move. A fit meets the constraint of an exact point to rounding
    /// error once its weight is the reciprocal of the roundoff, so none is larger.
    #[inline]
    pub fn weight(&self, p: usize) -> f64 {
        self.size(p).powi(2).max(f64::EPSILON).recip()
    }

    pub fn subset(&self, chosen: &[usize]) -> Self {
        let n = self.typical.len();
        let rows = |all: &[f64], width: usize| -> Vec<f64> {
            let entries = chosen.iter().flat_map(|&p| &all[p * width..][..width]);
            entries.copied().collect()
        };
        let roots = match &self.roots {
            Roots::Shared => return self.clone(),
            Roots::Deviations(all) => Roots::Deviations(rows(all, n)),
            Roots::Factors(all) => Roots::Factors(rows(all, n * n)),
        };
        Self {
            typical: self.typical.clone(),
            sizes: rows(&self.sizes, 1),
            roots,
        }
    }
}

/// Makes each of the `roots` as long as the `typical` one, and returns the factors that it took out.
fn equalize(roots: &mut [f64], typical: &[f64]) -> Vec<f64> {
    let length = norm(typical);
    let mut sizes = Vec::with_capacity(roots.len() / typical.len());
    for root in roots.chunks_exact_mut(typical.len()) {
        let size = norm(root) / length;
        if size.is_normal() {
            for entry in root.iter_mut() {
                *entry /= size;
            }
        } else {
            root.copy_from_slice(typical);
        }
        sizes.push(size);
    }
    sizes
}
