//! The speed of splitting a scene.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use common::scenes::Scene;
use criterion::Criterion;
use fastrand::Rng;
use harness::measure;
use stable_border_basis::{Pieces, Reader};

fn scenes(criterion: &mut Criterion) {
    for scene in Scene::all(&mut Rng::with_seed(1)) {
        measure(criterion, "pieces", scene.name, || {
            Pieces::find(&scene.rows).unwrap()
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
    harness::run(&[scenes, rooms]);
}
