//! Plays a [`Correction`].

use super::{Correction, EarCorrection};
use crate::Result;
use crate::engine::{Design, Destination, Processor, Request};
use crate::filters::fir::{Fourier, window};
use crate::filters::resample::Resampler;
use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::convolver::{Convolver, FilterMatrix, Filters};
use crate::kernels::{Lane, Span, transfer::peak};
use crate::params::common::LimiterParams;
use crate::params::{File, Values};
use crate::units::db_to_gain;

/// The length of the filter that follows a curve. It resolves about 10 Hz.
const CURVE_SECONDS: f64 = 0.17;

pub struct Headphones {
    bank: FilterBank,
    convolver: Option<Convolver>,
    uncorrected: [Lane; 2],
    latency: usize,
    tail: usize,
}

impl Headphones {
    fn new(correction: &Correction, sample_rate: f64) -> Self {
        let most = correction.ears.iter().map(|ear| ear.biquads.len()).max().unwrap_or(0);
        let (mut bank, mut ringing) = (FilterBank::new(2, 1 + most), 0.0f64);
        for (side, ear) in correction.ears.iter().enumerate() {
            bank.set(side, 0, Section::IDENTITY.scaled(db_to_gain(ear.gain)));
            for (index, biquad) in (1..).zip(&ear.biquads) {
                bank.set(side, index, biquad.section(sample_rate));
                ringing = ringing.max(biquad.ringing());
            }
        }
        let needs_taps = |ear: &EarCorrection| ear.response.is_some() || !ear.curves.is_empty();
        let (mut convolver, mut latency) = (None, 0);
        if correction.ears.iter().any(needs_taps) {
            let ears = correction.ears.each_ref().map(|ear| taps(ear, sample_rate));
            // A response of linear phase peaks in its middle.
            let loudest = peak(&ears[0]);
            latency = ears[0].iter().position(|tap| tap.abs() == loudest).unwrap_or(0);
            let mut matrix = FilterMatrix::new(2, 2);
            (0..).zip(ears).for_each(|(side, taps)| matrix.set(side, side, taps));
            convolver = Some(Convolver::new(Filters::new(&matrix)));
        }
        let taps = convolver.as_ref().map_or(0, Convolver::tail).saturating_sub(latency);
        let tail = taps + (ringing * sample_rate) as usize;
        Self { bank, convolver, uncorrected: [Lane::SILENT; 2], latency, tail }
    }

    /// Corrects and protects the two ears, which are a design's last outputs.
    pub fn finish(
        design: Design,
        correction: File<Correction>,
        limiter: LimiterParams,
        request: &mut Request,
    ) -> Result<Design> {
        let right = design.summary.output.channels() - 1;
        let headphones =
            request.chosen_file(correction)?.map(|it| Self::new(&it, request.sample_rate));
        let design = headphones.into_iter().fold(design, Self::after);
        Ok(design.protected(
            &[right - 1, right].map(|ear| (ear, Destination::Ears)),
            limiter,
            request,
        ))
    }

    fn after(design: Design, headphones: Self) -> Design {
        let Design { processor, mut summary } = design;
        summary.latency += headphones.latency;
        Design { processor: Box::new(Corrected { ears: processor, headphones }), summary }
    }
}

struct Corrected {
    ears: Box<dyn Processor>,
    headphones: Headphones,
}

impl Processor for Corrected {
    fn clear(&mut self) {
        self.ears.clear();
        self.headphones.bank.clear();
        self.headphones.convolver.iter_mut().for_each(Convolver::clear);
    }

    fn jump(&mut self, values: &Values) {
        self.ears.jump(values);
    }

    fn control(&mut self, values: &Values) {
        self.ears.control(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let Headphones { bank, convolver, uncorrected, .. } = &mut self.headphones;
        let left = output.len() - 2;
        self.ears.process(input, output, span);
        let ears = &mut output[left..];
        if let Some(convolver) = convolver {
            for (kept, ear) in uncorrected.iter_mut().zip(&*ears) {
                kept[span.range()].copy_from_slice(&ear[span.range()]);
            }
            convolver.process(uncorrected, ears, span);
        }
        bank.process(ears, span);
    }

    fn tail(&self) -> usize {
        self.ears.tail() + self.headphones.tail
    }

    fn is_generating(&self) -> bool {
        self.ears.is_generating()
    }

    fn pending_peak(&self) -> Option<f32> {
        self.ears.pending_peak()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.ears.memory(values)
    }

    fn rest(&mut self, values: &Values) {
        self.ears.rest(values);
    }

    fn wake(&mut self) {
        self.ears.wake();
    }
}

fn taps(ear: &EarCorrection, sample_rate: f64) -> Vec<f32> {
    match &ear.response {
        Some((rate, taps)) if *rate == sample_rate => taps.clone(),
        Some((rate, taps)) => {
            let resampler = Resampler::new(*rate, sample_rate);
            resampler.apply_delayed(taps, resampler.ringing() as f64)
        }
        None => {
            let count = (CURVE_SECONDS * sample_rate) as usize;
            let fourier = Fourier::new((4 * count).next_power_of_two());
            let gain = |&hertz: &f64| db_to_gain(ear.curve_at(hertz));
            let gains: Vec<f64> = fourier.frequencies(sample_rate).iter().map(gain).collect();
            let response = fourier.impulse_response(&fourier.minimum_phase(&gains));
            let faded = response.iter().zip(window(count, 0, 0.5));
            faded.map(|(tap, fade)| (tap * fade) as f32).collect()
        }
    }
}
