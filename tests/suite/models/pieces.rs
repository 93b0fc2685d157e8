//! Scenes and their pieces.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use fastrand::Rng;
use stable_border_basis::ShapeKind::{self, Circle, Cone, Cylinder, Ellipse, Line, Plane, Sphere};
use stable_border_basis::nalgebra::{Rotation3, Vector3};
use stable_border_basis::{Error, Piece, Pieces, Polynomial, Variables};

use crate::common::generate::evenly;
use crate::common::parts::Part;
use crate::common::scenes::{Scene, curve, ellipse, faces, segment};
use crate::common::shapes::{NOISE, Rows, SHAPES, add_strays, named, noisy, normal, turned};

/// The number of pieces, their degrees and dimensions, and four in five of the members of each.
fn assert_solves(found: &Pieces, scene: &Scene) {
    let labels = found.labels();
    let mut first = 0;
    let mut matched = Vec::new();
    let kinds: Vec<(Vec<u64>, usize)> = found
        .pieces()
        .iter()
        .map(|piece| {
            (
                piece.equations().iter().map(Polynomial::degree).collect(),
                piece.dimension(),
            )
        })
        .collect();
    assert_eq!(kinds.len(), scene.pieces.len(), "{}: {kinds:?}", scene.name);
    for (count, degrees, dimension) in &scene.pieces {
        let held = |piece: &usize| {
            labels[first..first + count]
                .iter()
                .filter(|label| **label == Some(*piece))
                .count()
        };
        let piece = (0..kinds.len()).max_by_key(held).unwrap();
        assert_eq!(
            kinds[piece],
            (degrees.clone(), *dimension),
            "{}",
            scene.name
        );
        assert!(
            10 * held(&piece) >= 8 * count && !matched.contains(&piece),
            "{}: {} of {count}",
            scene.name,
            held(&piece)
        );
        matched.push(piece);
        first += count;
    }
    let taken = labels[first..].iter().flatten().count();
    assert!(
        4 * taken <= labels.len() - first,
        "{}: {taken} strays are members",
        scene.name
    );
}

fn kinds(found: &Pieces) -> Vec<ShapeKind> {
    found
        .pieces()
        .iter()
        .map(|piece| piece.shape().unwrap().kind())
        .collect()
}

#[test]
fn scenes_are_split_however_they_are_turned_moved_and_scaled() {
    let rng = &mut Rng::with_seed(1);
    for (scene, scale) in Scene::all(rng)
        .iter()
        .zip([1e-3, 700.0].into_iter().cycle())
    {
        let found = Pieces::find(&scene.rows).unwrap();
        assert_solves(&found, scene);
        let moved = turned(&scene.rows, rng)
            .into_iter()
            .map(|row| row.iter().map(|x| (x + 2e4) * scale).collect::<Vec<_>>());
        let other = Pieces::find(moved).unwrap();
        assert_solves(&other, scene);
        let differing = found
            .labels()
            .iter()
            .zip(other.labels())
            .filter(|(a, b)| a.is_some() != b.is_some())
            .count();
        assert!(
            50 * differing < scene.rows.len(),
            "{}: {differing}",
            scene.name
        );
    }
}

#[test]
fn small_things_in_a_large_room_are_found_with_their_sizes() {
    let scene = Scene::room(60_000, &mut Rng::with_seed(2));
    let found = Pieces::find(&scene.rows).unwrap();
    assert_solves(&found, &scene);
    for piece in found.pieces() {
        let shape = piece.shape().unwrap();
        assert!((piece.noise()[0] / 0.003 - 1.0).abs() < 0.15);
        if let (Some(radius), Some(error)) = (shape.geometry().radius(), shape.errors().radius()) {
            assert!((radius - 0.04 * (radius / 0.04).round()).abs() < 4.0 * error && error < 3e-4);
        }
    }
}

#[test]
fn filled_regions_have_no_piece() {
    let rng = &mut Rng::with_seed(3);
    let mut with_pieces = 0;
    for i in 0..100 {
        let n = [2, 2, 3, 4, 7][i % 5];
        let count = [15, 60, 150, 400][i / 5 % 4];
        let mut point = |_| {
            (0..n)
                .map(|j| (1.0 + 0.3 * j as f64) * if i % 2 == 0 { rng.f64() } else { normal(rng) })
                .collect::<Vec<_>>()
        };
        with_pieces += usize::from(
            !Pieces::find((0..count).map(&mut point))
                .unwrap()
                .pieces()
                .is_empty(),
        );
    }
    assert!(with_pieces <= 1, "{with_pieces}");
}

