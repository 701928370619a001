//! The diffuse tail: its decay, level, density, colour and diffuseness.

use super::support::*;
use crate::support::decay::{band_power, decay_time, echo_density, flatness, spectrum};
use periphon_dsp::engine::Setup;
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::spatial::Vector;
use periphon_stages::room::{Echogram, STAGE};
use periphon_test_support::ById;
use std::f64::consts::{PI, SQRT_2};

const EVEN: &str = "decay_low=1.2 decay=1.2 decay_high=1.2 damping=0";
const ALONE: &str = "direct=off reflections_gain=-60";

fn octave_power(response: &Response, centre: f64) -> Vec<f64> {
    band_power(&response.channels, response.sample_rate, centre, SQRT_2)
}

/// The textbook's 0.161·V/A.
fn sabine(setup: &Setup) -> f64 {
    let [length, width, height] = ["length", "width", "height"].map(|id| setup.values.number(id));
    let walls = [
        (["front", "back"], width * height),
        (["left", "right"], length * height),
        (["ceiling", "floor"], length * width),
    ];
    let absorption = |wall: &str| setup.values.number(&format!("absorption_{wall}"));
    let area =
        |([one, other], area): ([&str; 2], f64)| area * (absorption(one) + absorption(other));
    0.161 * length * width * height / walls.into_iter().map(area).sum::<f64>()
}

#[test]
fn each_band_decays_in_the_time_that_is_set() {
    // An editor keeps the source in front of the listener, wherever the preset puts that.
    let as_heard = |settings: &str| {
        let [x, y, z] =
            ["x", "y", "z"].map(|axis| room(settings).values.number(&format!("listener_{axis}")));
        format!("{settings} source_x={} source_y={y} source_z={z}", x + 2.0)
    };
    let presets = Vec::from_iter(STAGE.presets.iter().map(|preset| as_heard(preset.settings)));
    let presets = presets.iter().map(|settings| (settings.as_str(), RATE));
    let others = [
        ("decay_low=3 decay=1 decay_high=0.4", 44_100.0),
        ("decay_low=0.5 decay=2 decay_high=0.7", RATE),
        ("decay_low=1.5 decay=0.6 decay_high=1.5", RATE),
        ("decay_low=0.3 decay=0.3 decay_high=0.3 reflections=6", 192_000.0),
        ("reflections=0", RATE),
        ("decay=4", RATE),
        ("length=8 width=6 height=3 absorption_floor=0.1", RATE),
    ];
    for (settings, sample_rate) in presets.chain(others) {
        let setup = Setup { sample_rate, ..room(&format!("{settings} {ALONE} order=2 air=off")) };
        // A long tail changes slowly, so a response is one draw among many, as in a real hall.
        let draws =
            [0.0, 0.9, 2.3].map(|seconds| Response::after(seconds, &setup, &[1.0]).channels);
        let response = Response { channels: draws.concat(), latency: 0, sample_rate };
        let values = &setup.values;
        let middle = values
            .unless_auto(periphon_stages::room::PARAMS.decays[1])
            .unwrap_or_else(|| sabine(&setup));
        let errors =
            [("decay_low", 125.0, 7.0 / 6.0), ("decay", 1e3, 1.0), ("decay_high", 8e3, 2.0 / 3.0)]
                .map(|(id, hertz, ratio)| {
                    let wanted = if values.is_auto(values.slot(id)) {
                        ratio * middle
                    } else {
                        values.number(id)
                    };
                    100.0
                        * (decay_time(&octave_power(&response, hertz), sample_rate) / wanted - 1.0)
                });
        println!("{errors:.1?} % for {settings}");
        assert!(errors.iter().all(|error| error.abs() < 3.2), "{settings}: {errors:.1?} %");
    }
}

#[test]
fn decay_scale_multiplies_the_decay_of_every_band() {
    for (scale, order) in [(0.25, 7), (0.5, 3), (2.0, 1), (4.0, 1)] {
        let response =
            Response::of(&room(&format!("{ALONE} order={order} decay=1.2 decay_scale={scale}")));
        let errors = [(1.4, 125.0), (1.2, 1000.0), (0.8, 8000.0)].map(|(usual, hertz)| {
            100.0 * (decay_time(&octave_power(&response, hertz), RATE) / (scale * usual) - 1.0)
        });
        println!("{errors:.1?} % at {scale}");
        let limits = [3.0, 3.0, if scale < 0.3 { 9.5 } else { 3.0 }];
        assert!(
            errors.iter().zip(limits).all(|(error, limit)| error.abs() < limit),
            "{scale}: {errors:.1?} %"
        );
    }
}

/// ISO 9613-1 at 20 °C and 50% humidity, in hertz and decibels a kilometre.
const AIR: [(f64, f64); 4] = [(1000.0, 4.7), (4000.0, 29.7), (8000.0, 105.0), (16_000.0, 364.0)];

