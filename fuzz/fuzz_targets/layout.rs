#![no_main]

use periphon_dsp::engine::Setup;
use periphon_dsp::params::FileKind;
use periphon_dsp::stages::decoder;
use periphon_io::layout::{CODEC, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(layout) = parse(bytes) else { return };
    let asset = Asset::new("layout", Arc::new(layout));
    let stored = (CODEC.store)(&asset).expect("what loads can be saved");
    (CODEC.restore)("layout", &stored).expect("what is saved opens again");

    let mut setup = Setup::new(&decoder::STAGE, 48e3, 9).with("layout=file").unwrap();
    setup.assets.insert(FileKind::Layout, asset);
    periphon_fuzz::play_sometimes(&setup, bytes);
});
