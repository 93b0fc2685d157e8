//! The speed of splitting a scene.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use common::scenes::{Scene, faces};
use common::shapes::{NOISE, named, noisy};

use criterion::Criterion;
use fastrand::Rng;
use harness::measure;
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
    harness::run(&[scenes, explanations, rooms]);
}
