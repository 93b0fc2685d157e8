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
fn points_that_are_left_out_keep_their_numbers() {
    let file = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
                end_header\nnan nan nan\n1 2 3\nnan nan nan\n4 5 6\n";
    let table = Reader::new().read(file.as_bytes()).unwrap();
    assert_eq!(
        (
            table.missing_points(),
            table.point_number(0),
            table.point_number(1)
        ),
        (2, 1, 3)
    );
}

#[test]
fn obj_may_have_colours_for_some_objects_and_any_statement() {
    let [a, b, c] = POINTS.map(|[x, y, z]| format!("v {x} {y} {z}"));
    let file = format!("o A\n{a} 1 0 0\nmg 1 0.5\no B\n{b}\n{c}\n");
    assert_positions(file.as_bytes(), &["x", "y", "z"]);
}

#[test]
fn the_ending_of_a_file_tells_its_position_from_its_normals() {
    for (ending, width) in [("xyz", 3), ("PTS", 3), ("pwn", 3), ("txt", 6)] {
        let path = std::env::temp_dir().join(format!("normals-{}.{ending}", std::process::id()));
        std::fs::write(&path, "1 2 3 0 0 1\n4 5 6 0 1 0\n").unwrap();
        let table = Reader::new().position_only(true).read_path(&path);
        std::fs::remove_file(path).unwrap();
        assert_eq!(table.unwrap().names().len(), width, "{ending}");
    }
}

/// Three points whose x are 1, 2 and 3 and whose y and z are all 7, with a header that claims so many.
fn compressed_pcd(claimed: u32) -> Vec<u8> {
    let header =
        format!("FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS {claimed}\nDATA binary_compressed\n");
    // Sixteen bytes as they are, and then twenty that repeat those from four back.
    let packed = [
        &[15][..],
        &[1f32, 2.0, 3.0, 7.0].map(f32::to_le_bytes).concat(),
        &[7 << 5, 11, 3],
    ]
    .concat();
    let sizes = [packed.len() as u32, 12 * claimed]
        .map(u32::to_le_bytes)
        .concat();
    [header.as_bytes(), &sizes, &packed].concat()
}

#[test]
fn compressed_pcd_is_unpacked_within_the_limits() {
    let file = compressed_pcd(3);
    let read = |bytes: &[u8]| Reader::new().read(bytes);
    assert_eq!(
        rows(&read(&file).unwrap()),
        [[1.0, 7.0, 7.0], [2.0, 7.0, 7.0], [3.0, 7.0, 7.0]]
    );
    assert!(matches!(
        read(&compressed_pcd(300_000_000)),
        Err(Error::InputTooLarge { .. })
    ));
    assert!(
        read(&compressed_pcd(4))
            .unwrap_err()
            .to_string()
            .contains("unpack")
    );
    for cut in file.len() - 28..file.len() {
        assert!(read(&file[..cut]).is_err(), "{cut}");
    }
}

/// A file of version 1.2 with two points in format 0, to the centimetre.
#[cfg(feature = "las")]
fn las_file() -> Vec<u8> {
    let mut file = vec![0; 227];
    let mut write =
        |place: usize, bytes: &[u8]| file[place..][..bytes.len()].copy_from_slice(bytes);
    write(0, b"LASF");
    write(24, &[1, 2]);
    write(94, &[227, 0, 227]);
    write(105, &[20, 0, 2]);
    write(
        131,
        &[0.01, 0.01, 0.01, 548_000.0, 0.0, 0.0]
            .map(f64::to_le_bytes)
            .concat(),
    );
    for point in [[3_101, -7, 29], [1, 2, 3_i32]] {
        file.extend(point.map(i32::to_le_bytes).concat());
        file.extend([200, 0, 9, 2, 0, 0, 0, 0]);
    }
    file
}

#[cfg(feature = "las")]
#[test]
fn las_gives_its_points_with_their_decimals() {
    let file = las_file();
    let table = Reader::new().read(&file[..]).unwrap();
    assert_eq!(table.position(), Some(&[0, 1, 2][..]));
    assert_eq!(rows(&table)[0], [548_031.01, -0.07, 0.29, 200.0, 1.0, 2.0]);
    assert!(Reader::new().read(&file[..file.len() - 5]).is_err());
    let mut huge = file;
    huge[107..111].fill(255);
    assert!(matches!(
        Reader::new().read(&huge[..]),
        Err(Error::InputTooLarge { .. })
    ));
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let binary_stl = [&[0; 80][..], &[1, 0, 0, 0], &[0; 50]].concat();
    let ptx = format!(
        "2\n1\n{}{}1 2 3 0.5\n",
        "0 0 1\n".repeat(4),
        "0 0 0 1\n".repeat(4)
    );
    let mut files = vec![
        (b"solid part\n facet normal 0 0 1\n".to_vec(), "STL"),
        (binary_stl, "STL"),
        (b"OFF\n3 1 0\n0 0 0\n".to_vec(), "OFF"),
        (ptx.into_bytes(), "PTX"),
        (b"ASTM-E57\x01\0\0\0".to_vec(), "E57"),
    ];
    if cfg!(not(feature = "las")) {
        let las = |format: u8| [&b"LASF"[..], &[0; 100], &[format], &[0; 200]].concat();
        files.extend([
            (las(1), "LAS file, which needs the feature `las`"),
            (las(0x81), "LAZ"),
        ]);
    }
    for (file, name) in files {
        let message = Reader::new().read(&file[..]).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
}
