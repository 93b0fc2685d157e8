//! The speed of the search for laws.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use common::tables::FORMULAS;
use criterion::Criterion;
use fastrand::Rng;
use harness::measure;
use stable_border_basis::{Laws, Reader};

fn tables(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(1);
    for (rows, width) in [(500, 8), (2000, 50)] {
        for formula in &FORMULAS {
            let table = formula.table(rows, width, 0.001, rng);
            measure(
                criterion,
                &format!("laws {rows}x{width}"),
                formula.name,
                || Laws::find(&table).unwrap(),
            );
        }
    }
}

fn files(criterion: &mut Criterion) {
    for rows in [250_000, 1_000_000] {
        let line =
            |row: Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
        let file: String = FORMULAS[0]
            .table(rows, 10, 0.001, &mut Rng::with_seed(2))
            .into_iter()
            .map(line)
            .collect();
        measure(criterion, "laws from a file", &rows.to_string(), || {
            Laws::find(
                Reader::new()
                    .keep_gaps(true)
                    .read(file.as_bytes())
                    .unwrap()
                    .rows(),
            )
            .unwrap()
        });
    }
}

fn main() {
    harness::run(&[tables, files]);
}
