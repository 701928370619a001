#![no_main]

use periphon_io::wav::Reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut reader) = Reader::new(std::io::Cursor::new(bytes)) else { return };
    let frames = reader.frames() as usize;
    assert!(frames <= bytes.len());
    let mut channels = vec![vec![0.0; frames + 1]; reader.channels()];
    assert_eq!(reader.read(&mut channels), Ok(frames));
});
