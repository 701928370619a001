//! Presets, the stereo versions, the formats of a finished piece, and `periphon deliver`.
//! `tests/delivery` has other people's programs judge the same files.

use crate::cases::{miss, studio};
use crate::{RATE, Studio, energy, noise};
use periphon_dsp::filters::fir::response;
use periphon_io::wav;
use std::collections::BTreeMap;

impl Studio {
    fn channels(&self, name: &str) -> Vec<Vec<f32>> {
        wav::read(&self.path(name), usize::MAX).unwrap().channels
    }

    #[track_caller]
    fn error(&self, words: &str) -> String {
        let output = self.run(words);
        assert!(!output.status.success(), "{words}");
        String::from_utf8(output.stderr).unwrap()
    }

    fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let file = |entry: std::fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
        };
        self.path(folder).read_dir().unwrap().map(|entry| file(entry.unwrap())).collect()
    }
}

fn quiet_noise(frames: usize) -> Vec<f32> {
    noise(frames).iter().map(|sample| 0.2 * sample).collect()
}

fn decibels(of: &[f32], over: &[f32]) -> f32 {
    10.0 * (energy(of) / energy(over)).log10()
}

#[test]
fn a_preset_brings_its_values_and_files_and_later_settings_win() {
    let studio = Studio::new(vec![quiet_noise(3000)]);
    studio.save(
        "hall.periphon",
        include_bytes!("../../../shared-io/tests/fixtures/preset-1.periphon"),
    );
    let feeds = |settings: &str| {
        studio
            .render(&format!("encoder order=1 azimuth=130 decoder preset=hall.periphon {settings}"))
    };
    // It has three loudspeakers, and trims the second.
    let (saved, changed) = (feeds(""), feeds("trim_2=0"));
    assert_eq!(saved.len(), 3);
    assert!((decibels(&saved[1], &changed[1]) + 1.5).abs() < 0.01);
    assert_eq!(feeds("layout=quad").len(), 4);
    assert!(studio.error("render in.wav out.wav encoder preset=hall.periphon").contains("ecoder"));
}

#[test]
fn uhj_has_gerzons_gains_and_phases() {
    let studio = Studio::new(vec![[vec![0.1], vec![0.0; RATE / 2]].concat()]);
    for azimuth in [0.0f64, 45.0, 90.0, -135.0, 180.0] {
        let pair = studio.render(&format!("encoder order=3 azimuth={azimuth} decoder stereo=uhj"));
        let (w, (y, x)) = (0.5f64.sqrt(), azimuth.to_radians().sin_cos());
        let sum = 0.9397 * w + 0.1856 * x;
        for hertz in [30.0, 300.0, 3000.0, 19_000.0] {
            let [left, right] = [0, 1].map(|side| response(&pair[side], hertz, RATE as f64));
            let ratio = (left - right) / (left + right);
            let wanted = [0.6555 * y / sum, (-0.3420 * w + 0.5099 * x) / sum];
            let error = (ratio.re - wanted[0]).hypot(ratio.im - wanted[1]);
            assert!(error < 0.02, "{azimuth}° at {hertz} Hz: {ratio} for {wanted:?}");
            assert!(((left + right).norm() / sum - 0.1587).abs() < 0.001);
        }
    }
}

#[test]
fn the_panned_version_has_a_width_and_a_rear_and_keeps_its_power() {
    let dry = quiet_noise(3000);
    let studio = Studio::new(vec![dry.clone()]);
    let pair = |source: &str, settings: &str| {
        studio.render(&format!("encoder {source} decoder stereo=panned {settings}"))
    };
    let power = |pair: Vec<Vec<f32>>| decibels(&pair.concat(), &dry);
    for (order, apart) in [(1, 15.0), (3, 30.0), (7, 30.0)] {
        for place in ["azimuth=0", "azimuth=50", "azimuth=-90", "azimuth=180", "elevation=90"] {
            let level = power(pair(&format!("order={order} {place}"), ""));
            assert!(level.abs() < if order == 1 { 1.5 } else { 0.3 }, "{order} {place}: {level}");
        }
        let side = pair(&format!("order={order} azimuth=90"), "");
        assert!(decibels(&side[0], &side[1]) > apart, "{order}");
    }
    let mono = pair("azimuth=90", "stereo_width=0");
    assert_eq!(mono[0], mono[1]);
    assert!(power(pair("azimuth=0", "stereo_rear=-6")).abs() < 0.7);
    assert!((power(pair("azimuth=180", "stereo_rear=-6")) + 6.0).abs() < 0.3);
}

#[test]
fn other_programs_files_play_on_the_left() {
    let studio = studio(Vec::new());
    for file in ["adm_hoa_n3d_left.wav", "left_ambix.opus", "left_ambix.mov"] {
        let notes = studio.notes(&format!("render {file} out.wav rotator"));
        let bus = studio.channels("out.wav");
        assert!(miss(&bus, 0..bus[0].len(), (90.0, 0.0)) < 0.5, "{file}");
        assert!(decibels(&bus[1], &bus[0]).abs() < 0.2, "{file}");
        assert_eq!(notes.contains("N3D"), file.contains("n3d"), "{notes}");
    }
    studio.notes("render adm_four_objects.wav out.wav rotator order=3");
    let bus = studio.channels("out.wav");
    assert_eq!(bus.len(), 16);
    assert!(miss(&bus, 0..bus[0].len(), (90.0, 0.0)) < 0.5);
}

