//! The scalars: their operators, their text, and the ends of their range.

use stable_border_basis::{EmpiricalPoints, Error, Scalar, WideFloat, nalgebra::DMatrix};

use crate::common::Wide;

#[test]
fn wide_infinities_are_refused_and_huge_numbers_print() {
    let number = |value| WideFloat::from_f64(value, 64);
    let infinite = number(1.0) / &number(0.0);
    assert!(!infinite.is_finite() && infinite.to_string() == "inf");
    // 10 to the power 2⁴⁰.
    let huge = (0..40).fold(WideFloat::from_f64(10.0, 256), |x, _| x.clone() * &x);
    assert_eq!(
        format!("{:.2}", huge.clone() * &number(3.0)),
        "3.00e1099511627776"
    );
    assert_eq!(
        (huge.to_f64(), (number(1.0) / &huge).to_f64()),
        (f64::INFINITY, 0.0)
    );
    for value in [infinite, huge] {
        let outcome = EmpiricalPoints::new([[value]], [number(1.0)]);
        assert!(matches!(outcome, Err(Error::InvalidCoordinate { .. })));
    }
}

/// Each operator and function of the trait, as generic code can use them.
fn results<T: Scalar>(a: f64, b: f64, bits: u32) -> Vec<f64> {
    let a = || T::from_f64(a, bits);
    let b = || T::from_f64(b, bits);
    let mut assigned = a();
    assigned += b();
    assigned *= b();
    let results = [
        a() + b(),
        a() - b(),
        a() * b(),
        a() / b(),
        a() % b(),
        assigned,
        a().abs(),
        b().powi(2),
        b().powi(-1),
    ];
    results.iter().map(T::to_f64).collect()
}

#[test]
fn every_scalar_computes_as_f64_does() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut pairs = vec![
        (5.0, 3.0),
        (-5.0, 3.0),
        (5.0, -3.0),
        (0.0, 2.0),
        (6.0, 2.0),
        (1e300, 7.0),
        (1e-9, 3.0),
    ];
    pairs.extend((0..200).map(|_| (1e3 * (rng.f64() - 0.5), rng.f64() - 0.5)));
    for (a, b) in pairs {
        let expected = results::<f64>(a, b, 53);
        // A difference of two `WideFloat`s is rounded twice, so its last bit can differ.
        for found in [results::<WideFloat>(a, b, 53), results::<Wide>(a, b, 53)] {
            approx::assert_relative_eq!(
                found[..],
                expected[..],
                epsilon = 0.0,
                max_relative = 5e-16
            );
        }
    }
}

#[test]
fn matrices_of_wide_floats_multiply_at_full_width() {
    let entry = |i: usize, j: usize| {
        WideFloat::from_f64(1.0, 256) / WideFloat::from_f64((1 + i + j) as f64, 256)
    };
    let hilbert = DMatrix::from_fn(2, 2, entry);
    let trace = (&hilbert * &hilbert).trace();
    assert_eq!(trace.precision(), 256);
    // 1 + 1/4 + 1/4 + 1/9.
    let expected = "29".parse::<WideFloat>().unwrap() / "18".parse::<WideFloat>().unwrap();
    assert!((&trace - &expected).abs().to_f64() < 1e-75);
    assert_eq!(&hilbert * DMatrix::identity(2, 2), hilbert);
    assert_eq!(
        hilbert.iter().map(|x| x * x).sum::<WideFloat>().precision(),
        256
    );
}

#[test]
fn wide_floats_print_in_scientific_notation_and_parse() {
    for value in [0.0, 1.0, -1234.5, 9.9996, 0.00012345, 6.02e23, 0.5] {
        let wide = WideFloat::from_decimal(&value.to_string(), 256).unwrap();
        assert_eq!(format!("{wide:e}"), format!("{value:e}"));
        assert_eq!(format!("{wide:+12.2e}"), format!("{value:+12.2e}"));
        assert_eq!(format!("{wide:.0E}"), format!("{value:.0E}"));
    }
    for bits in [256, 512, 1024] {
        let root = WideFloat::from_f64(2.0, bits).sqrt();
        let read: WideFloat = root.to_string().parse().unwrap();
        assert_eq!((read.precision(), read), (bits, root));
    }
    for text in ["", "inf", "1,5", "1e999999"] {
        assert!(matches!(
            text.parse::<WideFloat>(),
            Err(Error::InvalidNumber { .. })
        ));
    }
}
