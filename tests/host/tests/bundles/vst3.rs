//! What is particular to VST3: arrangements, normalised automation and the offline flag.

use crate::{RATE, direction, expected, setup};
use anyhow::Result;
use periphon_dsp::engine::Planar;
use periphon_io::state::{Ports, State};
use periphon_stages::STAGES;
use periphon_test_host::signals::{difference, is_silent, noise};
use periphon_test_host::{ParamId, vst3::Vst3};
use periphon_test_support::ById;
use vst3::Steinberg::Vst::{ParameterInfo_::ParameterFlags_::kIsBypass, SpeakerArr::*};

const AMBISONIC: [u64; 7] = [
    kAmbi1stOrderACN,
    kAmbi2cdOrderACN,
    kAmbi3rdOrderACN,
    kAmbi4thOrderACN,
    kAmbi5thOrderACN,
    kAmbi6thOrderACN,
    kAmbi7thOrderACN,
];

#[test]
fn every_order_has_its_acn_arrangement() -> Result<()> {
    let mut plugin = Vst3::open("encoder")?;
    assert_eq!(plugin.arrangements(), [[kStereo], [kAmbi7thOrderACN]]);
    for mask in AMBISONIC {
        let (stage, outputs) = (setup("encoder", 2, 2, "").stage, mask.count_ones() as usize);
        let mut state = State::new(stage);
        state.settings.ports = Some(Ports { inputs: 2, outputs, paired: false });
        plugin.load_state(&state.encode(stage)?)?;
        assert_eq!(plugin.arrangements(), [[kStereo], [mask]]);
    }
    Ok(())
}

#[test]
fn any_arrangement_is_taken_and_played() -> Result<()> {
    let masks = AMBISONIC.into_iter().chain([kMono, k51, (1 << 24) - 1]);
    for (inputs, outputs) in masks.flat_map(|mask| [(u64::MAX, mask), (mask, u64::MAX)]) {
        let mut plugin = Vst3::open("rotator")?;
        plugin.arrange(&[inputs], &[outputs])?;
        assert_eq!(plugin.arrangements(), [[inputs], [outputs]]);
        plugin.set("yaw=45")?;
        plugin.activate(RATE, false)?;
        let [inputs, outputs] = [inputs, outputs].map(|mask| mask.count_ones() as usize);
        let input = noise(inputs, 100);
        let wanted = expected(&setup("rotator", inputs, outputs, "yaw=45"), &input);
        assert_eq!(difference(&plugin.render(&input)?, &wanted), 0.0, "{inputs} to {outputs}");
    }
    Ok(())
}

#[test]
fn arrangements_that_cannot_be_played_change_nothing() -> Result<()> {
    let mut plugin = Vst3::open("rotator")?;
    assert!(plugin.arrange(&[], &[kStereo]).is_err());
    assert!(plugin.arrange(&[kStereo], &[kEmpty]).is_err());
    assert!(plugin.arrange(&[k51, kStereo], &[kStereo]).is_err());
    assert_eq!(plugin.arrangements(), [[kAmbi7thOrderACN]; 2]);
    Ok(())
}

#[test]
fn the_host_sees_the_table_and_its_text() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Vst3::open(stage.name)?;
        let listed = plugin.parameters();
        assert_eq!(listed.len(), stage.params().len());
        for (info, param) in listed.iter().zip(stage.params().iter()) {
            assert_eq!(info.id, ParamId::of(&param.id).0);
            assert_eq!(info.flags & kIsBypass != 0, param.id == "bypass");
            assert_eq!(info.defaultNormalizedValue, param.normalized(param.default));
            for value in [param.min, param.at_normalized(0.7), param.max] {
                plugin.set(&format!("{}={}", param.id, param.exact_text(value)))?;
                assert_eq!(plugin.text(&param.id)?, param.display(value), "{}", param.id);
            }
        }
    }
    Ok(())
}

