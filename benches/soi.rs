//! The speed of order ideals and border bases.

#[path = "../tests/suite/common/mod.rs"]
mod common;
mod harness;

use std::hint::black_box;

use common::shapes;
use common::{Sample, Wide, dense, generate};
use criterion::{BatchSize, Criterion};
use harness::measure;
use stable_border_basis::{
    BorderBasis, EmpiricalPoints, Norm, Polynomial, Precision, Selection, StableOrderIdeal,
    TermOrder, Thinning, WideFloat, thin,
};

fn circles(criterion: &mut Criterion) {
    let builder = StableOrderIdeal::builder().precision(Precision::Fixed);
    for name in ["circle-8", "circle-16", "circle-32", "circle-64"] {
        let sample = Sample::named(name, "0.01");
        let doubles = sample.doubles();
        let wide = sample.wide();
        measure(criterion, name, "f64", || {
            builder.compute(&doubles).unwrap()
        });
        measure(criterion, name, "dense f64", || {
            dense::soi(&doubles, TermOrder::DegLex, Norm::Euclidean)
        });
        let in_wide_floats = sample.points::<WideFloat>(1024);
        measure(criterion, name, "1024 bits", || {
            builder.compute(&in_wide_floats).unwrap()
        });
        if cfg!(feature = "mpfr") {
            measure(criterion, name, "1024 bits, MPFR", || {
                builder.compute(&wide).unwrap()
            });
            measure(criterion, name, "dense 1024 bits", || {
                dense::soi(&wide, TermOrder::DegLex, Norm::Euclidean)
            });
        }
    }
}

fn certification(criterion: &mut Criterion) {
    let ideal = StableOrderIdeal::builder()
        .compute(&Sample::named("circle-64", "0.01").doubles())
        .unwrap();
    measure(criterion, "circle-64", "certify", || {
        ideal.certify().unwrap()
    });
}

fn preparation(criterion: &mut Criterion) {
    let points = EmpiricalPoints::new(
        generate::scatter(&mut fastrand::Rng::with_seed(2), 100_000, 2),
        [0.02; 2],
    )
    .unwrap();
    measure(criterion, "thin-100000", "aggregate", || {
        thin(&points, Thinning::Aggregate).unwrap()
    });
    measure(criterion, "thin-100000", "grid", || {
        thin(&points, Thinning::Grid).unwrap()
    });
}

fn nbm(criterion: &mut Criterion) {
    let builder = StableOrderIdeal::builder().criterion(stable_border_basis::Criterion::Nbm);
    let points = Sample::named("circle-256", "0.001").doubles();
    measure(criterion, "circle-256", "nbm", || {
        builder.compute(&points).unwrap()
    });
}

fn large(criterion: &mut Criterion) {
    let automatic = StableOrderIdeal::builder();
    let fixed = StableOrderIdeal::builder().precision(Precision::Fixed);
    for (name, tolerance) in [
        ("circle-256", "0.001"),
        ("circle-1024", "0.0001"),
        ("scatter-1000x3", "0.000001"),
    ] {
        let points = Sample::named(name, tolerance).doubles();
        measure(criterion, name, "f64", || fixed.compute(&points).unwrap());
        measure(criterion, name, "auto", || {
            automatic.compute(&points).unwrap()
        });
        if name.starts_with("scatter") {
            measure(criterion, name, "with basis", || {
                automatic.compute(&points).unwrap().border_basis().unwrap()
            });
        }
    }
}

fn growth(criterion: &mut Criterion) {
    let scatter = |count, variables| {
        let points = generate::scatter(&mut fastrand::Rng::with_seed(1), count, variables);
        EmpiricalPoints::new(points, vec![1e-6; variables]).unwrap()
    };
    let builder = StableOrderIdeal::builder();
    for variables in [3, 6] {
        for count in [250, 500, 1000, 2000, 4000] {
            let points = scatter(count, variables);
            let group = format!("growth-{variables}");
            measure(criterion, &group, &count.to_string(), || {
                builder.compute(&points).unwrap()
            });
        }
    }
    for (name, tolerance) in [("by the bound", 0.001), ("by the loop", 0.01)] {
        let points = EmpiricalPoints::new((0..250).map(|i| [f64::from(i)]), [tolerance]).unwrap();
        measure(criterion, "250 in one variable", name, || {
            builder.compute(&points).unwrap()
        });
    }
    for count in [125, 250, 500, 1000] {
        let points = generate::ordinary("circle", count, 0.003, 1).doubles();
        measure(criterion, "growth-circle", &count.to_string(), || {
            builder.compute(&points).unwrap()
        });
    }
    for (name, count, variables, degree) in
        [("1000000x3", 1_000_000, 3, 3), ("2000x20", 2000, 20, 2)]
    {
        let points = scatter(count, variables);
        let builder = builder.clone().max_degree(degree);
        measure(criterion, "low degree", name, || {
            builder.compute(&points).unwrap()
        });
    }
}

