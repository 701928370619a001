use super::vectors::WIDEST;
use std::ops::{Deref, DerefMut, Range};

/// Numbers that start on a cache line, so that no whole vector of them lies across two.
pub struct Aligned {
    padded: Vec<f32>,
    range: Range<usize>,
}

impl Aligned {
    pub fn zeros(count: usize) -> Self {
        let padded = vec![0.0; count + WIDEST];
        let start = padded.as_ptr().align_offset(size_of::<[f32; WIDEST]>()).min(WIDEST);
        Self { padded, range: start..start + count }
    }

    pub(crate) fn copy_of(values: &[f32]) -> Self {
        let mut copy = Self::zeros(values.len());
        copy.copy_from_slice(values);
        copy
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.padded[self.range.clone()]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.padded[self.range.clone()]
    }
}
