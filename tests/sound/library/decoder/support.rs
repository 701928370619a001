use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_stages::decoder::{Decoding, STAGE};
use periphon_test_support::FilesById;
use std::sync::Arc;

pub const RATE: f64 = 48e3;

/// A Decoder on an N3D bus, with nothing round its matrix that the settings do not ask for.
pub fn decoder(order: usize, settings: &str) -> Setup {
    let setup = Setup::new(&STAGE, RATE, Order(order).channels());
    let bare = "normalization=n3d limiter=off equalization=0 fold_height=off subwoofers=crossover";
    setup.with(bare).unwrap().with(settings).unwrap()
}

pub fn decoder_on(layout: Layout, order: usize, settings: &str) -> Setup {
    let mut setup = decoder(order, settings).with("layout=file").unwrap();
    setup.load("layout", Asset::new("test", Arc::new(layout)));
    setup
}

/// Loudspeakers at 2 m, from azimuths and elevations.
pub fn layout(angles: &[(f64, f64)]) -> Layout {
    let place =
        |(channel, &(azimuth, elevation))| Loudspeaker::new(channel, azimuth, elevation, 2.0);
    Layout::new("test", (1..).zip(angles).map(place).collect())
}

pub fn notes(setup: &Setup) -> String {
    setup.design().unwrap().summary.notes.join("\n")
}

pub fn horizon(count: usize) -> Vec<Direction> {
    (0..count).map(|i| Direction::from_degrees(360.0 * i as f64 / count as f64, 0.0)).collect()
}

/// The gains that a decoder with no filters really plays.
pub struct Played {
    pub layout: Layout,
    order: Order,
    /// By output, then by channel of the bus.
    matrix: Vec<Vec<f32>>,
}

impl Played {
    pub fn new(setup: &Setup) -> Self {
        let mut engine = setup.engine().unwrap();
        let impulse = |at| (0..setup.inputs).map(|frame| f32::from(frame == at)).collect();
        let matrix = engine.render(&(0..setup.inputs).map(impulse).collect::<Vec<_>>());
        let layout = engine.summary().report::<Decoding>().unwrap().layout.clone();
        Self { layout, order: Order::fitting(setup.inputs), matrix }
    }

    /// Of the main loudspeakers.
    pub fn gains(&self, source: Direction) -> Vec<f64> {
        let bus = harmonics(self.order, source);
        let gain = |row: &Vec<f32>| row.iter().zip(&bus).map(|(&a, b)| f64::from(a) * b).sum();
        self.layout.mains().map(|main| gain(&self.matrix[main.channel - 1])).collect()
    }

    pub fn energy(&self, source: Direction) -> f64 {
        self.gains(source).iter().map(|gain| gain * gain).sum()
    }

    /// The velocity vector for `power` 1, and the energy vector for 2.
    pub fn vector(&self, source: Direction, power: i32) -> Vector {
        let amounts: Vec<f64> = self.gains(source).iter().map(|gain| gain.powi(power)).collect();
        let parts =
            self.layout.mains().zip(&amounts).map(|(main, &a)| main.direction().vector() * a);
        parts.sum::<Vector>() / amounts.iter().sum::<f64>()
    }
}

/// Each output's impulse response to a source.
pub struct Responses {
    pub outputs: Vec<Vec<f32>>,
    pub latency: usize,
    sample_rate: f64,
}

impl Responses {
    pub fn new(setup: &Setup, source: Direction) -> Self {
        let mut engine = setup.engine().unwrap();
        let latency = engine.summary().latency;
        let impulse = |value: f64| {
            let mut channel = vec![0.0; latency + engine.tail() + 1];
            channel[0] = value as f32;
            channel
        };
        let bus = harmonics(Order::fitting(setup.inputs), source);
        let input: Vec<_> = bus.into_iter().map(impulse).collect();
        Self { outputs: engine.render(&input), latency, sample_rate: setup.sample_rate }
    }

    pub fn at(&self, hertz: f64) -> Vec<Complex64> {
        self.outputs.iter().map(|taps| fir::response(taps, hertz, self.sample_rate)).collect()
    }
}

pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
