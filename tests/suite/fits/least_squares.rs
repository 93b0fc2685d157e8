//! The numbers of a fit whose terms are known.

use fastrand::Rng;
use stable_border_basis::{
    EmpiricalPoints, Error, PolynomialFit, Scalar, StableOrderIdeal, TermOrder, WideFloat,
};

use super::{
    CLOUDS, cloud, largest_difference, noisy_waves, normal, reference_fit, reference_value, wave,
};
use crate::common::Wide;
use crate::common::generate::scatter;

#[test]
fn weighted_fits_match_the_dense_reference() {
    let mut rng = Rng::with_seed(1);
    for kind in CLOUDS {
        let points = cloud(kind, &mut rng, 80);
        let new = cloud(kind, &mut rng, 5);
        let values: Vec<f64> = points.iter().map(|_| normal(&mut rng)).collect();
        let weights: Vec<f64> = (0..80).map(|row| f64::from(row % 7) * 1e-3).collect();
        let fit = PolynomialFit::builder()
            .degree(4)
            .weights(&weights)
            .compute(&points, &values)
            .unwrap();
        assert_eq!(fit.order_ideal().len(), 15, "{kind}");

        let coefficients = reference_fit(fit.order_ideal(), &points, &values, &weights);
        for (found, point) in fit.evaluate(&new).unwrap().iter().zip(&new) {
            let expected = reference_value(fit.order_ideal(), &coefficients, point);
            assert!(
                (found - expected).abs() < 1e-8 * (1.0 + expected.abs()),
                "{kind}"
            );
        }
        let (polynomial, accuracy) = fit.polynomial().unwrap();
        assert!(accuracy.coefficients < 1e-6, "{kind}: {accuracy:?}");
        assert_eq!(
            accuracy.is_reliable(),
            kind != "far" && kind != "correlated",
            "{kind}: {accuracy:?}"
        );
        for (term, expected) in fit.order_ideal().iter().zip(&coefficients) {
            let ratio = polynomial.coefficient(term).unwrap() / expected.to_f64();
            assert!((ratio - 1.0).abs() < 1e-7, "{kind}, {term}: {ratio}");
        }
    }
}

/// Degree 10 on a short range off the origin, as in NIST's Filip, where the normal equations in f64 keep no digit.
#[test]
fn an_ill_conditioned_polynomial_gets_ten_digits() {
    let mut rng = Rng::with_seed(2);
    let points: Vec<Vec<f64>> = (0..82).map(|_| vec![-9.0 + 6.0 * rng.f64()]).collect();
    let step =
        |point: &Vec<f64>| 0.84 + 0.06 * (2.0 * (point[0] + 6.3)).tanh() + 0.003 * normal(&mut rng);
    let values: Vec<f64> = points.iter().map(step).collect();
    let exact = EmpiricalPoints::new(&points, [0.0]).unwrap();
    let fit = StableOrderIdeal::builder()
        .max_degree(10)
        .compute(&exact)
        .unwrap()
        .fit(&values)
        .unwrap();
    let (polynomial, _) = fit.polynomial().unwrap();
    let coefficients = reference_fit(fit.order_ideal(), &points, &values, &[1.0; 82]);
    for (term, expected) in fit.order_ideal().iter().zip(coefficients) {
        assert!((polynomial.coefficient(term).unwrap() / expected.to_f64() - 1.0).abs() < 1e-10);
    }
}

#[test]
fn errors_match_their_definitions() {
    let mut rng = Rng::with_seed(3);
    let points = scatter(&mut rng, 30, 2);
    let values = noisy_waves(&mut rng, &points, 0.1);
    let quadratic = |weights: &[f64], values: &[f64]| {
        let builder = PolynomialFit::builder().degree(2).weights(weights);
        builder.compute(&points, values).unwrap()
    };
    let weights: Vec<f64> = (0..30).map(|row| [0.5, 1.5][row % 2]).collect();
    let fit = quadratic(&weights, &values);
    let new = [[0.3, -0.8]];

    let mut left_out = 0.0;
    let mut residuals = 0.0;
    let mut variance = 0.0;
    for row in 0..30 {
        let error = |fit: &PolynomialFit| fit.evaluate([&points[row]]).unwrap()[0] - values[row];
        let mut without = weights.clone();
        without[row] = 0.0;
        left_out += weights[row] * error(&quadratic(&without, &values)).powi(2);
        residuals += weights[row] * error(&fit).powi(2);
        // A prediction is linear in the values, so its variance is a sum over their effects.
        let mut unit = [0.0; 30];
        unit[row] = 1.0;
        variance += quadratic(&weights, &unit).evaluate(new).unwrap()[0].powi(2) / weights[row];
    }
    let noise = (residuals / 24.0).sqrt();
    let found = [
        fit.leave_one_out().unwrap(),
        fit.noise().unwrap(),
        fit.standard_errors(new).unwrap()[0],
    ];
    let expected = [(left_out / 30.0).sqrt(), noise, noise * variance.sqrt()];
    assert!(largest_difference(&found, &expected) < 1e-11);
}

