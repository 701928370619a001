#![no_main]

use periphon_dsp::params::Key;
use periphon_stages::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let values = source::STAGE.defaults();
    for track in periphon_io::automation::parse(bytes).unwrap_or_default() {
        let slot = values.find(&track.target).unwrap_or(source::PARAMS.polar[0].slot());
        if let Ok(breakpoints) = track.breakpoints(values.param(slot)) {
            assert!([0.0, 0.5, 1.0, 3.7, 1e6].iter().all(|&time| !breakpoints.at(time).is_nan()));
        }
    }
});
