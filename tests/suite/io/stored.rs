//! Stored results.
#![cfg(feature = "serde")]

use stable_border_basis::{BorderBasis, Scalar, Selection, StableOrderIdeal, Variety};

use crate::common::{Sample, Wide};

type Results<T> = (StableOrderIdeal<T>, BorderBasis<T>);

fn survives<T: Scalar>(bits: u32) {
    let ideal = StableOrderIdeal::builder()
        .compute(&Sample::named("line", "0.15").points::<T>(bits))
        .unwrap();
    let results: Results<T> = (ideal.clone(), ideal.border_basis().unwrap());
    assert_eq!(
        serde_json::from_str::<Results<T>>(&serde_json::to_string(&results).unwrap()).unwrap(),
        results
    );
}

#[test]
fn results_survive_saving() {
    survives::<f64>(53);
    survives::<Wide>(300);
}

#[test]
fn a_complete_run_must_have_all_its_steps() {
    let points = Sample::named("line", "0.15").doubles();
    let load =
        |value: &serde_json::Value| serde_json::from_value::<StableOrderIdeal>(value.clone());
    for degree in [0, 2, 9] {
        let ideal = StableOrderIdeal::builder()
            .max_degree(degree)
            .compute(&points)
            .unwrap();
        let mut stored = serde_json::to_value(&ideal).unwrap();
        // Format 1 is format 3 without its last field, by name or by position.
        let mut first =
            ["format", "points", "steps", "complete", "precision"].map(|key| stored[key].clone());
        first[0] = 1.into();
        for whole in [&stored, &first.to_vec().into()] {
            assert_eq!(load(whole).unwrap(), ideal);
        }
        stored["steps"] = serde_json::json!([]);
        assert_eq!(load(&stored).is_ok(), degree == 0);
    }
}

#[test]
fn format_one_opens_and_damage_is_refused() {
    let text =
        std::fs::read_to_string(crate::common::data_folder().join("stored-format-1.json")).unwrap();
    let (ideal, basis): Results<f64> = serde_json::from_str(&text).unwrap();
    assert_eq!(ideal.order_ideal().to_string(), "{1, y, y², y³}");
    assert_eq!(
        format!("{:.1}", basis.polynomials()[4]),
        "xy³ − 2.0e-2·y³ − 7.1y² − 7.4y + 13.5"
    );
    for (good, bad) in [
        ("\"format\":1", "\"format\":2"),
        ("[0,2]", "[0,7]"),
        ("\"0.15\"", "\"-1\""),
        ("\"tails\":[[", "\"tails\":[[\"1\","),
    ] {
        assert!(
            text.contains(good)
                && serde_json::from_str::<Results<f64>>(&text.replace(good, bad)).is_err(),
            "{bad}"
        );
    }
}

/// Both samples are of eight points near a circle of radius 5.
#[test]
fn formats_two_and_three_open() {
    let text = |name| std::fs::read_to_string(crate::common::data_folder().join(name)).unwrap();
    let circle: Variety = serde_json::from_str(&text("stored-format-2.json")).unwrap();
    assert!((circle.quadric().unwrap().semi_axes()[0] - 5.0).abs() < 0.01);
    assert!((circle.project([[0.0, 7.0]]).unwrap().distances()[0] * 0.03 - 2.0).abs() < 0.02);

    let ideal: StableOrderIdeal = serde_json::from_str(&text("stored-format-3.json")).unwrap();
    assert_eq!(ideal.selection(), Selection::MostStable);
    assert!(ideal.is_quotient_basis() && ideal.proven_radius() > Some(1.0));
}
