//! The noise of each point, as the user states it.

use super::Noise;
use crate::error::{Error, Result};
use crate::models::statistics::median;
use crate::numbers::scalar::Scalar;

/// Correlations are typed with few digits, which can leave their matrix this far from semidefinite.
const SLACK: f64 = 1e-9;

/// Noise that differs from point to point. Each row belongs to one point, and a zero marks an exact
/// coordinate.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, PointNoise, Variety};
///
/// let points = EmpiricalPoints::new([[0.0, 0.1], [1.0, 0.9], [2.0, 2.1], [3.0, 2.9]], [1.0, 1.0])?;
/// let noise = PointNoise::correlated([[0.1, 0.1]; 4], [[0.5]; 4]);
/// let line = Variety::builder().point_noise(noise).compute(&points)?;
/// assert!((1.5..1.9).contains(&line.reduced_chi_square().unwrap()));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PointNoise {
    rows: Vec<Vec<f64>>,
    correlations: Option<Vec<Vec<f64>>>,
    are_deviations: bool,
}

fn owned(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Vec<Vec<f64>> {
    rows.into_iter().map(|row| row.as_ref().to_vec()).collect()
}

impl PointNoise {
    /// The tolerance of each coordinate: how far it may be off.
    pub fn tolerances(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self {
            rows: owned(rows),
            correlations: None,
            are_deviations: false,
        }
    }

    /// The standard deviation of each coordinate.
    pub fn deviations(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self {
            are_deviations: true,
            ..Self::tolerances(rows)
        }
    }

    /// Standard deviations, and the correlations of the errors for the pairs of coordinates (1, 2),
    /// (1, 3) … (2, 3) ….
    pub fn correlated(
        deviations: impl IntoIterator<Item = impl AsRef<[f64]>>,
        correlations: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Self {
        Self {
            correlations: Some(owned(correlations)),
            ..Self::deviations(deviations)
        }
    }

    pub(crate) fn are_deviations(&self) -> bool {
        self.are_deviations
    }

    /// Checks it for so many points and variables.
    pub(crate) fn checked(&self, count: usize, variables: usize) -> Result<Stated<'_>> {
        check_count(&self.rows, count)?;
        for (row, cells) in self.rows.iter().enumerate() {
            let is_valid = |j: usize| {
                cells
                    .get(j)
                    .is_some_and(|x| (0.0..f64::INFINITY).contains(x))
            };
            let invalid = (0..variables.max(cells.len())).find(|&j| j >= variables || !is_valid(j));
            if let Some(column) = invalid {
                let value = cells.get(column).map_or(String::new(), f64::to_decimal);
                return Err(Error::InvalidPointTolerance { row, column, value });
            }
        }
        let mut factors = Vec::new();
        if let Some(correlations) = &self.correlations {
            check_count(correlations, count)?;
            for (row, pairs) in correlations.iter().enumerate() {
                let factor = factor(pairs, variables);
                factors
                    .extend(factor.map_err(|problem| Error::InvalidCorrelations { row, problem })?);
            }
        }
        let mut typical = Vec::with_capacity(variables);
        for j in 0..variables {
            let middle = median(
                self.rows
                    .iter()
                    .map(|row| row[j])
                    .filter(|&stated| stated > 0.0),
            );
            typical.push(if middle.is_finite() { middle } else { 0.0 });
        }
        Ok(Stated {
            rows: &self.rows,
            factors,
            typical,
        })
    }
}

fn check_count(rows: &[Vec<f64>], expected: usize) -> Result<()> {
    match rows.len() {
        found if found == expected => Ok(()),
        found => Err(Error::ValueCount { expected, found }),
    }
}

/// Cholesky's factor, by rows, of the matrix with these `correlations` above its diagonal. It may be singular.
fn factor(correlations: &[f64], n: usize) -> std::result::Result<Vec<f64>, String> {
    let pairs = n * (n - 1) / 2;
    if correlations.len() != pairs {
        let found = correlations.len();
        return Err(format!(
            "{n} coordinates need {pairs}, one for each pair, not {found}"
        ));
    }
    if let Some(value) = correlations.iter().find(|r| !(-1.0..=1.0).contains(*r)) {
        return Err(format!("`{value}` is not between −1 and 1"));
    }
    let mut lower = vec![0.0; n * n];
    let mut next = 0;
    for j in 0..n {
        let shared = |i: usize, lower: &[f64]| -> f64 {
            (0..j).map(|k| lower[i * n + k] * lower[j * n + k]).sum()
        };
        let square = 1.0 - shared(j, &lower);
        let mut is_possible = square >= -SLACK;
        lower[j * n + j] = square.max(0.0).sqrt();
        for i in j + 1..n {
            let rest = correlations[next] - shared(i, &lower);
            next += 1;
            if square > f64::EPSILON {
                lower[i * n + j] = rest / lower[j * n + j];
            } else {
                is_possible &= rest * rest <= SLACK;
            }
        }
        if !is_possible {
            return Err("they contradict each other, so check their order".to_owned());
        }
    }
    Ok(lower)
}

/// A [`PointNoise`] that suits its points.
pub(crate) struct Stated<'a> {
    rows: &'a [Vec<f64>],
    /// Cholesky's factor of each point's correlations, point after point, if there are any.
    factors: Vec<f64>,
    /// The median of each column, without its zeros.
    pub typical: Vec<f64>,
}

impl Stated<'_> {
    /// The noise in coordinates where the typical one is `units`.
    pub fn noise(&self, units: &[f64]) -> Noise {
        let n = units.len();
        if self.typical.iter().all(|&typical| typical == 0.0) {
            return Noise::of_columns(units.to_vec());
        }
        let mut deviations = Vec::with_capacity(self.rows.len() * n);
        for row in self.rows {
            for (j, &stated) in row.iter().enumerate() {
                deviations.push(if stated > 0.0 {
                    stated / self.typical[j] * units[j]
                } else {
                    0.0
                });
            }
        }
        if self.factors.is_empty() {
            return Noise::of_points(units.to_vec(), deviations);
        }
        let mut factors = self.factors.clone();
        for (row, deviation) in factors.chunks_exact_mut(n).zip(deviations) {
            for entry in row.iter_mut() {
                *entry *= deviation;
            }
        }
        Noise::of_covariances(units.to_vec(), factors)
    }
}
