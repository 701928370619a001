//! The Decoder's processor. A step that has nothing to do is not built, and so costs nothing.

mod delays;
mod desk;
mod matrices;
mod test_noise;

use super::design::{Decoding, Method, field_matching};
use super::distance::NearField;
use super::wiring::Wiring;
use crate::engine::{Processor, Setup};
use crate::filters::crossover::{self, Band};
use crate::kernels::bank::FilterBank;
use crate::kernels::convolver::{Convolver, Filters};
use crate::kernels::{Lane, Span};
use crate::params::Values;
use delays::Delays;
use desk::Desk;
use matrices::Matrices;
use test_noise::TestNoise;

enum Core {
    Matrices(Box<Matrices>),
    Filters(Box<Convolver>),
}

pub(super) struct Player {
    core: Core,
    test_noise: TestNoise,
    subwoofer_crossover: Option<FilterBank>,
    delays: Delays,
    desk: Desk,
    latency: usize,
    tail: usize,
}

impl Player {
    pub fn new(decoding: &Decoding, wiring: &Wiring, setup: &Setup) -> Self {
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
        let frequency = setup.values.number("subwoofer_crossover");
        let subwoofer_crossover = wiring.has_subwoofers().then(|| {
            tail += crossover::tail(frequency, setup.sample_rate);
            subwoofer_crossover(wiring, frequency, setup)
        });
        let delays = Delays::new(wiring);
        tail += delays.longest();
        let (test_noise, desk) = (TestNoise::new(wiring, setup), Desk::new(wiring, setup));
        Self { core, test_noise, subwoofer_crossover, delays, desk, latency, tail }
    }

    pub fn latency(&self) -> usize {
        self.latency
    }
}

fn subwoofer_crossover(wiring: &Wiring, frequency: f64, setup: &Setup) -> FilterBank {
    let mut bank = FilterBank::new(wiring.feeds.nrows(), 2);
    let relieves_mains = setup.values.choice("subwoofers") == "crossover";
    for outlet in &wiring.outlets {
        let [low, high] = [Band::Low, Band::High]
            .map(|band| crossover::fourth_order(band, frequency, setup.sample_rate));
        let sections = match (outlet.is_subwoofer, relieves_mains) {
            (true, _) => &low[..],
            (false, true) => &high[..],
            (false, false) => &[],
        };
        sections.iter().enumerate().for_each(|(index, &one)| bank.set(outlet.output, index, one));
    }
    bank
}

impl Processor for Player {
    fn clear(&mut self) {
        match &mut self.core {
            Core::Matrices(matrices) => matrices.clear(),
            Core::Filters(convolver) => convolver.clear(),
        }
        self.subwoofer_crossover.iter_mut().for_each(FilterBank::clear);
        self.test_noise.clear();
        self.delays.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.test_noise.jump(values);
        self.desk.jump(values);
    }

    fn control(&mut self, values: &Values) {
        self.test_noise.control(values);
        self.desk.control(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        match &mut self.core {
            Core::Matrices(matrices) => matrices.process(input, output, span),
            Core::Filters(convolver) => convolver.process(input, output, span),
        }
        self.test_noise.add_to(output, span);
        if let Some(bank) = &mut self.subwoofer_crossover {
            bank.process(output, span);
        }
        self.delays.process(output, span);
        self.desk.process(output, span);
    }

    fn tail(&self) -> usize {
        self.tail
    }

    fn is_generating(&self) -> bool {
        self.test_noise.is_sounding()
    }
}
