//! CLAP parameters and automation.

use crate::{BLOCK, RATE, direction, expected, setup};
use anyhow::Result;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use periphon_dsp::engine::Planar;
use periphon_dsp::params::Kind;
use periphon_stages::STAGES;
use periphon_test_host::signals::{difference, noise};
use periphon_test_host::{ParamId, Plugin};
use periphon_test_support::ById;

#[test]
fn the_host_sees_the_table_and_its_text() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        let params: PluginParams = plugin.extension()?;
        let (mut buffer, mut text) = (ParamInfoBuffer::new(), [0; 64]);
        assert_eq!(params.count(&plugin.handle()) as usize, stage.params().len());
        assert!(
            params.get_info(&plugin.handle(), stage.params().len() as u32, &mut buffer).is_none()
        );
        for (index, param) in stage.params().iter().enumerate() {
            let info = params.get_info(&plugin.handle(), index as u32, &mut buffer).unwrap();
            assert_eq!(
                (info.id.get(), info.name),
                (ParamId::of(&param.id).0, param.label.as_bytes())
            );
            assert_eq!(
                [info.min_value, info.max_value, info.default_value],
                [param.min, param.max, param.default]
            );
            assert_eq!(info.flags.contains(ParamInfoFlags::IS_BYPASS), param.id == "bypass");
            assert_eq!(info.flags.contains(ParamInfoFlags::IS_PERIODIC), param.kind == Kind::Angle);
            assert_eq!(info.flags.contains(ParamInfoFlags::IS_STEPPED), !param.is_continuous());

            let value = param.at_normalized(0.7);
            let shown = params.value_to_text(&plugin.handle(), info.id, value, &mut text)?;
            assert_eq!(shown, param.display(value).as_bytes());
            plugin.set(&format!("{}={}", param.id, param.exact_text(value)))?;
            assert_eq!(plugin.value(&param.id)?, value, "{} {}", stage.name, param.id);
        }
        assert!(plugin.parse("gain=loud").is_err() && plugin.parse("gain=100").is_err());
    }
    Ok(())
}

#[test]
fn automation_is_in_time_however_the_blocks_are_cut() -> Result<()> {
    let (input, azimuth) = (noise(2, 6000), ParamId::of("azimuth"));
    let moves: Vec<(usize, f64)> = (0..40).map(|n| (n * 149, n as f64 * 17.0 - 170.0)).collect();

    let setup = setup("encoder", 2, 16, "");
    let (mut engine, mut wanted) = (setup.engine()?, vec![vec![0.0; 6000]; 16]);
    for (index, &(start, value)) in moves.iter().enumerate() {
        let range = start..moves.get(index + 1).map_or(6000, |next| next.0);
        engine.values_mut().set(setup.values.slot("azimuth"), value);
        engine.process(&mut Planar { input: &input, output: &mut wanted, range });
    }

    for longest in [1, 100, 5000] {
        let (mut plugin, mut random) = (Plugin::open("encoder")?, fastrand::Rng::with_seed(3));
        plugin.set_channels(2, 16)?;
        let output = plugin.activate(RATE, longest)?.render_with(&input, |audio, start| {
            let frames = random.usize(longest.div_ceil(4)..=longest);
            for (frame, value) in moves.iter().filter(|m| (start..start + frames).contains(&m.0)) {
                audio.set(frame - start, azimuth, *value);
            }
            frames
        })?;
        assert!(difference(&output, &wanted) < 1e-6, "blocks of up to {longest}");
    }
    Ok(())
}

#[test]
fn modulation_is_heard_and_is_not_the_value() -> Result<()> {
    let mut plugin = Plugin::open("encoder")?;
    plugin.set("azimuth=170")?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    audio.modulate(0, ParamId::of("azimuth"), 30.0);
    let [azimuth, _] = direction(&audio.render(&[vec![1.0; BLOCK]])?);
    assert!((azimuth + 160.0).abs() < 1e-3, "{azimuth}");
    assert_eq!(plugin.value("azimuth")?, 170.0);
    Ok(())
}

#[test]
fn bad_events_do_no_harm() -> Result<()> {
    let mut plugin = Plugin::open("encoder")?;
    plugin.set("azimuth=30")?;
    let (mut audio, input) = (plugin.activate(RATE, BLOCK)?, noise(2, BLOCK));
    audio.set(0, ParamId::of("azimuth"), f64::NAN);
    audio.modulate(0, ParamId::of("azimuth"), f64::INFINITY);
    audio.set(0, ParamId::of("no such thing"), 1.0);
    audio.set(0, ParamId::of("elevation"), 1e9);
    audio.set(1_000_000, ParamId::of("spread"), 40.0);
    let wanted = expected(&setup("encoder", 2, 64, "azimuth=30 elevation=90"), &input);
    assert_eq!(difference(&audio.render(&input)?, &wanted), 0.0);
    assert_eq!(plugin.value("spread")?, 40.0);

    audio.set(0, ParamId::of("spread"), 50.0);
    audio.process(0)?;
    assert_eq!(plugin.value("spread")?, 50.0);
    Ok(())
}

#[test]
fn a_bounce_with_changes_of_design_is_repeatable() -> Result<()> {
    let (input, order) = (noise(2, 12_000), ParamId::of("order"));
    let bounce = || {
        let mut plugin = Plugin::open("encoder")?;
        plugin.set_channels(2, 16)?;
        plugin.set_offline(true)?;
        plugin.activate(RATE, 500)?.render_with(&input, |audio, start| {
            audio.set(start % 77, order, (2 + start / 500 % 3) as f64);
            500
        })
    };
    let first = bounce()?;
    assert_eq!(first[4][..500], [0.0; 500], "order 1 plays from the first sample");
    assert!(first[15].iter().any(|&sample| sample != 0.0));
    for _ in 0..3 {
        assert_eq!(difference(&bounce()?, &first), 0.0);
    }
    Ok(())
}
