//! What a loaded file holds, for each kind of file.

use crate::harness::RATE;
use periphon_dsp::ears::{Biquad, BiquadShape, Correction, Head, Reverberation};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{
    Band, BandShape, Coordinates, Duty, Layout, Loudspeaker, StoredMatrix, Tuning,
};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::params::{Asset, Param};
use periphon_dsp::path::Drawing;
use periphon_dsp::pattern::directivity::{Directivity, Sound, Survey};
use periphon_dsp::pattern::{MeasuredPattern, PatternFile};
use periphon_dsp::responses::{Convention, ResponseMatrix, Responses};
use periphon_dsp::spatial::{Direction, Order, grid::spiral, harmonics::harmonics};
use periphon_stages::binaural::{Hrtf, Measurement, Measurements, Symmetry};
use periphon_stages::room::{self, Capture};
use periphon_test_support::{head_file, room_file};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// For a parameter that acts only on a SOFA file: the id that loads that, and what takes the usual
/// example's place.
pub fn from_sofa(param: &Param) -> Option<(&'static str, Asset)> {
    match param.id.as_str() {
        "pattern_colour" => {
            Some(("pattern", Asset::new("oboe", Arc::new(PatternFile::Directivity(directivity())))))
        }
        "response_harmonics" => {
            let set = Responses::new(vec![responses()], Convention::Sofa([true; 2], None)).unwrap();
            Some(("responses", Asset::new("hall", Arc::new(set))))
        }
        "room" => {
            let set = pulses(12, true);
            let hrtf = Hrtf::design(&set, Symmetry::AsMeasured).unwrap();
            let room = Some(Reverberation::of(&set, false).unwrap().unwrap());
            Some(("sofa", Asset::new("studio", Arc::new(Head { hrtf, room }))))
        }
        _ => None,
    }
}

/// An open path that rests at one place and passes through the centre.
fn drawing() -> Drawing {
    let points = [[1.0, 0.5, 0.0], [1.0, 0.5, 0.0], [0.0; 3], [-0.5, -1.0, 0.7]];
    Drawing::new(points.map(Into::into).into(), false).unwrap()
}

/// Order 2, and narrower in the treble.
fn directivity() -> Directivity {
    let places: Vec<_> = spiral(12).iter().map(|way| 1.5 * way.vector()).collect();
    let row = |x: f64| [0.1, 0.5].map(|narrowing| [(narrowing * x).exp() as f32, 0.0]).to_vec();
    let rows = places.iter().map(|place| row(place.x)).collect();
    let sound = Sound::Spectra { frequencies: vec![200.0, 3000.0], rows };
    Directivity::fit(&[Survey::new(places, sound)]).unwrap()
}

/// For the parameter of this id. Each is made once, when it is first asked for.
pub fn example(id: &str) -> Asset {
    static MADE: Mutex<BTreeMap<String, Asset>> = Mutex::new(BTreeMap::new());
    let make = || match id {
        "layout" => Asset::new("rig", Arc::new(rig())),
        "sofa" => head_file("head", head()),
        "pattern" => Asset::new("pattern", Arc::new(PatternFile::Responses(pattern()))),
        "geometry" => Asset::new("capsules", Arc::new(capsules())),
        "responses" => room_file("room", responses()),
        "headphones" => Asset::new("headphones", Arc::new(correction())),
        "path_points" => Asset::new("points", Arc::new(drawing())),
        _ => panic!("there is no example for {id}"),
    };
    MADE.lock().unwrap().entry(id.into()).or_insert_with(make).clone()
}

/// A ring, so that Focus can play it too. It has uneven distances, a gap in its channels, two
/// subwoofers, a matrix of its own, and a loudspeaker with its own delay and bands.
fn rig() -> Layout {
    let main = |channel: usize| {
        Loudspeaker::new(channel, 36.0 * channel as f64 - 190.0, 0.0, [2.4, 3.1, 2.8][channel % 3])
    };
    let mains: Vec<Loudspeaker> = (1..=10).map(main).collect();
    let gains = DMatrix::from_fn(mains.len(), 9, |row, column| {
        0.1 * harmonics(Order(2), mains[row].direction())[column]
    });
    let matrix = StoredMatrix::new(mains.iter().map(|main| main.channel).collect(), gains);
    let subwoofers = [(13, 50.0), (14, -50.0)].map(|(channel, azimuth)| Loudspeaker {
        duty: Duty::Subwoofer,
        ..Loudspeaker::new(channel, azimuth, -20.0, 3.0)
    });
    let layout = Layout::new("rig", mains.into_iter().chain(subwoofers).collect());
    let mut layout = Layout { matrix: Some(matrix), coordinates: Coordinates::Cartesian, ..layout };
    let bands = BandShape::ALL.iter().zip([90.0, 300.0, 6000.0]);
    let bands = bands.map(|(&shape, frequency)| Band::new(shape, frequency, 4.0, 1.5));
    layout.loudspeakers[0].tuning = Tuning::new(-1.3, bands.collect());
    layout
}

fn head() -> Arc<Hrtf> {
    Hrtf::design(&pulses(200, false), Symmetry::AsMeasured).unwrap()
}

/// Each ear hears one pulse, which is louder and earlier from its own side.
fn pulses(directions: usize, with_room: bool) -> Measurements {
    let mut random = fastrand::Rng::with_seed(2);
    let measure = |direction: Direction| {
        let sides = [direction.vector().y, -direction.vector().y];
        let ears = sides.map(|side| {
            let room = (0..3000 * i32::from(with_room))
                .map(|tap| 0.04 * (random.f32() - 0.5) * 0.998f32.powi(tap));
            [(1.0 + 0.5 * side) as f32].into_iter().chain(room).collect()
        });
        Measurement { direction, distance: 2.0, ears, delays: sides.map(|side| 60.0 - 12.0 * side) }
    };
    Measurements {
        sample_rate: RATE,
        responses: spiral(directions).into_iter().map(measure).collect(),
    }
}

/// A filter for one ear, and a curve for the other.
fn correction() -> Correction {
    let mut correction = Correction::default();
    correction.ears[0].biquads.push(Biquad::new(BiquadShape::Peak, 200.0, 4.0, 1.0).unwrap());
    correction.ears[1].curves.push(vec![[100.0, 3.0], [4000.0, -2.0]]);
    correction
}

/// Order 2, at a rate that has to be converted.
fn pattern() -> MeasuredPattern {
    let mut random = fastrand::Rng::with_seed(1);
    let mut response = |channel: usize| {
        let mut taps: Vec<f32> =
            (0..100).map(|tap| 0.2 * (random.f32() - 0.5) * 0.95f32.powi(tap)).collect();
        taps[0] += f32::from(channel == 0);
        taps
    };
    MeasuredPattern::new(44_100, (0..9).map(&mut response).collect()).unwrap()
}

fn capsules() -> Layout {
    let capsule = |(channel, to): (usize, Direction)| Loudspeaker::at(channel, 0.05 * to.vector());
    Layout::new("capsules", (1..).zip(spiral(20)).map(capsule).collect())
}

/// The first 50 ms of the default room.
fn responses() -> ResponseMatrix {
    let setup = Setup::new(&room::STAGE, RATE, 0).with("order=3").unwrap();
    Capture::new(&setup, Order(1), Some(0.05)).and_then(Capture::finish).unwrap()
}
