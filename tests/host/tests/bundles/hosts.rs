//! Hosts that only scan, that never negotiate, or that hold a plugin to CLAP's rules.

use crate::{BLOCK, RATE, expected, setup};
use anyhow::Result;
use clack_extensions::ambisonic::{AmbisonicNormalization, PluginAmbisonic};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use periphon_io::state::{Ports, State};
use periphon_stages::{STAGES, encoder};
use periphon_test_host::signals::{difference, energy, eventually, is_silent, noise};
use periphon_test_host::{Buffers, Manner, Plugin, Wiring, vst3::Vst3};
use std::sync::atomic::Ordering::SeqCst;
use vst3::Steinberg::Vst::SpeakerArr::kStereo;

fn with_ports(inputs: usize, outputs: usize) -> Result<Vec<u8>> {
    let mut state = State::new(&encoder::STAGE);
    state.settings.ports = Some(Ports { inputs, outputs, paired: false });
    Ok(state.encode(&encoder::STAGE)?)
}

fn await_restart(plugin: &mut Plugin) {
    eventually("it asks for a restart", || {
        plugin.idle();
        plugin.requests().restart.load(SeqCst)
    });
}

/// A sound in front reaches both ears alike. W and Y would be the left alone.
#[track_caller]
fn assert_is_in_front(ears: &[Vec<f32>]) {
    assert!((energy(&ears[0]) / energy(&ears[1])).log10().abs() < 0.1);
}

#[test]
fn a_scanning_host_with_no_extensions_finds_the_editor() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Plugin::open_in(Manner::Scanning, stage.name)?;
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        let embedded = GuiConfiguration { api_type, is_floating: false };
        assert!(plugin.extension::<PluginGui>()?.is_api_supported(&plugin.handle(), embedded));
    }
    Ok(())
}

#[test]
fn the_first_ports_suit_the_track() -> Result<()> {
    for (stage, track, ports) in [
        ("source", 1, [2, 2]),
        ("source", 16, [2, 16]),
        ("rotator", 36, [36, 36]),
        ("binaural", 16, [16, 2]),
        ("decoder", 256, [256, 256]),
        ("decoder", 1000, [256, 256]),
    ] {
        let mut plugin = Plugin::open_in(Manner::OnTrack(track), stage)?;
        assert_eq!(plugin.ports()?, ports.map(|channels| vec![channels]), "{stage} on {track}");
        assert_eq!(plugin.requests().port_rescans.load(SeqCst), 0);
    }
    for stage in ["encoder", "source", "focus"] {
        let mut plugin = Plugin::open_in(Manner::OnTrack(2), stage)?;
        assert_is_in_front(&plugin.activate(RATE, BLOCK)?.render(&noise(2, 4000))?);
    }
    Ok(())
}

#[test]
fn the_ports_follow_the_track_until_the_user_chooses() -> Result<()> {
    let mut plugin = Plugin::open_in(Manner::OnTrack(2), "encoder")?;
    plugin.set_track(16)?;
    assert_eq!(plugin.ports()?, [[2], [16]]);
    let audio = plugin.activate(RATE, BLOCK)?;
    plugin.set_track(36)?;
    await_restart(&mut plugin);
    assert_eq!(plugin.ports()?, [[2], [16]]);
    // This host gives no turn of its main loop between the two.
    plugin.deactivate(audio);
    let mut audio = plugin.activate(RATE, BLOCK)?;
    assert_eq!((audio.buffers().outputs(), plugin.requests().port_rescans.load(SeqCst)), (36, 2));
    plugin.idle();
    assert!(!plugin.requests().restart.load(SeqCst));

    let [mut users, mut hosts] =
        [(); 2].map(|()| Plugin::open_in(Manner::OnTrack(2), "encoder").unwrap());
    users.load_state(&with_ports(2, 4)?)?;
    hosts.select_layout("Order 1")?;
    hosts.name_track("Renamed", [0; 3])?;
    hosts.idle();
    assert_eq!(hosts.ports()?, [[2], [4]], "the host's choice holds until the width changes");
    for (plugin, outputs) in [(&mut users, 4), (&mut hosts, 122)] {
        plugin.set_track(122)?;
        plugin.idle();
        assert_eq!(plugin.ports()?, [[2], [outputs]]);
    }
    Ok(())
}

