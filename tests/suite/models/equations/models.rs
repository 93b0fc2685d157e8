//! Spans, tolerances for each point, and short equations.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use stable_border_basis::{EmpiricalPoints, Error, Polynomial, Scalar, Variety};

use super::{span, with_tolerance};
use crate::common::Wide;
use crate::common::shapes::{NOISE, Rows, add_strays, named, noisy, normal};

#[test]
fn an_ill_conditioned_regression_matches_exact_arithmetic() {
    let rng = &mut Rng::with_seed(1);
    let rows: Rows = (0..60)
        .map(|i| 3.0 + f64::from(i) / 16.0)
        .map(|x| vec![x, x.sin() + 0.01 * normal(rng)])
        .collect();
    // The normal equations beside the identity, by Gauss-Jordan in rationals.
    let k = 10;
    let rational = |x: f64| BigRational::from_float(x).unwrap();
    let sum = |of: &dyn Fn(&Vec<f64>) -> BigRational| rows.iter().map(of).sum::<BigRational>();
    let entry = |i: i32, j: i32| match j - k {
        ..0 => sum(&|row| rational(row[0]).pow(i + j)),
        0 => sum(&|row| rational(row[0]).pow(i) * rational(row[1])),
        place => rational(f64::from(place - 1 == i)),
    };
    let mut table: Vec<Vec<_>> = (0..k)
        .map(|i| (0..=2 * k).map(|j| entry(i, j)).collect())
        .collect();
    let k = k as usize;
    for i in 0..k {
        let pivot: Vec<_> = table[i].iter().map(|entry| entry / &table[i][i]).collect();
        for row in &mut table {
            *row = row
                .iter()
                .zip(&pivot)
                .map(|(entry, other)| entry - &row[i] * other)
                .collect();
        }
        table[i] = pivot;
    }
    let fitted = |x: f64| {
        (0..k)
            .map(|i| &table[i][k] * rational(x).pow(i as i32))
            .sum::<BigRational>()
    };
    let variance = sum(&|row| (rational(row[1]) - fitted(row[0])).pow(2))
        .to_f64()
        .unwrap()
        / 50.0;

    let builder = Variety::builder().span(span::<f64>("y,1,x,x^2,x^3,x^4,x^5,x^6,x^7,x^8,x^9", 53));
    let variety = builder
        .compute(&EmpiricalPoints::new(&rows, [0.0, 0.03]).unwrap())
        .unwrap();
    let bars = &variety.error_bars()[0];
    for (i, (_, coefficient)) in variety.equations()[0].terms().skip(1).enumerate() {
        assert!(
            (coefficient / table[i][k].to_f64().unwrap() + 1.0).abs() < 1e-10,
            "{i}"
        );
        let covariance = variance * table[i][k + 1].to_f64().unwrap();
        assert!(
            (bars.covariance()[(i + 1, 1)] / covariance - 1.0).abs() < 1e-8,
            "{i}"
        );
    }
    assert_eq!(
        (variety.degrees_of_freedom(), variety.origin()),
        (50, &[0.0; 2][..])
    );
}

#[test]
fn a_circle_is_fitted_far_away_and_among_strays() {
    let rng = &mut Rng::with_seed(2);
    let mut rows = noisy(&named("arc").sample(rng, 3000), NOISE, rng);
    add_strays(&mut rows, rng);
    for x in rows.iter_mut().flatten() {
        *x += 3e7;
    }
    let builder = Variety::builder()
        .span(span::<f64>("x^2+y^2,x,y,1", 53))
        .outliers(0.25);
    let variety = builder.compute(&with_tolerance(&rows)).unwrap();
    let circle = variety.quadric().unwrap();
    assert_eq!(circle.kind().to_string(), "circle");
    assert!(
        (circle.semi_axes()[0] - 1.0).abs() < 0.005
            && (circle.centre().unwrap()[0] - 3e7).abs() < 0.005
    );
    assert!((variety.evaluate([[3e7, 3e7]]).unwrap()[(0, 0)] + 1.0).abs() < 0.01);
    #[cfg(feature = "serde")]
    assert!(
        serde_json::from_str::<Variety>(&serde_json::to_string(&variety).unwrap()).unwrap()
            == variety
    );
}

#[test]
fn a_span_keeps_the_digits_of_wide_points() {
    let number = |value: f64| <Wide as Scalar>::from_f64(value, 512);
    let point = |x: f64| [number(x), number(x * x + 1.0) / &number(7.0)];
    let points =
        EmpiricalPoints::new((1..9).map(f64::from).map(point), [number(0.0), number(0.0)]).unwrap();
    let variety = Variety::builder()
        .span(span::<f64>("x^2 + 1,y,x", 53))
        .compute(&points)
        .unwrap();
    let error = variety.equations()[0]
        .coefficient(&[0, 1].into())
        .unwrap()
        .clone()
        + &number(7.0);
    assert!(Scalar::to_f64(&error).abs() < 1e-145);
}

