//! Exact points and columns, and noise that differs from point to point.

use fastrand::Rng;
use stable_border_basis::nalgebra::{Matrix2, Vector2};
use stable_border_basis::{EmpiricalPoints, Error, PointNoise, Scalar, Variety};

use super::{span, with_tolerance};
use crate::common::Wide;
use crate::common::shapes::{Rows, noisy, normal};

fn circle(count: usize) -> Rows {
    (0..count)
        .map(|i| i as f64)
        .map(|t| vec![t.cos(), t.sin()])
        .collect()
}

#[test]
fn exact_and_precise_points_keep_their_weight_among_any_number() {
    let rng = &mut Rng::with_seed(1);
    for count in [40, 255, 256, 1200, 1201, 5000] {
        let mut plain = 0.0;
        for tolerance in [0.03, 0.0, 3e-7, 1e-12] {
            let exact = circle(count);
            let mut tolerances = vec![[0.03; 2]; count];
            let mut rows = noisy(&exact, 0.01, rng);
            for p in [0, 11] {
                rows[p] = noisy(&exact[p..=p].to_vec(), tolerance / 3.0, rng).remove(0);
                tolerances[p] = [tolerance; 2];
            }
            let builder = Variety::builder().point_tolerances(&tolerances);
            let variety = builder.compute(&with_tolerance(&rows)).unwrap();
            assert_eq!(variety.degrees(), [2], "{count} at {tolerance}");
            let f = &variety.equations()[0];
            let errors = variety.error_bars()[0].standard_errors();
            for p in [0, 11] {
                assert!(
                    f.evaluate(&rows[p]).unwrap().abs() < 3.0 * tolerance + 1e-13,
                    "{count} at {tolerance}"
                );
                assert!(
                    variety.projections().distances()[p] < 1.5,
                    "{count} at {tolerance}"
                );
            }
            assert!((variety.noise().unwrap()[0] / 0.01 - 1.0).abs() < 0.3 && variety.converged());
            let error = errors.iter().sum::<f64>();
            if tolerance == 0.03 {
                plain = error;
            }
            assert!(
                error < 1.4 * plain,
                "{count} at {tolerance}: {error} against {plain}"
            );
        }
    }
}

#[test]
fn a_line_through_an_exact_point_is_the_regression_through_it() {
    let rng = &mut Rng::with_seed(2);
    let mut rows: Rows = (0..300)
        .map(f64::from)
        .map(|x| vec![x, 0.5 * x + normal(rng)])
        .collect();
    rows[0][1] = 0.0;
    let mut tolerances = vec![[0.0, 3.0]; 300];
    tolerances[0][1] = 0.0;
    let builder = Variety::builder()
        .point_tolerances(tolerances)
        .span(span::<f64>("y,x,1", 53));
    let line = builder.compute(&with_tolerance(&rows)).unwrap();
    let sum = |of: &dyn Fn(&Vec<f64>) -> f64| rows.iter().map(of).sum::<f64>();
    let squares = sum(&|row| row[0] * row[0]);
    let slope = sum(&|row| row[0] * row[1]) / squares;
    let error = (sum(&|row| (row[1] - slope * row[0]).powi(2)) / 298.0 / squares).sqrt();
    assert!((line.equations()[0].coefficient(&[1, 0].into()).unwrap() + slope).abs() < 1e-12);
    assert!((line.error_bars()[0].standard_errors()[1] / error - 1.0).abs() < 1e-6);
}

fn temperatures<T: Scalar>(bits: u32) {
    let rng = &mut Rng::with_seed(3);
    let readings: Vec<f64> = (0..30)
        .map(|c| 3.0 * f64::from(c) + 0.1 * normal(rng))
        .collect();
    let row = |(c, z): (u32, &f64)| {
        [
            c.to_string(),
            format!("{}e-1", 18 * c + 320),
            format!("{z}"),
        ]
    };
    let rows: Vec<_> = (0..).zip(&readings).map(row).collect();
    let centred = |c: usize| c as f64 - 14.5;
    let squares: f64 = (0..30).map(|c| centred(c).powi(2)).sum();
    let slope = (0..30).map(|c| centred(c) * readings[c]).sum::<f64>() / squares;
    let mean = readings.iter().sum::<f64>() / 30.0;
    let variance = (0..30)
        .map(|c| (readings[c] - mean - slope * centred(c)).powi(2))
        .sum::<f64>()
        / 28.0;
    for (estimate, simplify) in [(false, false), (true, false), (true, true)] {
        let points =
            EmpiricalPoints::<T>::from_decimals(&rows, ["0", "0", "0.3"].map(String::from), bits)
                .unwrap();
        let variety = Variety::builder()
            .estimate_noise(estimate)
            .simplify(simplify)
            .compute(&points)
            .unwrap();
        assert_eq!(
            (
                variety.degrees(),
                variety.dimension(),
                variety.degrees_of_freedom()
            ),
            (vec![1, 1], 1, 28)
        );
        let tie = variety.readable()[0].to_string();
        assert!(
            tie == "y − 1.8x − 32" || tie.starts_with("x − 0.5555"),
            "{tie}"
        );
        assert!((variety.noise().unwrap()[2].to_f64().powi(2) / variance - 1.0).abs() < 1e-9);
        let new = [[1.0, 33.8, 3.0], [1.0, 34.0, 3.0]].map(|row| row.map(|x| T::from_f64(x, bits)));
        assert_eq!(variety.project(new).unwrap().without_foot(), [1]);
    }
    // An equation that happens to be exact counts no more, whatever the tolerance says.
    let points =
        EmpiricalPoints::<T>::from_decimals(&rows, ["0.3"; 3].map(String::from), bits).unwrap();
    assert_eq!(
        Variety::builder()
            .compute(&points)
            .unwrap()
            .degrees_of_freedom(),
        28
    );
}

