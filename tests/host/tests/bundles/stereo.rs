//! Hosts whose tracks are stereo.

use crate::{BLOCK, RATE, expected, setup};
use anyhow::Result;
use periphon_dsp::engine::{Role, Stage};
use periphon_io::state::{Ports, State};
use periphon_stages::{STAGES, decoder, encoder};
use periphon_test_host::signals::{difference, energy, eventually, noise};
use periphon_test_host::{Plugin, Wiring, vst3::Vst3};
use std::sync::atomic::Ordering::SeqCst;
use vst3::Steinberg::Vst::{RestartFlags_::kIoChanged, SpeakerArr::kStereo};

fn left_over_right(ears: &[Vec<f32>]) -> f64 {
    10.0 * (energy(&ears[0]) / energy(&ears[1])).log10()
}

fn with_pairs(stage: &'static Stage, inputs: usize, outputs: usize) -> Result<Vec<u8>> {
    let mut state = State::new(stage);
    state.settings.ports = Some(Ports { inputs, outputs, paired: true });
    Ok(state.encode(stage)?)
}

#[test]
fn the_encoder_on_two_channels_is_heard_on_the_correct_side() -> Result<()> {
    let input = noise(2, 2000);
    for (settings, side) in [("azimuth=90", 1.0), ("azimuth=-90", -1.0)] {
        let mut clap = Plugin::open("encoder")?;
        clap.select_layout("Stereo (binaural)")?;
        clap.set(settings)?;
        let ears = clap.activate(RATE, BLOCK)?.render(&input)?;
        println!("{settings}: left is {:.1} dB above right", left_over_right(&ears));
        assert!(side * left_over_right(&ears) > 6.0);

        let bus = expected(&setup("encoder", 2, 64, settings), &input);
        assert!(difference(&ears, &expected(&setup("binaural", 64, 2, ""), &bus)) < 1e-5);

        let mut vst3 = Vst3::open("encoder")?;
        vst3.arrange(&[kStereo], &[kStereo])?;
        vst3.set(settings)?;
        vst3.activate(RATE, false)?;
        assert!(difference(&vst3.render(&input)?, &ears) < 1e-5);
    }
    Ok(())
}

#[test]
fn every_bus_on_two_outputs_is_what_binaural_makes_of_it() -> Result<()> {
    for stage in STAGES.into_iter().filter(|stage| stage.output == Role::Bus) {
        let (inputs, _) = crate::modest_channels(stage);
        let (mut plugin, input) = (Plugin::open(stage.name)?, noise(inputs, 3000));
        plugin.set_channels(inputs, 2)?;
        plugin.set("order=2")?;
        let ears = plugin.activate(RATE, BLOCK)?.render(&input)?;
        let bus = expected(&setup(stage.name, inputs, 16, "order=2"), &input);
        let binaural = || expected(&setup("binaural", bus.len(), 2, ""), &bus);
        // Scene changes nothing, wherever it is put.
        let wanted = if stage.name == "scene" { input } else { binaural() };
        assert!(energy(&ears[0]) > 0.0 && difference(&ears, &wanted) < 1e-4, "{}", stage.name);
    }
    Ok(())
}

#[test]
fn a_host_that_just_brings_two_channels_gets_binaural_too() -> Result<()> {
    let mut plugin = Plugin::open("encoder")?;
    plugin.set("azimuth=90")?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    audio.rewire(&Wiring::in_place(&[2], &[2]));
    let input = noise(2, 1000);
    eventually("the left is louder", || left_over_right(&audio.render(&input).unwrap()) > 6.0);
    Ok(())
}

#[test]
fn encoder_to_decoder_over_pairs_equals_the_wide_ports() -> Result<()> {
    let input = noise(2, 400);
    let chain = |layout: &str, ports: usize| -> Result<Vec<Vec<f32>>> {
        let [mut encoder, mut decoder] = [Plugin::open("encoder")?, Plugin::open("decoder")?];
        encoder.select_layout(layout)?;
        decoder.select_layout(layout)?;
        assert_eq!([encoder.ports()?[1].len(), decoder.ports()?[0].len()], [ports; 2]);
        encoder.set("azimuth=45 elevation=45")?;
        let bus = encoder.activate(RATE, BLOCK)?.render(&input)?;
        decoder.activate(RATE, BLOCK)?.render(&bus)
    };
    let wide = chain("Order 3", 1)?;
    assert!(energy(&wide[0]) > 0.0);
    assert_eq!(difference(&chain("Order 3 as stereo pairs", 8)?, &wide), 0.0);

    let [mut encoder, mut decoder] = [Vst3::open("encoder")?, Vst3::open("decoder")?];
    encoder.arrange(&[kStereo], &[kStereo; 8])?;
    decoder.load_state(&with_pairs(&decoder::STAGE, 16, 64)?)?;
    assert!(decoder.has_asked_for(kIoChanged));
    assert_eq!(decoder.arrangements(), [vec![kStereo; 8], vec![kStereo; 32]]);
    encoder.set("azimuth=45 elevation=45")?;
    encoder.activate(RATE, false)?;
    decoder.activate(RATE, false)?;
    assert_eq!(difference(&decoder.render(&encoder.render(&input)?)?, &wide), 0.0);
    Ok(())
}

#[test]
fn every_plugin_offers_its_wide_ports_as_pairs() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        let wide = plugin.ports()?.map(|side| side[0]);
        plugin.select_layout("Order 7 as stereo pairs")?;
        assert_eq!(plugin.ports()?, wide.map(|channels| vec![2; channels / 2]));
    }
    Ok(())
}

#[test]
fn saved_pairs_come_back_and_an_active_plugin_waits_for_a_restart() -> Result<()> {
    let (mut plugin, state) = (Plugin::open("encoder")?, with_pairs(&encoder::STAGE, 2, 4)?);
    let audio = plugin.activate(RATE, BLOCK)?;
    plugin.load_state(&state)?;
    assert!(plugin.requests().restart.load(SeqCst));
    assert_eq!(plugin.ports()?, [[2], [64]]);
    plugin.deactivate(audio);
    plugin.idle();
    assert_eq!(plugin.requests().port_rescans.load(SeqCst), 1);
    assert_eq!(plugin.ports()?, [vec![2], vec![2, 2]]);

    // A preset that says nothing about ports must not make the project forget them.
    plugin.load_state(&State::new(&encoder::STAGE).encode(&encoder::STAGE)?)?;
    let mut next = Plugin::open("encoder")?;
    next.load_state(&plugin.save_state()?)?;
    assert_eq!(next.ports()?, [vec![2], vec![2, 2]]);
    Ok(())
}
