//! Each bundle under random automation, block sizes, state loads, file swaps and reactivations.
//!
//! `PERIPHON_SOAK_SECONDS` is the length of audio for each plugin, `PERIPHON_SOAK_SEED` the seed,
//! and `PERIPHON_STAGE` picks one plugin. It is one test, since it measures the whole heap.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod heap;

use anyhow::Result;
use fastrand::Rng;
use periphon_dsp::engine::{Setup, Stage};
use periphon_dsp::params::Param;
use periphon_io::state::State;
use periphon_stages::STAGES;
use periphon_test_host::signals::noise;
use periphon_test_host::{Audio, Buffers, ParamId, Plugin, Wiring, files, vst3::Vst3};
use std::{env, thread, time::Duration};

const LONGEST_BLOCK: usize = 1024;
/// A leak of one voice, or of a few bytes in each block of a long run, is larger.
const LARGEST_GROWTH: isize = 8 << 10;

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

#[derive(Debug, Default)]
struct Tally {
    blocks: usize,
    audible_blocks: usize,
    bad_samples: usize,
    heap_calls: usize,
    activations: usize,
    states: usize,
}

impl Tally {
    fn inspect(&mut self, buffers: &mut Buffers, frames: usize) {
        let mut audible = false;
        for channel in 0..buffers.outputs() {
            let samples = &buffers.output(channel)[..frames];
            self.bad_samples += samples.iter().filter(|sample| !sample.is_finite()).count();
            audible = audible || samples.iter().any(|&sample| sample != 0.0);
        }
        self.blocks += 1;
        self.audible_blocks += usize::from(audible);
    }
}

