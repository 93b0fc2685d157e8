//! The points on the zero set of the equations so far, where further equations are sought.

use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::{Model, Workspace};
use crate::numbers::linalg::short;

/// The share of its distance that a point keeps. With none, a multiple of a known equation would
/// have neither a value nor a slope along the zero set, and rounding would decide its distance.
const KEPT_DISTANCE: f64 = 0.2;

/// Points that have been moved most of the way onto a zero set, with its normals there.
pub(crate) struct Projected {
    pub cloud: Cloud,
    pub codimension: usize,
    /// For each point, so many orthonormal normals; or once, if all points have the same.
    normals: Vec<f64>,
}

impl Projected {
    pub fn new(model: &Model, mut cloud: Cloud) -> Self {
        let r = model.count();
        let codimension = model.codimension;
        let mut normals = Vec::new();
        if let Some(linear) = model.linear(&cloud, model.foot_floor()) {
            let jacobian: Vec<f64> = linear
                .jacobian
                .col_iter()
                .flat_map(|column| column.iter().copied())
                .collect();
            add_normals(&jacobian, r, codimension, &mut normals);
            let mut coordinates = Vec::with_capacity(cloud.coordinates.len());
            for p in 0..cloud.count() {
                let shift: Vec<f64> = linear
                    .shift(p)
                    .iter()
                    .map(|e| e * (1.0 - KEPT_DISTANCE))
                    .collect();
                coordinates.extend(cloud.moved(p, &shift));
            }
            cloud.coordinates = coordinates.into();
        } else if r > 0 {
            let pieces = model.for_stretches(&cloud, model.foot_floor(), |workspace, points| {
                let Workspace {
                    evaluator,
                    projector,
                    shift,
                } = workspace;
                let mut coordinates = Vec::new();
                let mut normals = Vec::new();
                for p in points {
                    projector.foot(&mut evaluator.around(&cloud, p), shift);
                    add_normals(projector.jacobian(), r, codimension, &mut normals);
                    for e in shift.iter_mut() {
                        *e *= 1.0 - KEPT_DISTANCE;
                    }
                    coordinates.extend(cloud.moved(p, shift));
                }
                (coordinates, normals)
            });
            let (coordinates, parts): (Vec<_>, Vec<_>) = pieces.into_iter().unzip();
            cloud.coordinates = coordinates.concat().into();
            normals = parts.concat();
        }
        Self {
            cloud,
            codimension,
            normals,
        }
    }

    pub fn subset(&self, chosen: &[usize]) -> Self {
        let rows = if self.has_shared_normals() {
            &[0]
        } else {
            chosen
        };
        let normals = rows.iter().flat_map(|&p| self.normals(p).flatten());
        Self {
            cloud: self.cloud.subset(chosen),
            codimension: self.codimension,
            normals: normals.copied().collect(),
        }
    }

    pub fn has_shared_normals(&self) -> bool {
        self.normals.len() == self.codimension * self.cloud.variables
    }

    fn normals(&self, p: usize) -> impl Iterator<Item = &[f64]> {
        let n = self.cloud.variables;
        let c = self.codimension;
        let row = if self.has_shared_normals() { 0 } else { p };
        self.normals[row * c * n..][..c * n].chunks_exact(n)
    }

    /// Keeps the part of `vector` that lies along the zero set at point `p`, and returns its square.
    pub fn tangential(&self, p: usize, vector: &mut [f64]) -> f64 {
        for normal in self.normals(p) {
            remove(normal, vector);
        }
        short::dot(vector, vector)
    }

    /// The factor on ∂ᵢf ∂ⱼf in the squared slope of f along the zero set at point `p`.
    pub fn metric(&self, p: usize, i: usize, j: usize) -> f64 {
        let root = self.cloud.noise.root(p);
        let whole: f64 = (0..=i.min(j))
            .map(|k| root.entry(i, k) * root.entry(j, k))
            .sum();
        let across = |normal| root.displacement(i, normal) * root.displacement(j, normal);
        whole - self.normals(p).map(across).sum::<f64>()
    }
}

/// Takes from `vector` its part along a unit `normal`.
fn remove(normal: &[f64], vector: &mut [f64]) {
    let share = short::dot(normal, vector);
    short::add_scaled(vector, -share, normal);
}

/// Gram-Schmidt on the rows of the Jacobian, longest first.
fn add_normals(jacobian: &[f64], equations: usize, count: usize, normals: &mut Vec<f64>) {
    let n = jacobian.len() / equations;
    let mut rows: Vec<f64> = (0..jacobian.len())
        .map(|entry| jacobian[entry % n * equations + entry / n])
        .collect();
    for _ in 0..count {
        let squares = rows.chunks_exact(n).map(|row| (short::dot(row, row), row));
        let start = normals.len();
        match squares.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((square, row)) if square.is_normal() => {
                normals.extend(row.iter().map(|part| part / square.sqrt()));
            }
            _ => normals.resize(start + n, 0.0),
        }
        for row in rows.chunks_exact_mut(n) {
            remove(&normals[start..], row);
        }
    }
}
