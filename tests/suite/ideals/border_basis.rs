//! Computing with a border basis.

use crate::common::{Sample, list};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use stable_border_basis::{
    EmpiricalPoints, Error, Polynomial, Scalar, StableOrderIdeal, evaluation,
};

fn identities<T: Scalar>(points: &EmpiricalPoints<T>) {
    let ideal = StableOrderIdeal::builder().compute(points).unwrap();
    let basis = ideal.border_basis().unwrap();
    let number = |value| T::from_f64(value, points.precision());
    let matrices: Vec<_> = basis
        .multiplication_matrices()
        .iter()
        .map(|m| m.map(|entry| entry.to_f64()))
        .collect();
    assert_abs_diff_eq!(
        &matrices[0] * &matrices[1],
        &matrices[1] * &matrices[0],
        epsilon = 1e-7
    );
    for (j, matrix) in matrices.iter().enumerate() {
        let eigenvalues = matrix.complex_eigenvalues();
        assert!(points.iter().all(|point| {
            eigenvalues
                .iter()
                .any(|value| (value.re - point[j].to_f64()).hypot(value.im) < 1e-7)
        }));
    }

    let f = Polynomial::new(
        2,
        [
            ([5, 2], number(0.5)),
            ([0, 7], number(-1.0)),
            ([0, 0], number(3.0)),
        ],
    )
    .unwrap();
    let reduced = basis.normal_form(&f).unwrap();
    assert!(
        reduced
            .terms()
            .all(|(term, _)| ideal.order_ideal().contains(term))
    );
    for point in points.iter() {
        assert_abs_diff_eq!(
            reduced.evaluate(point).unwrap().to_f64(),
            f.evaluate(point).unwrap().to_f64(),
            epsilon = 1e-6
        );
    }
    assert_eq!(
        basis.interpolate([number(1.0)]),
        Err(Error::ValueCount {
            expected: 10,
            found: 1
        })
    );

    let batch = EmpiricalPoints::new(
        [[number(1.0), number(2.5)], [number(-7.0), number(3.0)]],
        points.tolerance(),
    )
    .unwrap();
    for (found, polynomials) in [
        (basis.evaluate(batch.iter()), basis.polynomials().to_vec()),
        (
            ideal.evaluate(batch.iter()),
            ideal.almost_vanishing().unwrap(),
        ),
    ] {
        let found = found.unwrap();
        let expected = evaluation::polynomial_matrix(&polynomials, &batch)
            .unwrap()
            .map(|v| v.to_f64());
        assert_relative_eq!(
            found.values.map(|v| v.to_f64()),
            expected,
            max_relative = 1e-9
        );
        let gradient = polynomials[1]
            .gradient(batch.iter().next().unwrap())
            .unwrap();
        assert_relative_eq!(
            found.distances[(0, 1)],
            expected[(0, 1)].abs() / (0.1 * gradient[0].to_f64().hypot(gradient[1].to_f64())),
            max_relative = 1e-8
        );
    }

    let exact = Sample::named("ellipse-exact", "0.1").points::<T>(points.precision());
    let moved = basis.perturbed(exact.iter()).unwrap();
    assert_abs_diff_eq!(
        moved.polynomials()[0]
            .coefficient(&[0, 2].into())
            .unwrap()
            .to_f64(),
        0.25,
        epsilon = 1e-12
    );
}

#[test]
fn the_defining_identities_hold() {
    let sample = Sample::named("ellipse", "0.1");
    identities(&sample.doubles());
    identities(&sample.points::<crate::common::Wide>(200));
}

#[test]
fn values_stay_accurate_at_high_degree() {
    let points = Sample::named("circle-256", "0.001").doubles();
    let basis = StableOrderIdeal::builder()
        .compute(&points)
        .unwrap()
        .border_basis()
        .unwrap();
    let at_points = basis.evaluate(points.iter()).unwrap();
    assert!(
        at_points.values.amax() < 1e-10,
        "{}",
        at_points.values.amax()
    );
    assert!(
        at_points.distances.max() < 1e-4,
        "{}",
        at_points.distances.max()
    );
    assert!(basis.evaluate([[0.5, 0.5]]).unwrap().distances[(0, 0)] > 100.0);
}

#[test]
fn exact_points_give_the_papers_groebner_basis() {
    let ideal = StableOrderIdeal::builder()
        .compute(&Sample::named("line", "0").doubles())
        .unwrap();
    assert_eq!(list(ideal.corners()), "xy, x², y³");
    let printed = [
        [-1.0 / 3.0, -4.1, 0.7, 41.0 / 15.0],
        [-1.0 / 9.0, -121.0 / 30.0, 0.9, 101.0 / 45.0],
        [6.0, 5162.43, -1717.81, -3451.62],
    ];
    for (polynomial, printed) in ideal.almost_vanishing().unwrap().iter().zip(printed) {
        let tail: Vec<f64> = polynomial.terms().skip(1).map(|(_, c)| *c).collect();
        assert_relative_eq!(&tail[..], &printed[..], max_relative = 1e-9);
    }
}

