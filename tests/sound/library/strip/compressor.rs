use super::strip;
use crate::support::bus::{encoded, sum, white_noise, worst_error};
use crate::support::coefficients::random_direction;
use crate::support::listening::{self, RATE, after, level, tone};
use periphon_dsp::spatial::Direction;

/// A mono compressor, from eqs. 4, 7 and 17 of Giannoulis, Massberg and Reiss.
fn textbook(
    signal: &[f32],
    [threshold, ratio, knee, attack, release, makeup]: [f64; 6],
) -> Vec<f32> {
    let [attack, release] = [attack, release].map(|ms| f64::exp(-1.0 / (1e-3 * ms * RATE)));
    let (mut peak, mut smooth) = (0.0, 0.0);
    let compress = |&sample: &f32| {
        let x = 20.0 * f64::from(sample).abs().max(1e-12).log10();
        let y = if 2.0 * (x - threshold) < -knee {
            x
        } else if 2.0 * (x - threshold).abs() <= knee {
            x + (1.0 / ratio - 1.0) * (x - threshold + knee / 2.0).powi(2) / (2.0 * knee)
        } else {
            threshold + (x - threshold) / ratio
        };
        peak = f64::max(x - y, release * peak + (1.0 - release) * (x - y));
        smooth = attack * smooth + (1.0 - attack) * peak;
        (f64::from(sample) * 10f64.powf((makeup - smooth) / 20.0)) as f32
    };
    signal.iter().map(compress).collect()
}

/// Noise at another level every 50 ms.
fn bursts(seed: u64) -> Vec<f32> {
    let mut noise = white_noise(19_200, seed);
    for (part, gain) in noise.chunks_mut(2400).zip([0.02, 1.5, 0.1, 0.0, 0.6, 2.0, 0.003, 0.3]) {
        part.iter_mut().for_each(|sample| *sample *= gain);
    }
    noise
}

fn random_settings(random: &mut fastrand::Rng, prefix: &str) -> ([f64; 5], String) {
    let ranges = [(-50.0, -5.0), (1.2, 20.0), (0.1, 24.0), (0.5, 50.0), (20.0, 500.0)];
    let numbers = ranges.map(|(low, high): (f64, f64)| low + (high - low) * random.f64());
    let ids = ["threshold", "ratio", "knee", "attack", "release"].into_iter().zip(numbers);
    (numbers, ids.map(|(id, number)| format!(" {prefix}{id}={number}")).collect())
}

#[test]
fn a_source_is_compressed_as_the_textbook_does_its_mono_signal() {
    let (mut random, mut worst) = (fastrand::Rng::with_seed(2), f64::MIN);
    for order in [0, 1, 3, 7, 10] {
        let (signal, direction) = (bursts(order as u64), random_direction(&mut random));
        let ([threshold, ratio, knee, attack, release], settings) =
            random_settings(&mut random, "");
        let expected = textbook(&signal, [threshold, ratio, knee, attack, release, 4.0]);
        let actual = strip(&format!("{settings} makeup=4"), &encoded(&signal, order, direction));
        worst = worst.max(worst_error(&actual, &encoded(&expected, order, direction)));
    }
    println!("at most {worst:.0} dB");
    assert!(worst < -120.0);
}

#[test]
fn a_steady_tone_comes_out_on_the_curve() {
    // Its peak is at -20 dB.
    let bus = encoded(&tone(1000.0, 48_000)[0], 2, Direction::LEFT);
    for (settings, expected) in [
        ("threshold=-32 ratio=4 knee=0", -9.0),
        ("threshold=-32", -8.0),
        ("threshold=-20 ratio=2 knee=12", -0.75),
        ("threshold=-16", 0.0),
        ("ratio=20", 0.0),
    ] {
        let change = level(&after(&strip(settings, &bus), 24_000)) - level(&after(&bus, 24_000));
        assert!((change - expected).abs() < 0.1, "{settings}: {change:.2} dB");
    }
}

#[test]
fn it_hears_the_bass_that_a_near_source_has_only_in_its_higher_orders() {
    let settings = "threshold=-18 ratio=20 knee=0";
    let change = |distance: f64| {
        let source = format!("source order=3 attenuation=0 distance={distance}");
        let [plain, compressed] = ["", settings].map(|settings| {
            after(
                &listening::play(&format!("{source} strip {settings}"), &tone(40.0, 24_000)),
                12_000,
            )
        });
        assert!((level(&plain[..1]) + 23.0).abs() < 0.2, "W is 2 dB below the threshold");
        level(&compressed) - level(&plain)
    };
    // The boost limit holds the higher orders at 12 dB over W.
    let [far, near] = [2.0, 0.5].map(change);
    assert!(far.abs() < 0.05 && (-9.6..-8.0).contains(&near), "{far:.1} and {near:.1} dB");
}

#[test]
fn a_region_compresses_its_own_source_and_leaves_the_other() {
    let mut random = fastrand::Rng::with_seed(3);
    for order in [3, 7] {
        let (loud, other, place) =
            (bursts(1), white_noise(19_200, 2), random_direction(&mut random));
        let ([threshold, ratio, knee, attack, release], settings) =
            random_settings(&mut random, "region2_");
        let settings = format!(
            "{settings} region2_azimuth={} region2_elevation={}",
            place.azimuth(),
            place.elevation()
        );
        let scene = |own: &[f32]| sum(&encoded(own, order, place), &encoded(&other, order, -place));
        let expected = scene(&textbook(&loud, [threshold, ratio, knee, attack, release, 0.0]));
        let error = worst_error(&strip(&settings, &scene(&loud)), &expected);
        println!("order {order}: {error:.0} dB");
        assert!(error < -90.0);
    }
}