#[test]
fn a_single_clean_variety_stays_one_piece() {
    let rng = &mut Rng::with_seed(4);
    for shape in SHAPES
        .iter()
        .filter(|shape| !shape.degrees.is_empty() && shape.name != "cross")
    {
        let truth = (
            shape.sample(rng, 400),
            shape.degrees.to_vec(),
            shape.dimension,
        );
        let scene = Scene::new(shape.name, vec![truth], NOISE, 0.0, rng);
        assert_solves(&Pieces::find(&scene.rows).unwrap(), &scene);
    }
}

#[test]
fn strays_do_not_hide_behind_a_piece_with_many_equations() {
    for seed in 0..3 {
        let rng = &mut Rng::with_seed(seed);
        let clean = noisy(&named("rotations").sample(rng, 400), NOISE, rng);
        let mut rows = clean.clone();
        add_strays(&mut rows, rng);
        let strays: Vec<usize> = (0..rows.len()).filter(|&p| rows[p] != clean[p]).collect();
        let found = Pieces::find(&rows).unwrap();
        assert_eq!(
            (found.pieces()[0].dimension(), found.outliers()),
            (3, strays),
            "seed {seed}"
        );
    }
}

#[test]
fn heavy_tails_make_no_second_piece() {
    let rng = &mut Rng::with_seed(5);
    let mut rows = ellipse(600, [0.0, 0.0, 3.0, 2.0], rng).0;
    for x in rows.iter_mut().flatten() {
        *x += 0.01 * normal(rng) / normal(rng);
    }
    let found = Pieces::find(&rows).unwrap();
    assert_eq!(kinds(&found), [Ellipse]);
    assert!(
        (found.pieces()[0].shape().unwrap().geometry().semi_axes()[0] - 3.0).abs() < 0.01
            && found.outliers().len() < 100
    );
}

#[test]
fn curves_in_an_exact_plane_and_exact_points_are_curves() {
    let rng = &mut Rng::with_seed(6);
    let truths = |rng: &mut Rng| {
        vec![
            ellipse(200, [0.0, 0.0, 1.0, 1.0], rng),
            segment(100, [[2.0, 0.0], [3.0, 2.0]], rng),
        ]
    };
    for noise in [0.0, 0.005] {
        let rows = Scene::new("", truths(rng), noise, 0.0, rng).rows;
        assert_eq!(kinds(&Pieces::find(&rows).unwrap()), [Circle, Line]);
        assert_eq!(
            kinds(&Pieces::find(rows.iter().map(|row| [row[0], row[1], 7.0])).unwrap()),
            [Circle, Line]
        );
    }
}

#[test]
fn three_rows_of_probes_or_more_are_their_surface_and_two_are_not() {
    let rng = &mut Rng::with_seed(7);
    for (levels, each) in [(3, 60), (5, 12), (12, 80)] {
        let mut rows = |at: &dyn Fn(f64, f64) -> Vec<f64>| {
            let clean = (0..levels * each)
                .map(|i| {
                    at(
                        rng.f64(),
                        0.1 + 0.8 * f64::from(i % levels) / f64::from(levels),
                    )
                })
                .collect();
            noisy(&clean, 0.001, rng)
        };
        assert_eq!(
            kinds(&Pieces::find(rows(&|t, u| vec![5.0 * t, 0.2 * u, 2.0 * u])).unwrap()),
            [Plane],
            "{levels}"
        );
        for kind in [Cylinder, Cone, Sphere] {
            let found = Pieces::find(rows(&|t, u| Part::upright(kind, 0.8).at(t, u))).unwrap();
            assert_eq!(kinds(&found), [kind], "{levels}");
            assert!(20 * found.outliers().len() <= (levels * each) as usize);
        }
    }
    let two = (0..200)
        .map(|i| Part::upright(Cylinder, 1.0).at(rng.f64(), f64::from(i % 2)))
        .collect();
    assert_eq!(
        kinds(&Pieces::find(noisy(&two, 0.002, rng)).unwrap()),
        [Circle; 2]
    );
}

