//! The orthonormal basis.

use fastrand::Rng;
use stable_border_basis::nalgebra::{DMatrix, DVector};
use stable_border_basis::{
    EmpiricalPoints, Error, OrderIdeal, OrthonormalBasis, PowerProduct, Scalar, StableOrderIdeal,
    WideFloat,
};

use super::{CLOUDS, cloud, largest_difference, reference_fit, reference_value, up_to_degree};
use crate::common::generate::scatter;

fn distance_from_identity(values: &DMatrix<f64>) -> f64 {
    (values.transpose() * values - DMatrix::identity(values.ncols(), values.ncols())).amax()
}

/// Both sides of the sizes at which the points are split into panels, and at which the error is measured on a sample.
#[test]
fn the_basis_is_orthonormal_on_every_kind_of_cloud() {
    let mut rng = Rng::with_seed(1);
    for kind in CLOUDS {
        for count in [1000, 1001, 1024, 1025, 2100] {
            let points = cloud(kind, &mut rng, count);
            let basis = OrthonormalBasis::new(&up_to_degree(2, 5), &points).unwrap();
            let error = distance_from_identity(&basis.evaluate(&points).unwrap());
            assert!(error < 1e-9, "{kind}, {count} points: {error:e}");
        }
    }
    // Degree 4 has 70 terms here, which is more than a block.
    let points = scatter(&mut rng, 400, 5);
    let basis = OrthonormalBasis::new(&up_to_degree(5, 4), &points).unwrap();
    assert!(distance_from_identity(&basis.evaluate(&points).unwrap()) < 1e-12);
}

/// After a corner, a careless recurrence would bring in terms from outside the order ideal.
#[test]
fn the_span_is_that_of_any_order_ideal() {
    let mut rng = Rng::with_seed(2);
    for round in 0..12 {
        let generators = [
            [rng.u32(..6), rng.u32(..2)],
            [rng.u32(..4), rng.u32(..4)],
            [0, rng.u32(..6)],
        ];
        let mut terms = OrderIdeal::factor_closure(generators)
            .unwrap()
            .terms()
            .to_vec();
        rng.shuffle(&mut terms);
        let terms = OrderIdeal::new(terms).unwrap();
        let kind = CLOUDS[round % CLOUDS.len()];
        let points = cloud(kind, &mut rng, 120);
        let new = cloud(kind, &mut rng, 5);
        let values: Vec<f64> = points.iter().map(|_| rng.f64()).collect();

        let basis = OrthonormalBasis::new(&terms, &points).unwrap();
        let at_points = basis.evaluate(&points).unwrap();
        let found =
            basis.evaluate(&new).unwrap() * at_points.tr_mul(&DVector::from_vec(values.clone()));
        let coefficients = reference_fit(&terms, &points, &values, &[1.0; 120]);
        for (found, point) in found.iter().zip(&new) {
            let expected = reference_value(&terms, &coefficients, point);
            assert!(
                (found - expected).abs() < 1e-8 * (1.0 + expected.abs()),
                "{kind}, {terms}"
            );
        }
        let constant = terms.iter().position(|term| term.degree() == 0).unwrap();
        assert!(
            at_points
                .column(constant)
                .iter()
                .all(|value| (value * 120f64.sqrt() - 1.0).abs() < 1e-12)
        );
    }
}

#[test]
fn gradients_match_central_differences() {
    let points = cloud("far", &mut Rng::with_seed(3), 200);
    let basis = OrthonormalBasis::new(
        &OrderIdeal::factor_closure([[3, 2], [0, 4]]).unwrap(),
        &points,
    )
    .unwrap();
    let gradients = basis.gradients([[500_010.0, 48.001]]).unwrap();
    let ends = [
        ([[500_009.99, 48.001], [500_010.01, 48.001]], 0.02),
        ([[500_010.0, 48.000_999], [500_010.0, 48.001_001]], 2e-6),
    ];
    for (gradient, (ends, step)) in gradients.iter().zip(ends) {
        let values = basis.evaluate(ends).unwrap();
        let difference = (values.row(1) - values.row(0)) / step;
        assert!((gradient - &difference).amax() < 1e-5 * difference.amax());
    }
}

