#![no_main]

use periphon_dsp::ears::{Head, Reverberation};
use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, FileKind};
use periphon_io::sofa::{CODEC, parse, parse_directivity, parse_room};
use periphon_stages::binaural::{self, Hrtf, Symmetry};
use periphon_test_support::FilesById;

// libFuzzer aborts at a panic, so it also finds those that `parse` would catch.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = parse_directivity(bytes.to_vec(), &mut Vec::new());
    let _ = parse_room(bytes.to_vec());
    let Ok(measurements) = parse(bytes.to_vec()) else { return };
    if !periphon_fuzz::is_chosen(bytes) {
        return;
    }
    let Ok(hrtf) = Hrtf::design(&measurements, Symmetry::AsMeasured) else { return };
    let room = Reverberation::of(&measurements, true).expect("what is a head has a room or none");
    let head = Asset::new("head", Head { hrtf, room }.into());
    let stored = CODEC.store(&head).expect("what loads can be saved");
    let asset = CODEC.restore("head", &stored).expect("what is saved opens again");

    let mut setup = Setup::new(&binaural::STAGE, 48e3, 9).with("sofa=file").unwrap();
    setup.load("sofa", asset);
    periphon_fuzz::play_sometimes(&setup, bytes);
});
