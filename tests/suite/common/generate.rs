//! Seeded point sets of the kinds that strain the numerics.

use std::f64::consts::TAU;

use fastrand::Rng;
use stable_border_basis::{Norm, TermOrder};

use super::Sample;
use super::shapes::normal;

pub const FAMILIES: [&str; 9] = [
    "scatter",
    "curve",
    "clusters",
    "lattice",
    "far offset",
    "near duplicates",
    "correlated",
    "skewed",
    "heavy tails",
];

/// The families before this index take turns with the seeds of [`case`], and the others with those of [`uneven_case`].
const FIRST_UNEVEN: usize = 6;

#[derive(Debug)]
pub struct Case {
    pub family: usize,
    pub sample: Sample,
    pub order: TermOrder,
    pub norm: Norm,
}

/// `count` points spread evenly at random over [−1, 1]ⁿ.
pub fn scatter(rng: &mut Rng, count: usize, variables: usize) -> Vec<Vec<f64>> {
    (0..count)
        .map(|_| (0..variables).map(|_| 2.0 * rng.f64() - 1.0).collect())
        .collect()
}

/// A set of at most `most` points in 1 to 6 variables.
pub fn case(seed: u64, most: usize) -> Case {
    of_family(seed as usize % FIRST_UNEVEN, seed, most)
}

/// As [`case`], with columns that are correlated, skewed or heavy-tailed.
pub fn uneven_case(seed: u64, most: usize) -> Case {
    of_family(
        FIRST_UNEVEN + seed as usize % (FAMILIES.len() - FIRST_UNEVEN),
        seed,
        most,
    )
}

/// A point of one of the last three [`FAMILIES`].
fn uneven_point(kind: &str, variables: usize, rng: &mut Rng) -> Vec<f64> {
    let shared = normal(rng);
    let coordinate = |_| match kind {
        // Any two columns have a correlation of 0.95.
        "correlated" => 0.95_f64.sqrt() * shared + 0.05_f64.sqrt() * normal(rng),
        "skewed" => normal(rng).exp(),
        // Log-logistic columns that span several decades, and rise together.
        _ => (rng.f64() / rng.f64().max(1e-4)) * shared.exp(),
    };
    (0..variables).map(coordinate).collect()
}

fn of_family(family: usize, seed: u64, most: usize) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let n = [1, 2, 2, 2, 3, 3, 4, 5, 6][rng.usize(..9)];
    let count = rng.usize(2..=most);
    let mut points = scatter(rng, count, n);
    let mut tolerance = 10f64.powf(-0.7 - 3.5 * rng.f64());
    let mut decimals = 5;
    match FAMILIES[family] {
        "curve" => {
            let noise = tolerance * [0.0, 0.3, 1.0][rng.usize(..3)];
            decimals = [4, 8, 12][rng.usize(..3)];
            for point in &mut points {
                let t = 3.0 * rng.f64();
                let curve = [t.cos(), t.sin(), t, t * t, t.powi(3), 1.0 - t];
                for (x, on) in point.iter_mut().zip(curve) {
                    *x = on + noise * *x;
                }
            }
        }
        "clusters" => {
            let centres = scatter(rng, 3, n);
            let radius = 10f64.powi(-rng.i32(1..7));
            (tolerance, decimals) = (tolerance * radius * 10.0, 10);
            for point in &mut points {
                for (x, centre) in point.iter_mut().zip(&centres[rng.usize(..3)]) {
                    *x = centre + radius * *x;
                }
            }
        }
        "lattice" => {
            let offset = [0.0, -1.7, 100.3][rng.usize(..3)];
            for x in points.iter_mut().flatten() {
                *x = offset + 0.2 * *x;
            }
            (tolerance, decimals) = (tolerance * 0.2, 1);
        }
        "far offset" => {
            points.truncate(10);
            let offset = 10f64.powi(rng.i32(2..8));
            for x in points.iter_mut().flatten() {
                *x = offset + 5.0 * *x;
            }
            decimals = rng.usize(0..4);
        }
        "near duplicates" => {
            decimals = 15;
            for _ in 0..rng.usize(1..4) {
                let from = rng.usize(..count);
                let to = rng.usize(..count);
                let apart = 10f64.powi(-rng.i32(3..15));
                points[to] = points[from]
                    .iter()
                    .map(|x| x + apart * (rng.f64() - 0.5))
                    .collect();
                tolerance = if rng.bool() {
                    tolerance
                } else {
                    apart * rng.f64() * 0.2
                };
            }
        }
        kind if family >= FIRST_UNEVEN => points.fill_with(|| uneven_point(kind, n, rng)),
        _ => {}
    }
    let uneven = rng.bool();
    let mut axis_tolerance = |_| {
        format!(
            "{:.2e}",
            tolerance * if uneven { 0.2 + rng.f64() } else { 1.0 }
        )
    };
    let sample = Sample {
        tolerance: (0..n).map(&mut axis_tolerance).collect(),
        rows: points
            .iter()
            .map(|point| point.iter().map(|x| format!("{x:.decimals$}")).collect())
            .collect(),
    };
    let order = [TermOrder::DegLex, TermOrder::DegRevLex, TermOrder::Lex][rng.usize(..3)];
    Case {
        family,
        sample,
        order,
        norm: if rng.bool() {
            Norm::Euclidean
        } else {
            Norm::Weighted
        },
    }
}