#[test]
fn wavy_faces_with_depth_in_steps_are_planes() {
    let rng = &mut Rng::with_seed(8);
    let turn = Rotation3::new(Vector3::new(0.7, 0.3, 0.1));
    let mut rows = Vec::new();
    for row in faces(1200, [1.0, 1.0, 1.0], rng)
        .into_iter()
        .step_by(2)
        .take(2)
        .flat_map(|face| face.0)
    {
        let mut point = turn * Vector3::from_vec(row);
        point.z += 0.012 * (17.0 * point.x).sin() * (13.0 * point.y + 5.0 * point.z).cos()
            + 0.002 * normal(rng);
        rows.push([point.x, point.y, (point.z * 200.0).round() / 200.0]);
    }
    let found = Pieces::find(&rows).unwrap();
    assert_eq!(kinds(&found), [Plane; 2]);
    assert!(found.outliers().len() < 120);
}

#[test]
fn walls_with_a_slight_bow_are_neither_lost_nor_united() {
    let rng = &mut Rng::with_seed(12);
    for bow in [0.004, 0.008, 0.012, 0.016, 0.024, 0.032] {
        let mut wall = |i: usize| {
            let sag = bow * (0.5 + rng.f64());
            let level = 3.0 * (i / 2) as f64;
            let lengthwise = i % 2;
            curve(150, 1, rng, |t| {
                let mut point = [level + 4.0 * sag * t * (1.0 - t); 2];
                point[lengthwise] = 3.0 * t;
                point
            })
        };
        let walls = (0..4).map(&mut wall).collect();
        let found = Pieces::find(Scene::new("", walls, 0.002, 0.03, rng).rows).unwrap();
        let sizes: Vec<usize> = found
            .pieces()
            .iter()
            .map(|piece| piece.members().len())
            .collect();
        assert!(
            sizes.len() == 4 && sizes.iter().all(|size| (140..160).contains(size)),
            "{bow}: {sizes:?}"
        );
    }
}

#[test]
fn rows_of_pixels_on_a_noisy_wall_are_no_pieces() {
    // A camera errs along its rays, so each row and each column of its pixels lies exactly in a plane.
    let rng = &mut Rng::with_seed(13);
    let mut rows = Vec::new();
    for pixel in 0..320 * 240 {
        let u = f64::from(pixel % 320) / 320.0 - 0.5;
        let v = f64::from(pixel / 320) / 320.0 - 0.6;
        let depth = if v < -0.2 { -1.2 / v } else { 6.0 };
        let measured = depth * (1.0 + 0.0012 * depth * normal(rng));
        rows.push([1.0, u, v].map(|part| (1e4 * part * measured).round() / 1e4));
    }
    assert_eq!(kinds(&Pieces::find(&rows).unwrap()), [Plane; 2]);
}

#[test]
fn a_tolerance_kinds_and_a_least_size_narrow_it() {
    let rng = &mut Rng::with_seed(9);
    let step = vec![
        segment(200, [[0.0, 0.0], [2.0, 0.0]], rng),
        segment(200, [[2.0, 0.05], [4.0, 0.05]], rng),
        ellipse(80, [2.0, 2.0, 1.0, 1.0], rng),
    ];
    let rows = Scene::new("", step, 0.002, 0.1, rng).rows;
    let builder = Pieces::builder;
    assert_eq!(kinds(&Pieces::find(&rows).unwrap()), [Line, Line, Circle]);
    assert_eq!(
        kinds(&builder().least_size(100).compute(&rows).unwrap()),
        [Line, Line]
    );
    assert_eq!(
        kinds(&builder().kinds([Circle]).compute(&rows[400..]).unwrap()),
        [Circle]
    );
    assert!(
        kinds(&builder().kinds([Line]).compute(&rows).unwrap())
            .iter()
            .all(|kind| *kind == Line)
    );
    let tolerant = builder().tolerance(0.05).compute(&rows).unwrap();
    assert_eq!(kinds(&tolerant), [Line, Circle]);
    assert!(
        tolerant.pieces()[0]
            .shape()
            .unwrap()
            .distances()
            .iter()
            .all(|distance| distance.abs() < 0.055)
    );
}

