//! The speed of the search for equations.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use common::Wide;
use common::shapes::{self, NOISE, SHAPES};
use criterion::Criterion;
use harness::measure;
use stable_border_basis::{EmpiricalPoints, Variety};

fn equations(criterion: &mut Criterion) {
    let rng = &mut fastrand::Rng::with_seed(3);
    let with_tolerance =
        |rows: &[Vec<f64>]| EmpiricalPoints::new(rows, vec![3.0 * NOISE; rows[0].len()]).unwrap();
    for shape in &SHAPES {
        let mut rows = shapes::noisy(&shape.sample(rng, 400), NOISE, rng);
        let points = with_tolerance(&rows);
        let group = format!("equations {}", shape.name);
        measure(criterion, &group, "tolerance", || {
            Variety::builder().compute(&points).unwrap()
        });
        measure(criterion, &group, "unknown", || {
            Variety::fit(&rows).unwrap()
        });
        let bare = Variety::builder().error_bars(false);
        measure(criterion, &group, "no error bars", || {
            bare.compute(&points).unwrap()
        });
        shapes::add_strays(&mut rows, rng);
        let points = with_tolerance(&rows);
        let builder = Variety::builder().outliers(0.25);
        measure(criterion, &group, "strays", || {
            builder.compute(&points).unwrap()
        });
    }
    let rings = shapes::noisy(&shapes::rings(rng, 6040), 3e-5, rng);
    let rings = EmpiricalPoints::new(rings, [1e-4; 24]).unwrap();
    measure(criterion, "equations rings", "6040x24", || {
        Variety::builder().max_degree(2).compute(&rings).unwrap()
    });
    let flat = shapes::noisy(&shapes::low_rank(rng, 1200, 3, 200), NOISE, rng);
    let flat = with_tolerance(&flat);
    let linear = Variety::builder().estimate_noise(true).max_degree(1);
    measure(criterion, "equations of rank 3", "1200x200", || {
        linear.compute(&flat).unwrap().readable()
    });
    let builder = Variety::builder().max_degree(3);
    for count in [250_000, 1_000_000] {
        let rows = shapes::noisy(&shapes::named("ellipsoid").sample(rng, count), NOISE, rng);
        let points = with_tolerance(&rows);
        let group = format!("equations ellipsoid-{count}");
        measure(criterion, &group, "fit", || {
            builder.compute(&points).unwrap()
        });
        let ellipsoid = builder.compute(&points).unwrap();
        measure(criterion, &group, "new points", || {
            ellipsoid.project(&points).unwrap()
        });
    }
    let exact = (1..=40).map(f64::from).map(|t| [t, t * t, t * t * t]);
    let doubles = EmpiricalPoints::new(exact, [0.0; 3]).unwrap();
    let wide = doubles.with_precision::<Wide>(1024).unwrap();
    measure(criterion, "equations exact", "f64", || {
        builder.compute(&doubles).unwrap()
    });
    measure(criterion, "equations exact", "1024 bits", || {
        builder.compute(&wide).unwrap()
    });
}

fn main() {
    harness::run(&[equations]);
}
