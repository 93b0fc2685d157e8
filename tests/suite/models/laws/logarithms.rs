//! Laws with the logarithm of a column.

use fastrand::Rng;
use stable_border_basis::{Closeness, Laws};

use super::{only, table};
use crate::common::shapes::Rows;
use crate::common::tables::typed;

type Function = fn(f64) -> f64;

fn curve(function: Function, digits: usize) -> Rows {
    let rng = &mut Rng::with_seed(5);
    table(200, || {
        let x = typed(0.5 + 6.0 * rng.f64(), 4);
        vec![x, rng.f64(), typed(function(x), digits)]
    })
}

#[test]
fn logarithms_free_powers_and_decays_predict_beyond_the_table() {
    let functions: [(Function, usize); 7] = [
        (f64::ln, 15),
        (f64::ln, 4),
        (f64::log10, 5),
        (f64::exp, 6),
        (|x| 3.1 * x.powf(1.37), 6),
        (|x| 80.0 * (-0.43 * x).exp(), 5),
        (|x| 900.0 * (-2.9 / x).exp(), 6),
    ];
    for (function, digits) in functions {
        let laws = Laws::find(curve(function, digits)).unwrap();
        assert_eq!(
            (laws.laws().len(), laws.log_laws().len(), laws.ties().len()),
            (0, 1, 0),
            "{laws:?}"
        );
        let law = &laws.log_laws()[0];
        assert!(law.has_logarithms() && law.outliers().is_empty(), "{law}");
        let far = [20.0, 0.5, typed(function(20.0), digits)];
        let predicted = law.predict([far]).unwrap()[0];
        assert!((predicted / far[law.subject()] - 1.0).abs() < 1e-3, "{law}");
        let near = [3.0, 0.5, typed(function(3.0), digits)];
        assert_eq!(
            law.broken_by([near, [3.1, 0.5, near[2]]]),
            Ok(vec![1]),
            "{law}"
        );
    }
}

#[test]
fn other_functions_are_ties_and_no_laws() {
    for (function, digits) in [(f64::sin as Function, 7), (f64::atan, 9)] {
        let laws = Laws::find(curve(function, digits)).unwrap();
        assert!(
            laws.is_empty(),
            "{:?}",
            laws.iter().next().map(ToString::to_string)
        );
        assert_eq!(laws.ties(), [[0, 2]]);
    }
}

#[test]
fn a_cell_without_a_logarithm_is_judged_in_its_own_unit() {
    let law = only(&curve(f64::ln, 6));
    assert_eq!(
        law.broken_by([[0.0, 0.5, 0.0], [-1.0, 0.5, 0.0], [f64::NAN, 0.5, 0.0]]),
        Ok(vec![0, 1])
    );

    let decay = |t: f64| vec![t, (1000.0 * (-t / 2.5).exp()).round()];
    let mut rows: Rows = (0..30).map(f64::from).map(decay).collect();
    let law = only(&rows);
    assert_eq!(
        (law.closeness(), law.rows(), law.outliers().len()),
        (Closeness::Rounding, 30, 0)
    );
    assert_eq!(
        law.broken_by([[40.0, 0.0], [10.0, 0.0], [40.0, 3.0]]),
        Ok(vec![1, 2])
    );
    rows[4][1] = -rows[4][1];
    assert_eq!(only(&rows).outliers(), [4]);
}

#[cfg(feature = "serde")]
#[test]
fn logarithms_and_origins_survive_saving() {
    let year = |year: f64| vec![year, typed(3.0 + 0.0123 * (year - 1987.3).powi(2), 5)];
    for rows in [
        curve(|x| 3.1 * x.powf(1.37), 6),
        (1960..2020).map(f64::from).map(year).collect(),
    ] {
        let laws = Laws::find(rows).unwrap();
        let text = serde_json::to_string(&laws).unwrap();
        assert!(text.contains("\"format\":9"), "{text}");
        assert_eq!(serde_json::from_str::<Laws>(&text).unwrap(), laws);
        for (good, bad) in [
            ("\"format\":9", "\"format\":4"),
            ("\"origin\":[", "\"origin\":[\"1\","),
        ] {
            assert!(
                serde_json::from_str::<Laws>(&text.replace(good, bad)).is_err(),
                "{bad}"
            );
        }
    }
    let sample =
        std::fs::read_to_string(crate::common::data_folder().join("stored-format-9.json")).unwrap();
    let stored: Laws = serde_json::from_str(&sample).unwrap();
    let law = &stored.log_laws()[0];
    assert_eq!(law.to_string(), "y = ln(x)");
    assert_eq!(law.broken_by([[1.0, 0.0], [1.0, 0.1]]), Ok(vec![1]));
}

/// In these units ln P = 1.5 ln a needs no constant, which must not make it the shorter law.
#[test]
fn a_product_of_powers_is_no_free_power_where_its_constant_is_one() {
    let distances = [0.387, 0.723, 1.0, 1.524, 5.203, 9.537, 19.19, 30.07];
    let periods = [0.241, 0.615, 1.0, 1.881, 11.86, 29.45, 84.02, 164.8];
    let planets = distances.into_iter().zip(periods).map(<[f64; 2]>::from);
    let laws = Laws::find(planets).unwrap();
    let formulas: Vec<_> = laws.iter().map(|law| law.formula(&["a", "P"])).collect();
    assert_eq!(formulas, ["P² = a³"]);
}
