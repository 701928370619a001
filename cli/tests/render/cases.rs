//! Small files in the forms that other programs write, from `tests/fixtures`.

use crate::{RATE, Studio, energy, noise};
use periphon_dsp::filters::fir::response;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::gain_to_db;
use periphon_io::wav::{self, Audio};
use std::path::Path;

pub fn studio(input: Vec<f32>) -> Studio {
    let studio = Studio::new(vec![input]);
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").read_dir().unwrap() {
        let file = file.unwrap();
        std::fs::copy(file.path(), studio.0.path().join(file.file_name())).unwrap();
    }
    studio
}

fn click() -> Vec<f32> {
    [vec![0.1], vec![0.0; RATE / 10]].concat()
}

/// The output, and the notes.
fn played(studio: &Studio, chain: &str) -> (Vec<Vec<f32>>, String) {
    let notes = studio.notes(&format!("render in.wav out.wav {chain}"));
    (wav::read(&studio.path("out.wav"), usize::MAX).unwrap().channels, notes)
}

fn level(taps: &[f32], hertz: f64) -> f64 {
    gain_to_db(response(taps, hertz, RATE as f64).norm())
}

/// The degrees by which a bus's intensity in some frames misses a direction.
pub fn miss(
    bus: &[Vec<f32>],
    frames: std::ops::Range<usize>,
    (azimuth, elevation): (f64, f64),
) -> f64 {
    let part = |acn: usize| frames.clone().map(|at| f64::from(bus[0][at] * bus[acn][at])).sum();
    let heard = Direction::of(Vector::from([3, 1, 2].map(part))).unwrap();
    heard.angle_to(Direction::from_degrees(azimuth, elevation))
}

#[test]
fn a_path_goes_where_its_file_says() {
    let studio = studio(noise(RATE));
    let point = |step: u32| {
        format!("{:.3},{:.3}\n", (f64::from(step) / 190.67).cos(), (f64::from(step) / 190.67).sin())
    };
    studio
        .save("path_600_points.csv", "x,y\n".to_owned() + &String::from_iter((0..600).map(point)));
    let half_turn = [(0.0, 0.0), (90.0, 0.0), (180.0, 0.0)];
    for (file, places, note) in [
        ("path_radians.csv", half_turn, "read as radians"),
        (
            "path_angles_no_header.csv",
            [(0.0, 0.0), (88.0, 0.0), (170.0, 30.0)],
            "azimuth, elevation, distance",
        ),
        ("path_remarks.csv", half_turn, "'remarks' is not used"),
        ("path_time_xyz.csv", half_turn, "span 1 s"),
        ("path_txyz_no_header.csv", half_turn, "time, x, y, z"),
        ("path_600_points.csv", half_turn, "600 points are thinned"),
        ("path_spatdif.xml", half_turn, "span 1 s"),
    ] {
        // A file with times needs no period.
        let period =
            if file.contains("_t") || file.contains("spatdif") { "" } else { "path_period=1" };
        let (bus, notes) =
            played(&studio, &format!("encoder order=1 path=drawn {period} path_points={file}"));
        let misses = [0, 1, 2].map(|half| {
            let start = (half * RATE / 2).saturating_sub(100).min(RATE - 200);
            miss(&bus, start..start + 200, places[half])
        });
        assert!(
            misses.iter().all(|&miss| miss < 4.0) && notes.contains(note),
            "{file}: {misses:?} {notes}"
        );
    }
}

#[test]
fn a_trajectory_is_automation_too() {
    let studio = studio(noise(RATE));
    studio.save(
        "german.csv",
        "Bahn\nZeit;Azimut (im Uhrzeigersinn);Bemerkung\nms;Grad\n0;0;Tür\n1000;-180\n",
    );
    for chain in [
        "source order=1 coordinates=cartesian --automation path_txyz_no_header.csv",
        "encoder order=1 --automation german.csv",
    ] {
        let bus = studio.render(chain);
        assert!(miss(&bus, RATE / 2..RATE / 2 + 200, (90.0, 0.0)) < 8.0, "{chain}");
    }
}

#[test]
fn a_headphone_file_corrects_only_the_headphones() {
    let studio = studio(click());
    let plain = studio.render("encoder binaural");
    for (file, hertz, decibels, note) in [
        ("eq_two_devices.txt", 100.0, -3.0, "only 'Headphones' is played"),
        ("eq_include.txt", 1000.0, -3.0, ""),
        ("eq_split_unit.txt", 120.0, 2.0, ""),
    ] {
        let (ears, notes) = played(&studio, &format!("encoder binaural headphones={file}"));
        let change = level(&ears[0], hertz) - level(&plain[0], hertz);
        assert!(
            (change - decibels).abs() < 0.05 && notes.contains(note),
            "{file}: {change} {notes}"
        );
    }
}

#[test]
fn the_metadata_after_the_audio_is_never_played() {
    let studio = studio(click());
    let whole = std::fs::read(studio.path("rf64_odd_size_field.wav")).unwrap();
    // With nothing in its `ds64`, as a recorder leaves it that was never stopped.
    let unfinished = [&whole[..20], &[0; 24], &whole[44..]].concat();
    for bytes in [whole, unfinished] {
        studio.save("in.wav", bytes);
        assert_eq!(studio.render("rotator")[0].len(), 2400);
    }
}

