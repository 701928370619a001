//! Filters: field matching, compensation, two bands and subwoofers.

use super::support::{Played, Responses, decoder, decoder_on, layout, notes};
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::spatial::grid::{quadrature, spiral};
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, order_and_degree};
use periphon_dsp::special::bessel::{near_field, spherical_j};
use periphon_dsp::units::{SPEED_OF_SOUND, wavenumber};
use periphon_test_support::{ById, built_in};
use std::f64::consts::TAU;

const SOURCE: (f64, f64) = (35.0, 20.0);

fn source() -> Direction {
    Direction::from_degrees(SOURCE.0, SOURCE.1)
}

/// 36 loudspeakers from 1.5 to 3 m away.
fn mixed_sphere(directions: Vec<Direction>, seed: u64) -> Layout {
    let mut distances: Vec<f64> = (0..36).map(|step| 1.5 + 1.5 * f64::from(step) / 35.0).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut distances);
    let positions = directions.iter().zip(distances).map(|(to, metres)| to.vector() * metres);
    Layout::new(
        "mixed",
        (1..).zip(positions).map(|(channel, at)| Loudspeaker::at(channel, at)).collect(),
    )
}

fn sphere36() -> Vec<Direction> {
    built_in("sphere36").unwrap().mains().map(Loudspeaker::direction).collect()
}

/// The order-3 coefficients of point sources, from their pressure on a small sphere.
fn coefficients(layout: &Layout, drives: &[Complex64], k: f64) -> Vec<Complex64> {
    let radius = (1.0 / k).min(0.3);
    let mut field = vec![Complex64::ZERO; 16];
    for (direction, weight) in quadrature(14) {
        let wave = |(main, drive): (&Loudspeaker, &Complex64)| {
            let path = (main.position() - direction.vector() * radius).norm();
            drive * Complex64::cis(-k * path) / path
        };
        let pressure: Complex64 = layout.mains().zip(drives).map(wave).sum();
        for (channel, y) in harmonics(Order(3), direction).into_iter().enumerate() {
            let n = order_and_degree(channel).0;
            let radial = Complex64::I.powi(n as i32) * spherical_j(n, k * radius);
            field[channel] += pressure * weight * y / radial;
        }
    }
    field
}

/// The worst error in dB from 100 Hz to 1 kHz, allowing one real level for all frequencies.
fn field_error(layout: &Layout, setup: &Setup, reference: Option<f64>) -> f64 {
    let responses = Responses::new(setup, source());
    let travel = 3.0 / SPEED_OF_SOUND + responses.latency as f64 / setup.sample_rate;
    let pair = |hertz: f64| {
        let (k, advance) = (wavenumber(hertz), Complex64::cis(TAU * hertz * travel));
        let drives: Vec<_> = responses.at(hertz).iter().map(|drive| drive * advance).collect();
        let wanted = harmonics(Order(3), source()).into_iter().enumerate().map(|(channel, y)| {
            y * reference.map_or(1.0.into(), |at| near_field(order_and_degree(channel).0, k * at))
        });
        (coefficients(layout, &drives, k), wanted.collect::<Vec<Complex64>>())
    };
    let level = pair(500.0).0[0].re;
    let error = |step: i32| {
        let (heard, wanted) = pair(100.0 * 10f64.powf(f64::from(step) / 15.0));
        let miss: f64 = heard.iter().zip(&wanted).map(|(a, b)| (a / level - b).norm_sqr()).sum();
        10.0 * (miss / wanted.iter().map(Complex64::norm_sqr).sum::<f64>()).log10()
    };
    (0..=15).map(error).fold(f64::MIN, f64::max)
}

#[test]
fn field_matching_gives_the_wanted_coefficients_at_the_centre() {
    for (directions, seed, reference, sample_rate) in [
        (sphere36(), 1, Some(2.0), 48e3),
        (spiral(36), 2, None, 44.1e3),
        (spiral(36), 3, Some(3.0), 96e3),
    ] {
        let layout = mixed_sphere(directions, seed);
        let radius = reference.map_or("far".into(), |metres: f64| metres.to_string());
        let setup =
            decoder_on(layout.clone(), 3, &format!("method=field_matching reference={radius}"));
        let error = field_error(&layout, &Setup { sample_rate, ..setup }, reference);
        println!("field matching, reference {radius}: {error:.1} dB");
        assert!(error < -53.0, "{error:.1} dB");
    }
}

#[test]
fn field_matching_at_the_reference_is_mode_matching() {
    let matrix = Played::new(&decoder(2, "layout=sphere12 method=mode_matching weights=max_re"));
    let setup = decoder(2, "layout=sphere12 method=field_matching weights=max_re");
    let filters = Responses::new(&setup, source());
    for (taps, gain) in filters.outputs.iter().zip(matrix.gains(source())) {
        let energy: f32 = taps.iter().map(|tap| tap * tap).sum();
        assert!((f64::from(taps[filters.latency]) - gain).abs() < 1e-5);
        assert!((f64::from(energy) - gain * gain).abs() < 1e-5);
    }
}

