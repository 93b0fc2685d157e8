//! The one call.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use fastrand::Rng;
use stable_border_basis::ShapeKind::{self, Circle, Cone, Ellipse, Line, Plane, Sphere};
use stable_border_basis::{Best, Error, Explanation, ExplanationBuilder};

use crate::common::generate::evenly;
use crate::common::parts::Part;
use crate::common::scenes::{Scene, ellipse, faces};
use crate::common::shapes::{NOISE, Rows, named, noisy, normal};
use crate::common::tables::typed;

/// The kinds of its pieces or of its shape.
fn kinds(rows: &Rows) -> Vec<ShapeKind> {
    let found = Explanation::find(rows).unwrap();
    match found.best() {
        Best::Pieces => found
            .pieces()
            .unwrap()
            .pieces()
            .iter()
            .map(|piece| piece.shape().unwrap().kind())
            .collect(),
        Best::Equations => vec![found.shape().unwrap().kind()],
        _ => panic!("{found}"),
    }
}

#[test]
fn tables_get_their_laws() {
    let rng = &mut Rng::with_seed(1);
    let mut state = |_| {
        let volume = 0.001 + 0.05 * rng.f64();
        let temperature = 250.0 + 250.0 * rng.f64();
        vec![
            8.314 * temperature / volume * (1.0 + 0.002 * normal(rng)),
            volume,
            temperature,
        ]
    };
    let mut gas: Rows = (0..200).map(&mut state).collect();
    for gap in [gas[3][1], f64::NAN] {
        gas[3][1] = gap;
        let text = Explanation::find(&gas).unwrap().display(&["p", "V", "T"]);
        assert!(
            text.starts_with("p = (8.31") && text.ends_with("·T / V"),
            "{text}"
        );
    }
    let sums = (0..60)
        .map(|_| [rng.u8(..), rng.u8(..)].map(f64::from))
        .map(|[a, b]| [a, b, a + b]);
    assert_eq!(Explanation::find(sums).unwrap().to_string(), "z = x + y");
}

#[test]
fn strays_and_unions_get_pieces() {
    let rng = &mut Rng::with_seed(2);
    let oval = |rng: &mut Rng| vec![ellipse(300, [0.0, 0.0, 3.0, 2.0], rng)];
    assert_eq!(
        kinds(&Scene::new("", oval(rng), 0.02, 0.03, rng).rows),
        [Ellipse]
    );
    let mut heavy = oval(rng).remove(0).0;
    for x in heavy.iter_mut().flatten() {
        *x += 0.01 * normal(rng) / normal(rng);
    }
    assert_eq!(kinds(&heavy), [Ellipse]);
    let rings = [0.0, 2.5, 6.0].map(|x| ellipse(200, [x, x * x / 9.0, 1.0, 1.0], rng));
    assert_eq!(
        kinds(&Scene::new("", rings.into(), 0.01, 0.0, rng).rows),
        [Circle; 3]
    );
    assert_eq!(
        kinds(&Scene::new("", faces(170, [3.0, 2.0, 1.0], rng), 0.003, 0.0, rng).rows),
        [Plane; 6]
    );
}

#[test]
fn one_shape_gets_its_name_and_its_error_bars() {
    let rng = &mut Rng::with_seed(3);
    let arc: Rows = Part::upright(Circle, 0.25)
        .sample(200, rng)
        .into_iter()
        .map(|row| row[..2].to_vec())
        .collect();
    let found = Explanation::find(noisy(&arc, 0.001, rng)).unwrap();
    assert!(
        found.best() == Best::Equations
            && found.shape().unwrap().errors().radius().unwrap() < 0.001
    );
    assert!(found.to_string().starts_with("a circle of radius") && !found.depends_on_units());
    for count in [60, 500] {
        let rings = (0..count)
            .map(|i| Part::upright(Cone, 0.7).at(rng.f64(), f64::from(i % 5) / 4.0))
            .collect();
        assert_eq!(kinds(&noisy(&rings, 0.002, rng)), [Cone], "{count} points");
    }
}

