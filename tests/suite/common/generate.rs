//! Seeded point sets of the kinds that strain the numerics.

use fastrand::Rng;
use stable_border_basis::{Norm, TermOrder};

use super::Sample;

pub const FAMILIES: [&str; 6] = [
    "scatter",
    "curve",
    "clusters",
    "lattice",
    "far offset",
    "near duplicates",
];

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
    let rng = &mut Rng::with_seed(seed);
    let family = (seed % FAMILIES.len() as u64) as usize;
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
                point
                    .iter_mut()
                    .zip(curve)
                    .for_each(|(x, on)| *x = on + noise * *x);
            }
        }
        "clusters" => {
            let (centres, radius) = (scatter(rng, 3, n), 10f64.powi(-rng.i32(1..7)));
            (tolerance, decimals) = (tolerance * radius * 10.0, 10);
            for point in &mut points {
                point
                    .iter_mut()
                    .zip(&centres[rng.usize(..3)])
                    .for_each(|(x, centre)| *x = centre + radius * *x);
            }
        }
        "lattice" => {
            let offset = [0.0, -1.7, 100.3][rng.usize(..3)];
            points
                .iter_mut()
                .flatten()
                .for_each(|x| *x = offset + 0.2 * *x);
            (tolerance, decimals) = (tolerance * 0.2, 1);
        }
        "far offset" => {
            points.truncate(10);
            let offset = 10f64.powi(rng.i32(2..8));
            points
                .iter_mut()
                .flatten()
                .for_each(|x| *x = offset + 5.0 * *x);
            decimals = rng.usize(0..4);
        }
        "near duplicates" => {
            decimals = 15;
            for _ in 0..rng.usize(1..4) {
                let (from, to, apart) = (
                    rng.usize(..count),
                    rng.usize(..count),
                    10f64.powi(-rng.i32(3..15)),
                );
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
