use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Parser;
use serde_json::{Value, json};

use crate::options::Options;

const LINE: &str = "u,v\n-1,-5\n0,-2\n1,1\n2,4.1\n";

/// Standard output and standard error.
fn both(csv: &str, flags: &str) -> Result<[String; 2], String> {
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
            .chain(flags.split_whitespace()),
    );
    let mut out = Vec::new();
    let mut notes = Vec::new();
    let outcome = crate::run(&options, &mut out, &mut notes).map_err(|error| error.to_string());
    std::fs::remove_file(path).unwrap();
    outcome.map(|()| [out, notes].map(|bytes| String::from_utf8(bytes).unwrap()))
}

fn fit(csv: &str, flags: &str) -> Result<String, String> {
    both(csv, flags).map(|[out, _]| out)
}

fn fit_json(csv: &str, flags: &str) -> Value {
    serde_json::from_str(&fit(csv, &format!("{flags} --format json")).unwrap()).unwrap()
}

#[test]
fn text_leads_with_the_equations() {
    let text = fit(LINE, "--tolerance 0.15").unwrap();
    let (equations, ideal) = text.split_once("--equations leaves").unwrap();
    assert!(
        equations.starts_with("4 points lie on a curve, with 1 equation of degree 1:\n  u − 0.33"),
        "{text}"
    );
    assert!(ideal.contains("Lowest relation: u − 0.33") && ideal.contains("stable to first order"));
    // Two points have an order ideal, but too few for an equation.
    let text = fit("0,0\n1,2\n", "--tolerance 0.1").unwrap();
    assert!(
        text.contains("too few points") && text.contains("Border basis"),
        "{text}"
    );
}

/// Points on x² + 4y² = 4 to three decimals, and one stray in row 60.
fn ellipse() -> String {
    let row = |t: f64| format!("{:.3},{:.3}\n", 2.0 * t.cos(), t.sin());
    (0..60).map(f64::from).map(row).collect::<String>() + "40,3\n"
}

#[test]
fn a_file_alone_gives_the_best_explanation() {
    let with_stray = ellipse();
    let clean = with_stray.replace("40,3\n", "");
    let text = fit(&with_stray, "").unwrap();
    assert!(
        text.contains("Piece 0: ellipse, 60 points")
            && text.contains("Other searches: --equations"),
        "{text}"
    );
    let found = fit_json(&with_stray, "");
    assert!(
        found["best"] == "pieces" && found["outliers"] == json!([60]) && found["trials"].is_array()
    );

    let text = fit(&clean, "").unwrap();
    assert!(text.contains("x² + 4y² − 4 ≈ 0"), "{text}");
    assert_eq!(fit_json(&clean, "")["shape"]["kind"], "ellipse");
    let row = |i: u32| format!("{},{},{}\n", i % 7, i * i % 23, i % 7 + i * i % 23);
    let gaps = "a,b,sum\n1,,4\n".to_owned() + &(0..40).map(row).collect::<String>();
    assert!(fit(&gaps, "").unwrap().contains("sum = a + b"));
    let unrelated = |i: u32| format!("{},{}\n", i * 37 % 101, i * i % 23);
    let lawless = "a,b\n1,\n".to_owned() + &(0..40).map(unrelated).collect::<String>();
    assert!(fit(&lawless, "").unwrap().starts_with("No short law"));
    assert!(fit("1,2\n3,\n4,5\n", "").unwrap().contains("Nothing found"));

    let found = fit_json(&ellipse(), "--outliers 0.03");
    assert_eq!(
        (&found["outliers"], &found["dimension"]),
        (&json!([60]), &json!(1))
    );
    assert_eq!(found["equations"][0][0], json!([[2, 0], "1"]));
    assert!((2e-4..4e-4).contains(&found["noise"][0].as_f64().unwrap()));
    let none = fit_json(&ellipse(), "--equations --tolerance 0.01 --max-degree 1");
    assert_eq!(
        (&none["equations"], &none["noise"]),
        (&json!([]), &Value::Null)
    );
    assert!(
        fit(&ellipse(), "--outliers -1")
            .unwrap_err()
            .contains("from 0 to 0.5")
    );
}

