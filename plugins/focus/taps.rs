//! The filters that the focus's distance sets.
//!
//! The wave from a direction with u·û = s reaches the centre at the time s·r/c. So the mean of
//! Tₗ(s)·e^{−ikrs} over all directions is the Chebyshev polynomial Tₗ laid out in time, and each
//! tap is its integral over one frame. The wave from s = 1, which is what the centre hears, always
//! falls on the last tap. The latency is then fixed, and a moving focus is not comb filtered.

use super::Focusing;
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use periphon_dsp::kernels::RampedMatrix;
use periphon_dsp::kernels::vectors::{WIDEST, load, store};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::units::SPEED_OF_SOUND;
use std::f64::consts::PI;

/// In seconds. It holds the slope of 3 dB per octave down to about 60 Hz.
const HALF_DERIVATIVE_LENGTH: f64 = 0.005;

pub(super) struct Taps {
    level: Level,
    geometry: Geometry,
    radius: f64,
    core_radius: f64,
    frames_per_metre: f64,
    length: usize,
    /// A row per polynomial, with silence before it up to whole vectors.
    rows: Vec<Vec<f32>>,
    /// The first rows and their last taps. The other taps are silent.
    polynomials: usize,
    in_use: usize,
    /// s at the edges between those taps' frames, from the earliest.
    heights: Vec<f64>,
    /// Room for as many numbers again.
    doubles: [Vec<f64>; 2],
    singles: [Vec<f32>; 3],
}

impl Taps {
    pub fn new(focusing: &Focusing, polynomials: usize, sample_rate: f64) -> Self {
        let frames_per_metre = sample_rate / SPEED_OF_SOUND;
        let length = (2.0 * focusing.reach * frames_per_metre).ceil() as usize + 1;
        let padded = length.next_multiple_of(WIDEST);
        Self {
            level: periphon_dsp::kernels::level(),
            geometry: focusing.geometry,
            radius: focusing.radius,
            core_radius: focusing.core_radius(),
            frames_per_metre,
            length,
            rows: vec![vec![0.0; padded]; polynomials],
            polynomials,
            in_use: 0,
            heights: vec![0.0; padded + 2],
            doubles: std::array::from_fn(|_| vec![0.0; padded + 2]),
            singles: std::array::from_fn(|_| vec![0.0; padded + 2]),
        }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Works out the filters of the first `polynomials`.
    pub fn set(&mut self, distance: f64, polynomials: usize) {
        let frames = (distance * self.frames_per_metre).max(1e-9);
        let (end, before) = (self.rows[0].len(), self.in_use);
        self.in_use = end.min(((2.0 * frames).ceil() as usize + 1).next_multiple_of(WIDEST));
        self.polynomials = polynomials;
        if self.in_use < before {
            self.rows.iter_mut().for_each(|row| row[end - before..end - self.in_use].fill(0.0));
        }
        // Both give the centre the level radius/distance, as a source there would.
        let scale = match self.geometry {
            Geometry::Sphere => 2.0 * self.frames_per_metre,
            Geometry::Ring => {
                PI * (0.5 * self.frames_per_metre / distance.max(self.core_radius)).sqrt()
            }
        };
        let level = self.level;
        dispatch!(level, simd => fill_rows(simd, self, frames, scale * self.radius));
    }

    /// One polynomial's filter.
    pub fn of(&self, polynomial: usize) -> &[f32] {
        let row = &self.rows[polynomial];
        if polynomial < self.polynomials { &row[row.len() - self.length..] } else { &[] }
    }
}

#[simd]
fn fill_rows<S: Simd>(simd: S, taps: &mut Taps, frames: f64, scale: f64) {
    let (last, step) = (taps.in_use as i32, frames.recip());
    for (edge, height) in taps.heights[..taps.in_use + 2].iter_mut().enumerate() {
        *height = (1.0 - f64::from(last - edge as i32) * step).clamp(-1.0, 1.0);
    }
    match taps.geometry {
        Geometry::Sphere => fill_sphere(simd, taps, scale),
        Geometry::Ring => fill_ring(taps, scale),
    }
}

/// The factor −ik makes a tap a second difference of ∫Tₗ, over its edges a and b and the next one, c.
/// As divided differences these follow Chebyshev's recursion too, and nothing cancels.
#[inline(always)]
fn fill_sphere<S: Simd>(simd: S, taps: &mut Taps, scale: f64) {
    let (count, [edges, on_slopes, on_bends]) = (taps.in_use, &mut taps.singles);
    let heights = &taps.heights[..count + 2];
    edges.iter_mut().zip(heights).for_each(|(edge, &height)| *edge = height as f32);
    for ((on_slope, on_bend), &[a, b, c]) in
        on_slopes.iter_mut().zip(&mut *on_bends).zip(heights.array_windows())
    {
        *on_slope = (scale * ((b - a) - (c - b))) as f32;
        *on_bend = (scale * (b - c) * (c - a)) as f32;
    }
    let (zero, one) = (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, 1.0));
    for first in (0..count).step_by(S::f32s::LEN) {
        let [a, b, c] =
            [load(simd, edges, first), load(simd, edges, first + 1), load(simd, edges, first + 2)];
        let (on_slope, on_bend) = (load(simd, on_slopes, first), load(simd, on_bends, first));
        // Tₗ(a), Tₗ[a, b] and Tₗ[a, b, c], for l and l + 1.
        let (mut previous, mut current) = ([one, zero, zero], [a, one, zero]);
        // ∫Tₗ is half of Tₗ₊₁/(l + 1) − Tₗ₋₁/(l − 1), and all of the first for l = 0.
        let mut shares = [zero; 2];
        for (l, row) in taps.rows[..taps.polynomials].iter_mut().enumerate() {
            let [value, slope, bend] = current;
            let share = slope.mul_add(on_slope, bend * on_bend) * (0.25 / (l + 1) as f32);
            let start = row.len() - count + first;
            store(if l == 0 { share + share } else { share - shares[0] }, row, start);
            shares = [shares[1], share];
            let next = [
                (a + a).mul_sub(value, previous[0]),
                b.mul_add(slope, value).mul_sub(2.0, previous[1]),
                c.mul_add(bend, slope).mul_sub(2.0, previous[2]),
            ];
            (previous, current) = (current, next);
        }
    }
}

