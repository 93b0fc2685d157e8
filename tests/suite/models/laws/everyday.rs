//! The tables that a user tries first.

use fastrand::Rng;
use stable_border_basis::{Closeness, Error, Laws};

use super::{formulas, only, table, terms};
use crate::common::shapes::{Rows, normal};

pub fn to_decimals(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

fn cents(rng: &mut Rng, most: u32) -> f64 {
    f64::from(rng.u32(100..100 * most)) / 100.0
}

#[test]
fn a_line_at_whole_numbers_is_found() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let row = |x: f64| vec![x, to_decimals(1.83 * x + 6.2 + 0.05 * normal(rng), 2)];
        let law = only(&(1..=20).map(f64::from).map(row).collect());
        assert_eq!(terms(&law, 2), [[0, 0], [0, 1], [1, 0]], "{law}");
        assert_eq!((law.subject(), law.outliers()), (1, &[][..]), "{law}");
    }
}

#[test]
fn a_fare_keeps_its_small_constant() {
    let rng = &mut Rng::with_seed(1);
    let law = only(&table(60, || {
        let distance = f64::from(rng.u32(10..400)) / 10.0;
        vec![distance, to_decimals(1.873 * distance + 0.9, 2)]
    }));
    assert_eq!(law.closeness(), Closeness::Rounding);
    assert!(
        (law.predict([[0.0, f64::NAN]]).unwrap()[0] - 0.9).abs() < 0.003,
        "{law}"
    );
}

#[test]
fn a_term_that_explains_the_strays_wins() {
    let rng = &mut Rng::with_seed(2);
    let law = only(&table(400, || {
        let goods = cents(rng, 300);
        let rebate = if rng.u8(..40) == 0 {
            cents(rng, 20)
        } else {
            0.0
        };
        let postage = cents(rng, 15);
        vec![
            goods,
            postage,
            rebate,
            to_decimals(goods + postage - rebate, 2),
        ]
    }));
    assert_eq!(law.columns(), [0, 1, 2, 3]);
    assert_eq!(
        (law.closeness(), law.outliers()),
        (Closeness::Exact, &[][..])
    );
}

#[test]
fn rows_that_are_off_by_a_cent_or_a_millisecond_are_named() {
    let rng = &mut Rng::with_seed(3);
    let mut ledger = table(300, || {
        let parts = [cents(rng, 9000), cents(rng, 9000)];
        vec![parts[0], parts[1], to_decimals(parts[0] + parts[1], 2)]
    });
    ledger[7][2] = to_decimals(ledger[7][2] + 0.01, 2);
    let mut times = table(300, || {
        let start = 1.6e12 + rng.u64(..9_000_000_000) as f64;
        let duration = f64::from(rng.u32(1..4000));
        vec![start, duration, start + duration]
    });
    times[7][2] += 1.0;
    for rows in [ledger, times] {
        let law = only(&rows);
        assert_eq!(law.to_string(), "z = x + y");
        assert_eq!(
            (law.closeness(), law.outliers()),
            (Closeness::Exact, &[7][..])
        );
    }
}

#[test]
fn a_law_that_three_rows_in_ten_break_is_found_but_not_one_that_half_do() {
    for (broken, expected) in [(60, &["z = x + y"][..]), (100, &[])] {
        let rng = &mut Rng::with_seed(4);
        let mut rows = table(200, || {
            let parts = [(); 2].map(|()| f64::from(rng.u32(1..5000)));
            vec![parts[0], parts[1], parts[0] + parts[1]]
        });
        for row in &mut rows[..broken] {
            row[2] = f64::from(rng.u32(1..10_000));
        }
        assert_eq!(formulas(&rows), expected);
        for law in Laws::find(&rows).unwrap().iter() {
            assert_eq!(law.outliers(), Vec::from_iter(0..broken));
        }
    }
}

#[test]
fn ten_rows_give_a_product_of_powers() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let law = only(&table(10, || {
            let [mass, speed] = [(); 2].map(|()| to_decimals(1.0 + 4.0 * rng.f64(), 3));
            vec![
                mass,
                speed,
                to_decimals(0.5 * mass * speed * speed * (1.0 + 0.001 * normal(rng)), 4),
            ]
        }));
        assert_eq!(terms(&law, 3), [[0, 0, 1], [1, 2, 0]], "{law}");
    }
}

