//! Strip's processor. A part that is at its neutral setting costs nothing.

use super::compressor::Compressor;
use super::equalizer::Equalizer;
use super::params::REGIONS;
use super::regions::{RegionGain, Scratch};
use super::warp::{Kind, Warp};
use super::{Band, Meters, PARAMS, Transfer};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::Fader;
use periphon_dsp::kernels::transfer::Mixer;
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::Order;
use periphon_dsp::units::db_to_gain;

pub(super) struct Strip {
    equalizer: Equalizer,
    regions: [RegionGain; REGIONS],
    warps: [Warp; 2],
    compressor: Compressor,
    makeup: Fader,
    scratch: Scratch,
    /// What lies in no soloed region.
    removed: Vec<Lane>,
    meters: Meters,
}

impl Strip {
    pub fn new(order: Order, setup: &Setup, meters: Meters) -> Self {
        let (rate, bus) = (setup.sample_rate, || Lane::silent(order.channels()));
        Self {
            equalizer: Equalizer::new(order.channels(), &setup.values, rate),
            regions: PARAMS.regions.map(|region| RegionGain::new(region, order, rate)),
            warps: [Kind::Zoom, Kind::Warp].map(|kind| Warp::new(kind, order, rate)),
            compressor: Compressor::new(PARAMS.compressor, rate),
            makeup: Fader::new(rate),
            scratch: Scratch { inside: bus(), spare: bus(), mixer: Mixer::default() },
            removed: bus(),
            meters,
        }
    }

    fn reductions(&self) -> impl Iterator<Item = f64> {
        let regions = self.regions.iter().map(|region| &region.compressor);
        regions.chain([&self.compressor]).map(Compressor::reduction)
    }

    fn has_gain(&self) -> bool {
        !self.compressor.is_idle() || !self.makeup.rests_at(1.0)
    }

    fn solo(&mut self, bus: &mut [Lane], span: Span) {
        self.removed.copy_from_slice(bus);
        let mut shares = Lane::SILENT;
        for region in &mut self.regions {
            region.spare_from(&mut self.removed, &mut self.scratch, span);
            let own = region.solo.ramp();
            shares.iter_mut().zip(own.0).for_each(|(share, own)| *share = share.min(-own));
        }
        self.scratch.mixer.add_scaled(&self.removed, &shares, bus, span);
    }
}

impl Processor for Strip {
    fn clear(&mut self) {
        self.equalizer.clear();
        self.regions.iter_mut().for_each(|region| region.compressor.clear());
        self.compressor.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.equalizer.jump(values);
        self.regions.iter_mut().for_each(|region| region.jump(values));
        self.warps.iter_mut().for_each(|warp| warp.jump(values));
        self.compressor.jump(values);
        self.makeup.jump(db_to_gain(values[PARAMS.makeup]));
    }

    fn control(&mut self, values: &Values) {
        self.equalizer.control(values);
        self.regions.iter_mut().for_each(|region| region.control(values));
        self.warps.iter_mut().for_each(|warp| warp.control(values));
        self.compressor.control(values);
        self.makeup.advance(db_to_gain(values[PARAMS.makeup]));
        self.meters.show_reductions(self.reductions());
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.equalizer.process(input, output, span);
        self.meters.record(&output[0][span.range()]);
        self.regions
            .iter_mut()
            .for_each(|region| region.apply_gain(output, &mut self.scratch, span));
        if self.regions.iter().any(RegionGain::is_soloed) {
            self.solo(output, span);
        }
        self.warps.iter_mut().for_each(|warp| warp.process(output, &mut self.scratch.spare, span));
        if self.has_gain() {
            let mut gains = self.makeup.ramp();
            self.compressor.follow(output, &mut gains, span);
            self.scratch.mixer.scale(output, &gains, span);
        }
    }

    fn tail(&self) -> usize {
        self.equalizer.tail()
    }

    /// A compressor has to see the silence pass until it has released.
    fn memory(&self, _: &Values) -> Option<usize> {
        self.reductions().all(|decibels| decibels == 0.0).then_some(0)
    }

    fn wake(&mut self) {
        self.equalizer.hold();
    }

    fn only_copies(&self, values: &Values) -> bool {
        let is_idle = self.equalizer.is_idle()
            && self.regions.iter().all(RegionGain::is_idle)
            && self.warps.iter().all(Warp::is_idle)
            && !self.has_gain();
        // While it sleeps, it has not seen this tick's values yet.
        is_idle
            && PARAMS.bands.iter().all(|&band| Band::read(band, values).is_flat())
            && !PARAMS.regions.iter().any(|region| region.is_in_use(values))
            && Transfer::read(PARAMS.compressor, values).is_flat()
            && [PARAMS.zoom, PARAMS.warp, PARAMS.makeup].iter().all(|&number| values[number] == 0.0)
    }
}