/// The kinds of points that people ordinarily bring, each with its usual count and tolerance.
pub const ORDINARY: [(&str, usize, f64); 7] = [
    ("line", 100, 0.3),
    ("normal", 300, 1e-4),
    ("circle", 500, 0.003),
    ("sphere", 500, 0.01),
    ("cube", 2000, 1e-6),
    ("torus", 400, 0.01),
    ("ellipse", 300, 1.5),
];

/// The kinds of points on which many terms are hard to decide, each with its usual count and tolerance.
pub const HARD: [(&str, usize, f64); 4] = [
    ("correlated", 300, 0.005),
    ("skewed", 300, 0.005),
    ("heavy tails", 300, 0.005),
    ("square", 500, 0.001),
];

/// Points of one of those kinds to six decimals, with a third of the tolerance as their noise.
pub fn ordinary(kind: &str, count: usize, tolerance: f64, seed: u64) -> Sample {
    let rng = &mut Rng::with_seed(seed);
    let mut point = |i: usize| {
        let t = TAU * rng.f64();
        let u = TAU * rng.f64();
        let height = 2.0 * rng.f64() - 1.0;
        let ring = 1.0 + 0.4 * u.cos();
        let width = (1.0 - height * height).sqrt();
        let exact = match kind {
            "line" => vec![i as f64, 2.0 * i as f64 + 1.0],
            "normal" => vec![normal(rng), normal(rng)],
            "circle" => vec![t.cos(), t.sin()],
            "sphere" => vec![width * t.cos(), width * t.sin(), height],
            "cube" => scatter(rng, 1, 3).remove(0),
            "square" => scatter(rng, 1, 2).remove(0),
            "correlated" => uneven_point(kind, 2, rng),
            "skewed" | "heavy tails" => uneven_point(kind, 3, rng),
            "torus" => vec![ring * t.cos(), ring * t.sin(), 0.4 * u.sin()],
            _ => vec![
                300.0 + 90.0 * t.cos(),
                200.0 + 50.0 * t.sin() + 20.0 * t.cos(),
            ],
        };
        let noisy = exact.into_iter().map(|x| x + tolerance / 3.0 * normal(rng));
        noisy.map(|x| format!("{x:.6}")).collect::<Vec<_>>()
    };
    let rows: Vec<_> = (0..count).map(&mut point).collect();
    Sample {
        tolerance: vec![tolerance.to_string(); rows[0].len()],
        rows,
    }
}

/// So many points that cover the unit square evenly, with no two in a row or a column.
pub fn evenly(count: u32) -> impl Iterator<Item = [f64; 2]> {
    (0..count).map(|i| [0.618_034, 0.414_214].map(|step| (f64::from(i) * step).fract()))
}
