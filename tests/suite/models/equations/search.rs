//! Finding the true equations, and only those.

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, Stop, Variety};

use super::{distance, error, with_tolerance};
use crate::common::generate::{evenly, scatter};
use crate::common::shapes::{NOISE, Rows, SHAPES, add_strays, named, noisy, normal, rings, turned};

#[test]
fn every_shape_is_found_near_the_statistical_limit() {
    let rng = &mut Rng::with_seed(1);
    let mut errors = Vec::new();
    for shape in &SHAPES {
        let exact = turned(&shape.sample(rng, 400), rng);
        let rows = noisy(&exact, NOISE, rng);
        let known = Variety::builder().compute(&with_tolerance(&rows)).unwrap();
        for variety in [known, Variety::fit(&rows).unwrap()] {
            assert_eq!(variety.degrees(), shape.degrees, "{}", shape.name);
            assert_eq!(variety.dimension(), shape.dimension, "{}", shape.name);
            assert_eq!(variety.noise().is_some(), !shape.degrees.is_empty());
            if let Some(noise) = variety.noise() {
                assert!((noise[0] / NOISE - 1.0).abs() < 0.15, "{}", shape.name);
                errors.push(error(&variety, &exact));
            }
        }
    }
    errors.sort_by(f64::total_cmp);
    assert!(
        errors[errors.len() / 2] < 1.1 && errors[errors.len() - 1] < 2.0,
        "{errors:?}"
    );
}

#[test]
fn strays_are_named_and_kept_out() {
    let rng = &mut Rng::with_seed(2);
    for name in [
        "arc",
        "eight",
        "flat circle",
        "twisted cubic",
        "ellipsoid",
        "disc",
    ] {
        let shape = named(name);
        let builder = Variety::builder().outliers(0.25);
        let exact = shape.sample(rng, 300);
        let mut rows = noisy(&exact, NOISE, rng);
        add_strays(&mut rows, rng);
        for estimate in [false, true] {
            let builder = builder.clone().estimate_noise(estimate).max_degree(4);
            let variety = builder.compute(&with_tolerance(&rows)).unwrap();
            assert_eq!(variety.degrees(), shape.degrees, "{name}");
            let strays = variety.outliers().iter().filter(|&p| p % 5 == 0).count();
            assert!(
                name == "disc" || (strays >= 54 && error(&variety, &exact) < 3.0),
                "{name}"
            );
            assert!(variety.outliers().len() <= strays + 1, "{name}");
        }
    }
}

#[test]
fn the_error_keeps_falling_as_points_are_added() {
    let rng = &mut Rng::with_seed(3);
    // The search looks at a sample of these, so this is the final fit's doing.
    let exact = named("arc").sample(rng, 30_000);
    let variety = Variety::fit(noisy(&exact, NOISE, rng)).unwrap();
    assert!(variety.degrees() == [2] && error(&variety, &exact) < 2.0);
}

#[test]
fn permuting_turning_moving_and_rescaling_change_no_distance() {
    for seed in 0..14 {
        let rng = &mut Rng::with_seed(seed);
        let shape = &SHAPES[[0, 2, 4, 5, 6, 7, 8][seed as usize % 7]];
        let rows = noisy(&shape.sample(rng, 200), NOISE, rng);
        let n = rows[0].len();
        let scales: Vec<f64> = (0..n).map(|_| 10f64.powf(12.0 * rng.f64() - 6.0)).collect();
        let changed = |row: &Vec<f64>| (0..n).map(|j| (row[n - 1 - j] + 1e4) * scales[j]).collect();
        let changed: Rows = turned(&rows, rng).iter().rev().map(changed).collect();
        let tolerance: Vec<f64> = scales.iter().map(|scale| 3.0 * NOISE * scale).collect();
        let [plain, other] = [
            with_tolerance(&rows),
            EmpiricalPoints::new(changed, tolerance).unwrap(),
        ]
        .map(|points| Variety::builder().compute(&points).unwrap());
        assert_eq!(
            (plain.degrees(), plain.dimension()),
            (other.degrees(), other.dimension())
        );
        let pairs = plain
            .projections()
            .distances()
            .iter()
            .zip(other.projections().distances().iter().rev());
        let most = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(most < 0.02, "{}: {most}", shape.name);
    }
}

