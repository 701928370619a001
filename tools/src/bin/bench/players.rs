//! Both sides of a comparison, driven as a host drives them.

use crate::jobs::{Part, Peer, Swing};
use anyhow::{Result, ensure};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{self, LayoutChoice};
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::Order;
use periphon_stages::decoder::{self, Decoding};
use periphon_test_host::{Audio, ParamId, Plugin, Song, Wiring};
use periphon_tools::iem::{CHANNELS, IemPlugin};
use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

pub const SAMPLE_RATE: f64 = 48_000.0;
pub const SEPARATE: &str = "--separate";

/// Most hosts pass the same buffers in and out. Filling them again then counts, on both sides.
fn shares_buffers() -> bool {
    static IS_SO: LazyLock<bool> = LazyLock::new(|| !std::env::args().any(|word| word == SEPARATE));
    *IS_SO
}

pub trait Player {
    /// Sends the automation of the block that starts at `frame`, and plays it.
    fn play(&mut self, frame: usize);
    /// Fails if the latest block is silent where it should sound: doing nothing is fast.
    fn check(&mut self) -> Result<()>;
}

fn value_at(swing: &Swing, share: f64) -> f64 {
    swing.from + (swing.to - swing.from) * share
}

fn share_at(frame: usize) -> f64 {
    0.5 - 0.5 * (TAU * frame as f64 / SAMPLE_RATE).cos()
}

fn fill_with_noise(samples: &mut [f32], seed: usize) {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    samples.fill_with(|| 0.2 * (random.f32() - 0.5));
}

fn sounds(samples: &[f32]) -> bool {
    samples.iter().all(|x| x.is_finite()) && samples.iter().any(|x| x.abs() > 1e-9)
}

pub struct Instance {
    audio: Audio,
    pub plugin: Plugin,
    swings: Vec<(ParamId, Swing)>,
    stage: &'static str,
    /// Empty for a silent track.
    input: Vec<Vec<f32>>,
}

impl Instance {
    pub fn new(part: &Part, block: usize) -> Result<Self> {
        let mut plugin = Plugin::open(part.stage)?;
        plugin.set_channels(part.inputs, part.outputs)?;
        if part.uneven_sphere {
            plugin.load_setup(&uneven_sphere()?)?;
        }
        plugin.set(part.settings)?;
        let mut audio = plugin.activate(SAMPLE_RATE, block)?;
        audio.song = Some(Song::at(61.0, SAMPLE_RATE));
        if shares_buffers() {
            audio.rewire(&Wiring::in_place(&[part.inputs], &[part.outputs]));
        }
        let mut input = vec![vec![0.0; block]; if part.is_silent { 0 } else { part.inputs }];
        for (channel, samples) in input.iter_mut().enumerate() {
            fill_with_noise(samples, channel);
            audio.buffers().input(channel).copy_from_slice(samples);
        }
        for _ in 0..usize::from(part.is_silent) * 10 * SAMPLE_RATE as usize / block {
            audio.process(block)?;
        }
        let swings = part.swings.iter().map(|swing| (ParamId::of(&swing.name), swing.clone()));
        let swings: Vec<_> = swings.collect();
        for (_, swing) in &swings {
            plugin.value(&swing.name)?;
        }
        Ok(Self { audio, plugin, swings, stage: part.stage, input })
    }
}

fn uneven_sphere() -> Result<Setup> {
    let mut sphere = layout::built_in(LayoutChoice::Sphere64).expect("it is built in");
    let mut random = fastrand::Rng::with_seed(1);
    sphere.loudspeakers.iter_mut().for_each(|speaker| speaker.distance = 1.5 + 1.5 * random.f64());
    let mut setup = Setup::new(&decoder::STAGE, SAMPLE_RATE, 0);
    setup.play_file(decoder::PARAMS.layout.file, Asset::new("uneven", Arc::new(sphere)))?;
    Ok(setup)
}