#[test]
fn a_saturation_is_a_law_and_a_decay_to_a_level_is_a_tie() {
    let curve = |function: fn(f64) -> f64| -> Rows {
        let inputs = (1..=80).map(|step| f64::from(step) / 4.0);
        inputs
            .map(|x| vec![x, to_decimals(function(x), 4)])
            .collect()
    };
    assert_eq!(
        formulas(&curve(|x| 7.0 * x / (x + 2.0))),
        ["y = 7·x / (x + 2)"]
    );
    let laws = Laws::find(curve(|x| 60.0 * (-x / 5.0).exp() + 18.0)).unwrap();
    assert!(laws.is_empty(), "{:?}", laws.iter().next());
    assert_eq!(laws.ties(), [[0, 1]]);
}

#[test]
fn the_states_of_loops_give_all_their_invariants() {
    let mut sums: Rows = Vec::new();
    for end in 1..14 {
        let mut sum = 0.0;
        for count in (1..=end).map(f64::from) {
            sum += count * count;
            sums.push(vec![f64::from(end), sum, count, count]);
        }
    }
    let mut euclid: Rows = Vec::new();
    for (x, y) in (1..26).flat_map(|x| (1..26).map(move |y| (x, y))) {
        let mut first = [x, 1, 0];
        let mut second = [y, 0, 1];
        while second[0] > 0 {
            let quotient = first[0] / second[0];
            (first, second) = (second, [0, 1, 2].map(|i| first[i] - quotient * second[i]));
            euclid.push(
                [x, y]
                    .into_iter()
                    .chain(first)
                    .chain(second)
                    .map(f64::from)
                    .collect(),
            );
        }
    }
    let invariants = [(sums, [2, 4]), (euclid, [3, 3])];
    for (rows, sizes) in invariants {
        let laws = Laws::find(&rows).unwrap();
        let holds = |law: &&stable_border_basis::Law| {
            law.closeness() == Closeness::Exact && law.outliers().is_empty()
        };
        let found: Vec<_> = laws
            .iter()
            .filter(holds)
            .map(|law| law.polynomial().terms().len())
            .collect();
        assert_eq!(found[..2], sizes, "{:?}", formulas(&rows));
        for law in laws.iter() {
            assert!(
                rows.iter()
                    .all(|row| law.polynomial().evaluate(row).unwrap().abs() < 1e-9),
                "{law}"
            );
        }
    }
}

#[test]
fn a_relation_that_holds_only_where_a_flag_is_set_is_no_law() {
    let rng = &mut Rng::with_seed(5);
    let rows = table(26, || {
        let time = f64::from(rng.u32(20..700));
        let has_ended = rng.bool();
        let seen = if has_ended {
            time
        } else {
            (time * rng.f64()).round()
        };
        vec![time, seen, f64::from(has_ended)]
    });
    assert_eq!(formulas(&rows), [""; 0]);
}

#[test]
fn a_product_with_a_rare_flag_and_a_computed_ratio_are_found_in_a_wide_table() {
    let rng = &mut Rng::with_seed(7);
    let rows = table(900, || {
        let years = f64::from(rng.u8(6..20));
        let flag = f64::from(rng.u8(..7) == 0);
        let bill = cents(rng, 200);
        let days = f64::from(rng.u8(25..36));
        let mut row = vec![years, flag, years * flag, bill / days, bill, days];
        row.extend((0..20).map(|_| f64::from(rng.u8(..50))));
        row
    });
    let mut found = formulas(&rows);
    found.sort();
    assert_eq!(found, ["x3 = x1·x2", "x4 = x5 / x6"]);
}

#[test]
fn a_law_is_solved_for_the_column_that_is_named() {
    let rng = &mut Rng::with_seed(6);
    let rows = table(80, || {
        let [a, b, c] = [(); 3].map(|()| f64::from(rng.u32(1..90)));
        vec![a, b, a * b, c, 3.0 * c, rng.f64()]
    });
    let solved = |column: usize| -> Result<Vec<String>, Error> {
        let laws = Laws::builder().solve_for(column).compute(&rows)?;
        Ok(laws
            .iter()
            .map(|law| law.formula(&["a", "b", "area", "c", "triple", "other"]))
            .collect())
    };
    assert_eq!(solved(0).unwrap(), ["a = area / b"]);
    assert_eq!(solved(3).unwrap(), ["c = triple / 3"]);
    assert_eq!(solved(5).unwrap(), [""; 0]);
    assert_eq!(
        solved(6),
        Err(Error::UnknownVariable {
            variable: 6,
            variables: 6
        })
    );
}
