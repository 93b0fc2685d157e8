//! Scalars at the ends of their range.

use stable_border_basis::{EmpiricalPoints, Error, Scalar, WideFloat};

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
