//! Scaled copies between a host's buffers and lanes, which also stop bad samples.

use super::vectors::{load, store};
use super::{Lane, Span, TICK};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

/// 180 dB above full scale. Anything larger is no audio, and could overflow inside a filter.
const LARGEST_SAMPLE: f32 = 1e9;

/// False for NaN, and for a sample that is too large to be played.
#[inline(always)]
pub fn is_audio(sample: f32) -> bool {
    sample.abs() <= LARGEST_SAMPLE
}

/// Copies channel after channel, and remembers whether any sample had to be silenced.
pub struct Transfer<S: Simd> {
    simd: S,
    all_valid: S::mask32s,
    tails_valid: bool,
}

impl<S: Simd> Transfer<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, all_valid: S::mask32s::splat(simd, true), tails_valid: true }
    }

    /// `target = source · envelope · scale`, with NaN and overflow as silence. The envelope is a line.
    #[inline(always)]
    pub fn copy<const ADD: bool>(
        &mut self,
        source: &[f32],
        envelope: &[f32],
        scale: f32,
        target: &mut [f32],
    ) {
        if target.len() == TICK {
            // A length that the compiler knows lets it unroll the usual case.
            self.copy_any::<ADD>(source, envelope, scale, &mut target[..TICK]);
        } else {
            self.copy_any::<ADD>(source, envelope, scale, target);
        }
    }

    #[inline(always)]
    fn copy_any<const ADD: bool>(
        &mut self,
        source: &[f32],
        envelope: &[f32],
        scale: f32,
        target: &mut [f32],
    ) {
        let (simd, width) = (self.simd, S::f32s::LEN);
        let (source, envelope) = (&source[..target.len()], &envelope[..target.len()]);
        if !ADD
            && target.len().is_multiple_of(width)
            && let [level, .., last] = *envelope
            && level == last
            && self.copy_audio(source, level * scale, target)
        {
            return;
        }
        let vectors = source.chunks_exact(width).zip(envelope.chunks_exact(width));
        for (target, (source, envelope)) in target.chunks_exact_mut(width).zip(vectors) {
            let samples = S::f32s::from_slice(simd, source);
            let valid = samples.abs().simd_le(LARGEST_SAMPLE);
            self.all_valid &= valid;
            let gain = S::f32s::from_slice(simd, envelope) * scale;
            let mut result = valid.select(samples * gain, S::f32s::splat(simd, 0.0));
            if ADD {
                result += S::f32s::from_slice(simd, target);
            }
            result.store_slice(target);
        }
        for frame in target.len() / width * width..target.len() {
            let valid = is_audio(source[frame]);
            self.tails_valid &= valid;
            let result = if valid { source[frame] * (envelope[frame] * scale) } else { 0.0 };
            target[frame] = if ADD { result + target[frame] } else { result };
        }
    }

    /// The usual case, in half the steps. Says whether the source was certain to be audio.
    #[inline(always)]
    fn copy_audio(&self, source: &[f32], gain: f32, target: &mut [f32]) -> bool {
        let (width, mut energy) = (S::f32s::LEN, S::f32s::splat(self.simd, 0.0));
        for (target, source) in target.chunks_exact_mut(width).zip(source.chunks_exact(width)) {
            let samples = S::f32s::from_slice(self.simd, source);
            energy = samples.mul_add(samples, energy);
            (samples * gain).store_slice(target);
        }
        energy.simd_lt(0.5 * LARGEST_SAMPLE * LARGEST_SAMPLE).all_true()
    }

    #[inline(always)]
    pub(crate) fn all_valid(&self) -> bool {
        self.tails_valid && self.all_valid.all_true()
    }
}

/// Scales buses and adds them up. Make it off the audio thread.
#[derive(Clone, Copy)]
pub struct Mixer(Level);

impl Default for Mixer {
    fn default() -> Self {
        Self(super::level())
    }
}

impl Mixer {
    /// Takes a frame of each source for each gain, starting at `from`, and adds them starting at `to`.
    pub fn add(
        self,
        sources: &[Lane],
        from: usize,
        gains: &[f32],
        targets: &mut [Lane],
        to: usize,
    ) {
        dispatch!(self.0, simd => add(simd, sources, from, gains, targets, to));
    }

    /// [`Self::add`] within a span.
    pub fn add_scaled(self, sources: &[Lane], gains: &Lane, targets: &mut [Lane], span: Span) {
        self.add(sources, span.start, &gains[span.range()], targets, span.start);
    }

    /// Frames next to the span are scaled too.
    pub fn scale(self, lanes: &mut [Lane], gains: &Lane, span: Span) {
        dispatch!(self.0, simd => scale(simd, lanes, gains, span));
    }
}

#[simd]
fn scale<S: Simd>(simd: S, lanes: &mut [Lane], gains: &Lane, span: Span) {
    for frame in span.strips(S::f32s::LEN) {
        let gain = load(simd, &gains[..], frame);
        for lane in lanes.iter_mut() {
            store(load(simd, &lane[..], frame) * gain, &mut lane[..], frame);
        }
    }
}

#[simd]
fn add<S: Simd>(
    simd: S,
    sources: &[Lane],
    from: usize,
    gains: &[f32],
    targets: &mut [Lane],
    to: usize,
) {
    let (frames, width) = (gains.len(), S::f32s::LEN);
    let whole = frames / width * width;
    for (source, target) in sources.iter().zip(targets) {
        let (source, target) = (&source[from..][..frames], &mut target[to..][..frames]);
        let vectors = source.chunks_exact(width).zip(gains.chunks_exact(width));
        for (target, (source, gains)) in target.chunks_exact_mut(width).zip(vectors) {
            let scaled = S::f32s::from_slice(simd, source) * S::f32s::from_slice(simd, gains);
            (scaled + S::f32s::from_slice(simd, target)).store_slice(target);
        }
        for frame in whole..frames {
            target[frame] += source[frame] * gains[frame];
        }
    }
}

/// The largest magnitude, for meters. NaN counts as silence.
pub fn peak(samples: &[f32]) -> f32 {
    // Magnitudes order as their bits do, and an integer maximum vectorises.
    let magnitude = |sample: &f32| if sample.is_nan() { 0 } else { sample.abs().to_bits() };
    f32::from_bits(samples.iter().map(magnitude).max().unwrap_or(0))
}
