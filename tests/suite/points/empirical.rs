//! Bad input, odd input and overlaps.

use crate::common::{Sample, Wide, list};
use stable_border_basis::{
    BorderBasis, EmpiricalPoints, Error, OrderIdeal, Scalar, StableOrderIdeal,
};

fn error(rows: &[&[f64]], tolerance: &[f64]) -> Error {
    EmpiricalPoints::new(rows, tolerance).unwrap_err()
}

#[test]
fn bad_shapes_are_named() {
    assert_eq!(error(&[], &[0.1]), Error::NoPoints);
    assert_eq!(error(&[&[]], &[]), Error::NoCoordinates);
    assert_eq!(
        error(&[&[1.0], &[1.0, 2.0]], &[0.1]),
        Error::RaggedRow {
            row: 1,
            expected: 1,
            found: 2
        }
    );
    assert_eq!(
        error(&[&[1.0]], &[0.1, 0.1]),
        Error::ToleranceLength {
            expected: 1,
            found: 2
        }
    );
    assert!(matches!(
        error(&[&[0.0; 1001]], &[0.1; 1001]),
        Error::TooManyVariables { found: 1001, .. }
    ));
}

#[test]
fn bad_numbers_are_located() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let found = error(&[&[0.0, 1.0], &[bad, 2.0]], &[0.1, 0.1]);
        assert!(found.to_string().starts_with("row 2, column 1"), "{found}");
    }
    for bad in [f64::NAN, f64::INFINITY, -0.1] {
        assert!(matches!(
            error(&[&[0.0, 1.0]], &[0.1, bad]),
            Error::InvalidTolerance { column: 1, .. }
        ));
    }
    for text in [
        "",
        "nan",
        "inf",
        "1,5",
        "0x10",
        "1_0",
        "1e",
        ".",
        "1e999999999",
        "1e-999999999",
    ] {
        assert_eq!(
            (f64::from_decimal(text, 53), Wide::from_decimal(text, 128)),
            (None, None),
            "{text}"
        );
    }
}

#[test]
fn decimals_are_read_and_written_in_full() {
    for text in [
        "0",
        "-0.0",
        "+5",
        ".5",
        "5.",
        "1E-3",
        "-1.25e+2",
        "123456789.123456789",
    ] {
        let wide = Wide::from_decimal(text, 200).unwrap();
        assert_eq!(
            (wide.to_f64(), wide.precision()),
            (text.parse().unwrap(), 200)
        );
        assert_eq!(Wide::from_decimal(&wide.to_decimal(), 200), Some(wide));
    }
    let excess = Wide::from_decimal("1.000000000000000000000000000001", 256).unwrap()
        - &Wide::from_f64(1.0, 256);
    assert_eq!(excess.to_f64(), 1e-30);
}

#[test]
fn unusable_precisions_are_refused() {
    for bits in [0, 52, u32::MAX] {
        assert!(matches!(
            EmpiricalPoints::<Wide>::from_decimals([["1"]], ["1"], bits),
            Err(Error::InvalidPrecision { .. })
        ));
    }
    assert!(matches!(
        EmpiricalPoints::<f64>::from_decimals([["1"]], ["1"], 64),
        Err(Error::InvalidPrecision { .. })
    ));
}

#[test]
fn repeated_points_give_an_order_ideal_and_name_the_pair() {
    let points = EmpiricalPoints::new([[0.0], [1.0], [3.0], [1.0]], [0.01]).unwrap();
    let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
    assert_eq!(list(ideal.order_ideal().terms()), "1, x, x²");
    assert_eq!(
        ideal.border_basis(),
        Err(Error::OverlappingPoints {
            first: 1,
            second: 3
        })
    );
}

#[test]
fn one_point_and_a_constant_column_have_bases() {
    let basis = |name| {
        StableOrderIdeal::builder()
            .compute(&Sample::named(name, "0.05").doubles())
            .unwrap()
            .border_basis()
            .unwrap()
    };
    assert_eq!(format!("{:.3}", basis("one-point")), "y + 2.000\nx − 1.500");
    let constant = basis("constant-column");
    assert!(
        constant.polynomials()[0]
            .evaluate(&[17.0, 2.5])
            .unwrap()
            .abs()
            < 1e-9
    );
}

#[test]
fn a_zero_tolerance_fixes_the_coordinate() {
    let run = |tolerance| {
        let points = EmpiricalPoints::new(
            [[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.1]],
            tolerance,
        )
        .unwrap();
        list(
            StableOrderIdeal::builder()
                .compute(&points)
                .unwrap()
                .order_ideal()
                .terms(),
        )
    };
    assert_eq!(run([0.0, 0.0]), "1, y, x, y²");
    assert_eq!(run([0.15, 0.0]), "1, y, y², y³");
}

#[test]
fn an_unsuitable_order_ideal_is_explained() {
    let points = EmpiricalPoints::new([[0.0, 0.0], [0.1, 0.3], [0.2, 0.6]], [0.01, 0.01]).unwrap();
    let basis =
        |terms: &[[u32; 2]]| BorderBasis::new(&OrderIdeal::new(terms.iter().copied())?, &points);
    assert!(matches!(
        basis(&[[0, 0], [1, 0], [0, 1]]),
        Err(Error::DependentTerm { .. })
    ));
    assert!(matches!(
        basis(&[[0, 0], [1, 0]]),
        Err(Error::NotQuotientBasis {
            terms: 2,
            points: 3
        })
    ));
    assert!(matches!(
        basis(&[[0, 0], [0, 0]]),
        Err(Error::RepeatedTerm { .. })
    ));
    assert!(matches!(
        basis(&[[0, 0], [1, 1]]),
        Err(Error::NotFactorClosed { .. })
    ));
    assert!(matches!(basis(&[]), Err(Error::EmptyOrderIdeal)));
    assert!(matches!(
        BorderBasis::new(&OrderIdeal::new([[0]]).unwrap(), &points),
        Err(Error::VariableCount { .. })
    ));
}

#[test]
fn touching_ellipsoids_overlap() {
    let overlap = |x: f64| {
        EmpiricalPoints::new([[100.1], [x]], [0.1])
            .unwrap()
            .overlap()
    };
    assert_eq!((overlap(100.3), overlap(100.300_001)), (Some((0, 1)), None));
}

#[test]
fn the_overlap_search_agrees_with_trying_all_pairs() {
    let rng = &mut fastrand::Rng::with_seed(3);
    for round in 0..200 {
        let n = 1 + round % 4;
        let rows = crate::common::generate::scatter(rng, 30, n);
        let tolerance: Vec<f64> = (0..n)
            .map(|_| 0.0003f64.powf(1.0 / n as f64) * 2.0 * rng.f64())
            .collect();
        let meet = |a: usize, b: usize| {
            (0..n)
                .map(|j| ((rows[a][j] - rows[b][j]) / tolerance[j]).powi(2))
                .sum::<f64>()
                <= 4.0
        };
        match EmpiricalPoints::new(&rows, &tolerance).unwrap().overlap() {
            Some((a, b)) => assert!(a < b && meet(a, b)),
            None => assert!((0..30).all(|a| (0..a).all(|b| !meet(a, b)))),
        }
    }
}
