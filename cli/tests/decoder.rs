//! `periphon layout` and `periphon design`.

use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// Whether it succeeded, and what it printed on standard output and standard error.
fn run(folder: &Path, arguments: &str) -> (bool, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_periphon"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.success(), text(output.stdout), text(output.stderr))
}

#[test]
fn layout_shows_what_was_read_and_how() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("room.csv"), "x;y;z\n0;2,5;0\n2;0;0\n0;0;3\n").unwrap();
    let (succeeded, table, notes) = run(folder.path(), "layout room.csv");
    assert!(succeeded && table.contains("90.0°") && table.contains("2.500 m"), "{table}");
    assert!(notes.contains("read as x front"));

    let (_, json, _) = run(folder.path(), "layout room.csv axes=y_front --json");
    let json: Value = serde_json::from_str(&json).unwrap();
    let second = &json["LoudspeakerLayout"]["Loudspeakers"][1];
    assert_eq!((second["Azimuth"].as_f64(), second["Channel"].as_u64()), (Some(-90.0), Some(2)));
    assert!(run(folder.path(), "layout").1.contains("dome25"));
    assert!(run(folder.path(), "layout dome52").2.contains("did you mean"));
}

#[test]
fn design_saves_a_decoder_and_maps_and_compares_the_methods() {
    let folder = tempfile::tempdir().unwrap();
    let (succeeded, table, _) = run(folder.path(), "design dome13 -o d.json order=2 --maps m.png");
    assert!(succeeded && table.contains("* optimized") && table.contains("  sampling"), "{table}");
    assert!(std::fs::read(folder.path().join("m.png")).unwrap().starts_with(b"\x89PNG"));

    let (_, reloaded, _) = run(folder.path(), "design d.json order=2 method=file");
    let figures = |table: &str| {
        let row = table.lines().find(|line| line.starts_with('*')).unwrap();
        row.split_whitespace().skip(2).take(7).collect::<String>()
    };
    assert_eq!(figures(&reloaded), figures(&table));
}

#[test]
fn a_refused_design_gets_one_line_and_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("d.json"), "kept").unwrap();
    std::fs::write(folder.path().join("twice.csv"), "30,0\n-30,0\n30,0\n").unwrap();
    for (arguments, cause) in [
        ("twice.csv", "row 3"),
        ("missing.csv", "missing.csv"),
        ("quad method=file", "has none"),
        ("quad method=field_matching", "cannot hold"),
        ("quad wieghts=basic", "did you mean 'weights'"),
    ] {
        let (succeeded, _, error) = run(folder.path(), &format!("design {arguments} -o d.json"));
        assert!(!succeeded && error.lines().count() == 1 && error.contains(cause), "{error}");
        assert_eq!(std::fs::read(folder.path().join("d.json")).unwrap(), b"kept");
    }
}
