//! Polynomials as text.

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
fn whatever_is_printed_reads_back_for_any_headers() {
    use stable_border_basis::{EmpiricalPoints, Polynomial, Variables};

    const PIECES: [&str; 22] = [
        "a", "b", "v", "θ", "E", "e", "1", "2", "²", "*", "·", " ", "+", "-", "−", "(", ")", "`",
        "_", "^", ".", "x",
    ];
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut header = || {
        (0..rng.usize(0..4))
            .map(|_| PIECES[rng.usize(..22)])
            .collect::<String>()
    };
    let random: Vec<[String; 3]> = (0..3000).map(|_| [header(), header(), header()]).collect();
    let known = [
        ["θ", "v", "w"],
        ["E1", "E2", "E"],
        ["a", "b", "ab"],
        ["x", "x²", "x*x"],
        ["a", "a", "a_2"],
    ];
    let terms = [
        [2, 0, 0],
        [1, 1, 0],
        [0, 1, 2],
        [1, 0, 1],
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
        [0, 0, 0],
    ];
    let f = Polynomial::new(
        3,
        terms
            .into_iter()
            .zip([1.0, -1.0, 0.5, 1.0, 0.5, 0.5, 1.0, -2.0]),
    )
    .unwrap();
    let points = EmpiricalPoints::new([[1.0, 2.0, 3.0], [2.0, 1.0, 0.0]], [1e-6; 3]).unwrap();
    let readable = f.readable(&points).unwrap();
    for headers in known
        .map(|names| names.map(String::from))
        .iter()
        .chain(&random)
    {
        let variables = Variables::new(headers);
        for text in [
            f.display(headers).to_string(),
            readable.display(headers).to_string(),
            variables.plain(&f).unwrap(),
        ] {
            assert_eq!(
                variables.parse::<f64>(&text, 53).as_ref(),
                Ok(&f),
                "{text} for {headers:?}"
            );
        }
    }
    let typed = Variables::new(["θ", "v", "w"])
        .parse::<f64>("v", 53)
        .unwrap();
    assert_eq!(typed.to_string(), "y");
}