#[test]
fn x_and_y_beside_another_column_get_their_curved_shape_and_otherwise_their_law() {
    let mut on_a_circle = String::from("x,y,intensity\n");
    let mut summed = String::from("x,y,z,intensity\n");
    for i in 0..60 {
        let intensity = i * i % 47;
        let (sine, cosine) = f64::from(i).sin_cos();
        on_a_circle += &format!("{cosine:.3},{sine:.3},{intensity}\n");
        let x = i * 37 % 101;
        let y = i * i * i % 89;
        summed += &format!("{x},{y},{},{intensity}\n", x + y);
    }
    let [text, notes] = both(&on_a_circle, "").unwrap();
    assert!(text.contains("Shape: circle"), "{text}");
    assert!(notes.contains("x, y were taken as coordinates"), "{notes}");
    assert_eq!(fit_json(&on_a_circle, "--table")["best"], "laws");
    assert!(fit(&summed, "").unwrap().contains("z = x + y"));
}

#[test]
fn a_shape_is_described_once() {
    let clean = ellipse().replace("40,3\n", "");
    let text = fit(&clean, "--equations --tolerance 0.002").unwrap();
    assert_eq!(text.matches("semi-axes").count(), 1, "{text}");
}

#[test]
fn every_flag_stands_under_a_heading() {
    use clap::CommandFactory;

    for flag in Options::command().get_arguments() {
        assert!(
            flag.is_positional() || flag.get_help_heading().is_some(),
            "{flag}"
        );
    }
}

