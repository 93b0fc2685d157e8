//! The choice of terms and degree, and of the points that a fit supports.

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, FitLimit, PolynomialFit, Scalar, WideFloat};

use super::{largest_difference, noisy_waves, normal, wave};
use crate::common::generate::scatter;
use crate::common::list;

fn formula(fit: &PolynomialFit) -> String {
    let (polynomial, _) = fit.polynomial().unwrap();
    let nonzero = polynomial
        .nonzero_terms()
        .map(|(term, coefficient)| format!("{coefficient:.3} {term}"));
    nonzero.collect::<Vec<_>>().join(", ")
}

fn on_sphere(rng: &mut Rng, count: usize) -> Vec<Vec<f64>> {
    let mut point = |_| {
        let direction = [0; 3].map(|_| normal(rng));
        let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
        direction.iter().map(|x| x / length).collect()
    };
    (0..count).map(&mut point).collect()
}

fn rounded(points: &[Vec<f64>], write: fn(f64) -> String) -> Vec<Vec<f64>> {
    let row = |point: &Vec<f64>| point.iter().map(|&x| write(x).parse().unwrap()).collect();
    points.iter().map(row).collect()
}

fn rms_error(fit: &PolynomialFit, new: &[Vec<f64>], truth: impl Fn(&[f64]) -> f64) -> f64 {
    let errors = fit.evaluate(new).unwrap().into_iter().zip(new);
    let squares: f64 = errors
        .map(|(found, point)| (found - truth(point)).powi(2))
        .sum();
    (squares / new.len() as f64).sqrt()
}

#[test]
fn the_plainest_tables_get_their_polynomials() {
    let of_one = |values: &[f64]| {
        let points: Vec<[f64; 1]> = (1..).take(values.len()).map(|x| [f64::from(x)]).collect();
        formula(&PolynomialFit::new(points, values).unwrap())
    };
    assert_eq!(of_one(&[4.0]), "4.000 1");
    assert_eq!(of_one(&[3.0, 5.0, 7.0]), "2.000 x, 1.000 1");
    assert_eq!(of_one(&[1.0, 4.0, 9.0, 16.0, 25.0]), "1.000 x²");
    assert_eq!(of_one(&[2.1, 3.9, 6.0, 8.1, 9.9]), "1.980 x, 0.060 1");
    assert_eq!(of_one(&[0.0; 5]), "");

    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let plane = PolynomialFit::builder()
        .degree(7)
        .compute(corners, [1.0, 3.0, 4.0])
        .unwrap();
    assert_eq!(formula(&plane), "2.000 x, 3.000 y, 1.000 1");
}

#[test]
fn noise_gets_the_degree_of_its_polynomial() {
    let mut rng = Rng::with_seed(1);
    let mut right = 0;
    for round in 0..40 {
        let degree = round % 4;
        let points = scatter(&mut rng, 200, 2);
        let value = |point: &Vec<f64>| (point[0] - point[1]).powi(degree) + 0.05 * normal(&mut rng);
        let fit =
            PolynomialFit::new(&points, points.iter().map(value).collect::<Vec<_>>()).unwrap();
        assert!(fit.degree() >= degree as u64 && (0.04..0.06).contains(&fit.noise().unwrap()));
        right += usize::from(fit.degree() == degree as u64);
    }
    assert!(right >= 37, "{right}");
}

#[test]
fn an_oscillation_is_followed_although_low_degrees_gain_nothing() {
    let points = scatter(&mut Rng::with_seed(2), 600, 1);
    let ripple = |point: &[f64]| (25.0 * point[0]).sin();
    let values: Vec<f64> = points.iter().map(|point| ripple(point)).collect();
    let fit = PolynomialFit::new(&points, &values).unwrap();
    assert!(rms_error(&fit, &[vec![0.123], vec![-0.5]], ripple) < 1e-9);
}