#[test]
fn vst3_plays_binaurally_where_only_two_outputs_have_buffers_or_are_on() -> Result<()> {
    let (input, mut wiring) = (noise(2, 4000), Wiring::separate(&[2], &[64]));
    wiring.outputs[0][2..].fill(None);
    let mut plugin = Vst3::open("source")?;
    plugin.activate(RATE, true)?;
    plugin.buffers = Buffers::new(&wiring, Vst3::BLOCK);
    assert_is_in_front(&plugin.render(&input)?);

    let mut plugin = Vst3::open("encoder")?;
    plugin.arrange(&[kStereo], &[kStereo; 8])?;
    (1..8).try_for_each(|bus| plugin.switch_bus(false, bus, false))?;
    plugin.activate(RATE, false)?;
    let output = plugin.render(&input)?;
    assert_is_in_front(&output);
    assert!(is_silent(&output[2..]));

    plugin.deactivate();
    plugin.switch_bus(false, 1, true)?;
    plugin.activate(RATE, false)?;
    assert_eq!(
        difference(&plugin.render(&input)?, &expected(&setup("encoder", 2, 4, ""), &input)),
        0.0
    );
    Ok(())
}

#[test]
fn an_in_place_pair_joins_only_ports_of_one_type_and_width() -> Result<()> {
    let mut pairs = 0;
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        let ports: PluginAudioPorts = plugin.extension()?;
        for layout in plugin.layouts()? {
            plugin.select_layout(&layout)?;
            let [mut first, mut second] = [(); 2].map(|()| AudioPortInfoBuffer::new());
            let input = ports.get(&plugin.handle(), 0, true, &mut first).unwrap();
            let output = ports.get(&plugin.handle(), 0, false, &mut second).unwrap();
            let are_alike =
                (input.port_type, input.channel_count) == (output.port_type, output.channel_count);
            let joined = [input.in_place_pair.is_some(), output.in_place_pair.is_some()];
            assert_eq!(joined, [are_alike; 2], "{}: {layout}", stage.name);
            pairs += usize::from(are_alike);
        }
    }
    assert!(pairs > 0);
    Ok(())
}

#[test]
fn the_convention_changes_only_across_a_restart() -> Result<()> {
    let mut plugin = Plugin::open("rotator")?;
    let ambisonic: PluginAmbisonic = plugin.extension()?;
    let told =
        |plugin: &mut Plugin| ambisonic.get_config(&plugin.handle(), true, 0)?.normalization();
    let mut audio = plugin.activate(RATE, BLOCK)?;
    plugin.send(&mut audio, "normalization=n3d")?;
    audio.process(BLOCK)?;
    await_restart(&mut plugin);
    assert_eq!(told(&mut plugin), Some(AmbisonicNormalization::SN3D));
    plugin.deactivate(audio);
    let _audio = plugin.activate(RATE, BLOCK)?;
    assert_eq!(plugin.requests().convention_changes.load(SeqCst), 1);
    assert_eq!(told(&mut plugin), Some(AmbisonicNormalization::N3D));
    Ok(())
}

#[test]
fn a_hosts_choice_of_ports_leaves_the_users_saved() -> Result<()> {
    let (mut clap, mut vst3, state) =
        (Plugin::open("encoder")?, Vst3::open("encoder")?, with_ports(2, 16)?);
    clap.load_state(&state)?;
    clap.select_layout("Order 1")?;
    clap.idle();
    vst3.load_state(&state)?;
    vst3.set_channels(2, 4)?;
    vst3.idle();
    assert_eq!((clap.ports()?[1][0], vst3.arrangements()[1][0].count_ones()), (4, 4));
    assert_eq!([clap.save_state()?, vst3.save_state()?], [state.clone(), state]);
    Ok(())
}

#[test]
fn the_encoder_asks_for_an_input_for_each_source() -> Result<()> {
    let mut plugin = Plugin::open("encoder")?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    plugin.send(&mut audio, "sources=8 azimuth_8=90")?;
    audio.process(BLOCK)?;
    await_restart(&mut plugin);
    plugin.deactivate(audio);
    plugin.idle();
    assert_eq!(plugin.ports()?, [[8], [64]]);
    let (input, eight) = (noise(8, 300), setup("encoder", 8, 64, "sources=8 azimuth_8=90"));
    assert!(
        difference(&plugin.activate(RATE, BLOCK)?.render(&input)?, &expected(&eight, &input))
            < 1e-6
    );

    // A project has them as it opens, before the host restores its routing.
    let (mut clap, mut vst3) = (Plugin::open("encoder")?, Vst3::open("encoder")?);
    clap.load_state(&plugin.save_state()?)?;
    vst3.load_state(&plugin.save_state()?)?;
    assert_eq!((clap.ports()?[0][0], vst3.arrangements()[0][0].count_ones()), (8, 8));
    Ok(())
}

