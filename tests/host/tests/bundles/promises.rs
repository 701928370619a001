//! What all plugins promise a host.

use crate::{BLOCK, RATE, expected, modest_channels, setup};
use anyhow::Result;
use periphon_dsp::engine::{Setup, Stage};
use periphon_io::envelope;
use periphon_io::state::State;
use periphon_stages::STAGES;
use periphon_test_host::signals::{difference, is_silent, noise};
use periphon_test_host::{Plugin, files, vst3::Vst3};
use periphon_test_support::ById;

const FRAMES: usize = 3 * 1024;

fn open(setup: &Setup) -> Result<(Plugin, Vst3)> {
    let (name, outputs) = (setup.stage.name, setup.outputs.unwrap());
    let (mut clap, mut vst3) = (Plugin::open(name)?, Vst3::open(name)?);
    clap.set_channels(setup.inputs, outputs)?;
    vst3.set_channels(setup.inputs, outputs)?;
    Ok((clap, vst3))
}

fn modest(stage: &Stage, settings: &str) -> Setup {
    let (inputs, outputs) = modest_channels(stage);
    setup(stage.name, inputs, outputs, settings)
}

/// The library's samples, which would prove nothing if they were silent.
fn audible(setup: &Setup, input: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let output = expected(setup, input);
    assert!(!is_silent(&output), "{} is silent", setup.stage.name);
    output
}

#[test]
fn every_preset_gives_the_samples_latency_and_tail_of_the_library() -> Result<()> {
    for stage in STAGES {
        for settings in stage.presets.iter().map(|preset| preset.settings).chain([""]) {
            let setup = Setup { sample_rate: 44_100.0, ..modest(stage, settings) };
            let ((mut clap, mut vst3), input) = (open(&setup)?, noise(setup.inputs, FRAMES));
            let mut engine = setup.engine()?;
            engine.reset();
            let latency = engine.summary().latency;
            let tail = (!engine.is_generating()).then(|| latency + engine.tail());
            let wanted = engine.render(&input);

            clap.set(settings)?;
            let mut audio = clap.activate(44_100.0, BLOCK)?;
            let place = format!("{} {settings}", stage.name);
            assert_eq!((clap.latency()?, audio.tail()), (latency, tail), "{place}");
            let heard = audio.render(&input)?;
            // The library is compiled with other optimisation here than in the bundles, which
            // moves the last bit of some of Walk's samples. Two builds of the command differ too.
            assert!(difference(&heard, &wanted) < 1e-6, "{place}");

            vst3.load_state(&clap.save_state()?)?;
            vst3.set_up(44_100.0, false)?;
            assert_eq!(vst3.latency(), latency, "JUCE asks before it activates: {place}");
            vst3.activate(44_100.0, false)?;
            assert_eq!((vst3.latency(), vst3.tail()), (latency, tail), "{place}");
            assert_eq!(difference(&vst3.render(&input)?, &heard), 0.0, "{place}");
            assert_eq!(vst3.save_state()?, clap.save_state()?, "{place}");
        }
    }
    Ok(())
}

#[test]
fn offline_bypass_is_the_input_delayed_by_the_reported_latency() -> Result<()> {
    for stage in STAGES {
        let setup = modest(stage, "");
        let ((mut clap, _), input) = (open(&setup)?, noise(setup.inputs, FRAMES));
        clap.set("bypass=on")?;
        clap.set_offline(true)?;
        let output = clap.activate(RATE, BLOCK)?.render(&input)?;
        let latency = clap.latency()?;
        let delay =
            |channel: &Vec<f32>| [&vec![0.0; latency], &channel[..FRAMES - latency]].concat();
        assert_eq!(difference(&output, &input.iter().map(delay).collect::<Vec<_>>()), 0.0);
    }
    Ok(())
}

#[test]
fn a_state_sounds_the_same_with_its_files_gone() -> Result<()> {
    for stage in STAGES {
        let (folder, mut setup) = (tempfile::tempdir()?, modest(stage, "gain=-3"));
        files::load_examples(&mut setup, folder.path())?;
        let input = noise(setup.inputs, FRAMES);
        let wanted = audible(&setup, &input);
        let (mut first, mut vst3) = open(&setup)?;
        first.load_setup(&setup)?;
        let saved = first.save_state()?;
        folder.close()?;

        // Into a plugin that is already playing something else.
        let (mut clap, _) = open(&setup)?;
        let mut audio = clap.activate(RATE, BLOCK)?;
        audio.render(&noise(setup.inputs, BLOCK))?;
        clap.load_state(&saved)?;
        audio.reset();
        assert_eq!(difference(&audio.render(&input)?, &wanted), 0.0, "{}", stage.name);

        vst3.activate(RATE, false)?;
        vst3.load_state(&saved)?;
        assert_eq!(difference(&vst3.render(&input)?, &wanted), 0.0, "{}", stage.name);
        assert_eq!(vst3.save_state()?, saved);
    }
    Ok(())
}

#[test]
fn a_project_that_was_saved_with_the_test_noise_on_opens_in_silence() -> Result<()> {
    let noisy = setup("decoder", 4, 4, "layout=quad test_noise=on test_level=-20");
    let ((mut clap, mut vst3), stage) = (open(&setup("decoder", 4, 4, ""))?, noisy.stage);
    let saved = State { values: noisy.values, ..State::new(stage) }.encode(stage)?;
    clap.load_state(&saved)?;
    vst3.load_state(&saved)?;
    vst3.activate(RATE, false)?;
    let silence = vec![vec![0.0; FRAMES]; 4];
    assert_eq!(clap.activate(RATE, BLOCK)?.render(&silence)?, silence);
    assert_eq!(vst3.render(&silence)?, silence);
    let values = State::decode(stage, &clap.save_state()?)?.values;
    assert_eq!((values.switch("test_noise"), values.number("test_level")), (false, -20.0));
    Ok(())
}

