//! The traits and conversions that callers rely on.

use std::collections::HashSet;

use stable_border_basis::approx::{
    assert_abs_diff_eq, assert_abs_diff_ne, assert_relative_eq, assert_relative_ne,
};
use stable_border_basis::first_order::{FirstOrder, LeastSquares};
use stable_border_basis::{
    Accuracy, BorderBasis, Builder, Certificate, Criterion, Decision, EmpiricalPoints, Error,
    Evaluations, Norm, OrderIdeal, Polynomial, PowerProduct, Precision, Progress, Scalar,
    SimplestSurface, StableOrderIdeal, Step, SweepInterval, TermOrder, Thinned, Thinning,
    Variables, WideFloat,
};

const _: () = {
    const fn shareable<T: Send + Sync + Clone + PartialEq + std::fmt::Debug>() {}
    const fn key<T: Send + Sync + Clone + Eq + std::hash::Hash + std::fmt::Debug>() {}
    shareable::<(
        StableOrderIdeal<crate::common::Wide>,
        BorderBasis,
        Thinned,
        Error,
    )>();
    shareable::<(Certificate, SimplestSurface, Step, SweepInterval)>();
    shareable::<(Accuracy, Evaluations, FirstOrder, LeastSquares)>();
    key::<(Builder, Criterion, Norm, Precision, TermOrder, Thinning)>();
    key::<(OrderIdeal, PowerProduct, Variables, Decision, Progress)>();
    #[cfg(feature = "csv")]
    key::<(stable_border_basis::Reader, stable_border_basis::Table)>();
};

#[test]
fn equal_order_ideals_hash_alike() {
    let ideal = OrderIdeal::new([[0, 0], [1, 0], [0, 1]]).unwrap();
    let reversed = OrderIdeal::new(ideal.terms().iter().rev()).unwrap();
    let smaller = OrderIdeal::new(&ideal.terms()[..2]).unwrap();
    assert_eq!(HashSet::from([ideal, reversed, smaller]).len(), 2);
}

#[test]
fn wide_floats_print_like_numbers() {
    let wide = |text| WideFloat::from_decimal(text, 128).unwrap();
    assert_eq!(format!("{:8.2}|", wide("-1.256")), "   -1.26|");
    assert_eq!(format!("{:+.1}", wide("12.34")), "+12.3");
    assert_eq!(format!("{:.1}", wide("0")), "0.0");
    assert_eq!(format!("{:.1}", wide("-2.5e-9")), "-2.5e-9");
    assert_eq!(wide(&wide("0.1").to_string()), wide("0.1"));
}

#[test]
fn rounding_a_polynomial_refuses_what_f64_cannot_hold() {
    let round = |text| {
        Variables::new(["x"])
            .parse::<WideFloat>(text, 128)?
            .to_f64()
    };
    assert_eq!(
        round("0.1*x + 0"),
        Polynomial::new(1, [([1], 0.1), ([0], 0.0)])
    );
    for text in ["x + 1e400", "x + 1e-400"] {
        assert_eq!(
            round(text),
            Err(Error::CoefficientRange { term: "x".into() })
        );
    }
}

#[test]
fn points_change_their_precision_and_tolerance() {
    let rows = [["0.1", "1.00000000000000000001"]];
    let tolerance = ["0.5", "0"];
    let doubles = EmpiricalPoints::<f64>::from_decimals(rows, tolerance, 53).unwrap();
    let wide = doubles.with_precision::<WideFloat>(256).unwrap();
    assert_eq!(
        Ok(&wide),
        EmpiricalPoints::from_decimals(rows, tolerance, 256).as_ref()
    );
    let back = wide.with_precision::<f64>(53).unwrap();
    assert!(back.iter().eq(&doubles));
    assert!(matches!(
        doubles.with_precision::<f64>(1024),
        Err(Error::InvalidPrecision { bits: 1024, .. })
    ));
    for multiple in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            wide.with_tolerance_times(multiple),
            Err(Error::InvalidTolerance { .. })
        ));
    }
}

#[test]
fn points_without_a_relation_have_no_outliers() {
    let points = EmpiricalPoints::new([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], [0.01; 2]).unwrap();
    let ideal = StableOrderIdeal::builder()
        .max_degree(1)
        .compute(&points)
        .unwrap();
    let batch = ideal.evaluate(ideal.points()).unwrap();
    assert_eq!(
        (batch.values.shape(), batch.outliers(0.0)),
        ((3, 0), vec![])
    );
}

#[test]
fn polynomials_and_bases_compare_by_coefficients() {
    let short = Polynomial::new(1, [([1], 1000.0)]).unwrap();
    let long = Polynomial::new(1, [([0], 1e-9), ([1], 1000.001)]).unwrap();
    assert_relative_eq!(short, long, epsilon = 1e-8, max_relative = 1e-5);
    assert_relative_ne!(short, long, max_relative = 1e-5);

    let basis = StableOrderIdeal::builder()
        .compute(&crate::common::Sample::named("line", "0.15").doubles())
        .unwrap()
        .border_basis()
        .unwrap();
    let moved = basis
        .perturbed([[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.100_001]])
        .unwrap();
    assert_abs_diff_eq!(basis, moved, epsilon = 1e-3);
    assert_abs_diff_ne!(basis, moved, epsilon = 1e-9);
}
