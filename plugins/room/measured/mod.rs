//! The measured room, as in Menzies's figure 21: the pattern is turned and shifted (eq. 26), goes
//! through the matrix (eq. 23), and the listener is shifted (eq. 24).

mod turn;

pub use turn::Aim;

use super::{Radiating, Signals};
use crate::room::PARAMS;
use periphon_dsp::engine::{Design, Processor, Request, Setup};
use periphon_dsp::kernels::convolver::{Convolver, Filters};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::responses::{Chosen, Envelope, Playback, ResponseMatrix};
use periphon_dsp::shift::{Shift, ShiftSpec, Treble};
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Normalization, Order, Vector};
use periphon_dsp::{Result, lift};
use std::borrow::Cow;
use turn::Turn;

/// A shift draws on orders above those that it gives, but hardly on more than this many.
const SHIFT_HEADROOM: usize = 4;
/// In decibels. Responses that were normalised to their peak often have far more gain than this.
const LOUD: f64 = 12.0;

/// What an editor shows of the responses that are playing.
#[derive(Clone, Debug)]
pub struct Report {
    pub pattern_order: Order,
    pub bus_order: Order,
    pub envelope: Envelope,
    /// The way in which the direct sound leaves the source.
    pub to_listener: Direction,
}

/// A shift as it is played: no longer than `shift_limit`.
pub fn held_shift(shift: Vector, values: &Values) -> Vector {
    shift.cap_magnitude(values[PARAMS.shift_limit])
}

pub(super) fn design(request: &mut Request, pattern: &Pattern, order: Order) -> Result<Design> {
    let Some(responses) = request.chosen_file(PARAMS.responses.file)? else {
        return Ok(Design::silent());
    };
    let (input, output) = (pattern.input_port(), request.bus(order));
    responses.notes.iter().for_each(|note| request.note(note.as_str()));
    let keeps_direct = request.values.get(PARAMS.direct);
    let chosen = match &responses.matrices {
        Ok(matrices) => {
            let chosen = PARAMS.responses.choose(request, &responses, matrices)?;
            if pattern.order() > chosen.matrix.pattern_order() {
                let order = chosen.matrix.pattern_order();
                request.note(format_args!(
                    "the responses hold the source's pattern up to order {order}"
                ));
            }
            chosen
        }
        Err(reason) if keeps_direct => {
            request.mismatch(reason, "only the direct sound plays until the file is found")?;
            let matrix = Cow::Owned(direct_sound_alone(request.sample_rate, order)?);
            Chosen { matrix, convention: Normalization::Sn3d }
        }
        Err(reason) => {
            request.mismatch(reason, "there is no reverberation until the file is found")?;
            let mut silent = Design::silent();
            (silent.summary.input, silent.summary.output) = (input, output);
            return Ok(silent);
        }
    };
    let (pattern_order, own_order) = (chosen.matrix.pattern_order(), chosen.matrix.bus_order());
    let bus_order = own_order.min(Order(order.0 + SHIFT_HEADROOM));
    let playback =
        Playback::new(&chosen, [pattern_order, bus_order], keeps_direct, request.sample_rate)?;
    if !keeps_direct {
        let milliseconds = 1000.0 * playback.onset;
        request.note(format_args!(
            "the first arrival, at {milliseconds:.1} ms, is left out as the direct sound"
        ));
    }
    let decibels = 10.0 * playback.energy.log10();
    if decibels > LOUD {
        request.warn(format_args!("these responses raise the level by {decibels:.0} dB"));
    }
    let room = MeasuredRoom::new(request, Signals::of(pattern), &playback, order.min(bus_order));
    let latency = pattern.latency() + playback.latency + room.latency();
    let filled =
        if lift::applies(bus_order, &request.values) { order.min(bus_order) } else { order };
    let design = Design::new(input, request.bus(filled), Radiating::new(pattern, request, room));
    let Playback { envelope, to_listener, .. } = playback;
    let report = Report { pattern_order, bus_order: own_order, envelope, to_listener };
    Ok(lift::onto(order, design.with_latency(latency).with_report(report), request))
}

/// Stands in for responses that are missing: the sound as it is, from the front.
fn direct_sound_alone(sample_rate: f64, order: Order) -> Result<ResponseMatrix> {
    let gains = harmonics(order, Direction::FRONT).into_iter().enumerate();
    let response = |(channel, gain): (usize, f64)| {
        vec![(gain * Normalization::Sn3d.channel(channel).1) as f32]
    };
    ResponseMatrix::new(sample_rate as u32, Order(0), gains.map(response).collect())
}

