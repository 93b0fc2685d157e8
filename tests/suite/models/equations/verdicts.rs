//! Points on which one rule of the search or of the naming decides.

use std::f64::consts::TAU;

use fastrand::Rng;
use stable_border_basis::{EmpiricalPoints, QuadricKind, ShapeKind, Variety};

use crate::common::shapes::{NOISE, Rows, noisy};

/// Points at random on the curve whose radius is this function of the angle, up to so many `turns`.
fn polar(count: usize, turns: f64, radius: impl Fn(f64) -> f64, rng: &mut Rng) -> Rows {
    let mut rows = Rows::new();
    for _ in 0..count {
        let angle = TAU * turns * rng.f64();
        rows.push(vec![
            radius(angle) * angle.cos(),
            radius(angle) * angle.sin(),
        ]);
    }
    rows
}

#[test]
fn a_few_points_beyond_the_tolerance_do_not_raise_the_degree() {
    let rng = &mut Rng::with_seed(1);
    let lobed = polar(1000, 1.0, |angle| 1.0 + 0.006 * (3.0 * angle).cos(), rng);
    let points = EmpiricalPoints::new(noisy(&lobed, 0.001, rng), [0.008; 2]).unwrap();
    let variety = Variety::builder().compute(&points).unwrap();
    assert!(variety.share_beyond_tolerance() > Some(0.0));
    assert_eq!(variety.degrees(), [2]);
}

#[test]
fn a_circle_that_is_oval_by_a_fraction_of_the_noise_is_named_a_circle() {
    let rng = &mut Rng::with_seed(2);
    let oval = polar(
        8000,
        1.0,
        |angle| 1.0 + 0.18 * NOISE * (2.0 * angle).cos(),
        rng,
    );
    let points = super::with_tolerance(&noisy(&oval, NOISE, rng));
    let builder = Variety::builder();
    let variety = builder.compute(&points).unwrap();
    assert_eq!(variety.quadric().unwrap().kind(), QuadricKind::Ellipse);
    let shape = builder.named_shape(&variety, &points).unwrap().unwrap();
    assert_eq!(shape.kind(), ShapeKind::Circle);
}

#[test]
fn the_conic_of_a_short_arc_is_not_called_special() {
    let rng = &mut Rng::with_seed(3);
    let arc = noisy(&polar(200, 0.12, |_| 1.0, rng), NOISE, rng);
    let kind = Variety::fit(arc).unwrap().quadric().unwrap().kind();
    assert!(
        matches!(kind, QuadricKind::Ellipse | QuadricKind::Hyperbola),
        "{kind}"
    );
}

#[test]
fn the_first_variable_leads_although_its_coefficient_is_smaller() {
    for stretch in [2.0, 0.8] {
        let ellipse = (0..40)
            .map(f64::from)
            .map(|t| [1.4 * stretch * t.cos(), stretch * t.sin()]);
        let text = Variety::fit(ellipse).unwrap().readable()[0].to_string();
        assert!(text.starts_with("x²"), "{text}");
    }
}

#[test]
fn a_stray_on_some_equations_does_not_hide_the_others() {
    for seed in 0..3 {
        let rng = &mut Rng::with_seed(seed);
        let curve: Rows = (0..300)
            .map(|_| 2.0 * rng.f64() - 1.0)
            .map(|t| vec![t, t * t, t * t * t])
            .collect();
        let mut rows = noisy(&curve, NOISE, rng);
        rows.extend(
            (0..130).map(|_| vec![2.0 * rng.f64() - 1.0, rng.f64(), 2.0 * rng.f64() - 1.0]),
        );
        let builder = Variety::builder()
            .estimate_noise(true)
            .outliers(0.4)
            .max_degree(3);
        let variety = builder.compute(&super::with_tolerance(&rows)).unwrap();
        assert_eq!(variety.degrees(), [2, 2, 2], "{seed}");
    }
}

#[test]
fn a_span_of_parabolas_gives_a_parabola_although_its_form_is_rounded() {
    let rng = &mut Rng::with_seed(4);
    let along = (0..40).map(|i| f64::from(i) / 7.0);
    let tilted: Rows = along
        .map(|t| vec![0.6 * t - 0.8 * t * t, 0.8 * t + 0.6 * t * t])
        .collect();
    let builder = Variety::builder().span(super::span::<f64>("9x^2 + 24xy + 16y^2, x, y, 1", 53));
    let variety = builder
        .compute(&super::with_tolerance(&noisy(&tilted, NOISE, rng)))
        .unwrap();
    assert_eq!(variety.quadric().unwrap().kind(), QuadricKind::Parabola);
}
