//! The Decoder's monitor, against a direct sum of each loudspeaker's measured response.

use super::{KU100, design, measured, read};
use crate::measures::{Ears, delayed, fourier};
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::{
    Direction, Order, Rotation, Vector, grid::spiral, harmonics::harmonics,
};
use periphon_dsp::units::SPEED_OF_SOUND;
use periphon_stages::decoder::{Decoding, STAGE};
use periphon_test_support::FilesById;

const RATE: f64 = 48e3;
const SEATS: [([f64; 3], f64); 4] = [
    ([0.0; 3], 0.0),
    ([-1.2, 0.0, 0.0], 0.0),
    ([0.5, 0.9, 0.0], 40.0),
    ([-0.4, -0.7, 0.3], -110.0),
];
/// Spread evenly over the upper half.
const SOURCES: usize = 24;

/// From 125 Hz to 16 kHz, in decibels.
fn octaves(spectrum: &[Complex64]) -> [f64; 8] {
    std::array::from_fn(|band| {
        let edge = |side: f64| (5.0 * (band as f64 + side).exp2()).ceil().min(800.0) as usize;
        10.0 * spectrum[edge(-0.5)..edge(0.5)].iter().map(Complex64::norm_sqr).sum::<f64>().log10()
    })
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn the_monitor_is_the_sum_of_the_loudspeakers_measured_responses() {
    let set = read(KU100);
    let (head, spectra, fourier) = (design(&set), measured(&set), fourier(RATE));
    let nearest = |direction: Direction| {
        let closeness = |index: &usize| set.responses[*index].direction.dot(direction);
        &spectra[(0..spectra.len()).max_by(|a, b| closeness(a).total_cmp(&closeness(b))).unwrap()]
    };
    for (layout, order) in
        [("dome25", 5), ("sphere64", 7), ("sphere64", 1), ("ring8", 3), ("7.1.4", 3)]
    {
        let settings = format!("layout={layout} normalization=n3d method=allrad limiter=off");
        let setup = Setup::new(&STAGE, RATE, Order(order).channels()).with(&settings).unwrap();
        let mut plain = setup.engine().unwrap();
        let rig = plain.summary().report::<Decoding>().unwrap().layout.clone();
        let farthest = rig.real().map(|one| one.distance).fold(0.0, f64::max);
        let mut mean_between = 0.0;
        for ([x, y, z], yaw) in SEATS {
            let listener = format!("seat_x={x} seat_y={y} seat_z={z} yaw={yaw}");
            let monitor = format!("monitor=headphones sofa=file ear_equalization=off {listener}");
            let mut setup = setup.clone().with(&monitor).unwrap();
            setup.load("sofa", head.clone());
            let mut monitor = setup.engine().unwrap();
            let (mut level, mut between) = (0.0, 0.0);
            for source in spiral(2 * SOURCES).into_iter().filter(|one| one.elevation() > 0.0) {
                let gains = harmonics(Order(order), source);
                let click = |gain: f64| [&[gain as f32][..], &[0.0; 9000]].concat();
                let bus: Vec<_> = gains.into_iter().map(click).collect();
                let [feeds, ears] = [&mut plain, &mut monitor].map(|engine| {
                    engine.reset();
                    engine.render(&bus)
                });
                let mut sum: Ears = [(); 2].map(|()| vec![Complex64::ZERO; fourier.bins()]);
                for one in rig.real() {
                    let way = one.position() - Vector::new(x, y, z);
                    let seen =
                        Rotation::from_degrees(-yaw, 0.0, 0.0).turn(Direction::of(way).unwrap());
                    let feed = fourier.spectrum(&feeds[one.channel - 1]);
                    let arriving = delayed(feed, way.norm() / SPEED_OF_SOUND);
                    for (sum, ear) in sum.iter_mut().zip(nearest(seen)) {
                        for ((sum, ear), arriving) in sum.iter_mut().zip(ear).zip(&arriving) {
                            *sum += ear * arriving * farthest / way.norm();
                        }
                    }
                }
                let [left, right] = [0, 1].map(|ear| {
                    let (ours, wanted) =
                        (octaves(&fourier.spectrum(&ears[ear])), octaves(&sum[ear]));
                    std::array::from_fn::<f64, 8, _>(|band| ours[band] - wanted[band])
                });
                for (left, right) in left.into_iter().zip(right) {
                    level += (left.abs() + right.abs()) / (16 * SOURCES) as f64;
                    between += (left - right).abs() / (8 * SOURCES) as f64;
                }
            }
            println!(
                "{layout}, order {order}, {listener}: {level:.2} dB, {between:.2} dB between the ears"
            );
            assert!(level < 1.0 && between < 1.2);
            mean_between += between / SEATS.len() as f64;
        }
        assert!(mean_between < 0.75);
    }
}
