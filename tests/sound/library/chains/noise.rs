//! What Array says of its noise, against what a dome plays.

use crate::support::listening::{self, PERIOD, RATE, last_period, level, pink_noise};
use periphon_dsp::engine::Setup;
use periphon_stages::array::{NoiseGain, STAGE};
use periphon_test_support::ById;

fn stated(settings: &str, capsules: usize) -> f64 {
    let design = Setup::new(&STAGE, RATE, capsules).with(settings).unwrap().design().unwrap();
    let figure = design.summary.report::<NoiseGain>().unwrap();
    println!("{settings}: {figure}");
    assert!(design.summary.notes.iter().any(|note| note.starts_with(&figure.to_string())));
    figure.overall
}

#[test]
fn the_stated_noise_gain_is_what_the_bus_and_a_dome_get() {
    let mut seeds = fastrand::Rng::with_seed(2);
    for (settings, capsules) in [
        ("max_gain=40", 16),
        ("max_gain=40 order=3", 16),
        ("", 16),
        ("max_gain=40 geometry=em32", 32),
        ("max_gain=40 geometry=tetrahedral", 4),
    ] {
        let hiss: Vec<_> =
            (0..capsules).flat_map(|_| pink_noise(2 * PERIOD, seeds.u64(..))).collect();
        let bus = listening::play(&format!("array normalization=n3d {settings}"), &hiss);
        let dome = listening::play(
            "decoder normalization=n3d method=allrad weights=basic equalization=0",
            &bus,
        );
        let on_bus = level(&last_period(&bus)) - 10.0 * (bus.len() as f64).log10();
        let [on_bus, on_dome] =
            [on_bus, level(&last_period(&dome))].map(|out| out - level(&hiss[..1]));
        let figure = stated(settings, capsules);
        println!("{figure:.1} dB stated, {on_bus:.1} dB on the bus, {on_dome:.1} dB on the dome");
        assert!((figure - on_bus).abs() < 0.4 && (figure - on_dome).abs() < 1.1, "{settings}");
    }
}

#[test]
fn no_preset_has_more_than_20_db_of_gain() {
    for preset in STAGE.presets {
        let setup = Setup::new(&STAGE, RATE, 32).with(preset.settings).unwrap();
        assert!(setup.values.number("max_gain") <= 20.0, "{}", preset.name);
        assert!(stated(preset.settings, 32) < 8.0, "{}", preset.name);
    }
}
