//! Room's responses in files and in the state.

use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::responses::{ResponseMatrix, Responses};
use periphon_dsp::spatial::Order;
use periphon_io::responses::{self, CODEC};
use periphon_io::{assets, wav};
use periphon_stages::room::STAGE;
use periphon_test_support::room_file;
use std::{fs, path::Path, sync::Arc};

fn matrix(pattern_order: usize, channels: usize, frames: usize) -> ResponseMatrix {
    let length = Order(pattern_order).channels() * frames;
    let channel =
        |seed: usize| (0..length).map(|i| ((seed + 7 * i) % 101) as f32 / 128.0).collect();
    ResponseMatrix::new(44_100, Order(pattern_order), (0..channels).map(channel).collect()).unwrap()
}

fn write(path: &Path, comment: &str, channels: &[Vec<f32>]) {
    let mut writer =
        wav::Writer::create_with_comment(path, 44_100, channels.len(), comment).unwrap();
    writer.write(channels, 0..channels[0].len()).unwrap();
    writer.finish().unwrap();
}

fn contents(asset: &Asset) -> Arc<Responses> {
    asset.data().unwrap()
}

#[test]
fn a_matrix_survives_its_file_and_a_plain_response_has_one_input() {
    let folder = tempfile::tempdir().unwrap();
    let (path, original) = (folder.path().join("hall.wav"), matrix(2, 4, 50));
    responses::write(&path, &original).unwrap();
    assert_eq!(responses::read(&path), Ok(original.clone()));
    let named_like_a_set = folder.path().join("hall_pattern2.wav");
    fs::copy(&path, &named_like_a_set).unwrap();
    assert_eq!(responses::read(&named_like_a_set), Ok(original.clone()));
    write(&path, "Measured in May. Pattern_Order = 2; dodecahedron", original.channels());
    assert_eq!(responses::read(&path), Ok(original.clone()));
    write(&path, "", original.channels());
    let plain = responses::read(&path).unwrap();
    assert_eq!(
        (plain.pattern_order(), plain.bus_order(), plain.frames()),
        (Order(0), Order(1), 450)
    );
}

#[test]
fn any_file_of_a_numbered_set_loads_the_whole_set() {
    let folder = tempfile::tempdir().unwrap();
    let names =
        ["hall_pattern0.wav", "hall_pattern01.wav", "HALL_Pattern2.WAV", "hall_pattern3.wav"];
    let paths = names.map(|name| folder.path().join(name));
    for (index, path) in paths.iter().enumerate() {
        write(path, "", &vec![vec![0.25 * index as f32; 1 + index]; 9]);
    }
    write(&folder.path().join("foyer_pattern4.wav"), "", &[vec![1.0]]);
    let set = responses::read(&paths[2]).unwrap();
    assert_eq!((set.pattern_order(), set.bus_order()), (Order(1), Order(2)));
    assert_eq!(set.response(8, 1), [0.25, 0.25, 0.0, 0.0]);

    let refusal = || responses::read(&paths[0]).unwrap_err().to_string();
    write(&paths[3], "", &vec![vec![0.0]; 4]);
    assert_eq!(
        refusal(),
        "hall_pattern3.wav has 4 channels at 44100 Hz, but hall_pattern0.wav has 9 channels at 44100 Hz"
    );
    fs::remove_file(&paths[3]).unwrap();
    assert!(refusal().starts_with("a set of 3 files is no pattern order"));
    fs::remove_file(&paths[1]).unwrap();
    assert_eq!(refusal(), "the set has no file for pattern channel 1");
}

