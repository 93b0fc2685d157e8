//! Shapes by name.

use std::f64::consts::TAU;

use fastrand::Rng;
use stable_border_basis::ShapeKind::{
    Circle, Cone, Cylinder, Ellipse, Ellipsoid, Line, Plane, Sphere, Torus,
};
use stable_border_basis::nalgebra::Vector3;
use stable_border_basis::{
    EmpiricalPoints, Error, PointNoise, Polynomial, Shape, ShapeKind, Variables, Variety,
};

use crate::common::Wide;
use crate::common::generate::evenly;
use crate::common::parts::{Part, sizes};
use crate::common::shapes::{Rows, noisy, normal};

fn points(rows: &Rows, tolerance: f64) -> EmpiricalPoints {
    EmpiricalPoints::new(rows, vec![tolerance; rows[0].len()]).unwrap()
}

fn in_plane(rows: Rows) -> Rows {
    rows.into_iter().map(|row| row[..2].to_vec()).collect()
}

fn length(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The sizes, and the direction if there is one.
fn assert_is(shape: &Shape, part: &Part, within: f64) {
    let found = shape.geometry();
    assert!(length(&sizes(found), part.sizes()) < within, "{found:?}");
    if let Some(direction) = found.direction() {
        assert!(
            Vector3::from_column_slice(direction)
                .cross(&part.direction())
                .norm()
                < within,
            "{found:?}"
        );
    }
}

#[test]
fn exact_points_give_back_every_kind_and_satisfy_its_equations() {
    let rng = &mut Rng::with_seed(1);
    for &kind in ShapeKind::ALL {
        for cover in [0.25, 0.5, 1.0] {
            let part = Part::anywhere(kind, cover, rng);
            let shape = Shape::fit(kind, part.sample(60, rng)).unwrap();
            assert_is(&shape, &part, 1e-8);
            assert!(shape.converged() && !shape.is_open());
            let equations = shape.equations();
            let new = part.at(0.3, 0.7);
            let from_origin: Vec<f64> = new
                .iter()
                .zip(shape.origin())
                .map(|(x, origin)| x - origin)
                .collect();
            assert_eq!(equations.len(), 3 - kind.dimension());
            for equation in equations {
                assert!(
                    equation.evaluate(&from_origin).unwrap().abs() < 1e-6,
                    "{kind}"
                );
            }
        }
    }
}

#[test]
fn as_few_points_as_determine_it_are_enough_and_fewer_are_refused() {
    let rng = &mut Rng::with_seed(2);
    for (kind, count) in [
        (Line, 2),
        (Plane, 3),
        (Circle, 3),
        (Sphere, 4),
        (Cylinder, 5),
        (Ellipse, 5),
        (Cone, 6),
        (Torus, 7),
        (Ellipsoid, 9),
    ] {
        let rows = Part::anywhere(kind, 1.0, rng).sample(count, rng);
        let shape = Shape::fit(kind, &rows).unwrap_or_else(|error| panic!("{error}"));
        assert!(
            shape.rms_distance() < 1e-8,
            "{kind}: {}",
            shape.rms_distance()
        );
        assert!(
            matches!(Shape::fit(kind, &rows[1..]), Err(Error::TooFewForShape { needed, .. }) if needed == count)
        );
    }
}

#[test]
fn error_bars_cover_the_truth_for_every_kind() {
    const RUNS: usize = 120;
    let rng = &mut Rng::with_seed(3);
    for &kind in ShapeKind::ALL {
        let mut scores = Vec::new();
        for _ in 0..RUNS {
            let part = Part::anywhere(kind, 0.6, rng);
            let shape = Shape::fit(kind, noisy(&part.sample(80, rng), 0.004, rng)).unwrap();
            let found = shape.geometry();
            let errors = shape.errors();
            let mut score = |found: &[f64], truth: &[f64], errors: &[f64]| {
                scores.extend((0..found.len()).map(|i| (found[i] - truth[i]) / errors[i]));
            };
            score(&sizes(found), part.sizes(), &sizes(&errors));
            if let (Some(direction), Some(errors)) = (found.direction(), errors.direction()) {
                let truth = part.direction()
                    * part
                        .direction()
                        .dot(&Vector3::from_column_slice(direction))
                        .signum();
                score(direction, truth.as_slice(), errors);
            }
            if !matches!(kind, Line | Plane | Cylinder) {
                score(found.point(), part.shift.as_slice(), errors.point());
            }
        }
        let covered =
            scores.iter().filter(|score| score.abs() < 1.96).count() as f64 / scores.len() as f64;
        assert!((0.91..0.985).contains(&covered), "{kind}: {covered}");
    }
}

/// Least squares makes this radius too large by σ², which is over two standard errors.
#[test]
fn extents_are_those_of_the_part_that_was_sampled() {
    let rng = &mut Rng::with_seed(30);
    let mut extent = |kind: ShapeKind, cover: f64| {
        let part = Part::anywhere(kind, cover, rng);
        let rows: Rows = (0..121)
            .map(|i| part.at(f64::from(i % 11) / 10.0, f64::from(i / 11) / 10.0))
            .collect();
        (
            Shape::fit(kind, &rows).unwrap().extent(&rows).unwrap(),
            part,
        )
    };
    let is_near = |found: Option<f64>, truth: f64| (found.unwrap() - truth).abs() < 1e-6;
    let turn = std::f64::consts::TAU;
    for (kind, length) in [
        (Line, 2.0),
        (Cylinder, 2.0),
        (Cone, 1.0),
        (Circle, 0.4 * turn),
        (Torus, 0.4 * turn),
    ] {
        let (found, _) = extent(kind, 0.4);
        assert!(is_near(found.length(), length), "{kind}: {found:?}");
        assert!(
            kind == Line || is_near(found.angle(), 0.4 * turn),
            "{kind}: {found:?}"
        );
    }
    for kind in [Line, Circle, Ellipse] {
        let (found, part) = extent(kind, 0.7);
        for end in [part.at(0.0, 0.0), part.at(1.0, 0.0)] {
            assert!(
                found
                    .ends()
                    .unwrap()
                    .iter()
                    .any(|other| length(other, &end) < 1e-6),
                "{kind}"
            );
        }
    }
    assert_eq!(extent(Sphere, 1.0).0.length(), None);

    let tilt = Part::anywhere(Plane, 1.0, rng);
    let place = |x: f64, y: f64| {
        (tilt.turn * Vector3::new(x, y, 0.0) + tilt.shift)
            .as_slice()
            .to_vec()
    };
    let corners = [
        place(0.0, 0.0),
        place(2.0, 0.0),
        place(2.0, 5.0),
        place(0.0, 5.0),
    ];
    // Most points are near a diagonal, which would turn a rectangle along the principal axes.
    let mut rows: Rows = (0..50)
        .map(|_| rng.f64())
        .map(|t| place(2.0 * t, 5.0 * t))
        .collect();
    rows.extend(corners.clone());
    let found = Shape::fit(Plane, &rows).unwrap().extent(&rows).unwrap();
    assert!(is_near(found.length(), 5.0) && is_near(found.width(), 2.0));
    for corner in found.corners().unwrap() {
        assert!(corners.iter().any(|truth| length(truth, corner) < 1e-6));
    }
}

#[test]
fn rounding_to_the_next_level_makes_no_outlier() {
    let rng = &mut Rng::with_seed(31);
    let mut rows: Rows = (0..400)
        .map(|_| {
            vec![
                50.0 * rng.f64(),
                50.0 * rng.f64(),
                2.0 + (0.45 * normal(rng)).round() / 100.0,
            ]
        })
        .collect();
    rows[7][2] = 2.4;
    let builder = Shape::builder(Plane).estimate_noise(true).outliers(0.3);
    let floor = builder.compute(&points(&rows, 1.0)).unwrap();
    assert_eq!(floor.outliers(), [7]);
    assert!((0.004..0.006).contains(&floor.rms_distance()));
}

#[test]
fn narrow_bands_of_a_cone_are_covered_or_open() {
    let rng = &mut Rng::with_seed(32);
    let mut closed = 0;
    let mut covered = 0;
    for trial in 0..120 {
        let height = [0.06, 0.1, 0.2, 0.4][trial % 4];
        let mut point = |_| {
            let radius = 0.6 + height * rng.f64();
            let (sine, cosine) = (1.8 * rng.f64()).sin_cos();
            vec![radius * cosine, radius * sine, radius]
        };
        let rows = noisy(&(0..100).map(&mut point).collect(), 0.002, rng);
        if let Some(cone) = Shape::fit(Cone, &rows).ok().filter(|cone| !cone.is_open()) {
            let miss = cone.geometry().half_angle().unwrap() - std::f64::consts::FRAC_PI_4;
            closed += 1;
            covered += usize::from(miss.abs() < 2.0 * cone.errors().half_angle().unwrap());
        }
    }
    assert!(
        closed >= 50 && 10 * covered >= 9 * closed,
        "{covered} of {closed}"
    );
}

#[test]
fn the_axes_of_a_near_sphere_are_covered() {
    let rng = &mut Rng::with_seed(33);
    for excess in [0.0, 0.003, 0.01] {
        let mut covered = 0;
        for _ in 0..100 {
            let mut rows = Part::upright(Sphere, 1.0).sample(100, rng);
            for row in rows.iter_mut() {
                row[0] *= 1.0 + excess;
            }
            let found = Shape::fit(Ellipsoid, noisy(&rows, 0.01, rng)).unwrap();
            for (axis, truth) in [(0, 1.0 + excess), (2, 1.0)] {
                let miss = found.geometry().semi_axes()[axis] - truth;
                covered += usize::from(miss.abs() < 2.0 * found.errors().semi_axes()[axis]);
            }
        }
        assert!((180..200).contains(&covered), "{excess}: {covered} of 200");
    }
}

#[test]
fn error_bars_count_the_bias_among_many_points() {
    let rng = &mut Rng::with_seed(4);
    let mut covered = 0;
    for _ in 0..20 {
        let rows = noisy(&Part::upright(Sphere, 1.0).sample(20_000, rng), 0.02, rng);
        let shape = Shape::fit(Sphere, rows).unwrap();
        covered += usize::from(
            (sizes(shape.geometry())[0] - 1.0).abs() < 1.96 * sizes(&shape.errors())[0],
        );
    }
    assert!(covered >= 18, "{covered}");
}

#[test]
fn feet_are_as_near_as_dense_sampling_finds_and_distances_have_signs() {
    let rng = &mut Rng::with_seed(5);
    for kind in [Circle, Ellipse, Sphere, Ellipsoid, Torus] {
        let part = Part::upright(kind, 1.0);
        let shape = Shape::fit(kind, part.sample(50, rng)).unwrap();
        let dense = part.sample(40_000, rng);
        let mut new = noisy(&vec![vec![0.0; 3]; 30], 0.8, rng);
        new.push(vec![0.0; 3]);
        let projections = shape.project(&new).unwrap();
        for ((point, foot), distance) in new
            .iter()
            .zip(projections.feet())
            .zip(projections.distances())
        {
            let least = dense
                .iter()
                .map(|other| length(other, point))
                .fold(f64::MAX, f64::min);
            assert!(
                (least - 0.03..least + 1e-9).contains(&distance.abs()),
                "{kind} {point:?}"
            );
            assert!((length(point, foot) - distance.abs()).abs() < 1e-9);
            assert!(shape.project([foot]).unwrap().distances()[0].abs() < 1e-9);
        }
        assert_eq!(
            projections.distances()[30] < 0.0,
            matches!(kind, Sphere | Ellipsoid)
        );
    }
}

#[test]
fn the_range_of_distances_is_the_roundness() {
    let lobed = (0..360)
        .map(|i| f64::from(i).to_radians())
        .map(|t| [t.cos(), t.sin()].map(|x| x * (10.0 + 0.02 * (3.0 * t).cos())));
    let (low, high) = Shape::fit(Circle, lobed).unwrap().distance_range();
    assert!((low + 0.02).abs() < 1e-9 && (high - 0.02).abs() < 1e-9);
}

#[test]
fn level_rows_far_offsets_and_wide_scalars_work() {
    let rng = &mut Rng::with_seed(6);
    for kind in [Cylinder, Cone, Sphere] {
        let part = Part {
            shift: Vector3::new(548_031.0, 5_129_245.0, 300.0),
            ..Part::upright(kind, 0.5)
        };
        let rows: Rows = (0..24)
            .map(|i| part.at(rng.f64(), 0.2 + 0.3 * f64::from(i % 3)))
            .collect();
        let points = points(&noisy(&rows, 1e-4, rng), 3e-4);
        let shape = Shape::builder(kind).compute(&points).unwrap();
        assert_is(&shape, &part, 3e-3);
        let wide = Shape::builder(kind)
            .compute(&points.with_precision::<Wide>(200).unwrap())
            .unwrap();
        assert!(length(wide.geometry().numbers(), shape.geometry().numbers()) < 1e-6);
    }
}

#[test]
fn a_radius_or_a_direction_is_held() {
    let rng = &mut Rng::with_seed(7);
    for &kind in ShapeKind::ALL {
        let part = Part::anywhere(kind, 0.4, rng);
        let points = points(&noisy(&part.sample(100, rng), 0.002, rng), 0.006);
        let free = Shape::builder(kind).compute(&points).unwrap();
        match Shape::builder(kind).radius(1.0).compute(&points) {
            Ok(held) => {
                assert!(
                    (sizes(held.geometry())[0] - 1.0).abs() < 1e-12
                        && held.errors().radius() == Some(0.0)
                );
                assert!(
                    (1.0..1.05).contains(&(held.rms_distance() / free.rms_distance())),
                    "{kind}"
                );
            }
            Err(error) => assert!(free.geometry().radius().is_none(), "{error}"),
        }
        match Shape::builder(kind)
            .direction((part.direction() * 7.0).as_slice())
            .compute(&points)
        {
            Ok(held) => {
                let found = Vector3::from_column_slice(held.geometry().direction().unwrap());
                assert!(found.cross(&part.direction()).norm() < 1e-12, "{kind}");
                assert!(
                    (1.0..1.06).contains(&(held.rms_distance() / free.rms_distance())),
                    "{kind}"
                );
            }
            Err(error) => assert_eq!(kind, Sphere, "{error}"),
        }
    }
}

#[test]
fn strays_are_named_among_few_points_and_many() {
    let rng = &mut Rng::with_seed(8);
    for (&kind, count) in ShapeKind::ALL.iter().zip([200, 6000].into_iter().cycle()) {
        let part = Part::anywhere(kind, 0.7, rng);
        let mut rows = noisy(&part.sample(count, rng), 0.002, rng);
        for row in rows.iter_mut().step_by(4) {
            for x in row.iter_mut() {
                *x += normal(rng);
            }
        }
        let shape = Shape::builder(kind)
            .estimate_noise(true)
            .outliers(0.35)
            .compute(&points(&rows, 1.0))
            .unwrap();
        assert_is(&shape, &part, 0.01);
        let named = shape.outliers().iter().filter(|p| *p % 4 == 0).count();
        assert!(
            named > count * 22 / 100 && shape.outliers().len() - named <= count / 100,
            "{kind}"
        );
    }
}

/// With x exact, the nearest line is the regression of y on x.
#[test]
fn an_exact_column_gives_the_regression() {
    let rows = [[0.0, 1.0], [1.0, 1.5], [2.0, 3.5], [3.0, 4.0]];
    let line = Shape::builder(Line)
        .compute(&EmpiricalPoints::new(rows, [0.0, 1.0]).unwrap())
        .unwrap();
    let direction = line.geometry().direction().unwrap();
    assert!((direction[1] / direction[0] - 1.1).abs() < 1e-9);
    assert!((line.noise()[1] - 0.225f64.sqrt()).abs() < 1e-9 && line.noise()[0] == 0.0);
}

#[test]
fn noise_of_each_point_counts_as_it_does_for_a_span() {
    let rng = &mut Rng::with_seed(9);
    let clean = in_plane(Part::upright(Circle, 0.5).sample(300, rng));
    let mut deviations: Rows = (0..300)
        .map(|_| vec![0.001 + 0.01 * rng.f64(), 0.001 + 0.004 * rng.f64()])
        .collect();
    deviations[17] = vec![0.0; 2];
    let mut rows = clean.clone();
    for (row, deviation) in rows.iter_mut().zip(&deviations) {
        let first = normal(rng);
        let second = normal(rng);
        row[0] += deviation[0] * first;
        row[1] += deviation[1] * (0.6 * first + 0.8 * second);
    }
    let noise = PointNoise::correlated(&deviations, vec![[0.6]; 300]);
    let points = points(&rows, 1.0);
    let circle = Shape::builder(Circle)
        .point_noise(noise.clone())
        .compute(&points)
        .unwrap();
    assert!(circle.distances()[17].abs() < 1e-9);

    let variables = stable_border_basis::Variables::new(["x", "y"]);
    let span = ["x^2 + y^2", "x", "y", "1"].map(|text| variables.parse::<f64>(text, 53).unwrap());
    let variety = Variety::builder()
        .span(span)
        .point_noise(noise)
        .compute(&points)
        .unwrap();
    let quadric = variety.quadric().unwrap();
    let chi_square = circle.reduced_chi_square().unwrap();
    assert!(length(quadric.centre().unwrap(), circle.geometry().point()) < 1e-5);
    assert!(
        (chi_square - variety.reduced_chi_square().unwrap()).abs() < 0.01
            && (0.8..1.2).contains(&chi_square)
    );
}

#[test]
fn an_ellipse_stays_one_and_says_when_its_size_is_open() {
    let rng = &mut Rng::with_seed(10);
    let hyperbola: Rows = (-20..=20)
        .map(|i| f64::from(i) / 20.0)
        .map(|t| vec![t.cosh(), t.sinh()])
        .collect();
    let arc = noisy(
        &in_plane(Part::upright(Ellipse, 0.1).sample(50, rng)),
        0.01,
        rng,
    );
    for rows in [hyperbola, arc] {
        let ellipse = Shape::fit(Ellipse, &rows).unwrap();
        assert!(
            ellipse.is_open() && ellipse.rms_distance() < 0.02,
            "{:?}",
            ellipse.geometry()
        );
        assert!(
            ellipse
                .geometry()
                .semi_axes()
                .iter()
                .all(|size| *size > 0.0)
        );
    }
}

#[test]
fn bad_requests_get_typed_errors() {
    let rng = &mut Rng::with_seed(11);
    let mut sample =
        |kind, noise| noisy(&Part::anywhere(kind, 1.0, rng).sample(40, rng), noise, rng);
    for (kind, lies_on, noise) in [
        (Circle, Line, 0.0),
        (Plane, Line, 0.0),
        (Sphere, Plane, 0.0),
        (Sphere, Circle, 0.0),
        (Sphere, Plane, 1e-3),
        (Circle, Line, 1e-3),
        (Cone, Cylinder, 0.0),
        (Torus, Circle, 0.0),
    ] {
        let outcome =
            Shape::fit(kind, sample(lies_on, noise)).map(|shape| shape.geometry().clone());
        assert!(
            matches!(outcome, Err(Error::UndeterminedShape { .. })),
            "{kind} on a {lies_on}: {outcome:?}"
        );
    }
    let rows = sample(Cylinder, 1e-3);
    assert!(matches!(
        Shape::fit(Sphere, in_plane(rows.clone())),
        Err(Error::ShapeVariables { found: 2, .. })
    ));
    assert!(matches!(
        "cube".parse::<ShapeKind>(),
        Err(Error::UnknownShape { .. })
    ));
    let builder = || Shape::builder(Cylinder);
    for bad in [
        builder().radius(-1.0),
        builder().radius(f64::NAN),
        builder().direction([0.0; 3]),
        builder().direction([1.0, 0.0]),
        builder().direction([1.0, f64::NAN, 0.0]),
    ] {
        assert!(matches!(
            bad.compute(&points(&rows, 0.01)),
            Err(Error::InvalidConstraint { .. })
        ));
    }
    assert!(matches!(
        builder().memory_budget(1000).compute(&points(&rows, 0.01)),
        Err(Error::MemoryBudget { .. })
    ));
    assert!(matches!(
        builder().outliers(0.7).compute(&points(&rows, 0.01)),
        Err(Error::InvalidFraction { .. })
    ));
    assert!(matches!(
        Shape::fit(Line, [[0.0, 1e200], [1e200, 0.0]]),
        Err(Error::ScaleRange)
    ));
}

#[test]
fn the_search_for_equations_names_the_simplest_shape_that_fits() {
    let rng = &mut Rng::with_seed(12);
    let named = |rows: &Rows| {
        let builder = Variety::builder().estimate_noise(true);
        let points = points(rows, 1.0);
        builder
            .named_shape(&builder.compute(&points).unwrap(), &points)
            .unwrap()
            .map(|shape| shape.kind())
    };
    for (&kind, count) in ShapeKind::ALL.iter().zip([400, 2500].into_iter().cycle()) {
        let part = Part::anywhere(kind, 0.8, rng);
        assert_eq!(
            named(&noisy(&part.sample(count, rng), 0.002, rng)),
            Some(kind)
        );
    }
    let saddle: Rows = (0..300)
        .map(|_| [normal(rng), normal(rng)])
        .map(|[x, y]| vec![x, y, x * y])
        .collect();
    assert_eq!(named(&noisy(&saddle, 0.002, rng)), None);
}

#[cfg(feature = "parallel")]
#[test]
fn threads_do_not_change_the_result() {
    let rng = &mut Rng::with_seed(13);
    let points = points(
        &noisy(
            &Part::anywhere(Cone, 0.5, rng).sample(10_000, rng),
            0.01,
            rng,
        ),
        0.02,
    );
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| Shape::builder(Cone).outliers(0.1).compute(&points).unwrap())
    });
    assert_eq!(one, three);
}

