//! What a design that plays to loudspeakers or ears does to keep them safe.

use super::limiter::{Destination, GainReduction, Limiter, Thresholds};
use super::{Design, Processor, Setup};
use crate::kernels::{Lane, Span};
use crate::params::{Number, Values, common};

/// How a bypassed design guards its outputs while it plays live.
#[derive(Clone, Copy)]
pub(super) struct Protection {
    /// The parameter, if the limiter is on.
    pub ceiling: Option<Number>,
}

impl Design {
    /// Each output comes with its destination.
    pub fn protected(
        mut self,
        outputs: &[(usize, Destination)],
        limiter: common::LimiterParams,
        setup: &Setup,
    ) -> Self {
        let ceiling = setup.values.get(limiter.is_on).then_some(limiter.ceiling);
        self.summary.protection = Some(Protection { ceiling });
        if ceiling.is_some() { self.limited(outputs, ceiling, setup.sample_rate) } else { self }
    }

    /// Holds the outputs under the `ceiling` parameter, or with none under its default.
    pub fn limited(
        self,
        outputs: &[(usize, Destination)],
        ceiling: Option<Number>,
        sample_rate: f64,
    ) -> Self {
        let Self { processor, mut summary } = self;
        let meter = summary.report::<GainReduction>().cloned().unwrap_or_default();
        let limiter = Limiter::new(outputs, meter.clone(), sample_rate);
        summary.latency += limiter.latency();
        let applies_gain = processor.pending_peak().is_none();
        let processor = Box::new(Limited { inner: processor, limiter, ceiling, applies_gain });
        Self { processor, summary }.with_report(meter)
    }
}

struct Limited {
    inner: Box<dyn Processor>,
    limiter: Limiter,
    ceiling: Option<Number>,
    /// False if a limiter further in has applied the stage's `gain` already.
    applies_gain: bool,
}

impl Limited {
    fn thresholds(&self, values: &Values) -> Thresholds {
        Thresholds {
            drive: if self.applies_gain { values[common::GAIN] } else { 0.0 },
            ceiling: self.ceiling.map_or(common::USUAL_CEILING, |slot| values[slot]),
        }
    }
}

impl Processor for Limited {
    fn clear(&mut self) {
        self.inner.clear();
        self.limiter.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.inner.jump(values);
        self.limiter.jump(self.thresholds(values));
    }

    fn control(&mut self, values: &Values) {
        self.inner.control(values);
        self.limiter.control(self.thresholds(values));
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.inner.process(input, output, span);
        self.limiter.process(output, span);
    }

    fn tail(&self) -> usize {
        self.inner.tail()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.inner.memory(values)
    }

    fn rest(&mut self, values: &Values) {
        self.inner.rest(values);
        self.limiter.control(self.thresholds(values));
    }

    fn wake(&mut self) {
        self.inner.wake();
    }

    fn is_generating(&self) -> bool {
        self.inner.is_generating()
    }

    fn pending_peak(&self) -> Option<f32> {
        Some(self.limiter.pending_peak())
    }

    fn leave_room_for(&mut self, peak: f32) {
        self.limiter.leave_room_for(peak);
    }
}
