//! Plays a source's parts together, each from inputs of its own.

use super::processor::Source;
use super::{Part, Report};
use periphon_dsp::engine::{Port, Processor, Setup};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;

pub(super) struct Body {
    parts: Vec<Source>,
    /// For each lane of a part: its place among the part's channels, and the gain from there. The
    /// engine converts one bus, and not several side by side.
    routes: Vec<(usize, f32)>,
    input: Vec<Lane>,
    output: Vec<Lane>,
}

impl Body {
    pub fn new(report: &Report, setup: &Setup) -> Self {
        let port = report.pattern.input_port();
        let route = |lane| {
            let (channel, gain) = port.channel(lane);
            (channel, gain.recip() as f32)
        };
        let parts = Part::all(&setup.values).iter().copied();
        Self {
            parts: parts.map(|part| Source::new(report, part, setup)).collect(),
            routes: (0..port.channels()).map(route).collect(),
            input: Lane::silent(port.channels()),
            output: Lane::silent(report.order.channels()),
        }
    }

    pub fn input_port(&self) -> Port {
        Port::Plain(self.parts.len() * self.routes.len())
    }
}

impl Processor for Body {
    fn clear(&mut self) {
        self.parts.iter_mut().for_each(Source::clear);
    }

    fn jump(&mut self, values: &Values) {
        self.parts.iter_mut().for_each(|part| part.jump(values));
    }

    fn control(&mut self, values: &Values) {
        self.parts.iter_mut().for_each(|part| part.control(values));
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        output.fill(Lane::SILENT);
        for (part, channels) in self.parts.iter_mut().zip(input.chunks_exact(self.routes.len())) {
            for (lane, &(channel, gain)) in self.input.iter_mut().zip(&self.routes) {
                *lane = Lane(channels[channel].map(|sample| sample * gain));
            }
            part.process(&self.input, &mut self.output, span);
            for (sum, lane) in output.iter_mut().zip(&self.output) {
                sum.iter_mut().zip(lane.iter()).for_each(|(sum, sample)| *sum += sample);
            }
        }
    }

    fn tail(&self) -> usize {
        self.parts.iter().map(Source::tail).max().unwrap_or(0)
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.parts[0].memory(values)
    }

    fn rest(&mut self, values: &Values) {
        self.parts.iter_mut().for_each(|part| part.rest(values));
    }

    fn wake(&mut self) {
        self.parts.iter_mut().for_each(Source::wake);
    }
}
