//! A fixed delay for each loudspeaker that needs one.
//!
//! Delays are whole frames: at most 4 mm out at 44.1 kHz, and with no colouring at all.

use crate::decoder::wiring::{Outlet, Wiring};
use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use periphon_dsp::kernels::{Aligned, Lane, Span, TICK};

pub(super) struct Delays {
    level: Level,
    lines: Vec<Line>,
}

struct Line {
    output: usize,
    delay: usize,
    /// Whole ticks, and then the first of them again, so that no read has to wrap.
    ring: Aligned,
    /// Where this tick starts.
    now: usize,
}

impl Delays {
    pub fn new(wiring: &Wiring) -> Self {
        let line = |outlet: &Outlet| {
            let delay = (outlet.delay.round() + outlet.own_delay).round() as usize;
            let ring = Aligned::zeros(delay.next_multiple_of(TICK) + 2 * TICK);
            Line { output: outlet.output, delay, ring, now: 0 }
        };
        let lines = wiring.outlets.iter().map(line).filter(|line| line.delay > 0).collect();
        Self { level: periphon_dsp::kernels::level(), lines }
    }

    pub fn longest(&self) -> usize {
        self.lines.iter().map(|line| line.delay).max().unwrap_or(0)
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(|line| line.ring.fill(0.0));
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        dispatch!(self.level, simd => delay(simd, &mut self.lines, lanes, span));
    }
}

#[simd]
fn delay<S: Simd>(_: S, lines: &mut [Line], lanes: &mut [Lane], span: Span) {
    // A length that the compiler knows makes each copy a few vector moves.
    if span == Span::WHOLE {
        exchange(lines, lanes, Span::WHOLE)
    } else {
        exchange(lines, lanes, span)
    }
}

#[inline(always)]
fn exchange(lines: &mut [Line], lanes: &mut [Lane], span: Span) {
    for Line { output, ring, now, .. } in &mut *lines {
        let (samples, length) = (&lanes[*output][span.range()], ring.len() - TICK);
        ring[*now..][span.range()].copy_from_slice(samples);
        if *now == 0 {
            ring[length..][span.range()].copy_from_slice(samples);
        }
    }
    // Apart, since a read across what was only just written would have to wait for it.
    for Line { output, delay, ring, now } in lines {
        let length = ring.len() - TICK;
        let then = now.checked_sub(*delay).unwrap_or(*now + length - *delay);
        lanes[*output][span.range()].copy_from_slice(&ring[then..][span.range()]);
        if span.ends_tick() {
            *now = if *now + TICK == length { 0 } else { *now + TICK };
        }
    }
}
