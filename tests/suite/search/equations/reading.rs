//! Equations as text, and their error bars.

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, Polynomial, Scalar, Variables, Variety, WideFloat};

use super::with_tolerance;
use crate::common::shapes::{NOISE, Rows, named, noisy, turned};

#[test]
fn a_stray_whose_powers_overflow_is_no_obstacle_to_printing() {
    let mut rows = named("arc").sample(&mut Rng::with_seed(1), 60);
    rows.insert(30, vec![1e31, -1e31]);
    let steep = Polynomial::new(2, [([14, 0], 1.0), ([0, 14], -1.0), ([0, 0], 0.5)]).unwrap();
    let text = steep.readable(&with_tolerance(&rows)).unwrap();
    assert_eq!(text.to_string(), "x¹⁴ − y¹⁴ + 0.5");
}

#[test]
fn what_is_printed_is_within_a_tenth_of_the_noise() {
    let rng = &mut Rng::with_seed(1);
    for (name, offset, scale) in [
        ("arc", 0.0, 1.0),
        ("arc", 5e6, 1.0),
        ("eight", 30.0, 1e-7),
        ("flat circle", 2e3, 1e9),
        ("torus", -700.0, 1.0),
    ] {
        let mut rows = noisy(&turned(&named(name).sample(rng, 150), rng), NOISE, rng);
        rows.iter_mut()
            .flatten()
            .for_each(|x| *x = (*x + offset) * scale);
        let (variety, variables) = (
            Variety::fit(&rows).unwrap(),
            Variables::new(&["x", "y", "z"][..rows[0].len()]),
        );
        assert_eq!(variety.readable().len(), named(name).degrees.len());
        for (text, exact) in variety.readable().iter().zip(variety.expanded()) {
            let typed: Polynomial<WideFloat> = variables.parse(&text.to_string(), 512).unwrap();
            let (mut shifts, mut slopes) = (Vec::new(), Vec::new());
            for foot in variety.projections().feet() {
                let foot: Vec<_> = foot.iter().map(|&x| WideFloat::from_f64(x, 512)).collect();
                shifts.push((&typed - &exact).evaluate(&foot).unwrap().to_f64().abs());
                slopes.push(
                    exact
                        .gradient(&foot)
                        .unwrap()
                        .iter()
                        .map(|g| g.to_f64().powi(2))
                        .sum::<f64>()
                        .sqrt(),
                );
            }
            let node = 0.02 * slopes.iter().sum::<f64>() / 150.0;
            assert!(
                shifts
                    .iter()
                    .zip(&slopes)
                    .all(|(shift, slope)| *shift < 0.1 * NOISE * scale * slope.max(node)),
                "{text}"
            );
            // Every digit would take some 20 characters for each term.
            assert!(
                text.to_string().matches(char::is_numeric).count() < 18 * exact.terms().len(),
                "{text}"
            );
        }
    }
}

/// The share of coefficients whose 95% interval holds the truth, which the exact points give.
fn coverage(name: &str, count: usize, seeds: u64) -> f64 {
    let rng = &mut Rng::with_seed(2);
    let exact: Rows = turned(&named(name).sample(rng, count), rng);
    let builder = Variety::builder().max_degree(2);
    let truth = builder.compute(&with_tolerance(&exact)).unwrap();
    let (mut covered, mut all) = (0.0, 0.0);
    for _ in 0..seeds {
        let variety = builder
            .compute(&with_tolerance(&noisy(&exact, NOISE, rng)))
            .unwrap();
        assert_eq!(variety.degrees(), truth.degrees());
        for ((found, bars), truth) in variety
            .equations()
            .iter()
            .zip(variety.error_bars())
            .zip(truth.equations())
        {
            // Another choice of leading terms is another set of coefficients.
            let is_comparable = found
                .terms()
                .map(|(term, _)| term)
                .eq(truth.terms().map(|(term, _)| term));
            for (((_, found), (_, truth)), error) in found
                .terms()
                .zip(truth.terms())
                .zip(bars.standard_errors())
                .skip(1)
                .filter(|_| is_comparable)
            {
                (covered, all) = (
                    covered + f64::from((found - truth).abs() < 1.97 * error),
                    all + 1.0,
                );
            }
        }
    }
    assert!(all > 3.0 * seeds as f64);
    covered / all
}

#[test]
fn intervals_of_95_percent_cover_the_truth_that_often() {
    for name in [
        "cross",
        "ellipsoid",
        "flat circle",
        "twisted cubic",
        "rank one",
    ] {
        let share = coverage(name, 150, 400);
        assert!((0.93..0.97).contains(&share), "{name}: {share}");
    }
}

#[test]
fn a_short_arc_leaves_the_shape_open_and_a_whole_shape_does_not() {
    let rng = &mut Rng::with_seed(3);
    let arc: Rows = (0..200)
        .map(|i| f64::from(i) / 400.0)
        .map(|t| vec![t.cos(), t.sin()])
        .collect();
    let arc = noisy(&arc, NOISE / 3.0, rng);
    for simplify in [false, true] {
        let builder = Variety::builder().estimate_noise(true).simplify(simplify);
        assert!(
            builder.compute(&with_tolerance(&arc)).unwrap().error_bars()[0].leaves_shape_open()
        );
    }
    for name in ["eight", "ellipsoid", "torus", "twisted cubic"] {
        let whole = Variety::fit(noisy(&named(name).sample(rng, 400), NOISE, rng)).unwrap();
        assert!(
            whole
                .error_bars()
                .iter()
                .all(|bars| !bars.leaves_shape_open()),
            "{name}"
        );
    }
    let bare = Variety::builder()
        .error_bars(false)
        .compute(&EmpiricalPoints::new(arc, [NOISE; 2]).unwrap())
        .unwrap();
    assert!(bare.error_bars().is_empty() && bare.quadric().is_none());
}
