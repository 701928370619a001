//! The Decoder's processor. A step that has nothing to do is not built, and so costs nothing.

mod delays;
mod desk;
mod matrices;
mod test_noise;

use super::design::{Decoding, Method, field_matching};
use super::distance::NearField;
use super::equalization::{SHELVES, Shelves, usual_equalization};
use super::extra_w::ExtraW;
use super::height::HeightFold;
use super::wiring::{Bass, Wiring};
use crate::engine::{Processor, Setup};
use crate::filters::Equalizer;
use crate::filters::crossover::{self, Band};
use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::convolver::{Convolver, Filters};
use crate::kernels::{Lane, Span};
use crate::params::{Slot, Values};
use delays::Delays;
use desk::Desk;
use matrices::Matrices;
use std::f64::consts::FRAC_1_SQRT_2;
use test_noise::TestNoise;

enum Core {
    Matrices(Box<Matrices>),
    Filters(Box<Convolver>),
}

pub(super) struct Decoder {
    extra_w: Option<ExtraW>,
    height: Option<HeightFold>,
    core: Core,
    /// With what its `auto` stands for.
    equalization: (Slot, f64),
    equalizer: Equalizer<SHELVES>,
    test_noise: TestNoise,
    /// The subwoofers' crossover, and each loudspeaker's own bands.
    filters: Option<FilterBank>,
    delays: Delays,
    desk: Desk,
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
        if wiring.has_subwoofers() {
            tail += crossover::tail(setup.values.number("subwoofer_crossover"), setup.sample_rate);
        }
        let bands = wiring.outlets.iter().flat_map(|outlet| &outlet.bands);
        tail += (bands.map(|band| band.ringing()).fold(0.0, f64::max) * setup.sample_rate) as usize;
        let delays = Delays::new(wiring);
        tail += delays.longest();
        let (test_noise, desk) = (TestNoise::new(wiring, setup), Desk::new(wiring, setup));
        let (values, rate) = (&setup.values, setup.sample_rate);
        let equalization = (values.slot("equalization"), usual_equalization(decoding, values));
        let height = HeightFold::new(decoding, setup);
        tail += height.as_ref().map_or(0, HeightFold::tail);
        let shelves = Shelves::new(decoding);
        let shape = move |share| shelves.sections(share, rate);
        let equalizer =
            Equalizer::new(wiring.feeds.nrows(), share(equalization, values), rate, shape);
        Self {
            extra_w,
            height,
            core,
            equalization,
            equalizer,
            test_noise,
            filters: output_filters(wiring, setup),
            delays,
            desk,
            latency,
            tail,
        }
    }

    pub fn latency(&self) -> usize {
        self.latency
    }
}

fn share((slot, usual): (Slot, f64), values: &Values) -> f64 {
    values.unless_auto(slot).unwrap_or(usual)
}

fn output_filters(wiring: &Wiring, setup: &Setup) -> Option<FilterBank> {
    let most_bands = wiring.outlets.iter().map(|outlet| outlet.bands.len()).max().unwrap_or(0);
    let has_subwoofers = wiring.has_subwoofers();
    if most_bands == 0 && !has_subwoofers {
        return None;
    }
    let mut bank = FilterBank::new(wiring.feeds.nrows(), 2 + most_bands);
    let frequency = setup.values.number("subwoofer_crossover");
    let relieves_mains = wiring.bass == Bass::Moved;
    let [low, high] = [Band::Low, Band::High]
        .map(|band| crossover::fourth_order(band, frequency, setup.sample_rate));
    // The two bands sum to this all-pass. Without it, the mains would cancel the subwoofers at the
    // crossover, where those lag by half a cycle.
    let in_step = [Section::all_pass(frequency, FRAC_1_SQRT_2, setup.sample_rate)];
    for outlet in &wiring.outlets {
        let split = match (outlet.is_subwoofer, relieves_mains) {
            _ if !has_subwoofers => &[],
            (true, _) => &low[..],
            (false, true) => &high[..],
            (false, false) => &in_step[..],
        };
        let own = outlet.bands.iter().map(|band| band.section(setup.sample_rate));
        let sections = split.iter().copied().chain(own);
        sections.enumerate().for_each(|(index, one)| bank.set(outlet.output, index, one));
    }
    Some(bank)
}

impl Processor for Decoder {
    fn clear(&mut self) {
        self.extra_w.iter_mut().for_each(ExtraW::clear);
        self.height.iter_mut().for_each(HeightFold::clear);
        match &mut self.core {
            Core::Matrices(matrices) => matrices.clear(),
            Core::Filters(convolver) => convolver.clear(),
        }
        self.filters.iter_mut().for_each(FilterBank::clear);
        self.equalizer.clear();
        self.test_noise.clear();
        self.delays.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.equalizer.jump(share(self.equalization, values));
        self.test_noise.jump(values);
        self.desk.jump(values);
    }

    fn control(&mut self, values: &Values) {
        self.equalizer.control(share(self.equalization, values));
        self.test_noise.control(values);
        self.desk.control(values);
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
        if let Some(bank) = &mut self.filters {
            bank.process(output, span);
        }
        self.delays.process(output, span);
        self.desk.process(output, span);
    }

    fn tail(&self) -> usize {
        self.tail + self.equalizer.tail()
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