#[test]
fn each_step_of_compensation_brings_the_field_nearer() {
    let layout = mixed_sphere(sphere36(), 1);
    let [off, aligned, full] = ["off", "delay_gain", "on"].map(|compensation| {
        let settings = format!("method=mode_matching weights=basic compensation={compensation}");
        field_error(&layout, &decoder_on(layout.clone(), 3, &settings), Some(2.0))
    });
    println!("compensation off {off:.1} dB, delay_gain {aligned:.1} dB, on {full:.1} dB");
    assert!(off > -3.0 && aligned < -18.0 && full < aligned.min(-21.0), "{off} {aligned} {full}");
}

#[test]
fn delay_and_gain_put_every_loudspeaker_at_the_farthest() {
    let mut uneven = built_in("ring8").unwrap();
    let distances = [4.0, 3.99, 3.9, 3.6, 3.0, 2.0, 1.0, 3.54];
    uneven.loudspeakers.iter_mut().zip(distances).for_each(|(one, metres)| one.distance = metres);
    let plain = Played::new(&decoder(2, "layout=ring8")).gains(source());
    let setup = decoder_on(uneven, 2, "");
    assert!(notes(&setup).contains("up to 8.7 ms and lowered by up to 12.0 dB"));
    for ((taps, gain), metres) in
        Responses::new(&setup, source()).outputs.iter().zip(plain).zip(distances)
    {
        let arrival = ((4.0 - metres) / SPEED_OF_SOUND * 48e3).round() as usize;
        assert!((f64::from(taps[arrival]) - gain * metres / 4.0).abs() < 1e-6);
        assert_eq!(taps.iter().filter(|&&tap| tap != 0.0).count(), 1);
    }
}

#[test]
fn the_near_field_of_each_loudspeaker_is_undone() {
    for distances in [[2.6; 12], std::array::from_fn(|index| 1.2 + 0.2 * index as f64)] {
        let mut layout = built_in("sphere12").unwrap();
        layout
            .loudspeakers
            .iter_mut()
            .zip(distances)
            .for_each(|(one, metres)| one.distance = metres);
        let with = |compensation: &str| {
            let settings = format!("method=sampling weights=basic compensation={compensation}");
            Responses::new(&decoder_on(layout.clone(), 2, &settings), source())
        };
        let (aligned, full) = (with("delay_gain"), with("on"));
        for hertz in [20.0, 70.0, 300.0] {
            let (k, before, after) = (wavenumber(hertz), aligned.at(hertz), full.at(hertz));
            for (index, main) in layout.mains().enumerate() {
                let x = main.direction().dot(source());
                let terms = [1.0, 3.0 * x, 2.5 * (3.0 * x * x - 1.0)];
                let ratio = |n| near_field(n, k * 2.0) / near_field(n, k * main.distance);
                let filtered: Complex64 = (0..3).map(|n| terms[n] * ratio(n)).sum();
                let miss = after[index] * terms.iter().sum::<f64>() - before[index] * filtered;
                assert!(miss.norm() < 1e-3, "{hertz} Hz, loudspeaker {index}");
            }
        }
    }
}

#[test]
fn the_boost_limit_holds_for_a_large_hall() {
    let mut hall = built_in("dome25").unwrap();
    hall.loudspeakers.iter_mut().for_each(|one| one.distance = 9.0);
    for settings in ["compensation=on", "method=field_matching"] {
        let setup = decoder_on(hall.clone(), 4, settings);
        let responses = Responses::new(&setup, source());
        let energy = |hertz| responses.at(hertz).iter().map(Complex64::norm_sqr).sum::<f64>();
        let boost = 10.0 * (energy(15.0) / energy(5000.0)).log10();
        assert!((6.0..12.5).contains(&boost), "{settings}: {boost}");
        assert!(notes(&setup).contains("reference=9 along"));
    }
}

#[test]
fn two_bands_blend_the_two_decoders_in_phase() {
    let single = |weights| Played::new(&decoder(3, &format!("weights={weights}"))).gains(source());
    let (low, high) = (single("basic"), single("max_re"));
    let both = Responses::new(&decoder(3, "bands=2 crossover=500"), source());
    for hertz in [30.0, 250.0, 500.0, 1000.0, 9000.0] {
        let s = Complex64::I * hertz / 500.0;
        let (all_pass, bass) = ((1.0 - s) / (1.0 + s), 1.0 / (1.0 + s.norm_sqr()));
        for (index, heard) in both.at(hertz).into_iter().enumerate() {
            let wanted = all_pass * (bass * low[index] + (1.0 - bass) * high[index]);
            assert!((heard - wanted).norm() < 0.02 * wanted.norm() + 1e-4, "{hertz} Hz");
        }
    }
}

fn quad_with_subwoofers(settings: &str) -> Responses {
    let mut room = layout(&[
        (45.0, 0.0),
        (-45.0, 0.0),
        (135.0, 0.0),
        (-135.0, 0.0),
        (90.0, 0.0),
        (-90.0, 0.0),
    ]);
    room.loudspeakers[4..].iter_mut().for_each(|one| one.duty = Duty::Subwoofer);
    Responses::new(&decoder_on(room, 1, settings), Direction::LEFT)
}