#[test]
fn what_is_written_is_read_back_in_any_convention() {
    let sine = Vec::from_iter((0..5001).map(|frame| 0.2 * (frame as f32 * 0.05).sin()));
    let studio = Studio::new(vec![sine]);
    let source = "encoder order=3 azimuth=-70 elevation=25";
    let wanted = studio.render(&format!("{source} normalization=fuma"));
    for (output, channels, floor) in
        [("a.wav --adm", 16, -100.0), ("a.mov", 4, -100.0), ("a.opus", 16, -25.0)]
    {
        studio.notes(&format!("render in.wav {output} {source} normalization=n3d"));
        let name = output.split(' ').next().unwrap();
        studio.notes(&format!("render {name} back.wav rotator normalization=fuma"));
        let back = studio.channels("back.wav").concat();
        let wanted = wanted[..channels].concat();
        assert_eq!(back.len(), wanted.len(), "{output}");
        let error = Vec::from_iter(back.iter().zip(&wanted).map(|(a, b)| a - b));
        assert!(decibels(&error, &wanted) < floor, "{output}: {}", decibels(&error, &wanted));
    }
}

#[test]
fn an_opus_file_that_was_cut_short_is_read_with_a_note() {
    let studio = Studio::new(vec![quiet_noise(2 * RATE)]);
    studio.notes("render in.wav a.opus encoder order=1");
    assert_eq!(studio.notes("render a.opus out.wav rotator"), "");
    let whole = std::fs::read(studio.path("a.opus")).unwrap();
    studio.save("a.opus", &whole[..whole.len() * 2 / 3]);
    assert!(studio.notes("render a.opus out.wav rotator").contains("cut short"));
    assert!(studio.channels("out.wav")[0].len() > RATE * 9 / 10);
}

#[test]
fn what_cannot_be_delivered_is_refused_and_leaves_no_file() {
    let studio = Studio::new(vec![quiet_noise(RATE)]);
    for (words, cause) in [
        ("a.adm encoder", "add --adm"),
        ("a.mp3 encoder", ".opus"),
        ("a.caf encoder --adm", "in a .wav"),
        ("a.wav encoder binaural --adm", "a bus, or the feeds"),
        ("a.iamf encoder binaural", "holds a bus"),
        ("a.opus encoder decoder layout=quad", "not 4 loudspeakers"),
        ("a.opus encoder order=1 gain=24", "clip"),
        ("a.mov encoder --head-locked in.wav", "this has 1"),
        ("a.mov encoder --video in.wav", "in.wav"),
        ("a.wav encoder --lufs 3", "-60 to -5"),
        ("a.wav encoder order=1 --lufs -5 --peak -30", "ask for less"),
    ] {
        let error = studio.error(&format!("render in.wav {words}"));
        assert!(error.contains(cause), "{words}: {error}");
        assert_eq!(studio.contents(".").len(), 1, "{words}");
    }
}

#[test]
fn a_name_stays_text_in_adm() {
    let studio = Studio::new(vec![quiet_noise(100)]);
    studio.save("rig.csv", "azimuth,elevation,name\n40,0,<b>&\n-40,0,]]>\n180,0,a'b\n");
    studio.notes("render in.wav a&b.wav encoder order=1 azimuth=40 decoder layout=rig.csv --adm");
    let file = std::fs::read(studio.path("a&b.wav")).unwrap();
    assert!(String::from_utf8_lossy(&file).contains("a&amp;b"));
    studio.notes("render a&b.wav out.wav rotator");
    let bus = studio.channels("out.wav");
    assert!(miss(&bus, 0..bus[0].len(), (40.0, 0.0)) < 20.0);
}

#[test]
fn a_delivery_is_whole_or_leaves_the_earlier_one() {
    let studio = Studio::new(vec![noise(RATE / 2)]);
    // Second order on a third-order track, with peaks above full scale.
    let mut master = studio.render("encoder order=2 azimuth=110 gain=9");
    master.resize(16, vec![0.0; RATE / 2]);
    let audio = wav::Audio { sample_rate: RATE as u32, channels: master.clone() };
    wav::write(&studio.path("piece.wav"), &audio).unwrap();
    studio.notes("deliver piece.wav set layout=7.1 --lufs -20");
    let set = studio.contents("set");
    assert_eq!(set.len(), 7 + 8 + 1, "{:?}", set.keys());
    assert_eq!(studio.channels("set/piece ambiX.wav"), master[..9]);
    for (index, feed) in studio.channels("set/piece feeds.wav").iter().enumerate() {
        let alone = &studio.channels(&format!("set/piece feed 0{}.wav", index + 1))[0];
        assert_eq!(feed.len(), alone.len());
        assert!(feed.iter().zip(alone).all(|(a, b)| (a - b).abs() < 1e-6), "{index}");
    }
    let sheet = String::from_utf8_lossy(&set["piece.txt"]);
    assert_eq!(sheet.matches("  -20.0 LUFS").count(), 2, "{sheet}");
    for fact in ["2, in 9 channels", "0:00.500", "so that it does not clip", "5    135.0"] {
        assert!(sheet.contains(fact), "{fact}: {sheet}");
    }
    // This is only found out at the very end.
    assert!(studio.error("deliver piece.wav set --lufs -5 --peak -30").contains("ask for less"));
    assert!(studio.contents("set") == set);
    studio.notes("deliver piece.wav few --only opus,stereo");
    assert!(studio.contents("few").keys().eq(["piece stereo.wav", "piece.opus", "piece.txt"]));
}