#[test]
fn points_that_fill_a_region_have_no_equation() {
    let mut false_alarms = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(8..150);
        let n = rng.usize(2..4);
        let mut rows = scatter(rng, count, n);
        if seed % 2 == 0 {
            for x in rows.iter_mut().flatten() {
                *x = 0.5 * normal(rng);
            }
        }
        let known = Variety::builder().compute(&with_tolerance(&rows)).unwrap();
        let both = [known, Variety::fit(&rows).unwrap()];
        false_alarms += usize::from(both.iter().any(|variety| variety.dimension() < n));
    }
    assert!(false_alarms <= 1, "{false_alarms}");
}

#[test]
fn the_default_degrees_are_reached_and_the_stop_is_told() {
    let rng = &mut Rng::with_seed(4);
    for (count, n, degree) in [(200, 2, 8), (200, 3, 6), (600, 30, 2)] {
        let variety = Variety::fit(scatter(rng, count, n)).unwrap();
        assert_eq!(
            (variety.searched_degree(), variety.stop()),
            (degree, Stop::Work)
        );
    }
    let few = Variety::fit(scatter(rng, 12, 2)).unwrap();
    assert_eq!((few.searched_degree(), few.stop()), (3, Stop::TooFewPoints));
    let points = with_tolerance(&named("eight").sample(rng, 100));
    let low = Variety::builder().max_degree(3).compute(&points).unwrap();
    assert_eq!((low.dimension(), low.stop()), (2, Stop::MaxDegree));
}

#[test]
fn linear_equations_are_eliminated_before_many_quadrics() {
    let rng = &mut Rng::with_seed(5);
    let exact = rings(rng, 700);
    let variety = Variety::fit(noisy(&exact, 1e-4, rng)).unwrap();
    assert_eq!(variety.degrees(), [[1; 3].as_slice(), &[2; 8]].concat());
    assert!(variety.dimension() == 13 && distance(&variety, &exact) < 1e-4);
}

#[test]
fn a_dozen_points_on_a_quarter_circle_get_a_conic() {
    let point = |i: u8| {
        let t = f64::from(i) / 7.0;
        let radius = 7.0 + 0.014 * (2.3 * f64::from(i)).cos();
        [radius * t.cos(), radius * t.sin()]
    };
    let points = EmpiricalPoints::new((0..12).map(point), [0.02; 2]).unwrap();
    let variety = Variety::builder().compute(&points).unwrap();
    assert_eq!(
        (variety.degrees(), variety.share_beyond_tolerance()),
        (vec![2], Some(0.0))
    );
}

/// On (t, t², t⁵), the 20 terms up to degree 3 give 14 different powers. That leaves six cubics, of which four are
/// multiples of the quadric.
#[test]
fn multiples_of_a_known_equation_pass_for_no_new_one() {
    let on_the_curve = |[along, _]: [f64; 2]| {
        let t = 2.0 * along - 1.0;
        [t, t * t, t.powi(5)].map(|x| (1e3 * x).round() / 1e3)
    };
    for count in [80, 100] {
        let curve = Variety::fit(evenly(count).map(on_the_curve)).unwrap();
        assert_eq!(curve.degrees(), [2, 3, 3], "{count}");
    }
}

/// A stray may well be close to one of twenty equations, but not to all of them.
#[test]
fn rotations_keep_all_their_equations_among_many_strays() {
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let shape = named("rotations");
        let mut rows = noisy(&shape.sample(rng, 400), NOISE, rng);
        for row in &mut rows[..168] {
            row.fill_with(|| 2.4 * rng.f64() - 1.2);
        }
        let builder = Variety::builder().estimate_noise(true).outliers(0.45);
        let variety = builder
            .max_degree(2)
            .compute(&with_tolerance(&rows))
            .unwrap();
        assert_eq!(variety.degrees(), shape.degrees, "seed {seed}");
    }
}
