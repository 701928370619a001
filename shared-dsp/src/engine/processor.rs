use crate::kernels::{Lane, Span};
use crate::params::Values;

/// The real-time half of a stage. No method may allocate, free, lock, log or wait.
///
/// A bus is always N3D in ACN order here. Structural parameters are read while designing and
/// never from `values`, which may already belong to the next design.
pub trait Processor: Send {
    /// Forgets all audio.
    fn clear(&mut self);

    /// Takes on `values` with no glide. It is called before the first tick.
    fn jump(&mut self, values: &Values);

    /// Starts a tick: moves each smoothed parameter one step towards `values`.
    fn control(&mut self, values: &Values);

    /// Writes `span` of every output lane.
    ///
    /// Frames keep their place in the tick. Input before the span is this tick's own, and input
    /// after it is finite but stale. Output outside the span is ignored, so a kernel with no
    /// memory may round the span out to whole vectors.
    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span);

    /// Frames, beyond the latency, until the output has died away after the input stops.
    fn tail(&self) -> usize {
        0
    }

    /// Whether it sounds with no input just now, so that a host must not suspend it.
    fn is_generating(&self) -> bool {
        false
    }
}
