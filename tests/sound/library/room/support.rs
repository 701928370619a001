//! Helpers for the tests of this folder.

use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_stages::room::{Capture, STAGE};
use periphon_test_support::{FilesById, room_file};
use std::f64::consts::TAU;

pub const RATE: f64 = 48_000.0;

pub type Audio = Vec<Vec<f32>>;

/// One input, and N3D out: plane waves with no air, from a source along the room's axes.
pub fn room(settings: &str) -> Setup {
    let plain = "normalization=n3d air=off near_field=off facing=manual";
    Setup::new(&STAGE, RATE, 1).with(plain).unwrap().with(settings).unwrap()
}

pub fn capture(pattern_order: usize, settings: &str) -> ResponseMatrix {
    let setup = Setup::new(&STAGE, RATE, 0).with(&format!("air=off {settings}")).unwrap();
    Capture::new(&setup, Order(pattern_order), None).unwrap().finish().unwrap()
}

/// With the source along the room's axes, and the responses at their own order.
pub fn measured(matrix: &ResponseMatrix, settings: &str) -> Setup {
    as_loaded(matrix, &format!("facing=manual lift=off {settings}"))
}

/// At its defaults, but for N3D out.
pub fn as_loaded(matrix: &ResponseMatrix, settings: &str) -> Setup {
    let setup = Setup::new(&STAGE, RATE, 1).with("normalization=n3d responses=file").unwrap();
    let mut setup = setup.with(settings).unwrap();
    setup.load("responses", room_file("room.wav", matrix.clone()));
    setup
}

/// A response to an impulse, from before its latency to the end of its tail.
pub struct Response {
    pub channels: Audio,
    pub latency: usize,
    pub sample_rate: f64,
}

impl Response {
    pub fn of(setup: &Setup) -> Self {
        Self::to(setup, &[1.0])
    }

    /// With an impulse of each height in each input.
    pub fn to(setup: &Setup, heights: &[f64]) -> Self {
        Self::after(0.0, setup, heights)
    }

    /// With the impulses some seconds into the song.
    pub fn after(seconds: f64, setup: &Setup, heights: &[f64]) -> Self {
        let mut engine = Setup { inputs: heights.len(), ..setup.clone() }.engine().unwrap();
        engine.reset();
        engine.render(&vec![vec![0.0; (seconds * setup.sample_rate) as usize]; heights.len()]);
        let latency = engine.summary().latency;
        let mut input = vec![vec![0.0; latency + engine.tail() + 1]; heights.len()];
        input.iter_mut().zip(heights).for_each(|(channel, &height)| channel[0] = height as f32);
        Self { channels: engine.render(&input), latency, sample_rate: setup.sample_rate }
    }

    /// Of each channel, without the latency.
    pub fn at(&self, hertz: f64) -> Vec<Complex64> {
        let step = Complex64::cis(-TAU * hertz / self.sample_rate);
        let value = |channel: &Vec<f32>| {
            channel.iter().rev().fold(Complex64::ZERO, |sum, &x| sum * step + f64::from(x))
        };
        self.channels.iter().map(|c| value(c) / step.powi(self.latency as i32)).collect()
    }

    pub fn frame(&self, seconds: f64) -> usize {
        (self.latency as f64 + seconds * self.sample_rate).round() as usize
    }

    pub fn between(&self, channel: usize, start: f64, end: f64) -> &[f32] {
        &self.channels[channel][self.frame(start)..self.frame(end)]
    }
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum()
}

pub fn decibels(energy_ratio: f64) -> f64 {
    10.0 * energy_ratio.log10()
}

pub fn error_db(actual: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let error: f64 = actual.iter().zip(expected).map(|(a, b)| (a - b).norm_sqr()).sum();
    decibels(error / expected.iter().map(Complex64::norm_sqr).sum::<f64>())
}

/// An image that was found by folding the room over its walls, one after another.
#[derive(Clone, Copy)]
pub struct Mirrored {
    pub position: Vector,
    /// −1 along each axis that is flipped.
    pub flips: Vector,
    pub gain: f64,
    pub bounces: usize,
}

/// The source and its images, with the walls in the order front, back, left, right, ceiling, floor.
pub fn mirror(
    size: Vector,
    source: Vector,
    absorptions: [f64; 6],
    bounces: usize,
) -> Vec<Mirrored> {
    let flips = Vector::repeat(1.0);
    let mut images = vec![Mirrored { position: source, flips, gain: 1.0, bounces: 0 }];
    let mut next = 0;
    while let Some(&parent) = images.get(next).filter(|image| image.bounces < bounces) {
        for (wall, absorption) in absorptions.into_iter().enumerate() {
            let (axis, side, mut image) = (wall / 2, [0.5, -0.5][wall % 2], parent);
            image.position[axis] = 2.0 * side * size[axis] - parent.position[axis];
            image.flips[axis] *= -1.0;
            image.gain *= (1.0 - absorption).sqrt();
            image.bounces += 1;
            if images.iter().rev().all(|known| (known.position - image.position).norm() > 1e-6) {
                images.push(image);
            }
        }
        next += 1;
    }
    images
}

/// The bus that images give at one frequency. `pattern` takes a direction along the room's axes.
pub fn field_of(
    images: &[Mirrored],
    listener: Vector,
    order: Order,
    hertz: f64,
    pattern: impl Fn(Direction) -> f64,
) -> Vec<Complex64> {
    let mut field = vec![Complex64::ZERO; order.channels()];
    for image in images {
        let offset = image.position - listener;
        let leaving = Direction::of(-offset.component_mul(&image.flips)).unwrap();
        let level = image.gain * pattern(leaving) * 2.0 / offset.norm();
        let wave = Complex64::cis(-TAU * hertz * offset.norm() / 343.0) * level;
        let harmonics = harmonics(order, Direction::of(offset).unwrap());
        field.iter_mut().zip(harmonics).for_each(|(sum, y)| *sum += wave * y);
    }
    field
}
