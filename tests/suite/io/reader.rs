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
        ("x,y\n1,a\n3,4\n5,6\n", "line 2, column 2"),
        ("x,y\n1,\"1,200.5\"\n3,\"4.100,0\"\n", "line 2, column 2"),
        ("x;y\n1;$12\n3;15 €\n", "line 2, column 2"),
        ("x;y\n1;1.234 €\n3;5.678 €\n", "line 2, column 2"),
        ("ctrl,1.5,2\n2,3.5,4\n3,5.5,6\n", "line 1, column 1"),
        ("Operator,Ann\nmass,length\n1.5,2\n", "line 2, column 1"),
        ("free fall\n1 4.9 2\n2 19.6 3\n", "line 1, column 1"),
        ("x;y\n1,234;2\n3;4\n", "line 2, column 1"),
        ("x;y\n1.5;2,5\n", "line 2, column 2"),
        ("x\n1,5\n2,5\n", "line 2, column 1"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "line 3, column 3"),
        ("7,2\n1,2,3\n4,5,6\n7,8,9\n", "line 1, column 3"),
        ("1,2,3\n4,5,6\n7", "line 3, column 2"),
        ("x:1,y:2\nx:3,y:4\ny:5,x:6\n", "line 3, column 1"),
        ("5\n1 2\n3 4\n", "line 1, column 2"),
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
fn the_forms_that_programs_write_give_their_points_and_names() {
    let ply = "ply\nformat ascii 1.0\ncomment 2 3\nelement vertex 3\nproperty float a\nproperty float b\n\
               element face 1\nproperty list uchar int i\nend_header\n1.5 2\n3 4\n5 60\n3 0 1 2\n";
    let logger = "\"LOG\",\"7\",\"v2\",\"9\"\n\"when\",\"a\",\"b\"\n\"TS\",\"m/s\",\"V\"\n\"\",\"Avg\",\"Avg\"\n\
                  \"2020-01-02 03:04:05\",1.5,2\n\"2020-01-02 03:04:06\",3,4\n\"2020-01-02 03:04:07\",5,60\n";
    // Each file with its names, its skipped lines, and whether it has row labels.
    let files: [(&str, &str, &[usize], bool); 24] = [
        (",a,b\n0,1.5,2\n1,3,4\n7,5,60\n", "a b", &[], true),
        (",0,1\n0,1.5,2\n1,3,4\n2,5,60\n", "x y", &[], true),
        (
            "\"\",\"a\",\"b\"\n\"p q\",1.5,2\n\"r\",3,4\n\"s\",5,60\n",
            "a b",
            &[],
            true,
        ),
        (
            "\"Left\" \"b\"\n\"4\" 1.5 2\n\"2\" 3 4\n\"9\" 5 60\n",
            "Left b",
            &[],
            true,
        ),
        ("a\tb\n1\t1.5\t2\n2\t3\t4\n3\t5\t60\n", "a b", &[], true),
        (
            "\"1,5\", \"2,0\"\n\"3,0\", \"4,0\"\n\"5,0\", \"60,0\"\n",
            "x y",
            &[],
            false,
        ),
        ("Na,Cl\n1.5,2\n3,4\n5,60\n", "Na Cl", &[], false),
        ("a,a\n1.5,2\n3,4\n5,60\n", "a a_2", &[], false),
        ("a;b\nfurlong;stone\n1,5;2\n3;4\n5;60\n", "a b", &[1], false),
        ("a b\nmm kg\n1.5 2\n3 4\n5 60\n", "a b", &[1], false),
        ("a\tb\n(s)\t[K]\n1.5\t2\n3\t4\n5\t60\n", "a b", &[1], false),
        (
            "Free fall\nt s\nms cm\n1.5 2\n3 4\n5 60\n",
            "t s",
            &[0, 2],
            false,
        ),
        ("Free fall\na b\n1.5 2\n3 4\n5 60\n", "a b", &[0], false),
        (
            "# made by 2 people\n# a b\n1.5,2\n3,4\n5,60\n",
            "a b",
            &[],
            false,
        ),
        ("//A B\n3\n1.5 2\n3 4\n5 60\n", "A B", &[1], false),
        ("Wing 2412\n1.5 2\n3 4\n5 60\n", "x y", &[0], false),
        (
            "3 point bend\nc0 0.1 0.2\n\nData: b a\n1.5 2\n3 4\n5 60\n",
            "b a",
            &[0, 1],
            false,
        ),
        (
            "FIELDS a b\nTYPE F F\nPOINTS 3\nDATA ascii\n1.5 2\n3 4\n5 60\n",
            "a b",
            &[1, 2, 3],
            false,
        ),
        (ply, "a b", &[0, 1, 2, 3, 4, 5, 6, 7, 8, 12], false),
        (logger, "a b", &[0, 2, 3], true),
        ("1.5D+00 2.0d0\n3D0 0.4D+01\n5 6D1\n", "x y", &[], false),
        ("a:1.5,b:2\na:3,b:4\na:5,b:60\n", "a b", &[], false),
        ("A: 1.5 B: 2\nA: 3 B: 4\nA: 5 B: 60\n", "A B", &[], false),
        (
            "09:59:59.900 -> 1.5,2\n10:00:00.000 -> 3,4\n10:00:00.100 -> 5,60\n",
            "x y",
            &[],
            false,
        ),
    ];
    let mut misread = Vec::new();
    for (file, names, skipped, has_labels) in files {
        let found = Reader::new().read(file.as_bytes()).map(|table| {
            let points = rows(&Reader::new(), file.as_bytes()).unwrap().concat();
            (
                points,
                table.names().join(" "),
                table.skipped_lines().to_vec(),
                table.skipped_columns() == [0],
            )
        });
        let expected = (
            vec![1.5, 2.0, 3.0, 4.0, 5.0, 60.0],
            names.to_owned(),
            skipped.to_vec(),
            has_labels,
        );
        misread.extend((found != Ok(expected)).then(|| format!("{file:?}: {found:?}")));
    }
    assert!(misread.is_empty(), "{}", misread.join("\n"));
    // Positions count the file's columns, and a title does not turn a column into labels.
    assert_eq!(
        rows(&Reader::new().columns(["3", "1"]), b",a,b\n7,1,2\n"),
        Ok(vec![vec![2.0, 7.0]])
    );
    assert_eq!(
        rows(&Reader::new(), b"Sample data\n1 2 3\n2 4 6\n").unwrap()[1],
        [2.0, 4.0, 6.0]
    );
}

