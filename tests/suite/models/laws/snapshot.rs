//! The answers on about a hundred small tables, pinned so that any change of one shows in a diff.
//!
//! The snapshot records what the search says, and not what is right. To accept new answers, run this test with
//! `UPDATE_SNAPSHOT=1`, and read the diff of `tests/data/laws.txt`.

use fastrand::Rng;
use stable_border_basis::Laws;

use super::everyday::to_decimals;
use crate::common::data_folder;
use crate::common::shapes::{Rows, normal};

/// Gives the row with this index, counted from 1.
type Family = fn(f64, &mut Rng) -> Vec<f64>;

const SIZES: [u32; 4] = [5, 8, 20, 60];

fn whole(top: u32, rng: &mut Rng) -> f64 {
    f64::from(rng.u32(1..top))
}

fn measured(low: f64, high: f64, rng: &mut Rng) -> f64 {
    to_decimals(low + (high - low) * rng.f64(), 2)
}

/// A reading with this relative `noise`, to three decimals.
fn read(value: f64, noise: f64, rng: &mut Rng) -> f64 {
    to_decimals(value * (1.0 + noise * normal(rng)), 3)
}

const FAMILIES: [(&str, Family); 26] = [
    ("y = 7x + 3", |i, _| vec![i, 7.0 * i + 3.0]),
    ("y = 1.8x + 32", |_, rng| {
        let fives = whole(60, rng);
        vec![5.0 * fives, 9.0 * fives + 32.0]
    }),
    ("z = x + y", |_, rng| {
        let [x, y] = [whole(90, rng), whole(90, rng)];
        vec![x, y, x + y]
    }),
    ("z = xy, but for row 3", |i, rng| {
        let [x, y] = [whole(40, rng), whole(40, rng)];
        vec![x, y, x * y + if i == 3.0 { 300.0 } else { 0.0 }]
    }),
    ("y = 9x² + 5x + 7", |i, _| {
        vec![i, 9.0 * i * i + 5.0 * i + 7.0]
    }),
    ("y = 25000x + 25", |i, _| {
        vec![i * i, 25_000.0 * i * i + 25.0]
    }),
    ("y = 1.19x, to cents", |_, rng| {
        let net = measured(1.0, 100.0, rng);
        vec![net, to_decimals(1.19 * net, 2)]
    }),
    ("z = x / y², rounded", |_, rng| {
        let [mass, height] = [measured(50.0, 110.0, rng), measured(1.5, 2.0, rng)];
        vec![mass, height, to_decimals(mass / (height * height), 1)]
    }),
    ("y = 0.0392x at round x, 1% noise", |i, rng| {
        vec![50.0 * i, read(1.96 * i, 0.01, rng)]
    }),
    ("y = 0.0392x + 12.4 at round x, noisy", |i, rng| {
        vec![
            100.0 * i,
            to_decimals(12.4 + 3.92 * i + 0.08 * normal(rng), 2),
        ]
    }),
    ("y = 24320 / x at round x, 1% noise", |i, rng| {
        let volume = 100.0 + 50.0 * i;
        vec![volume, read(24_320.0 / volume, 0.01, rng)]
    }),
    ("y = 2.3x + 4, much noise", |i, rng| {
        vec![i, to_decimals(2.3 * i + 4.0 + 0.7 * normal(rng), 2)]
    }),
    ("y² = x³, 0.1% noise", |_, rng| {
        let distance = measured(0.3, 30.0, rng);
        vec![distance, read(distance.powf(1.5), 0.001, rng)]
    }),
    ("z = xy / (x + y), 0.1% noise", |_, rng| {
        let [x, y] = [measured(5.0, 90.0, rng), measured(5.0, 90.0, rng)];
        vec![x, y, read(x * y / (x + y), 0.001, rng)]
    }),
    ("y = 1000·exp(−x / 2.5), whole", |i, _| {
        vec![i, (1000.0 * (-i / 2.5).exp()).round()]
    }),
    ("y = 5·exp(−x / 4) into noise", |i, rng| {
        vec![
            i,
            to_decimals(5.0 * (-i / 4.0).exp() + 0.02 * normal(rng), 3),
        ]
    }),
    ("y = 5230·exp(−x / 12), but 0 in row 4", |i, _| {
        vec![
            i,
            to_decimals(5230.0 * (-i / 12.0).exp() * f64::from(i != 4.0), 1),
        ]
    }),
    ("y doubles every other year", |i, rng| {
        vec![1970.0 + i, read(2300.0 * (0.5 * i).exp2(), 0.005, rng)]
    }),
    ("y = 3.4·x^0.72, 0.3% noise", |_, rng| {
        let x = to_decimals((6.0 * rng.f64()).exp(), 2);
        vec![x, read(3.4 * x.powf(0.72), 0.003, rng)]
    }),
    ("z = 1.7·x^0.31·y^0.64, 0.5% noise", |_, rng| {
        let [x, y] = [measured(1.0, 50.0, rng), measured(1.0, 50.0, rng)];
        vec![x, y, read(1.7 * x.powf(0.31) * y.powf(0.64), 0.005, rng)]
    }),
    ("x4 = x1·exp(x2·x3)", |_, rng| {
        let [capital, rate, years] = [whole(9000, rng), measured(0.01, 0.12, rng), whole(30, rng)];
        vec![
            capital,
            rate,
            years,
            to_decimals(capital * (rate * years).exp(), 2),
        ]
    }),
    ("x4 = x1 + x2 + a rare x3, noisy", |i, rng| {
        let [x, y] = [measured(10.0, 900.0, rng), measured(10.0, 900.0, rng)];
        let rare = measured(50.0, 400.0, rng) * f64::from(i % 15.0 == 2.0);
        vec![
            x,
            y,
            rare,
            to_decimals(x + y + rare + 0.05 * normal(rng), 2),
        ]
    }),
    ("y = sin(x)", |_, rng| {
        let x = measured(0.0, 6.0, rng);
        vec![x, to_decimals(x.sin(), 4)]
    }),
    ("y = tanh(x), 1% noise", |_, rng| {
        let x = measured(0.1, 3.0, rng);
        vec![x, read(x.tanh(), 0.01, rng)]
    }),
    ("unrelated whole numbers", |_, rng| {
        vec![whole(100, rng), whole(100, rng), whole(100, rng)]
    }),
    ("unrelated measurements", |i, rng| {
        vec![i, measured(0.0, 9.0, rng)]
    }),
];