#[test]
fn a_source_asks_for_an_input_for_each_part() -> Result<()> {
    let (mut plugin, settings) = (Plugin::open("source")?, "parts=5 part_y_5=1");
    let mut audio = plugin.activate(RATE, BLOCK)?;
    plugin.send(&mut audio, settings)?;
    audio.process(BLOCK)?;
    await_restart(&mut plugin);
    plugin.deactivate(audio);
    plugin.idle();
    assert_eq!(plugin.ports()?, [[5], [64]]);
    let input = noise(5, 300);
    let wanted = expected(&setup("source", 5, 64, settings), &input);
    assert!(difference(&plugin.activate(RATE, BLOCK)?.render(&input)?, &wanted) < 1e-5);
    Ok(())
}

#[test]
fn clap_reaches_loudspeaker_channel_256() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("far.csv");
    std::fs::write(&path, "channel,azimuth,elevation\n1,45,0\n2,135,0\n130,-135,0\n256,-45,0\n")?;
    let mut wide = setup("decoder", 4, 256, "");
    periphon_io::assets::assign(&mut wide, "layout", path.to_str().unwrap())?;
    let mut plugin = Plugin::open("decoder")?;
    plugin.set_channels(4, 256)?;
    plugin.load_setup(&wide)?;
    let output = plugin.activate(RATE, BLOCK)?.render(&noise(4, 300))?;
    let sounding: Vec<_> = (1..=256).filter(|channel| energy(&output[channel - 1]) > 0.0).collect();
    assert_eq!(sounding, [1, 2, 130, 256]);
    Ok(())
}

#[test]
fn every_order_is_reached_on_a_track_of_even_width_with_no_note() -> Result<()> {
    for order in [2, 4, 6, 8, 10] {
        let channels = (order + 1) * (order + 1);
        for stage in ["source", "rotator", "decoder", "binaural"] {
            let mut plugin = Plugin::open(stage)?;
            plugin.select_layout(&format!("Order {order} on {} channels", channels + 1))?;
            let [inputs, outputs] = plugin.ports()?.map(|side| side[0]);
            let summary = setup(stage, inputs, outputs, "").design()?.summary;
            let bus = if stage == "source" { summary.output } else { summary.input };
            assert_eq!((inputs.max(outputs), bus.channels()), (channels + 1, channels), "{stage}");
            assert!(
                summary.notes.iter().all(|note| !note.contains("input")),
                "{:?}",
                summary.notes
            );
        }
    }
    Ok(())
}

#[test]
fn a_clap_host_that_brings_only_64_bit_buffers_is_heard() -> Result<()> {
    for (stage, inputs) in [("source", 2), ("rotator", 16), ("decoder", 16)] {
        let (mut plugin, input) = (Plugin::open(stage)?, noise(inputs, 700));
        plugin.set_channels(inputs, 32)?;
        let (mut audio, mut heard) = (plugin.activate(RATE, BLOCK)?, vec![Vec::new(); 32]);
        for start in (0..700).step_by(100) {
            let channel = |at: usize| {
                (start..start + 100).map(|frame| input[at % inputs][frame].into()).collect()
            };
            let mut block: Vec<Vec<f64>> = (0..32).map(channel).collect();
            audio.process_doubles(&mut block)?;
            heard
                .iter_mut()
                .zip(block)
                .for_each(|(all, new)| all.extend(new.iter().map(|&x| x as f32)));
        }
        assert!(!is_silent(&heard), "{stage}");
        assert!(
            difference(&heard, &expected(&setup(stage, inputs, 32, ""), &input)) < 1e-5,
            "{stage}"
        );
    }
    Ok(())
}

#[test]
fn a_new_reference_leaves_no_gap_in_a_walk_even_where_the_host_restarts_it() -> Result<()> {
    let mut plugin = Plugin::open("walk")?;
    plugin.set_channels(16, 16)?;
    let (mut audio, mut steady) = (plugin.activate(RATE, BLOCK)?, vec![vec![0.0; BLOCK]; 16]);
    steady[0].fill(0.1);
    (0..24_000 / BLOCK).try_for_each(|_| audio.render(&steady).map(drop))?;
    for reference in ["20", "1", "8", "far"] {
        let (before, mut heard) = (plugin.latency()?, Vec::new());
        plugin.send(&mut audio, &format!("reference={reference}"))?;
        eventually("it asks for a restart", || {
            heard.append(&mut audio.render(&steady).unwrap()[0]);
            plugin.idle();
            plugin.requests().restart.swap(false, SeqCst)
        });
        plugin.deactivate(audio);
        audio = plugin.activate(RATE, BLOCK)?;
        for _ in 0..48_000 / BLOCK {
            heard.append(&mut audio.render(&steady)?[0]);
        }
        assert_ne!(plugin.latency()?, before);
        let worst = heard.iter().fold(0.0, |worst, sample| (sample - 0.1).abs().max(worst));
        assert!(worst < 0.005, "reference={reference} is {worst} off");
    }
    Ok(())
}