#[test]
fn the_bilinear_span_separates_objects_that_moved() {
    let rng = &mut Rng::with_seed(10);
    let mut truths = Vec::new();
    for (place, turn, shift) in [
        (-1.0, [0.1, 0.4, 0.0], [0.5, 0.1, 0.3]),
        (1.2, [-0.3, 0.0, 0.2], [-0.4, 0.7, -0.5]),
    ] {
        let mut pair = |_| {
            let point = Vector3::from_fn(|_, _| 1.5 * rng.f64() - 0.75);
            let [a, b] = [
                point,
                Rotation3::new(Vector3::from(turn)) * point + Vector3::from(shift),
            ]
            .map(|view| view + Vector3::new(place, 0.0, 5.0));
            [a.x / a.z, a.y / a.z, b.x / b.z, b.y / b.z]
                .map(|x| 320.0 + 600.0 * x)
                .to_vec()
        };
        truths.push(((0..90).map(&mut pair).collect(), vec![2], 3));
    }
    let scene = Scene::new("photographs", truths, 0.4, 0.35, rng);
    let variables = Variables::new(["x", "y", "u", "v"]);
    let span = ["1", "x", "y", "u", "v", "x*u", "x*v", "y*u", "y*v"]
        .map(|text| variables.parse::<f64>(text, 53).unwrap());
    assert_solves(
        &Pieces::builder().span(span).compute(&scene.rows).unwrap(),
        &scene,
    );
}

/// A half circle, a segment and a cubic, far from the origin.
fn far_scene(rng: &mut Rng) -> Scene {
    let arc = curve(150, 2, rng, |t| {
        [1e5 + (TAU * t / 2.0).cos(), (TAU * t / 2.0).sin()]
    });
    let cubic = curve(250, 3, rng, |t| {
        [
            1e5 + 1.5 + 2.6 * t,
            (2.6 * t - 1.3).powi(3) - (2.6 * t - 1.3),
        ]
    });
    Scene::new(
        "far",
        vec![
            cubic,
            arc,
            segment(100, [[1e5 - 1.0, -1.0], [1e5 + 1.0, -0.5]], rng),
        ],
        0.003,
        0.2,
        rng,
    )
}

#[test]
fn new_points_get_the_piece_that_they_are_near_and_not_its_extension() {
    let scene = far_scene(&mut Rng::with_seed(11));
    let found = Pieces::find(&scene.rows).unwrap();
    assert_solves(&found, &scene);
    assert_eq!(found.classify(&scene.rows).unwrap(), found.labels());
    let new = [
        [1e5 + 2.8, 0.0],
        [1e5, 1.0],
        [1e5, -0.75],
        [1e5, 0.5],
        [1e5 + 39.0, 9.0],
    ];
    assert_eq!(
        found.classify(new).unwrap(),
        [Some(0), Some(1), Some(2), None, None]
    );
    for (piece, [x, y]) in found.pieces().iter().zip(new) {
        assert!(
            piece.equations()[0]
                .evaluate(&[x - piece.origin()[0], y - piece.origin()[1]])
                .unwrap()
                .abs()
                < 0.01
        );
        assert!(piece.project([[x, y]]).unwrap().distances()[0].abs() < 0.002);
    }
}