#[test]
fn lines_and_bad_rows_are_left_out_on_request() {
    let file = b"3,4\n1,2,3\n4,,6\n7,NA,9\n2,3,4\n5";
    assert!(
        rows(&Reader::new(), file)
            .unwrap_err()
            .to_string()
            .contains("--skip-bad-rows")
    );
    let table = Reader::new().skip_bad_rows(true).read(&file[..]).unwrap();
    assert_eq!(
        (table.lines(), table.bad_lines()),
        (&[1, 4][..], &[0, 2, 3, 5][..])
    );
    let table = Reader::new()
        .skip(2)
        .read(&b"Foil\n2. 2.\n0 0\n1 1\n"[..])
        .unwrap();
    assert_eq!(
        (table.lines(), table.skipped_lines()),
        (&[2, 3][..], &[0, 1][..])
    );
    assert_eq!(
        Reader::new().skip(usize::MAX).read(&file[..]),
        Err(Error::NoPoints)
    );
}

#[test]
fn no_row_column_or_name_is_lost() {
    // Each file with the columns that are chosen, and the names that they have.
    let files: [(&str, &[&str], [&str; 2]); 16] = [
        (
            "x,y,site,change\n1.5,2,north,\n3,4,south,0.5\n5,60,east,1\n",
            &["x", "y"],
            ["x", "y"],
        ),
        (
            "y,x,note\n1.5,2,pH=7\n3,4,pH=7\n5,60,pH=8\n",
            &["1", "2"],
            ["y", "x"],
        ),
        (
            "id,y,x\nrun:1,1.5,2\nrun:2,3,4\nrun:3,5,60\n",
            &[],
            ["y", "x"],
        ),
        ("ctrl,1.5,2\n2,3,4\n3,5,60\n", &["2", "3"], ["x", "y"]),
        ("Pendulum data\nL T\n1.5 2\n3 4\n5 60\n", &[], ["L", "T"]),
        (
            "Operator,Ann\nInstrument,Caliper\n\nmass,length\n1.5,2\n3,4\n5,60\n",
            &[],
            ["mass", "length"],
        ),
        (
            "Operator,Ann\nmass,length\n1.5,2\n3,4\n5,60\n",
            &["mass", "length"],
            ["mass", "length"],
        ),
        (
            "a,b,c\n\"1.5\",\"2\",\"u\"\n\"3\",\"4\",\"v\"\n\"5\",\"60\",\"\"",
            &[],
            ["a", "b"],
        ),
        (
            "\"mass\n(kg)\",\"y \"\"true\"\"\"\n1.5,2\n3,4\n5,60\n",
            &[],
            ["mass\n(kg)", "y \"true\""],
        ),
        (
            "a,note,b\n1.5,\"two\nlines\",2\n3,,4\n5,\"c, d\",60\n",
            &[],
            ["a", "b"],
        ),
        ("a,b,note\n1.5,2,\"\n3,4,\"\n5,60,same\n", &[], ["a", "b"]),
        (
            "a,b,note\n1.5,2,\"open\n3,4,x\n5,60,\"y\"\n",
            &[],
            ["a", "b"],
        ),
        (
            "day,a,empty,b\n1 Jan 2020,1.5,,2\n2 Jan 2020,3,,4\n3 Jan 2020,5,,60\n",
            &[],
            ["a", "b"],
        ),
        (
            "land,2019,2020\nA,1.5,2\nB,3,4\nC,5,60\n",
            &[],
            ["2019", "2020"],
        ),
        (
            "title,a,b\nUp,1.5,2\n1984,3,4\nJaws 2,5,60\n",
            &[],
            ["a", "b"],
        ),
        (
            "height weight\n1 1.5 2\n2 3 4\n3 5 60\n",
            &["height", "weight"],
            ["height", "weight"],
        ),
    ];
    for (file, columns, names) in files {
        let reader = Reader::new().columns(columns.iter().copied());
        let found = rows(&reader, file.as_bytes()).map(|rows| rows.concat());
        assert_eq!(found, Ok(vec![1.5, 2.0, 3.0, 4.0, 5.0, 60.0]), "{file:?}");
        assert_eq!(
            reader.read(file.as_bytes()).unwrap().names(),
            names,
            "{file:?}"
        );
    }
    for file in [
        "free fall\n0,0.0\n1,4.9\n2,19.6",
        "free fall\n1,0.0\n2,4.9\n3,19.6",
    ] {
        assert_eq!(rows(&Reader::new(), file.as_bytes()).unwrap()[2].len(), 2);
    }
    let mixed = Reader::new()
        .tolerance_columns(["3"])
        .read(&b"1000.5;2000.5;1,000\n"[..]);
    assert!(mixed.unwrap_err().to_string().contains("one decimal mark"));
}

