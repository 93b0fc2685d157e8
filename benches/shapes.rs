//! The speed of fitting a named shape.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use common::parts::Part;
use common::shapes::{NOISE, noisy};
use criterion::Criterion;
use harness::measure;
use stable_border_basis::{Shape, ShapeKind};

fn shapes(criterion: &mut Criterion) {
    let rng = &mut fastrand::Rng::with_seed(1);
    let small = ShapeKind::ALL.iter().map(|&kind| (kind, 500));
    for (kind, count) in small.chain([(ShapeKind::Cylinder, 1_000_000)]) {
        let rows = noisy(
            &Part::anywhere(kind, 0.5, rng).sample(count, rng),
            NOISE,
            rng,
        );
        measure(
            criterion,
            &format!("shapes {count}"),
            &kind.to_string(),
            || Shape::fit(kind, &rows).unwrap(),
        );
    }
}

fn main() {
    harness::run(&[shapes]);
}
