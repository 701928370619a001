//! Pattern files, and their place in a plugin's state.

use periphon_dsp::engine::Setup;
use periphon_dsp::params::FileKind;
use periphon_dsp::pattern::MeasuredPattern;
use periphon_dsp::pattern::PatternFile;
use periphon_io::wav::{self, Audio};
use periphon_io::{Result, assets, pattern::CODEC};
use periphon_stages::source::STAGE;
use periphon_test_support::FilesById;

fn loaded(sample_rate: u32, channels: Vec<Vec<f32>>) -> Result<Setup> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("violin.wav");
    wav::write(&path, &Audio { sample_rate, channels }).unwrap();
    let mut setup = Setup::new(&STAGE, 48e3, 1).with("facing=listener")?;
    assets::assign(&mut setup, "pattern", path.to_str().unwrap()).map(|()| setup)
}

fn responses(channels: usize) -> Vec<Vec<f32>> {
    (0..channels).map(|channel| vec![1.0, 0.25 * channel as f32, -0.5]).collect()
}

#[test]
fn a_pattern_comes_back_from_the_state_unchanged() {
    let setup = loaded(44_100, responses(9)).unwrap();
    let asset = setup.loaded("pattern");
    let restored = CODEC.restore(&asset.name, &CODEC.store(asset).unwrap()).unwrap();
    assert_eq!(restored.name, "violin.wav");
    let expected = MeasuredPattern::new(44_100, responses(9)).unwrap();
    assert_eq!(*restored.data::<PatternFile>().unwrap(), PatternFile::Responses(expected));
    assert!(setup.design().unwrap().summary.notes.is_empty());
}

#[test]
fn a_file_that_is_no_pattern_is_refused_with_the_cause() {
    let cases = [
        (48_000, responses(6), "(1, 4, 9, 16, 25 or 36), not 6"),
        (48_000, vec![vec![0.0; 8]; 4], "silent"),
        (8_000, vec![vec![0.1; 16_001]], "past the limit of 16000"),
        (1_000, responses(4), "sample rate of 1000 Hz"),
        (48_000, vec![vec![1e30]], "channel 1"),
    ];
    for (sample_rate, channels, cause) in cases {
        let message = loaded(sample_rate, channels).err().unwrap().to_string();
        assert!(message.contains("violin.wav") && message.contains(cause), "{message}");
    }
}

#[test]
fn orders_past_five_are_dropped_with_a_note() {
    let notes = loaded(48_000, responses(64)).unwrap().design().unwrap().summary.notes;
    assert_eq!(notes, ["a pattern is played up to order 5, so 36 of its 64 channels are used"]);
}

#[test]
fn damaged_state_is_refused_or_valid() {
    let setup = loaded(48_000, responses(4)).unwrap();
    let bytes = CODEC.store(setup.loaded("pattern")).unwrap();
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let mut damaged = bytes.clone();
        damaged[random.usize(..bytes.len())] = [0, random.u8(..)][random.usize(..2)];
        damaged.truncate(random.usize(..2 * bytes.len()));
        match CODEC.restore("x", &damaged) {
            Err(_) => refused += 1,
            Ok(asset) => {
                let file = asset.data().unwrap();
                let PatternFile::Responses(pattern) = &*file else { panic!("{file:?}") };
                assert!(pattern.channels().iter().flatten().all(|sample| sample.is_finite()));
            }
        }
    }
    assert!(refused > 500);
}
