//! Keeps a long tail from ringing.
//!
//! A network has as many modes in a hertz as its lines have seconds. In a long decay they grow too
//! narrow to overlap, and are heard one by one. Turning pairs of lines into each other keeps the modes
//! moving and loses no energy (Schlecht and Habets, "Time-varying feedback matrices in feedback delay
//! networks and their application in artificial reverberation").

use crate::filters::smooth_step;
use crate::kernels::vectors::{load, store};
use crate::kernels::{Lane, Span, TICK};
use crate::spatial::turns;
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::ops::Range;

/// The decay over the lines' length, from where the modes still overlap to where they need all the motion.
const SPARSE: Range<f64> = 0.6..1.2;
/// In turns a second, on average. Each pass through a line shifts a tone by so many hertz, up or down.
const FASTEST: f64 = 0.4;

#[derive(Clone, Copy, Default)]
pub(super) struct Motion {
    /// In turns, at the end of the previous tick and of this one.
    angles: [f64; 2],
}

impl Motion {
    pub fn advance(&mut self, sparseness: f64, sample_rate: f64) {
        let share = smooth_step((sparseness - SPARSE.start) / (SPARSE.end - SPARSE.start));
        let from = self.angles[1];
        self.angles = [from, from + share * FASTEST * TICK as f64 / sample_rate];
    }

    /// Frames next to the span are turned too.
    pub fn turn(self, level: Level, lanes: &mut [Lane], span: Span) {
        if self.angles != [0.0; 2] {
            dispatch!(level, simd => turn(simd, lanes, self.angles, span));
        }
    }
}

#[simd]
fn turn<S: Simd>(simd: S, lanes: &mut [Lane], angles: [f64; 2], span: Span) {
    let pairs = lanes.as_chunks_mut().0;
    let count = pairs.len() as f64;
    for (index, [first, second]) in pairs.iter_mut().enumerate() {
        // At one speed for all, a tone would only reach a comb of frequencies.
        let speed = 0.5 + index as f64 / count;
        let (from, to) = (turns::sin_cos(speed * angles[0]), turns::sin_cos(speed * angles[1]));
        for frame in span.strips(S::f32s::LEN) {
            let remaining = load(simd, &Lane::REMAINING[..], frame);
            let sine = remaining.mul_add((from.0 - to.0) as f32, to.0 as f32);
            let cosine = remaining.mul_add((from.1 - to.1) as f32, to.1 as f32);
            let (a, b) = (load(simd, &first[..], frame), load(simd, &second[..], frame));
            store(a.mul_sub(cosine, b * sine), &mut first[..], frame);
            store(a.mul_add(sine, b * cosine), &mut second[..], frame);
        }
    }
}
