//! What is found out about the pieces' files before they play.

use super::*;
use crate::concert::Phase;
use crate::programme::{Content, PerPiece, Source};
use crate::sound::Sound;
use std::fs;

#[test]
fn missing_and_damaged_pieces_are_named_before_anything_plays_and_are_passed_over() {
    let (mut hall, good) = (Hall::new(""), bus(1, 0.0, noise(12_000, 1)));
    let mut broken = bus(1, 0.0, noise(96_000, 1));
    broken[2][60_000] = f32::NAN;
    for (name, channels) in [
        ("good.wav", &good),
        ("nan.wav", &broken),
        ("cut.wav", &good),
        ("eight.wav", &vec![vec![0.1]; 8]),
    ] {
        hall.write(name, RATE, channels);
    }
    fs::write(hall.path("text.wav"), "These are my notes on the piece").unwrap();
    fs::File::options().write(true).open(hall.path("cut.wav")).unwrap().set_len(50_000).unwrap();
    let ids = ["gone.wav", "good.wav", "text.wav", "eight.wav", "good.wav", "nan.wav", "cut.wav"]
        .map(|name| hall.add(name, true));
    hall.connect(RATE);
    let faults = ids.map(|id| hall.concert().fault(id).map(|fault| fault.to_string()));
    assert_eq!(
        faults.each_ref().map(Option::is_some),
        [true, false, true, true, false, true, false]
    );
    assert!(
        faults[3].as_ref().unwrap().contains("8 channels")
            && faults[5].as_ref().unwrap().contains("damaged at 0:01")
    );
    assert!(hall.concert().facts(ids[6]).unwrap().unwrap().doubts[0].contains("cut short"));

    hall.concert().go();
    hall.concert().update();
    assert!(
        error(&hall.play(0.5), &sum(decoded(&good, 0, 24_000), decoded(&good, 12_000, 24_000)), 0)
            < -100.0
    );
    assert!(
        hall.play(2.5).iter().flatten().all(|sample| sample.abs() < 0.2)
            && hall.concert().has_ended()
    );
}

#[test]
fn a_piece_that_is_passed_over_still_holds_the_next_one_back() {
    let hall = Hall::new("");
    hall.write("a.wav", RATE, &bus(1, 0.0, noise(100, 1)));
    let [first, _, third] = [("a.wav", true), ("gone.wav", false), ("a.wav", false)]
        .map(|(name, follows)| hall.add(name, follows));
    hall.until(Concert::is_surveyed);
    assert_eq!(hall.concert().after(first), Some((third, false)));
}

#[test]
fn a_file_that_arrives_or_is_bounced_again_is_the_one_that_plays() {
    let mut hall = Hall::new("");
    let id = hall.add("a.wav", false);
    hall.connect(RATE);
    assert!(hall.concert().fault(id).is_some());
    let versions = [bus(1, 0.0, noise(6000, 1)), bus(3, 90.0, noise(12_000, 2))];
    for version in &versions {
        hall.write("a.wav", RATE, version);
        hall.until(|concert| concert.length() == Some(version[0].len() as f64 / f64::from(RATE)));
        hall.play(0.5);
    }
    hall.concert().go();
    assert!(error(&hall.play(0.3), &decoded(&versions[1], 0, 14_400), 0) < -100.0);
    assert_eq!(hall.concert().phase(), Phase::Ready);
}

#[test]
fn loudness_is_that_of_bs_1770_and_matching_makes_nothing_louder() {
    let hall = Hall::new("");
    // A full-scale tone of 997 Hz in one channel is −3.01 LUFS, and these are 14 dB and more below it.
    let ids = [(1, 48_000, 1.0), (3, 44_100, 0.5), (2, 96_000, 0.1)].map(|(order, rate, gain)| {
        let sound = tone(997.0, rate as usize, rate).iter().map(|sample| sample * gain).collect();
        hall.write(&format!("{order}.wav"), rate, &bus(order, 60.0, sound));
        hall.add(&format!("{order}.wav"), false)
    });
    hall.until(Concert::is_surveyed);
    let mut concert = hall.concert();
    for (piece, wanted) in concert.programme().pieces.iter().zip([-16.99, -23.01, -36.99]) {
        assert!((concert.loudness(piece).unwrap() - wanted).abs() < 0.05);
    }
    concert.edit_piece(ids[1], |piece| piece.set(PerPiece::Trim, -20.0));
    concert.match_loudness();
    let trims =
        Vec::from_iter(concert.programme().pieces.iter().map(|piece| piece.get(PerPiece::Trim)));
    assert!(
        trims.iter().zip([-26.0, -20.0, -6.0]).all(|(trim, wanted)| (trim - wanted).abs() < 0.11),
        "{trims:?}"
    );
}

#[test]
fn adm_and_compressed_files_start_at_any_frame() {
    let folder = tempfile::tempdir().unwrap();
    let (opus, sound) = (folder.path().join("a.opus"), bus(1, 0.0, tone(440.0, 9600, RATE)));
    let mut writer: Box<dyn periphon_delivery::Sink> =
        Box::new(periphon_delivery::opus::Writer::create(&opus, 4, true).unwrap());
    writer.write(&sound, 0..9600).and_then(|()| writer.finish()).unwrap();
    let fixtures = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../cli/tests/fixtures");
    for path in [opus, fixtures.join("adm_hoa_n3d_left.wav"), fixtures.join("adm_four_objects.wav")]
    {
        let read = |start| {
            let mut reader =
                Sound::open(&Source { path: path.clone(), content: Content::Auto }, start)
                    .unwrap()
                    .reader;
            let mut rest =
                vec![vec![0.0; (reader.frames() - reader.position()) as usize]; reader.channels()];
            reader.read(&mut rest).map(|_| rest).unwrap()
        };
        let whole = read(0);
        let start = whole[0].len() / 3;
        assert!(
            error(&read(start as u64), &whole.iter().map(|it| it[start..].to_vec()).collect(), 0)
                < -120.0,
            "{path:?}"
        );
    }
}
