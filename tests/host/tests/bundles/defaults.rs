//! What a host's own bypass, narrow tracks and long blocks do to plugins at their defaults.

use crate::{BLOCK, RATE};
use anyhow::Result;
use periphon_test_host::signals::{difference, noise};
use periphon_test_host::{ParamId, Plugin, vst3::Vst3};
use std::f64::consts::TAU;

fn peak(audio: &[Vec<f32>]) -> f64 {
    20.0 * f64::from(audio.iter().flatten().fold(0.0, |peak, x| x.abs().max(peak))).log10()
}

fn scaled(audio: &[Vec<f32>], gain: f32) -> Vec<Vec<f32>> {
    audio.iter().map(|channel| channel.iter().map(|x| gain * x).collect()).collect()
}

#[test]
fn a_bypassed_decoder_keeps_its_ceiling_and_its_cut_live_and_passes_the_bus_offline() -> Result<()>
{
    let quiet = scaled(&noise(16, 4000), 0.1);
    let loud = scaled(&quiet, 100.0);
    for layout in ["dome25", "ring16", "7.1.4"] {
        let play = |settings: &str, offline: bool, bus: &[Vec<f32>]| -> Result<Vec<Vec<f32>>> {
            let settings = format!("layout={layout} bypass=on {settings}");
            let (mut clap, mut vst3) = (Plugin::open("decoder")?, Vst3::open("decoder")?);
            clap.set_channels(16, 32)?;
            clap.set(&settings)?;
            clap.set_offline(offline)?;
            vst3.set_channels(16, 32)?;
            vst3.set(&settings)?;
            vst3.activate(RATE, offline)?;
            let heard = clap.activate(RATE, BLOCK)?.render(bus)?;
            assert!(difference(&vst3.render(bus)?, &heard) < 1e-5, "{settings}");
            Ok(heard)
        };
        assert!((peak(&play("gain=-12", false, &quiet)?) - peak(&quiet) + 12.0).abs() < 0.05);
        assert!((peak(&play("gain=6", false, &quiet)?) - peak(&quiet)).abs() < 0.05);
        assert!((-25.0..=-20.0).contains(&peak(&play("ceiling=-20", false, &loud)?)), "{layout}");
        let bounced = play("gain=-12 ceiling=-20", true, &loud)?;
        assert!(bounced.iter().zip(&loud).all(|(out, bus)| out[128..] == bus[..4000 - 128]));
    }
    Ok(())
}

#[test]
fn a_close_source_on_a_stereo_track_stays_under_full_scale() -> Result<()> {
    for (stage, settings) in
        [("source", "azimuth=90 distance=0.2"), ("focus", "distance=0.3"), ("encoder", "gain=20")]
    {
        let mut plugin = Plugin::open(stage)?;
        plugin.set_channels(2, 2)?;
        plugin.set(settings)?;
        let ears = plugin.activate(RATE, BLOCK)?.render(&scaled(&noise(2, 8000), 2.0))?;
        assert!((-5.0..=-1.0).contains(&peak(&ears)), "{stage}: {} dBFS", peak(&ears));
    }
    Ok(())
}

/// From the lowest pitch to the highest, in cents, over stretches of 10 cycles.
fn flutter(tone: &[f32]) -> f64 {
    let rising = |(frame, pair): (usize, &[f32])| {
        (pair[0] <= 0.0 && pair[1] > 0.0)
            .then(|| frame as f64 + f64::from(pair[0] / (pair[0] - pair[1])))
    };
    let crossings: Vec<f64> = tone.windows(2).enumerate().filter_map(rising).collect();
    let lengths = || crossings.windows(11).map(|cycles| cycles[10] - cycles[0]);
    1200.0 * (lengths().fold(0.0, f64::max) / lengths().fold(f64::MAX, f64::min)).log2()
}

#[test]
fn a_steady_movement_has_a_steady_pitch_with_one_value_for_each_block() -> Result<()> {
    const FRAMES: usize = 96_000;
    let tone = [(0..FRAMES).map(|at| 0.1 * (TAU * 1e3 * at as f64 / RATE).sin() as f32).collect()];
    let hall = "doppler=on length=100 listener_x=-40 reflections=0 tail=off order=1";
    let rig = "monitor=headphones layout=quad reference=30 order=0 solo_1=on";
    // The stage, its settings, and a lane with where it starts and its metres a second.
    for (stage, settings, lane, start, speed) in [
        ("source", "doppler=on order=1", "distance", 50.0, -20.0),
        ("source", "doppler=on order=1 coordinates=cartesian", "x", 10.0, 10.0),
        ("room", hall, "source_x", -20.0, 10.0),
        ("decoder", rig, "seat_x", 0.0, 0.7),
    ] {
        for block in [512, 1024, 2048, 4096] {
            let mut plugin = Plugin::open(stage)?;
            plugin.set_channels(1, 4)?;
            plugin.set(&format!("{settings} {lane}={start}"))?;
            let heard = plugin.activate(RATE, block)?.render_with(&tone, |audio, frame| {
                audio.set(0, ParamId::of(lane), start + speed * frame as f64 / RATE);
                block
            })?;
            let cents = flutter(&heard[0][FRAMES / 2..]);
            println!("{stage} {lane}, blocks of {block}: {cents:.2} cents");
            assert!(cents < 2.0, "{stage} {lane}, blocks of {block}");
        }
    }
    Ok(())
}
