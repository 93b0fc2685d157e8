//! Error bars, against simulation.

use fastrand::Rng;
use stable_border_basis::Variety;

use super::with_tolerance;
use crate::common::shapes::{NOISE, Rows, named, noisy, normal, turned};

/// The share of coefficients whose 95% interval holds the truth, which the exact points give.
fn coverage(name: &str, count: usize, seeds: u64) -> f64 {
    let rng = &mut Rng::with_seed(2);
    let exact: Rows = turned(&named(name).sample(rng, count), rng);
    let builder = Variety::builder().max_degree(2);
    let truth = builder.compute(&with_tolerance(&exact)).unwrap();
    let mut covered = 0.0;
    let mut all = 0.0;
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
fn the_bias_of_many_noisy_points_is_covered() {
    let rng = &mut Rng::with_seed(5);
    let on_sphere = |rng: &mut Rng| {
        let [x, y, z] = [(); 3].map(|()| normal(rng));
        [x, y, z].map(|part| part / x.hypot(y).hypot(z)).to_vec()
    };
    // x⁴ + y⁴ = 1.
    let on_quartic = |t: f64| {
        [t.cos(), t.sin()]
            .map(|x| x / (t.cos().powi(4) + t.sin().powi(4)).powf(0.25))
            .to_vec()
    };
    let mut radii = 0;
    let mut constants = 0;
    for _ in 0..20 {
        let exact: Rows = (0..20_000).map(|_| on_sphere(rng)).collect();
        let fit = |exact: &Rows, noise: f64, degree: u32, rng: &mut Rng| {
            let builder = Variety::builder().estimate_noise(true).max_degree(degree);
            builder
                .compute(&with_tolerance(&noisy(exact, noise, rng)))
                .unwrap()
        };
        let variety = fit(&exact, 0.02, 2, rng);
        let sphere = variety.quadric().unwrap();
        let miss = sphere.semi_axes()[0] - 1.0;
        let error = sphere.semi_axis_errors()[0];
        radii += usize::from(miss.abs() < 1.96 * error);
        // The bias is σ², and the scatter σ / √s. The centre has no bias.
        assert!((4e-4..5.5e-4).contains(&error), "{error}");
        assert!(sphere.centre_errors().iter().all(|error| *error < 2.6e-4));

        let exact: Rows = (0..20_000).map(f64::from).map(on_quartic).collect();
        let variety = fit(&exact, 0.02, 4, rng);
        let f = &variety.equations()[0];
        let errors = variety.error_bars()[0].standard_errors();
        let (place, (_, constant)) = f.terms().enumerate().last().unwrap();
        constants += usize::from((constant + 1.0).abs() < 1.96 * errors[place]);
    }
    assert!(
        radii >= 19 && constants >= 18,
        "{radii} and {constants} of 20"
    );
}