fn answer(rows: &Rows) -> String {
    let laws = Laws::find(rows).unwrap();
    let mut parts = Vec::new();
    for law in laws.iter() {
        parts.push(format!(
            "{law}, {}, outliers {:?}",
            law.closeness(),
            law.outliers()
        ));
    }
    parts.extend(laws.ties().iter().map(|tie| format!("tie {tie:?}")));
    if parts.is_empty() {
        return "nothing".to_owned();
    }
    parts.join("; ")
}

#[test]
fn the_answers_are_those_of_the_snapshot() {
    let mut lines = Vec::new();
    for (seed, (name, family)) in (0..).zip(FAMILIES) {
        lines.push(name.to_owned());
        let rng = &mut Rng::with_seed(seed);
        for size in SIZES {
            let rows = (1..=size).map(|i| family(f64::from(i), rng)).collect();
            lines.push(format!("  {size} rows: {}", answer(&rows)));
        }
    }
    let path = data_folder().join("laws.txt");
    if std::env::var_os("UPDATE_SNAPSHOT").is_some() {
        std::fs::write(&path, lines.join("\n") + "\n").unwrap();
    }
    let snapshot = std::fs::read_to_string(path).unwrap();
    assert_eq!(snapshot.lines().count(), lines.len());
    let differs = |(old, new): &(&str, &String)| old != new;
    let changes: Vec<_> = snapshot.lines().zip(&lines).filter(differs).collect();
    assert!(changes.is_empty(), "{changes:#?}");
}
