//! `periphon measure`, from the sweeps to a Decoder that plays the result.

mod support;

use periphon_dsp::spatial::Direction;
use periphon_io::wav::{self, Audio};
use std::path::Path;
use support::run;

const LISTED: &str =
    "channel,name,azimuth,distance\n1,=Front,0,3\n2,Left,120,2.3\n4,Right,-120,4\n";
/// The channel, the azimuth, the frames on the way, and the loudspeaker's gain.
const RIG: [(usize, f64, usize, f32); 3] =
    [(1, 0.0, 420, 1.0), (2, 120.0, 322, -0.5), (4, -120.0, 560, 1.0)];

fn read(path: &Path) -> Vec<Vec<f32>> {
    wav::read(path, usize::MAX).unwrap().channels
}

/// What an ambiX microphone hears of the rig in the open air.
fn heard(feeds: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let mut channels = vec![vec![0.0; feeds[0].len() + 6000]; 4];
    for (channel, azimuth, frames, gain) in RIG {
        let to = Direction::from_degrees(azimuth, 0.0).vector();
        for (heard, share) in channels.iter_mut().zip([1.0, to.y, to.z, to.x]) {
            let gain = gain * share as f32 * 400.0 / frames as f32;
            heard[5000 + frames..]
                .iter_mut()
                .zip(&feeds[channel - 1])
                .for_each(|(x, y)| *x += gain * y);
        }
    }
    channels
}

fn write(path: &Path, channels: Vec<Vec<f32>>) {
    wav::write(path, &Audio { sample_rate: 48_000, channels }).unwrap();
}

fn recorded() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("listed.csv"), LISTED).unwrap();
    assert!(run(folder.path(), "measure sweep listed.csv --seconds 500ms -o sweep.wav").0);
    write(&folder.path().join("take.wav"), heard(&read(&folder.path().join("sweep.wav"))));
    folder
}

#[test]
fn a_measured_rig_plays_in_step_at_one_level_and_in_one_polarity() {
    let folder = recorded();
    let path = |name| folder.path().join(name);
    let sweeps = read(&path("sweep.wav"));
    let peaks: Vec<f32> = sweeps.iter().map(|x| x.iter().copied().fold(0.0, f32::max)).collect();
    assert!((peaks[0] - 0.05).abs() < 1e-3 && peaks[2] == 0.0, "{peaks:?}");
    assert!((0..sweeps[0].len()).all(|at| sweeps.iter().filter(|x| x[at] != 0.0).count() <= 1));

    let reading = "measure read sweep.wav take.wav --layout listed.csv --distance 3,0m -o hall.csv";
    let (succeeded, report, error) = run(folder.path(), reading);
    assert!(succeeded && report.contains("fault: channel 2: inverted"), "{report}{error}");
    assert_eq!(report.matches("fault:").count(), 1);
    assert!(std::fs::read(path("hall-report.png")).unwrap().starts_with(b"\x89PNG"));
    assert!(
        std::fs::read_to_string(path("hall.csv")).unwrap().contains("1,'=Front,0.00,0.00,3.000,")
    );

    write(&path("click.wav"), vec![vec![1.0]]);
    let playing = "render click.wav feeds.wav decoder layout=hall.csv method=sampling limiter=on ceiling=0 gain=-12";
    assert!(run(folder.path(), playing).0);
    let feeds = read(&path("feeds.wav"));
    let arrivals = RIG.map(|(channel, _, frames, gain)| {
        let at = feeds[channel - 1].iter().position(|&sample| sample != 0.0).unwrap();
        (at + frames, feeds[channel - 1][at] * gain / frames as f32)
    });
    for (at, level) in arrivals {
        assert!(at == 560 && (level / arrivals[0].1 - 1.0).abs() < 0.01, "{arrivals:?}");
    }
}

#[test]
fn bad_input_gets_one_line_with_the_cause_and_nothing_is_lost() {
    let folder = recorded();
    let path = |name| folder.path().join(name);
    let take = read(&path("take.wav"));
    write(&path("stereo.wav"), take[..2].to_vec());
    write(&path("mono.wav"), take[..1].to_vec());
    write(&path("short.wav"), take.iter().map(|x| x[..100_000].to_vec()).collect());
    write(&path("silent.wav"), vec![vec![0.0; take[0].len()]]);
    std::fs::write(path("hall.csv"), "kept").unwrap();
    for (arguments, cause) in [
        ("read sweep.wav stereo.wav -o hall.csv", "stereo.wav: it has 2 channels"),
        ("read sweep.wav mono.wav -o hall.csv", "add --layout"),
        ("read sweep.wav mono.wav --mic ambeo -o hall.csv", "ambeo gives 4"),
        ("read sweep.wav take.wav --mic ambio -o hall.csv", "did you mean"),
        ("read sweep.wav take.wav --mic zylia -o hall.csv", "no tetrahedron"),
        ("read sweep.wav short.wav -o hall.csv", "too short"),
        ("read sweep.wav silent.wav --layout quad -o hall.csv", "holds no sweeps"),
        ("read take.wav sweep.wav -o hall.csv", "the first file has to be"),
        ("read sweep.wav take.wav --distance 0.3 -o hall.csv", "check --distance"),
        ("read sweep.wav take.wav --layout listed.csv -o listed.csv", "the same file"),
        ("read sweep.wav take.wav -o take.wav", "the same file"),
        ("read sweep.wav take.wav -o hall.xlsx", "end the name in .csv or .json"),
        ("read sweep.wav take.wav -o hall.csv --picture nowhere/report.png", "report.png"),
        ("sweep 0 -o sweep.wav", "outside 1 to 256"),
        ("sweep 8 --level 0 -o sweep.wav", "outside -50 to -6"),
        ("sweep listed.csv -o listed.csv", "the same file"),
    ] {
        let (succeeded, _, errors) = run(folder.path(), &format!("measure {arguments}"));
        let errors: Vec<&str> = errors.lines().filter(|line| !line.starts_with("note")).collect();
        assert!(
            !succeeded && errors.len() == 1 && errors[0].contains(cause),
            "{arguments}: {errors:?}"
        );
    }
    assert_eq!(std::fs::read(path("hall.csv")).unwrap(), b"kept");
    assert_eq!(std::fs::read_to_string(path("listed.csv")).unwrap(), LISTED);
}
