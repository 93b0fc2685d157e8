//! The speed of polynomial fits, with the choice of their degree. `scripts/numpy-fit` times numpy on the same problems.

mod harness;

use criterion::Criterion;
use harness::measure;
use stable_border_basis::PolynomialFit;

/// Random points in [−1, 1]ⁿ, with the values of sin(3x₁ + 1)·exp((x₂ + … + xₙ)/2) and uniform noise of this deviation.
fn waves(count: usize, variables: usize, noise: f64) -> (Vec<Vec<f64>>, Vec<f64>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut uniform = || 2.0 * rng.f64() - 1.0;
    let mut points = Vec::with_capacity(count);
    let mut values = Vec::with_capacity(count);
    for _ in 0..count {
        let point: Vec<f64> = (0..variables).map(|_| uniform()).collect();
        let growth = (point[1..].iter().sum::<f64>() / 2.0).exp();
        values.push((3.0 * point[0] + 1.0).sin() * growth + noise * 3f64.sqrt() * uniform());
        points.push(point);
    }
    (points, values)
}

fn fits(criterion: &mut Criterion) {
    for (kind, count, variables, noise) in [("smooth", 4000, 2, 0.0), ("noisy", 100_000, 3, 0.01)] {
        let (points, values) = waves(count, variables, noise);
        let fit = || PolynomialFit::new(&points, &values).unwrap();
        let name = format!("{kind} {count}x{variables}, degree {}", fit().degree());
        measure(criterion, "fits", &name, fit);
    }
}

fn main() {
    harness::run(&[fits]);
}