#[test]
fn a_search_reports_and_can_be_cancelled() {
    let scene = Scene::all(&mut Rng::with_seed(12)).swap_remove(3);
    let mut seen = Vec::new();
    let found = Pieces::builder().compute_with_progress(&scene.rows, |progress| {
        seen.push((progress.pieces(), progress.searched()));
        if progress.pieces() > 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let found = found.unwrap();
    assert!(!found.is_complete() && (1..7).contains(&found.pieces().len()));
    assert!(
        seen[0] == (0, scene.rows.len())
            && seen.iter().filter(|progress| progress.0 > 0).count() == 1
    );
}

#[test]
fn bad_input_gets_typed_errors_and_trivial_input_no_pieces() {
    let rows = far_scene(&mut Rng::with_seed(13)).rows;
    assert!(matches!(Pieces::find(Rows::new()), Err(Error::NoPoints)));
    assert!(
        Pieces::find([[0.0, f64::NAN]]).is_err()
            && Pieces::find([vec![0.0], vec![0.0, 1.0]]).is_err()
    );
    assert!(matches!(
        Pieces::find([[0.0; 101]]),
        Err(Error::TooManyVariables { .. })
    ));
    assert!(matches!(
        Pieces::builder().tolerance(-1.0).compute(&rows),
        Err(Error::InvalidTolerance { .. })
    ));
    assert!(matches!(
        Pieces::builder().kinds([Cone]).compute(&rows),
        Err(Error::ShapeVariables { .. })
    ));
    assert!(matches!(
        Pieces::builder()
            .span(Vec::<Polynomial>::new())
            .compute(&rows),
        Err(Error::EmptySpan)
    ));
    assert!(matches!(
        Pieces::builder().memory_budget(1000).compute(&rows),
        Err(Error::MemoryBudget { .. })
    ));
    let one_variable = (0..50).map(|i| vec![f64::from(i * i)]).collect();
    for rows in [
        vec![vec![1.0, 2.0]],
        vec![vec![1.0, 2.0]; 500],
        rows[..5].to_vec(),
        one_variable,
    ] {
        let found = Pieces::find(&rows).unwrap();
        assert_eq!(
            (found.outliers().len(), found.classify(&rows[..1]).unwrap()),
            (rows.len(), vec![None])
        );
    }
}

fn radii(found: &Pieces) -> Vec<f64> {
    let shapes = found.pieces().iter().filter_map(Piece::shape);
    let mut radii: Vec<f64> = shapes
        .filter_map(|shape| shape.geometry().radius())
        .collect();
    radii.sort_by(f64::total_cmp);
    radii
}

/// Points at random on an upright pipe, between two heights.
fn pipe(count: usize, [x, y, radius]: [f64; 3], heights: [f64; 2], rng: &mut Rng) -> Rows {
    let mut rows = Rows::new();
    for _ in 0..count {
        let (sine, cosine) = (TAU * rng.f64()).sin_cos();
        let height = heights[0] + rng.f64() * (heights[1] - heights[0]);
        rows.push(vec![x + radius * cosine, y + radius * sine, height]);
    }
    rows
}

#[test]
fn the_two_walls_of_a_pipe_are_two_cylinders() {
    let rng = &mut Rng::with_seed(20);
    let walls = [30.0, 31.0].map(|radius| pipe(2000, [0.0, 0.0, radius], [0.0, 200.0], rng));
    let radii = radii(&Pieces::find(noisy(&walls.concat(), 0.04, rng)).unwrap());
    assert_eq!(radii.len(), 2);
    assert!((radii[0] - 30.0).abs() < 0.005 && (radii[1] - 31.0).abs() < 0.005);
}

#[test]
fn small_exact_faces_beside_large_ones_are_found() {
    let rng = &mut Rng::with_seed(21);
    let mut truths = faces(1500, [10.0, 10.0, 4.0], rng);
    for i in 0..8 {
        let stud = pipe(
            40,
            [1.0 + f64::from(i), 2.0 + 0.7 * f64::from(i), 0.2],
            [4.05, 4.8],
            rng,
        );
        truths.push((stud, vec![2], 2));
    }
    let scene = Scene::new("studs", truths, 0.0, 0.0, rng);
    let found = Pieces::find(&scene.rows).unwrap();
    assert_solves(&found, &scene);
    assert!(
        radii(&found)
            .iter()
            .all(|radius| (radius - 0.2).abs() < 1e-9)
    );
}

#[test]
fn faint_lines_among_three_times_as_many_strays_are_found() {
    let rng = &mut Rng::with_seed(22);
    let corner = |i: u32| <[f64; 2]>::from((TAU * f64::from(i) / 5.0).sin_cos());
    let lines = (0..5)
        .map(|i| segment(50, [corner(i), corner(i + 2)], rng))
        .collect();
    let scene = Scene::new("", lines, 0.006, 0.75, rng);
    assert_eq!(kinds(&Pieces::find(&scene.rows).unwrap()), [Line; 5]);
}

#[test]
fn a_tilted_raster_is_as_sharp_as_its_heights() {
    let rng = &mut Rng::with_seed(23);
    let mut raster = |bump: &dyn Fn(u32) -> f64| {
        let mut rows = Vec::new();
        for i in 0..1200 {
            let [x, y] = [i % 40, i / 40].map(f64::from);
            rows.push([x, y, 0.7 * x - 0.2 * y + bump(i) + 0.003 * normal(rng)]);
        }
        rows
    };
    let plain = Pieces::builder()
        .tolerance(0.02)
        .compute(raster(&|_| 0.0))
        .unwrap();
    assert_eq!((kinds(&plain), plain.outliers()), (vec![Plane], vec![]));

    let step = Pieces::find(raster(&|i| if i % 40 < 25 { 0.0 } else { 0.1 })).unwrap();
    let sizes: Vec<usize> = step
        .pieces()
        .iter()
        .map(|piece| piece.members().len())
        .collect();
    assert_eq!((kinds(&step), sizes), (vec![Plane; 2], vec![750, 450]));

    let spiked = Pieces::find(raster(&|i| if i % 37 == 0 { 0.2 } else { 0.0 })).unwrap();
    assert_eq!(spiked.outliers(), Vec::from_iter((0..1200).step_by(37)));
}

#[test]
fn the_levels_of_a_rounded_floor_are_one_plane() {
    let rng = &mut Rng::with_seed(24);
    let mut point = |_| [4.0 * rng.f64(), 3.0 * rng.f64(), 2.0 + 0.006 * normal(rng)];
    let rows = (0..1500)
        .map(&mut point)
        .map(|point| point.map(|x| (100.0 * x).round() / 100.0));
    let found = Pieces::find(rows).unwrap();
    assert_eq!((kinds(&found), found.outliers()), (vec![Plane], vec![]));
    assert!((0.006..0.008).contains(&found.pieces()[0].noise()[2]));
}

#[test]
fn lines_in_an_exact_plane_are_lines_and_a_filled_one_is_a_plane() {
    let rng = &mut Rng::with_seed(25);
    let cross = [[[-2.0, -1.0], [2.0, 1.0]], [[-2.0, 2.0], [2.0, -2.0]]]
        .map(|ends| segment(200, ends, rng));
    let rows = Scene::new("", cross.into(), 0.01, 0.4, rng).rows;
    assert_eq!(
        kinds(&Pieces::find(rows.iter().map(|row| [row[0], row[1], 0.0])).unwrap()),
        [Line; 2]
    );
    let filled = Pieces::find((0..300).map(|_| [rng.f64(), 5.0, rng.f64()])).unwrap();
    assert_eq!((kinds(&filled), filled.outliers()), (vec![Plane], vec![]));
}

#[test]
fn noise_that_is_wider_than_the_gaps_between_the_points_hides_no_piece() {
    // On both sides of the sizes at which a pilot search is made, and at which only a sample is searched.
    let rng = &mut Rng::with_seed(26);
    for count in [1500, 2500, 40_000] {
        let ring = noisy(&ellipse(count, [0.0, 0.0, 1.0, 1.0], rng).0, 0.06, rng);
        let found = Pieces::find(&ring).unwrap();
        assert_eq!(kinds(&found), [Circle], "{count}");
        assert!(50 * found.outliers().len() < count, "{count}");
    }
}

#[test]
fn a_far_stray_does_not_extend_a_piece() {
    let rng = &mut Rng::with_seed(27);
    let mut rows = noisy(&segment(200, [[0.0, 0.0], [5.0, 0.0]], rng).0, 0.01, rng);
    rows.push(vec![70.0, 9.0]);
    let found = Pieces::find(&rows).unwrap();
    let labels = found
        .classify([[2.0, 0.0], [40.0, 0.0], [90.0, 0.0]])
        .unwrap();
    assert_eq!(labels, [Some(0), None, None]);
}

#[test]
fn no_member_is_beyond_the_tolerance_of_the_fit_that_is_reported() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let scene = far_scene(rng);
        let found = Pieces::builder()
            .tolerance(0.006)
            .compute(&scene.rows)
            .unwrap();
        assert!(found.outliers().len() < scene.rows.len() / 2);
        for piece in found.pieces() {
            let projections = piece
                .project(piece.members().iter().map(|&p| &scene.rows[p]))
                .unwrap();
            let furthest = projections
                .distances()
                .iter()
                .fold(0.0, |most: f64, d| most.max(d.abs()));
            // Equations label by distances to second order.
            let slack = if piece.shape().is_some() { 1e-9 } else { 1e-5 };
            assert!(furthest <= 0.006 + slack, "seed {seed}: {furthest}");
        }
    }
}

