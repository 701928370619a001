//! The gains from each circle about the focus's axis to each channel: the mean of Y·w·D round it.
//!
//! The circles are evenly spaced in angle, and the first and last are the poles. Between them the
//! gains are interpolated by a polynomial in u·û, which is exact for the smoothest window. In the
//! horizontal plane a circle is two directions, one on each side of the axis.
//!
//! In a frame whose z axis is the focus's, a harmonic is constant on a circle but for cos mφ or sin mφ.
//! So the means are Fourier coefficients of w·D there, and are then turned into the room.

use super::Focusing;
use super::placement::Pose;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;
use periphon_dsp::kernels::ColumnRotation;
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::harmonics::{for_each_harmonic, harmonics};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, Rotation, Vector, acn};
use std::f32::consts::SQRT_2;
use std::f64::consts::{PI, TAU};

/// Circles that are evaluated at once.
const WIDTH: usize = 16;
const WINDOW_DEGREE: usize = 5;
/// Directions per circle beyond those that the smoothest window needs, for the harder ones.
const SPARE_DIRECTIONS: usize = 7;
/// Half the width of the hardest edge, in spaces between circles. Sampled like this, an edge gives
/// nearly the field of a true step, and still turns without a jump.
const HARDEST_EDGE: f64 = 0.7;

/// A number for each of the circles that are evaluated at once.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Batch([f32; WIDTH]);

impl Batch {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::from_slice(simd, &self.0)
    }
}

/// What is fixed about a batch of circles.
struct Band {
    /// Of their angles from the axis.
    cosines: Batch,
    sines: Batch,
    /// Yₙₘ at φ = 0, for each order and its degrees from 0 up.
    harmonics: Vec<Batch>,
}

impl Band {
    fn new(angles: [f64; WIDTH], order: Order) -> Self {
        let on_meridian = |angle: f64| {
            let direction = Direction::of(Vector::new(angle.sin(), 0.0, angle.cos()));
            harmonics(order, direction.unwrap_or(Direction::UP))
        };
        let all = angles.map(on_meridian);
        let channels = (0..=order.0).flat_map(|n| acn(n, 0)..=acn(n, n as isize));
        let batch = |channel: usize| Batch(all.each_ref().map(|values| values[channel] as f32));
        Self {
            cosines: Batch(angles.map(|angle| angle.cos() as f32)),
            sines: Batch(angles.map(|angle| angle.sin() as f32)),
            harmonics: channels.map(batch).collect(),
        }
    }

    /// The circles' points on a meridian, given the axis and two directions across it.
    #[inline(always)]
    fn points<S: Simd>(&self, simd: S, axes: &Axes, [cosine, sine]: [f32; 2]) -> [f32x16<S>; 3] {
        let (cosines, sines) = (self.cosines.get(simd), self.sines.get(simd));
        let mut points = [cosines; 3];
        for (index, point) in points.iter_mut().enumerate() {
            let across = axes[1][index] * cosine + axes[2][index] * sine;
            *point = cosines.mul_add(axes[0][index], sines * across);
        }
        points
    }
}

type Axes = [[f32; 3]; 3];

pub(super) struct Aperture {
    level: Level,
    order: Order,
    /// The channels are 1, √2·sin φ, √2·cos φ, √2·sin 2φ, … and not spherical harmonics.
    feeds_ring: bool,
    pattern_order: Order,
    is_axial: bool,
    signals: usize,
    degree: usize,
    circles: usize,
    bands: Vec<Band>,
    meridians: usize,
    /// cos mφ and sin mφ of each meridian's angle round the axis, for one m after another.
    phases: Vec<[f32; 2]>,
    into_room: ColumnRotation,
    /// w·D over the number of meridians, on each of them for one signal after another.
    weights: Vec<Batch>,
}

