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

    /// If it can rest with these values: the frames, beyond its tail, for which it keeps input that
    /// could still come out, as from a delay that grows.
    fn memory(&self, _values: &Values) -> Option<usize> {
        None
    }

    /// Takes the place of [`Self::control`] and [`Self::process`] for a whole tick of silence, once
    /// all that came before has gone. It need only keep its glides and its clocks going.
    fn rest(&mut self, values: &Values) {
        self.control(values);
    }

    /// Between a rest and the next [`Self::control`]: jumps each gain and filter to where it would be
    /// had it never rested.
    fn wake(&mut self) {}

    /// Whether it will only copy its input in a tick with these values. The engine then leaves out
    /// the change to N3D and back, which would round the samples. Both ports have to be alike.
    fn only_copies(&self, _values: &Values) -> bool {
        false
    }

    /// Whether it sounds with no input just now, so that a host must not suspend it.
    fn is_generating(&self) -> bool {
        false
    }

    /// If it holds its output under a ceiling, the highest peak that it has yet to put out.
    /// Such a processor applies the stage's `gain` itself, before it looks ahead.
    fn pending_peak(&self) -> Option<f32> {
        None
    }

    /// Before [`Self::control`], the pending peak of another design that shares the outputs.
    fn leave_room_for(&mut self, _peak: f32) {}
}