/// Without the test for stability, the fit would divide noise by the rounding of the inputs.
#[test]
fn a_relation_among_the_inputs_costs_one_term_however_they_were_rounded() {
    let mut rng = Rng::with_seed(3);
    let writers: [fn(f64) -> String; 4] = [
        |x| format!("{x:.5}"),
        |x| format!("{x:.4e}"),
        |x| f64::from(x as f32).to_string(),
        |x| x.to_string(),
    ];
    for (write, count) in writers.into_iter().zip([600, 600, 600, 4000]) {
        let points = on_sphere(&mut rng, count);
        let values = noisy_waves(&mut rng, &points, 0.01);
        let fit = PolynomialFit::new(rounded(&points, write), values).unwrap();
        assert_eq!(
            list(fit.unstable_terms()),
            "x²",
            "{}",
            write(0.1234567890123)
        );
        let lift = |point: Vec<f64>| point.iter().map(|x| 1.001 * x).collect();
        let new: Vec<Vec<f64>> = on_sphere(&mut rng, 200).into_iter().map(lift).collect();
        assert!(rms_error(&fit, &new, wave) < 0.01);
        let probes = [[0.0, 0.6, 0.801], [0.0, 0.0, 0.0], [0.7, 0.7, 0.7]];
        assert_eq!(fit.unsupported(probes).unwrap(), [1, 2]);
    }
}

#[test]
fn a_tolerance_that_is_given_replaces_the_rounding() {
    let mut rng = Rng::with_seed(4);
    let twice = |point: Vec<f64>| vec![point[0], point[0] + 1e-3 * normal(&mut rng)];
    let rows: Vec<_> = scatter(&mut Rng::with_seed(5), 100, 1)
        .into_iter()
        .map(twice)
        .collect();
    let values: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    let linear = PolynomialFit::builder().degree(1);
    assert_eq!(
        linear
            .compute(&rows, &values)
            .unwrap()
            .order_ideal()
            .to_string(),
        "{1, y, x}"
    );
    let coarse = EmpiricalPoints::new(&rows, [3e-3, 3e-3]).unwrap();
    assert_eq!(
        linear
            .compute(&coarse, &values)
            .unwrap()
            .order_ideal()
            .to_string(),
        "{1, y}"
    );

    let typed = [[1.5, 2.0, 0.125], [2.25, 7.0, 0.5], [3.0, 1.0, 0.75]];
    assert_eq!(
        PolynomialFit::new(typed, [0.0; 3]).unwrap().tolerance(),
        [0.005, 0.0, 0.0005]
    );
}

#[test]
fn long_decimals_have_the_tolerance_of_their_last_digit() {
    let read = |text: String| WideFloat::from_decimal(&text, 256).unwrap();
    // The first column is a third of the second to 25 decimals, and f64 cannot tell its cells apart from thirds.
    let row = |i: i32| -> [WideFloat; 2] {
        let whole = read(i.to_string());
        [
            read(format!("{:.25}", whole.clone() / read("3".to_owned()))),
            whole,
        ]
    };
    let rows: Vec<_> = (0..20).map(row).collect();
    let values: Vec<_> = rows.iter().map(|row| row[1].clone()).collect();
    let fit = PolynomialFit::new(&rows, values).unwrap();
    assert_eq!(list(fit.unstable_terms()), "x");
    assert_eq!(fit.tolerance()[0], read("0.5e-25".to_owned()));
}