#[test]
fn equations_among_exact_columns_are_found_and_take_no_freedom() {
    temperatures::<f64>(53);
    temperatures::<Wide>(200);
    let rng = &mut Rng::with_seed(4);
    for (bend, degrees) in [(0.0, [1, 2]), (0.1, [2, 2])] {
        let mut rows = circle(200);
        for row in &mut rows {
            row.push(row[0] + bend * row[0] * row[1] + 0.001 * normal(rng));
        }
        let points = EmpiricalPoints::new(&rows, [0.0, 0.0, 1.0]).unwrap();
        let variety = Variety::builder()
            .estimate_noise(true)
            .compute(&points)
            .unwrap();
        assert_eq!(
            (variety.degrees(), variety.dimension()),
            (degrees.to_vec(), 1)
        );
        assert!(
            variety
                .readable()
                .iter()
                .any(|f| f.to_string() == "x² + y² − 1")
        );
        assert!((variety.noise().unwrap()[2] / 0.001 - 1.0).abs() < 0.15);
    }
}

#[test]
fn correlated_errors_give_the_line_of_least_chi_square() {
    let rng = &mut Rng::with_seed(5);
    let mut rows = Rows::new();
    let mut deviations = Vec::new();
    let mut correlations = Vec::new();
    for x in (0..40).map(f64::from) {
        let deviation = [0.05 + 0.2 * rng.f64(), 0.05 + 0.2 * rng.f64()];
        let r = 1.99 * rng.f64() - 0.99;
        let [a, b] = [normal(rng), normal(rng)];
        rows.push(vec![
            x + deviation[0] * a,
            2.0 + 0.7 * x + deviation[1] * (r * a + (1.0 - r * r).sqrt() * b),
        ]);
        deviations.push(deviation);
        correlations.push([r]);
    }
    let chi_square = |slope: f64, intercept: f64| -> f64 {
        let each = |p: usize| {
            let [sx, sy] = deviations[p];
            let [r] = correlations[p];
            let normal = Vector2::new(-slope, 1.0);
            let covariance = Matrix2::new(sx * sx, r * sx * sy, r * sx * sy, sy * sy);
            (rows[p][1] - slope * rows[p][0] - intercept).powi(2)
                / normal.dot(&(covariance * normal))
        };
        (0..40).map(each).sum()
    };
    let builder =
        Variety::builder().point_noise(PointNoise::correlated(&deviations, &correlations));
    for builder in [builder.clone().span(span::<f64>("y,x,1", 53)), builder] {
        let line = builder.compute(&with_tolerance(&rows)).unwrap();
        let of = |term: [u32; 2]| *line.equations()[0].coefficient(&term.into()).unwrap();
        let slope = -of([1, 0]) / of([0, 1]);
        let intercept = -of([0, 0]) / of([0, 1]);
        let least = chi_square(slope, intercept);
        for step in [1e-6, -1e-6] {
            assert!(
                least < chi_square(slope + step, intercept)
                    && least < chi_square(slope, intercept + step)
            );
        }
        assert!((line.reduced_chi_square().unwrap() * 38.0 / least - 1.0).abs() < 1e-8);
        assert!((line.rms_distance().powi(2) * 40.0 / least - 1.0).abs() < 1e-8);
        #[cfg(feature = "serde")]
        assert_eq!(
            serde_json::from_str::<Variety>(&serde_json::to_string(&line).unwrap()).unwrap(),
            line
        );
    }
}

#[test]
fn impossible_correlations_are_located() {
    let points = with_tolerance(
        &circle(3)
            .iter()
            .map(|row| vec![row[0], row[1], 1.0])
            .collect(),
    );
    for bad in [
        vec![0.9, 0.9, -0.9],
        vec![1.5, 0.0, 0.0],
        vec![f64::NAN, 0.0, 0.0],
        vec![0.5],
    ] {
        let noise = PointNoise::correlated([[0.1; 3]; 3], [vec![1.0; 3], bad, vec![0.0; 3]]);
        let error = Variety::builder()
            .point_noise(noise)
            .compute(&points)
            .unwrap_err();
        assert!(
            matches!(error, Error::InvalidCorrelations { row: 1, .. }),
            "{error}"
        );
    }
}

#[test]
fn the_levels_of_exact_columns_are_no_equation() {
    let rng = &mut Rng::with_seed(6);
    let mut row = |a: f64, b: f64| [a, b, 2.0 * a + b * b + 0.01 * normal(rng)];
    let rows: Vec<_> = (0..70)
        .map(|i| row(f64::from(i % 2), f64::from(i % 7)))
        .collect();
    let points = EmpiricalPoints::new(rows, [0.0, 0.0, 0.03]).unwrap();
    let variety = Variety::builder().simplify(true).compute(&points).unwrap();
    assert_eq!(variety.equations().len(), 1);
    assert_eq!(format!("{:.1}", variety.equations()[0]), "y² + 2.0x − 1.0z");
}