#[test]
fn clean_varieties_keep_all_their_points_and_lose_their_idle_terms() {
    let rng = &mut Rng::with_seed(4);
    for shape in ["eight", "rose", "twisted cubic", "rank one"].map(named) {
        let found = Explanation::find(noisy(&shape.sample(rng, 400), NOISE, rng)).unwrap();
        assert_eq!(
            (found.best(), &found.variety().unwrap().degrees()[..]),
            (Best::Equations, shape.degrees),
            "{}",
            shape.name
        );
        let terms = |variety: &stable_border_basis::Variety| variety.equations()[0].terms().len();
        assert!(
            terms(found.short_variety().unwrap()) < terms(found.variety().unwrap()),
            "{}",
            shape.name
        );
    }
}

#[test]
fn rotations_to_seven_digits_have_three_dimensions() {
    let mut rows = named("rotations").sample(&mut Rng::with_seed(5), 400);
    for x in rows.iter_mut().flatten() {
        *x = format!("{x:.6e}").parse().unwrap();
    }
    let found = Explanation::find(&rows).unwrap();
    let dimension = if found.best() == Best::Laws {
        9 - found.laws().unwrap().laws().len()
    } else {
        found.variety().unwrap().dimension()
    };
    assert_eq!(dimension, 3);
}

#[test]
fn the_grid_of_codes_and_of_coarse_digits_is_no_answer() {
    let rng = &mut Rng::with_seed(7);
    // Four corners lie on a cylinder, and a small count is nearly constant beside a large one.
    let codes: Rows = (0..120)
        .map(|_| {
            vec![
                30.0 * rng.f64(),
                f64::from(rng.u8(..2)),
                f64::from(rng.u8(..2)),
            ]
        })
        .collect();
    let counts: Rows = (0..120)
        .map(|_| vec![f64::from(rng.u16(..900)), 1.5 + rng.f64()])
        .collect();
    let mut yearly = |i: u32| {
        vec![
            f64::from(1990 + i % 25),
            rng.f64() * if i < 300 { 0.3 } else { 2.5 },
        ]
    };
    let years: Rows = (0..550).map(&mut yearly).collect();
    for rows in [codes, counts, years] {
        assert_eq!(
            Explanation::find(rows).unwrap().to_string(),
            "nothing stands out"
        );
    }
    let inches = (0..400).map(|_| f64::from(rng.u8(69..88)));
    let heights = inches.map(|inches| [inches, (2.54 * inches).round() / 100.0]);
    assert_eq!(Explanation::find(heights).unwrap().best(), Best::Laws);
}

#[test]
fn unrelated_columns_get_nothing_whatever_their_units() {
    let rng = &mut Rng::with_seed(6);
    let rows: Rows = (0..200)
        .map(|_| {
            [1e4, 10.0, 0.01, 3.0, 1.0]
                .map(|unit| unit * normal(rng))
                .to_vec()
        })
        .collect();
    assert_eq!(
        Explanation::find(&rows).unwrap().to_string(),
        "nothing stands out"
    );
    // In three columns this could be a level floor.
    assert!(
        Explanation::find(rows.iter().map(|row| &row[1..4]))
            .unwrap()
            .depends_on_units()
    );
    assert!(matches!(
        Explanation::find([[1.0, 2.0]]),
        Err(Error::TooFewPoints { .. })
    ));
    assert!(matches!(
        Explanation::find(Rows::new()),
        Err(Error::NoPoints)
    ));
}

#[test]
fn coordinates_get_the_plain_shape_where_a_law_holds_too() {
    let rng = &mut Rng::with_seed(8);
    assert_eq!(
        kinds(&Part::upright(Sphere, 1.0).sample(300, rng)),
        [Sphere]
    );
    assert_eq!(kinds(&ellipse(100, [0.0, 0.0, 2.0, 1.0], rng).0), [Ellipse]);
    let hinge = (0..90)
        .map(f64::from)
        .map(|x| vec![x, if x < 30.0 { 2.0 * x } else { 75.0 - x / 2.0 }]);
    assert_eq!(kinds(&hinge.collect()), [Line; 2]);
}

