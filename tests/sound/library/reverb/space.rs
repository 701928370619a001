//! Where the reverberation comes from.

use super::*;
use crate::support::bus::{arrival, sum, white_noise};
use crate::support::decay::{decay_time, spectrum};
use crate::support::listening::{self, after, level};
use periphon_dsp::Complex64;
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::spatial::{Order, harmonics::harmonics, order_and_degree};

#[test]
fn every_direction_is_reverberated_equally() {
    for order in [1, 3, 7] {
        let setup = reverb(order, "decay=0.5");
        let levels =
            spiral(14).into_iter().map(|from| decibels(energy(&response(&setup, from, Some(0.3)))));
        let (least, most) =
            levels.fold((f64::MAX, f64::MIN), |(a, b), level| (a.min(level), b.max(level)));
        println!("order {order}: within {:.2} dB", most - least);
        assert!(most - least < 0.1);
    }
}

#[test]
fn near_and_far_sources_and_those_of_a_low_order_get_the_same_tail() {
    let noise = listening::pink_noise(24_000, 1);
    let tail = |source: &str| {
        level(&listening::play(&format!("{source} reverb mix=1 early_gain=-60"), &noise))
    };
    let usual = tail("encoder order=5");
    for source in [
        "source order=5 attenuation=0 distance=0.5",
        "source order=5 attenuation=0 distance=8 air=off",
    ] {
        assert!((tail(source) - usual).abs() < 0.5, "{source}");
    }
}

#[test]
fn early_sound_stays_near_its_source_and_late_sound_has_no_direction() {
    for order in [1, 7] {
        let mut worst = [0f64; 2];
        for from in spiral(10) {
            let heard = response(&reverb(order, ""), from, Some(0.6));
            let early: Audio = heard.iter().map(|channel| channel[..2400].to_vec()).collect();
            let late = after(&heard, 9600);
            let flow = |channel: usize| {
                late[0].iter().zip(&late[channel]).map(|(w, x)| f64::from(w * x)).sum::<f64>()
            };
            let share = flow(1).hypot(flow(2)).hypot(flow(3)) / 3f64.sqrt() / energy(&late[..1]);
            worst = [worst[0].max(arrival(&early).angle_to(from)), worst[1].max(share)];
        }
        println!(
            "order {order}: the first 50 ms within {:.0}°, diffuseness {:.2}",
            worst[0],
            1.0 - worst[1]
        );
        assert!(worst[0] < 8.0 && worst[1] < 0.03);
    }
}

/// The real part of the ears' coherence, in each octave from 125 Hz.
fn coherence(bus: &[Vec<f32>]) -> [f64; 7] {
    const SIZE: usize = 1 << 17;
    let ears = listening::play("binaural normalization=n3d", bus);
    let [left, right] = [0, 1].map(|ear| spectrum(&ears[ear], SIZE));
    std::array::from_fn(|octave| {
        let bin = |edge: f64| (125.0 * (octave as f64 + edge).exp2() / RATE * SIZE as f64) as usize;
        let product = |a: &[Complex64], b: &[Complex64]| {
            (bin(-0.5)..bin(0.5)).map(|bin| (a[bin] * b[bin].conj()).re).sum::<f64>()
        };
        product(&left, &right) / (product(&left, &left) * product(&right, &right)).sqrt()
    })
}

#[test]
fn the_tail_has_a_diffuse_fields_coherence_between_the_ears() {
    for order in [1, 3, 7] {
        let waves = spiral(100).into_iter().zip(1..);
        let waves = waves.map(|(from, seed)| encoded(&white_noise(96_000, seed), order, from));
        let diffuse = coherence(&waves.reduce(|all, wave| sum(&all, &wave)).unwrap());
        let heard = response(&reverb(order, "decay=6"), Direction::LEFT, Some(2.2));
        let tail = coherence(&after(&heard, 9600));
        println!("order {order}: {tail:.2?} for {diffuse:.2?}");
        assert!(tail.iter().zip(diffuse).all(|(tail, diffuse)| (tail - diffuse).abs() < 0.08));
    }
}

/// T30 of a max-rE beam.
fn decay_towards(bus: &[Vec<f32>], direction: Direction) -> f64 {
    let order = Order::fitting(bus.len());
    let (weights, mut beam) =
        (Weights::MaxRe.gains(order, Geometry::Sphere), vec![0.0; bus[0].len()]);
    for (index, (channel, gain)) in bus.iter().zip(harmonics(order, direction)).enumerate() {
        let gain = gain * weights[order_and_degree(index).0];
        beam.iter_mut().zip(channel).for_each(|(sum, &x)| *sum += gain * f64::from(x));
    }
    decay_time(&beam.iter().map(|x| x * x).collect::<Vec<_>>(), RATE)
}

#[test]
fn a_region_has_a_decay_of_its_own() {
    for (order, bound) in [(3, 0.1), (7, 0.03)] {
        let settings = "decay=0.6 size=8 region1_decay=2.5 region1_width=70 region2_decay=0.5 region2_azimuth=180 region2_elevation=50 region2_width=110";
        let heard = response(&reverb(order, &format!("{EVEN} {settings}")), Direction::LEFT, None);
        let ways = [([0.0, 0.0], 1.5), ([180.0, 50.0], 0.3), ([-110.0, -40.0], 0.6)];
        let errors = ways.map(|([azimuth, elevation], wanted)| {
            decay_towards(&heard, Direction::from_degrees(azimuth, elevation)) / wanted - 1.0
        });
        println!("order {order}: {errors:.2?}");
        assert!(errors.iter().all(|error| error.abs() < bound));
    }
}

#[test]
fn a_region_that_is_brought_in_takes_over_what_already_rings() {
    let later = |ratio: &str| {
        let mut engine = reverb(3, "decay=3").engine().unwrap();
        engine.render(&encoded(&[vec![1.0], vec![0.0; 24_000]].concat(), 3, Direction::FRONT));
        engine.values_mut().set_text("region1_decay", ratio).unwrap();
        engine.render(&vec![vec![0.0; 4800]; 16])
    };
    assert!(crate::support::bus::worst_error(&later("1.01"), &later("1")) < -50.0);
}
