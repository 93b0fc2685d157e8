//! Laws in tables.

mod arithmetic;
mod claims;
mod everyday;
mod logarithms;
mod properties;
mod snapshot;
mod textbook;
mod verdicts;

use std::ops::ControlFlow;

use fastrand::Rng;
use stable_border_basis::{Closeness, Error, Law, Laws, Polynomial, Variables};

use crate::common::shapes::{Rows, normal};
use crate::common::tables::{FORMULAS, typed};

/// The exponents of the first so many `columns` in each term, sorted.
fn terms(law: &Law, columns: usize) -> Vec<Vec<u32>> {
    assert!(
        law.columns().iter().all(|&column| column < columns),
        "{law}"
    );
    let mut terms: Vec<_> = law
        .polynomial()
        .terms()
        .map(|(term, _)| term.exponents()[..columns].to_vec())
        .collect();
    terms.sort();
    terms
}

fn only(rows: &Rows) -> Law {
    let laws = Laws::find(rows).unwrap();
    assert_eq!(laws.iter().count(), 1, "{:?}", formulas(rows));
    laws.iter().next().unwrap().clone()
}

fn formulas(rows: &Rows) -> Vec<String> {
    Laws::find(rows)
        .unwrap()
        .iter()
        .map(Law::to_string)
        .collect()
}

fn table(rows: usize, mut row: impl FnMut() -> Vec<f64>) -> Rows {
    (0..rows).map(|_| row()).collect()
}

#[test]
fn each_formula_gets_its_own_terms_among_unrelated_columns() {
    let rng = &mut Rng::with_seed(1);
    for formula in &FORMULAS {
        let mut expected = formula.terms.to_vec();
        expected.sort();
        // On both sides of the sizes of the samples.
        for (rows, noise) in [(100, 0.0), (193, 0.001), (1100, 0.001), (5000, 0.0)] {
            let law = only(&formula.table(rows, 8, noise, rng));
            assert_eq!(
                terms(&law, formula.inputs + 1),
                expected,
                "{} in {rows} rows",
                formula.name
            );
            assert_eq!(
                law.closeness() == Closeness::Rounding,
                noise == 0.0,
                "{law}"
            );
            assert!(
                law.outliers().len() <= rows / 500,
                "{law}: {:?}",
                law.outliers()
            );
        }
    }
    let wide = only(&FORMULAS[3].table(300, 30, 0.001, rng));
    assert_eq!(terms(&wide, 5).len(), 3);
}

#[test]
fn units_and_the_order_of_rows_and_columns_make_no_difference() {
    let rng = &mut Rng::with_seed(2);
    for formula in &FORMULAS {
        let rows = formula.table(300, 7, 0.003, rng);
        let mut order: Vec<usize> = (0..7).collect();
        let mut shuffled = rows.clone();
        rng.shuffle(&mut order);
        rng.shuffle(&mut shuffled);
        let units: Vec<f64> = (0..7).map(|_| 10f64.powi(rng.i32(-9..9))).collect();
        let change = |row: &Vec<f64>| {
            (0..7)
                .map(|j| typed(row[order[j]] * units[j], 5))
                .collect::<Vec<_>>()
        };
        let law = only(&rows);
        let other = only(&shuffled.iter().map(change).collect());
        let back = |term: Vec<u32>| {
            (0..7)
                .map(|j| term[order.iter().position(|&column| column == j).unwrap()])
                .collect::<Vec<_>>()
        };
        let mut found: Vec<_> = terms(&other, 7).into_iter().map(back).collect();
        found.sort();
        assert_eq!(
            (found, order[other.subject()]),
            (terms(&law, 7), law.subject()),
            "{}",
            formula.name
        );
        let distances = [
            law.distances(&rows),
            other.distances(rows.iter().map(change)),
        ]
        .map(Result::unwrap);
        assert!(
            distances[0]
                .iter()
                .zip(&distances[1])
                .all(|(a, b)| (a - b).abs() < 0.02),
            "{}",
            formula.name
        );
    }
}

#[test]
fn independent_and_merely_correlated_columns_have_no_law() {
    let mut with_law = Vec::new();
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let rows = [12, 30, 100, 400][seed as usize % 4];
        let width = rng.usize(2..9);
        let shared = f64::from(seed % 5 == 0);
        let kinds: Vec<u8> = (0..width).map(|_| rng.u8(..7)).collect();
        let rows = table(rows, || {
            let common = 2.0 * shared * normal(rng);
            let mut cell = |kind: u8| match (kind, common + normal(rng)) {
                (0, z) => z,
                (1, z) => (2.0 * z).exp(),
                (2, z) => f64::from(z > 0.0),
                (3, z) => (z - 1.3).max(0.0),
                (4, z) => (3.0 * z).abs().round(),
                (5, z) => 2000.0 + z,
                (_, z) => z / normal(rng),
            };
            kinds.iter().map(|&kind| typed(cell(kind), 6)).collect()
        });
        with_law.extend(formulas(&rows).first().map(|law| format!("{seed}: {law}")));
    }
    assert!(with_law.len() <= 1, "{with_law:?}");
}

