#![no_main]

use periphon_dsp::engine::Setup;
use periphon_dsp::params::FileKind;
use periphon_io::headphones;
use periphon_stages::binaural;
use periphon_test_support::FilesById;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = headphones::CODEC.restore("stored", bytes);
    // In a folder of its own, where it may include itself.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("eq_included.txt");
    std::fs::write(&path, bytes).unwrap();
    let Ok(correction) = headphones::CODEC.load(&path) else { return };
    let mut setup = Setup::new(&binaural::STAGE, 48e3, 1).with("headphones=file").unwrap();
    setup.load("headphones", correction);
    periphon_fuzz::play_sometimes(&setup, bytes);
});
