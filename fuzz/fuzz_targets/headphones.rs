#![no_main]

use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, FileKind};
use periphon_io::{headphones, text};
use periphon_stages::binaural;
use periphon_test_support::FilesById;
use std::sync::Arc;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = headphones::CODEC.restore("stored", bytes);
    let Ok(correction) = text::decode(bytes).and_then(|text| headphones::parse(&text)) else {
        return;
    };
    let mut setup = Setup::new(&binaural::STAGE, 48e3, 1).with("headphones=file").unwrap();
    setup.load("headphones", Asset::new("headphones", Arc::new(correction)));
    periphon_fuzz::play_sometimes(&setup, bytes);
});
