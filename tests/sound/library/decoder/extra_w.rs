//! Malham's extra W, from the Rotator to the Decoder.

use super::own_weights::error;
use super::support::{Played, RATE, decoder, largest_difference};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::weights::Weights;
use periphon_dsp::spatial::{Direction, Normalization, Order};
use periphon_stages::rotator;

type Audio = Vec<Vec<f32>>;

/// A click from a direction.
fn material(order: usize, source: Direction, convention: Normalization) -> Audio {
    let mut bus = vec![vec![0.0; 2000]; Order(order).channels()];
    for (lane, value) in harmonics(Order(order), source).into_iter().enumerate() {
        let (channel, gain) = convention.channel(lane);
        bus[channel][0] = (gain * value) as f32;
    }
    bus
}

fn rotated(bus: &Audio, settings: &str) -> Audio {
    Setup::new(&rotator::STAGE, RATE, bus.len())
        .with(settings)
        .unwrap()
        .engine()
        .unwrap()
        .render(bus)
}

fn decoded(mix: &Audio, settings: &str) -> Audio {
    let setup = Setup { inputs: mix.len(), ..decoder(0, settings).with("extra_w=on").unwrap() };
    setup.engine().unwrap().render(mix)
}

fn first_frame(audio: &Audio) -> Vec<f64> {
    audio.iter().map(|channel| channel[0].into()).collect()
}

#[test]
fn one_mix_gives_both_orders_their_own_gains_under_every_weighting_that_is_in_phase() {
    let named = Weights::ALL.into_iter().filter(|weights| weights.is_in_phase());
    let own = "own_weights=on first_weight=0.42 second_weight=0.3".to_owned();
    let weightings: Vec<String> =
        named.map(|x| format!("weights={}", x.name())).chain([own]).collect();
    let mut worst: f64 = 0.0;
    for (layout, in_phase, elevation) in [("ring12", 0.5, 0.0), ("sphere12", 1.0 / 3.0, 35.0)] {
        let source = Direction::from_degrees(70.0, elevation);
        for (order, convention) in [2, 3, 2].into_iter().zip(Normalization::ALL) {
            let bus = format!("normalization={}", convention.name());
            let unturned = material(1, Direction::from_degrees(40.0, elevation), convention);
            let low = rotated(&unturned, &format!("{bus} extra_w=on decoder_order={order} yaw=30"));
            let high = [material(order, source, convention), vec![vec![0.0; 2000]]].concat();
            for weights in &weightings {
                let settings = format!("layout={layout} method=sampling order={order} {weights}");
                let alone = Played::new(&decoder(order, &settings));
                let [low, high] =
                    [&low, &high].map(|x| first_frame(&decoded(x, &format!("{settings} {bus}"))));
                worst = worst.max(error(&low, &alone, source, [in_phase, 0.0]));
                worst = worst.max(largest_difference(&high, &alone.gains(source)));
                assert!(worst < 1e-5, "{settings} {bus}: {worst}");
            }
        }
    }
    println!("within {worst:.1e}");
}

#[test]
fn first_order_material_stays_in_phase_on_a_dome_where_it_would_not_without() {
    let source = material(1, Direction::from_degrees(10.0, 5.0), Normalization::N3d);
    let settings = "layout=dome25 weights=in_phase";
    let apart = rotated(&source, "normalization=n3d extra_w=on decoder_order=5");
    let mut together = apart.clone();
    together.swap(0, 36);
    let lowest = |mix| first_frame(&decoded(mix, settings)).into_iter().fold(0.0, f64::min);
    assert!(lowest(&apart) > -1e-6 && lowest(&together) < -0.01);
}

#[test]
fn the_lower_of_two_bands_keeps_its_basic_weights() {
    let source = Direction::from_degrees(20.0, 0.0);
    let mix = rotated(&material(1, source, Normalization::N3d), "normalization=n3d extra_w=on");
    let output = decoded(&mix, "layout=ring8 method=sampling weights=in_phase bands=2");
    let played = Played::new(&decoder(1, "layout=ring8 method=sampling"));
    for (hertz, weight) in [(2.0, 1.0), (23e3, 0.5)] {
        let gains: Vec<f64> =
            output.iter().map(|taps| fir::response(taps, hertz, RATE).re).collect();
        assert!(error(&gains, &played, source, [weight, 0.0]) < 1e-3, "at {hertz} Hz");
    }
}

#[test]
fn channels_that_do_not_fit_are_said() {
    let said = |setup: Setup| match setup.design() {
        Ok(design) => design.summary.notes.join("; "),
        Err(error) => format!("refused: {error}"),
    };
    let rotator = |inputs, outputs| Setup {
        outputs,
        ..Setup::new(&rotator::STAGE, RATE, inputs).with("extra_w=on").unwrap()
    };
    let decoder =
        |inputs, outputs| Setup { inputs, outputs, ..decoder(0, "layout=quad extra_w=on") };
    for (setup, words) in [
        (rotator(9, None), "refused: the extra W is for material of order 1, not 2"),
        (rotator(4, Some(4)), "5 channels, not 4; W stays on the bus"),
        (rotator(16, Some(16)), "W is on channel 10, after order 2"),
        (decoder(16, Some(16)), "W is on channel 10, after order 2"),
        (decoder(9, None), "refused: order 1 and the extra W are 5 channels, not 9"),
        (decoder(4, Some(4)), "no extra W is played"),
    ] {
        let said = said(setup);
        assert!(said.contains(words), "{said}");
    }
}
