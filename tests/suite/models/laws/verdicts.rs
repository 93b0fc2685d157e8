//! Tables on which one part of the score or of the verdict decides.

use fastrand::Rng;
use stable_border_basis::Laws;

use super::everyday::to_decimals;
use super::{only, table, terms};
use crate::common::generate::evenly;
use crate::common::shapes::{Rows, normal};
use crate::common::tables::typed;

fn between(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low + (high - low) * rng.f64()
}

#[test]
fn a_line_that_fails_in_one_region_is_no_law_with_strays() {
    let rng = &mut Rng::with_seed(1);
    let rows = table(300, || {
        let load = between(1.0, 10.0, rng);
        let stretch = if load < 8.0 {
            2.0 * load + 1.0
        } else {
            20.0 + 5.0 * (load - 8.0).powi(2)
        };
        vec![
            to_decimals(load, 3),
            to_decimals(stretch + 0.01 * normal(rng), 3),
        ]
    });
    assert!(Laws::find(rows).unwrap().is_empty());
}

#[test]
fn a_parabola_on_a_dozen_rows_may_miss_by_the_error_of_its_fit() {
    let mut found = 0;
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let rows = table(12, || {
            let x = to_decimals(between(1.0, 9.0, rng), 2);
            vec![
                x,
                to_decimals(3.0 * x * x + 2.0 * x + 5.0 + 0.05 * normal(rng), 2),
            ]
        });
        let laws = Laws::find(rows).unwrap();
        found += laws
            .laws()
            .iter()
            .filter(|law| terms(law, 2) == [[0, 0], [0, 1], [1, 0], [2, 0]])
            .count();
    }
    assert!(found >= 8, "{found}");
}

#[test]
fn a_row_beyond_rounding_is_named_although_noise_would_explain_it() {
    let mut named = 0;
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let mut rows = table(200, || {
            let net = to_decimals(between(1.0, 100.0, rng), 2);
            vec![net, to_decimals(1.19 * net, 2)]
        });
        rows[5] = vec![50.5, 60.11];
        let law = only(&rows);
        assert!(law.outliers().iter().all(|&row| row == 5), "{seed}");
        named += law.outliers().len();
    }
    assert!(named >= 6, "{named}");
}

#[test]
fn rows_of_zeros_tell_nothing_of_the_noise() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let rows = table(300, || {
            let hours = if rng.u8(..10) < 3 {
                between(1.0, 10.0, rng)
            } else {
                0.0
            };
            let rate = between(1.0, 5.0, rng);
            let output = hours * rate * (1.0 + 0.003 * normal(rng));
            vec![
                to_decimals(hours, 2),
                to_decimals(rate, 2),
                to_decimals(output, 3),
            ]
        });
        assert_eq!(terms(&only(&rows), 3), [[0, 0, 1], [1, 1, 0]]);
    }
}

#[test]
fn a_product_of_powers_does_not_lose_to_the_sum_of_its_logarithms() {
    let rng = &mut Rng::with_seed(3);
    let rows = table(8, || {
        let distance = between(-1.0, 3.4, rng).exp();
        let period = distance.powf(1.5) * (1.0 + 0.001 * normal(rng));
        vec![to_decimals(distance, 3), to_decimals(period, 3)]
    });
    assert_eq!(terms(&only(&rows), 2), [[0, 2], [3, 0]]);
}

#[test]
fn noise_that_could_be_in_any_column_is_put_in_the_subject() {
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let law = only(&table(200, || {
            let x = between(1.0, 9.0, rng);
            vec![x, 3.7 * x + 2.3 + 0.05 * normal(rng)]
        }));
        assert!(law.noise()[law.subject()].absolute() > 0.0, "{law}");
    }
}

#[test]
fn an_input_with_all_its_digits_gives_the_error_bars_of_a_regression() {
    let rng = &mut Rng::with_seed(4);
    let rows = table(400, || {
        let x = between(1.0, 9.0, rng);
        vec![x, 3.7183 * x * x * (1.0 + 0.01 * normal(rng))]
    });
    let law = only(&rows);
    let slope = law.polynomial().terms().nth(1).unwrap().1.abs();
    let relative_error = law.error_bars().standard_errors()[1] / slope;
    let ratio = relative_error / (0.01 / 400f64.sqrt());
    assert!((0.9..1.15).contains(&ratio), "{ratio}");
}

#[test]
fn logarithms_in_f32_of_a_few_values_have_no_further_term() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let rows = table(900, || {
            let income = 0.5 + 2.5 * f64::from(rng.u8(..27));
            let price = 100.0 + 1.3 * f64::from(rng.u8(..45));
            vec![income, to_decimals(price, 1), f64::from(income.ln() as f32)]
        });
        let laws = Laws::find(rows).unwrap();
        assert_eq!(laws.log_laws()[0].to_string(), "z = ln(x)");
    }
}