#[cfg(feature = "serde")]
#[test]
fn shapes_survive_saving_and_damage_is_refused() {
    let rng = &mut Rng::with_seed(14);
    for &kind in ShapeKind::ALL {
        let shape = Shape::fit(
            kind,
            noisy(&Part::anywhere(kind, 1.0, rng).sample(40, rng), 0.001, rng),
        )
        .unwrap();
        let stored = serde_json::to_value(&shape).unwrap();
        assert_eq!(
            serde_json::from_value::<Shape>(stored.clone()).unwrap(),
            shape
        );
        for key in ["pose", "geometry", "covariance", "noise"] {
            let mut damaged = stored.clone();
            damaged[key].as_array_mut().unwrap().pop();
            assert!(serde_json::from_value::<Shape>(damaged).is_err(), "{key}");
        }
    }
    // Eight points near a circle of radius 5.
    let text =
        std::fs::read_to_string(crate::common::data_folder().join("stored-format-6.json")).unwrap();
    let circle: Shape = serde_json::from_str(&text).unwrap();
    assert!((circle.project([[0.0, 7.0]]).unwrap().distances()[0] - 2.0).abs() < 0.01);
}

#[test]
fn a_level_floor_keeps_its_height_in_short_text() {
    let rng = &mut Rng::with_seed(21);
    for level in [0.0, 300.0] {
        // Errors in opposite pairs leave the fit far closer to level than the noise.
        let mut rows = Vec::new();
        for _ in 0..50 {
            let x = rng.f64();
            let y = rng.f64();
            let error = 0.002 * normal(rng);
            rows.extend([error, -error].map(|error| [x, y, level + 1e-6 * x + error]));
        }
        let plane = Shape::fit(ShapeKind::Plane, &rows).unwrap();
        let points = EmpiricalPoints::new(&rows, [0.006; 3]).unwrap();
        let free = Variety::builder().max_degree(1).compute(&points).unwrap();
        for shown in [&plane.readable(&rows).unwrap()[0], &free.readable()[0]] {
            let shown = shown.to_string();
            let f: Polynomial = Variables::new(["x", "y", "z"]).parse(&shown, 53).unwrap();
            for height in [0.0, 1.0] {
                let value = f.evaluate(&[0.5, 0.5, level + height]).unwrap();
                assert!((value - height).abs() < 2e-4, "{shown}");
            }
        }
    }
}