#[test]
fn the_eigenvalues_of_the_multiplication_matrices_are_the_coordinates() {
    let points =
        EmpiricalPoints::new(cloud("square", &mut Rng::with_seed(4), 200), [1e-9, 1e-9]).unwrap();
    let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
    let matrices = OrthonormalBasis::new(ideal.order_ideal(), &points)
        .unwrap()
        .multiplication_matrices();
    for (variable, matrix) in matrices.iter().enumerate() {
        assert_eq!(*matrix, matrix.transpose());
        let mut eigenvalues = matrix.symmetric_eigenvalues().as_slice().to_vec();
        let mut coordinates: Vec<f64> = points.iter().map(|point| point[variable]).collect();
        eigenvalues.sort_by(f64::total_cmp);
        coordinates.sort_by(f64::total_cmp);
        assert!(largest_difference(&eigenvalues, &coordinates) < 1e-13);
    }
    assert!((&matrices[0] * &matrices[1] - &matrices[1] * &matrices[0]).amax() < 1e-13);
}

#[test]
fn weights_differentiate_and_integrate_each_term() {
    let shift = |point: &Vec<f64>| vec![3.0 + 2.0 * point[0], 0.1 * point[1]];
    let points: Vec<_> = scatter(&mut Rng::with_seed(5), 1100, 2)
        .iter()
        .map(shift)
        .collect();
    let terms = up_to_degree(2, 6);
    let basis = OrthonormalBasis::new(&terms, &points).unwrap();
    let mixed = basis.derivative_weights(&[2.5, 0.05], [2, 1]).unwrap();
    let integral = basis.integral_weights(&[2.0, -0.1], &[4.5, 0.05]).unwrap();
    for term in &terms {
        let [a, b] = [0, 1].map(|variable| term.exponents()[variable] as i32);
        let apply = |weights: &[f64]| -> f64 {
            let parts = weights.iter().zip(&points);
            parts
                .map(|(weight, point)| weight * point[0].powi(a) * point[1].powi(b))
                .sum()
        };
        let derivative = f64::from(a * (a - 1) * b) * 2.5f64.powi(a - 2) * 0.05f64.powi(b - 1);
        let along = |low: f64, high: f64, power: i32| {
            (high.powi(power) - low.powi(power)) / f64::from(power)
        };
        let area = along(2.0, 4.5, a + 1) * along(-0.1, 0.05, b + 1);
        assert!((apply(&mixed) - derivative).abs() < 1e-8, "{term}");
        assert!((apply(&integral) / area - 1.0).abs() < 1e-9, "{term}");
    }
}

#[test]
fn a_wide_basis_has_all_its_digits() {
    let rows = cloud("correlated", &mut Rng::with_seed(6), 30);
    let points = EmpiricalPoints::new(rows, [0.0, 0.0]).unwrap();
    let points = points.with_precision::<WideFloat>(256).unwrap();
    let values = OrthonormalBasis::new(&up_to_degree(2, 3), &points)
        .unwrap()
        .evaluate(&points)
        .unwrap();
    let errors = values.transpose() * &values - DMatrix::identity(10, 10);
    assert!(errors.iter().all(|error| error.to_f64().abs() < 1e-65));
}

#[test]
fn bad_requests_are_refused() {
    let circle = [
        [5.0, 0.0],
        [3.0, 4.0],
        [0.0, 5.0],
        [-4.0, 3.0],
        [-3.0, -4.0],
        [4.0, -3.0],
        [0.0, -5.0],
    ];
    let failure = |terms: &OrderIdeal| OrthonormalBasis::new(terms, circle).unwrap_err();
    assert!(
        matches!(failure(&up_to_degree(2, 2)), Error::DependentTerm { term, .. } if term == "x²")
    );
    assert!(matches!(
        failure(&up_to_degree(2, 40)),
        Error::DependentTerm { .. }
    ));
    assert!(matches!(
        failure(&up_to_degree(3, 1)),
        Error::VariableCount { .. }
    ));

    let basis =
        OrthonormalBasis::new(&OrderIdeal::factor_closure([[0, 2]]).unwrap(), circle).unwrap();
    let term = PowerProduct::from([1, 0]).to_string();
    assert_eq!(
        basis.derivative_weights(&[0.0, 0.0], [1, 0]),
        Err(Error::MissingTerm { term })
    );
    assert_eq!(
        basis.evaluate([[0.0, 0.0], [0.0, 1e300]]),
        Err(Error::InvalidValue { point: 1 })
    );
    assert!(matches!(
        basis.evaluate([[0.0]]),
        Err(Error::VariableCount { .. })
    ));
    assert!(matches!(
        basis.integral_weights(&[0.0, 0.0], &[1.0, f64::NAN]),
        Err(Error::InvalidCoordinate { .. })
    ));
}