#[test]
fn a_sofa_file_plays_as_it_was_meant() {
    let studio = studio(click());
    for (chain, note) in [
        ("responses=srir_capsules_at_zero.sofa", "no plane wave"),
        ("responses=srir_capsules_at_zero.sofa response_harmonics=tetrahedral", ""),
        ("responses=srir_ambisonics_drir.sofa", ""),
    ] {
        let (bus, notes) = played(&studio, &format!("room order=1 {chain}"));
        assert!(
            miss(&bus, 0..bus[0].len(), (90.0, 0.0)) < 1.0 && notes.contains(note),
            "{chain}: {notes}"
        );
        assert!((energy(&bus[1]) / energy(&bus[0]) - 1.0).abs() < 0.05, "{chain}");
    }
    let [(ahead, _), (behind, notes)] = [0, 180].map(|yaw| {
        played(
            &studio,
            &format!("source order=1 facing=listener yaw={yaw} pattern=directivity_radians.sofa"),
        )
    });
    let loss = level(&behind[0], 1e3) - level(&ahead[0], 1e3);
    assert!((loss + 14.0).abs() < 1.0 && notes.contains("radians"), "{loss} {notes}");
    let (ears, notes) = played(&studio, "encoder azimuth=90 binaural sofa=hrtf_nan_listener.sofa");
    assert!(energy(&ears[0]) > 2.0 * energy(&ears[1]) && notes.contains("ListenerView"), "{notes}");
}

#[test]
fn direct_outputs_stay_silent_until_one_is_named_a_subwoofer() {
    let studio = studio(click());
    let chain = "encoder order=1 decoder layout=spatgris_soloists.xml";
    let (unnamed, notes) = played(&studio, chain);
    assert!(
        notes.contains("stay silent: 5, 6, 7, 8, 9, 10") && notes.contains("subwoofer_channel"),
        "{notes}"
    );
    assert!(unnamed[4..].iter().all(|feed| energy(feed) == 0.0));
    assert!(level(&unnamed[0], 30.0) > level(&unnamed[0], 1e3) - 3.0);
    let named = studio.render(&format!("{chain} subwoofer_channel=10"));
    assert!(named[4..9].iter().all(|feed| energy(feed) == 0.0));
    assert!(level(&named[9], 30.0) > level(&named[0], 30.0) + 20.0);
}

#[test]
fn each_further_kind_of_layout_is_read() {
    let studio = studio(click());
    for file in
        ["panoramix_values_on_next_line.txt", "adt_scmd.json", "yaml_xyz.yaml", "visr_text.txt"]
    {
        let layout = periphon_io::layout::read(&studio.path(file)).unwrap();
        let places = layout.mains().map(|one| (one.channel, one.azimuth.round(), one.elevation));
        let wanted = [(1, 45.0, 0.0), (2, -45.0, 0.0), (3, 135.0, 0.0), (4, -135.0, 0.0)];
        assert_eq!(Vec::from_iter(places), wanted, "{file}");
    }
    let summary = String::from_utf8(studio.run("layout flat_with_delay_line.csv").stdout).unwrap();
    assert!(summary.contains("5 loudspeakers in 2D"), "{summary}");
}

#[test]
fn a_format_that_is_not_read_is_named_with_the_way_round_it() {
    let studio = studio(click());
    for (start, name) in
        [(&b"wvpk\0\0\0\0\0\0\0\0"[..], "WavPack"), (b"ID3\x04\0\0\0\0\0\0\xFF\xFB", "MP3")]
    {
        studio.save("in.wav", start);
        let error = String::from_utf8(studio.run("render in.wav out.wav rotator").stderr).unwrap();
        assert!(error.contains(name) && error.contains("-f wav - | periphon render -"), "{error}");
    }
}

#[test]
fn a_recording_that_was_split_plays_as_one() {
    let studio = studio(noise(3000));
    let bus = studio.render("encoder order=3 azimuth=70 elevation=20");
    let save = |name: &str, channels: &[Vec<f32>]| {
        wav::write(
            &studio.path(name),
            &Audio { sample_rate: RATE as u32, channels: channels.into() },
        )
        .unwrap();
    };
    save("in.wav", &bus);
    let whole = studio.render("rotator yaw=40");
    for (name, part) in [("in.wav", 0..8), ("b.wav", 8..16), ("c.wav", 8..11), ("d.wav", 11..16)] {
        save(name, &bus[part]);
    }
    assert_eq!(studio.render("rotator yaw=40 --join b.wav"), whole);
    assert_eq!(studio.render("rotator yaw=40 --join c.wav --join d.wav"), whole);
    save("short.wav", &vec![noise(2000); 8]);
    let kept = std::fs::read(studio.path("b.wav")).unwrap();
    for (words, cause) in [
        ("in.wav out.wav rotator --join short.wav", "are they one take?"),
        ("in.wav b.wav out.wav rotator", "--join"),
        ("in.wav b.wav rotator --join b.wav", "the same file"),
    ] {
        let error = String::from_utf8(studio.run(&format!("render {words}")).stderr).unwrap();
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(std::fs::read(studio.path("b.wav")).unwrap(), kept);
}