mod far_from_the_origin {
    use stable_border_basis::{
        BorderBasis, EmpiricalPoints, Error, Polynomial, Precision, Scalar, StableOrderIdeal,
        Variables, WideFloat,
    };

    use crate::common::{Sample, Wide};

    fn basis<T: Scalar>(points: &EmpiricalPoints<T>) -> BorderBasis<T> {
        StableOrderIdeal::builder()
            .compute(points)
            .unwrap()
            .border_basis()
            .unwrap()
    }

    fn parse<T: Scalar>(text: &str, bits: u32) -> Polynomial<T> {
        Variables::new(["x"]).parse(text, bits).unwrap()
    }

    #[test]
    fn normal_forms_and_interpolants_have_the_right_coefficients() {
        let years = Sample::typed("1996 1997 1998 1999 2000", "0.01").doubles();
        let quick = basis(&years);
        let vanishing = "(x-1996)(x-1997)(x-1998)(x-1999)(x-2000)";
        assert_eq!(
            quick.normal_form(&parse("x^4", 53)).unwrap().to_string(),
            "x⁴"
        );
        let expected = parse::<WideFloat>(&format!("x^5 - {vanishing}"), 256)
            .to_f64()
            .unwrap();
        let found = quick.normal_form(&parse("x^5", 53)).unwrap();
        approx::assert_relative_eq!(found, expected, max_relative = 1e-15);
        assert_eq!(quick.interpolate([1.0; 5]).unwrap().to_string(), "1");
        let squares = quick.interpolate([0.4, 0.1, 0.0, 0.1, 0.4]).unwrap();
        assert_eq!(squares.to_string(), "0.1x² − 399.6x + 399200.4");

        let fixed = StableOrderIdeal::builder()
            .precision(Precision::Fixed)
            .compute(&years);
        let fixed = fixed.unwrap().border_basis().unwrap();
        approx::assert_relative_eq!(
            fixed.interpolate([1.0; 5]).unwrap(),
            parse("1", 53),
            max_relative = 1e-15
        );
        let outcome = fixed.interpolate([1.0, 1.0, 1.0, 1.0, 1.000_000_000_000_1]);
        assert!(matches!(outcome, Err(Error::InsufficientPrecision { .. })));
    }

    #[test]
    fn a_normal_form_beyond_f64_is_an_error_and_fits_a_wider_scalar() {
        let sample = Sample::typed("0.1 0.2", "0.001");
        for power in ["x^500", "x^4000000000"] {
            let outcome = basis(&sample.doubles()).normal_form(&parse(power, 53));
            assert!(
                matches!(outcome, Err(Error::CoefficientRange { .. })),
                "{outcome:?}"
            );
        }
        let scaled = basis(&sample.doubles())
            .normal_form(&parse("1e300*x^500", 53))
            .unwrap();
        let slope = scaled.coefficient(&[1].into()).unwrap();
        approx::assert_relative_eq!(
            *slope,
            1e301 * 0.2f64.powi(250) * 0.2f64.powi(250),
            epsilon = 0.0,
            max_relative = 1e-12
        );
        let wide = basis(&sample.points::<WideFloat>(128)).normal_form(&parse("x^500", 128));
        assert!(format!("{:.3}", wide.unwrap()).starts_with("3.273e-349·x"));
    }

    #[test]
    fn a_wider_batch_keeps_the_digits_of_the_basis() {
        let basis = basis(&Sample::typed("0.1 0.2", "0.001").points::<Wide>(256));
        let number = |text| <Wide as Scalar>::from_decimal(text, 512).unwrap();
        let value = basis.evaluate([[number("0.7")]]).unwrap().values[(0, 0)].clone();
        assert!(Scalar::to_f64(&(value - &number("0.3"))).abs() < 1e-74);
    }

    #[test]
    fn rounding_is_no_distance() {
        for tolerance in ["0", "1e-30"] {
            let points = Sample::typed("0.1 0.2 0.7", tolerance).doubles();
            let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
            let batch = [[0.1], [0.2], [0.7], [0.700000000001]];
            assert_eq!(
                ideal.evaluate(batch).unwrap().outliers(0.01),
                [3],
                "{tolerance}"
            );
            assert_eq!(basis(&points).evaluate(batch).unwrap().outliers(0.01), [3]);
        }
    }
}

#[test]
fn terms_that_only_look_dependent_get_more_bits() {
    use stable_border_basis::{BorderBasis, OrderIdeal};

    let points = crate::common::Sample::typed("1 2 1e60", "0.1").doubles();
    let basis = BorderBasis::new(&OrderIdeal::factor_closure([[2]]).unwrap(), &points).unwrap();
    assert_eq!(
        basis.polynomials()[0].to_string(),
        "x³ − 1e60·x² + 3e60·x − 2e60"
    );
}
