//! Strip's equaliser against IEM's MultiEQ.

use periphon_dsp::engine::Setup;
use periphon_stages::strip::STAGE;
use periphon_tools::iem::{CHANNELS, IemPlugin};

const RATE: f64 = 48e3;
const BLOCK: usize = 4096;

#[test]
#[ignore = "needs Debian's iem-plugin-suite-vst"]
fn six_bands_are_those_of_multi_eq() {
    let mut plugin = IemPlugin::open("MultiEQ").unwrap();
    plugin.choose("Number of input channels", "64").unwrap();
    // Its own shapes and frequencies, but for the first, which it rounds too coarsely at 20 Hz.
    plugin.set(plugin.parameter("Filter Frequency 1").unwrap(), 0.25);
    let shapes = ["high_pass", "peak", "peak", "peak", "peak", "high_shelf"];
    let mut settings = String::new();
    for (band, shape) in (1..).zip(shapes) {
        plugin.set(plugin.parameter(&format!("Filter Gain {band}")).unwrap(), [0.7, 0.9][band % 2]);
        let [hertz, gain, q] = ["Frequency", "Gain", "Q"]
            .map(|name| plugin.shown(&format!("Filter {name} {band}")).unwrap());
        settings += &format!(
            " eq{band}_shape={shape} eq{band}_hz={hertz} eq{band}_db={gain} eq{band}_q={q}"
        );
    }
    plugin.start(RATE, BLOCK);
    let impulse = |channel| (0..BLOCK).map(|frame| f32::from(frame == channel)).collect();
    let (input, mut theirs): (Vec<Vec<f32>>, _) =
        ((0..CHANNELS).map(impulse).collect(), vec![vec![0.0; BLOCK]; CHANNELS]);
    plugin.process(&input, &mut theirs);
    let ours = Setup::new(&STAGE, RATE, CHANNELS)
        .with(&settings)
        .unwrap()
        .engine()
        .unwrap()
        .render(&input);

    let pairs = || ours.iter().flatten().zip(theirs.iter().flatten());
    let error = pairs().map(|(a, b)| (a - b).powi(2)).sum::<f32>()
        / pairs().map(|(_, b)| b * b).sum::<f32>();
    println!("{:.0} dB for{settings}", 10.0 * error.log10());
    assert!(error < 1e-6);
}
