//! Takes a tone once round the listener, and prints where a ring of eight loudspeakers plays it.
//!
//! `cargo run -p periphon-dsp --example circle`

use periphon_dsp::engine::Setup;
use periphon_dsp::kernels::transfer::peak;
use periphon_stages::{decoder, encoder};

const RATE: f64 = 48_000.0;

fn main() -> periphon_dsp::Result<()> {
    let mut encoder = Setup::new(&encoder::STAGE, RATE, 1).with("order=3")?.engine()?;
    let bus_channels = encoder.summary().output.channels();
    let ring = Setup::new(&decoder::STAGE, RATE, bus_channels).with("layout=ring8")?;
    let mut decoder = ring.engine()?;
    decoder.summary().notes.iter().for_each(|note| println!("note: {note}"));

    let azimuth = encoder.values().find("azimuth")?;
    let tone = [(0..9600).map(|frame| (frame as f32 * 0.1).sin()).collect::<Vec<f32>>()];
    for degrees in (0..360).step_by(15) {
        encoder.values_mut().set(azimuth, degrees.into());
        let loudspeakers = decoder.render(&encoder.render(&tone));
        // The source has arrived by the second half of the block.
        let bar = |signal: &Vec<f32>| "#".repeat((8.0 * peak(&signal[4800..])).round() as usize);
        let bars: String =
            loudspeakers.iter().map(|signal| format!("{:8}|", bar(signal))).collect();
        println!("{degrees:3}° |{bars}");
    }
    Ok(())
}
