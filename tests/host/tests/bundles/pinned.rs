//! Saved states, each with the sound that the release which saved it made.
//!
//! With `PERIPHON_PIN=1`, a missing state is saved by the plugin and a missing sound is recorded.
//! Neither is ever rewritten.

use crate::releases::{fixture, pinning};
use crate::{BLOCK, RATE, setup};
use anyhow::{Context, Result, ensure};
use periphon_dsp::engine::Setup;
use periphon_io::{assets, wav};
use periphon_test_host::signals::{energy, noise};
use periphon_test_host::{ParamId, Plugin, files};
use periphon_test_support::ById;
use std::{fs, path::Path};

const FRAMES: usize = 24_000;
/// Only every so many frames are kept.
const STRIDE: usize = 7;
/// In decibels against the sound. Instruction sets and systems round differently.
const TOLERANCE: f64 = -80.0;

/// The fixture, which begins with its stage and ends with its format version; the inputs and the
/// outputs; the settings that it was saved with; and a lane that the project has.
type Case = (&'static str, [usize; 2], &'static str, Option<(&'static str, f64, f64)>);

#[rustfmt::skip]
const CASES: &[Case] = &[
    // Saved by the first release, which lacked many of today's parameters.
    ("array-1", [32, 16], "", None),
    ("binaural-1", [16, 2], "", None),
    ("decoder-1", [16, 32], "", None),
    ("encoder-1", [2, 16], "", None),
    ("focus-1", [2, 16], "", None),
    ("room-1", [2, 16], "", None),
    ("rotator-1", [16, 16], "", None),
    ("scene-1", [16, 16], "", None),
    ("source-1", [2, 16], "", None),
    ("walk-1", [16, 16], "", None),
    // Saved by ac1dddd.
    ("source-drawn-path-1", [1, 9], "", None),
    ("array-em32-1", [32, 64], "geometry=em32", None),
    ("array-order-too-high-1", [4, 16], "geometry=tetrahedral order=3", None),
    ("binaural-order-7-1", [64, 2], "yaw=20", None),
    ("binaural-ls-1", [4, 2], "method=ls", None),
    ("decoder-dome-1", [16, 32], "", None),
    ("decoder-first-order-ring-1", [4, 8], "layout=ring8 equalization=0.5", None),
    ("decoder-surround-1", [16, 12], "layout=7.1.4 subwoofer_gain=-60", None),
    ("encoder-bed-1", [8, 16], "layout=7.1 azimuth=10", None),
    ("focus-held-1", [1, 16], "reference=4 distance=10 azimuth=30", None),
    ("focus-far-1", [1, 16], "reference=far distance=0.4 attenuation=0.5", None),
    ("focus-outside-1", [1, 16], "reference=3 outside=on", Some(("distance", 0.5, 6.0))),
    ("focus-speakers-1", [1, 8], "output=speakers layout=file reference=5", None),
    ("room-small-1", [1, 16], "length=4 width=3 height=2.5 pattern=voice reference=3", None),
    ("room-decay-1", [1, 16], "", Some(("decay", 0.5, 30.0))),
    ("room-fuma-1", [1, 16], "responses=file pattern=cardioid facing=listener", None),
    ("rotator-widening-1", [4, 16], "yaw=30", None),
    ("rotator-mixing-1", [16, 16], "order=1 decoder_order=3", None),
    ("scene-defaults-1", [16, 16], "", None),
    ("source-voice-1", [1, 16], "pattern=voice reference=4 azimuth=20", None),
    ("source-cartesian-1", [1, 16], "azimuth=90 distance=5 z=0.01", Some(("y", 0.0, 1.0))),
    ("source-polar-1", [1, 16], "reference=far doppler=on", Some(("distance", 1.0, 3.0))),
    ("walk-first-order-1", [4, 4], "x=0.7", None),
    // With each kind of file, saved by `releases.rs`.
    ("array-2", [32, 16], "", None),
    ("binaural-2", [16, 2], "", None),
    ("decoder-2", [16, 32], "", None),
    ("encoder-2", [2, 16], "", None),
    ("focus-2", [2, 16], "", None),
    ("reverb-2", [16, 16], "", None),
    ("room-2", [2, 16], "", None),
    ("rotator-2", [16, 16], "", None),
    ("scene-2", [16, 16], "", None),
    ("source-2", [2, 16], "", None),
    ("strip-2", [16, 16], "", None),
    ("walk-2", [16, 16], "", None),
    // What version 2 leaves to the plugin.
    ("array-lifted-2", [4, 16], "geometry=tetrahedral order=3", None),
    ("binaural-first-order-2", [4, 2], "yaw=20", None),
    ("decoder-dome-2", [16, 32], "", None),
    ("decoder-ring-2", [16, 8], "layout=ring8", None),
    ("decoder-surround-2", [16, 12], "layout=7.1.4", None),
    ("focus-outside-2", [1, 16], "reference=3", Some(("distance", 0.5, 6.0))),
    ("room-small-2", [1, 16], "length=4 width=3 height=2.5 pattern=voice", None),
    ("room-fuma-2", [1, 16], "responses=file", None),
    ("rotator-lifted-2", [4, 16], "yaw=30", None),
    ("source-voice-2", [1, 16], "pattern=voice reference=4 azimuth=20", None),
    ("walk-first-order-2", [4, 4], "x=0.7", None),
    ("room-long-2", [1, 16], "decay=8", None),
    ("reverb-nave-2", [16, 16], "mix=0.7 size=25 decay=4 region1_decay=3", Some(("treble_ratio", 0.3, 1.0))),
    ("strip-equalizer-2", [16, 16], "eq1_shape=high_pass eq3_db=5 threshold=-55", Some(("eq3_hz", 200.0, 3000.0))),
    ("strip-space-2", [16, 16], "region1_gain=-12 region2_threshold=-58 zoom=0.4 warp=0.5", None),
];

fn stage_of(name: &str) -> &str {
    name.split('-').next().unwrap_or(name)
}

/// A direct sound from the front in FuMa, and one reflection.
fn load_fuma_response(setup: &mut Setup, folder: &Path) -> Result<()> {
    let response = |(direct, echo)| [vec![direct], vec![0.0; 300], vec![echo]].concat();
    let channels = [(0.5f32.sqrt(), 0.2), (1.0, 0.0), (0.0, 0.3), (0.0, 0.1)].map(response).into();
    let path = folder.join("fuma.wav");
    wav::write(&path, &wav::Audio { sample_rate: 48_000, channels })?;
    Ok(assets::load_into(setup, setup.values.slot("responses"), &path)?)
}

fn save_state(&(name, [inputs, outputs], settings, _): &Case) -> Result<Vec<u8>> {
    let (mut setup, folder) =
        (setup(stage_of(name), inputs, outputs, settings), tempfile::tempdir()?);
    if settings.contains("responses=file") {
        load_fuma_response(&mut setup, folder.path())?;
    } else if settings.contains("layout=file") {
        let slot = setup.values.slot("layout");
        let path = files::example_for(setup.values.param(slot), folder.path())?;
        assets::load_into(&mut setup, slot, &path.context("layout takes a file")?)?;
    }
    let mut plugin = Plugin::open(stage_of(name))?;
    plugin.load_setup(&setup)?;
    plugin.save_state()
}

/// All outputs in one, each with a gain of its own, and without the latency.
fn play(&(name, [inputs, outputs], _, lane): &Case, state: &[u8]) -> Result<Vec<f32>> {
    let mut plugin = Plugin::open(stage_of(name))?;
    plugin.set_channels(inputs, outputs)?;
    plugin.load_state(state)?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    let latency = plugin.latency()?;
    // Quiet, so that no limiter acts.
    let mut input = noise(inputs, FRAMES);
    input.iter_mut().flatten().for_each(|sample| *sample *= 0.01);
    input.iter_mut().for_each(|channel| channel.resize(FRAMES + latency, 0.0));
    let output = audio.render_with(&input, |audio, start| {
        if let Some((id, from, to)) = lane {
            let progress = (2.0 * start as f64 / FRAMES as f64).min(1.0);
            audio.set(0, ParamId::of(id), from + (to - from) * progress);
        }
        BLOCK
    })?;
    let gain = |channel: usize| 0.5 + (0.618_034 * channel as f32).fract();
    let mixed = |frame: usize| (0..outputs).map(|at| gain(at) * output[at][latency + frame]).sum();
    Ok((0..FRAMES).step_by(STRIDE).map(mixed).collect())
}

fn error_of(case: &Case) -> Result<f64> {
    let [state, sound] = ["state", "wav"].map(|kind| fixture(&format!("{}.{kind}", case.0)));
    if pinning() && !state.exists() {
        fs::write(&state, save_state(case)?)?;
    }
    let bytes = fs::read(state)?;
    ensure!(case.0.ends_with(&format!("-{}", bytes[8])), "it is of version {}", bytes[8]);
    let heard = play(case, &bytes)?;
    if pinning() && !sound.exists() {
        let sample_rate = RATE as u32 / STRIDE as u32;
        wav::write(&sound, &wav::Audio { sample_rate, channels: vec![heard.clone()] })?;
    }
    let pinned = wav::read(&sound, FRAMES)?.channels.remove(0);
    ensure!(pinned.len() == heard.len() && energy(&pinned) > 1e-6, "the sound is missing");
    let errors: Vec<f32> = heard.iter().zip(&pinned).map(|(now, then)| now - then).collect();
    Ok(10.0 * (energy(&errors) / energy(&pinned) + 1e-30).log10())
}

#[test]
fn every_saved_state_sounds_as_it_did() {
    let fault = |case: &Case| match error_of(case) {
        Ok(error) if error < TOLERANCE => None,
        Ok(error) => Some(format!("{} differs by {error:.1} dB", case.0)),
        Err(error) => Some(format!("{}: {error}", case.0)),
    };
    let faults: Vec<String> = CASES.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}