#[test]
fn smooth_values_give_values_and_gradients_to_many_digits() {
    let mut rng = Rng::with_seed(4);
    let points = scatter(&mut rng, 1500, 2);
    let fit = PolynomialFit::new(&points, noisy_waves(&mut rng, &points, 0.0)).unwrap();
    let inside = |point: Vec<f64>| [0.9 * point[0], 0.9 * point[1]];
    let new: Vec<_> = scatter(&mut rng, 400, 2).into_iter().map(inside).collect();
    let values = fit.evaluate(&new).unwrap();
    let gradients = fit.gradients(&new).unwrap();
    for (row, point @ &[x, y]) in new.iter().enumerate() {
        let expected = [
            wave(point),
            3.0 * (3.0 * x + 1.0).cos() * (y / 2.0).exp(),
            wave(point) / 2.0,
        ];
        assert!(
            largest_difference(
                &[values[row], gradients[(row, 0)], gradients[(row, 1)]],
                &expected
            ) < 1e-10
        );
    }
}

#[test]
fn an_interpolant_meets_its_nodes() {
    let mut rng = Rng::with_seed(5);
    for (count, offset, order) in [
        (200, 0.0, TermOrder::DegLex),
        (30, 100.0, TermOrder::DegLex),
        (30, 100.0, TermOrder::Lex),
        (500, 0.0, TermOrder::DegLex),
    ] {
        let rows: Vec<_> = (0..count)
            .map(|_| [offset + rng.f64(), offset + rng.f64()])
            .collect();
        let values: Vec<f64> = rows.iter().map(|_| f64::from(rng.u8(..2))).collect();
        let points = EmpiricalPoints::new(&rows, [1e-7, 1e-7]).unwrap();
        let ideal = StableOrderIdeal::builder()
            .term_order(order)
            .compute(&points)
            .unwrap();
        let interpolant = ideal.border_basis().unwrap().interpolant(&values).unwrap();
        assert_eq!(interpolant.order_ideal(), ideal.order_ideal());
        assert!(largest_difference(&interpolant.evaluate(&rows).unwrap(), &values) < 1e-8);
        assert!(interpolant.unsupported(&rows).unwrap().is_empty());
        assert_eq!(interpolant.leave_one_out(), None);
        assert_eq!(
            interpolant.standard_errors(&rows),
            Err(Error::NoResiduals { points: count })
        );
    }
}

/// The values are those of x³/3 − xy + 1/7 to all the bits of the scalar.
fn recovers_a_cubic<T: Scalar>(bits: u32) {
    let number = |value: f64| T::from_f64(value, bits);
    let cubic = |point: &[T; 2]| {
        let [x, y] = point.clone();
        x.clone().powi(3) / number(3.0) - x * y + number(1.0) / number(7.0)
    };
    let point = |row: u32| [number(f64::from(row % 6)), number(f64::from(row / 6))];
    let points: Vec<[T; 2]> = (0..30).map(point).collect();
    let values: Vec<T> = points.iter().map(cubic).collect();
    let fit = PolynomialFit::new(&points, &values).unwrap();
    assert_eq!(fit.degree(), 3);

    let is_small = |error: T| error.abs() < number(0.5).powi(bits as i32 - 14);
    let new = [number(2.5), number(1.25)];
    assert!(is_small(
        fit.evaluate([&new]).unwrap()[0].clone() - cubic(&new)
    ));
    assert!(is_small(
        fit.gradients([&new]).unwrap()[(0, 0)].clone() - number(5.0)
    ));
    assert!(is_small(fit.standard_errors([&new]).unwrap()[0].clone()));
    let (polynomial, _) = fit.polynomial().unwrap();
    assert_eq!(polynomial.nonzero_terms().count(), 3);
    assert!(is_small(polynomial.evaluate(&new).unwrap() - cubic(&new)));
}

#[test]
fn every_scalar_keeps_its_digits() {
    recovers_a_cubic::<f64>(53);
    for bits in [53, 100, 256, 512, 1024, 2000] {
        recovers_a_cubic::<WideFloat>(bits);
    }
    recovers_a_cubic::<Wide>(300);
}

#[test]
fn units_do_not_matter() {
    let line = |across: f64, up: f64| {
        let points = [1.0, 2.0, 3.0, 5.0].map(|x| [x * across]);
        let exact = EmpiricalPoints::new(points, [0.0]).unwrap();
        let fit = PolynomialFit::new(exact, [3.0, 5.0, 7.0, 11.0].map(|y| y * up)).unwrap();
        fit.evaluate([[4.0 * across]]).unwrap()[0] / up
    };
    for across in [1e-300, 1.0, 1e300] {
        for up in [1e-300, 1.0, 1e300] {
            assert!((line(across, up) - 9.0).abs() < 1e-13, "{across:e}, {up:e}");
        }
    }
}
