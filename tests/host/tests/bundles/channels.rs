//! CLAP ports: every channel count, and each way of agreeing on one.

use crate::{BLOCK, RATE, expected, setup};
use anyhow::Result;
use clack_extensions::ambisonic::*;
use clack_extensions::audio_ports::{AudioPortInfoBuffer, AudioPortType, PluginAudioPorts};
use clack_extensions::audio_ports_config::{
    AudioPortsConfigBuffer, PluginAudioPortsConfig, PluginAudioPortsConfigInfo,
};
use clack_extensions::configurable_audio_ports::{AudioPortRequest, AudioPortRequestDetails};
use periphon_stages::STAGES;
use periphon_test_host::Plugin;
use periphon_test_host::signals::{difference, energy, noise};

/// A real SN3D harmonic, from the textbook recursion and not from the library.
fn harmonic(channel: usize, azimuth: f64, elevation: f64) -> f64 {
    let n = channel.isqrt();
    let degree = channel as isize - (n * n + n) as isize;
    let (m, (z, across)) = (degree.unsigned_abs(), elevation.to_radians().sin_cos());
    let (mut before, mut legendre) = (0.0, (0..m).map(|k| (2 * k + 1) as f64 * across).product());
    for l in m..n {
        let next =
            ((2 * l + 1) as f64 * z * legendre - (l + m) as f64 * before) / (l + 1 - m) as f64;
        (before, legendre) = (legendre, next);
    }
    let factorials: f64 = (n - m + 1..=n + m).map(|k| k as f64).product();
    let angle = m as f64 * azimuth.to_radians();
    let weight = if m == 0 { 1.0 } else { 2.0 };
    (weight / factorials).sqrt() * legendre * if degree < 0 { angle.sin() } else { angle.cos() }
}

fn plane_wave(sound: &[f32], channels: usize, azimuth: f64, elevation: f64) -> Vec<Vec<f32>> {
    let scaled = |gain: f64| sound.iter().map(|&sample| sample * gain as f32).collect();
    (0..channels).map(|channel| scaled(harmonic(channel, azimuth, elevation))).collect()
}

fn play(stage: &str, outputs: usize, settings: &str, signal: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
    let mut plugin = Plugin::open(stage)?;
    plugin.set_channels(signal.len(), outputs)?;
    plugin.set(settings)?;
    let output = plugin.activate(RATE, BLOCK)?.render(signal)?;
    assert_eq!(output.len(), outputs);
    Ok(output)
}

#[test]
fn the_encoder_gives_each_harmonic_and_leaves_the_rest_silent() -> Result<()> {
    let input = noise(2, 300);
    let mean: Vec<f32> = input[0].iter().zip(&input[1]).map(|(l, r)| (l + r) / 2.0).collect();
    for (outputs, used) in [(4, 4), (16, 16), (24, 16), (64, 64), (121, 121), (256, 121)] {
        let output = play("encoder", outputs, "azimuth=30 elevation=20", &input)?;
        let error = difference(&output, &plane_wave(&mean, used, 30.0, 20.0));
        assert!(error < 1e-6, "2 to {outputs} is off by {error}");
    }
    Ok(())
}

#[test]
fn the_rotator_turns_64_and_121_channels() -> Result<()> {
    let sound = &noise(1, 300)[0];
    for channels in [64, 121] {
        let output = play("rotator", channels, "yaw=50", &plane_wave(sound, channels, 30.0, 20.0))?;
        assert!(difference(&output, &plane_wave(sound, channels, 80.0, 20.0)) < 1e-5);
    }
    Ok(())
}

#[test]
fn the_decoder_hears_all_64_inputs_on_25_outputs() -> Result<()> {
    let input = noise(64, 300);
    let settings = "method=sampling order=7";
    let output = play("decoder", 25, settings, &input)?;
    assert_eq!(difference(&output, &expected(&setup("decoder", 64, 25, settings), &input)), 0.0);
    assert!(output.iter().all(|channel| energy(channel) > 0.0));

    let mut last_alone = vec![vec![0.0; 300]; 64];
    last_alone[63].clone_from(&input[63]);
    assert!(play("decoder", 25, settings, &last_alone)?.iter().any(|out| energy(out) > 0.0));
    Ok(())
}