#[test]
fn several_laws_are_independent_and_written_as_a_person_would() {
    let rng = &mut Rng::with_seed(3);
    let mut rows = table(200, || {
        let [a, b, c] = [(); 3].map(|()| f64::from(rng.u32(1..900)));
        let celsius = f64::from(rng.i32(-200..400)) / 10.0;
        vec![
            a,
            b,
            c,
            a + b + c,
            typed(100.0 * a / b, 4),
            celsius,
            typed(1.8 * celsius + 32.0, 6),
            rng.f64(),
        ]
    });
    rows[17][3] += 1.0;
    rows[60][4] *= 10.0;
    for row in (0..200).step_by(7) {
        rows[row][row % 8] = f64::NAN;
    }
    let laws = Laws::find(&rows).unwrap();
    let names = ["a", "b", "c", "total", "rate", "C", "F", "other"];
    let told: Vec<_> = laws
        .laws()
        .iter()
        .map(|law| (law.formula(&names), law.closeness(), law.outliers()))
        .collect();
    let expected: [(_, _, &[usize]); 3] = [
        ("rate = 100·a / b".to_owned(), Closeness::Rounding, &[60]),
        ("F = 1.8·C + 32".to_owned(), Closeness::Exact, &[]),
        ("total = a + b + c".to_owned(), Closeness::Exact, &[17]),
    ];
    assert_eq!(told, expected);
    assert_eq!(
        laws.laws()[1].rows(),
        rows.iter()
            .filter(|row| !(row[5] + row[6]).is_nan())
            .count()
    );
}

#[test]
fn a_long_exact_polynomial_a_conic_and_far_columns_are_found() {
    let wampler: Rows = (0..=20)
        .map(f64::from)
        .map(|x| vec![x, (0..6).map(|a| x.powi(a)).sum()])
        .collect();
    assert_eq!(formulas(&wampler), ["y = x⁵ + x⁴ + x³ + x² + x + 1"]);
    let conic = |t: f64| vec![t.cos() + 0.5 * t.sin(), t.sin()];
    assert_eq!(
        terms(&only(&(0..80).map(f64::from).map(conic).collect()), 2),
        [[0, 0], [0, 2], [1, 1], [2, 0]]
    );
    let rng = &mut Rng::with_seed(4);
    let times = table(100, || {
        let start = 1.7e9 + f64::from(rng.u32(..100_000));
        let length = f64::from(rng.u32(..5000));
        vec![start, length, start + length]
    });
    assert_eq!(formulas(&times), ["z = x + y"]);
}

#[test]
fn the_noise_is_found_and_the_error_bars_cover_the_truth() {
    let rng = &mut Rng::with_seed(6);
    let mut covered = 0;
    for trial in 0..60 {
        let (absolute, relative) = [(0.05, 0.0), (0.0, 0.01)][trial % 2];
        let mut rows = table(300, || {
            let x = 3.0 * normal(rng);
            let z = (0.7 * normal(rng)).exp();
            vec![
                x,
                z,
                2.6371 * x * z * (1.0 + relative * normal(rng)) + absolute * normal(rng),
            ]
        });
        for row in 0..15 {
            rows[20 * row][2] += 30.0;
        }
        let law = only(&rows);
        assert!(
            (0..15).all(|row| law.outliers().contains(&(20 * row))) && law.outliers().len() < 17,
            "{law}"
        );
        let all = |part: fn(&stable_border_basis::ColumnNoise) -> f64| {
            law.noise()
                .iter()
                .map(|noise| part(noise).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        assert!(
            (all(|noise| noise.absolute()) - absolute).abs() < 0.01
                && (all(|noise| noise.relative()) - relative).abs() < 0.002,
            "trial {trial}: {:?}",
            law.noise()
        );
        let coefficient = *law.polynomial().terms().last().unwrap().1;
        let error = law.error_bars().standard_errors()[1];
        let truth = if law.subject() == 2 {
            -2.6371
        } else {
            -1.0 / 2.6371
        };
        covered += usize::from((coefficient - truth).abs() < 1.97 * error);
    }
    assert!((53..60).contains(&covered), "{covered} of 60");
}

#[test]
fn repeated_rows_neither_hide_a_law_nor_shrink_its_error_bar() {
    let heights = |rows: usize| -> Rows {
        let inches = (0..rows).map(|i| (69 + i * 7 % 19) as f64);
        inches
            .map(|inches| vec![inches, (2.54 * inches).round() / 100.0])
            .collect()
    };
    let [few, many] = [38, 1900].map(|rows| only(&heights(rows)).error_bars().standard_errors()[1]);
    assert!((many / few - 1.0).abs() < 1e-6, "{few} {many}");

    let rng = &mut Rng::with_seed(1);
    let mut rows = heights(600);
    for row in rows.iter_mut() {
        row.push(rng.f64());
    }
    assert_eq!(terms(&only(&rows), 3).len(), 2);
}

#[test]
fn a_term_that_is_zero_does_not_turn_codes_into_a_law() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        // The code takes three values, and the wage is zero where the flag is not.
        let rows = table(400, || {
            let flag = f64::from(rng.u8(..2));
            let wage = f64::from(rng.u16(..)) / 1e3;
            vec![
                f64::from(rng.u8(..3)),
                f64::from(rng.u8(90..200)),
                flag,
                (1.0 - flag) * wage,
            ]
        });
        assert_eq!(formulas(&rows), [""; 0], "seed {seed}");
    }
}

