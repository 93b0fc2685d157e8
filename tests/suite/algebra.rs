//! Order ideals and the arithmetic of polynomials.

use std::collections::HashSet;

use stable_border_basis::{
    BigInt, BigRational, BorderBasis, EmpiricalPoints, Error, OrderIdeal, Polynomial, PowerProduct,
    RationalPolynomial, Scalar, Variables,
};

use crate::common::Wide;
use crate::common::generate::scatter;

#[test]
fn a_huge_closure_is_refused_before_it_is_listed() {
    for exponents in [vec![u32::MAX; 50], vec![1; 1000]] {
        let outcome = OrderIdeal::factor_closure([exponents]);
        assert!(matches!(outcome, Err(Error::TooManyTerms { .. })));
    }
}

#[test]
fn arithmetic_agrees_with_that_of_the_values() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let [f, g] = [(); 2].map(|()| {
            let terms = (0..6).map(|_| ([rng.u32(..4), rng.u32(..4)], rng.f64() - 0.5));
            Polynomial::new(2, terms).unwrap()
        });
        let places = scatter(rng, 2, 2);
        let x = &places[0];
        let origin = &places[1];
        let at = |f: Polynomial| f.evaluate(x).unwrap();
        let a = at(f.clone());
        let b = at(g.clone());
        for (found, expected) in [
            (at(&f + &g), a + b),
            (at(&f - &g), a - b),
            (at(&f * &g * 3.0), 3.0 * a * b),
            (at(f.derivative(1).unwrap()), f.gradient(x).unwrap()[1]),
            (
                at(f.shifted(origin).unwrap()),
                f.evaluate(&[x[0] + origin[0], x[1] + origin[1]]).unwrap(),
            ),
        ] {
            assert!((found - expected).abs() < 1e-12);
        }
        assert_eq!((&f - &f).to_string(), "0");
        assert!(matches!(
            f.derivative(2),
            Err(Error::UnknownVariable { .. })
        ));
        assert!(f.shifted(&[f64::NAN, 0.0]).is_err() && f.shifted(&[0.0]).is_err());
    }
}

#[test]
fn operators_take_numbers_on_either_side() {
    let [x, y] = Polynomial::indeterminates();
    let mut f = (&x + &y).pow(2) - 2.0 * &x * &y;
    f += &x / 4.0 + 1.0;
    f -= 3.0 - &y;
    f *= 2.0;
    let expected = [
        ([2, 0], 2.0),
        ([0, 2], 2.0),
        ([1, 0], 0.5),
        ([0, 1], 2.0),
        ([0, 0], -4.0),
    ];
    assert_eq!(f, Polynomial::new(2, expected).unwrap());

    let powers: Vec<Polynomial> = (0..4).map(|exponent| x.pow(exponent)).collect();
    assert_eq!(
        powers.iter().sum::<Polynomial>() * (&x - 1.0),
        x.pow(4) - 1.0
    );
    assert_eq!(powers.into_iter().product::<Polynomial>(), x.pow(6));
}

#[test]
fn wide_polynomials_keep_their_precision() {
    let [x] = Polynomial::indeterminates();
    let x = x.with_precision::<Wide>(256).unwrap();
    let three = Wide::from_f64(3.0, 256);
    let f = (three.clone() - &x / &three).pow(2) * Wide::from_f64(9.0, 256);
    let expected: Polynomial<Wide> = Variables::new(["x"]).parse("x^2 - 18*x + 81", 256).unwrap();
    approx::assert_abs_diff_eq!(f, expected, epsilon = 1e-70);
    let huge = x * Wide::from_decimal("1e400", 256).unwrap();
    assert!(matches!(
        huge.with_precision::<f64>(53),
        Err(Error::CoefficientRange { .. })
    ));
}

