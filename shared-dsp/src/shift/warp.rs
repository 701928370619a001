//! Parallax along z: the scene is cut into rings about the axis, and each ring is encoded again
//! at the direction and level that it has from the new place.
//!
//! Take a unit sphere and a step e. A ring at distance r = 1 − e·t from the listener lies at the
//! height t + e·(1 − t²)/2. Integrating over t rather than the height cancels the gain 1/r, and the
//! ring is heard t times the step earlier than before.

use super::bins::add_scaled;
use crate::kernels::{Lane, RampedRotation, Span};
use crate::spatial::harmonics::for_each_harmonic;
use crate::spatial::translation::onto_axis;
use crate::spatial::{Direction, Order, Vector, acn, order_and_degree};
use crate::special::legendre::gauss_legendre;
use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use std::ops::Range;

/// Beyond the rings that a step of zero needs. They carry the warp and the rings' phases.
const SPARE_RINGS: usize = 8;

/// The turn that lays a step along z, and the turn back.
pub struct Alignment {
    onto: RampedRotation,
    back: RampedRotation,
}

impl Alignment {
    pub fn new(input: Order, output: Order) -> Self {
        Self { onto: RampedRotation::new(input), back: RampedRotation::new(output) }
    }

    pub fn set(&mut self, offset: Vector) {
        let frame = onto_axis(Direction::of(offset).unwrap_or(Direction::UP));
        for (kernel, rotation) in [(&mut self.onto, frame.inverse()), (&mut self.back, frame)] {
            kernel.ramp(rotation);
            kernel.hold();
        }
    }

    pub fn align(&mut self, input: &[Lane], output: &mut [Lane]) {
        self.onto.process(input, output, Span::WHOLE);
    }

    pub fn restore(&mut self, input: &[Lane], output: &mut [Lane]) {
        self.back.process(input, output, Span::WHOLE);
    }
}

/// Ring signals are a lane for each ring and each degree that both orders have.
pub struct Warp {
    level: Level,
    /// Each ring's t and its weight.
    rings: Vec<(f64, f64)>,
    before: Side,
    after: Side,
    /// Both sides in one, for where the rings have no phases of their own: a gain from each input
    /// order to each output channel. Degrees ±m both read the entry of +m.
    shortcuts: Vec<f32>,
}

/// The harmonics of every ring on one side of the step.
struct Side {
    order: Order,
    highest_degree: isize,
    /// A row of channels per ring. Degrees ±m both read the entry of +m.
    gains: Vec<f32>,
}

impl Side {
    fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.gains.chunks_exact(self.order.channels())
    }

    fn set(&mut self, ring: usize, height: f64, weight: f64) {
        let row = &mut self.gains[ring * self.order.channels()..];
        let on_meridian = [(1.0 - height * height).max(0.0).sqrt(), 0.0, height];
        let store = |_, channel: usize, y: f64| row[channel] = (y * weight) as f32;
        for_each_harmonic(self.order, on_meridian, |constant| constant, store);
    }
}

impl Warp {
    pub fn new(input: Order, output: Order) -> Self {
        let rings = gauss_legendre(input.0 + output.0 + SPARE_RINGS);
        let highest_degree = input.min(output).0 as isize;
        let side = |order: Order| Side {
            order,
            highest_degree,
            gains: vec![0.0; rings.len() * order.channels()],
        };
        let shortcuts = vec![0.0; output.channels() * (input.0 + 1)];
        Self {
            level: crate::kernels::level(),
            before: side(input),
            after: side(output),
            rings,
            shortcuts,
        }
    }

    pub(crate) fn ring_lanes(&self) -> usize {
        self.rings.len() * self.degrees()
    }

    pub(crate) fn lanes_of_ring(&self, ring: usize) -> Range<usize> {
        ring * self.degrees()..(ring + 1) * self.degrees()
    }

    /// How much nearer each ring comes, as a share of the step.
    pub(crate) fn approaches(&self) -> impl ExactSizeIterator<Item = f64> {
        self.rings.iter().map(|&(approach, _)| approach)
    }

    fn degrees(&self) -> usize {
        2 * self.before.highest_degree as usize + 1
    }

