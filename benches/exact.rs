//! The speed of the exact ideal of random whole points.

mod harness;

use criterion::Criterion;
use harness::measure;
use stable_border_basis::{ExactIdeal, RationalPoints, TermOrder};

fn exact(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let builder = ExactIdeal::builder().term_order(TermOrder::DegRevLex);
    for (count, variables, largest) in [(200, 3, 100), (200, 2, 1000), (300, 6, 10)] {
        let cells: Vec<i32> = (0..count * variables)
            .map(|_| rng.i32(-largest..=largest))
            .collect();
        let points = RationalPoints::from_integers(cells.chunks(variables)).unwrap();
        measure(criterion, "exact", &format!("{count}x{variables}"), || {
            builder.compute(&points).unwrap()
        });
    }
    let trace = (0..100_000_i64).map(|n| [n, n * n * n, 3 * n * n + 3 * n + 1, 6 * n + 6]);
    let points = RationalPoints::from_integers(trace).unwrap();
    let builder = builder.max_degree(3);
    measure(criterion, "exact", "trace of 100000 rows", || {
        builder.compute(&points).unwrap()
    });
}

fn main() {
    harness::run(&[exact]);
}