#[test]
fn two_holes_on_one_axis_are_one_piece_with_two_patches() {
    let rng = &mut Rng::with_seed(28);
    let holes = [
        pipe(900, [3.0, 4.0, 1.0], [0.0, 3.0], rng),
        pipe(600, [3.0, 4.0, 1.0], [7.0, 9.0], rng),
    ];
    let found = Pieces::find(noisy(&holes.concat(), 0.002, rng)).unwrap();
    assert_eq!(kinds(&found), [Cylinder]);
    let [lower, upper] = found.pieces()[0].patches() else {
        panic!("there are two patches")
    };
    assert!(lower.members().iter().all(|&p| p < 900) && upper.members().iter().all(|&p| p >= 900));
    for (patch, heights) in [(lower, [0.0, 3.0]), (upper, [7.0, 9.0])] {
        let ends = patch.extent().unwrap().ends().unwrap();
        for (end, height) in ends.into_iter().zip(heights) {
            assert!((end[0] - 3.0).hypot(end[1] - 4.0) < 0.002 && (end[2] - height).abs() < 0.03);
        }
    }
}

#[test]
fn a_known_radius_or_direction_picks_its_pipes_and_leaves_the_floor_whole() {
    let rng = &mut Rng::with_seed(29);
    let lying = |row: Vec<f64>| vec![row[2], row[0], row[1]];
    let parts = [
        faces(1500, [6.0, 6.0, 1.0], rng).swap_remove(4).0,
        pipe(600, [1.0, 1.0, 0.3], [0.1, 2.0], rng),
        pipe(700, [4.0, 1.0, 0.5], [0.1, 2.0], rng),
        pipe(500, [4.0, 1.0, 0.3], [1.0, 4.0], rng)
            .into_iter()
            .map(lying)
            .collect(),
    ];
    let rows = noisy(&parts.concat(), 0.003, rng);
    let pipes = || Pieces::builder().kinds([Cylinder]);
    assert_eq!(
        radii(&pipes().radius(0.3).compute(&rows).unwrap()),
        [0.3; 2]
    );

    let upright = pipes().direction([0.0, 0.0, 2.0]).compute(&rows).unwrap();
    assert_eq!(
        radii(&upright)
            .iter()
            .map(|radius| (radius * 100.0).round())
            .collect::<Vec<_>>(),
        [30.0, 50.0]
    );
    assert_eq!(
        upright.pieces()[0]
            .shape()
            .unwrap()
            .geometry()
            .direction()
            .unwrap(),
        [0.0, 0.0, 1.0]
    );

    let both = Pieces::builder()
        .kinds([Plane, Cylinder])
        .radius(0.5)
        .compute(&rows)
        .unwrap();
    assert_eq!(
        (kinds(&both), radii(&both)),
        (vec![Plane, Cylinder], vec![0.5])
    );

    for refused in [
        Pieces::builder().kinds([Plane]).radius(1.0),
        pipes().radius(-1.0),
        pipes().direction([1.0, 0.0]),
    ] {
        assert!(matches!(
            refused.compute(&rows),
            Err(Error::InvalidConstraint { .. })
        ));
    }
}

