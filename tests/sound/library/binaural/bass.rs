//! The built-in head's bass, for sources near and far.

use crate::support::listening::{RATE, play};
use periphon_dsp::filters::fir::response;
use periphon_dsp::spatial::Direction;
use periphon_dsp::units::gain_to_db;

/// On a rigid sphere in the limit of low frequencies, in closed form: a point source, its image and
/// the line of sinks behind that. `cosine` is of the angle between the ear and the source.
fn pressure_on_sphere(distance: f64, cosine: f64) -> f64 {
    let near = 0.0875 / distance;
    let path = (1.0 - 2.0 * near * cosine + near * near).sqrt();
    2.0 / path - ((path + near + 1.0) / (path - near + 1.0)).ln() / near
}

#[test]
fn the_ears_differ_in_the_bass_as_on_a_rigid_sphere() {
    let difference = |distance, y: f64| {
        gain_to_db(pressure_on_sphere(distance, y) / pressure_on_sphere(distance, -y))
    };
    assert!((difference(2.0, 1.0) - 1.1).abs() < 0.05 && (difference(0.5, 1.0) - 4.6).abs() < 0.05);
    let (mut impulse, mut worst) = (vec![vec![0.0; 4000]], 0f64);
    impulse[0][0] = 1.0;
    for (order, distance) in (1..=7).flat_map(|n| [0.5, 1.0, 2.0, 10.0].map(|r| (n, r))) {
        for (azimuth, elevation) in [(90.0, 0.0), (-40.0, 20.0), (120.0, -50.0)] {
            let place = format!("azimuth={azimuth} elevation={elevation} distance={distance}");
            let ears = play(&format!("source order={order} {place} binaural"), &impulse);
            let wanted =
                difference(distance, Direction::from_degrees(azimuth, elevation).vector().y);
            for hertz in [31.5, 63.0, 125.0, 200.0] {
                let [left, right] = [0, 1].map(|ear| response(&ears[ear], hertz, RATE).norm());
                worst = worst.max((gain_to_db(left / right) - wanted).abs());
            }
        }
    }
    println!("within {worst:.2} dB");
    assert!(worst < 1.0);
}
