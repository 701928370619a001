//! Each loudspeaker's own delay, polarity and bands.

use super::support::{RATE, Responses, decoder_on, layout};
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{Band, BandShape, Layout, Tuning};
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::Direction;
use periphon_dsp::units::gain_to_db;
use periphon_stages::decoder::Decoding;
use periphon_test_support::FilesById;
use std::f64::consts::TAU;
use std::sync::Arc;

fn triangle() -> Layout {
    layout(&[(0.0, 0.0), (120.0, 0.0), (-120.0, 0.0)])
}

fn setup(tuned: Layout, sample_rate: f64, method: &str) -> Setup {
    let mut setup = decoder_on(tuned.clone(), 1, &format!("method={method}"));
    setup.load("layout", Asset::new("tuned", Arc::new(tuned)));
    Setup { sample_rate, ..setup }
}

/// From the frequency to each output's response, against that with no tuning.
fn effect(tuned: Layout, sample_rate: f64, method: &str) -> impl Fn(f64) -> Vec<Complex64> {
    let source = Direction::from_degrees(20.0, 0.0);
    let [with, without] =
        [tuned, triangle()].map(|x| Responses::new(&setup(x, sample_rate, method), source));
    move |hertz| with.at(hertz).iter().zip(without.at(hertz)).map(|(a, b)| a / b).collect()
}

/// The biquads of Bristow-Johnson's "Audio EQ Cookbook", at 48 kHz.
fn cookbook(band: Band, hertz: f64) -> Complex64 {
    let (a, (sine, c)) = (10f64.powf(band.gain / 40.0), (TAU * band.frequency / RATE).sin_cos());
    let alpha = sine / (2.0 * band.q);
    let shelf = |s: f64| {
        let (p, m, r) =
            (a + 1.0 - s * (a - 1.0) * c, a + 1.0 + s * (a - 1.0) * c, 2.0 * alpha * a.sqrt());
        let above = [p + r, 2.0 * s * (a - 1.0 - s * (a + 1.0) * c), p - r].map(|x| a * x);
        (above, [m + r, -2.0 * s * (a - 1.0 + s * (a + 1.0) * c), m - r])
    };
    let side = |width: f64| [1.0 + width, -2.0 * c, 1.0 - width];
    let (above, below) = match band.shape {
        BandShape::Peak => (side(alpha * a), side(alpha / a)),
        BandShape::LowShelf => shelf(1.0),
        _ => shelf(-1.0),
    };
    let z = Complex64::cis(-TAU * hertz / RATE);
    (above[0] + z * (above[1] + z * above[2])) / (below[0] + z * (below[1] + z * below[2]))
}

#[test]
fn any_bands_are_the_cookbooks_on_their_own_loudspeaker_alone() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in (1..=Tuning::MOST_BANDS).cycle().take(16) {
        let band = |_| {
            let shape = BandShape::ALL[random.usize(..3)];
            let (hertz, q) = (40.0 * 400f64.powf(random.f64()), 0.3 * 20f64.powf(random.f64()));
            Band::new(shape, hertz, 24.0 * random.f64() - 12.0, q)
        };
        let mut tuned = triangle();
        let bands: Vec<Band> = (0..count).map(band).collect();
        tuned.loudspeakers[1].tuning.bands = bands.clone();
        let effect = effect(tuned, RATE, "sampling");
        for hertz in [50.0, 300.0, 2000.0, 12e3] {
            let wanted: Complex64 = bands.iter().map(|&band| cookbook(band, hertz)).product();
            let found = effect(hertz);
            assert!((found[1] / wanted - 1.0).norm() < 0.01, "{bands:?} at {hertz} Hz");
            assert!((found[0] - 1.0).norm() + (found[2] - 1.0).norm() < 1e-5);
        }
    }
}

#[test]
fn a_band_in_the_treble_sounds_alike_at_every_rate() {
    let band = Band::new(BandShape::Peak, 9000.0, 6.0, 1.5);
    for rate in [44.1e3, 96e3, 192e3] {
        let effect = effect(
            {
                let mut tuned = triangle();
                tuned.loudspeakers[0].tuning.bands.push(band);
                tuned
            },
            rate,
            "sampling",
        );
        for hertz in [3000.0, 6000.0, 9000.0, 12e3] {
            let error = gain_to_db((effect(hertz)[0] / cookbook(band, hertz)).norm());
            assert!(error.abs() < 0.5, "{error:.2} dB at {hertz} Hz and {rate} Hz");
        }
    }
}

#[test]
fn delays_and_polarity_are_played_and_the_others_wait_for_a_negative_delay() {
    for method in ["sampling", "field_matching"] {
        let mut tuned = triangle();
        (tuned.loudspeakers[0].tuning.delay, tuned.loudspeakers[1].tuning.delay) = (2.5, -1.0);
        tuned.loudspeakers[2].gain = -1.0;
        let found = effect(tuned, RATE, method)(777.0);
        for (found, (sign, seconds)) in found.iter().zip([(1.0, 3.5e-3), (1.0, 0.0), (-1.0, 1e-3)])
        {
            assert!(
                (found - sign * Complex64::cis(-TAU * 777.0 * seconds)).norm() < 1e-4,
                "{method}"
            );
        }
    }
}

#[test]
fn a_tuning_is_checked_and_does_not_outlast_its_file() {
    let mut tuned = triangle();
    tuned.loudspeakers[2].tuning.bands.push(Band::new(BandShape::Peak, 100.0, 3.0, 0.0));
    let setup = setup(tuned, RATE, "sampling");
    let error = setup.design().err().unwrap().to_string();
    assert_eq!(error, "row 3: band 1: a Q of 0 is outside 0.2 to 16");
    let built_in = setup.with("layout=quad").unwrap().design().unwrap();
    assert!(!built_in.summary.report::<Decoding>().unwrap().layout.is_tuned());
}
