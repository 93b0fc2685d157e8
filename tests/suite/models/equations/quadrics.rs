//! Conics and quadrics by name.

use fastrand::Rng;
use stable_border_basis::QuadricKind::{self, *};
use stable_border_basis::{EmpiricalPoints, Variety};

use crate::common::shapes::{NOISE, Rows, noisy, turned};

/// A point from two parameters between −1 and 1 and a sign.
type Place = fn(f64, f64, f64) -> Vec<f64>;

fn round(t: f64, a: f64, b: f64, z: f64) -> Vec<f64> {
    vec![a * (3.2 * t).cos(), b * (3.2 * t).sin(), z]
}

const KINDS: [(QuadricKind, &[f64], Place); 19] = [
    (Circle, &[2.0, 2.0], |t, _, _| {
        round(t, 2.0, 2.0, 0.0)[..2].to_vec()
    }),
    (Ellipse, &[1.02, 1.0], |t, _, _| {
        round(t, 1.0, 1.02, 0.0)[..2].to_vec()
    }),
    (Hyperbola, &[1.0, 0.5], |t, _, s| {
        vec![s * 0.5 * t.cosh(), t.sinh()]
    }),
    (Parabola, &[], |t, _, _| vec![t, t * t]),
    (IntersectingLines, &[], |t, _, s| vec![t, 0.5 * s * t]),
    (ParallelLines, &[0.5], |t, _, s| vec![t, 0.5 * s]),
    (Sphere, &[1.0; 3], |t, u, _| {
        round(t, u.cos(), u.cos(), u.sin())
    }),
    (Ellipsoid, &[2.0, 1.0, 0.7], |t, u, _| {
        round(t, u.cos(), 2.0 * u.cos(), 0.7 * u.sin())
    }),
    (HyperboloidOfOneSheet, &[2.0, 1.0, 0.7], |t, u, _| {
        round(t, u.cosh(), 2.0 * u.cosh(), 0.7 * u.sinh())
    }),
    (HyperboloidOfTwoSheets, &[2.0, 1.0, 0.7], |t, u, s| {
        round(t, u.sinh(), 2.0 * u.sinh(), 0.7 * s * u.cosh())
    }),
    (Cone, &[], |t, u, _| round(t, u, u, 2.0 * u)),
    (EllipticParaboloid, &[], |t, u, _| {
        vec![t, u, t * t + 0.5 * u * u]
    }),
    (HyperbolicParaboloid, &[], |t, u, _| vec![t, u, t * u]),
    (Cylinder, &[0.5, 0.5], |t, u, _| round(t, 0.5, 0.5, u)),
    (EllipticCylinder, &[1.0, 0.5], |t, u, _| {
        round(t, 0.5, 1.0, u)
    }),
    (HyperbolicCylinder, &[1.0, 0.5], |t, u, s| {
        vec![s * 0.5 * t.cosh(), t.sinh(), u]
    }),
    (ParabolicCylinder, &[], |t, u, _| vec![t, t * t, u]),
    (IntersectingPlanes, &[], |t, u, s| vec![t, s * t, u]),
    (ParallelPlanes, &[0.5], |t, u, s| vec![t, u, 0.5 * s]),
];