fn ordinary(criterion: &mut Criterion) {
    let builder = StableOrderIdeal::builder();
    for (kind, count, tolerance) in generate::ORDINARY {
        let points = generate::ordinary(kind, count, tolerance, 1).doubles();
        measure(criterion, "ordinary", &format!("{kind}-{count}"), || {
            let ideal = builder.compute(&points).unwrap();
            (kind != "cube").then(|| (ideal.almost_vanishing().unwrap(), ideal.border_basis()))
        });
    }
    let rng = &mut fastrand::Rng::with_seed(4);
    let rotations = shapes::noisy(&shapes::named("rotations").sample(rng, 5000), 0.001, rng);
    let points = EmpiricalPoints::new(rotations, [0.003; 9]).unwrap();
    let quadrics = builder.clone().max_degree(2);
    measure(criterion, "ordinary", "rotations-5000", || {
        quadrics.compute(&points).unwrap()
    });

    // Coordinates that differ in their fortieth decimal alone make automatic precision start at 256 bits.
    let mut sample = generate::ordinary("normal", 150, 1e-4, 1);
    for p in 0..2 {
        sample.rows[p][0] = format!("0.5{}{}", "0".repeat(38), p + 1);
    }
    let doubles = sample.doubles();
    let wide = sample.points::<Wide>(256);
    assert_eq!(builder.compute(&doubles).unwrap().precision(), 256);
    measure(criterion, "256 bits", "automatic", || {
        builder.compute(&doubles).unwrap()
    });
    if cfg!(feature = "mpfr") {
        measure(criterion, "256 bits", "MPFR", || {
            builder.compute(&wide).unwrap()
        });
    }
}

/// Correlated, skewed and heavy-tailed columns, on which most terms need the solver of step S4.
fn hard(criterion: &mut Criterion) {
    let builder = StableOrderIdeal::builder();
    for (kind, usual_count, tolerance) in generate::HARD {
        let group = format!("hard-{kind}");
        for count in [125, 250, usual_count] {
            let points = generate::ordinary(kind, count, tolerance, 1).doubles();
            measure(criterion, &group, &count.to_string(), || {
                builder.compute(&points).unwrap()
            });
        }
        let wide = generate::ordinary(kind, 125, tolerance, 1).points::<WideFloat>(1024);
        measure(criterion, &group, "125 at 1024 bits", || {
            builder.compute(&wide).unwrap()
        });
    }
    let square = generate::ordinary("square", 1000, 1e-8, 1).doubles();
    measure(criterion, "hard-square", "1000 at 1e-8", || {
        builder.compute(&square).unwrap()
    });

    // The coefficients of its last relation are beyond the range of f64.
    let line = EmpiricalPoints::new(
        (0..200).map(f64::from).map(|x| [x, 2.0 * x + 1.0]),
        [0.01; 2],
    )
    .unwrap();
    let line = line.with_precision::<WideFloat>(53).unwrap();
    measure(criterion, "hard-line", "200 with basis", || {
        builder.compute(&line).unwrap().border_basis().unwrap()
    });
}

type Call<'a> = &'a dyn Fn(&BorderBasis);

/// The first call on a result factors its basis, and the later ones reuse that.
fn reuse(criterion: &mut Criterion) {
    for count in [40, 500] {
        let points = generate::ordinary("cube", count, 1e-6, 1).doubles();
        let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
        let values: Vec<f64> = points.iter().map(|point| point[0].exp()).collect();
        let power = Polynomial::new(3, [([20, 1, 0], 1.0)]).unwrap();
        let calls: [(&str, Call<'_>); 3] = [
            ("evaluate", &|basis| {
                drop(black_box(basis.evaluate([[0.1, 0.2, 0.3]]).unwrap()))
            }),
            ("interpolate", &|basis| {
                drop(black_box(basis.interpolate(&values).unwrap()))
            }),
            ("normal form", &|basis| {
                drop(black_box(basis.normal_form(&power).unwrap()))
            }),
        ];
        for (name, call) in calls {
            let group = format!("reuse-{count}");
            let fresh = || ideal.border_basis().unwrap();
            criterion
                .benchmark_group(&group)
                .bench_function(format!("{name}, first"), |bencher| {
                    bencher.iter_batched_ref(fresh, |basis| call(basis), BatchSize::PerIteration);
                });
            let used = fresh();
            call(&used);
            measure(criterion, &group, &format!("{name}, later"), || call(&used));
        }
    }
}

fn most_stable(criterion: &mut Criterion) {
    let builder = StableOrderIdeal::builder().selection(Selection::MostStable);
    for (kind, count) in [
        ("normal", 24),
        ("normal", 40),
        ("cube", 40),
        ("circle", 40),
        ("normal", 200),
        ("cube", 200),
        ("circle", 200),
    ] {
        let points = generate::ordinary(kind, count, 1e-3, 1).doubles();
        measure(criterion, "most stable", &format!("{kind}-{count}"), || {
            builder.compute(&points).unwrap().border_basis().unwrap()
        });
    }
}

fn main() {
    harness::run(&[
        circles,
        certification,
        preparation,
        nbm,
        large,
        growth,
        ordinary,
        hard,
        reuse,
        most_stable,
    ]);
}
