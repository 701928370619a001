//! The Decoder's processor. A step that has nothing to do is not built, and so costs nothing.

mod delays;
mod levels;
mod matrices;
mod outlet_filters;
mod test_noise;

use super::Bands;
use super::design::{Decoding, Method, field_matching};
use super::distance::NearField;
use super::equalization::{SHELVES, Shelves, usual_equalization};
use super::extra_w::ExtraW;
use super::height::HeightFold;
use super::wiring::Wiring;
use crate::decoder::PARAMS;
use delays::Delays;
use levels::Levels;
use matrices::Matrices;
use outlet_filters::OutletFilters;
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::Equalizer;
use periphon_dsp::filters::{RatioGlide, crossover};
use periphon_dsp::kernels::convolver::{Convolver, Filters};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Number, Values};
use test_noise::TestNoise;

enum Core {
    Matrices(Box<Matrices>),
    Filters(Box<Convolver>),
}

pub(super) struct Decoder {
    extra_w: Option<ExtraW>,
    height: Option<HeightFold>,
    core: Core,
    /// Between two bands of matrices. It has no slot if it is a file's own.
    crossover: Option<(Option<Number>, RatioGlide)>,
    sample_rate: f64,
    /// With what its `auto` stands for.
    equalization: (Number, f64),
    equalizer: Equalizer<Shelves, SHELVES>,
    test_noise: TestNoise,
    filters: Option<OutletFilters>,
    delays: Delays,
    levels: Levels,
    latency: usize,
    tail: usize,
}

impl Decoder {
    pub fn new(
        decoding: &Decoding,
        wiring: &Wiring,
        extra_w: Option<ExtraW>,
        setup: &Setup,
    ) -> Self {
        let near = NearField::new(setup);
        let (core, latency, mut tail) = if decoding.plan.method == Method::FieldMatching {
            let filters = Filters::new(&field_matching::filters(decoding, wiring, near));
            let (convolver, latency) =
                (Convolver::new(filters), field_matching::latency(setup.sample_rate));
            let tail = convolver.tail().saturating_sub(latency);
            (Core::Filters(Box::new(convolver)), latency, tail)
        } else {
            let matrices = Matrices::new(decoding, wiring, near);
            let tail = matrices.tail;
            (Core::Matrices(Box::new(matrices)), 0, tail)
        };
        let bands = wiring.outlets.iter().flat_map(|outlet| &outlet.bands);
        tail += (bands.map(|band| band.ringing()).fold(0.0, f64::max) * setup.sample_rate) as usize;
        let delays = Delays::new(wiring);
        tail += delays.longest();
        let (test_noise, levels) = (TestNoise::new(wiring, setup), Levels::new(wiring, setup));
        let (values, rate) = (&setup.values, setup.sample_rate);
        let equalization = (PARAMS.equalization, usual_equalization(decoding, values));
        let height = HeightFold::new(decoding, setup);
        tail += height.as_ref().map_or(0, HeightFold::tail);
        let (outputs, shelves) = (wiring.feeds.nrows(), Shelves::new(decoding));
        let equalizer = Equalizer::new(outputs, share(equalization, values), rate, shelves);
        let slot = (values.get(PARAMS.bands) == Some(Bands::Two)).then(|| PARAMS.crossover);
        let crossover = decoding.plan.crossover.filter(|_| matches!(core, Core::Matrices(_)));
        Self {
            extra_w,
            height,
            core,
            crossover: crossover.map(|hertz| (slot, crossover::frequency(hertz, rate))),
            sample_rate: rate,
            equalization,
            equalizer,
            test_noise,
            filters: OutletFilters::new(wiring, setup),
            delays,
            levels,
            latency,
            tail,
        }
    }

    pub fn latency(&self) -> usize {
        self.latency
    }

    fn split_at(&mut self, hertz: f64) {
        if let Core::Matrices(matrices) = &mut self.core {
            matrices.split_at(hertz, self.sample_rate);
        }
        self.extra_w.iter_mut().for_each(|extra_w| extra_w.split_at(hertz, self.sample_rate));
        self.equalizer.reshape(|shelves| shelves.split_at(hertz));
    }
}

fn share((slot, usual): (Number, f64), values: &Values) -> f64 {
    values.unless_auto(slot).unwrap_or(usual)
}

impl Processor for Decoder {
    fn clear(&mut self) {
        self.extra_w.iter_mut().for_each(ExtraW::clear);
        self.height.iter_mut().for_each(HeightFold::clear);
        match &mut self.core {
            Core::Matrices(matrices) => matrices.clear(),
            Core::Filters(convolver) => convolver.clear(),
        }
        self.filters.iter_mut().for_each(OutletFilters::clear);
        self.equalizer.clear();
        self.test_noise.clear();
        self.delays.clear();
    }

    fn jump(&mut self, values: &Values) {
        if let Some((Some(slot), frequency)) = &mut self.crossover {
            let hertz = values[*slot];
            frequency.jump(hertz);
            self.split_at(hertz);
        }
        self.filters.iter_mut().for_each(|filters| filters.jump(values));
        self.equalizer.jump(share(self.equalization, values));
        self.test_noise.jump(values);
        self.levels.jump(values);
    }

    fn control(&mut self, values: &Values) {
        if let Some((Some(slot), frequency)) = &mut self.crossover
            && frequency.advance(values[*slot])
        {
            let hertz = frequency.value();
            self.split_at(hertz);
        }
        self.filters.iter_mut().for_each(|filters| filters.control(values));
        self.equalizer.control(share(self.equalization, values));
        self.test_noise.control(values);
        self.levels.control(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let input = self.extra_w.as_mut().map_or(input, |extra_w| extra_w.merge(input, span));
        let input = self.height.as_mut().map_or(input, |height| height.fold(input, span));
        match &mut self.core {
            Core::Matrices(matrices) => matrices.process(input, output, span),
            Core::Filters(convolver) => convolver.process(input, output, span),
        }
        self.equalizer.process(output, span);
        self.test_noise.add_to(output, span);
        self.filters.iter_mut().for_each(|filters| filters.process(output, span));
        self.delays.process(output, span);
        self.levels.process(output, span);
    }

    fn tail(&self) -> usize {
        let bands =
            self.crossover.map_or(0, |(_, it)| crossover::tail(it.value(), self.sample_rate));
        self.tail
            + bands
            + self.equalizer.tail()
            + self.filters.as_ref().map_or(0, OutletFilters::tail)
    }

    fn is_generating(&self) -> bool {
        self.test_noise.is_sounding()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.test_noise.is_off(values).then_some(0)
    }

    fn wake(&mut self) {
        self.equalizer.hold();
    }
}
