#![no_main]

use periphon_dsp::engine::Setup;
use periphon_dsp::params::Asset;
use periphon_io::path::{parse, to_table};
use periphon_stages::source;
use periphon_test_support::FilesById;
use std::sync::Arc;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(drawing) = parse(bytes, &mut Vec::new()) else { return };
    parse(to_table(&drawing).as_bytes(), &mut Vec::new()).expect("what is saved opens again");

    let settings = "order=1 path=drawn path_points=file path_period=0.1 doppler=on";
    let mut setup = Setup::new(&source::STAGE, 48e3, 1).with(settings).unwrap();
    setup.load("path_points", Asset::new("path", Arc::new(drawing)));
    periphon_fuzz::play_sometimes(&setup, bytes);
});
