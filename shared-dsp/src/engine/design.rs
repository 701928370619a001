use super::Note;
use super::protection::Protection;
use super::{Linkage, Processor};
use crate::kernels::{Lane, Span};
use crate::loudness::Tally;
use crate::params::{Key, Param, Slot, Values};
use crate::spatial::{Normalization, Order};
use std::{any::Any, sync::Arc};

/// The channels on one side of a processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// Signals of their own: sources, microphones, loudspeakers or ears.
    Plain(usize),
    /// Harmonics, which the engine converts from or to this convention.
    Bus(Order, Normalization),
}

impl Port {
    pub fn channels(self) -> usize {
        match self {
            Self::Plain(count) => count,
            Self::Bus(order, _) => order.channels(),
        }
    }

    pub fn order(self) -> Option<Order> {
        if let Self::Bus(order, _) = self { Some(order) } else { None }
    }

    /// The caller's channel for a processor's lane, and the gain from the lane to that channel.
    pub fn channel(self, lane: usize) -> (usize, f64) {
        match self {
            Self::Plain(_) => (lane, 1.0),
            Self::Bus(_, normalization) => normalization.channel(lane),
        }
    }
}

/// What editors and the command line know about a design.
#[derive(Clone)]
pub struct Summary {
    pub input: Port,
    pub output: Port,
    /// In frames.
    pub latency: usize,
    /// Things the user should know, a line each.
    pub notes: Vec<Note>,
    /// Parameters that usually glide, but for which this design has to be made again.
    pub built_on: Vec<Slot>,
    /// A plugin sets it. Its latency comes on top of the design's own.
    pub linkage: Linkage,
    reports: Vec<Arc<dyn Any + Send + Sync>>,
    is_transparent: bool,
    pub(super) protection: Option<Protection>,
    /// The parameters that move a delay.
    pub(super) pitch_benders: Vec<Slot>,
}

impl Summary {
    /// What a host is told, in frames.
    pub fn whole_latency(&self) -> usize {
        self.latency + self.linkage.latency()
    }

    /// Whether it passes its channels on as they are. See [`Design::transparent`].
    pub fn is_transparent(&self) -> bool {
        self.is_transparent
    }

    /// The stage's own account of the design, such as its loudspeakers or filter curves.
    pub fn report<T: Any>(&self) -> Option<&T> {
        self.reports.iter().rev().find_map(|report| report.downcast_ref())
    }
}

/// The [report](Summary::report) of a design that meters what passes through it.
pub struct Metered {
    /// What the first channels are taken for. A stereo track has no bus.
    pub bus: Option<Port>,
    pub loudness: Arc<Tally>,
}

/// A processor that is ready to play.
pub struct Design {
    pub processor: Box<dyn Processor>,
    pub summary: Summary,
}

impl Design {
    pub fn new(input: Port, output: Port, processor: impl Processor + 'static) -> Self {
        let summary = Summary {
            input,
            output,
            latency: 0,
            notes: Vec::new(),
            built_on: Vec::new(),
            linkage: Linkage::Off,
            reports: Vec::new(),
            is_transparent: false,
            protection: None,
            pitch_benders: Vec::new(),
        };
        Self { processor: Box::new(processor), summary }
    }

    /// What a plugin plays while it has no valid design.
    pub fn silent() -> Self {
        Self::new(Port::Plain(0), Port::Plain(0), Silence)
    }

    pub fn with_latency(mut self, frames: usize) -> Self {
        self.summary.latency = frames;
        self
    }

    /// Gives the processor the caller's own channels, since a change of convention would round them.
    pub fn transparent(mut self) -> Self {
        self.summary.is_transparent = true;
        self
    }

    /// Names the parameters that move a delay, so that the engine joins up their steps.
    pub fn bending_pitch(mut self, values: &Values, bends: impl Fn(Slot, &Param) -> bool) -> Self {
        let moves_a_delay = |&slot: &Slot| {
            let param = values.param(slot);
            param.is_continuous() && !param.structural && bends(slot, param)
        };
        self.summary.pitch_benders = values.slots().filter(moves_a_delay).collect();
        self
    }

    pub fn built_on(mut self, key: impl Key) -> Self {
        self.summary.built_on.push(key.slot());
        self
    }

    /// A design can have a report of each type.
    pub fn with_report(mut self, report: impl Any + Send + Sync) -> Self {
        self.summary.reports.push(Arc::new(report));
        self
    }

    /// Feeds this design's output to `next`, whose parameters stay at `next_values`.
    pub fn followed_by(mut self, next: Self, next_values: Values) -> Self {
        let lanes = self.summary.output.channels().max(next.summary.input.channels());
        let series = Series {
            first: self.processor,
            between: Lane::silent(lanes),
            scratch: Lane::silent(self.summary.output.channels()),
            second_inputs: next.summary.input.channels(),
            second: next.processor,
            second_values: next_values,
        };
        self.summary.output = next.summary.output;
        self.summary.latency += next.summary.latency;
        Self { processor: Box::new(series), summary: self.summary }
    }
}

struct Silence;

impl Processor for Silence {
    fn clear(&mut self) {}
    fn jump(&mut self, _: &Values) {}
    fn control(&mut self, _: &Values) {}
    fn process(&mut self, _: &[Lane], _: &mut [Lane], _: Span) {}
}

struct Series {
    first: Box<dyn Processor>,
    between: Vec<Lane>,
    scratch: Vec<Lane>,
    second_inputs: usize,
    second: Box<dyn Processor>,
    second_values: Values,
}

impl Processor for Series {
    fn clear(&mut self) {
        self.between.fill(Lane::SILENT);
        self.first.clear();
        self.second.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.first.jump(values);
        self.second.jump(&self.second_values);
    }

    fn control(&mut self, values: &Values) {
        self.first.control(values);
        self.second.control(&self.second_values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let produced = &mut self.between[..self.scratch.len()];
        if span.start == 0 {
            self.first.process(input, produced, span);
        } else {
            // The second processor may rely on this tick's earlier frames, which the first is
            // free to overwrite.
            self.first.process(input, &mut self.scratch, span);
            for (kept, fresh) in produced.iter_mut().zip(&self.scratch) {
                kept[span.range()].copy_from_slice(&fresh[span.range()]);
            }
        }
        self.second.process(&self.between[..self.second_inputs], output, span);
    }

    fn tail(&self) -> usize {
        self.first.tail() + self.second.tail()
    }

    fn is_generating(&self) -> bool {
        self.first.is_generating() || self.second.is_generating()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        Some(self.first.memory(values)? + self.second.memory(&self.second_values)?)
    }

    fn rest(&mut self, values: &Values) {
        self.first.rest(values);
        self.second.rest(&self.second_values);
    }

    fn wake(&mut self) {
        self.first.wake();
        self.second.wake();
    }
}