#[cfg(feature = "parallel")]
#[test]
fn threads_do_not_change_the_result() {
    let scene = Scene::all(&mut Rng::with_seed(14)).swap_remove(8);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| Pieces::find(&scene.rows).unwrap())
    });
    assert!(one == three);
}

#[cfg(feature = "serde")]
#[test]
fn scenes_survive_saving_and_damage_is_refused() {
    let found = Pieces::find(far_scene(&mut Rng::with_seed(11)).rows).unwrap();
    let stored = serde_json::to_value(&found).unwrap();
    assert!(serde_json::from_value::<Pieces>(stored.clone()).unwrap() == found);
    for list in [
        "/pieces",
        "/pieces/0/scales",
        "/pieces/0/locus/implicit/terms",
        "/pieces/1/locus/named/pose",
        "/pieces/2/locus/flat/normals",
        "/landmarks/0/numbers",
        "/details/patches/1/0/members",
        "/details/directions",
        "/details/scales",
    ] {
        let mut damaged = stored.clone();
        damaged
            .pointer_mut(list)
            .unwrap()
            .as_array_mut()
            .unwrap()
            .pop();
        assert!(serde_json::from_value::<Pieces>(damaged).is_err(), "{list}");
    }
}

/// Both samples are of thirty points of the unit circle, and twenty of the line y = 3.
#[cfg(feature = "serde")]
#[test]
fn stored_scenes_label_new_points() {
    for name in ["stored-format-7.json", "stored-format-10.json"] {
        let text = std::fs::read_to_string(crate::common::data_folder().join(name)).unwrap();
        let scene: Pieces = serde_json::from_str(&text).unwrap();
        let labels = scene.classify([[0.6, 0.8], [0.5, 3.0], [0.0, 0.0]]);
        assert_eq!(labels.unwrap(), [Some(0), Some(1), None], "{name}");
    }
}

