use periphon_dsp::filters::{delay::DelayLine, fir, near_field};
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::{gain_to_db, wavenumber};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

fn impulse_response(sections: &[Section], ticks: usize) -> (Vec<f32>, FilterBank) {
    let mut bank = FilterBank::new(1, sections.len());
    sections.iter().enumerate().for_each(|(index, &section)| bank.set(0, index, section));
    let mut lanes = Lane::silent(ticks);
    lanes[0][0] = 1.0;
    lanes.chunks_mut(1).for_each(|lane| bank.process(lane, Span::WHOLE));
    (lanes.iter().flat_map(|lane| lane.0).collect(), bank)
}

#[test]
fn sections_play_their_stated_response_and_come_to_rest() {
    let rate = 48e3;
    let at_the_corner = [
        (Section::low_pass(900.0, 2.0, rate), 2.0),
        (Section::high_pass(900.0, FRAC_1_SQRT_2, rate), FRAC_1_SQRT_2),
        (Section::all_pass(900.0, 0.5, rate), 1.0),
        (Section::low_shelf(900.0, 4.0, rate), 2.0),
        (Section::high_shelf(900.0, 0.25, rate).scaled(3.0), 1.5),
        (Section::prototype([1.0, 0.0, 0.0], [1.0, 1.0, 0.0], 900.0, rate), FRAC_1_SQRT_2),
    ];
    for (section, gain) in at_the_corner {
        assert!((section.response(900.0, rate).norm() - gain).abs() < 1e-9, "{section:?}");
        let (response, bank) = impulse_response(&[section], 50);
        assert!(bank.is_at_rest());
        for frequency in [0.0, 50.0, 900.0, 20e3] {
            let error =
                fir::response(&response, frequency, rate) - section.response(frequency, rate);
            assert!(error.norm() < 1e-5, "{section:?} at {frequency} Hz");
        }
    }
}

#[test]
fn near_field_sections_match_the_hankel_functions() {
    let radii = [(Some(1.5), Some(2.0)), (Some(3.0), Some(2.0)), (None, Some(4.0)), (None, None)];
    for (n, (distance, reference)) in (0..=10).flat_map(|n| radii.map(|radii| (n, radii))) {
        let sections = near_field::sections(n, distance, reference, 1e3, 192e3);
        let (response, _) = impulse_response(&sections, 600);
        for frequency in [20.0, 100.0, 400.0, 1500.0] {
            let f = |r: Option<f64>| near_field(n, wavenumber(frequency) * r.unwrap_or(1e30));
            let expected = f(distance) / f(reference);
            let error = (fir::response(&response, frequency, 192e3) - expected).norm();
            assert!(error < 1e-3 * expected.norm() + 1e-5, "order {n} at {frequency} Hz");
        }
    }
}

#[test]
fn the_boost_limit_caps_the_bass() {
    for (n, reference) in (1..=10).flat_map(|n| [(n, Some(2.0)), (n, None)]) {
        let sections = near_field::sections(n, Some(0.3), reference, 4.0, 48e3);
        let gain = |hertz| sections.iter().map(|s| s.response(hertz, 48e3).norm()).product::<f64>();
        assert!((gain(0.0) - 4.0).abs() < 1e-9, "order {n}");
        assert!((1..200).all(|step| gain(f64::from(step * step) * 0.5) < 4.0), "order {n}");
    }
}

/// The worst error of a sine that is read at `start + speed·t` frames.
fn delay_error(cycles_per_frame: f64, start: f64, speed: f64) -> f64 {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut line, mut worst) = (DelayLine::new(3000), 0.0f64);
    let sine = |time: f64| (TAU * cycles_per_frame * time).sin();
    let delay = |frame: f64| start + speed * (frame - (64 * TICK - 1) as f64).max(0.0);
    for first in (0..120 * TICK).step_by(TICK).map(|frame| frame as f64) {
        let input = Lane(std::array::from_fn(|frame| sine(first + frame as f64) as f32));
        let cut = random.usize(1..TICK);
        for span in [Span { start: 0, end: cut }, Span { start: cut, end: TICK }] {
            let mut output = Lane::SILENT;
            line.write(&input, span);
            line.read(delay(first - 1.0), delay(first + 63.0), &mut output, span);
            for frame in span.range().filter(|_| first > 3100.0) {
                let time = first + frame as f64;
                worst = worst.max((f64::from(output[frame]) - sine(time - delay(time))).abs());
            }
        }
    }
    gain_to_db(worst)
}

#[test]
fn a_moving_tap_reads_the_signal_between_frames() {
    for (start, speed) in [(11.3, 0.0), (20.0, 0.0013), (2900.0, -0.058), (50.0, 0.7)] {
        for (cycles_per_frame, limit) in [(0.02, -85.0), (0.2, -80.0), (0.38, -70.0)] {
            let error = delay_error(cycles_per_frame, start, speed);
            println!("{cycles_per_frame} cycles a frame at speed {speed}: {error:.1} dB");
            assert!(error < limit, "{cycles_per_frame} at speed {speed}: {error} dB");
        }
    }
}

#[test]
fn whole_delays_are_exact_over_the_whole_range() {
    for delay in [DelayLine::SHORTEST, 64.0, 3000.0] {
        assert!(delay_error(0.47, delay, 0.0) < -115.0, "{delay} frames");
    }
}