#[test]
fn levels_constants_and_indicators_are_ordinary_columns() {
    let mut rng = Rng::with_seed(6);
    let truth = |row: &[f64]| row[0] * row[0] + 2.0 * row[2] - row[3] * row[0];
    let mut row = |_| {
        let group = rng.usize(..3);
        let [a, b, c] = [0, 1, 2].map(|index| f64::from(u8::from(index == group)));
        vec![f64::from(rng.i8(-1..=1)), 7.5, a, b, c]
    };
    let points: Vec<_> = (0..200).map(&mut row).collect();
    let values: Vec<f64> = points.iter().map(|row| truth(row)).collect();
    let fit = PolynomialFit::new(&points, &values).unwrap();
    assert_eq!(fit.degree(), 2);
    assert_eq!(list(fit.unstable_terms()), "x3, x2, x5², x4·x5, x4²");
    let new = [
        vec![0.5, 7.5, 0.0, 1.0, 0.0],
        vec![0.0, 7.5, 0.0, 0.0, 0.0],
        vec![0.0, 8.0, 1.0, 0.0, 0.0],
        vec![0.0, 7.5, 0.0, 0.5, 0.5],
    ];
    assert!(rms_error(&fit, &new[..1], truth) < 1e-12);
    assert_eq!(fit.unsupported(&new).unwrap(), [1, 2, 3]);

    let replicated: Vec<[f64; 1]> = (0..30).map(|row| [f64::from(row % 3)]).collect();
    let squares: Vec<f64> = replicated.iter().map(|[x]| x * x).collect();
    assert_eq!(
        formula(&PolynomialFit::new(&replicated, squares).unwrap()),
        "1.000 x²"
    );
}

#[test]
fn round_settings_limit_the_degree_unless_they_are_exact() {
    let points: Vec<[f64; 1]> = (0..=10).map(|step| [f64::from(step) / 10.0]).collect();
    let values: Vec<f64> = points.iter().map(|[x]| (3.0 * x).sin()).collect();
    let rounded = PolynomialFit::new(&points, &values).unwrap();
    assert!(
        rounded.degree() >= 2 && rounded.unstable_terms().len() == 1,
        "{rounded:?}"
    );
    let exact = PolynomialFit::new(EmpiricalPoints::new(&points, [0.0]).unwrap(), &values).unwrap();
    assert!(exact.degree() >= 7 && exact.unstable_terms().is_empty());
}

#[test]
fn copies_of_the_rows_do_not_raise_the_degree() {
    let mut rng = Rng::with_seed(7);
    let points = scatter(&mut rng, 60, 2);
    let values = noisy_waves(&mut rng, &points, 0.2);
    let once = PolynomialFit::new(&points, &values).unwrap();
    let thrice = PolynomialFit::new([&points[..]; 3].concat(), values.repeat(3)).unwrap();
    assert_eq!(thrice.order_ideal(), once.order_ideal());
    assert!((thrice.leave_one_out().unwrap() / once.leave_one_out().unwrap() - 1.0).abs() < 1e-9);
    assert!(
        largest_difference(
            &thrice.evaluate(&points).unwrap(),
            &once.evaluate(&points).unwrap()
        ) < 1e-12
    );
}

#[test]
fn points_in_a_hole_or_beyond_the_range_are_unsupported() {
    let mut rng = Rng::with_seed(8);
    let mut ring = |count| {
        let mut points = scatter(&mut rng, count, 2);
        points.retain(|point| (0.7..1.0).contains(&point[0].hypot(point[1])));
        points
    };
    let points = ring(2000);
    let new = ring(1000);
    let fit = PolynomialFit::new(&points, noisy_waves(&mut rng, &points, 0.001)).unwrap();
    assert!(fit.unsupported(&new).unwrap().len() <= 2);
    let probes = [[0.0, 0.0], [0.85, 0.0], [0.95, 0.95], [1e300, 0.0]];
    assert_eq!(fit.unsupported(probes).unwrap(), [0, 2, 3]);
}

#[test]
fn a_maximum_degree_is_reported_only_if_it_cost_something() {
    let mut rng = Rng::with_seed(9);
    let points = scatter(&mut rng, 300, 2);
    let values = noisy_waves(&mut rng, &points, 0.05);
    let up_to = |degree| {
        PolynomialFit::builder()
            .max_degree(degree)
            .compute(&points, &values)
            .unwrap()
    };
    assert_eq!(
        (up_to(3).degree(), up_to(3).limit()),
        (3, Some(FitLimit::Degree))
    );
    assert_eq!(up_to(12).limit(), None);
    assert_eq!(
        up_to(u32::MAX),
        PolynomialFit::new(&points, &values).unwrap()
    );
}
