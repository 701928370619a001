#![no_main]

use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, FileKind};
use periphon_io::layout::{CODEC, parse};
use periphon_stages::decoder;
use periphon_test_support::FilesById;
use std::sync::Arc;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(layout) = parse(bytes) else { return };
    let asset = Asset::new("layout", Arc::new(layout));
    let stored = CODEC.store(&asset).expect("what loads can be saved");
    CODEC.restore("layout", &stored).expect("what is saved opens again");

    let mut setup = Setup::new(&decoder::STAGE, 48e3, 9).with("layout=file").unwrap();
    setup.load("layout", asset);
    periphon_fuzz::play_sometimes(&setup, bytes);
});
