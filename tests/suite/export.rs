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
        ("1e308*x+1e308*x", 8),
        ("1e-200*1e-200*x", 7),
        ("(1e200*x)^2", 10),
        ("(x + 1", 6),
        ("x^4294967295*x", 13),
    ] {
        assert!(
            matches!(Variables::new(["x"]).parse::<f64>(text, 53), Err(Error::InvalidPolynomial { position, .. }) if position == place),
            "{text}"
        );
    }
}

#[test]
fn brackets_headers_and_the_displayed_form_are_read() {
    let variables = Variables::new(["Mass", "x", "e"]);
    let parse = |text: &str| variables.parse::<f64>(text, 53);
    let expected = parse("Mass_^2 - 6*Mass_ + 9 + 2*x*e").unwrap();
    assert_eq!(parse("(Mass − 3)² + 2xe"), Ok(expected.clone()));
    assert_eq!(
        parse(&expected.display(&["Mass", "x", "e"]).to_string()),
        Ok(expected.clone())
    );
    assert!(parse(&"(".repeat(100_000)).is_err() && parse("(x + e + Mass + 1)^60").is_err());
}

#[test]
fn wide_infinities_are_refused_and_huge_numbers_print() {
    use stable_border_basis::{EmpiricalPoints, WideFloat};

    let number = |value| WideFloat::from_f64(value, 64);
    let infinite = number(1.0) / &number(0.0);
    assert!(!infinite.is_finite() && infinite.to_string() == "inf");
    // 10 to the power 2⁴⁰.
    let huge = (0..40).fold(WideFloat::from_f64(10.0, 256), |x, _| x.clone() * &x);
    assert_eq!(
        format!("{:.2}", huge.clone() * &number(3.0)),
        "3.00e1099511627776"
    );
    assert_eq!(
        (huge.to_f64(), (number(1.0) / &huge).to_f64()),
        (f64::INFINITY, 0.0)
    );
    for value in [infinite, huge] {
        let outcome = EmpiricalPoints::new([[value]], [number(1.0)]);
        assert!(matches!(outcome, Err(Error::InvalidCoordinate { .. })));
    }
}

#[test]
fn a_huge_closure_is_refused_before_it_is_listed() {
    for exponents in [vec![u32::MAX; 50], vec![1; 1000]] {
        let outcome = stable_border_basis::OrderIdeal::factor_closure([exponents]);
        assert!(matches!(outcome, Err(Error::TooManyTerms { .. })));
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
            let mut first = ["format", "points", "steps", "complete", "precision"]
                .map(|key| stored[key].clone());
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
