#![no_main]

use periphon_dsp::engine::Setup;
use periphon_io::{envelope, state::State};
use periphon_stages::STAGES;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = envelope::open(bytes);
    // With a valid checksum round them, the bytes reach the parsers behind it.
    let sealed = envelope::seal(&[bytes]).unwrap();
    for stage in STAGES {
        let Ok(state) = State::decode(stage, &sealed) else { continue };
        let saved = state.encode(stage).expect("what opens can be saved");
        let reopened = State::decode(stage, &saved).expect("what is saved opens again");
        assert!(reopened.values == state.values);

        let (values, assets) = (state.values, state.assets);
        let setup = Setup { values, assets, outputs: Some(4), ..Setup::new(stage, 48e3, 4) };
        periphon_fuzz::play_sometimes(&setup, bytes);
    }
});
