//! What a result tells, and its use on new points.

use std::ops::ControlFlow;

use fastrand::Rng;
use stable_border_basis::{Stop, Variety};

use super::{distance, with_tolerance};
use crate::common::shapes::{NOISE, Rows, SHAPES, add_strays, named, noisy};

#[test]
fn the_feet_satisfy_the_equations_at_the_stated_distances() {
    let rng = &mut Rng::with_seed(1);
    for shape in SHAPES.iter().filter(|shape| !shape.degrees.is_empty()) {
        let rows = noisy(&shape.sample(rng, 200), NOISE, rng);
        let variety = Variety::builder().compute(&with_tolerance(&rows)).unwrap();
        let feet: Rows = variety.projections().feet().map(<[f64]>::to_vec).collect();
        // Fitted equations that outnumber the codimension agree only nearly.
        let is_complete = variety.equations().len() + variety.dimension() == rows[0].len();
        let most = NOISE * if is_complete { 1e-6 } else { 0.01 };
        assert!(distance(&variety, &feet) < most, "{}", shape.name);
        for ((row, foot), stated) in rows
            .iter()
            .zip(&feet)
            .zip(variety.projections().distances())
        {
            let square: f64 = row.iter().zip(foot).map(|(a, b)| (a - b).powi(2)).sum();
            assert!(
                (square.sqrt() / (3.0 * NOISE) - stated).abs() < 0.01,
                "{}",
                shape.name
            );
        }
        assert_eq!(&variety.project(&rows).unwrap(), variety.projections());
    }
}

#[test]
fn new_points_get_their_true_distance_however_far() {
    let circle = Variety::fit((0..20).map(f64::from).map(|t| [t.cos(), t.sin()])).unwrap();
    let batch = [
        [0.0, 0.0],
        [0.3, 0.0],
        [0.0, -1.001],
        [3.0, 4.0],
        [-600.0, 800.0],
    ];
    let found = circle.project(batch).unwrap();
    for (found, expected) in found.distances().iter().zip([1.0, 0.7, 0.001, 4.0, 999.0]) {
        assert!(
            (found / expected - 1.0).abs() < 1e-6,
            "{found} for {expected}"
        );
    }
    assert!((circle.evaluate(batch).unwrap()[(3, 0)] - 24.0).abs() < 1e-9);

    let ellipse = Variety::fit((0..20).map(f64::from).map(|t| [3.0 * t.cos(), t.sin()])).unwrap();
    let to = |t: f64| (3.0 * t.cos() - 6.0).hypot(t.sin() - 4.0);
    let nearest = (0..100_000)
        .map(|i| to(f64::from(i) * 2e-5))
        .fold(f64::MAX, f64::min);
    assert!((ellipse.project([[6.0, 4.0]]).unwrap().distances()[0] - nearest).abs() < 1e-5);
}

#[test]
fn the_trials_show_a_degree_that_fits_far_better() {
    let bowed = (0..100)
        .map(|i| f64::from(i) / 100.0)
        .map(|x| vec![x, 0.02 * x * x]);
    let line = Variety::builder()
        .compute(&with_tolerance(&bowed.collect()))
        .unwrap();
    assert_eq!(line.degrees(), [1]);
    assert!(line.trials()[1].distance() < 1e-6 * line.trials()[0].distance());
}

#[test]
fn a_cancelled_search_keeps_the_equations_so_far() {
    let points = with_tolerance(&named("wave").sample(&mut Rng::with_seed(2), 100));
    let stopped =
        Variety::builder().compute_with_progress(&points, |progress| match progress.equations() {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        });
    let stopped = stopped.unwrap();
    assert_eq!(
        (stopped.degrees(), stopped.stop()),
        (vec![2], Stop::Cancelled)
    );
}

fn with_strays(count: usize) -> Variety {
    let rng = &mut Rng::with_seed(3);
    let mut rows = noisy(&named("twisted cubic").sample(rng, count), NOISE, rng);
    add_strays(&mut rows, rng);
    let builder = Variety::builder().outliers(0.3);
    builder.compute(&with_tolerance(&rows)).unwrap()
}

#[test]
fn every_run_and_thread_count_gives_the_same_bits() {
    // Any crate in a user's build can set this, so nothing may read it. From here on, whatever does
    // so in any test panics.
    faer::disable_global_parallelism();
    let first = with_strays(3000);
    assert_eq!(first.degrees(), [2; 3]);
    #[cfg(feature = "parallel")]
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        assert!(pool.unwrap().install(|| with_strays(3000)) == first);
    }
}

#[cfg(feature = "serde")]
#[test]
fn results_survive_saving_and_damage_is_refused() {
    use crate::common::Wide;
    use stable_border_basis::WideFloat;

    let variety = with_strays(60);
    let text = serde_json::to_string(&variety).unwrap();
    assert_eq!(serde_json::from_str::<Variety>(&text).unwrap(), variety);
    for (good, bad) in [
        ("\"format\":2", "\"format\":1"),
        ("\"dimension\":1", "\"dimension\":3"),
        ("\"outliers\":[", "\"outliers\":[77,"),
        ("\"feet\":[", "\"feet\":[\"1\","),
        ("\"units\":[", "\"units\":[\"1\","),
        ("[[0,0,0],", "["),
    ] {
        let damaged = serde_json::from_str::<Variety>(&text.replace(good, bad));
        assert!(text.contains(good) && damaged.is_err(), "{bad}");
    }
    let points = with_tolerance(&named("arc").sample(&mut Rng::with_seed(4), 20));
    for bits in (60..260).step_by(25) {
        let wide = Variety::builder()
            .compute(&points.with_precision::<WideFloat>(bits).unwrap())
            .unwrap();
        let text = serde_json::to_string(&wide).unwrap();
        assert_eq!(
            serde_json::from_str::<Variety<WideFloat>>(&text).unwrap(),
            wide
        );
    }
    let wide = Variety::builder()
        .compute(&points.with_precision::<Wide>(200).unwrap())
        .unwrap();
    let text = serde_json::to_string(&wide).unwrap();
    assert_eq!(serde_json::from_str::<Variety<Wide>>(&text).unwrap(), wide);
}
