//! What the benchmarks share. Their unit G is one single-threaded 1000×1000 f64 matrix product in the same run.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use faer::linalg::matmul::matmul;
use stable_border_basis::nalgebra::DMatrix;

pub fn measure<R>(criterion: &mut Criterion, group: &str, name: &str, mut work: impl FnMut() -> R) {
    let mut group = criterion.benchmark_group(group);
    group
        .sampling_mode(SamplingMode::Flat)
        .bench_function(name, |bencher| bencher.iter(&mut work));
    group.finish();
}

fn unit(criterion: &mut Criterion) {
    let entry = |i: usize, j: usize| ((7 * i + 3 * j) % 11) as f64;
    let a = DMatrix::from_fn(1000, 1000, entry);
    let mut product = DMatrix::zeros(1000, 1000);
    measure(criterion, "G", "nalgebra", || {
        product.gemm(1.0, black_box(&a), &a, 0.0)
    });
    let a = faer::Mat::from_fn(1000, 1000, entry);
    let mut product = faer::Mat::zeros(1000, 1000);
    measure(criterion, "G", "faer", || {
        matmul(
            &mut product,
            faer::Accum::Replace,
            black_box(&a),
            &a,
            1.0,
            faer::Par::Seq,
        )
    });
}

/// Measures G, and then each of the `groups`.
pub fn run(groups: &[fn(&mut Criterion)]) {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    unit(&mut criterion);
    for group in groups.iter() {
        group(&mut criterion);
    }
    criterion.final_summary();
}
