//! The speed of splitting a scene.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use common::scenes::{Scene, ellipse, faces};
use common::shapes::{NOISE, named, noisy, normal};

use criterion::Criterion;
use fastrand::Rng;
use harness::measure;
use stable_border_basis::nalgebra::Vector3;
use stable_border_basis::{Explanation, Pieces, Reader};

fn scenes(criterion: &mut Criterion) {
    for scene in Scene::all(&mut Rng::with_seed(1)) {
        measure(criterion, "pieces", scene.name, || {
            Pieces::find(&scene.rows).unwrap()
        });
    }
}

/// The one call, on a thousand points in three variables.
fn explanations(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(3);
    let mut all: Vec<_> = ["torus", "wave", "cube"]
        .map(|name| (name, noisy(&named(name).sample(rng, 1000), NOISE, rng)))
        .into();
    all.push((
        "box",
        Scene::new("", faces(150, [3.0, 2.0, 1.0], rng), NOISE, 0.1, rng).rows,
    ));
    let product = (0..1000)
        .map(|_| [1.0 + rng.f64(), 250.0 + 250.0 * rng.f64()])
        .map(|[v, t]| vec![8.314 * t / v, v, t]);
    all.push(("law", product.collect()));
    for (name, rows) in all {
        measure(criterion, "explanation", name, || {
            Explanation::find(&rows).unwrap()
        });
    }
}

/// A grid of circles, at two sizes to show that the time is linear in their number.
fn circles(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(4);
    for side in [5, 15] {
        let place = |i: u32| {
            [
                3.0 * f64::from(i % side),
                3.0 * f64::from(i / side),
                1.0,
                1.0,
            ]
        };
        let truths = (0..side * side)
            .map(|i| ellipse(200, place(i), rng))
            .collect();
        let scene = Scene::new("circles", truths, 0.01, 0.0, rng);
        measure(
            criterion,
            "pieces of circles",
            &scene.pieces.len().to_string(),
            || {
                assert_eq!(
                    Pieces::find(&scene.rows).unwrap().pieces().len(),
                    scene.pieces.len()
                );
            },
        );
    }
}

/// What a depth camera sees of a ball on a wavy table. Its depths come in steps that grow with their square.
fn depth_frame(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(5);
    let ball = Vector3::new(0.05, -0.02, 0.9);
    let mut rows = Vec::new();
    for pixel in 0..480 * 360 {
        let ray = Vector3::new(
            f64::from(pixel % 480 - 240) / 525.0,
            f64::from(pixel / 480 - 180) / 525.0,
            1.0,
        );
        let table = 1.0 / (1.0 + 0.9 * ray.y) + 0.002 * (9.0 * ray.x).sin() * (7.0 * ray.y).cos();
        let closest = ray.dot(&ball) / ray.norm_squared();
        let chord = (0.08_f64.powi(2) - (ray * closest - ball).norm_squared()).sqrt() / ray.norm();
        let depth = table.min(closest - chord);
        let disparity = (350.0 / depth + 0.3 * normal(rng)).round();
        rows.push(<[f64; 3]>::from(ray * 350.0 / disparity));
    }
    measure(criterion, "pieces", "a depth frame", || {
        assert_eq!(Pieces::find(&rows).unwrap().pieces().len(), 2);
    });
}

fn rooms(criterion: &mut Criterion) {
    for count in [250_000, 1_000_000] {
        let line = |row: &Vec<f64>| format!("{:.5},{:.5},{:.5}\n", row[0], row[1], row[2]);
        let file: String = Scene::room(count, &mut Rng::with_seed(2))
            .rows
            .iter()
            .map(line)
            .collect();
        measure(
            criterion,
            "pieces of a room from a file",
            &count.to_string(),
            || {
                let scene =
                    Pieces::find(Reader::new().read(file.as_bytes()).unwrap().rows()).unwrap();
                assert_eq!(scene.pieces().len(), 18);
            },
        );
    }
}

fn main() {
    harness::run(&[scenes, explanations, circles, depth_frame, rooms]);
}
