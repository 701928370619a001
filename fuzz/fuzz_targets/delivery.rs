#![no_main]

use periphon_delivery::adm::{LARGEST_XML, Piece};
use periphon_dsp::{Result, spatial::Order};

fn play(bytes: &[u8]) -> Result<()> {
    let mut reader = periphon_delivery::open(std::io::Cursor::new(bytes.to_vec()))?;
    if let Some(adm) = reader.adm(LARGEST_XML)? {
        let piece = Piece::read(&adm, reader.channels())?;
        let order = piece.order().unwrap_or(Order(2));
        reader = piece.into_bus(reader, order)?;
    }
    let (mut channels, mut frames) = (vec![vec![0.0; 256]; reader.channels()], 0);
    while let read @ 1.. = reader.read(&mut channels)? {
        frames += read as u64;
    }
    assert_eq!(frames, reader.frames());
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = play(bytes);
});
