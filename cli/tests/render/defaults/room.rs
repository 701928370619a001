//! Rooms, and other material of a low order.

use super::{LISTENERS, error, largest_difference};
use crate::listening::{Audio, PERIOD, power_spectrum};
use crate::{RATE, Studio};
use std::f64::consts::SQRT_2;

/// The seconds in which the octaves round 125 Hz, 1 kHz and 4 kHz fall by 60 dB, from their levels in
/// two stretches that are half of the `expected` time apart.
fn decay_times(studio: &Studio, chain: &str, expected: f64) -> [f64; 3] {
    let (audio, gap) = (studio.render(&format!("--no-tail {chain}")), 0.4 * expected);
    let spectrum = |seconds: f64| {
        let start = (seconds * RATE as f64) as usize;
        let stretch = |channel: &Vec<f32>| channel[start..start + 2 * PERIOD].to_vec();
        power_spectrum(&audio.iter().map(stretch).collect::<Audio>())
    };
    let [early, late] = [0.15, 0.15 + gap].map(spectrum);
    [125.0, 1e3, 4e3].map(|centre: f64| {
        let bin = |hertz: f64| (hertz * PERIOD as f64 / RATE as f64) as usize;
        let [early, late] = [&early, &late]
            .map(|powers| powers[bin(centre / SQRT_2)..bin(centre * SQRT_2)].iter().sum::<f64>());
        6.0 * gap / (early / late).log10()
    })
}

#[test]
fn the_decay_follows_the_size_and_the_walls_until_it_is_set() {
    let studio = Studio::with_click(5 * RATE / 2);
    let walls = |absorption: f64| {
        let each = ["front", "back", "left", "right", "ceiling", "floor"]
            .map(|wall| format!("absorption_{wall}={absorption}"));
        each.join(" ")
    };
    // Sabine's 0.161·V/A, with the floor at 0.3 and the other walls at 0.15 by default.
    for (settings, seconds) in [
        ("length=4 width=3 height=2.5".into(), 0.161 * 30.0 / (47.0 * 0.15 + 12.0 * 0.3)),
        (String::new(), 0.161 * 1056.0 / (500.0 * 0.15 + 176.0 * 0.3)),
        (walls(0.8), 0.161 * 1056.0 / (676.0 * 0.8)),
        ("decay=4".into(), 4.0),
    ] {
        for listener in &LISTENERS[1..] {
            let [bass, middle, treble] =
                decay_times(&studio, &format!("room order=2 {settings} {listener}"), seconds)
                    .map(|time| time / seconds);
            println!("{seconds:.2} s, {listener}: {bass:.2}, {middle:.2} and {treble:.2} times");
            assert!((0.82..1.1).contains(&middle), "{settings}, {listener}");
            assert!((0.95..1.4).contains(&bass) && (0.45..0.95).contains(&treble), "{settings}");
        }
    }
}

#[test]
fn a_bus_is_no_sound_for_a_room() {
    let studio = Studio::with_click(100);
    studio.notes("render in.wav bus.wav encoder order=1 azimuth=-90");
    for words in
        ["in.wav out.wav source azimuth=-90 room", "bus.wav out.wav room", "bus.wav out.wav source"]
    {
        let refusal = String::from_utf8(studio.run(&format!("render {words}")).stderr).unwrap();
        assert!(
            refusal.contains("takes a dry sound") && !studio.path("out.wav").exists(),
            "{refusal}"
        );
    }
}

/// The four ambiX channels W, Y, Z and X: a direct sound from the front, and two reflections.
fn response() -> Audio {
    let channel = |(direct, first, second): (f32, f32, f32)| {
        [vec![0.0; 20], vec![direct], vec![0.0; 400], vec![first], vec![0.0; 300], vec![second]]
            .concat()
    };
    [(1.0, 0.3, 0.2), (0.0, 0.3, 0.0), (0.0, 0.0, 0.2), (1.0, 0.0, 0.0)].map(channel).into()
}

#[test]
fn a_response_in_another_convention_is_recognised_and_played_right() {
    let (studio, ambix) = (Studio::with_click(100), response());
    let converted = |parts: [(usize, f32); 4]| -> Audio {
        parts.map(|(channel, gain)| ambix[channel].iter().map(|x| gain * x).collect()).into()
    };
    let (half, root) = (0.5f32.sqrt(), 3f32.sqrt());
    studio.save_audio("ambix.wav", ambix.clone());
    studio.save_audio("fuma.wav", converted([(0, half), (3, 1.0), (1, 1.0), (2, 1.0)]));
    studio.save_audio("n3d.wav", converted([(0, 1.0), (1, root), (2, root), (3, root)]));
    for listener in LISTENERS {
        let render =
            |settings: &str| studio.render(&format!("room responses={settings} {listener}"));
        let wanted = render("ambix.wav");
        for name in ["fuma", "n3d"] {
            assert!(error(&render(&format!("{name}.wav")), &wanted) < -100.0, "{name}, {listener}");
            let overruled = render(&format!("{name}.wav response_normalization=sn3d"));
            assert!(error(&overruled, &wanted) > -15.0, "{name}, {listener}");
        }
    }
    let notes = studio.notes("render in.wav out.wav room responses=n3d.wav");
    assert!(notes.contains("are read as n3d"), "{notes}");
}

#[test]
fn first_order_material_on_a_wider_bus_is_as_loud_and_as_bright_as_the_rest() {
    let studio = Studio::with_pink_noise();
    let direct = |gain: f32| vec![0.0, gain];
    studio.save_audio("left.wav", [1.0, 0.6, 0.0, 0.8].map(direct).into());
    let rigs =
        ["dome25", "dome45", "7.1.4"].map(|rig| format!("decoder layout={rig} monitor=headphones"));
    for listener in rigs.iter().map(String::as_str).chain(["binaural"]) {
        let native = studio.timbre(&format!("encoder azimuth=36.87 {listener}"));
        let plain = studio.timbre(&format!("room responses=left.wav order=7 lift=off {listener}"));
        let recording = "encoder order=1 azimuth=36.87 rotator decoder_order=7";
        for material in [recording, "room responses=left.wav order=7"] {
            let lifted = studio.timbre(&format!("{material} {listener}"));
            // At 8 kHz the centre of a rig is in a comb that depends on the order.
            let [lifted, plain] =
                [lifted, plain].map(|heard| largest_difference(&heard[..6], &native));
            println!("{material}, {listener}: {lifted:.1} dB off, and {plain:.1} dB unlifted");
            assert!(lifted < 3.0, "{material}, {listener}");
        }
    }
}

#[test]
fn a_padded_file_is_played_at_its_own_order_and_a_lifted_one_at_its_width() {
    let studio = Studio::with_pink_noise();
    let mut bus = studio.render("encoder order=1 azimuth=50 elevation=20");
    studio.save_audio("first.wav", bus.clone());
    bus.resize(64, vec![0.0; bus[0].len()]);
    studio.save_audio("padded.wav", bus);
    studio.notes("render padded.wav lifted.wav rotator");
    for listener in LISTENERS {
        let render = |name: &str, chain: &str| {
            let notes = studio.notes(&format!("render --no-tail {name} out.wav {chain}"));
            assert_eq!(notes.contains("only order 1 sounds"), name == "padded.wav", "{notes}");
            studio.read("out.wav")
        };
        assert!(render("padded.wav", listener) == render("first.wav", listener), "{listener}");
        let at_once = render("first.wav", &format!("rotator order=7 {listener}"));
        assert!(error(&render("lifted.wav", listener), &at_once) < -60.0, "{listener}");
    }
}