#[test]
fn air_shortens_the_treble_as_in_a_real_room() {
    for sample_rate in [44_100.0, 96_000.0] {
        let settings = format!("{ALONE} order=1 decay_low=4 decay=4 decay_high=4 air=on");
        let response = Response::of(&Setup { sample_rate, ..room(&settings) });
        for (hertz, loss) in AIR {
            let power = band_power(&response.channels, sample_rate, hertz, 12.0);
            let (actual, real) = (decay_time(&power, sample_rate), 60.0 / (15.0 + 0.343 * loss));
            println!("{hertz} Hz: {actual:.2} s for {real:.2} s");
            // One section for a whole delay line falls short in the top octave.
            let tolerance = if hertz < 10e3 { 0.07 } else { 0.3 };
            assert!(
                (actual / real - 1.0).abs() < tolerance,
                "{hertz} Hz: {actual:.2} s for {real:.2} s"
            );
        }
    }
}

#[test]
fn air_dulls_a_path_by_its_length() {
    let path = "order=0 tail=off reflections=0 length=40 source_x=15 listener_x=-15";
    let [dry, humid] = ["off", "on"].map(|air| Response::of(&room(&format!("{path} air={air}"))));
    for (hertz, loss) in &AIR[..3] {
        let taken = decibels(dry.at(*hertz)[0].norm_sqr() / humid.at(*hertz)[0].norm_sqr());
        assert!((taken - 0.03 * loss).abs() < 0.3, "{hertz} Hz: {taken:.2} dB");
    }
}

/// A diffuse field's N3D channels are equally strong and uncorrelated.
#[test]
fn the_tail_is_diffuse_at_every_order() {
    for settings in ["order=3", "order=7 pattern=beam yaw=90", "order=10"] {
        let response = Response::of(&room(&format!("{EVEN} {ALONE} {settings}")));
        let (start, end) = (response.frame(0.2), response.frame(0.6));
        // Undoing the decay lets every frame count alike.
        let lifts: Vec<f64> =
            (start..end).map(|frame| 1e3f64.powf(frame as f64 / RATE / 1.2)).collect();
        let signals = DMatrix::from_fn(end - start, response.channels.len(), |frame, channel| {
            f64::from(response.channels[channel][start + frame]) * lifts[frame]
        });
        let mut covariance = signals.transpose() * &signals;
        covariance /= covariance.diagonal().mean();
        let unevenness = covariance.diagonal().map(|power| decibels(power).abs()).max();
        covariance.fill_diagonal(0.0);
        let correlation = covariance.abs().max();
        let flow = covariance.view((0, 1), (1, 3)).norm() / 3f64.sqrt();
        println!(
            "{settings}: {unevenness:.2} dB, correlation {correlation:.3}, diffuseness {:.3}",
            1.0 - flow
        );
        assert!(unevenness < 0.2 && correlation < 0.04 && flow < 0.03, "{settings}");
    }
}

#[test]
fn the_echoes_become_as_dense_as_noise() {
    for (preset, seconds) in [(0, 0.12), (1, 0.06), (2, 0.3)] {
        let response = Response::of(&room(&format!("{} order=0", STAGE.presets[preset].settings)));
        let at = |start: f64| echo_density(response.between(0, start, start + 0.02));
        println!("{:.2?}", (0..20).map(|step| at(0.02 * f64::from(step))).collect::<Vec<_>>());
        let least = (0..10).map(|step| at(seconds + 0.02 * f64::from(step))).fold(1.0, f64::min);
        println!("at least {least:.3} from {seconds} s");
        assert!(
            least > if preset == 0 { 0.9 } else { 0.85 },
            "{}: {least:.2}",
            STAGE.presets[preset].name
        );
    }
}

#[test]
fn the_tail_is_uncoloured() {
    let response = Response::of(&room(&format!("{EVEN} {ALONE} order=3")));
    let size = 1 << 17;
    let powers =
        |channel: &Vec<f32>| spectrum(channel, size).iter().map(|bin| bin.norm_sqr()).collect();
    let powers: Vec<Vec<f64>> = response.channels.iter().map(powers).collect();
    let bins = |low: f64, high: f64| {
        (low / RATE * size as f64) as usize..(high / RATE * size as f64) as usize
    };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;

    let all = &powers[0][bins(50.0, 16_000.0)];
    let flatness = flatness(&response.channels[0], RATE);
    let highest = decibels(all.iter().fold(0.0, |peak: f64, &power| peak.max(power)) / mean(all));
    let third = |step: i32| {
        let edges = [step, step + 1].map(|edge| 56.0 * 2f64.powf(f64::from(edge) / 3.0));
        let bands: Vec<f64> =
            powers.iter().map(|power| mean(&power[bins(edges[0], edges[1])])).collect();
        decibels(mean(&bands) / mean(all))
    };
    let ripple = (0..24).map(third).fold(0.0, |worst: f64, db| worst.max(db.abs()));
    println!("flatness {flatness:.3}, highest peak {highest:.1} dB, thirds within {ripple:.2} dB");
    assert!(flatness > 0.545 && highest < 13.0 && ripple < 0.85);
}

