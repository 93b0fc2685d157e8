use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Parser;
use serde_json::{Value, json};

use crate::options::Options;

const LINE: &str = "u,v\n-1,-5\n0,-2\n1,1\n2,4.1\n";

fn fit(csv: &str, flags: &str) -> Result<String, String> {
    static FILES: AtomicUsize = AtomicUsize::new(0);
    let name = format!(
        "fit-{}-{}.csv",
        std::process::id(),
        FILES.fetch_add(1, Ordering::Relaxed)
    );
    let path = std::env::temp_dir().join(name);
    std::fs::write(&path, csv).unwrap();
    let options = Options::parse_from(
        ["fit", path.to_str().unwrap()]
            .into_iter()
            .chain(flags.split(' ')),
    );
    let outcome = crate::run(&options).map_err(|error| error.to_string());
    std::fs::remove_file(path).unwrap();
    outcome
}

fn fit_json(csv: &str, flags: &str) -> Value {
    serde_json::from_str(&fit(csv, &format!("{flags} --format json")).unwrap()).unwrap()
}

#[test]
fn text_leads_with_the_lowest_relation() {
    let text = fit(LINE, "--tolerance 0.15").unwrap();
    assert!(
        text.starts_with("Lowest relation: u − 0.3300v − 0.6568 ≈ 0\n"),
        "{text}"
    );
    assert!(text.contains("stable to first order"));
}

#[test]
fn json_lists_terms_and_polynomials() {
    let all = fit_json(LINE, "--tolerance 0.15,0.15");
    assert_eq!(
        (&all["variables"], &all["corners"]),
        (&json!(["u", "v"]), &json!([[1, 0], [0, 4]]))
    );
    assert_eq!(all["border_basis"][0][0], json!([[1, 0], "1"]));
    let bare = fit_json(&LINE[4..], "--tolerance 0.15 --no-basis");
    assert_eq!(
        (&bare["points"], &bare["border_basis"]),
        (&json!(4), &Value::Null)
    );
}

#[test]
fn certificates_are_reported() {
    let hyperbola = include_str!("../../tests/data/hyperbola.csv");
    let certificate = &fit_json(hyperbola, "--tolerance 0.2 --certify")["certificate"];
    assert_eq!(certificate["verdict"], "unstable");
    assert_eq!(
        certificate["witness"]["brackets"].as_array().unwrap().len(),
        5
    );
    assert!(
        fit(LINE, "--tolerance 0.15 --criterion certified")
            .unwrap()
            .contains("proven stable")
    );
}

#[test]
fn thinning_columns_and_formulas() {
    let csv = "id;a_1%;t\np;0;0\nq;0,01;0\nr;1;2\n";
    let flags = "--tolerance 0.1 --columns a_1%,3 --thin";
    assert_eq!(fit_json(csv, flags)["points"], 2);
    assert!(
        fit(csv, &format!("{flags} --format latex"))
            .unwrap()
            .contains(r"\mathit{a\_1} - ")
    );
    assert!(
        fit(csv, &format!("{flags} --format plain"))
            .unwrap()
            .starts_with("a_1_ - ")
    );
}

#[test]
fn headers_stay_text_in_the_picture() {
    let path = std::env::temp_dir().join(format!("fit-{}.svg", std::process::id()));
    fit(
        &LINE.replace('u', "<b>&"),
        &format!("--tolerance 0.15 --plot {}", path.display()),
    )
    .unwrap();
    let svg = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>"));
}

#[test]
fn a_missing_border_basis_is_no_failure() {
    assert!(
        fit(LINE, "--tolerance 2")
            .unwrap()
            .contains("points 1 and 2 overlap")
    );
}

#[test]
fn coefficients_beyond_f64_are_printed() {
    let found = fit_json("1e200\n2e200\n", "--tolerance 1e190");
    assert!(
        found["border_basis"][0][2][1]
            .as_str()
            .unwrap()
            .contains("e")
    );
}

#[test]
fn bad_files_are_located() {
    for (csv, expected) in [
        ("x,y\n1,2\n3,NA\n", "line 3"),
        ("x,y\n1,2\n3\n", "line 3"),
        ("1,2o\n3,4\n", "line 1"),
        ("x,y\n", "no points"),
    ] {
        let message = fit(csv, "--tolerance 0.1").unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}