#[test]
fn a_random_walk_in_a_table_is_nothing() {
    for seed in 0..5 {
        let rng = &mut Rng::with_seed(seed);
        let mut price = 100.0;
        let mut rows = Vec::new();
        for day in 0..300 {
            price += 3.0 * normal(rng);
            rows.push([f64::from(day), price]);
        }
        let found = Explanation::builder()
            .names(["day", "price"])
            .compute(&rows)
            .unwrap();
        assert!(found.is_empty() && found.best() == Best::Laws, "{found}");
    }
}

#[test]
fn names_or_a_statement_say_whether_distance_means_anything() {
    let rng = &mut Rng::with_seed(9);
    let rings = [0.0, 2.5].map(|x| ellipse(150, [x, 0.7 * x, 1.0, 1.0], rng));
    let rows = Scene::new("", rings.into(), 0.01, 0.0, rng).rows;
    let builder = Explanation::builder;
    let best = |builder: ExplanationBuilder| builder.compute(&rows).unwrap().best();
    assert_eq!(
        best(builder().names(["East (m)", "North (m)"])),
        Best::Pieces
    );
    assert_eq!(best(builder().names(["mass", "age"])), Best::Laws);
    assert_eq!(
        best(builder().names(["mass", "age"]).coordinates(true)),
        Best::Pieces
    );
    assert_eq!(best(builder().coordinates(false)), Best::Laws);
    assert!(matches!(
        builder().names(["x"]).compute(&rows),
        Err(Error::VariableCount { .. })
    ));
    assert!(matches!(
        builder().memory_budget(1000).compute(&rows),
        Err(Error::MemoryBudget { .. })
    ));
}

