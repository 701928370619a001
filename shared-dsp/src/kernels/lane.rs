use std::ops::{Deref, DerefMut, Range};

/// Frames between two control updates. Ticks are counted from the last reset, whatever blocks the
/// host sends, which is why the output does not depend on how the input is cut.
pub const TICK: usize = 64;

/// One channel of one tick, aligned for the widest vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub struct Lane(pub [f32; TICK]);

impl Lane {
    pub const SILENT: Self = Self([0.0; TICK]);

    /// The share of a ramp that is still to go at each frame. It is 0 at the last.
    pub const REMAINING: Self = {
        let mut lane = Self::SILENT;
        let mut frame = 0;
        while frame < TICK {
            lane.0[frame] = (TICK - 1 - frame) as f32 / TICK as f32;
            frame += 1;
        }
        lane
    };

    /// A line that leaves `from`, the value of the previous tick's last frame, and ends on `to`.
    #[inline]
    pub fn ramp(from: f32, to: f32) -> Self {
        Self(Self::REMAINING.0.map(|remaining| to - (to - from) * remaining))
    }

    pub fn silent(count: usize) -> Vec<Self> {
        vec![Self::SILENT; count]
    }

    #[inline(always)]
    pub fn is_silent(&self, span: Span) -> bool {
        is_silent(&self[span.range()])
    }
}

#[inline(always)]
pub fn is_silent(samples: &[f32]) -> bool {
    /// With no branch, so that it vectorises.
    #[inline(always)]
    fn all_bits(samples: &[f32]) -> u32 {
        samples.iter().fold(0, |bits, sample| bits | sample.to_bits())
    }
    // A length that the compiler knows lets it unroll the usual case.
    (if samples.len() == TICK { all_bits(&samples[..TICK]) } else { all_bits(samples) }) << 1 == 0
}

impl Deref for Lane {
    type Target = [f32; TICK];

    #[inline(always)]
    fn deref(&self) -> &[f32; TICK] {
        &self.0
    }
}

impl DerefMut for Lane {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32; TICK] {
        &mut self.0
    }
}

/// The frames of a tick that one call covers. Spans are never empty and follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub const WHOLE: Self = Self { start: 0, end: TICK };

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    #[inline(always)]
    pub fn frames(self) -> usize {
        self.end - self.start
    }

    #[inline(always)]
    pub fn ends_tick(self) -> bool {
        self.end == TICK
    }

    /// The first frame of each aligned strip of `width` frames that the span touches.
    /// `width` divides [`TICK`].
    #[inline(always)]
    pub fn strips(self, width: usize) -> impl Iterator<Item = usize> + Clone {
        (self.start / width..self.end.div_ceil(width)).map(move |strip| strip * width)
    }
}