#[test]
fn nothing_is_an_answer_that_names_the_flag_for_more() {
    let mut rings = "mass,age\n".to_owned();
    for (i, t) in (0..120).map(|i| (f64::from(i % 2), f64::from(i))) {
        rings += &format!("{:.3},{:.3}\n", 3.0 * i + t.cos(), i + t.sin());
    }
    let text = fit(&rings, "").unwrap();
    assert!(
        text.contains("Nothing found") && text.contains("--coordinates"),
        "{text}"
    );
    let nothing = fit_json(&rings, "");
    assert_eq!(nothing["best"], "laws");
    assert!(
        ["laws", "log_laws", "equations", "pieces"]
            .iter()
            .all(|&key| nothing[key] == json!([]))
    );
    assert_eq!(
        fit_json(&rings, "--coordinates")["pieces"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    assert_eq!(
        fit_json(&rings.replace("mass,age", "x,y"), "--table")["best"],
        "laws"
    );
}

#[test]
fn rows_keep_their_numbers_past_a_gap_and_names_stay_text() {
    let path = std::env::temp_dir().join(format!("fit-names-{}.csv", std::process::id()));
    let csv = "=1+1,distance\n#NV,2\n".to_owned() + &ellipse();
    let found = fit_json(&csv, &format!("--coordinates --points {}", path.display()));
    let written = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert_eq!(
        (&found["outliers"], &found["pieces"][0]["members"][0]),
        (&json!([61]), &json!(1))
    );
    let lines: Vec<&str> = written.lines().collect();
    assert_eq!(
        lines[0],
        "'=1+1,distance_,piece,distance,foot_=1+1,foot_distance,stray"
    );
    assert!(lines[1] == ",,,,,," && lines[62].starts_with("40.0,3.0,"));
}

#[test]
fn rows_that_may_be_misread_get_a_note() {
    let [_, notes] = both("0,1\n1,2\n#2,3\n3,4\n4,5\n", "--equations").unwrap();
    assert!(
        notes.contains("line 1 was taken as a point") && notes.contains("commented out: line 3"),
        "{notes}"
    );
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
        &LINE.replace('u', "<b>&\u{FFFF}"),
        &format!("--tolerance 0.15 --plot {}", path.display()),
    )
    .unwrap();
    let svg = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains('\u{FFFF}'));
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

#[test]
fn what_is_left_out_is_told_on_standard_error() {
    let csv = "junk\n,u,v\n0,-1,-5\n1,0,NA\n2,1,1\n3,2,4.1\n";
    let [out, notes] = both(
        csv,
        "--tolerance 0.15 --skip 1 --skip-bad-rows --no-basis --format plain",
    )
    .unwrap();
    assert_eq!(out, "1.0\nv\nv**2\n");
    for note in [
        "no data: line 1",
        "unreadable: line 4",
        "row labels: column 1",
    ] {
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn proven_bounds_are_rounded_outward() {
    use std::cmp::Ordering::{Greater, Less};

    use crate::ideal_report::outward;

    for (bound, lower, upper) in [
        (0.99996, "9.990e-1", "1.000e0"),
        (12.341, "1.234e1", "1.235e1"),
        (2.0, "2.000e0", "2.000e0"),
    ] {
        assert_eq!(
            [Less, Greater].map(|side| outward(bound, side)),
            [lower, upper]
        );
    }
}

#[test]
fn spans_own_tolerances_and_short_equations() {
    let csv = "t,h,dh\n0,1,1\n1,3,1\n2,5,1\n3,0,1e6\n";
    let found = fit_json(csv, "--tolerance-columns dh --span h,1,t");
    let coefficient = |i: usize| {
        found["equations"][0][i][1]
            .as_str()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    assert!(
        (coefficient(1) + 1.0).abs() < 1e-6 && (coefficient(2) + 2.0).abs() < 1e-6,
        "{found}"
    );
    assert_eq!(
        (&found["variables"], &found["standard_errors"][0][0]),
        (&json!(["t", "h"]), &json!(0.0))
    );
    let short = fit_json(&ellipse(), "--outliers 0.1 --simplify");
    assert_eq!(
        (
            short["equations"][0].as_array().unwrap().len(),
            &short["quadric"]["kind"]
        ),
        (3, &json!("ellipse"))
    );
    for (csv, flags, expected) in [
        (csv, "--span h,1,w", "polynomial 3 (`w`): character 1"),
        (csv, "--span h,t,2*t", "polynomial 3 of the span"),
        (csv, "--span=", "no polynomial"),
        (
            "t,h,dh\n0,1,1\n1,3,-1\n",
            "--tolerance-columns dh",
            "line 3, column 3",
        ),
        (
            "t,h,dh\n0,1,1\n1,3,\n",
            "--tolerance-columns dh",
            "line 3, column 3",
        ),
    ] {
        let message = fit(csv, flags).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn every_equation_printed_for_distant_points_holds_at_them() {
    use stable_border_basis::{Scalar, Variables, WideFloat};

    let place = |t: f64| {
        [
            7e6 + 3.0 * t.cos() + 1e-3 * (9.0 * t).sin(),
            -4e5 + 2.0 * t.sin(),
        ]
        .map(|x| format!("{x:.4}"))
    };
    let places: Vec<_> = (0..9).map(f64::from).map(place).collect();
    let csv: String = places.iter().map(|place| place.join(",") + "\n").collect();
    for flags in [
        "",
        "--simplify",
        "--tolerance 0.003",
        "--format plain",
        "--simplify --format plain",
        "--tolerance 0.003 --format plain",
    ] {
        let text = fit(&csv, flags).unwrap();
        let equation = |line: &str| {
            if flags.contains("plain") {
                Some(line.to_owned())
            } else {
                Some(
                    line.strip_suffix(" ≈ 0")
                        .or(line.strip_suffix(" = 0"))?
                        .rsplit(':')
                        .next()?
                        .to_owned(),
                )
            }
        };
        let equations: Vec<_> = text.lines().filter_map(equation).collect();
        assert!(!equations.is_empty(), "{text}");
        for (text, place) in equations
            .iter()
            .flat_map(|text| places.iter().map(move |place| (text, place)))
        {
            let f = Variables::new(["x", "y"])
                .parse::<WideFloat>(text, 512)
                .unwrap();
            let place = place
                .each_ref()
                .map(|x| WideFloat::from_decimal(x, 512).unwrap());
            let slope = f
                .gradient(&place)
                .unwrap()
                .iter()
                .map(|g| g.to_f64().abs())
                .sum::<f64>();
            assert!(
                f.evaluate(&place).unwrap().to_f64().abs() < 0.003 * slope,
                "{flags}: {text}"
            );
        }
    }
}

#[test]
fn equations_are_drawn_in_any_number_of_variables() {
    let path = std::env::temp_dir().join(format!("fit-equations-{}.svg", std::process::id()));
    let in_space = ellipse().replace('\n', ",1\n");
    for (csv, expected) in [
        (ellipse(), "outliers in red"),
        (in_space, "best distance by degree"),
    ] {
        fit(&csv, &format!("--outliers 0.1 --plot {}", path.display())).unwrap();
        let svg = std::fs::read_to_string(&path).unwrap();
        assert!(svg.contains(expected) && svg.contains("distances") && svg.contains("#FF0000"));
    }
    std::fs::remove_file(path).unwrap();
}

#[test]
fn the_most_stable_basis_is_offered_and_given() {
    assert!(
        fit(LINE, "--tolerance 2")
            .unwrap()
            .contains("--most-stable")
    );
    assert!(
        fit(LINE, "--tolerance 2 --most-stable")
            .unwrap()
            .contains("only up to 7.499e-1 times")
    );
    let found = fit_json(LINE, "--tolerance 2 --most-stable");
    assert_eq!(found["border_basis"].as_array().unwrap().len(), 5);
    assert!(
        fit("1,2\n3,4\n1,2\n", "--tolerance 1 --most-stable")
            .unwrap_err()
            .contains("points 1 and 3")
    );
}

#[test]
fn standard_deviations_and_correlations_give_a_reduced_chi_square() {
    let csv = "x,sx,y,sy,r\n0,0,0.1,0.1,0.5\n1,0,0.9,0.1,0.5\n2,0,1.9,0.1,0.5\n3,0,3.1,0.1,0.5\n";
    let flags = "--sigma-columns sx,sy --correlation-columns r";
    // The line is y = x, and each of the four points is one deviation from it.
    let found = fit_json(csv, flags);
    assert!((found["reduced_chi_square"].as_f64().unwrap() - 2.0).abs() < 1e-9);
    assert!(
        fit(csv, flags)
            .unwrap()
            .contains("Reduced χ²: 2.00, with 2")
    );
    let error = fit(&csv.replacen("0.5", "1.5", 1), flags).unwrap_err();
    assert!(
        error.contains("line 2, column 5: the correlation"),
        "{error}"
    );
}

#[test]
fn laws_are_printed_drawn_and_written_row_by_row() {
    let row = |i: u32| {
        let a = 3 + i * i % 41;
        let b = 2 + 7 * i % 23;
        let cell = if i == 5 {
            "n.d.".to_owned()
        } else {
            (a * b + u32::from(i == 9)).to_string()
        };
        format!("item {i},{a},{b},{cell}\n")
    };
    let csv = "name,price,count,cost\n".to_owned() + &(0..40).map(row).collect::<String>();
    let path =
        |end: &str| std::env::temp_dir().join(format!("fit-laws-{}.{end}", std::process::id()));
    let [out, notes] = both(
        &csv,
        &format!(
            "--laws --plot {} --points {}",
            path("svg").display(),
            path("csv").display()
        ),
    )
    .unwrap();
    assert!(
        out.contains("cost = price·count\n") && out.contains("exactly, in 38 of 39 rows"),
        "{out}"
    );
    assert!(
        notes.contains("`name`") && notes.contains("gaps: 1, the first in line 7, column 4"),
        "{notes}"
    );
    let [svg, rows] = ["svg", "csv"].map(|end| std::fs::read_to_string(path(end)).unwrap());
    for end in ["svg", "csv"] {
        std::fs::remove_file(path(end)).unwrap();
    }
    assert!(svg.contains("cost = price·count"));
    let solved = fit(&csv, "--laws --solve-for price").unwrap();
    assert!(solved.contains("price = cost / count\n"), "{solved}");
    assert!(
        fit(&csv, "--laws --solve-for weight")
            .unwrap_err()
            .contains("weight")
    );
    let strays: Vec<_> = rows.lines().filter(|line| line.ends_with(",1")).collect();
    assert!(
        strays.len() == 1 && strays[0].ends_with("43.0,19.0,817.0,1"),
        "{strays:?}"
    );
    let found = fit_json(&csv, "--laws");
    assert_eq!(
        found["laws"][0]["polynomial"],
        json!([[[0, 0, 1], "1"], [[1, 1, 0], "-1"]])
    );
    assert_eq!(found["laws"][0]["outliers"], json!([9]));
}

#[test]
fn a_shape_is_printed_drawn_and_offered_beside_equations() {
    let row = |t: f64| {
        format!(
            "{:.3},{:.3},{:.3},17\n",
            2.0 * t.cos(),
            2.0 * t.sin(),
            t / 20.0
        )
    };
    let csv =
        "x,y,z,intensity\n".to_owned() + &(0..80).map(|i| row(f64::from(i))).collect::<String>();
    let path = std::env::temp_dir().join(format!("fit-shape-{}.svg", std::process::id()));
    let text = fit(
        &csv,
        &format!("--columns x,y,z --shape cylinder --plot {}", path.display()),
    )
    .unwrap();
    assert!(
        text.contains("cylinder that is closest to 80 points") && text.contains("a range of"),
        "{text}"
    );
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .contains("degrees around the axis")
    );
    std::fs::remove_file(path).unwrap();

    let held = fit_json(
        &csv,
        "--columns x,y,z --shape cylinder --radius 2 --direction 0,0,-3",
    );
    assert_eq!(
        (&held["shape"]["radius"], &held["shape"]["errors"]["radius"]),
        (&json!(2.0), &json!(0.0))
    );
    assert_eq!(held["shape"]["direction"][2], 1.0);
    let offered = &fit_json(&csv, "--columns x,y --equations")["shape"];
    assert!(
        offered["kind"] == "circle" && (offered["radius"].as_f64().unwrap() - 2.0).abs() < 1e-3
    );
    assert!(
        fit(&csv, "--columns x,y --shape cone")
            .unwrap_err()
            .contains("needs 3 variables")
    );
}

#[test]
fn pieces_are_printed_drawn_and_written_row_by_row() {
    let line: String = (0..40)
        .map(f64::from)
        .map(|t| format!("{:.3},{:.3}\n", 3.0 + t.sin(), 0.7 * t.sin()))
        .collect();
    let csv = ellipse() + &line;
    let path =
        |end: &str| std::env::temp_dir().join(format!("fit-pieces-{}.{end}", std::process::id()));
    let text = fit(
        &csv,
        &format!(
            "--pieces --plot {} --points {}",
            path("svg").display(),
            path("csv").display()
        ),
    )
    .unwrap();
    assert!(
        text.contains("Piece 0: ellipse, 60 points") && text.contains("Piece 1: line, 40 points"),
        "{text}"
    );
    let [svg, rows] = ["svg", "csv"].map(|end| std::fs::read_to_string(path(end)).unwrap());
    for end in ["svg", "csv"] {
        std::fs::remove_file(path(end)).unwrap();
    }
    let pieces: Vec<_> = rows
        .lines()
        .map(|line| line.split(',').nth(2).unwrap())
        .collect();
    assert!(
        svg.contains("1: line (40)") && pieces[60..63] == ["0", "", "1"],
        "{pieces:?}"
    );

    let found = fit_json(&csv, "--pieces --shape line --least-size 30");
    assert_eq!(
        (&found["pieces"][0]["members"][0], &found["pieces"][1]),
        (&json!(61), &Value::Null)
    );
    assert!(
        fit(&csv, "--pieces --tolerance 0.1,0.2")
            .unwrap_err()
            .contains("one tolerance")
    );
}

#[test]
fn a_scene_takes_several_kinds_and_a_radius_and_gives_extents() {
    let mut csv = String::new();
    for t in (0..=60).map(|i| f64::from(i) / 60.0) {
        let (sine, cosine) = (3.0 * t).sin_cos();
        for [x, y] in [
            [cosine, sine],
            [3.0 * cosine, 3.0 * sine],
            [3.0 * t, -2.0 - 4.0 * t],
        ] {
            csv += &format!("{x:.4},{y:.4}\n");
        }
    }
    let found = fit_json(&csv, "--pieces --shape line,circle --radius 3");
    let mut lengths = Vec::new();
    for piece in found["pieces"].as_array().unwrap() {
        assert_eq!(piece["patches"][0]["members"], piece["members"]);
        lengths.push((piece["patches"][0]["length"].as_f64().unwrap() * 100.0).round());
    }
    lengths.sort_by(f64::total_cmp);
    assert_eq!(lengths, [500.0, 900.0]);
    assert!(
        fit(&csv, "--shape line,circle")
            .unwrap_err()
            .contains("--pieces")
    );
    let segment = "0,0\n3,4\n6,8\n";
    assert!(
        fit(segment, "--shape line")
            .unwrap()
            .contains("length 10.0000, from (0.0000, 0.0000) to (6.0000, 8.0000)")
    );
}

#[test]
fn exact_points_get_whole_coefficients_in_every_format() {
    let file = "u,v\n1/2,2\n3/4,4\n0.5,2\n";
    let found = fit_json(file, "--exact --order lex");
    assert_eq!(
        (&found["points"], &found["corners"]),
        (&json!(2), &json!([[0, 2], [1, 0]]))
    );
    assert_eq!(
        found["groebner_basis"][1],
        json!([[[1, 0], "8"], [[0, 1], "-1"], [[0, 0], "-2"]])
    );
    assert_eq!(
        fit(file, "--exact --format plain").unwrap(),
        "8*u - v - 2\nv**2 - 6*v + 8\n"
    );
    assert!(
        fit(file, "--exact --format latex")
            .unwrap()
            .starts_with(r"\[ 8 u - v - 2 = 0 \]")
    );
    assert!(
        fit(file, "--tolerance 0")
            .unwrap()
            .contains("2 different points in 3 rows")
    );
}

#[test]
fn at_tolerance_zero_the_text_leads_with_the_exact_answer_and_drops_no_term() {
    let rows: String = (1..40_i64)
        .map(|n| format!("{},{}\n", 1000 * n, (1000 * n).pow(3) + 1))
        .collect();
    let text = fit(&rows, "--tolerance 0 --max-degree 3").unwrap();
    let (exact, floats) = text.split_once("The same in floats").unwrap();
    assert!(
        exact.contains("x³ − y + 1 = 0") && floats.contains("x³ − y + 1 ≈ 0"),
        "{text}"
    );
}

/// A file that is removed when this is dropped.
struct Scratch(std::path::PathBuf);

impl Scratch {
    fn new(name: &str, text: &str) -> Self {
        let path = std::env::temp_dir().join(format!("fit-{}-{name}", std::process::id()));
        std::fs::write(&path, text).unwrap();
        Self(path)
    }

    fn text(&self) -> String {
        std::fs::read_to_string(&self.0).unwrap()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        std::fs::remove_file(&self.0).unwrap();
    }
}

/// y = a² + b on a grid, beside a column that is twice a, and a last row with a gap.
fn surface() -> String {
    let row = |i: i32| {
        format!(
            "{},{},{},{}\n",
            i / 5 * 2,
            (i / 5).pow(2) + i % 5,
            i / 5,
            i % 5
        )
    };
    "twice,y,a,b\n".to_owned() + &(0..25).map(row).collect::<String>() + "2,NA,1,1\n"
}

#[test]
fn predict_gives_the_polynomial_and_its_values_at_new_points() {
    let new = Scratch::new("new.csv", "b,note,a,twice\n1,p,1.5,3\nNA,q,1,2\n2,r,9,18\n");
    let flags = format!("--predict y --at {}", new.0.display());
    let [text, notes] = both(&surface(), &flags).unwrap();
    assert!(
        text.contains("y ≈ a² + b\n") && text.contains("unstable, with their multiples: twice."),
        "{text}"
    );
    assert!(
        text.contains("3.25\n") && text.contains("83  *\n"),
        "{text}"
    );
    assert!(
        notes.contains("line 27") && notes.contains("line 3 (in"),
        "{notes}"
    );

    let report = fit_json(&surface(), &flags);
    assert_eq!(report["order_ideal"].as_array().unwrap().len(), 6);
    assert_eq!(report["unsupported"], json!([2]));
    assert_eq!(report["predictions"][1], Value::Null);
    for (found, expected) in [
        (&report["predictions"][0], 3.25),
        (&report["gradients"][0][1], 3.0),
        (&report["standard_errors"][2], 0.0),
        (&report["leave_one_out"], 0.0),
    ] {
        assert!((found.as_f64().unwrap() - expected).abs() < 1e-10);
    }
}

#[test]
fn predict_writes_its_rows_and_its_plot() {
    let rows = Scratch::new("predicted.csv", "");
    let plot = Scratch::new("predicted.svg", "");
    let flags = format!(
        "--predict 2 --points {} --plot {}",
        rows.0.display(),
        plot.0.display()
    );
    let text = fit("x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n5,10.1\n", &flags).unwrap();
    assert!(text.contains("y ≈ 1.99x + 0.05\n"), "{text}");
    let written = rows.text();
    let last: Vec<&str> = written.lines().last().unwrap().split(',').collect();
    assert!(
        (last[5].parse::<f64>().unwrap() - 10.0).abs() < 1e-12,
        "{written}"
    );
    assert!(plot.text().contains("two standard errors") && plot.text().contains("residuals"));
    // One row has no range to draw over, and no error.
    assert!(
        fit("x,y\n1,2\n", &flags)
            .unwrap()
            .contains("its error is unknown")
    );
}

#[test]
fn predict_takes_a_degree_and_a_tolerance() {
    let degree =
        |flags: &str| fit_json(&surface(), &format!("--predict y {flags}"))["degree"].clone();
    assert_eq!(degree("--max-degree 1"), 1);
    assert_eq!(degree("--degree 3"), 3);
    assert_eq!(degree("--tolerance 0"), 2);
    assert_eq!(degree("--tolerance 9"), 0);
    assert_eq!(degree("--tolerance 0,9,0,0"), 2);
    assert!(
        fit(&surface(), "--predict z")
            .unwrap_err()
            .contains("no column `z`")
    );
    assert!(
        fit("y\n1\n2\n", "--predict y")
            .unwrap_err()
            .contains("only column")
    );
}

#[test]
fn laws_say_when_rows_are_too_few_and_name_a_column_out_of_range() {
    let parabola = "p,r\n1,21\n2,53\n3,103\n7,483\n";
    for flags in ["--laws", ""] {
        assert!(
            fit(parabola, flags)
                .unwrap()
                .contains("fits p, r, but there are too few rows")
        );
        assert_eq!(fit_json(parabola, flags)["unconfirmed"], json!([[0, 1]]));
    }
    let rows = (1..20).map(|i| format!("{i}e200,{}e-200\n", 3 * i * i));
    let error = fit(&format!("a,b\n{}", rows.collect::<String>()), "--laws").unwrap_err();
    assert!(error.contains("the column `b`"), "{error}");
}
