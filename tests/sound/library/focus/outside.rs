//! The way from far away, through the loudspeakers and into the hall.

use super::ring::{on, ring};
use crate::support::listening::{self, Chain, PERIOD};
use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, order_and_degree};
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_stages::source;

const RIGS: [&str; 6] = [
    "order=3",
    "order=3 horizontal=on",
    "output=speakers layout=sphere64",
    "output=speakers layout=dome45",
    "output=speakers layout=ring24",
    "output=speakers layout=ring24 line_sources=on",
];

fn heard(setup: &Setup, hertz: f64) -> Vec<Complex64> {
    Steady::through(setup, &[Complex64::ONE], hertz).amplitudes
}

#[test]
fn outside_on_the_bus_it_is_a_point_source() {
    let direction = Direction::from_degrees(50.0, -20.0);
    for (distance, hertz) in [(2.3, 300.0), (5.0, 60.0), (20.0, 700.0)] {
        let place = format!("azimuth=50 elevation=-20 distance={distance}");
        let bus = heard(&focus(&format!("outside=on normalization=n3d {place}")), hertz);
        let wanted = harmonics(Order(7), direction).into_iter().enumerate().map(|(channel, y)| {
            let at =
                |radius: f64| near_field(order_and_degree(channel).0, wavenumber(hertz) * radius);
            at(distance) / at(2.0) * y * 2.0 / distance
        });
        let error = error_db(&bus, &wanted.collect::<Vec<_>>());
        println!("{distance} m at {hertz} Hz: {error:.1} dB");
        assert!(error < -65.0);
    }
}

#[test]
fn outside_it_has_the_level_and_the_limits_of_source() {
    for settings in
        ["reference=far", "attenuation=0.3", "pattern=beam facing=manual yaw=150 radius=0.5"]
    {
        let settings = format!("order=3 azimuth=10 distance=20 {settings}");
        let source = Setup::new(&source::STAGE, RATE, 1).with(&settings).unwrap();
        let ours = focus(&format!("outside=on {settings}"));
        let error = error_db(&heard(&ours, 800.0), &heard(&source, 800.0));
        assert!(error < -30.0, "{settings}: {error:.1} dB");
    }
}

#[test]
fn inside_the_switch_changes_nothing() {
    for rig in RIGS {
        let [held, free] = ["off", "on"].map(|outside| {
            impulse_response(&focus(&format!("{rig} distance=1.9 azimuth=20 outside={outside}")))
        });
        assert!(held == free, "{rig}");
    }
}

#[test]
fn crossing_the_loudspeakers_keeps_the_loudness() {
    const DISTANCES: [f64; 5] = [1.8, 2.0, 2.1, 2.2, 2.6];
    let noise = listening::pink_noise(PERIOD + 4000, 1);
    let on_bus = listening::MONITORS.map(|monitor| ("order=5", monitor));
    let others = [
        ("order=1", "binaural"),
        ("order=3 pattern=beam", "binaural"),
        ("order=3 horizontal=on", "decoder layout=ring8"),
    ];
    let direct = RIGS[2..].iter().map(|&rig| (rig, ""));
    for (rig, monitor) in on_bus.into_iter().chain(others).chain(direct) {
        let mut end = None;
        let levels = DISTANCES.map(|distance| {
            let place = format!("azimuth=25 elevation=5 distance={distance}");
            let mut sound = listening::play(&format!("focus outside=on {rig} {place}"), &noise);
            if !monitor.is_empty() {
                sound = end.get_or_insert_with(|| Chain::new(monitor, sound.len())).play(&sound);
            }
            listening::loudness(&listening::last_period(&sound)) + gain_to_db(distance)
        });
        let range = highest(levels) + highest(levels.map(|level| -level));
        println!("{rig} {monitor}: {range:.2} LU");
        assert!(range < 0.5, "{levels:.2?}");
    }
}

/// A focus that faces away sends its waves in from a wide part of the rig, and a source from one spot.
/// The pressure at the centre and the loudspeakers' power cannot both stay the same then.
#[test]
fn a_focus_that_faces_past_the_centre_crosses_as_loud_there_and_with_no_click() {
    let noise = listening::pink_noise(PERIOD + 4000, 1);
    let loudness = |sound: &[Vec<f32>]| listening::loudness(&listening::last_period(sound));
    let range = |levels: [f64; 4]| highest(levels) + highest(levels.map(|level| -level));
    for rig in ["sphere36", "ring24"] {
        for (yaw, taper) in [(130, 1), (90, 1), (50, 1), (0, 1), (80, 0)] {
            let settings = format!(
                "outside=on output=speakers layout={rig} facing=manual yaw={yaw} taper={taper}"
            );
            let [near @ .., [_, far]] = [1.9, 2.1, 2.2, 2.4, 6.0].map(|distance| {
                let sound =
                    listening::play(&format!("focus {settings} distance={distance}"), &noise);
                let at_centre = |frame: usize| sound.iter().map(|feed| feed[frame]).sum();
                let centre = [(0..sound[0].len()).map(at_centre).collect()];
                [loudness(&sound), loudness(&centre)]
                    .map(|level| level + gain_to_db(distance / 2.0) - loudness(&noise))
            });
            let [power, pressure] = [0, 1].map(|measure| range(near.map(|both| both[measure])));
            let path =
                |time: f64| format!("distance={}", [1.0, 4.0, 0.5, 2.1][(4.0 * time) as usize]);
            let click = click_along(&focus(&settings), &[Complex64::ONE], path);
            println!("{settings}: {pressure:.2} LU, {power:.2} LU in all, {click:.0} dB");
            assert!(pressure < 1.5 && far.abs() < 0.2 && click < -50.0);
            assert!(power < 1.5 || yaw < 90);
        }
    }
}

#[test]
fn crossing_the_loudspeakers_gives_no_click() {
    let uneven = on(ring(24, |index| 1.8 + 0.2 * (index % 4) as f64), "");
    for (index, setup) in RIGS.map(focus).into_iter().chain([uneven]).enumerate() {
        let setup = setup.with("outside=on azimuth=25 distance=4").unwrap();
        let click = |path: &dyn Fn(f64) -> f64| {
            click_along(&setup, &[Complex64::ONE], |time| format!("distance={}", path(time)))
        };
        let flight = click(&|time| 0.5 + 7.0 * (time - 0.5).abs());
        let jumps = click(&|time| [4.0, 0.5, 20.0, 2.1, 0.0][(5.0 * time) as usize]);
        println!("rig {index}: {flight:.0} dB at 13 m/s, {jumps:.0} dB in jumps");
        assert!(flight < -70.0 && jumps < -55.0);
    }
}

/// Between the nearest and the farthest loudspeaker, a true source would have the paper's figure 2.
#[test]
fn among_uneven_loudspeakers_the_bass_does_not_soar() {
    for distance in [1.6, 2.0, 2.5, 3.0, 3.5] {
        let lines = ring(56, |index| [1.5, 2.0, 3.0][index % 3]);
        let setup = on(lines, &format!("outside=on attenuation=0 distance={distance}"));
        let level = gain_to_db(norm(&heard(&setup, 40.0)));
        assert!(level < 3.0, "{level:.1} dB at {distance} m");
    }
}