#[test]
fn a_host_that_never_negotiates_gets_order_7() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        let [inputs, outputs] = plugin.ports()?;
        assert!(inputs == [64] || outputs == [64], "{}", stage.name);
        let (input, setup) = (noise(inputs[0], 200), setup(stage.name, inputs[0], outputs[0], ""));
        let output = plugin.activate(RATE, BLOCK)?.render(&input)?;
        assert!(difference(&output, &expected(&setup, &input)) < 1e-5, "{}", stage.name);
    }
    Ok(())
}

#[test]
fn each_listed_layout_becomes_the_ports_that_it_describes() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        let configs: PluginAudioPortsConfig = plugin.extension()?;
        let info: PluginAudioPortsConfigInfo = plugin.extension()?;
        let names = plugin.layouts()?;
        assert!(names.len() >= 15);
        for (index, name) in names.iter().enumerate() {
            plugin.select_layout(name)?;
            let [inputs, outputs] = plugin.ports()?;
            let mut buffer = AudioPortsConfigBuffer::new();
            let listed = configs.get(&plugin.handle(), index as u32, &mut buffer).unwrap();
            assert_eq!(listed.input_port_count as usize, inputs.len());
            assert_eq!(listed.output_port_count as usize, outputs.len());
            assert_eq!(listed.main_input.unwrap().channel_count as usize, inputs[0]);
            assert_eq!(listed.main_output.unwrap().channel_count as usize, outputs[0]);
            assert_eq!(info.current_config(&plugin.handle()), Some(listed.id), "{name}");
        }
    }
    Ok(())
}

#[test]
fn a_bus_is_an_ambisonic_port_in_the_convention_of_the_parameters() -> Result<()> {
    use {AmbisonicNormalization::*, AmbisonicOrdering::*};
    let mut plugin = Plugin::open("rotator")?;
    let (ports, ambisonic): (PluginAudioPorts, PluginAmbisonic) =
        (plugin.extension()?, plugin.extension()?);
    let mut buffer = AudioPortInfoBuffer::new();
    let port = ports.get(&plugin.handle(), 0, true, &mut buffer).unwrap();
    assert_eq!(port.port_type, Some(AudioPortType::AMBISONIC));
    assert!(ambisonic.is_config_supported(&plugin.handle(), AmbisonicConfig::new(ACN, SN3D)));
    assert!(!ambisonic.is_config_supported(&plugin.handle(), AmbisonicConfig::new(ACN, N2D)));

    plugin.set("normalization=n3d output_normalization=fuma")?;
    for (is_input, ordering, normalization) in [(true, ACN, N3D), (false, FuMa, MaxN)] {
        let config = ambisonic.get_config(&plugin.handle(), is_input, 0).unwrap();
        assert_eq!(
            (config.ordering(), config.normalization()),
            (Some(ordering), Some(normalization))
        );
    }

    let mut decoder = Plugin::open("decoder")?;
    assert_eq!(ports.get(&plugin.handle(), 1, true, &mut buffer).map(|port| port.id), None);
    let ambisonic: PluginAmbisonic = decoder.extension()?;
    assert!(ambisonic.get_config(&decoder.handle(), false, 0).is_none(), "loudspeakers are no bus");
    Ok(())
}

#[test]
fn requests_that_cannot_be_met_change_nothing() -> Result<()> {
    let mut plugin = Plugin::open("encoder")?;
    let ambix = AmbisonicConfig::new(AmbisonicOrdering::ACN, AmbisonicNormalization::SN3D);
    let flat = AmbisonicConfig::new(AmbisonicOrdering::ACN, AmbisonicNormalization::N2D);
    let bus = |config, channel_count| {
        AudioPortRequest::new(false, 0, AmbisonicLayout { config, channel_count })
    };
    let mono = AudioPortRequest::new(true, 0, AudioPortRequestDetails::mono());
    plugin.configure(&[mono, bus(&ambix, 36)])?;
    for refused in [
        bus(&ambix, 24),
        bus(&ambix, 144),
        bus(&flat, 16),
        AudioPortRequest::new(false, 1, AudioPortRequestDetails::stereo()),
        AudioPortRequest::new(false, 0, AudioPortRequestDetails::untyped(0)),
        AudioPortRequest::new(false, 0, AudioPortRequestDetails::untyped(257)),
    ] {
        let stereo = AudioPortRequest::new(true, 0, AudioPortRequestDetails::stereo());
        assert!(plugin.configure(&[stereo, refused]).is_err());
    }
    let _audio = plugin.activate(RATE, BLOCK)?;
    assert!(plugin.select_layout("Order 1").is_err(), "ports changed while active");
    assert_eq!(plugin.ports()?, [[1], [36]]);
    Ok(())
}
