//! What holds for every law that is found.

use fastrand::Rng;
use stable_border_basis::{Closeness, Law, Laws};

use super::arithmetic::evaluate;
use super::everyday::to_decimals;
use super::{only, table, terms};
use crate::common::shapes::{Rows, normal};

const NAMES: [&str; 3] = ["a", "b", "y"];

/// A column y from the columns a and b, and two random numbers.
type Family = fn(f64, f64, [f64; 2]) -> f64;

const FAMILIES: [Family; 7] = [
    |a, _, [_, q]| a + 20.0 * q,
    |a, b, [p, q]| p * a * b + 9.0 * q,
    |a, b, [p, _]| 700.0 * p * a / b,
    |a, _, [p, q]| 300.0 + q * a + 0.1 * p * a * a,
    |a, _, [p, q]| 90.0 * p * a / (a + 4.0 * q),
    |a, _, [p, q]| 9.0 * p * a.powf(0.37 * q),
    |a, _, [p, q]| 500.0 * p * (-0.04 * q * a).exp(),
];

/// With y to two decimals, and relative `noise` in it.
fn generate(family: Family, rows: usize, noise: f64, rng: &mut Rng) -> Rows {
    let numbers = [1.0 + rng.f64(), 1.0 + rng.f64()];
    table(rows, || {
        let a = f64::from(rng.u32(10..500)) / 10.0;
        let b = f64::from(rng.u32(2..60));
        vec![
            a,
            b,
            to_decimals(family(a, b, numbers) * (1.0 + noise * normal(rng)), 2),
        ]
    })
}

/// The share of the `rows` at which the printed formula, solved for y, holds as closely as the law claims.
fn share_as_claimed(law: &Law, rows: &Rows) -> f64 {
    let formula = law.formula(&NAMES);
    let expression = formula
        .strip_prefix("y = ")
        .unwrap_or_else(|| panic!("{formula}"));
    let holds = |row: &&Vec<f64>| {
        let miss = (evaluate(expression, &NAMES, row) - row[2]).abs();
        match law.closeness() {
            Closeness::Noisy { share, .. } => miss <= 1.1 * share * row[2].abs(),
            Closeness::Rounding => miss <= 0.0075,
            _ => miss <= 1e-12 * row[2].abs(),
        }
    };
    rows.iter().filter(holds).count() as f64 / rows.len() as f64
}

#[test]
fn the_printed_formula_holds_as_closely_as_it_claims() {
    let rng = &mut Rng::with_seed(1);
    for (number, family) in FAMILIES.into_iter().enumerate() {
        for noise in [0.0, 0.0, 0.0005, 0.003] {
            let rows = generate(family, 150, noise, rng);
            let laws = Laws::builder().solve_for(2).compute(&rows).unwrap();
            let law = laws
                .iter()
                .next()
                .unwrap_or_else(|| panic!("no law in family {number} at {noise}"));
            assert!(
                share_as_claimed(law, &rows) >= 0.93,
                "{law} holds {}",
                law.closeness()
            );
        }
    }
}

#[test]
fn a_shifted_column_gives_the_same_terms_and_a_true_formula() {
    let rng = &mut Rng::with_seed(2);
    for family in [FAMILIES[0], FAMILIES[3]] {
        let rows = generate(family, 120, 0.0005, rng);
        let law = only(&rows);
        for shift in [1950.0, -40_000.0] {
            let shifted = |row: &Vec<f64>| vec![to_decimals(row[0] + shift, 1), row[1], row[2]];
            let rows: Rows = rows.iter().map(shifted).collect();
            let laws = Laws::builder().solve_for(2).compute(&rows).unwrap();
            let other = laws
                .laws()
                .first()
                .unwrap_or_else(|| panic!("{law} is lost at {shift}"));
            assert_eq!(
                (terms(other, 3), other.outliers()),
                (terms(&law, 3), law.outliers()),
                "{other}"
            );
            assert!(share_as_claimed(other, &rows) >= 0.93, "{other}");
        }
    }
}

#[test]
fn the_order_of_the_rows_changes_nothing_at_any_size() {
    let rng = &mut Rng::with_seed(3);
    // On both sides of the sizes of the samples.
    for (family, count) in FAMILIES
        .into_iter()
        .zip([20, 192, 193, 1024, 1025, 4096, 9000])
    {
        let mut rows = generate(family, count, 0.001, rng);
        let told = |rows: &Rows| -> Vec<_> {
            let laws = Laws::find(rows).unwrap();
            laws.iter()
                .map(|law| (law.to_string(), law.closeness(), law.outliers().len()))
                .collect()
        };
        let expected = told(&rows);
        assert_eq!(expected.len(), 1, "{count} rows");
        rows.reverse();
        assert_eq!(told(&rows), expected);
        rng.shuffle(&mut rows);
        assert_eq!(told(&rows), expected);
        rows.sort_by(|a, b| a[2].total_cmp(&b[2]));
        assert_eq!(told(&rows), expected);
    }
}

#[test]
fn error_bars_cover_whichever_column_has_the_noise() {
    const SLOPE: f64 = 1.7364;
    const TRIALS: usize = 20;
    let rng = &mut Rng::with_seed(4);
    for noise in [[0.0, 0.04], [0.04, 0.0], [0.03, 0.03]] {
        let mut covered = 0;
        for _ in 0..TRIALS {
            let rows = table(5000, || {
                let x = 1.0 + 20.0 * rng.f64();
                vec![
                    x * (1.0 + noise[0] * normal(rng)),
                    SLOPE * x * (1.0 + noise[1] * normal(rng)),
                ]
            });
            let law = only(&rows);
            let truth = if law.subject() == 1 {
                SLOPE
            } else {
                SLOPE.recip()
            };
            let coefficient = -law.polynomial().terms().last().unwrap().1;
            covered += usize::from(
                (coefficient - truth).abs() <= 2.0 * law.error_bars().standard_errors()[1],
            );
        }
        assert!(covered >= TRIALS - 3, "{covered} of {TRIALS} at {noise:?}");
    }
}
