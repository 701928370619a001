//! The balance of bass and treble at the ears of the built-in head, which no filter here is made from.

use crate::support::listening::{self, Audio, Chain, octaves, together};
use periphon_dsp::spatial::grid::spiral;

/// Each loudspeaker as a plane wave on the head. Order 10 holds the phase up to 6 kHz.
const HEAD: &str = "order=10 binaural method=ls";

fn click() -> Audio {
    vec![(0..1024).map(|frame| f32::from(frame == 0)).collect()]
}

/// 125 Hz over 4 kHz at the two ears, in the mean over sources on the upper half-sphere.
fn tilt(source: &str, mut listener: impl FnMut(&Audio) -> Audio) -> f64 {
    const SOURCES: usize = 16;
    let each = spiral(2 * SOURCES).into_iter().take(SOURCES).map(|from| {
        let place = format!("azimuth={} elevation={}", from.azimuth(), from.elevation());
        let ears = listener(&listening::play(&format!("encoder {source} {place}"), &click()));
        let [left, right] = [0, 1].map(|ear| octaves(&ears[ear], [125.0, 4000.0]));
        together([left[0], right[0]]) - together([left[1], right[1]])
    });
    each.sum::<f64>() / SOURCES as f64
}

fn tilt_through(order: usize, words: &str) -> f64 {
    let mut chain = Chain::new(words, (order + 1).pow(2));
    tilt(&format!("order={order}"), |bus| chain.play(bus))
}

fn in_dome(layout: &str, settings: &str) -> String {
    format!("decoder layout={layout} {settings} encoder layout={layout} {HEAD}")
}

#[test]
fn equalization_gives_a_listener_in_a_dome_the_timbre_of_a_real_source() {
    let real = tilt_through(10, "binaural method=ls");
    let orders = (1..=7).map(|order| (order, ""));
    let others = [(1, "weights=in_phase"), (5, "weights=in_phase"), (3, "bands=2")];
    let mut usual = Vec::new();
    for (order, settings) in orders.chain(others) {
        for layout in ["dome25", "dome13"] {
            let words = in_dome(layout, &format!("{settings} equalization=1"));
            let excess = tilt_through(order, &words) - real;
            println!("{layout} at order {order} {settings}: {excess:.1} dB");
            // With the widest beams, two real heads differ by 5 dB between themselves.
            let bound = if settings.contains("in_phase") { 3.0 } else { 2.5 };
            assert!(excess.abs() < bound, "{layout} at order {order} {settings}: {excess:.1} dB");
            usual.extend(settings.is_empty().then_some(excess.abs()));
        }
    }
    let mean = usual.iter().sum::<f64>() / usual.len() as f64;
    println!("{mean:.2} dB on average");
    assert!(mean < 0.9);
}

#[test]
fn a_share_of_equalization_takes_out_that_share_of_the_tilt() {
    let real = tilt_through(10, "binaural method=ls");
    let [none, half, all] = ["0", "0.5", "1"]
        .map(|share| tilt_through(1, &in_dome("dome25", &format!("equalization={share}"))) - real);
    println!("{none:.1}, {half:.1} and {all:.1} dB");
    assert!(none > 10.0 && (half - 0.5 * (none + all)).abs() < 0.5, "{none} {half} {all}");
}

#[test]
fn mixed_in_material_gets_the_treble_of_the_bus_it_is_mixed_into() {
    for (low, high) in [(1, 3usize), (1, 5), (1, 7), (2, 5), (3, 7)] {
        for end in [in_dome("dome25", ""), in_dome("dome13", ""), "binaural".into()] {
            let mut listener = Chain::new(&end, (high + 1).pow(2));
            let native = tilt(&format!("order={high}"), |bus| listener.play(bus));
            let mixings = ["equalization=0", "equalization=1", "equalization=1 match_loudness=on"];
            let [plain, restored, matched] = mixings.map(|mixing| {
                let words = format!("rotator decoder_order={high} {mixing}");
                tilt(&format!("order={low}"), |bus| listener.play(&listening::play(&words, bus)))
                    - native
            });
            println!("{low} in {high}, {end:.22}: {plain:.1} dB, and {restored:.2} dB restored");
            assert!(
                restored.abs() < 2.5 && (matched - restored).abs() < 0.01,
                "{low} in {high}, {end}"
            );
        }
    }
}

#[test]
fn restoring_the_treble_leaves_the_bass_unless_the_loudness_is_matched() {
    let levels = |settings: &str| {
        let words = format!("encoder order=1 rotator decoder_order=5 {settings}");
        octaves(&listening::play(&words, &click())[0], [40.0, 14_000.0])
    };
    let [plain, restored] = ["equalization=0", ""].map(levels);
    assert!((restored[0] - plain[0]).abs() < 0.1 && restored[1] - plain[1] > 5.5);
    let [plain, restored] = ["match_loudness=on equalization=0", "match_loudness=on"].map(levels);
    assert!((restored[1] - plain[1]).abs() < 0.1 && plain[0] - restored[0] > 5.5);
}
