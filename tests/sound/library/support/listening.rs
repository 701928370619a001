//! Whole chains as a listener hears them. Other test binaries include this file by its path.
#![allow(dead_code, reason = "each test binary uses its own part")]

use periphon_dsp::Complex64;
use periphon_dsp::engine::{Engine, Planar, Setup};
use periphon_dsp::kernels::TICK;
use periphon_dsp::params::Slot;
use periphon_stages as stages;
use periphon_test_support::ById;
use realfft::{RealFftPlanner, RealToComplex};
use std::f64::consts::{PI, SQRT_2, TAU};
use std::sync::{Arc, LazyLock};

pub type Audio = Vec<Vec<f32>>;

pub const RATE: f64 = 48_000.0;
/// The frames after which [`pink_noise`] repeats.
pub const PERIOD: usize = 8192;
/// Two domes and headphones, each the last stage of a chain.
/// The domes are flat in energy, as for an audience. The command's tests listen at the defaults.
pub const MONITORS: [&str; 3] =
    ["decoder layout=dome25 equalization=0", "decoder layout=dome13 equalization=0", "binaural"];

static TRANSFORM: LazyLock<Arc<dyn RealToComplex<f64>>> =
    LazyLock::new(|| RealFftPlanner::new().plan_fft_forward(PERIOD));

/// Stages in series. Designing is the slow part, so keep one that is played often.
pub struct Chain(Vec<ChainEntry>);

struct ChainEntry {
    setup: Setup,
    engine: Engine,
    ramps: Vec<(Slot, f64, f64)>,
}

impl Chain {
    /// From the command line's words, such as `encoder order=3 walk x=-1..1 binaural`. A ramp
    /// takes the whole length of what is played, and a limiter is off unless it is asked for.
    pub fn new(words: &str, mut inputs: usize) -> Self {
        let words: Vec<&str> = words.split_whitespace().collect();
        let entry = |words: &[&str]| -> periphon_dsp::Result<ChainEntry> {
            let mut setup = Setup::new(stages::find(words[0])?, RATE, inputs);
            // Clicks at full scale would make it act.
            if let Ok(limiter) = setup.values.find("limiter") {
                setup.values.set(limiter, 0.0);
            }
            let mut ramps = Vec::new();
            for (id, text) in words[1..].iter().filter_map(|word| word.split_once('=')) {
                let ramp = text.split_once("..");
                setup.values.set_text(id, ramp.map_or(text, |(from, _)| from))?;
                if let Some((from, to)) = ramp {
                    let slot = setup.values.slot(id);
                    let parse = |text| setup.values.param(slot).parse_unwrapped(text);
                    ramps.push((slot, parse(from)?, parse(to)?));
                }
            }
            let engine = setup.engine()?;
            inputs = engine.summary().output.channels();
            Ok(ChainEntry { setup, engine, ramps })
        };
        let entries = words.chunk_by(|_, next| next.contains('=')).map(entry);
        Self(
            entries
                .map(|entry| entry.unwrap_or_else(|error| panic!("{words:?}: {error}")))
                .collect(),
        )
    }

    /// Plays from silence. The output is as long as the input, and keeps the chain's latency.
    pub fn play(&mut self, input: &[Vec<f32>]) -> Audio {
        let (first, rest) = self.0.split_first_mut().expect("a chain has a stage");
        rest.iter_mut().fold(first.play(input), |audio, entry| entry.play(&audio))
    }

    pub fn latency(&self) -> usize {
        self.0.iter().map(|entry| entry.engine.summary().latency).sum()
    }
}

impl ChainEntry {
    fn play(&mut self, input: &[Vec<f32>]) -> Audio {
        self.engine.values_mut().copy_from(&self.setup.values);
        self.engine.reset();
        let frames = input[0].len();
        let mut output = vec![vec![0.0; frames]; self.engine.summary().output.channels()];
        for start in (0..frames).step_by(TICK) {
            for &(slot, from, to) in &self.ramps {
                let value = from + (to - from) * start as f64 / frames as f64;
                self.engine.values_mut().set(slot, value);
            }
            let range = start..frames.min(start + TICK);
            self.engine.process(&mut Planar { input, output: &mut output, range });
        }
        output
    }
}

/// A chain that is played once.
pub fn play(words: &str, input: &[Vec<f32>]) -> Audio {
    Chain::new(words, input.len()).play(input)
}

/// One channel of pink noise from 20 Hz to 20 kHz, at an RMS of 0.1. Only its phases are random,
/// so the [`last_period`] of a settled chain has an exact level.
pub fn pink_noise(frames: usize, seed: u64) -> Audio {
    let mut random = fastrand::Rng::with_seed(seed);
    let line = |bin: usize| {
        let hertz = bin as f64 * RATE / PERIOD as f64;
        let size = if (20.0..=20e3).contains(&hertz) { hertz.powf(-0.5) } else { 0.0 };
        Complex64::from_polar(size, TAU * random.f64())
    };
    let mut lines: Vec<Complex64> = (0..=PERIOD / 2).map(line).collect();
    let mut period = vec![0.0; PERIOD];
    RealFftPlanner::new().plan_fft_inverse(PERIOD).process(&mut lines, &mut period).unwrap();
    let rms = (period.iter().map(|x| x * x).sum::<f64>() / PERIOD as f64).sqrt();
    vec![period.iter().cycle().take(frames).map(|x| (0.1 * x / rms) as f32).collect()]
}