#[test]
fn a_long_tail_is_as_flat_as_noise_unless_it_is_held_still() {
    let flatness = |decay: f64, motion: &str| {
        let bands = format!("decay_low={decay} decay={decay} decay_high={decay} damping=0");
        let setup = room(&format!("{bands} {ALONE} order=0 tail_motion={motion}"));
        flatness(&Response::of(&setup).channels[0], RATE)
    };
    let (moving, still) =
        ([2.0, 3.0, 5.0, 12.0, 30.0].map(|decay| flatness(decay, "on")), flatness(12.0, "off"));
    println!("{moving:.3?}, and {still:.3} at 12 s with no motion");
    assert!(moving.iter().all(|&flatness| flatness > 0.525) && still < 0.45);
}

/// The walls and the decay agree here, so the whole response should be that of very many images.
#[test]
fn the_tail_carries_on_where_the_reflections_end() {
    let (size, absorption) = (Vector::new(12.0, 10.0, 8.0), 0.15);
    let (source, listener) = (Vector::new(2.5, -0.7, -1.0), Vector::new(-1.5, 0.7, -1.6));
    let surface = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x);
    let eyring = 0.161 * size.product() / (-surface * f64::ln(1.0 - absorption));
    let images = mirror(size, source, [absorption; 6], 14);
    for reflections in [24, 62, 230] {
        let mut setup = room(&format!(
            "order=3 doppler=on damping=0 length=12 width=10 height=8 source_x=2.5 source_y=-0.7 \
             listener_z=-1.6 absorption_floor=0.15 reflections={reflections}"
        ));
        for id in ["decay_low", "decay", "decay_high"] {
            setup.values.set(setup.values.slot(id), eyring);
        }
        let response = Response::of(&setup);
        let difference = |window: i32| {
            let times = 0.04 * f64::from(window)..0.04 * f64::from(window + 1);
            let distances =
                images.iter().map(|image| (image.gain, (image.position - listener).norm()));
            let inside = distances.filter(|(_, distance)| times.contains(&(distance / 343.0)));
            let expected: f64 =
                inside.map(|(gain, distance)| (2.0 * gain / distance).powi(2)).sum();
            let channels =
                (0..16).map(|channel| energy(response.between(channel, times.start, times.end)));
            decibels(channels.sum::<f64>() / 16.0 / expected)
        };
        let differences: Vec<f64> = (0..6).map(difference).collect();
        println!("{reflections}: {differences:.1?} dB");
        assert!(differences.iter().all(|db| db.abs() < 1.2), "{reflections}: {differences:.1?}");
    }
}

#[test]
fn the_late_level_follows_from_volume_and_decay_for_any_pattern_of_equal_power() {
    let hard = "absorption_front=0 absorption_back=0 absorption_left=0 absorption_right=0 \
        absorption_ceiling=0 absorption_floor=0";
    for (length, heights) in [(8.0, &[1.0][..]), (32.0, &[1.0]), (16.0, &[0.0, 0.6, 0.0, 0.8])] {
        let setup = room(&format!(
            "{EVEN} {ALONE} {hard} order=1 doppler=on pattern=input radius=5 length={length}"
        ));
        let heard = energy(Response::to(&setup, heights).between(0, 0.5, 1.2));
        let rate = 13.8155 / 1.2;
        let expected = 4.0 * 4.0 * PI * 343.0 / (length * 66.0) * (-rate * 0.5f64).exp() / rate;
        let drawn = Echogram::new(&setup.values).tail_level(0.5).powi(2) / 0.002 / rate;
        println!("{length} m: {:.2} dB", decibels(heard / expected));
        assert!(decibels(heard / expected).abs() < 1.0 && decibels(drawn / expected).abs() < 0.01);
    }
}

#[test]
fn a_tiny_room_with_a_long_decay_is_not_deafening() {
    let setup = room(&format!("{ALONE} order=0 length=2 width=2 height=2 decay=4 decay_high=4"));
    let level = decibels(energy(&Response::of(&setup).channels[0]));
    assert!((6.0..12.0).contains(&level), "{level:.1} dB");
}

#[test]
fn the_tail_gain_acts_on_what_already_rings() {
    let later = |gain: &str| {
        let mut engine = room("order=0").engine().unwrap();
        engine.render(&[[vec![1.0], vec![0.0; 12_000]].concat()]);
        engine.values_mut().set_text("tail_gain", gain).unwrap();
        energy(&engine.render(&[vec![0.0; 12_000]])[0][8000..])
    };
    assert!((decibels(later("-20") / later("0")) + 20.0).abs() < 0.01);
}
