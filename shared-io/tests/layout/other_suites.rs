//! The formats of older versions and of other renderers, and workbooks.

use crate::formats::first_row;
use crate::samples::*;
use periphon_io::layout::parse;

const WORKBOOK: &[u8] = include_bytes!("../fixtures/hall.xlsx");
const OLD_WORKBOOK: &[u8] = include_bytes!("../fixtures/hall.xls");
const OPEN_WORKBOOK: &[u8] = include_bytes!("../fixtures/hall.ods");

#[test]
fn older_ambdec_has_its_columns_in_the_order_of_fuma_and_needs_no_matrix() {
    assert_close(first_row(&read(AMBDEC_2)), &[1.0, 3.0, 0.0, 2.0, 10.0, 0.0, 0.0, 0.0, 8.0]);
    let placed = read(AMBDEC_2.split("/matrix").next().unwrap());
    assert!(
        listed(&placed) == ["1 30 0 2 1 m"] && placed.matrix.is_none() && placed.notes.is_empty()
    );
}

#[test]
fn ambix_fills_a_short_row_with_zeros() {
    let layout = read("#GLOBAL\n/coeff_scale n3d\n#END\n#DECODERMATRIX\n0.2\n1 2 3 4\n#END");
    assert_close(first_row(&layout), &[0.2, 0.0, 0.0, 0.0]);
    assert_noted(&layout, "filled with zeros");
}

