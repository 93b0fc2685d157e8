//! Scenes of several known shapes among strays.

use std::f64::consts::TAU;

use fastrand::Rng;
use stable_border_basis::ShapeKind::{self, Cone, Cylinder, Sphere, Torus};
use stable_border_basis::nalgebra::Vector3;

use super::parts::Part;
use super::shapes::{Rows, noisy, normal};

/// The points of each piece come in order, and the strays last.
pub struct Scene {
    pub name: &'static str,
    pub rows: Rows,
    /// For each piece: its number of points, the degrees of its equations, and its dimension.
    pub pieces: Vec<(usize, Vec<u64>, usize)>,
}

/// Points without noise, and their degrees and dimension.
pub type Truth = (Rows, Vec<u64>, usize);

pub fn curve(count: usize, degree: u64, rng: &mut Rng, at: impl Fn(f64) -> [f64; 2]) -> Truth {
    (
        (0..count).map(|_| at(rng.f64()).to_vec()).collect(),
        vec![degree],
        1,
    )
}

pub fn segment(count: usize, [a, b]: [[f64; 2]; 2], rng: &mut Rng) -> Truth {
    curve(count, 1, rng, |t| [0, 1].map(|j| a[j] + t * (b[j] - a[j])))
}

pub fn ellipse(count: usize, [x, y, a, b]: [f64; 4], rng: &mut Rng) -> Truth {
    curve(count, 2, rng, |t| {
        [x + a * (TAU * t).cos(), y + b * (TAU * t).sin()]
    })
}

/// The faces of a box with these sides and a corner at the origin.
pub fn faces(count: usize, sides: [f64; 3], rng: &mut Rng) -> Vec<Truth> {
    let mut face = |i: usize| {
        let mut point = |_| {
            (0..3)
                .map(|j| {
                    sides[j]
                        * if j == i / 2 {
                            (i % 2) as f64
                        } else {
                            rng.f64()
                        }
                })
                .collect()
        };
        ((0..count).map(&mut point).collect(), vec![1], 2)
    };
    (0..6).map(&mut face).collect()
}

pub fn solid(count: usize, kind: ShapeKind, size: f64, place: [f64; 3], rng: &mut Rng) -> Truth {
    let moved = |row: Vec<f64>| {
        (Vector3::from_vec(row) * size + Vector3::from(place))
            .as_slice()
            .to_vec()
    };
    (
        Part::upright(kind, 1.0)
            .sample(count, rng)
            .into_iter()
            .map(moved)
            .collect(),
        vec![if kind == Torus { 4 } else { 2 }],
        2,
    )
}

fn subspace(count: usize, dimension: usize, variables: usize, rng: &mut Rng) -> Truth {
    let edges: Rows = (0..dimension)
        .map(|_| (0..variables).map(|_| normal(rng)).collect())
        .collect();
    let mut point = |_| {
        let shares: Vec<f64> = (0..dimension).map(|_| rng.f64() - 0.5).collect();
        (0..variables)
            .map(|j| (0..dimension).map(|i| shares[i] * edges[i][j]).sum())
            .collect()
    };
    (
        (0..count).map(&mut point).collect(),
        vec![1; variables - dimension],
        dimension,
    )
}

impl Scene {
    /// The share `strays` of its points fill the box around the others.
    pub fn new(
        name: &'static str,
        truths: Vec<Truth>,
        noise: f64,
        strays: f64,
        rng: &mut Rng,
    ) -> Self {
        let pieces = truths
            .iter()
            .map(|(rows, degrees, dimension)| (rows.len(), degrees.clone(), *dimension))
            .collect();
        let mut rows = noisy(
            &truths.into_iter().flat_map(|truth| truth.0).collect(),
            noise,
            rng,
        );
        let ends = |j: usize| {
            rows.iter().fold((f64::MAX, f64::MIN), |(low, high), row| {
                (low.min(row[j]), high.max(row[j]))
            })
        };
        let ends: Vec<_> = (0..rows[0].len()).map(ends).collect();
        for _ in 0..(rows.len() as f64 * strays / (1.0 - strays)) as usize {
            rows.push(
                ends.iter()
                    .map(|(low, high)| low + rng.f64() * (high - low))
                    .collect(),
            );
        }
        Self { name, rows, pieces }
    }

    pub fn all(rng: &mut Rng) -> Vec<Self> {
        let corner =
            |i: u32, of: u32| <[f64; 2]>::from((TAU * f64::from(i) / f64::from(of)).sin_cos());
        let floor = |count, rng: &mut Rng| faces(count, [4.0, 4.0, 1.0], rng).swap_remove(4);
        let eight = |t: f64| [(TAU * t).cos(), (2.0 * TAU * t).sin() / 2.0];
        let all = [
            (
                "an ellipse among strays",
                vec![ellipse(300, [0.0, 0.0, 3.0, 2.0], rng)],
                0.015,
                0.75,
            ),
            (
                "a cross",
                vec![
                    segment(150, [[-1.0, 0.0], [1.0, 0.3]], rng),
                    segment(150, [[0.0, -1.0], [0.2, 1.0]], rng),
                ],
                0.005,
                0.0,
            ),
            (
                "a figure of eight",
                vec![curve(500, 4, rng, eight)],
                0.004,
                0.1,
            ),
            (
                "a star",
                (0..7)
                    .map(|i| segment(90, [corner(i, 7), corner(i + 3, 7)], rng))
                    .collect(),
                0.003,
                0.4,
            ),
            (
                "rings",
                (0..4)
                    .map(|i| ellipse(120, [1.2 * f64::from(i), f64::from(i % 2), 1.0, 1.0], rng))
                    .collect(),
                0.008,
                0.4,
            ),
            (
                "thick rings",
                [0.0, 3.0]
                    .map(|x| ellipse(1000, [x, 0.0, 1.0, 1.0], rng))
                    .into(),
                0.06,
                0.0,
            ),
            ("a box", faces(400, [3.0, 2.0, 1.0], rng), 0.003, 0.2),
            (
                "a ring on a floor",
                vec![
                    floor(1400, rng),
                    solid(1400, Torus, 1.0, [2.0, 2.0, 0.3], rng),
                ],
                0.003,
                0.05,
            ),
            (
                "a table top",
                vec![
                    floor(1500, rng),
                    solid(300, Sphere, 0.3, [1.0, 1.0, 0.3], rng),
                    solid(450, Cylinder, 0.3, [3.0, 1.0, 0.0], rng),
                    solid(450, Cone, 0.6, [2.0, 3.0, -0.6], rng),
                ],
                0.003,
                0.1,
            ),
            (
                "subspaces",
                [1, 2, 3]
                    .map(|dimension| subspace(300, dimension, 5, rng))
                    .into(),
                0.004,
                0.1,
            ),
        ];
        all.into_iter()
            .map(|(name, truths, noise, strays)| Self::new(name, truths, noise, strays, rng))
            .collect()
    }

    /// Six walls, six pipes and six balls, with a tenth strays.
    pub fn room(count: usize, rng: &mut Rng) -> Self {
        let mut truths = faces(count / 8, [8.0, 6.0, 3.0], rng);
        for i in (0..6).map(f64::from) {
            truths.push(solid(
                count / 50,
                Cylinder,
                0.2 + 0.04 * i,
                [1.0 + 1.2 * i, 1.0, 0.0],
                rng,
            ));
            truths.push(solid(
                count / 200,
                Sphere,
                0.2 + 0.04 * i,
                [1.0 + 1.2 * i, 4.0, 1.0],
                rng,
            ));
        }
        Self::new("a room", truths, 0.003, 0.1, rng)
    }
}