#[test]
fn every_kind_is_named_with_its_axes_and_centre() {
    let rng = &mut Rng::with_seed(1);
    let mut misnamed = Vec::new();
    for (kind, semi_axes, place) in KINDS {
        for noise in [0.0, NOISE, NOISE, NOISE] {
            let mut parameter = || 2.0 * rng.f64() - 1.0;
            let exact: Rows = (0..300)
                .map(|_| place(parameter(), parameter(), parameter().signum()))
                .collect();
            let mut rows = noisy(&turned(&exact, rng), noise, rng);
            for x in rows.iter_mut().flatten() {
                *x += 1000.0;
            }
            let variety = Variety::fit(&rows).unwrap();
            let quadric = variety.quadric().unwrap();
            if quadric.kind() != kind {
                misnamed.push((kind, quadric.kind(), noise));
                continue;
            }
            assert_eq!(quadric.semi_axes().len(), semi_axes.len(), "{kind}");
            for ((found, error), truth) in quadric
                .semi_axes()
                .iter()
                .zip(quadric.semi_axis_errors())
                .zip(semi_axes)
            {
                assert!(
                    (found - truth).abs() < 4.5 * error + 1e-9 && *error < 0.02,
                    "{kind}: {found} ± {error}"
                );
            }
            assert_eq!(
                quadric.centre().is_none(),
                kind.to_string().contains("parabol")
            );
            if semi_axes.len() == rows[0].len() || kind == Cone {
                assert!(
                    quadric
                        .centre()
                        .unwrap()
                        .iter()
                        .all(|x| (x - 1000.0).abs() < 0.01),
                    "{kind}"
                );
            }
        }
    }
    // A test at three standard errors fails now and then, but never on exact data.
    assert!(
        misnamed.len() <= 1 && misnamed.iter().all(|(_, _, noise)| *noise > 0.0),
        "{misnamed:?}"
    );
}

#[test]
fn the_axis_of_a_cylinder_or_cone_comes_last() {
    for place in [KINDS[10].2, KINDS[13].2] {
        let rows = (0..100)
            .map(f64::from)
            .map(|i| place(i.sin(), (3.7 * i).cos(), 1.0));
        assert!(Variety::fit(rows).unwrap().quadric().unwrap().directions()[2][2] > 1.0 - 1e-9);
    }
}

#[test]
fn the_units_of_the_columns_change_no_kind() {
    let rng = &mut Rng::with_seed(2);
    let kinds = [
        Ellipse,
        Hyperbola,
        Parabola,
        IntersectingLines,
        Ellipsoid,
        EllipticCylinder,
        HyperbolicParaboloid,
    ];
    for (kind, _, place) in KINDS.into_iter().filter(|entry| kinds.contains(&entry.0)) {
        for (unit, noise) in [(1e7, 0.0), (1e7, 1e-4), (1e-9, 1e-4), (1e20, 1e-4)] {
            let mut parameter = || 2.0 * rng.f64() - 1.0;
            let exact: Rows = (0..300)
                .map(|_| place(parameter(), parameter(), parameter().signum()))
                .collect();
            let mut rows = noisy(&exact, noise, rng);
            let mut tolerance = vec![3e-4; exact[0].len()];
            for row in rows.iter_mut().chain([&mut tolerance]) {
                row[1] *= unit;
            }
            let variety = Variety::builder()
                .compute(&EmpiricalPoints::new(rows, tolerance).unwrap())
                .unwrap();
            let quadric = variety.quadric().unwrap();
            assert_eq!(quadric.kind(), kind, "at {unit} with {noise}");
            if kind == Ellipse {
                let axes = quadric.semi_axes();
                assert!(
                    (axes[0] * axes[1] / (1.02 * unit) - 1.0).abs() < 1e-4,
                    "{axes:?}"
                );
            }
        }
    }
}

#[test]
fn a_hyperbola_differs_from_its_conjugate_and_a_trough_has_its_directions() {
    let fit = |place: Place| {
        let rows = (0..100)
            .map(f64::from)
            .map(|i| place(i.sin(), (3.7 * i).cos(), (1.3 * i).cos().signum()));
        let variety = Variety::fit(rows).unwrap();
        #[cfg(feature = "serde")]
        assert_eq!(
            serde_json::from_str::<Variety>(&serde_json::to_string(&variety).unwrap()).unwrap(),
            variety
        );
        variety.quadric().unwrap().clone()
    };
    assert_eq!(fit(KINDS[2].2).real_axes(), [false, true]);
    assert_eq!(
        fit(|t, _, s| vec![0.5 * t.sinh(), s * t.cosh()]).real_axes(),
        [true, false]
    );
    let trough = fit(|t, u, _| vec![t, 0.6 * t * t - 0.8 * u, 0.8 * t * t + 0.6 * u]);
    for (found, expected) in
        trough
            .directions()
            .iter()
            .zip([[1.0, 0.0, 0.0], [0.0, 0.6, 0.8], [0.0, 0.8, -0.6]])
    {
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-9),
            "{found:?}"
        );
    }
}
