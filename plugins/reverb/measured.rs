//! A measured response in place of the tail.
//!
//! Its direct sound is left out, since the dry bus is that. It is played as loud as Reverb's own
//! tail, because files come at any level.

use super::PARAMS;
use periphon_dsp::engine::{Design, Port, Processor, Request};
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;
use periphon_dsp::responses::{Envelope, Playback};
use periphon_dsp::spatial::Order;
use periphon_dsp::{Result, lift};

/// Of the whole response's energy. With less reverberation than this, only its noise would be raised.
const LEAST_SHARE: f64 = 1e-3;

/// What an editor shows of the response that is playing.
#[derive(Clone, Debug)]
pub struct Report {
    pub order: Order,
    pub envelope: Envelope,
}

/// From W to the bus, or `None` if Reverb's own tail is to play.
pub(super) fn design(
    request: &mut Request,
    bus: Order,
) -> Result<Option<(Box<dyn Processor>, Report)>> {
    let Some(responses) = request.chosen_file(PARAMS.responses.file)? else { return Ok(None) };
    responses.notes.iter().for_each(|note| request.note(note.as_str()));
    let matrices = match &responses.matrices {
        Ok(matrices) => matrices,
        Err(reason) => {
            request.mismatch(reason, "Reverb's own tail plays until the file is found")?;
            return Ok(None);
        }
    };
    let chosen = PARAMS.responses.choose(request, &responses, matrices)?;
    let (own, rate) = (chosen.matrix.bus_order(), request.sample_rate);
    let order = own.min(bus);
    if own == Order(0) && bus > own {
        request.warn("the response has one channel, so its reverberation has no directions");
    }
    let playback = Playback::new(&chosen, [Order(0), order], false, rate)?;
    let least = LEAST_SHARE * playback.whole_energy;
    if playback.energy <= least {
        request.warn("the response has next to nothing after its direct sound");
    }
    let gain = playback.energy.max(least).max(f64::MIN_POSITIVE).sqrt().recip().min(1e9) as f32;
    let before_onset = playback.latency + (playback.onset * rate) as usize;
    let filters = FilterMatrix::from_fn(order.channels(), 1, |channel, _| {
        playback.filters.path(channel, 0).iter().skip(before_onset).map(|tap| gain * tap).collect()
    });
    let convolving = Convolving(Convolver::new(Filters::new(&filters)));
    let design = Design::new(Port::Plain(1), request.bus(order), convolving);
    let report = Report { order: own, envelope: playback.envelope };
    Ok(Some((lift::onto(bus, design, request).processor, report)))
}

struct Convolving(Convolver);

impl Processor for Convolving {
    fn clear(&mut self) {
        self.0.clear();
    }

    fn jump(&mut self, _: &Values) {}

    fn control(&mut self, _: &Values) {}

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.0.process(input, output, span);
    }

    fn tail(&self) -> usize {
        self.0.tail()
    }
}
