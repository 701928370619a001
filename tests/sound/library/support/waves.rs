//! Steady tones and the fields that they make, for Focus, Walk, the shift and the pictures.

use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::field::{Field, Window};
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, Vector, weights::Geometry};
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_stages as stages;
use std::f64::consts::{PI, TAU};

pub const RATE: f64 = 48_000.0;

pub type Audio = Vec<Vec<f32>>;

pub fn plane_wave(order: Order, direction: Direction) -> Vec<Complex64> {
    harmonics(order, direction).iter().map(Complex64::from).collect()
}

pub fn tones(amplitudes: &[Complex64], frequency: f64, rate: f64, frames: usize) -> Audio {
    let turns: Vec<_> =
        (0..frames).map(|frame| Complex64::cis(TAU * frequency * frame as f64 / rate)).collect();
    amplitudes.iter().map(|a| turns.iter().map(|turn| (a * turn).re as f32).collect()).collect()
}

/// What comes out for a steady tone.
pub struct Steady {
    /// Without the latency.
    pub amplitudes: Vec<Complex64>,
    /// The level of everything else in the output, relative to the tone.
    pub residue_db: f64,
}

impl Steady {
    /// Reads the last tenth of a second, so `frequency` is a multiple of 10 Hz.
    pub fn of(output: &Audio, frequency: f64, rate: f64, latency: usize) -> Self {
        let (frames, length) = (output[0].len(), rate as usize / 10);
        let turn = |frame: usize| Complex64::cis(TAU * frequency * (frame - latency) as f64 / rate);
        let turns: Vec<_> = (frames - length..frames).map(turn).collect();
        let (mut residue, mut energy) = (0.0, 0.0);
        let amplitude = |channel: &Vec<f32>| {
            let pairs = || channel[frames - length..].iter().map(|&x| f64::from(x)).zip(&turns);
            let sum: Complex64 = pairs().map(|(x, turn)| x * turn.conj()).sum();
            let amplitude = 2.0 * sum / length as f64;
            residue += pairs().map(|(x, turn)| (x - (amplitude * turn).re).powi(2)).sum::<f64>();
            energy += pairs().map(|(x, _)| x * x).sum::<f64>();
            amplitude
        };
        let amplitudes = output.iter().map(amplitude).collect();
        Self { amplitudes, residue_db: 10.0 * (residue / energy).log10() }
    }

    pub fn through(setup: &Setup, input: &[Complex64], frequency: f64) -> Self {
        let (mut engine, rate) = (setup.engine().unwrap(), setup.sample_rate);
        let latency = engine.summary().latency;
        let frames = latency + engine.tail() + rate as usize / 10;
        Self::of(&engine.render(&tones(input, frequency, rate, frames)), frequency, rate, latency)
    }
}

pub fn norm(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// The level of the difference, relative to `expected`.
pub fn error_db(actual: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let difference: Vec<_> = actual.iter().zip(expected).map(|(a, b)| a - b).collect();
    gain_to_db(norm(&difference) / norm(expected))
}

/// The highest of some readings, or NaN if any is.
pub fn highest(readings: impl IntoIterator<Item = f64>) -> f64 {
    readings
        .into_iter()
        .map(|x| if x.is_nan() { f64::NAN } else { x })
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The largest step or corner in dB against the peak: a fourth difference, which a low tone
/// hardly moves.
pub fn click_db(audio: &Audio, start: usize) -> f64 {
    let difference = |x: &[f32]| f64::from(x[0] - 4.0 * (x[1] + x[3]) + 6.0 * x[2] + x[4]).abs();
    let step =
        highest(audio.iter().flat_map(|channel| channel[start..].windows(5)).map(difference));
    gain_to_db(step / 3.0 / highest(audio.iter().flatten().map(|&x| f64::from(x).abs())))
}

/// Plays a 200 Hz tone for half a second, with the settings that `path` gives for times 0 to 1.
pub fn click_along(setup: &Setup, input: &[Complex64], path: impl Fn(f64) -> String) -> f64 {
    const BLOCK: usize = 128;
    const BLOCKS: usize = 200;
    let mut engine = setup.engine().unwrap();
    let input = tones(input, 200.0, RATE, BLOCK * BLOCKS);
    let mut output = vec![vec![0.0; BLOCK * BLOCKS]; engine.summary().output.channels()];
    for block in 0..BLOCKS {
        let now = setup.clone().with(&path(block as f64 / BLOCKS as f64)).unwrap();
        engine.values_mut().copy_from(&now.values);
        let range = block * BLOCK..(block + 1) * BLOCK;
        engine.process(&mut periphon_dsp::engine::Planar {
            input: &input,
            output: &mut output,
            range,
        });
    }
    assert_eq!(engine.faults(), 0);
    click_db(&output, 4000)
}

pub fn focus(settings: &str) -> Setup {
    Setup::new(&stages::focus::STAGE, RATE, 1).with(&format!("limiter=off {settings}")).unwrap()
}

pub fn field_of(setup: &Setup, frequency: f64) -> Field {
    Field::of_chain(std::slice::from_ref(setup), frequency).unwrap()
}

/// |Σ p·q̄| / (‖p‖·‖q‖) over a set of points.
pub fn coherence(
    points: &[Vector],
    first: impl Fn(Vector) -> Complex64,
    second: impl Fn(Vector) -> Complex64,
) -> f64 {
    assert!(points.len() > 20, "only {} points", points.len());
    let (first, second): (Vec<_>, Vec<_>) = points.iter().map(|&x| (first(x), second(x))).unzip();
    let product: Complex64 = first.iter().zip(&second).map(|(p, q)| p * q.conj()).sum();
    product.norm() / (norm(&first) * norm(&second))
}

/// A grid on the horizontal disc, or in the ball, round the centre.
pub fn points_within(radius: f64, geometry: Geometry) -> Vec<Vector> {
    let (pixels, layers) = if geometry == Geometry::Sphere { (21, 10) } else { (61, 0) };
    let layer = |index: i32| Window {
        half_width: radius,
        height: radius * f64::from(index) / 10.5,
        pixels,
    };
    (-layers..=layers)
        .flat_map(|index| layer(index).points())
        .filter(|x| x.norm() < radius)
        .collect()
}

/// The points within 60° of the facing, and more than half a wavelength from the focus.
pub fn in_front(points: &[Vector], focus: Vector, facing: Direction, k: f64) -> Vec<Vector> {
    let is_in_front =
        |way: Vector| way.dot(&facing.vector()) > 0.5 * way.norm() && k * way.norm() > PI;
    points.iter().copied().filter(|point| is_in_front(point - focus)).collect()
}

pub fn point_source(k: f64, offset: Vector) -> Complex64 {
    Complex64::from_polar(1.0 / offset.norm(), -k * offset.norm())
}

/// Of a focus's field with a true point source, over those of the points that are in front of it.
pub fn coherence_with_source(field: &Field, points: &[Vector]) -> f64 {
    let (k, focus) = (wavenumber(field.frequency), field.overlay.sources[0]);
    let points = in_front(points, focus, field.overlay.facing.unwrap(), k);
    coherence(&points, |x| field.pressure(x), |x| point_source(k, x - focus))
}

/// Each channel's, from its first frame until the tail has ended, and the latency.
pub fn impulse_response(setup: &Setup) -> (Audio, usize) {
    let mut engine = setup.engine().unwrap();
    let latency = engine.summary().latency;
    let mut impulse = vec![0.0; latency + engine.tail()];
    impulse[0] = 1.0;
    (engine.render(&[impulse]), latency)
}
