use super::{noise_bus, strip};
use crate::support::bus::worst_error;
use crate::support::listening::RATE;
use std::f64::consts::TAU;

/// b₀, b₁, b₂ and a₀, a₁, a₂ as Bristow-Johnson's "Audio EQ Cookbook" prints them.
fn cookbook(shape: &str, hertz: f64, decibels: f64, q: f64) -> [[f64; 3]; 2] {
    let (a, (sine, cosine)) = (10f64.powf(decibels / 40.0), (TAU * hertz / RATE).sin_cos());
    let alpha = sine / (2.0 * q);
    let poles = [1.0 + alpha, -2.0 * cosine, 1.0 - alpha];
    // The high shelf is the low one with z for −z.
    let shelf = |sign: f64| {
        let (cosine, skirt) = (sign * cosine, 2.0 * a.sqrt() * alpha);
        let (above, below) = ((a + 1.0) - (a - 1.0) * cosine, (a + 1.0) + (a - 1.0) * cosine);
        [
            [
                a * (above + skirt),
                sign * 2.0 * a * ((a - 1.0) - (a + 1.0) * cosine),
                a * (above - skirt),
            ],
            [below + skirt, sign * -2.0 * ((a - 1.0) + (a + 1.0) * cosine), below - skirt],
        ]
    };
    match shape {
        "peak" => [a, 1.0 / a].map(|gain| [1.0 + alpha * gain, -2.0 * cosine, 1.0 - alpha * gain]),
        "low_shelf" => shelf(1.0),
        "high_shelf" => shelf(-1.0),
        "high_pass" => [[0.5, -1.0, 0.5].map(|x| x * (1.0 + cosine)), poles],
        "low_pass" => [[0.5, 1.0, 0.5].map(|x| x * (1.0 - cosine)), poles],
        "notch" => [[1.0, -2.0 * cosine, 1.0], poles],
        _ => unreachable!(),
    }
}

fn filter([b, a]: [[f64; 3]; 2], samples: &mut [f64]) {
    let (mut x, mut y) = ([0.0; 2], [0.0; 2]);
    for sample in samples {
        let next = (b[0] * *sample + b[1] * x[0] + b[2] * x[1] - a[1] * y[0] - a[2] * y[1]) / a[0];
        (x, y, *sample) = ([*sample, x[0]], [next, y[0]], next);
    }
}

#[test]
fn any_six_bands_are_the_cookbooks_filters_on_every_channel() {
    let shapes = ["peak", "low_shelf", "high_shelf", "high_pass", "low_pass", "notch"];
    let (mut random, mut worst) = (fastrand::Rng::with_seed(1), f64::MIN);
    for case in 0..60 {
        let bus = noise_bus([1, 4, 25][case % 3], 4000);
        let mut expected: Vec<Vec<f64>> =
            bus.iter().map(|x| x.iter().map(|&x| x.into()).collect()).collect();
        let mut settings = String::new();
        for band in 1..=6 {
            let (shape, decibels) = (shapes[random.usize(..6)], 48.0 * random.f64() - 24.0);
            let (hertz, q) = (20.0 * 1000f64.powf(random.f64()), 0.2 * 80f64.powf(random.f64()));
            settings += &format!(
                " eq{band}_shape={shape} eq{band}_hz={hertz} eq{band}_db={decibels} eq{band}_q={q}"
            );
            expected
                .iter_mut()
                .for_each(|channel| filter(cookbook(shape, hertz, decibels, q), channel));
        }
        let mut expected: Vec<Vec<f32>> =
            expected.iter().map(|x| x.iter().map(|&x| x as f32).collect()).collect();
        // Some cascades leave nothing, so the input is among what the error is held against.
        let mut actual = strip(&settings, &bus);
        [&mut actual, &mut expected].into_iter().for_each(|audio| audio.push(bus[0].clone()));
        let error = worst_error(&actual, &expected);
        assert!(error < -100.0, "{error:.1} dB for{settings}");
        worst = worst.max(error);
    }
    println!("at most {worst:.0} dB");
}