impl Player for Vec<Instance> {
    fn play(&mut self, frame: usize) {
        let share = share_at(frame);
        for Instance { audio, swings, input, .. } in self {
            for (channel, samples) in input.iter().enumerate().filter(|_| shares_buffers()) {
                audio.buffers().input(channel).copy_from_slice(samples);
            }
            swings.iter().for_each(|(id, swing)| audio.set(0, *id, value_at(swing, share)));
            let frames = audio.buffers().frames();
            audio.process(frames).expect("the plugin plays");
        }
    }

    fn check(&mut self) -> Result<()> {
        for Instance { audio, stage, .. } in self.iter_mut().filter(|one| !one.input.is_empty()) {
            // Sixteen microphones give order 7 at most, however wide the track is.
            let last = audio.buffers().outputs().min(if *stage == "array" { 64 } else { 128 }) - 1;
            ensure!(sounds(audio.buffers().output(last)), "{stage} is silent on channel {last}");
        }
        Ok(())
    }
}

pub struct PeerInstance {
    plugin: IemPlugin,
    swings: Vec<(i32, Swing)>,
    input: Vec<Vec<f32>>,
    output: Vec<Vec<f32>>,
    /// Those that it listens to.
    inputs: usize,
    last_channel: usize,
}

impl PeerInstance {
    /// Nothing if the peer is not installed, or stops below this order.
    pub fn new(peer: &Peer, order: Order, block: usize) -> Result<Option<Self>> {
        if order.channels() > CHANNELS || !IemPlugin::path(peer.plugin).exists() {
            return Ok(None);
        }
        let mut plugin = IemPlugin::open(peer.plugin)?;
        let mut last_channel = order.channels() - 1;
        if peer.plugin == "SimpleDecoder" {
            plugin.load_decoder(&sphere_decoder(order)?)?;
            last_channel = 63;
        } else if peer.plugin == "BinauralDecoder" {
            last_channel = 1;
        }
        let shown = match peer.counts_channels {
            true => order.channels().to_string(),
            false => format!("{order}{}", if order.0 == 3 { "rd" } else { "th" }),
        };
        plugin.choose(peer.order_parameter, &shown)?;
        peer.choices.iter().try_for_each(|(name, shown)| plugin.choose(name, shown))?;
        plugin.start(SAMPLE_RATE, block);
        let with_index = |swing: &Swing| Ok((plugin.parameter(&swing.name)?, swing.clone()));
        let mut swings = peer.swings.iter().map(with_index).collect::<Result<Vec<_>>>()?;
        if peer.still {
            swings.drain(..).for_each(|(index, swing)| plugin.set(index, swing.from as f32));
        }
        let output = vec![vec![0.0; block]; CHANNELS];
        let mut input = output.clone();
        input.iter_mut().enumerate().for_each(|(seed, channel)| fill_with_noise(channel, seed));
        let inputs =
            if ["StereoEncoder", "RoomEncoder"].contains(&peer.plugin) { 2 } else { CHANNELS };
        Ok(Some(Self { plugin, swings, input, output, inputs, last_channel }))
    }
}

fn sphere_decoder(order: Order) -> Result<String> {
    let design = Setup::new(&decoder::STAGE, SAMPLE_RATE, order.channels())
        .with("layout=sphere64")?
        .design()?;
    let decoding: &Decoding = design.summary.report().expect("the Decoder reports its matrix");
    Ok(periphon_io::layout::to_json(&decoding.to_layout()))
}

impl Player for PeerInstance {
    fn play(&mut self, frame: usize) {
        let share = share_at(frame);
        for (index, swing) in &self.swings {
            self.plugin.set(*index, value_at(swing, share) as f32);
        }
        if !shares_buffers() {
            return self.plugin.process(&self.input, &mut self.output);
        }
        for (shared, input) in self.output.iter_mut().zip(&self.input).take(self.inputs) {
            shared.copy_from_slice(input);
        }
        self.plugin.process_in_place(&mut self.output);
    }

    fn check(&mut self) -> Result<()> {
        let (input, output) = (&self.input[self.last_channel], &self.output[self.last_channel]);
        ensure!(sounds(output) && input != output, "the peer does nothing on its last channel");
        Ok(())
    }
}