#[test]
fn gaps_are_kept_on_request_and_every_remedy_works() {
    let file = &b"day,a,b\n2020-01-01,,\n2020-01-02,NA,2\n2020-01-03,3,NaN\n2020-01-04,5,6\n"[..];
    let table = Reader::new().keep_gaps(true).read(file).unwrap();
    assert_eq!(
        format!("{:?}", table.rows().collect::<Vec<_>>()),
        "[[NaN, NaN], [NaN, 2.0], [3.0, NaN], [5.0, 6.0]]"
    );
    assert_eq!(
        (table.skipped_columns(), &table.header()[0][..]),
        (&[0][..], "day")
    );
    assert!(
        table
            .with_tolerance([1.0; 2])
            .unwrap_err()
            .to_string()
            .starts_with("line 2, column 2: this is a gap")
    );

    let message = |reader: Reader| reader.read(file).unwrap_err().to_string();
    assert!(message(Reader::new()).contains("--skip-bad-rows"));
    assert_eq!(
        Reader::new()
            .skip_bad_rows(true)
            .read(file)
            .unwrap()
            .lines(),
        [4]
    );
    assert!(!message(Reader::new().columns(["day", "a"])).contains("--skip-bad-rows"));
    let doubtful = &b"Operator,Ann\nmass,length\n1.5,2\n"[..];
    assert!(
        Reader::new()
            .read(doubtful)
            .unwrap_err()
            .to_string()
            .ends_with("--skip 1")
    );
    assert_eq!(
        Reader::new().skip(1).read(doubtful).unwrap().names(),
        ["mass", "length"]
    );
}