#[test]
fn equality_and_degree_ignore_zero_terms_and_order() {
    let padded = Polynomial::new(2, [([4, 0], 0.0), ([0, 0], 2.0), ([0, 1], 1.0)]).unwrap();
    let [x, y] = Polynomial::indeterminates();
    assert_eq!(padded, &y + 2.0);
    assert_eq!(padded.degree(), 1);
    assert_ne!(padded, &y + 3.0);
    assert_ne!(padded, y + x + 2.0);

    let [p, q] = RationalPolynomial::indeterminates();
    assert_eq!(HashSet::from([&p + &q, &q + &p, &p - &q]).len(), 2);
}

#[test]
fn a_coefficient_that_is_not_finite_is_refused() {
    let is_refused =
        |error: Error| matches!(error, Error::InvalidCoefficient { term, .. } if term == "x");
    for value in [f64::NAN, f64::INFINITY] {
        assert!(is_refused(Polynomial::new(1, [([1], value)]).unwrap_err()));
    }
    let [x] = Polynomial::indeterminates();
    let infinite = x / 0.0;
    let points = EmpiricalPoints::new([[1.0]], [0.1]).unwrap();
    let basis = BorderBasis::new(&OrderIdeal::new([[0]]).unwrap(), &points).unwrap();
    assert!(is_refused(infinite.evaluate(&[1.0]).unwrap_err()));
    assert!(is_refused(infinite.distances(&points).unwrap_err()));
    assert!(is_refused(basis.normal_form(&infinite).unwrap_err()));
    assert!(is_refused(
        Variables::new(["x"]).plain(&infinite).unwrap_err()
    ));
}

fn random_fraction(rng: &mut fastrand::Rng) -> BigRational {
    BigRational::new(rng.i64(-20..20).into(), rng.i64(1..12).into())
}

fn random_rational_polynomial(rng: &mut fastrand::Rng) -> RationalPolynomial {
    let terms = (0..5).map(|_| ([rng.u32(..3), rng.u32(..3)], random_fraction(rng)));
    RationalPolynomial::new(2, terms).unwrap()
}

#[test]
fn exact_arithmetic_agrees_with_that_of_the_values() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for _ in 0..50 {
        let f = random_rational_polynomial(rng);
        let g = random_rational_polynomial(rng);
        let point = [random_fraction(rng), random_fraction(rng)];
        let number = random_fraction(rng);
        let at = |f: RationalPolynomial| f.evaluate(&point).unwrap();
        let a = at(f.clone());
        let b = at(g.clone());
        assert_eq!(at(&f + &g), &a + &b);
        assert_eq!(at(&number - &f * &g), &number - &a * &b);
        assert_eq!(at(f.pow(3) / -2), a.pow(3) / BigInt::from(-2));
        // Equality also checks that the denominator is the least.
        assert_eq!(&f + &g - &g, f);
        let by_y = |f: &RationalPolynomial| f.derivative(1).unwrap();
        assert_eq!(by_y(&(&f * &g)), by_y(&f) * &g + &f * by_y(&g));
    }
}

#[test]
fn exact_polynomials_read_back_from_their_text() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let variables = Variables::new(["x", "y"]);
    // Neither part of this fraction is within the range of f64.
    let long = BigRational::new(BigInt::from(7).pow(500), BigInt::from(3).pow(880));
    for round in 0..30 {
        let mut f = random_rational_polynomial(rng);
        if round % 3 == 0 {
            f *= &long;
        }
        for text in [f.to_string(), variables.plain_rational(&f).unwrap()] {
            assert_eq!(variables.parse_rational(&text).unwrap(), f);
            assert_eq!(variables.parse::<f64>(&text, 53), f.rounded(53));
        }
    }
}

