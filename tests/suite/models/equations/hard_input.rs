//! Exact, repeated, constant, distant and bad input.

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, Error, Scalar, Variety, WideFloat};

use super::{distance, with_tolerance};
use crate::common::Wide;
use crate::common::shapes::{NOISE, Rows, low_rank, named, noisy, normal};

#[test]
fn data_exact_to_rounding_work_with_any_tolerance_or_none() {
    let rng = &mut Rng::with_seed(1);
    for (name, offset) in [
        ("flat circle", 1e6),
        ("twisted cubic", 0.0),
        ("wave", 5.0),
        ("rose", 0.0),
    ] {
        let mut rows = named(name).sample(rng, 100);
        for x in rows.iter_mut().flatten() {
            *x += offset;
        }
        let at = |tolerance| EmpiricalPoints::new(&rows, vec![tolerance; rows[0].len()]).unwrap();
        let known =
            [0.0, 1e-6].map(|tolerance| Variety::builder().compute(&at(tolerance)).unwrap());
        for variety in known.into_iter().chain(Variety::fit(&rows)) {
            assert_eq!(variety.degrees(), named(name).degrees, "{name}");
            assert!(distance(&variety, &rows) < 1e-14 * (1.0 + offset), "{name}");
        }
    }
}

#[test]
fn an_exact_column_gives_the_regression() {
    let rng = &mut Rng::with_seed(2);
    // With x on five levels, a quintic in x alone fits exactly, and is of no use.
    let rows: Rows = (0..60)
        .map(|i| f64::from(i % 5))
        .map(|x| vec![x, 2.0 * x + 1.0 + 0.1 * normal(rng)])
        .collect();
    let slope = rows.iter().map(|row| (row[0] - 2.0) * row[1]).sum::<f64>() / 120.0;
    for estimate in [false, true] {
        let points = EmpiricalPoints::new(&rows, [0.0, 0.3]).unwrap();
        let line = Variety::builder()
            .estimate_noise(estimate)
            .compute(&points)
            .unwrap();
        let found = line.equations()[0].coefficient(&[1, 0].into()).unwrap();
        assert!((found + slope).abs() < 1e-12, "{found} for {slope}");
        assert!(
            line.projections()
                .feet()
                .zip(&rows)
                .all(|(foot, row)| foot[0] == row[0])
        );
    }
    assert_eq!(Variety::fit(&rows).unwrap().degrees(), [1]);
}

#[test]
fn constant_dependent_and_repeated_data_keep_their_curve() {
    let rng = &mut Rng::with_seed(3);
    let base = noisy(&named("eight").sample(rng, 60), NOISE, rng);
    let widened = |row: &Vec<f64>| vec![0.1, row[0], row[1], 1.0 - row[0] - row[1]];
    let rows: Rows = base.iter().cycle().take(6000).map(widened).collect();
    for variety in [
        Variety::fit(&rows),
        Variety::builder().compute(&with_tolerance(&rows)),
    ] {
        let variety = variety.unwrap();
        assert_eq!((variety.degrees(), variety.dimension()), (vec![1, 1, 4], 1));
        assert_eq!(variety.equations()[0].to_string(), "x1 − 0.1");
    }
}

#[test]
fn digits_beyond_f64_count() {
    let row = |i: i64| {
        [
            (1_700_000_000_000_000_000 + 3 * i).to_string(),
            (i * i).to_string(),
        ]
    };
    let points: EmpiricalPoints =
        EmpiricalPoints::from_decimals((0..30).map(row), ["0.01", "0.01"].map(String::from), 53)
            .unwrap();
    let variety = Variety::builder().compute(&points).unwrap();
    assert_eq!(variety.origin(), [1.7e18, 0.0]);
    let slope = variety.equations()[0].coefficient(&[0, 1].into()).unwrap();
    assert!(
        variety.degrees() == [2] && (slope + 9.0).abs() < 1e-6,
        "{slope}"
    );
}

fn exact_ellipse<T: Scalar>(bits: u32, bend: f64) -> EmpiricalPoints<T> {
    let number = |value: f64| T::from_f64(value, bits);
    let point = |i: i32| {
        let t = f64::from(i) / 4.0;
        let x = number(1.0 - t * t) / &number(1.0 + t * t) + &number(bend * t.powi(3));
        [x, number(2.0 * t) / &number(3.0 + 3.0 * t * t)]
    };
    EmpiricalPoints::new((-10..10).map(point), [number(0.0), number(0.0)]).unwrap()
}

