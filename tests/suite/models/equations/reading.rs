//! Equations as text, and their error bars.

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, Polynomial, Scalar, Variables, Variety, WideFloat};

use super::{distance, span, with_tolerance};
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
        for x in rows.iter_mut().flatten() {
            *x = (*x + offset) * scale;
        }
        let variety = Variety::fit(&rows).unwrap();
        let variables = Variables::new(&["x", "y", "z"][..rows[0].len()]);
        assert_eq!(variety.readable().len(), named(name).degrees.len());
        for (text, exact) in variety.readable().iter().zip(variety.expanded()) {
            let typed: Polynomial<WideFloat> = variables.parse(&text.to_string(), 512).unwrap();
            let mut shifts = Vec::new();
            let mut slopes = Vec::new();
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

#[test]
fn openness_does_not_depend_on_the_order_of_the_span() {
    let rng = &mut Rng::with_seed(4);
    for (length, is_open) in [(0.1, true), (2.0, false)] {
        let arc: Rows = (0..30)
            .map(|i| length * f64::from(i) / 30.0)
            .map(|t| vec![t.cos(), t.sin()])
            .collect();
        let points = with_tolerance(&noisy(&arc, 3e-4, rng));
        for text in ["x^2+y^2,x,y,1", "x,x^2+y^2,y,1", "1,y,x,x^2+y^2"] {
            let circle = Variety::builder()
                .span(span::<f64>(text, 53))
                .compute(&points)
                .unwrap();
            assert_eq!(
                circle.error_bars()[0].leaves_shape_open(),
                is_open,
                "{text}"
            );
        }
    }
}

#[test]
fn large_whole_numbers_are_printed_to_their_noise() {
    let rng = &mut Rng::with_seed(5);
    for (start, lag, noise) in [
        (1.7e15, 250.0, 0.0),
        (1.7e15, 1.0, 0.0),
        (3e12, 0.125, 0.0),
        (1.7e15, 250.0, 1.0),
    ] {
        let mut row = |t: f64| vec![start + t, t + lag + noise * (2.0 * rng.f64() - 1.0)];
        let rows: Rows = (0..30).map(|i| row(1000.0 * f64::from(i))).collect();
        let variety = Variety::fit(&rows).unwrap();
        let f = &variety.expanded()[0];
        let points = EmpiricalPoints::new(&rows, [2.0 * noise; 2]).unwrap();
        for text in [variety.readable().remove(0), f.readable(&points).unwrap()]
            .map(|text| text.to_string())
        {
            let typed: Polynomial<WideFloat> =
                Variables::new(["x", "y"]).parse(&text, 256).unwrap();
            for row in &rows {
                let place: Vec<_> = row.iter().map(|&x| WideFloat::from_f64(x, 256)).collect();
                let moved = typed.evaluate(&place).unwrap() - &f.evaluate(&place).unwrap();
                assert!(moved.to_f64().abs() < 0.05 * noise + 1e-6, "{text}");
            }
        }
    }
}

#[test]
fn shortening_never_changes_the_zero_set() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..6 {
        let mut wave = noisy(&named("wave").sample(rng, 200), 0.001, rng);
        for row in wave.iter_mut() {
            (row[0], row[1]) = (row[0] + 548031.0, row[1] + 5412345.0);
        }
        let variety = Variety::builder()
            .simplify(true)
            .compute(&with_tolerance(&wave))
            .unwrap();
        assert!(distance(&variety, &wave) < 0.0015);
        assert_eq!(
            variety.shortening_given_up(),
            variety.equations()[0].terms().len() > 3
        );
    }
    for count in (40..100).step_by(4) {
        let rows = noisy(
            &turned(&named("twisted cubic").sample(rng, count), rng),
            0.01,
            rng,
        );
        let points = EmpiricalPoints::new(&rows, [0.03; 3]).unwrap();
        let variety = Variety::builder()
            .simplify(true)
            .max_degree(2)
            .compute(&points)
            .unwrap();
        let values = variety.evaluate(named("cube").sample(rng, 30)).unwrap();
        assert_eq!(values.rank(1e-3), variety.equations().len(), "{count}");
    }
}