#[test]
fn a_damaged_state_is_refused_and_the_plugin_plays_on() -> Result<()> {
    for (index, stage) in STAGES.into_iter().enumerate() {
        let good = State { values: modest(stage, "gain=-20").values, ..State::new(stage) };
        let good = good.encode(stage)?;
        let mut flipped = good.clone();
        flipped[good.len() / 2] ^= 4;
        let text = String::from_utf8(envelope::open(&good).unwrap().1.to_vec())?;
        let impossible =
            envelope::seal(&[text.replace("\"order\":\"auto\"", "\"order\":\"99\"").as_bytes()])
                .unwrap();
        let other = STAGES[(index + 1) % STAGES.len()];
        let foreign = State::new(other).encode(other)?;

        let setup = modest(stage, "");
        let ((mut clap, mut vst3), input) = (open(&setup)?, noise(setup.inputs, FRAMES));
        let (mut audio, before) = (clap.activate(RATE, BLOCK)?, clap.save_state()?);
        vst3.activate(RATE, false)?;
        for bytes in [&[][..], &good[..good.len() - 1], &flipped, &impossible, &foreign, b"{}"] {
            assert!(clap.load_state(bytes).is_err() && vst3.load_state(bytes).is_err());
        }
        let wanted = audible(&setup, &input);
        assert_eq!(difference(&audio.render(&input)?, &wanted), 0.0, "{}", stage.name);
        assert_eq!(difference(&vst3.render(&input)?, &wanted), 0.0, "{}", stage.name);
        assert_eq!([clap.save_state()?, vst3.save_state()?], [before.clone(), before]);
    }
    Ok(())
}

#[test]
fn a_design_that_fails_leaves_the_last_one_playing_and_saved() -> Result<()> {
    for stage in STAGES {
        for param in stage.params().iter().filter(|param| param.file_kind.is_some()) {
            let is_the_monitors = stage.name == "decoder" && param.id != "layout";
            let settings = if is_the_monitors { "order=2 monitor=headphones" } else { "order=2" };
            let setup = modest(stage, settings);
            let broken = setup.clone().with(&format!("{}=file", param.id))?;
            if broken.design().is_ok() {
                // With `output=bus`, Focus leaves its layout unused.
                assert_eq!((stage.name, &*param.id), ("focus", "layout"), "it needs no file");
                continue;
            }
            let ((mut clap, mut vst3), input) = (open(&setup)?, noise(setup.inputs, FRAMES));
            clap.set(settings)?;
            clap.set_offline(true)?;
            let mut audio = clap.activate(RATE, BLOCK)?;
            clap.send(&mut audio, &format!("{}=file", param.id))?;
            let wanted = audible(&setup, &input);
            assert_eq!(difference(&audio.render(&input)?, &wanted), 0.0, "{}", stage.name);

            vst3.load_state(&clap.save_state()?)?;
            vst3.activate(RATE, false)?;
            assert_eq!(difference(&vst3.render(&input)?, &wanted), 0.0, "{}", stage.name);
        }
    }
    Ok(())
}

#[test]
fn a_sample_rate_that_cannot_be_played_is_silence() -> Result<()> {
    for stage in STAGES {
        for rate in [1.0, 1e9] {
            let setup = modest(stage, "");
            let (mut clap, _) = open(&setup)?;
            assert!(is_silent(&clap.activate(rate, BLOCK)?.render(&noise(setup.inputs, 200))?));
        }
    }
    Ok(())
}

#[test]
fn a_plugin_tells_its_host_when_it_sleeps_and_no_longer_once_it_sounds() -> Result<()> {
    for stage in STAGES {
        let (inputs, outputs) = modest_channels(stage);
        let (mut plugin, mut vst3) = (Plugin::open(stage.name)?, Vst3::open(stage.name)?);
        plugin.set_channels(inputs, outputs)?;
        vst3.set_channels(inputs, outputs)?;
        let mut clap = plugin.activate(RATE, BLOCK)?;
        vst3.activate(RATE, false)?;
        let every_channel = vec![(1 << outputs) - 1];
        let (sound, rest) = (noise(inputs, 4000), vec![vec![0.0; 5 * RATE as usize]; inputs]);
        for (signal, is_silence) in [(&sound, false), (&rest, true), (&sound, false)] {
            clap.render(signal)?;
            vst3.render(signal)?;
            let wanted = if is_silence { every_channel.clone() } else { vec![0] };
            assert_eq!(
                [&clap.constant_masks(), &vst3.silence_flags],
                [&wanted; 2],
                "{}",
                stage.name
            );
            let status = clap.process(1)?;
            assert_eq!(
                status == periphon_test_host::ProcessStatus::Sleep,
                is_silence,
                "{}",
                stage.name
            );
        }
    }
    Ok(())
}

#[test]
fn a_bundle_holds_only_the_stages_that_it_plays() -> Result<()> {
    for own in STAGES {
        let library = std::fs::read(periphon_test_host::bundles::clap(own.name)?)?;
        let text = String::from_utf8_lossy(&library);
        for stage in STAGES {
            let is_played = stage == own || Some(stage) == own.on_stereo_track;
            assert_eq!(text.contains(stage.about), is_played, "{} in {}", stage.name, own.name);
        }
    }
    Ok(())
}
