//! `periphon layout` and `periphon design`.

mod support;

use periphon_io::wav::{self, Audio};
use serde_json::Value;
use support::run;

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
fn design_rates_a_seat_and_the_audience() {
    let folder = tempfile::tempdir().unwrap();
    let ring = [0, 45, 90, 135, 180, -135, -90, -45].map(|azimuth| format!("{azimuth},0,6\n"));
    let text = format!("azimuth,elevation,distance\n{}", ring.concat());
    std::fs::write(folder.path().join("hall.csv"), text).unwrap();
    let (succeeded, table, notes) =
        run(folder.path(), "design hall.csv order=2 seat_x=-9 --maps m.png");
    assert!(succeeded && table.contains("from the seat at -5.70, 0.00, 0.00 m"), "{table}");
    assert!(notes.contains("is held at"), "{notes}");
    let outer = |weights: &str| -> f64 {
        let row = table.lines().find(|line| line.trim_start().starts_with(weights)).unwrap();
        row.split_whitespace().last().unwrap().trim_end_matches('°').parse().unwrap()
    };
    assert!(outer("in_phase") < outer("basic"), "{table}");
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

#[test]
fn the_extra_w_passes_from_the_rotator_to_the_decoder() {
    let folder = tempfile::tempdir().unwrap();
    let click = Audio { sample_rate: 48_000, channels: vec![vec![1.0]] };
    wav::write(&folder.path().join("in.wav"), &click).unwrap();
    let chain = "encoder order=1 rotator extra_w=on decoder layout=ring8 method=sampling weights=max_energy equalization=0 fold_height=off limiter=off";
    let (succeeded, _, error) =
        run(folder.path(), &format!("render in.wav out.wav {chain} extra_w=on"));
    assert!(succeeded, "{error}");
    let feeds = wav::read(&folder.path().join("out.wav"), 1 << 20).unwrap().channels;
    assert!(feeds[0][0] > 0.1 && feeds[4][0].abs() < 1e-6, "a cardioid is silent behind");
    assert!(!run(folder.path(), &format!("render in.wav out.wav {chain}")).0);
}