    /// `eccentricity` is the step as a share of the sphere's radius, below 1.
    pub fn set(&mut self, eccentricity: f64) {
        for (ring, &(t, weight)) in self.rings.iter().enumerate() {
            let height = t + 0.5 * eccentricity * (1.0 - t * t);
            self.before.set(ring, height, 0.5 * weight);
            self.after.set(ring, (height - eccentricity) / (1.0 - eccentricity * t), 1.0);
        }
        for (channel, gains) in self.shortcuts.chunks_mut(self.before.order.0 + 1).enumerate() {
            let Ok(m) = usize::try_from(order_and_degree(channel).1) else { continue };
            for (n, gain) in gains.iter_mut().enumerate().skip(m) {
                let (pairs, input) =
                    (self.before.rows().zip(self.after.rows()), acn(n, m as isize));
                let sum: f32 = pairs.map(|(before, after)| before[input] * after[channel]).sum();
                *gain = mean_square(m) * sum;
            }
        }
    }

    /// [`Self::to_rings`] and [`Self::add_rings`] onto silence, at a fraction of the work.
    pub fn process(&self, input: &[Lane], output: &mut [Lane]) {
        dispatch!(self.level, simd => take_shortcuts::<_, false>(simd, self, input, output));
    }

    /// Takes what [`Self::process`] gives away from `output`.
    pub(crate) fn subtract(&self, input: &[Lane], output: &mut [Lane]) {
        dispatch!(self.level, simd => take_shortcuts::<_, true>(simd, self, input, output));
    }

    pub(crate) fn to_rings(&self, input: &[Lane], rings: &mut [Lane]) {
        dispatch!(self.level, simd => sample(simd, &self.before, input, rings));
    }

    pub(crate) fn add_rings(&self, rings: &[Lane], output: &mut [Lane]) {
        dispatch!(self.level, simd => encode(simd, &self.after, rings, output));
    }
}

/// Of cos mφ round a ring.
#[inline(always)]
fn mean_square(m: usize) -> f32 {
    if m == 0 { 1.0 } else { 0.5 }
}

#[simd]
fn take_shortcuts<S: Simd, const SUBTRACT: bool>(
    _: S,
    warp: &Warp,
    input: &[Lane],
    output: &mut [Lane],
) {
    let (orders, sign) = (warp.before.order.0 + 1, if SUBTRACT { -1.0 } else { 1.0 });
    for n in 0..warp.after.order.0 + 1 {
        for m in -(n as isize)..n as isize + 1 {
            let gains = &warp.shortcuts[acn(n, m.abs()) * orders..][..orders];
            let mut sum = if SUBTRACT { output[acn(n, m)] } else { Lane::SILENT };
            for n_in in m.unsigned_abs()..orders {
                add_scaled(&mut sum, &input[acn(n_in, m)], sign * gains[n_in]);
            }
            output[acn(n, m)] = sum;
        }
    }
}

#[simd]
fn sample<S: Simd>(_: S, side: &Side, input: &[Lane], rings: &mut [Lane]) {
    let highest = side.highest_degree;
    let rows = side.gains.chunks_exact(side.order.channels());
    for (gains, ring) in rows.zip(rings.chunks_exact_mut(2 * highest as usize + 1)) {
        for (m, lane) in (-highest..).zip(ring) {
            let mean = mean_square(m.unsigned_abs());
            let mut sum = Lane::SILENT;
            for n in m.unsigned_abs()..side.order.0 + 1 {
                add_scaled(&mut sum, &input[acn(n, m)], mean * gains[acn(n, m.abs())]);
            }
            *lane = sum;
        }
    }
}

#[simd]
fn encode<S: Simd>(_: S, side: &Side, rings: &[Lane], output: &mut [Lane]) {
    let highest = side.highest_degree;
    for (degree, m) in (-highest..highest + 1).enumerate() {
        for n in m.unsigned_abs()..side.order.0 + 1 {
            let mut sum = output[acn(n, m)];
            let rows = side.gains.chunks_exact(side.order.channels());
            for (gains, ring) in rows.zip(rings.chunks_exact(2 * highest as usize + 1)) {
                add_scaled(&mut sum, &ring[degree], gains[acn(n, m.abs())]);
            }
            output[acn(n, m)] = sum;
        }
    }
}