fn keeps_its_digits<T: Scalar>() {
    let variety = Variety::builder()
        .compute(&exact_ellipse::<T>(1024, 0.0))
        .unwrap();
    let equation = &variety.equations()[0];
    let leading = equation.coefficient(&[2, 0].into()).unwrap();
    for (term, coefficient) in equation.terms() {
        let expected = match term.exponents() {
            [2, 0] => 1.0,
            [0, 2] => 9.0,
            [0, 0] => -1.0,
            _ => 0.0,
        };
        let error = coefficient.clone() / leading - &T::from_f64(expected, 1024);
        assert!(error.to_f64().abs() < 1e-300, "{term}");
    }
    assert_eq!(variety.share_beyond_tolerance(), Some(0.0));
    let outside = [[2.0, 0.1].map(|x| T::from_f64(x, 1024))];
    let projections = variety.project(outside).unwrap();
    let value = &variety.evaluate(projections.feet()).unwrap()[(0, 0)];
    assert!(value.to_f64().abs() < 1e-290);
    let bent = Variety::builder().compute(&exact_ellipse::<T>(1024, 1e-40));
    assert_eq!(bent.unwrap_err(), Error::BelowResolution);
}

#[test]
fn wide_exact_data_give_wide_coefficients() {
    keeps_its_digits::<WideFloat>();
    keeps_its_digits::<Wide>();
}

#[test]
fn bad_input_is_named() {
    let few = Variety::fit([
        [0.0, 1.0, 2.0],
        [1.0, 0.0, 3.0],
        [2.0, 2.0, 1.0],
        [0.0, 1.0, 2.0],
    ]);
    assert_eq!(
        few,
        Err(Error::TooFewPoints {
            found: 3,
            needed: 4
        })
    );
    let points = with_tolerance(&named("ellipsoid").sample(&mut Rng::with_seed(4), 50));
    for fraction in [-0.1, 0.6, f64::NAN] {
        let outcome = Variety::builder().outliers(fraction).compute(&points);
        assert!(matches!(outcome, Err(Error::InvalidFraction { .. })));
    }
    for degree in [60, u32::MAX] {
        let outcome = Variety::builder().max_degree(degree).compute(&points);
        assert!(matches!(outcome, Err(Error::MemoryBudget { .. })));
    }
    let huge = points
        .iter()
        .map(|point| point.iter().map(|x| x * 1e200).collect::<Vec<_>>());
    assert!(matches!(
        Variety::fit(huge),
        Err(Error::CoefficientRange { .. })
    ));
    let variety = Variety::builder().compute(&points).unwrap();
    assert!(matches!(
        variety.project([[1.0]]),
        Err(Error::VariableCount { .. })
    ));
    assert_eq!(
        variety.evaluate([[1e300; 3]]),
        Err(Error::InvalidValue { point: 0 })
    );
    assert_eq!(
        variety.project([[1e300; 3]]).unwrap().distances(),
        [f64::INFINITY]
    );
}

#[test]
fn coefficients_that_are_exactly_zero_end_the_refinement() {
    fn parabola<T: Scalar>(bits: u32) {
        let rows = (-5..=3).map(|x| [x, x * x].map(|value| T::from_f64(value.into(), bits)));
        let variety = Variety::fit(rows).unwrap();
        assert_eq!(variety.readable()[0].to_string(), "x² − y");
        assert!(variety.converged());
    }
    for bits in [64, 128, 500] {
        parabola::<WideFloat>(bits);
        parabola::<Wide>(bits);
    }
}

/// Several linear equations share one Jacobian, unless each point has noise of its own.
#[test]
fn many_linear_equations_are_the_same_by_either_route_and_keep_the_budget() {
    let rng = &mut fastrand::Rng::with_seed(21);
    for n in [8, 9, 40] {
        let rows = noisy(&low_rank(rng, 200, 3, n), 0.001, rng);
        let points = EmpiricalPoints::new(&rows, vec![0.003; n]).unwrap();
        let builder = Variety::builder().max_degree(1);
        let shared = builder.compute(&points).unwrap();
        let each = builder.clone().point_tolerances(vec![vec![0.003; n]; 200]);
        let variety = each.compute(&points).unwrap();
        assert_eq!(
            (
                shared.dimension(),
                shared.equations().len(),
                variety.dimension()
            ),
            (3, n - 3, 3)
        );
        for (a, b) in shared
            .projections()
            .distances()
            .iter()
            .zip(variety.projections().distances())
        {
            assert!((a - b).abs() < 1e-3);
        }
        assert!(shared.evaluate(shared.projections().feet()).unwrap().amax() < 1e-9);
        let is_refused = |builder: stable_border_basis::VarietyBuilder| {
            matches!(
                builder.memory_budget(2 << 20).compute(&points),
                Err(Error::MemoryBudget { .. })
            )
        };
        assert_eq!((is_refused(builder), is_refused(each)), (false, n == 40));
    }
}
