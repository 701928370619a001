//! Strip, against formulas that share no code with it.

mod compressor;
mod equalizer;
mod space;

use crate::support::bus::{white_noise, worst_error};
use crate::support::listening::{self, Audio, RATE};
use periphon_dsp::engine::Setup;
use periphon_stages::strip::STAGE;

/// On an N3D bus.
fn strip(settings: &str, bus: &[Vec<f32>]) -> Audio {
    listening::play(&format!("strip normalization=n3d {settings}"), bus)
}

fn noise_bus(channels: usize, frames: usize) -> Audio {
    (0..channels).map(|channel| white_noise(frames, channel as u64)).collect()
}

#[test]
fn neutral_settings_pass_the_bus_bit_for_bit_also_after_use_and_after_a_sleep() {
    for (convention, channels) in [("sn3d", 121), ("sn3d", 4), ("n3d", 16), ("fuma", 16)] {
        let setup = Setup::new(&STAGE, RATE, channels)
            .with(&format!("normalization={convention}"))
            .unwrap();
        let (mut engine, bus) = (setup.engine().unwrap(), noise_bus(channels, 3001));
        assert_eq!(engine.summary().latency, 0);
        assert!(engine.render(&bus) == bus, "{convention}");
        let used = "eq2_db=6 eq4_shape=notch threshold=-30 release=20 makeup=3 region1_gain=-9 \
            region2_solo=on region3_threshold=-40 region3_release=20 zoom=0.5 warp=-0.5";
        engine.values_mut().copy_from(&setup.clone().with(used).unwrap().values);
        assert!(engine.render(&bus) != bus);
        engine.values_mut().copy_from(&setup.values);
        (0..40).for_each(|_| drop(engine.render(&bus)));
        assert!(engine.render(&bus) == bus, "{convention}, after use");
        engine.render(&vec![vec![0.0; 20_011]; channels]);
        assert!(
            engine.silent_frames() > 0 && engine.render(&bus) == bus,
            "{convention}, after a sleep"
        );
    }
}

#[test]
fn a_host_that_keeps_single_precision_gives_every_default_back_exactly() {
    for param in periphon_stages::STAGES.iter().flat_map(|stage| stage.params().iter()) {
        let stored = param.normalized(param.default) as f32;
        assert_eq!(param.at_normalized(stored.into()), param.default, "{}", param.id);
    }
}

#[test]
fn equalisation_and_compression_commute_with_a_rotation() {
    let (bus, turn) = (noise_bus(36, 6000), "rotator yaw=70 pitch=-25 roll=40");
    let settings = "strip eq1_shape=high_pass eq3_db=8 eq5_db=-6 threshold=-20 ratio=6 attack=1";
    let [before, after] = [format!("{turn} {settings}"), format!("{settings} {turn}")]
        .map(|chain| listening::play(&chain, &bus));
    assert!(worst_error(&before, &after) < -100.0, "{}", worst_error(&before, &after));
}

#[test]
fn every_convention_sounds_the_same() {
    let (bus, settings) = (noise_bus(16, 3000), "eq2_db=5 threshold=-20 region1_gain=-12 zoom=0.3");
    let usual = listening::play(&format!("strip {settings}"), &bus);
    for other in ["n3d", "fuma"] {
        let chain = format!(
            "rotator output_normalization={other} strip normalization={other} {settings} \
             rotator normalization={other} output_normalization=sn3d"
        );
        assert!(worst_error(&listening::play(&chain, &bus), &usual) < -100.0, "{other}");
    }
}
