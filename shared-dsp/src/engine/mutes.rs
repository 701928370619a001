//! Inputs that are silenced for listening.

use crate::filters::smooth_step;
use crate::kernels::{Lane, Span};

const LANES: usize = u64::BITS as usize;

pub(super) struct Mutes {
    /// A bit for each lane. The last counts for all further lanes too.
    pub wanted: u64,
    /// The ticks that a fade takes.
    length: usize,
    /// For each lane, how far it has faded out at the start and at the end of this tick.
    progress: [[usize; 2]; LANES],
    is_idle: bool,
}

impl Mutes {
    pub fn new(length: usize) -> Self {
        Self { wanted: 0, length, progress: [[0; 2]; LANES], is_idle: true }
    }

    pub fn jump(&mut self) {
        self.move_by(self.length);
        self.move_by(0);
    }

    #[inline]
    pub(crate) fn start_tick(&mut self) {
        self.move_by(1);
    }

    #[inline]
    fn move_by(&mut self, ticks: usize) {
        if self.is_idle && self.wanted == 0 {
            return;
        }
        for (lane, [from, to]) in self.progress.iter_mut().enumerate() {
            *from = *to;
            *to = match self.wanted >> lane & 1 {
                0 => to.saturating_sub(ticks),
                _ => self.length.min(*to + ticks),
            };
        }
        self.is_idle = self.progress == [[0; 2]; LANES];
    }

    #[inline]
    pub fn apply(&self, lanes: &mut [Lane], span: Span) {
        if self.is_idle {
            return;
        }
        for (index, lane) in lanes.iter_mut().enumerate() {
            let gain = |ticks| 1.0 - smooth_step(ticks as f64 / self.length as f64) as f32;
            let [from, to] = self.progress[index.min(LANES - 1)].map(gain);
            let gains = &Lane::ramp(from, to)[span.range()];
            lane[span.range()].iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}
