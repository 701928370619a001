use crate::measures::{all_band_levels, heard, interaural_delays, mean_difference};
use periphon_dsp::ears::Head;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::spatial::{Direction, Order};
use periphon_io::{assets, sofa};
use periphon_stages::binaural::STAGE;
use periphon_test_support::FilesById;
use std::path::{Path, PathBuf};
use std::{fs, sync::Arc};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/sofa/fixtures/{name}.sofa"))
}

/// The directions of fixtures/make.py, with the frame and height of each ear's pulse.
fn toy_head() -> impl Iterator<Item = (Direction, [(f64, f64); 2])> {
    let ring =
        |elevation| (0..8).map(move |k| Direction::from_degrees(45.0 * f64::from(k), elevation));
    [-30.0, 0.0, 40.0].into_iter().flat_map(ring).map(|direction| {
        let sides = [direction.vector().y, -direction.vector().y];
        (direction, sides.map(|side| ((12.0 - 11.0 * side).round(), 1.0 + 0.6 * side)))
    })
}

#[test]
fn every_way_of_writing_one_head_reads_the_same() {
    let names = [
        "spherical",
        "many-chunks",
        "cartesian-delays",
        "turning-listener",
        "right-ear-first",
        "plain-hdf5",
        "clockwise",
        "general-fir",
        "with-emitter",
    ];
    for name in names {
        let set = sofa::read(&fixture(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((set.sample_rate, set.responses.len()), (44_100.0, 24), "{name}");
        for (response, (direction, pulses)) in set.responses.iter().zip(toy_head()) {
            assert!(response.direction.angle_to(direction) < 1e-3, "{name}");
            assert!((response.distance - 1.5).abs() < 1e-5, "{name}");
            for (ear, (frame, height)) in pulses.into_iter().enumerate() {
                let taps = &response.ears[ear];
                let tap = taps[(frame - response.delays[ear]) as usize];
                assert!((f64::from(tap) - height).abs() < 1e-6, "{name}");
                assert_eq!(taps.iter().sum::<f32>(), tap, "{name}");
            }
        }
    }
}

#[test]
fn transfer_functions_give_the_pulses_that_they_were_made_from() {
    let set = sofa::read(&fixture("spectra")).unwrap();
    assert_eq!((set.sample_rate, set.responses.len()), (44_100.0, 24));
    // The first source is in front, and its pulses are at frame 12 in the other files.
    let shift = set.responses[0].ears[0].iter().position(|&tap| tap > 0.5).unwrap() as f64 - 12.0;
    for (response, (_, pulses)) in set.responses.iter().zip(toy_head()) {
        for (taps, (frame, height)) in response.ears.iter().zip(pulses) {
            let wanted = |index: usize| if index as f64 == frame + shift { height } else { 0.0 };
            assert!((0..64).all(|index| (f64::from(taps[index]) - wanted(index)).abs() < 1e-5));
        }
    }
}

#[test]
fn a_mirrored_or_loud_set_gets_a_note_that_outlives_its_file() {
    let notes = |name: &str, settings: &str| {
        let stored = sofa::CODEC.store(&sofa::CODEC.load(&fixture(name)).unwrap()).unwrap();
        let mut setup = Setup::new(&STAGE, 48e3, 4).with("sofa=file").unwrap();
        setup.load("sofa", sofa::CODEC.restore(name, &stored).unwrap());
        setup.with(settings).unwrap().design().unwrap().summary.notes.join("\n")
    };
    let mirrored = notes("clockwise", "equalization=off");
    assert!(mirrored.contains("read as clockwise") && !mirrored.contains("level"), "{mirrored}");
    let loud = notes("loud", "equalization=off");
    assert!(loud.contains("a level of +60 dB") && !loud.contains("clockwise"), "{loud}");
}

#[test]
fn a_file_that_is_no_hrtf_is_refused_with_the_cause() {
    let whole = fs::read(fixture("spherical")).unwrap();
    let file = |name| fs::read(fixture(name)).unwrap();
    let cases = [
        (file("other-convention"), "convention is 'SimpleHeadphoneIR'"),
        (file("one-ear"), "1 receivers"),
        (file("few-positions"), "SourcePosition has the shape [5, 3], not [24, 3]"),
        (file("huge"), "Data.IR is beyond the limit"),
        (whole[..whole.len() / 2].to_vec(), "cut short"),
        (b"RIFF and so on, for long enough to be a header".to_vec(), "not a SOFA file"),
        (Vec::new(), "empty"),
    ];
    for (bytes, cause) in cases {
        let message = sofa::parse(bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "'{message}' lacks '{cause}'");
    }
}

#[test]
fn damage_anywhere_is_refused_or_read() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut refusals = 0;
    for name in ["spherical", "many-chunks", "plain-hdf5", "spectra", "with-emitter"] {
        let whole = fs::read(fixture(name)).unwrap();
        for _ in 0..300 {
            let mut bytes = whole.clone();
            for _ in 0..random.usize(1..6) {
                let value = [0, 0x7f, 0xff, random.u8(..)][random.usize(..4)];
                bytes
                    .iter_mut()
                    .skip(random.usize(..whole.len()))
                    .take(random.usize(1..9))
                    .for_each(|b| *b = value);
            }
            if let Err(error) = sofa::parse(bytes) {
                assert!(!error.to_string().contains("cannot be followed"), "{name}: it panicked");
                refusals += 1;
            }
        }
    }
    assert!(refusals > 300, "{refusals}");
}

#[test]
fn stored_filters_sound_the_same_after_the_file_is_gone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.sofa");
    fs::copy(fixture("cartesian-delays"), &path).unwrap();
    let mut setup = Setup::new(&STAGE, 48e3, 16);
    assets::assign(&mut setup, "sofa", path.to_str().unwrap()).unwrap();
    fs::write(&path, b"damaged").unwrap();
    let loaded = setup.loaded("sofa").clone();
    assert!(assets::assign(&mut setup, "sofa", path.to_str().unwrap()).is_err());
    assert_eq!(setup.loaded("sofa"), &loaded);
    drop((folder, setup));

    let directions: Vec<Direction> = toy_head().map(|(direction, _)| direction).collect();
    let listen = |asset| heard(Some(&asset), "equalization=off", Order(7), 48e3, &directions);
    let stored = sofa::CODEC.store(&loaded).unwrap();
    let restore = || sofa::CODEC.restore("head.sofa", &stored).unwrap();
    let hrtf = |asset: &Asset| asset.data::<Head>().unwrap().hrtf.clone();
    assert!(Arc::ptr_eq(&hrtf(&restore()), &hrtf(&loaded)), "instances share one copy");
    let first_copy = Arc::downgrade(&hrtf(&loaded));
    let before = listen(loaded);
    assert!(first_copy.upgrade().is_none());
    assert_eq!(listen(restore()), before);

    let delays: Vec<f64> =
        toy_head().map(|(_, [left, right])| (right.0 - left.0) / 0.0441).collect();
    let levels = toy_head()
        .flat_map(|(_, pulses)| pulses)
        .flat_map(|(_, height)| [20.0 * height.log10(); 18]);
    let delay_error = mean_difference(&interaural_delays(&before), &delays);
    let level_error = mean_difference(&all_band_levels(&before), &levels.collect::<Vec<_>>());
    assert!(delay_error < 10.0 && level_error < 0.5, "{delay_error} µs, {level_error} dB");
}