#[test]
fn a_torus_whose_equation_is_beyond_f64_is_refused() {
    let rows = Part::upright(Torus, 1.0).sample(60, &mut Rng::with_seed(22));
    let fit = |scale: f64| {
        let scaled = rows
            .iter()
            .map(|row| row.iter().map(|x| scale * x).collect::<Vec<_>>());
        Shape::fit(Torus, scaled).map(|torus| torus.equations()[0].degree())
    };
    assert_eq!([fit(1e-60), fit(1e60)], [Ok(4), Ok(4)]);
    assert_eq!(
        [fit(1e-90), fit(1e90)],
        [Err(Error::ScaleRange), Err(Error::ScaleRange)]
    );
}

#[test]
fn two_exact_rings_determine_no_ellipsoid_and_no_torus() {
    let rings: Vec<_> = (0..60)
        .map(f64::from)
        .map(|t| [t.cos(), t.sin(), t % 2.0])
        .collect();
    for kind in [ShapeKind::Ellipsoid, ShapeKind::Torus] {
        let outcome = Shape::fit(kind, &rings);
        assert!(
            matches!(outcome, Err(Error::UndeterminedShape { .. })),
            "{kind}"
        );
    }
}

/// The starts that score best on such a bend lead to a local minimum.
#[test]
fn a_short_bend_of_a_pipe_is_a_torus_with_its_radii() {
    let on_the_bend = |[along, around]: [f64; 2]| {
        let (sine, cosine) = (0.6 * along).sin_cos();
        let ring = 4.0 + (TAU * around).cos();
        [ring * cosine, ring * sine, (TAU * around).sin()].map(|x| (100.0 * x).round() / 100.0)
    };
    let bend = Shape::fit(Torus, evenly(30).map(on_the_bend)).unwrap();
    let radius = bend.geometry().radius().unwrap();
    assert!(bend.rms_distance() < 0.004, "{}", bend.rms_distance());
    assert!((radius - 4.0).abs() < 0.1, "{radius}");
}
