//! On the command line, a path's time is the file's.

use crate::{RATE, Studio};

fn constant() -> Studio {
    Studio::new(vec![vec![0.5; 2 * RATE]])
}

fn azimuth_after_a_second(bus: &[Vec<f32>]) -> f32 {
    bus[1][RATE].atan2(bus[3][RATE]).to_degrees()
}

#[test]
fn a_circle_follows_the_file_in_seconds_in_beats_or_by_a_ramp() {
    let studio = constant();
    for (chain, wanted) in [
        ("path=circle path_period=4", 100.0),
        ("path=circle path_period=8 path_clock=beats", 100.0),
        ("path=circle path_period=4 path_clock=beats --tempo 90", 145.0),
        ("path=circle path_period=0.2 path_clock=minutes path_reverse=on", -20.0),
        // A ramp is automation, which the glides follow 12 ms late.
        ("path=circle path_clock=off path_phase=0..0.5", 98.92),
        // Walk's latency does not move the song for the stage after it.
        ("walk rotator path=circle path_period=4", 100.0),
    ] {
        let bus = studio.render(&format!("encoder order=1 azimuth=10 {chain}"));
        let azimuth = azimuth_after_a_second(&bus);
        assert!((azimuth - wanted).abs() < 0.05, "{chain}: {azimuth}");
    }
}

#[test]
fn a_table_plays_and_what_is_wrong_or_idle_is_named() {
    let studio = constant();
    studio.save("ring.csv", "azimuth\n0\n-90\n180\n90\n0\n");
    studio.save("faulty.csv", "x,y\n1,0\n0,?\n");
    let bus = studio.render("encoder order=1 path=drawn path_points=ring.csv path_period=4");
    assert!((azimuth_after_a_second(&bus) + 90.0).abs() < 0.05);
    for (settings, text, succeeds) in [
        ("path=drawn path_points=faulty.csv", "faulty.csv: row 3", false),
        ("path=drawn path_points=file", "no file is loaded", false),
        (
            "path=square",
            "choose from off, circle, ellipse, spiral, line, figure_eight, wander, drawn\n",
            false,
        ),
        ("path=circle --tempo 0", "--tempo takes", false),
        ("path_period=4", "path_period has no effect while path is off", true),
        ("path=circle path_points=ring.csv", "no effect without path=drawn", true),
    ] {
        let output = studio.run(&format!("render in.wav out.wav encoder order=1 {settings}"));
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(said.contains(text) && output.status.success() == succeeds, "{settings}: {said}");
    }
}