/// Smooth functions that no short law gives. Among so many quotients of polynomials, some come very close.
/// At 1% noise, three terms can be all that the rows tell of such a curve.
#[test]
fn close_approximations_of_smooth_curves_are_no_laws() {
    let curves: [fn(f64) -> f64; 5] = [
        f64::sin,
        f64::tanh,
        f64::atan,
        |x| 1.0 + (-x).exp(),
        |x| (-x).exp() + (-3.0 * x).exp(),
    ];
    for (seed, curve) in (0..).zip(curves) {
        for noise in [1e-2, 1e-3, 1e-5] {
            let rng = &mut Rng::with_seed(seed);
            let rows: Rows = table(120, || {
                let x = to_decimals(between(0.1, 3.0, rng), 3);
                vec![x, to_decimals(curve(x) + noise * normal(rng), 7)]
            });
            let laws = Laws::find(rows).unwrap();
            let most_terms = if noise < 1e-2 { 0 } else { 3 };
            for law in laws.iter() {
                assert!(
                    law.polynomial().terms().len() <= most_terms,
                    "{seed} {noise}: {law}"
                );
            }
        }
    }
}

#[test]
fn a_rate_that_saturates_beside_a_linear_one_is_found() {
    let rng = &mut Rng::with_seed(6);
    let law = only(&table(300, || {
        let dose = between(0.1, 6.0, rng);
        let level = between(0.1, 6.0, rng);
        vec![
            dose,
            level,
            3.3 * dose * dose / (1.7 + dose * dose) - 0.7 * level + 1e-4 * normal(rng),
        ]
    }));
    assert_eq!(law.polynomial().terms().len(), 5, "{law}");
}

#[test]
fn a_ratio_that_varies_by_a_third_is_no_law_however_many_decades_its_columns_span() {
    let rows = evenly(300).map(|[size, ratio]| {
        let first = (8.0 + 10.0 * size).exp();
        [first, first * (0.7 * (ratio - 0.5)).exp()].map(f64::round)
    });
    assert_eq!(Laws::find(rows).unwrap().iter().count(), 0);
}

#[test]
fn a_column_that_hardly_varies_neither_hides_a_law_nor_enters_it() {
    let bystanders: [fn(&mut Rng) -> f64; 3] = [
        |rng| f64::from(rng.u32(2011..2014)),
        |rng| f64::from(rng.u32(1_700_000_000..1_700_006_000)),
        |rng| to_decimals(1013.0 + 5.0 * normal(rng), 1),
    ];
    let rng = &mut Rng::with_seed(1);
    for bystander in bystanders {
        let rows = table(100, || {
            let width = to_decimals(between(8.0, 28.0, rng), 1);
            let length = to_decimals(between(8.0, 60.0, rng), 1);
            let mass = 0.37 * width * length * (1.0 + 0.005 * normal(rng));
            vec![width, length, to_decimals(mass, 2), bystander(rng)]
        });
        assert_eq!(terms(&only(&rows), 4), [[0, 0, 1, 0], [1, 1, 0, 0]]);
    }
}

#[test]
fn a_factor_that_hardly_varies_stays_where_the_rows_show_it() {
    let rng = &mut Rng::with_seed(1);
    let rows = table(100, || {
        let volume = to_decimals(between(1.0, 9.0, rng), 3);
        let kelvin = to_decimals(between(288.0, 298.0, rng), 2);
        let pressure = 8.3 * kelvin / volume * (1.0 + 0.001 * normal(rng));
        vec![volume, kelvin, to_decimals(pressure, 2)]
    });
    assert_eq!(terms(&only(&rows), 3), [[0, 1, 0], [1, 0, 1]]);
}

/// Its misses are a random walk, so the error bars of a line or a parabola would be many times too small.
#[test]
fn a_running_total_of_counts_is_no_law_of_the_day() {
    for seed in 0..20 {
        let rise = if seed < 10 { 0.05 } else { 0.0 };
        let rng = &mut Rng::with_seed(seed);
        let mut rows = Rows::new();
        let mut total = 0.0;
        for day in (1..=400).map(f64::from) {
            let expected = 5.0 + rise * day;
            total += (expected + expected.sqrt() * normal(rng)).round();
            rows.push(vec![day, total]);
        }
        let laws = Laws::find(rows).unwrap();
        assert!(laws.is_empty(), "seed {seed}: {}", laws.laws()[0]);
    }
}

#[test]
fn a_change_of_unit_is_not_repeated_inside_another_law() {
    let rng = &mut Rng::with_seed(1);
    let rows = table(300, || {
        let width = between(1.0, 9.0, rng);
        let length = between(1.0, 9.0, rng);
        let row = [width, 2.3 * width, length, 1.7 * length, width * length];
        row.map(|cell| typed(cell, 5)).to_vec()
    });
    let laws = Laws::find(rows).unwrap();
    let mut columns: Vec<usize> = laws.iter().map(|law| law.columns().len()).collect();
    columns.sort_unstable();
    assert_eq!(columns, [2, 2, 3]);
}
