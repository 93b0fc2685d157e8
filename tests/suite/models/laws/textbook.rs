//! The small tables of a first lab course.

use fastrand::Rng;
use stable_border_basis::{Closeness, Laws};

use super::everyday::to_decimals;
use super::{only, table, terms};
use crate::common::shapes::{Rows, normal};

fn tabulated(inputs: impl IntoIterator<Item = i32>, function: impl Fn(f64) -> f64) -> Rows {
    let row = |x: f64| vec![x, function(x)];
    inputs.into_iter().map(f64::from).map(row).collect()
}

fn is_exactly(rows: &Rows, formula: &str) {
    let law = only(rows);
    assert_eq!(
        (law.to_string().as_str(), law.closeness()),
        (formula, Closeness::Exact)
    );
    assert!(law.outliers().is_empty());
}

#[test]
fn a_few_exact_rows_are_enough() {
    is_exactly(
        &tabulated([-40, 5, 15, 35, 90], |c| 9.0 * c / 5.0 + 32.0),
        "y = 1.8·x + 32",
    );
    is_exactly(&tabulated(1..=5, |km| 12.0 * km + 3.0), "y = 12·x + 3");
    is_exactly(
        &tabulated(1..=6, |p| 4.0 * p * p + 7.0 * p + 2.0),
        "y = 4·x² + 7·x + 2",
    );
}

#[test]
fn a_sum_of_powers_is_found_although_its_rows_repeat() {
    let mut rows = Rows::new();
    for run in [9, 14, 20, 25, 30] {
        let mut sum = 0.0;
        for n in (1..=run).map(f64::from) {
            sum += n.powi(5);
            rows.push(vec![n, sum, f64::from(run)]);
        }
    }
    is_exactly(&rows, "y = x²·(x⁴/6 + 0.5·x³ + x²/2.4 − 1/12)");
}

#[test]
fn whole_coefficients_print_as_whole_numbers() {
    is_exactly(
        &tabulated(1..=12, |x| 25_000.0 * x + 25.0),
        "y = 25000·x + 25",
    );
    is_exactly(
        &tabulated(1..=30, |x| 12_345_678_901.0 * x + 7.0 * x * x),
        "y = x·(7·x + 12345678901)",
    );
}

#[test]
fn too_few_rows_are_named_as_the_reason() {
    let parabola = tabulated([1, 2, 3, 7], |x| 9.0 * x * x + 5.0 * x + 7.0);
    let laws = Laws::find(parabola).unwrap();
    assert!(
        laws.is_empty() && laws.unconfirmed() == [[0, 1]],
        "{laws:?}"
    );
    let line = Laws::find(tabulated(1..=4, |x| 2.0 * x + 1.0)).unwrap();
    assert_eq!(line.unconfirmed(), [[0, 1]]);
    let unrelated = Laws::find([
        [3.0, 71.0],
        [58.0, 12.0],
        [20.0, 33.0],
        [91.0, 64.0],
        [44.0, 97.0],
    ])
    .unwrap();
    assert!(unrelated.is_empty() && unrelated.unconfirmed().is_empty());

    #[cfg(feature = "serde")]
    {
        let stored = r#"{"format":12,"laws":[],"ties":[],"complete":true,"unconfirmed":[[0,1]]}"#;
        assert_eq!(serde_json::to_string(&laws).unwrap(), stored);
        for text in [stored, "[12,[],[],true,[[0,1]]]"] {
            assert_eq!(serde_json::from_str::<Laws>(text).unwrap(), laws);
        }
        assert_eq!(
            serde_json::from_str::<Laws>("[5,[],[],true]").unwrap(),
            unrelated
        );
    }
}

#[test]
fn round_settings_hide_no_noise_and_few_rows_accuse_only_gross_errors() {
    let readings = |last: f64| -> Rows {
        let stretches = [2.06, 6.18, 10.3, 14.43, last];
        (0..5)
            .map(|i| vec![50.0 + 100.0 * i as f64, stretches[i]])
            .collect()
    };
    let law = only(&readings(18.75));
    assert!(
        matches!(law.closeness(), Closeness::Noisy { share, .. } if share < 0.02),
        "{law}"
    );
    assert!(law.outliers().is_empty());
    assert_eq!(only(&readings(28.54)).outliers(), [4]);
}