#[test]
fn subwoofers_and_mains_sum_flat() {
    let whole: Complex64 = quad_with_subwoofers("subwoofers=off").at(100.0).iter().sum();
    for panning in ["off", "on"] {
        let split =
            quad_with_subwoofers(&format!("subwoofer_crossover=100 subwoofer_panning={panning}"));
        for (hertz, low_share) in [(25.0, 0.996), (100.0, 0.5), (400.0, 0.004)] {
            let outputs = split.at(hertz);
            assert!((outputs.iter().sum::<Complex64>().norm() / whole.norm() - 1.0).abs() < 1e-3);
            assert!(((outputs[4] + outputs[5]).norm() / whole.norm() - low_share).abs() < 1e-3);
            assert_eq!(outputs[4].norm() > 2.0 * outputs[5].norm(), panning == "on");
        }
    }
}

#[test]
fn subwoofers_can_be_added_trimmed_or_left_silent() {
    let [off, added, louder] =
        ["subwoofers=off", "subwoofers=added", "subwoofers=added subwoofer_gain=6"]
            .map(|settings| quad_with_subwoofers(settings).at(30.0));
    assert_eq!(off[4], Complex64::ZERO);
    assert!((added[0].norm() - off[0].norm()).abs() < 1e-5 && louder[0] == added[0]);
    assert!((louder[4].norm() / added[4].norm() - 1.995).abs() < 1e-3);
}

#[test]
fn added_subwoofers_never_cancel_the_mains() {
    for layout in ["5.1", "7.1.4", "22.2"] {
        for (order, crossover, gain) in [(1, 80, 9), (3, 80, 16), (7, 30, 24), (5, 250, 16)] {
            let pressure = |mode: &str| {
                let bass = format!("subwoofer_crossover={crossover} subwoofer_gain={gain}");
                let settings = format!("layout={layout} method=allrad subwoofers={mode} {bass}");
                let played = Responses::new(&decoder(order, &settings), Direction::FRONT);
                move |hertz| played.at(hertz).iter().sum::<Complex64>().norm()
            };
            let (added, alone) = (pressure("added"), pressure("off"));
            let rise = |hertz| added(hertz) / alone(hertz);
            let least = (0..40).map(|step| rise(20.0 * 1.1f64.powi(step))).fold(9.0, f64::min);
            assert!(least > 0.999 && rise(20.0) > 1.25, "{layout} at {crossover} Hz: {least}");
        }
    }
}

#[test]
fn a_muted_subwoofer_takes_no_bass_from_the_others() {
    for muted in [&[4][..], &[4, 10]] {
        let mut rig = built_in("22.2").unwrap();
        for one in rig.loudspeakers.iter_mut() {
            one.gain = f64::from(!muted.contains(&one.channel));
        }
        let [moved, alone] = ["crossover", "off"].map(|mode| {
            let setup = decoder_on(rig.clone(), 1, &format!("method=allrad subwoofers={mode}"));
            Responses::new(&setup, Direction::FRONT).at(30.0).iter().sum::<Complex64>().norm()
        });
        assert!((moved / alone - 1.0).abs() < 1e-3, "{muted:?}");
    }
}

#[test]
fn a_crossover_that_has_glided_plays_as_one_that_was_designed_there() {
    let bus: Vec<Vec<f32>> =
        (0..17).flat_map(|seed| crate::support::listening::pink_noise(72_000, seed)).collect();
    for (settings, id, hertz) in [
        ("bands=2 equalization=1", "crossover", 2500.0),
        ("bands=2 layout=ring8 compensation=on reference=4", "crossover", 60.0),
        ("bands=2 order=3 extra_w=on", "crossover", 900.0),
        ("layout=7.1.4", "subwoofer_crossover", 200.0),
        ("layout=5.1 subwoofers=added", "subwoofer_crossover", 40.0),
    ] {
        let inputs = 16 + usize::from(settings.contains("extra_w"));
        let setup = Setup { inputs, ..decoder(3, settings) };
        let (mut engine, slot) = (setup.engine().unwrap(), setup.values.slot(id));
        assert!(!setup.values.param(slot).structural);
        engine.render(&vec![vec![0.1; 640]; inputs]);
        engine.values_mut().set(slot, hertz);
        let mut designed = setup.with(&format!("{id}={hertz}")).unwrap().engine().unwrap();
        for (heard, wanted) in
            engine.render(&bus[..inputs]).iter().zip(designed.render(&bus[..inputs]))
        {
            let errors = heard.iter().zip(wanted).skip(60_000).map(|(a, b)| (a - b).abs());
            assert!(errors.fold(0.0, f32::max) < 2e-5, "{settings}");
        }
    }
    let filters = decoder(1, "bands=2 method=field_matching layout=ring8");
    assert_eq!(filters.design().unwrap().summary.built_on, [filters.values.slot("crossover")]);
}