impl Aperture {
    pub fn new(focusing: &Focusing, pattern: &Pattern) -> Self {
        let order = focusing.order;
        let degree = order.0 + pattern.order().0 + WINDOW_DEGREE;
        let circles = (degree + 1).next_multiple_of(2).max(WIDTH);
        // A ring has no spherical harmonics to turn, and its order may be far higher.
        let spherical = if focusing.feeds_ring() { Order(0) } else { order };
        let band = |first: usize| {
            let angle = |index: usize| PI * (first + index) as f64 / (circles - 1) as f64;
            Band::new(std::array::from_fn(angle), spherical)
        };
        let meridians = match focusing.geometry {
            Geometry::Sphere => degree + 1 + SPARE_DIRECTIONS,
            Geometry::Ring => 2,
        };
        let phase = |index: usize| {
            let angle = TAU * (index / meridians * (index % meridians)) as f64 / meridians as f64;
            [angle.cos() as f32, angle.sin() as f32]
        };
        Self {
            level: periphon_dsp::kernels::level(),
            order,
            feeds_ring: focusing.feeds_ring(),
            pattern_order: pattern.order(),
            is_axial: pattern.is_axial(),
            signals: pattern.signals(),
            degree,
            circles,
            bands: (0..circles).step_by(WIDTH).map(band).collect(),
            meridians,
            phases: (0..(spherical.0.max(1) + 1) * meridians).map(phase).collect(),
            into_room: ColumnRotation::new(spherical),
            weights: vec![Batch([0.0; WIDTH]); pattern.signals() * meridians],
        }
    }

    pub fn circles(&self) -> usize {
        self.circles
    }

    /// The terms of the gains' polynomials in u·û, while the window is the smoothest.
    pub fn fewest_terms(&self) -> usize {
        self.degree + 1
    }

    /// The columns of each pattern signal. Those past [`Self::circles`] have to be fed silence.
    pub fn stride(&self) -> usize {
        self.bands.len() * WIDTH
    }

    pub fn channels(&self) -> usize {
        if self.feeds_ring { 2 * self.order.0 + 1 } else { self.order.channels() }
    }

    fn steepness(&self, taper: f64) -> f32 {
        let hardest = HARDEST_EDGE * PI / (self.circles - 1) as f64;
        (hardest + taper * (1.0 - hardest)).recip() as f32
    }

    /// What the window lets through of the wave that goes from the focus to the centre.
    pub fn share_to_centre(&self, pose: &Pose, taper: f64) -> f64 {
        let place = pose.way_to_centre().x as f32 * self.steepness(taper);
        dispatch!(self.level, simd => window(simd, f32x16::splat(simd, place))[0]).into()
    }

    /// Writes a row per channel, which holds every circle of one pattern signal after another.
    pub fn fill(&mut self, pose: &Pose, taper: f64, gains: &mut [f32]) {
        let (frame, steepness) = (pose.frame(), self.steepness(taper));
        let axes = |rotation: Rotation, sign: f64| -> Axes {
            [Vector::x(), Vector::y(), Vector::z()]
                .map(|axis| rotation.turn_vector(axis * sign).cast().into())
        };
        // A wave that arrives from u leaves the focus towards −u.
        let leaving = axes(pose.orientation.inverse() * frame, -1.0);
        // A third of a turn takes z to the front.
        self.into_room.aim(frame * Rotation::from_quaternion([1.0; 4]));
        for band in 0..self.bands.len() {
            let gains = &mut gains[band * WIDTH..];
            dispatch!(self.level, simd => weigh(simd, self, band, &leaving, steepness));
            if self.feeds_ring {
                dispatch!(self.level, simd => to_ring(simd, self, band, &axes(frame, 1.0), gains));
            } else {
                dispatch!(self.level, simd => to_sphere(simd, self, band, gains));
            }
        }
    }

    #[inline(always)]
    fn phases(&self, m: usize) -> &[[f32; 2]] {
        &self.phases[m * self.meridians..][..self.meridians]
    }

    #[inline(always)]
    fn put<S: Simd>(&self, value: f32x16<S>, [channel, signal]: [usize; 2], gains: &mut [f32]) {
        value.store_slice(&mut gains[(channel * self.signals + signal) * self.stride()..][..WIDTH]);
    }
}

/// The mean of a pattern over the smoothest window, beside an omnidirectional one's, from its
/// weights on the Legendre polynomials.
pub(super) fn breadth(weights: &[f64]) -> f64 {
    /// ∫ w·Pₙ from −1 to 1.
    const MOMENTS: [f64; WINDOW_DEGREE + 1] = [1.0, 3.0 / 7.0, 0.0, -1.0 / 21.0, 0.0, 1.0 / 231.0];
    weights.iter().zip(MOMENTS).map(|(weight, moment)| weight * moment).sum()
}

