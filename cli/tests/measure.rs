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
    write(&path("three.wav"), take[..3].to_vec());
    write(&path("mono.wav"), take[..1].to_vec());
    write(&path("short.wav"), take.iter().map(|x| x[..100_000].to_vec()).collect());
    write(&path("silent.wav"), vec![vec![0.0; take[0].len()]]);
    std::fs::write(path("hall.csv"), "kept").unwrap();
    for (arguments, cause) in [
        ("read sweep.wav three.wav -o hall.csv", "three.wav: it has 3 channels"),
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
        ("sweep 256 --seconds 10 -o sweep.wav", "the limit is 10"),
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

/// An ideal quad at 2 m, whose third loudspeaker is some frames late.
fn quad(folder: &Path, late: usize) -> Vec<Vec<f32>> {
    assert!(run(folder, "measure sweep 4 -o sweep.wav").0);
    let (feeds, mut random) = (read(&folder.join("sweep.wav")), fastrand::Rng::with_seed(1));
    let mut hiss = |_| (0..feeds[0].len() + 48_000).map(|_| 3e-5 * (random.f32() - 0.5)).collect();
    let mut channels: Vec<Vec<f32>> = (0..4).map(&mut hiss).collect();
    for (index, azimuth) in [45f32, -45.0, 135.0, -135.0].into_iter().enumerate() {
        let (sine, cosine) = azimuth.to_radians().sin_cos();
        for (heard, gain) in channels.iter_mut().zip([1.0, sine, 0.0, cosine]) {
            let heard = &mut heard[4800 + if index == 2 { late } else { 0 }..];
            heard.iter_mut().zip(&feeds[index]).for_each(|(x, y)| *x += gain * y);
        }
    }
    channels
}

#[test]
fn a_late_loudspeaker_gets_a_delay_and_the_others_wait_for_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    write(&path("click.wav"), vec![vec![0.1]]);
    for milliseconds in [30, 190, 500] {
        write(&path("take.wav"), quad(folder.path(), 48 * milliseconds));
        let (_, report, error) = run(folder.path(), "measure read sweep.wav take.wav -o hall.csv");
        assert!(
            report.contains(&format!("fault: channel 3 is {milliseconds} ms late")),
            "{report}{error}"
        );
        assert_eq!(report.matches("fault:").count(), 1, "{report}");
        let layout = periphon_io::layout::read(&path("hall.csv")).unwrap();
        let third = layout.mains().nth(2).unwrap();
        let errors = [third.azimuth - 135.0, third.distance - 2.0, third.gain - 1.0];
        assert!(third.channel == 3 && errors.iter().all(|error| error.abs() < 0.02), "{third:?}");

        assert!(run(folder.path(), "render click.wav feeds.wav decoder layout=hall.csv").0);
        let peak =
            |feed: &Vec<f32>| (0..feed.len()).max_by(|&a, &b| feed[a].total_cmp(&feed[b])).unwrap();
        let peaks: Vec<usize> = read(&path("feeds.wav")).iter().map(peak).collect();
        assert_eq!(peaks[0] - peaks[2], 48 * milliseconds, "{peaks:?}");
    }
}

#[test]
fn one_microphone_is_found_in_either_channel_and_anywhere_in_a_long_take() {
    let folder = tempfile::tempdir().unwrap();
    let wire = quad(folder.path(), 0).swap_remove(0);
    let late = quad(folder.path(), 48 * 190).swap_remove(0);
    // With a floor and a wall, which tell it from the wire.
    let with_echoes = |at: usize| {
        0.01 * [0, 150, 700].map(|ago| late[at.saturating_sub(ago)]).iter().sum::<f32>()
    };
    let microphone: Vec<f32> = (0..late.len()).map(with_echoes).collect();
    // The sweeps lie across the end of the first minute.
    let waited = |channel: &[f32]| [&vec![0.0; 48_000 * 56], channel].concat();
    for (channels, number) in [
        (vec![late.clone(), late.clone()], 1),
        (vec![vec![0.0; late.len()], microphone.clone()], 2),
        (vec![waited(&wire), waited(&microphone)], 2),
    ] {
        write(&folder.path().join("take.wav"), channels);
        let (_, report, notes) =
            run(folder.path(), "measure read sweep.wav take.wav --layout quad");
        assert!(notes.contains(&format!("channel {number} is read")), "{notes}");
        assert!(report.contains("channel 3 is 190 ms late"), "{report}");
    }
}
