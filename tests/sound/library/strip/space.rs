//! The regions, the zoom and the warp.

use super::strip;
use crate::support::bus::{arrival, encoded, sum, white_noise, worst_error};
use crate::support::coefficients::random_direction;
use crate::support::listening::{
    self, Chain, MONITORS, PERIOD, last_period, level, loudness, pink_noise,
};
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::{Direction, Order, grid::spiral};
use periphon_stages::strip::{STAGE, moved, played_width};

/// The change in the bus's energy, in decibels.
fn change(settings: &str, order: usize, direction: Direction) -> f64 {
    let bus = encoded(&[0.1; 64], order, direction);
    level(&strip(settings, &bus)) - level(&bus)
}

fn region_at(number: usize, centre: Direction) -> String {
    format!(
        "region{number}_azimuth={} region{number}_elevation={}",
        centre.azimuth(),
        centre.elevation()
    )
}

#[test]
fn a_source_at_a_regions_centre_gets_its_gain_and_one_outside_keeps_its_own() {
    let mut random = fastrand::Rng::with_seed(4);
    for (order, width) in
        [(1, 90.0), (2, 30.0), (3, 90.0), (5, 200.0), (7, 10.0), (7, 90.0), (10, 60.0)]
    {
        let centre = random_direction(&mut random);
        let place = format!("{} region3_width={width}", region_at(3, centre));
        let clear = played_width(width, Order(order)) / 2.0 + 200.0 / (order + 1) as f64;
        let outside: Vec<_> = spiral(40)
            .into_iter()
            .chain([-centre])
            .filter(|other| other.angle_to(centre) > clear)
            .collect();
        for gain in [12.0, -12.0, -40.0] {
            let settings = format!("{place} region3_gain={gain}");
            let own = change(&settings, order, centre) - gain;
            let others = outside
                .iter()
                .map(|&other| change(&settings, order, other).abs())
                .fold(0.0, f64::max);
            println!("order {order}, {width}°, {gain} dB: {own:.2} dB off, others {others:.2} dB");
            // A boost also raises the side lobes that other sources have in the region.
            let bound = if gain > 0.0 { 1.6 } else { 0.4 };
            assert!(own.abs() < 0.1 && others < bound && !outside.is_empty());
        }
    }
}

#[test]
fn the_width_is_the_full_angle() {
    for (order, width) in [(5, 120.0), (7, 70.0), (7, 180.0), (10, 250.0)] {
        let settings = format!("region1_width={width} region1_gain=-60");
        let at = |azimuth: f64| change(&settings, order, Direction::from_degrees(azimuth, 0.0));
        let readings = [-25.0, 0.0, 25.0].map(|offset| at(width / 2.0 + offset));
        println!("order {order}, {width}°: {readings:.1?} dB inside, on the rim and outside");
        assert!(readings[0] < -11.0 && (-4.0..-1.5).contains(&readings[1]) && readings[2] > -0.6);
    }
}

#[test]
fn solos_add_up_and_keep_their_regions_gains() {
    let [front, left, back] = [0.0, 90.0, 180.0].map(|azimuth| {
        encoded(&white_noise(256, azimuth as u64), 7, Direction::from_degrees(azimuth, 0.0))
    });
    let scene = sum(&sum(&front, &left), &back);
    for (settings, expected) in [
        ("region1_solo=on", front.clone()),
        ("region1_solo=on region3_solo=on", sum(&front, &back)),
        ("region3_solo=on region3_gain=6.0206", sum(&back, &back)),
    ] {
        let error = worst_error(&strip(settings, &scene), &expected);
        assert!(error < -20.0, "{settings}: {error:.1} dB");
    }
}

#[test]
fn the_zoom_and_the_warp_move_sources_as_their_formulas_say() {
    // tan(θ′/2) = 3^zoom · tan(θ/2) from the zoom's direction, and tan(e′) = tan(e) / 3^warp.
    for (settings, from, to) in [
        ("zoom=1", [30.0, 0.0], [77.6, 0.0]),
        ("zoom=-1", [90.0, 0.0], [36.9, 0.0]),
        ("zoom=0.5 zoom_azimuth=90", [0.0, 0.0], [-30.0, 0.0]),
        ("zoom=-0.5 zoom_elevation=90", [-40.0, 0.0], [-40.0, 30.0]),
        ("warp=1", [120.0, 45.0], [120.0, 18.4]),
        ("warp=-0.5", [120.0, -30.0], [120.0, -45.0]),
    ] {
        let [from, to] =
            [from, to].map(|[azimuth, elevation]| Direction::from_degrees(azimuth, elevation));
        let values = Setup::new(&STAGE, 48e3, 1).with(settings).unwrap().values;
        assert!(moved(from, &values).angle_to(to) < 0.1, "{settings}");
        let errors = [3, 7, 10]
            .map(|order| arrival(&strip(settings, &encoded(&[0.1; 64], order, from))).angle_to(to));
        println!("{settings}: {errors:.1?}°");
        assert!(errors[0] < 7.0 && errors[1] < 0.5 && errors[2] < 0.6);
    }
}

/// Against a source that is panned to the new place, since domes and heads differ by direction.
#[test]
fn the_zoom_and_the_warp_keep_the_loudness_of_every_source() {
    let noise = pink_noise(2 * PERIOD, 1);
    for order in [1, 3, 7] {
        let mut monitors =
            [MONITORS[0], MONITORS[2]].map(|end| Chain::new(end, (order + 1) * (order + 1)));
        for settings in ["zoom=0.4", "zoom=1", "zoom=-1", "warp=1", "warp=-1"] {
            let values = Setup::new(&STAGE, 48e3, 1).with(settings).unwrap().values;
            let mut worst = [0f64; 2];
            for [azimuth, elevation] in
                [[0.0, 10.0], [40.0, 30.0], [100.0, 15.0], [-170.0, 20.0], [0.0, 75.0]]
            {
                let to = moved(Direction::from_degrees(azimuth, elevation), &values);
                let [warped, panned] = [
                    format!("azimuth={azimuth} elevation={elevation} strip {settings}"),
                    format!("azimuth={} elevation={}", to.azimuth(), to.elevation()),
                ]
                .map(|rest| listening::play(&format!("encoder order={order} {rest}"), &noise));
                for (monitor, worst) in monitors.iter_mut().zip(&mut worst) {
                    let [warped, panned] =
                        [&warped, &panned].map(|bus| loudness(&last_period(&monitor.play(bus))));
                    *worst = worst.max((warped - panned).abs());
                }
            }
            println!(
                "order {order}, {settings}: within {worst:.2?} LU on the dome and on headphones"
            );
            assert!(worst[0] < 1.2 && worst[1] < 2.1);
        }
    }
}
