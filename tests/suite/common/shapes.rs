//! Samples of shapes whose equations are known.

use std::f64::consts::TAU;

use fastrand::Rng;
use stable_border_basis::nalgebra::{DMatrix, DVector, Quaternion, UnitQuaternion};

use super::generate::scatter;

/// The standard deviation that goes with these shapes, which are about 2 across.
pub const NOISE: f64 = 0.003;

pub type Rows = Vec<Vec<f64>>;

pub struct Shape {
    pub name: &'static str,
    pub degrees: &'static [u64],
    pub dimension: usize,
    point: fn(&mut Rng) -> Vec<f64>,
}

pub fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * angle(rng).cos()
}

fn angle(rng: &mut Rng) -> f64 {
    TAU * rng.f64()
}

fn direction(rng: &mut Rng, variables: usize) -> DVector<f64> {
    DVector::from_fn(variables, |_, _| normal(rng)).normalize()
}

fn circle(t: f64, radius: f64) -> Vec<f64> {
    vec![radius * t.cos(), radius * t.sin()]
}

const fn shape(
    name: &'static str,
    degrees: &'static [u64],
    dimension: usize,
    point: fn(&mut Rng) -> Vec<f64>,
) -> Shape {
    Shape {
        name,
        degrees,
        dimension,
        point,
    }
}

pub static SHAPES: [Shape; 13] = [
    shape("arc", &[2], 1, |rng| circle(rng.f64(), 1.0)),
    shape("cross", &[2], 1, |rng| {
        circle(f64::from(rng.u8(..2)), 2.0 * rng.f64() - 1.0)
    }),
    shape("eight", &[4], 1, |rng| {
        let t = angle(rng);
        vec![t.cos(), t.cos() * t.sin()]
    }),
    shape("rose", &[6], 1, |rng| {
        let t = angle(rng);
        circle(t, (2.0 * t).cos())
    }),
    shape("flat circle", &[1, 2], 1, |rng| {
        [circle(angle(rng), 1.0), vec![0.0]].concat()
    }),
    shape("twisted cubic", &[2; 3], 1, |rng| {
        let t = 2.0 * rng.f64() - 1.0;
        vec![t, t * t, t * t * t]
    }),
    shape("wave", &[2, 3], 1, |rng| {
        let t = angle(rng);
        vec![t.cos(), t.sin(), 0.5 * (3.0 * t).cos()]
    }),
    shape("ellipsoid", &[2], 2, |rng| {
        let on = direction(rng, 3);
        vec![on[0], 0.8 * on[1], 0.5 * on[2]]
    }),
    shape("torus", &[4], 2, |rng| {
        let tube = circle(angle(rng), 0.3);
        [circle(angle(rng), 0.8 + tube[0]), vec![tube[1]]].concat()
    }),
    shape("rank one", &[2; 3], 4, |rng| {
        let rows = circle(angle(rng), 1.0);
        let columns = scatter(rng, 1, 3).remove(0);
        (0..6).map(|i| rows[i / 3] * columns[i % 3]).collect()
    }),
    shape("rotations", &[2; 20], 3, |rng| {
        let q = direction(rng, 4);
        let turn = UnitQuaternion::from_quaternion(Quaternion::new(q[0], q[1], q[2], q[3]));
        turn.to_rotation_matrix().matrix().as_slice().to_vec()
    }),
    shape("disc", &[], 2, |rng| circle(angle(rng), rng.f64().sqrt())),
    shape("cube", &[], 3, |rng| scatter(rng, 1, 3).remove(0)),
];

pub fn named(name: &str) -> &'static Shape {
    SHAPES.iter().find(|shape| shape.name == name).unwrap()
}

impl Shape {
    pub fn sample(&self, rng: &mut Rng, count: usize) -> Rows {
        (0..count).map(|_| (self.point)(rng)).collect()
    }
}

pub fn noisy(rows: &Rows, deviation: f64, rng: &mut Rng) -> Rows {
    let mut blur = |row: &Vec<f64>| row.iter().map(|x| x + deviation * normal(rng)).collect();
    rows.iter().map(&mut blur).collect()
}

/// Replaces every fifth row, from the first on, by a point anywhere around the shape.
pub fn add_strays(rows: &mut Rows, rng: &mut Rng) {
    for row in rows.iter_mut().step_by(5) {
        row.fill_with(|| 2.4 * rng.f64() - 1.2);
    }
}

/// The rows after a rotation or reflection at random.
pub fn turned(rows: &Rows, rng: &mut Rng) -> Rows {
    let n = rows[0].len();
    let turn = DMatrix::from_fn(n, n, |_, _| normal(rng)).qr().q();
    let apply = |row: &Vec<f64>| {
        (&turn * DVector::from_column_slice(row))
            .as_slice()
            .to_vec()
    };
    rows.iter().map(apply).collect()
}

/// Eight unit vectors in space that sum to zero, the way a ring of atoms closes: 24 variables, with
/// 3 linear equations and 8 quadrics.
pub fn rings(rng: &mut Rng, count: usize) -> Rows {
    let mut ring = || {
        let mut bonds = DMatrix::from_fn(3, 8, |_, _| normal(rng));
        while bonds.column_mean().norm() > 1e-9 {
            let mean = bonds.column_mean();
            for mut bond in bonds.column_iter_mut() {
                bond -= &mean;
                bond.normalize_mut();
            }
        }
        bonds.as_slice().to_vec()
    };
    (0..count).map(|_| ring()).collect()
}

/// Rows that span a subspace of this `rank`.
pub fn low_rank(rng: &mut Rng, count: usize, rank: usize, variables: usize) -> Rows {
    let mut matrix = |rows, columns| DMatrix::from_fn(rows, columns, |_, _| normal(rng));
    let product = matrix(count, rank) * matrix(rank, variables);
    product
        .row_iter()
        .map(|row| row.iter().copied().collect())
        .collect()
}
