//! PLY, PCD and OBJ.
#![cfg(feature = "csv")]

use stable_border_basis::{Error, Reader, Table};

const POINTS: [[f64; 3]; 3] = [
    [1.5, -2.0, 0.25],
    [3.0, 4.0, 1e-3],
    [5.0, 60.0, 548031.123456789],
];

fn rows(table: &Table) -> Vec<Vec<f64>> {
    table.rows().collect()
}

fn assert_positions(file: &[u8], names: &[&str]) -> Table {
    let table = Reader::new().read(file).unwrap();
    assert_eq!(table.names(), names);
    let position = |row: Vec<f64>| {
        table
            .position()
            .unwrap()
            .iter()
            .map(|&j| row[j])
            .collect::<Vec<_>>()
    };
    assert_eq!(table.rows().map(position).collect::<Vec<_>>(), POINTS);
    assert_eq!(
        rows(&Reader::new().position_only(true).read(file).unwrap()),
        POINTS
    );
    table
}

fn ply(format: &str, declared: u64) -> Vec<u8> {
    let mut file = format!(
        "ply\nformat {format} 1.0\nelement camera 1\nproperty list uchar short view\nproperty float zoom\n\
         element vertex {declared}\nproperty short id\nproperty float x\nproperty float y\nproperty double z\n\
         property list uchar short marks\nproperty uchar red\nend_header\n"
    )
    .into_bytes();
    let mut put = |text: String, bytes: &[u8]| match format {
        "ascii" => file.extend(text.bytes()),
        "binary_big_endian" => file.extend(bytes),
        _ => file.extend(bytes.iter().rev()),
    };
    put("2 ".into(), &[2]);
    put("7 8 ".into(), &[0, 7, 0, 8]);
    put("9\n".into(), &9f32.to_be_bytes());
    for [x, y, z] in POINTS {
        put("-300 ".into(), &(-300i16).to_be_bytes());
        put(format!("{x} "), &(x as f32).to_be_bytes());
        put(format!("{y} "), &(y as f32).to_be_bytes());
        put(format!("{z} "), &z.to_be_bytes());
        put("1 ".into(), &[1]);
        put("10 ".into(), &[0, 10]);
        put("200\n".into(), &[200]);
    }
    file
}

#[test]
fn ply_gives_its_vertices_in_every_encoding() {
    for format in ["ascii", "binary_little_endian", "binary_big_endian"] {
        let file = ply(format, 3);
        let table = assert_positions(&file, &["id", "x", "y", "z", "red"]);
        assert_eq!(rows(&table)[0], [-300.0, 1.5, -2.0, 0.25, 200.0]);
        for declared in [4, u64::MAX] {
            assert_eq!(
                Reader::new().read(&ply(format, declared)[..]),
                Err(Error::MissingPoints { declared, found: 3 })
            );
        }
        // The last byte of the text is a line end, and the two before it only shorten a number.
        for length in 0..file.len() - 3 {
            assert!(
                Reader::new().read(&file[..length]).is_err(),
                "{format} cut at {length}"
            );
        }
    }
}

fn pcd(data: &str) -> Vec<u8> {
    let mut file = format!(
        "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z _ rgb h\nSIZE 4 4 8 1 4 2\nTYPE F F F U F I\nCOUNT 1 1 1 2 1 2\n\
         WIDTH 2\nHEIGHT 2\nPOINTS 4\nDATA {data}\n"
    )
    .into_bytes();
    for [x, y, z] in [POINTS[0], [f64::NAN; 3], POINTS[1], POINTS[2]] {
        if data == "ascii" {
            file.extend(
                format!("{x} {y} {z} 0 0 4294967295 1 -1\n")
                    .to_lowercase()
                    .bytes(),
            );
        } else {
            file.extend([x as f32, y as f32].map(f32::to_le_bytes).concat());
            file.extend(z.to_le_bytes());
            file.extend([0, 0, 255, 255, 255, 255, 1, 0, 255, 255]);
        }
    }
    file
}

#[test]
fn pcd_gives_the_points_that_were_seen() {
    for data in ["ascii", "binary"] {
        let table = assert_positions(&pcd(data), &["x", "y", "z", "rgb", "h_1", "h_2"]);
        assert_eq!(
            (table.missing_points(), &rows(&table)[1][3..]),
            (1, &[4294967295.0, 1.0, -1.0][..])
        );
    }
    let huge = String::from_utf8(pcd("ascii"))
        .unwrap()
        .replace("2 1 2", "2 1 99999999999");
    assert!(
        Reader::new()
            .read(huge.as_bytes())
            .unwrap_err()
            .to_string()
            .contains("COUNT")
    );
}

#[test]
fn obj_gives_its_vertices() {
    let vertices = POINTS
        .map(|[x, y, z]| format!("v {x} {y} {z} # a corner\nvn 0 0 1\n"))
        .concat();
    assert_positions(
        format!("mtllib a.mtl\no part\n{vertices}f 1//1 2//2 3//3\n").as_bytes(),
        &["x", "y", "z"],
    );
    let table = Reader::new()
        .position_only(true)
        .read(&b"v t x y\n1 2 3 4\n"[..])
        .unwrap();
    assert_eq!((table.names().len(), table.position()), (4, None));
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let las = |format: u8| [&b"LASF"[..], &[0; 100], &[format], &[0; 200]].concat();
    for (file, name) in [
        (pcd("binary_compressed"), "compressed PCD"),
        (las(1), "LAS"),
        (las(0x81), "LAZ"),
    ] {
        assert!(
            Reader::new()
                .read(&file[..])
                .unwrap_err()
                .to_string()
                .contains(name)
        );
    }
}
