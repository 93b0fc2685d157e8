//! Saving and loading a fit.
#![cfg(feature = "serde")]

use serde_json::{Value, json};
use stable_border_basis::{EmpiricalPoints, PolynomialFit, Scalar, WideFloat};

use super::limits::over_many_decades;
use crate::common::{Wide, data_folder};

fn survives<T: Scalar>(fit: &PolynomialFit<T>, points: &EmpiricalPoints<T>) {
    let loaded: PolynomialFit<T> =
        serde_json::from_str(&serde_json::to_string(fit).unwrap()).unwrap();
    assert_eq!(&loaded, fit);
    assert_eq!(loaded.evaluate(points), fit.evaluate(points));
    assert_eq!(loaded.standard_errors(points), fit.standard_errors(points));
    assert_eq!(loaded.polynomial(), fit.polynomial());
}

/// xyz + 2x on the corners of a cube, twice each, with a fourth column that is the sum of the first two.
fn cube<T: Scalar>(bits: u32) -> (PolynomialFit<T>, EmpiricalPoints<T>) {
    let mut rows = Vec::new();
    let mut values = Vec::new();
    for row in 0..16 {
        let [x, y, z] = [0, 1, 2].map(|bit| f64::from(row >> bit & 1));
        rows.push([x + y, x, y, z].map(|cell| T::from_f64(cell, bits)));
        values.push(T::from_f64(
            x * y * z + 2.0 * x + if row < 8 { 0.01 } else { -0.01 },
            bits,
        ));
    }
    let points = EmpiricalPoints::new(rows, vec![T::from_f64(0.0, bits); 4]).unwrap();
    (PolynomialFit::new(&points, values).unwrap(), points)
}

#[test]
fn a_fit_survives_saving_in_every_scalar() {
    fn in_scalar<T: Scalar>(bits: u32) {
        let (fit, points) = cube::<T>(bits);
        survives(&fit, &points);
    }
    in_scalar::<f64>(53);
    for bits in [53, 100, 256] {
        in_scalar::<WideFloat>(bits);
    }
    in_scalar::<Wide>(300);
    // These were computed with more bits than they were given in.
    let (points, values) = over_many_decades();
    for degree in [3, 12] {
        survives(
            &PolynomialFit::builder()
                .degree(degree)
                .compute(&points, &values)
                .unwrap(),
            &points,
        );
    }
}

#[test]
fn format_eleven_opens_and_damage_is_refused() {
    let text = std::fs::read_to_string(data_folder().join("stored-format-11.json")).unwrap();
    let fit: PolynomialFit = serde_json::from_str(&text).unwrap();
    let new = [[1.0, 0.5, 0.5, 0.5], [0.0, 0.5, 0.5, 0.5]];
    assert!((fit.evaluate(new).unwrap()[0] - 1.125).abs() < 1e-12);
    assert_eq!(fit.unsupported(new).unwrap(), [1]);

    for (place, damage) in [
        ("/format", json!(10)),
        ("/rows", json!(0)),
        ("/limit", json!("none")),
        ("/noise", json!("NaN")),
        ("/model/bits", json!(7)),
        ("/model/exponent", json!(i32::MIN)),
        ("/model/shares", json!(["1"])),
        ("/model/shares/0", json!("inf")),
        ("/model/axes", json!([])),
        ("/model/axes/1/roots", json!([])),
        ("/model/stages/1/weights", json!(["1"])),
        ("/model/stages/1/starts/0/term", json!([0, 0, 0, 2])),
        ("/model/stages/1/starts/0/parents/0/1", json!(5)),
        ("/model/relations/0/0/starts", json!([])),
    ] {
        let mut stored: Value = serde_json::from_str(&text).unwrap();
        *stored.pointer_mut(place).unwrap() = damage;
        assert!(
            serde_json::from_value::<PolynomialFit>(stored).is_err(),
            "{place}"
        );
    }
}
