//! Decoder files in IEM's SimpleDecoder, against the Decoder's own output.

use periphon_dsp::engine::Setup;
use periphon_dsp::params::Asset;
use periphon_test_support::{FilesById, built_in};

use periphon_dsp::spatial::Order;
use periphon_io::layout::{Layout, parse, to_json};
use periphon_stages::decoder::{Decoding, STAGE};
use periphon_tools::iem::{CHANNELS, IemPlugin};
use std::sync::Arc;

const RATE: f64 = 48e3;
const BLOCK: usize = 128;

/// An impulse in each channel of the bus in turn, so that the output is the matrix.
fn impulses(order: Order) -> Vec<Vec<f32>> {
    let sounds = |channel, frame| channel == frame && channel < order.channels();
    (0..CHANNELS)
        .map(|channel| (0..BLOCK).map(|frame| f32::from(sounds(channel, frame))).collect())
        .collect()
}

fn decoder(layout: Layout, order: Order, settings: &str) -> Setup {
    let mut setup = Setup::new(&STAGE, RATE, order.channels()).with(settings).unwrap();
    setup.load("layout", Asset::new("test", Arc::new(layout)));
    // A decoder file holds only a matrix.
    setup.with("layout=file subwoofers=off equalization=0 fold_height=off limiter=off").unwrap()
}

/// SimpleDecoder's level over the Decoder's, and what is left of their difference, both in dB.
fn compare(setup: &Setup, json: &str) -> (f32, f32) {
    let order = Order::fitting(setup.inputs);
    let ours = setup.engine().unwrap().render(&impulses(order)).concat();
    let mut plugin = IemPlugin::open("SimpleDecoder").unwrap();
    plugin.load_decoder(json).unwrap();
    // Opening a file sets this parameter from it, but a state brings its own value.
    let named: serde_json::Value = serde_json::from_str(json).unwrap();
    let places = [("none", 0.0), ("maxrE", 0.5), ("inPhase", 1.0)];
    let (_, place) =
        places.into_iter().find(|(name, _)| named["Decoder"]["Weights"] == *name).unwrap();
    plugin.set(plugin.parameter("Ambisonic Weights").unwrap(), place);
    plugin.choose("Subwoofer Mode", "none").unwrap();
    plugin.start(RATE, BLOCK);
    let mut output = vec![vec![0.0; BLOCK]; CHANNELS];
    // Its gains fade in.
    (0..100).for_each(|_| plugin.process(&impulses(order), &mut output));
    let theirs = output.concat();
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let level = dot(&ours, &theirs) / dot(&ours, &ours);
    let padded = ours.iter().chain(std::iter::repeat(&0.0));
    let rest: Vec<f32> = theirs.iter().zip(padded).map(|(a, b)| a - level * b).collect();
    (20.0 * level.log10(), 10.0 * (dot(&rest, &rest) / dot(&theirs, &theirs)).log10())
}

fn exported(setup: &Setup) -> String {
    to_json(&setup.design().unwrap().summary.report::<Decoding>().unwrap().to_layout())
}

/// One test, because the plugin can hang when instances live on several threads.
#[test]
#[ignore = "needs Debian's iem-plugin-suite-vst"]
fn an_exported_decoder_gives_the_same_gains() {
    check_exports();
    check_weights_that_are_not_yet_applied();
}

fn check_exports() {
    let mut gapped = built_in("7.1.4").unwrap();
    (gapped.loudspeakers[0].channel, gapped.loudspeakers[1].gain) = (20, 0.5);
    for (layout, order, settings) in [
        (built_in("dome25").unwrap(), 7, ""),
        (built_in("sphere64").unwrap(), 5, "method=mode_matching weights=in_phase"),
        (built_in("ring8").unwrap(), 3, "method=sampling"),
        (built_in("dome17").unwrap(), 4, "weights=max_energy"),
        (gapped, 3, "method=allrad"),
    ] {
        let setup = decoder(layout, Order(order), settings);
        let (level, rest) = compare(&setup, &exported(&setup));
        println!("order {order} {settings}: level {level:.2} dB, difference {rest:.0} dB");
        assert!(rest < -115.0, "{settings}: {rest} dB");
    }
}

fn check_weights_that_are_not_yet_applied() {
    for (weights, order) in
        [("maxrE", 1), ("maxrE", 3), ("maxrE", 7), ("inPhase", 3), ("inPhase", 7)]
    {
        let unweighted =
            decoder(built_in("dome25").unwrap(), Order(order), "method=allrad weights=basic");
        let json = exported(&unweighted).replace("\"none\"", &format!("\"{weights}\""));
        let setup = decoder(parse(json.as_bytes()).unwrap(), Order(order), "method=file");
        let (level, rest) = compare(&setup, &json);
        println!("order {order} {weights}: level {level:.2} dB, difference {rest:.0} dB");
        assert!(rest < -50.0, "{weights}: {rest} dB");
    }
}