/// What the audio thread draws its blocks and events from.
struct Score {
    random: Rng,
    noise: Vec<f32>,
    live: Vec<(ParamId, &'static Param)>,
    structural: Vec<(ParamId, &'static Param)>,
}

impl Score {
    fn new(stage: &'static Stage, seed: u64) -> Self {
        let params = stage.params().iter().map(|param| (ParamId::of(&param.id), param));
        let (structural, live) = params.partition(|(_, param)| param.structural);
        Self { random: Rng::with_seed(seed), noise: noise(1, 1 << 15).remove(0), live, structural }
    }

    /// Fills the inputs, now and then with silence or a bad sample, and returns the length.
    fn next_block(&mut self, buffers: &mut Buffers) -> usize {
        let longest = if self.random.u8(..4) == 0 { 70 } else { buffers.frames() };
        let (frames, kind) = (self.random.usize(0..=longest), self.random.u8(..50));
        for channel in 0..buffers.inputs() {
            let (input, start) =
                (&mut buffers.input(channel)[..frames], self.random.usize(..1 << 14));
            input.copy_from_slice(&self.noise[start..start + frames]);
            match kind {
                0..5 => input.fill(0.0),
                5 if frames > 0 => input[start % frames] = [f32::NAN, f32::INFINITY][start % 2],
                _ => {}
            }
        }
        frames
    }

    /// Events in the order of their frames. A tenth of the values are the ends of the range.
    fn next_events(&mut self, frames: usize, mut send: impl FnMut(usize, ParamId, &Param, f64)) {
        let (random, mut frame) = (&mut self.random, 0);
        for _ in 0..if random.u8(..20) == 0 { 150 } else { random.usize(..4) } {
            let restructure = random.u32(..1500) == 0;
            let choices = if restructure { &self.structural } else { &self.live };
            let (id, param) = choices[random.usize(..choices.len())];
            let normalized = if param.id == "bypass" {
                f64::from(random.u8(..8) == 0)
            } else {
                random.f64() * 1.1 - 0.05
            };
            frame = random.usize(frame..=frame.max(frames.saturating_sub(1)).min(frame + 100));
            send(frame, id, param, normalized.clamp(0.0, 1.0));
        }
    }

    fn play_clap(&mut self, audio: &mut Audio, mut remaining: usize, tally: &mut Tally) {
        while remaining > 0 {
            let frames = self.next_block(audio.buffers());
            self.next_events(frames, |frame, id, param, normalized| {
                audio.set(frame, id, param.at_normalized(normalized))
            });
            tally.heap_calls += heap::calls_during(|| {
                if self.random.u32(..2000) == 0 {
                    audio.reset();
                }
                audio.process(frames).unwrap();
            });
            tally.inspect(audio.buffers(), frames);
            remaining = remaining.saturating_sub(frames);
        }
    }

    fn play_vst3(
        &mut self,
        plugin: &mut Vst3,
        mut remaining: usize,
        tally: &mut Tally,
    ) -> Result<()> {
        while remaining > 0 {
            let frames = self.next_block(&mut plugin.buffers);
            self.next_events(frames, |frame, _, param, normalized| {
                plugin.add_point(&param.id, frame, normalized)
            });
            plugin.process_within(frames, |call| tally.heap_calls += heap::calls_during(call))?;
            tally.inspect(&mut plugin.buffers, frames);
            remaining = remaining.saturating_sub(frames);
        }
        Ok(())
    }
}

/// The defaults, then each preset with and without files, and a damaged one.
fn states(stage: &'static Stage) -> Result<Vec<Vec<u8>>> {
    let mut with_files = Setup::new(stage, 48_000.0, 2);
    files::load_examples(&mut with_files, tempfile::tempdir()?.path())?;
    let mut states = Vec::new();
    for settings in [""].into_iter().chain(stage.presets.iter().map(|preset| preset.settings)) {
        for setup in [Setup::new(stage, 48_000.0, 2), with_files.clone()] {
            let Setup { values, assets, .. } = setup.with(settings)?;
            states.push(State { values, assets, ..State::new(stage) }.encode(stage)?);
        }
    }
    states.push(states[1][..states[1].len() / 2].to_vec());
    Ok(states)
}

struct Soak {
    stage: &'static Stage,
    clap: Plugin,
    vst3: Vst3,
    states: Vec<Vec<u8>>,
    tally: Tally,
}

impl Soak {
    /// Ends inactive and at the defaults, so that two rounds can be compared.
    fn round(&mut self, seconds: f64, seed: u64) -> Result<()> {
        let (mut random, mut score) = (Rng::with_seed(seed), Score::new(self.stage, seed));
        let takes = (seconds / 20.0).ceil().max(4.0);
        for take in 0..takes as usize {
            let rate = [44_100.0, 48_000.0, 48_000.0, 96_000.0][random.usize(..4)];
            let frames = (seconds / takes * rate).ceil() as usize;
            let channels =
                [(); 2].map(|()| [1, 2, 4, 9, 16, 16, 25, 36, 64, 121][random.usize(..10)]);
            match take % 4 {
                3 => self.take_in_vst3(&mut score, &mut random, rate, channels, frames)?,
                _ => self.take_in_clap(&mut score, &mut random, rate, channels, frames)?,
            }
            self.tally.activations += 1;
        }
        self.clap.set_channels(4, 4)?;
        self.clap.load_state(&self.states[0])?;
        let audio = self.clap.activate(48_000.0, 1)?;
        self.clap.deactivate(audio);
        self.vst3.set_channels(4, 4)?;
        self.vst3.load_state(&self.states[0])?;
        self.vst3.activate(48_000.0, false)?;
        self.vst3.deactivate();
        // The host's log is on the same heap.
        std::mem::take(&mut *self.clap.requests().log.lock().expect("not poisoned"));
        Ok(())
    }

    /// The audio has a thread of its own, while this one loads and saves states.
    fn take_in_clap(
        &mut self,
        score: &mut Score,
        random: &mut Rng,
        rate: f64,
        [inputs, outputs]: [usize; 2],
        frames: usize,
    ) -> Result<()> {
        let Self { clap, states, tally, .. } = self;
        clap.set_channels(inputs, outputs)?;
        let mut audio = clap.activate(rate, LONGEST_BLOCK)?;
        if random.bool() {
            audio.rewire(&Wiring::in_place(&[inputs], &[outputs]));
        }
        let (mut random, mut loaded) = (random.fork(), 0);
        thread::scope(|scope| -> Result<()> {
            let playing = scope.spawn(|| score.play_clap(&mut audio, frames, tally));
            while loaded == 0 || !playing.is_finished() {
                let index = random.usize(..states.len());
                assert_eq!(clap.load_state(&states[index]).is_ok(), index + 1 < states.len());
                clap.save_state()?;
                clap.idle();
                loaded += 1;
                thread::sleep(Duration::from_millis(random.u64(..60)));
            }
            Ok(())
        })?;
        tally.states += loaded;
        clap.deactivate(audio);
        Ok(())
    }

    fn take_in_vst3(
        &mut self,
        score: &mut Score,
        random: &mut Rng,
        rate: f64,
        channels: [usize; 2],
        frames: usize,
    ) -> Result<()> {
        self.vst3.set_channels(channels[0].min(64), channels[1].min(64))?;
        self.vst3.activate(rate, false)?;
        for _ in 0..2 {
            self.vst3.load_state(&self.states[random.usize(..self.states.len() - 1)])?;
            self.tally.states += 1;
            score.play_vst3(&mut self.vst3, frames.div_ceil(2), &mut self.tally)?;
        }
        self.vst3.deactivate();
        Ok(())
    }
}

/// Once the plugins' own threads have freed what they were handed.
fn settled_heap() -> isize {
    loop {
        let bytes = heap::bytes_in_use();
        thread::sleep(Duration::from_millis(100));
        if heap::bytes_in_use() == bytes {
            return bytes;
        }
    }
}

#[test]
fn no_bad_sample_no_allocation_in_the_audio_and_no_growth() -> Result<()> {
    let (seconds, seed) = (setting("PERIPHON_SOAK_SECONDS", 2), setting("PERIPHON_SOAK_SEED", 1));
    let chosen =
        |stage: &&Stage| env::var("PERIPHON_STAGE").map_or(true, |name| name == stage.name);
    for stage in STAGES.into_iter().filter(chosen) {
        let (mut clap, vst3) = (Plugin::open(stage.name)?, Vst3::open(stage.name)?);
        let state_calls = heap::calls_during(|| drop(clap.save_state()));
        assert!(
            state_calls > 2 * stage.params().len(),
            "the bundle's allocations are not being seen"
        );
        let mut soak = Soak { stage, clap, vst3, states: states(stage)?, tally: Tally::default() };

        // The same channels and rates twice, so that the first round fills every cache.
        soak.round(seconds as f64 / 2.0, seed)?;
        let before = settled_heap();
        soak.round(seconds as f64 / 2.0, seed)?;
        let (growth, tally) = (settled_heap() - before, &soak.tally);
        println!("{}: {seconds} s, {growth} bytes of growth, {tally:?}", stage.name);
        assert_eq!((tally.bad_samples, tally.heap_calls), (0, 0), "{}", stage.name);
        assert!(tally.audible_blocks > tally.blocks / 4, "{} was mostly silent", stage.name);
        assert!(growth < LARGEST_GROWTH, "{} grew", stage.name);
    }
    Ok(())
}
