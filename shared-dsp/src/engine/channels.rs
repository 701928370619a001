/// One block of a caller's audio.
///
/// Inputs and outputs may share memory: the engine reads a frame from every input before it writes
/// that frame to any output.
pub trait Channels {
    fn frames(&self) -> usize;
    fn inputs(&self) -> usize;
    fn outputs(&self) -> usize;
    /// At least [`Self::frames`] samples.
    fn input(&self, channel: usize) -> &[f32];
    /// At least [`Self::frames`] samples.
    fn output(&mut self, channel: usize) -> &mut [f32];
}

/// A stretch of frames in buffers that hold a vector per channel.
pub struct Planar<'a> {
    pub input: &'a [Vec<f32>],
    pub output: &'a mut [Vec<f32>],
    pub range: std::ops::Range<usize>,
}

impl Channels for Planar<'_> {
    fn frames(&self) -> usize {
        self.range.len()
    }

    fn inputs(&self) -> usize {
        self.input.len()
    }

    fn outputs(&self) -> usize {
        self.output.len()
    }

    fn input(&self, channel: usize) -> &[f32] {
        &self.input[channel][self.range.clone()]
    }

    fn output(&mut self, channel: usize) -> &mut [f32] {
        &mut self.output[channel][self.range.clone()]
    }
}
