//! Files as people save them.
#![cfg(feature = "csv")]

use proptest::prelude::*;
use stable_border_basis::{Error, Reader, Result};

fn rows(reader: &Reader, bytes: &[u8]) -> Result<Vec<Vec<f64>>> {
    let table = reader.read(bytes)?;
    Ok(table
        .points::<f64>(vec!["1"; table.names().len()], 53)?
        .iter()
        .map(<[f64]>::to_vec)
        .collect())
}

#[test]
fn every_ordinary_form_reads_alike() {
    let clean = "x,y\n-1.5,0.001\n5,20\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{clean}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    let mut files: Vec<Vec<u8>> = [
        clean,
        "-1.5,0.001\n5,20",
        "x;y\r\n-1,5;0,001\r\n5;20\r\n",
        "x\ty\r-1.5\t1E-3\r+5\t20\r",
        "  x   y\n −1,5   0,001\n 5  20\n",
        "\u{feff}Run 7\n# note, 3\n\nx,y,\n\"-1.5\" , 0.001,\n,,\n5,20,\n",
        "x,y\n\"-1,5\",\"0,001\"\n5,20\n",
        "sep=;\nTitle;\n-1.5;0.001\n5;20\n",
    ]
    .map(Into::into)
    .into();
    files.extend([
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        b"\xb5;\xb0C\n-1,5;0,001\n5;20\n".to_vec(),
    ]);
    for file in files {
        assert_eq!(
            rows(&Reader::new(), &file),
            Ok(vec![vec![-1.5, 0.001], vec![5.0, 20.0]]),
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
    assert_eq!(
        Reader::new()
            .read(&b"\xb5;\xb0C\n1;2\n"[..])
            .unwrap()
            .names(),
        ["µ", "°C"]
    );
}

#[test]
fn doubt_and_damage_are_located() {
    for (file, place) in [
        ("x,y\n1,2\n3,\n", "line 3, column 2"),
        ("x,y\nNA,NA\n1,2\n", "line 2, column 1"),
        ("x,y\n1,2\n#N/A,4\n", "line 3, column 1"),
        ("x,y\n1,a\n3,b\n", "line 2, column 2"),
        ("x;y\n1,234;2\n3;4\n", "line 2, column 1"),
        ("x;y\n1.5;2,5\n", "line 2, column 2"),
        ("x\n1,5\n2,5\n", "line 2, column 1"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "line 3, column 3"),
        ("x,y\nm,kg\n1,2\n", "line 2, column 1"),
        ("1,2o\n3,4\n", "line 1, column 2"),
        ("x,y\n\n1,1e999\n", "line 3, column 2"),
    ] {
        let message = rows(&Reader::new(), file.as_bytes())
            .unwrap_err()
            .to_string();
        assert!(message.starts_with(place), "{file:?}: {message}");
    }
}

#[test]
fn options_settle_doubts_and_set_limits() {
    assert_eq!(
        rows(&Reader::new().decimal_comma(true), b"x\n1,500\n2,250\n"),
        Ok(vec![vec![1.5], vec![2.25]])
    );
    assert!(matches!(
        rows(&Reader::new().columns(["z"]), b"x,y\n1,2\n"),
        Err(Error::UnknownColumn { .. })
    ));
    assert_eq!(
        Reader::new().max_bytes(1000).read(std::io::repeat(b'1')),
        Err(Error::InputTooLarge { limit: 1000 })
    );
}

#[test]
fn a_missing_file_is_named() {
    let error = Reader::new().read_path("no/such.csv").unwrap_err();
    assert!(error.to_string().contains("no/such.csv"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn any_input_gives_points_or_a_message(text in "[-0-9,;.\t \r\n\"#xe−]{0,40}", noise in prop::collection::vec(any::<u8>(), 0..3)) {
        match rows(&Reader::new(), &[&noise, text.as_bytes()].concat()) {
            Ok(rows) => prop_assert!(!rows.is_empty() && rows.iter().flatten().all(|x| x.is_finite())),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }
}
