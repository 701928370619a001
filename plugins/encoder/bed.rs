//! A bed: audio that was made for loudspeakers, each channel placed where its loudspeaker stands.

use super::panner::{Source, level_glide};
use super::travel::Travel;
use super::{MOST_SOURCES, PARAMS, facing};
use periphon_dsp::engine::{Design, Port, Processor, Request, Setup};
use periphon_dsp::filters::Glide;
use periphon_dsp::kernels::{Lane, RampedPanner, Span};
use periphon_dsp::layout::{self, Duty, Layout, Loudspeaker};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::spatial::spread;
use periphon_dsp::spatial::{Direction, Order};
use periphon_dsp::units::db_to_gain;
use periphon_dsp::{Result, message, refuse};

/// In decibels. An LFE channel is recorded this much low, and played this much louder than the
/// others (ITU-R BS.775).
const LFE_BOOST: f64 = 10.0;

/// The Encoder's [report](periphon_dsp::engine::Summary::report) while it has a `layout`.
#[derive(Clone, Debug)]
pub struct Bed {
    pub channels: Vec<BedChannel>,
}

#[derive(Clone, Copy, Debug)]
pub struct BedChannel {
    /// Counted from 0.
    pub input: usize,
    /// Before the bed is turned. Bass channels have none, and go to W alone.
    pub direction: Option<Direction>,
    pub is_lfe: bool,
}

impl Bed {
    pub fn is_chosen(values: &Values) -> bool {
        values.get(PARAMS.layout.choice).is_some()
    }

    /// Each input that has a direction, and where the bed's angles have turned it.
    pub fn turned(&self, azimuth: f64, elevation: f64) -> impl Iterator<Item = (usize, Direction)> {
        let rotation = facing(azimuth, elevation);
        self.channels.iter().filter_map(move |one| Some((one.input, rotation.turn(one.direction?))))
    }

    /// Gains and distances are left out: they suit a rig to its room, and are no part of the mix.
    fn new(layout: &Layout) -> Self {
        let channel = |one: &Loudspeaker| BedChannel {
            input: one.channel - 1,
            direction: (one.duty != Duty::Subwoofer).then(|| one.direction()),
            is_lfe: one.duty == Duty::Subwoofer && one.name.to_lowercase().contains("lfe"),
        };
        Self { channels: layout.wired().map(channel).collect() }
    }

    fn inputs(&self) -> usize {
        self.channels.iter().map(|one| one.input + 1).max().unwrap_or(0)
    }
}

pub(super) fn design(request: &mut Request, order: Order) -> Result<Design> {
    let layout = match request.chosen_file(PARAMS.layout.file)? {
        Some(loaded) => PARAMS.layout.oriented(&loaded, &request.values),
        None => {
            request.values.get(PARAMS.layout.choice).and_then(layout::built_in).unwrap_or_default()
        }
    };
    layout.validate()?;
    if layout.mains().next().is_none() {
        refuse!("the file has a matrix and no positions, so its channels cannot be placed");
    }
    layout.notes.iter().for_each(|note| request.note(note));
    let bed = Bed::new(&layout);
    let (inputs, needed) = (request.inputs, bed.inputs());
    if inputs < needed {
        request.mismatch(
            format_args!("the layout needs {needed} input channels, not {inputs}"),
            "the rest are silent",
        )?;
    }
    if request.outputs.is_none() {
        note_what_an_editor_would_show(request, &bed);
    }
    let panner = BedPanner::new(order, bed.clone(), request);
    Ok(Design::new(Port::Plain(needed), request.bus(order), panner).with_report(bed))
}

fn note_what_an_editor_would_show(request: &mut Request, bed: &Bed) {
    let (inputs, used) = (request.inputs, bed.channels.len());
    if inputs > used {
        request.note(format_args!("the layout uses {used} of {inputs} input channels"));
    }
    if request.values.get(PARAMS.stereo) || request.values.get(PARAMS.sources) > 1 {
        request.note("stereo and sources have no effect with a layout");
    }
    for one in bed.channels.iter().filter(|one| one.direction.is_none()) {
        let what = if one.is_lfe { "an LFE, raised by 10 dB and" } else { "a subwoofer's, and is" };
        let number = one.input + 1;
        let lfe_gain = request.values.param(PARAMS.lfe_gain);
        request.note(message![
            format!("channel {number} is {what} given no direction; see "),
            lfe_gain
        ]);
    }
}

struct BedPanner {
    order: Order,
    bed: Bed,
    /// The first source's direction and spread are the whole bed's.
    whole: Source,
    travel: Travel,
    /// In decibels, for each input that has a `gain_N`.
    trims: Vec<(Number, Glide)>,
    bass: (Number, Glide),
    kernel: RampedPanner,
}

impl BedPanner {
    fn new(order: Order, bed: Bed, setup: &Setup) -> Self {
        let level = |slot| (slot, level_glide(setup.sample_rate));
        let trim = |input: usize| level(PARAMS.each[input].gain);
        Self {
            order,
            whole: Source::new(setup, 0),
            travel: Travel::new(setup, 1),
            trims: (0..bed.inputs().min(MOST_SOURCES)).map(trim).collect(),
            bass: level(PARAMS.lfe_gain),
            kernel: RampedPanner::new(order, bed.inputs()),
            bed,
        }
    }

    fn levels(&mut self) -> impl Iterator<Item = &mut (Number, Glide)> {
        self.trims.iter_mut().chain([&mut self.bass])
    }

    fn ramp(&mut self) {
        let Source { azimuth, elevation, spread, .. } = self.whole;
        for (input, direction) in self.bed.turned(azimuth.value(), elevation.value()) {
            self.kernel.aim(input, direction);
        }
        let gains = spread::order_gains(self.order, spread.value());
        for one in &self.bed.channels {
            let trim = self.trims.get(one.input).map_or(0.0, |(_, glide)| glide.value());
            if one.direction.is_some() {
                let level = db_to_gain(trim);
                self.kernel.weigh(one.input, gains.map(|gain| gain * level));
            } else {
                let boost = if one.is_lfe { LFE_BOOST } else { 0.0 };
                self.kernel.weigh(one.input, [db_to_gain(trim + boost + self.bass.1.value())]);
            }
        }
        self.kernel.ramp();
    }
}

impl Processor for BedPanner {
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.travel.jump(values);
        self.whole.jump(values, self.travel.direction(0));
        self.levels().for_each(|(slot, glide)| glide.jump(values[*slot]));
        self.ramp();
        self.kernel.hold();
    }

    fn control(&mut self, values: &Values) {
        self.travel.advance(values);
        let (moved, mut reweighted) = self.whole.advance(values, self.travel.direction(0));
        self.levels().for_each(|(slot, glide)| reweighted |= glide.advance(values[*slot]));
        if moved || reweighted { self.ramp() } else { self.kernel.hold() }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.kernel.process(input, output, span);
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }
}
