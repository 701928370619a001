//! A field on a square grid, seen from above with the front at the top.

use super::{Colour, ColourMap, Field, Sound};
use crate::spatial::harmonics::fill_harmonics;
use crate::spatial::{Direction, Order, Vector, acn, order_and_degree};
use crate::special::bessel::{fill_spherical_j, line_pressure};
use crate::units::wavenumber;
use num_complex::{Complex32, Complex64};
use std::f64::consts::TAU;
use std::sync::LazyLock;

/// The steps of phase that a loudspeaker's wave is rounded to.
const PHASES: usize = 2048;
/// In metres. A loudspeaker has a size, and a point would have no finite pressure.
const NEAREST: f32 = 0.02;
/// The step in kr between the rings that a bus is evaluated on.
const RING_STEP: f64 = 0.1;
/// The share of the listening area that stays within the colour scale.
const UNCLIPPED: f64 = 0.96;

/// A horizontal square round the listener.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// From the centre to each edge, in metres.
    pub half_width: f64,
    /// Above the listener's ears, in metres.
    pub height: f64,
    /// Along each side.
    pub pixels: usize,
}

impl Window {
    /// The centre of each pixel, row by row from the front left.
    pub fn points(self) -> impl Iterator<Item = Vector> {
        let coordinate = move |index| self.coordinate(index);
        (0..self.pixels).flat_map(move |row| {
            let point = move |column| Vector::new(coordinate(row), coordinate(column), self.height);
            (0..self.pixels).map(point)
        })
    }

    /// The x of a row, or the y of a column.
    fn coordinate(self, index: usize) -> f64 {
        self.half_width * (1.0 - (2 * index + 1) as f64 / self.pixels as f64)
    }
}

pub struct Slice {
    pub window: Window,
    /// At [`Window::points`]. A bus says nothing about the outside of its reference sphere, so
    /// there it is zero.
    pub pressure: Vec<Complex32>,
    /// A positive amplitude that suits the ends of the colour scale.
    pub full_scale: f32,
}

impl Slice {
    /// Each pixel in [`ColourMap::WAVE`] at one moment, which is given in periods of the tone.
    pub fn colours(&self, time: f64) -> impl Iterator<Item = Colour> {
        self.shares(time).map(|share| ColourMap::WAVE.at(share))
    }

    /// [`Self::colours`] from a table, which is quick enough to animate: four opaque bytes a pixel.
    pub fn rgba(&self, time: f64) -> Vec<u8> {
        const STEPS: usize = 1024;
        static TABLE: LazyLock<[[u8; 4]; STEPS]> = LazyLock::new(|| {
            std::array::from_fn(|step| {
                let [red, green, blue] = ColourMap::WAVE.at((step as f32 + 0.5) / STEPS as f32);
                [red, green, blue, u8::MAX]
            })
        });
        let table = &*TABLE;
        let colour = |share: f32| table[((share * STEPS as f32) as u32 as usize).min(STEPS - 1)];
        self.shares(time).map(colour).collect::<Vec<_>>().into_flattened()
    }

    fn shares(&self, time: f64) -> impl Iterator<Item = f32> {
        let turn = Complex32::from_polar(0.5 / self.full_scale, (TAU * time.fract()) as f32);
        self.pressure.iter().map(move |value| 0.5 + (value * turn).re)
    }
}

impl Field {
    pub fn slice(&self, window: Window) -> Slice {
        let (k, radius) =
            (wavenumber(self.frequency), self.overlay.radius.unwrap_or(f64::INFINITY));
        let pressure = match &self.sound {
            Sound::Bus(coefficients) => bus_pressure(coefficients, k, radius, window),
            Sound::Loudspeakers(sources) => loudspeaker_pressure(sources, k, window),
            Sound::Lines(lines) => pressure_of_lines(lines, k, window),
        };
        Slice { window, full_scale: full_scale(&pressure, window, radius), pressure }
    }
}

/// Leaves out the rim, where loudspeakers and the near field would outshine everything else.
fn full_scale(pressure: &[Complex32], window: Window, radius: f64) -> f32 {
    let pixels = pressure.iter().zip(window.points());
    let inner = pixels.filter(|(_, point)| point.xy().norm() < 0.8 * radius);
    let mut powers: Vec<f32> = inner.map(|(value, _)| value.norm_sqr()).collect();
    powers.push(0.0);
    let rank = (UNCLIPPED * powers.len() as f64) as usize;
    let amplitude = powers.select_nth_unstable_by(rank, f32::total_cmp).1.sqrt();
    if amplitude > 1e-9 { amplitude } else { 1.0 }
}

fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