/// With s = cos θ, the integral of Tₗ over the share of directions is −sin lθ/(lπ). The factor √(−ik) is
/// left to [`half_derivative`].
#[inline(always)]
fn fill_ring(taps: &mut Taps, scale: f64) {
    let (count, [previous, current]) = (taps.in_use, &mut taps.doubles);
    let (mut previous, mut current) = (&mut previous[..count + 1], &mut current[..count + 1]);
    for ((angle, sine), height) in previous.iter_mut().zip(&mut *current).zip(&taps.heights) {
        (*angle, *sine) = (height.acos(), (1.0 - height * height).sqrt());
    }
    for (l, row) in taps.rows[..taps.polynomials].iter_mut().enumerate() {
        let (first, weight) = (row.len() - count, scale / (PI * l.max(1) as f64));
        for (tap, [earlier, later]) in row[first..].iter_mut().zip(previous.array_windows()) {
            *tap = (weight * (earlier - later)) as f32;
        }
        // θ stood in for sin 0θ, which is 0.
        let kept = if l == 0 { 0.0 } else { 1.0 };
        for ((oldest, latest), height) in previous.iter_mut().zip(&*current).zip(&taps.heights) {
            *oldest = 2.0 * height * latest - kept * *oldest;
        }
        std::mem::swap(&mut previous, &mut current);
    }
}

/// From the Chebyshev polynomials' signals to those of the polynomials that are 1 on one circle
/// and 0 on the others.
pub(super) fn polynomials_to_circles(count: usize) -> RampedMatrix {
    let last = count - 1;
    let share = |index: usize| if index == 0 || index == last { 0.5 } else { 1.0 };
    RampedMatrix::from_fn(count, count, |circle, l| {
        2.0 / last as f64
            * share(circle)
            * share(l)
            * (PI * (circle * l) as f64 / last as f64).cos()
    })
}

/// The factor √(−ik) of a horizontal focus, with its centre on the last tap.
///
/// Near s = 1 a ring's taps are √(j + 1) − √j, counted back from the last. This is their inverse,
/// so the centre hears one clean impulse, however the square root aliases.
pub(super) fn half_derivative(sample_rate: f64) -> Vec<f32> {
    let length = (HALF_DERIVATIVE_LENGTH * sample_rate) as usize;
    let onset: Vec<f64> =
        (0..length).map(|j| (j as f64 + 1.0).sqrt() - (j as f64).sqrt()).collect();
    let mut inverse = vec![1.0];
    for _ in 1..length {
        inverse.push(-inverse.iter().rev().zip(&onset[1..]).map(|(a, b)| a * b).sum::<f64>());
    }
    let fade = |j: usize| (PI * (1.0 - j as f64 / length as f64).min(0.5)).sin().powi(2);
    inverse.iter().enumerate().rev().map(|(j, tap)| (tap * fade(j)) as f32).collect()
}