#[test]
fn each_point_counts_by_its_own_tolerance() {
    let rng = &mut Rng::with_seed(3);
    let tolerances: Rows = (0..30)
        .map(|_| vec![0.1f64.powf(2.0 * rng.f64()), 0.1f64.powf(2.0 * rng.f64())])
        .collect();
    let point = |(t, tolerance): (u8, &Vec<f64>)| {
        vec![
            f64::from(t) + tolerance[0] * normal(rng),
            4.0 - 0.5 * f64::from(t) + tolerance[1] * normal(rng),
        ]
    };
    let rows: Rows = (0..).zip(&tolerances).map(point).collect();
    // The sum of squared distances from the best line with a given slope, whose minimum is York's line.
    let cost = |slope: f64| {
        let weights: Vec<f64> = tolerances
            .iter()
            .map(|tolerance| 1.0 / (tolerance[1].powi(2) + (slope * tolerance[0]).powi(2)))
            .collect();
        let offsets = || rows.iter().map(|row| row[1] - slope * row[0]).zip(&weights);
        let mean = offsets()
            .map(|(offset, weight)| offset * weight)
            .sum::<f64>()
            / weights.iter().sum::<f64>();
        offsets()
            .map(|(offset, weight)| weight * (offset - mean).powi(2))
            .sum::<f64>()
    };
    let builder = Variety::builder()
        .point_tolerances(&tolerances)
        .span(span::<f64>("y,x,1", 53));
    let line = builder.compute(&with_tolerance(&rows)).unwrap();
    let slope = -line.equations()[0].coefficient(&[1, 0].into()).unwrap();
    assert!(cost(slope) < cost(slope + 1e-7) && cost(slope) < cost(slope - 1e-7));
    assert!((line.rms_distance().powi(2) * 30.0 / cost(slope) - 1.0).abs() < 1e-9);
    let wider: Rows = tolerances
        .iter()
        .map(|tolerance| vec![3.0 * tolerance[0], 3.0 * tolerance[1]])
        .collect();
    assert_eq!(
        Variety::builder()
            .point_tolerances(wider)
            .compute(&with_tolerance(&rows))
            .unwrap()
            .degrees(),
        [1]
    );
}

#[test]
fn short_equations_have_the_true_terms() {
    let rng = &mut Rng::with_seed(4);
    for (name, terms) in [
        ("rank one", 6),
        ("eight", 3),
        ("flat circle", 4),
        ("twisted cubic", 6),
        ("rotations", 65),
    ] {
        for noise in [0.0, NOISE] {
            let rows = noisy(&named(name).sample(rng, 400), noise, rng);
            let variety = Variety::builder()
                .simplify(true)
                .compute(&with_tolerance(&rows))
                .unwrap();
            assert_eq!(
                (&variety.degrees()[..], variety.dimension()),
                (named(name).degrees, named(name).dimension)
            );
            assert_eq!(
                variety
                    .equations()
                    .iter()
                    .map(|f| f.terms().len())
                    .sum::<usize>(),
                terms,
                "{name}"
            );
            assert!(variety.noise().unwrap()[0] < 1.15 * noise + 1e-12, "{name}");
        }
    }
    let rows: Rows = (0..40)
        .map(f64::from)
        .map(|x| vec![x, 0.5 * x * x + 0.01 * normal(rng)])
        .collect();
    let builder = Variety::builder()
        .span(span::<f64>("y,1,x,x^2,x^3", 53))
        .simplify(true);
    let parabola = builder
        .compute(&EmpiricalPoints::new(rows, [0.0, 0.03]).unwrap())
        .unwrap();
    assert_eq!(format!("{:.3}", parabola.equations()[0]), "y − 0.500x²");
}

#[test]
fn bad_spans_and_tolerances_are_located() {
    let points = EmpiricalPoints::new((0..6).map(|i| [f64::from(i), 2.0]), [0.1; 2]).unwrap();
    let error = |texts: &str| {
        Variety::builder()
            .span(span::<f64>(texts, 53))
            .compute(&points)
            .unwrap_err()
    };
    assert_eq!(error("1"), Error::EmptySpan);
    assert_eq!(
        error("x, 0.1*x + 0.3*y, 1, y"),
        Error::DependentSpan { place: 3 }
    );
    assert_eq!(error("x, x - x"), Error::DependentSpan { place: 1 });
    assert_eq!(error("x, y, 1"), Error::UndeterminedSpan);
    assert_eq!(
        error("y,1,x,x^2,x^3,x^4,x^5"),
        Error::TooFewPoints {
            found: 6,
            needed: 7
        }
    );
    assert!(matches!(
        error("x^4000000000, y"),
        Error::TooManyTerms { .. }
    ));
    let other = Variety::builder()
        .span([Polynomial::new(1, [([1], 1.0)]).unwrap()])
        .compute(&points);
    assert!(matches!(other, Err(Error::VariableCount { .. })));
    for (bad, column) in [
        (vec![0.1, -1.0], 1),
        (vec![f64::NAN, 0.1], 0),
        (vec![0.1], 1),
        (vec![0.1; 3], 2),
    ] {
        let mut tolerances = vec![vec![0.1; 2]; 6];
        tolerances[4] = bad;
        let outcome = Variety::builder()
            .point_tolerances(tolerances)
            .compute(&points);
        assert!(
            matches!(outcome, Err(Error::InvalidPointTolerance { row: 4, column: found, .. }) if found == column)
        );
    }
}