#[test]
fn automation_follows_the_line_between_its_points() -> Result<()> {
    let mut plugin = Vst3::open("encoder")?;
    plugin.set_channels(2, 4)?;
    plugin.activate(RATE, false)?;
    plugin.add_point("azimuth", 64, plugin.parse("azimuth", "0")?);
    plugin.add_point("azimuth", 192, plugin.parse("azimuth", "90")?);
    plugin.add_point("azimuth", 255, plugin.parse("azimuth", "100")?);
    let input = noise(2, 512);

    let setup = setup("encoder", 2, 4, "");
    let (mut engine, mut wanted) = (setup.engine()?, vec![vec![0.0; 512]; 4]);
    for (range, value) in [(0..128, 0.0), (128..192, 45.0), (192..256, 90.0), (256..512, 100.0)] {
        engine.values_mut().set(setup.values.slot("azimuth"), value);
        engine.process(&mut Planar { input: &input, output: &mut wanted, range });
    }
    assert!(difference(&plugin.render(&input)?, &wanted) < 1e-6);
    Ok(())
}

#[test]
fn a_line_across_the_back_does_not_sweep_through_the_front() -> Result<()> {
    let mut plugin = Vst3::open("encoder")?;
    plugin.set("azimuth=175")?;
    plugin.activate(RATE, false)?;
    plugin.add_point("azimuth", 255, plugin.parse("azimuth", "-175")?);
    let bus = plugin.render(&[vec![1.0; 8192]])?;
    let furthest_forward = bus[3].iter().zip(&bus[0]).map(|(x, w)| x / w).fold(-1.0, f32::max);
    assert!(furthest_forward < -0.996, "{furthest_forward}");
    assert!((direction(&bus)[0] + 175.0).abs() < 0.1);
    Ok(())
}

#[test]
fn values_arrive_with_no_audio_and_while_inactive() -> Result<()> {
    let mut plugin = Vst3::open("encoder")?;
    plugin.add_point("azimuth", 0, 0.75);
    plugin.process(0)?;
    assert_eq!(plugin.text("azimuth")?, "90°");
    plugin.activate(RATE, false)?;
    plugin.add_point("azimuth", 5, 0.25);
    plugin.add_point("elevation", 0, f64::NAN);
    plugin.process(0)?;
    assert_eq!([plugin.text("azimuth")?, plugin.text("elevation")?], ["-90°", "0°"]);
    Ok(())
}

#[test]
fn a_rounded_echo_leaves_an_exact_value_alone() -> Result<()> {
    let mut plugin = Vst3::open("source")?;
    let before = plugin.save_state()?;
    plugin.activate(RATE, false)?;
    plugin.add_point("reference", 0, f64::from(plugin.parse("reference", "2")? as f32));
    plugin.process(64)?;
    assert_eq!(plugin.save_state()?, before);
    Ok(())
}

#[test]
fn the_very_first_offline_setup_waits_for_its_design() -> Result<()> {
    let mut plugin = Vst3::open("encoder")?;
    plugin.activate(RATE, true)?;
    plugin.add_point("order", 0, plugin.parse("order", "1")?);
    let bus = plugin.render(&noise(2, 256))?;
    assert!(!is_silent(&bus[..4]) && is_silent(&bus[4..]));
    Ok(())
}

#[test]
fn a_value_that_is_set_while_audio_runs_reads_back_and_is_heard_unless_it_is_an_echo() -> Result<()>
{
    let (mut plugin, steady) = (Vst3::open("encoder")?, [vec![1.0; 8192]]);
    plugin.activate(RATE, false)?;
    plugin.set("azimuth=90")?;
    assert_eq!(plugin.text("azimuth")?, "90°");
    assert!((direction(&plugin.render(&steady)?)[0] - 90.0).abs() < 0.1);

    plugin.add_point("azimuth", 0, plugin.parse("azimuth", "-45")?);
    plugin.process(256)?;
    plugin.set("azimuth=-40")?;
    assert!((direction(&plugin.render(&steady)?)[0] + 45.0).abs() < 0.1, "an echo is not played");
    assert_eq!(plugin.text("azimuth")?, "-40°");
    plugin.add_point("azimuth", 0, plugin.parse("azimuth", "-45")?);
    plugin.process(256)?;
    assert_eq!(plugin.text("azimuth")?, "-45°");
    Ok(())
}
