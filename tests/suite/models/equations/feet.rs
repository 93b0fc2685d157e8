//! The feet of new points, against dense samples of the zero set.

use std::f64::consts::PI;

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, Variety};

use crate::common::shapes::Rows;

/// A point for each parameter from −1 to 1.
type Curve = fn(f64) -> Vec<f64>;

const CURVES: [(&str, Curve); 6] = [
    ("ellipse", |t| vec![3.0 * (PI * t).cos(), (PI * t).sin()]),
    ("parabola", |t| vec![4.0 * t, 16.0 * t * t]),
    ("cubic", |t| vec![2.5 * t, (2.5 * t).powi(3) - 2.5 * t]),
    ("eight", |t| {
        vec![2.0 * (PI * t).cos(), (2.0 * PI * t).sin()]
    }),
    ("twisted cubic", |t| {
        (1..=3).map(|a| (2.5 * t).powi(a)).collect()
    }),
    ("wave", |t| {
        vec![
            2.0 * (PI * t).cos(),
            2.0 * (PI * t).sin(),
            (3.0 * PI * t).cos(),
        ]
    }),
];

fn sampled(curve: Curve, count: u32) -> Rows {
    (0..count)
        .map(|i| curve(2.0 * f64::from(i) / f64::from(count) - 1.0))
        .collect()
}

#[test]
fn every_foot_is_the_nearest() {
    let rng = &mut Rng::with_seed(1);
    for (name, curve) in CURVES {
        let variety = Variety::fit(sampled(curve, 101)).unwrap();
        let dense = sampled(curve, 20_000);
        let n = dense[0].len();
        let mut batch: Rows = (0..400)
            .map(|_| (0..n).map(|_| 5.0 * rng.f64() - 2.5).collect())
            .collect();
        // On the axes of symmetry, the nearest stationary point is often a maximum.
        batch.extend([[0.0; 3], [0.0, 5.0, 0.0], [0.5, 0.0, 0.0]].map(|point| point[..n].to_vec()));
        for (point, found) in batch
            .iter()
            .zip(variety.project(&batch).unwrap().distances())
        {
            let square = |on: &Vec<f64>| {
                on.iter()
                    .zip(point)
                    .map(|(a, b)| (a - b).powi(2))
                    .sum::<f64>()
            };
            let nearest = dense.iter().map(square).fold(f64::MAX, f64::min).sqrt();
            assert!(
                (found - nearest).abs() < 5e-4,
                "{name} at {point:?}: {found} for {nearest}"
            );
        }
    }
}

#[test]
fn a_point_that_cannot_reach_the_curve_has_no_foot() {
    let circle = (0..30).map(f64::from).map(|t| [t.cos(), t.sin()]);
    let variety = Variety::builder()
        .compute(&EmpiricalPoints::new(circle, [0.0, 0.01]).unwrap())
        .unwrap();
    let found = variety
        .project([[0.6, 0.0], [1.001, 0.0], [-3.0, 2.0], [0.6, -2.0]])
        .unwrap();
    assert_eq!(found.without_foot(), [1, 2]);
    assert_eq!(found.feet().nth(2).unwrap(), [-3.0, 2.0]);
    assert!(
        (found.distances()[0] - 80.0).abs() < 1e-6 && (found.distances()[3] - 120.0).abs() < 1e-6
    );
}
