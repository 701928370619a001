use super::Lane;
use fearless_simd::prelude::*;

/// One gain that moves per sample.
#[derive(Clone, Copy, Default)]
pub struct Ramp {
    from: f32,
    to: f32,
}

impl Ramp {
    /// Sets where it ends this tick.
    #[inline]
    pub fn aim(&mut self, gain: f64) {
        self.to = gain as f32;
    }

    pub fn hold(&mut self) {
        self.from = self.to;
    }

    /// Over the whole tick.
    #[inline(always)]
    pub fn add_scaled<S: Simd>(self, simd: S, input: &Lane, sum: &mut Lane) {
        let width = S::f32s::LEN;
        let frames = input.chunks_exact(width).zip(Lane::REMAINING.chunks_exact(width));
        for (sum, (input, remaining)) in sum.chunks_exact_mut(width).zip(frames) {
            let gain = S::f32s::from_slice(simd, remaining).mul_add(self.from - self.to, self.to);
            let before = S::f32s::from_slice(simd, sum);
            S::f32s::from_slice(simd, input).mul_add(gain, before).store_slice(sum);
        }
    }
}