/// From a pattern's signals to the bus.
struct MeasuredRoom {
    turn: Turn,
    turned: Vec<Lane>,
    source_shift: Option<Shifter>,
    /// The convolver's input. It needs this tick's earlier frames, which others may overwrite.
    pattern: Vec<Lane>,
    convolver: Convolver,
    bus: Vec<Lane>,
    listener_shift: Option<Shifter>,
    /// The outputs that the responses can fill.
    sounding: usize,
}

struct Shifter {
    axes: [Number; 3],
    shift: Shift,
}

impl Shifter {
    fn new(setup: &Setup, axes: [Number; 3], input: Order, output: Order) -> Option<Self> {
        let spec = ShiftSpec {
            input,
            output,
            // A pattern is a far field, and reflections come from far away too.
            reference: None,
            reach: setup.values[PARAMS.shift_limit],
            treble: Treble::Parallax,
            boost_limit: f64::INFINITY,
            sample_rate: setup.sample_rate,
        };
        (spec.reach > 0.0).then(|| Self { axes, shift: Shift::new(&spec) })
    }

    fn offset(&self, values: &Values) -> Vector {
        values.vector(self.axes)
    }
}

impl MeasuredRoom {
    fn new(setup: &Setup, signals: Signals, playback: &Playback, order: Order) -> Self {
        let turn = Turn::new(setup, signals, playback.to_listener);
        let (inputs, outputs) = (playback.filters.inputs(), playback.filters.outputs());
        let [pattern_order, bus_order] = [inputs, outputs].map(Order::fitting);
        // With no directions on one side, the responses cannot tell what a shift there would do.
        let shifter = |prefix, from, to, known: Order| {
            (known > Order(0)).then(|| Shifter::new(setup, prefix, from, to)).flatten()
        };
        Self {
            turned: Lane::silent(turn.order().channels()),
            source_shift: shifter(PARAMS.source_shift, turn.order(), pattern_order, pattern_order),
            turn,
            pattern: Lane::silent(inputs),
            convolver: Convolver::new(Filters::new(&playback.filters)),
            bus: Lane::silent(outputs),
            listener_shift: shifter(PARAMS.listener_shift, bus_order, order, bus_order),
            sounding: order.channels(),
        }
    }

    fn shifts(&self) -> impl Iterator<Item = &Shift> {
        self.source_shift.iter().chain(&self.listener_shift).map(|shifter| &shifter.shift)
    }

    fn shifters(&mut self) -> impl Iterator<Item = &mut Shifter> {
        self.source_shift.iter_mut().chain(&mut self.listener_shift)
    }

    fn latency(&self) -> usize {
        self.shifts().map(Shift::latency).sum()
    }
}

impl Processor for MeasuredRoom {
    fn clear(&mut self) {
        self.shifters().for_each(|shifter| shifter.shift.clear());
        self.pattern.fill(Lane::SILENT);
        self.convolver.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.turn.jump(values);
        self.shifters().for_each(|shifter| shifter.shift.jump(shifter.offset(values)));
    }

    fn control(&mut self, values: &Values) {
        self.turn.control(values);
        self.shifters().for_each(|shifter| shifter.shift.control(shifter.offset(values)));
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.turn.process(input, &mut self.turned, span);
        shift_or_copy(&mut self.source_shift, &self.turned, &mut self.pattern, span);
        self.convolver.process(&self.pattern, &mut self.bus, span);
        let (sounding, silent) = output.split_at_mut(self.sounding);
        shift_or_copy(&mut self.listener_shift, &self.bus, sounding, span);
        silent.fill(Lane::SILENT);
    }

    fn tail(&self) -> usize {
        self.convolver.tail() + self.shifts().map(Shift::tail).sum::<usize>()
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }

    fn rest(&mut self, values: &Values) {
        self.turn.control(values);
        self.shifters().for_each(|shifter| shifter.shift.rest(shifter.offset(values)));
    }
}

fn shift_or_copy(shifter: &mut Option<Shifter>, input: &[Lane], output: &mut [Lane], span: Span) {
    if let Some(shifter) = shifter {
        return shifter.shift.process(input, output, span);
    }
    for (target, lane) in output.iter_mut().zip(input) {
        target[span.range()].copy_from_slice(&lane[span.range()]);
    }
}