#[test]
fn the_levels_of_a_dense_profile_are_one_line_although_no_neighbours_span_them() {
    let rng = &mut Rng::with_seed(30);
    let mut rows = Rows::new();
    for _ in 0..6000 {
        let height = (0.6 * normal(rng)).round() / 100.0;
        rows.push(vec![rng.f64(), height]);
    }
    assert_eq!(kinds(&Pieces::find(&rows).unwrap()), [Line]);
}

#[test]
fn the_edge_of_a_filled_region_is_no_piece() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let disc: Rows = (0..600)
            .map(|_| {
                let radius = rng.f64().powf(0.35);
                let (sine, cosine) = (TAU * rng.f64()).sin_cos();
                vec![radius * cosine, radius * sine]
            })
            .collect();
        assert!(Pieces::find(disc).unwrap().pieces().is_empty(), "{seed}");
    }
}

#[test]
fn the_edges_of_a_box_are_lines_and_neither_one_curve_nor_cylinders() {
    let rng = &mut Rng::with_seed(31);
    let mut rows = Rows::new();
    for edge in 0..12 {
        for _ in 0..80 {
            let mut point = vec![rng.f64(), f64::from(edge & 1), f64::from(edge >> 1 & 1)];
            point.rotate_right(edge as usize / 4);
            rows.push(point);
        }
    }
    assert_eq!(
        kinds(&Pieces::find(noisy(&rows, 0.002, rng)).unwrap()),
        [Line; 12]
    );
}

#[test]
fn a_tolerance_wider_than_the_gaps_between_the_points_hides_no_piece() {
    let rng = &mut Rng::with_seed(32);
    let scene = Scene::new(
        "",
        vec![segment(100, [[0.0, 0.0], [1.0, 0.5]], rng)],
        0.002,
        0.0,
        rng,
    );
    let found = Pieces::builder()
        .tolerance(0.2)
        .compute(&scene.rows)
        .unwrap();
    assert_eq!(kinds(&found), [Line]);
}

#[test]
fn a_few_points_apart_from_the_rest_are_a_patch_of_their_own() {
    let rng = &mut Rng::with_seed(33);
    let along = (0..300)
        .map(|i| f64::from(i) / 100.0)
        .chain((0..12).map(|i| 4.0 + f64::from(i) / 100.0));
    let rows: Rows = along.map(|t| vec![0.6 * t, 0.8 * t]).collect();
    let found = Pieces::find(noisy(&rows, 0.001, rng)).unwrap();
    let sizes: Vec<usize> = found.pieces()[0]
        .patches()
        .iter()
        .map(|patch| patch.members().len())
        .collect();
    assert_eq!(sizes, [300, 12]);
}

#[test]
fn a_noisy_ellipse_that_other_curves_cross_is_not_left_as_arcs() {
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let truths = vec![
            ellipse(220, [0.0, 0.0, 1.0, 0.55], rng),
            ellipse(150, [0.6, 0.4, 0.6, 0.6], rng),
            segment(130, [[-1.5, -0.9], [1.5, 0.5]], rng),
        ];
        let scene = Scene::new("an ellipse, a circle and a line", truths, 0.008, 0.25, rng);
        let found = Pieces::find(&scene.rows).unwrap();
        assert_solves(&found, &scene);
        assert_eq!(kinds(&found)[0], Ellipse, "seed {seed}");
    }
}

#[test]
fn the_points_around_a_node_make_no_pieces_of_their_own() {
    let on_the_rose = |[along, _]: [f64; 2]| {
        let radius = (2.0 * TAU * along).cos();
        let (sine, cosine) = (TAU * along + 0.3).sin_cos();
        [cosine, sine].map(|x| (1e3 * radius * x).round() / 1e3)
    };
    let found = Pieces::find(evenly(1500).map(on_the_rose)).unwrap();
    assert_eq!(found.pieces().len(), 1);
    assert_eq!(found.pieces()[0].equations()[0].degree(), 6);
}
