//! "Exactly" and "to rounding" are checked here as a user would check them, on tables that only just hold or fail.

use fastrand::Rng;
use stable_border_basis::{BigRational, Closeness, Law, Laws, Variables};

use crate::common::shapes::normal;

/// The cells as text, with the decimals of each column.
struct Typed {
    cells: Vec<Vec<String>>,
    decimals: [usize; 3],
}

/// Two inputs and a result. The result is exact, rounded, computed before the inputs were rounded, or has a little noise.
fn typed_table(rng: &mut Rng) -> Typed {
    let formulas: [fn(f64, f64) -> f64; 5] = [
        |x, _| 1.8 * x + 32.0,
        |x, y| x + y,
        |x, y| x * y,
        |x, _| 0.731 * x,
        |x, y| 100.0 * x / y,
    ];
    let formula = formulas[rng.usize(..formulas.len())];
    let decimals = [rng.usize(..2), rng.usize(..2), rng.usize(..4)];
    let noise = [0.0, 0.0, 0.1, 0.4, 2.0][rng.usize(..5)] / 10f64.powi(decimals[2] as i32);
    let step = [0.0, 0.0, 1.0, 50.0][rng.usize(..4)];
    let uses_typed_inputs = rng.u8(..3) > 0;
    let mut cells = Vec::new();
    for row in 1..=[5, 7, 12, 40, 150][rng.usize(..5)] {
        let x = if step > 0.0 {
            step * f64::from(row)
        } else {
            10.0 + 190.0 * rng.f64()
        };
        let mut inputs = [x, 20.0 + 70.0 * rng.f64()];
        let mut texts: Vec<String> = (0..2)
            .map(|j| format!("{:.*}", decimals[j], inputs[j]))
            .collect();
        if uses_typed_inputs {
            inputs = [0, 1].map(|j| texts[j].parse().unwrap());
        }
        texts.push(format!(
            "{:.*}",
            decimals[2],
            formula(inputs[0], inputs[1]) + noise * normal(rng)
        ));
        cells.push(texts);
    }
    Typed { cells, decimals }
}

fn numbers(row: &[String]) -> Vec<f64> {
    row.iter().map(|cell| cell.parse().unwrap()).collect()
}

/// Whether the formula, as printed, is true in rational arithmetic for the cells as typed.
fn is_true_as_printed(law: &Law, row: &[String]) -> bool {
    let formula = law
        .formula(&["x", "y", "z"])
        .replace('²', "^2")
        .replace('·', "*")
        .replace('−', "-");
    let value = |side: &str| -> BigRational {
        let mut text = side.to_owned();
        for (name, cell) in ["x", "y", "z"].into_iter().zip(row) {
            text = text.replace(name, &format!("({cell})"));
        }
        let constant = Variables::new(["u"]).parse_rational(&text).unwrap();
        constant.evaluate(&[BigRational::default()]).unwrap()
    };
    let (left, right) = formula.split_once(" = ").unwrap();
    value(left) == value(right)
}

/// Whether the polynomial changes sign among the corners of the box of three quarters of each last digit.
fn is_within_digits(law: &Law, row: &[f64], decimals: [usize; 3]) -> bool {
    let at_corner = |corner: usize| {
        let moved =
            |j: usize| row[j] + [-0.75, 0.75][corner >> j & 1] / 10f64.powi(decimals[j] as i32);
        let mut point: Vec<f64> = (0..3).map(moved).collect();
        if law.has_logarithms() {
            point.extend((0..3).map(|j| moved(j).ln()));
        }
        law.polynomial().evaluate(&point).unwrap()
    };
    (0..8).any(|corner| at_corner(corner) <= 0.0) && (0..8).any(|corner| at_corner(corner) >= 0.0)
}

#[test]
fn each_claim_is_true_of_every_row_that_is_no_outlier() {
    let rng = &mut Rng::with_seed(1);
    let mut claims = [0; 3];
    for _ in 0..150 {
        let table = typed_table(rng);
        let laws = Laws::find(table.cells.iter().map(|row| numbers(row))).unwrap();
        for law in laws.iter() {
            let mut inliers = table
                .cells
                .iter()
                .enumerate()
                .filter(|(row, _)| !law.outliers().contains(row));
            let (kind, holds) = match law.closeness() {
                Closeness::Exact => (0, inliers.all(|(_, row)| is_true_as_printed(law, row))),
                Closeness::Rounding => (
                    1,
                    inliers.all(|(_, row)| is_within_digits(law, &numbers(row), table.decimals)),
                ),
                _ => (2, true),
            };
            assert!(
                holds,
                "{law} does not hold {} in {:?}",
                law.closeness(),
                table.cells
            );
            claims[kind] += 1;
        }
    }
    assert!(claims.iter().all(|&count| count >= 15), "{claims:?}");
}
