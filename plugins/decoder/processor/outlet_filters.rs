//! The subwoofers' crossover, and each loudspeaker's own bands.

use crate::decoder::PARAMS;
use crate::decoder::params::Bass;
use crate::decoder::wiring::Wiring;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::RatioGlide;
use periphon_dsp::filters::crossover::{self, Band};
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Number, Values};
use std::f64::consts::FRAC_1_SQRT_2;

pub(super) struct OutletFilters {
    bank: FilterBank,
    /// Each output that the crossover is on, with its band. `None` is a main that keeps its bass.
    split: Vec<(usize, Option<Band>)>,
    slot: Number,
    frequency: RatioGlide,
    sample_rate: f64,
}

impl OutletFilters {
    pub fn new(wiring: &Wiring, setup: &Setup) -> Option<Self> {
        let most_bands = wiring.outlets.iter().map(|outlet| outlet.bands.len()).max().unwrap_or(0);
        let (has_subwoofers, sample_rate) = (wiring.has_subwoofers(), setup.sample_rate);
        if most_bands == 0 && !has_subwoofers {
            return None;
        }
        let (mut bank, mut split) =
            (FilterBank::new(wiring.feeds.nrows(), 2 + most_bands), Vec::new());
        for outlet in &wiring.outlets {
            let band = match outlet.is_subwoofer {
                true => Some(Band::Low),
                false => (wiring.bass == Bass::Moved).then_some(Band::High),
            };
            let first = if has_subwoofers { 1 + usize::from(band.is_some()) } else { 0 };
            split.extend(has_subwoofers.then_some((outlet.output, band)));
            for (index, own) in (first..).zip(&outlet.bands) {
                bank.set(outlet.output, index, own.section(sample_rate));
            }
        }
        let slot = PARAMS.subwoofer_crossover;
        let frequency = crossover::frequency(setup.values[slot], sample_rate);
        Some(Self { bank, split, slot, frequency, sample_rate })
    }

    pub fn clear(&mut self) {
        self.bank.clear();
    }

    pub fn jump(&mut self, values: &Values) {
        self.frequency.jump(values[self.slot]);
        self.tune();
    }

    pub fn control(&mut self, values: &Values) {
        if self.frequency.advance(values[self.slot]) {
            self.tune();
        }
    }

    fn tune(&mut self) {
        let (hertz, rate) = (self.frequency.value(), self.sample_rate);
        let [low, high] =
            [Band::Low, Band::High].map(|band| crossover::fourth_order(band, hertz, rate));
        // The two bands sum to this all-pass. Without it, the mains would cancel the subwoofers at the
        // crossover, where those lag by half a cycle.
        let in_step = [Section::all_pass(hertz, FRAC_1_SQRT_2, rate)];
        for &(output, band) in &self.split {
            let sections = match band {
                Some(Band::Low) => &low[..],
                Some(Band::High) => &high,
                None => &in_step,
            };
            sections.iter().enumerate().for_each(|(index, &one)| self.bank.set(output, index, one));
        }
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        self.bank.process(lanes, span);
    }

    /// Of the crossover.
    pub fn tail(&self) -> usize {
        if self.split.is_empty() {
            0
        } else {
            crossover::tail(self.frequency.value(), self.sample_rate)
        }
    }
}