/// One channel with a sine of amplitude 0.1, which fades in over 20 ms.
pub fn tone(hertz: f64, frames: usize) -> Audio {
    let sample = |frame: usize| {
        let time = frame as f64 / RATE;
        let fade = 0.5 - 0.5 * (PI * (time / 0.02).min(1.0)).cos();
        (0.1 * fade * (TAU * hertz * time).sin()) as f32
    };
    vec![(0..frames).map(sample).collect()]
}

/// What is left when the first `frames` are dropped.
pub fn after(audio: &[Vec<f32>], frames: usize) -> Audio {
    audio.iter().map(|channel| channel[frames..].to_vec()).collect()
}

pub fn last_period(audio: &[Vec<f32>]) -> Audio {
    after(audio, audio[0].len() - PERIOD)
}

/// The mean square in dB, summed over the channels.
pub fn level(audio: &[Vec<f32>]) -> f64 {
    let energy: f64 = audio.iter().flatten().map(|&x| f64::from(x).powi(2)).sum();
    decibels(energy / audio[0].len() as f64)
}

/// The K-weighted level of ITU-R BS.1770 in LUFS, ungated, with every channel weighing 1.
pub fn loudness(audio: &[Vec<f32>]) -> f64 {
    // The standard's shelf and high-pass at 48 kHz, as b₀, b₁, b₂, a₁ and a₂.
    const FILTERS: [[f64; 5]; 2] = [
        [1.535124859587, -2.691696189406, 1.198392810853, -1.690659293182, 0.732480774216],
        [1.0, -2.0, 1.0, -1.990047454834, 0.990072250366],
    ];
    let mut energy = 0.0;
    for channel in audio {
        let mut states = [[0.0; 2]; 2];
        for &sample in channel {
            let mut x = f64::from(sample);
            for (state, [b0, b1, b2, a1, a2]) in states.iter_mut().zip(FILTERS) {
                let y = b0 * x + state[0];
                *state = [b1 * x - a1 * y + state[1], b2 * x - a2 * y];
                x = y;
            }
            energy += x * x;
        }
    }
    decibels(energy / audio[0].len() as f64) - 0.691
}

/// The strongest line further than `guard` hertz from a tone, in dB against the strongest within
/// it, over all channels and at least one [`PERIOD`]. A steady tone reads below -90 dB with a guard
/// of 30 Hz. Leave room for Doppler, which shifts 8 kHz by 23 Hz at 1 m/s.
pub fn sidebands(audio: &[Vec<f32>], hertz: f64, guard: f64) -> f64 {
    sidebands_of_chord(audio, &[hertz], guard)
}

/// The worst [`sidebands`] of tones that sound together. A line belongs to the nearest tone.
pub fn sidebands_of_chord(audio: &[Vec<f32>], tones: &[f64], guard: f64) -> f64 {
    let mut peaks = vec![[0.0f64; 2]; tones.len()];
    for (bin, power) in power_spectrum(audio).into_iter().enumerate() {
        let offset = |tone: usize| (bin as f64 * RATE / PERIOD as f64 - tones[tone]).abs();
        let tone = (0..tones.len()).min_by(|&a, &b| offset(a).total_cmp(&offset(b))).unwrap();
        let peak = &mut peaks[tone][usize::from(offset(tone) > guard)];
        *peak = peak.max(power);
    }
    peaks.iter().map(|[carrier, side]| decibels(side / carrier)).fold(f64::MIN, f64::max)
}

/// The power in the octave round each centre, in dB with an offset of its own. The samples are an
/// impulse response or one [`PERIOD`] of a steady sound.
pub fn octaves<const N: usize>(samples: &[f32], centres: [f64; N]) -> [f64; N] {
    let mut period: Vec<f64> = samples.iter().map(|&x| x.into()).collect();
    period.resize(PERIOD, 0.0);
    let mut lines = TRANSFORM.make_output_vec();
    TRANSFORM.process(&mut period, &mut lines).unwrap();
    let bin = |hertz: f64| (hertz * PERIOD as f64 / RATE).ceil() as usize;
    let octave = |centre: f64| &lines[bin(centre / SQRT_2)..bin(centre * SQRT_2)];
    centres.map(|centre| decibels(octave(centre).iter().map(Complex64::norm_sqr).sum()))
}

/// Levels in dB, added as powers.
pub fn together(levels: impl IntoIterator<Item = f64>) -> f64 {
    decibels(levels.into_iter().map(|level| 10f64.powf(0.1 * level)).sum())
}

/// Summed over the channels and over overlapping Blackman–Harris windows of one [`PERIOD`].
pub fn power_spectrum(audio: &[Vec<f32>]) -> Vec<f64> {
    let weight = |frame: usize| {
        let cosine = |harmonic: f64| (harmonic * TAU * frame as f64 / PERIOD as f64).cos();
        0.35875 - 0.48829 * cosine(1.0) + 0.14128 * cosine(2.0) - 0.01168 * cosine(3.0)
    };
    let window: Vec<f64> = (0..PERIOD).map(weight).collect();
    let (mut lines, mut powers) = (TRANSFORM.make_output_vec(), vec![0.0; PERIOD / 2 + 1]);
    for stretch in audio.iter().flat_map(|channel| channel.windows(PERIOD).step_by(PERIOD / 3)) {
        let weighted = stretch.iter().zip(&window).map(|(&x, weight)| f64::from(x) * weight);
        TRANSFORM.process(&mut weighted.collect::<Vec<_>>(), &mut lines).unwrap();
        powers.iter_mut().zip(&lines).for_each(|(power, line)| *power += line.norm_sqr());
    }
    powers
}

fn decibels(energy_ratio: f64) -> f64 {
    10.0 * (energy_ratio + 1e-30).log10()
}