#[test]
fn a_bad_file_is_refused_with_the_reason_and_the_previous_room_stays() {
    let folder = tempfile::tempdir().unwrap();
    let (good, bad) = (folder.path().join("good.wav"), folder.path().join("bad.wav"));
    responses::write(&good, &matrix(0, 4, 10)).unwrap();
    let mut setup = Setup::new(&STAGE, 48e3, 1);
    assets::assign(&mut setup, "responses", good.to_str().unwrap()).unwrap();
    let before = setup.assets.clone();
    for (comment, channels, reason) in [
        ("", vec![vec![0.5; 8]; 2], "2 channels are no Ambisonic order"),
        ("", vec![vec![0.5; 8]; 144], "144 channels are no Ambisonic order"),
        ("", vec![vec![]; 4], "the responses are empty"),
        ("", vec![vec![0.5, f32::NAN]], "channel 1 holds NaN at frame 1"),
        ("", vec![vec![0.5; 61 * 44_100]], "past the size limit, which at 44100 Hz is 60.00 s"),
        ("pattern_order=1", vec![vec![0.5; 9]], "9 frames do not divide into the 4 responses"),
        ("pattern_order=4000000000", vec![vec![0.5]], "is past the limit of 5"),
        ("pattern_order=many", vec![vec![0.5]], "no whole number"),
    ] {
        write(&bad, comment, &channels);
        let error = assets::assign(&mut setup, "responses", bad.to_str().unwrap()).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
        assert_eq!(setup.assets, before);
    }
}

#[test]
fn small_responses_play_on_with_their_file_gone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, original) = (folder.path().join("booth.wav"), matrix(1, 4, 100));
    responses::write(&path, &original).unwrap();
    let stored = CODEC.store(&CODEC.load(&path).unwrap()).unwrap();
    fs::remove_file(&path).unwrap();
    let restored = CODEC.restore("booth.wav", &stored).unwrap();
    assert_eq!(contents(&restored).matrices, Ok(vec![original]));
    assert_eq!(CODEC.store(&restored), Ok(stored));
}

#[test]
fn large_responses_are_kept_by_path_and_checksum_while_their_file_is_away() {
    let folder = tempfile::tempdir().unwrap();
    let (path, moved) = (folder.path().join("Säle.wav"), folder.path().join("moved.wav"));
    let original = matrix(1, 16, 33_000);
    responses::write(&path, &original).unwrap();
    let stored = CODEC.store(&CODEC.load(&path).unwrap()).unwrap();
    assert!(stored.len() < 1000);
    let reopen = || {
        let asset = CODEC.restore("Säle.wav", &stored).unwrap();
        assert_eq!(CODEC.store(&asset).as_ref(), Ok(&stored));
        contents(&asset)
    };
    let complaint = || reopen().matrices.as_ref().unwrap_err().to_string();
    let copy = responses::path_of_copy(reopen().origin.as_ref().unwrap().checksum).unwrap();

    fs::rename(&path, &moved).unwrap();
    assert!(reopen().matrices == Ok(vec![original.clone()]), "the copy plays");
    fs::write(&copy, &fs::read(&copy).unwrap()[..1000]).unwrap();
    assert!(complaint().ends_with("Säle.wav: the file is missing"));
    fs::remove_file(&copy).unwrap();
    assert!(complaint().ends_with("Säle.wav: the file is missing"));
    let found = contents(&CODEC.load(&moved).unwrap());
    let checksum = |responses: &Responses| responses.origin.as_ref().unwrap().checksum;
    assert_eq!(checksum(&found), checksum(&reopen()));
    responses::write(&path, &matrix(1, 16, 10)).unwrap();
    assert!(complaint().ends_with("the file has changed since the project was saved"));
    fs::write(&path, "not sound").unwrap();
    assert!(complaint().contains("Säle.wav: "));
    fs::rename(&moved, &path).unwrap();
    assert!(reopen().matrices == Ok(vec![original]));
    fs::remove_file(&copy).expect("opening a project makes the copy too");
}

#[test]
fn damaged_state_is_refused_or_plays() {
    let stored = CODEC.store(&room_file("", matrix(1, 4, 2))).unwrap();
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let mut bytes = stored.clone();
        bytes[random.usize(..16)] = random.u8(..) >> random.u8(..8);
        bytes.truncate(random.usize(..2 * stored.len()));
        match CODEC.restore("", &bytes).map(|asset| contents(&asset)) {
            Ok(responses) => {
                assert!(responses.matrices.iter().flatten().all(|matrix| matrix.frames() > 0))
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 1500);
}