/// A step from 0 at −1 to 1 at 1, whose first two derivatives vanish at both ends.
#[inline(always)]
fn window<S: Simd>(simd: S, place: f32x16<S>) -> f32x16<S> {
    let place = place.max(f32x16::splat(simd, -1.0)).min(f32x16::splat(simd, 1.0));
    let square = place * place;
    place * (square * (square * (3.0 / 16.0) - 10.0 / 16.0) + 15.0 / 16.0) + 0.5
}

/// How much of each pattern signal leaves through the window, on each meridian.
#[simd]
fn weigh<S: Simd>(simd: S, aperture: &mut Aperture, band: usize, leaving: &Axes, steepness: f32) {
    let Aperture { bands, meridians, phases, weights, .. } = aperture;
    for (meridian, &phase) in phases[*meridians..][..*meridians].iter().enumerate() {
        let direction = bands[band].points(simd, leaving, phase);
        let share = window(simd, direction[0] * steepness) * (1.0 / *meridians as f32);
        let weights = &mut weights[meridian..];
        if !aperture.is_axial {
            for_each_harmonic(
                aperture.pattern_order,
                direction,
                #[inline(always)]
                |constant| f32x16::splat(simd, constant as f32),
                #[inline(always)]
                |_, signal, value| (value * share).store_slice(&mut weights[signal * *meridians].0),
            );
            continue;
        }
        // Legendre polynomials, by Bonnet's recursion.
        let (mut previous, mut current) = (f32x16::splat(simd, 0.0), share);
        for n in 0..aperture.signals {
            let back = n as f32 / (n + 1) as f32;
            current.store_slice(&mut weights[n * *meridians].0);
            (previous, current) =
                (current, direction[0] * current * (1.0 + back) - previous * back);
        }
    }
}

#[simd]
fn to_sphere<S: Simd>(simd: S, aperture: &Aperture, band: usize, gains: &mut [f32]) {
    let (order, zero) = (aperture.order.0, f32x16::splat(simd, 0.0));
    let (mut spectrum, mut rows) =
        ([[zero; 2]; ColumnRotation::HIGHEST_ORDER.0 + 1], [[zero; _]; 2]);
    for (signal, weights) in aperture.weights.chunks_exact(aperture.meridians).enumerate() {
        for (m, sums) in spectrum[..order + 1].iter_mut().enumerate() {
            let [mut even, mut odd] = [zero; 2];
            for (weight, &[cosine, sine]) in weights.iter().zip(aperture.phases(m)) {
                even = weight.get(simd).mul_add(cosine, even);
                odd = weight.get(simd).mul_add(sine, odd);
            }
            *sums = [even, odd];
        }
        for n in 0..order + 1 {
            let harmonics = &aperture.bands[band].harmonics[n * (n + 1) / 2..][..n + 1];
            for (m, (harmonic, [even, odd])) in harmonics.iter().zip(&spectrum).enumerate() {
                rows[0][n - m] = harmonic.get(simd) * *odd;
                rows[0][n + m] = harmonic.get(simd) * *even;
            }
            aperture.into_room.turn(simd, n, &mut rows);
            for (channel, &row) in Order(n).own_channels().zip(&rows[0]) {
                aperture.put(row, [channel, signal], gains);
            }
        }
    }
}

#[simd]
fn to_ring<S: Simd>(simd: S, aperture: &Aperture, band: usize, arriving: &Axes, gains: &mut [f32]) {
    let (band, phases) = (&aperture.bands[band], aperture.phases(1));
    let sides = [band.points(simd, arriving, phases[0]), band.points(simd, arriving, phases[1])];
    for (signal, [left, right]) in aperture.weights.as_chunks().0.iter().enumerate() {
        let (left, right, zero) = (left.get(simd), right.get(simd), f32x16::splat(simd, 0.0));
        aperture.put(left + right, [0, signal], gains);
        let mut turned = [(left * SQRT_2, zero), (right * SQRT_2, zero)];
        for n in 1..aperture.order.0 + 1 {
            for ((cosine, sine), &[x, y, _]) in turned.iter_mut().zip(&sides) {
                (*cosine, *sine) = (*cosine * x - *sine * y, *sine * x + *cosine * y);
            }
            aperture.put(turned[0].1 + turned[1].1, [2 * n - 1, signal], gains);
            aperture.put(turned[0].0 + turned[1].0, [2 * n, signal], gains);
        }
    }
}
