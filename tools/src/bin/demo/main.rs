//! `cargo xtask demo [FILE.wav]`: a sound circles upwards through the built CLAP plugins.

mod melody;

use anyhow::{Context, Result, bail};
use periphon_io::wav::{self, Reader, Writer};
use periphon_test_host::{Audio, ParamId, Plugin, bundles};
use std::path::{Path, PathBuf};

const BLOCK: usize = 128;
const BUS: usize = 64;
const DOME: usize = 25;
const SECONDS_PER_TURN: f64 = 4.0;
const HIGHEST_ELEVATION: f64 = 70.0;

/// A plugin on a track.
struct Insert {
    // The audio side has to go before its plugin.
    audio: Audio,
    _plugin: Plugin,
}

impl Insert {
    fn new(stage: &str, inputs: usize, outputs: usize, sample_rate: u32) -> Result<Self> {
        let mut plugin = Plugin::open(stage)?;
        plugin.set_channels(inputs, outputs)?;
        plugin.set_offline(true)?;
        println!("Loaded {stage}: {inputs} in, {outputs} out");
        Ok(Self { audio: plugin.activate(sample_rate.into(), BLOCK)?, _plugin: plugin })
    }

    fn ringing(&mut self) -> u64 {
        self.audio.tail().unwrap_or(0) as u64
    }
}

fn main() -> Result<()> {
    let folder = bundles::folder().with_file_name("demo");
    std::fs::create_dir_all(&folder)?;
    let folder = folder.canonicalize()?;
    let source = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => {
            let path = folder.join("melody.wav");
            wav::write(&path, &melody::generate())?;
            path
        }
        [path] => PathBuf::from(path),
        _ => bail!("usage: cargo xtask demo [FILE.wav]"),
    };
    let reader = Reader::open(&source).with_context(|| source.display().to_string())?;
    let (dome, headphones) = (folder.join("dome25.wav"), folder.join("headphones.wav"));
    render(reader, &dome, &headphones)?;
    println!("\nThe sound starts in front, circles to the left and rises.");
    println!("  For the 25-loudspeaker dome: {}", dome.display());
    println!("  For headphones:              {}", headphones.display());
    Ok(())
}

fn render(mut reader: Reader, dome_path: &Path, headphones_path: &Path) -> Result<()> {
    let (rate, frames) = (reader.sample_rate(), reader.frames());
    let mut encoder = Insert::new("encoder", reader.channels().min(2), BUS, rate)?;
    let mut rotator = Insert::new("rotator", BUS, BUS, rate)?;
    let mut decoder = Insert::new("decoder", BUS, DOME, rate)?;
    let mut binaural = Insert::new("binaural", BUS, 2, rate)?;
    let mut dome = Writer::create(dome_path, rate, DOME)?;
    let mut headphones = Writer::create(headphones_path, rate, 2)?;

    let mut input = vec![vec![0.0; BLOCK]; reader.channels()];
    for frame in (0..frames + decoder.ringing().max(binaural.ringing())).step_by(BLOCK) {
        let read = reader.read(&mut input)?;
        input.iter_mut().for_each(|channel| channel[read..].fill(0.0));

        let progress = (frame as f64 / frames.max(1) as f64).min(1.0);
        let turns = frame as f64 / f64::from(rate) / SECONDS_PER_TURN;
        encoder.audio.set(0, ParamId::of("elevation"), HIGHEST_ELEVATION * progress * progress);
        rotator.audio.set(0, ParamId::of("yaw"), (turns + 0.5).fract() * 360.0 - 180.0);

        let scene = rotator.audio.render(&encoder.audio.render(&input)?)?;
        dome.write(&decoder.audio.render(&scene)?, 0..BLOCK)?;
        headphones.write(&binaural.audio.render(&scene)?, 0..BLOCK)?;
    }
    dome.finish()?;
    Ok(headphones.finish()?)
}