#[test]
fn division_binds_as_multiplication_does() {
    let variables = Variables::new(["x", "y"]);
    let [x, y] = RationalPolynomial::indeterminates();
    for (text, expected) in [
        ("x/3", &x / 3),
        ("x/2/4", &x / 8),
        ("3/2^2*x", 3 * &x / 4),
        ("x^2/4*y", x.pow(2) * &y / 4),
        ("(x + y) / (1 - 5)", (&x + &y) / -4),
        ("y*1/0.5", 2 * &y),
    ] {
        assert_eq!(variables.parse_rational(text).unwrap(), expected, "{text}");
        assert_eq!(
            variables.parse::<f64>(text, 53),
            expected.rounded(53),
            "{text}"
        );
    }
    for (text, place) in [
        ("x/y", 2),
        ("1/0", 2),
        ("x/(1 - 1)", 2),
        ("x/", 2),
        ("7^99999999", 2),
    ] {
        for error in [
            variables.parse_rational(text).err(),
            variables.parse::<f64>(text, 53).err(),
        ] {
            assert!(
                matches!(error, Some(Error::InvalidPolynomial { position, .. }) if position == place),
                "{text}: {error:?}"
            );
        }
    }
}

#[test]
fn terms_multiply_and_order_ideals_iterate() {
    let product = PowerProduct::from([1, 2]) * PowerProduct::from([3, 0, 1]);
    assert_eq!(product.exponents(), [4, 2, 1]);
    let ideal = OrderIdeal::factor_closure([product]).unwrap();
    assert_eq!(ideal.len(), 5 * 3 * 2);
    assert_eq!(OrderIdeal::new(&ideal).unwrap(), ideal);
    assert_eq!(ideal.into_iter().map(|term| term.degree()).max(), Some(7));
}

#[test]
fn distances_from_a_circle_are_geometric() {
    let rng = &mut fastrand::Rng::with_seed(4);
    let [x, y] = Polynomial::indeterminates();
    for centre in [0.0, 1e7] {
        // With these tolerances, the ellipse is a circle with a radius of 50.
        let ellipse = (&x - centre).pow(2) + 4.0 * y.pow(2) - 25.0;
        let mut rows = vec![[centre, 0.0], [centre + 3.0, 2.0], [centre + 1e5, 1e5]];
        rows.extend((0..100).map(|_| [centre + 20.0 * rng.f64() - 10.0, 10.0 * rng.f64() - 5.0]));
        let points = EmpiricalPoints::new(&rows, [0.1, 0.05]).unwrap();
        let distances = ellipse.distances(&points).unwrap();
        assert_eq!(distances[1], 0.0);
        for ([x, y], found) in rows.into_iter().zip(distances) {
            let expected = (((x - centre) / 0.1).hypot(y / 0.05) - 50.0).abs();
            approx::assert_relative_eq!(found, expected, epsilon = 1e-6, max_relative = 1e-6);
        }
    }
}

#[test]
fn distances_respect_exact_columns_nodes_and_empty_zero_sets() {
    let [x, y] = Polynomial::indeterminates();
    let distance = |f: Polynomial, point: [f64; 2], tolerance: [f64; 2]| {
        f.distances(&EmpiricalPoints::new([point], tolerance).unwrap())
            .unwrap()[0]
    };
    let close = |found: f64, expected: f64| (found / expected - 1.0).abs() < 1e-4;
    assert!(close(distance(&y - x.pow(2), [3.0, 10.0], [0.0, 0.5]), 2.0));
    assert!(close(distance(&x * &y, [0.3, 0.2], [0.1, 0.1]), 2.0));
    assert!(close(
        distance(x.pow(2) + y.pow(2), [3.0, 4.0], [1.0, 1.0]),
        5.0
    ));
    assert_eq!(distance(&x * &y, [0.0, 0.0], [0.1, 0.1]), 0.0);
    assert_eq!(distance(&x - &x, [1.0, 2.0], [0.1, 0.1]), 0.0);
    assert_eq!(distance(&x / 3.0 - 1.0, [3.0, 2.0], [0.0, 0.1]), 0.0);
    assert_eq!(distance(&x - 1.0, [3.0, 2.0], [0.0, 0.1]), f64::INFINITY);
    assert_eq!(
        distance(x.pow(2) + 1.0, [3.0, 2.0], [0.1, 0.1]),
        f64::INFINITY
    );
    let points = EmpiricalPoints::new([[1.0, 1.0]], [0.1, 0.1]).unwrap();
    assert!(matches!(
        x.pow(100_000).distances(&points),
        Err(Error::TooManyTerms { .. })
    ));
}
