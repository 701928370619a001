//! Hosts that bring other buffers than they agreed to, in both formats.

use crate::{BLOCK, RATE, expected, setup};
use anyhow::Result;
use periphon_test_host::signals::{difference, eventually, is_silent, noise};
use periphon_test_host::{Buffers, Plugin, Wiring, vst3::Vst3};

const TURN: &str = "yaw=90 pitch=45";

/// The Rotator, which has agreed to 16 channels, offline through each format.
fn rotate(wiring: &Wiring, signal: &[Vec<f32>]) -> Result<[Vec<Vec<f32>>; 2]> {
    let mut clap = Plugin::open("rotator")?;
    clap.set_channels(16, 16)?;
    clap.set(TURN)?;
    clap.set_offline(true)?;
    let mut audio = clap.activate(RATE, BLOCK)?;
    audio.rewire(wiring);

    let mut vst3 = Vst3::open("rotator")?;
    vst3.set_channels(16, 16)?;
    vst3.set(TURN)?;
    vst3.activate(RATE, true)?;
    vst3.buffers = Buffers::new(wiring, Vst3::BLOCK);
    Ok([audio.render(signal)?, vst3.render(signal)?])
}

#[test]
fn fewer_or_more_channels_than_agreed_play_the_order_that_fits() -> Result<()> {
    for (inputs, outputs) in [(16, 4), (16, 1), (16, 40), (4, 16), (64, 64), (16, 300)] {
        let input = noise(inputs, 300);
        let wanted = expected(&setup("rotator", inputs, outputs, TURN), &input);
        for output in rotate(&Wiring::separate(&[inputs], &[outputs]), &input)? {
            assert_eq!(output.len(), outputs);
            assert_eq!(difference(&output, &wanted), 0.0, "{inputs} to {outputs}");
        }
    }
    Ok(())
}

#[test]
fn in_real_time_the_first_block_on_too_few_outputs_is_already_processed() -> Result<()> {
    let mut plugin = Plugin::open("encoder")?;
    plugin.set("azimuth=90 normalization=fuma")?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    audio.rewire(&Wiring::in_place(&[2], &[4]));
    let input = noise(2, BLOCK);
    let wanted = expected(&setup("encoder", 2, 4, "azimuth=90 normalization=fuma"), &input);
    assert!(difference(&audio.render(&input)?, &wanted) < 1e-6);
    Ok(())
}

#[test]
fn in_real_time_the_design_follows_the_channels_that_arrive() -> Result<()> {
    let mut plugin = Plugin::open("decoder")?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    audio.rewire(&Wiring::separate(&[4], &[25]));
    let input = noise(4, BLOCK);
    let wanted = expected(&setup("decoder", 4, 25, ""), &input);
    eventually("the first-order decoder plays", || {
        audio.reset();
        difference(&audio.render(&input).unwrap(), &wanted) == 0.0
    });
    Ok(())
}

#[test]
fn outputs_may_share_memory_with_any_input() -> Result<()> {
    let input = noise(16, 300);
    let wanted = expected(&setup("rotator", 16, 16, TURN), &input);
    let mut crossed = Wiring::in_place(&[16], &[16]);
    crossed.outputs[0].reverse();
    for wiring in [Wiring::in_place(&[16], &[16]), crossed] {
        for output in rotate(&wiring, &input)? {
            assert_eq!(difference(&output, &wanted), 0.0);
        }
    }
    Ok(())
}

#[test]
fn a_null_input_is_silence_and_a_null_output_is_skipped() -> Result<()> {
    let (mut input, mut wiring) = (noise(16, 300), Wiring::separate(&[16], &[16]));
    (wiring.inputs[0][2], wiring.outputs[0][5]) = (None, None);
    let outputs = rotate(&wiring, &input)?;
    input[2].fill(0.0);
    let wanted = expected(&setup("rotator", 16, 16, TURN), &input);
    for output in outputs {
        assert_eq!(difference(&output, &wanted), 0.0);
    }
    Ok(())
}

#[test]
fn missing_ports_are_silence() -> Result<()> {
    let input = noise(16, 300);
    for inputs in [&[][..], &[0]] {
        for output in rotate(&Wiring::separate(inputs, &[16]), &input)? {
            assert!(output.len() == 16 && is_silent(&output));
        }
        assert!(rotate(&Wiring::separate(&[16], inputs), &input)?.iter().all(Vec::is_empty));
    }
    Ok(())
}

#[test]
fn a_pair_that_is_switched_off_does_not_shift_the_others() -> Result<()> {
    let (input, wiring) = (noise(14, 300), Wiring::separate(&[2, 0, 2, 2, 2, 2, 2, 2], &[16]));
    let mut with_gap = input.clone();
    with_gap.splice(2..2, vec![vec![0.0; 300]; 2]);
    let wanted = expected(&setup("rotator", 16, 16, TURN), &with_gap);
    for output in rotate(&wiring, &input)? {
        assert_eq!(difference(&output, &wanted), 0.0);
    }
    Ok(())
}

#[test]
fn denormals_are_flushed_for_the_plugin_and_not_for_its_host() -> Result<()> {
    let tiny = std::hint::black_box(1e-40);
    for output in rotate(&Wiring::separate(&[16], &[16]), &vec![vec![tiny; 300]; 16])? {
        assert!(is_silent(&output));
    }
    assert!(std::hint::black_box(tiny) * 2.0 > tiny);
    Ok(())
}