#[test]
fn growth_by_the_year_is_an_exponential_from_a_year_in_the_table() {
    for (seed, rate) in [(1, 0.3), (2, 0.5), (3, -0.2)] {
        let rng = &mut Rng::with_seed(seed);
        let mut row = |year: f64| {
            let count = 2300.0 * (rate * (year - 1971.0)).exp() * (1.0 + 0.004 * normal(rng));
            vec![year, to_decimals(count, 1)]
        };
        let law = only(&(1971..1983).map(f64::from).map(&mut row).collect());
        assert!(law.to_string().contains("·(x − 1977))"), "{law}");
        let predicted = law.predict([[1990.0, f64::NAN]]).unwrap()[0];
        assert!(
            (predicted / (2300.0 * (19.0 * rate).exp()) - 1.0).abs() < 0.03,
            "{law}"
        );
    }
}

#[test]
fn free_powers_and_a_factor_before_an_exponential_are_found() {
    let rng = &mut Rng::with_seed(1);
    let output = only(&table(30, || {
        let [a, b] = [0; 2].map(|_| to_decimals(10.0 + 500.0 * rng.f64(), 2));
        vec![
            a,
            b,
            to_decimals(
                1.7 * a.powf(0.31) * b.powf(0.64) * (1.0 + 0.005 * normal(rng)),
                3,
            ),
        ]
    }));
    assert!(
        (output.predict([[1.0, 1.0, f64::NAN]]).unwrap()[0] - 1.7).abs() < 0.05,
        "{output}"
    );
    let interest = only(&table(80, || {
        let [capital, rate, years] =
            [rng.u32(500..9000), rng.u32(10..120), rng.u32(1..30)].map(f64::from);
        vec![
            capital,
            rate / 1e3,
            years,
            to_decimals(capital * (rate * years / 1e3).exp(), 2),
        ]
    }));
    assert_eq!(interest.formula(&["P", "r", "t", "A"]), "A = P·exp(r·t)");
}

/// The cells were stored in single precision, and a column is there twice in different units.
#[test]
fn a_rare_term_is_part_of_the_law_and_single_precision_is_rounding() {
    let rng = &mut Rng::with_seed(2);
    let stored = |value: f64| format!("{:.9e}", value as f32).parse().unwrap();
    let rows = table(300, || {
        let [power, gas, steam] = [0; 3].map(|_| (9.0 + 6.0 * rng.f64()).exp().round());
        let steam = if rng.u8(..30) == 0 { steam } else { 0.0 };
        [
            gas / 100.0,
            power,
            gas,
            steam,
            1.000_000_1 * (power + gas + steam),
        ]
        .map(stored)
        .to_vec()
    });
    let laws = Laws::find(rows).unwrap();
    let sizes: Vec<_> = laws
        .iter()
        .map(|law| (law.columns().len(), law.outliers().len()))
        .collect();
    assert_eq!(sizes, [(2, 0), (4, 0)], "{laws:?}");
}

#[test]
fn three_products_of_signed_columns_are_found() {
    let rng = &mut Rng::with_seed(3);
    // Two vectors of which the second is made orthogonal to the first, so that no column is the result of the others.
    let law = only(&table(200, || {
        let [u, v] = [0; 2].map(|_| [0; 3].map(|_| normal(rng)));
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let orthogonal = [0, 1, 2].map(|j| v[j] - dot(u, v) / dot(u, u) * u[j]);
        [u, orthogonal].concat()
    }));
    assert_eq!(
        terms(&law, 6),
        [[0, 0, 1, 0, 0, 1], [0, 1, 0, 0, 1, 0], [1, 0, 0, 1, 0, 0]]
    );
}