#[test]
fn a_spreadsheets_formats_are_numbers_where_the_column_leaves_no_doubt() {
    for (file, expected) in [
        (
            "a,b\n\"1,234.50\",$12\n987.25,\"$1,300\"\n",
            [[1234.5, 12.0], [987.25, 1300.0]],
        ),
        (
            "a;b\n1.234,50 €;5%\n12,00 €;-7,5%\n",
            [[1234.5, 0.05], [12.0, -0.075]],
        ),
        (
            "a,b\n(3.50),-$2\n4.25,($1.50)\n",
            [[-3.5, -2.0], [4.25, -1.5]],
        ),
        (
            "a\tb\n1 234 567\t1'000.5\n12\t2\n",
            [[1234567.0, 1000.5], [12.0, 2.0]],
        ),
        ("mean,95%\n1,2\n3,4\n", [[1.0, 2.0], [3.0, 4.0]]),
        (
            "a,error,b\n1,(0.5),2\n3,(0.25),4\n",
            [[1.0, 2.0], [3.0, 4.0]],
        ),
    ] {
        assert_eq!(
            rows(&Reader::new(), file.as_bytes()).unwrap(),
            expected,
            "{file}"
        );
    }
    let lenient = Reader::new().keep_gaps(true).bad_cells_as_gaps(true);
    let lists = format!("a,b\n{}1.5,\"4,6\"\n", "2.5,3\n".repeat(5));
    assert_eq!(
        lenient.read(lists.as_bytes()).unwrap().bad_cells(),
        [(6, 1)]
    );
    let by_rows = Reader::new().skip_bad_rows(true).bad_cells_as_gaps(true);
    assert_eq!(by_rows.read(lists.as_bytes()).unwrap().bad_lines(), [6]);
    let doubt = lenient.read(&b"a;b\n1;$12\n3;15 \x80\n"[..]).unwrap_err();
    assert!(doubt.to_string().contains("mixes currencies"), "{doubt}");
}

#[test]
fn a_hash_starts_a_comment_only_where_it_starts_no_cell() {
    let read = |file: &str| Reader::new().keep_gaps(true).read(file.as_bytes()).unwrap();
    assert_eq!(read("#,a,b\n1,2.5,3\n2,4.5,6\n").names(), ["#", "a", "b"]);
    assert_eq!(
        read("id,a,b\nP0,2.5,3\n#1,4.5,6\n#2,5.5,7\n").lines(),
        [1, 2, 3]
    );
    assert_eq!(read("id a b\n#1 4.5 6\n#2 5.5 7\n").lines(), [1, 2]);

    let errors = read("a;b\n#NV;1,5\n2,5;3\n4,5;#NV\n1;2\n");
    assert!(errors.lines() == [1, 2, 3, 4] && errors.has_gaps());

    let commented = read("a,b\n#0,1\n1,2\n#3,4\n# 5.5,6\n# a remark\n7,8\n");
    assert_eq!(
        (commented.lines(), commented.commented_rows()),
        (&[2, 6][..], &[1, 3, 4][..])
    );

    for file in [
        "a b\n1 2 # one\n3 4 # two words\n",
        "a,b\n1,2 # one, or so\n3,4\n",
    ] {
        let table = read(file);
        assert_eq!(table.names(), ["a", "b"]);
        assert_eq!(table.rows().collect::<Vec<_>>(), [[1.0, 2.0], [3.0, 4.0]]);
    }
}

#[test]
fn the_numbers_of_columns_are_a_point_unless_all_other_rows_have_decimals() {
    let first_line = |rest: &str| {
        Reader::new()
            .read(format!("0,1\n{rest}").as_bytes())
            .unwrap()
            .lines()[0]
    };
    assert_eq!(first_line(&"1.5,2.0\n".repeat(5)), 1);
    assert_eq!(first_line(&"1.5,2.0\n".repeat(4)), 0);
    assert_eq!(first_line(&"1,2.5\n".repeat(9)), 0);
}

#[test]
fn a_very_wide_file_is_refused_unless_columns_are_chosen() {
    for width in [99_999, 100_000, 300_000] {
        let file = ("1,".repeat(width - 1) + "7\n").repeat(2);
        let refused = rows(&Reader::new(), file.as_bytes());
        assert_eq!(
            refused,
            Err(Error::TooManyVariables {
                found: width,
                limit: 1000
            })
        );
        let reader = Reader::new().columns(["2".to_owned(), width.to_string()]);
        assert_eq!(rows(&reader, file.as_bytes()), Ok(vec![vec![1.0, 7.0]; 2]));
    }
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