fn loudspeaker_pressure(sources: &[(Vector, Complex64)], k: f64, window: Window) -> Vec<Complex32> {
    let phase = |step: usize| Complex64::cis(-TAU * (step as f64 + 0.5) / PHASES as f64);
    let waves: [Complex32; PHASES] = std::array::from_fn(|step| single(phase(step)));
    let steps_per_metre = (k * PHASES as f64 / TAU) as f32;
    let mut pressure = vec![Complex32::ZERO; window.pixels * window.pixels];
    for &(place, level) in sources.iter().filter(|(_, level)| *level != Complex64::ZERO) {
        let squared = |index, from: f64| (window.coordinate(index) - from).powi(2) as f32;
        let across: Vec<f32> = (0..window.pixels).map(|column| squared(column, place.y)).collect();
        let (level, above) = (single(level), (window.height - place.z).powi(2) as f32);
        for (row, values) in pressure.chunks_mut(window.pixels.max(1)).enumerate() {
            let rest = squared(row, place.x) + above;
            for (value, across) in values.iter_mut().zip(&across) {
                let distance = (rest + across).sqrt().max(NEAREST);
                let wave = waves[(distance * steps_per_metre) as u32 as usize % PHASES];
                *value += level * wave * distance.recip();
            }
        }
    }
    pressure
}

/// A line's wave is looked up as its departure from e^{−ikr}/√r, which changes slowly.
fn pressure_of_lines(lines: &[(Vector, Complex64)], k: f64, window: Window) -> Vec<Complex32> {
    /// In kr. Past the table the departure changes by less than 0.2%.
    const STEP: f64 = 0.02;
    const STEPS: usize = 4096;
    let departure = |step: usize| {
        let kr = STEP * (step as f64 + 0.5);
        single(line_pressure(1.0, kr) * Complex64::from_polar(kr.sqrt(), kr))
    };
    let departures: Vec<Complex32> = (0..STEPS).map(departure).collect();
    let pressure = |point: Vector| {
        let wave = |&(place, level): &(Vector, Complex64)| {
            let kr = k * (point - place).xy().norm().max(NEAREST.into());
            let plain = Complex32::from_polar((kr as f32).sqrt().recip(), -kr as f32);
            single(level) * plain * departures[((kr / STEP) as usize).min(STEPS - 1)]
        };
        lines.iter().map(wave).sum()
    };
    window.points().map(pressure).collect()
}

/// On a horizontal ring the field is a short Fourier series, which is found for closely spaced
/// rings and interpolated between them.
fn bus_pressure(coefficients: &[Complex64], k: f64, radius: f64, window: Window) -> Vec<Complex32> {
    let order = Order::fitting(coefficients.len()).0;
    let step = (RING_STEP / k).min(window.half_width / window.pixels.max(1) as f64);
    let rings = (radius.min(1.5 * window.half_width) / step) as usize + 2;
    let on_ring = |ring| ring_series(coefficients, k, ring as f64 * step, window.height);
    let series: Vec<_> = (0..rings).map(on_ring).collect();
    let pressure = |point: Vector| {
        if point.norm() > radius {
            return Complex32::ZERO;
        }
        let distance = point.xy().norm();
        let (inner, share) = ((distance / step) as usize, (distance / step).fract() as f32);
        let turn = single(Complex64::new(point.x, point.y) / distance.max(1e-12));
        let (mut sums, mut phase) = ([Complex32::ZERO; 2], Complex32::ONE);
        for m in 0..=order {
            for (sum, ring) in sums.iter_mut().zip(&series[inner..]) {
                *sum += ring[m][0] * phase.re + ring[m][1] * phase.im;
            }
            phase *= turn;
        }
        sums[0] + (sums[1] - sums[0]) * share
    };
    window.points().map(pressure).collect()
}

/// The factors of cos mφ and sin mφ on one ring, for each m.
fn ring_series(
    coefficients: &[Complex64],
    k: f64,
    radius: f64,
    height: f64,
) -> Vec<[Complex32; 2]> {
    let (order, point) = (Order::fitting(coefficients.len()), Vector::new(radius, 0.0, height));
    let (mut harmonics, mut bessels) = ([0.0; Order::MAX.channels()], [0.0; Order::MAX.0 + 1]);
    fill_harmonics(order, Direction::of(point).unwrap_or(Direction::FRONT), &mut harmonics);
    fill_spherical_j(k * point.norm(), &mut bessels[..=order.0]);
    let mut series = vec![[Complex32::ZERO; 2]; order.0 + 1];
    for (channel, coefficient) in coefficients.iter().enumerate() {
        let (n, m) = order_and_degree(channel);
        let radial = Complex64::I.powu(n as u32) * bessels[n] * harmonics[acn(n, m.abs())];
        series[m.unsigned_abs()][usize::from(m < 0)] += single(coefficient * radial);
    }
    series
}