#[test]
fn each_search_reports_and_can_be_cancelled() {
    let rng = &mut Rng::with_seed(10);
    let rows = noisy(&ellipse(200, [1.0, 2.0, 3.0, 2.0], rng).0, 0.01, rng);
    for last in [Best::Laws, Best::Pieces, Best::Equations] {
        let mut seen = Vec::new();
        let found = Explanation::builder().compute_with_progress(&rows, |progress| {
            seen.push(progress.search());
            if progress.search() == last {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        assert!(!found.unwrap().is_complete());
        assert_eq!(
            seen.iter().position(|&search| search == last),
            Some(seen.len() - 1)
        );
    }
    assert!(Explanation::find(&rows).unwrap().is_complete());
}

#[test]
fn gaps_are_no_error_however_few_the_rows() {
    assert!(
        Explanation::find([[1.0, 2.0], [3.0, f64::NAN]])
            .unwrap()
            .is_empty()
    );
}

#[test]
fn a_real_sphere_keeps_its_name_and_all_its_points() {
    let rng = &mut Rng::with_seed(20);
    let mut rows = Rows::new();
    for i in 0..3000 {
        let direction = [0; 3].map(|_| normal(rng));
        let length = direction.iter().map(|part| part * part).sum::<f64>().sqrt();
        let form_error = 0.4 * NOISE * (3.0 * (direction[2] / length).powi(2) - 1.0);
        let noise = if i % 300 == 0 {
            8.0 * NOISE
        } else {
            NOISE * normal(rng)
        };
        rows.push(
            direction
                .map(|part| part / length * (1.0 + form_error + noise))
                .to_vec(),
        );
    }
    let found = Explanation::find(&rows).unwrap();
    assert_eq!(found.best(), Best::Equations);
    assert_eq!(found.shape().map(|shape| shape.kind()), Some(Sphere));
}

/// The cells near zero are then far more precise than the others.
#[test]
fn a_twisted_cubic_to_six_significant_digits_has_its_three_quadrics() {
    let on_the_curve = |[along, _]: [f64; 2]| {
        let t = 2.0 * along - 1.0;
        [t + t * t, t * t - t.powi(3), t.powi(3) + 0.5 * t].map(|x| typed(x, 6))
    };
    let found = Explanation::find(evenly(300).map(on_the_curve)).unwrap();
    let equations = match found.best() {
        Best::Pieces => found.pieces().unwrap().pieces()[0].equations(),
        _ => found.variety().unwrap().equations(),
    };
    let degrees: Vec<u64> = equations.iter().map(|equation| equation.degree()).collect();
    assert_eq!(degrees, [2, 2, 2]);
}

/// A line does hold those rows, but explains no table. A second line at the lowest doses can still tip the balance.
#[test]
fn a_response_that_dies_out_in_a_third_of_the_rows_seldom_gets_pieces() {
    let mut answered = 0;
    for seed in 0..16 {
        let rng = &mut Rng::with_seed(seed);
        let mut rows = Rows::new();
        for _ in 0..150 {
            let dose = (6.0 * rng.f64()).exp();
            let response = if dose > 60.0 {
                0.3 + 0.02 * normal(rng)
            } else {
                0.3 + 7.7 * rng.f64()
            };
            rows.push(vec![typed(dose, 5), typed(response, 4)]);
        }
        answered += usize::from(!Explanation::find(&rows).unwrap().is_empty());
    }
    assert!(answered <= 2, "{answered}");
}

/// A point of Trott's quartic, 144(x⁴ + y⁴) − 225(x² + y²) + 350x²y² + 81 = 0, unless the ray that is drawn misses it.
fn on_trott_curve(rng: &mut Rng) -> Option<Vec<f64>> {
    let (sine, cosine) = (TAU * rng.f64()).sin_cos();
    let leading = 144.0 + 62.0 * (sine * cosine).powi(2);
    let root = (225.0 * 225.0 - 4.0 * 81.0 * leading).sqrt();
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let radius = ((225.0 + sign * root) / (2.0 * leading)).sqrt();
    radius
        .is_finite()
        .then(|| vec![radius * cosine, radius * sine])
}

#[test]
fn a_quartic_with_four_ovals_is_one_curve_and_not_eight_arcs() {
    for (seed, rays) in [(0, 500), (1, 500), (2, 1500)] {
        let rng = &mut Rng::with_seed(seed);
        let exact: Rows = (0..rays).filter_map(|_| on_trott_curve(rng)).collect();
        let found = Explanation::find(noisy(&exact, NOISE, rng)).unwrap();
        assert_eq!(found.best(), Best::Equations, "seed {seed}: {found}");
        assert_eq!(found.variety().unwrap().degrees(), [4]);
    }
}

#[test]
fn a_cardioid_is_one_curve_despite_its_cusp() {
    let rng = &mut Rng::with_seed(1);
    let on_the_curve = |[along, _]: [f64; 2]| {
        let (sine, cosine) = (TAU * along).sin_cos();
        let radius = (1.0 + cosine) / 2.0;
        vec![radius * cosine, radius * sine]
    };
    let exact: Rows = evenly(4000).map(on_the_curve).collect();
    let found = Explanation::find(noisy(&exact, 0.001, rng)).unwrap();
    assert_eq!(found.best(), Best::Equations, "{found}");
    assert_eq!(found.variety().unwrap().degrees(), [4]);
}

/// The law and the equation say the same. The equation is fitted with 20 terms, but must pay only for its three.
#[test]
fn a_monkey_saddle_among_coordinates_is_a_surface_and_no_law() {
    for seed in 0..4 {
        let on_the_saddle = |place: [f64; 2]| {
            let [x, y] = place.map(|share| 2.0 * share - 1.0);
            vec![x, y, 0.5 * x.powi(3) - 1.5 * x * y * y]
        };
        let exact: Rows = evenly(200).map(on_the_saddle).collect();
        let found = Explanation::find(noisy(&exact, 0.001, &mut Rng::with_seed(seed))).unwrap();
        assert_eq!(found.best(), Best::Equations, "seed {seed}: {found}");
        assert_eq!(found.variety().unwrap().degrees(), [3]);
    }
}