#[test]
fn older_spatgris_runs_clockwise_and_its_cube_is_a_cylinder() {
    assert_eq!(listed(&read(SPATGRIS_2)), ["3 30 45 2 0.1 m", "1 -90 0 1.5 1 d"]);
    let cube = read(&SPATGRIS_2.replace(r#"SpatMode="0""#, r#"SpatMode="1""#));
    assert!(is_at(&cube, 3, [1.732, 1.0, 0.5]));
}

#[test]
fn direct_outputs_are_kept_as_such_in_every_file_that_is_written() {
    let layout = read(SPATGRIS);
    for text in [periphon_io::layout::to_json(&layout), periphon_io::layout::to_csv(&layout)] {
        assert_eq!(listed(&read(&text)), ["7 -36.87 0 1 0.1 m", "2 90 0 1 1 d"], "{text}");
    }
}

#[test]
fn a_list_in_yaml_is_read_like_a_table_unless_it_is_omniphonys() {
    for text in [
        "speakers:\n- {x: 0, y: 2, z: 0}\n- {x: 2, y: 0, z: 0}",
        "title: Hall\nspeakers:\n  - position: [0, 2, 0]\n  - position: [2, 0, 0]",
        "speakers:\n- azimuth: -90\n  distance: 2\n  spatialize: true\n- azimuth: 0\n  distance: 2",
        "3\nc 1 1 0 2 0\nc 2 2 2 0 0\nt 1 1 2",
    ] {
        assert_eq!(listed(&read(text)), ["1 90 0 2 1 m", "2 0 0 2 1 m"], "{text}");
    }
}

#[test]
fn a_spatgris_group_turns_about_its_own_place() {
    let turned =
        |angle: &str| SPATGRIS_4.replace("<SPEAKER_GROUP", &format!("<SPEAKER_GROUP {angle}"));
    assert!(is_at(&read(&turned("YAW='180'")), 7, [-0.8, -0.6, 0.0]));
    assert_noted(&read(&turned("YAW='180'")), "check them");
    assert!(refusal(&turned("PITCH='10'")).contains("a pitch or a roll"));
}

#[test]
fn an_icst_low_pass_makes_a_subwoofer_unless_it_is_bypassed_or_high() {
    for (filter, duty) in [
        ("FilterType='1' FilterFrequency='60' ByPass='0'", 's'),
        ("FilterType2='4' FilterFrequency2='90' ByPass='0'", 's'),
        ("FilterType='1' FilterFrequency='60' ByPass='1'", 'm'),
        ("FilterType='1' FilterFrequency='16000' ByPass='0'", 'm'),
        ("FilterType='3' FilterFrequency='60' ByPass='0'", 'm'),
    ] {
        assert!(
            listed(&read(&ICST.replace(r#"Name="SUB""#, filter)))[1].ends_with(duty),
            "{filter}"
        );
    }
}

#[test]
fn each_renderer_has_its_own_axes_channels_and_gains() {
    for (text, rows) in [
        (ZIRKONIUM, &["4 36.87 0 1 1 m", "2 -90 53.13 1 1 m"][..]),
        (PANORAMIX, &["1 30 10 2 1 m", "2 -90 0 3 0.1 m", "3 90 0 2 1 s"]),
        ("/speakers/az -45 45", &["1 45 0 1 1 m", "2 -45 0 1 1 m"]),
        (EAR, &["2 28.5 2 2.5 1 m", "1 -45 35 3 1 m", "4 0 0 3 3.162 s"]),
        ("speakers:\n- {channel: 0, names: U-110}", &["1 -110 30 1 1 m"]),
        (TASCAR, &["1 60 15 1.5 0.1 m", "2 -60 0 1 1 m", "3 10 0 2 1 s"]),
        ("<layout><speaker connect='system:playback_5'/></layout>", &["5 0 0 1 1 m"]),
        ("<layout addring='3'/>", &["1 0 0 1 1 m", "2 120 0 1 1 m", "3 -120 0 1 1 m"]),
        (VISR, &["2 90 0 2 0.1 m", "1 -30 10 3 1 m", "0 0 -90 1 1 i", "9 0 0 3 1 s"]),
    ] {
        assert_eq!(listed(&read(text)), rows, "{text}");
    }
    assert_noted(&read(PANORAMIX), "/bus/2, the largest of the buses");
    assert_noted(&read(VISR), "delays are not played");
    assert!(refusal(&PANORAMIX.replace("number 3", "number 4")).contains("number is 4"));
    assert!(refusal(&EAR.replace("null", &"[".repeat(99))).contains("YAML"));
}

#[test]
fn a_workbook_gives_the_first_table_that_can_be_seen() {
    for workbook in [WORKBOOK, OLD_WORKBOOK, OPEN_WORKBOOK] {
        let layout = parse(workbook).unwrap();
        assert_eq!(listed(&layout), ["3 22.5 10 2.5 1 m", "1 -22.5 0 2 1 m", "6 0 0 2.5 1 s"]);
        assert_eq!(layout.loudspeakers[0].name, "Left & up");
        assert_eq!(layout.notes, ["of the 2 sheets, 'Hall' is read"]);
    }
}

/// With a text replaced in each of its parts.
fn edited(workbook: &[u8], old: &str, new: &str) -> Vec<u8> {
    use std::io::{Cursor, Write, read_to_string};
    let mut original = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..original.len() {
        let part = original.by_index(index).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(read_to_string(part).unwrap().replace(old, new).as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_small_workbook_cannot_take_much_memory() {
    let cause = |bytes: Vec<u8>| parse(&bytes).unwrap_err().to_string();
    let padded = edited(WORKBOOK, "Low", &" ".repeat(17 << 20));
    assert!(cause(padded).contains("unpacks to more than 16 MB"));
    let repeated = r#"<table:table-row table:number-rows-repeated="900000">"#;
    assert!(cause(edited(OPEN_WORKBOOK, "<table:table-row>", repeated)).contains("span more than"));

    // LibreOffice pads a formatted sheet with empty cells to its very end.
    let end = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell
        table:number-columns-repeated="16384"/></table:table-row></table:table>"#;
    assert!(parse(&edited(OPEN_WORKBOOK, "</table:table>", end)) == parse(OPEN_WORKBOOK));
    let stray = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>"#;
    assert!(parse(&edited(WORKBOOK, "</sheetData>", stray)) == parse(WORKBOOK));
}

#[test]
fn a_damaged_old_workbook_is_refused_or_valid() {
    let (mut random, mut read) = (fastrand::Rng::with_seed(6), 0);
    for _ in 0..600 {
        let mut bytes = OLD_WORKBOOK.to_vec();
        (0..4).for_each(|_| bytes[random.usize(..OLD_WORKBOOK.len())] = random.u8(..));
        read += parse(&bytes).map_or(0, |layout| layout.validate().map(|()| 1).unwrap());
    }
    assert!((50..550).contains(&read), "{read}");
}

#[test]
fn a_damaged_workbook_is_refused_or_valid() {
    use std::io::{Cursor, Read, Write};
    let mut random = fastrand::Rng::with_seed(5);
    let mut damage = |bytes: &mut [u8]| {
        bytes[random.usize(..bytes.len())] = *random.choice(b"09AZs\"/ \0\xFF").unwrap();
    };
    let (mut original, mut read) = (zip::ZipArchive::new(Cursor::new(WORKBOOK)).unwrap(), 0);
    for round in 0..600 {
        // Within a part, past the archive's checksums, and every third time in the archive too.
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..original.len() {
            let (mut part, mut bytes) = (original.by_index(index).unwrap(), Vec::new());
            part.read_to_end(&mut bytes).unwrap();
            let name = String::from_utf8_lossy(part.name_raw()).into_owned();
            if name.ends_with(["sheet3.xml", "workbook.xml"][round % 2]) {
                damage(&mut bytes);
            }
            let stored = zip::write::SimpleFileOptions::default()
                .compression_method(zip::CompressionMethod::Stored);
            archive.start_file(name, stored).unwrap();
            archive.write_all(&bytes).unwrap();
        }
        let mut bytes = archive.finish().unwrap().into_inner();
        let directory = bytes.len() - 800;
        (0..round % 3 / 2).for_each(|_| damage(&mut bytes[directory..]));
        read += parse(&bytes).map_or(0, |layout| layout.validate().map(|()| 1).unwrap());
    }
    assert!((50..550).contains(&read), "{read}");
}
