//! Text forms and stored results.

use crate::common::{Sample, Wide};
use stable_border_basis::{Error, Scalar, StableOrderIdeal, Variables};

fn reads_back<T: Scalar>(bits: u32) {
    let variables = Variables::new(["a_1%", "mass (kg)"]);
    let ideal = StableOrderIdeal::builder()
        .compute(&Sample::named("ellipse", "0.1").points::<T>(bits))
        .unwrap();
    for polynomial in ideal.border_basis().unwrap().polynomials() {
        assert_eq!(
            &variables
                .parse::<T>(&variables.plain(polynomial).unwrap(), bits)
                .unwrap(),
            polynomial
        );
    }
}

#[test]
fn plain_text_reads_back_with_every_digit() {
    reads_back::<f64>(53);
    reads_back::<Wide>(200);
}

#[test]
fn any_headers_become_distinct_identifiers() {
    assert_eq!(
        Variables::new(["x", "x", "2θ", "", "lambda", "E"]).names(),
        ["x", "x_2_", "v2", "v", "lambda_", "E_"]
    );
}

#[test]
fn bad_text_is_located() {
    for (text, place) in [
        ("", 0),
        ("x + z", 4),
        ("2 x", 2),
        ("x^-1", 2),
        ("x +", 3),
        ("1e999*x", 0),
    ] {
        assert!(
            matches!(Variables::new(["x"]).parse::<f64>(text, 53), Err(Error::InvalidPolynomial { position, .. }) if position == place),
            "{text}"
        );
    }
}

#[cfg(feature = "serde")]
mod stored {
    use stable_border_basis::BorderBasis;

    use super::*;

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
    fn format_one_opens_and_damage_is_refused() {
        let text =
            std::fs::read_to_string(crate::common::data_folder().join("stored-format-1.json"))
                .unwrap();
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
}