#[test]
fn a_search_is_the_same_on_any_threads_and_can_be_cancelled() {
    faer::disable_global_parallelism();
    let rows = FORMULAS[2].table(400, 9, 0.002, &mut Rng::with_seed(7));
    let laws = Laws::find(&rows).unwrap();
    #[cfg(feature = "parallel")]
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        assert_eq!(pool.install(|| Laws::find(&rows).unwrap()), laws);
    }
    let until_a_law = |progress: stable_border_basis::LawsProgress| match progress.laws() {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let cancelled = Laws::builder()
        .compute_with_progress(&rows, until_a_law)
        .unwrap();
    assert!(laws.is_complete() && !cancelled.is_complete() && cancelled.laws() == laws.laws());
}

#[cfg(feature = "serde")]
#[test]
fn laws_survive_saving_and_damage_is_refused() {
    let laws = Laws::find(FORMULAS[2].table(100, 4, 0.002, &mut Rng::with_seed(8))).unwrap();
    let text = serde_json::to_string(&laws).unwrap();
    assert_eq!(serde_json::from_str::<Laws>(&text).unwrap(), laws);
    for (good, bad) in [
        ("\"format\":4", "\"format\":2"),
        ("\"subject\":", "\"subject\":9"),
        ("\"noisy\"", "\"exact\""),
        ("\"limit\":\"", "\"limit\":\"-"),
    ] {
        assert!(
            text.contains(good) && serde_json::from_str::<Laws>(&text.replace(good, bad)).is_err(),
            "{bad}"
        );
    }
    let sample =
        std::fs::read_to_string(crate::common::data_folder().join("stored-format-5.json")).unwrap();
    let stored: Laws = serde_json::from_str(&sample).unwrap();
    assert_eq!(stored.laws()[0].to_string(), "z = 2·x·y");
    assert_eq!(
        stored.laws()[0].broken_by([[2.0, 3.0, 12.0], [2.0, 3.0, 13.0]]),
        Ok(vec![1])
    );
}

#[test]
fn bad_tables_are_named() {
    assert_eq!(
        Laws::find([[1.0, 2.0]; 3]),
        Err(Error::TooFewRows {
            found: 3,
            needed: 4
        })
    );
    assert_eq!(Laws::find([[f64::NAN; 2]; 9]), Err(Error::NoNumericColumn));
    assert_eq!(
        Laws::find([[1.0; 251]; 9]),
        Err(Error::TooManyVariables {
            found: 251,
            limit: 250
        })
    );
    assert!(matches!(
        Laws::find([[1.0, f64::INFINITY]; 9]),
        Err(Error::InvalidCoordinate {
            row: 0,
            column: 1,
            ..
        })
    ));
    assert!(matches!(
        Laws::builder()
            .tolerances([0.1, -1.0])
            .compute([[1.0; 2]; 9]),
        Err(Error::InvalidTolerance { column: 1, .. })
    ));
    for rows in [
        vec![vec![1.0; 3]; 9],
        vec![
            vec![1e300, 0.0],
            vec![-1e-300, 1.0],
            vec![5.0, f64::NAN],
            vec![0.0, 0.0],
        ],
    ] {
        assert_eq!(Laws::find(rows).unwrap().laws(), []);
    }
}

#[test]
fn the_short_text_of_a_law_holds_far_from_the_origin() {
    let rng = &mut Rng::with_seed(31);
    let row = |_| {
        let x = 3000.0 + rng.f64();
        [x, 0.37 * (x - 3000.3).powi(2) + 1e-6 * normal(rng)]
    };
    let rows: Vec<_> = (0..300).map(row).collect();
    let laws = Laws::find(&rows).unwrap();
    let text = laws.laws()[0].readable().to_string();
    let f: Polynomial = Variables::new(["x", "y"]).parse(&text, 53).unwrap();
    assert!(
        rows.iter().all(|row| f.evaluate(row).unwrap().abs() < 1e-4),
        "{text}"
    );
}
