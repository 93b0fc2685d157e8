//! One table, written in many forms and read back.
#![cfg(feature = "csv")]

use fastrand::Rng;
use stable_border_basis::Reader;

const NAMES: [&str; 8] = ["mass", "length", "x", "t", "speed", "Ux", "rate2", "depth"];
const TITLES: [&str; 8] = [
    "Pendulum data",
    "free fall",
    "Run 7",
    "Results of the 3 trials",
    "# made by 2 people",
    "T=20",
    "Log",
    "2020-01-02 03:04:05",
];
const NOTES: [&str; 8] = [
    "north",
    "pH=7",
    "run:1",
    "2020-01-02",
    "two words",
    "a, b; c",
    "said \"no\"",
    "two\nlines",
];

struct Written {
    text: String,
    names: Vec<&'static str>,
    rows: Vec<Vec<f64>>,
}

fn pick<T: Copy>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())]
}

fn write(rng: &mut Rng) -> Written {
    let mut names = NAMES.to_vec();
    rng.shuffle(&mut names);
    names.truncate(rng.usize(2..6));
    let delimiter = pick(rng, &[",", ";", "\t", " ", ", "]);
    let end = pick(rng, &["\n", "\r\n"]);
    let quotes_all = rng.u8(..4) == 0;
    let has_comma = delimiter == ";" && rng.bool();
    let note = rng.bool().then(|| {
        (
            rng.usize(..=names.len()),
            rng.bool().then(|| pick(rng, &NOTES)),
        )
    });
    let join = |mut cells: Vec<String>, text: &str| {
        if let Some((place, _)) = note {
            cells.insert(place, text.to_owned());
        }
        let quoted = |cell: &String| match quotes_all || cell.contains([' ', ';', '"', '\n']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        cells.iter().map(quoted).collect::<Vec<_>>().join(delimiter)
    };

    let mut lines: Vec<String> = (0..rng.usize(..3))
        .map(|_| pick(rng, &TITLES).to_owned())
        .collect();
    if rng.u8(..4) == 0 {
        lines.extend([["Operator", "Ann"].join(delimiter), String::new()]);
    }
    lines.push(join(
        names.iter().map(|&name| name.to_owned()).collect(),
        "note",
    ));
    if rng.u8(..4) == 0 {
        lines.push(join(
            names
                .iter()
                .map(|_| pick(rng, &["mm", "kg", "m/s", "(K)"]).to_owned())
                .collect(),
            "-",
        ));
    }
    let gaps = pick(rng, &[0.0, 0.1, 0.3]);
    let mut rows = Vec::new();
    for row in 0..rng.usize(6..30) {
        let mut value = |j: usize| {
            if rng.f64() < gaps && j != row % names.len() {
                f64::NAN
            } else {
                f64::from(rng.i32(-9999..9999)) / 100.0
            }
        };
        let values: Vec<f64> = (0..names.len()).map(&mut value).collect();
        let cell = |value: &f64| match value.is_nan() {
            true if delimiter == " " => "NA".to_owned(),
            true => pick(rng, &["", "NA", "NaN"]).to_owned(),
            false => value
                .to_string()
                .replace('.', if has_comma { "," } else { "." }),
        };
        let cells = values.iter().map(cell).collect();
        lines.push(join(
            cells,
            note.and_then(|(_, same)| same)
                .unwrap_or_else(|| pick(rng, &NOTES)),
        ));
        lines.extend((rng.u8(..20) == 0).then(String::new));
        rows.push(values);
    }
    Written {
        text: lines.join(end) + pick(rng, &[end, ""]),
        names,
        rows,
    }
}

#[test]
fn every_form_of_a_table_reads_back() {
    let mut misread = Vec::new();
    for seed in 0..3000 {
        let Written { text, names, rows } = write(&mut Rng::with_seed(seed));
        let reader = Reader::new().keep_gaps(true);
        for reader in [reader.clone().columns(names.iter().copied()), reader] {
            let found = reader.read(text.as_bytes());
            let found = found
                .map(|table| format!("{:?} {:?}", table.names(), table.rows().collect::<Vec<_>>()));
            if found != Ok(format!("{names:?} {rows:?}")) {
                misread.push(format!("{seed}: {text:?} gives {found:?}"));
            }
        }
    }
    assert!(
        misread.is_empty(),
        "{} misread:\n{}",
        misread.len(),
        misread[..misread.len().min(12)].join("\n")
    );
}
