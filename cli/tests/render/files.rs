//! Formats in and out, labels and pipes.

use crate::{Studio, noise};
use periphon_io::wav::{self, Reader};
use std::fs::{self, File};
use std::io::Cursor;
use std::process::Stdio;

impl Studio {
    /// Puts a `bext` chunk with a time stamp and a coding history into `in.wav`.
    fn label(&self, history: &str) {
        let mut bext = vec![0; 700];
        bext[338..346].copy_from_slice(&172_800_000u64.to_le_bytes());
        bext[602..][..history.len()].copy_from_slice(history.as_bytes());
        let plain = fs::read(self.path("in.wav")).unwrap();
        self.save(
            "in.wav",
            [&plain[..12], b"bext", &700u32.to_le_bytes(), &bext, &plain[12..]].concat(),
        );
    }

    #[track_caller]
    fn assert_holds(&self, name: &str, gains: [f32; 4]) {
        let bus = wav::read(&self.path(name), usize::MAX).unwrap().channels;
        let first: Vec<f32> = bus.iter().map(|channel| channel[0]).collect();
        assert!(first.iter().zip(gains).all(|(a, b)| (a - b).abs() < 1e-4), "{name}: {first:?}");
    }
}

const LEFT: [f32; 4] = [0.5, 0.5, 0.0, 0.0];

#[test]
fn a_source_stays_on_the_left_through_every_output() {
    let studio = Studio::new(vec![vec![0.5; 10]]);
    for (name, settings, bytes) in [
        ("a.amb", "", 4),
        ("a.amb", "normalization=n3d --bits 24", 3),
        ("a.caf", "--bits 16", 2),
        ("a.wav", "--bits 32f", 4),
    ] {
        let words = format!("render in.wav {name} encoder order=1 azimuth=90 {settings}");
        assert_eq!(studio.notes(&words), "");
        let file = fs::read(studio.path(name)).unwrap();
        let after_data = file.len() - file.windows(4).position(|id| id == b"data").unwrap();
        assert_eq!(after_data / 40, bytes);
        studio.notes(&format!("render {name} out.wav rotator"));
        studio.assert_holds("out.wav", LEFT);
    }
}

#[test]
fn a_room_is_the_same_in_every_container() {
    let studio = Studio::new(vec![noise(500)]);
    let [first, others @ ..] = ["wav", "amb", "caf"].map(|extension| {
        studio.notes(&format!("room -o hall.{extension} --seconds 0.03 order=1 source_y=2"));
        studio.render(&format!("room order=1 pattern=cardioid responses=hall.{extension}")).concat()
    });
    for other in others {
        assert!(
            other.len() == first.len()
                && first.iter().zip(other).all(|(a, b)| (a - b).abs() < 1e-5)
        );
    }
}

#[test]
fn a_recorders_label_is_followed_once_and_its_time_stamp_kept() {
    let fuma = [0.125f32.sqrt(), 0.0, 0.5, 0.0];
    let studio = Studio::new(fuma.map(|gain| vec![gain; 10]).into());
    studio.label("Rec Mode=FuMa;");
    for settings in ["", "normalization=fuma output_normalization=sn3d"] {
        assert!(studio.notes(&format!("render in.wav a.wav rotator {settings}")).contains("FuMa"));
        assert_eq!(studio.notes("render a.wav out.wav rotator"), "");
        studio.assert_holds("out.wav", LEFT);
    }
    assert_eq!(Reader::open(&studio.path("out.wav")).unwrap().time_stamp(), Some(172_800_000));
    studio.notes("render in.wav out.wav rotator --ignore-label");
    studio.assert_holds("out.wav", fuma);

    let studio = Studio::new(vec![noise(10); 4]);
    studio.label("Rec Mode=Ambisonics A;");
    assert!(studio.notes("render in.wav out.wav rotator").contains("array geometry=tetrahedral"));
    assert!(!studio.notes("render in.wav out.wav array geometry=tetrahedral").contains("label"));
}

#[test]
fn a_chain_of_pipes_gives_what_files_give() {
    let studio = Studio::new(vec![noise(9000)]);
    let expected = studio.render("encoder order=1 azimuth=0..90 rotator yaw=0..45");
    let mut first = studio.command("render - - encoder order=1 azimuth=0..90");
    let input = File::open(studio.path("in.wav")).unwrap();
    let mut first = first.stdin(input).stdout(Stdio::piped()).spawn().unwrap();
    let mut second = studio.command("render - - rotator yaw=0..45");
    let output = second.stdin(first.stdout.take().unwrap()).output().unwrap();
    assert!(first.wait().unwrap().success() && output.status.success() && output.stderr.is_empty());

    let mut piped = vec![vec![0.0; 9000]; 4];
    assert_eq!(Reader::new(Cursor::new(output.stdout)).unwrap().read(&mut piped), Ok(9000));
    let mut pairs = piped.concat().into_iter().zip(expected.concat());
    assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-6) && !studio.path("-").exists());
}

#[test]
fn a_recording_that_was_cut_short_is_rendered_with_a_note() {
    let studio = Studio::new(vec![noise(48_000)]);
    let whole = fs::read(studio.path("in.wav")).unwrap();
    studio.save("in.wav", &whole[..whole.len() - 4 * 12_000]);
    let notes = studio.notes("render in.wav out.wav encoder order=0");
    assert_eq!(notes, "note: in.wav: the file is cut short; the 0.75 s that it holds are read\n");
}

/// A quarter of the largest table, in a quarter of 300 MB and what the program itself takes.
#[cfg(target_os = "linux")]
#[test]
fn a_large_automation_table_takes_little_more_memory_than_its_text() {
    let studio = Studio::new(vec![noise(100)]);
    let ids: String = (2..=64).map(|k| format!(",azimuth_{k},elevation_{k}")).collect();
    let values = ",12.5,-7.5".repeat(63);
    let rows: String = (0..24_000).map(|row| format!("{row}{values}\n")).collect();
    studio.save("wide.csv", format!("time{ids}\n{rows}"));
    let script = "ulimit -d 90000; exec \"$0\" render in.wav out.wav encoder --automation wide.csv";
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(studio.0.path()).args(["-c", script, env!("CARGO_BIN_EXE_periphon")]);
    assert!(shell.status().unwrap().success());
}
